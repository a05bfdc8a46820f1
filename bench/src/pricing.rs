//! The functions of invoice_pricing.sql: against the last release's, against one another, and against their own size.

use crate::timing::{EDITIONS, Pair, Result, compare, connect, sized};

const RECIPE: &str = include_str!("../../sql/recipes/invoice_pricing.sql");
const RELEASED: &str = include_str!("../../pgrx-tests/releases/recipes--0.7.0/invoice_pricing.sql");

const LINES: [usize; 3] = [1_000, 10_000, 100_000];
const NOTES: [usize; 3] = [10, 100, 1_000];
const TAXES: [usize; 2] = [1, 10];

/// Each row is an order, as the arguments of either kind of invoice. The prices of every third include tax.
fn orders(rows: &str) -> String {
    format!(
        "CREATE TABLE orders AS
         SELECT id, array_agg(billable_item(n, 3, price, 'S', 7 + 12 * (n % 2), id % 3 = 0)) AS rated,
                array_agg(billable_item(n, 3, price, NULL, NULL, id % 3 = 0)) AS unrated
         FROM {rows} AS sizes (id, lines), generate_series(1, lines) AS n,
              LATERAL (SELECT (id::bigint + n) * 7919 % 9973 * 0.01) AS made (price)
         GROUP BY id;"
    )
}

/// Adds three taxes to each order, and its request for each kind of invoice.
const ADD_REQUESTS: &str = r#"
           ALTER TABLE orders ADD invoice_request jsonb, ADD sale_request jsonb, ADD taxes line_tax[]
               DEFAULT ARRAY[line_tax('state', 6.25), line_tax('county', 1.75), line_tax('city', 1.25)];
           UPDATE orders SET
               invoice_request = jsonb_strip_nulls('{"call": "price_invoice", "decimals": 2}' || jsonb_build_object('items', rated)),
               sale_request = jsonb_strip_nulls('{"call": "price_sale", "decimals": 2, "per": "line", "mode": "half_up"}'
                                                || jsonb_build_object('items', unrated, 'taxes', taxes));"#;

/// The calls of ten lines. Each is timed as a statement of its own, and as one of many calls in a query.
pub fn calls() -> Result<()> {
    let (mut db, mut pairs, count) = (connect()?, Vec::new(), sized(1_000));
    let orders = orders(&format!("(SELECT generate_series(1, {count}), 10)"));
    for (edition, functions) in EDITIONS {
        let [now, before] = ["now", "before"].map(|name| format!("{edition}_{name}"));
        for (schema, recipe, more) in [(&now, RECIPE, ADD_REQUESTS), (&before, RELEASED, "")] {
            db.batch_execute(&format!(
                "CREATE SCHEMA {schema}; SET search_path = {schema}, {functions}; {recipe} {orders} {more}
                 ALTER TABLE orders ADD PRIMARY KEY (id)"
            ))?;
            db.batch_execute("VACUUM (FREEZE, ANALYZE) orders")?;
        }
        let invoice = "price_invoice(rated, 2)";
        let [by_line, by_invoice] = ["line", "invoice"]
            .map(|per| format!("price_sale(unrated, taxes, 2, '{per}', 'half_up')"));
        let [invoice_request, sale_request] = ["invoice", "sale"]
            .map(|kind| format!("document_json(price_request(NULL, 'key', {kind}_request))"));
        let dues = |schema: &str| {
            format!("ARRAY(SELECT ({schema}.{invoice}).due FROM {schema}.orders ORDER BY id)")
        };
        for (label, call, baseline_schema, baseline, target) in [
            ("`price_invoice` ÷ the last release's", invoice, &before, invoice, 1.0),
            ("`price_sale` per line ÷ `price_invoice`", &by_line, &now, invoice, 3.0),
            ("`price_sale` per invoice ÷ `price_invoice`", &by_invoice, &now, invoice, 3.0),
            ("a request and its JSON ÷ `price_invoice`", &invoice_request, &now, invoice, 3.0),
            ("a request and its JSON ÷ `price_sale`", &sale_request, &now, &by_line, 3.0),
        ] {
            for (how, is_each_a_statement) in [("a statement each", true), ("in one query", false)]
            {
                let [query, baseline] =
                    [(&now, call), (baseline_schema, baseline)].map(|(schema, call)| {
                        let query = format!("SELECT sum(pg_column_size({call})) FROM orders");
                        let queries: String = match is_each_a_statement {
                            true => {
                                (1..=count).map(|id| format!("{query} WHERE id = {id};")).collect()
                            }
                            false => query,
                        };
                        format!("SET search_path = {schema}; {queries}")
                    });
                let pair = Pair::new(&format!("{edition}: {label}, {how}"), query, baseline);
                let agreement = (baseline_schema == &before)
                    .then(|| format!("SELECT {} = {}", dues(&now), dues(&before)));
                pairs.push(Pair { agreement, ..pair.at_most(target) });
            }
        }
    }
    compare(9, pairs)
}

