//! Allocating so that a shortage of memory is an error. Rust's own answer is to abort the process.

use std::cell::Cell;
use std::collections::TryReserveError;
use std::hint::black_box;

use crate::{ErrorKind, Result};

/// More than one operation on the largest numbers needs, which penny-codec's tests measure.
pub const BIG_INTEGER_HEADROOM: usize = 4 << 20;

thread_local! {
    static MAY_FAIL: Cell<bool> = const { Cell::new(false) };
    static CHECKED_HEADROOM: Cell<Option<usize>> = const { Cell::new(None) };
}

/// Whether the allocation under way can be refused. A host's allocator that keeps a reserve must save
/// it for those that cannot.
pub fn allocation_may_fail() -> bool {
    MAY_FAIL.get()
}

/// The bytes that were shown to be available since this was last called. They are recorded only with debug
/// assertions, for a host's allocator to hold the allocations that follow against them.
pub fn take_checked_headroom() -> Option<usize> {
    CHECKED_HEADROOM.take()
}

/// Runs a collection's `try_reserve`.
#[inline]
pub(crate) fn fallibly(reserve: impl FnOnce() -> Result<(), TryReserveError>) -> Result<()> {
    MAY_FAIL.set(true);
    let outcome = reserve();
    MAY_FAIL.set(false);
    outcome.map_err(|_| ErrorKind::OutOfMemory.into())
}

/// `Vec::with_capacity`, which can fail.
pub fn try_with_capacity<T>(capacity: usize) -> Result<Vec<T>> {
    let mut items = Vec::new();
    fallibly(|| items.try_reserve_exact(capacity))?;
    Ok(items)
}

/// `Iterator::collect`, which can fail.
pub(crate) fn try_collect<T>(items: impl ExactSizeIterator<Item = T>) -> Result<Vec<T>> {
    let mut all = try_with_capacity(items.len())?;
    all.extend(items);
    Ok(all)
}

/// `slice::to_vec`, which can fail.
pub fn try_to_vec(bytes: &[u8]) -> Result<Vec<u8>> {
    try_collect(bytes.iter().copied())
}

/// `Vec::push`, which can fail.
#[inline(always)]
pub fn try_push<T>(items: &mut Vec<T>, item: T) -> Result<()> {
    if items.len() == items.capacity() {
        fallibly(|| items.try_reserve(1))?;
    }
    items.push(item);
    Ok(())
}

/// Shows that `bytes` can be allocated, by allocating and freeing them.
pub fn check_available_memory(bytes: usize) -> Result<()> {
    black_box(try_with_capacity::<u8>(bytes)?);
    if cfg!(debug_assertions) {
        CHECKED_HEADROOM.set(Some(bytes));
    }
    Ok(())
}

/// Call before any work on big integers, which cannot be allocated fallibly.
pub fn check_memory_for_big_integers() -> Result<()> {
    check_available_memory(BIG_INTEGER_HEADROOM)
}

/// Call before keeping the `index`th of many big integers. Within the limit on a reconciliation's
/// span, a batch of them fits the headroom.
#[inline]
pub(crate) fn check_memory_for_batch(index: usize) -> Result<()> {
    const BYTES_EACH: usize = 4096;
    const BATCH: usize = BIG_INTEGER_HEADROOM / BYTES_EACH;
    if index % BATCH == BATCH - 1 { check_memory_for_big_integers() } else { Ok(()) }
}
