//! Rounding the rows of a partition, or the elements of an array, so that they add up.

use penny_core::plumbing::{
    Column, Quotients, cancellable_by, cut_short_sum, round_array_to_total,
    round_div_array_to_total,
};
use penny_core::{AnyAmount, Limit, Mode, Result, Running, RunningDiv};

use super::{Numerics, Part};
use crate::error::Notice;
use crate::ffi::{Encoded, Numeric, NumericArray, sql_functions};
use crate::restore::refuse_unless_restoring;
use crate::window::{row_by_row, whole_partition};

type Parts = Result<NumericArray<Option<Encoded>>>;

sql_functions! {
    fn penny_round_array_to_total[call: Call](amounts: Numerics, scale: i32, mode: Mode) -> Parts {
        let rounded = round_array_to_total(&amounts.items("amounts", Limit::Parts, Ok)?, scale, mode)?;
        if let Some(sum) = &rounded.cut_short_sum {
            let hint = "use round_div_array_to_total(dividends, divisors, scale, mode). If the values \
                        really are exact, give it a divisor of 1 for each.";
            refuse_unless_restoring(call, || Notice::of_cut_short("round_array_to_total", sum, hint))?;
        }
        Ok(NumericArray { items: rounded.items, first_subscript: amounts.first_subscript() })
    }

    fn penny_round_div_array_to_total(
        dividends: Numerics<'a>,
        divisors: Numerics<'a>,
        scale: i32,
        mode: Mode,
    ) -> Parts {
        let first_subscript = dividends.first_subscript();
        let dividends = dividends.items("dividends", Limit::Parts, Ok)?;
        let divisors = divisors.items("divisors", Limit::Parts, Ok)?;
        let items = round_div_array_to_total(&dividends, &divisors, scale, mode)?.items;
        Ok(NumericArray { items, first_subscript })
    }

    fn penny_round_to_total[window: Window](value: AnyAmount, scale: i32, mode: Mode) -> Part {
        let call = window.call();
        whole_partition(window, value, (scale, mode), |rows, (&scale, &mode)| {
            let mut column = Column::new::<Numeric>("value", rows.most, scale)?;
            rows.each(|value| column.push(value))?;
            let parts = column.round_to_total(mode)?;
            if let Some(sum) = parts.cut_short_sum() {
                refuse_unless_restoring(call, || cut_short("round_to_total", sum, "round_div_to_total"))?;
            }
            Ok(parts)
        })
    }

    fn penny_round_div_to_total[window: Window](
        dividend: AnyAmount,
        divisor: AnyAmount,
        scale: i32,
        mode: Mode,
    ) -> Part {
        whole_partition(window, (dividend, divisor), (scale, mode), |rows, (&scale, &mode)| {
            let mut quotients = Quotients::new::<Numeric>(rows.most, scale)?;
            rows.each(|(dividend, divisor)| quotients.push(dividend, divisor))?;
            quotients.round_to_total(mode)
        })
    }

    fn penny_round_running[window: Window](value: AnyAmount, scale: i32, mode: Mode) -> Part {
        let call = window.call();
        let start = |(&scale, &mode): (&i32, &Mode)| Running::new(scale, mode);
        row_by_row(window, value, (scale, mode), start, |running, value| {
            let part = running.next(value)?;
            if let Some(sum) = cut_short_sum(running) {
                refuse_unless_restoring(call, || cut_short("round_running", sum, "round_div_running"))?;
            }
            Ok(part)
        })
    }

    fn penny_round_div_running[window: Window](
        dividend: AnyAmount,
        divisor: AnyAmount,
        scale: i32,
        mode: Mode,
    ) -> Part {
        let start =
            |(&scale, &mode): (&i32, &Mode)| cancellable_by::<Numeric>(RunningDiv::new(scale, mode));
        row_by_row(window, (dividend, divisor), (scale, mode), start, |running, (dividend, divisor)| {
            running.next(dividend, divisor)
        })
    }
}

fn cut_short(function: &str, sum: &AnyAmount, instead: &str) -> Notice {
    let hint = format!(
        "use {instead}(dividend, divisor, scale, mode). If the values really are exact, give it a divisor of 1."
    );
    Notice::of_cut_short(function, sum, &hint)
}
