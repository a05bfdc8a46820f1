//! The two editions, side by side on the same seeded inputs: the same text, or the same SQLSTATE.

use fastrand::Rng;

use crate::support::{
    AS_IN_A_RESTORE, DEFINITIONS, Db, LEDGER, OUTCOME, PORTABLE, Server, pick, repository,
};

/// The extension in `public`, and the portable edition in `portable`, which had to come first.
fn database(options: &str) -> Db {
    let mut db = Db::empty(&Server::main(), options);
    db.run(&format!(
        "CREATE SCHEMA portable; SET search_path = portable; {PORTABLE}
         RESET search_path; CREATE EXTENSION pg_penny; {OUTCOME}"
    ));
    db
}

/// Runs each call, in which `@` stands for the schema, and returns the SQLSTATEs that it met.
fn compare(db: &mut Db, calls: &[String]) -> String {
    db.same_outcomes(calls, ["public", "portable"]);
    db.text(
        "SELECT DISTINCT ours FROM compared
         WHERE ours ~ '^(ERROR|2200[34]|22012|22023|22P02|54000|42[0-9P]{3}|XX000)$' ORDER BY 1",
    )
}

fn argument(rng: &mut Rng, kind: char) -> String {
    let value = match kind {
        _ if rng.u8(..40) == 0 => "NULL".to_owned(),
        'n' => match rng.u8(..10) {
            0 => pick(
                rng,
                "'NaN'|'Infinity'|'-Infinity'|0|0.000|1e-1100|-5e-16383|1e1100|9223372036854775807.5",
            ),
            1 => format!("{}{}e-{}", rng.i128(..), rng.u64(..), rng.u8(..60)),
            2..=4 => pick(rng, "0.05|0.25|2|3|-8|0.4|1000|0.010|-1"),
            _ => format!(
                "{}{}e-{}",
                rng.i32(-999..999),
                pick(rng, "5|5|50|499|501|995|0|"),
                rng.u8(..6)
            ),
        },
        's' if rng.u8(..12) == 0 => {
            pick(rng, "-2147483648|2147483647|-131073|-131072|16383|16384|40|-40|1000")
        }
        's' => rng.i32(-2..6).to_string(),
        'c' => pick(rng, "-1|0|1|2|3|7|18|38|39|1000001"),
        'm' if rng.u8(..20) == 0 => pick(rng, "'up'|'nearest'"),
        'm' => pick(
            rng,
            "'half_even'|'half_odd'|'half_up'|'HALF_DOWN'|'half_ceiling'|'halfFloor'|'expand'|'toward_zero'|'ceiling'|'floor'|'exact'",
        ),
        'r' => pick(
            rng,
            "'largest_remainder'|'first'|'Last'|' largest weight'|'allToFirst'|'all_to_last'|'half'",
        ),
        'o' => pick(rng, "'first'|'last'|' LAST'|'fi_rst'|'middle'"),
        'u' => pick(
            rng,
            "'USD'|'jpy'|' KWD\u{a0}'|'CLF'|'CHF'|'CLP'|'HUF'|'036'|'0048'|'ITL'|'XAU'|'000'|'US'|''|'1840'",
        ),
        'b' => pick(rng, "0|-1|12345|9223372036854775807"),
        'w' => format!(
            "ARRAY[{}]",
            (0..rng.u8(1..7)).map(|_| pick(rng, "0|1|1|2|0.5|3")).collect::<Vec<_>>().join(", ")
        ),
        'q' => format!("ARRAY[{}]", [(); 3].map(|()| argument(rng, 'n')).join(", ")),
        _ if rng.u8(..10) == 0 => {
            pick(rng, "'{}'|'{0,0}'|'{1,-1}'|'{{1,2},{3,4}}'|'[-3:-1]={1,1,1}'|'{1,1,-1,1,-1,1,1}'")
        }
        _ => format!(
            "ARRAY[{}]",
            (0..rng.u8(1..6)).map(|_| argument(rng, 'n')).collect::<Vec<_>>().join(", ")
        ),
    };
    let sql_type = match kind {
        'n' => "numeric",
        's' | 'c' => "int",
        'b' => "bigint",
        'm' | 'r' | 'o' | 'u' => "text",
        _ => "numeric[]",
    };
    format!("({value})::{sql_type}")
}

