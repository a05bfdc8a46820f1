//! sql/recipes/providers.sql, against arithmetic on integers.

use fastrand::Rng;

use super::{decimal, on_both_editions};
use crate::support::{Db, OUTCOME, examples, pick};

const PROVIDERS: [&str; 4] = ["stripe", "adyen", "paypal", "stripe payout"];

/// The currencies that Stripe takes only in tens of its units.
const IN_TENS: [&str; 5] = ["BHD", "JOD", "KWD", "OMR", "TND"];

/// A currency's decimals by ISO 4217, and then for Stripe, Adyen and PayPal. A payout has those of Stripe.
const DECIMALS: [(&str, usize, [usize; 3]); 16] = [
    ("USD", 2, [2, 2, 2]),
    ("JPY", 0, [0, 0, 0]),
    ("BHD", 3, [3, 3, 3]),
    ("JOD", 3, [3, 3, 3]),
    ("KWD", 3, [3, 3, 3]),
    ("OMR", 3, [3, 3, 3]),
    ("TND", 3, [3, 3, 3]),
    ("LYD", 3, [3, 3, 3]),
    ("ISK", 0, [2, 2, 0]),
    ("UGX", 0, [2, 0, 0]),
    ("MGA", 2, [0, 2, 2]),
    ("CLP", 0, [0, 2, 0]),
    ("CVE", 2, [2, 0, 2]),
    ("IDR", 2, [2, 0, 2]),
    ("HUF", 2, [2, 2, 0]),
    ("TWD", 2, [2, 2, 0]),
];

fn as_typed(rng: &mut Rng, name: &str) -> String {
    let spaces = "|| |\t|\r\n|\u{a0}";
    let recase = |letter: char| {
        if rng.bool() { letter.to_ascii_uppercase() } else { letter.to_ascii_lowercase() }
    };
    let letters: String = name.chars().map(recase).collect();
    format!("{}{letters}{}", pick(rng, spaces), pick(rng, spaces))
}

#[test]
fn seeded_amounts_are_sent_exactly_or_refused() {
    on_both_editions("providers", |db| {
        db.run(OUTCOME);
        let mut rng = Rng::with_seed(26);
        for _ in 0..1000 {
            let ((code, iso, by_provider), which) =
                (DECIMALS[rng.usize(..DECIMALS.len())], rng.usize(..4));
            let ten_thousandths = rng.i64(-999..9999) * 10_i64.pow(rng.u32(..7));
            let unit = |decimals: usize| 10_i64.pow(4 - decimals as u32);
            let own = by_provider[which % 3];
            let units = ten_thousandths / unit(own);
            let step = match (PROVIDERS[which], code) {
                ("stripe" | "stripe payout", _) if IN_TENS.contains(&code) => 10,
                ("stripe payout", "HUF" | "TWD") => 100,
                _ => 1,
            };
            let least = step * unit(iso.min(own));
            let expected = match ten_thousandths % least {
                0 => [units.to_string(), decimal(units, own)],
                _ => ["ERROR"; 2].map(str::to_owned),
            };
            let counted = if PROVIDERS[which] == "paypal" { "22023" } else { &expected[0] };
            let expected = format!("{counted}|{}", expected[1]);
            let provider = as_typed(&mut rng, PROVIDERS[which]);
            let args = format!(
                "'{provider}', {}, '{}'",
                decimal(ten_thousandths, 4),
                as_typed(&mut rng, code)
            );
            let query = format!(
                "SELECT outcome($$provider_units({args})$$), outcome($$provider_amount({args})$$)"
            );
            assert_eq!(db.text(&query), expected, "{query}");
            let query =
                format!("SELECT provider_step('{provider}', '{}')", as_typed(&mut rng, code));
            assert_eq!(db.text(&query), decimal(least / unit(iso), iso), "{query}");
        }
    });
}

