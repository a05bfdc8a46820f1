//! Running a recipe's update on a server that is in use.

use super::updating::SHAPE;
use super::{RECIPES, both_editions_with, every_version, owner_of, released_in};
use crate::support::{Db, Step, recipe};

/// An ordinary owner's connection, with both schemas on its path.
fn database() -> Db {
    let [db, _] = both_editions_with("");
    owner_of(&db)
}

/// Leaves the schema with nothing but what `file` makes, and returns a read of each table, and a write to it.
fn start_over(db: &mut Db, file: &str) -> Vec<String> {
    db.run(&format!("DROP SCHEMA public CASCADE; CREATE SCHEMA public; {file}"));
    db.rows(
        "SELECT command || relname FROM pg_class, unnest(ARRAY['TABLE ', 'DELETE FROM ']) AS command
         WHERE relnamespace = 'public'::regnamespace AND relkind = 'r' AND relname !~ '^penny_'
         ORDER BY 1",
    )
}

/// The SQLSTATEs of whatever fails in these steps.
fn failures(db: &mut Db, first: &str, others: &[String], file: &str) -> Vec<String> {
    // 1. A transaction uses one table.
    db.run(&format!("BEGIN; {first}"));
    // 2. The update begins, and waits if it needs that.
    let mut steps = vec![Step::begin(owner_of(db), file)];
    // 3. New queries arrive. Each takes the locks that it can get, and may wait for the next.
    steps.extend(others.iter().map(|other| Step::begin(owner_of(db), other)));
    // 4. The transaction goes on to use all the others, and commits.
    let own =
        db.try_rows(&others.join(";")).err().map(|error| error.code().unwrap().code().to_owned());
    db.run("COMMIT");
    steps.into_iter().filter_map(|step| step.end().err()).chain(own).collect()
}

#[test]
fn readers_and_writers_only_wait_whatever_they_use_first() {
    let mut db = database();
    for name in RECIPES {
        for installed in every_version(name) {
            let uses = start_over(&mut db, &installed);
            for first in &uses {
                start_over(&mut db, &installed);
                assert_eq!(failures(&mut db, first, &uses, &recipe(name)), [""; 0], "{first}");
            }
        }
    }
}

#[test]
fn those_steps_deadlock_a_file_that_takes_its_locks_in_turn() {
    let mut db = database();
    let uses = start_over(&mut db, &recipe("refunds"));
    assert!(
        failures(
            &mut db,
            "TABLE refund_parts",
            &uses,
            "BEGIN; LOCK refundable, refund_parts; COMMIT"
        )
        .contains(&"40P01".to_owned())
    );
}

/// A call that the commit overtakes may fail, but none gives another figure, and the next one works.
#[test]
fn callers_get_their_figures_throughout() {
    let calls = [
        "SELECT due FROM price_return(ARRAY[price_invoice(ARRAY[billable_item(1, 3, 10, 'S', 19, true)], 2)], '{1}', '{1}')",
        "SELECT provider_units('stripe', 5, 'ISK')",
        "SELECT loan_payment(100, 0, 4)",
        "SELECT amount FROM book_return('A', '{1}', '{1}', 2, gen_random_uuid()::text)",
    ];
    for edition in both_editions_with("") {
        let mut db = owner_of(&edition);
        for ((name, call), expected) in
            RECIPES.into_iter().zip(calls).zip(["-10.00", "500", "25.00", "1.00"])
        {
            // The refunds of 0.6.0 had no key.
            for installed in every_version(name).into_iter().skip(usize::from(name == "refunds")) {
                start_over(&mut db, &installed);
                if name == "refunds" {
                    db.run("INSERT INTO refundable VALUES ('A', 1, '', 1e6, 1e6)");
                }
                let mut caller = owner_of(&db);
                assert_eq!(caller.text(call), expected);
                let mut failed = 0;
                std::thread::scope(|scope| {
                    let update = scope.spawn(|| db.run(&recipe(name)));
                    while !update.is_finished() {
                        match caller.try_rows(call) {
                            Ok(rows) => assert_eq!(rows, [expected]),
                            Err(error) => {
                                assert!(
                                    !["40P01", "XX000"].contains(&error.code().unwrap().code()),
                                    "{error:?}"
                                );
                                failed += 1;
                            }
                        }
                    }
                });
                assert!(failed <= 1, "{name}");
                assert_eq!(caller.text(call), expected);
            }
        }
    }
}

#[test]
fn it_gives_up_at_the_lock_timeout_and_changes_nothing() {
    let mut db = database();
    for (name, version, in_use) in [
        ("refunds", "0.6.0", "DELETE FROM refundable"),
        ("refunds", "0.7.0", "TABLE refundable"),
        ("refunds", "0.7.0", "TABLE refund_parts"),
        ("providers", "0.4.0", "TABLE provider_decimals"),
        ("providers", "0.7.0", "DELETE FROM provider_decimals WHERE false"),
    ] {
        start_over(&mut db, &released_in(version, name).unwrap());
        let (before, mut updater) = (db.rows(SHAPE), owner_of(&db));
        db.run(&format!("BEGIN; {in_use}"));
        updater.run("SET lock_timeout = 100");
        assert_eq!(updater.error(&recipe(name)).code().code(), "55P03", "{in_use}");
        db.run("COMMIT");
        assert_eq!(db.rows(SHAPE), before);

        for timeout in ["0", "90s"] {
            let script =
                format!("SET lock_timeout = '{timeout}'; {} SHOW lock_timeout", recipe(name));
            assert_eq!(updater.text(&script), timeout);
        }
    }
}

#[test]
fn two_runs_at_once_both_succeed() {
    let mut db = database();
    for name in RECIPES {
        let file = recipe(name);
        start_over(&mut db, &recipe(name));
        let shape = db.rows(SHAPE);
        for installed in every_version(name) {
            for isolation in ["READ COMMITTED", "SERIALIZABLE"] {
                start_over(&mut db, &installed);
                let begin = format!("BEGIN ISOLATION LEVEL {isolation}; {file}");
                db.run(&begin);
                let second = Step::begin(owner_of(&db), &format!("{begin} COMMIT"));
                assert!(second.waits);
                db.run("COMMIT");
                assert_eq!(second.end(), Ok(String::new()), "{name}, {isolation}");
                assert_eq!(db.rows(SHAPE), shape);
            }
        }
    }
}

/// So there is no moment between two of its statements, even outside a transaction.
#[test]
fn each_file_is_one_statement() {
    let mut db = Db::new();
    assert!(db.client.prepare(&released_in("0.7.0", "loans").unwrap()).is_err());
    for name in RECIPES {
        db.client.prepare(&recipe(name)).unwrap();
    }
}
