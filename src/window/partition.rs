//! Computing all the results of a partition in its first call.

use penny_core::plumbing::{Parts, check_limit, try_with_capacity};
use penny_core::{Limit, Result};

use super::args::{Args, FixedArgs};
use crate::error::Notice;
use crate::ffi::{Encoded, Window, WindowRow};
use crate::restore::refuse_unless_restoring;

struct Results {
    /// For each row, whether it has a part.
    takes_part: Vec<bool>,
    /// `None` if every result is NULL.
    parts: Option<Parts>,
    parts_given: usize,
}

/// The rows of a partition that take part, from the first of them on.
pub struct Rows<'r, 'a, V: Args> {
    /// How many rows the partition has in all.
    pub most: usize,
    varying: &'r V,
    /// Already holds the first row.
    slots: V::Slots,
    later_rows: &'r mut dyn Iterator<Item = WindowRow<'a>>,
    check_fixed: &'r dyn Fn(WindowRow<'a>) -> Result<()>,
    takes_part: &'r mut Vec<bool>,
}

impl<V: Args> Rows<'_, '_, V> {
    /// Gives each row's varying arguments to `visit`.
    #[inline]
    pub fn each(mut self, mut visit: impl FnMut(V::Values<'_>) -> Result<()>) -> Result<()> {
        loop {
            V::values(&self.slots).map_or(Ok(()), &mut visit)?;
            match advance(self.varying, &mut self.slots, self.later_rows, self.takes_part)? {
                Some(row) => (self.check_fixed)(row)?,
                None => return Ok(()),
            }
        }
    }
}

/// Loads the next row that takes part, and notes for each row on the way whether it does.
#[inline]
fn advance<'a, V: Args>(
    varying: &V,
    slots: &mut V::Slots,
    rows: &mut dyn Iterator<Item = WindowRow<'a>>,
    takes_part: &mut Vec<bool>,
) -> Result<Option<WindowRow<'a>>> {
    for row in rows {
        let is_whole = varying.load(row, slots)?;
        takes_part.push(is_whole);
        if is_whole {
            return Ok(Some(row));
        }
    }
    Ok(None)
}

/// The current row's result. In a partition's first call, `compute` gets the rows and the fixed
/// arguments, and returns a part for each row.
#[inline]
pub fn whole_partition<V: Args, F: FixedArgs>(
    window: Window<'_>,
    varying: V,
    fixed: F,
    compute: impl FnOnce(Rows<'_, '_, V>, F::Values<'_>) -> Result<Parts>,
) -> Result<Option<Encoded>> {
    current_result(window, |row| first_call(row, &varying, &fixed, compute))
}

/// [`whole_partition`], where one of the fixed arguments is a total. That must not vanish for want of a row
/// that takes part.
#[inline]
pub fn sharing_a_total<V: Args, F: FixedArgs>(
    window: Window<'_>,
    varying: V,
    fixed: F,
    has_total: impl Fn(F::Values<'_>) -> bool,
    compute: impl FnOnce(Rows<'_, '_, V>, F::Values<'_>) -> Result<Parts>,
) -> Result<Option<Encoded>> {
    let call = window.call();
    current_result(window, |current| {
        let results = first_call(current, &varying, &fixed, compute)?;
        if !results.takes_part.contains(&true) {
            for row in current.scan(results.takes_part.len()) {
                if F::values(&fixed.first(row)?).is_some_and(&has_total) {
                    refuse_unless_restoring(call, Notice::of_weightless_partition)?;
                }
            }
        }
        Ok(results)
    })
}

#[inline]
fn current_result(
    window: Window<'_>,
    first_call: impl FnOnce(WindowRow<'_>) -> Result<Results>,
) -> Result<Option<Encoded>> {
    let (results, row) = window.into_state::<Option<Results>>();
    let results = match results {
        Some(results) => results,
        None => results.insert(first_call(row)?),
    };
    match (&results.parts, results.takes_part.get(row.current_position())) {
        (Some(parts), Some(true)) => {
            results.parts_given += 1;
            parts.get(results.parts_given - 1)
        }
        _ => Ok(None),
    }
}

fn first_call<V: Args, F: FixedArgs>(
    current: WindowRow<'_>,
    varying: &V,
    fixed: &F,
    compute: impl FnOnce(Rows<'_, '_, V>, F::Values<'_>) -> Result<Parts>,
) -> Result<Results> {
    let most = current.partition_len();
    check_limit(Limit::Rows, most as u64)?;
    let mut results = Results { takes_part: try_with_capacity(most)?, parts: None, parts_given: 0 };
    let (takes_part, later_rows) = (&mut results.takes_part, &mut current.scan(most));
    let mut slots = V::Slots::default();

    if let Some(row) = advance(varying, &mut slots, later_rows, takes_part)? {
        let first = fixed.first(row)?;
        let check_fixed = &|row| fixed.check(row, &first);
        let rows = Rows { most, varying, slots, later_rows, check_fixed, takes_part };
        match F::values(&first) {
            Some(values) => results.parts = Some(compute(rows, values)?),
            None => rows.each(|_| Ok(()))?,
        }
    }
    Ok(results)
}