#[test]
fn seeded_numbers_are_read_exactly() {
    on_both_editions("providers", |db| {
        let mut rng = Rng::with_seed(29);
        for _ in 0..500 {
            let ((code, iso, by_provider), which) =
                (DECIMALS[rng.usize(..DECIMALS.len())], [0, 1, 3][rng.usize(..3)]);
            let reported = rng.i64(-999..9999) * 10_i64.pow(rng.u32(..4));
            let (mut units, mut decimals) = (reported * 1000, by_provider[which % 3] + 3);
            while decimals > iso && units % 10 == 0 {
                (units, decimals) = (units / 10, decimals - 1);
            }
            let [provider, code] = [PROVIDERS[which], code].map(|name| as_typed(&mut rng, name));
            let query = format!("SELECT from_provider_units('{provider}', {reported}, '{code}')");
            assert_eq!(db.text(&query), decimal(units, decimals), "{query}");
        }
    });
}

#[test]
fn an_amount_that_is_sent_and_read_back_is_the_same_in_every_currency() {
    let codes = Db::new().text("SELECT array_agg(code) FROM currencies()");
    on_both_editions("providers", |db| {
        db.run(&format!(
            "INSERT INTO provider_decimals VALUES ('mine', 'USD', 5, 1000), ('mine', 'JPY', 9, 1), ('mine', 'KWD', 0, 5);
             CREATE VIEW payable AS
             SELECT provider, code, penny.from_minor_units(units, code) AS amount
             FROM (SELECT DISTINCT provider FROM provider_decimals WHERE provider <> 'paypal') AS providers, unnest('{codes}'::text[]) AS code,
                  unnest('{{0, 1, -7, 1230, 500, -98765000}}'::bigint[]) AS units;
             {OUTCOME};
             CREATE TABLE sent AS SELECT *, outcome(format('provider_units(%L, %s, %L)', provider, amount, code)) AS units
             FROM payable"
        ));
        db.holds(
            "from_provider_units(provider, units::bigint, code)::text = amount::text",
            "(SELECT * FROM sent WHERE units <> 'ERROR' OFFSET 0) AS paid",
        );
        db.holds(
            "(split_part(provider, ' ', 1), code) IN (SELECT split_part(provider, ' ', 1), currency FROM provider_decimals) AND abs(amount) < 100",
            "(SELECT * FROM sent WHERE units = 'ERROR') AS refused",
        );
        db.holds("(units <> 'ERROR') = (mod(amount, provider_step(provider, code)) = 0)", "sent");
        // PayPal is sent a decimal, and no count of units means anything to it.
        db.holds(
            "outcome(format('provider_units(''paypal'', 20, %L)', code)) || outcome(format('from_provider_units(''paypal'', 20, %L)', code)) = '2202322023'
             AND provider_amount('paypal', 20, code) = 20",
            "(SELECT DISTINCT code FROM sent) AS codes",
        );
    });
}

#[test]
fn every_part_of_the_manuals_split_can_be_sent_and_they_add_up() {
    let example = examples::containing("amounts.md", "provider_step");
    on_both_editions("providers", |db| {
        let mut rng = Rng::with_seed(33);
        for (provider, (code, ..)) in PROVIDERS
            .iter()
            .filter(|&&it| it != "paypal")
            .flat_map(|&it| DECIMALS.map(|row| (it, row)))
        {
            let price = decimal(rng.i64(1..9_999_999), 3);
            let [sale, refund] = ["", "-"].map(|sign| {
                let query = (example.replace("'stripe'", &format!("'{provider}'")))
                    .replace("KWD", code)
                    .replace("12.345", &format!("{sign}{price}"));
                format!("({})", query.trim_end().trim_end_matches(';'))
            });
            super::install(
                db,
                &format!(
                    "CREATE TABLE parts AS SELECT 1 AS sign, * FROM {sale} s UNION ALL SELECT -1, * FROM {refund} r"
                ),
            );
            db.holds(
                &format!(
                    "parts = charged AND from_provider_units('{provider}', units, '{code}') = charged
                     AND abs(charged - sign * {price} * 1.05) <= 1.025 * provider_step('{provider}', '{code}')"
                ),
                "(SELECT sign, min(net + tax) AS charged, sum(amount) AS parts, sum(units) AS units FROM parts GROUP BY sign) AS sums",
            );
            db.holds("sum = 0", "(SELECT sum(units) FROM parts GROUP BY party) AS undone");
            db.run("DROP TABLE parts");
        }
    });
}

