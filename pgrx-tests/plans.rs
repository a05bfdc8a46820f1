//! The same rows give the same report, to the character, under every plan.

use crate::support::{AGGREGATES, Db, LEDGER};

const PARALLEL: &str = "SET parallel_setup_cost = 0; SET parallel_tuple_cost = 0;
    SET min_parallel_table_scan_size = 0; SET max_parallel_workers_per_gather = 3;
    SET parallel_leader_participation = off";

/// Checks that `settings` lead to a plan with `evidence` in it, and to the serial plan's rows.
fn check_plan(query: &str, settings: &str, evidence: &[&str]) {
    let mut db = Db::with(LEDGER);
    for call in AGGREGATES {
        let query = query.replace("{call}", call);
        db.run("RESET ALL; SET max_parallel_workers_per_gather = 0; SET enable_hashagg = off");
        let expected = db.rows(&query);
        db.run(&format!("RESET ALL; {settings}"));
        let plan = db.plan(&query);
        assert!(evidence.iter().all(|words| plan.contains(words)), "{plan}");
        assert!(!plan.contains("Workers Launched: 0"), "{plan}");
        let mut rows = db.rows(&query);
        rows.sort_by_key(|row| row.split('|').next().unwrap().parse::<i32>().ok());
        assert!(rows == expected, "{query}");
    }
}

#[test]
fn parallel() {
    let evidence = ["Partial Aggregate", "Workers Launched"];
    check_plan("SELECT {call} FROM ledger", PARALLEL, &evidence);
    // Here all the workers but one, and then all of them, get no rows. The planner cannot tell.
    check_plan("SELECT {call} FROM ledger WHERE (id = 5)::int <> 0", PARALLEL, &evidence);
    check_plan("SELECT {call} FROM ledger WHERE (id < 0)::int <> 0", PARALLEL, &evidence);
    check_plan(
        "SELECT scale + 2, {call} FROM ledger WHERE scale < 9 GROUP BY 1",
        PARALLEL,
        &["Partial", "Workers Launched"],
    );
}

#[test]
fn hashed_and_spilled() {
    let query = "SELECT account, {call} FROM ledger GROUP BY 1";
    check_plan(
        query,
        "SET enable_sort = off; SET work_mem = '64MB'",
        &["HashAggregate", "Batches: 1 "],
    );
    check_plan(
        query,
        "SET enable_sort = off; SET work_mem = '64kB'",
        &["HashAggregate", "Disk Usage"],
    );
}

#[test]
fn windowed() {
    let mut db = Db::with(LEDGER);
    db.run("DELETE FROM ledger WHERE id > 450");
    for call in AGGREGATES {
        for (frame, rows) in [
            ("UNBOUNDED PRECEDING AND CURRENT ROW", "id <= w.id"),
            ("6 PRECEDING AND 2 FOLLOWING", "id BETWEEN w.id - 6 AND w.id + 2"),
            ("2 PRECEDING AND 1 PRECEDING", "id BETWEEN w.id - 2 AND w.id - 1"),
            ("CURRENT ROW AND UNBOUNDED FOLLOWING", "id >= w.id"),
        ] {
            db.holds(
                &format!("id % 3 = 0 OR framed::text = (SELECT {call} FROM ledger WHERE {rows})::text"),
                &format!("(SELECT id, {call} OVER (ORDER BY id ROWS BETWEEN {frame}) AS framed FROM ledger) AS w"),
            );
        }
    }
}

#[test]
fn a_moving_frame_takes_each_row_in_once_and_out_once() {
    let mut db = Db::with("SET track_functions = 'all'");
    for call in [
        "rounding_bias(v, 2)",
        "rounding_bias(v, 2, 'floor')",
        "rounding_step_bias(v, 0.05, 'floor')",
    ] {
        db.run(&format!(
            "CREATE OR REPLACE FUNCTION counted(n int) RETURNS numeric STABLE LANGUAGE plpgsql AS 'BEGIN RETURN n * 0.001; END';
             BEGIN;
             SELECT count(r) FROM (SELECT {} OVER (ROWS 199 PRECEDING) AS r FROM generate_series(1, 1000) n) s",
            call.replace("(v,", "(counted(n),")
        ));
        db.gives("calls FROM pg_stat_xact_user_functions WHERE funcname = 'counted' => 1800");
        db.run("COMMIT; DROP FUNCTION counted");
    }
}

#[test]
fn rolled_up() {
    let mut db = Db::with(LEDGER);
    for call in
        AGGREGATES.iter().filter(|call| !call.contains("compare") && !call.contains("audit"))
    {
        db.run(&format!(
            "DROP TABLE IF EXISTS daily;
             CREATE TABLE daily AS SELECT {call} AS report FROM ledger GROUP BY account"
        ));
        let whole = db.text(&format!("SELECT {call} FROM ledger"));
        assert_eq!(db.text("SELECT rounding_rollup(report) FROM daily"), whole, "{call}");
    }
    // As JSON readers leave it: without trailing zeros.
    db.gives("rounding_rollup('(2,1,1,0,1,1,0,0.005,-0.005,3,3,0)') => (2,1,1,0,1,1,0.000,0.005,-0.005,3.000,3,0)");
}

#[test]
fn a_final_function_leaves_a_shared_state_alone() {
    let mut db = Db::with(LEDGER);
    // Aggregates with the same transition share one state, and each final function reads it.
    db.run(
        "CREATE FUNCTION second_final(state rounding_bias_state) RETURNS text RETURN rounding_bias_final(state)::text;
         CREATE AGGREGATE second(numeric, int)
             (STYPE = rounding_bias_state, INITCOND = '{}', SFUNC = rounding_bias_add, FINALFUNC = second_final)",
    );
    db.holds(
        "one::text = other",
        "(SELECT rounding_bias(huge, 2) one, second(huge, 2) other FROM ledger GROUP BY scale) s",
    );
}
