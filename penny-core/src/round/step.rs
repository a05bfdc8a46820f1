//! Rounding to a multiple of any step.

use super::Cut;
use crate::number::{
    Amount, Attempt, FromAmount, Integer, Number, abridged, narrowest, out_of_line,
};
use crate::{Error, Mode, Result};

/// Rounds `value` to a multiple of `step`, with the decimals of `step`. Even and odd refer to the
/// number of steps.
///
/// ```
/// use penny_core::{Mode, round_step};
/// use rust_decimal::dec;
///
/// assert_eq!(round_step(dec!(1.97), dec!(0.05), Mode::HalfAwayFromZero)?, dec!(1.95));
/// # Ok::<(), penny_core::Error>(())
/// ```
#[inline(always)]
pub fn round_step<N: Number>(value: N, step: impl Number, mode: Mode) -> Result<N::Output> {
    if let Some(special) = value.non_finite() {
        check_step(step)?;
        return N::Output::from_non_finite(special);
    }
    narrowest!(|I| {
        let (amount, unit) = (value.read::<I>()?, read_step::<I>(step)?);
        let steps = Cut::at_step(&amount, &unit)?.round(mode, |no| no.of(value, abridged(step)))?;
        N::Output::from_amount(Amount {
            negative: amount.negative,
            magnitude: steps.times(&unit.magnitude)?,
            ..unit
        })
    })
}

/// Reads a step, which must be finite and above zero.
#[inline(always)]
pub(crate) fn read_step<I: Integer>(step: impl Number) -> Attempt<Amount<I>> {
    if step.non_finite().is_none() {
        let amount = step.read::<I>()?;
        if !amount.negative && !amount.magnitude.is_zero() {
            return Ok(amount);
        }
    }
    Err(out_of_line(move || {
        Error::bad_argument("step", "finite and greater than zero", abridged(step)).into()
    }))
}

/// Refuses a bad step even where no value needs it, so that the error does not depend on the data.
#[cold]
pub(crate) fn check_step(step: impl Number) -> Result<()> {
    narrowest!(|I| read_step::<I>(step).map(drop))
}
