//! `ereport`, for our own errors and warnings.

use std::ffi::{CString, c_char, c_int};
use std::ptr::null;

use pgrx::pg_sys;

use super::guard::guarded;
use crate::error::Notice;

unsafe extern "C-unwind" {
    fn errstart(level: c_int, domain: *const c_char) -> bool;
    fn errfinish(file: *const c_char, line: c_int, function: *const c_char);
    fn errcode(sqlstate: c_int) -> c_int;
    fn errmsg(format: *const c_char, ...) -> c_int;
    fn errdetail(format: *const c_char, ...) -> c_int;
    fn errhint(format: *const c_char, ...) -> c_int;
}

const FILE: *const c_char = c"report.rs".as_ptr();
const FUNCTION: *const c_char = c"pg_penny".as_ptr();

pub fn warn(notice: &Notice) {
    at_level(pg_sys::WARNING, notice);
}

/// Unwinds, as any error from under the guard does.
pub fn raise(notice: &Notice) {
    at_level(pg_sys::PGERROR, notice);
}

/// Raises 53200 without an allocation on Rust's heap.
///
/// # Safety
/// This jumps, so it is under the guard, or no Rust frame that it leaves has anything to drop.
#[cold]
#[inline(never)]
pub(in crate::ffi) unsafe fn raise_out_of_memory() -> ! {
    // SAFETY: this is the sequence of C's `ereport`, which does not return from an error.
    unsafe {
        errstart(pg_sys::PGERROR as c_int, null());
        errcode(pgrx::PgSqlErrorCode::ERRCODE_OUT_OF_MEMORY as c_int);
        errmsg(c"out of memory".as_ptr());
        errfinish(FILE, 0, FUNCTION);
        std::hint::unreachable_unchecked()
    }
}

fn at_level(level: u32, notice: &Notice) {
    // SAFETY: these two begin and end a report.
    unsafe { report(notice, || errstart(level as c_int, null()), || errfinish(FILE, 0, FUNCTION)) }
}

/// Hands an error to a caller that asked for it, as `pg_input_is_valid` and `COPY … ON_ERROR` do,
/// and otherwise raises it.
///
/// # Safety
/// `context` is that of the current call.
#[cfg(not(feature = "pg15"))]
pub(in crate::ffi) unsafe fn save_or_raise(context: *mut pg_sys::Node, notice: &Notice) {
    unsafe extern "C-unwind" {
        fn errsave_start(context: *mut pg_sys::Node, domain: *const c_char) -> bool;
        fn errsave_finish(_: *mut pg_sys::Node, file: *const c_char, _: c_int, _: *const c_char);
    }

    // SAFETY: these two begin and end a report, and take any context.
    unsafe {
        let finish = || errsave_finish(context, FILE, 0, FUNCTION);
        report(notice, || errsave_start(context, null()), finish);
    }
}

/// PostgreSQL 15 has no soft errors.
#[cfg(feature = "pg15")]
pub(in crate::ffi) unsafe fn save_or_raise(_: *mut pg_sys::Node, notice: &Notice) {
    raise(notice);
}

/// # Safety
/// `start` begins a report if it returns true, and `finish` ends it.
unsafe fn report(notice: &Notice, start: impl Fn() -> bool + Copy, finish: impl Fn() + Copy) {
    let [message, detail, hint] =
        [Some(&notice.message), notice.detail.as_ref(), notice.hint.as_ref()]
            .map(|text| CString::new(text?.as_str()).ok());
    let parts = [(&message, errmsg as Part), (&detail, errdetail), (&hint, errhint)];
    // SAFETY: this is the sequence of C's `ereport`, and the strings outlive the guard.
    unsafe {
        guarded(|| {
            if start() {
                errcode(notice.sqlstate as c_int);
                for (text, add) in parts {
                    text.as_ref().map(|text| add(c"%s".as_ptr(), text.as_ptr()));
                }
                finish();
            }
        });
    }
}

type Part = unsafe extern "C-unwind" fn(*const c_char, ...) -> c_int;
