//! The examples of the README and of docs/, and the demo.

use std::fs;

use crate::support::{Db, Server, examples, output_of, repository};

#[test]
fn every_example_prints_what_the_manual_shows() {
    let (mut fenced, mut ran) = (0, 0);
    for page in examples::pages() {
        let installs = page.contains("\nCREATE EXTENSION pg_penny");
        let db = if installs { Db::empty(&Server::main(), "") } else { Db::new() };
        ran += examples::run(&page, "sql", &db, &[]);
        // The tests with these names run the examples that need another kind of database.
        let elsewhere = ["fdw", "citus", "portable", "upgrade"]
            .map(|name| page.matches(&format!("```sql {name}")).count());
        fenced += page.matches("```sql").count() - elsewhere.iter().sum::<usize>();
    }
    assert!(ran > 0 && ran == fenced, "{ran} of {fenced} examples ran");
}

#[test]
fn the_reference_names_every_function_that_users_call() {
    let reference = examples::page("reference.md");
    let names = Db::new().rows(
        "SELECT proname FROM pg_proc WHERE pronamespace = 'public'::regnamespace AND proargnames IS NOT NULL",
    );
    assert!(names.len() > 20);
    for name in names {
        assert!(reference.contains(&format!("`{name}(")), "docs/reference.md lacks {name}");
    }
}

fn run_script(path: &str) -> String {
    let mut psql = Db::empty(&Server::main(), "").program("psql");
    output_of(
        psql.current_dir(repository()).args(["-Xq", "--set=ON_ERROR_STOP=1", "--file", path]),
        "",
    )
}

#[test]
fn the_demo_runs_to_its_end() {
    let shown = run_script("demo/demo.sql");
    for words in
        ["123.4400", "1,000,000 values", "####", "half_toward_zero", "round_table", "make psql"]
    {
        assert!(shown.contains(words), "{words} is missing from\n{shown}");
    }
}

#[test]
fn the_picture_is_what_its_query_draws() {
    let checked_in = fs::read_to_string(repository().join("docs/drift.svg")).unwrap();
    assert!(run_script("demo/picture.sql") == checked_in, "run: make picture");
}
