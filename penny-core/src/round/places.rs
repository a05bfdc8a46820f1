//! Rounding to a decimal place, or to a number of significant digits.

use super::{Cut, Scale};
use crate::number::{Amount, Attempt, FromAmount, Integer, Number, abridged, narrowest};
use crate::{Error, ErrorKind, Mode, Result};

/// Rounds `value` to `scale` decimals, and pads it to that many. A negative scale rounds to tens,
/// hundreds and so on. NaN and the infinities pass through.
///
/// ```
/// use penny_core::{Mode, round};
/// use rust_decimal::dec;
///
/// assert_eq!(round(dec!(-1.005), 2, Mode::HalfEven)?.to_string(), "-1.00");
/// assert_eq!(round(dec!(42), 2, Mode::Exact)?.to_string(), "42.00");
/// assert_eq!(round(dec!(-9324), -1, Mode::Ceiling)?.to_string(), "-9320");
/// # Ok::<(), penny_core::Error>(())
/// ```
#[inline(always)]
pub fn round<N: Number>(value: N, scale: i32, mode: Mode) -> Result<N::Output> {
    if let Some(special) = value.non_finite() {
        return N::Output::from_non_finite(special);
    }
    narrowest!(|I| N::Output::from_amount(rounded::<I>(value, Scale::new(scale), mode)?))
}

/// [`round`] for a finite value, at one width.
#[inline(always)]
pub(crate) fn rounded<I: Integer>(
    value: impl Number,
    scale: Scale,
    mode: Mode,
) -> Attempt<Amount<I>> {
    let amount = value.read::<I>()?;
    let magnitude = Cut::at_scale(&amount, scale)?.round(mode, |no| no.of(value, scale))?;
    Ok(Amount {
        negative: amount.negative,
        magnitude,
        scale: amount.scale.min(scale.get()),
        decimals: scale.decimals(),
    })
}

/// A magnitude, rounded to drop its last `places` digits. `None` where the mode refuses.
#[inline(always)]
pub fn round_units(negative: bool, magnitude: i64, places: u32, mode: Mode) -> Option<i64> {
    let value = Amount { negative, magnitude, scale: places.cast_signed(), decimals: 0 };
    let cut = Cut::at_scale(&value, Scale::new(0)).ok()?;
    Some(cut.kept + i64::from(cut.steps_away(mode).ok()?))
}

/// [`round`], as a count of units of the last decimal.
#[inline(always)]
pub(crate) fn round_to_i64(value: impl Number, decimals: u8, mode: Mode) -> Result<i64> {
    const TARGET: &str = "bigint";
    if value.non_finite().is_some() {
        return Err(ErrorKind::NotRepresentable { value: abridged(value), target: TARGET }.into());
    }
    let scale = Scale::new(decimals.into());
    narrowest!(|I| {
        let units = rounded::<I>(value, scale, mode)?.units_at(scale.get())?;
        units.convert().map_err(|_| ErrorKind::OutOfRange { target: TARGET }.into())
    })
}

/// Rounds `value` to `digits` significant digits, and pads it to that many. Zero has none, and
/// stays `0`.
///
/// ```
/// use penny_core::{Mode, round_significant};
/// use rust_decimal::dec;
///
/// assert_eq!(round_significant(dec!(9.99), 2, Mode::HalfEven)?.to_string(), "10");
/// assert_eq!(round_significant(dec!(1.5), 4, Mode::HalfEven)?.to_string(), "1.500");
/// # Ok::<(), penny_core::Error>(())
/// ```
#[inline]
pub fn round_significant<N: Number>(value: N, digits: i32, mode: Mode) -> Result<N::Output> {
    if digits < 1 {
        return Err(Error::bad_argument("digits", "at least 1", digits));
    }
    if let Some(special) = value.non_finite() {
        return N::Output::from_non_finite(special);
    }
    narrowest!(|I| {
        let scale_for = |amount: &Amount<I>| match amount.magnitude.is_zero() {
            true => Scale::new(0),
            false => Scale::new(digits.saturating_sub(amount.integer_digits())),
        };
        let amount = value.read::<I>()?;
        let result = rounded::<I>(&amount, scale_for(&amount), mode)?;
        // A carry, as from 9.99 to 10.0, adds a digit in front and so takes one from the end.
        N::Output::from_amount(Amount { decimals: scale_for(&result).decimals(), ..result })
    })
}
