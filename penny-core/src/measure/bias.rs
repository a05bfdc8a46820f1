//! What one rule does to many values.

use num_bigint::BigInt;

use super::accumulator::{align, unit_of, update_count, update_decimals, update_sums};
use super::tally::total;
use super::{Accumulated, Accumulator, Decimals, Direction, Measure, Report, Row, Tally};
use crate::memory::check_memory_for_big_integers;
use crate::number::{Amount, Attempt, Integer, Number, abridged};
use crate::round::{Cut, Scale, check_step, read_step};
use crate::rule::Remainder;
use crate::{Mode, Result};

/// Counts and sums what went up and what went down, for a [`Report`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Bias;

// The places of the counts and sums are part of the stored form.
const UNCHANGED: usize = 0;
const UP: usize = 1;
const DOWN: usize = 2;
const TIES_UP: usize = 3;
const TIES_DOWN: usize = 4;
const NON_FINITE: usize = 5;

const EXACT_SUM: usize = 0;
const DRIFT_UP: usize = 1;
const DRIFT_DOWN: usize = 2;

/// A row for [`Bias`]: the arguments of [`round`](crate::round).
#[derive(Clone, Copy, Debug)]
#[allow(missing_docs)]
pub struct Rounded<N> {
    pub value: N,
    pub scale: i32,
    pub mode: Mode,
}

/// A row for [`Bias`]: the arguments of [`round_step`](crate::round_step).
#[derive(Clone, Copy, Debug)]
#[allow(missing_docs)]
pub struct Stepped<N> {
    pub value: N,
    pub step: N,
    pub mode: Mode,
}

impl<N: Number> Row for Rounded<N> {
    type Measure = Bias;

    #[inline(always)]
    fn accumulate<I: Integer>(
        self,
        accumulator: &mut impl Accumulator,
        direction: Direction,
    ) -> Attempt<Accumulated> {
        if self.value.non_finite().is_some() {
            return update_count(accumulator, direction, NON_FINITE, true);
        }
        let scale = Scale::new(self.scale);
        let value = self.value.read::<I>()?;
        let cut = Cut::at_scale(&value, scale)?;
        let away = cut.steps_away(self.mode).map_err(|no| no.of(self.value, scale))?;
        accumulate_rounding(accumulator, direction, value, cut, away, scale.decimals())
    }
}

impl<N: Number> Row for Stepped<N> {
    type Measure = Bias;

    #[inline(always)]
    fn accumulate<I: Integer>(
        self,
        accumulator: &mut impl Accumulator,
        direction: Direction,
    ) -> Attempt<Accumulated> {
        if self.value.non_finite().is_some() {
            check_step(self.step)?;
            return update_count(accumulator, direction, NON_FINITE, true);
        }
        let (value, step) = (self.value.read::<I>()?, read_step::<I>(self.step)?);
        let value = value.refined(value.scale.max(step.scale))?;
        let cut = Cut::by_unit(value.negative, &value.magnitude, &step.magnitude_at(value.scale)?)?;
        let away =
            cut.steps_away(self.mode).map_err(|no| no.of(self.value, abridged(self.step)))?;
        accumulate_rounding(accumulator, direction, value, cut, away, step.decimals)
    }
}

/// Accumulates a value and its cut, which have one scale.
#[inline(always)]
fn accumulate_rounding<I: Integer>(
    accumulator: &mut impl Accumulator,
    direction: Direction,
    value: Amount<I>,
    cut: Cut<I>,
    away: bool,
    result_decimals: u16,
) -> Attempt<Accumulated> {
    let down = away == value.negative;
    let (moved, ties, drift_sum) =
        if down { (DOWN, TIES_DOWN, DRIFT_DOWN) } else { (UP, TIES_UP, DRIFT_UP) };
    let remainder = cut.situation.remainder();
    let outcome = if remainder == Remainder::Zero { UNCHANGED } else { moved };
    let drift = I::select(away, cut.lacking, cut.dropped).negated_if(down);
    let exact = value.magnitude.negated_if(value.negative);

    let unit = unit_of::<Bias, I>(accumulator, value.scale)?;
    update_sums(accumulator, direction, &unit, [(EXACT_SUM, exact), (drift_sum, drift)])?;
    update_count(accumulator, direction, outcome, true)?;
    update_count(accumulator, direction, ties, remainder == Remainder::Half)?;
    Ok(update_decimals(accumulator, direction, [value.decimals, result_decimals]))
}

