//! What has been done to zones while the server ran, and what is still to be done to them.

use std::collections::BTreeMap;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::{
    lists::premium::PremiumChanges,
    value::{name::Zone, shape::overlay, time::Time},
    zone_policy::ZoneKeys,
};

pub type AddedZones = BTreeMap<Zone, ZoneKeys>;

#[derive(Debug, Default, PartialEq)]
pub struct ZoneChanges {
    pub added: AddedZones,
    pub edits: BTreeMap<Zone, ZoneEdits>,
}

impl ZoneChanges {
    pub fn of(&self, zone: &Zone) -> (Option<&ZoneKeys>, Option<&ZoneEdits>) {
        (self.added.get(zone), self.edits.get(zone))
    }
}

/// Each is named as its key of the policy.
#[derive(
    Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, strum::Display, JsonSchema,
)]
#[serde(rename_all = "lowercase")]
#[strum(serialize_all = "lowercase")]
pub enum ListKind {
    Premium,
    Reserved,
    Claims,
}

impl ListKind {
    pub const ALL: [Self; 3] = [Self::Premium, Self::Reserved, Self::Claims];
}

/// How a zone differs from what it was configured or added with.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct ZoneEdits {
    pub zone: Zone,
    pub lists: BTreeMap<ListKind, StoredList>,
    /// They lie over the lists.
    pub keys: ZoneKeys,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct StoredList {
    /// Zones with the same list share its parts.
    pub digest: String,
    pub parts: usize,
}

#[derive(Serialize, Deserialize)]
pub struct ListPart {
    pub digest: String,
    pub number: usize,
    pub text: String,
}

/// A change that waits for its time.
#[derive(Clone, Serialize, Deserialize, JsonSchema)]
pub struct ScheduledChange {
    /// Of two changes at one time, the one with the lower number is made first.
    pub number: u32,
    pub zone: Zone,
    pub at: Time,
    pub keys: ZoneKeys,
}

impl ZoneEdits {
    pub fn new(zone: Zone) -> Self {
        Self { zone, lists: BTreeMap::new(), keys: ZoneKeys::new() }
    }

    /// A label in `premium` gets all of its prices anew. `reserved` and `claims` are replaced whole.
    pub fn change(&mut self, keys: ZoneKeys) {
        self.lists.retain(|kind, _| *kind == ListKind::Premium || !keys.contains_key(&kind.to_string()));
        for (key, value) in keys {
            let labels = |value: &Value| serde_json::from_value::<PremiumChanges>(value.clone()).ok();
            let new = (key == "premium").then(|| labels(&value)).flatten();
            let held = self.keys.entry(key).or_insert(Value::Null);
            match new {
                Some(new) => {
                    *held = serde_json::json!(PremiumChanges::from_iter(
                        labels(held).into_iter().flatten().chain(new)
                    ))
                }
                None => overlay(held, value),
            }
        }
    }

    pub fn replace_list(&mut self, kind: ListKind, list: StoredList) {
        self.keys.remove(&kind.to_string());
        self.lists.insert(kind, list);
    }
}
