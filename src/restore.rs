//! Refusals of calls that earlier releases answered. A dump must still restore what those stored.

use penny_core::Result;
use pgrx::PgSqlErrorCode;

use crate::error::Notice;
use crate::ffi::{Call, raise, settings, warn};

/// pg_dump turns both off. Migration tools turn off only the first, and a pooler passes that on.
fn is_restoring() -> bool {
    !settings::check_function_bodies() && !settings::row_security()
}

/// Raises the refusal. During a restore it is only a warning, once for each call site.
#[cold]
pub fn refuse_unless_restoring(call: Call<'_>, refusal: impl FnOnce() -> Notice) -> Result<()> {
    struct Warning;

    if !is_restoring() {
        raise(&refusal());
    } else if call.is_first_time::<Warning>()? {
        warn(&Notice { sqlstate: PgSqlErrorCode::ERRCODE_WARNING, ..refusal() });
    }
    Ok(())
}
