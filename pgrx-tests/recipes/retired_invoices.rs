//! A user's copy of invoices.sql, of any release, goes on working beside today's files, and the changelog's steps work on it.

use super::changelog::step;
use super::{RECIPES, both_editions_with, install, new_role, released, released_in};
use crate::support::{Db, recipe};

const INVOICES: &str = "
    INSERT INTO invoice_items VALUES ('A', 1, 250, 12.95, 12, -0.5, 's', 19, false), ('A', 2, -1, 4.125, NULL, NULL, 'S', 7, true),
        ('B', 7, 1, 19.95, NULL, NULL, 'S', 19, true), ('C', 1, 3, 0.335, NULL, NULL, 'O', NULL, false);
    INSERT INTO invoice_items SELECT 'n' || n, line, line, n * line * 7919 % 9973 * 0.005, NULL, NULL, 'S', 7 + line % 2 * 12, n % 3 = line % 3
    FROM generate_series(1, 20) AS n, generate_series(1, 9) AS line;
    DO $$ BEGIN
        INSERT INTO invoice_terms VALUES ('B', 3, 5, 0.05);
        -- Only 0.7.0 needs terms for every invoice, and 0.4.0 has none.
        INSERT INTO invoice_terms SELECT DISTINCT invoice, 2 FROM invoice_items WHERE invoice <> 'B' AND to_regproc('penny_stored_invoice') IS NOT NULL;
    EXCEPTION WHEN undefined_table THEN END $$";

const FIGURES: &str = "
    TABLE invoice_totals ORDER BY 1; TABLE invoice_taxes ORDER BY 1, 2, 3; TABLE invoice_item_nets ORDER BY 1, 2; TABLE invoice_items ORDER BY 1, 2";

/// A database of each edition, with a release's invoices.sql and some invoices.
fn copies(version: &str, file: &str) -> [Db; 2] {
    let pricing = released_in(version, "invoice_pricing").unwrap_or_default();
    both_editions_with(&format!("{pricing} {file} {INVOICES}"))
}

#[test]
fn each_releases_copy_gives_its_figures_and_is_copied_into_documents() {
    assert_eq!(released("invoices").len(), 4);
    for (version, file) in released("invoices") {
        for db in &mut copies(version, &file) {
            let figures = db.rows(FIGURES);
            install(db, &RECIPES.map(recipe).concat());
            assert_eq!(db.rows(FIGURES), figures);
            install(db, &step("invoice_documents"));
            assert_eq!(db.rows(FIGURES), figures);
            db.holds(
                "(document).due = due AND (price_return(ARRAY[document])).net = -net",
                "invoice_documents FULL JOIN invoice_totals USING (invoice)",
            );
        }
    }
}

#[test]
fn the_copy_stops_at_an_invoice_whose_figures_would_move_or_that_a_policy_hides() {
    for (version, file) in released("invoices") {
        let changed = match version {
            "0.7.0" => {
                file.replace("billable_item(line, quantity,", "billable_item(line, abs(quantity),")
            }
            _ => file.replace("item.base_quantity", "base_quantity").replace(
                "coalesce(base_quantity, 1)",
                "coalesce(base_quantity, 1) * sign(quantity)",
            ),
        };
        let [mut db, _] = copies(version, &changed);
        install(&mut db, &recipe("invoice_pricing"));
        assert_eq!(
            db.error(&step("invoice_documents")).message(),
            r#"in invoice "A", its figures would move"#
        );
        db.gives("to_regclass('invoice_documents') => NULL");
        db.run("ALTER TABLE invoice_items ENABLE ROW LEVEL SECURITY, FORCE ROW LEVEL SECURITY");
        assert_eq!(db.error(&step("invoice_documents")).code().code(), "42501");
    }
}

#[test]
fn the_changelogs_policy_closes_the_leak() {
    for db in &mut copies("0.7.0", &released_in("0.7.0", "invoices").unwrap()) {
        let (mut tenant, role) = new_role(db, "tenant");
        db.run(&format!(
            "ALTER TABLE invoice_items ENABLE ROW LEVEL SECURITY; CREATE POLICY own ON invoice_items USING (invoice IN ('C', 'new'));
             GRANT SELECT, INSERT, UPDATE ON ALL TABLES IN SCHEMA public TO {role}"
        ));
        tenant.gives("count(*) FROM invoice_terms => 23");
        db.run(&step("with_its_items"));
        tenant.run(
            "UPDATE invoice_terms SET prepaid = 1 WHERE invoice <> 'C';
             INSERT INTO invoice_terms VALUES ('new', 2); INSERT INTO invoice_items VALUES ('new', 1, 1, 10, 1, 0, 'S', 19, false)",
        );
        tenant.gives("invoice, due FROM invoice_terms FULL JOIN invoice_totals USING (invoice) ORDER BY due => C|1.01 new|11.90");
        db.gives("count(*) FROM invoice_terms WHERE prepaid = 1 => 0");
    }
}
