//! sql/recipes/invoice_pricing.sql: reported figures, long sales, and bad input.

use super::{on_both_editions, with_stored_documents};
use crate::support::Db;

#[test]
fn reported_sales_have_their_figures() {
    with_stored_documents(|db| {
        db.gives(
            "issue(price_invoice(array_agg(billable_item(n, 1, 10.00, 'S', 19, false)), 2)) FROM generate_series(1, 100) AS n => 1000.00 190.00 0.00 1190.00
             issue(price_refund(so_far(), 3.00)) => -2.52 -0.48 0.00 -3.00

             issue(price_invoice(ARRAY[billable_item(1, 3, 9.99, 'S', 19, false)], 2)) => 29.97 5.69 0.00 35.66
             issue(price_return(so_far(), '{1}', '{1}')) => -9.99 -1.89 0.00 -11.88
             issue(price_return(so_far(), '{1}', '{1}')) => -9.99 -1.90 0.00 -11.89
             issue(price_return(so_far(), '{1}', '{1}')) => -9.99 -1.90 0.00 -11.89

             issue(price_invoice(ARRAY[billable_item(1, 1, 100.45, 'S', 25, false)], 2, step => 1)) => 100.45 25.11 0.44 126.00
             issue(price_return(so_far())) => -100.45 -25.11 -0.44 -126.00

             issue(price_invoice(ARRAY[billable_item(1, 1, 2.99, 'S', 9, true), billable_item(2, 1, 10.00, 'S', 21, true)], 2)) => 11.00 1.98 0.01 12.99
             category, rate, taxable + tax FROM unnest((price_refund(so_far(), 1.50, '{1}')).taxes) => S|9|-1.50
             line, amount, due FROM price_refund(so_far(), 1.50, '{1}'), unnest(items) => 1|-1.50|-1.50

             issue(price_invoice(array_agg(billable_item(n, q, p, 'S', 19, true, 1, a)), 2)) FROM (VALUES (1, 1, 60, 0), (2, 1, 40, 0), (3, 0, 0, -10), (4, 0, 0, 5)) AS t (n, q, p, a) => 79.83 15.17 0.00 95.00
             due FROM price_return(so_far(), '{1}', '{1}') => -54.00
             due FROM price_return(so_far(), '{4}', '{1}') => -5.00

             issue(price_invoice(ARRAY[billable_item(1, 1, 1234, ' s ', 10, false)], 0)) => 1234 123 0 1357
             issue(price_invoice(ARRAY[billable_item(1, 1, 5.29, 'S', 20, true), billable_item(2, 1, 70.52, 'S', 20, true)], 2)) => 63.18 12.64 -0.01 75.81
             item.rate IS NULL, it.rate FROM price_invoice(ARRAY[billable_item(1, 1, 1, 'o', 0, true)], 2), unnest(items) AS item, unnest(taxes) AS it => t|0",
        );
    });
}

#[test]
fn coupons_gift_cards_and_tiny_refunds_have_their_figures() {
    with_stored_documents(|db| {
        let with_coupon = |price, includes_tax, coupon, shipping| {
            format!(
                "issue(price_invoice(ARRAY[billable_item(1, 1, {price}, 'S', 19, {includes_tax}), billable_item(2, 0, 0, 'S', 19, true, 1, -{coupon}), \
             billable_item(3, 0, 0, 'S', 19, true, 1, {shipping})], 2)) IS NULL, (price_return(so_far(), '{{1}}', '{{1}}')).due, \
             (price_return(so_far(), '{{3}}', '{{1}}')).due"
            )
        };
        db.gives(&format!("{} => f|0.00|-9.99", with_coupon("100", true, "100.01", "10")));
        db.gives(&format!("{} => f|0.00|-6.90", with_coupon("8.40", false, "10", "6.90")));
        db.gives(
            "issue(price_invoice(spread_discount(ARRAY[billable_item(1, 1, 60, 'S', 19, true), billable_item(2, 1, 40, 'S', 7, true)], 10, 2), 2)) => 79.02 10.97 0.01 90.00
             due FROM price_return(so_far(), '{2}', '{1}') => -36.00

             issue(price_invoice(ARRAY[billable_item(1, 1, 100, 'Z', 0, true)], 2, prepaid => 25)) => 100.00 0.00 0.00 75.00
             prepaid_back - due FROM price_return(so_far()) => 75.00
             issue(price_refund(so_far(), 70)) || issue(price_refund(so_far(), 20)) || issue(price_reversal(so_far(), 1)) || issue(price_return(so_far())) IS NULL => f
             due, prepaid_back FROM unnest(so_far()) ORDER BY turn => 75.00|0.00 -70.00|0.00 -20.00|-15.00 70.00|0.00 -80.00|-10.00

             issue(price_invoice(ARRAY[billable_item(1, 1, 85.62, 'S', 27, false)], 2)) => 85.62 23.12 0.00 108.74
             issue(price_refund(so_far(), 0.01)) || issue(price_refund(so_far(), 0.01)) IS NULL => f
             cardinality(items), cardinality(taxes) FROM unnest(so_far()) WHERE turn > 0 => 1|1 1|1",
        );
    });
}

