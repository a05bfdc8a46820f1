//! The names that people and other systems give the modes.

use std::str::FromStr;

use crate::{Error, ErrorKind, Mode, Result};

/// Longer text is no name, however it is spaced, and is not worth copying.
const LONGEST_NAME: usize = 200;

impl Mode {
    /// Reads a name in any of its spellings. Bytes that are not UTF-8 name no mode.
    pub fn from_name(name: &[u8]) -> Result<Self> {
        let unknown = || ErrorKind::UnknownMode { name: Error::quote(name) };
        let ambiguous =
            |candidates| ErrorKind::AmbiguousMode { name: Error::quote(name), candidates };

        let text = str::from_utf8(name).map_err(|_| unknown())?.trim();
        if text.len() > LONGEST_NAME {
            return Err(unknown().into());
        }
        let lowercase = text.to_ascii_lowercase();
        let joined = lowercase.replace([' ', '-', '_'], "");
        let unprefixed = joined.strip_prefix("round");

        Ok(match unprefixed.unwrap_or(&joined) {
            "up" if unprefixed.is_none() => {
                return Err(ambiguous([Self::AwayFromZero, Self::Ceiling]).into());
            }
            "down" if unprefixed.is_none() => {
                return Err(ambiguous([Self::TowardZero, Self::Floor]).into());
            }
            "awayfromzero" if lowercase.contains("awayfromzero") => {
                return Err(ambiguous([Self::HalfAwayFromZero, Self::AwayFromZero]).into());
            }
            "halfeven" | "halftoeven" | "toeven" | "midpointnearesteven" => Self::HalfEven,
            // Word processors curl the apostrophe.
            "bankers" | "banker's" | "banker\u{2019}s" => Self::HalfEven,
            "halfodd" | "halftoodd" => Self::HalfOdd,
            "halfawayfromzero" | "halfaway" | "midpointawayfromzero" => Self::HalfAwayFromZero,
            "halfup" | "halfexpand" | "commercial" => Self::HalfAwayFromZero,
            "halftowardzero" | "halftowardszero" | "midpointtowardzero" => Self::HalfTowardZero,
            "halfdown" | "halftrunc" => Self::HalfTowardZero,
            "halfceiling" | "halfceil" => Self::HalfCeiling,
            "halffloor" => Self::HalfFloor,
            "awayfromzero" | "up" | "expand" => Self::AwayFromZero,
            "towardzero" | "towardszero" | "tozero" => Self::TowardZero,
            "down" | "trunc" | "truncate" => Self::TowardZero,
            "ceiling" | "ceil" | "topositiveinfinity" => Self::Ceiling,
            "floor" | "tonegativeinfinity" => Self::Floor,
            "exact" | "unnecessary" => Self::Exact,
            _ => return Err(unknown().into()),
        })
    }
}

impl FromStr for Mode {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        Self::from_name(name.as_bytes())
    }
}