/// The sale `lines N` has that many lines, `taxes N` that many taxes on each of 1,000 lines, and `notes N` ten lines and that many refunds.
/// Each is there as both kinds of invoice, and that of `price_invoice` has a coupon.
fn sales() -> String {
    let (lines, notes) = (LINES.map(sized), NOTES.map(sized));
    format!(
        "{orders} {ADD_REQUESTS}
         CREATE TABLE sales AS
         SELECT name, rated, unrated, taxes, invoice_request, sale_request,
                ARRAY[price_invoice(rated || billable_item(0, 0, 0, 'S', 7, true, 1, -5), 2)] AS invoiced,
                ARRAY[price_sale(unrated, taxes, 2, 'line', 'half_up')] AS sold
         FROM (SELECT 'lines ' || id AS name, rated, unrated, taxes, invoice_request, sale_request FROM orders
               UNION ALL
               SELECT 'taxes ' || count, rated, unrated, ARRAY(SELECT line_tax('tax ' || n, 1 + n * 0.125) FROM generate_series(1, count) AS n), NULL, NULL
               FROM orders, unnest(ARRAY{TAXES:?}) AS count WHERE id = {fewest}) AS named;
         DO $$ DECLARE sale sales := (SELECT sales FROM sales LIMIT 1); BEGIN
             sale.invoiced := ARRAY[price_invoice(sale.rated[1:10], 2)];
             sale.sold := ARRAY[price_sale(sale.unrated[1:10], sale.taxes, 2, 'line', 'half_up')];
             FOR note IN 1..{most} LOOP
                 sale.invoiced := sale.invoiced || price_refund(sale.invoiced, 0.37);
                 sale.sold := sale.sold || price_refund(sale.sold, 0.37);
                 INSERT INTO sales (name, invoiced, sold) SELECT 'notes ' || note, sale.invoiced, sale.sold WHERE note = ANY (ARRAY{notes:?});
             END LOOP;
         END $$;",
        orders = orders(&format!("(SELECT lines, lines FROM unnest(ARRAY{lines:?}) AS lines)")),
        fewest = lines[0],
        most = notes[2]
    )
}

/// Each call against the same with a tenth of the lines, of the taxes or of the earlier notes.
pub fn growth() -> Result<()> {
    let (mut db, mut pairs) = (connect()?, Vec::new());
    let (lines, notes) = (LINES.map(sized), NOTES.map(sized));
    let (lines, taxes, notes) =
        (("lines", &lines[..]), ("taxes", &TAXES[..]), ("notes", &notes[..]));
    let one_of_each =
        "ARRAY(SELECT line FROM unnest(rated)), array_fill(1, ARRAY[cardinality(rated)])";
    for (edition, functions) in EDITIONS {
        let schema = format!("{edition}_growth");
        db.batch_execute(&format!(
            "CREATE SCHEMA {schema}; SET search_path = {schema}, {functions}; {RECIPE} {}",
            sales()
        ))?;
        for (call, sizes) in [
            ("price_invoice(rated, 2)", &[lines][..]),
            ("price_sale(unrated, taxes, 2, 'line', 'half_up')", &[lines, taxes]),
            ("price_sale(unrated, taxes, 2, 'invoice', 'half_up')", &[lines, taxes]),
            ("document_json(price_request(NULL, 'key', invoice_request))", &[lines]),
            ("document_json(price_request(NULL, 'key', sale_request))", &[lines]),
            ("price_return(invoiced, …)", &[lines]),
            ("price_return(sold, …)", &[lines, taxes]),
            ("price_return(invoiced, '{1}', '{1}')", &[notes]),
            ("price_return(sold, '{1}', '{1}')", &[notes]),
            ("price_refund(invoiced, 12.34)", &[lines, notes]),
            ("price_refund(sold, 12.34)", &[lines, taxes, notes]),
        ] {
            for (what, counts) in sizes {
                for counts in counts.windows(2) {
                    let [few, many] = [counts[0], counts[1]].map(|count| format!(
                        "SET search_path = {schema}; SELECT pg_column_size({}) FROM sales WHERE name = '{what} {count}'",
                        call.replace('…', one_of_each)
                    ));
                    let label =
                        format!("{edition}: `{call}`, {what}: {} ÷ {}", counts[1], counts[0]);
                    pairs.push(Pair::new(&label, many, few).at_most(15.0));
                }
            }
        }
    }
    compare(3, pairs)
}
