//! Allocation tokens (RFC 8495).

use std::{fmt, str::FromStr};

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use subtle::ConstantTimeEq;

use super::data::Stored;
use crate::model::{
    extension::service_key::ServiceKey,
    value::{
        name::DomainName,
        text::{self, Invalid},
    },
};

pub const ALLOCATION_TOKEN: ServiceKey = ServiceKey("allocation-token");

/// It is a secret, and cannot be printed by accident.
#[derive(Clone, Serialize, Deserialize, JsonSchema)]
#[serde(try_from = "String")]
#[schemars(inline)]
pub struct Token(String);

impl Token {
    pub fn reveal(&self) -> &str {
        &self.0
    }
}

impl FromStr for Token {
    type Err = Invalid;

    fn from_str(text: &str) -> Result<Self, Invalid> {
        text::token(text, 1, 4096).map(|token| Self(token.into()))
    }
}

impl TryFrom<String> for Token {
    type Error = Invalid;

    fn try_from(text: String) -> Result<Self, Invalid> {
        text.parse()
    }
}

impl PartialEq for Token {
    fn eq(&self, other: &Self) -> bool {
        self.0.as_bytes().ct_eq(other.0.as_bytes()).into()
    }
}

impl fmt::Debug for Token {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Token(..)")
    }
}

/// A name that can be created, or transferred, only with its token.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Allocation {
    pub name: DomainName,
    pub token: Token,
    /// It has done its work, and is kept for the sponsor's info.
    pub is_spent: bool,
}

impl Stored for Token {
    const KEY: &'static str = "token";
}

/// Makes an info ask for the domain's token.
pub struct TokenWanted;
