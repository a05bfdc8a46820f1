//! The largest remainder method, which allocating and rounding to a total share.

use super::Column;
use super::memory::with_room;
use crate::AnyAmount;
use crate::number::{Attempt, Fit, Integer, TooWide};

/// A row's exact share: `floor` whole units, and `excess` over a denominator common to all rows.
pub(super) struct Share<I> {
    pub(super) floor: I,
    pub(super) excess: I,
}

/// Gives each row its floor, and one unit more to those with the largest excess, so that the
/// results add up to `total`.
///
/// Rows that tie at the cut-off go toward zero, and then the earliest of the sign that the total
/// still lacks go away from it. That makes negated rows give negated results.
///
/// Shares are computed twice rather than kept: one vector holds the excesses, then the results.
#[inline]
pub(super) fn apportion<I: Integer>(
    column: &Column,
    total: &I,
    share_of: impl Fn(&AnyAmount) -> Fit<Share<I>>,
) -> Attempt<Vec<I>> {
    let mut units: Vec<I> = with_room(column.rows.len())?;
    let mut spare = total.clone();
    for (index, row) in column.rows.iter().enumerate() {
        column.pace::<I>(index)?;
        let share = share_of(row)?;
        spare = spare.minus(&share.floor)?;
        units.push(share.excess);
    }
    // No more than the rows with an excess, since the total is a neighbor of the shares' sum.
    let mut spare: i64 = spare.convert()?;
    let cut_off = largest(column, &mut units, usize::try_from(spare).map_err(|_| TooWide)?);

    let mut tied_signs: Vec<i8> = with_room(column.rows.len())?;
    for (index, (row, part)) in column.rows.iter().zip(&mut units).enumerate() {
        column.pace::<I>(index)?;
        let share = share_of(row)?;
        let negative = share.floor < I::default();
        let (above, tied) = cut_off
            .as_ref()
            .map_or((false, false), |cut| (share.excess > *cut, share.excess == *cut));
        let raised = i64::from(above | (tied & negative));
        *part = share.floor.plus(&raised.into())?;
        spare -= raised;
        tied_signs.push(i8::from(tied) * if negative { -1 } else { 1 });
    }

    let step = spare.signum();
    let movable = units.iter_mut().zip(tied_signs).filter(|(_, sign)| i64::from(*sign) == step);
    for (part, _) in movable.take(spare.unsigned_abs() as usize) {
        (column.checkpoint)();
        *part = part.plus(&step.into())?;
    }
    Ok(units)
}

/// The `rank`th largest of `excesses`, counted from one, in linear time.
fn largest<I: Integer>(column: &Column, excesses: &mut [I], rank: usize) -> Option<I> {
    let mut comparisons = 0_u16;
    let (_, found, _) = excesses.select_nth_unstable_by(rank.checked_sub(1)?, |left, right| {
        comparisons = comparisons.wrapping_add(1);
        if comparisons == 0 {
            (column.checkpoint)();
        }
        right.cmp(left)
    });
    Some(found.clone())
}
