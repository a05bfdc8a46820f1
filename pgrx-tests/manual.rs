//! The examples of the README and of docs/, and the demo.

use std::fs;

use crate::support::{Db, Server, examples, output_of, recipe, repository};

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

/// The pieces of code in a cell of a table.
fn code_in(cell: &str) -> impl DoubleEndedIterator<Item = &str> {
    cell.split('`').skip(1).step_by(2).collect::<Vec<_>>().into_iter()
}

#[test]
fn each_job_in_the_readme_has_a_call_that_runs_and_a_page_that_shows_it() {
    let readme = examples::page("../README.md");
    let table = readme.lines().skip_while(|line| !line.starts_with("| I want to")).skip(2);
    let rows: Vec<_> = table.take_while(|line| line.starts_with('|')).collect();
    assert!(rows.len() > 10);

    let mut extension = Db::empty(&Server::main(), "");
    examples::run(&readme, "sql", &extension, &[]);
    let mut portable = Db::portable();
    let ours =
        extension.rows("SELECT proname FROM pg_proc WHERE pronamespace = 'public'::regnamespace");
    for row in rows {
        let [_, calls, link, is_portable] = row.split(" | ").collect::<Vec<_>>()[..] else {
            panic!("{row}")
        };
        let page =
            examples::page(link.split("(docs/").nth(1).unwrap().split(['#', ')']).next().unwrap());
        let shown: String = examples::all(&page).collect();
        let file = calls.split([' ', ',']).find_map(|word| word.strip_suffix(".sql")).map(recipe);
        let mut editions = vec![&mut extension];
        editions.extend((is_portable == "yes |").then_some(&mut portable));
        for db in editions {
            db.run(file.as_deref().unwrap_or_default());
            for code in code_in(calls).rev() {
                db.run(&if code.starts_with("INSERT") {
                    code.to_owned()
                } else {
                    format!("SELECT {code}")
                });
            }
        }
        for code in code_in(calls) {
            let unquoted: String = code.split('\'').step_by(2).collect();
            let words = unquoted.split(|it: char| !it.is_ascii_lowercase() && it != '_');
            let names: Vec<_> = words
                .filter(|word| word.contains('_') || ours.iter().any(|it| it == word))
                .collect();
            assert!(code.starts_with("INSERT") || !names.is_empty(), "{code}");
            for name in names {
                assert!(
                    shown.contains(&format!("{name}(")) || shown.contains(&format!("FROM {name}")),
                    "{link} lacks {name}"
                );
            }
        }
    }
}

#[test]
fn the_readme_names_this_version() {
    assert!(examples::page("../README.md").contains(concat!(
        "version ",
        env!("CARGO_PKG_VERSION"),
        ","
    )));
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
