//! Taking memory so that a shortage is an error. Rust's own answer is to abort the process.

use std::hint::black_box;

use crate::{ErrorKind, Result};

/// An empty vector with room for `len` items.
pub(super) fn with_room<T>(len: usize) -> Result<Vec<T>> {
    let mut items = Vec::new();
    items.try_reserve_exact(len).map_err(|_| ErrorKind::OutOfMemory)?;
    Ok(items)
}

/// Call before making the `index`th of many big integers. They cannot be allocated fallibly, so
/// this proves now and then that there is room for the next batch, at the widest span.
#[inline]
pub(super) fn ensure_room_for_big(index: usize) -> Result<()> {
    const BATCH: usize = 1024;
    const BYTES_EACH: usize = 4096;
    if index % BATCH == BATCH - 1 {
        black_box(with_room::<u8>(BATCH * BYTES_EACH)?);
    }
    Ok(())
}
