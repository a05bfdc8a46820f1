//! Rounding rows so that they add up to their rounded sum.

use super::apportion::{Share, apportion};
use super::{Column, Parts};
use crate::number::{Amount, Integer, Number, narrowest};
use crate::round::rounded;
use crate::{Mode, Result};

/// Rounds each value to one of its two neighbors, so that the results add up to the sum of the
/// values rounded by `mode`, with the least total error.
///
/// ```
/// use penny_core::{Mode, round_to_total};
/// use rust_decimal::dec;
///
/// let lines = round_to_total(&[dec!(0.334), dec!(0.333), dec!(0.333)], 2, Mode::HalfEven)?;
/// assert_eq!(lines, [dec!(0.34), dec!(0.33), dec!(0.33)]);
/// # Ok::<(), penny_core::Error>(())
/// ```
pub fn round_to_total<N: Number>(values: &[N], scale: i32, mode: Mode) -> Result<Vec<N::Output>> {
    let column = Column::of::<N>("values", values.iter().copied(), scale)?;
    column.round_to_total(mode)?.to_vec::<N>(values.len())
}

impl Column {
    /// [`round_to_total`], with these rows as the values.
    pub fn round_to_total(&self, mode: Mode) -> Result<Parts> {
        let places = (self.span.scale - self.scale.get()) as u32;
        narrowest!(|I| {
            let sum = Amount::from_units(self.sum::<I>()?, self.span.scale, self.span.decimals)?;
            let total = rounded::<I>(&sum, self.scale, mode)?.units_at(self.scale.get())?;
            let unit = I::pow10(places)?;
            let parts = apportion(self, &total, |value| {
                let value = value.read::<I>()?;
                let (kept, dropped) = value.magnitude_at(self.span.scale)?.div_rem_pow10(places)?;
                // A negative value's floor is its neighbor away from zero.
                let away = value.negative & !dropped.is_zero();
                Ok(Share {
                    floor: kept.plus(&I::from(away))?.negated_if(value.negative),
                    excess: I::select(away, unit.minus(&dropped)?, dropped),
                })
            })?;
            Ok(Parts { units: parts.into(), negated: false, scale: self.scale })
        })
    }
}
