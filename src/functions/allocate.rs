//! Dividing a total into an array of parts.

use penny_core::Result;

use crate::ffi::{Numeric, NumericArray, NumericArrayArg, sql_functions};

sql_functions! {
    fn penny_allocate(
        total: Numeric,
        weights: NumericArrayArg,
        scale: i32,
    ) -> Result<NumericArray> {
        let items = penny_core::allocate(total, &weights.items, scale)?;
        Ok(NumericArray { items, first_subscript: weights.first_subscript })
    }

    fn penny_allocate_evenly(total: Numeric, parts: i32, scale: i32) -> Result<NumericArray> {
        let items = penny_core::allocate_evenly(total, parts, scale)?;
        Ok(NumericArray { items, first_subscript: 1 })
    }
}
