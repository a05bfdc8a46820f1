//! The install script, for `cargo pgrx package` and `cargo pgrx install`.
//!
//! `make` joins the files of sql/install/ in the order of their names, and pgrx joins these. A test
//! fails if the two differ.

use pgrx::extension_sql_file;

extension_sql_file!("../sql/install/00_guard.sql", name = "guard");
extension_sql_file!("../sql/install/10_mode.sql", name = "mode", requires = ["guard"]);
extension_sql_file!(
    "../sql/install/11_mode_operators.sql",
    name = "mode_operators",
    requires = ["mode"]
);
extension_sql_file!("../sql/install/20_round.sql", name = "round", requires = ["mode_operators"]);
extension_sql_file!("../sql/install/21_tsql.sql", name = "tsql", requires = ["round"]);
extension_sql_file!("../sql/install/22_currency.sql", name = "currency", requires = ["tsql"]);
extension_sql_file!("../sql/install/23_formula.sql", name = "formula", requires = ["currency"]);
extension_sql_file!("../sql/install/30_report.sql", name = "report", requires = ["formula"]);
extension_sql_file!("../sql/install/31_states.sql", name = "states", requires = ["report"]);
extension_sql_file!("../sql/install/32_bias.sql", name = "bias", requires = ["states"]);
extension_sql_file!("../sql/install/33_compare.sql", name = "compare", requires = ["bias"]);
extension_sql_file!("../sql/install/34_audit.sql", name = "audit", requires = ["compare"]);
extension_sql_file!("../sql/install/40_allocate.sql", name = "allocate", requires = ["audit"]);
extension_sql_file!("../sql/install/41_to_total.sql", name = "to_total", requires = ["allocate"]);
