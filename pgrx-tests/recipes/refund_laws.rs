//! sql/recipes/refunds.sql, by its laws in exact fractions.

use std::collections::BTreeMap;

use fastrand::Rng;

use super::{Fraction, as_clerk, decimal, fraction, units, whole};
use crate::support::Db;

/// Quantities are in tenths, and amounts in the sale's least unit.
#[derive(Clone)]
struct Line {
    /// The number that names its first part.
    first_name: usize,
    tenths_sold: i64,
    money_sold: i64,
    has_refunds: bool,
    tenths_left: i64,
    parts_left: Vec<i64>,
}

impl Line {
    fn random(rng: &mut Rng) -> Self {
        let size = [4, 300, 1_000_000][rng.usize(..3)];
        let mut parts: Vec<_> = (0..rng.usize(1..5)).map(|_| rng.i64(0..size)).collect();
        // A coupon, which may take all of the line.
        if rng.u8(..3) == 0 {
            let paid: i64 = parts.iter().sum();
            parts.insert(rng.usize(..parts.len()), -rng.i64(0..=paid * 5 / 4).min(paid));
        }
        let (first_name, tenths) = (rng.usize(..3), rng.i64(1..8) * [1, 10][rng.usize(..2)]);
        Self {
            first_name,
            tenths_sold: tenths,
            money_sold: parts.iter().sum(),
            has_refunds: false,
            tenths_left: tenths,
            parts_left: parts,
        }
    }

    fn money_left(&self) -> i64 {
        self.parts_left.iter().sum()
    }

    /// Checks that each part gave back a neighbour of its `share` of what it had left, and takes that off.
    #[track_caller]
    fn give_back(&mut self, given: &[i64], share: &Fraction) {
        assert_eq!(given.len(), self.parts_left.len());
        for (left, &given) in self.parts_left.iter_mut().zip(given) {
            assert!(is_neighbour(given, &(share * fraction(*left, 1))), "{given} of {left}");
            assert!(given * *left >= 0 && given.abs() <= left.abs(), "{given} of {left}");
            *left -= given;
        }
    }
}

fn is_neighbour(given: i64, exact: &Fraction) -> bool {
    [exact.floor(), exact.ceil()].contains(&fraction(given, 1))
}

struct Sale {
    id: usize,
    decimals: usize,
    lines: Vec<Line>,
    /// How many keys it has used.
    keys: usize,
}

impl Sale {
    fn insert(&self, db: &mut Db) {
        let mut rows = Vec::new();
        for (number, line) in self.lines.iter().enumerate() {
            for (part, &amount) in (line.first_name..).zip(&line.parts_left) {
                let [quantity, amount] =
                    [decimal(line.tenths_left, 1), decimal(amount, self.decimals)];
                rows.push(format!("({}, {number}, {part}, {quantity}, {amount})", self.id));
            }
        }
        db.run(&format!("INSERT INTO refundable VALUES {}", rows.join(", ")));
    }

    /// What each part of each line gave back. `@` stands for the scale and the key. A retry gives the same rows.
    fn book(&mut self, db: &mut Db, function: &str, arguments: &str) -> Vec<Vec<i64>> {
        self.keys += 1;
        let arguments = arguments.replace('@', &format!("{}, '{}'", self.decimals, self.keys));
        let query = format!("SELECT line, amount FROM {function}('{}', {arguments})", self.id);
        let (rows, mut given) = (db.rows(&query), vec![Vec::new(); self.lines.len()]);
        assert_eq!(db.rows(&query), rows);
        for row in rows {
            let (line, amount) = row.split_once('|').unwrap();
            given[line.parse::<usize>().unwrap()].push(units(amount, self.decimals));
        }
        given
    }

    fn return_some(&mut self, db: &mut Db, rng: &mut Rng) {
        let mut asked: Vec<_> = (self.lines.iter().enumerate())
            .filter(|(_, line)| line.tenths_left > 0)
            .map(|(number, line)| (number, rng.i64(1..=line.tenths_left + 5).min(line.tenths_left)))
            .collect();
        rng.shuffle(&mut asked);
        asked.truncate(rng.usize(1..4 + asked.len() / 2));
        let lines: Vec<_> = asked.iter().map(|(number, _)| number).collect();
        let quantities: Vec<_> = asked.iter().map(|&(_, tenths)| decimal(tenths, 1)).collect();
        let arrays = format!("ARRAY{lines:?}, ARRAY[{}], @", quantities.join(", "));

        let mut given = self.book(db, "book_return", &arrays);
        for (number, tenths) in asked {
            let (line, given) = (&mut self.lines[number], std::mem::take(&mut given[number]));
            let share = fraction(tenths, line.tenths_left);
            assert!(is_neighbour(given.iter().sum(), &(&share * fraction(line.money_left(), 1))));
            line.give_back(&given, &share);
            line.tenths_left -= tenths;
            let returned =
                fraction(line.money_sold * (line.tenths_sold - line.tenths_left), line.tenths_sold);
            assert!(line.has_refunds || line.money_sold - line.money_left() == whole(&returned));
        }
        assert!(given.iter().all(Vec::is_empty), "a line that was not named gave something back");
    }

