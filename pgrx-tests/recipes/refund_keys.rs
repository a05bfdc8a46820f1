//! A refund's key and its record, and what policies do to them.

use super::{as_clerk, new_role};

const SALES: &str = "
    INSERT INTO refundable SELECT sale, line, part, 3, amount
    FROM unnest('{mine,theirs}'::text[]) AS sale, generate_series(1, 2) AS line, (VALUES ('seller', 85.00), ('platform', 15.00)) AS parts (part, amount)";

#[test]
fn a_request_is_booked_once_however_often_it_runs() {
    as_clerk(|db, _| {
        db.run(SALES);
        db.gives(
            "sum(amount) FROM (VALUES (30.0), (30), (30.000)) AS rows (total), book_refund('mine', total, 2, 'a') => 90.00
             sum(amount) FROM book_refund('theirs', 30, 2, 'a', '{2,1}') => 30.00
             sum(amount) FROM book_refund('theirs', 30, 2, 'a', '{1,2,2}') => 30.00
             sum(amount) FROM book_return('mine', '{1,2}', '{3,3}', 2, 'b') => 170.00
             sum(amount) FROM book_return('mine', '{2,1,2}', '{1,3.0,2}', 2, 'b') => 170.00
             sum(refunded) FROM refundable GROUP BY sale ORDER BY sale => 200.00 30.00",
        );
        db.refuses(
            r#"book_refund('mine', 31, 2, 'a') => 22023 refund "a" of sale "mine" was booked with other arguments
               book_refund('mine', 30, 3, 'a') => 22023 other arguments
               book_refund('mine', 30, 2, 'a', '{1}') => 22023 other arguments
               book_refund('mine', NULL, 2, 'a') => 22023 other arguments
               book_refund('mine', 170, 2, 'b') => 22023 other arguments
               book_return('mine', '{1}', '{3}', 2, 'b') => 22023 other arguments"#,
        );
        db.run("SELECT cancel_refund('mine', 'a'), cancel_refund('mine', 'a')");
        db.refuses("book_refund('mine', 30, 2, 'a') => 22023 was cancelled");
        db.gives(
            "sum(refunded) FROM refundable WHERE sale = 'mine' => 170.00
             refund, sum(amount), cancelled FROM refund_parts WHERE sale = 'mine' GROUP BY 1, 3 ORDER BY 1 => a|30.00|t b|170.00|f
             sum(amount) FROM book_refund('mine', 30, 2, 'c') => 30.00",
        );
    });
}

#[test]
fn a_call_that_may_update_only_some_rows_books_nothing() {
    as_clerk(|db, owner| {
        db.run(&format!("{SALES}; SELECT book_refund('mine', 1, 2, 'first')"));
        for (obstacle, removal) in [
            (
                "ALTER TABLE refundable ENABLE ROW LEVEL SECURITY; CREATE POLICY reading ON refundable FOR SELECT USING (true);
                 CREATE POLICY writing ON refundable FOR UPDATE USING (part = 'seller')",
                "ALTER TABLE refundable DISABLE ROW LEVEL SECURITY",
            ),
            (
                "CREATE FUNCTION skip() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN RETURN NULL; END';
                 CREATE TRIGGER skip BEFORE UPDATE ON refundable FOR EACH ROW WHEN (OLD.part = 'platform') EXECUTE FUNCTION skip()",
                "DROP TRIGGER skip ON refundable",
            ),
        ] {
            owner.run(obstacle);
            db.refuses(
                "book_refund('mine', 10, 2, 'a') => 22023 does not let you update
                 book_return('mine', '{1}', '{1}', 2, 'a') => 22023 does not let you update
                 cancel_refund('mine', 'first') => 22023 does not let you update",
            );
            owner.run(removal);
        }
        owner.run(
            "CREATE POLICY writing ON refund_parts AS RESTRICTIVE FOR UPDATE USING (line = 1)",
        );
        db.refuses("cancel_refund('mine', 'first') => 22023 does not let you update");
        db.gives("sum(refunded), (SELECT sum(amount) FROM refund_parts WHERE NOT cancelled) FROM refundable => 1.00|1.00");
    });
}

#[test]
fn the_record_shows_no_one_more_than_the_sales_do() {
    as_clerk(|db, owner| {
        db.run(&format!(
            "{SALES}; SELECT book_refund('mine', 1, 2, 'a'), book_refund('theirs', 1, 2, 'a')"
        ));
        let visible = "DISTINCT sale FROM refund_parts ORDER BY 1";
        // A restrictive policy of the user's narrows ours, and a permissive one does not widen it.
        owner.run(
            "CREATE POLICY own ON refund_parts AS RESTRICTIVE FOR SELECT USING (sale = 'theirs')",
        );
        db.gives(&format!("{visible} => theirs"));
        db.refuses("book_refund('mine', 1, 2, 'unseen') => 42501");
        owner.run(
            "DROP POLICY own ON refund_parts; CREATE POLICY own ON refund_parts USING (true);
             ALTER TABLE refundable ENABLE ROW LEVEL SECURITY; CREATE POLICY own ON refundable USING (sale = 'mine')",
        );
        db.gives(&format!("{visible} => mine"));
        owner.run("DROP POLICY own ON refund_parts");
        db.gives(&format!("{visible} => mine"));
        db.refuses("book_refund('theirs', 1, 2, 'a') => 22023 is not in refundable");

        let (mut stranger, role) = new_role(owner, "stranger");
        owner.run(&format!("GRANT SELECT ON refund_parts TO {role}"));
        stranger.refuses(&format!("{visible} => 42501"));
    });
}
