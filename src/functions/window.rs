//! Reconciling the rows of a partition.

use penny_core::number::convert;
use penny_core::reconcile::{Column, Parts, Running};
use penny_core::{AnyAmount, ErrorKind, Limit, Mode, Result};

use super::fixed::Fixed;
use crate::ffi::{Numeric, NumericDatum, Window, WindowRow, sql_functions};

/// `(total, weight, scale)`
type AllocateArgs = (AnyAmount, AnyAmount, i32);
/// `(value, scale, mode)`
type RoundArgs = (AnyAmount, i32, Mode);
type RowResult = Result<Option<NumericDatum>>;

sql_functions! {
    fn penny_allocate_rows[window: Window<AllocateArgs, Option<Results>>] -> RowResult {
        next_result(window, allocate_partition)
    }

    fn penny_round_to_total[window: Window<RoundArgs, Option<Results>>] -> RowResult {
        next_result(window, round_partition)
    }

    fn penny_round_running[window: Window<RoundArgs, Stream>] -> RowResult {
        round_next(window)
    }
}

/// What the first call in a partition computes for all of them.
struct Results {
    /// For each row, whether it has a part.
    takes_part: Vec<bool>,
    /// `None` if every result is NULL.
    parts: Option<Parts>,
    parts_given: usize,
}

fn next_result<Args>(
    mut window: Window<'_, Args, Option<Results>>,
    compute: fn(&WindowRow<'_, Args>) -> Result<Results>,
) -> RowResult {
    let (results, row) = window.split();
    let results = match results {
        Some(results) => results,
        None => results.insert(compute(row)?),
    };
    match (&results.parts, results.takes_part.get(row.current_position())) {
        (Some(parts), Some(true)) => {
            results.parts_given += 1;
            parts.get(results.parts_given - 1)
        }
        _ => Ok(None),
    }
}

fn allocate_partition(window: &WindowRow<'_, AllocateArgs>) -> Result<Results> {
    let (mut total, mut scale) = (Fixed::default(), Fixed::default());
    let mut column = None;
    let takes_part = scan(window, |row, rows| {
        let Some(weight) = row.second()? else { return Ok(false) };
        let total = total.read("total", || row.is_constant(0), || row.first())?;
        let scale = scale.read("scale", || row.is_constant(2), || row.third())?;
        if let (None, Some(total), Some(scale)) = (&column, total, scale) {
            column.insert(Column::new::<Numeric>("weight", rows, *scale)?).span_with(total)?;
        }
        column.as_mut().map_or(Ok(()), |column| column.push(&weight))?;
        Ok(true)
    })?;
    let parts = column.zip(total.value).map(|(column, total)| column.allocate(&total));
    Ok(Results { takes_part, parts: parts.transpose()?, parts_given: 0 })
}

fn round_partition(window: &WindowRow<'_, RoundArgs>) -> Result<Results> {
    let mut rule = Rule::default();
    let mut column = None;
    let takes_part = scan(window, |row, rows| {
        let Some(value) = row.first()? else { return Ok(false) };
        if let (Some((scale, _)), None) = (rule.read(row)?, &column) {
            column = Some(Column::new::<Numeric>("value", rows, scale)?);
        }
        column.as_mut().map_or(Ok(()), |column| column.push(&value))?;
        Ok(true)
    })?;
    let parts = column.zip(rule.mode.value).map(|(column, mode)| column.round_to_total(mode));
    Ok(Results { takes_part, parts: parts.transpose()?, parts_given: 0 })
}

/// Gives `takes_part` each row and the number of rows, and keeps its answers.
fn scan<'a, Args>(
    window: &WindowRow<'a, Args>,
    mut takes_part: impl FnMut(&WindowRow<'a, Args>, usize) -> Result<bool>,
) -> Result<Vec<bool>> {
    let rows = window.partition_len();
    Limit::Rows.check(rows as u64)?;
    let mut answers = Vec::new();
    answers.try_reserve_exact(rows).map_err(|_| ErrorKind::OutOfMemory)?;
    window.scan(rows, |row| takes_part(row, rows).map(|answer| answers.push(answer)))?;
    Ok(answers)
}

#[derive(Default)]
struct Stream {
    rule: Rule,
    running: Option<Running>,
}

fn round_next(mut window: Window<'_, RoundArgs, Stream>) -> RowResult {
    let (stream, row) = window.split();
    row.release_earlier_rows();
    let Some(value) = row.first()? else { return Ok(None) };
    let Some((scale, mode)) = stream.rule.read(row)? else { return Ok(None) };
    let part = stream.running.get_or_insert_with(|| Running::new(scale, mode)).next(&value)?;
    convert(&part).map(Some)
}

/// The scale and mode of a partition.
#[derive(Default)]
struct Rule {
    scale: Fixed<i32>,
    mode: Fixed<Mode>,
}

impl Rule {
    fn read(&mut self, row: &WindowRow<'_, RoundArgs>) -> Result<Option<(i32, Mode)>> {
        let scale = self.scale.read("scale", || row.is_constant(1), || row.second())?;
        let mode = self.mode.read("mode", || row.is_constant(2), || row.third())?;
        Ok(scale.copied().zip(mode.copied()))
    }
}
