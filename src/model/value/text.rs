//! Text values that cannot hold what the EPP schemas forbid.

use std::{borrow::Cow, fmt};

use compact_str::CompactString;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// Why a value was refused, phrased to follow the name of its field.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct Invalid(pub String);

impl Invalid {
    pub fn new(why: impl Into<String>) -> Self {
        Self(why.into())
    }
}

/// Builds a checked value from a string in our own source.
pub trait Literal {
    fn literal(text: &'static str) -> Self;
}

/// Declares a string type whose only constructors run `$check`, which also normalises.
macro_rules! checked_text {
    ($(#[$doc:meta])* $name:ident, $check:expr) => {
        checked_text!($(#[$doc])* $name, $check, str::parse);
    };
    ($(#[$doc:meta])* $name:ident, $check:expr, $deserialize:expr) => {
        $(#[$doc])*
        #[derive(
            Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, serde::Serialize, serde::Deserialize,
            schemars::JsonSchema,
        )]
        #[serde(try_from = "compact_str::CompactString")]
        #[schemars(inline, !try_from)]
        pub struct $name(#[schemars(with = "String")] compact_str::CompactString);

        impl std::str::FromStr for $name {
            type Err = $crate::model::value::text::Invalid;
            fn from_str(text: &str) -> std::result::Result<Self, Self::Err> {
                let check: fn(&str) -> std::result::Result<_, Self::Err> = $check;
                check(text).map(|text| Self(text.into()))
            }
        }

        impl TryFrom<compact_str::CompactString> for $name {
            type Error = $crate::model::value::text::Invalid;
            fn try_from(text: compact_str::CompactString) -> std::result::Result<Self, Self::Error> {
                $deserialize(&text)
            }
        }

        impl $crate::model::value::text::Literal for $name {
            fn literal(text: &'static str) -> Self {
                debug_assert!(text.parse::<Self>().is_ok_and(|parsed| parsed.0 == text));
                Self(compact_str::CompactString::const_new(text))
            }
        }

        impl std::ops::Deref for $name {
            type Target = str;
            fn deref(&self) -> &str {
                &self.0
            }
        }

        impl std::fmt::Display for $name {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                f.pad(&self.0)
            }
        }
    };
}
pub(crate) use checked_text;

pub fn is_xml_space(c: char) -> bool {
    matches!(c, ' ' | '\t' | '\r' | '\n')
}

/// XML Schema's white space rule for `token`.
pub fn collapse(text: &str) -> Cow<'_, str> {
    if all_bytes(text, |byte| byte > b' ') {
        return text.into();
    }
    let mut collapsed = String::with_capacity(text.len());
    for word in text.split(is_xml_space).filter(|word| !word.is_empty()) {
        if !collapsed.is_empty() {
            collapsed.push(' ');
        }
        collapsed.push_str(word);
    }
    collapsed.into()
}

fn printable(text: &str) -> Result<&str, Invalid> {
    let unfit = |c: &char| c.is_control() || matches!(c, '\u{FFFE}' | '\u{FFFF}');
    match text.chars().find(unfit) {
        Some(c) => {
            Err(Invalid(format!("must not contain a control character (found U+{:04X})", u32::from(c))))
        }
        None => Ok(text),
    }
}

fn sized(text: &str, min: usize, max: usize) -> Result<CompactString, Invalid> {
    match text.chars().count() {
        length if (min..=max).contains(&length) => Ok(text.into()),
        length => Err(Invalid(format!("must be {min} to {max} characters long, not {length}"))),
    }
}

/// A schema `token`: runs of spaces count as one.
pub fn token(text: &str, min: usize, max: usize) -> Result<CompactString, Invalid> {
    sized(&collapse(printable(text)?), min, max)
}

/// A schema `normalizedString`, trimmed because padding trips real clients.
pub(in crate::model) fn line(text: &str, min: usize, max: usize) -> Result<CompactString, Invalid> {
    sized(printable(text)?.trim_matches(' '), min, max)
}

fn language(text: &str) -> Result<String, Invalid> {
    let mut parts = text.split('-');
    let fits = |part: &str, allowed: fn(&u8) -> bool| {
        (1..=8).contains(&part.len()) && part.as_bytes().iter().all(allowed)
    };
    let primary = parts.next().is_some_and(|part| fits(part, u8::is_ascii_alphabetic));
    if primary && parts.all(|part| fits(part, u8::is_ascii_alphanumeric)) {
        Ok(text.to_owned())
    } else {
        Err(Invalid::new("must be a language tag such as en or pt-BR"))
    }
}

checked_text!(
    /// A registrar's identifier (`clIDType`).
    ClientId,
    |text| token(text, 3, 16)
);
checked_text!(
    /// A contact's identifier. Unlike a name, it is case-sensitive.
    ContactId,
    |text| token(text, 3, 16)
);
checked_text!(
    /// A `clTRID` or `svTRID`. Whatever XML can carry is allowed, since it must be echoed.
    TransactionId,
    |text| match text.chars().find(|&c| !is_xml_char(c)) {
        Some(_) => Err(Invalid::new("must not contain a control character")),
        None => sized(&collapse(text), 3, 64),
    }
);
checked_text!(
    /// Who ran an operation (RFC 8590 §2.3).
    Who,
    |text| line(text, 1, 255)
);
checked_text!(
    /// Why an operation ran (`eppcom:reasonType`).
    Reason,
    |text| token(text, 1, 32)
);
checked_text!(
    /// The name of a custom operation or case type, which RFC 8590 limits to ASCII.
    Identifier,
    |text| match text.is_ascii() {
        true => token(text, 1, 255),
        false => Err(Invalid::new("must be 7-bit US-ASCII (RFC 8590)")),
    }
);
checked_text!(CaseId, |text| token(text, 1, 255));
checked_text!(
    /// The identifier of a change request, with the limits of the mapping's schema.
    ChangeRequestId,
    |text| token(text, 3, 64)
);
checked_text!(Language, language);
checked_text!(
    /// A status's rationale, or the text of a notice.
    FreeText,
    |text| line(text, 1, 1000)
);

/// As `Iterator::all`, but with no early exit, so that the compiler can test many bytes at once.
pub fn all_bytes(text: &str, fits: impl Fn(u8) -> bool) -> bool {
    text.bytes().fold(true, |all, byte| all & fits(byte))
}

/// The `Char` production of XML 1.0.
pub fn is_xml_char(c: char) -> bool {
    (c >= ' ' || is_xml_space(c)) && !matches!(c, '\u{FFFE}' | '\u{FFFF}')
}

impl TransactionId {
    /// A new `svTRID`. A UUID needs no coordination to be unique across restarts and nodes.
    pub fn generate() -> Self {
        Self(uuid::Uuid::now_v7().hyphenated().encode_lower(&mut uuid::Uuid::encode_buffer())[..].into())
    }
}

impl From<&ClientId> for Who {
    fn from(id: &ClientId) -> Self {
        Self(id.0.clone())
    }
}

impl From<&ChangeRequestId> for CaseId {
    fn from(id: &ChangeRequestId) -> Self {
        Self(id.0.clone())
    }
}

impl CaseId {
    pub fn numbered(prefix: &'static str, number: i64) -> Self {
        Self(format!("{prefix}{number}").into())
    }
}

/// The pair of identifiers that names one command.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct TrId {
    pub cl_trid: Option<TransactionId>,
    pub sv_trid: TransactionId,
}

impl ContactId {
    /// The same for each of a registrar's domains, and different for each registrar.
    pub fn placeholder_of(sponsor: &ClientId) -> Self {
        let digest = ring::digest::digest(&ring::digest::SHA256, sponsor.as_bytes());
        Self(format!("default-{}", hex::encode(&digest.as_ref()[..4])).into())
    }
}

impl TrId {
    pub fn new(cl_trid: Option<TransactionId>) -> Self {
        Self { cl_trid, sv_trid: TransactionId::generate() }
    }
}

/// Outside text cut to a length that is safe to quote in a reason.
pub struct Excerpt<'a>(pub &'a str);

impl fmt::Display for Excerpt<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut chars = self.0.chars();
        for c in chars.by_ref().take(80) {
            let fit = is_xml_char(c) && !c.is_control();
            write!(f, "{}", if fit { c } else { char::REPLACEMENT_CHARACTER })?;
        }
        chars.next().map_or(Ok(()), |_| f.write_str("..."))
    }
}