#[test]
fn calls_agree_on_constants_and_on_columns() {
    let (mut rng, mut calls) = (Rng::with_seed(13), Vec::new());
    for (function, kinds) in [
        ("round", "nsm"),
        ("round_penny", "nm"),
        ("round_penny", "n"),
        ("round_step", "nnm"),
        ("round_div", "nnsm"),
        ("tsql_round", "nsc"),
        ("tsql_round", "ns"),
        ("tsql_cast", "ncs"),
        ("tsql_cast", "n"),
        ("bankersround", "n"),
        ("rounding_bias", "ns"),
        ("rounding_bias", "nsm"),
        ("allocate", "nas"),
        ("allocate_evenly", "ncs"),
        ("allocate", "nasr"),
        ("allocate", "nwsr"),
        ("allocate_evenly", "ncsr"),
        ("allocate_level", "ncnm"),
        ("allocate_level", "ncnmo"),
        ("round_currency", "num"),
        ("round_cash", "num"),
        ("to_minor_units", "num"),
        ("from_minor_units", "bu"),
        ("round_array_to_total", "asm"),
        ("round_div_array_to_total", "qqsm"),
        ("round_div_array_to_total", "aasm"),
    ] {
        for _ in 0..150 * kinds.len() {
            let values: Vec<_> = kinds.chars().map(|kind| argument(&mut rng, kind)).collect();
            // A cast of a bad mode may or may not be reached before a NULL ends the call.
            let has = |words: &[&str]| {
                values.iter().any(|value| words.iter().any(|word| value.starts_with(word)))
            };
            if has(&["(NULL"]) && has(&["('up')", "('nearest')"]) {
                continue;
            }
            // The planner folds what is constant, so each mix of constants is another path.
            let args: Vec<_> = (0..values.len())
                .map(|at| if rng.bool() { format!("column{}", at + 1) } else { values[at].clone() })
                .collect();
            let (args, values) = (args.join(", "), values.join(", "));
            calls
                .push(format!("SELECT @{function}({args}) FROM (VALUES ({values}) OFFSET 0) AS t"));
        }
    }
    calls.push(
        "SELECT @round_currency(9.99, c, 'exact') FROM (SELECT 'EUR' OFFSET 0) AS t (c)".to_owned(),
    );
    for scale in ["2147483647", "-2147483648", "1001", "999"] {
        for nothing in ["{NULL}", "{}"] {
            calls.push(format!("@round_array_to_total('{nothing}', {scale}, 'floor')"));
            calls.push(format!(
                "@round_div_array_to_total('{nothing}', '{nothing}', {scale}, 'floor')"
            ));
        }
    }
    assert_eq!(compare(&mut database(""), &calls), "22003 22004 22012 22023 22P02 54000 ERROR");
}

