//! `price_invoice` and its credit notes by their laws, on generated sales and chains of notes.

use std::collections::{BTreeMap, BTreeSet};

use fastrand::Rng;

use super::credit_note_model::{
    Invoice, Kind, Line, RATES, borne, random_invoice, returnable, sum, with_allowances, with_tax,
};
use super::{Fraction, SO_FAR, decimal, fraction, on_both_editions, units, whole};
use crate::support::Db;

#[derive(Clone, Debug, Default, PartialEq)]
struct Document {
    /// Each line's tenths, amount and net.
    items: BTreeMap<usize, [i64; 3]>,
    /// Each rate's taxable amount and tax.
    taxes: BTreeMap<usize, [i64; 2]>,
    prepaid: i64,
    rounding: i64,
    due: i64,
}

#[derive(Debug)]
struct Sale {
    decimals: usize,
    step: i64,
    lines: Vec<Line>,
    documents: Vec<Document>,
    /// The credit notes that stand.
    notes: Vec<usize>,
    reversals: i64,
    refunds: i64,
}

fn is_within(units: i64, given: i64, exact: &Fraction) -> bool {
    (fraction(given - units, 1)..=fraction(given + units, 1)).contains(exact)
}

impl Sale {
    fn issue(db: &mut Db, Invoice { call, decimals, step, lines }: Invoice) -> Self {
        let mut sale = Self {
            decimals,
            step,
            lines,
            documents: Vec::new(),
            notes: Vec::new(),
            reversals: 0,
            refunds: 0,
        };
        db.run("TRUNCATE stored");
        sale.store(db, &call, None);
        for line in &mut sale.lines {
            assert_eq!(line.amount, line.sold);
            line.tenths += if line.kind == Kind::Charge { 10 } else { 0 };
        }
        sale
    }

    fn money_left(&self) -> i64 {
        self.documents.iter().map(|it| it.due + it.prepaid).sum()
    }

    fn has_a_negative_rate(&self) -> bool {
        self.documents[0].taxes.values().any(|[taxable, _]| *taxable < 0)
    }

    /// Stores what a call gives, and checks the laws of every document.
    fn store(&mut self, db: &mut Db, call: &str, reverses: Option<usize>) -> Document {
        let rows = db.rows(&format!(
            "WITH new AS (INSERT INTO stored SELECT {call} RETURNING (document).*)
             SELECT 'head', turn, reverses, decimals, coalesce(step, 0), net, tax, prepaid, rounding, due FROM new
             UNION ALL SELECT 'item', line, 0, 0, round(quantity, 1), amount, item.net, 0, 0, 0 FROM new, unnest(items) AS item
             UNION ALL SELECT category, 0, 0, 0, round(rate, 1), taxable, it.tax, 0, 0, 0 FROM new, unnest(taxes) AS it"
        ));
        let (mut document, mut totals) = (Document::default(), [0; 2]);
        for row in &rows {
            let fields: Vec<_> = row.split('|').collect();
            let money = |at: usize| units(fields[at], self.decimals);
            match fields[0] {
                "head" => {
                    let reverses = reverses.map_or("NULL".to_owned(), |turn| turn.to_string());
                    assert_eq!(
                        fields[1..4].join(" "),
                        format!("{} {reverses} {}", self.documents.len(), self.decimals)
                    );
                    assert!(if self.step > 1 { money(4) == self.step } else { fields[4] == "0" });
                    totals = [money(5), money(6)];
                    [document.prepaid, document.rounding, document.due] = [7, 8, 9].map(money);
                }
                "item" => {
                    let figures = [units(fields[4], 1), money(5), money(6)];
                    assert!(document.items.insert(fields[1].parse().unwrap(), figures).is_none());
                }
                category => {
                    let rate = RATES.iter().position(|&it| it == (category, units(fields[4], 1)));
                    assert!(document.taxes.insert(rate.unwrap(), [money(5), money(6)]).is_none());
                }
            }
        }
        let context = format!("{call}\n{document:?}\n{self:?}");
        let [net, tax] = totals;
        assert_eq!(document.due, net + tax - document.prepaid + document.rounding, "{context}");
        assert_eq!([0, 1].map(|at| document.taxes.values().map(|it| it[at]).sum::<i64>()), totals);
        for (rate, (_, thousandths)) in RATES.iter().enumerate() {
            let [taxable, tax] = document.taxes.get(&rate).copied().unwrap_or_default();
            let items = document.items.iter().filter(|(line, _)| self.lines[**line].rate == rate);
            assert_eq!(items.map(|(_, it)| it[2]).sum::<i64>(), taxable, "{context}");
            assert!(
                is_within(1 + self.reversals, tax, &fraction(taxable * thousandths, 1000)),
                "{context}"
            );
        }
        for (&number, [tenths, amount, net]) in &document.items {
            let line = &mut self.lines[number];
            (line.tenths, line.amount, line.net) =
                (line.tenths + tenths, line.amount + amount, line.net + net);
            // Each stays between zero and the one before.
            assert!(
                line.net * (line.amount - line.net) >= 0
                    && line.amount * (line.sold - line.amount) >= 0,
                "{context}"
            );
            assert!(line.is_gross || amount == net, "{context}");
        }
        let unfit = db.text(&format!(
            "SELECT lines.* FROM stored, unnest((document).items) AS item
                 LEFT JOIN LATERAL (SELECT * FROM einvoice_lines(document) WHERE line = item.line) AS lines ON true, greatest({}, 2) AS places
             WHERE (document).turn = {} AND (
                 lines.quantity <> 0 AND price >= 0 AND round(lines.quantity * price, places) = item.net
                 AND (lines.net, lines.category, lines.rate) IS NOT DISTINCT FROM (item.net, item.category, item.rate)
                 AND (lines.quantity = item.quantity OR abs(lines.quantity) = 1 AND item.quantity * item.net <= 0)
                 AND (scale(price) = 0 OR item.net NOT IN (SELECT round(lines.quantity * (trunc(price, scale(price) - 1) + n * 0.1 ^ (scale(price) - 1)), places)
                                                           FROM generate_series(0, 1) AS n))) IS NOT TRUE",
            self.decimals,
            self.documents.len()
        ));
        assert_eq!(unfit, "", "{context}");
        self.documents.push(document.clone());
        document
    }

