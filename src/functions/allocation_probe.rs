//! Lets a test break the rule on allocations, and so see that it is checked. A release build lacks this.

use std::hint::black_box;

use penny_core::Result;
use penny_core::plumbing::{check_memory_for_big_integers, try_with_capacity};

use crate::ffi::sql_functions;

sql_functions! {
    fn penny_allocation_probe(checks: i32, refusable: i32, unrefusable: i32) -> Result<i64> {
        (0..checks).try_for_each(|_| check_memory_for_big_integers())?;
        let first = black_box(try_with_capacity::<u8>(refusable as usize)?);
        let second = black_box(Vec::<u8>::with_capacity(unrefusable as usize));
        Ok((first.capacity() + second.capacity()) as i64)
    }
}
