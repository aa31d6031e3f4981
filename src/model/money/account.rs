//! A registrar's money: its account, and the ledger that the balance is the sum of.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{
    amount::{Amount, Currency},
    prices::Billed,
};
use crate::model::{
    extension::service_key::ServiceKey,
    value::{
        name::DomainName,
        shape::{is_default, nullable},
        text::{ClientId, TransactionId},
        time::Time,
    },
};

pub const LOW_BALANCE_POLL: ServiceKey = ServiceKey("low-balance-poll");

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Funds {
    /// Below zero, the registrar is using credit.
    pub balance: Amount,
    pub credit_limit: Amount,
    /// The registrar is told when its balance and credit together fall below this.
    pub threshold: Option<Amount>,
    /// What commands that have yet to complete will cost. It is not available to other commands.
    #[serde(default, skip_serializing_if = "is_default")]
    pub held: Amount,
}

impl Funds {
    pub fn available(&self) -> Amount {
        self.balance + self.credit_limit + -self.held
    }

    pub fn is_low(&self) -> bool {
        self.threshold.is_some_and(|threshold| self.balance + self.credit_limit < threshold)
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Account {
    pub registrar: ClientId,
    /// The operator has set it. Until then the ledger is kept, and nothing is refused for money.
    pub is_open: bool,
    pub funds: Funds,
    /// The number of the last ledger entry.
    pub entries: i64,
}

impl Account {
    pub fn new(registrar: ClientId) -> Self {
        Self { registrar, is_open: false, funds: Funds::default(), entries: 0 }
    }

    pub fn shown(self) -> Option<Funds> {
        self.is_open.then_some(self.funds)
    }
}

/// The part of [`Funds::held`] that is for one pending transfer, review, application or change request.
#[derive(Clone, Serialize, Deserialize)]
pub struct HeldFunds {
    /// Such as `transfer a.example`.
    pub purpose: String,
    pub registrar: ClientId,
    pub amount: Amount,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub promise: Option<Promise>,
}

/// A charge that a command was told of, and that falls due when the command completes.
#[derive(Clone, Serialize, Deserialize)]
pub struct Promise {
    pub name: DomainName,
    pub what: Billed,
    pub months: u32,
    pub cl_trid: Option<TransactionId>,
}

/// What is left out stays as it is.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct AccountPatch {
    /// The difference is entered in the ledger as an adjustment.
    pub balance: Option<Amount>,
    pub credit_limit: Option<Amount>,
    #[serde(default, deserialize_with = "nullable", skip_serializing_if = "Option::is_none")]
    pub threshold: Option<Option<Amount>>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct LedgerEntry {
    pub registrar: ClientId,
    /// Counts the registrar's entries from 1.
    pub number: i64,
    pub date: Time,
    pub operation: Billed,
    /// It gives back what the operation cost.
    pub refund: bool,
    pub name: Option<DomainName>,
    /// Negative for a charge.
    pub amount: Amount,
    pub currency: Currency,
    /// After this entry.
    pub balance: Amount,
    pub sv_trid: TransactionId,
    /// The time that it is for, such as `2y` or `3mo`.
    pub period: Option<String>,
    /// Of the registrar's own command that caused it.
    pub cl_trid: Option<TransactionId>,
}

impl LedgerEntry {
    /// What it is stored under. These sort as the entries do.
    pub fn key(registrar: &ClientId, number: i64) -> String {
        format!("{number:015} {registrar}")
    }
}
