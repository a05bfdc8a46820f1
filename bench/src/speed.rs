//! Whole queries over two million rows, against core's functions and against plain SQL.

use crate::timing::{Pair, Result, compare, connect, planning_milliseconds};

pub const CORE_ROUND: &str = "round(v, 2)";
const CORE_SUM: &str = "sum(v)";

/// A label's two expressions, and where the table is not the usual one, which.
fn label(table: &str, ours: &str, baseline: &str) -> String {
    let place = if table == "amounts" { String::new() } else { format!(", on `{table}`") };
    format!("`{ours}` ÷ `{baseline}`{place}")
}

pub fn scalar(table: &str, ours: &str, baseline: &str) -> Pair {
    let query = |expression: &str| format!("SELECT count({expression}) FROM {table}");
    Pair::new(&label(table, ours, baseline), query(ours), query(baseline))
}

fn aggregate_against(table: &str, ours: &str, baseline: &str) -> Pair {
    let query = |expression: &str| format!("SELECT {expression} FROM {table}");
    Pair::new(&label(table, ours, baseline), query(ours), query(baseline))
}

pub fn aggregate(table: &str, ours: &str) -> Pair {
    aggregate_against(table, ours, CORE_SUM)
}

pub fn same_on_every_row(table: &str, left: &str, right: &str) -> String {
    format!("SELECT bool_and(({left})::text = ({right})::text) FROM {table}")
}

/// Half even against core's `round`, once core's own rule has been seen to agree.
fn half_even(table: &str) -> Pair {
    scalar(table, "round(v, 2, 'half_even')", CORE_ROUND).agreeing(same_on_every_row(
        table,
        "round(v, 2, 'half_away_from_zero')",
        CORE_ROUND,
    ))
}

pub fn targets() -> Result<()> {
    let modes = connect()?.query(
        "SELECT mode::text FROM rounding_modes() WHERE mode NOT IN ('half_even', 'exact')",
        &[],
    )?;
    let other_modes = modes.iter().map(|row| format!("round(v, 2, '{}')", row.get::<_, &str>(0)));
    let other_scales = [0, 1, 3].map(|scale| format!("round(v, {scale}, 'half_even')"));
    let others = other_modes.chain(other_scales).chain(["round_penny(v)".to_owned()]);

    let mut pairs = vec![scalar("amounts", "v", CORE_ROUND), half_even("amounts").at_most(0.7)];
    pairs.extend(others.map(|ours| scalar("amounts", &ours, CORE_ROUND).at_most(0.7)));
    pairs.extend([
        scalar("amounts", "round_step(v, 0.05, 'half_even')", CORE_ROUND).at_most(0.9),
        scalar("amounts", "round_currency(v, 'USD', 'half_even')", CORE_ROUND).at_most(0.9),
        scalar("amounts", "round_div(v, 7.3, 2, 'half_even')", "round(v / 7.3, 2)")
            .agreeing(same_on_every_row(
                "amounts",
                "round_div(v, 7.3, 2, 'half_up')",
                "round(v / 7.3, 2)",
            ))
            .at_most(0.5),
        aggregate("amounts", "rounding_bias(v, 2)").at_most(0.95),
        aggregate("amounts", "rounding_bias(v, 2, 'half_even')").at_most(0.95),
        aggregate("quotients", "rounding_bias(v, 2)").at_most(1.0),
        aggregate("shop_quotients", "rounding_bias(v, 2)").at_most(1.0),
        aggregate("amounts", "rounding_compare(v, 2)").at_most(1.5),
        scalar("with_names", "round(v, 2, name)", CORE_ROUND).at_most(1.2),
        half_even("quotients").at_most(1.0),
        half_even("long_values").at_most(1.0),
        scalar("long_values", "round_penny(v)", CORE_ROUND).at_most(1.0),
        half_even("longer_values").at_most(1.0),
    ]);
    compare(15, pairs)
}

