//! Noticing a sum whose terms were cut short before they came here.

use crate::Mode;
use crate::number::{Amount, Fit, Integer};
use crate::round::{Cut, Scale};
use crate::rule::{Remainder, Situation};

/// A billionth of a unit. Real amounts do not miss a boundary by less; cut quotients do.
const NEAR_PLACES: i32 = 9;
/// A hundred-thousandth of a unit. Exact amounts miss a boundary by more too often to be refused.
pub(super) const FAR_PLACES: i32 = 5;
/// PostgreSQL's `/` gives at least this many significant digits.
const QUOTIENT_DIGITS: i32 = 16;

/// The last places of the terms that may be quotients, added up. Their sum is off by at most half of that.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct LastPlaces(i64);

impl LastPlaces {
    /// They are counted in this place of a unit. Finer ones cannot add up to a billionth.
    const PLACES: i32 = 18;

    #[inline]
    pub(super) fn with<I: Integer>(self, term: &Amount<I>, scale: Scale) -> Self {
        let decimals = i32::from(term.decimals);
        if term.integer_digits() + decimals < QUOTIENT_DIGITS || term.magnitude.is_zero() {
            return self;
        }
        let exponent = u32::try_from(Self::PLACES - (decimals - scale.get()).max(0));
        Self(self.0.saturating_add(exponent.map_or(0, |exponent| 10_i64.pow(exponent))))
    }
}

/// [`FAR_PLACES`] for a running total. That is tested at every row, so the miss that counts shrinks
/// tenfold at row 100, 1,000 and so on. Otherwise a long stream of exact values would often be refused.
#[inline]
pub(super) fn far_places_at(row: u64) -> i32 {
    match row {
        ..100 => FAR_PLACES,
        _ => (FAR_PLACES + row.ilog10() as i32 - 1).min(NEAR_PLACES),
    }
}

/// Whether `sum` would round differently on a boundary that it misses by less than a billionth of a unit,
/// or by less than `10^-far_places` of one and no more than its terms can have lost.
#[inline]
pub(super) fn looks_cut_short<I: Integer>(
    sum: &Amount<I>,
    scale: Scale,
    mode: Mode,
    far_places: i32,
    last_places: impl FnOnce() -> Fit<LastPlaces>,
) -> Fit<bool> {
    let places = sum.scale - scale.get();
    let Ok(finer @ 1..) = u32::try_from(places - far_places) else {
        return Ok(false);
    };
    let far = I::pow10(finer)?;
    let Cut { dropped, lacking, situation, .. } = Cut::at_scale(sum, scale)?;
    let twice_off_half = dropped.minus(&lacking)?.max(lacking.minus(&dropped)?);
    let (twice_miss, away_on_boundary) = if dropped < far {
        (dropped.plus(&dropped)?, false)
    } else if lacking < far {
        (lacking.plus(&lacking)?, true)
    } else if twice_off_half < far.plus(&far)? {
        let tie = Situation::of(situation.negative(), situation.odd(), Remainder::Half);
        (twice_off_half, mode.steps_away(tie))
    } else {
        return Ok(false);
    };
    if away_on_boundary == mode.steps_away(situation) {
        return Ok(false);
    }
    let unit = I::pow10(places as u32)?;
    Ok(twice_miss.shifted(NEAR_PLACES as u32)? < unit.plus(&unit)?
        || twice_miss.shifted(LastPlaces::PLACES as u32)?
            <= unit.times(&last_places()?.0.into())?)
}
