//! [`Decimal`] as argument and result. Only its mantissa and scale are used, because its own
//! operators round silently past 28 digits.

use rust_decimal::Decimal;

use super::{Amount, Attempt, Fit, FromAmount, Integer, NonFinite, Number};
use crate::{ErrorKind, Result};

const TARGET: &str = "Decimal";

impl Number for Decimal {
    type Output = Self;

    #[inline]
    fn non_finite(self) -> Option<NonFinite> {
        None
    }

    #[inline]
    fn read<I: Integer>(self) -> Fit<Amount<I>> {
        let decimals = self.scale() as u16;
        Amount::from_units(I::from_i128(self.mantissa())?, decimals.into(), decimals)
    }
}

impl FromAmount for Decimal {
    fn from_amount<I: Integer>(amount: Amount<I>) -> Attempt<Self> {
        let mantissa = amount.shown_magnitude()?.negated_if(amount.negative).convert::<i128>();
        mantissa
            .ok()
            .and_then(|units| Self::try_from_i128_with_scale(units, amount.decimals.into()).ok())
            .ok_or_else(|| ErrorKind::OutOfRange { target: TARGET }.into())
    }

    fn from_non_finite(value: NonFinite) -> Result<Self> {
        Err(ErrorKind::NotRepresentable { value: value.to_string(), target: TARGET }.into())
    }
}
