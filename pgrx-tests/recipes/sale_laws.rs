//! `price_sale` and its credit notes by their laws, on generated sales and chains of notes.

use std::collections::BTreeMap;

use fastrand::Rng;

use super::sale_model::{Invoice, MODES, NAMES, TWINS, random_invoice, rounded};
use super::{Fraction, SO_FAR, decimal, fraction, on_both_editions, units, whole};
use crate::support::Db;

#[derive(Clone, Debug, Default, PartialEq)]
struct Document {
    /// Each line's tenths, and its parts.
    items: BTreeMap<usize, (i64, Vec<i64>)>,
    rounding: i64,
    due: i64,
    prepaid_back: i64,
}

#[derive(Debug)]
struct Sale {
    invoice: Invoice,
    tenths_left: Vec<i64>,
    parts_left: Vec<Vec<i64>>,
    documents: Vec<Document>,
    /// The credit notes that stand.
    notes: Vec<usize>,
    has_refunds: bool,
    has_reversals: bool,
}

fn is_less_than_from(distance: i64, given: i64, exact: &Fraction) -> bool {
    fraction(given - distance, 1) < *exact && *exact < fraction(given + distance, 1)
}

impl Sale {
    fn issue(db: &mut Db, invoice: Invoice) -> Self {
        let (call, lines) = (invoice.call.clone(), &invoice.lines);
        let mut sale = Self {
            // A charge is one unit.
            tenths_left: lines.iter().map(|line| if line.tenths == 0 { 10 } else { 0 }).collect(),
            parts_left: lines.iter().map(|line| vec![0; 1 + line.taxes.len()]).collect(),
            invoice,
            documents: Vec::new(),
            notes: Vec::new(),
            has_refunds: false,
            has_reversals: false,
        };
        db.run("TRUNCATE stored");
        let issued = sale.store(db, &call);
        let charged = sale.invoice.lines.iter().map(|line| (line.tenths, line.parts()));
        assert_eq!(issued.items, charged.enumerate().collect(), "{call}");
        assert_eq!((issued.due, issued.prepaid_back), (sale.invoice.due, 0), "{call}");
        sale
    }

    fn money_left(&self) -> i64 {
        self.invoice.prepaid + self.documents.iter().map(|it| it.due).sum::<i64>()
    }

    fn worth_left(&self, lines: impl IntoIterator<Item = usize>) -> i64 {
        lines.into_iter().map(|at| self.invoice.lines[at].worth(&self.parts_left[at])).sum()
    }

    fn all_lines(&self) -> Vec<usize> {
        (0..self.invoice.lines.len()).collect()
    }

    /// How far earlier rounding has set the money apart from the parts.
    fn carried(&self) -> i64 {
        self.money_left() - self.worth_left(self.all_lines())
    }

