//! Rust's allocator, with a reserve for the allocations that cannot be refused.
//!
//! Rust aborts when one of those fails, and an abort restarts the server. An allocator may not raise an
//! error either. So this one frees pieces of its reserve until the allocation succeeds. No call from
//! PostgreSQL begins, and no long loop goes on, until the reserve is whole again.

use std::alloc::{GlobalAlloc, Layout, System};
use std::hint::black_box;
use std::ptr::null_mut;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicPtr};

use penny_core::plumbing::allocation_may_fail;

use super::allocation_check;

/// In pieces, since PostgreSQL may take the rest of one before our next allocation. `malloc` keeps a piece
/// of this size in its heap, so that it can use it again without asking the system.
const PIECE: Layout = Layout::new::<[u8; 64 << 10]>();

/// One megabyte, which is never written to.
static PIECES: [AtomicPtr<u8>; 16] = [const { AtomicPtr::new(null_mut()) }; _];
static IS_SHORT: AtomicBool = AtomicBool::new(true);

/// Whether the reserve is whole, or could be made so.
#[inline(always)]
pub(super) fn is_whole() -> bool {
    !IS_SHORT.load(Relaxed) || refill()
}

#[cold]
#[inline(never)]
fn refill() -> bool {
    // The C library allocates our thread-local variables at their first use, and exits if it cannot.
    black_box(allocation_may_fail());
    let is_whole = PIECES.iter().filter(|piece| piece.load(Relaxed).is_null()).all(|piece| {
        // SAFETY: a piece is not empty.
        piece.store(unsafe { System.alloc(PIECE) }, Relaxed);
        !piece.load(Relaxed).is_null()
    });
    IS_SHORT.store(!is_whole, Relaxed);
    is_whole
}

/// Frees one piece, unless none is left or the allocation can do without.
#[cold]
#[inline(never)]
fn give_up_piece() -> bool {
    if allocation_may_fail() {
        return false;
    }
    IS_SHORT.store(true, Relaxed);
    let piece = PIECES.iter().map(|piece| piece.swap(null_mut(), Relaxed)).find(|it| !it.is_null());
    // SAFETY: `refill` allocated it with this layout, and nothing points to it now.
    piece.map(|piece| unsafe { System.dealloc(piece, PIECE) }).is_some()
}

#[inline(always)]
fn with_reserve(bytes: usize, allocate: impl Fn() -> *mut u8) -> *mut u8 {
    allocation_check::allocating(bytes, PIECE.size());
    loop {
        let memory = allocate();
        if !memory.is_null() || !give_up_piece() {
            return memory;
        }
    }
}

struct SystemWithReserve;

#[global_allocator]
static ALLOCATOR: SystemWithReserve = SystemWithReserve;

// SAFETY: every request goes to the system's allocator as it came, and nothing here unwinds.
unsafe impl GlobalAlloc for SystemWithReserve {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: as the caller promises.
        with_reserve(layout.size(), || unsafe { System.alloc(layout) })
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: as the caller promises.
        with_reserve(layout.size(), || unsafe { System.alloc_zeroed(layout) })
    }

    unsafe fn realloc(&self, memory: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: as the caller promises. An attempt that fails leaves the memory as it was.
        let moved = with_reserve(size, || unsafe { System.realloc(memory, layout, size) });
        allocation_check::freed(layout.size());
        moved
    }

    unsafe fn dealloc(&self, memory: *mut u8, layout: Layout) {
        allocation_check::freed(layout.size());
        // SAFETY: as the caller promises.
        unsafe { System.dealloc(memory, layout) }
    }
}
