//! An independent model of `price_sale`, in exact fractions: random sales, and what each of their parts is charged.

use fastrand::Rng;

use super::{Fraction, decimal, fraction, whole};

pub const MODES: [&str; 10] = [
    "half_even",
    "half_odd",
    "half_away_from_zero",
    "half_toward_zero",
    "half_ceiling",
    "half_floor",
    "away_from_zero",
    "toward_zero",
    "ceiling",
    "floor",
];

/// In the order in which documents list them. The first two are twins.
pub const NAMES: [&str; 5] = ["CGST", "city", "levy", "SGST", "state"];
pub const TWINS: [usize; 2] = [0, 3];

pub fn rounded(exact: &Fraction, mode: &str) -> i64 {
    let (low, high) = (whole(&exact.floor()), whole(&exact.ceil()));
    let rest = exact - exact.floor();
    if mode.starts_with("half_") && rest != fraction(1, 2) {
        return if rest < fraction(1, 2) { low } else { high };
    }
    let goes_up = match mode.trim_start_matches("half_") {
        "even" => high % 2 == 0,
        "odd" => high % 2 != 0,
        "away_from_zero" => low >= 0,
        "toward_zero" => low < 0,
        direction => direction == "ceiling",
    };
    if goes_up { high } else { low }
}

/// Amounts are in the sale's least unit, and per cents in thousandths.
#[derive(Clone, Debug)]
pub struct Tax {
    pub name: usize,
    pub percent: Option<i64>,
    is_given: bool,
    pub charged: i64,
}

#[derive(Clone, Debug)]
pub struct Line {
    pub tenths: i64,
    pub amount: i64,
    pub is_gross: bool,
    pub taxes: Vec<Tax>,
}

impl Line {
    /// Its amount, and then each of its taxes.
    pub fn parts(&self) -> Vec<i64> {
        [self.amount].into_iter().chain(self.taxes.iter().map(|tax| tax.charged)).collect()
    }

    /// What those parts come to for the customer.
    pub fn worth(&self, parts: &[i64]) -> i64 {
        if self.is_gross { parts[0] } else { parts.iter().sum() }
    }

    pub fn is_negative(&self) -> bool {
        self.amount < 0 || self.amount == 0 && self.tenths < 0
    }

    fn exact(&self, tax: &Tax) -> Fraction {
        let included: i64 = self.taxes.iter().filter_map(|tax| tax.percent).sum();
        fraction(self.amount * tax.percent.unwrap(), 100_000 + included * i64::from(self.is_gross))
    }
}

#[derive(Debug)]
pub struct Invoice {
    pub call: String,
    pub decimals: usize,
    pub step: i64,
    pub prepaid: i64,
    pub due: i64,
    pub lines: Vec<Line>,
}

fn random_taxes(rng: &mut Rng, state: Option<i64>, amount: i64, is_gross: bool) -> Vec<Tax> {
    let twin = [None, Some(9_000), Some(9_000), Some(2_500)][rng.usize(..4)];
    let city = [None, Some(0), Some(500), Some(62_375)][rng.usize(..4)];
    let all_given = state.is_none() && rng.u8(..4) == 0;
    let sign = if amount < 0 { -1 } else { 1 };
    // Given taxes may outweigh their amount, which then cannot take up their rounding.
    let given = amount / 11 + sign * rng.i64(0..40) * i64::from(!is_gross);
    let mut taxes = Vec::new();
    for (name, percent) in [twin, city, None, twin, state].into_iter().enumerate() {
        let is_levy = NAMES[name] == "levy" && (all_given || !is_gross) && rng.u8(..3) == 0;
        if percent.is_some() || is_levy {
            let charged = if is_levy { sign * rng.i64(0..60) } else { given };
            taxes.push(Tax { name, percent, is_given: all_given || is_levy, charged });
        }
    }
    taxes
}

