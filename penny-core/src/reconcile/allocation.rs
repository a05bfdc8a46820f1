//! Dividing a total in proportion to weights.

use super::apportion::{Share, apportion};
use super::{Column, Parts, Spare};
use crate::error::check_limit;
use crate::number::{Amount, Attempt, Fit, Integer, Number, abridged, narrowest, require_finite};
use crate::round::Cut;
use crate::{Error, ErrorKind, Limit, Result};

/// Divides `total` in proportion to `weights`, into parts of `scale` decimals that add up to it.
///
/// Weights may have either sign. The exact shares are rounded as
/// [`round_to_total`](crate::round_to_total) would round them, so spare units go to the largest
/// remainders, ties go to the earlier part, and a refund mirrors its charge.
///
/// ```
/// use penny_core::allocate;
/// use rust_decimal::dec;
///
/// let refund = allocate(dec!(-10.00), &[dec!(2), dec!(0), dec!(1)], 2)?;
/// assert_eq!(refund, [dec!(-6.67), dec!(0.00), dec!(-3.33)]);
/// assert_eq!(allocate(dec!(100), &[dec!(2), dec!(-1)], 0)?, [dec!(200), dec!(-100)]);
/// # Ok::<(), penny_core::Error>(())
/// ```
pub fn allocate<N: Number>(total: N, weights: &[N], scale: i32) -> Result<Vec<N::Output>> {
    allocate_with(total, weights, scale, Spare::LargestRemainder)
}

/// [`allocate`], with the spare units placed by another rule.
///
/// ```
/// use penny_core::{Spare, allocate_with};
/// use rust_decimal::dec;
///
/// let parts = allocate_with(dec!(1), &[dec!(2), dec!(3), dec!(1)], 2, Spare::LargestWeight)?;
/// assert_eq!(parts, [dec!(0.33), dec!(0.51), dec!(0.16)]);
/// # Ok::<(), penny_core::Error>(())
/// ```
pub fn allocate_with<N: Number>(
    total: N,
    weights: &[N],
    scale: i32,
    spare: Spare,
) -> Result<Vec<N::Output>> {
    let column = Column::of_array(total, weights.iter().copied(), scale)?;
    column.allocate_with(total, spare)?.to_vec::<N>(weights.len())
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
    allocate_evenly_with(total, parts, scale, Spare::LargestRemainder)
}

/// [`allocate_with`] with `parts` equal weights.
///
/// ```
/// use penny_core::{Spare, allocate_evenly_with};
/// use rust_decimal::dec;
///
/// let instalments = allocate_evenly_with(dec!(200), 3, 2, Spare::AllToLast)?;
/// assert_eq!(instalments, [dec!(66.66), dec!(66.66), dec!(66.68)]);
/// # Ok::<(), penny_core::Error>(())
/// ```
pub fn allocate_evenly_with<N: Number>(
    total: N,
    parts: i32,
    scale: i32,
    spare: Spare,
) -> Result<Vec<N::Output>> {
    let parts = count_of_parts(parts)?;
    let one = Amount::from_units(1_i64, 0, 0)?;
    let column = Column::of_array(total, std::iter::repeat_n(&one, parts), scale)?;
    column.allocate_with(total, spare)?.to_vec::<N>(parts)
}

pub(super) fn count_of_parts(parts: i32) -> Result<usize> {
    let Ok(count @ 1..) = usize::try_from(parts) else {
        return Err(Error::bad_argument("parts", "at least 1", parts));
    };
    check_limit(Limit::Parts, count as u64)?;
    Ok(count)
}

impl Column {
    /// The weights of an array of parts, which has limits of its own.
    pub(super) fn of_array<N: Number>(
        total: N,
        weights: impl ExactSizeIterator<Item = impl Number>,
        scale: i32,
    ) -> Result<Self> {
        let count = weights.len() as u64;
        check_limit(Limit::Parts, count)?;
        let column = Self::of::<N>("weights", weights, scale)?;
        check_limit(Limit::ArrayDigits, count * column.span_with(total)?)?;
        Ok(column)
    }

