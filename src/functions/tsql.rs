//! For code that comes from SQL Server.

use penny_core::Result;

use crate::ffi::{Numeric, NumericDatum, sql_functions};

sql_functions! {
    fn penny_tsql_round(value: Numeric, length: i32, truncate: i32) -> Result<NumericDatum> {
        penny_core::tsql_round(value, length, truncate != 0)
    }

    fn penny_tsql_cast(value: Numeric, digits: i32, scale: i32) -> Result<NumericDatum> {
        penny_core::tsql_cast(value, digits, scale)
    }

    fn penny_bankersround(value: Numeric) -> Result<i64> {
        penny_core::bankersround(value)
    }
}