/// Largest remainder. A tie goes to the earlier line, or to the later one among those below zero.
fn to_total(exact: &[Fraction], mode: &str) -> Vec<i64> {
    let mut parts: Vec<_> = exact.iter().map(|it| whole(&it.floor())).collect();
    let spare = rounded(&exact.iter().sum(), mode) - parts.iter().sum::<i64>();
    let mut order: Vec<_> = (0..exact.len()).collect();
    order.sort_by_key(|&at| {
        (exact[at].floor() - &exact[at], at as i64 * if parts[at] < 0 { -1 } else { 1 })
    });
    order.into_iter().take(spare as usize).for_each(|at| parts[at] += 1);
    parts
}

fn charge(lines: &mut [Line], per: &str, mode: &str) {
    let mut groups = std::collections::BTreeMap::<_, Vec<_>>::new();
    for (number, line) in lines.iter().enumerate() {
        for (at, tax) in line.taxes.iter().enumerate().filter(|(_, tax)| !tax.is_given) {
            let key = (tax.name, tax.percent, (per == "line").then_some(number));
            groups.entry(key).or_default().push(((number, at), line.exact(tax)));
        }
    }
    for group in groups.into_values() {
        let (places, exact): (Vec<_>, Vec<_>) = group.into_iter().unzip();
        for ((number, at), charged) in places.into_iter().zip(to_total(&exact, mode)) {
            lines[number].taxes[at].charged = charged;
        }
    }
}

pub fn random_invoice(rng: &mut Rng, per: &str, mode: &str) -> Invoice {
    let (decimals, size) = (rng.usize(..4), [8, 400, 100_000][rng.usize(..3)]);
    let (gross_in_two, has_negatives) = (rng.u8(..3), rng.u8(..10) == 0);
    let state = rng.bool().then_some(6_500);
    let (mut lines, mut items) = (Vec::new(), Vec::new());
    let mut taxes = Vec::from_iter(state.map(|_| "line_tax(' state ', 6.50)".to_owned()));
    for number in 0..if rng.u8(..10) == 0 { 40 } else { rng.usize(1..6) } {
        let (tenths, price, adjustment) = match rng.u8(..8) {
            0 => (0, 0, rng.i64(0..size)),
            1 => (20, 0, 0),
            2 if has_negatives => (-10, rng.i64(1..size), 0),
            _ => (rng.i64(1..9) * [1, 10][rng.usize(..2)], rng.i64(0..size), rng.i64(0..2)),
        };
        let amount = whole(&fraction(tenths * price, 10)) + adjustment;
        let is_gross = rng.u8(..2) < gross_in_two;
        let line =
            Line { tenths, amount, is_gross, taxes: random_taxes(rng, state, amount, is_gross) };
        let [price, adjustment] = [price, adjustment].map(|it| decimal(it, decimals));
        items.push(format!(
            "sale_item({number}, {}, {price}, {is_gross}, adjustment => {adjustment})",
            decimal(tenths, 1)
        ));
        for tax in line.taxes.iter().filter(|tax| NAMES[tax.name] != "state") {
            let percent = tax.percent.map_or("NULL".to_owned(), |it| decimal(it, 3));
            let given =
                if tax.is_given { decimal(tax.charged, decimals) } else { "NULL".to_owned() };
            taxes.push(format!("line_tax('{}', {percent}, {number}, {given})", NAMES[tax.name]));
        }
        lines.push(line);
    }
    charge(&mut lines, per, mode);
    rng.shuffle(&mut items);
    rng.shuffle(&mut taxes);

    let (step, prepaid) = ([1, 1, 1, 5, 100][rng.usize(..5)], rng.i64(-size..size).max(0));
    let total: i64 = lines.iter().map(|line| line.worth(&line.parts())).sum();
    let tie =
        if (total - prepaid) * total > 0 { "half_away_from_zero" } else { "half_toward_zero" };
    let call = format!(
        "price_sale(ARRAY[{}], ARRAY[{}]::line_tax[], {decimals}, '{per}', '{mode}', {}, {})",
        items.join(", "),
        taxes.join(", "),
        decimal(prepaid, decimals),
        if step > 1 { decimal(step, decimals) } else { "NULL".to_owned() },
    );
    Invoice {
        call,
        decimals,
        step,
        prepaid,
        due: rounded(&fraction(total - prepaid, step), tie) * step,
        lines,
    }
}