    /// Stores what a call gives, and checks that it and each of its lines add up.
    fn store(&mut self, db: &mut Db, call: &str) -> Document {
        let rows = db.rows(&format!(
            "WITH new AS (INSERT INTO stored SELECT {call} RETURNING (document).*)
             SELECT concat_ws(' ', net, tax, prepaid, rounding, due, prepaid_back),
                    (SELECT string_agg(concat_ws(' ', category, round(rate, 3), taxable, it.tax), ',') FROM unnest(taxes) AS it) FROM new
             UNION ALL
             SELECT concat_ws(' ', line, round(quantity, 1), amount, item.net),
                    (SELECT string_agg(concat_ws(' ', category, round(rate, 3), taxable, it.tax), ',') FROM unnest(line_taxes) AS it)
             FROM new, unnest(items) AS item"
        ));
        let decimals = self.invoice.decimals;
        let printed = |taxes: &BTreeMap<(usize, Option<i64>), [i64; 2]>| {
            let each = taxes.iter().map(|(&(name, percent), [taxable, tax])| {
                let percent = percent.map_or(String::new(), |it| decimal(it, 3) + " ");
                format!(
                    "{} {percent}{} {}",
                    NAMES[name],
                    decimal(*taxable, decimals),
                    decimal(*tax, decimals)
                )
            });
            each.reduce(|all, next| format!("{all},{next}")).unwrap_or("NULL".to_owned())
        };
        let (mut document, mut breakdown, mut totals) =
            (Document::default(), BTreeMap::new(), [0; 2]);
        for row in &rows[1..] {
            let (fields, taxes) = row.split_once('|').unwrap();
            let [number, tenths, amount, net] = fields.split(' ').collect::<Vec<_>>()[..] else {
                panic!("{row}")
            };
            let (number, net): (usize, _) = (number.parse().unwrap(), units(net, decimals));
            let line = &self.invoice.lines[number];
            let mut parts = vec![units(amount, decimals)];
            let each = taxes.split(',').filter_map(|tax| tax.rsplit_once(' '));
            parts.extend(each.map(|(_, tax)| units(tax, decimals)));
            let own: BTreeMap<_, _> = (line.taxes.iter().zip(&parts[1..]))
                .map(|(tax, &amount)| ((tax.name, tax.percent), [net, amount]))
                .collect();
            assert_eq!((printed(&own).as_str(), own.len()), (taxes, line.taxes.len()), "{call}");
            let tax: i64 = parts[1..].iter().sum();
            assert_eq!(net + tax, line.worth(&parts), "{call}");
            totals = [totals[0] + net, totals[1] + tax];
            for (key, [taxable, tax]) in own {
                let sums: &mut [i64; 2] = breakdown.entry(key).or_default();
                *sums = [sums[0] + taxable, sums[1] + tax];
            }
            let twins = TWINS.map(|name| {
                line.taxes.iter().position(|tax| tax.name == name).map(|at| parts[1 + at])
            });
            assert_eq!(twins[0], twins[1], "{call} {self:?}");

            self.tenths_left[number] += units(tenths, 1);
            for ((left, part), sold) in
                self.parts_left[number].iter_mut().zip(&parts).zip(line.parts())
            {
                *left += part;
                assert!(*left * (sold - *left) >= 0, "{call} {line:?}");
            }
            assert!(document.items.insert(number, (units(tenths, 1), parts)).is_none());
        }
        let (head, taxes) = rows[0].split_once('|').unwrap();
        let [net, tax, prepaid, rounding, due, prepaid_back] =
            head.split(' ').map(|it| units(it, decimals)).collect::<Vec<_>>()[..]
        else {
            panic!("{head}")
        };
        assert_eq!(([net, tax], taxes), (totals, printed(&breakdown).as_str()), "{call}");
        assert_eq!(due, net + tax - prepaid + rounding, "{call}");
        (document.rounding, document.due, document.prepaid_back) = (rounding, due, prepaid_back);
        self.documents.push(document.clone());
        document
    }

    /// The same, with the laws of every credit note.
    fn credit(&mut self, db: &mut Db, call: &str) -> Document {
        let sent: i64 = self.documents[1..].iter().map(|it| it.prepaid_back - it.due).sum();
        self.notes.push(self.documents.len());
        let note = self.store(db, call);
        let context = format!("{call}\n{note:?}\n{self:?}");
        assert!(note.due <= 0 && self.money_left() >= 0 && !note.items.is_empty(), "{context}");
        assert!(note.due % self.invoice.step == 0 || self.money_left() == 0, "{context}");
        assert_eq!(
            note.prepaid_back - note.due,
            (-note.due).min(self.invoice.due.max(0) - sent),
            "{context}"
        );
        for (&number, (_, parts)) in &note.items {
            let sold = self.invoice.lines[number].parts();
            assert!(parts.iter().zip(sold).all(|(part, sold)| part * sold <= 0), "{context}");
        }
        note
    }

    fn returnable(&self) -> Vec<usize> {
        self.all_lines().into_iter().filter(|&at| self.tenths_left[at] > 0).collect()
    }

