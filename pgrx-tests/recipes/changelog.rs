//! Each break is loud, and the changelog's steps mend it.

use super::{RECIPES, both_editions_with, install, manuals_table, new_role, released_in};
use crate::support::{Db, examples};
use crate::upgrade::kept;

/// The changelog's section for a release.
fn section(version: &str) -> String {
    let changelog = examples::page("../CHANGELOG.md");
    changelog.split("\n## ").find(|section| section.starts_with(version)).unwrap().to_owned()
}

/// The changelog's step that has these words.
pub fn step(words: &str) -> String {
    examples::containing("../CHANGELOG.md", words)
}

/// What a program of a release ran, the error that it now gets, and what it runs instead.
const BROKEN: [(&str, &str, &str, &str); 7] = [
    ("0.6.0", "book_refund('S1', 1, 2)", "42883", "book_refund('S1', 1, 2, 'a')"),
    (
        "0.6.0",
        "book_return('S1', '{1}', '{1}', 2)",
        "42883",
        "book_return('S1', '{1}', '{1}', 2, 'b')",
    ),
    (
        "0.6.0",
        "provider_units('paypal', 20, 'USD')",
        "22023",
        "provider_amount('paypal', 20, 'USD')",
    ),
    ("0.6.0", "from_provider_units('paypal', 20, 'USD')", "22023", "20"),
    (
        "0.7.0",
        "loan_periods(1, 1, 1, '2024-01-01', '30/360', NULL)",
        "42883",
        "penny_loan_periods(1, 1, 1, '2024-01-01', '30/360', NULL)",
    ),
    (
        "0.7.0",
        "ROW(1, 'S', 19, true, 1, 1, 1)::priced_item",
        "42846",
        "ROW(1, 'S', 19, true, 1, 1, 1, NULL)::priced_item",
    ),
    (
        "0.7.0",
        "price_invoice(ARRAY[billable_item(1, 1, 1, 'S', 0.19, true)], 2)",
        "22023",
        "price_invoice(ARRAY[billable_item(1, 1, 1, 'S', 19, true)], 2)",
    ),
];

#[test]
fn each_program_that_breaks_fails_until_it_takes_its_step() {
    for version in ["0.6.0", "0.7.0"] {
        let files = RECIPES.map(|name| released_in(version, name).unwrap_or_default()).concat();
        let broken = BROKEN.iter().filter(|case| case.0 == version);
        for mut db in [Db::new(), Db::portable()] {
            let clerk = format!("{}_clerk", db.name);
            db.run(&format!(
                "{files} CREATE ROLE {clerk}; GRANT SELECT ON provider_decimals TO {clerk}; GRANT SELECT, UPDATE ON refundable TO {clerk};
                 INSERT INTO refundable VALUES ('S1', 1, '', 3, 20)"
            ));
            broken.clone().for_each(|(_, call, ..)| db.run(&format!("SELECT {call}")));
            let before = db.rows("TABLE refundable");
            let section = section("0.8.0");
            assert_eq!(
                examples::run(section.split("###").next().unwrap(), "sql upgrade", &db, &[]),
                1
            );
            db.run(&step("TO clerk").replace("clerk", &clerk));
            assert_eq!(db.rows("TABLE refundable"), before);

            db.run(&format!("SET ROLE {clerk}"));
            for (_, call, sqlstate, instead) in broken.clone() {
                db.refuses(&format!("{call} => {sqlstate}"));
                db.run(&format!("SELECT {instead}"));
            }
        }
    }
}

/// The table of 0.7.0's manual, with a sale of each of two tenants and a refund.
const OLD_TABLE: &str = "
    CREATE TABLE documents (
        sale uuid NOT NULL, tenant text NOT NULL, currency text NOT NULL, request text NOT NULL, document priced_document NOT NULL,
        issued date NOT NULL DEFAULT '2026-01-01', turn int GENERATED ALWAYS AS ((document).turn) STORED, PRIMARY KEY (sale, turn), UNIQUE (sale, request));
    ALTER TABLE documents ENABLE ROW LEVEL SECURITY; CREATE POLICY own ON documents USING (tenant = current_user);
    CREATE FUNCTION new_request(id uuid, key text) RETURNS priced_document[] RETURN (SELECT array_agg(document) FROM documents WHERE sale = id);
    INSERT INTO documents SELECT md5(tenant)::uuid, tenant, 'eur', 'invoice', price_invoice(ARRAY[billable_item(1, 2, 50, 'S', 19, true)], 2)
    FROM unnest('{shop,other}'::text[]) AS tenant;
    INSERT INTO documents SELECT sale, tenant, currency, 'refund 1', price_refund(ARRAY[document], 5) FROM documents";

#[test]
fn the_steps_carry_the_table_of_0_7_0_over() {
    for db in
        &mut both_editions_with(&(released_in("0.7.0", "invoice_pricing").unwrap() + OLD_TABLE))
    {
        let (mut shop, role) = new_role(db, "shop");
        db.run(&step("DROP FUNCTION new_request"));
        install(db, &manuals_table().replace("CURRENT_USER", &role));
        db.run(&step("FROM old_documents"));
        db.gives("relforcerowsecurity, (SELECT count(*) FROM old_documents) FROM pg_class WHERE relname = 'documents' => t|4");
        shop.run("SET app.tenant = 'shop'");
        let sale = "md5('shop')::uuid::text";
        shop.refuses(&format!(r#"issue({sale}, 'refund 1', '{{"call": "price_refund", "total": 5}}') => 22023 another request"#));
        shop.gives(&format!(
            r#"issued, (document).due FROM documents ORDER BY turn => 2026-01-01|100.00 2026-01-01|-5.00
               it ->> 'due', it ->> 'currency_code' FROM issue({sale}, 'rest', '{{"call": "price_return"}}') AS it => -95.00|EUR"#
        ));
    }
}

#[test]
fn the_steps_replace_what_was_pasted_from_the_manual_of_the_third_release() {
    let pasted = kept("0.3.0-pasted-recipes.sql").unwrap();
    for mut db in [Db::new(), Db::portable()] {
        db.run(&format!(
            "{pasted} INSERT INTO provider_decimals VALUES (' Mollie', 'isk', 1), ('stripe', 'KWD', 2);
             UPDATE provider_decimals SET decimals = 2 WHERE currency = 'MGA';
             CREATE VIEW mine AS SELECT loan_payment(100, 9.4822, 6)"
        ));
        assert_eq!(examples::run(&section("0.4.0"), "sql upgrade", &db, &[]), 1);
        db.gives(
            "* FROM mine => 17.13
             sum(payment) FROM loan_schedule(10000, 6, 12, 860.66, '2024-01-31', 'ACT/365') => 10327.29
             provider_units('mollie', 5, 'ISK'), provider_units('stripe', 5, 'MGA'), provider_units('stripe', 5.12, 'KWD') => 50|500|5120
             provider_units('stripe payout', 5, 'ISK'), provider_step('stripe payout', 'HUF') => 500|1.00",
        );
        db.refuses("loan_payment(100, NULL, 6) => 22023");
        let unfindable = "INSERT INTO provider_decimals VALUES ('Mollie', 'USD', 2)";
        assert_eq!(db.error(unfindable).code().code(), "23514");
    }
}
