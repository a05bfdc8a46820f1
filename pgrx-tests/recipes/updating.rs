//! Each recipe's file takes what every release stored to the state of a new install.

use std::collections::BTreeSet;
use std::process::Command;

use super::{RECIPES, both_editions_with, every_version, install, new_role, released, released_in};
use crate::support::{Db, PORTABLE, Server, output_of, recipe, repository};

/// Rows that a user added, changed and deleted, and the user's own objects on the recipes'.
const USES: &str = "
    INSERT INTO provider_decimals VALUES ('mollie', 'ISK', 1), ('mollie', 'KWD', 3);
    INSERT INTO provider_decimals VALUES ('stripe', 'TND', 2) ON CONFLICT (provider, currency) DO UPDATE SET decimals = 2;
    UPDATE provider_decimals SET decimals = 2 WHERE currency = 'MGA';
    DELETE FROM provider_decimals WHERE currency = 'UGX';
    INSERT INTO refundable VALUES ('S', 1, 'net', 3, 30, 1, 10), ('S', 1, 'tax', 3, 6, 1, 2), ('hidden', 1, '', 1, 1, 0, 0);
    ALTER TABLE refundable ENABLE ROW LEVEL SECURITY; CREATE POLICY mine ON refundable USING (sale = 'S');
    CREATE TABLE mine_sales (
        price numeric, payment numeric GENERATED ALWAYS AS (loan_payment(price, 5, 12)) STORED,
        invoice priced_document GENERATED ALWAYS AS (price_invoice(ARRAY[billable_item(1, 3, price, 'S', 19, true)], 2)) STORED);
    CREATE INDEX ON mine_sales (loan_payment(price, 5, 6)); INSERT INTO mine_sales VALUES (100), (19.95);
    CREATE FUNCTION loan_payment(mine int) RETURNS int RETURN mine;
    CREATE VIEW mine AS
    SELECT price, (invoice).due, provider_units('mollie', price, 'KWD'), provider_amount('adyen', price, 'EUR'), loan_payment(7),
           (SELECT sum(interest) FROM loan_schedule(price, 5, 12, 1, '2024-01-31', 'actual/360')), note.net, note.tax
    FROM mine_sales, price_refund(ARRAY[invoice], 5) AS note";

const CONTENTS: &str = "
    TABLE mine ORDER BY price; TABLE refundable ORDER BY part; SELECT payment FROM mine_sales ORDER BY price;
    SELECT provider, currency, decimals FROM provider_decimals
    WHERE currency NOT IN ('BHD', 'JOD', 'KWD', 'OMR') AND provider <> 'stripe payout' ORDER BY 1, 2";

/// The columns, checks, options, policies, comments and definitions of the recipes' objects.
pub const SHAPE: &str = "
    SELECT relname, reloptions, relrowsecurity AND relname <> 'refundable', relhassubclass AND relkind = 'r',
           string_agg(concat_ws(' ', attname, atttypid::regtype, attnotnull, pg_get_expr(adbin, adrelid)), ', ' ORDER BY attnum)
    FROM pg_class JOIN pg_attribute ON attrelid = pg_class.oid AND attnum > 0 LEFT JOIN pg_attrdef ON (adrelid, adnum) = (attrelid, attnum)
    WHERE relnamespace = 'public'::regnamespace AND relname !~ '^mine' GROUP BY 1, 2, 3, 4 ORDER BY 1;
    SELECT conname, pg_get_constraintdef(oid) FROM pg_constraint WHERE connamespace = 'public'::regnamespace ORDER BY 1, 2;
    SELECT policyname, permissive, qual FROM pg_policies WHERE policyname <> 'mine' ORDER BY 1;
    SELECT pg_get_functiondef(oid), proacl, obj_description(oid, 'pg_proc') FROM pg_proc
    WHERE pronamespace = 'public'::regnamespace AND prokind = 'f' AND proargnames IS DISTINCT FROM '{mine}' ORDER BY 1";

fn todays() -> String {
    RECIPES.map(recipe).concat()
}

/// The files of each release since 0.4.0, and then today's. A release that lacked a recipe gets the first that there was.
fn every_release() -> Vec<String> {
    let files = |version| {
        RECIPES
            .map(|name| released_in(version, name).unwrap_or_else(|| every_version(name).remove(0)))
    };
    released("loans")
        .into_iter()
        .map(|(version, _)| files(version).concat())
        .chain([todays()])
        .collect()
}

