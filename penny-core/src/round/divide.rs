//! Division that rounds once.

use std::cmp::Ordering;

use super::{Cut, Scale};
use crate::number::{
    Amount, Fit, FromAmount, Integer, NonFinite, Number, Ratio, abridged, convert, narrowest,
};
use crate::{AnyAmount, ErrorKind, Mode, Result};

/// The true quotient, rounded once to `scale` decimals.
///
/// ```
/// use penny_core::{Mode, round_div};
/// use rust_decimal::dec;
///
/// assert_eq!(round_div(dec!(1), dec!(8), 2, Mode::HalfEven)?, dec!(0.12));
/// # Ok::<(), penny_core::Error>(())
/// ```
#[inline(always)]
pub fn round_div<N: Number>(dividend: N, divisor: N, scale: i32, mode: Mode) -> Result<N::Output> {
    let scale = Scale::new(scale);
    if dividend.non_finite().is_some() || divisor.non_finite().is_some() {
        return non_finite_quotient(dividend, divisor, scale);
    }
    narrowest!(|I| {
        let (numerator, denominator) = (dividend.read::<I>()?, divisor.read::<I>()?);
        if denominator.magnitude.is_zero() {
            return Err(ErrorKind::DivisionByZero.into());
        }
        let exact = quotient(&numerator, &denominator, scale)?;
        let magnitude =
            exact.cut()?.round(mode, |no| no.of_quotient(dividend, abridged(divisor), scale))?;
        let (scale, decimals) = (scale.get(), scale.decimals());
        N::Output::from_amount(Amount { negative: exact.negative, magnitude, scale, decimals })
    })
}

/// A quotient as `±magnitude / unit` units of a result.
pub(crate) struct Quotient<I> {
    negative: bool,
    magnitude: I,
    pub(crate) unit: I,
}

/// The quotient of two amounts, of which `denominator` is not zero.
#[inline]
pub(crate) fn quotient<I: Integer>(
    numerator: &Amount<I>,
    denominator: &Amount<I>,
    scale: Scale,
) -> Fit<Quotient<I>> {
    // One unit of the result stands for divisor / 10^scale of the dividend.
    let common = numerator.scale.max(denominator.scale + scale.get());
    Ok(Quotient {
        negative: numerator.negative != denominator.negative,
        magnitude: numerator.magnitude_at(common)?,
        unit: denominator.magnitude_at(common - scale.get())?,
    })
}

impl<I: Integer> Quotient<I> {
    #[inline]
    pub(crate) fn cut(&self) -> Fit<Cut<I>> {
        Cut::by_unit(self.negative, &self.magnitude, &self.unit)
    }

    pub(crate) fn signed(self) -> Ratio<I> {
        Ratio { numerator: self.magnitude.negated_if(self.negative), denominator: self.unit }
    }
}

#[cold]
fn non_finite_quotient<N: Number>(dividend: N, divisor: N, scale: Scale) -> Result<N::Output> {
    use NonFinite::{Infinity, NaN, NegativeInfinity};

    match (dividend.non_finite(), divisor.non_finite()) {
        (Some(NaN), _) | (_, Some(NaN)) | (Some(_), Some(_)) => N::Output::from_non_finite(NaN),
        (None, _) => Ok(N::Output::from_amount(Amount::from_units(0_i64, 0, scale.decimals())?)?),
        (Some(infinity), None) => {
            let is_positive = match convert::<AnyAmount>(divisor)?.sign() {
                Ordering::Equal => return Err(ErrorKind::DivisionByZero.into()),
                sign => sign.is_gt() == (infinity == Infinity),
            };
            N::Output::from_non_finite(if is_positive { Infinity } else { NegativeInfinity })
        }
    }
}
