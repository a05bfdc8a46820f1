//! The formats that pg_penny reads and writes: PostgreSQL's `numeric`, the mode, the states of the
//! aggregates, and the audit's JSON.
//!
//! Everything here works on plain byte slices, without a varlena header and without a server.

#![forbid(unsafe_code)]
#![warn(missing_docs)]

#[cfg(target_endian = "big")]
compile_error!("pg_penny reads PostgreSQL's little-endian layouts only");

pub mod audit;
pub mod mode;
pub mod numeric;
pub mod state;
