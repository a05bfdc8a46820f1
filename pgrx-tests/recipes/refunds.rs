//! sql/recipes/refunds.sql: reported figures, bad input, and the rows that a call reads.

use super::{as_clerk, on_both_editions};

const SALES: &str = "
    INSERT INTO refundable (sale, line, quantity, amount) VALUES ('one', 1, 3, 20.00), ('one', 2, 1, 5.00), ('yen', 1, 3, 1000),
        ('coupon', 1, 1, 50), ('coupon', 2, 1, -10), ('fine', 1, 1, 1), ('fine', 2, 1, 1.005);
    INSERT INTO refundable VALUES ('taxed', 1, 'net', 3, 29.97, 0, 0), ('taxed', 1, 'tax', 3, 5.69, 0, 0),
        ('odd', 1, 'net', 3, 9, 0, 0), ('odd', 1, 'tax', 2, 1, 0, 0), ('late', 1, 'net', 3, 9, 1, 3), ('late', 1, 'tax', 3, 1, 0, 0),
        ('overpaid', 1, 'net', 1, 9, 0, 9), ('overpaid', 1, 'coupon', 1, -1, 0, 0)";

#[test]
fn reported_sales_have_their_figures() {
    on_both_editions("refunds", |db| {
        db.run(SALES);
        for (key, taxed, yen) in [(1, "11.89", "333"), (2, "11.88", "334"), (3, "11.89", "333")] {
            db.gives(&format!(
                "sum(amount) FROM book_return('taxed', '{{1}}', '{{1}}', 2, '{key}') => {taxed}
                 * FROM book_return(sale => 'yen', lines => '{{1}}', quantities => '{{1}}', scale => 0, refund => '{key}') => 1||{yen}"
            ));
        }
        db.gives(
            "line, amount FROM book_refund(sale => 'one', total => 5, scale => 2, refund => 'money') => 1|4.00 2|1.00
             line, amount FROM book_return('one', '{2, 1, 1}', '{1, 1, 0.5}', 2, 'key') => 1|8.00 2|4.00",
        );
    });
}

