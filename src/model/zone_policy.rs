//! The rules of one zone: its periods, its limits and what it asks of a domain.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::value::{
    grace::Phase,
    refusal::{Code, Refusal},
    time::{Period, Span, Time},
};

/// The keys of [`ZonePolicy`] that a zone sets for itself.
pub type ZoneKeys = serde_json::Map<String, serde_json::Value>;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct ZonePolicy {
    pub add_grace: Span,
    pub renew_grace: Span,
    pub auto_renew_grace: Span,
    pub transfer_grace: Span,
    pub pending_transfer: Span,
    /// How long after its creation or its last transfer a domain cannot be transferred.
    pub transfer_lock: Span,
    pub redemption: Span,
    pub pending_restore: Span,
    pub pending_delete: Span,
    pub on_expiry: Expiry,
    /// How long an expired name that is not renewed stays before it is deleted.
    pub expiry_delay: Span,
    /// Zero turns the purge off.
    pub purge_unused_after: Span,
    pub max_years: u8,
    /// A period in months must be a multiple of twelve.
    pub whole_years: bool,
    pub name_servers: NsForm,
    pub max_name_servers: usize,
    pub max_dnssec_records: usize,
    pub registrant: Presence,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub enum Expiry {
    Renew,
    Delete,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub enum Presence {
    Optional,
    Required,
    Forbidden,
}

impl Default for ZonePolicy {
    fn default() -> Self {
        Self {
            add_grace: Span::days(5),
            renew_grace: Span::days(5),
            auto_renew_grace: Span::days(45),
            transfer_grace: Span::days(5),
            pending_transfer: Span::days(5),
            transfer_lock: Span::days(60),
            redemption: Span::days(30),
            pending_restore: Span::days(7),
            pending_delete: Span::days(5),
            on_expiry: Expiry::Renew,
            expiry_delay: Span::days(0),
            purge_unused_after: Span::days(0),
            max_years: 10,
            whole_years: true,
            name_servers: NsForm::Objects,
            max_name_servers: 13,
            max_dnssec_records: 8,
            registrant: Presence::Optional,
        }
    }
}

impl ZonePolicy {
    pub fn check(&self) -> Result<(), Refusal> {
        match self.max_years {
            0 => Err(Code::Range.because("max_years: must be at least 1").field("max_years")),
            _ => Ok(()),
        }
    }

    pub fn with(&self, keys: &ZoneKeys) -> Result<Self, Refusal> {
        let mut merged = serde_json::json!(self);
        keys.iter().for_each(|(key, value)| merged[key] = value.clone());
        let rules: Self =
            serde_json::from_value(merged).map_err(|why| Code::Policy.because(why.to_string()))?;
        rules.check().map(|()| rules)
    }

    pub fn length_of(&self, phase: Phase) -> Span {
        match phase {
            Phase::Redemption => self.redemption,
            Phase::PendingRestore => self.pending_restore,
            Phase::PendingDelete => self.pending_delete,
        }
    }

    pub fn latest_expiry(&self, now: Time) -> Time {
        now.plus_months(u32::from(self.max_years) * 12)
    }

    pub fn permit_expiry(&self, expiry: Time, now: Time) -> Result<(), Refusal> {
        if expiry <= self.latest_expiry(now) {
            return Ok(());
        }
        Err(Code::Policy
            .because(format!("the expiry would be {expiry}, over {} years from now", self.max_years)))
    }

    pub fn permit_period(&self, period: Period) -> Result<(), Refusal> {
        let months = period.months();
        if self.whole_years && !months.is_multiple_of(12) {
            return Err(Code::Policy
                .because(format!("this zone takes whole years, and {months} months is not"))
                .field("years"));
        }
        Ok(())
    }
}

/// The two ways to name a name server (RFC 5731 §1.1).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, strum::Display, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum NsForm {
    #[strum(to_string = "hostObj")]
    Objects,
    #[strum(to_string = "hostAttr")]
    Attributes,
}
