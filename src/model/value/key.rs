//! The kinds of object, and the name of one object.

use std::fmt;

use serde::{Deserialize, Serialize};

use super::{
    name::DomainName,
    refusal::{Code, Refusal},
    text::{ContactId, Invalid},
};

#[derive(
    Clone,
    Copy,
    Debug,
    PartialEq,
    Eq,
    PartialOrd,
    Ord,
    Serialize,
    Deserialize,
    schemars::JsonSchema,
    strum::Display,
    strum::EnumString,
    strum::IntoStaticStr,
)]
#[serde(rename_all = "lowercase")]
#[strum(serialize_all = "lowercase")]
pub enum Kind {
    Domain,
    Host,
    Contact,
}

impl Kind {
    pub const ALL: [Self; 3] = [Self::Domain, Self::Host, Self::Contact];
}

/// Names one object.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Key {
    Domain(DomainName),
    Host(DomainName),
    Contact(ContactId),
}

impl Key {
    /// Reads a name or id as a person types it.
    pub fn forgiving(kind: Kind, text: &str) -> Result<Self, Invalid> {
        match kind {
            Kind::Domain => DomainName::forgiving(text).map(Self::Domain),
            Kind::Host => DomainName::forgiving(text).map(Self::Host),
            Kind::Contact => text.parse().map(Self::Contact),
        }
    }

    pub fn missing(&self) -> Refusal {
        if let Self::Domain(name) | Self::Host(name) = self
            && let Err(malformed) = name.require_idna2008()
        {
            return malformed;
        }
        Code::NotFound.because(format!("{self} does not exist")).part("name")
    }

    pub fn kind(&self) -> Kind {
        match self {
            Self::Domain(_) => Kind::Domain,
            Self::Host(_) => Kind::Host,
            Self::Contact(_) => Kind::Contact,
        }
    }

    pub fn name(&self) -> &str {
        match self {
            Self::Domain(name) | Self::Host(name) => name,
            Self::Contact(id) => id,
        }
    }
}

impl fmt::Display for Key {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} {}", self.kind(), self.name())
    }
}
