//! Launch phases, and what a create says for one (RFC 8334).

use std::fmt;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::data::Stored;
use crate::model::{
    extension::service_key::ServiceKey,
    value::{
        refusal::{Code, Refusal},
        text::{self, checked_text},
        time::Time,
    },
};

pub const LAUNCH: ServiceKey = ServiceKey("launch");

#[derive(
    Clone,
    Copy,
    Debug,
    Default,
    PartialEq,
    Eq,
    Serialize,
    Deserialize,
    strum::Display,
    strum::EnumString,
    JsonSchema,
)]
#[serde(rename_all = "camelCase")]
#[strum(serialize_all = "camelCase")]
pub enum PhaseKind {
    Sunrise,
    Landrush,
    Claims,
    #[default]
    Open,
    Custom,
}

checked_text!(PhaseName, |text| text::token(text, 1, 255));
checked_text!(ApplicationId, |text| text::token(text, 1, 64));

impl ApplicationId {
    pub fn numbered(number: i64) -> Self {
        Self(format!("app-{number}").into())
    }
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct LaunchPhase {
    pub kind: PhaseKind,
    /// A custom phase's name, or a sub-phase.
    pub name: Option<PhaseName>,
}

impl LaunchPhase {
    /// Whether a create in this phase makes an application, and not a domain.
    pub fn takes_applications(&self) -> bool {
        matches!(self.kind, PhaseKind::Sunrise | PhaseKind::Landrush)
    }

    /// Whether a client that names `asked` means this phase. Claims can run beside any phase but sunrise (§2.3).
    pub fn is_meant_by(&self, asked: &Self) -> bool {
        let is_same = asked.kind == self.kind
            && (asked.name == self.name
                || self.kind != PhaseKind::Custom && (asked.name.is_none() || self.name.is_none()));
        let is_beside = asked.kind == PhaseKind::Claims && self.kind != PhaseKind::Sunrise;
        let names_this =
            |name: &PhaseName| **name == self.kind.to_string() || Some(name) == self.name.as_ref();
        is_same || is_beside && asked.name.as_ref().is_none_or(names_this)
    }

    pub fn require(&self, asked: &Self) -> Result<(), Refusal> {
        match self.is_meant_by(asked) {
            true => Ok(()),
            false => {
                Err(Code::Policy.because(format!("the launch phase is {self}, not {asked}")).part("phase"))
            }
        }
    }
}

impl fmt::Display for LaunchPhase {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.kind)?;
        self.name.iter().try_for_each(|name| write!(f, " ({name})"))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, strum::Display, JsonSchema)]
#[serde(rename_all = "camelCase")]
#[strum(serialize_all = "camelCase")]
pub enum LaunchStatus {
    PendingValidation,
    Validated,
    Invalid,
    PendingAllocation,
    Allocated,
    Rejected,
    Custom,
}

impl LaunchStatus {
    pub fn is_final(self) -> bool {
        matches!(self, Self::Allocated | Self::Rejected)
    }
}

/// What `<launch:infData>` shows, but for the marks.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct LaunchInfo {
    pub phase: LaunchPhase,
    pub application_id: Option<ApplicationId>,
    pub status: LaunchStatus,
    /// The name of a custom status, or of a sub-status.
    pub status_name: Option<PhaseName>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct LaunchCreate {
    pub phase: LaunchPhase,
    /// Whether the client expects an application, if it says.
    pub expects_application: Option<bool>,
    /// Codes are secrets of a third party, which nothing here could check, so only their presence is kept.
    pub has_code: bool,
    pub marks: Vec<Mark>,
    pub notices: Vec<ClaimsNotice>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Mark {
    pub labels: Vec<String>,
    /// The `<mark:mark>`, for an info to give back.
    pub xml: String,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct ClaimsNotice {
    pub not_after: Time,
    pub accepted_at: Time,
}

/// The `<mark:mark>` elements that a domain was registered with.
#[derive(Default, Serialize, Deserialize)]
pub struct Marks(pub Vec<String>);

/// Makes an info, an update or a delete one of this application, and not of the registered domain.
#[derive(Clone)]
pub struct ApplicationRef {
    pub id: String,
    pub phase: LaunchPhase,
}

/// Makes a check ask whether each name has a trademark: in a phase, or with `None`, whatever the phase.
pub struct ClaimsCheck(pub Option<LaunchPhase>);

/// Each name as it was sent, with its claim key if it has a claim.
pub struct Claims(pub Vec<(String, Option<String>)>);

impl Stored for LaunchPhase {
    const KEY: &'static str = "launch_phase";
}

impl Stored for LaunchCreate {
    const KEY: &'static str = "launch";
}

impl Stored for Marks {
    const KEY: &'static str = "marks";
}
