//! Rounding a table so that it adds up both ways.

use penny_core::plumbing::{TableBuilder, try_to_vec};
use penny_core::{AnyAmount, ErrorKind, Mode, Result};

use super::Part;
use crate::error::Notice;
use crate::ffi::{Numeric, Path, Step, sql_functions};
use crate::restore::refuse_unless_restoring;
use crate::window::whole_partition;

sql_functions! {
    fn penny_round_table[window: Window](
        value: AnyAmount,
        row_path: Option<Path>,
        column_path: Option<Path>,
        scale: i32,
        mode: Mode,
    ) -> Part {
        let (call, varying) = (window.call(), (value, row_path, column_path));
        whole_partition(window, varying, (scale, mode), |rows, (&scale, &mode)| {
            let mut table = TableBuilder::new::<Numeric>(rows.most, scale)?;
            rows.each(|(value, row, column)| {
                table.push(value, steps("row_path", row)?, steps("column_path", column)?)
            })?;
            let parts = table.round(mode)?;
            if let Some(sum) = parts.cut_short_sum() {
                let hint = "make the values with round_div_to_total(dividend, divisor, scale + 9, mode). If \
                            they really are exact, use round_div_to_total(value, 1, scale + 5, mode), with \
                            mode floor if the sum is below the boundary, or ceiling if it is above.";
                refuse_unless_restoring(call, || Notice::of_cut_short("round_table", sum, hint))?;
            }
            Ok(parts)
        })
    }
}

fn steps<'p>(
    name: &'static str,
    path: &'p Option<Path>,
) -> Result<impl ExactSizeIterator<Item = Result<Step>> + use<'p>> {
    let Some(Path(steps)) = path else {
        let (accepted, given) = ("an array, which may be empty", "null".to_owned());
        return Err(ErrorKind::BadArgument { name, accepted, given }.into());
    };
    Ok(steps.iter().map(|step| step.as_deref().map(try_to_vec).transpose()))
}
