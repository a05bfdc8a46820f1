//! Rounded parts that add up to their total.

mod allocation;
mod apportion;
mod column;
mod memory;
mod parts;
mod running;
mod span;
mod to_total;

pub use allocation::{allocate, allocate_evenly};
pub use column::Column;
pub use parts::Parts;
pub use running::Running;
pub use to_total::round_to_total;
