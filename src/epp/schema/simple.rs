//! The simple types of XML Schema that EPP uses.

use base64::{Engine, prelude::BASE64_STANDARD};
use chrono::{NaiveDate, NaiveTime};

use crate::model::value::{
    text::{Language, collapse},
    time::MonthDay,
};

pub const MANY: usize = usize::MAX;

#[derive(Clone, Copy)]
pub enum Simple {
    /// A `token` with a length in this range.
    Token(usize, usize),
    /// A `normalizedString` with a length in this range.
    Line(usize, usize),
    OneOf(&'static [&'static str]),
    Integer(i64, i64),
    /// A `token` that the function accepts, and what to call such a value.
    Matching(fn(&str) -> bool, &'static str),
}

impl Simple {
    pub const ANY: Self = Self::Line(0, MANY);
    pub const BOOLEAN: Self = Self::OneOf(&["1", "0", "true", "false"]);
    pub const LANGUAGE: Self = Self::Matching(|text| text.parse::<Language>().is_ok(), "a language tag");
    pub const HEX: Self = Self::Matching(|text| hex::decode(text).is_ok(), "pairs of hexadecimal digits");
    pub const BASE64: Self = Self::Matching(
        |text| BASE64_STANDARD.decode(text.replace(' ', "")).is_ok_and(|octets| !octets.is_empty()),
        "base64 and not empty",
    );
    pub const DATE: Self = Self::Matching(|text| is_date(split_zone(text).0), "a date such as 2030-01-31");
    pub const DATE_TIME: Self = Self::Matching(
        |text| split_zone(text).0.split_once('T').is_some_and(|(date, time)| is_date(date) && is_time(time)),
        "a date and time such as 2030-01-31T12:00:00Z",
    );
    pub const DURATION: Self = Self::Matching(is_duration, "a duration such as P5D");
    pub const MONTH_DAY: Self = Self::Matching(
        |text| text.starts_with("--") && split_zone(text).0.parse::<MonthDay>().is_ok(),
        "a month and day such as --05-31",
    );

    /// The error says what was expected, and never quotes the text.
    pub fn check(self, text: &str) -> Result<(), String> {
        let within = |min, max, text: &str| match text.chars().count() {
            length if (min..=max).contains(&length) => Ok(()),
            _ if max == MANY && min == 1 => Err("given a value".to_owned()),
            _ if max == MANY => Err(format!("at least {min} characters long")),
            length if min == max => Err(format!("{min} characters long, not {length}")),
            length => Err(format!("{min} to {max} characters long, not {length}")),
        };
        match self {
            Self::Line(min, max) => within(min, max, text),
            Self::Token(min, max) => within(min, max, &collapse(text)),
            Self::OneOf(values) if values.contains(&&*collapse(text)) => Ok(()),
            Self::OneOf(values) => Err(format!("one of {}", values.join(", "))),
            Self::Integer(min, max)
                if collapse(text).parse().is_ok_and(|n: i64| (min..=max).contains(&n)) =>
            {
                Ok(())
            }
            Self::Integer(min, max) => Err(format!("a whole number from {min} to {max}")),
            Self::Matching(fits, _) if fits(&collapse(text)) => Ok(()),
            Self::Matching(_, expected) => Err(expected.to_owned()),
        }
    }
}

/// Takes a valid time zone off the end of a date or time, and gives it in minutes east of UTC.
pub fn split_zone(text: &str) -> (&str, i32) {
    let offset = || {
        let (rest, zone) = text.split_at_checked(text.len().checked_sub(6)?)?;
        let (sign, digits) = zone.split_at_checked(1).filter(|(_, digits)| has_shape(digits, "00:00"))?;
        let (hours, minutes): (i32, i32) = (digits[..2].parse().ok()?, digits[3..].parse().ok()?);
        let total = Some(hours * 60 + minutes).filter(|total| minutes < 60 && *total <= 14 * 60)?;
        match sign {
            "+" => Some((rest, total)),
            "-" => Some((rest, -total)),
            _ => None,
        }
    };
    text.strip_suffix('Z').map(|rest| (rest, 0)).or_else(offset).unwrap_or((text, 0))
}

/// Whether `text` is `shape` with any digit in place of each 0.
fn has_shape(text: &str, shape: &str) -> bool {
    text.len() == shape.len()
        && text.bytes().zip(shape.bytes()).all(|(b, s)| if s == b'0' { b.is_ascii_digit() } else { b == s })
}

fn is_duration(text: &str) -> bool {
    let fits = |part: &str, units: &str| {
        let mut units = units.chars();
        part.split_inclusive(|c: char| c.is_ascii_alphabetic()).all(|piece| {
            let (number, unit) = piece.split_at_checked(piece.len() - 1).unwrap_or_default();
            let digits = if unit == "S" { number.replacen('.', "", 1) } else { number.to_owned() };
            !digits.is_empty()
                && digits.bytes().all(|b| b.is_ascii_digit())
                && units.any(|known| unit.starts_with(known))
        })
    };
    let Some(rest) = text.strip_prefix('-').unwrap_or(text).strip_prefix('P') else { return false };
    let (date, time) = rest.split_once('T').unwrap_or((rest, ""));
    !rest.is_empty() && !rest.ends_with('T') && fits(date, "YMD") && fits(time, "HMS")
}

fn is_date(text: &str) -> bool {
    has_shape(text, "0000-00-00") && !text.starts_with("0000") && text.parse::<NaiveDate>().is_ok()
}

fn is_time(text: &str) -> bool {
    let (whole, fraction) = text.split_once('.').unwrap_or((text, "0"));
    let is_midnight = whole == "24:00:00" && fraction.bytes().all(|b| b == b'0');
    has_shape(whole, "00:00:00")
        && !fraction.is_empty()
        && fraction.bytes().all(|b| b.is_ascii_digit())
        && (is_midnight || (!whole.ends_with("60") && whole.parse::<NaiveTime>().is_ok()))
}
