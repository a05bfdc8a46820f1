//! SQL that users copy: the recipes of sql/recipes/, and the manual's queries. Each gives a right figure
//! or an error.

mod busy;
mod changelog;
mod credit_note_laws;
mod credit_note_model;
mod credit_notes;
mod credit_notes_page;
mod filters;
mod invoices;
mod loans;
mod manual;
mod names;
mod providers;
mod refund_keys;
mod refund_laws;
mod refunds;
mod refunds_at_once;
mod requests;
mod retired_invoices;
mod sale_laws;
mod sale_model;
mod sales;
mod security;
mod updating;

use num_rational::BigRational as Fraction;

use crate::support::{Db, PORTABLE, Server, examples, recipe, shared};
use crate::upgrade::{kept, releases};

const RECIPES: [&str; 4] = ["invoice_pricing", "providers", "loans", "refunds"];

fn released_in(version: &str, name: &str) -> Option<String> {
    kept(&format!("recipes--{version}/{name}.sql"))
}

/// Each release that had a recipe, with its file, the oldest first.
fn released(name: &str) -> Vec<(&'static str, String)> {
    let with_file = |version| Some((version, released_in(version, name)?));
    releases().into_iter().filter_map(|release| with_file(release.version)).collect()
}

/// Each thing that a recipe's file may find: every release's, the oldest first, and then itself.
fn every_version(name: &str) -> Vec<String> {
    released(name).into_iter().map(|(_, file)| file).chain([recipe(name)]).collect()
}

/// The table and the function of docs/credit-notes.md, after their recipe.
fn manuals_table() -> String {
    examples::containing("credit-notes.md", "CREATE FUNCTION issue")
        .replace("\\i sql/recipes/invoice_pricing.sql", &recipe("invoice_pricing"))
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

/// Another connection, as the ordinary role that owns the database.
fn owner_of(db: &Db) -> Db {
    let mut other = Db::connect(&db.server, &db.name);
    other.run(&format!("SET ROLE {}_owner; SET search_path = public, penny", db.name));
    other
}

/// Another connection, as a new role that has no rights but to use the edition's schema. Its name is returned too.
fn new_role(db: &Db, job: &str) -> (Db, String) {
    let (mut other, role) = (Db::connect(&db.server, &db.name), format!("{}_{job}", db.name));
    other.run(&format!(
        "CREATE ROLE {role}; GRANT USAGE ON SCHEMA penny TO {role}; SET ROLE {role}"
    ));
    (other, role)
}

/// Runs `check` on each edition, with the recipe installed.
fn on_both_editions(name: &str, check: impl Fn(&mut Db)) {
    both_editions_with(&recipe(name)).iter_mut().for_each(check);
}

/// Runs `check` on each edition, as a role that has only the rights on the refund recipe that the manual names, and that may
/// insert sales. The owner's connection comes second.
fn as_clerk(check: impl Fn(&mut Db, &mut Db)) {
    on_both_editions("refunds", |owner| {
        let (mut clerk, role) = new_role(owner, "clerk");
        owner.run(&format!("GRANT SELECT, INSERT, UPDATE ON refundable, refund_parts TO {role}"));
        check(&mut clerk, owner);
    });
}

/// All the documents in the table `stored`, in no particular order.
const SO_FAR: &str = "ARRAY(SELECT document FROM stored ORDER BY md5((document).turn::text))";

/// Runs `check` on each edition, with invoice_pricing.sql and two helpers. `issue(document)` stores a document and gives its
/// net, tax, rounding and due. `so_far()` gives those of the last sale.
fn with_stored_documents(check: impl Fn(&mut Db)) {
    on_both_editions("invoice_pricing", |db| {
        db.run(
            "CREATE TABLE stored (document priced_document);
             CREATE FUNCTION so_far() RETURNS priced_document[] LANGUAGE plpgsql AS 'BEGIN RETURN ARRAY(TABLE stored); END';
             CREATE FUNCTION issue(new priced_document) RETURNS text BEGIN ATOMIC
                 DELETE FROM stored WHERE new.turn = 0;
                 INSERT INTO stored VALUES (new) RETURNING concat_ws(' ', new.net, new.tax, new.rounding, new.due);
             END",
        );
        check(db);
    });
}

/// Makes the view `sold`, with the numbered lines of each sale `n` of the real ledger. Cancellations are no sales.
fn load_ledger(db: &mut Db) {
    shared::load(
        db,
        "ledger",
        "data/online_retail_2010_12.csv",
        "invoice text, day date, quantity int, unit_price numeric",
    );
    db.run(
        "ALTER TABLE ledger ADD place serial;
         CREATE VIEW sold AS
         SELECT dense_rank() OVER (ORDER BY invoice) AS n, row_number() OVER (PARTITION BY invoice ORDER BY place)::int AS line, quantity, unit_price
         FROM ledger WHERE invoice NOT IN (SELECT invoice FROM ledger WHERE quantity <= 0)",
    );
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

/// The reverse of `decimal`. The text must show just that many decimals.
#[track_caller]
fn units(text: &str, decimals: usize) -> i64 {
    let units = text.replace('.', "").parse().unwrap();
    assert_eq!(decimal(units, decimals), text);
    units
}

fn amounts(units: &[i64], decimals: usize) -> String {
    units.iter().map(|&units| decimal(units, decimals)).collect::<Vec<_>>().join("|")
}
