//! The setting `pg_penny.fuse`. Its prefix is not reserved, since that would break a user's own settings
//! under it.

use std::ffi::{CStr, c_void};
use std::ptr::null_mut;
use std::sync::atomic::AtomicPtr;
use std::sync::atomic::Ordering::Relaxed;

use pgrx::pg_sys::{GucStackState, config_generic};
use pgrx::{GucContext, GucFlags, GucRegistry, GucSetting};

use crate::ffi::server::{self, unguarded};

const NAME: &CStr = c"pg_penny.fuse";

/// `GUC_ALLOW_IN_PARALLEL`, without which a value that was set before the library loads is lost if it
/// loads in a parallel query. Servers before 15.9 and 16.5 lack the name, and ignore the bit.
const ALLOW_IN_PARALLEL: i32 = if cfg!(feature = "pg15") { 0x40_0000 } else { 0x8000 };

static FUSE: GucSetting<bool> = GucSetting::<bool>::new(true);
/// PostgreSQL's own record of the setting, which it never moves or frees.
static RECORD: AtomicPtr<config_generic> = AtomicPtr::new(null_mut());

pub(super) fn define() {
    // SAFETY: the assign hook cannot panic.
    unsafe {
        GucRegistry::define_bool_guc_with_hooks(
            NAME,
            c"Evaluates a formula that is passed to pg_penny in one step.",
            c"This changes speed and what EXPLAIN prints for the formula, and no result.",
            &FUSE,
            GucContext::Userset,
            GucFlags::from_bits_retain(ALLOW_IN_PARALLEL),
            None,
            Some(on_assign),
            None,
        );
    }
    RECORD.store(find_record(), Relaxed);
}

pub(super) fn is_on() -> bool {
    // SAFETY: a backend has one thread.
    unsafe { *FUSE.as_ptr() }
}

/// Prepared statements follow `SET`, as they do for `session_replication_role`. A function's `SET` clause
/// changes the value twice in every call, so it applies only to the plans that are made during the call.
unsafe extern "C-unwind" fn on_assign(value: bool, _: *mut c_void) {
    // SAFETY: the setting still has its old value. PostgreSQL pushes an entry on its stack before it
    // assigns, and pops that after it restores. `ResetPlanCache` raises no error.
    unsafe {
        let change = RECORD.load(Relaxed).as_ref().and_then(|record| record.stack.as_ref());
        if value != is_on() && change.is_none_or(|it| it.state != GucStackState::GUC_SAVE) {
            unguarded::ResetPlanCache();
        }
    }
}

#[cfg(feature = "pg15")]
fn find_record() -> *mut config_generic {
    // SAFETY: the array holds that many records, each with a name.
    unsafe {
        let count = server::GetNumConfigOptions() as usize;
        let mut records =
            std::slice::from_raw_parts(server::get_guc_variables(), count).iter().copied();
        records.find(|&record| CStr::from_ptr((*record).name) == NAME).unwrap_or_default()
    }
}

#[cfg(not(feature = "pg15"))]
fn find_record() -> *mut config_generic {
    // SAFETY: this only looks the name up.
    unsafe { server::find_option(NAME.as_ptr(), false, true, 0) }
}
