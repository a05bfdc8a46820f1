//! The invoice views work out only the invoices that a query asks for.

use super::{both_editions_with, released};
use crate::support::{Db, recipe};

const LEDGER: &str = "
    INSERT INTO invoice_items (invoice, line, quantity, price, category, rate)
    SELECT n, line, line, n * 0.01, 'S', 7 + 12 * (line % 2) FROM generate_series(1, 2000) AS n, generate_series(1, 10) AS line;
    CREATE TABLE orders AS SELECT n::text AS invoice, n % 1000 AS customer FROM generate_series(1, 2000) AS n;
    CREATE INDEX ON orders (customer);
    ANALYZE orders, invoice_items";

/// Each asks for the same two invoices of the view `@`.
const QUERIES: [&str; 4] = [
    "SELECT * FROM @ WHERE invoice IN ('7', '1007')",
    "SELECT * FROM orders JOIN @ USING (invoice) WHERE customer = 7",
    "SELECT * FROM orders LEFT JOIN @ USING (invoice) WHERE customer = 7",
    "SELECT * FROM @ WHERE invoice IN (SELECT invoice FROM orders WHERE customer = 7)",
];

/// The most rows that any node of the plan returned or threw away, over all its loops.
fn most_rows(db: &mut Db, query: &str) -> f64 {
    let number_after = |line: &str, label: &str| -> Option<f64> {
        line.rsplit_once(label)?.1.split([' ', ')']).next()?.parse().ok()
    };
    let (mut loops, mut most) = (0.0, 0.0_f64);
    for line in db.plan(query).lines() {
        loops = number_after(line, "loops=").unwrap_or(loops);
        let rows = number_after(line, "actual rows=").or(number_after(line, "Filter: "));
        most = most.max(rows.unwrap_or(0.0) * loops);
    }
    most
}

fn check_each_view(db: &mut Db, queries: &[&str], is_expected: impl Fn(f64) -> bool) {
    for view in ["invoice_item_nets", "invoice_taxes", "invoice_totals"] {
        for query in queries.iter().map(|query| query.replace('@', view)) {
            assert!(is_expected(most_rows(db, &query)), "{}", db.plan(&query));
        }
    }
}

#[test]
fn a_join_reads_only_the_items_of_its_own_invoices() {
    for db in &mut both_editions_with(&format!("{} {LEDGER}", recipe("invoices"))) {
        check_each_view(db, &QUERIES, |rows| rows == 20.0);
        db.run("INSERT INTO invoice_terms (invoice, prepaid) SELECT invoice, 1 FROM orders; ANALYZE invoice_terms");
        check_each_view(db, &QUERIES, |rows| rows == 20.0);
    }
}

#[test]
fn the_count_shows_the_fault_of_the_first_release() {
    let mut db = Db::with(&format!("{} {LEDGER}", released("invoices")[0]));
    check_each_view(&mut db, &QUERIES[1..2], |rows| rows >= 20_000.0);
}
