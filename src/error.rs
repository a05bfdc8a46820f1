//! The SQLSTATE, DETAIL and HINT of every error and warning.

use std::fmt::Display;

use penny_core::plumbing::abridged;
use penny_core::{AnyAmount, Error, ErrorKind, Limit, Mode, Spare};
use pgrx::PgSqlErrorCode::{self, *};

/// An error or a warning as the client gets it. The text is ASCII, which suits every encoding.
pub struct Notice {
    pub sqlstate: PgSqlErrorCode,
    pub message: String,
    pub detail: Option<String>,
    pub hint: Option<String>,
}

impl Notice {
    pub fn of_error(error: &Error) -> Self {
        let (detail, hint) = (detail(error), hint(error));
        Self { sqlstate: sqlstate(error), message: error.to_string(), detail, hint }
    }

    /// Each hint says what to call instead, and how to pass values that really are exact.
    pub fn of_cut_short(function: &str, sum: &AnyAmount, hint: &str) -> Self {
        let detail = format!(
            "The sum {} barely misses a rounding boundary, and would round differently on it. Its terms \
             were probably cut short by \"/\" or by floats.",
            abridged(sum)
        );
        Self {
            sqlstate: ERRCODE_INVALID_PARAMETER_VALUE,
            message: format!("the results of {function} may be off by one unit"),
            detail: Some(detail),
            hint: Some(format!("Do not divide first: {hint}")),
        }
    }

    pub fn of_weightless_partition() -> Self {
        let hint = "A LEFT JOIN that finds no lines gives such a partition. Leave it out, or give one of \
                    its rows a weight.";
        Self {
            sqlstate: ERRCODE_INVALID_PARAMETER_VALUE,
            message: "weights must not all be null unless the total is zero".to_owned(),
            detail: Some("No row of the partition could take any of its total.".to_owned()),
            hint: Some(hint.to_owned()),
        }
    }
}

fn sqlstate(error: &Error) -> PgSqlErrorCode {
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
        ErrorKind::PastCaps { most, .. } => {
            format!("The parts with weight can hold at most {most}.")
        }
        _ => return None,
    })
}

fn hint(error: &Error) -> Option<String> {
    let fixed = match error.kind() {
        ErrorKind::AmbiguousMode { candidates: [one, other], .. } => {
            let difference = match (one, other) {
                (Mode::TowardZero, Mode::Floor) => {
                    " They differ on a refund: the first takes -2.1 to -2, and the second to -3."
                }
                (Mode::AwayFromZero, Mode::Ceiling) => {
                    " They differ on a refund: the first takes -2.1 to -3, and the second to -2."
                }
                (Mode::HalfAwayFromZero, Mode::AwayFromZero) => {
                    " They differ below a tie: the first takes 2.1 to 2, and the second to 3."
                }
                _ => "",
            };
            return Some(format!("Use \"{one}\" or \"{other}\".{difference}"));
        }
        ErrorKind::UnknownMode { .. } => return Some(listed("modes", Mode::ALL)),
        ErrorKind::UnknownSpare { .. } => return Some(listed("rules", Spare::ALL)),
        ErrorKind::Inexact { .. } => "Choose a mode that rounds, such as \"half_even\".",
        ErrorKind::TotalTooPrecise { scale: ..=0, .. } => {
            "For equal round parts and one that takes the rest, use allocate_level. Otherwise use a larger scale."
        }
        ErrorKind::TotalTooPrecise { .. } => "Round the total first, or use a larger scale.",
        ErrorKind::NotExactType { is_float: true, .. } => {
            "Compute in float8, and round float_exact of the result."
        }
        ErrorKind::NotExactType { .. } => {
            "Give a type such as decimal(19,4), money or int, or a literal such as 0.175."
        }
        ErrorKind::NullWeight => "Use a weight of zero for a part that gets nothing.",
        ErrorKind::ChangesInPartition { .. } => "Add what it depends on to PARTITION BY.",
        ErrorKind::UnknownCurrency { .. } => "Use an ISO 4217 code that currencies() lists.",
        ErrorKind::NoMinorUnit { .. } => "Use round(value, scale, mode) with a scale of your own.",
        ErrorKind::PastLimit { limit: Limit::Parts | Limit::ArrayDigits, .. } => {
            "Use a window function, such as allocate_rows or round_to_total."
        }
        ErrorKind::PastLimit { limit: Limit::Span, .. } => {
            "Round the numbers first, or lower the scale."
        }
        ErrorKind::PastLimit { limit: Limit::Rows, .. } => {
            "Use round_running, or smaller partitions."
        }
        ErrorKind::PastLimit { limit: Limit::Divisors | Limit::TableRows, .. } => {
            "Use smaller partitions."
        }
        _ => return None,
    };
    Some(fixed.to_owned())
}

fn listed(what: &str, choices: &[impl Display]) -> String {
    let names: Vec<String> = choices.iter().map(ToString::to_string).collect();
    format!("The {what} are {}.", names.join(", "))
}
