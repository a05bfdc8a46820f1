//! What the tests share.

mod database;
pub mod examples;
pub mod fusing;
mod server;
pub mod shared;
mod step;

pub use database::Db;
pub use server::{Server, output_of, repository, sources};
pub use step::Step;

/// Rounding, defined with core's arithmetic alone, and seeded values to try it on.
pub const DEFINITIONS: &str = include_str!("definitions.sql");

/// The portable edition.
pub const PORTABLE: &str = include_str!("../../sql/pg_penny_portable.sql");

/// A file of sql/recipes/.
pub fn recipe(name: &str) -> String {
    std::fs::read_to_string(repository().join(format!("sql/recipes/{name}.sql"))).unwrap()
}

/// `outcome(expression)`: its text, or else its SQLSTATE, with `ERROR` for that of mode `exact`.
pub const OUTCOME: &str = "
    CREATE FUNCTION outcome(expression text) RETURNS text LANGUAGE plpgsql AS $$
    DECLARE result text;
    BEGIN
        EXECUTE format('SELECT (%s)::text', expression) INTO STRICT result;
        RETURN result;
    EXCEPTION WHEN OTHERS THEN
        RETURN CASE SQLSTATE WHEN '22000' THEN 'ERROR' ELSE SQLSTATE END;
    END $$";

/// Functions and operators in `public` that match more closely than PostgreSQL's own, and fail if called.
pub const OVERLOADS: &str = include_str!("overloads.sql");

/// A ledger of every shape of value, and a call of every aggregate on it.
pub const LEDGER: &str = include_str!("ledger.sql");
pub const AGGREGATES: [&str; 7] = [
    "rounding_bias(v, 2)",
    "rounding_bias(v, scale, mode)",
    "rounding_bias(huge, 2, 'half_even')",
    "rounding_step_bias(v, step, mode)",
    "rounding_compare(v, scale)",
    "rounding_audit(v, legacy, 2)",
    "rounding_rollup(report)",
];

/// One of the choices between the bars.
pub fn pick(rng: &mut fastrand::Rng, choices: &str) -> String {
    rng.choice(choices.split('|').collect::<Vec<_>>()).unwrap().to_owned()
}

/// The settings of pg_dump under which the refusals that earlier releases lacked are only warnings.
pub const AS_IN_A_RESTORE: &str = "SET check_function_bodies = off; SET row_security = off";
