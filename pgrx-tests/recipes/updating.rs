//! Running the newer file is the update. What a recipe needs of its schema is here too.

use super::{both_editions_with, install, released};
use crate::support::{Db, PORTABLE, Server, examples, recipe};

const NAMES: [&str; 3] = ["providers", "invoices", "loans"];

/// Rows that a user added, changed and deleted, and the user's own objects on the recipes'.
const USES: &str = "
    INSERT INTO provider_decimals VALUES ('mollie', 'ISK', 1), ('mollie', 'KWD', 3);
    INSERT INTO provider_decimals VALUES ('stripe', 'TND', 2) ON CONFLICT (provider, currency) DO UPDATE SET decimals = 2;
    UPDATE provider_decimals SET decimals = 2 WHERE currency = 'MGA';
    DELETE FROM provider_decimals WHERE currency = 'UGX';
    INSERT INTO invoice_items VALUES ('A', 1, 250, 12.95, 12, -0.5, 's', 19, false), ('A', 2, -1, 4.125, NULL, NULL, 'S', 7, true),
        ('B', 7, 1, 19.95, NULL, NULL, 'S', 19, true), ('C', 1, 3, 0.335, NULL, NULL, 'O', NULL, false);
    CREATE VIEW mine AS
    SELECT totals.*, provider_units('mollie', due, 'KWD'), provider_amount('adyen', due, 'EUR'), loan_payment(due, 5, 12),
           (SELECT array_agg(taxes ORDER BY rate) FROM invoice_taxes AS taxes WHERE taxes.invoice = totals.invoice) AS taxes,
           (SELECT array_agg(net ORDER BY line) FROM invoice_item_nets AS nets WHERE nets.invoice = totals.invoice) AS nets,
           (SELECT sum(interest) FROM loan_schedule(due, 5, 12, 1, '2024-01-31', 'actual/360'))
    FROM invoice_totals AS totals;
    CREATE INDEX ON invoice_items (invoice_category(category))";

const CONTENTS: &str = "
    TABLE mine ORDER BY invoice; TABLE invoice_items ORDER BY invoice, line;
    SELECT provider, currency, decimals FROM provider_decimals WHERE currency NOT IN ('BHD', 'JOD', 'KWD', 'OMR') ORDER BY 1, 2";

/// The columns, checks and definitions of the recipes' objects.
const SHAPE: &str = "
    SELECT table_name, string_agg(concat_ws(' ', column_name, data_type, column_default, is_nullable), ', ' ORDER BY ordinal_position)
    FROM information_schema.columns WHERE table_schema = 'public' AND table_name <> 'mine' GROUP BY 1 ORDER BY 1;
    SELECT conname, pg_get_constraintdef(oid) FROM pg_constraint WHERE connamespace = 'public'::regnamespace ORDER BY 1, 2;
    SELECT viewname, definition FROM pg_views WHERE schemaname = 'public' AND viewname <> 'mine' ORDER BY 1;
    SELECT pg_get_functiondef(oid) FROM pg_proc WHERE pronamespace = 'public'::regnamespace ORDER BY 1";

/// What a release promises: its functions' arguments and results, and its views' columns.
const PROMISED: &str = "
    SELECT proname, pg_get_function_arguments(oid), pg_get_function_result(oid) FROM pg_proc
    WHERE pronamespace = 'public'::regnamespace;
    SELECT table_name, string_agg(column_name || ' ' || data_type, ', ' ORDER BY ordinal_position)
    FROM information_schema.columns JOIN information_schema.views USING (table_schema, table_name)
    WHERE table_schema = 'public' AND table_name !~ '^penny_' GROUP BY 1";

fn newest() -> String {
    NAMES.map(recipe).concat()
}

/// The three files of each release, and then today's.
fn every_release() -> Vec<String> {
    let files = NAMES.map(released);
    assert!(!files[0].is_empty());
    let of_release = |at: usize| files.iter().map(|each| each[at].as_str()).collect();
    (0..files[0].len()).map(of_release).chain([newest()]).collect()
}

