//! The PostgreSQL edge of pg_penny: read the arguments, call `penny_core`, write the result.
//!
//! `functions` lists what sql/ declares. `ffi` holds all the unsafe code.

mod error;
#[allow(unsafe_code)]
mod ffi;
mod functions;

pgrx::pg_module_magic!(name);
