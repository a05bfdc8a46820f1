//! `price_invoice`, against exact fractions and published invoices.

use std::collections::BTreeMap;

use fastrand::Rng;

use super::{amounts, decimal, fraction, on_both_editions, whole};
use crate::support::shared::load;
use crate::support::{Db, pick};

/// The ways to write a category and its rate, the breakdown's way, and that rate in tenths of a percent.
const TAXES: [(&str, &str, i64); 6] = [
    ("'AE', 0|'ae', 0.0", "AE|0", 0),
    ("'L', 7", "L|7", 70),
    ("'O', NULL|'o', 0", "O|0", 0),
    ("'S', 5.5|'s', 5.50", "S|5.5", 55),
    ("'S', 7", "S|7", 70),
    ("'S', 19|'s', 19.00|' S ', 19", "S|19", 190),
];

/// The arguments of many calls, and views of what those give.
const TABLES: &str = "
    CREATE TABLE terms (invoice text, decimals int, prepaid numeric, step numeric, booked_total numeric);
    CREATE TABLE items (invoice text, line int, quantity numeric, price numeric, base_quantity numeric, adjustment numeric,
                        category text, rate numeric, includes_tax boolean);
    CREATE VIEW invoices AS
    SELECT invoice, price_invoice(billed, coalesce(decimals, 2), prepaid, step, booked_total) AS document
    FROM (SELECT invoice, array_agg(billable_item(line, quantity, price, category, rate, includes_tax, base_quantity, adjustment)) AS billed
          FROM items GROUP BY invoice) AS gathered LEFT JOIN terms USING (invoice) OFFSET 0;
    CREATE VIEW invoice_item_nets AS SELECT invoice, item.* FROM invoices, unnest((document).items) AS item;
    CREATE VIEW invoice_taxes AS SELECT invoice, it.* FROM invoices, unnest((document).taxes) AS it;
    CREATE VIEW invoice_totals AS SELECT invoice, (document).net, (document).tax, (document).rounding, (document).due FROM invoices";

fn with_tables(check: impl Fn(&mut Db)) {
    on_both_editions("invoice_pricing", |db| {
        db.run(TABLES);
        check(db);
    });
}

/// What is inserted for one invoice, and what the views should print for it.
struct Invoice {
    items: Vec<String>,
    terms: String,
    taxes: Vec<String>,
    totals: String,
}

