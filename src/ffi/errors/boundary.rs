//! Ending an unwind where PostgreSQL called Rust.

use std::any::Any;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

use pgrx::pg_sys::panic::pgrx_extern_c_guard;

use super::guard::Raised;
use crate::ffi::allocation_check;

/// Runs `body`, and ends any unwind from it as a PostgreSQL error.
///
/// # Safety
/// PostgreSQL called the caller, which has nothing to drop.
#[inline]
pub(in crate::ffi) unsafe fn at_boundary<T>(body: impl FnOnce() -> T) -> T {
    allocation_check::forget_headroom();
    match catch_unwind(AssertUnwindSafe(body)) {
        Ok(result) => result,
        // SAFETY: as the caller promises.
        Err(payload) => unsafe { rethrow(payload) },
    }
}

#[cold]
#[inline(never)]
unsafe fn rethrow(payload: Box<dyn Any + Send>) -> ! {
    unsafe extern "C-unwind" {
        fn pg_re_throw() -> !;
    }

    // SAFETY: no frame that either jump skips owns anything. `Raised` says that an error is on
    // PostgreSQL's stack, and pgrx makes an error of any other payload.
    unsafe {
        match payload.downcast::<Raised>().map(drop) {
            Ok(()) => pg_re_throw(),
            Err(panic) => pgrx_extern_c_guard(|| resume_unwind(panic)),
        }
    }
}
