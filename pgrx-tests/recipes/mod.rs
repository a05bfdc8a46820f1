//! SQL that users copy: the files of sql/recipes/, and the recipes in the manual. Each gives a right figure
//! or an error.

mod filters;
mod invoice_plans;
mod invoices;
mod loans;
mod manual;
mod providers;
mod updating;

use num_rational::BigRational as Fraction;

use crate::support::{Db, PORTABLE, Server, recipe};
use crate::upgrade::{kept, releases};

/// A recipe's file in each release that had one, the oldest first.
fn released(name: &str) -> Vec<String> {
    let file = |version| kept(&format!("recipes--{version}/{name}.sql"));
    releases().into_iter().filter_map(|release| file(release.version)).collect()
}

/// A database of each edition, in which an ordinary role has run `script` with the edition on the path.
/// The edition is then off the path.
fn both_editions_with(script: &str) -> [Db; 2] {
    ["CREATE EXTENSION pg_penny;", PORTABLE].map(|edition| {
        let mut db = Db::empty(&Server::main(), "");
        db.become_owner();
        db.run(&format!("CREATE SCHEMA penny; SET search_path = penny; {edition}"));
        install(&mut db, script);
        db
    })
}

#[track_caller]
fn install(db: &mut Db, script: &str) {
    db.run(&format!("SET search_path = public, penny; {script}; RESET search_path"));
}

/// Runs `check` on each edition, with the recipe installed.
fn on_both_editions(name: &str, check: impl Fn(&mut Db)) {
    both_editions_with(&recipe(name)).iter_mut().for_each(check);
}

fn fraction(numerator: i64, denominator: i64) -> Fraction {
    Fraction::new(numerator.into(), denominator.into())
}

/// The nearest whole number, with ties away from zero.
fn whole(units: &Fraction) -> i64 {
    units.round().to_integer().try_into().unwrap()
}

/// `units` of the last of that many decimals, as PostgreSQL prints it.
fn decimal(units: i64, decimals: usize) -> String {
    let digits = format!("{:0>1$}", units.abs(), decimals + 1);
    let (before, after) = digits.split_at(digits.len() - decimals);
    format!("{}{before}.{after}", if units < 0 { "-" } else { "" }).trim_end_matches('.').to_owned()
}

fn amounts(units: &[i64], decimals: usize) -> String {
    units.iter().map(|&units| decimal(units, decimals)).collect::<Vec<_>>().join("|")
}
