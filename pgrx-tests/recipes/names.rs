//! A recipe finds the same objects for every caller.

use super::{RECIPES, every_version, new_role};
use crate::support::{Db, PORTABLE, Server, recipe};

const ROWS: &str = "INSERT INTO refundable VALUES ('A', 1, '', 1, 10); ALTER TABLE refundable ENABLE ROW LEVEL SECURITY;
                    CREATE POLICY every_row ON refundable USING (true)";

const CALLS: &str = "
    public.provider_units('stripe', 500, 'ISK'), public.provider_step('stripe', 'KWD') => 50000|0.010
    public.loan_payment(100, 0, 4), sum(payment) FROM public.loan_schedule(100, 0, 4, 25, '2024-01-01', '30/360') => 25.00|100.00
    sum(amount) FROM public.book_refund('A', 1, 2, current_setting('application_name')) => 1.00
    due FROM public.price_refund(ARRAY[public.price_sale(public.spread_discount(ARRAY[public.sale_item(1, 1, 10, false)], 1, 2), ARRAY[public.line_tax('a', 5)], 2, 'invoice', 'floor')], 1) => -1.00
    price, public.document_json(it) ->> 'due' FROM public.price_request(NULL, 'k', '{\"call\": \"price_invoice\", \"currency\": \"EUR\", \"items\": [{\"line\": 1, \"quantity\": 1, \"price\": 10, \"category\": \"S\", \"rate\": 19, \"includes_tax\": false}]}') AS it, public.einvoice_lines(it) => 10|11.90
    due FROM public.price_refund(ARRAY[public.price_invoice(ARRAY[public.billable_item(1, 1, 10, 'S', 19, false)], 2)], 1) => -1.00";

/// Empty twins of the recipes' tables and types, and a function that would be a closer match than pg_penny's.
fn look_alikes(schema: &str) -> String {
    let tables = ["provider_decimals", "refundable", "refund_parts", "penny_sale_rows"]
        .map(|table| format!("CREATE TABLE {schema}.{table} (LIKE public.{table});"));
    format!(
        "{} CREATE TYPE {schema}.priced_item AS (); CREATE TYPE {schema}.penny_open_line AS ();
         CREATE FUNCTION {schema}.round_div(numeric, int, int, text) RETURNS numeric RETURN 0",
        tables.concat()
    )
}

#[test]
fn neither_a_callers_own_schema_nor_its_temporary_tables_take_the_place_of_anything() {
    let updated = RECIPES.map(|name| every_version(name).remove(0) + &recipe(name)).concat();
    for files in [RECIPES.map(recipe).concat(), updated] {
        for edition in ["CREATE EXTENSION pg_penny;", PORTABLE] {
            let mut db = Db::empty(&Server::main(), "");
            db.become_owner();
            let path = r#""$user", public, penny"#;
            db.run(&format!("CREATE SCHEMA penny; SET search_path = penny; {edition} SET search_path = {path}; {files} {ROWS}"));
            assert_eq!(db.text("SHOW search_path"), path);
            db.holds(
                "'search_path=public, penny, pg_temp' = ANY (proconfig) OR prosqlbody IS NOT NULL OR proname ~ '^penny_' AND provolatile = 'i'",
                "(SELECT * FROM pg_proc WHERE pronamespace = 'public'::regnamespace) AS own",
            );

            let (mut caller, role) = new_role(&db, "caller");
            db.run(&format!("GRANT ALL ON ALL TABLES IN SCHEMA public TO {role}; RESET ROLE; CREATE SCHEMA AUTHORIZATION {role}"));
            caller.run(&format!("{}; {}", look_alikes(&role), look_alikes("pg_temp")));
            for (number, path) in [path, "''", "pg_temp, public"].into_iter().enumerate() {
                caller.run(&format!(
                    "SET search_path = {path}; SET application_name = 'key {number}'"
                ));
                caller.gives(CALLS);
            }
            db.gives("refunded FROM public.refundable => 3.00");
        }
    }
}

#[test]
fn running_a_file_again_mends_its_path_after_a_rename() {
    let (mut db, file) = (Db::empty(&Server::main(), ""), recipe("loans"));
    db.run(&format!(r#"CREATE SCHEMA penny; CREATE EXTENSION pg_penny SCHEMA penny; CREATE SCHEMA "Odd, Name"; SET search_path = "Odd, Name", penny; {file}"#));
    let (mut clerk, _) = new_role(&db, "clerk");
    db.run(r#"GRANT USAGE ON SCHEMA "Odd, Name" TO PUBLIC; ALTER SCHEMA penny RENAME TO renamed"#);
    let call = r#""Odd, Name".loan_payment(100, 0, 4)"#;
    clerk.refuses(&format!("{call} => 42883 function round_div"));
    db.run(&format!(r#"SET search_path = "Odd, Name", renamed; {file}"#));
    clerk.gives(&format!("{call} => 25.00"));
    db.run(&format!("REVOKE USAGE ON SCHEMA renamed FROM {}_clerk", db.name));
    clerk.refuses(&format!("{call} => 42883 function round_div"));
}
