//! Level instalments: equal parts, and one odd part that takes what is left.

use std::str::FromStr;

use super::allocation::count_of_parts;
use super::span::Span;
use crate::error::{check_limit, quote};
use crate::memory::try_with_capacity;
use crate::number::{
    Amount, Attempt, Integer, Number, abridged, convert, narrowest, require_finite,
};
use crate::round::{Cut, Scale, read_step};
use crate::rule::Name;
use crate::{AnyAmount, Error, FromAmount, Limit, Mode, Result};

/// Which part of [`allocate_level`] takes what is left.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[allow(missing_docs)]
pub enum OddPart {
    First,
    #[default]
    Last,
}

impl OddPart {
    /// Reads `first` or `last`, whatever its case and separators.
    pub fn from_name(name: &[u8]) -> Result<Self> {
        match Name::read(name) {
            Some(typed) if typed.is_spelling_of("first") => Ok(Self::First),
            Some(typed) if typed.is_spelling_of("last") => Ok(Self::Last),
            _ => {
                let given = format!("\"{}\"", quote(name));
                Err(Error::bad_argument("odd", "\"first\" or \"last\"", given))
            }
        }
    }
}

impl FromStr for OddPart {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        Self::from_name(name.as_bytes())
    }
}

/// Divides `total` into `parts` amounts that add up to it, of which all but one are equal.
///
/// The level amount is the true `total / parts`, rounded once to a multiple of `step`. If that would
/// leave the odd part with the opposite sign to `total`, it is rounded toward zero instead. Every part
/// has the decimals of `total` or of `step`, whichever has more.
///
/// ```
/// use penny_core::{Mode, OddPart, allocate_level};
/// use rust_decimal::dec;
///
/// let parts = allocate_level(dec!(200.00), 3, dec!(0.01), Mode::HalfAwayFromZero, OddPart::Last)?;
/// assert_eq!(parts, [dec!(66.67), dec!(66.67), dec!(66.66)]);
/// # Ok::<(), penny_core::Error>(())
/// ```
pub fn allocate_level<N: Number>(
    total: N,
    parts: i32,
    step: impl Number,
    mode: Mode,
    odd: OddPart,
) -> Result<Vec<N::Output>> {
    let count = count_of_parts(parts)?;
    require_finite("total", total)?;
    let [level, rest] = narrowest!(|I| level_and_rest::<I>(total, parts, step, mode))?;
    let odd_index = if odd == OddPart::First { 0 } else { count - 1 };

    let mut amounts = try_with_capacity(count)?;
    for index in 0..count {
        N::checkpoint();
        amounts.push(convert(if index == odd_index { &rest } else { &level })?);
    }
    Ok(amounts)
}

fn level_and_rest<I: Integer>(
    total: impl Number,
    parts: i32,
    step: impl Number,
    mode: Mode,
) -> Attempt<[AnyAmount; 2]> {
    let (whole, unit) = (total.read::<I>()?, read_step::<I>(step)?);
    let span = Span::of_unit(Scale::new(0)).with(&whole)?.with(&unit)?;
    check_limit(Limit::ArrayDigits, u64::from(parts.unsigned_abs()) * span.digits())?;

    let (size, step_size) = (whole.magnitude_at(span.scale)?, unit.magnitude_at(span.scale)?);
    let cut = Cut::by_unit(whole.negative, &size, &step_size.times(&i64::from(parts).into())?)?;
    let steps = cut.round(mode, |no| no.of_quotient(total, parts, abridged(step)))?;
    let split = |steps: &I| -> Attempt<[I; 2]> {
        let level = steps.times(&step_size)?;
        let rest = size.minus(&level.times(&i64::from(parts - 1).into())?)?;
        Ok([level, rest])
    };
    let [level, rest] = match split(&steps)? {
        [_, rest] if rest < I::default() => split(&cut.kept)?,
        fitting => fitting,
    };
    let amount = |magnitude| {
        let (scale, decimals) = (span.scale, span.decimals);
        AnyAmount::from_amount(Amount { negative: whole.negative, magnitude, scale, decimals })
    };
    Ok([amount(level)?, amount(rest)?])
}