#[test]
fn rows_views_and_grants_stay_under_an_open_connection() {
    let shapes = both_editions_with(&newest()).map(|mut db| db.rows(SHAPE));
    for files in every_release() {
        for (db, shape) in both_editions_with(&files).iter_mut().zip(&shapes) {
            let clerk = format!("{}_clerk", db.name);
            let mut reader = Db::connect(&db.server, &db.name);
            reader.run(&format!("CREATE ROLE {clerk}; SET ROLE {clerk}"));
            db.run(&format!(
                "{USES}; GRANT USAGE ON SCHEMA penny TO {clerk};
                 GRANT SELECT ON mine, invoice_totals, provider_decimals TO {clerk}"
            ));
            reader.run("PREPARE mine AS TABLE mine ORDER BY invoice; PREPARE totals AS TABLE invoice_totals ORDER BY invoice");
            let read = "EXECUTE mine; EXECUTE totals";
            let (contents, promised, answers) =
                (db.rows(CONTENTS), db.rows(PROMISED), reader.rows(read));

            for _ in 0..2 {
                install(db, &newest());
                assert_eq!(db.rows(CONTENTS), contents);
                assert_eq!(reader.rows(read), answers);
                assert_eq!(&db.rows(SHAPE), shape);
            }
            let offered = db.rows(PROMISED);
            assert!(promised.iter().all(|line| offered.contains(line)));

            let mut restored = Db::empty(&db.server, "");
            db.dump_into("", &restored);
            assert_eq!(restored.rows(CONTENTS), contents);

            db.refuses("provider_units('stripe', 5.124, 'KWD') => 22000");
            db.run("INSERT INTO invoice_terms VALUES ('D', 3); INSERT INTO invoice_items VALUES ('D', 1, 0, 0, 1, 0.125, 'Z', 0)");
            install(db, &newest());
            reader.gives("due FROM invoice_totals WHERE invoice = 'D' => 0.125");
        }
    }
}

/// With only its steps, Stripe would be known again, and would get ISO's decimals for ISK.
#[test]
fn a_provider_that_was_deleted_stays_unknown() {
    for files in every_release() {
        let mut db = Db::with(&files);
        db.run(&format!("DELETE FROM provider_decimals WHERE provider = 'stripe'; {}", newest()));
        db.refuses("provider_units('stripe', 500, 'ISK') => 22023");
    }
}

/// What docs/recipes.md says of a copy that was changed.
#[test]
fn a_users_changes_stay_in_tables_and_are_lost_in_views_and_functions() {
    let mut db = Db::with(&newest().replace("'half_up'", "'half_even'"));
    db.run(
        "ALTER TABLE invoice_items ADD note text CHECK (note <> ''); ALTER VIEW invoice_totals SET (security_invoker);
         ALTER FUNCTION provider_amount SECURITY DEFINER; INSERT INTO invoice_items VALUES ('A', 1, 1, 0.125, 1, 0, 'Z', 0, false, 'kept')",
    );
    let changes = "due, note, (SELECT reloptions FROM pg_class WHERE relname = 'invoice_totals'),
                   (SELECT prosecdef FROM pg_proc WHERE proname = 'provider_amount') FROM invoice_totals JOIN invoice_items USING (invoice)";
    assert_eq!(db.text(&format!("SELECT {changes}")), "0.12|kept|{security_invoker=true}|t");
    db.run(&newest());
    assert_eq!(db.text(&format!("SELECT {changes}")), "0.13|kept|NULL|f");

    let wider = recipe("invoices").replace("AS rounding, due", "AS rounding, due, prepaid");
    assert!(Db::with(&wider).error(&newest()).message().contains("cannot drop columns from view"));
}

#[test]
fn a_policy_limits_the_invoice_views_once_the_helpers_run_as_the_caller_too() {
    let secured = examples::containing("recipes.md", "security_invoker")
        .replace("\\i sql/recipes/invoices.sql", &recipe("invoices"));
    for db in &mut both_editions_with(&recipe("invoices")) {
        let clerk = format!("{}_clerk", db.name);
        let mut reader = Db::connect(&db.server, &db.name);
        reader.run(&format!("CREATE ROLE {clerk}; SET ROLE {clerk}"));
        db.run(&format!(
            "INSERT INTO invoice_items VALUES ('mine', 1, 1, 1234, 1, 0, 'S', 10), ('theirs', 1, 1, 5, 1, 0, 'S', 10);
             INSERT INTO invoice_terms VALUES ('mine', 0);
             ALTER TABLE invoice_items ENABLE ROW LEVEL SECURITY; CREATE POLICY own ON invoice_items USING (invoice = 'mine');
             GRANT USAGE ON SCHEMA penny TO {clerk}; GRANT SELECT ON ALL TABLES IN SCHEMA public TO {clerk};
             ALTER VIEW invoice_totals SET (security_invoker)"
        ));
        reader.gives("invoice FROM invoice_totals ORDER BY 1 => mine theirs");

        install(db, &secured);
        reader.gives(
            "invoice, due FROM invoice_totals => mine|1357
             invoice, tax FROM invoice_taxes => mine|123
             invoice, net FROM invoice_item_nets => mine|1234
             count(*) FROM pg_class WHERE relkind = 'v' AND relnamespace = 'public'::regnamespace AND reloptions IS NULL => 0",
        );
    }
}