    fn refund_some(&mut self, db: &mut Db, rng: &mut Rng) {
        let named: Vec<_> = (0..self.lines.len()).filter(|_| rng.u8(..3) == 0).collect();
        let (chosen, lines) = match named.is_empty() || rng.bool() {
            true => ((0..self.lines.len()).collect(), String::new()),
            false => (named.clone(), format!(", ARRAY{named:?}")),
        };
        let most: i64 = chosen.iter().map(|&line: &usize| self.lines[line].money_left()).sum();
        let [id, decimals] = [self.id, self.decimals];
        let [left, more] = [most, most + 1].map(|units| decimal(units, decimals));
        db.refuses(&format!(
            "book_refund('{id}', {more}, {decimals}, 'new'{lines}) => 22023 has {left} left"
        ));
        if most == 0 {
            return;
        }
        let total = [1, most, rng.i64(1..=most), rng.i64(1..=most.min(50))][rng.usize(..4)];
        let given =
            self.book(db, "book_refund", &format!("{}, @{lines}", decimal(total, decimals)));
        assert_eq!(given.iter().flatten().sum::<i64>(), total);

        // For each name, what it had left and what it gave.
        let (share, mut names) = (fraction(total, most), BTreeMap::<usize, [i64; 2]>::new());
        for (number, (line, given)) in self.lines.iter_mut().zip(given).enumerate() {
            if !chosen.contains(&number) {
                assert!(given.is_empty());
                continue;
            }
            for (name, (left, given)) in (line.first_name..).zip(line.parts_left.iter().zip(&given))
            {
                let sums = names.entry(name).or_default();
                *sums = [sums[0] + left, sums[1] + given];
            }
            assert!(is_neighbour(given.iter().sum(), &(&share * fraction(line.money_left(), 1))));
            line.give_back(&given, &share);
            line.has_refunds = true;
        }
        assert!(
            names.values().all(|&[left, given]| is_neighbour(given, &(&share * fraction(left, 1))))
        );
    }
}

#[test]
fn seeded_sales_come_back_exactly_in_any_order_and_in_any_pieces() {
    as_clerk(|db, _| {
        let mut rng = Rng::with_seed(33);
        for id in 0..120 {
            // The long ones repeat two lines, so that their shares all round the same way.
            let kinds: Vec<_> = (0..rng.usize(1..5)).map(|_| Line::random(&mut rng)).collect();
            let lines = if id % 10 == 0 {
                kinds.iter().take(2).cycle().take(60).cloned().collect()
            } else {
                kinds
            };
            let mut sale = Sale { id, decimals: [0, 2, 3][id % 3], lines, keys: 0 };
            sale.insert(db);
            while sale.lines.iter().any(|line| line.tenths_left > 0) {
                let (lines, keys) = (sale.lines.clone(), sale.keys);
                match rng.u8(..3) {
                    0 => sale.refund_some(db, &mut rng),
                    _ => sale.return_some(db, &mut rng),
                }
                if sale.keys > keys && rng.u8(..8) == 0 {
                    db.run(&format!("SELECT cancel_refund('{id}', '{}');", sale.keys).repeat(2));
                    sale.lines = lines;
                }
            }
            assert!(sale.lines.iter().flat_map(|line| &line.parts_left).all(|&left| left == 0));
        }
        db.holds(
            "(returned, refunded) = (quantity, amount) AND (returned, refunded) = (units, money)",
            "refundable FULL JOIN (SELECT sale, line, part, sum(quantity) AS units, sum(amount) AS money
                                   FROM refund_parts WHERE NOT cancelled GROUP BY 1, 2, 3) AS kept USING (sale, line, part)",
        );
    });
}

#[test]
fn a_small_part_of_a_long_sale_gets_its_share() {
    as_clerk(|db, _| {
        db.run(
            "INSERT INTO refundable SELECT sale, line, part, 1000, amount FROM generate_series(1, 100) AS line,
                 (VALUES ('money', 'net', 10.00), ('money', 'tax', 1.90), ('goods', 'net', 12.60), ('goods', 'tax', 2.40)) AS parts (sale, part, amount)",
        );
        db.gives("part, sum(amount) FROM book_refund('money', 3.00, 2, 'a') GROUP BY 1 ORDER BY 1 => net|2.52 tax|0.48");
        // Each line gives back 0.03, of which 0.0048 is tax.
        db.holds(
            "tax BETWEEN 0.47 AND 0.49 AND total = 3",
            "(SELECT sum(amount) FILTER (WHERE part = 'tax') AS tax, sum(amount) AS total
              FROM book_return('goods', ARRAY(SELECT generate_series(1, 100)), array_fill(2, '{100}'), 2, 'a')) AS back",
        );
    });
}

#[test]
fn single_returns_add_up_to_their_exact_share_and_so_does_each_part() {
    as_clerk(|db, _| {
        db.run(
            "INSERT INTO refundable VALUES ('A', 1, 'seller', 365, 8.49), ('A', 1, 'platform', 365, 1.50);
             SELECT book_return('A', '{1}', '{1}', 2, n::text) FROM generate_series(1, 100) AS n",
        );
        db.gives("refunded FROM refundable ORDER BY part => 0.41 2.33");
    });
}
