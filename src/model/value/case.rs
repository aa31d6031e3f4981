//! The case that an operation is run under (RFC 8590 §3.1.2).

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::text::{CaseId, ChangeRequestId, Identifier, Invalid, Literal};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, strum::Display, JsonSchema)]
#[serde(rename_all = "lowercase")]
#[strum(serialize_all = "lowercase")]
pub enum CaseType {
    Udrp,
    Urs,
    Custom,
}

/// A case that a change was made under. A custom case has a name, and no other does.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(try_from = "CaseFields")]
pub struct Case {
    #[serde(rename = "type")]
    kind: CaseType,
    id: CaseId,
    name: Option<Identifier>,
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct CaseFields {
    #[serde(rename = "type")]
    kind: CaseType,
    id: CaseId,
    name: Option<Identifier>,
}

impl TryFrom<CaseFields> for Case {
    type Error = Invalid;

    fn try_from(CaseFields { kind, id, name }: CaseFields) -> Result<Self, Invalid> {
        match (kind, &name) {
            (CaseType::Custom, None) => Err(Invalid::new("must have a `name` when its type is custom")),
            (CaseType::Urs | CaseType::Udrp, Some(_)) => {
                Err(Invalid::new("may have a `name` only when its type is custom"))
            }
            _ => Ok(Self { kind, id, name }),
        }
    }
}

impl Case {
    pub fn urs(id: CaseId) -> Self {
        Self { kind: CaseType::Urs, id, name: None }
    }

    pub fn udrp(id: CaseId) -> Self {
        Self { kind: CaseType::Udrp, id, name: None }
    }

    pub fn custom(id: CaseId, name: Identifier) -> Self {
        Self { kind: CaseType::Custom, id, name: Some(name) }
    }

    pub fn change_request(id: &ChangeRequestId) -> Self {
        Self::custom(id.into(), Identifier::literal("changeRequest"))
    }

    pub fn kind(&self) -> CaseType {
        self.kind
    }

    pub fn id(&self) -> &CaseId {
        &self.id
    }

    pub fn name(&self) -> Option<&Identifier> {
        self.name.as_ref()
    }
}
