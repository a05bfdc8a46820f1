//! The table and the function of docs/credit-notes.md as they are printed, for a role that may only read and insert, and for the owner.

use super::{both_editions_with, manuals_table, new_role, owner_of};
use crate::support::{Db, Step, examples};

const ORDER: &str = r#"issue('A', 'order', '{"call": "price_invoice", "currency": "EUR", "items": [{"line": 1, "quantity": 2, "price": 50, "category": "S", "rate": 19, "includes_tax": true}]}') ->> 'due'"#;

fn refund(key: &str, total: i32) -> String {
    format!(r#"issue('A', '{key}', '{{"call": "price_refund", "total": {total}}}') ->> 'due'"#)
}

/// Runs `check` on each edition and as each role. It is given the owner's connection, and a way to make connections of the tenant `shop`.
fn in_each_shop(check: impl Fn(&mut Db, &dyn Fn() -> Db)) {
    for mut db in both_editions_with("") {
        let (_, clerk) = new_role(&db, "clerk");
        super::install(&mut db, &manuals_table().replace("CURRENT_USER", &clerk));
        for role in [clerk, format!("{}_owner", db.name)] {
            let mut owner = owner_of(&db);
            owner.run("TRUNCATE documents");
            check(&mut owner, &|| {
                let mut shop = Db::connect(&db.server, &db.name);
                shop.run(&format!("SET ROLE {role}; SET app.tenant = 'shop'"));
                shop
            });
        }
    }
}

#[test]
fn the_table_and_its_function_take_15_lines_at_most() {
    assert!(examples::containing("credit-notes.md", "CREATE FUNCTION issue").lines().count() <= 15);
}

#[test]
fn a_retry_is_stored_once_and_never_sends_what_was_declined() {
    in_each_shop(|_, connect| {
        let (mut shop, five) = (connect(), refund("refund", 5));
        let decline =
            r#"issue('A', 'declined', '{"call": "price_reversal", "turn": 1}') ->> 'due'"#;
        shop.gives(&format!("{ORDER} => 100.00\n{five} => -5.00\n").repeat(2));
        shop.refuses(&format!("{} => 22023 another request", refund("refund", 40)));
        shop.gives(&format!("{decline} => 5.00\n").repeat(2));
        shop.refuses(&format!("{five} => 22023 reversed"));
        shop.gives("(document).due FROM documents ORDER BY turn => 100.00 -5.00 5.00");
    });
}

#[test]
fn tenants_that_share_a_connection_and_a_sales_id_are_kept_apart() {
    in_each_shop(|_, connect| {
        let mut pooled = connect();
        pooled.run(&format!("SELECT {ORDER}; RESET app.tenant"));
        pooled.refuses(&format!("{ORDER} => 23514"));
        pooled.run("BEGIN; SET LOCAL app.tenant = 'other'");
        pooled.gives(&format!(
            "{} => 20.00\n tenant, count(*) FROM documents GROUP BY 1 => other|1",
            ORDER.replace("50", "10")
        ));
        pooled.run("COMMIT");
        pooled.gives("count(*) FROM documents => 0");
        connect().gives("(document).due FROM documents => 100.00");
    });
}

#[test]
fn of_two_calls_at_once_neither_is_stored_twice_nor_dropped_in_silence() {
    in_each_shop(|owner, connect| {
        let mut superuser = Db::connect(&owner.server, &owner.name);
        for isolation in ["READ COMMITTED", "REPEATABLE READ", "SERIALIZABLE"] {
            let begin = format!("BEGIN ISOLATION LEVEL {isolation};");
            // The second call, and what it is told when it runs again after the first has committed.
            for (second, total, afterwards, dues) in [
                (refund("first", 60), 60, Ok("-60.00"), "100.00 -60.00"),
                (refund("first", 30), 30, Err("22023"), "100.00 -60.00"),
                (refund("second", 30), 30, Ok("-30.00"), "100.00 -60.00 -30.00"),
                (refund("second", 50), 50, Err("22023"), "100.00 -60.00"),
            ] {
                for event in ["commit", "cancel the second", "end the first"] {
                    owner.run("TRUNCATE documents");
                    let (mut first, mut other) = (connect(), connect());
                    let [first_pid, other_pid] =
                        [&mut first, &mut other].map(|it| it.text("SELECT pg_backend_pid()"));
                    first.run(&format!("SELECT {ORDER}"));
                    first.run(&format!("{begin} SELECT {}", refund("first", 60)));
                    let step = Step::begin(other, &format!("{begin} SELECT {second}; COMMIT"));
                    assert!(step.waits);
                    let stored = "(document).due FROM documents ORDER BY turn";
                    if event == "end the first" {
                        superuser.run(&format!("SELECT pg_terminate_backend({first_pid})"));
                        assert_eq!(step.end(), Ok(format!("-{total}.00")));
                        connect().gives(&format!("{stored} => 100.00 -{total}.00"));
                        continue;
                    } else if event == "commit" {
                        first.run("COMMIT");
                        assert!(["23505", "40001"].contains(&step.end().unwrap_err().as_str()));
                    } else {
                        superuser.run(&format!("SELECT pg_cancel_backend({other_pid})"));
                        assert_eq!(step.end(), Err("57014".to_owned()));
                        first.run("COMMIT");
                    }
                    let outcome = first.try_rows(&format!("SELECT {second}"));
                    assert_eq!(
                        outcome
                            .as_ref()
                            .map(|rows| rows[0].as_str())
                            .map_err(|it| it.code().unwrap().code()),
                        afterwards
                    );
                    first.gives(&format!("{stored} => {dues}"));
                }
            }
        }
    });
}

#[test]
fn the_report_adds_up_to_the_money() {
    in_each_shop(|_, connect| {
        let mut shop = connect();
        shop.run(&format!("SELECT {}; SELECT {}", ORDER.replace("50", "9.975"), refund("a", 1)));
        let report = examples::containing("credit-notes.md", "date_trunc").replace(';', "");
        shop.gives(&format!(
            "sum(rounding) <> 0, sum(taxable) + sum(tax) + sum(rounding) FROM ({}) AS report => t|18.95",
            report.replace('\n', " ")
        ));
    });
}
