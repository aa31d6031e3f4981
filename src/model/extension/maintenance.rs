//! Maintenance events (RFC 9167 §3.3).

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::model::{
    extension::service_key::ServiceKey,
    value::{
        name::{DomainName, Zone},
        text::{self, FreeText, Invalid, Literal, checked_text},
        time::{Span, Time},
    },
};

pub const MAINTENANCE: ServiceKey = ServiceKey("maintenance");

checked_text!(MaintenanceId, |text| text::token(text, 1, 64));

impl MaintenanceId {
    pub fn generate() -> Self {
        Self(uuid::Uuid::now_v7().to_string().into())
    }
}

checked_text!(
    /// An http or https address.
    Link,
    |text| {
        let rest = text.strip_prefix("https://").or(text.strip_prefix("http://")).unwrap_or_default();
        let escapes_fit = rest.split('%').skip(1).all(|after| after.bytes().take(2).filter(u8::is_ascii_hexdigit).count() == 2);
        let fits = |b: u8| b.is_ascii_alphanumeric() || b"-._~/?#&=+,;%:".contains(&b);
        let port_fits = rest.split(['/', '?', '#']).next().and_then(|host| host.split_once(':')).is_none_or(|(_, port)| port.parse::<u16>().is_ok());
        match (1..=2000).contains(&rest.len()) && rest.bytes().all(fits) && rest.matches('#').count() < 2 && escapes_fit && port_fits {
            true => Ok(text.to_owned()),
            false => Err(Invalid::new("must be an http or https address")),
        }
    }
);

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, strum::Display, JsonSchema)]
#[serde(rename_all = "camelCase")]
#[strum(serialize_all = "camelCase")]
pub enum Impact {
    None,
    Partial,
    #[default]
    Full,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, strum::Display, JsonSchema)]
#[serde(rename_all = "camelCase")]
#[strum(serialize_all = "camelCase")]
pub enum Environment {
    #[default]
    Production,
    Ote,
    Staging,
    Dev,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, strum::Display, JsonSchema)]
#[serde(rename_all = "camelCase")]
#[strum(serialize_all = "camelCase")]
pub enum MaintenanceReason {
    #[default]
    Planned,
    Emergency,
}

/// Why a registrar is told of an event.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, strum::Display, JsonSchema)]
#[serde(rename_all = "camelCase")]
#[strum(serialize_all = "camelCase")]
pub enum PollType {
    Create,
    Update,
    Delete,
    Courtesy,
    End,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct System {
    pub name: FreeText,
    pub host: Option<DomainName>,
    #[serde(default)]
    pub impact: Impact,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Intervention {
    pub connection: bool,
    pub implementation: bool,
}

/// What the operator says of an event, beside its times.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Particulars {
    pub name: Option<FreeText>,
    /// Such as `Routine Maintenance`.
    pub types: Vec<FreeText>,
    /// EPP in full, if left out.
    pub systems: Vec<System>,
    pub environment: Environment,
    pub reason: MaintenanceReason,
    pub detail: Option<Link>,
    pub description: Option<FreeText>,
    /// All of them, if left out.
    pub tlds: Vec<Zone>,
    pub intervention: Option<Intervention>,
    /// How long before the start the reminder is sent. One day, if left out.
    pub courtesy: Span,
    /// From the start to the end, EPP sessions are closed and connections are refused.
    pub outage: bool,
}

impl Default for Particulars {
    fn default() -> Self {
        let (name, types, environment, reason, detail, description, tlds, intervention) = Default::default();
        let systems = vec![System { name: FreeText::literal("EPP"), host: None, impact: Impact::Full }];
        Self {
            name,
            types,
            systems,
            environment,
            reason,
            detail,
            description,
            tlds,
            intervention,
            courtesy: Span::days(1),
            outage: false,
        }
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Maintenance {
    pub id: MaintenanceId,
    pub start: Time,
    pub end: Time,
    #[serde(flatten)]
    pub particulars: Particulars,
    pub created_at: Time,
    pub updated_at: Option<Time>,
    /// When the clock sends its next notice.
    pub next_notice: Option<Time>,
}

impl Maintenance {
    pub fn schedule(&mut self, now: Time) {
        self.next_notice =
            [self.start.minus(self.particulars.courtesy), self.end].into_iter().find(|at| *at > now);
    }
}