#[test]
fn single_returns_add_up_to_their_exact_share() {
    let days = "price_invoice(ARRAY[billable_item(1, 365, 9.99, 'S', 19, true, 365)], 2)";
    let coupon = "price_invoice(ARRAY[billable_item(1, 100, 10, 'S', 10, true), billable_item(2, 0, 0, 'S', 10, true, 1, -40)], 0)";
    let sale = "price_sale(ARRAY[sale_item(1, 365, 9.99, true, 365)], ARRAY[line_tax('a', 19)], 2, 'line', 'half_up')";
    with_stored_documents(|db| {
        // After a refund of 1.00, a hundred days are 2.463.
        for (invoice, refund, returns, given) in [
            (days, 0, 100, "-2.74"),
            (coupon, 0, 30, "-288"),
            (days, 1, 100, "-3.46"),
            (sale, 0, 100, "-2.74"),
            (sale, 1, 100, "-3.46"),
        ] {
            db.run(&format!(
                "SELECT issue({invoice}); SELECT issue(price_refund(so_far(), 1)) WHERE {refund} > 0;
                 DO $$ BEGIN FOR n IN 1..{returns} LOOP PERFORM issue(price_return(so_far(), '{{1}}', '{{1}}')); END LOOP; END $$"
            ));
            db.gives(&format!("sum(due) FROM unnest(so_far()) WHERE turn > 0 => {given}"));
        }
    });
}