#[test]
fn bad_input_names_its_cause_and_books_nothing() {
    on_both_editions("refunds", |db| {
        db.run(SALES);
        let contents = "TABLE refundable ORDER BY 1, 2, 3; TABLE refund_parts";
        let before = db.rows(contents);
        db.refuses(
            r#"book_return('one', '{1,3}', '{1,1}', 2, 'key') => 22023 line 3 of sale "one" is not in refundable
               book_return('one', '{1,2}', '{1,1.5}', 2, 'key') => 22023 line 2 of sale "one" has 1 left to return, and not 1.5
               book_return('one', '{1,1}', '{2,2}', 2, 'key') => 22023 has 3 left
               book_return('one', NULL, '{1}', 2, 'key') => 22023 NULL
               book_return('one', '{1,NULL}', '{1,1}', 2, 'key') => 22023 NULL
               book_return('one', '{1}', NULL, 2, 'key') => 22023 NULL
               book_return('one', '{1,2}', '{1}', 2, 'key') => 22023 same length
               book_return('one', '{1}', '{1,1}', 2, 'key') => 22023 same length
               book_return('one', '{}', '{}', 2, 'key') => 22023 empty
               book_refund('one', 25.01, 2, 'key') => 22023 has 25.00 left to refund, and not 25.01
               book_refund('one', 5.01, 2, 'key', '{2}') => 22023 has 5.00 left to refund on those lines
               book_refund('one', 1, 2, 'key', '{2,3}') => 22023 line 3 of sale "one" is not in refundable
               book_refund('one', 1, 2, 'key', NULL) => 22023 lines must not be
               book_refund('one', 1, 2, 'key', '{}') => 22023 lines must not be
               book_refund('one', 1, 2, 'key', '{NULL}') => 22023 lines must not be
               book_refund('one', 1, 2, NULL) => 22023 refund must not be
               book_return('one', '{1}', '{1}', 2, '') => 22023 refund must not be empty
               cancel_refund('one', 'key') => 22023 refund "key" of sale "one" is not in refund_parts
               cancel_refund('One', 'key') => 22023 is not in refundable
               cancel_refund('one', NULL) => 22023 NULL
               book_refund('one', 0.001, 2, 'key') => 22023 total is finer"#,
        );
        for bad in ["NULL", "0", "-1", "'NaN'", "'Infinity'", "'-Infinity'"] {
            db.refuses(&format!(
                "book_return('one', '{{1,1}}', ARRAY[2.0, {bad}], 2, 'key') => 22023 positive and finite
                 book_refund('one', {bad}, 2, 'key') => 22023 positive and finite"
            ));
        }
        for call in ["book_return(@, '{1}', '{1}', #, 'key')", "book_refund(@, 1, #, 'key')"] {
            for (sale, scale, words) in [
                ("'One'", "2", r#"sale "One" is not in refundable"#),
                ("NULL", "2", "NULL"),
                ("'one'", "NULL", "NULL"),
                ("'one'", "-2147483648", "scale must be"),
                ("'taxed'", "0", "finer than a scale of 0"),
                ("'fine'", "2", "line 2 of sale \"fine\" has an amount that is finer"),
                ("'odd'", "2", "disagree on its quantity"),
                ("'late'", "2", "disagree on the units returned"),
                ("'coupon'", "2", "Spread a coupon over the lines first"),
                ("'overpaid'", "2", "less than zero"),
            ] {
                db.refuses(&format!(
                    "{} => 22023 {words}",
                    call.replace('@', sale).replace('#', scale)
                ));
            }
        }
        assert_eq!(db.rows(contents), before);
    });
}

#[test]
fn the_table_refuses_more_than_was_sold() {
    on_both_editions("refunds", |db| {
        for values in "0, 1|'NaN', 1|NULL, 1|1, 'NaN'|1, '-Infinity'|1, NULL|1, 1, 2|1, 1, -1|1, 1, NULL|1, 1, 0, 2\
                       |1, 1, 0, -1|1, -1, 0, 1|1, -1, 0, -2|1, 1, 0, 'NaN'|1, 1, 0, NULL".split('|') {
            let error = db.error(&format!("INSERT INTO refundable VALUES ('A', 1, 'net', {values})"));
            assert!(["23502", "23514"].contains(&error.code().code()), "{values}: {error}");
        }
    });
}

#[test]
fn a_call_reads_each_row_of_its_sale_a_few_times_even_with_a_plan_for_an_empty_table() {
    as_clerk(|db, owner| {
        owner.run(
            "INSERT INTO refundable VALUES ('small', 1, '1', 20, 10); ALTER TABLE refundable SET (autovacuum_enabled = off);
             SELECT book_refund('small', 1, 2, 'first'); ANALYZE refundable, refund_parts",
        );
        for key in 0..8 {
            db.run(&format!(
                "SELECT book_refund('small', 0.01, 2, 'm{key}'), book_return('small', '{{1}}', '{{1}}', 2, 'g{key}'), cancel_refund('small', 'm{key}')"
            ));
        }
        db.run(
            "INSERT INTO refundable SELECT sale, line, part, 2, 10
             FROM generate_series(1, 50) AS sale, generate_series(1, 100) AS line, generate_series(1, 2) AS part; COMMIT; BEGIN",
        );
        let read = "SELECT sum(seq_tup_read + idx_tup_fetch) FROM pg_stat_xact_user_tables";
        for call in [
            "book_refund('7', 100, 2, 'a')",
            "book_return('7', ARRAY(SELECT generate_series(1, 100)), array_fill(1, '{100}'), 2, 'b')",
            "cancel_refund('7', 'a')",
        ] {
            let counts = db.rows(&format!("{read}; SELECT count(*) FROM {call}; {read}"));
            let [before, after] = [0, 2].map(|at| counts[at].parse::<i64>().unwrap());
            assert!((200..=200 * 12).contains(&(after - before)), "{call}: {counts:?}");
        }
    });
}
