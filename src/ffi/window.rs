//! The window function API (windowapi.h), which pgrx does not bind.

use std::ffi::{c_int, c_void};
use std::marker::PhantomData;

use penny_core::{ErrorKind, Result};
use pgrx::pg_sys::ffi::pg_guard_ffi_boundary as guarded;
use pgrx::pg_sys::{self, Datum};

use super::{Arg, Call};

type Object = *mut pg_sys::Node;

const SEEK_HEAD: c_int = 1;

unsafe extern "C-unwind" {
    fn WinGetPartitionLocalMemory(window: Object, size: usize) -> *mut c_void;
    fn WinGetCurrentPosition(window: Object) -> i64;
    fn WinGetPartitionRowCount(window: Object) -> i64;
    fn WinSetMarkPosition(window: Object, position: i64);
    fn WinGetFuncArgCurrent(window: Object, arg: c_int, is_null: *mut bool) -> Datum;
    fn WinGetFuncArgInPartition(
        window: Object,
        arg: c_int,
        position: c_int,
        from: c_int,
        set_mark: bool,
        is_null: *mut bool,
        is_out: *mut bool,
    ) -> Datum;
}

/// One call of a window function whose three arguments are `Args`, and which keeps a `T` for each
/// partition.
pub struct Window<'a, Args, T> {
    current: WindowRow<'a, Args>,
    kept: PhantomData<T>,
}

/// One row of the partition. Each argument is evaluated when it is asked for, and comes back
/// owned, because fetching the next one frees the row that it came from.
pub struct WindowRow<'a, Args> {
    call: Call<'a>,
    object: Object,
    /// `None` for the current row.
    position: Option<c_int>,
    args: PhantomData<Args>,
}

/// The partition's local memory, which starts as zeros.
#[repr(C)]
struct Local<T> {
    value: *mut T,
    on_reset: pg_sys::MemoryContextCallback,
}

impl<'a, Args, T: Default> Window<'a, Args, T> {
    /// # Safety
    /// The function's arguments have the SQL types that `Args` stands for, and every call of it
    /// names the same `T`.
    pub unsafe fn new(call: Call<'a>) -> Result<Self> {
        if call.context_tag() != Some(pg_sys::NodeTag::T_WindowObjectData) {
            let given = "a plain call".to_owned();
            return Err(
                ErrorKind::BadArgument { name: "call", accepted: "made with OVER", given }.into()
            );
        }
        // SAFETY: `info` is valid during the call.
        let object = unsafe { (*call.info).context };
        let current = WindowRow { call, object, position: None, args: PhantomData };
        Ok(Self { current, kept: PhantomData })
    }

    /// The partition's own value, and the current row. The value is dropped with the partition's
    /// memory context: when the partition ends, and on an error.
    pub fn split(&mut self) -> (&mut T, &WindowRow<'a, Args>) {
        unsafe extern "C-unwind" fn drop_value<T>(value: *mut c_void) {
            // SAFETY: this is the box that was made below, and a reset callback runs once.
            drop(unsafe { Box::from_raw(value.cast::<T>()) });
        }

        let object = self.current.object;
        // SAFETY: each call in a partition gets the same aligned chunk of the partition's context,
        // which holds the callback for as long as it is registered. Only the first call allocates,
        // so only that one can raise.
        unsafe {
            let fetch = || WinGetPartitionLocalMemory(object, size_of::<Local<T>>());
            let chunk = if self.current.current_position() == 0 { guarded(fetch) } else { fetch() };
            let local = chunk.cast::<Local<T>>();
            if (*local).value.is_null() {
                (*local).value = Box::into_raw(Box::default());
                (*local).on_reset.func = Some(drop_value::<T>);
                (*local).on_reset.arg = (*local).value.cast();
                let context = pg_sys::GetMemoryChunkContext(chunk);
                pg_sys::MemoryContextRegisterResetCallback(context, &raw mut (*local).on_reset);
            }
            (&mut *(*local).value, &self.current)
        }
    }
}

impl<'a, Args> WindowRow<'a, Args> {
    /// The place of the current row in its partition.
    pub fn current_position(&self) -> usize {
        // SAFETY: it only reads a field, so it cannot raise.
        unsafe { WinGetCurrentPosition(self.object) as usize }
    }

    /// Makes PostgreSQL read the whole partition, to disk if need be.
    pub fn partition_len(&self) -> usize {
        // SAFETY: the object is valid during the call.
        unsafe { guarded(|| WinGetPartitionRowCount(self.object)) as usize }
    }

