//! `price_sale` and `spread_discount`: published and reported figures, bad input, and a real ledger.

use super::{load_ledger, on_both_editions, with_stored_documents};
use crate::support::shared::load;

#[test]
#[cfg_attr(not(has = "shared_data"), ignore = "PENNY_SHARED names no folder of test data")]
fn published_invoices_have_their_taxes() {
    on_both_editions("invoice_pricing", |db| {
        let columns = "source text, amounts text, percents text, includes_tax boolean, decimals int, per text, mode text, published text";
        load(db, "vectors", "vectors/line_taxes.csv", columns);
        db.holds(
            "published = (SELECT string_agg(it.tax::text, ' ' ORDER BY category) FROM unnest(taxes) AS it)",
            "vectors, price_sale(
                 ARRAY(SELECT sale_item(n::int, 1, amount::numeric, includes_tax) FROM string_to_table(amounts, ' ') WITH ORDINALITY AS t (amount, n)),
                 ARRAY(SELECT line_tax('tax ' || n, percent::numeric) FROM string_to_table(percents, ' ') WITH ORDINALITY AS t (percent, n)),
                 vectors.decimals, per, mode)",
        );
    });
}

#[test]
fn reported_sales_have_their_figures() {
    with_stored_documents(|db| {
        db.gives(
            "issue(price_sale(array_agg(sale_item(n, 1, p, false)), ARRAY[line_tax('GST', 15)], 2, ' Line ', ' HALF_UP ')) FROM (VALUES (1, 25.06), (2, 25.61), (3, 25.63)) AS t (n, p) => 76.30 11.44 0.00 87.74
             issue(price_return(so_far(), '{1}', '{1}')) => -25.06 -3.76 0.00 -28.82

             issue(price_sale(ARRAY[sale_item(1, 1, 100.10, false)], ARRAY[line_tax('CGST', 9), line_tax('SGST', 9)], 2, 'line', 'half_up')) => 100.10 18.02 0.00 118.12
             tax FROM unnest((price_return(so_far(), '{1}', '{0.5}')).taxes) => -4.51 -4.51

             issue(price_sale(ARRAY[sale_item(1, 2, 0, false)], ARRAY[line_tax('levy', NULL, 1, 1)], 2, 'line', 'half_up')) => 0.00 1.00 0.00 1.00
             issue(price_refund(so_far(), 0.30)), issue(price_refund(so_far(), 0.30)) => 0.00 -0.30 0.00 -0.30|0.00 -0.30 0.00 -0.30
             issue(price_return(so_far(), '{1}', '{1}')) => 0.00 -0.20 0.00 -0.20",
        );
    });
}

#[test]
fn rounding_does_not_gather_over_many_small_refunds() {
    with_stored_documents(|db| {
        for includes_tax in [true, false] {
            db.run(&format!(
                "SELECT issue(price_sale(array_agg(sale_item(n, 1, 9.99, {includes_tax})), ARRAY[line_tax('a', 9.5), line_tax('b', 9.5)], 2, 'line', 'half_up'))
                 FROM generate_series(1, 20) AS n;
                 DO 'BEGIN FOR n IN 1..119 LOOP PERFORM issue(price_refund(so_far(), 0.01)); END LOOP; END'"
            ));
            db.holds(
                "net BETWEEN -1.02 AND -0.98 AND tax BETWEEN -0.21 AND -0.17 AND abs(rounding) <= 0.02",
                "(SELECT sum(net) AS net, sum(tax) AS tax, sum(rounding) AS rounding FROM unnest(so_far()) WHERE turn > 0) AS refunded",
            );
        }
    });
}

