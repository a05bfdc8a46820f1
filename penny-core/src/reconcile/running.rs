//! Rounding a stream so that every running total is right.

use super::span::Span;
use crate::number::{Amount, FromAmount, Integer, Number, narrowest, require_finite};
use crate::round::{Scale, rounded};
use crate::{AnyAmount, Mode, Result};

/// Rounds each value so that the results so far add up to the rounded sum of the values so far.
///
/// ```
/// use penny_core::{Mode, reconcile::Running};
/// use rust_decimal::dec;
///
/// let mut interest = Running::new(2, Mode::HalfEven);
/// assert_eq!(interest.next(dec!(0.004))?, dec!(0.00));
/// assert_eq!(interest.next(dec!(0.004))?, dec!(0.01));
/// # Ok::<(), penny_core::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Running {
    scale: Scale,
    mode: Mode,
    span: Span,
    exact_sum: AnyAmount,
    /// The results so far, as a whole number of units.
    units_given: AnyAmount,
}

impl Running {
    /// A stream with no values yet.
    pub fn new(scale: i32, mode: Mode) -> Self {
        let scale = Scale::new(scale);
        let (exact_sum, units_given) = Default::default();
        Self { scale, mode, span: Span::of_unit(scale), exact_sum, units_given }
    }

    /// Rounds the next value, which must be finite. An error leaves the stream as it was.
    #[inline]
    pub fn next<N: Number>(&mut self, value: N) -> Result<N::Output> {
        require_finite("value", value)?;
        let (scale, decimals) = (self.scale.get(), self.scale.decimals());
        narrowest!(|I| {
            let (value, before) = (value.read::<I>()?, self.exact_sum.read::<I>()?);
            let span = self.span.with(&value)?;
            let finest = span.scale.max(before.scale);
            let sum = before.units_at(finest)?.plus(&value.units_at(finest)?)?;
            let sum = Amount::from_units(sum, finest, span.decimals)?;

            let due = rounded::<I>(&sum, self.scale, self.mode)?.units_at(scale)?;
            let part = due.minus(&self.units_given.read::<I>()?.units_at(0)?)?;
            let due = AnyAmount::from_amount(Amount::from_units(due, 0, 0)?)?;
            let sum = AnyAmount::from_amount(sum)?;
            let result = N::Output::from_amount(Amount::from_units(part, scale, decimals)?)?;
            (self.span, self.exact_sum, self.units_given) = (span, sum, due);
            Ok(result)
        })
    }
}
