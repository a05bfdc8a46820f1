//! The benchmark. It prints Markdown tables, and runs under scripts/sandbox.sh.
//!
//! Arguments name the sections to run; with none, all are run.

mod extremes;
mod growth;
mod memory;
mod portable;
mod pricing;
mod refunds;
mod speed;
mod tables;
mod timing;

use timing::{Result, connect, sized};

type Section = fn() -> Result<()>;

const SECTIONS: [(&str, Section); 18] = [
    ("targets", speed::targets),
    ("products", speed::products),
    ("planning", speed::planning),
    ("shapes", speed::shapes),
    ("alternatives", speed::alternatives),
    ("portable", portable::rounding),
    ("portable-currencies", portable::currencies),
    ("portable-nested", portable::nested),
    ("windows", speed::windows),
    ("quotients", speed::quotients),
    ("tables", tables::tables),
    ("pricing", pricing::calls),
    ("pricing-growth", pricing::growth),
    ("refunds", refunds::calls),
    ("growth", growth::growth),
    ("parallel", growth::parallel),
    ("memory", memory::peaks),
    ("extremes", extremes::largest_values),
];

fn main() -> Result<()> {
    let wanted: Vec<String> = std::env::args().skip(1).collect();
    let names = SECTIONS.map(|(name, _)| name);
    if let Some(unknown) = wanted.iter().find(|name| !names.contains(&name.as_str())) {
        return Err(format!("no section {unknown}; there are {}", names.join(", ")).into());
    }

    eprintln!("==> Loading the benchmark's tables");
    let mut db = connect()?;
    db.batch_execute("CREATE SCHEMA portable; SET search_path = portable")?;
    db.batch_execute(include_str!("../../sql/pg_penny_portable.sql"))?;
    db.batch_execute("RESET search_path; CREATE EXTENSION pg_penny")?;
    db.batch_execute(&include_str!("../data.sql").replace(":rows", &sized(2_000_000).to_string()))?;
    db.batch_execute(include_str!("../baselines.sql"))?;
    db.batch_execute("VACUUM (FREEZE, ANALYZE)")?;
    println!("{}", db.query_one("SELECT version()", &[])?.get::<_, String>(0));

    for (name, run) in SECTIONS {
        if wanted.is_empty() || wanted.iter().any(|wanted| wanted == name) {
            println!("\n### {name}\n");
            run()?;
        }
    }
    Ok(())
}
