//! The manual's own recipes, on other inputs than their examples'.

use std::thread;

use crate::support::{Db, examples};

/// The example of `page` that has `old` in it, with `new` in its place.
fn with_input(page: &str, old: &str, new: &str) -> String {
    examples::containing(page, old).replace(old, new)
}

#[test]
fn refunds_stop_at_the_original() {
    let example = examples::containing("splitting.md", "CREATE TABLE returns");
    Db::on_both_editions(&example, |db| {
        db.run("INSERT INTO sales VALUES (2, -10.00, 2.5); INSERT INTO returns VALUES (1, 5, 9), (2, 1, 1), (2, 2, 2)");
        db.gives(
            "amount FROM refunds ORDER BY sale, refund => 6.67 6.66 6.67 0.00 0.00 -4.00 -6.00
             (SELECT amount FROM refunds WHERE sale = 1 AND refund = n) FROM generate_series(1, 4) AS n => 6.67 6.66 6.67 0.00",
        );
        for (row, sqlstate) in [
            ("1, 6, NULL", "23502"),
            ("1, 6, -1", "23514"),
            ("1, 1, 1", "23505"),
            ("9, 1, 1", "23503"),
        ] {
            assert_eq!(
                db.error(&format!("INSERT INTO returns VALUES ({row})")).code().code(),
                sqlstate
            );
        }
    });
}

#[test]
fn prorated_parts_of_a_period_add_up_to_its_price() {
    Db::on_both_editions(&examples::containing("splitting.md", "CREATE FUNCTION prorated"), |db| {
        db.run(
            "CREATE VIEW days AS
             SELECT price, prorated(price, '[2024-02-01,2024-03-01)', daterange(day, day + 1)) AS part, day
             FROM unnest('{9.99,-9.99,0,0.01,1000000}'::numeric[]) AS price, generate_series(-3, 33) AS n,
                  CAST(date '2024-02-01' + n AS date) AS day",
        );
        db.holds(
            "total = price",
            "(SELECT price, sum(part) AS total FROM days GROUP BY price) AS months",
        );
        db.holds("CASE extract(month FROM day) WHEN 2 THEN abs(part * 29 - price) < 0.29 ELSE part = 0 END", "days");
        db.gives("prorated(NULL, '[2024-02-01,2024-03-01)', 'empty'), prorated(1, '[2024-02-01,2024-03-01)', '(,)') => NULL|1.00");
        db.refuses(
            "prorated(1, 'empty', '(,)') => 22012
             prorated(1, '[2024-02-01,)', '[2024-02-01,2024-02-09)') => 22012",
        );
    });
}

#[test]
fn a_ledger_takes_codes_in_any_case_and_refuses_unknown_ones() {
    let ledger = |rows| with_input("invoices.md", "(5, 'USD', -10.20)", rows);
    let mut db = Db::new();
    let taxes = db.rows(&ledger("(5, 'usd', 10.20), (6, ' Usd', 4.60), (7, 'USD', NULL)"));
    assert_eq!(taxes.last().unwrap(), "USD|{1.79,0.80,NULL}|2.59");
    for row in ["(5, 'USX', 1)", "(5, NULL, 1)"] {
        assert_eq!(db.error(&ledger(row)).code().code(), "22023");
    }
}

#[test]
fn a_unit_price_is_found_or_refused() {
    let mut db = Db::new();
    for (row, sqlstate) in [("(0, 9.99)", "22012"), ("(3, 9.995)", "22000")] {
        assert_eq!(
            db.error(&with_input("invoices.md", "(-3, -9.99)", row)).code().code(),
            sqlstate
        );
    }
}

#[test]
fn prices_in_whole_cents_come_to_the_amount_whatever_the_signs() {
    let sold = |rows| {
        with_input("splitting.md", "VALUES (10, 629.91), (3.8, 342.88), (-3.8, -342.88)", rows)
    };
    let all = sold(
        "SELECT q * 0.3, (n * 37 + q * 3701) * 0.01 FROM generate_series(-12, 12) q, generate_series(-3000, 3000, 101) n WHERE q <> 0",
    );
    let mut db = Db::with(&format!("CREATE VIEW parts AS {all}"));
    db.holds(
        "amount = total",
        "(SELECT amount, sum(comes_to) AS total FROM parts GROUP BY amount) AS lines",
    );
    assert!(db.text(&sold("VALUES (NULL::numeric, 5.00)")).starts_with("5.00|NULL|NULL|NULL"));
    assert_eq!(db.error(&sold("VALUES (3, 1.005)")).code().code(), "22000");
}

#[test]
fn repeated_splits_add_up_where_bills_tie_in_the_order() {
    let tied = with_input(
        "splitting.md",
        "generate_series(1, 100) AS bill,",
        "unnest('{1,1,1}'::int[]) AS bill,",
    );
    assert_eq!(Db::new().text(&tied), "1|10.02|10.00 2|9.99|10.00 3|9.99|10.00");
}

