//! Division that rounds once.

use num_bigint::BigInt;

use super::{Cut, Scale};
use crate::number::{Amount, FromAmount, Integer, NonFinite, Number, narrowest, shown};
use crate::{Error, ErrorKind, Mode, Result};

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
        let (top, bottom) = (dividend.read::<I>()?, divisor.read::<I>()?);
        if bottom.magnitude.is_zero() {
            return Err(ErrorKind::DivisionByZero.into());
        }
        let negative = top.negative != bottom.negative;
        // One unit of the result stands for divisor / 10^scale of the dividend.
        let unit = Amount { scale: bottom.scale + scale.get(), ..bottom };
        let common = top.scale.max(unit.scale);
        let cut = Cut::by_unit(negative, &top.magnitude_at(common)?, &unit.magnitude_at(common)?)?;
        let magnitude = cut.round(mode, |_| inexact_quotient(dividend, divisor, scale).into())?;
        let (scale, decimals) = (scale.get(), scale.decimals());
        N::Output::from_amount(Amount { negative, magnitude, scale, decimals })
    })
}

#[cold]
fn inexact_quotient<N: Number>(dividend: N, divisor: N, scale: Scale) -> Error {
    let value = format!("{} / {}", shown(dividend), shown(divisor));
    ErrorKind::Inexact { value, unit: scale.to_string() }.into()
}

#[cold]
fn non_finite_quotient<N: Number>(dividend: N, divisor: N, scale: Scale) -> Result<N::Output> {
    use NonFinite::{Infinity, NaN, NegativeInfinity};

    match (dividend.non_finite(), divisor.non_finite()) {
        (Some(NaN), _) | (_, Some(NaN)) | (Some(_), Some(_)) => N::Output::from_non_finite(NaN),
        (None, _) => Ok(N::Output::from_amount(Amount::from_units(0_i64, 0, scale.decimals())?)?),
        (Some(infinity), None) => {
            let divisor = divisor.read::<BigInt>()?;
            if divisor.magnitude.is_zero() {
                return Err(ErrorKind::DivisionByZero.into());
            }
            let negative = (infinity == NegativeInfinity) != divisor.negative;
            N::Output::from_non_finite(if negative { NegativeInfinity } else { Infinity })
        }
    }
}
