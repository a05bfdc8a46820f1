//! The SQLSTATE, DETAIL and HINT of every error.

use penny_core::{Error, ErrorKind, Limit, Mode};
use pgrx::PgSqlErrorCode::{self, *};
use pgrx::pg_sys::panic::ErrorReport;

pub fn report(error: &Error) -> ErrorReport {
    let mut report = ErrorReport::new(sqlstate(error), error.to_string(), "pg_penny");
    if let Some(detail) = detail(error) {
        report = report.set_detail(detail);
    }
    if let Some(hint) = hint(error) {
        report = report.set_hint(hint);
    }
    report
}

pub fn sqlstate(error: &Error) -> PgSqlErrorCode {
    match error.kind() {
        ErrorKind::Inexact { .. } | ErrorKind::TotalTooPrecise { .. } => ERRCODE_DATA_EXCEPTION,
        ErrorKind::OutOfRange { .. }
        | ErrorKind::NotRepresentable { .. }
        | ErrorKind::PrecisionOverflow { .. } => ERRCODE_NUMERIC_VALUE_OUT_OF_RANGE,
        ErrorKind::NullWeight => ERRCODE_NULL_VALUE_NOT_ALLOWED,
        ErrorKind::DivisionByZero => ERRCODE_DIVISION_BY_ZERO,
        ErrorKind::UnknownMode { .. }
        | ErrorKind::AmbiguousMode { .. }
        | ErrorKind::BadText { .. } => ERRCODE_INVALID_TEXT_REPRESENTATION,
        ErrorKind::BadBinary { .. } => ERRCODE_INVALID_BINARY_REPRESENTATION,
        ErrorKind::PastLimit { .. } => ERRCODE_PROGRAM_LIMIT_EXCEEDED,
        ErrorKind::OutOfMemory => ERRCODE_OUT_OF_MEMORY,
        _ => ERRCODE_INVALID_PARAMETER_VALUE,
    }
}

fn detail(error: &Error) -> Option<String> {
    Some(match error.kind() {
        ErrorKind::Inexact { unit, .. } => format!("It is not a multiple of {unit}."),
        ErrorKind::TotalTooPrecise { .. } => "No parts of that scale can add up to it.".to_owned(),
        ErrorKind::PrecisionOverflow { digits, scale, .. } => {
            format!("It must round to an absolute value less than 10^{}.", digits - scale)
        }
        ErrorKind::BadArgument { given, .. } => format!("The value given is {given}."),
        ErrorKind::ChangesInPartition { first, later, .. } => {
            format!("It is {first} on one row and {later} on another.")
        }
        ErrorKind::Inconsistent { rule, .. } => format!("{rule}."),
        ErrorKind::AmbiguousMode { .. } => "Systems disagree on what this name means.".to_owned(),
        ErrorKind::BadText { reason, .. } | ErrorKind::BadBinary { reason, .. } => {
            format!("{reason}.")
        }
        ErrorKind::PastLimit { limit, needed } => {
            format!("There are {needed}, and the limit is {}.", limit.most())
        }
        _ => return None,
    })
}

fn hint(error: &Error) -> Option<String> {
    let fixed = match error.kind() {
        ErrorKind::AmbiguousMode { candidates: [one, other], .. } => {
            return Some(format!("Use \"{one}\" or \"{other}\"."));
        }
        ErrorKind::UnknownMode { .. } => {
            let names: Vec<&str> = Mode::ALL.iter().map(|mode| mode.name()).collect();
            return Some(format!("The modes are {}.", names.join(", ")));
        }
        ErrorKind::Inexact { .. } => "Choose a mode that rounds, such as \"half_even\".",
        ErrorKind::TotalTooPrecise { .. } => "Round the total first, or use a larger scale.",
        ErrorKind::NullWeight => "Use a weight of zero for a part that gets nothing.",
        ErrorKind::ChangesInPartition { .. } => "Add what it depends on to PARTITION BY.",
        ErrorKind::UnknownCurrency { .. } => "Use an ISO 4217 code that currencies() lists.",
        ErrorKind::NoMinorUnit { .. } => "Use round(value, scale, mode) with a scale of your own.",
        ErrorKind::PastLimit { limit: Limit::Parts | Limit::ArrayDigits, .. } => {
            "Use the window function allocate_rows."
        }
        ErrorKind::PastLimit { limit: Limit::Span, .. } => {
            "Round the numbers first, or lower the scale."
        }
        ErrorKind::PastLimit { limit: Limit::Rows, .. } => {
            "Use round_running, or smaller partitions."
        }
        _ => return None,
    };
    Some(fixed.to_owned())
}
