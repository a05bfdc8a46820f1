//! All the unsafe code: what PostgreSQL's C interfaces need, behind safe types.
//!
//! Each module imports only from those above it, which a test checks.
//!
//! | module | job |
//! |---|---|
//! | `allocation_check` | the assertion that no allocation is larger than what was made sure of |
//! | `reserve` | Rust's allocator, which keeps a shortage of memory from being an abort |
//! | `errors` | carrying PostgreSQL's errors across Rust frames, and raising our own |
//! | `server` | the functions of PostgreSQL that we call |
//! | `settings` | the settings of PostgreSQL that we read |
//! | `memory` | memory contexts |
//! | `list` | PostgreSQL's `List` |
//! | `calls` | the calling convention of plain functions and window functions |
//! | `values` | each SQL type as an argument and as a result |
//! | `plans` | expression trees, finished plans and the planner's hook |
//! | `export` | the macro that exports a Rust function |
//!
//! What lies in PostgreSQL's memory has the lifetime of the call that it belongs to, and can be made
//! only from that call. Whatever must last longer is owned by Rust.
//!
//! Types cannot enforce three rules. Code outside this module starts no thread, catches no unwind, and
//! has no `Drop` that panics or calls into PostgreSQL.

mod allocation_check;
mod calls;
mod errors;
mod export;
mod list;
mod memory;
mod plans;
mod reserve;
mod server;
pub mod settings;
mod values;

pub use calls::{Arg, Call, Returns, Window, WindowArg, WindowRow, invoke};
pub use errors::{raise, warn};
pub use export::signature;
pub(crate) use export::sql_functions;
pub use plans::{
    Expr, FinishedPlan, FormulaCall, FormulaFunction, Function, Simplified, SimplifyRequest,
    install_planner_hook,
};
pub use values::*;