    /// [`allocate_with`], with these rows as the weights.
    pub fn allocate_with(&self, total: impl Number, spare: Spare) -> Result<Parts> {
        self.span_with(total)?;
        if spare != Spare::LargestRemainder {
            self.require_one_sign("of one sign, unless spare is largest_remainder")?;
        }
        narrowest!(|I| {
            let units = self.whole_units::<I>(total)?;
            let mut all = Amount::from_units(self.sum::<I>()?, self.span.scale, 0)?;
            if all.magnitude.is_zero() {
                if !units.magnitude.is_zero() {
                    return Err(ErrorKind::NoWeight.into());
                }
                // Every share is zero, over any denominator.
                all.magnitude = 1.into();
            }
            let parts = self.place_spare(spare, &units.magnitude, |row| {
                let weight = self.rows[row].read::<I>()?;
                let share = units.magnitude.times(&weight.magnitude_at(all.scale)?)?;
                Share::of(Cut::by_unit(weight.negative != all.negative, &share, &all.magnitude)?)
            })?;
            Ok(Parts::new(parts, self.scale).negated_if(units.negative))
        })
    }

    /// Each rule is a way of stating the rows' claims.
    #[inline]
    fn place_spare<I: Integer>(
        &self,
        spare: Spare,
        total: &I,
        share_of: impl Fn(usize) -> Fit<Share<I>>,
    ) -> Attempt<Vec<I>> {
        let rows = self.rows.len();
        let has_weight = |row: &usize| self.rows[*row].sign().is_ne();
        let taker = match spare {
            Spare::LargestRemainder => return apportion(self.interrupts, rows, total, share_of),
            Spare::First | Spare::Last | Spare::LargestWeight => None,
            Spare::AllToFirst => (0..rows).find(has_weight),
            Spare::AllToLast => (0..rows).rfind(has_weight),
        };
        let mut left_over = total.clone();
        for row in (0..rows).filter(|&row| taker.is_some_and(|taker| taker != row)) {
            self.interrupts.check();
            left_over = left_over.minus(&share_of(row)?.floor)?;
        }
        apportion(self.interrupts, rows, total, |row| {
            let floor = if taker == Some(row) { left_over.clone() } else { share_of(row)?.floor };
            let claim = match spare {
                Spare::LargestWeight => self.magnitude(row)?,
                Spare::Last if has_weight(&row) => I::from(row as i64 + 1),
                _ => I::from(has_weight(&row).into()),
            };
            Ok(Share { floor, claim })
        })
    }

    pub(super) fn require_one_sign(&self, accepted: &'static str) -> Result<()> {
        let first = self.first_sign();
        match self.rows.iter().find(|row| first.is_ne() && row.sign() == first.reverse()) {
            Some(other) => {
                let given = format!("{}, after one of the other sign", abridged(other));
                Err(Error::bad_argument(self.name, accepted, given))
            }
            None => Ok(()),
        }
    }

    /// How many digits the rows so far span together with `total`, which must be finite.
    pub fn span_with(&self, total: impl Number) -> Result<u64> {
        require_finite("total", total)?;
        narrowest!(|I| Ok(self.span.with(&total.read::<I>()?)?.digits()))
    }

    /// `total` in units of the results' scale.
    pub(super) fn whole_units<I: Integer>(&self, total: impl Number) -> Attempt<Amount<I>> {
        let (amount, scale) = (total.read::<I>()?, self.scale.get());
        let cut = Cut::at_scale(&amount.refined(amount.scale.max(scale))?, self.scale)?;
        if !cut.dropped.is_zero() {
            return Err(ErrorKind::TotalTooPrecise { total: abridged(total), scale }.into());
        }
        Ok(Amount { magnitude: cut.kept, scale, ..amount })
    }
}
