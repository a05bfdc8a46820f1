//! Dividing a total into an array. The method itself has property tests in penny-core.

use crate::support::{DEFINITIONS, Db};

#[test]
fn edge_cases() {
    Db::new().gives(
        "allocate(100, '{1,1,1}', 2), allocate(-100, '{1,1,1}', 2) => {33.34,33.33,33.33}|{-33.34,-33.33,-33.33}
         allocate(0, '{0,0}', 2), allocate(0, '{}', 2) => {0.00,0.00}|{}
         allocate(1.500000, '{0.5,1}', 1), allocate(700, '{1,1}', -2) => {0.5,1.0}|{400,300}
         allocate(3, '[0:1]={1,2}', 0) => [0:1]={1,2}
         allocate(3, '[2147483645:2147483646]={1,2}', 0) => [2147483645:2147483646]={1,2}
         allocate(NULL, '{1}', 2), allocate(1, NULL, 2), allocate_evenly(1, NULL, 2) => NULL|NULL|NULL
         allocate_evenly(0.02, 3, 2) => {0.01,0.01,0.00}
         allocate_evenly(2e40 + 1, 2, 0) = ARRAY[1e40 + 1, 1e40] => t",
    );
}

#[test]
fn parts_add_up_from_stored_arrays_of_any_size() {
    let mut db = Db::with(DEFINITIONS);
    db.run(
        "CREATE TABLE cases AS
         SELECT round(sum(v), 2) AS total, array_agg(abs(v) ORDER BY n) AS weights
         FROM samples GROUP BY CASE WHEN n <= 900 THEN -1 ELSE n / 6 END HAVING sum(abs(v)) > 0",
    );
    db.holds(
        "parts = total AND within_a_unit",
        "cases, LATERAL (SELECT sum(w) AS whole FROM unnest(weights) AS w) AS all_weights,
         LATERAL (SELECT sum(p) AS parts, bool_and(abs(p * whole - total * w) < 0.01 * whole) AS within_a_unit
                  FROM unnest(allocate(total, weights, 2), weights) AS pair(p, w)) AS checked",
    );
}