/// Fused formulas, on lines like a shop's.
pub fn products() -> Result<()> {
    // `half_up` stands for `half_even` in the check, since that is core's rule.
    let agreeing = |table: &str, ours: &str, core: &str| {
        let with_cores_rule = ours.replace("half_even", "half_up").replace("mode", "'half_up'");
        scalar(table, ours, core).agreeing(same_on_every_row(table, &with_cores_rule, core))
    };
    let rounded = |table: &str, formula: &str| {
        agreeing(
            table,
            &format!("round({formula}, 2, 'half_even')"),
            &format!("round({formula}, 2)"),
        )
    };
    let tax = "quantity * price * rate";
    let core = &format!("round({tax}, 2)");
    compare(
        11,
        [
            scalar("shop", "rate", core),
            rounded("shop", tax).at_most(0.39),
            rounded("shop", "net * 0.175").at_most(0.6),
            rounded("shop_percent", "quantity * price * pct / 100").at_most(0.45),
            rounded("shop_percent", "quantity * price * (1 - discount / 100) * (1 + pct / 100)")
                .at_most(0.45),
            agreeing(
                "shop_percent",
                "round_div(quantity * price * pct, 100 + pct, 2, 'half_even')",
                "round(quantity * price * pct / (100 + pct), 2)",
            )
            .at_most(0.45),
            agreeing("shop", &format!("round_currency({tax}, 'GBP', 'half_even')"), core)
                .at_most(0.55),
            agreeing("shop_modes", &format!("round({tax}, 2, mode)"), core).at_most(0.65),
            scalar("shop", "round_step(net * 0.175, 0.05, 'half_even')", "round(net * 0.175, 2)"),
            aggregate_against("shop", &format!("rounding_bias({tax}, 2)"), &format!("sum({tax})"))
                .at_most(0.6),
        ],
    )
}

/// What fusing adds to the planning of a query on 1,000 partitions.
pub fn planning() -> Result<()> {
    connect()?.batch_execute(
        "CREATE TABLE parted (id int, LIKE shop) PARTITION BY LIST (id);
         DO $$ BEGIN FOR id IN 1..1000 LOOP
             EXECUTE format('CREATE TABLE parted_%s PARTITION OF parted FOR VALUES IN (%1$s)', id);
         END LOOP; END $$",
    )?;
    let tax = "round(quantity * price * rate, 2, 'half_even')";
    let pair = |query: String| {
        let with = |setting| format!("SET pg_penny.fuse = {setting}; {query}");
        let pair = Pair::new(&format!("`{query}`, fusing on ÷ off"), with("on"), with("off"));
        Pair { measure: planning_milliseconds, ..pair.at_most(1.2) }
    };
    compare(
        41,
        [
            format!("SELECT sum({tax}) FROM parted"),
            format!("SELECT {tax} FROM parted"),
            format!("SELECT {tax} FROM parted WHERE {tax} > 1"),
        ]
        .map(pair),
    )
}

/// Inputs on which a branch predictor or a cache is no help.
pub fn shapes() -> Result<()> {
    compare(
        15,
        [
            half_even("mixed_scales"),
            aggregate("mixed_scales", "rounding_bias(v, 2, 'half_even')"),
            scalar("with_modes", "round(v, 2, mode)", CORE_ROUND),
            scalar("with_currencies", "round_currency(v, currency, 'half_even')", CORE_ROUND),
            scalar("with_currencies", "round_cash(v, currency, 'half_even')", CORE_ROUND),
        ],
    )?;
    println!();
    let bias = |rows| {
        format!(
            "SELECT (rounding_bias(v, 2)).count FROM (TABLE after_a_long_value OFFSET {rows}) AS rest"
        )
    };
    compare(
        3,
        [Pair::new("`rounding_bias` after a value of 5,000 digits ÷ without it", bias(0), bias(1))],
    )
}