#[test]
fn documents_that_cannot_be_one_sales_are_refused() {
    let invoice = "price_invoice(ARRAY[billable_item(1, 2, 50, 'S', 19, false)], 2)";
    let sale = "price_sale(ARRAY[sale_item(1, 2, 50, false)], ARRAY[line_tax('a', 19)], 2, 'line', 'half_up')";
    let calls = [
        "price_return(@)",
        "price_return(@, '{1}', '{1}')",
        "price_refund(@, 1)",
        "price_reversal(@, 1)",
    ];
    with_stored_documents(|db| {
        let refused = |db: &mut Db, documents: &str| {
            calls.iter().for_each(|call| {
                db.refuses(&format!("{} => 22023 documents", call.replace('@', documents)))
            });
        };
        for (issued, other_kind) in [(invoice, sale), (sale, invoice)] {
            db.run(&format!("SELECT issue({issued}); SELECT issue(price_refund(so_far(), 11.90))"));
            let mut paths = Vec::from([
                "decimals",
                "net",
                "tax",
                "prepaid",
                "rounding",
                "due",
                "items,0,amount",
                "items,0,net",
                "taxes,0,taxable",
                "taxes,0,tax",
            ]);
            paths.extend(
                (issued == sale)
                    .then_some(["items,0,line_taxes,0,tax", "items,0,line_taxes,0,taxable"])
                    .into_iter()
                    .flatten(),
            );
            let mut damage: Vec<_> =
                paths.iter().flat_map(|path| [(*path, "null"), (*path, "1")]).collect();
            damage.extend(
                [
                    "items",
                    "taxes",
                    "items,0",
                    "taxes,0",
                    "items,0,line",
                    "items,0,quantity",
                    "items,0,includes_tax",
                ]
                .map(|path| (path, "null")),
            );
            damage.extend([
                ("items,0,line", "2"),
                ("items,0,rate", "7"),
                ("step", "0.05"),
                ("reverses", "0"),
                ("due", r#""NaN""#),
                ("items", "[]"),
            ]);
            for ((path, value), turn) in damage.iter().flat_map(|it| [(it, 0), (it, 1)]) {
                refused(
                    db,
                    &format!(
                        "ARRAY(SELECT CASE turn WHEN {turn} THEN jsonb_populate_record(NULL::priced_document, jsonb_set(to_jsonb(it), '{{{path}}}', '{value}')) \
                     ELSE it END FROM unnest(so_far()) AS it)"
                    ),
                );
            }
            refused(db, &format!("ARRAY[{issued}, price_return(ARRAY[{other_kind}])]"));
            refused(
                db,
                &format!("ARRAY[{issued}, price_return(ARRAY[{}])]", issued.replace("50", "51")),
            );
        }
    });
}

#[test]
fn rounding_does_not_gather_over_many_lines_or_many_notes() {
    with_stored_documents(|db| {
        // Each line was booked at 124.99, which is 0.25 more than they come to.
        db.run("SELECT issue(price_invoice(array_agg(billable_item(n, 1, 99.99, 'S', 25, false)), 2, booked_total => 12499)) FROM generate_series(1, 100) AS n");
        db.holds("due BETWEEN -125.00 AND -124.98", "price_return(so_far(), '{7}', '{1}')");
        for includes_tax in [true, false] {
            db.run(&format!(
                "SELECT issue(price_invoice(array_agg(billable_item(n, 1, 9.99, 'S', 19, {includes_tax})), 2)) FROM generate_series(1, 4) AS n;
                 DO 'BEGIN FOR n IN 1..119 LOOP PERFORM issue(price_refund(so_far(), 0.01)); END LOOP; END'"
            ));
            db.holds(
                "net BETWEEN -1.02 AND -0.98 AND tax BETWEEN -0.20 AND -0.18",
                "(SELECT sum(net) AS net, sum(tax) AS tax FROM unnest(so_far()) WHERE turn > 0) AS refunded",
            );
        }
    });
}

#[test]
fn a_bad_item_or_term_is_named() {
    let good = ["7", "1", "10", "'S', 19", "false", "1", "0"];
    let bad = [
        ("NULL", "must have a number"),
        ("NULL|'NaN'|'-Infinity'", "line 7 must have a finite quantity"),
        ("NULL|'NaN'|-10|'Infinity'", "line 7 must have a finite price"),
        (
            "NULL, 19|'X', 19|'', 0|'S', NULL|'S', 0|'S', -19|'S', 0.19|'S', 0.299|'S', 'NaN'|'E', 19|'Z', NULL|'O', 19|'L', NULL",
            "line 7 must have",
        ),
        ("NULL", "line 7 must say in includes_tax"),
        ("0|-1|'NaN'", "line 7 must have a finite base_quantity"),
        ("0.001|'NaN'|'-Infinity'", "line 7 must have a finite adjustment"),
    ];
    on_both_editions("invoice_pricing", |db| {
        for (at, (values, words)) in bad.into_iter().enumerate() {
            for value in values.split('|') {
                let mut fields = good;
                fields[at] = value;
                db.refuses(&format!(
                    "price_invoice(ARRAY[billable_item({})], 2) => 22023 {words}",
                    fields.join(", ")
                ));
            }
        }
        let cases = "
            price_invoice(NULL, 2) => 22023 items must hold
            price_invoice('{}', 2) => 22023 items must hold
            price_invoice(array_fill(@, '{1000001}'), 2) => 22023 from 1 to 1,000,000
            price_invoice(ARRAY[@, NULL], 2) => 22023 must have a number
            price_invoice(ARRAY[@, @], 2) => 22023 line 7 is given twice
            price_invoice(ARRAY[@], NULL) => 22023 decimals
            price_invoice(ARRAY[@], 4) => 22023 decimals
            price_invoice(ARRAY[@], -1) => 22023 decimals
            price_invoice(ARRAY[@], 0, prepaid => 0.5) => 22023 prepaid
            price_invoice(ARRAY[@], 2, prepaid => 'NaN') => 22023 prepaid
            price_invoice(ARRAY[@], 2, step => 0) => 22023 step
            price_invoice(ARRAY[@], 0, step => 0.05) => 22023 step
            price_invoice(ARRAY[@], 2, step => 'Infinity') => 22023 step
            price_invoice(ARRAY[@], 2, booked_total => 11.901) => 22023 booked_total
            price_invoice(ARRAY[@], 2, booked_total => 'NaN') => 22023 booked_total
            price_invoice(ARRAY[@], 2, booked_total => 11.94) => 22023 booked_total is 11.94, but the items come to 11.90";
        db.refuses(&cases.replace('@', &format!("billable_item({})", good.join(", "))));
    });
}

#[test]
fn a_bad_argument_of_a_note_is_named() {
    with_stored_documents(|db| {
        db.run(
            "SELECT issue(price_invoice(array_agg(billable_item(n, q, 10, 'S', 19, true, 1, a)), 2, step => 0.05))
             FROM (VALUES (1, 3, 0), (2, 1, 0), (3, 0, -4), (4, 0, 5)) AS t (n, q, a);
             SELECT issue(price_return(so_far(), '{1,4}', '{1,1}')); SELECT issue(price_refund(so_far(), 1)); SELECT issue(price_reversal(so_far(), 2))",
        );
        db.refuses(
            "price_return(so_far(), NULL, '{1}') => 22023 lines must not be
             price_return(so_far(), '{}', '{}') => 22023 lines must not be
             price_return(so_far(), '{1,NULL}', '{1,1}') => 22023 lines must not be
             price_return(so_far(), '{1}', NULL) => 22023 quantities must be
             price_return(so_far(), '{1}', '{1,1}') => 22023 quantities must be
             price_return(so_far(), '{1,1}', '{1,1}') => 22023 line 1 is given twice
             price_return(so_far(), '{1,9}', '{1,1}') => 22023 line 9 is not on the invoice
             price_return(so_far(), '{3}', '{1}') => 22023 line 3 is negative
             price_return(so_far(), '{1}', '{2.5}') => 22023 line 1 has 2 left to return, and not 2.5
             price_return(so_far(), '{4}', '{1}') => 22023 line 4 has 0 left
             price_refund(so_far(), 27.05) => 22023 only 27.00 is left
             price_refund(so_far(), 9.05, '{2}') => 22023 only 9.00 is left
             price_refund(so_far(), 1.02) => 22023 must be a multiple of 0.05
             price_refund(so_far(), 1, NULL) => 22023 lines must not be
             price_refund(so_far(), 1, '{2,2}') => 22023 line 2 is given twice
             price_refund(so_far(), 1, '{9}') => 22023 line 9 is not on the invoice
             price_reversal(so_far(), NULL) => 22023 turn must not be NULL
             price_reversal(so_far(), 0) => 22023 turn 0 is the invoice
             price_reversal(so_far(), 2) => 22023 turn 2 is already reversed
             price_reversal(so_far(), 3) => 22023 turn 3 is a reversal
             price_reversal(so_far(), 4) => 22023 turn 4 is not among",
        );
        for bad in ["NULL", "0", "-1", "'NaN'", "'Infinity'"] {
            db.refuses(&format!(
                "price_return(so_far(), '{{2,1}}', ARRAY[1.0, {bad}]) => 22023 line 1 must have a finite quantity
                 price_refund(so_far(), {bad}) => 22023 total must be finite"
            ));
        }
        for call in [
            "price_return(@)",
            "price_return(@, '{1}', '{1}')",
            "price_refund(@, 1)",
            "price_refund(@, 1, '{1}')",
            "price_reversal(@, 1)",
        ] {
            for (documents, words) in [
                ("NULL", "documents must hold"),
                ("'{}'", "documents must hold"),
                ("array_append(so_far(), NULL)", "must not hold a NULL"),
                ("so_far() || so_far()", "has turn 0 twice"),
                ("ARRAY(SELECT document FROM stored WHERE (document).turn <> 0)", "lacks turn 0"),
                ("ARRAY(SELECT document FROM stored WHERE (document).turn <> 2)", "lacks turn 2"),
            ] {
                db.refuses(&format!("{} => 22023 {words}", call.replace('@', documents)));
            }
        }

        db.run("SELECT issue(price_invoice(ARRAY[billable_item(1, 2, 50, 'S', 19, true), billable_item(2, 0, 0, 'S', 7, true, 1, -10)], 2))");
        db.refuses(
            "price_return(so_far(), '{1}', '{1}') => 22023 category S at rate 7 adds up to less than zero
             price_refund(so_far(), 5) => 22023 only in full
             price_refund(so_far(), 0.001) => 22023 must be a multiple of 0.01",
        );
        db.gives("(price_return(so_far(), '{1}', '{2}')).due, (price_refund(so_far(), 90)).due => -90.00|-90.00");
    });
}

/// Users store these, so their fields are a released format.
#[test]
fn the_types_have_their_fields_and_a_stored_document_survives_a_dump() {
    with_stored_documents(|db| {
        for (name, fields) in [
            (
                "billable_item",
                "line quantity price category rate includes_tax base_quantity adjustment",
            ),
            ("priced_item", "line category rate includes_tax quantity amount net line_taxes"),
            ("line_tax", "name percent line amount"),
            ("priced_tax", "category rate taxable tax"),
            (
                "priced_document",
                "turn reverses decimals step net tax prepaid rounding due items taxes prepaid_back currency_code request_key request_body",
            ),
        ] {
            db.gives(&format!("attname FROM pg_attribute WHERE attrelid = '{name}'::regclass ORDER BY attnum => {fields}"));
        }
        db.run("SELECT issue(price_invoice(ARRAY[billable_item(1, 3, 9.99, 'S', 19, false)], 2))");
        let mut restored = Db::empty(&db.server, "");
        db.dump_into("", &restored);
        restored.gives("issue(price_return(so_far())) => -29.97 -5.69 0.00 -35.66");
    });
}