    /// The same, with the laws of a credit note.
    fn credit(&mut self, db: &mut Db, call: &str) -> Document {
        let before = self.lines.clone();
        self.notes.push(self.documents.len());
        let note = self.store(db, call, None);
        let context = format!("{call}\n{note:?}\n{self:?}");
        assert!(note.due <= 0 && note.prepaid == 0 && self.money_left() >= 0, "{context}");
        assert!(!note.items.is_empty(), "{context}");
        assert!(note.due % self.step == 0 || self.money_left() == 0, "{context}");
        for (&number, &[tenths, amount, net]) in &note.items {
            let line = &before[number];
            assert!((tenths, amount) != (0, 0) || note.items.len() == 1, "{context}");
            assert!(amount * line.sold <= 0, "{context}");
            assert!(
                is_within(
                    1,
                    net,
                    &fraction(line.net * amount, if amount == 0 { 1 } else { line.amount })
                ),
                "{context}"
            );
        }
        // Rounding comes from the step, from a booked total, and from each line and rate. A reversal brings its note's back.
        let most = (self.step + 5 * self.lines.len() as i64 + 4) * (1 + self.reversals);
        assert!(note.rounding.abs() <= most, "{context}");
        note
    }

    fn return_some(&mut self, db: &mut Db, rng: &mut Rng) {
        let mut lines = returnable(&self.lines);
        rng.shuffle(&mut lines);
        lines.truncate(rng.usize(1..3 + lines.len() / 2));
        let tenths: Vec<_> = lines
            .iter()
            .map(|&at| rng.i64(1..self.lines[at].tenths * 3).min(self.lines[at].tenths))
            .collect();
        let quantities: Vec<_> = tenths.iter().map(|&it| decimal(it, 1)).collect();
        let call =
            format!("price_return({SO_FAR}, ARRAY{lines:?}, ARRAY[{}])", quantities.join(", "));
        let is_last = tenths.iter().sum::<i64>()
            == returnable(&self.lines).iter().map(|&at| self.lines[at].tenths).sum();
        let before = self.lines.clone();
        let (note, named): (_, BTreeMap<_, _>) =
            (self.credit(db, &call), lines.into_iter().zip(tenths).collect());
        if is_last {
            return self.check_is_closed();
        }
        let context = format!("{call} {note:?} {self:?}");
        let given = |number: &usize| note.items.get(number).map_or(0, |[_, amount, _]| -amount);
        let in_proportion =
            with_allowances(&before, &named.keys().map(|at| (*at, given(at))).collect());
        let only_goods = self.refunds + self.reversals == 0;
        for (number, line) in self.lines.iter().enumerate() {
            let (was, tenths) = (&before[number], named.get(&number).copied().unwrap_or(0));
            if line.kind == Kind::Negative {
                let stays = borne(&self.lines, line.rate, |at| self.lines[at].amount)
                    * fraction(line.sold, 1);
                assert!(
                    !only_goods
                        || [stays.floor(), stays.ceil()].contains(&fraction(line.amount, 1)),
                    "{context}"
                );
                assert!(is_within(2, given(&number), &in_proportion[number]), "{context}");
            } else if tenths == 0 {
                assert!(!note.items.contains_key(&number), "{context}");
            } else {
                assert_eq!(was.tenths - line.tenths, tenths);
                let returned = whole(&fraction(
                    line.sold * (line.tenths_sold - line.tenths),
                    line.tenths_sold,
                ));
                assert!(!only_goods || line.sold - line.amount == returned, "{context}");
                assert!(
                    is_within(
                        1 + self.reversals.min(1),
                        given(&number),
                        &fraction(was.amount * tenths, was.tenths)
                    ),
                    "{context}"
                );
            }
        }
        self.check_money(&note, &context);
    }

