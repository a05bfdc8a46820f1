//! What a function keeps in `fn_extra`, for as long as its place in the statement lasts.
//!
//! `fn_extra` points to a list with one entry for each type, so no value can be read as another.

use std::any::TypeId;
use std::cell::Cell;
use std::marker::PhantomData;

use penny_core::Result;

use super::Call;
use crate::ffi::memory;

#[repr(C)]
struct Entry<T> {
    key: TypeId,
    next: *const Entry<()>,
    value: T,
}

impl<'a> Call<'a> {
    /// The value of type `T` that this call site keeps, which `make` makes on the first call.
    #[inline(always)]
    pub(in crate::ffi) fn cached<T: 'static>(
        self,
        make: impl FnOnce() -> Result<T>,
    ) -> Result<&'a T> {
        // SAFETY: only `insert` writes `fn_extra`. Every entry begins as an `Entry<()>` does, holds
        // the type that its key names, and lasts as long as the `flinfo`.
        unsafe {
            let mut entry = (*self.function()).fn_extra.cast_const().cast::<Entry<()>>();
            while !entry.is_null() {
                if (*entry).key == TypeId::of::<T>() {
                    return Ok(&(*entry.cast::<Entry<T>>()).value);
                }
                entry = (*entry).next;
            }
        }
        self.insert(make)
    }

    #[cold]
    #[inline(never)]
    fn insert<T: 'static>(self, make: impl FnOnce() -> Result<T>) -> Result<&'a T> {
        let (value, function) = (make()?, self.function());
        // SAFETY: `fn_extra` is the callee's, and `fn_mcxt` is the context for what it points to.
        // No `Drop` in this crate panics or calls into PostgreSQL.
        unsafe {
            let entry = Entry { key: TypeId::of::<T>(), next: (*function).fn_extra.cast(), value };
            let entry = memory::keep_until_reset((*function).fn_mcxt, entry);
            (*function).fn_extra = entry.cast();
            Ok(&(*entry).value)
        }
    }

    /// Whether this call site asks about the event `T` for the first time.
    pub fn is_first_time<T: 'static>(self) -> Result<bool> {
        struct Happened<T>(Cell<bool>, PhantomData<T>);

        Ok(!self.cached(|| Ok(Happened::<T>(Cell::new(false), PhantomData)))?.0.replace(true))
    }
}
