//! Currencies: minor units from ISO 4217, and cash steps from Unicode CLDR.

use std::sync::LazyLock;

use iso_currency::{Currency as Iso, IntoEnumIterator};

use super::places::round_to_i64;
use super::{round, round_step};
use crate::number::{Amount, FromAmount, Number, convert, narrowest};
use crate::{Error, ErrorKind, Mode, Result};

/// A currency that has a minor unit.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Currency {
    iso: Iso,
    scale: u8,
    /// The cash step, in minor units.
    cash: u16,
}

/// Every currency, at the [`slot`] of its code. The ISO crate's own lookup tries one code after
/// another, which takes several times as long as the rounding.
static BY_CODE: LazyLock<Vec<Option<Currency>>> = LazyLock::new(|| {
    let mut table = vec![None; 26 * 26 * 26];
    for iso in Iso::iter() {
        if let (Some(slot), Some(scale)) = (slot(iso.code().as_bytes()), iso.exponent()) {
            table[slot] = Some(Currency { iso, scale: scale as u8, cash: cash_units(iso) });
        }
    }
    table
});

/// Three letters of either case, as a number in base 26.
#[inline(always)]
fn slot(code: &[u8]) -> Option<usize> {
    let letters = <[u8; 3]>::try_from(code).ok()?.map(|letter| (letter | 0x20).wrapping_sub(b'a'));
    letters
        .into_iter()
        .try_fold(0, |slot, letter| (letter < 26).then(|| slot * 26 + usize::from(letter)))
}

/// The cash step in minor units, after Unicode CLDR 48.2.
fn cash_units(iso: Iso) -> u16 {
    use Iso::*;

    match iso {
        // CLDR lacks these two.
        AUD => 5,
        NZD => 10,
        CAD | CHF => 5,
        DKK => 50,
        HUF => 500,
        IQD => 1000,
        AFN | ALL | AMD | COP | CRC | CZK | GYD | IDR | IRR | KPW | LAK | LBP | MGA | MMK | MNT
        | MUR | NOK | PKR | RSD | SEK | SLL | SOS | SYP | TWD | TZS | UZS | YER => 100,
        _ => 1,
    }
}

impl Currency {
    /// Looks up a three-letter code, whatever its case and the spaces around it.
    #[inline(always)]
    pub fn from_code(code: impl AsRef<[u8]>) -> Result<Self> {
        let code = code.as_ref();
        Self::find(code).map_or_else(|| Self::from_padded_code(code), Ok)
    }

    #[inline(always)]
    fn find(letters: &[u8]) -> Option<Self> {
        BY_CODE[slot(letters)?]
    }

    #[inline(never)]
    fn from_padded_code(code: &[u8]) -> Result<Self> {
        let letters = str::from_utf8(code).unwrap_or_default().trim();
        if let Some(currency) = Self::find(letters.as_bytes()) {
            return Ok(currency);
        }
        match Iso::iter().find(|iso| iso.code().eq_ignore_ascii_case(letters)) {
            Some(iso) => Err(ErrorKind::NoMinorUnit { code: iso.code() }.into()),
            None => Err(ErrorKind::UnknownCurrency { code: Error::quote(code) }.into()),
        }
    }

    /// Every currency that [`Currency::from_code`] accepts, in the order of their codes.
    pub fn all() -> impl Iterator<Item = Self> {
        BY_CODE.iter().flatten().copied()
    }

    /// The code, in capitals.
    pub fn code(self) -> &'static str {
        self.iso.code()
    }

    /// The English name, without accents, so that every text encoding can hold it.
    pub fn name(self) -> String {
        let unaccented = |letter| match letter {
            'ã' => 'a',
            'đ' => 'd',
            'é' => 'e',
            'í' => 'i',
            'ł' => 'l',
            'ó' | 'ö' | 'ồ' => 'o',
            'ʻ' => '\'',
            ' '..='~' => letter,
            _ => '?',
        };
        self.iso.name().chars().map(unaccented).collect()
    }

    /// The decimals of the minor unit.
    pub fn scale(self) -> u8 {
        self.scale
    }

    /// The smallest amount that can be paid in cash, with the currency's decimals.
    pub fn cash_step<T: FromAmount>(self) -> Result<T> {
        convert(&self.cash_amount())
    }

    #[inline]
    fn cash_amount(self) -> Amount<i64> {
        let (scale, decimals) = (self.scale.into(), self.scale.into());
        Amount { negative: false, magnitude: self.cash.into(), scale, decimals }
    }
}

/// Rounds `value` to the currency's minor unit.
///
/// ```
/// use penny_core::{Currency, Mode, round_currency};
/// use rust_decimal::dec;
///
/// let yen = Currency::from_code("JPY")?;
/// assert_eq!(round_currency(dec!(1234.5), yen, Mode::HalfEven)?, dec!(1234));
/// # Ok::<(), penny_core::Error>(())
/// ```
#[inline(always)]
pub fn round_currency<N: Number>(value: N, currency: Currency, mode: Mode) -> Result<N::Output> {
    round(value, currency.scale.into(), mode)
}

/// Rounds `value` to what can be paid in coins and notes.
///
/// ```
/// use penny_core::{Currency, Mode, round_cash};
/// use rust_decimal::dec;
///
/// let franc = Currency::from_code("CHF")?;
/// assert_eq!(round_cash(dec!(123.7456), franc, Mode::HalfAwayFromZero)?, dec!(123.75));
/// # Ok::<(), penny_core::Error>(())
/// ```
#[inline]
pub fn round_cash<N: Number>(value: N, currency: Currency, mode: Mode) -> Result<N::Output> {
    round_step(value, &currency.cash_amount(), mode)
}

/// `value` as a whole number of minor units.
///
/// ```
/// use penny_core::{Currency, Mode, from_minor_units, to_minor_units};
/// use rust_decimal::{Decimal, dec};
///
/// let dinar = Currency::from_code("KWD")?;
/// assert_eq!(to_minor_units(dec!(18.60), dinar, Mode::Exact)?, 18600);
/// assert_eq!(from_minor_units::<Decimal>(18600, dinar)?.to_string(), "18.600");
/// # Ok::<(), penny_core::Error>(())
/// ```
#[inline]
pub fn to_minor_units(value: impl Number, currency: Currency, mode: Mode) -> Result<i64> {
    round_to_i64(value, currency.scale, mode)
}

/// The inverse of [`to_minor_units`].
#[inline]
pub fn from_minor_units<T: FromAmount>(units: i64, currency: Currency) -> Result<T> {
    let (scale, decimals) = (currency.scale.into(), currency.scale.into());
    narrowest!(|I| T::from_amount(Amount::from_units(I::from(units), scale, decimals)?))
}
