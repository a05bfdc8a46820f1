//! Dividing a total in proportion to weights.

use super::apportion::{Share, apportion};
use super::{Column, Parts};
use crate::number::{Amount, Attempt, Integer, Number, narrowest, require_finite, shown};
use crate::round::Cut;
use crate::{Error, ErrorKind, Limit, Result};

/// Divides `total` in proportion to `weights`, into parts of `scale` decimals that add up to it.
///
/// Spare units go to the largest remainders, and ties to the earlier part. The sign is applied
/// last, so a refund mirrors its charge.
///
/// ```
/// use rust_decimal::dec;
///
/// let parts = penny_core::allocate(dec!(-10.00), &[dec!(2), dec!(0), dec!(1)], 2)?;
/// assert_eq!(parts, [dec!(-6.67), dec!(0.00), dec!(-3.33)]);
/// # Ok::<(), penny_core::Error>(())
/// ```
pub fn allocate<N: Number>(total: N, weights: &[N], scale: i32) -> Result<Vec<N::Output>> {
    allocate_array(total, weights.iter().copied(), scale)
}

/// [`allocate`] with `parts` equal weights.
///
/// ```
/// use rust_decimal::dec;
///
/// assert_eq!(penny_core::allocate_evenly(dec!(0.05), 2, 2)?, [dec!(0.03), dec!(0.02)]);
/// # Ok::<(), penny_core::Error>(())
/// ```
pub fn allocate_evenly<N: Number>(total: N, parts: i32, scale: i32) -> Result<Vec<N::Output>> {
    let Ok(parts @ 1..) = usize::try_from(parts) else {
        return Err(Error::bad_argument("parts", "at least 1", parts));
    };
    let one = Amount::from_units(1_i64, 0, 0)?;
    allocate_array(total, std::iter::repeat_n(&one, parts), scale)
}

fn allocate_array<N: Number>(
    total: N,
    weights: impl ExactSizeIterator<Item = impl Number>,
    scale: i32,
) -> Result<Vec<N::Output>> {
    let count = weights.len();
    Limit::Parts.check(count as u64)?;
    let column = Column::of::<N>("weights", weights, scale)?;
    Limit::ArrayDigits.check(count as u64 * column.span_with(total)?)?;
    column.allocate(total)?.to_vec::<N>(count)
}

impl Column {
    /// [`allocate`], with these rows as the weights.
    pub fn allocate(&self, total: impl Number) -> Result<Parts> {
        self.span_with(total)?;
        if let Some(index) = self.first_negative {
            return Err(Error::bad_argument(
                self.name,
                "zero or greater",
                shown(&self.rows[index]),
            ));
        }
        narrowest!(|I| {
            let units = self.whole_units::<I>(total)?;
            let mut all_weights = self.sum::<I>()?;
            if all_weights.is_zero() {
                if !units.magnitude.is_zero() {
                    return Err(ErrorKind::NoWeight.into());
                }
                // Every share is zero, over any denominator.
                all_weights = 1.into();
            }
            let parts = apportion(self, &units.magnitude, |weight| {
                let weight = weight.read::<I>()?.magnitude_at(self.span.scale)?;
                let (floor, excess) = units.magnitude.times(&weight)?.div_rem(&all_weights);
                Ok(Share { floor, excess })
            })?;
            Ok(Parts { units: parts.into(), negated: units.negative, scale: self.scale })
        })
    }

    /// How many digits the rows so far span together with `total`, which must be finite.
    pub fn span_with(&self, total: impl Number) -> Result<u64> {
        require_finite("total", total)?;
        narrowest!(|I| Ok(self.span.with(&total.read::<I>()?)?.digits()))
    }

    /// `total` in units of the results' scale.
    fn whole_units<I: Integer>(&self, total: impl Number) -> Attempt<Amount<I>> {
        let (amount, scale) = (total.read::<I>()?, self.scale.get());
        let cut = Cut::at_scale(&amount.refined(amount.scale.max(scale))?, self.scale)?;
        if !cut.dropped.is_zero() {
            return Err(ErrorKind::TotalTooPrecise { total: shown(total), scale }.into());
        }
        Ok(Amount { magnitude: cut.kept, scale, ..amount })
    }
}