    /// The money that stays is what the amounts that stay come to, with their share of any booked difference, to within a step.
    fn check_money(&self, note: &Document, context: &str) {
        let (sold, kept) =
            (with_tax(&self.lines, |line| line.sold), with_tax(&self.lines, |line| line.amount));
        let booked = self.documents[0].due + self.documents[0].prepaid;
        let exact = if sold == 0 { fraction(kept, 1) } else { fraction(kept * booked, sold) };
        let is_at_a_bound = note.due == 0 || self.money_left() < self.step;
        assert!(is_at_a_bound || is_within(2 * self.step, self.money_left(), &exact), "{context}");
    }

    fn refund_some(&mut self, db: &mut Db, rng: &mut Rng) {
        let lines: BTreeSet<_> = (0..self.lines.len())
            .filter(|&at| self.lines[at].kind != Kind::Negative && rng.u8(..3) == 0)
            .collect();
        let chosen = if lines.is_empty() {
            String::new()
        } else {
            format!(", ARRAY{:?}", Vec::from_iter(&lines))
        };
        let call =
            |total| format!("price_refund({SO_FAR}, {}{chosen})", decimal(total, self.decimals));
        let all = match lines.is_empty() {
            true => self.lines.iter().map(|line| fraction(line.amount, 1)).collect(),
            false => with_allowances(
                &self.lines,
                &lines.iter().map(|&at| (at, self.lines[at].amount)).collect(),
            ),
        };
        // On some lines, the most is what is left less what the others come to. Their allowances may round either way.
        let (mut most, mut is_all) = (self.money_left(), true);
        if !lines.is_empty() {
            let staying = |line: &Line| {
                line.amount
                    - whole(&all[self.lines.iter().position(|it| std::ptr::eq(it, line)).unwrap()])
            };
            let (sold, kept) =
                (with_tax(&self.lines, |line| line.sold), with_tax(&self.lines, staying));
            let booked = self.documents[0].due + self.documents[0].prepaid;
            let kept = if sold == 0 { kept } else { whole(&fraction(kept * booked, sold)) };
            let doubt = 2 * self.step
                + 5 * self.lines.iter().filter(|it| it.kind == Kind::Negative).count() as i64;
            db.refuses(&format!(
                "{} => 22023 is left to refund",
                call((most - kept).max(0) + doubt)
            ));
            (most, is_all) = ((most - kept - doubt).clamp(0, most) / self.step * self.step, false);
        }
        db.refuses(&format!("{} => 22023 is left to refund", call(self.money_left() + 1)));
        let total =
            [self.step, most, rng.i64(0..=most), rng.i64(0..=most / 9)][rng.usize(..4)].min(most);
        let total = if total == most { most } else { total - total % self.step };
        if total == 0 {
            return;
        }
        let worth = sum(self.lines.iter().zip(&all).map(|(line, amount)| line.worth(1) * amount));
        let call = call(total);
        let note = self.credit(db, &call);
        self.refunds += 1;
        assert_eq!(note.due, -total);
        let is_all = is_all && total == most;
        // Every line gives the same fraction, which is that of the total but for rounding.
        let slack = fraction(if is_all { 0 } else { 3 + 3 * self.lines.len() as i64 }, 1);
        for (number, could) in all.iter().enumerate() {
            let [tenths, amount, _] = note.items.get(&number).copied().unwrap_or_default();
            assert!(
                tenths == 0 && (amount == 0 || *could != fraction(0, 1)),
                "{call} {note:?} {self:?}"
            );
            if is_all || worth > &slack * fraction(2, 1) {
                let share = |off: Fraction| match is_all {
                    true => could.clone(),
                    false => {
                        could * ((fraction(total, 1) + &off) / (&worth - off)).min(fraction(1, 1))
                    }
                };
                let mut bounds = [share(slack.clone()), share(-slack.clone())];
                bounds.sort();
                assert!(
                    bounds[0] < fraction(2 - amount, 1) && fraction(-2 - amount, 1) < bounds[1],
                    "{call} {note:?} {self:?}"
                );
            }
        }
    }