#[test]
fn reported_numbers_have_their_figures() {
    on_both_editions("providers", |db| {
        db.gives(
            "from_provider_units('Stripe', 50000, 'isk'), from_provider_units('adyen', 15000, 'IDR') => 500|15000.00
             from_provider_units('stripe', -50050, 'ISK'), from_provider_units('stripe', 5124, 'KWD') => -500.5|5.124
             from_provider_units('stripe', 1999.000, 'USD'), from_provider_units('stripe', 0, 'USD') => 19.99|0.00
             from_provider_units('stripe', sum(9e18::bigint), 'usd') FROM generate_series(1, 2) => 180000000000000000.00
             provider_units('stripe', 5.12, 'KWD'), provider_amount('stripe', -5.12, 'KWD') => 5120|-5.120
             provider_units('adyen', 5.124, 'KWD') => 5124
             provider_units('stripe', 800.45, 'TWD'), provider_units('stripe payout', 800, 'TWD') => 80045|80000",
        );
        db.refuses(
            "provider_units('stripe', 5.124, 'KWD') => 22000
             provider_amount('stripe', -5.124, 'kwd') => 22000
             provider_units('stripe payout', 800.45, 'TWD') => 22000
             provider_units('stripe payout', 10.45, 'HUF') => 22000
             provider_units('paypal', 20.00, 'USD') => 22023 takes and gives decimals
             from_provider_units(' PayPal\u{a0}', -19.99, 'eur') => 22023 takes and gives decimals",
        );
    });
}

#[test]
fn what_is_missing_unknown_or_too_large_is_refused() {
    on_both_editions("providers", |db| {
        db.gives(
            "provider_units('Stripe', 500, 'isk'), provider_units('stripe', 5000, 'mga') => 50000|5000
             provider_units('stripe', 0, 'usd'), provider_units('stripe', 5, chr(8195) || 'isk') => 0|500",
        );
        db.refuses(
            "provider_units('strip', 1, 'USD') => 22023 not in provider_decimals
             provider_units('', 1, 'USD') => 22023
             provider_units(NULL, 1, 'USD') => 22023
             provider_units('stripe', NULL, 'USD') => 22023
             provider_units('stripe', 1, NULL) => 22023
             provider_units('stripe', 1, 'USDT') => 22023
             provider_units('stripe', 500, '352') => 22023 by its letters
             provider_amount('paypal', 'NaN', 'USD') => 22023
             provider_amount('paypal', '-Infinity', 'USD') => 22023
             provider_units('stripe', 1e17, 'USD') => 22003
             provider_step('strip', 'USD') => 22023 not in provider_decimals
             provider_step(NULL, 'USD') => 22023
             provider_step('stripe', NULL) => 22023
             provider_step('stripe', '414') => 22023 by its letters
             from_provider_units('strip', 1, 'USD') => 22023 not in provider_decimals
             from_provider_units('stripe', 1, 'USDT') => 22023
             from_provider_units('stripe', 50000, '352') => 22023 by its letters
             from_provider_units(NULL, 1, 'USD') => 22023
             from_provider_units('stripe', NULL, 'USD') => 22023
             from_provider_units('stripe', 1, NULL) => 22023
             from_provider_units('stripe', 19.99, 'USD') => 22023 whole number
             from_provider_units('stripe', 'NaN', 'USD') => 22023
             from_provider_units('stripe', '-Infinity', 'USD') => 22023",
        );
        // A row that no lookup could find would be ignored in silence.
        for row in [
            "'Mollie', 'ISK', 2",
            "'mollie ', 'ISK', 2",
            "'mollie', 'isk', 2",
            "'mollie', 'ISK', -1",
            "'mollie', 'ISK', 2, 0",
        ] {
            assert_eq!(
                db.error(&format!("INSERT INTO provider_decimals VALUES ({row})")).code().code(),
                "23514"
            );
        }
    });
}
