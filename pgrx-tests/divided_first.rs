//! Values that were divided first are refused, and the hint's ways round work.

use crate::support::{AS_IN_A_RESTORE, Db, shared};

/// A function, and its call on the value `@` under the mode `#` as a sum.
const CALLS: [(&str, &str); 4] = [
    ("round_to_total", "round_to_total(@, 2, #) OVER (ORDER BY line)"),
    ("round_running", "round_running(@, 2, #) OVER (ORDER BY line)"),
    ("round_table", "round_table(@, ARRAY[line::text], '{}', 2, #) OVER (ORDER BY line)"),
    ("round_array_to_total", "unnest(round_array_to_total(array_agg(@), 2, #))"),
];

/// The tax is exactly 12.635. `exact` is a true value that is just below that.
const LINES: &str = "
    CREATE VIEW lines (line, gross, exact) AS VALUES (1, 5.29, 0.88), (2, 70.52, 11.754999999999999)";

fn sum_of(call: &str, value: &str, mode: &str) -> String {
    let call = call.replace('@', value).replace('#', &format!("'{mode}'"));
    format!("sum(part) FROM (SELECT {call} AS part FROM lines) AS parts")
}

#[test]
fn a_sum_that_was_cut_short_is_an_error_and_any_other_is_not() {
    for (mut db, calls) in [(Db::new(), &CALLS[..]), (Db::portable(), &CALLS[3..])] {
        db.run(LINES);
        for (function, call) in calls {
            for (value, mode) in [
                ("gross * 20 / 120", "half_up"),
                ("line * (1 / 3.0)", "floor"),
                ("-line * 0.5 - 1e-17", "floor"),
            ] {
                let words = format!("the results of {function} may be off");
                db.refuses(&format!("{} => 22023 {words}", sum_of(call, value, mode)));
            }
            for (value, mode, total) in [
                ("gross * 20 / 120", "floor", "12.63"),
                ("gross * 0.16666666", "half_up", "12.63"),
                ("gross * 20 / 160", "half_up", "9.48"),
            ] {
                db.gives(&format!("{} => {total}", sum_of(call, value, mode)));
            }
        }
    }
}

#[test]
fn each_hint_names_a_way_round_for_quotients_and_one_for_exact_values() {
    let ways = [
        ("round_div_to_total(", "round_div_to_total(@, 2, #) OVER (ORDER BY line)"),
        ("round_div_running(", "round_div_running(@, 2, #) OVER (ORDER BY line)"),
        ("round_div_array_to_total(", "unnest(round_div_array_to_total(@, 2, #))"),
    ];
    for (mut db, first) in [(Db::new(), 0), (Db::portable(), 2)] {
        db.run(LINES);
        for ((_, refused), (words, way)) in
            [CALLS[0], CALLS[1], CALLS[3]].iter().zip(ways).skip(first)
        {
            let error = db.error(&format!("SELECT {}", sum_of(refused, "exact", "half_up")));
            let hint = error.hint().unwrap();
            assert!(hint.contains(words) && hint.contains("a divisor of 1"), "{hint}");
            for (dividend, divisor, total) in [("gross * 20", 120, "12.64"), ("exact", 1, "12.63")]
            {
                let arguments = match words.contains("array") {
                    true => format!("array_agg({dividend}), array_agg({divisor})"),
                    false => format!("{dividend}, {divisor}"),
                };
                db.gives(&format!("{} => {total}", sum_of(way, &arguments, "half_up")));
            }
        }
    }
}

#[test]
fn the_hints_ways_round_work_for_a_table() {
    let (mut db, (_, call)) = (Db::with(LINES), CALLS[2]);
    let exact = format!("SELECT {}", sum_of(call, "exact", "half_up"));
    let error = db.error(&exact);
    let hint = error.hint().unwrap();
    assert!(hint.contains("round_div_to_total(dividend, divisor, scale + 9, mode)"), "{hint}");
    assert!(
        hint.contains("round_div_to_total(value, 1, scale + 5, mode)") && !hint.contains("SET"),
        "{hint}"
    );
    // The first sum is just below a tie, and the second just above a whole cent.
    for (value, first, mode, total) in
        [("exact", "floor", "half_up", "12.63"), ("line + 1e-15", "ceiling", "ceiling", "3.01")]
    {
        db.refuses(&format!("{} => 22023 may be off", sum_of(call, value, mode)));
        let made = format!(
            "(SELECT line, round_div_to_total({value}, 1, 2 + 5, '{first}') OVER () AS made FROM lines) AS lines"
        );
        db.gives(&format!(
            "{} => {total}",
            sum_of(call, "made", mode).replace("FROM lines", &format!("FROM {made}"))
        ));
    }

    // Every divisor goes into 2520, so one division gives each true total.
    db.run(
        "CREATE TABLE cells AS
         SELECT n / 5 AS report, n AS line, (n * n % 23 - 7) * 0.005 AS dividend, 3 + n * n % 4 * 3 AS divisor
         FROM generate_series(0, 2999) AS n",
    );
    db.run("UPDATE cells SET divisor = 7 WHERE divisor = 12");
    db.holds(
        "total = round_div(scaled, 2520, 2, mode)",
        "(SELECT mode, sum(part) AS total, sum(dividend * div(2520, divisor)) AS scaled
          FROM (SELECT *, round_table(fine, ARRAY[(line % 2)::text], ARRAY[line::text], 2, mode) OVER (PARTITION BY mode, report) AS part
                FROM (SELECT *, round_div_to_total(dividend, divisor, 2 + 9, mode) OVER (PARTITION BY mode, report) AS fine
                      FROM cells, rounding_modes() WHERE mode <> 'exact') AS made) AS parts
          GROUP BY mode, report) AS reports",
    );
}

