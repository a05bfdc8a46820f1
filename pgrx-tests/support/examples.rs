//! Running the SQL examples of a Markdown page.

use super::{Db, output_of, repository, sources};

/// A page of docs/.
pub fn page(name: &str) -> String {
    std::fs::read_to_string(repository().join("docs").join(name)).unwrap()
}

/// The README, the changelog, and every page of docs/.
pub fn pages() -> Vec<String> {
    let docs = sources("docs").into_iter().filter(|(path, _)| path.ends_with(".md"));
    docs.map(|(_, text)| text).chain(["../README.md", "../CHANGELOG.md"].map(page)).collect()
}

/// The text of a page's SQL examples, whichever kind of database they are for.
pub fn all(page: &str) -> impl Iterator<Item = &str> {
    let blocks = page.split("```").filter_map(|block| block.strip_prefix("sql")?.split_once('\n'));
    blocks.map(|(_, sql)| sql)
}

/// The first example of a page that has these words.
pub fn containing(name: &str, words: &str) -> String {
    let page = page(name);
    let found = all(&page).find(|sql| sql.contains(words));
    found.unwrap_or_else(|| panic!("no example of {name} has {words}")).to_owned()
}

/// Runs each block fenced as `fence` through psql. It must print what the `text` block right after
/// it shows, or nothing if there is none. Returns how many ran.
pub fn run(page: &str, fence: &str, db: &Db, psql_options: &[String]) -> usize {
    let pieces: Vec<&str> = page.split("```").collect();
    // Each block has a connection of its own, but a reader would keep the page's own settings.
    let (mut count, mut settings) = (0, String::new());
    for at in (1..pieces.len()).step_by(2) {
        let Some(sql) = pieces[at].strip_prefix(&format!("{fence}\n")) else { continue };
        let adjacent = pieces.get(at + 2).filter(|_| pieces[at + 1].trim().is_empty());
        let expected = adjacent.and_then(|block| block.strip_prefix("text\n")).unwrap_or("");

        let mut psql = db.program("sh");
        psql.args(["-c", r#"psql --no-psqlrc --quiet --pset=footer=off "$@" 2>&1"#, "psql"]);
        let printed =
            output_of(psql.current_dir(repository()).args(psql_options), &(settings.clone() + sql));
        settings.extend(sql.lines().filter(|line| line.starts_with("SET app.")));
        assert!(
            lines(&printed) == lines(expected),
            "{sql}\nprints\n{printed}\nand not\n{expected}"
        );
        count += 1;
    }
    count
}

fn lines(text: &str) -> Vec<&str> {
    text.trim_end().lines().map(str::trim_end).collect()
}