#[test]
fn each_file_is_its_parts() {
    let db = Db::empty(&Server::main(), "");
    let folder = output_of(Command::new("mktemp").arg("--directory"), "");
    let folder = folder.trim_end();
    output_of(
        db.program("bash").args(["scripts/join-recipes.sh", folder]).current_dir(repository()),
        "",
    );
    for name in RECIPES {
        let joined = std::fs::read_to_string(format!("{folder}/{name}.sql")).unwrap();
        assert!(joined == recipe(name), "run: make recipes");
    }
    std::fs::remove_dir_all(folder).unwrap();
}

#[test]
fn each_function_says_its_version_and_the_callers_settings_stay() {
    let odd = "SET datestyle = 'SQL, DMY'; SET quote_all_identifiers = on; SET search_path = public, penny";
    let settings = "SELECT name, setting FROM pg_settings ORDER BY name";
    for files in [&every_release()[0], ""] {
        for db in &mut both_editions_with(files) {
            let before = db.rows(&format!("BEGIN; {odd}; {settings}"));
            assert_eq!(db.rows(&format!("SAVEPOINT inner_one; {} {settings}", todays())), before);
            db.holds(
                concat!(
                    "obj_description(oid, 'pg_proc') ~ '^pg_penny ",
                    env!("CARGO_PKG_VERSION"),
                    ", recipe [a-z_]+, released as '"
                ),
                "(SELECT oid FROM pg_proc WHERE pronamespace = 'public'::regnamespace) AS own",
            );
        }
    }
}

#[test]
fn rows_views_grants_and_policies_stay_under_an_open_connection() {
    let shapes = both_editions_with(&todays()).map(|mut db| db.rows(SHAPE));
    for files in every_release() {
        for (db, shape) in both_editions_with(&files).iter_mut().zip(&shapes) {
            let (mut reader, clerk) = new_role(db, "clerk");
            db.run(&format!(
                "{USES}; GRANT SELECT, UPDATE ON ALL TABLES IN SCHEMA public TO {clerk}"
            ));
            reader.run("PREPARE mine AS TABLE mine ORDER BY price");
            let (read, indexed) = (
                "EXECUTE mine; SELECT sale FROM refundable",
                "SELECT FROM mine_sales WHERE loan_payment(price, 5, 6) = 1",
            );
            let (contents, answers) = (db.rows(CONTENTS), reader.rows(read));
            reader.run(indexed);

            for _ in 0..2 {
                install(db, &todays());
                assert_eq!(db.rows(CONTENTS), contents);
                assert_eq!(reader.rows(read), answers);
                assert_eq!(&db.rows(SHAPE), shape);
            }
            reader.run("SET enable_seqscan = off");
            assert!(reader.plan(indexed).contains("Index Cond"));

            let mut restored = Db::empty(&db.server, "");
            db.dump_into("", &restored);
            install(&mut restored, &todays());
            assert_eq!(restored.rows(CONTENTS), contents);
            assert_eq!(&restored.rows(SHAPE), shape);

            db.refuses("provider_units('stripe', 5.124, 'KWD') => 22000");
            db.run(&format!("GRANT SELECT, INSERT, UPDATE ON refund_parts TO {clerk}; INSERT INTO mine_sales VALUES (7)"));
            reader.gives("amount FROM book_return('S', '{1}', '{2}', 2, 'rest') => 20.00 4.00");
        }
    }
}