    fn reverse_one(&mut self, db: &mut Db, rng: &mut Rng) {
        let turn = self.notes.remove(rng.usize(..self.notes.len()));
        let call = format!("price_reversal({SO_FAR}, {turn})");
        let reversal = self.store(db, &call, Some(turn));
        let Document { items, taxes, rounding, due, .. } = &self.documents[turn];
        let items = items.iter().map(|(&line, figures)| (line, figures.map(|it| -it))).collect();
        let taxes = taxes.iter().map(|(&rate, figures)| (rate, figures.map(|it| -it))).collect();
        assert_eq!(reversal, Document { items, taxes, prepaid: 0, rounding: -rounding, due: -due });
        self.reversals += 1;
        db.refuses(&format!("{call} => 22023 already reversed"));
    }

    fn is_closed(&self) -> bool {
        let tax_left = |rate| {
            self.documents.iter().filter_map(|it| it.taxes.get(&rate)).map(|it| it[1]).sum::<i64>()
        };
        self.lines.iter().all(|line| [line.tenths, line.amount, line.net] == [0; 3])
            && (0..RATES.len()).all(|rate| tax_left(rate) == 0)
            && self.money_left() == 0
    }

    fn check_is_closed(&self) {
        assert!(self.is_closed(), "{self:?}");
    }
}

#[test]
fn generated_sales_keep_every_law_and_close_at_zero() {
    on_both_editions("invoice_pricing", |db| {
        db.run("CREATE TABLE stored (document priced_document)");
        let (mut rng, mut met) = (Rng::with_seed(39), BTreeMap::<&str, u32>::new());
        for number in 0..250 {
            let mut sale = Sale::issue(db, random_invoice(&mut rng));
            let mut meet = |what, is_met: bool| *met.entry(what).or_default() += u32::from(is_met);
            meet("less than zero", sale.money_left() < 0);
            if sale.money_left() < 0 {
                db.refuses(&format!("price_return({SO_FAR}) => 22023 would charge"));
                continue;
            }
            meet("free", sale.money_left() == 0);
            meet("a negative rate", sale.has_a_negative_rate());
            meet("an odd prepayment", sale.money_left() % sale.step != 0);
            for _ in 0..if sale.has_a_negative_rate() { 0 } else { 14 } {
                // A third of the sales have only returns.
                match rng.u8(if number % 3 == 0 { 4 } else { 0 }..7) {
                    0 if !sale.notes.is_empty() => {
                        let last = *sale.notes.last().unwrap();
                        sale.reverse_one(db, &mut rng);
                        meet("a reversal out of order", sale.notes.contains(&last));
                    }
                    1..4 => sale.refund_some(db, &mut rng),
                    _ if !returnable(&sale.lines).is_empty() => sale.return_some(db, &mut rng),
                    _ => {}
                }
            }
            meet("closed by its lines", sale.is_closed());
            if !sale.is_closed() {
                sale.credit(db, &format!("price_return({SO_FAR})"));
                sale.check_is_closed();
            }
            db.refuses(&format!("price_return({SO_FAR}) => 22023 nothing left"));
        }
        assert!(met.values().all(|&count| count >= 3), "{met:?}");
    });
}
