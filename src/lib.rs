//! The PostgreSQL edge of pg_penny: read the arguments, call `penny_core`, write the result.
//!
//! `functions` lists what sql/ declares. `window` walks the partitions of window functions.
//! `fuse` rewrites the formulas in a finished plan. `ffi` holds all the unsafe code.

#[cfg(feature = "pg19")]
extern crate pgrx_for_19 as pgrx;

mod error;
#[allow(unsafe_code)]
mod ffi;
mod functions;
mod fuse;
mod restore;
mod schema;
mod window;

// With no value, `version` would set the name in pgrx 0.18.1.
pgrx::pg_module_magic!(
    name,
    version = {
        match std::ffi::CStr::from_bytes_with_nul(
            concat!(env!("CARGO_PKG_VERSION"), "\0").as_bytes(),
        ) {
            Ok(version) => version,
            Err(_) => unreachable!(),
        }
    }
);

#[allow(unsafe_code, reason = "the attribute exports it")]
#[pgrx::pg_guard]
pub extern "C-unwind" fn _PG_init() {
    ffi::install_planner_hook(fuse::rewrite);
}

#[cfg(feature = "pg_test")]
compile_error!("pg_penny's tests run against a release build: use `make test`");
