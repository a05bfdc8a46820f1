//! The settings of PostgreSQL that we read.

use pgrx::pg_sys;

pub fn check_function_bodies() -> bool {
    // SAFETY: a backend has one thread.
    unsafe { pg_sys::check_function_bodies }
}

pub fn row_security() -> bool {
    // SAFETY: a backend has one thread.
    unsafe { pg_sys::row_security }
}