/// The stored rows of a dump are in `upgrade`.
#[test]
fn while_a_dump_is_restored_each_call_warns_and_gives_its_old_result() {
    for (mut db, calls) in [(Db::new(), &CALLS[..]), (Db::portable(), &CALLS[3..])] {
        db.run(LINES);
        for setting in ["check_function_bodies", "row_security"] {
            db.run(&format!("SET {setting} = off"));
            for (_, call) in calls {
                db.refuses(&format!(
                    "{} => 22023 may be off",
                    sum_of(call, "gross * 20 / 120", "half_up")
                ));
            }
            db.run("RESET ALL");
        }
        db.run(AS_IN_A_RESTORE);
        for (_, call) in calls {
            let query = format!("SELECT {}", sum_of(call, "gross * 20 / 120", "half_up"));
            let warnings = db.warnings(&query);
            let [warning] = &warnings[..] else { panic!("{warnings:?}") };
            assert_eq!((warning.severity(), warning.code().code()), ("WARNING", "01000"));
            assert_eq!(db.text(&query), "12.63");
        }
    }
}

#[test]
fn large_quotients_are_refused_with_their_sum() {
    for (mut db, calls) in [(Db::new(), &CALLS[..]), (Db::portable(), &CALLS[3..])] {
        // The true sum is 625000.075. A running total meets its first tie at the sixth row.
        db.run("CREATE VIEW lines AS SELECT line, 250000.03 AS pay FROM generate_series(1, 30) AS line");
        for (function, call) in calls {
            let error = db.error(&format!("SELECT {}", sum_of(call, "pay / 12", "half_up")));
            let rows = if *function == "round_running" { 6 } else { 30 };
            let sum = db.text(&format!("SELECT sum(pay / 12) FROM lines WHERE line <= {rows}"));
            assert!(
                error.detail().unwrap().starts_with(&format!("The sum {sum} barely")),
                "{error:?}"
            );
        }
    }
}

/// The ledger's prices are scaled by 1 to 30,000, which makes pounds into dong.
#[test]
#[cfg_attr(not(has = "shared_data"), ignore = "PENNY_SHARED names no folder of test data")]
fn a_real_invoice_is_right_or_refused_at_any_size_and_an_exact_one_is_never_refused() {
    for (mut db, calls) in [(Db::new(), &CALLS[..]), (Db::portable(), &CALLS[3..])] {
        shared::load(
            &mut db,
            "ledger",
            "data/online_retail_2010_12.csv",
            "invoice text, day date, quantity int, unit_price numeric",
        );
        db.run(
            "CREATE TABLE sales AS
             SELECT invoice, factor, decimals, array_agg(quantity * unit_price * factor) AS amounts, sum(quantity * unit_price * factor) AS total
             FROM ledger, (VALUES (1, 2), (100, 2), (30000, 2), (30001, 0)) AS sizes (factor, decimals) GROUP BY 1, 2, 3",
        );
        for (_, call) in calls {
            let sum = |value| sum_of(call, value, "half_up").replace(", 2,", ", decimals,");
            let lines = "WITH lines AS (SELECT * FROM unnest(amounts) WITH ORDINALITY AS given (amount, line))";
            db.run(&format!(
                "CREATE OR REPLACE FUNCTION product(amounts numeric[], decimals int) RETURNS numeric RETURN ({lines} SELECT {});
                 CREATE OR REPLACE FUNCTION quotient(amounts numeric[], decimals int) RETURNS numeric LANGUAGE plpgsql AS $$
                 BEGIN RETURN ({lines} SELECT {}); EXCEPTION WHEN invalid_parameter_value THEN RETURN NULL; END $$",
                sum("amount * 0.175"),
                sum("amount * 20 / 120")
            ));
            db.holds("product(amounts, decimals) = round(total * 0.175, decimals)", "sales");
            db.holds(
                "coalesce(quotient(amounts, decimals) = round_div(total, 6, decimals, 'half_up'), true)",
                "sales",
            );
        }
    }
}
