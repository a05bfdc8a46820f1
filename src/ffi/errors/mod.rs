//! Errors, on their way into Rust and out of it.
//!
//! PostgreSQL raises an error with `longjmp`, which would skip Rust's destructors. So `guard` catches
//! the jump, Rust unwinds, and `boundary` jumps on. All that time the error stays on PostgreSQL's own
//! stack. pgrx's guard instead copies a few fields and raises a new error, which loses the context,
//! the constraint, the encoding and any SQLSTATE that pgrx does not know.

mod boundary;
mod guard;
mod report;

pub(super) use boundary::at_boundary;
pub(super) use guard::guarded;
pub use report::{raise, warn};
pub(super) use report::{raise_out_of_memory, save_or_raise};
