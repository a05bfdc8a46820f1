//! The version-1 calling convention.

use std::any::Any;
use std::marker::PhantomData;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

use penny_core::{Error, Result};
use pgrx::PgLogLevel;
use pgrx::pg_sys::{self, Datum};

/// One call from the function manager. Its arguments live for `'a`.
#[derive(Clone, Copy)]
pub struct Call<'a> {
    pub(super) info: pg_sys::FunctionCallInfo,
    lifetime: PhantomData<&'a ()>,
}

/// A type in which an argument can be read.
pub trait Arg<'a>: Sized {
    /// # Safety
    /// `datum` is a value, not NULL, of the SQL type that `Self` stands for, and lives for `'a`.
    unsafe fn from_datum(datum: Datum, call: Call<'a>) -> Result<Self>;
}

/// A type in which a result can be returned.
pub trait Returns {
    fn into_datum(self, call: Call<'_>) -> Result<Datum>;
}

impl<'a> Call<'a> {
    /// # Safety
    /// The function is strict, and its argument at `index` has the SQL type that `A` stands for.
    #[inline(always)]
    pub unsafe fn arg<A: Arg<'a>>(self, index: usize) -> Result<A> {
        // SAFETY: the argument exists and is not NULL, as the caller promises.
        unsafe {
            let args = (&raw const (*self.info).args).cast::<pg_sys::NullableDatum>();
            A::from_datum((*args.add(index)).value, self)
        }
    }

    /// The kind of node that made this call, if it said.
    #[inline(always)]
    pub(super) fn context_tag(self) -> Option<pg_sys::NodeTag> {
        // SAFETY: `info` is valid during the call, and its context is NULL or a node.
        unsafe { (*self.info).context.as_ref().map(|node| node.type_) }
    }

    pub(super) fn null(self) -> Datum {
        // SAFETY: `info` is valid during the call, and this field is the callee's to set.
        unsafe { (*self.info).isnull = true };
        Datum::from(0_usize)
    }
}

impl<R: Returns> Returns for Option<R> {
    #[inline(always)]
    fn into_datum(self, call: Call<'_>) -> Result<Datum> {
        self.map_or_else(|| Ok(call.null()), |value| value.into_datum(call))
    }
}

/// Runs the body of an SQL function, and raises its error or its panic as a PostgreSQL error.
///
/// # Safety
/// `info` is what the function manager passed, and the caller has nothing to drop.
#[inline(always)]
pub unsafe fn invoke(
    info: pg_sys::FunctionCallInfo,
    body: impl for<'a> FnOnce(Call<'a>) -> Result<Datum>,
) -> Datum {
    let call = Call { info, lifetime: PhantomData };
    // pgrx's guard is never inlined, so it is entered only once something has gone wrong.
    match catch_unwind(AssertUnwindSafe(|| body(call).unwrap_or_else(|error| raise(call, error)))) {
        Ok(datum) => datum,
        // SAFETY: this is the outermost Rust frame, so the guard's jump skips no destructor.
        Err(payload) => unsafe { rethrow(payload) },
    }
}

#[cold]
#[inline(never)]
unsafe fn rethrow(payload: Box<dyn Any + Send>) -> Datum {
    // SAFETY: the payload moves into the guard, and the callers own nothing.
    unsafe { pgrx::pgrx_extern_c_guard(|| resume_unwind(payload)) }
}

#[cold]
#[inline(never)]
fn raise(call: Call<'_>, error: Error) -> Datum {
    if !save_soft_error(call, &error) {
        crate::error::report(&error).report(PgLogLevel::ERROR);
    }
    Datum::from(0_usize)
}

#[cfg(feature = "pg15")]
fn save_soft_error(_: Call<'_>, _: &Error) -> bool {
    false
}

