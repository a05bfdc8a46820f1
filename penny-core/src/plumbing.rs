//! What the extension needs besides the public API. Nothing here is promised to later releases.

pub use crate::error::{check_limit, quote};
pub use crate::formula::{Arithmetic, Formula, Operator, Rounding, Unit};
pub use crate::measure::accumulator::{Accumulated, Accumulator, Decimals, Direction, accumulate};
pub use crate::measure::tally::{MAX_SUM_BITS, check_ranges, sum_bits};
pub use crate::memory::{
    BIG_INTEGER_HEADROOM, allocation_may_fail, check_available_memory,
    check_memory_for_big_integers, take_checked_headroom, try_push, try_to_vec, try_with_capacity,
};
pub use crate::number::{
    Amount, Attempt, Fit, Integer, NonFinite, Stop, TooWide, abridged, convert,
};
pub use crate::reconcile::arrays::{RoundedArray, round_array_to_total, round_div_array_to_total};
pub use crate::reconcile::capped::CappedColumn;
pub use crate::reconcile::column::Column;
pub use crate::reconcile::parts::Parts;
pub use crate::reconcile::quotients::Quotients;
pub use crate::reconcile::running::{cancellable_by, cut_short_sum};
pub use crate::reconcile::table::TableBuilder;
pub use crate::round::places::round_units;
pub use crate::rule::mode_from_byte;