/// Checks that `second` waits for the transaction of `first`, and then fails with a unique violation.
#[track_caller]
fn check_second_is_refused(db: &mut Db, isolation: &'static str, first: &str, second: &str) {
    db.run(&format!("BEGIN; {first}"));
    let (mut other, second) = (Db::connect(&db.server, &db.name), second.to_owned());
    let second =
        thread::spawn(move || other.error(&format!("BEGIN ISOLATION LEVEL {isolation}; {second}")));
    let waits =
        "SELECT FROM pg_locks WHERE NOT granted AND pg_backend_pid() = ANY (pg_blocking_pids(pid))";
    while db.rows(waits).is_empty() && !second.is_finished() {
        thread::yield_now();
    }
    db.run("COMMIT");
    assert_eq!(second.join().unwrap().code().code(), "23505");
}

#[test]
fn of_two_refunds_at_once_the_second_must_be_repeated() {
    let next = examples::containing("splitting.md", "max(refund)");
    for isolation in ["READ COMMITTED", "REPEATABLE READ"] {
        let mut db = Db::with(&examples::containing("splitting.md", "CREATE TABLE returns"));
        db.run("DELETE FROM returns");
        check_second_is_refused(&mut db, isolation, &next, &next);
        db.run(&next);
        db.gives("refund, amount FROM refunds ORDER BY 1 => 1|6.67 2|6.66");
    }
}

#[test]
fn credit_notes_add_up_to_the_invoice_for_each_rate() {
    let mut db = Db::with(&examples::containing("splitting.md", "CREATE VIEW credits"));
    db.run("INSERT INTO returned_items VALUES (2, 1, 9, 10.08, 19), (2, 2, 8, 10.08, 7), (2, 3, 7, -0.05, 19.0)");
    db.gives(
        "(SELECT amount FROM credits WHERE invoice = 1 AND credit = n) FROM generate_series(1, 4) AS n => 82.00 69.00 102.00 81.99
         amount FROM credits WHERE invoice = 2 ORDER BY credit => 12.00 10.79 -0.06",
    );
    for (row, sqlstate) in [("1, 5, 1, 68.33, 20", "23505"), ("1, 5, 5, NULL, 20", "23502")] {
        let error = db.error(&format!("INSERT INTO returned_items VALUES ({row})"));
        assert_eq!(error.code().code(), sqlstate);
    }

    // What the page says of using the view of refunds instead.
    db.run(&examples::containing("splitting.md", "CREATE TABLE returns"));
    db.run("INSERT INTO sales VALUES (2, 334.99, 279.16); INSERT INTO returns SELECT 2, credit, net FROM credits WHERE invoice = 1");
    db.gives("amount FROM refunds WHERE sale = 2 AND refund = 3 => 101.99");
}

#[test]
fn the_portable_queries_keep_two_tax_rates_apart() {
    let table = examples::containing("portable.md", "CREATE TABLE lines");
    let rows = "DELETE FROM lines; INSERT INTO lines VALUES (1, 1, 10.08, 19), (1, 2, 10.08, 7)";
    Db::on_both_editions(&format!("{table} {rows}"), |db| {
        let query = |words| examples::containing("portable.md", words);
        assert_eq!(db.text(&query("round_array_to_total")), "1|1|1.92 1|2|0.71");
        assert_eq!(db.text(&query("UNBOUNDED PRECEDING")), "1|1.92 2|0.71");
    });
}

#[test]
fn lines_of_one_name_are_spread_over_months_apart() {
    let rows = Db::new().rows(&with_input("tables.md", "(3, 'support',", "(3, 'licence',"));
    let totals: Vec<_> = rows.iter().map(|row| row.rsplit('|').next().unwrap()).collect();
    assert_eq!(totals, ["250.00", "-30.00", "100.00", "320.00"]);
}

#[test]
fn an_integer_column_gives_no_floats() {
    let mut db = Db::new();
    for (page, old, new, expected) in [
        (
            "amounts.md",
            "'{0.01, 0.02, 12.42, -0.02, 0}'::numeric[]",
            "'{12, -1}'::int[]",
            "12|12.00 -1|-1.00",
        ),
        (
            "amounts.md",
            "'{12.30, 12.99, 13.00, -12.30, 0}'::numeric[]",
            "'{13, 0}'::int[]",
            "13|13.99 0|0.00",
        ),
        (
            "splitting.md",
            "(10, 629.91), (3.8, 342.88), (-3.8, -342.88)",
            "(3, 10)",
            "10|2|3.33|6.66 10|1|3.34|3.34",
        ),
    ] {
        assert_eq!(db.text(&with_input(page, old, new)), expected);
    }
}

#[test]
fn two_pay_runs_at_once_never_deduct_the_same_penny() {
    for isolation in ["READ COMMITTED", "REPEATABLE READ"] {
        let mut db = Db::with(&examples::containing("loans.md", "CREATE PROCEDURE post"));
        check_second_is_refused(
            &mut db,
            isolation,
            "CALL post(8, 1, 2389.44)",
            "CALL post(8, 2, 2389.44)",
        );
        db.run("CALL post(8, 2, 2389.44)");
        db.gives("sum(deducted) FROM posted WHERE employee = 8 => 69.29");
        for (call, sqlstate) in
            [("CALL post(8, 2, 1)", "23505"), ("CALL post(8, 3, NULL)", "23502")]
        {
            assert_eq!(db.error(call).code().code(), sqlstate);
        }
    }
}

#[test]
fn columns_of_cents_are_found_in_any_case() {
    let example = with_input("storing.md", "fee_cents int", r#""FeeCents" smallint"#);
    assert!(Db::new().text(&example).contains("legacy|FeeCents|smallint"));
}
