//! How the time of the refund recipe's calls grows with a sale's lines, and with the table's rows.

use crate::timing::{EDITIONS, Pair, Result, compare, connect, sized};

const RECIPE: &str = include_str!("../../sql/recipes/refunds.sql");

/// Two parts to a line. The sales `100` and `1000` have that many lines, and all the others five.
fn ledger(rows: usize) -> String {
    format!(
        "INSERT INTO refundable SELECT sale, line, part, 3, 10 + line * 0.01
         FROM (SELECT 'other ' || n, 5 FROM generate_series(1, ({rows} - 2200) / 10) AS n
               UNION ALL VALUES ('100', 100), ('1000', 1000)) AS sales (sale, lines),
              generate_series(1, lines) AS line, unnest('{{net,tax}}'::text[]) AS part"
    )
}

/// Each call concerns every line of its sale, and is rolled back.
fn call(schema: &str, function: &str, lines: usize) -> String {
    let arguments = match function {
        "book_return" => {
            format!("ARRAY(SELECT generate_series(1, {lines})), array_fill(1, ARRAY[{lines}])")
        }
        _ => "123.45".to_owned(),
    };
    format!(
        "BEGIN; SELECT count(*) FROM {schema}.{function}('{lines}', {arguments}, 2, 'key'); ROLLBACK"
    )
}

pub fn calls() -> Result<()> {
    let mut db = connect()?;
    let mut pairs = Vec::new();
    for (edition, functions) in EDITIONS {
        let [small, large] = ["small", "large"].map(|size| format!("{edition}_{size}_sales"));
        for (schema, rows) in [(&small, 100_000), (&large, 1_000_000)] {
            db.batch_execute(&format!(
                "CREATE SCHEMA {schema}; SET search_path = {schema}, {functions}; {RECIPE} {}",
                ledger(sized(rows))
            ))?;
            db.batch_execute("VACUUM (FREEZE, ANALYZE) refundable")?;
        }
        // The plans of this copy are made while its statistics say that it has one row.
        let stale = format!("{edition}_stale_sales");
        db.batch_execute(&format!(
            "CREATE SCHEMA {stale}; SET search_path = {stale}, {functions}; {RECIPE}
             ALTER TABLE refundable SET (autovacuum_enabled = off); ALTER TABLE refund_parts SET (autovacuum_enabled = off);
             INSERT INTO refundable VALUES ('first', 1, 'net', 1, 1); ANALYZE refundable, refund_parts; {}",
            ledger(sized(100_000))
        ))?;
        for function in ["book_return", "book_refund"] {
            let label =
                format!("{edition}: `{function}` of 1,000 lines with stale statistics ÷ fresh");
            pairs.push(
                Pair::new(&label, call(&stale, function, 1000), call(&small, function, 1000))
                    .at_most(1.5),
            );
            for (schema, rows) in [(&small, "100,000"), (&large, "1,000,000")] {
                let label =
                    format!("{edition}: `{function}` of 1,000 lines ÷ 100, among {rows} rows");
                pairs.push(
                    Pair::new(&label, call(schema, function, 1000), call(schema, function, 100))
                        .at_most(15.0),
                );
            }
            for lines in [100, 1000] {
                let label = format!(
                    "{edition}: `{function}` of {lines} lines among 1,000,000 rows ÷ 100,000"
                );
                pairs.push(
                    Pair::new(&label, call(&large, function, lines), call(&small, function, lines))
                        .at_most(1.5),
                );
            }
        }
    }
    compare(5, pairs)
}
