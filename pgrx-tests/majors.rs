//! What only newer majors of PostgreSQL have.

use crate::support::Db;
use crate::support::fusing::{LINES, check_rows, is_fused};

#[test]
#[cfg_attr(not(has = "postgresql_18"), ignore = "needs PostgreSQL 18")]
fn the_loaded_module_has_our_name_and_version() {
    Db::new().gives(concat!(
        "version FROM pg_get_loaded_modules() WHERE module_name = 'pg_penny' => ",
        env!("CARGO_PKG_VERSION")
    ));
}

#[test]
#[cfg_attr(not(has = "postgresql_18"), ignore = "needs PostgreSQL 18")]
fn a_generated_column_must_be_stored() {
    let table = "CREATE TABLE t (v numeric, due numeric GENERATED ALWAYS AS (round_penny(v)))";
    Db::on_both_editions("", |db| {
        assert_eq!(db.error(table).code().code(), "0A000");
        db.run(&table.replace(")))", ")) STORED)"));
    });
}

#[test]
#[cfg_attr(not(has = "postgresql_19"), ignore = "needs PostgreSQL 19")]
fn every_window_function_refuses_ignore_nulls_as_rank_does() {
    let mut db = Db::new();
    let calls = db.rows(
        "SELECT format('%s(%s)', proname, (SELECT string_agg('NULL::' || type::regtype, ', ') FROM unnest(proargtypes) AS type))
         FROM pg_proc WHERE prokind = 'w' AND (pronamespace = 'public'::regnamespace OR proname = 'rank')",
    );
    assert!(calls.len() > 8);
    for call in calls {
        db.run(&format!("SELECT {call} OVER ()"));
        db.refuses(&format!("{call} IGNORE NULLS OVER () => 0A000 IGNORE NULLS"));
    }
}

#[test]
#[cfg_attr(not(has = "postgresql_19"), ignore = "needs PostgreSQL 19")]
fn formulas_are_fused_to_the_same_rows_in_the_plans_of_19() {
    let mut db = Db::with(&format!(
        "{LINES}; ALTER TABLE lines ADD PRIMARY KEY (id);
         CREATE TABLE many AS SELECT lines.* FROM lines, generate_series(1, 100);
         CREATE TABLE shops AS SELECT generate_series(0, 4) AS shop; ANALYZE"
    ));
    let eager = "SELECT shops.shop, rounding_bias(price * rate, 2), sum(round_penny(price / 3))
                 FROM many JOIN shops USING (shop) GROUP BY shops.shop";
    let plan = db.text(&format!("EXPLAIN {eager}"));
    assert!(
        plan.find("Join").or(plan.find("Nested Loop")).unwrap() < plan.find("Partial").unwrap(),
        "{plan}"
    );
    for query in [
        eager,
        "SELECT id, lag(round_penny(price * rate)) IGNORE NULLS OVER (ORDER BY id) FROM lines",
        "INSERT INTO lines TABLE lines ON CONFLICT (id) DO SELECT RETURNING id, round_penny(old.price * new.rate)",
        "SELECT JSON_ARRAY(SELECT round_penny(price / 3) FROM lines ORDER BY id)",
        "SELECT round_penny(price / 3) FROM lines WHERE id NOT IN (SELECT id FROM lines WHERE round_penny(price * rate) > 0.2)",
    ] {
        check_rows(&mut db, query, query);
        assert!(is_fused(&mut db, query), "{query}");
    }
}