/// Every amount here is a whole number of the invoice's least unit. One in four is a credit note.
fn random_invoice(rng: &mut Rng, invoice: usize) -> Invoice {
    let (has_terms, sign) = (rng.u8(..4) > 0, if rng.u8(..4) == 0 { -1 } else { 1 });
    let decimals = if has_terms { rng.usize(..4) } else { 2 };
    let prepaid = (has_terms && rng.bool()).then(|| sign * rng.i64(0..50_000));
    let step = (has_terms && rng.bool()).then(|| [1, 2, 5, 10, 50, 100][rng.usize(..6)]);
    let optional = |units: Option<i64>, decimals| {
        units.map_or("NULL".to_owned(), |units| decimal(units, decimals))
    };

    // For each of the taxes, the amounts that were priced without it and with it.
    let mut priced: BTreeMap<usize, [i64; 2]> = BTreeMap::new();
    let share_of_gross = rng.u8(..3);
    let item = |line| {
        let (tenths, price) = (sign * rng.i64(-20..60), rng.i64(0..2_000_000) / 50 * 50);
        let base = rng.bool().then(|| rng.i64(1..13));
        let adjustment = rng.bool().then(|| rng.i64(-500..500));
        let (tax, is_gross) = (rng.usize(..TAXES.len()), rng.u8(..2) < share_of_gross);
        let exact =
            fraction(tenths * price * 10_i64.pow(decimals as u32), 100_000 * base.unwrap_or(1));
        priced.entry(tax).or_default()[usize::from(is_gross)] +=
            whole(&exact) + adjustment.unwrap_or(0);

        let (quantity, price) = (decimal(tenths, 1), decimal(price, 4));
        let (base, adjustment) = (optional(base, 0), optional(adjustment, decimals));
        let tax = pick(rng, TAXES[tax].0);
        format!("({invoice}, {line}, {quantity}, {price}, {base}, {adjustment}, {tax}, {is_gross})")
    };
    let items = (-3..(invoice % 12) as i32 - 2).rev().map(item).collect();

    let ([mut net, mut tax, mut total], mut taxes) = ([0; 3], Vec::new());
    for (which, [without, with]) in priced {
        let (_, label, rate) = TAXES[which];
        let taxable = without + whole(&fraction(with * 1000, 1000 + rate));
        let own_tax = whole(&fraction(taxable * rate, 1000));
        let shown = with + without + whole(&fraction(without * rate, 1000));
        taxes.push(format!("{invoice}|{label}|{}", amounts(&[taxable, own_tax], decimals)));
        [net, tax, total] = [net + taxable, tax + own_tax, total + shown];
    }
    let booked = (has_terms && rng.u8(..3) == 0).then(|| total + rng.i64(-3..=3));
    let total = booked.unwrap_or(total);
    let unpaid = total - prepaid.unwrap_or(0);
    // The nearer multiple. Of two that are as near, the one in the direction of the total's sign.
    let due = step.map_or(unpaid, |step| {
        let below = unpaid.div_euclid(step) * step;
        let order = |due: &i64| ((due - unpaid).abs(), -due * total.signum(), due.abs());
        [below, below + step].into_iter().min_by_key(order).unwrap()
    });
    let rounding = due - (net + tax - prepaid.unwrap_or(0));
    // The terms are written with more decimals than they need.
    let [prepaid, step, booked] =
        [prepaid, step, booked].map(|it| optional(it.map(|it| it * 10), decimals + 1));
    Invoice {
        items,
        terms: format!("({invoice}, {decimals}, {prepaid}, {step}, {booked})"),
        taxes,
        totals: format!("{invoice}|{}", amounts(&[net, tax, rounding, due], decimals)),
    }
}

fn insert(invoices: &[Invoice]) -> String {
    let items: Vec<_> = invoices.iter().flat_map(|it| it.items.clone()).collect();
    let terms: Vec<_> = invoices.iter().map(|it| it.terms.clone()).collect();
    format!(
        "INSERT INTO terms VALUES {}; INSERT INTO items VALUES {}",
        terms.join(", "),
        items.join(", ")
    )
}

fn with_seeded_invoices(check: impl Fn(&mut Db)) {
    let mut rng = Rng::with_seed(34);
    let invoices: Vec<_> = (0..300).map(|invoice| random_invoice(&mut rng, invoice)).collect();
    with_tables(|db| {
        db.run(&insert(&invoices));
        check(db);
    });
}

#[test]
fn seeded_invoices_have_the_figures_of_their_definition() {
    let mut rng = Rng::with_seed(27);
    let invoices: Vec<_> = (0..1000).map(|invoice| random_invoice(&mut rng, invoice)).collect();
    let all =
        |part: fn(&Invoice) -> Vec<String>| invoices.iter().flat_map(part).collect::<Vec<_>>();
    with_tables(|db| {
        db.run(&insert(&invoices));
        assert_eq!(
            db.rows("SELECT * FROM invoice_taxes ORDER BY invoice::int, category, rate"),
            all(|it| it.taxes.clone())
        );
        assert_eq!(
            db.rows("SELECT * FROM invoice_totals ORDER BY invoice::int"),
            all(|it| vec![it.totals.clone()])
        );
        db.gives("bool_or(rounding < 0), bool_or(rounding > 0), bool_or(due < 0) FROM invoice_totals => t|t|t");

        db.run("CREATE TABLE nets AS TABLE invoice_item_nets");
        db.holds(
            "CASE WHEN nets.includes_tax THEN abs(net - amount * 100 / (100 + coalesce(nets.rate, 0))) < 0.1 ^ scale(net)
                  ELSE net = amount END
             AND scale(net) = coalesce(decimals, 2) AND scale(amount) = scale(net)
             AND (nets.rate IS NULL) = (nets.category = 'O')",
            "items LEFT JOIN nets USING (invoice, line) LEFT JOIN terms USING (invoice)",
        );
        db.holds(
            "taxable = net",
            "invoice_taxes FULL JOIN (SELECT invoice, category, coalesce(rate, 0) AS rate, sum(net) AS net
                                      FROM nets GROUP BY 1, 2, 3) AS summed USING (invoice, category, rate)",
        );
    });
}

