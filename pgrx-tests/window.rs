//! The window functions, against their definitions in plain SQL.

use crate::support::{AS_IN_A_RESTORE, DEFINITIONS, Db};

/// Partitions of one row, of a few, and one that spills; mixed signs, ties and NULLs.
fn database() -> Db {
    let mut db = Db::with(DEFINITIONS);
    db.run(
        "CREATE TABLE lines AS
         SELECT n AS id, CASE WHEN n <= 100 THEN -n ELSE n / 7 END AS part, CASE WHEN n % 13 > 0 THEN v END AS v
         FROM samples
         UNION ALL
         SELECT n, CASE WHEN n < 6000 THEN n / 9 ELSE 0 END,
                CASE WHEN n % 17 > 0 THEN floor(random() * 300 - 140)::int * 0.0025 END
         FROM generate_series(2000, 16000) AS n;
         SET work_mem = '64kB'",
    );
    // Some of these sums miss a boundary by a hair, and some partitions are all NULL. Their refusals have tests of their own.
    db.run(AS_IN_A_RESTORE);
    db
}

const WINDOW: &str = "OVER (PARTITION BY part ORDER BY id)";

#[test]
fn the_large_partition_spills() {
    let plan = database().rows(
        "SET work_mem = '64kB';
         EXPLAIN (ANALYZE, BUFFERS) SELECT round_to_total(v, 2, 'floor') OVER () FROM lines WHERE part = 0",
    );
    assert!(plan.join("\n").contains("temp read"), "{plan:#?}");
}

#[test]
fn allocate_rows_is_largest_remainder() {
    let mut db = database();
    db.run(&format!(
        "CREATE TABLE shares AS
         SELECT *, div(abs(total) * 100 * w, whole) AS low, mod(abs(total) * 100 * w, whole) AS rest
         FROM (SELECT *, sum(w) OVER (PARTITION BY part) AS whole, allocate_rows(total, w, 2) {WINDOW} AS got
               FROM (SELECT id, part, abs(v) + (id % 2 * 2 + (part <> 0)::int) AS w, (part - 300) * 1.37 AS total FROM lines) AS l) AS s"
    ));
    db.holds(
        "got::text IS NOT DISTINCT FROM (sign(total) * (low + (rank <= spare)::int) * 0.01)::text",
        "(SELECT *, row_number() OVER (PARTITION BY part ORDER BY rest DESC NULLS LAST, id) AS rank,
                 abs(total) * 100 - sum(low) OVER (PARTITION BY part) AS spare
          FROM shares) AS ranked",
    );
}

#[test]
fn round_to_total_adds_up_with_the_least_error() {
    let mut db = database();
    for mode in ["half_even", "half_ceiling", "toward_zero"] {
        db.run(&format!(
            "DROP TABLE IF EXISTS r;
             CREATE TABLE r AS
             SELECT *, floor(v * 100) * 0.01 AS low, round_to_total(v, 2, '{mode}') {WINDOW} AS got,
                    round_to_total(-v, 2, '{mode}') {WINDOW} AS mirrored,
                    defined_round(sum(v) OVER (PARTITION BY part), 2, '{mode}') AS total
             FROM lines"
        ));
        db.holds(
            "CASE WHEN v IS NULL THEN got IS NULL ELSE abs(got - v) < 0.01 AND scale(got) = 2 END",
            "r",
        );
        db.holds(
            "adds_up AND least_error",
            "(SELECT sum(got) = min(total) AS adds_up, sum(abs(got - v)) = sum(abs(best - v)) AS least_error
              FROM (SELECT *, low + 0.01 * (row_number() OVER (PARTITION BY part ORDER BY v - low DESC) * 0.01
                                            <= total - sum(low) OVER (PARTITION BY part))::int AS best
                    FROM r WHERE v IS NOT NULL) AS ranked
              GROUP BY part) AS partitions",
        );
        if mode != "half_ceiling" {
            db.holds("got IS NOT DISTINCT FROM -mirrored", "r");
        }
    }
}

