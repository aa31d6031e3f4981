//! What a zone charges.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::amount::Amount;

/// Each is for a year, but for `restore`.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Prices {
    pub create: Amount,
    pub renew: Amount,
    pub transfer: Amount,
    pub restore: Amount,
    /// A sync pays for each month that it begins. If left out, the price is that of a renew.
    pub sync: Option<Amount>,
}

/// What is paid for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, strum::Display, JsonSchema)]
#[serde(rename_all = "snake_case")]
#[strum(serialize_all = "kebab-case")]
pub enum Billed {
    Create,
    Renew,
    AutoRenew,
    Transfer,
    Restore,
    Sync,
    /// The operator set the balance.
    Adjustment,
}