#[test]
fn the_manuals_statements_replace_what_was_pasted_from_its_third_release() {
    let pasted = crate::upgrade::kept("0.3.0-pasted-recipes.sql").unwrap();
    for mut db in [Db::new(), Db::portable()] {
        db.run(&format!(
            "{pasted} INSERT INTO provider_decimals VALUES (' Mollie', 'isk', 1), ('stripe', 'KWD', 2);
             UPDATE provider_decimals SET decimals = 2 WHERE currency = 'MGA';
             CREATE VIEW mine AS SELECT loan_payment(100, 9.4822, 6)"
        ));
        // The wrong figures that the page lists.
        db.gives(
            "count(interest) FROM loan_schedule(100, 5, 3, 34, '2024-01-01', 'actual/360') => 0
             count(*) FROM loan_schedule(100, 5, NULL, 34, '2024-01-01', '30/360') => 0",
        );
        assert_eq!(examples::run(&examples::page("upgrading.md"), "sql upgrade", &db, &[]), 2);
        db.gives(
            "* FROM mine => 17.13
             sum(payment) FROM loan_schedule(10000, 6, 12, 860.66, '2024-01-31', 'ACT/365') => 10327.29
             provider_units('mollie', 5, 'ISK'), provider_units('stripe', 5, 'MGA'), provider_units('stripe', 5.12, 'KWD') => 50|500|5120",
        );
        db.refuses("loan_payment(100, NULL, 6) => 22023");
        let unfindable = "INSERT INTO provider_decimals VALUES ('Mollie', 'USD', 2)";
        assert_eq!(db.error(unfindable).code().code(), "23514");
    }
}

#[test]
fn a_caller_needs_usage_on_the_schema_of_the_edition() {
    for db in &mut both_editions_with(&recipe("loans")) {
        let name = db.name.clone();
        db.run(&format!("RESET ROLE; CREATE ROLE {name}_clerk; SET ROLE {name}_clerk"));
        db.refuses("loan_payment(100, 0, 4) => 42883 function round_div");
        db.run(&format!(
            "RESET ROLE; GRANT USAGE ON SCHEMA penny TO {name}_clerk; SET ROLE {name}_clerk"
        ));
        db.gives("loan_payment(100, 0, 4) => 25.00");

        db.run("RESET ROLE; ALTER SCHEMA penny RENAME TO renamed");
        db.refuses("loan_payment(100, 0, 4) => 42883 function round_div");
        db.run(&format!("SET search_path = public, renamed; {}", recipe("loans")));
        db.gives("loan_payment(100, 0, 4) => 25.00");
    }
}

/// The steps of docs/portable.md, where the file was in a schema of its own.
#[test]
fn they_follow_the_move_to_the_extension() {
    let mut db = Db::empty(&Server::main(), "");
    db.run(&format!("CREATE SCHEMA penny; SET search_path = penny; {PORTABLE}"));
    install(&mut db, &newest());
    db.run(USES);
    let contents = db.rows(CONTENTS);
    let mine = db.text("SELECT pg_get_viewdef('mine')");

    assert_eq!(db.error("CALL penny.penny_uninstall()").code().code(), "2BP01");
    db.run("DROP VIEW penny_invoice_amounts CASCADE; CALL penny.penny_uninstall(); CREATE EXTENSION pg_penny SCHEMA penny");
    install(&mut db, &recipe("invoices"));
    db.run(&format!("CREATE VIEW mine AS {mine}"));
    assert_eq!(db.rows(CONTENTS), contents);
}