/// What people do without the extension.
pub fn alternatives() -> Result<()> {
    let function = |theirs: &str| {
        scalar("amounts", "round_penny(v)", theirs).agreeing(same_on_every_row(
            "amounts",
            "round_penny(v)",
            theirs,
        ))
    };
    let bias = "SELECT rounded_up, rounded_down, unchanged, exact_sum, rounded_sum
                FROM (SELECT (rounding_bias(v, 2)).* FROM amounts) AS report";
    let label = "`rounding_bias(v, 2)` ÷ three `count(*) FILTER` and two `sum`";
    compare(
        7,
        [
            function("plpgsql_half_even(v)"),
            function("sql_half_even(v)"),
            Pair::new(label, bias, "TABLE sql_bias")
                .agreeing(format!("SELECT NOT EXISTS ({bias} EXCEPT TABLE sql_bias)")),
        ],
    )
}

pub fn windows() -> Result<()> {
    let over = |call: &str| {
        format!(
            "(SELECT invoice, line, v, {call} OVER (PARTITION BY invoice ORDER BY line) AS r FROM lines) AS ours"
        )
    };
    let to_total = over("round_to_total(v, 2, 'half_ceiling')");
    let allocated = over("allocate_rows(total, weight, 2)");
    let pair = |label: &str, setting: &str, ours: &str, view: &str| {
        let query = |source: &str| format!("{setting} SELECT count(r) FROM {source}");
        Pair::new(label, query(ours), query(view))
    };
    // Tied rows may go either way, so the invoices' totals and total errors are compared.
    let invoices =
        |source: &str| format!("SELECT invoice, sum(r), sum(abs(r - v)) FROM {source} GROUP BY 1");
    let same_invoices = format!(
        "SELECT NOT EXISTS ({} EXCEPT {})",
        invoices(&to_total),
        invoices("sql_round_to_total")
    );
    let same_rows = format!(
        "SELECT NOT EXISTS (SELECT invoice, line, r FROM {allocated} EXCEPT TABLE sql_allocate_rows)"
    );
    let sorted = "SET LOCAL enable_indexscan = off;";
    compare(
        9,
        [
            pair("`round_to_total` ÷ plain SQL", "", &to_total, "sql_round_to_total")
                .agreeing(same_invoices)
                .at_most(0.4),
            pair("`allocate_rows` ÷ plain SQL", "", &allocated, "sql_allocate_rows")
                .agreeing(same_rows)
                .at_most(0.4),
            pair("`round_to_total` ÷ plain SQL, no index", sorted, &to_total, "sql_round_to_total"),
            pair("`allocate_rows` ÷ plain SQL, no index", sorted, &allocated, "sql_allocate_rows"),
            pair(
                "`row_number` ÷ plain SQL: the floor",
                "",
                &over("row_number()"),
                "sql_round_to_total",
            ),
        ],
    )
}

/// Reconciling true quotients, against dividing first.
pub fn quotients() -> Result<()> {
    let pair = |divisor: &str, window: &str, target: f64| {
        let query = |call: String| {
            format!("SELECT count(r) FROM (SELECT {call} OVER ({window}) AS r FROM divided) AS t")
        };
        let label = format!(
            "`round_div_to_total(a, {divisor}, …)` ÷ `round_to_total(a / {divisor}, …)`, `OVER ({window})`"
        );
        let ours = query(format!("round_div_to_total(a, {divisor}, 2, 'half_even')"));
        // Dividing first is refused outside a restore.
        let cut = query(format!("round_to_total(a / {divisor}, 2, 'half_even')"));
        let cut =
            format!("SET LOCAL check_function_bodies = off; SET LOCAL row_security = off; {cut}");
        Pair::new(&label, ours, cut).at_most(target)
    };
    let by_invoice = "PARTITION BY invoice ORDER BY line";
    let divisors = [("1.2", 1.0), ("b", 1.0), ("daily", 2.0)];
    compare(
        7,
        [by_invoice, ""]
            .into_iter()
            .flat_map(|window| divisors.map(|(divisor, target)| pair(divisor, window, target))),
    )
}
