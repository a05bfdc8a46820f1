//! `price_request` and `document_json`.

use super::on_both_editions;

const ITEM: &str = r#"{"line": 1, "quantity": 3, "price": "9.99", "includes_tax": false}"#;

/// `#` is a request for a sale, to which `||` can add keys, and `@` is that sale's documents.
fn expanded(cases: &str) -> String {
    let sale = format!(
        r#"'{{"call": "price_sale", "currency": "CAD", "per": "line", "mode": "half_up", "items": [{ITEM}], "taxes": [{{"name": "GST", "percent": 5}}]}}'::jsonb"#
    );
    cases.replace('@', "ARRAY[price_request(NULL, 'order', #)]").replace('#', &sale)
}

#[test]
fn a_request_gives_the_document_of_the_direct_call() {
    let (items, taxes) = ("ARRAY[sale_item(1, 3, 9.99, false)]", "ARRAY[line_tax('GST', 5)]");
    on_both_editions("invoice_pricing", |db| {
        for (request, direct) in [
            ("'{}', 'k', #", format!("price_sale({items}, {taxes}, 2, 'line', 'half_up')")),
            (
                r#"NULL, 'k', # || '{"call": " Price_Sale", "currency": " jpy ", "discount": " 5 ", "prepaid": "1E+1", "step": 5.0}'"#,
                format!("price_sale(spread_discount({items}, 5, 0), {taxes}, 0, 'line', 'half_up', 10, 5)"),
            ),
            (
                r#"NULL, 'k', # || '{"decimals": "3", "prepaid": null, "discount": 1, "discount_lines": [1.0], "taxes": [{"name": "x''); --", "line": "1", "amount": 0.1}]}'"#,
                format!("price_sale(spread_discount({items}, 1, 3), ARRAY[line_tax('x''); --', NULL, 1, 0.1)], 3, 'line', 'half_up')"),
            ),
            (
                r#"NULL, 'k', '{"call": "price_invoice", "decimals": 2, "booked_total": 9.01, "items": [{"line": 4, "quantity": 2, "price": 10, "category": "s", "rate": "19", "includes_tax": true, "base_quantity": 2, "adjustment": "-1"}]}'"#,
                "price_invoice(ARRAY[billable_item(4, 2, 10, 'S', 19, true, 2, -1)], 2, booked_total => 9.01)".to_owned(),
            ),
            (r#"@, 'k', '{"call": "price_return"}'"#, "price_return(@)".to_owned()),
            (r#"@, 'k', '{"call": "price_return", "lines": [1], "quantities": ["0.5"]}'"#, "price_return(@, '{1}', '{0.5}')".to_owned()),
            (r#"@, 'k', '{"call": "price_refund", "total": 5}'"#, "price_refund(@, 5)".to_owned()),
            (r#"@, 'k', '{"call": "price_refund", "total": "5", "lines": [1]}'"#, "price_refund(@, 5, '{1}')".to_owned()),
            (r#"@ || price_return(@), 'k', '{"call": "price_reversal", "turn": 1}'"#, "price_reversal(@ || price_return(@), 1)".to_owned()),
        ] {
            let figures = |call: &str| expanded(&format!("SELECT document_json({call}) - 'request_key' - 'currency_code'"));
            assert_eq!(db.text(&figures(&format!("price_request({request})"))), db.text(&figures(&direct)));
        }
        db.gives(&expanded(
            r#"currency_code, request_key, request_body = # || '{"currency": " jpy "}' FROM price_request(NULL, 'k', # || '{"currency": " jpy "}') => JPY|k|t
               currency_code, request_key FROM price_reversal(@ || price_return(@), 1) => CAD|NULL"#,
        ));
    });
}

#[test]
fn a_key_gives_its_first_answer_or_an_error() {
    on_both_editions("invoice_pricing", |db| {
        let refund = r#"'refund', '{"call": "price_refund", "total": 5}'"#;
        db.run(&expanded(&format!(
            "CREATE TABLE stored AS SELECT @ || price_request(@, {refund}) AS documents;
             UPDATE stored SET documents = documents || price_return(documents)"
        )));
        db.gives(&expanded(&format!(
            "price_request(documents, 'order', #) = documents[1], price_request(documents, {refund}) = documents[2] FROM stored => t|t"
        )));
        db.refuses(&expanded(&format!(
            r#"price_request(documents, 'refund', '{{"call": "price_refund", "total": 40}}') FROM stored => 22023 "refund" was used for another request
               price_request(documents, 'again', #) FROM stored => 22023 already has one
               price_request(documents || price_reversal(documents, 1), {refund}) FROM stored => 22023 has been reversed
               price_request(documents[2:], {refund}) FROM stored => 22023 lacks turn 0
               price_request(NULL, {refund}) => 22023 must hold the invoice
               price_request(NULL, '', #) => 22023 key must not be
               price_request(NULL, NULL, #) => 22023 key must not be"#
        )));
    });
}

#[test]
fn bad_json_is_an_error_that_names_its_key() {
    on_both_editions("invoice_pricing", |db| {
        for (keys, words) in [
            (r#""prepayed": 5"#, r#""prepayed" is not a known key"#),
            (r#""prepayed": null"#, r#""prepayed" is not a known key"#),
            (r#""booked_total": 5"#, r#""booked_total" is not a known key"#),
            (r#""items": [{"line": 1}, {"Price": 1}]"#, r#""items[1].Price" is not a known key"#),
            (r#""taxes": [{"rate": 5}]"#, r#""taxes[0].rate" is not a known key"#),
            (r#""items": {"line": 1}"#, r#""items" must be an array"#),
            (r#""items": [1]"#, r#""items[0]" must be an object"#),
            (r#""items": [null]"#, r#""items[0]" must be an object"#),
            (r#""items": [[{"line": 1}]]"#, r#""items[0]" must be an object"#),
            (
                r#""items": [{"line": 1.5}]"#,
                r#""items[0].line" must be a whole number, and not 1.5"#,
            ),
            (r#""items": [{"line": 3000000000}]"#, r#""items[0].line" must be a whole number"#),
            (
                r#""items": [{"price": "9,99"}]"#,
                r#""items[0].price" must be a number, and not "9,99""#,
            ),
            (r#""items": [{"price": {"amount": 1}}]"#, r#""items[0].price" must be a number"#),
            (
                r#""items": [{"includes_tax": "no"}]"#,
                r#""items[0].includes_tax" must be true or false"#,
            ),
            (r#""prepaid": "NaN""#, r#""prepaid" must be a number"#),
            (r#""prepaid": """#, r#""prepaid" must be a number"#),
            (r#""prepaid": [5]"#, r#""prepaid" must be a number"#),
            (r#""prepaid": true"#, r#""prepaid" must be a number"#),
            (r#""decimals": "two""#, r#""decimals" must be a whole number"#),
            (r#""currency": 124"#, r#""currency" must be text"#),
            (r#""currency": "124""#, "by its letters"),
            (r#""currency": "CAN""#, "CAN"),
            (
                r#""discount": 1, "discount_lines": [1, "x"]"#,
                r#""discount_lines[1]" must be a whole number"#,
            ),
            (r#""discount": 1, "discount_lines": null"#, "lines must not be"),
            (r#""discount_lines": [1]"#, "the amount of a discount"),
            (r#""decimals": null"#, "decimals must be"),
            (r#""items": null"#, "items must hold"),
            (r#""taxes": null"#, "taxes must hold"),
            (r#""call": "drop table""#, r#""call" must be price_invoice"#),
        ] {
            db.refuses(&expanded(&format!(
                "price_request(NULL, 'k', # || '{{{keys}}}') => 22023 {words}"
            )));
        }
        db.refuses(&expanded(
            r#"price_request(NULL, 'k', # - 'taxes') => 22023 taxes must hold
               price_request(NULL, 'k', NULL) => 22023 must be a JSON object
               price_request(NULL, 'k', to_jsonb(#::text)) => 22023 must be a JSON object
               price_request(@, 'k', '{"call": "price_return", "lines": null}') => 22023 must not be NULL
               price_request(@, 'k', '{"call": "price_return", "lines": [1]}') => 22023 quantities must be
               price_request(@, 'k', '{"call": "price_return", "quantities": [1]}') => 22023 lines must not be
               price_request(@, 'k', '{"call": "price_return", "line": [1]}') => 22023 "line" is not a known key
               price_request(@, 'k', '{"call": "price_refund", "total": 1, "lines": null}') => 22023 lines must not be
               price_request(@, 'k', '{"call": "price_refund", "total": 1, "currency": "USD"}') => 22023 "currency" is not a known key"#,
        ));
    });
}

#[test]
fn a_document_has_every_field_as_json_and_no_amount_as_a_number() {
    on_both_editions("invoice_pricing", |db| {
        db.run(&expanded(r#"CREATE TABLE stored AS SELECT price_request(NULL, 'k', # || '{"step": 0.05, "prepaid": "12345678901234567890.10"}') AS document"#));
        db.holds(
            "jsonb_populate_record(NULL::priced_document, json || jsonb_build_object('request_body', (document).request_body))::text = document::text
             AND ARRAY(SELECT jsonb_object_keys(json)) = ARRAY(SELECT jsonb_object_keys(to_jsonb(document) - 'request_body'))",
            "stored, document_json(document) AS json",
        );
        db.gives(
            r#"jsonb_path_query_array(document_json(document), 'strict $.** ? (@.type() == "number")') FROM stored => [0, 1, 2]
               document_json(NULL) => NULL"#,
        );
    });
}
