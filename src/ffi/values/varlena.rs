//! Reading and making values of variable length, as varatt.h lays them out on little-endian hosts.

use std::ffi::c_int;
use std::hint::assert_unchecked;
use std::ptr::slice_from_raw_parts_mut;

use penny_core::{ErrorKind, Result};
use pgrx::pg_sys::{self, Datum};

use crate::ffi::{allocation_check, server};

const HEADER_SIZE: usize = 4;
/// The first byte of a pointer to a value that is stored elsewhere.
const EXTERNAL: u8 = 0x01;
/// `MaxAllocSize`, past which PostgreSQL raises an internal error.
const LARGEST_ALLOCATION: usize = 0x3FFF_FFFF;

/// Where the content of `datum` lies, unless it is compressed or stored elsewhere.
///
/// # Safety
/// `datum` points to a varlena.
#[inline]
pub(in crate::ffi) unsafe fn in_place(datum: Datum) -> Option<*mut [u8]> {
    let start = datum.cast_mut_ptr::<u8>();
    // SAFETY: the first byte says whether the header has one byte or four, and the header gives
    // the size, itself included.
    unsafe {
        let first = start.read();
        if first & 1 == 1 && first != EXTERNAL {
            Some(slice_from_raw_parts_mut(start.add(1), usize::from(first >> 1) - 1))
        } else if first & 3 == 0 {
            let size = start.cast::<u32>().read_unaligned() as usize >> 2;
            Some(slice_from_raw_parts_mut(start.add(HEADER_SIZE), size - HEADER_SIZE))
        } else {
            None
        }
    }
}

/// The content of `datum`, which is only copied if it is toasted.
///
/// # Safety
/// `datum` points to a varlena, and it and the current memory context live for `'a`.
#[inline]
pub(in crate::ffi) unsafe fn content<'a>(datum: Datum) -> &'a [u8] {
    // SAFETY: as the caller promises. Saying that it is not NULL spares a test wherever a `Result` holds it.
    unsafe {
        let content = in_place(datum).unwrap_or_else(|| detoasted(datum));
        assert_unchecked(!content.is_null());
        &*content
    }
}

#[cold]
#[inline(never)]
unsafe fn detoasted(datum: Datum) -> *mut [u8] {
    // SAFETY: `datum` points to a varlena, and what `pg_detoast_datum` returns is plain.
    unsafe { in_place(server::pg_detoast_datum(datum.cast_mut_ptr()).into()).unwrap_unchecked() }
}

/// A new varlena in the current memory context, whose content is the first `len` of the `capacity`
/// bytes at the pointer that comes with it. The caller must fill those in.
#[inline(always)]
pub(super) fn allocate(capacity: usize, len: usize) -> Result<(Datum, *mut u8)> {
    if capacity > LARGEST_ALLOCATION - HEADER_SIZE {
        return Err(ErrorKind::OutOfMemory.into());
    }
    allocation_check::forget_headroom();
    let size = (HEADER_SIZE + len.min(capacity)) as u32;
    // SAFETY: with a valid size and this flag the allocator returns NULL rather than raise. The
    // memory is aligned, and has room for the header.
    unsafe {
        let flags = pg_sys::MCXT_ALLOC_NO_OOM as c_int;
        let start = server::unguarded::palloc_extended(HEADER_SIZE + capacity, flags).cast::<u8>();
        if start.is_null() {
            return Err(ErrorKind::OutOfMemory.into());
        }
        start.cast::<u32>().write(size << 2);
        Ok((start.into(), start.add(HEADER_SIZE)))
    }
}

/// A new varlena of the first `len` bytes of `buffer`.
#[inline(always)]
pub(super) fn new(buffer: &[u8], len: usize) -> Result<Datum> {
    let (datum, content) = allocate(buffer.len(), len)?;
    // SAFETY: there is room for all of the buffer.
    unsafe { content.copy_from_nonoverlapping(buffer.as_ptr(), buffer.len()) };
    Ok(datum)
}

/// A new varlena of all of `bytes`.
pub(in crate::ffi) fn of(bytes: &[u8]) -> Result<Datum> {
    new(bytes, bytes.len())
}