#[test]
fn a_bad_tax_or_term_is_named() {
    on_both_editions("invoice_pricing", |db| {
        let many = |line| {
            format!("ARRAY(SELECT line_tax('t' || n, 1, {line}) FROM generate_series(1, 16) AS n)")
        };
        let items = "ARRAY[sale_item(1, 1, 10, false), sale_item(3, 1, 10, true), sale_item(5, -1, 1, false)]";
        let sale = |taxes: &str| format!("price_sale({items}, {taxes}, 2, 'line', 'half_up')");
        for (taxes, words) in [
            ("NULL", "taxes must hold"),
            ("ARRAY[NULL::line_tax]", "each tax must have a name"),
            ("ARRAY[line_tax(' ', 5, 1)]", "each tax on line 1 must have a name"),
            ("ARRAY[line_tax('a', NULL)]", "must have a percent or an amount"),
            ("ARRAY[line_tax('a', -1)]", "percent that is not negative"),
            ("ARRAY[line_tax('a', 'NaN')]", "must have a finite percent"),
            ("ARRAY[line_tax('a', 5, 0)]", "line 0 has the tax \"a\", but is not among"),
            ("ARRAY[line_tax('a', 5, 2), line_tax('a', 5, 3)]", "line 2 has the tax"),
            ("ARRAY[line_tax('a', 5, 6)]", "line 6 has the tax"),
            ("ARRAY[line_tax('a', 5), line_tax('a ', 6)]", "tax \"a\" is given twice"),
            ("ARRAY[line_tax('a', 5, 1), line_tax('a', 6)]", "on line 1 is given twice"),
            (
                "ARRAY[line_tax('a', 5, 3), line_tax('a', 5, 1), line_tax('a', 5, 3)]",
                "on line 3 is given twice",
            ),
            ("ARRAY[line_tax('GST', 5, 1), line_tax('gst', 5, 3)]", "is also spelt \"GST\""),
            ("ARRAY[line_tax('a', 5, NULL, 1)]", "must name its line"),
            ("ARRAY[line_tax('a', 5, 1, -1)]", "line 1 has an amount of the other sign"),
            ("ARRAY[line_tax('a', 5, 5, 1)]", "line 5 has an amount of the other sign"),
            ("ARRAY[line_tax('a', 5, 1, 0.001)]", "at most 2 decimals"),
            ("ARRAY[line_tax('a', 5, 1, 'Infinity')]", "must have a finite amount"),
            ("ARRAY[line_tax('a', 5, 3, 1), line_tax('b', 5)]", "line 3 includes tax"),
            (&format!("{} || line_tax('a', 1)", many("NULL")), "each line has more than 16"),
            (&format!("{} || line_tax('a', 1)", many("3")), "line 3 has more than 16"),
            ("array_fill(line_tax('a', 1), '{1600001}')", "at most 16 taxes"),
        ] {
            db.refuses(&format!("{} => 22023 {words}", sale(taxes)));
        }
        db.gives(&format!("cardinality(taxes) FROM {} => 16", sale(&many("NULL"))));
        db.refuses(&format!(
            "price_sale({items}, '{{}}', 2, 'order', 'half_up') => 22023 per must be
             price_sale({items}, '{{}}', 2, NULL, 'half_up') => 22023 per must be
             price_sale({items}, '{{}}', 2, 'line', NULL) => 22023 mode must not be NULL
             price_sale({items}, '{{}}', 2, 'line', 'nearly') => 22P02
             price_sale({items}, ARRAY[line_tax('a', 0.01)], 2, 'line', 'exact') => 22000
             price_sale({items}, '{{}}', 4, 'line', 'half_up') => 22023 decimals
             price_sale({items}, '{{}}', 2, 'line', 'half_up', step => 0) => 22023 step
             price_sale(ARRAY[billable_item(7, 1, 1, 'S', 19, true)], '{{}}', 2, 'line', 'half_up') => 22023 line 7 must have no category
             price_sale(array_fill(sale_item(1, 1, 1, true), '{{100001}}'), '{{}}', 2, 'line', 'half_up') => 22023 100,000
             price_return(ARRAY[{0}], '{{1}}', '{{1}}') => 22023 spread_discount
             price_return(ARRAY[{0}], '{{5}}', '{{1}}') => 22023 only in full, since line 5 is negative
             price_refund(ARRAY[{0}], 1, '{{1}}') => 22023 only in full
             einvoice_lines({0}) => 22023 is of a price_sale",
            sale("'{}'")
        ));
    });
}