    /// Lets PostgreSQL discard the rows before the current one.
    pub fn release_earlier_rows(&self) {
        // SAFETY: the object is valid during the call, and the mark only moves forward.
        unsafe { guarded(|| WinSetMarkPosition(self.object, WinGetCurrentPosition(self.object))) }
    }

    /// Whether an argument is a literal or a bound parameter, and so the same on every row.
    pub fn is_constant(&self, index: c_int) -> bool {
        // SAFETY: `info` is valid during the call, and the function checks the index.
        unsafe { pg_sys::get_fn_expr_arg_stable((*self.call.info).flinfo, index) }
    }

    /// Visits the first `len` rows of the partition, and frees what their arguments allocate.
    pub fn scan(&self, len: usize, mut visit: impl FnMut(&Self) -> Result<()>) -> Result<()> {
        const ROWS_A_BATCH: c_int = 32;

        let len = c_int::try_from(len).unwrap_or(c_int::MAX);
        let scratch = (len > ROWS_A_BATCH).then(Scratch::enter);
        let current = self.current_position();
        for position in 0..len {
            // The current row is at hand; any other is fetched anew for each argument.
            let elsewhere = (position as usize != current).then_some(position);
            visit(&Self { position: elsewhere, args: PhantomData, ..*self })?;
            if let (Some(scratch), 0) = (&scratch, position % ROWS_A_BATCH) {
                scratch.reset();
            }
        }
        Ok(())
    }

    /// # Safety
    /// The argument at `index` has the SQL type that `A` stands for.
    unsafe fn arg<A: for<'b> Arg<'b>>(&self, index: c_int) -> Result<Option<A>> {
        let (mut is_null, mut is_out) = (false, false);
        let (null, out) = (&raw mut is_null, &raw mut is_out);
        // SAFETY: the object is valid during the call, and a row outside the partition reads as
        // NULL. `A` borrows nothing from the datum.
        unsafe {
            let datum = guarded(|| match self.position {
                None => WinGetFuncArgCurrent(self.object, index, null),
                Some(at) => {
                    WinGetFuncArgInPartition(self.object, index, at, SEEK_HEAD, false, null, out)
                }
            });
            (!is_null).then(|| A::from_datum(datum, self.call)).transpose()
        }
    }
}

impl<A, B, C> WindowRow<'_, (A, B, C)>
where
    A: for<'b> Arg<'b>,
    B: for<'b> Arg<'b>,
    C: for<'b> Arg<'b>,
{
    pub fn first(&self) -> Result<Option<A>> {
        // SAFETY: the types are those that `Window::new` was promised.
        unsafe { self.arg(0) }
    }

    pub fn second(&self) -> Result<Option<B>> {
        // SAFETY: as for the first.
        unsafe { self.arg(1) }
    }

    pub fn third(&self) -> Result<Option<C>> {
        // SAFETY: as for the first.
        unsafe { self.arg(2) }
    }
}

/// A child of the current memory context that takes its place until this is dropped. It is deleted
/// with its parent, which the executor resets for the next row.
struct Scratch {
    outer: pg_sys::MemoryContext,
    own: pg_sys::MemoryContext,
}

impl Scratch {
    fn enter() -> Self {
        let [least, first, largest] = [
            pg_sys::ALLOCSET_DEFAULT_MINSIZE,
            pg_sys::ALLOCSET_DEFAULT_INITSIZE,
            pg_sys::ALLOCSET_DEFAULT_MAXSIZE,
        ]
        .map(|size| size as usize);
        // SAFETY: `AllocSetContextCreate`, with a constant name, and `MemoryContextSwitchTo`.
        unsafe {
            let (outer, name) = (pg_sys::CurrentMemoryContext, c"pg_penny partition scan".as_ptr());
            let own = pg_sys::AllocSetContextCreateInternal(outer, name, least, first, largest);
            pg_sys::CurrentMemoryContext = own;
            Self { outer, own }
        }
    }

    fn reset(&self) {
        // SAFETY: the context is ours, and arguments come back owned, so nothing points into it.
        unsafe { pg_sys::MemoryContextReset(self.own) }
    }
}

impl Drop for Scratch {
    fn drop(&mut self) {
        // SAFETY: the outer context outlives the call.
        unsafe { pg_sys::CurrentMemoryContext = self.outer }
    }
}
