//! The cap on add grace refunds, as in ICANN's AGP Limits Policy.

use chrono::Datelike;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::model::value::{name::Zone, text::ClientId, time::Time};

/// A month's refunds stop at the greater of the two.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct AddGraceLimit {
    pub names: u32,
    /// Of the registrar's net new names in that month.
    pub percent: u8,
}

impl Default for AddGraceLimit {
    fn default() -> Self {
        Self { names: 50, percent: 10 }
    }
}

/// What one registrar has done in one zone, in the latest month that it did anything.
#[derive(Serialize, Deserialize)]
pub struct AddGraceMonth {
    pub registrar: ClientId,
    pub zone: Zone,
    month: (i32, u32),
    pub created: u64,
    deleted: u64,
    refunded: u64,
}

impl AddGraceMonth {
    pub fn key(registrar: &ClientId, zone: &Zone) -> String {
        format!("{zone} {registrar}")
    }

    /// Starts from nothing, unless what is `stored` is of this month.
    pub fn current(stored: Option<Self>, registrar: &ClientId, zone: &Zone, now: Time) -> Self {
        let month = (now.date().year(), now.date().month());
        let new = || Self {
            registrar: registrar.clone(),
            zone: zone.clone(),
            month,
            created: 0,
            deleted: 0,
            refunded: 0,
        };
        stored.filter(|it| it.month == month).unwrap_or_else(new)
    }

    /// Counts a delete in the add grace period, and says whether it is refunded.
    pub fn delete(&mut self, limit: AddGraceLimit) -> bool {
        self.deleted = self.deleted.saturating_add(1);
        let share = self.created.saturating_sub(self.deleted).saturating_mul(limit.percent.into()) / 100;
        let is_refunded = self.refunded < share.max(limit.names.into());
        self.refunded += u64::from(is_refunded);
        is_refunded
    }
}