#[test]
fn round_running_keeps_every_running_total() {
    database().holds(
        "CASE WHEN v IS NULL THEN got IS NULL ELSE given = defined_round(exact, 2, 'half_even') END",
        &format!(
            "(SELECT *, sum(got) {WINDOW} AS given, sum(v) {WINDOW} AS exact
              FROM (SELECT *, round_running(v, 2, 'half_even') {WINDOW} AS got FROM lines) AS r) AS totals"
        ),
    );
}

#[test]
fn edge_cases() {
    let mut db = Db::with("CREATE VIEW three AS SELECT generate_series(1, 3) AS n");
    db.gives(
        "round_to_total(0.4, 0, 'half_even') OVER (ORDER BY n) FROM three => 1 0 0
         round_to_total(-0.6, 0, 'half_even') OVER (ORDER BY n) FROM three => -1 -1 0
         round_to_total(0.4, 0, 'half_even') OVER (ORDER BY n ROWS CURRENT ROW) FROM three => 1 0 0
         round_running(0.4, 0, 'half_even') OVER (ORDER BY n ROWS BETWEEN 1 FOLLOWING AND 2 FOLLOWING) FROM three => 0 1 0
         allocate_rows(round(1.0, n), 1, 1) OVER (ORDER BY n DESC) FROM three => 0.4 0.3 0.3
         allocate_rows(NULL, 1, 2) OVER (), round_to_total(1, NULL, 'floor') OVER (), round_running(1, 2, NULL) OVER () => NULL|NULL|NULL
         allocate_rows(0, NULL, 2) OVER (), allocate_rows(0, 0, 2) OVER () => NULL|0.00
         sum(p) FROM (SELECT allocate_rows(100, random()::numeric, 2) OVER () p FROM generate_series(1, 500)) s => 100.00
         (SELECT max(p) FROM (SELECT allocate_rows(t.n, 1, 1) OVER () p FROM three) s) FROM three t => 0.4 0.7 1.0",
    );
}

#[test]
fn round_running_reads_no_further_than_it_must() {
    let plan = Db::new().plan(
        "SELECT round_running(n * 0.001, 2, 'floor') OVER () FROM (SELECT generate_series(1, 1000000) AS n) s LIMIT 3",
    );
    let source = plan.lines().find(|line| line.contains("ProjectSet")).unwrap();
    assert!(source.contains("rows=3"), "{plan}");
}

#[test]
fn a_total_cannot_vanish_in_a_partition_that_has_no_weight() {
    let mut db = Db::with(
        "CREATE TABLE orders AS VALUES (1, 5.00), (2, 7.00); CREATE TABLE lines AS VALUES (1, 10), (1, NULL);
         CREATE VIEW joined (id, fee, weight) AS SELECT * FROM orders LEFT JOIN lines USING (column1)",
    );
    for call in [
        "allocate_rows(@, weight, 2)",
        "allocate_rows(@, weight, 2, 'last')",
        "allocate_rows_capped(@, weight, NULL, 2)",
    ] {
        let shared = |total, by| format!("{} OVER ({by}) FROM joined", call.replace('@', total));
        let by_order = "PARTITION BY id ORDER BY weight";
        db.refuses(&format!(
            "{} => 22023 weights must not all be null
             {} WHERE weight IS NULL => 22023 weights must not all be null
             {} WHERE weight IS NULL => 22023 weights must not all be null",
            shared("fee", by_order),
            shared("'NaN'", ""),
            shared("nullif(fee, 5)", "ORDER BY id"),
        ));
        for nothing in ["(2 - id) * fee", "nullif(fee, 7)"] {
            db.gives(&format!("{} => 5.00 NULL NULL", shared(nothing, by_order)));
        }
        let restoring = format!(
            "BEGIN; {AS_IN_A_RESTORE}; SELECT {}; ROLLBACK",
            shared("fee", "PARTITION BY id, weight")
        );
        assert_eq!(db.warnings(&restoring).len(), 1);
    }
    db.gives("allocate_rows(5, NULL, NULL) OVER () => NULL");
}
