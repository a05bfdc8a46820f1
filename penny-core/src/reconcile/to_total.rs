//! Rounding rows so that they add up to their rounded sum.

use super::apportion::{Share, apportion};
use super::cut_short::{FAR_PLACES, LastPlaces, looks_cut_short};
use super::parts::Units;
use super::{Column, Parts};
use crate::number::{Amount, Attempt, Fit, FromAmount, Integer, Number, narrowest};
use crate::round::{Cut, Scale, rounded};
use crate::{AnyAmount, Mode, Result};

/// Rounds each value to one of its two neighbors, so that the results add up to the sum of the
/// values rounded by `mode`, with the least total error.
///
/// Never divide first, which cuts the values short: use
/// [`round_div_to_total`](crate::round_div_to_total).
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

/// The rounded sum of a column.
pub(super) struct Total<I> {
    pub(super) units: I,
    cut_short_sum: Option<AnyAmount>,
}

impl<I> Total<I> {
    /// The parts that were rounded to this total.
    pub(super) fn parts(self, units: impl Into<Units>, scale: Scale) -> Parts {
        Parts { cut_short_sum: self.cut_short_sum, ..Parts::new(units, scale) }
    }
}

impl Column {
    /// [`round_to_total`], with these rows as the values.
    pub fn round_to_total(&self, mode: Mode) -> Result<Parts> {
        narrowest!(|I| {
            let total = self.total::<I>(mode)?;
            let share_of = |row: usize| Share::of(self.cut(row, false)?);
            let parts = apportion(self.interrupts, self.rows.len(), &total.units, share_of)?;
            Ok(total.parts(parts, self.scale))
        })
    }

    #[inline]
    pub(super) fn total<I: Integer>(&self, mode: Mode) -> Attempt<Total<I>> {
        let sum = Amount::from_units(self.sum::<I>()?, self.span.scale, self.span.decimals)?;
        let is_cut_short =
            looks_cut_short(&sum, self.scale, mode, FAR_PLACES, || self.last_places::<I>())?;
        Ok(Total {
            units: rounded::<I>(&sum, self.scale, mode)?.units_at(self.scale.get())?,
            cut_short_sum: is_cut_short.then(|| AnyAmount::from_amount(sum)).transpose()?,
        })
    }

    #[cold]
    fn last_places<I: Integer>(&self) -> Fit<LastPlaces> {
        self.rows.iter().enumerate().try_fold(LastPlaces::default(), |places, (index, row)| {
            self.interrupts.check_at::<I>(index);
            Ok(places.with(&row.read::<I>()?, self.scale))
        })
    }

    /// A row or its negation between its neighbors, with distances that add up to [`Self::unit`].
    #[inline]
    pub(super) fn cut<I: Integer>(&self, row: usize, negated: bool) -> Fit<Cut<I>> {
        let value = self.rows[row].read::<I>()?.refined(self.span.scale)?;
        Cut::at_scale(&Amount { negative: value.negative != negated, ..value }, self.scale)
    }

    /// One unit of the results, at the span's scale.
    pub(super) fn unit<I: Integer>(&self) -> Fit<I> {
        I::pow10((self.span.scale - self.scale.get()) as u32)
    }
}
