//! Each declaration in sql/ is the one that its wrapper needs. A mismatch could crash a server.

use std::collections::BTreeSet;
use std::process::Command;

use crate::support::{Db, output_of};

/// A wrapper checks the fields of a composite as it runs, so here they are all `record`.
const DECLARED: &str = "
    CREATE FUNCTION pg_temp.kind(id oid) RETURNS text RETURN (
        SELECT CASE WHEN t.typtype = 'c' THEN 'record' WHEN e.typtype = 'c' THEN 'record[]' ELSE format_type(id, NULL) END
        FROM pg_type t LEFT JOIN pg_type e ON e.oid = t.typelem WHERE t.oid = id);
    SELECT prosrc, format('(%s) RETURNS %s%s %s',
        (SELECT string_agg(concat_ws(' ', proargnames[place], pg_temp.kind(id)), ', ' ORDER BY place)
         FROM unnest(proargtypes::oid[]) WITH ORDINALITY AS args(id, place)),
        CASE WHEN proretset THEN 'SETOF ' END, pg_temp.kind(prorettype),
        CASE WHEN prokind = 'w' THEN 'WINDOW' WHEN proisstrict THEN 'STRICT' ELSE 'CALLED ON NULL INPUT' END),
        proargnames IS NOT NULL
    FROM pg_proc WHERE probin = '$libdir/pg_penny'";

fn without_names(signature: &str) -> String {
    let (args, rest) = signature[1..].split_once(')').unwrap();
    let types: Vec<_> =
        args.split_terminator(", ").map(|arg| arg.split_once(' ').unwrap().1).collect();
    format!("({}){rest}", types.join(", "))
}

/// The symbols whose declarations differ from what their wrappers need.
fn mismatches(db: &mut Db) -> Vec<String> {
    db.run("BEGIN");
    let mut found = Vec::new();
    for row in db.rows(DECLARED) {
        let [symbol, declared, is_named] = row.split('|').collect::<Vec<_>>()[..] else { panic!() };
        let needed = db.text(&format!(
            "CREATE FUNCTION pg_temp.{symbol}() RETURNS text AS '$libdir/pg_penny', '{symbol}_signature' LANGUAGE c;
             SELECT pg_temp.{symbol}()"
        ));
        // Names tell two arguments of one type apart, where the declaration has them.
        if declared != if is_named == "t" { needed.clone() } else { without_names(&needed) } {
            found.push(format!("{symbol} is {declared}, and needs {needed}"));
        }
    }
    db.run("ROLLBACK");
    found
}

#[test]
fn every_declaration_matches_its_wrapper() {
    assert_eq!(mismatches(&mut Db::new()), [""; 0]);
}

#[test]
fn a_wrong_type_order_or_strictness_is_noticed() {
    for change in [
        "proisstrict = false",
        "proargtypes = '1700 1700 20 25'",
        "proargnames = '{divisor,dividend,scale,mode}'",
        "prorettype = 'text'::regtype",
    ] {
        let mut db = Db::with(&format!("UPDATE pg_proc SET {change} WHERE proname = 'round_div'"));
        assert_eq!(mismatches(&mut db).len(), 1, "{change}");
    }
}

#[test]
fn every_wrapper_is_declared() {
    let mut db = Db::new();
    let folder = db.folder("PKGLIBDIR");
    let symbols = output_of(Command::new("nm").args(["-Dj", &format!("{folder}/pg_penny.so")]), "");
    let exported = symbols
        .lines()
        .filter_map(|line| line.strip_prefix("pg_finfo_")?.strip_suffix("_signature"))
        .filter(|&symbol| cfg!(not(has = "assertions")) || symbol != "penny_allocation_probe");
    let declared = db.rows("SELECT prosrc FROM pg_proc WHERE probin = '$libdir/pg_penny'");
    assert_eq!(exported.collect::<BTreeSet<_>>(), declared.iter().map(String::as_str).collect());
}
