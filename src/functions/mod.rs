//! The functions that sql/ declares, one file a topic.

mod allocate;
#[cfg(debug_assertions)]
mod allocation_probe;
mod currency;
mod formula;
mod measure;
mod mode;
mod mode_cache;
mod report;
mod round;
mod table;
mod to_total;
mod tsql;

use crate::ffi::{ArrayArg, Encoded, Numeric};

type Numerics<'a> = ArrayArg<'a, Numeric<'a>>;

/// One row's result from a window function.
type Part = penny_core::Result<Option<Encoded>>;
