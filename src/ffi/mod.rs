//! All the unsafe code: what PostgreSQL's C interfaces need, behind safe types.
//!
//! PostgreSQL raises errors with `longjmp`. Every call that can raise goes through pgrx's guard,
//! which turns the jump into an unwind, so Rust's destructors run. The few unguarded calls say why
//! they cannot raise.

mod aggregate;
mod array;
mod call;
mod numeric;
mod record;
mod scalar;
mod varlena;
mod window;

pub use aggregate::{NextState, StateArg};
pub use array::{NumericArray, NumericArrayArg};
pub(crate) use call::sql_functions;
pub use call::{Arg, Call, Returns, invoke};
pub use numeric::{Numeric, NumericDatum};
pub use record::{Field, Record, RecordArg, RecordArray, Table};
pub use scalar::{Bytea, CString, Jsonb, Message, Text};
pub use window::{Window, WindowRow};