#[test]
fn reported_invoices_with_terms_have_their_figures() {
    with_tables(|db| {
        db.run(
            "INSERT INTO items (invoice, line, quantity, price, category, rate, includes_tax)
             VALUES ('yen', 1, 1, 1234, 'S', 10, false), ('dinars', 1, 1, 1.235, 'S', 10, true),
                    ('kroner', 1, 1, 1460.50, 'S', 25, false), ('kroner', 2, 1, 1.00, 'S', 15, false),
                    ('kroner', 3, -1, 25.00, 'E', 0, false);
             INSERT INTO terms (invoice, decimals) VALUES ('yen', 0), ('dinars', 3), ('no items', 2);
             INSERT INTO terms VALUES ('kroner', 2, 1000, 1)",
        );
        db.gives(
            "invoice, due FROM invoice_totals ORDER BY 1 => dinars|1.235 kroner|802.00 yen|1357
             * FROM invoice_totals WHERE invoice = 'kroner' => kroner|1436.50|365.28|0.22|802.00",
        );
    });
}

#[test]
fn optional_fields_and_gross_prices_have_their_figures() {
    with_tables(|db| {
        db.run(
            "INSERT INTO items VALUES ('optional', 1, 2, 50, 1, 0, 'S', 19, false), ('optional', 2, 1, 100, NULL, 0, 'S', 19, false),
                 ('optional', 3, 1, 100, 1, NULL, 'S', 19, false), ('outside', 1, 1, 100, 1, 0, 'O', NULL, false);
             INSERT INTO items
             SELECT cents * 0.01, 1, sign(cents), abs(cents) * 0.01, NULL, NULL, 'S', 19, true
             FROM generate_series(-100, 5000) AS cents;
             INSERT INTO terms SELECT DISTINCT invoice, 2 FROM items",
        );
        db.gives(
            "* FROM invoice_totals WHERE invoice = 'optional' => optional|300.00|57.00|0.00|357.00
             * FROM invoice_totals WHERE invoice = 'outside' => outside|100.00|0.00|0.00|100.00
             * FROM invoice_totals WHERE invoice = '19.95' => 19.95|16.76|3.18|0.01|19.95
             * FROM invoice_totals WHERE invoice = '39.99' => 39.99|33.61|6.39|-0.01|39.99",
        );
        for (coupon_includes_tax, due) in [(true, "40.00"), (false, "38.10")] {
            db.run(&format!(
                "BEGIN; INSERT INTO items VALUES ('50.00', 2, 0, 0, 1, -10, 'S', 19, {coupon_includes_tax})"
            ));
            assert_eq!(
                db.text("SELECT due FROM invoice_totals WHERE invoice = '50.00'; ROLLBACK"),
                due
            );
        }
        db.holds(
            "due::text = invoice AND net + tax + rounding = due AND tax = round(net * 0.19, 2) AND abs(rounding) <= 0.01",
            "(SELECT * FROM invoice_totals WHERE invoice ~ '[0-9]') AS gross",
        );
    });
}