    fn return_some(&mut self, db: &mut Db, rng: &mut Rng) {
        let mut lines = self.returnable();
        rng.shuffle(&mut lines);
        lines.truncate(rng.usize(1..3 + lines.len() / 2));
        let tenths: Vec<_> = (lines.iter().map(|&at| self.tenths_left[at]))
            .map(|left| [1, 10, left, rng.i64(1..=left)][rng.usize(..4)].min(left))
            .collect();
        let quantities: Vec<_> = tenths.iter().map(|&it| decimal(it, 1)).collect();
        let call =
            format!("price_return({SO_FAR}, ARRAY{lines:?}, ARRAY[{}])", quantities.join(", "));
        let (carried, before) = (self.carried(), self.parts_left.clone());
        let note = self.credit(db, &call);
        let context = format!("{call}\n{note:?}\n{self:?}");
        assert!(self.invoice.step > 1 || carried != 0 || note.rounding == 0, "{context}");
        if self.returnable().is_empty() {
            return assert!(self.is_closed(), "{context}");
        }
        assert_eq!(note.items.len(), lines.len(), "{context}");
        for (number, tenths) in lines.into_iter().zip(tenths) {
            let (line, (tenths_back, back)) = (&self.invoice.lines[number], &note.items[&number]);
            assert_eq!(*tenths_back, -tenths);
            if self.has_refunds || self.has_reversals {
                let share = fraction(
                    line.worth(&before[number]) * tenths,
                    self.tenths_left[number] + tenths,
                );
                assert!(
                    is_less_than_from(3 * back.len() as i64, -line.worth(back), &share),
                    "{context}"
                );
                continue;
            }
            let stays =
                fraction(self.tenths_left[number], if line.tenths == 0 { 10 } else { line.tenths });
            for (sold, &left) in line.parts().into_iter().zip(&self.parts_left[number]) {
                assert!(is_less_than_from(1, left, &(&stays * fraction(sold, 1))), "{context}");
            }
            let returned = (fraction(1, 1) - stays) * fraction(line.amount, 1);
            assert_eq!(line.amount - self.parts_left[number][0], whole(&returned), "{context}");
        }
    }

    fn refund_some(&mut self, db: &mut Db, rng: &mut Rng) {
        let named: Vec<_> = self.all_lines().into_iter().filter(|_| rng.u8(..3) == 0).collect();
        let (step, money, carried) = (self.invoice.step, self.money_left(), self.carried());
        let (chosen, argument, most) = if named.is_empty() || rng.bool() {
            (self.all_lines(), String::new(), money)
        } else {
            let steps = rounded(
                &fraction(self.worth_left(named.clone()) + carried, step),
                "half_away_from_zero",
            );
            (named.clone(), format!(", ARRAY{named:?}"), steps.min(money / step).max(0) * step)
        };
        let decimals = self.invoice.decimals;
        let call =
            |total| format!("price_refund({SO_FAR}, {}{argument})", decimal(total, decimals));
        db.refuses(&format!(
            "{} => 22023 only {} is left",
            call(most + 1),
            decimal(most, decimals)
        ));
        let total = [step, most, most - step, rng.i64(0..=most), rng.i64(0..=most / 9)]
            [rng.usize(..5)]
        .min(most);
        let total = if total == most { most } else { total - total % step };
        if total <= 0 {
            return;
        }
        let (call, worth, before) =
            (call(total), self.worth_left(chosen.clone()), self.parts_left.clone());
        let note = self.credit(db, &call);
        self.has_refunds = true;
        let context = format!("{call}\n{note:?}\n{self:?}");
        assert_eq!(note.due, -total);
        assert!(
            note.items.iter().all(|(line, (tenths, _))| *tenths == 0 && chosen.contains(line)),
            "{context}"
        );
        if step > 1 || carried != 0 {
            return;
        }

        let share = fraction(total, worth);
        let amounts = fraction(chosen.iter().map(|&at| before[at][0]).sum(), 1);
        let (taken, few) = (&amounts * &share, fraction(2 * NAMES.len() as i64, 1));
        assert!(note.rounding == 0 || taken <= few || amounts - taken <= few, "{context}");
        if self.documents.len() == 2 {
            // What each tax had and gave, under its name alone and with its per cent.
            let mut taxes = BTreeMap::<_, [i64; 2]>::new();
            for &number in &chosen {
                for (at, tax) in self.invoice.lines[number].taxes.iter().enumerate() {
                    for key in [(tax.name, None), (tax.name, Some(tax.percent))] {
                        let sums = taxes.entry(key).or_default();
                        *sums = [
                            sums[0] + tax.charged,
                            sums[1] + tax.charged - self.parts_left[number][1 + at],
                        ];
                    }
                }
            }
            for [had, gave] in taxes.into_values() {
                assert!(is_less_than_from(1, gave, &(&share * fraction(had, 1))), "{context}");
            }
        }
    }

