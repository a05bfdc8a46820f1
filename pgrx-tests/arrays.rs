//! Rounding an array to its total. editions.rs holds the portable edition to the same results.

use crate::support::{AS_IN_A_RESTORE, DEFINITIONS, Db};

#[test]
fn elements_get_what_rows_would() {
    let mut db = Db::with(DEFINITIONS);
    // Some of these sums miss a boundary by a hair, and the setting lets their figures be compared too.
    db.run(AS_IN_A_RESTORE);
    db.run(
        "CREATE VIEW lines AS
         SELECT n, n / 9 AS part, mode, nullif(v, 0) AS v, nullif(n % 7 - 3, 0) * 1.5 AS d FROM samples, modes",
    );
    for (rows, array) in [
        ("round_to_total(v, 2, mode)", "round_array_to_total(array_agg(v ORDER BY n), 2, mode)"),
        (
            "round_div_to_total(v, d, 1, mode)",
            "round_div_array_to_total(array_agg(v ORDER BY n), array_agg(d ORDER BY n), 1, mode)",
        ),
    ] {
        db.holds(
            "by_row::text = by_array::text",
            &format!(
                "(SELECT array_agg(got ORDER BY n) AS by_row, {array} AS by_array
                  FROM (SELECT *, {rows} OVER (PARTITION BY part, mode ORDER BY n) AS got FROM lines) AS l
                  GROUP BY part, mode) AS parts"
            ),
        );
    }
}

#[test]
fn subscripts_nulls_and_refusals() {
    Db::on_both_editions("", |db| {
        db.gives(
            "round_array_to_total('[0:2]={0.5,NULL,0.5}', 0, 'floor') => [0:2]={1,NULL,0}
             round_array_to_total('{}', 2, 'exact'), round_array_to_total('{NULL}', 2, 'exact') => {}|{NULL}
             round_div_array_to_total('[5:7]={1,1,NULL}', '{2,2,0}', 0, 'exact') => [5:7]={1,0,NULL}
             round_div_array_to_total('{105.80,1410.40}', '{120,120}', 2, 'half_up') => {0.88,11.76}
             round_div_array_to_total('{1,1,1}', '{2,3,6}', 0, 'floor') => {1,0,0}",
        );
        db.refuses(
            "round_array_to_total('{{1},{2}}', 0, 'floor') => 22023 one-dimensional
             round_array_to_total('{1,NaN}', 0, 'floor') => 22023 finite
             round_array_to_total('{0.5}', 0, 'exact') => 22000
             round_array_to_total(array_fill(1, '{1000001}'), 0, 'floor') => 54000
             round_array_to_total(1e200 || array_fill(NULL::numeric, '{500000}'), 0, 'floor') => 54000
             round_div_array_to_total('{1,2}', '{1}', 0, 'floor') => 22023 as many
             round_div_array_to_total('{1}', '{0}', 0, 'floor') => 22012",
        );
    });
}
