//! Results that others published, and a real ledger, from the folder that PENNY_SHARED names.

use crate::support::{Db, repository, say_skipped};

/// Loads a CSV file as the table `t`, and gives its database to `check`.
fn with_file(path: &str, columns: &str, check: impl FnOnce(&mut Db)) {
    let Some(shared) = std::env::var_os("PENNY_SHARED") else {
        return say_skipped("PENNY_SHARED does not name the folder of shared data");
    };
    let data = std::fs::read(repository().join(shared).join(path)).unwrap();
    let mut db = Db::with(&format!(
        "CREATE TABLE t ({columns});
         CREATE FUNCTION outcome(expression text) RETURNS text LANGUAGE plpgsql AS $$
         DECLARE result text;
         BEGIN
             EXECUTE format('SELECT (%s)::text', expression) INTO STRICT result;
             RETURN result;
         EXCEPTION WHEN data_exception THEN
             RETURN CASE SQLSTATE WHEN '22000' THEN 'ERROR' ELSE SQLSTATE END;
         END $$"
    ));
    db.copy_in("COPY t FROM STDIN (FORMAT csv, HEADER)", &data).unwrap();
    check(&mut db);
}

/// A file whose columns, between the first two and the last, are the arguments of `function`.
fn check_calls(file: &str, function: &str, arguments: &[&str]) {
    let columns =
        format!("source text, id text, {} text, expected text", arguments.join(" text, "));
    let quoted = format!("concat_ws(', ', quote_literal({}))", arguments.join("), quote_literal("));
    let condition = format!("outcome('{function}(' || {quoted} || ')') = expected");
    with_file(&format!("vectors/{file}"), &columns, |db| db.holds(&condition, "t"));
}

#[test]
fn round_csv() {
    check_calls("round.csv", "round", &["value", "scale", "mode"]);
}

#[test]
fn divide_csv() {
    check_calls("divide.csv", "round_div", &["dividend", "divisor", "scale", "mode"]);
}

#[test]
fn step_csv() {
    check_calls("step.csv", "round_step", &["value", "step", "mode"]);
}

#[test]
fn allocate_csv() {
    let columns = "source text, id text, total numeric, scale int, weights text, expected text";
    let parts = "allocate(total, string_to_array(weights, ' ')::numeric[], scale)";
    with_file("vectors/allocate.csv", columns, |db| {
        db.holds(&format!("array_to_string({parts}, ' ') = expected"), "t");
    });
}

#[test]
fn reported_csv() {
    with_file("vectors/reported.csv", "point text, expression text, expected text", |db| {
        db.holds("outcome(expression) = expected", "t");
    });
}

#[test]
fn currencies_csv() {
    with_file("vectors/currencies.csv", "code text, minor int, digits int, rounding int", |db| {
        db.run(
            "CREATE VIEW expected AS
             SELECT code, minor, round(CASE code WHEN 'AUD' THEN 0.05 WHEN 'NZD' THEN 0.10
                                       ELSE greatest(rounding, 1) * 10.0 ^ -digits END, minor) AS step
             FROM t WHERE minor IS NOT NULL",
        );
        db.holds(
            "scale = minor AND cash_step::text = step::text
             AND round_currency(1.23456, code, 'floor')::text = trunc(1.23456, minor)::text
             AND round_cash(0.00001, code, 'ceiling')::text = step::text",
            "expected LEFT JOIN currencies() USING (code)",
        );
        db.holds(
            "outcome(format('round_currency(1, %L, ''floor'')', code)) = '22023'",
            "(SELECT code FROM t WHERE minor IS NULL) AS metals",
        );
        db.gives(
            "code FROM currencies() EXCEPT SELECT code FROM t ORDER BY 1 => BGN CUC HRK SLL ZWL",
        );
    });
}

#[test]
fn the_retail_ledger() {
    let columns = "invoice text, day date, quantity int, unit_price numeric";
    with_file("data/online_retail_2010_12.csv", columns, |db| {
        db.run(
            "CREATE VIEW lines AS SELECT invoice, quantity * unit_price * 0.175 AS vat FROM t;
             CREATE FUNCTION brief(r rounding_report) RETURNS text RETURN concat_ws(' ',
                 r.rounded_up, r.rounded_down, r.unchanged, r.ties_up + r.ties_down, trim_scale(r.drift))",
        );
        db.gives(
            "brief(rounding_bias(vat, 2)) FROM lines => 24262 14264 3955 6175 40.0615
             brief(rounding_bias(vat, 2, 'half_even')) FROM lines => 20549 17977 3955 6175 2.9315",
        );
        db.holds(
            "lines = round(exact, 2) AND furthest < 0.01",
            "(SELECT sum(line) AS lines, sum(vat) AS exact, max(abs(line - vat)) AS furthest
              FROM (SELECT *, round_to_total(vat, 2, 'half_up') OVER (PARTITION BY invoice) AS line FROM lines) AS l
              GROUP BY invoice) AS invoices",
        );
    });
}
