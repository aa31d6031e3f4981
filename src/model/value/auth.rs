//! Secrets: registrar passwords and object authInfo. None of them can be printed by accident.

use std::{fmt, str::FromStr};

use ring::digest::{Context, SHA256};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use subtle::ConstantTimeEq;

use super::{
    shape::ShortOrFull,
    text::{self, Invalid},
};

/// A registrar's login password . One of over 16 characters needs RFC 8807.
#[derive(Clone, PartialEq, Eq, JsonSchema)]
#[schemars(inline)]
pub struct Password(#[schemars(length(min = 6, max = 128))] String);

impl Password {
    /// In a login, it says that the password is in the login security extension.
    pub const ELSEWHERE: &str = "[LOGIN-SECURITY]";

    pub fn is_long(&self) -> bool {
        self.0.chars().count() > 16
    }

    pub fn reveal(&self) -> &str {
        &self.0
    }
}

impl FromStr for Password {
    type Err = Invalid;

    fn from_str(text: &str) -> Result<Self, Invalid> {
        // The reason names the limit that holds at most registries.
        text::token(text, 6, 16)
            .or_else(|why| text::token(text, 6, 128).map_err(|_| why))
            .map(|text| Self(text.into()))
    }
}

impl<'de> Deserialize<'de> for Password {
    fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        use serde::de::Error;
        // Serde's own complaint about a number would quote it.
        let text = String::deserialize(deserializer).map_err(|_| Error::custom("must be a string"))?;
        text.parse().map_err(Error::custom)
    }
}

impl fmt::Debug for Password {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Password(..)")
    }
}

/// An object's authorization information: as given, or hashed as RFC 9154 §4.3 asks.
#[derive(Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
#[schemars(inline, !from, !untagged, with = "String")]
#[serde(untagged, from = "ShortOrFull<AuthInfo, Salted>")]
pub enum AuthInfo {
    Plain(String),
    Hashed(Salted),
}

#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub struct Salted {
    #[serde(with = "hex")]
    salt: [u8; 16],
    #[serde(with = "hex")]
    sha256: Vec<u8>,
}

impl Salted {
    fn new(salt: [u8; 16], plain: &str) -> Self {
        let mut digest = Context::new(&SHA256);
        digest.update(&salt);
        digest.update(plain.as_bytes());
        Self { salt, sha256: digest.finish().as_ref().to_vec() }
    }
}

impl From<ShortOrFull<Self, Salted>> for AuthInfo {
    fn from(shape: ShortOrFull<Self, Salted>) -> Self {
        match shape {
            ShortOrFull::Short(plain) => plain,
            ShortOrFull::Full(salted) => Self::Hashed(salted),
        }
    }
}

impl FromStr for AuthInfo {
    type Err = Invalid;

    fn from_str(text: &str) -> Result<Self, Invalid> {
        text::line(text, 1, 255).map(|text| Self::Plain(text.into()))
    }
}

impl fmt::Debug for AuthInfo {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("AuthInfo(..)")
    }
}

impl AuthInfo {
    /// 128 random bits, or as many as fit, behind a prefix with each class of character that registries ask for.
    pub fn generate(random: [u8; 16], min_length: usize, max_length: usize) -> Self {
        let usual = format!("Aa1-{}", hex::encode(random));
        Self::Plain(usual.chars().cycle().take(usual.len().max(min_length).min(max_length)).collect())
    }

    pub fn hashed(self, salt: [u8; 16]) -> Self {
        match self {
            Self::Plain(plain) => Self::Hashed(Salted::new(salt, &plain)),
            hashed @ Self::Hashed(_) => hashed,
        }
    }

    pub fn plain(&self) -> Option<&str> {
        match self {
            Self::Plain(plain) => Some(plain),
            Self::Hashed(_) => None,
        }
    }

    pub fn matches(&self, offered: &str) -> bool {
        match self {
            Self::Plain(plain) => plain.as_bytes().ct_eq(offered.as_bytes()).into(),
            Self::Hashed(own) => Salted::new(own.salt, offered).sha256.ct_eq(&own.sha256).into(),
        }
    }

    /// Whether no generator of RFC 9154 §4.1 would have made it: it is too short, or plainly repetitive.
    ///
    /// A value does not show its generator's alphabet, since chance can leave a whole class of
    /// characters out. So its length is held against the largest, which needs 20 for 128 bits.
    pub fn is_weak(&self) -> bool {
        let Self::Plain(plain) = self else { return false };
        let chars: Vec<char> = plain.chars().collect();
        let mut few = Vec::new();
        let is_varied = chars.iter().any(|c| {
            few.extend((!few.contains(c)).then_some(*c));
            few.len() == 8
        });
        // A long value from a small alphabet, such as 39 digits, can do with few distinct characters.
        let bits: f64 = chars.iter().map(|_| (few.len() as f64).log2()).sum();
        let repeats = (1..=chars.len() / 2)
            .any(|block| chars.iter().zip(chars.iter().skip(block)).all(|(a, b)| a == b));
        chars.len() < 20 || repeats || !is_varied && bits < 100.0
    }
}

/// The authInfo that a client offers with an info or transfer command.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub struct Credential {
    pub password: String,
    /// The registrant or contact that the password belongs to, if not the object itself.
    pub roid: Option<String>,
}

impl fmt::Debug for Credential {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Credential(..)")
    }
}

#[cfg(test)]
mod tests {
    use rand::{Rng, SeedableRng, rngs::Xoshiro256PlusPlus};

    use super::*;

    fn assert_strong(alphabet: &[u8], length: usize, count: usize) {
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(9154);
        for _ in 0..count {
            let value: String =
                (0..length).map(|_| char::from(alphabet[rng.next_u32() as usize % alphabet.len()])).collect();
            assert!(!AuthInfo::Plain(value.clone()).is_weak(), "{value}");
        }
    }

    #[test]
    fn a_million_values_of_printable_ascii_are_strong() {
        assert_strong(&(0x21..=0x7E).collect::<Vec<_>>(), 20, 1_000_000);
    }

    #[test]
    fn a_million_case_insensitive_alphanumeric_values_are_strong() {
        assert_strong(b"abcdefghijklmnopqrstuvwxyz0123456789", 25, 1_000_000);
    }

    #[test]
    fn other_alphabets_are_strong_at_the_length_that_the_formula_gives() {
        assert_strong(b"ABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789", 25, 20_000);
        assert_strong(b"0123456789abcdef", 32, 20_000);
        assert_strong(b"0123456789", 39, 20_000);
    }

    #[test]
    fn short_or_repetitive_values_are_weak() {
        for weak in
            ["Zq7-hV2m!Kp9xW4t#Lc", "Password1!Password1!", "aabbaabbbbaaababbaaababb", &"a".repeat(200)]
        {
            assert!(AuthInfo::Plain(weak.into()).is_weak(), "{weak}");
        }
    }
}