#[test]
fn a_discount_is_shared_by_the_amounts_of_its_lines() {
    on_both_editions("invoice_pricing", |db| {
        let cases = |text: &str| {
            text.replace('@', "ARRAY[sale_item(3, 1, 10, false), sale_item(1, 4, 5, false, 2), sale_item(2, 1, 11, false, 1, -1), sale_item(4, -1, 1, false), sale_item(5, 1, 0, true)]")
        };
        db.gives(&cases(
            "line, adjustment FROM unnest(spread_discount(@, 1, 2)) => 3|-0.33 1|-0.34 2|-1.33 4|NULL 5|NULL
             line, adjustment FROM unnest(spread_discount(@, 20, 0, '{2,3,5}')) => 3|-10 1|NULL 2|-11 4|NULL 5|NULL
             spread_discount(@, 0, 2, '{5}') = @ => t",
        ));
        db.refuses(&cases(
            "spread_discount(@, 30.01, 2) => 22023 its lines come to 30.00
             spread_discount(@, -1, 2) => 22023 must be 0 or more
             spread_discount(@, NULL, 2) => 22023 must be 0 or more
             spread_discount(@, 0.001, 2) => 22023 at most 2 decimals
             spread_discount(@, 1, 2, NULL) => 22023 lines must not be
             spread_discount(@, 1, 2, '{1,1}') => 22023 line 1 is given twice
             spread_discount(@, 1, 2, '{9}') => 22023 line 9 is not among
             spread_discount(@, 1, 2, '{1,4}') => 22023 line 4 is negative
             spread_discount(@ || sale_item(6, 1, 1, true), 1, 2) => 22023 must not mix",
        ));
    });
}

/// Each sale has a refund, a return, a reversal of that refund on every other sale, and a return of all its other units.
const CREDIT_A_SALE: &str = "
    CREATE FUNCTION credited(invoice priced_document, is_declined boolean) RETURNS priced_document[] LANGUAGE plpgsql AS $$
    DECLARE
        so_far priced_document[] := ARRAY[invoice];
        money numeric := trunc(invoice.due * 0.07, 2);
    BEGIN
        IF money > 0 THEN
            so_far := so_far || price_refund(so_far, money);
        END IF;
        so_far := (SELECT so_far || price_return(so_far, array_agg(line), array_agg(quantity * 0.5)) FROM unnest(invoice.items) WHERE line % 3 = 1);
        IF money > 0 AND is_declined THEN
            so_far := so_far || price_reversal(so_far, 1);
        END IF;
        RETURN (SELECT so_far || price_return(so_far, array_agg(line), array_agg(CASE line % 3 WHEN 1 THEN quantity * 0.5 ELSE quantity END))
                FROM unnest(invoice.items));
    END $$";

#[test]
#[cfg_attr(not(has = "shared_data"), ignore = "PENNY_SHARED names no folder of test data")]
fn every_sale_of_a_real_ledger_is_issued_at_both_levels_and_credited_down_to_zero() {
    on_both_editions("invoice_pricing", |db| {
        load_ledger(db);
        db.run(CREDIT_A_SALE);
        db.run(
            "CREATE TABLE documents AS
             SELECT n, per, unnest(credited(price_sale(items, taxes, 2, per, 'half_up'), n % 2 = 0)) AS document
             FROM (SELECT n, array_agg(sale_item(line, quantity, unit_price, n % 3 = 0)) AS items FROM sold GROUP BY n) AS sales,
                  unnest('{line,invoice}'::text[]) AS per,
                  (VALUES (ARRAY[line_tax('state', 6.5), line_tax('county', 1), line_tax('city', 0.375)])) AS given (taxes)",
        );
        let counts = db.text(
            "SELECT count(DISTINCT n), sum(cardinality((document).items)) FILTER (WHERE (document).turn = 0),
                    count(*) FILTER (WHERE (document).turn > 0), count((document).reverses) FROM documents",
        );
        println!("sales, and at both levels their lines, later documents and reversals: {counts}");
        assert!(counts.starts_with("1629|"), "{counts}");
        db.holds("(document).rounding = 0", "documents");
        for sums in [
            "sum(quantity), sum(amount), sum(net) FROM documents, unnest((document).items) GROUP BY n, per, line",
            "0, sum(taxable), sum(tax) FROM documents, unnest((document).items) AS item, unnest(line_taxes) AS own GROUP BY n, per, line, own.category",
            "sum((document).net), sum((document).tax), sum((document).due) FROM documents GROUP BY n, per",
        ] {
            db.holds("(a, b, c) = (0, 0, 0)", &format!("(SELECT {sums}) AS sums (a, b, c)"));
        }
    });
}
