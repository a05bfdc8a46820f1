//! Inputs that would make an allocation large. With `make test-assertions`, a backend aborts on any
//! allocation that cannot be refused and is larger than what was made sure of. memory.rs has real shortages.

use crate::support::{Db, Server};

#[test]
#[cfg_attr(not(has = "assertions"), ignore = "needs the build of make test-assertions")]
fn an_allocation_that_was_not_made_sure_of_fails_the_assertion() {
    const PIECE: i32 = 64 << 10;
    const HEADROOM: i32 = 4 << 20;
    // The arguments are the checks for headroom, the bytes that can be refused, and those that cannot.
    let allowed = format!(
        "SELECT probe(0, 0, {PIECE}), probe(0, 2 * {HEADROOM}, {PIECE}), probe(1, 0, {HEADROOM})"
    );
    let forbidden = [
        format!("probe(0, 0, {PIECE} + 1)"),
        format!("probe(2, 0, {HEADROOM} + 1)"),
        format!("probe(1, 1, {HEADROOM})"),
        format!("probe(1, 0, 0), probe(0, 0, {PIECE} + 1)"),
    ];
    for (at, calls) in forbidden.iter().enumerate() {
        let mut db =
            Db::on(&Server::start(&format!("asserting_{at}"), &["restart_after_crash = off"]));
        db.run(&format!(
            "CREATE FUNCTION probe(int, int, int) RETURNS bigint AS 'pg_penny', 'penny_allocation_probe' LANGUAGE c STRICT;
             {allowed}"
        ));
        assert!(db.try_rows(&format!("SELECT {calls}")).unwrap_err().code().is_none(), "{calls}");
        let log = db.server.home.join("log");
        assert!(std::fs::read_to_string(&log).unwrap().contains("TRAP: pg_penny cannot refuse"));
        // The sandbox prints every failed assertion that it finds in a log.
        std::fs::remove_file(log).unwrap();
    }
}

/// Each call that reads text, with `@` for the text, and the SQLSTATE with which it refuses.
const PARSERS: [(&str, &str); 22] = [
    ("rounding_mode_in(@::cstring)", "22P02"),
    ("round(1, 2, @::text)", "22P02"),
    ("@::rounding_bias_state", "22P02"),
    ("@::rounding_compare_state", "22P02"),
    ("@::rounding_audit_state", "22P02"),
    ("round_currency(1, @, 'floor')", "22023"),
    ("round_cash(1, @, 'floor')", "22023"),
    ("to_minor_units(1, @, 'floor')", "22023"),
    ("from_minor_units(1, @)", "22023"),
    ("allocate(1, '{1}', 2, @)", "22023"),
    ("allocate_evenly(1, 1, 2, @)", "22023"),
    ("allocate_rows(1, 1, 2, @) OVER ()", "22023"),
    ("allocate_level(1, 1, 1, 'floor', @)", "22023"),
    ("tsql_rule(@, '+', 'int')", "22023"),
    ("tsql_rule('int', @, 'int')", "22023"),
    ("tsql_rule('int', '+', @)", "22023"),
    ("tsql_rule('int', '+', 'decimal(' || @)", "22023"),
    ("tsql_rule(@, 'int')", "22023"),
    ("tsql_rule('sum', @)", "22023"),
    ("rounding_formula(@, 1)", "22023"),
    ("rounding_formula('$1 * ' || @, 1)", "22023"),
    ("rounding_formula('round($1, 2, ' || @, 1)", "22023"),
];

