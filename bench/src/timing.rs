//! Timing two queries side by side.

use std::time::Instant;

use postgres::{Client, Config, NoTls};

pub type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

/// Each edition, and the schema that has its functions.
pub const EDITIONS: [(&str, &str); 2] = [("extension", "public"), ("portable", "portable")];

fn is_tiny() -> bool {
    std::env::var_os("PENNY_BENCH_TINY").is_some()
}

/// That many rows, or a hundredth of them in a run that only shows that the benchmark works.
pub fn sized(rows: usize) -> usize {
    if is_tiny() { rows.div_ceil(100) } else { rows }
}

/// A new backend: serial, JIT off.
pub fn connect() -> Result<Client> {
    let host = std::env::var("PGHOST").map_err(|_| "run this with: make bench")?;
    let options = "-c jit=off -c max_parallel_workers_per_gather=0 -c work_mem=256MB";
    Ok(Config::new().host(&host).user("postgres").options(options).connect(NoTls)?)
}

pub fn milliseconds(db: &mut Client, query: &str) -> Result<f64> {
    let start = Instant::now();
    db.batch_execute(query)?;
    Ok(start.elapsed().as_secs_f64() * 1000.0)
}

/// The planning time that EXPLAIN reports for the last statement of `query`.
pub fn planning_milliseconds(db: &mut Client, query: &str) -> Result<f64> {
    let (settings, query) = query.rsplit_once(';').unwrap_or(("", query));
    db.batch_execute(settings)?;
    let plan = db.query(&format!("EXPLAIN (SUMMARY) {query}"), &[])?;
    let time = plan.last().and_then(|line| line.get::<_, &str>(0).strip_prefix("Planning Time: "));
    Ok(time.ok_or("EXPLAIN gave no planning time")?.trim_end_matches(" ms").parse()?)
}

/// One query against another.
pub struct Pair {
    pub label: String,
    pub query: String,
    pub baseline: String,
    /// The most that the ratio should be.
    pub target: Option<f64>,
    /// A query that is true if the two give the same answers.
    pub agreement: Option<String>,
    pub measure: fn(&mut Client, &str) -> Result<f64>,
}

impl Pair {
    pub fn new(label: &str, query: impl Into<String>, baseline: impl Into<String>) -> Self {
        let (label, query, baseline) = (label.to_owned(), query.into(), baseline.into());
        Self { label, query, baseline, target: None, agreement: None, measure: milliseconds }
    }

    pub fn at_most(self, target: f64) -> Self {
        Self { target: Some(target), ..self }
    }

    pub fn agreeing(self, agreement: impl Into<String>) -> Self {
        Self { agreement: Some(agreement.into()), ..self }
    }

    /// The medians of the query's times, of the baseline's, and of their ratios round by round. The
    /// two take turns at going first, so that a drift in the machine's speed falls on both.
    fn medians(&self, db: &mut Client, runs: usize) -> Result<[f64; 3]> {
        let queries = [&self.query, &self.baseline];
        let mut times = [Vec::new(), Vec::new()];
        for run in 0..=runs {
            for side in [run % 2, 1 - run % 2] {
                times[side].push((self.measure)(db, queries[side])?);
            }
        }
        let [ours, baseline] = times;
        let ratios = ours.iter().zip(&baseline).map(|(ours, baseline)| ours / baseline).collect();
        Ok([ours, baseline, ratios].map(|mut times: Vec<f64>| {
            // The first run warms the caches.
            times.remove(0);
            times.sort_by(f64::total_cmp);
            times[runs / 2]
        }))
    }
}

/// Prints a table with a row for each pair.
pub fn compare(runs: usize, pairs: impl IntoIterator<Item = Pair>) -> Result<()> {
    let (mut db, runs) = (connect()?, if is_tiny() { 1 } else { runs });
    println!("| query ÷ baseline | ms | baseline ms | ratio | target |\n|---|--:|--:|--:|---|");
    for pair in pairs {
        if let Some(agreement) = &pair.agreement
            && !db.query_one(agreement, &[])?.get::<_, bool>(0)
        {
            return Err(format!("{}: the two queries disagree", pair.label).into());
        }
        let [time, baseline, ratio] = pair.medians(&mut db, runs)?;
        let target = pair.target.map_or(String::new(), |target| verdict(ratio, target));
        println!("| {} | {time:.0} | {baseline:.0} | {ratio:.2} | {target} |", pair.label);
    }
    Ok(())
}

pub fn verdict(measured: f64, most: f64) -> String {
    format!("{most}: {}", if measured <= most { "met" } else { "MISSED" })
}
