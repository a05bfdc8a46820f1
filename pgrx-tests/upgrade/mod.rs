//! What earlier releases made goes on working: before the update, through it and after it.

mod keys;
mod open_connections;
mod schema;
mod stored;

use std::fs;

use crate::support::{Db, repository};

#[derive(Clone, Copy)]
pub struct Release {
    pub version: &'static str,
    commit: &'static str,
}

/// Every release, the oldest first. `make next-version` keeps the list.
pub fn releases() -> Vec<Release> {
    let lines = include_str!("../releases/commits.txt").lines();
    lines
        .map(|line| line.split_once(' ').unwrap())
        .map(|(version, commit)| Release { version, commit })
        .collect()
}

/// A file of releases/. A release that added nothing has no uses and no answers.
pub fn kept(name: &str) -> Option<String> {
    fs::read_to_string(repository().join("pgrx-tests/releases").join(name)).ok()
}

impl Release {
    fn script(self) -> String {
        kept(&format!("pg_penny--{}.sql", self.version)).unwrap()
    }
}

/// Lets `CREATE EXTENSION pg_penny VERSION …` work in the sandbox.
fn offer_releases(db: &mut Db) {
    static COPIED: std::sync::Once = std::sync::Once::new();
    COPIED.call_once(|| {
        let folder = db.folder("SHAREDIR");
        for release in releases() {
            fs::write(
                format!("{folder}/extension/pg_penny--{}.sql", release.version),
                release.script(),
            )
            .unwrap();
        }
    });
}

const UPDATE: &str = "ALTER EXTENSION pg_penny UPDATE";

/// Installs `releases[first]`, and updates it through each later one, which makes its uses and its keys
/// on the way. The uses of earlier ones are made at the start. Returns the versions that made keys.
fn live_through(db: &mut Db, releases: &[Release], first: usize) -> Vec<&'static str> {
    offer_releases(db);
    db.run(&format!("CREATE EXTENSION pg_penny VERSION '{}'", releases[first].version));
    for (at, Release { version, .. }) in releases.iter().enumerate() {
        if at > first {
            db.run(&format!("ALTER EXTENSION pg_penny UPDATE TO '{version}'"));
        }
        db.run(&kept(&format!("{version}-uses.sql")).unwrap_or_default());
        if at >= first {
            keys::make(db, version);
        }
    }
    releases[first..].iter().map(|release| release.version).collect()
}

/// Checks that each release's uses give that release's answers.
#[track_caller]
fn check_answers(db: &mut Db, releases: &[Release]) {
    for Release { version, .. } in releases {
        if let Some(answers) = kept(&format!("{version}-answers.txt")) {
            let questions = kept(&format!("{version}-answers.sql")).unwrap();
            assert_eq!(db.rows(&questions), answers.lines().collect::<Vec<_>>());
        }
    }
    db.run("SET enable_seqscan = off");
    let plan = db.plan("SELECT id FROM kept WHERE round(quantity * price, 2, 'half_even') = 10");
    assert!(plan.contains("by_product") && plan.contains("Index Cond"), "{plan}");
    db.run("RESET enable_seqscan");
}