#[test]
fn paying_what_is_due_leaves_nothing_due() {
    with_seeded_invoices(|db| {
        // A quarter of these are ties, and so is the one that comes to nothing.
        db.run(
            "INSERT INTO items SELECT 'whole ' || n, 1, sign(n), abs(n), NULL, NULL, 'S', 25, false FROM generate_series(-200, 200) AS n;
             INSERT INTO terms SELECT 'whole ' || n, 2, CASE n WHEN 0 THEN 0.5 END, 1 FROM generate_series(-200, 200) AS n;
             CREATE TABLE before AS TABLE invoice_totals;
             UPDATE terms SET prepaid = coalesce(prepaid, 0) + due FROM before WHERE before.invoice = terms.invoice",
        );
        db.holds(
            "after.due = 0 AND after.rounding = before.rounding",
            "before FULL JOIN invoice_totals AS after USING (invoice)",
        );
        db.gives("prepaid, rounding, due FROM invoice_totals JOIN terms USING (invoice) WHERE invoice = 'whole 102' => 128.00|0.50|0.00");
    });
}

#[test]
fn a_negative_invoice_mirrors_the_positive_one() {
    with_seeded_invoices(|db| {
        db.run(
            "CREATE TABLE nets AS TABLE invoice_item_nets; CREATE TABLE taxes AS TABLE invoice_taxes; CREATE TABLE totals AS TABLE invoice_totals;
             UPDATE items SET quantity = -quantity, adjustment = -adjustment; UPDATE terms SET prepaid = -prepaid, booked_total = -booked_total",
        );
        for (sold, credited, key, columns) in [
            ("nets", "invoice_item_nets", "invoice, line", "amount net"),
            ("taxes", "invoice_taxes", "invoice, category, rate", "taxable tax"),
            ("totals", "invoice_totals", "invoice", "net tax rounding due"),
        ] {
            let mirrored: Vec<_> =
                columns.split(' ').map(|it| format!("a.{it} = -b.{it}")).collect();
            db.holds(
                &mirrored.join(" AND "),
                &format!("{sold} AS a FULL JOIN {credited} AS b USING ({key})"),
            );
        }
    });
}

#[test]
fn a_booked_total_is_kept_unless_it_is_too_far_to_be_rounding() {
    on_both_editions("invoice_pricing", |db| {
        let call = |booked| {
            format!(
                "due FROM price_invoice(ARRAY(SELECT billable_item(generate_series(1, 3), 1, 99.99, 'S', 25, false)), 2, booked_total => {booked})"
            )
        };
        ["375.05", "374.87"]
            .iter()
            .for_each(|booked| db.gives(&format!("{} => {booked}", call(booked))));
        ["375.06", "374.86", "-374.96"].iter().for_each(|booked| {
            db.refuses(&format!("{} => 22023 the items come to 374.96", call(booked)))
        });
    });
}

#[test]
#[cfg_attr(not(has = "shared_data"), ignore = "PENNY_SHARED names no folder of test data")]
fn the_invoices_of_xrechnung_have_their_published_figures() {
    let items =
        "invoice text, quantity numeric, price numeric, base_quantity numeric, adjustment numeric,
                 category text, rate numeric, net numeric";
    let taxes = "invoice text, category text, rate numeric, taxable numeric, tax numeric";
    with_tables(|db| {
        load(db, "published_items", "data/xrechnung_items.csv", items);
        load(db, "published_taxes", "data/xrechnung_taxes.csv", taxes);
        db.run(
            "ALTER TABLE published_items ADD line serial;
             INSERT INTO items
             SELECT invoice, line, quantity, price, base_quantity, adjustment, category, rate, false FROM published_items;
             INSERT INTO terms SELECT DISTINCT invoice, 2 FROM published_items",
        );
        db.gives("count(*) FROM invoice_totals WHERE rounding = 0 => 35");
        db.holds(
            "ours.net = published.net",
            "invoice_item_nets AS ours FULL JOIN published_items AS published USING (invoice, line)",
        );
        db.holds(
            "(ours.taxable, ours.tax) = (published.taxable, published.tax)",
            "invoice_taxes AS ours FULL JOIN published_taxes AS published USING (invoice, category, rate)",
        );
        // This one states a rounding amount.
        db.run("UPDATE terms SET booked_total = 336.91 WHERE invoice = '01.17a-INVOICE_ubl'");
        db.gives("net + tax, rounding, due FROM invoice_totals WHERE invoice ~ '^01.17a' => 336.90|0.01|336.91");
    });
}