/// What comes first, what is repeated, and what comes last.
const LONG_TEXTS: [[&str; 3]; 17] = [
    ["", "x", ""],
    ["", "9", ""],
    ["", "é", ""],
    ["x", " ", "x"],
    ["", "-_", ""],
    ["", "(", ""],
    ["", "[", ""],
    ["", "$1+", "$1"],
    [r#"{"sums":["#, r#""","#, r#"""]}"#],
    [r#"{"sums":["#, r#""1","#, r#""1"]}"#],
    [r#"{"counts":["#, "0,", "0]}"],
    [r#"{"sums":[""#, "9", r#""]}"#],
    [r#"{"sums":[""#, r"\n", r#""]}"#],
    [r#"{"scale":"#, "9", "}"],
    [r#"{"scale":""#, "\x7f", r#""}"#],
    [r#"{""#, "\x7f", r#"":0}"#],
    [r#"{"decimals":"#, "[", ""],
];

/// The lengths lie just under the longest text of each kind of state, and past them all.
#[test]
fn long_bad_text_gets_its_usual_error_from_every_parser() {
    let mut db = Db::new();
    for [first, repeated, last] in LONG_TEXTS {
        for bytes in [330_000, 660_000, 3_600_000, 5_000_000] {
            let times = bytes / repeated.len();
            let text = format!("('{first}' || repeat('{repeated}', {times}) || '{last}')");
            let calls =
                PARSERS.map(|(call, state)| format!("{} => {state}", call.replace('@', &text)));
            match repeated {
                // A message takes six bytes to show each control character.
                "\x7f" => db.refuses_in_under(600, &calls.join("\n")),
                _ => db.refuses(&calls.join("\n")),
            }
        }
    }
}

#[test]
fn long_bad_bytes_get_their_usual_error_from_every_receive_function() {
    let kinds = ["mode", "bias_state", "compare_state", "audit_state"];
    let mut db = Db::new();
    for (tag, kind) in (0..).zip(kinds) {
        db.run(&format!("CREATE TABLE {kind} (field rounding_{kind})"));
        let empty = match tag {
            0 => 1,
            _ => db.text(&format!("SELECT length(rounding_{kind}_send('{{}}'))")).parse().unwrap(),
        };
        // A state of another width is longer by a multiple of its number of sums, which divides this.
        for extra in [21 * 3_000, 21 * 60_000, 21 * 120_000, 21 * 400_000] {
            let mut field = vec![0x7f; empty + extra];
            field[..empty].fill(0);
            field[0] = tag;
            let error = db.copy_binary_field(kind, &field).unwrap_err();
            assert_eq!(error.code().map(|it| it.code()), Some("22P03"), "{kind} of {extra} bytes");
        }
    }
}

/// The rows fall on both sides of a tie and on both kinds of tie, with either sign, so that every sum is long.
#[test]
fn the_largest_states_and_reports_are_read_and_written() {
    let mut db = Db::with(
        "CREATE TABLE largest AS
         SELECT sign * tenths * 1e130999 AS v FROM unnest('{1,-1}'::int[]) AS sign, unnest('{3,5,7,15}'::int[]) AS tenths
         UNION ALL SELECT (repeat('7', 131060) || '.' || repeat('5', 16383))::numeric",
    );
    for (measure, rest) in [("bias", "-131000"), ("compare", "-131000"), ("audit", "0, -131000")] {
        db.run(&format!(
            "CREATE AGGREGATE state_of_{measure}(numeric, {}int) (STYPE = rounding_{measure}_state, INITCOND = '{{}}', SFUNC = rounding_{measure}_add);
             CREATE TABLE {measure} AS SELECT state_of_{measure}(v, {rest}) AS state FROM largest",
            if measure == "audit" { "numeric, " } else { "" }
        ));
        db.gives(&format!(
            "rounding_{measure}_state_send(state::text::rounding_{measure}_state) = rounding_{measure}_state_send(state) FROM {measure} => t
             pg_column_size(rounding_{measure}_final(rounding_{measure}_combine(state, state))) > 60000 FROM {measure} => t"
        ));
    }
    db.gives("length(rounding_summary(rounding_rollup(report))) > 400000 FROM (SELECT rounding_bias(v, -131000) AS report FROM largest) AS r => t");
}

/// These fit 64 bits, so nothing has checked for headroom by the time that the message is written.
#[test]
fn an_error_may_show_a_long_number_of_few_significant_digits() {
    Db::new().refuses(
        "round_step(1, -9e131071, 'floor') => 22023 -9000000000000000000...00000000000000000000
         tsql_cast(9e131071, 38, 0) => 22003 90000000000000000000...00000000000000000000",
    );
}

#[test]
fn a_statement_may_pass_formulas_to_thousands_of_functions() {
    let mut db = Db::with(
        "DO $$ BEGIN FOR n IN 1..4200 LOOP
             EXECUTE format('CREATE FUNCTION f%s(v numeric) RETURNS numeric LANGUAGE internal AS ''numeric_abs''', n);
         END LOOP; END $$;
         LOAD 'pg_penny'",
    );
    let calls: Vec<_> = (1..=4200).map(|n| format!("f{n}(v * 2)")).collect();
    db.gives(&format!(
        "cardinality(ARRAY[{}]), round_penny(v * 2) FROM generate_series(0.5, 0.5) AS v => 4200|1.00",
        calls.join(", ")
    ));
}
