//! The invoice recipe's views, with 10,000 invoices of ten items stored, on both editions.

use crate::timing::{Pair, Result, compare, connect};

const RECIPE: &str = include_str!("../../sql/recipes/invoices.sql");
const RELEASED: &str = include_str!("../../pgrx-tests/releases/recipes--0.4.0/invoices.sql");

const LEDGER: &str = "
    INSERT INTO invoice_items (invoice, line, quantity, price, category, rate, includes_tax)
    SELECT n, line, line, (n * line * 7919::bigint % 9973) * 0.01, 'S', 7 + 12 * (line % 2), n % 3 = 0
    FROM generate_series(1, 10000) AS n, generate_series(1, 10) AS line;
    CREATE TABLE orders AS SELECT n AS id, n::text AS invoice, n % 5000 AS customer FROM generate_series(1, 10000) AS n;
    CREATE INDEX ON orders (customer)";

const VIEWS: [&str; 3] = ["invoice_item_nets", "invoice_taxes", "invoice_totals"];

pub fn views() -> Result<()> {
    let mut db = connect()?;
    let mut pairs = Vec::new();
    for (edition, functions) in [("extension", "public"), ("portable", "portable")] {
        let (now, before) = (format!("{edition}_now"), format!("{edition}_before"));
        for (schema, file) in [(&now, RECIPE), (&before, RELEASED)] {
            db.batch_execute(&format!(
                "CREATE SCHEMA {schema}; SET search_path = {schema}, {functions}; {file} {LEDGER}"
            ))?;
            db.batch_execute("VACUUM (FREEZE, ANALYZE) invoice_items, orders")?;
        }
        db.batch_execute(&format!("ANALYZE {now}.invoice_terms"))?;
        pairs.extend(VIEWS.map(|view| joined(edition, &now, view)));
        pairs.extend(VIEWS.map(|view| left_joined(edition, &now, view)));
        pairs.extend(VIEWS.map(|view| whole(edition, [&now, &before], view)));
    }
    compare(9, pairs)
}

/// Two invoices take about a millisecond, so each side is run a hundred times.
fn joined(edition: &str, schema: &str, view: &str) -> Pair {
    let join = format!(
        "SELECT shown.* FROM {schema}.orders JOIN {schema}.{view} AS shown USING (invoice) WHERE customer = 7"
    );
    let named = format!("SELECT * FROM {schema}.{view} WHERE invoice IN ('7', '5007')");
    let [query, baseline] = [&join, &named].map(|query| format!("{query};").repeat(100));
    Pair::new(&format!("{edition}: a join to `{view}` ÷ naming its two invoices"), query, baseline)
        .agreeing(same_rows(&join, &named))
        .at_most(5.0)
}

/// Close to the worst join: from about a fifth of the invoices, the planner reads the whole view.
fn left_joined(edition: &str, schema: &str, view: &str) -> Pair {
    const INVOICES: usize = 2200;
    let names: Vec<_> = (1..=INVOICES).map(|n| n.to_string()).collect();
    let join = format!(
        "SELECT shown.* FROM {schema}.orders LEFT JOIN {schema}.{view} AS shown USING (invoice) WHERE id <= {INVOICES}"
    );
    let named =
        format!("SELECT * FROM {schema}.{view} WHERE invoice = ANY ('{{{}}}')", names.join(","));
    let label = format!("{edition}: a left join to `{view}` ÷ naming its {INVOICES} invoices");
    Pair::new(&label, counted(&join), counted(&named))
        .agreeing(same_rows(&join, &named))
        .at_most(5.0)
}

fn whole(edition: &str, schemas: [&str; 2], view: &str) -> Pair {
    let [now, before] = schemas.map(|schema| format!("SELECT * FROM {schema}.{view}"));
    let label = format!("{edition}: all of `{view}` ÷ the view of 0.4.0");
    Pair::new(&label, counted(&now), counted(&before))
        .agreeing(same_rows(&now, &before))
        .at_most(2.5)
}

/// Counting whole rows makes the server work out every column, and sends the client none.
fn counted(query: &str) -> String {
    format!("SELECT count(shown) FROM ({query}) AS shown")
}

fn same_rows(one: &str, other: &str) -> String {
    format!("SELECT NOT EXISTS (({one} EXCEPT ALL {other}) UNION ALL ({other} EXCEPT ALL {one}))")
}
