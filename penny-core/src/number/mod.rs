//! How numbers come in and go out, and the three widths at which the arithmetic runs.
//!
//! Each algorithm is written once, over [`Integer`], with checked operations. It runs on `i64`;
//! where that overflows, again on `i128`; and then on a big integer. The extension's own types take
//! part by implementing [`Number`] and [`FromAmount`].

mod amount;
mod any_amount;
mod decimal;
mod float;
mod integer;
mod ratio;
mod width;

use std::fmt;

pub use amount::Amount;
pub use any_amount::AnyAmount;
pub use float::float_exact;
pub use integer::Integer;
pub(crate) use ratio::Ratio;
pub use width::{Attempt, Fit, Stop, TooWide};
pub(crate) use width::{at_any_width, in_line, narrowest, out_of_line};

use crate::Result;

/// What the functions take: a [`Decimal`](rust_decimal::Decimal), or a reference to an [`AnyAmount`].
pub trait Number: Copy {
    /// The type of the results that are computed from it.
    type Output: FromAmount;

    /// Which non-finite value this is, if any.
    #[doc(hidden)]
    fn non_finite(self) -> Option<NonFinite>;

    /// The value in integers of type `I`. One that is not finite fits none.
    #[doc(hidden)]
    fn read<I: Integer>(self) -> Fit<Amount<I>>;

    /// Called often during long loops. A host cancels the work by unwinding from here.
    #[doc(hidden)]
    fn checkpoint() {}
}

/// What the functions return: a [`Decimal`](rust_decimal::Decimal), or an [`AnyAmount`].
pub trait FromAmount: Sized {
    /// Writes a finite result.
    #[doc(hidden)]
    fn from_amount<I: Integer>(amount: Amount<I>) -> Attempt<Self>;

    /// Writes NaN or an infinity.
    #[doc(hidden)]
    fn from_non_finite(value: NonFinite) -> Result<Self>;
}

/// The values that are not amounts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum NonFinite {
    /// Not a number.
    NaN,
    /// Positive infinity.
    Infinity,
    /// Negative infinity.
    NegativeInfinity,
}

impl fmt::Display for NonFinite {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(match self {
            Self::NaN => "NaN",
            Self::Infinity => "Infinity",
            Self::NegativeInfinity => "-Infinity",
        })
    }
}

/// The same value, with the same decimals, in another type.
#[inline(always)]
pub fn convert<T: FromAmount>(value: impl Number) -> Result<T> {
    match value.non_finite() {
        Some(special) => T::from_non_finite(special),
        None => narrowest!(|I| T::from_amount(value.read::<I>()?)),
    }
}

/// A number as a message shows it. A long one loses its middle, or all its digits if memory is short.
#[cold]
pub fn abridged(value: impl Number) -> String {
    const END: usize = 20;
    // Even a number that fits 128 bits, such as 1e131071, can be too long to print unchecked.
    let is_short = value.non_finite().is_some()
        || value.read::<i128>().is_ok_and(|amount| amount.integer_digits() < 1000);
    let memory = if is_short { Ok(()) } else { crate::memory::check_memory_for_big_integers() };
    let Ok(amount) = memory.and_then(|()| convert::<AnyAmount>(value)) else {
        return "...".to_owned();
    };
    let text = amount.to_string();
    if text.len() <= 3 * END {
        return text;
    }
    format!("{}...{}", &text[..END], &text[text.len() - END..])
}

/// Refuses NaN and the infinities as the argument `name`.
#[inline]
pub(crate) fn require_finite(name: &'static str, value: impl Number) -> Result<()> {
    match value.non_finite() {
        Some(special) => Err(crate::Error::bad_argument(name, "finite", special)),
        None => Ok(()),
    }
}
