//! Rounding as SQL Server's T-SQL does it.

use crate::number::{Amount, FromAmount, Number, abridged, narrowest};
use crate::round::{Scale, round_to_i64, rounded};
use crate::{Error, ErrorKind, Mode, Result};

/// T-SQL `ROUND`: ties away from zero, or truncation, and the result keeps the input's decimals.
///
/// ```
/// use rust_decimal::dec;
///
/// assert_eq!(penny_core::tsql_round(dec!(123.4350), 2, false)?.to_string(), "123.4400");
/// # Ok::<(), penny_core::Error>(())
/// ```
#[inline]
pub fn tsql_round<N: Number>(value: N, length: i32, truncate: bool) -> Result<N::Output> {
    if let Some(special) = value.non_finite() {
        return N::Output::from_non_finite(special);
    }
    let mode = if truncate { Mode::TowardZero } else { Mode::HalfAwayFromZero };
    narrowest!(|I| {
        let amount = value.read::<I>()?;
        let result = rounded::<I>(&amount, Scale::new(length), mode)?;
        N::Output::from_amount(Amount { decimals: amount.decimals, ..result })
    })
}

/// T-SQL `CAST(value AS decimal(digits, scale))`: ties away from zero, and an error on overflow.
///
/// ```
/// use rust_decimal::dec;
///
/// assert_eq!(penny_core::tsql_cast(dec!(12.3589), 10, 2)?, dec!(12.36));
/// assert!(penny_core::tsql_cast(dec!(999.995), 5, 2).is_err());
/// # Ok::<(), penny_core::Error>(())
/// ```
#[inline]
pub fn tsql_cast<N: Number>(value: N, digits: i32, scale: i32) -> Result<N::Output> {
    if !(1..=38).contains(&digits) {
        return Err(Error::bad_argument("digits", "between 1 and 38", digits));
    }
    if !(0..=digits).contains(&scale) {
        return Err(Error::bad_argument("scale", "between 0 and digits", scale));
    }
    let overflow = move || ErrorKind::PrecisionOverflow { value: abridged(value), digits, scale };
    if value.non_finite().is_some() {
        return Err(overflow().into());
    }
    narrowest!(|I| {
        let result = rounded::<I>(value, Scale::new(scale), Mode::HalfAwayFromZero)?;
        if result.integer_digits() > digits - scale {
            return Err(overflow().into());
        }
        N::Output::from_amount(result)
    })
}

/// The nearest integer, with ties to the even one.
///
/// ```
/// assert_eq!(penny_core::bankersround(rust_decimal::dec!(-12344.5)), Ok(-12344));
/// ```
#[inline]
pub fn bankersround(value: impl Number) -> Result<i64> {
    round_to_i64(value, 0, Mode::HalfEven)
}