    fn reverse_one(&mut self, db: &mut Db, rng: &mut Rng) {
        let turn = self.notes.remove(rng.usize(..self.notes.len()));
        let reversal = self.store(db, &format!("price_reversal({SO_FAR}, {turn})"));
        let Document { items, rounding, due, prepaid_back } = self.documents[turn].clone();
        let negated = |(line, (tenths, parts)): (usize, (i64, Vec<i64>))| {
            (line, (-tenths, parts.iter().map(|it| -it).collect()))
        };
        let items = items.into_iter().map(negated).collect();
        assert_eq!(
            reversal,
            Document { items, rounding: -rounding, due: -due, prepaid_back: -prepaid_back }
        );
        self.has_reversals = true;
    }

    fn is_closed(&self) -> bool {
        self.parts_left.iter().flatten().chain(&self.tenths_left).all(|&left| left == 0)
            && self.money_left() == 0
    }
}

#[test]
fn generated_sales_have_their_figures_keep_every_law_and_close_at_zero() {
    on_both_editions("invoice_pricing", |db| {
        db.run("CREATE TABLE stored (document priced_document)");
        let (mut rng, mut met) = (Rng::with_seed(46), BTreeMap::<&str, u32>::new());
        for number in 0..400 {
            let invoice =
                random_invoice(&mut rng, ["line", "invoice"][number % 2], MODES[number / 2 % 10]);
            let mut sale = Sale::issue(db, invoice);
            let mut meet = |what, is_met: bool| *met.entry(what).or_default() += u32::from(is_met);
            let lines = &sale.invoice.lines;
            let has_negatives = lines.iter().any(|line| line.is_negative());
            meet(
                "a free line with a levy",
                lines.iter().any(|line| line.amount == 0 && line.worth(&line.parts()) > 0),
            );
            meet("an exempt line", lines.iter().any(|line| line.taxes.is_empty()));
            meet("a negative line", has_negatives);
            if sale.money_left() < 0 {
                db.refuses(&format!("price_return({SO_FAR}) => 22023 would charge"));
                continue;
            } else if has_negatives && sale.money_left() > 2 * sale.invoice.step {
                let step = decimal(sale.invoice.step, sale.invoice.decimals);
                db.refuses(&format!("price_refund({SO_FAR}, {step}) => 22023 spread_discount"));
            }
            // A third of the sales have only returns.
            for _ in 0..if has_negatives { 0 } else { 10 } {
                match rng.u8(if number % 3 == 0 { 4 } else { 0 }..7) {
                    0 if !sale.notes.is_empty() => {
                        let last = *sale.notes.last().unwrap();
                        sale.reverse_one(db, &mut rng);
                        meet("a reversal out of order", sale.notes.contains(&last));
                    }
                    1..4 => sale.refund_some(db, &mut rng),
                    _ if !sale.returnable().is_empty() => sale.return_some(db, &mut rng),
                    _ => {}
                }
                meet("rounding with no step", sale.invoice.step == 1 && sale.carried() != 0);
            }
            if !sale.is_closed() {
                sale.credit(db, &format!("price_return({SO_FAR})"));
                assert!(sale.is_closed(), "{sale:?}");
            }
            meet("a gift card", sale.documents.iter().any(|it| it.prepaid_back < 0));
            db.refuses(&format!("price_return({SO_FAR}) => 22023 nothing left"));
        }
        assert!(met.values().all(|&count| count >= 3), "{met:?}");
    });
}