/// Every word and qualifier that the extension's reader of names has in quotes, and some it lacks.
fn words() -> Vec<String> {
    let source =
        std::fs::read_to_string(repository().join("penny-core/src/rule/spelling.rs")).unwrap();
    let quoted = source.split('"').skip(1).step_by(2);
    let words = quoted.map(|word| word.replace(r"\u{2019}", "’").replace(r"\\", r"\"));
    words.chain(["", "half", "away_from_zero", "swift.", "é"].map(str::to_owned)).collect()
}

#[test]
fn every_spelling_of_a_mode_agrees() {
    let (mut rng, words) = (Rng::with_seed(14), words());
    let is_qualifier =
        |word: &&String| word.ends_with(['.', ':']) || ["", "php"].contains(&word.as_str());
    assert!(words.len() > 60);
    for (encoding, spaces) in [
        (
            "UTF8",
            " |\t\r\n|\u{b}|\u{a0}|\u{85}|\u{1680}|\u{2003}|\u{2028}|\u{202f}|\u{205f}|\u{3000}|\u{200b}",
        ),
        ("WIN1252", " |\u{a0}"),
        ("SQL_ASCII", "\u{a0}"),
    ] {
        let mut calls = Vec::new();
        for (qualifier, word) in words
            .iter()
            .filter(is_qualifier)
            .flat_map(|qualifier| words.iter().map(move |word| (qualifier, word)))
        {
            let plain = format!("{qualifier}{}{word}", pick(&mut rng, "||ROUND_"));
            let mut typed = pick(&mut rng, spaces);
            for letter in plain.chars() {
                typed.push(if rng.bool() { letter.to_ascii_uppercase() } else { letter });
                typed += &pick(&mut rng, "||||||||_|-| ");
            }
            let padded = format!("{plain:_<0$}", rng.usize(199..=201));
            for name in [plain, typed + &pick(&mut rng, spaces), padded] {
                // These six tell every mode from every other.
                calls.push(format!("SELECT array_agg(@round(v, 0, $${name}$$)) FROM unnest('{{2.5,3.5,-2.5,2.1,-2.1,2.9}}'::numeric[]) v"));
            }
        }
        assert_eq!(
            compare(&mut database(&format!("ENCODING '{encoding}'")), &calls),
            "22P02 ERROR"
        );
    }
}

#[test]
fn whole_tables_agree() {
    let mut db = database("");
    // Some of these sums miss a boundary by a hair, and the setting lets their figures be compared too.
    db.run(&format!("{DEFINITIONS}; {LEDGER}; {AS_IN_A_RESTORE}"));
    let queries = [
        "array_agg(@round(v, n % 9 - 2, mode::text) ORDER BY n, mode) FROM samples, modes",
        "array_agg(@round_step(v, step, mode::text) ORDER BY id) FROM ledger",
        "array_agg(@round_div(huge, step, scale, mode::text) ORDER BY id) FROM ledger",
        "@rounding_bias(v, 2) FROM ledger",
        "@rounding_bias(huge, scale, mode::text) FROM ledger",
        "@rounding_bias(v, n % 9 - 2, 'half_odd') FROM samples",
        "@rounding_bias(v, 2, 'floor') FROM ledger WHERE false",
        "array_agg(r ORDER BY account) FROM (SELECT account, @rounding_bias(v, scale, 'ceiling') r FROM ledger GROUP BY 1) s",
        "array_agg(r ORDER BY id) FROM (SELECT id, @rounding_bias(v, 1) OVER (ORDER BY id ROWS 2 PRECEDING) r FROM ledger) s",
        "@allocate(-1234.56, array_agg(v ORDER BY n), 2) FROM samples",
        "array_agg(r::text ORDER BY part, mode) FROM (SELECT n / 9 AS part, mode, @round_array_to_total(array_agg(v ORDER BY n), 1, mode::text) r FROM samples, modes GROUP BY 1, 2) s",
        "array_agg(r::text ORDER BY part, mode) FROM (SELECT n / 9 AS part, mode, @round_div_array_to_total(array_agg(n % 5 - 1.0 ORDER BY n), array_agg(nullif(n * n % 11 - 3.0, 0) ORDER BY n), n / 9 % 2, mode::text) r FROM samples, modes GROUP BY n / 9, 2) s",
        "@round_div_array_to_total(array_agg(v ORDER BY n), array_agg(1 + n * 0.000137 ORDER BY n), 2, 'half_even') FROM samples",
    ];
    assert_eq!(compare(&mut db, &queries.map(|query| format!("SELECT {query}"))), "");
}

/// Every three letters and every number, so that neither table has a code that the other lacks.
#[test]
fn the_currency_tables_agree_code_by_code() {
    let mut db = database("");
    db.run(
        "CREATE FUNCTION steps(code text) RETURNS text[] LANGUAGE plpgsql AS $$
         DECLARE steps text[] := '{NULL,NULL}';
         BEGIN
             BEGIN steps[1] := public.round_cash(1e-9, code, 'ceiling'); EXCEPTION WHEN invalid_parameter_value THEN END;
             BEGIN steps[2] := portable.round_cash(1e-9, code, 'ceiling'); EXCEPTION WHEN invalid_parameter_value THEN END;
             RETURN steps;
         END $$;
         CREATE TABLE found AS
         SELECT code, steps(code) FROM (SELECT chr(65 + n / 676) || chr(65 + n / 26 % 26) || chr(65 + n % 26) FROM generate_series(0, 17575) n
                                        UNION ALL SELECT n::text FROM generate_series(0, 1000) n) AS codes (code)",
    );
    db.holds("steps[1] IS NOT DISTINCT FROM steps[2]", "found");
    db.holds("steps[2] = cash_step::text", "currencies() LEFT JOIN found USING (code)");
}

/// The portable edition has a branch for each scale, and short cuts that suit only some steps.
#[test]
fn every_currency_rounds_alike_around_its_ties() {
    let mut db = database("");
    db.run(
        "CREATE TABLE prices AS
         SELECT CASE WHEN quarters % 3 = 0 THEN lower(code) ELSE code END AS code, mode::text, quarters,
                cash_step * quarters * 0.25 + nudge AS v
         FROM currencies(), rounding_modes(), generate_series(-6, 11) AS quarters,
              unnest(CASE WHEN quarters % 4 = 2 THEN '{0,1e-30}' ELSE '{0}' END::numeric[]) AS nudge
         WHERE mode <> 'exact'",
    );
    for call in [
        "round_cash(v, code, mode)",
        "round_currency(v, code, mode)",
        "to_minor_units(v, code, mode)",
        "from_minor_units(quarters, code)",
    ] {
        db.holds(&format!("portable.{call}::text = public.{call}::text"), "prices");
    }
}

#[test]
fn the_functions_are_those_of_the_contract_with_the_extensions_arguments() {
    let mut db = database("");
    let declared = |schema: &str| {
        format!(
            "SELECT proname, proargnames, pronargdefaults, prokind, provolatile, proparallel,
                    replace(oidvectortypes(proargtypes), 'rounding_mode', 'text')
             FROM pg_proc WHERE pronamespace = '{schema}'::regnamespace AND proname NOT LIKE 'penny\\_%'"
        )
    };
    let (portable, extension) = (declared("portable"), declared("public"));
    assert_eq!(db.rows(&format!("{portable} EXCEPT {extension}")), [""; 0]);
    assert_eq!(
        db.text(&format!("SELECT proname FROM ({portable}) AS functions ORDER BY 1")),
        "allocate allocate allocate_evenly allocate_evenly allocate_level bankersround from_minor_units round \
         round_array_to_total round_cash round_currency round_div round_div_array_to_total round_penny round_step \
         rounding_bias rounding_bias to_minor_units tsql_cast tsql_round"
    );
}