impl Measure for Bias {
    const COUNTS: usize = 6;
    const SUMS: usize = 3;
    type Outcome = Report;

    fn read(tally: &Tally<Self>) -> Result<Report> {
        let count = |index: usize| total([tally.counts[index]]);
        let [exact, up, down] = [EXACT_SUM, DRIFT_UP, DRIFT_DOWN].map(|index| tally.sum(index));
        let drift = &up + &down;
        let report = Report {
            count: total([UNCHANGED, UP, DOWN].map(|index| tally.counts[index]))?,
            rounded_up: count(UP)?,
            rounded_down: count(DOWN)?,
            unchanged: count(UNCHANGED)?,
            ties_up: count(TIES_UP)?,
            ties_down: count(TIES_DOWN)?,
            rounded_sum: tally.amount(&exact + &drift, tally.decimals[1].most)?,
            exact_sum: tally.amount(exact, tally.decimals[0].most)?,
            drift: tally.amount(drift, tally.drift_decimals())?,
            drift_up: tally.amount(up, tally.drift_decimals())?,
            drift_down: tally.amount(down, tally.drift_decimals())?,
            non_finite: count(NON_FINITE)?,
        };
        report.check_counts("aggregate state")?;
        Ok(report)
    }
}

impl Tally<Bias> {
    /// The tally behind a report, so that stored reports can be merged.
    pub fn from_report(report: &Report) -> Result<Self> {
        report.check()?;
        check_memory_for_big_integers()?;
        let mut tally = Self::default();
        for (index, count) in [
            (UNCHANGED, report.unchanged),
            (UP, report.rounded_up),
            (DOWN, report.rounded_down),
            (TIES_UP, report.ties_up),
            (TIES_DOWN, report.ties_down),
            (NON_FINITE, report.non_finite),
        ] {
            tally.counts[index] = count.cast_unsigned();
        }

        let exact = report.exact_sum.read::<BigInt>()?;
        let up = report.drift_up.read::<BigInt>()?;
        let down = report.drift_down.read::<BigInt>()?;
        align::<Bias>(&mut tally, exact.scale.max(up.scale).max(down.scale))?;
        for (index, sum) in [(EXACT_SUM, &exact), (DRIFT_UP, &up), (DRIFT_DOWN, &down)] {
            tally.sums[index] = sum.units_at(tally.scale.into())?;
        }

        // A trip through JSON can trim the zeros off a sum; the drift then knows better.
        let results = report.rounded_sum.read::<BigInt>()?.decimals;
        let drift = up.decimals.max(down.decimals);
        let values = if drift > results { drift.max(exact.decimals) } else { exact.decimals };
        tally.decimals = [values, results].map(|most| Decimals { most, rows: 1 });
        Ok(tally)
    }

    /// A tally with the exact sum and decimals of `source`, to which groups of rows can be added.
    pub(super) fn unmoved<M>(source: &Tally<M>, exact: BigInt, counts: [u64; 2]) -> Self {
        let mut tally = Self::default();
        [tally.counts[UNCHANGED], tally.counts[NON_FINITE]] = counts;
        (tally.decimals, tally.scale) = (source.decimals, source.scale);
        tally.sums[EXACT_SUM] = exact;
        tally
    }

    /// Adds `rows` rows that all moved one way, by `distance` in all.
    pub(super) fn add_moved(&mut self, rows: u64, down: bool, ties: bool, distance: &BigInt) {
        let (moved, tied, drift) =
            if down { (DOWN, TIES_DOWN, DRIFT_DOWN) } else { (UP, TIES_UP, DRIFT_UP) };
        self.counts[moved] = self.counts[moved].saturating_add(rows);
        self.counts[tied] = self.counts[tied].saturating_add(if ties { rows } else { 0 });
        self.sums[drift] += distance.clone().negated_if(down);
    }
}
