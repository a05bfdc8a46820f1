//! Rounding an array to its total, where a missing element stays missing and takes no part.

use super::quotients::Quotients;
use super::{Column, Parts};
use crate::error::check_limit;
use crate::memory::try_with_capacity;
use crate::number::Number;
use crate::{AnyAmount, Error, Limit, Mode, Result};

/// The rounded elements of an array.
pub struct RoundedArray<T> {
    /// `None` for an element that took no part.
    pub items: Vec<Option<T>>,
    /// As [`Parts::cut_short_sum`].
    pub cut_short_sum: Option<AnyAmount>,
}

/// [`round_to_total`](crate::round_to_total), within the limits on an array.
pub fn round_array_to_total<N: Number>(
    amounts: &[Option<N>],
    scale: i32,
    mode: Mode,
) -> Result<RoundedArray<N::Output>> {
    let mut column = Column::new::<N>("amounts", amounts.len(), scale)?;
    amounts.iter().flatten().try_for_each(|&amount| column.push(amount))?;
    check_limit(Limit::ArrayDigits, amounts.len() as u64 * column.span.digits())?;
    spread::<N>(column.round_to_total(mode)?, amounts.iter().map(Option::is_some))
}

/// [`round_div_to_total`](crate::round_div_to_total), likewise.
pub fn round_div_array_to_total<N: Number>(
    dividends: &[Option<N>],
    divisors: &[Option<N>],
    scale: i32,
    mode: Mode,
) -> Result<RoundedArray<N::Output>> {
    if divisors.len() != dividends.len() {
        let given = format!("an array of {}, for {} dividends", divisors.len(), dividends.len());
        return Err(Error::bad_argument("divisors", "as many as the dividends", given));
    }
    let pairs =
        || dividends.iter().zip(divisors).map(|(&dividend, &divisor)| dividend.zip(divisor));
    let mut quotients = Quotients::new::<N>(dividends.len(), scale)?;
    pairs().flatten().try_for_each(|(dividend, divisor)| quotients.push(dividend, divisor))?;
    check_limit(Limit::ArrayDigits, dividends.len() as u64 * quotients.span().digits())?;
    spread::<N>(quotients.round_to_total(mode)?, pairs().map(|pair| pair.is_some()))
}

/// Gives the parts to the elements that took part, in order.
fn spread<N: Number>(
    parts: Parts,
    takes_part: impl ExactSizeIterator<Item = bool>,
) -> Result<RoundedArray<N::Output>> {
    let (mut items, mut given) = (try_with_capacity(takes_part.len())?, 0);
    for takes_part in takes_part {
        N::checkpoint();
        items.push(if takes_part { parts.get(given)? } else { None });
        given += usize::from(takes_part);
    }
    Ok(RoundedArray { items, cut_short_sum: parts.cut_short_sum })
}
