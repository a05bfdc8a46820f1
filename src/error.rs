//! The SQLSTATE, DETAIL and HINT of every error.

use penny_core::{Error, Limit, Mode};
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
    match error {
        Error::Inexact { .. } | Error::TotalTooPrecise { .. } => ERRCODE_DATA_EXCEPTION,
        Error::OutOfRange { .. }
        | Error::NotRepresentable { .. }
        | Error::PrecisionOverflow { .. } => ERRCODE_NUMERIC_VALUE_OUT_OF_RANGE,
        Error::NullWeight => ERRCODE_NULL_VALUE_NOT_ALLOWED,
        Error::DivisionByZero => ERRCODE_DIVISION_BY_ZERO,
        Error::UnknownMode { .. } | Error::AmbiguousMode { .. } | Error::BadText { .. } => {
            ERRCODE_INVALID_TEXT_REPRESENTATION
        }
        Error::BadBinary { .. } => ERRCODE_INVALID_BINARY_REPRESENTATION,
        Error::PastLimit { .. } => ERRCODE_PROGRAM_LIMIT_EXCEEDED,
        Error::OutOfMemory => ERRCODE_OUT_OF_MEMORY,
        _ => ERRCODE_INVALID_PARAMETER_VALUE,
    }
}

fn detail(error: &Error) -> Option<String> {
    Some(match error {
        Error::Inexact { unit, .. } => format!("It is not a multiple of {unit}."),
        Error::TotalTooPrecise { .. } => "No parts of that scale can add up to it.".to_owned(),
        Error::PrecisionOverflow { digits, scale, .. } => {
            format!("It must round to an absolute value less than 10^{}.", digits - scale)
        }
        Error::BadArgument { given, .. } => format!("The value given is {given}."),
        Error::ChangesInPartition { first, later, .. } => {
            format!("It is {first} on one row and {later} on another.")
        }
        Error::Inconsistent { rule, .. } => format!("{rule}."),
        Error::AmbiguousMode { .. } => "Systems disagree on what this name means.".to_owned(),
        Error::BadText { reason, .. } | Error::BadBinary { reason, .. } => format!("{reason}."),
        Error::PastLimit { limit, needed } => {
            format!("There are {needed}, and the limit is {}.", limit.most())
        }
        _ => return None,
    })
}

fn hint(error: &Error) -> Option<String> {
    let fixed = match error {
        Error::AmbiguousMode { candidates: [one, other], .. } => {
            return Some(format!("Use \"{one}\" or \"{other}\"."));
        }
        Error::UnknownMode { .. } => {
            let names: Vec<&str> = Mode::ALL.iter().map(|mode| mode.name()).collect();
            return Some(format!("The modes are {}.", names.join(", ")));
        }
        Error::Inexact { .. } => "Choose a mode that rounds, such as \"half_even\".",
        Error::TotalTooPrecise { .. } => "Round the total first, or use a larger scale.",
        Error::NullWeight => "Use a weight of zero for a part that gets nothing.",
        Error::ChangesInPartition { .. } => "Add what it depends on to PARTITION BY.",
        Error::UnknownCurrency { .. } => "Use an ISO 4217 code that currencies() lists.",
        Error::NoMinorUnit { .. } => "Use round(value, scale, mode) with a scale of your own.",
        Error::PastLimit { limit: Limit::Parts | Limit::ArrayDigits, .. } => {
            "Use the window function allocate_rows."
        }
        Error::PastLimit { limit: Limit::Span, .. } => {
            "Round the numbers first, or lower the scale."
        }
        Error::PastLimit { limit: Limit::Rows, .. } => "Use round_running, or smaller partitions.",
        _ => return None,
    };
    Some(fixed.to_owned())
}
