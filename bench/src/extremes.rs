//! Single calls on the largest values, which must answer or refuse within two seconds.

use std::time::Instant;

use crate::timing::{Result, connect, verdict};

/// `v` has 131,072 digits before the point and 16,383 after it.
const CALLS: [&str; 20] = [
    "round(v, 2, 'half_even')",
    "round(v, -65000, 'ceiling')",
    "round(v, 2, 'exact')",
    "round_step(v, 1e-16383 + 0.3, 'half_even')",
    "round_div(v, trunc(v * 1e-16383 * 1e-16383), 16383, 'half_even')",
    "round_div(v, 1e-16383, 16383, 'half_even')",
    "round_significant(v, 70000, 'half_even')",
    "round_explain(v, -65000, 'half_even')",
    "round_cash(v, 'CHF', 'half_even')",
    "to_minor_units(v, 'USD', 'half_even')",
    "tsql_cast(v, 38, 2)",
    "rounding_step_bias(v, trunc(v * 1e-16383), 'floor')",
    "rounding_compare(v, -65000)",
    "rounding_audit(v, v * 0.5, -65000)",
    "rounding_summary(rounding_bias(v, -65000))",
    "round_to_total(v, 2, 'half_even') OVER ()",
    "allocate(v, ARRAY[v, v], 16383)",
    "allocate_evenly(repeat('7', 100)::numeric, 1000000, 0)",
    "allocate_evenly(repeat('7', 1000)::numeric, 1000000, 0)",
    "allocate(repeat('7', 1000)::numeric, array_fill(repeat('3', 1000)::numeric, '{100000}'), 0)",
];

pub fn largest_values() -> Result<()> {
    let mut db = connect()?;
    println!("| call | outcome | seconds | target |\n|---|---|--:|---|");
    for call in CALLS {
        let start = Instant::now();
        let outcome = match db.batch_execute(&format!("SELECT pg_column_size({call}) FROM largest"))
        {
            Ok(()) => "answers".to_owned(),
            Err(error) => match error.code().map(|state| state.code()) {
                Some(code) if code.starts_with("22") || code == "54000" => {
                    format!("refuses, {code}")
                }
                _ => return Err(error.into()),
            },
        };
        let seconds = start.elapsed().as_secs_f64();
        println!("| `{call}` | {outcome} | {seconds:.2} | {} |", verdict(seconds, 2.0));
    }
    Ok(())
}
