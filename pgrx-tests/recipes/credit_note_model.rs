//! An independent model of `price_invoice` and its credit notes, in exact fractions: random invoices, what their lines
//! come to with tax, and which lines bear their allowances.

use std::collections::BTreeMap;

use fastrand::Rng;

use super::{Fraction, decimal, fraction, whole};

/// Each category, and its rate in tenths of a per cent.
pub const RATES: [(&str, i64); 4] = [("S", 190), ("S", 55), ("L", 1250), ("O", 0)];

#[derive(Clone, Copy, PartialEq, Debug)]
pub enum Kind {
    Goods,
    Charge,
    Negative,
}

/// What was sold and what is left. Quantities are in tenths.
#[derive(Clone, Debug)]
pub struct Line {
    pub rate: usize,
    pub is_gross: bool,
    pub kind: Kind,
    pub sold: i64,
    pub tenths_sold: i64,
    pub tenths: i64,
    pub amount: i64,
    pub net: i64,
}

impl Line {
    /// An amount of this line with its tax.
    pub fn worth(&self, amount: i64) -> Fraction {
        fraction(amount * if self.is_gross { 1000 } else { 1000 + RATES[self.rate].1 }, 1000)
    }
}

pub struct Invoice {
    pub call: String,
    pub decimals: usize,
    pub step: i64,
    pub lines: Vec<Line>,
}

pub fn random_invoice(rng: &mut Rng) -> Invoice {
    let (decimals, size) = (rng.usize(..4), [6, 400, 100_000][rng.usize(..3)]);
    let (gross_in_two, rates) = (rng.u8(..3), rng.usize(1..=RATES.len()));
    let (mut lines, mut items) = (Vec::<Line>::new(), Vec::new());
    for number in 0..if rng.u8(..12) == 0 { 40 } else { rng.usize(1..7) } {
        let (mut rate, mut is_gross) = (rng.usize(..rates), rng.u8(..2) < gross_in_two);
        let (tenths, price, adjustment) = match rng.u8(..if number == 0 { 6 } else { 10 }) {
            ..6 => (rng.i64(1..6) * [1, 10][rng.usize(..2)], rng.i64(-size / 8..size).max(0), 0),
            6 => (0, 0, rng.i64(0..size)),
            7 => (-10, rng.i64(0..size / 3), 0),
            // A coupon on an earlier line, which may make that free.
            _ => {
                let reduced = &lines[rng.usize(..number)];
                (rate, is_gross) = (reduced.rate, reduced.is_gross ^ (rng.u8(..6) == 0));
                (0, 0, -rng.i64(0..=reduced.sold.max(0) * 4 / 3).min(reduced.sold.max(0)))
            }
        };
        let sold = whole(&fraction(tenths * price, 10)) + adjustment;
        let kind = match (sold, tenths) {
            (..0, _) | (0, ..=-1) => Kind::Negative,
            (_, 1..) => Kind::Goods,
            _ => Kind::Charge,
        };
        lines.push(Line {
            rate,
            is_gross,
            kind,
            sold,
            tenths_sold: if tenths == 0 { 10 } else { tenths },
            tenths: 0,
            amount: 0,
            net: 0,
        });
        let [price, adjustment] = [price, adjustment].map(|it| decimal(it, decimals));
        let (category, quantity, rate) =
            (RATES[rate].0, decimal(tenths, 1), decimal(RATES[rate].1, 1));
        items.push(format!(
            "billable_item({number}, {quantity}, {price}, '{category}', {rate}, {is_gross}, adjustment => {adjustment})"
        ));
    }
    rng.shuffle(&mut items);
    let step = [1, 1, 5, 10, 100][rng.usize(..5)];
    let most = 3 * items.len() as i64;
    let booked =
        (rng.u8(..4) == 0).then(|| with_tax(&lines, |line| line.sold) + rng.i64(-most..=most));
    let terms = [rng.bool().then(|| rng.i64(0..size)), (step > 1).then_some(step), booked]
        .map(|term| term.map_or("NULL".to_owned(), |units| decimal(units, decimals)));
    let call =
        format!("price_invoice(ARRAY[{}], {decimals}, {})", items.join(", "), terms.join(", "));
    Invoice { call, decimals, step, lines }
}

pub fn sum(terms: impl Iterator<Item = Fraction>) -> Fraction {
    terms.fold(fraction(0, 1), |sum, term| sum + term)
}

/// Some amount of each line, and the tax on those that do not include it.
pub fn with_tax(lines: &[Line], amount: impl Fn(&Line) -> i64) -> i64 {
    let tax = |(rate, (_, thousandths)): (usize, &(&str, i64))| {
        let net: i64 = lines.iter().filter(|it| it.rate == rate && !it.is_gross).map(&amount).sum();
        whole(&fraction(net * thousandths, 1000))
    };
    lines.iter().map(&amount).chain(RATES.iter().enumerate().map(tax)).sum()
}

/// The fraction of a rate's negative lines that these amounts of its goods and charges bear.
pub fn borne(lines: &[Line], rate: usize, amount: impl Fn(usize) -> i64) -> Fraction {
    let worth = |kind, amount: &dyn Fn(usize) -> i64| {
        let of_kind = lines.iter().enumerate().filter(|(_, it)| (it.rate, it.kind) == (rate, kind));
        sum(of_kind.map(|(number, it)| it.worth(amount(number))))
    };
    let [goods, charges, negative] =
        [Kind::Goods, Kind::Charge, Kind::Negative].map(|kind| worth(kind, &|at| lines[at].sold));
    let by_goods = (-&negative).min(goods.clone());
    let by_charges = (-negative - &by_goods).min(charges.clone());
    let all = &by_goods + &by_charges;
    let bearers = [(Kind::Goods, by_goods, goods), (Kind::Charge, by_charges, charges)].into_iter();
    sum(bearers
        .filter(|(_, bears, _)| *bears > fraction(0, 1))
        .map(|(kind, bears, sold)| bears * worth(kind, &amount) / sold / &all))
}

/// What each line gives back, in proportion to what is left, if these give back these amounts.
pub fn with_allowances(lines: &[Line], back: &BTreeMap<usize, i64>) -> Vec<Fraction> {
    let going = |number| back.get(&number).copied().unwrap_or(0);
    let exact = |(number, line): (usize, &Line)| match (line.kind, borne(lines, line.rate, going)) {
        (Kind::Negative, share) if share > fraction(0, 1) => {
            share / borne(lines, line.rate, |at| lines[at].amount) * fraction(line.amount, 1)
        }
        _ => fraction(going(number), 1),
    };
    lines.iter().enumerate().map(exact).collect()
}

pub fn returnable(lines: &[Line]) -> Vec<usize> {
    (0..lines.len())
        .filter(|&at| lines[at].kind != Kind::Negative && lines[at].tenths > 0)
        .collect()
}