/// They have drifted, have a note with no item, and have a rate that is now refused.
#[test]
fn the_documents_of_0_7_0_open_whole_and_close_at_zero() {
    for db in &mut both_editions_with(&released_in("0.7.0", "invoice_pricing").unwrap()) {
        db.run(
            "CREATE TABLE stored (sale int, document priced_document, turn int GENERATED ALWAYS AS ((document).turn) STORED);
             CREATE VIEW sales AS SELECT sale, array_agg(document) AS so_far FROM stored GROUP BY sale;
             CREATE VIEW figures AS SELECT sale, (document).due, item.* FROM stored LEFT JOIN unnest((document).items) AS item ON true ORDER BY 1, turn, line;
             CREATE TABLE fractions (rate numeric, tax numeric GENERATED ALWAYS AS ((price_invoice(ARRAY[billable_item(1, 1, 100, 'S', rate, false)], 2)).tax) STORED);
             INSERT INTO fractions VALUES (0.19);
             INSERT INTO stored VALUES (1, price_invoice(ARRAY[billable_item(1, 365, 9.99, 'S', 19, true, 365)], 2, prepaid => 5)),
                 (2, price_invoice(ARRAY[billable_item(1, 100, 10, 'S', 10, true), billable_item(2, 0, 0, 'S', 10, true, 1, -40)], 0)),
                 (3, price_invoice(ARRAY[billable_item(1, 100, 0.8562, 'S', 27, false)], 2));
             DO $$ BEGIN FOR n IN 1..30 LOOP
                 INSERT INTO stored SELECT sale, CASE sale WHEN 3 THEN price_refund(so_far, 0.01) ELSE price_return(so_far, '{1}', '{1}') END FROM sales;
             END LOOP; END $$",
        );
        db.gives("sum((document).due), bool_or((document).items = '{}') FROM stored WHERE turn > 0 GROUP BY sale ORDER BY sale => -0.90|f -295|f -0.30|t");
        let figures = db.rows("TABLE figures");
        install(db, &recipe("invoice_pricing"));
        let mut restored = Db::empty(&db.server, "");
        db.dump_into("", &restored);
        for db in [db, &mut restored] {
            assert_eq!(db.rows("TABLE figures"), figures);
            db.gives("tax FROM fractions => 0.19");
            db.holds("document_json(document) -> 'prepaid_back' = 'null'", "stored");
            db.run(
                "INSERT INTO stored SELECT sale, price_reversal(so_far, 2) FROM sales;
                 INSERT INTO stored SELECT sale, price_return(so_far, '{1}', '{21}') FROM sales",
            );
            db.gives("sum((document).due) FROM stored WHERE turn > 0 AND sale = 1 => -1.37");
            db.run("INSERT INTO stored SELECT sale, price_return(so_far) FROM sales");
            db.gives(
                "sum((document).due + (document).prepaid), sum((document).tax) FROM stored GROUP BY sale ORDER BY sale => 0.00|0.00 0|0 0.00|0.00
                 sum((document).prepaid_back) FROM stored => -5.00
                 count(*) FROM (SELECT FROM figures GROUP BY sale, line HAVING sum(net) <> 0) AS open => 0",
            );
        }
    }
}

#[test]
fn the_line_ends_of_windows_are_no_change_of_the_users() {
    for files in every_release() {
        let mut db = Db::with(&files.replace('\n', "\r\n"));
        db.run(&todays());
        db.run(&todays().replace('\n', "\r\n"));
        db.gives("loan_payment(100, 0, 4, 0) => 25");
    }
}

#[test]
fn a_function_that_the_user_changed_stops_the_update_until_they_give_it_up() {
    for (name, function, old, new) in [
        ("loans", "loan_payment(", "'half_up'", "'half_even'"),
        ("providers", "provider_amount(", "'exact'", "'half_even'"),
        ("refunds", "book_return(", "must be positive", "must be above zero"),
        ("invoice_pricing", "_item", "must have a number", "needs a number"),
    ] {
        for installed in every_version(name) {
            let altered = format!(
                "{installed} DO $$ BEGIN EXECUTE (SELECT 'ALTER FUNCTION ' || oid::regprocedure || ' SECURITY DEFINER' FROM pg_proc
                 WHERE pronamespace = 'public'::regnamespace AND strpos(proname || '(', '{function}') > 0 AND prosrc <> '' LIMIT 1); END $$"
            );
            for changed in [installed.replace(old, new), altered] {
                let mut db = Db::with(&changed);
                let (before, error) = (db.rows(SHAPE), db.error(&recipe(name)));
                assert_eq!(error.code().code(), "55000");
                assert!(error.message().contains(function), "{error}");
                assert_eq!(db.rows(SHAPE), before);
                // Each error's hint gives up one function, and the edit is in only a few.
                for _ in 0..5 {
                    let Err(error) = db.try_rows(&recipe(name)) else { break };
                    let hint = error.as_db_error().unwrap().hint().unwrap();
                    db.run(hint[hint.find("COMMENT").unwrap()..].trim_end_matches('.'));
                }
                assert_eq!(db.rows(SHAPE), Db::with(&recipe(name)).rows(SHAPE));
            }
        }
    }
}

#[test]
fn a_file_never_replaces_a_newer_release_or_a_copy_in_another_schema() {
    let newer = recipe("loans").replace(env!("CARGO_PKG_VERSION"), "0.100.0");
    assert!(Db::with(&newer).error(&recipe("loans")).message().contains("is older than"));
    for files in every_release() {
        let mut db = Db::with(&files);
        let before = db.rows(SHAPE.split("SELECT policyname").next().unwrap());
        db.run(&format!(
            "CREATE SCHEMA other; SET search_path = other, public; {} RESET search_path",
            todays()
        ));
        assert_eq!(db.rows(SHAPE.split("SELECT policyname").next().unwrap()), before);
        db.run(&format!(
            "{USES}; COMMIT; TABLE mine; TABLE other.refund_parts; TABLE other.provider_decimals"
        ));
    }
}