/// Hands the error to a caller that asked for it, as `pg_input_is_valid` and `COPY … ON_ERROR` do.
#[cfg(not(feature = "pg15"))]
fn save_soft_error(call: Call<'_>, error: &Error) -> bool {
    use std::ffi::{c_char, c_int};

    use pg_sys::AsPgCStr;

    unsafe extern "C-unwind" {
        fn errsave_start(context: *mut pg_sys::Node, domain: *const c_char) -> bool;
        fn errsave_finish(_: *mut pg_sys::Node, file: *const c_char, _: c_int, _: *const c_char);
        fn errcode(sqlstate: c_int) -> c_int;
        fn errmsg(format: *const c_char, ...) -> c_int;
        fn errdetail(format: *const c_char, ...) -> c_int;
        fn errhint(format: *const c_char, ...) -> c_int;
    }

    if call.context_tag() != Some(pg_sys::NodeTag::T_ErrorSaveContext) {
        return false;
    }
    let report = crate::error::report(error);
    let sqlstate = crate::error::sqlstate(error) as c_int;
    let [message, detail, hint] =
        [Some(report.message()), report.detail(), report.hint()].map(|text| text.as_pg_cstr());
    // SAFETY: this is C's `errsave` sequence, under the guard and with nothing to drop.
    unsafe {
        pg_sys::ffi::pg_guard_ffi_boundary(|| {
            let context = (*call.info).context;
            if errsave_start(context, std::ptr::null()) {
                errcode(sqlstate);
                errmsg(c"%s".as_ptr(), message);
                if !detail.is_null() {
                    errdetail(c"%s".as_ptr(), detail);
                }
                if !hint.is_null() {
                    errhint(c"%s".as_ptr(), hint);
                }
                errsave_finish(context, c"call.rs".as_ptr(), 0, c"pg_penny".as_ptr());
            }
        });
    }
    true
}

/// Exports functions to PostgreSQL under their Rust names.
///
/// As with a C function, the declaration in sql/ must match: the same types in the same order, and
/// `STRICT`. A window function takes its arguments in square brackets, through a `Window`.
macro_rules! sql_functions {
    () => {};
    (
        fn $name:ident($($arg:ident: $type:ty),* $(,)?) -> $result:ty $body:block
        $($more:tt)*
    ) => {
        $crate::ffi::sql_functions!(@export $name, |call| {
            #[inline(always)]
            fn body($($arg: $type),*) -> $result $body

            let _indexes = &mut (0..);
            // SAFETY: the declaration matches, as this macro requires.
            body($(unsafe { call.arg::<$type>(_indexes.next().unwrap_or(0)) }?),*)
        });
        $crate::ffi::sql_functions!($($more)*);
    };
    (
        fn $name:ident[$window:ident: $type:ty] -> $result:ty $body:block
        $($more:tt)*
    ) => {
        $crate::ffi::sql_functions!(@export $name, |call| {
            fn body($window: $type) -> $result $body

            // SAFETY: the declaration matches, as this macro requires.
            body(unsafe { $crate::ffi::Window::new(call) }?)
        });
        $crate::ffi::sql_functions!($($more)*);
    };
    (@export $name:ident, |$call:ident| $result:block) => {
        #[allow(unsafe_code)]
        const _: () = {
            #[unsafe(export_name = concat!("pg_finfo_", stringify!($name)))]
            extern "C" fn info() -> &'static pgrx::pg_sys::Pg_finfo_record {
                &pgrx::pg_sys::Pg_finfo_record { api_version: 1 }
            }

            #[inline(always)]
            fn run($call: $crate::ffi::Call<'_>) -> penny_core::Result<pgrx::pg_sys::Datum> {
                $crate::ffi::Returns::into_datum($result?, $call)
            }

            #[unsafe(no_mangle)]
            unsafe extern "C-unwind" fn $name(
                info: pgrx::pg_sys::FunctionCallInfo,
            ) -> pgrx::pg_sys::Datum {
                // SAFETY: only the function manager calls this, and this frame owns nothing.
                unsafe { $crate::ffi::invoke(info, run) }
            }
        };
    };
}

pub(crate) use sql_functions;
