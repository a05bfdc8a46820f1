//! Cumulative rounding, also called cascade rounding: each result is the difference between two
//! rounded running totals.

use super::cut_short::{LastPlaces, far_places_at, looks_cut_short};
use super::quotient_sum::QuotientSum;
use super::span::Span;
use crate::interrupts::Interrupts;
use crate::number::{Amount, FromAmount, Integer, Number, narrowest, require_finite};
use crate::round::{Scale, rounded};
use crate::{AnyAmount, Mode, Result};

/// Rounds each value so that the results so far add up to the rounded sum of the values so far.
///
/// Never divide first, which cuts the values short: use [`RunningDiv`].
///
/// ```
/// use penny_core::{Mode, Running};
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
    rows: u64,
    last_places: LastPlaces,
    looks_cut_short: bool,
}

impl Running {
    /// A stream with no values yet.
    pub fn new(scale: i32, mode: Mode) -> Self {
        let scale = Scale::new(scale);
        let span = Span::of_unit(scale);
        let (exact_sum, units_given, rows, last_places, looks_cut_short) = Default::default();
        Self { scale, mode, span, exact_sum, units_given, rows, last_places, looks_cut_short }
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
            let (rows, last_places) = (self.rows + 1, self.last_places.with(&value, self.scale));
            let cut_short =
                looks_cut_short(&sum, self.scale, self.mode, far_places_at(rows), || {
                    Ok(last_places)
                })?;
            let sum = AnyAmount::from_amount(sum)?;
            let result = N::Output::from_amount(Amount::from_units(part, scale, decimals)?)?;
            (self.span, self.exact_sum, self.units_given) = (span, sum, due);
            (self.rows, self.last_places, self.looks_cut_short) = (rows, last_places, cut_short);
            Ok(result)
        })
    }
}

/// The stream's last sum, if it barely missed a boundary at which it would have rounded differently.
pub fn cut_short_sum(running: &Running) -> Option<&AnyAmount> {
    running.looks_cut_short.then_some(&running.exact_sum)
}

/// [`Running`] for the true quotients of dividends and divisors.
///
/// ```
/// use penny_core::{Mode, RunningDiv};
/// use rust_decimal::dec;
///
/// let mut loan = RunningDiv::new(0, Mode::Floor);
/// let instalments = [(); 3].map(|()| loan.next(dec!(1000), dec!(3)));
/// assert_eq!(instalments, [Ok(dec!(333)), Ok(dec!(333)), Ok(dec!(334))]);
/// ```
#[derive(Clone, Debug)]
pub struct RunningDiv {
    mode: Mode,
    interrupts: Interrupts,
    sum: QuotientSum,
    /// The results so far, as a whole number of units.
    units_given: AnyAmount,
}

impl RunningDiv {
    /// A stream with no quotients yet.
    pub fn new(scale: i32, mode: Mode) -> Self {
        let sum = QuotientSum::new(Scale::new(scale));
        Self {
            mode,
            interrupts: Interrupts::of::<&AnyAmount>(),
            sum,
            units_given: AnyAmount::default(),
        }
    }

    /// Rounds the next quotient, of finite numbers. After an error other than a shortage of
    /// memory, the stream goes on without that quotient.
    pub fn next<N: Number>(&mut self, dividend: N, divisor: N) -> Result<N::Output> {
        self.sum.add(dividend, divisor)?;
        self.part_due::<N>().or_else(|error| {
            let reversed = narrowest!(|I| {
                let amount = dividend.read::<I>()?;
                AnyAmount::from_amount(Amount { negative: !amount.negative, ..amount })
            })?;
            self.sum.add(&reversed, divisor)?;
            Err(error)
        })
    }

    fn part_due<N: Number>(&mut self) -> Result<N::Output> {
        let due = self.sum.round(self.mode, self.interrupts)?;
        let (now, given, scale) = (&due, &self.units_given, self.sum.scale);
        let part = narrowest!(|I| {
            let units = now.read::<I>()?.units_at(0)?.minus(&given.read::<I>()?.units_at(0)?)?;
            N::Output::from_amount(Amount::from_units(units, scale.get(), scale.decimals())?)
        })?;
        self.units_given = due;
        Ok(part)
    }
}

/// The same stream, whose loops call the [`Number::checkpoint`] of `N`.
pub fn cancellable_by<N: Number>(running: RunningDiv) -> RunningDiv {
    RunningDiv { interrupts: Interrupts::of::<N>(), ..running }
}