/// With only its steps, Stripe would be known again, and would get ISO's decimals for ISK.
#[test]
fn a_provider_that_was_deleted_stays_unknown() {
    for installed in every_version("providers") {
        let mut db = Db::with(&format!(
            "{installed} DELETE FROM provider_decimals WHERE provider = 'stripe'; {}",
            recipe("providers")
        ));
        db.refuses("provider_units('stripe', 500, 'ISK') => 22023\n provider_units('stripe payout', 500, 'ISK') => 22023");
    }
}

#[test]
fn payouts_follow_stripe_and_keep_a_users_own_rows() {
    let (rows, today) = ("TABLE provider_decimals ORDER BY 1, 2", recipe("providers"));
    for file in every_version("providers") {
        assert_eq!(Db::with(&format!("{file} {today}")).rows(rows), Db::with(&today).rows(rows));
        let mut db = Db::with(&format!(
            "{file} UPDATE provider_decimals SET decimals = 0 WHERE (provider, currency) = ('stripe', 'ISK');
             DELETE FROM provider_decimals WHERE (provider, currency) = ('stripe', 'UGX');
             INSERT INTO provider_decimals VALUES ('stripe payout', 'MGA', 1) ON CONFLICT (provider, currency) DO UPDATE SET decimals = 1; {today}"
        ));
        db.gives("provider_units('stripe payout', 5, code) FROM unnest('{ISK,UGX,MGA,HUF,KWD}'::text[]) AS code => 5 5 50 500 5000");
        db.run(&format!(
            "INSERT INTO provider_decimals VALUES ('stripe payout', 'ISK', 2); {today}"
        ));
        db.gives("provider_units('stripe payout', 5, 'ISK') => 500");
    }
}

#[test]
fn no_column_that_a_user_adds_gets_in_the_way() {
    // Every word of the files, the names of their variables and aliases among them.
    let text = recipe("providers") + &recipe("refunds");
    let words = text
        .split(|it: char| !it.is_ascii_lowercase() && it != '_')
        .filter(|word| (1..60).contains(&word.len()));
    let words: BTreeSet<_> =
        words.filter(|word| !["step", "xmin", "ctid"].contains(word)).collect();
    let columns: Vec<_> =
        words.iter().map(|word| format!(r#"ADD IF NOT EXISTS "{word}" int"#)).collect();
    let adding = ["provider_decimals", "refundable", "refund_parts"]
        .map(|table| format!("ALTER TABLE IF EXISTS {table} {};", columns.join(", ")))
        .concat();
    let figures = "
        TABLE mine ORDER BY 1; SELECT provider_step('stripe payout', 'KWD'); SELECT * FROM book_refund('S', 5, 2, 'a');
        SELECT cancel_refund('S', 'a'); SELECT * FROM book_return('S', '{1}', '{1}', 2, 'b')";
    for files in every_release() {
        let mut plain = Db::with(&format!("{files} {USES}; {text}"));
        let mut db = Db::with(&format!("{files} {USES}; {adding} {text} {adding}"));
        assert_eq!(db.rows(figures), plain.rows(figures));
    }
}

/// Taking it over would change what is due, or what is sent.
#[test]
fn an_object_of_the_users_that_has_the_name_of_a_new_one_stops_the_file() {
    for (name, version, own, sqlstate) in [
        ("providers", "0.4.0", "ALTER TABLE provider_decimals ADD step int", "42701"),
        ("refunds", "0.6.0", "CREATE TABLE refund_parts (sale text)", "42P07"),
        ("refunds", "none", "CREATE TABLE refundable (sale text)", "42P07"),
        ("invoice_pricing", "0.7.0", "CREATE TABLE line_tax (name text)", "42710"),
        (
            "loans",
            "none",
            "CREATE FUNCTION loan_payment(principal numeric, percent numeric, months int) RETURNS numeric RETURN 1",
            "55000",
        ),
    ] {
        let mut db = Db::with(&format!("{} {own}", released_in(version, name).unwrap_or_default()));
        assert_eq!(db.error(&recipe(name)).code().code(), sqlstate, "{own}");
    }
}

/// The steps of docs/portable.md, where the file was in a schema of its own.
#[test]
fn they_follow_the_move_to_the_extension() {
    let mut db = Db::empty(&Server::main(), "");
    db.run(&format!("CREATE SCHEMA penny; SET search_path = penny; {PORTABLE}"));
    install(&mut db, &todays());
    db.run(USES);
    let contents = db.rows(CONTENTS);
    db.run("CALL penny.penny_uninstall(); CREATE EXTENSION pg_penny SCHEMA penny");
    assert_eq!(db.rows(CONTENTS), contents);
    install(&mut db, &todays());
}
