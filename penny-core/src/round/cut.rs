//! A value placed between its two neighbors: the step that all rounding shares.

use std::fmt::Display;

use super::Scale;
use crate::number::{Amount, Attempt, Fit, Integer, Number, Stop, abridged};
use crate::rule::Situation;
use crate::{ErrorKind, Mode};

/// A magnitude divided into whole units and the rest.
pub(crate) struct Cut<I> {
    /// The number of whole units.
    pub(crate) kept: I,
    /// The distance to the neighbor toward zero.
    pub(crate) dropped: I,
    /// The distance to the neighbor away from zero.
    pub(crate) lacking: I,
    pub(crate) situation: Situation,
}

/// Mode `exact` met a value that is not round.
pub(crate) struct Inexact;

impl Inexact {
    /// The error for `value`, which is no multiple of `unit`.
    #[cold]
    #[inline(never)]
    pub(crate) fn of(self, value: impl Number, unit: impl Display) -> Stop {
        ErrorKind::Inexact { value: abridged(value), unit: unit.to_string() }.into()
    }

    /// The same for a quotient.
    #[cold]
    #[inline(never)]
    pub(crate) fn of_quotient(
        self,
        dividend: impl Number,
        divisor: impl Display,
        unit: impl Display,
    ) -> Stop {
        ErrorKind::Inexact {
            value: format!("{} / {divisor}", abridged(dividend)),
            unit: unit.to_string(),
        }
        .into()
    }
}

impl<I: Integer> Cut<I> {
    #[inline]
    fn new(negative: bool, (kept, dropped): (I, I), unit: &I) -> Fit<Self> {
        let lacking = unit.minus(&dropped)?;
        let situation = Situation::new(negative, kept.is_odd(), &dropped, &lacking);
        Ok(Self { kept, dropped, lacking, situation })
    }

    /// Cuts `magnitude` into units of any positive size.
    #[inline]
    pub(crate) fn by_unit(negative: bool, magnitude: &I, unit: &I) -> Fit<Self> {
        Self::new(negative, magnitude.div_rem(unit), unit)
    }

    /// Cuts `value` at a decimal place. `kept` has the lesser of `scale` and the value's own scale.
    #[inline(always)]
    pub(crate) fn at_scale(value: &Amount<I>, scale: Scale) -> Fit<Self> {
        let places = (value.scale - scale.get()).max(0) as u32;
        Self::new(value.negative, value.magnitude.div_rem_pow10(places)?, &I::pow10(places)?)
    }

    /// Cuts `value` into multiples of a step that is above zero.
    #[inline(always)]
    pub(crate) fn at_step(value: &Amount<I>, step: &Amount<I>) -> Fit<Self> {
        let scale = value.scale.max(step.scale);
        Self::by_unit(value.negative, &value.magnitude_at(scale)?, &step.magnitude_at(scale)?)
    }

    /// Whether `mode` takes the neighbor away from zero.
    #[inline(always)]
    pub(crate) fn steps_away(&self, mode: Mode) -> Result<bool, Inexact> {
        if mode.refuses(self.situation) {
            return Err(Inexact);
        }
        Ok(mode.steps_away(self.situation))
    }

    /// The number of whole units after rounding. `refuse` words the error of mode `exact`.
    #[inline(always)]
    pub(crate) fn round(&self, mode: Mode, refuse: impl FnOnce(Inexact) -> Stop) -> Attempt<I> {
        let away = self.steps_away(mode).map_err(refuse)?;
        Ok(self.kept.plus(&I::from(away.into()))?)
    }
}
