//! A transfer of sponsorship (RFC 5730 §2.9.3.4).

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::model::value::{
    text::{ClientId, TrId},
    time::Time,
};

#[derive(
    Clone,
    Copy,
    Debug,
    PartialEq,
    Eq,
    Serialize,
    Deserialize,
    strum::Display,
    strum::EnumString,
    strum::IntoStaticStr,
    JsonSchema,
)]
#[serde(rename_all = "lowercase")]
#[strum(serialize_all = "lowercase")]
pub enum TransferOp {
    Request,
    Approve,
    Cancel,
    Reject,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, strum::Display, JsonSchema)]
#[serde(rename_all = "camelCase")]
#[strum(serialize_all = "camelCase")]
pub enum TransferStatus {
    Pending,
    ClientApproved,
    ClientCancelled,
    ClientRejected,
    ServerApproved,
    ServerCancelled,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Transfer {
    pub status: TransferStatus,
    pub gaining: ClientId,
    pub losing: ClientId,
    pub requested_at: Time,
    /// When the server will approve a pending transfer, or when the transfer ended.
    pub action_at: Time,
    /// What the transfer adds to a domain's registration.
    pub months: u32,
    /// The expiry that the transfer gave, or will give.
    pub expires_at: Option<Time>,
    /// The gaining registrar's request, for the panData at the end.
    pub command: Option<TrId>,
    /// When the sandbox answers a pending transfer as the losing registrar.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub answer_at: Option<Time>,
}

impl Transfer {
    pub fn is_pending(&self) -> bool {
        self.status == TransferStatus::Pending
    }

    pub fn is_approved(&self) -> bool {
        matches!(self.status, TransferStatus::ClientApproved | TransferStatus::ServerApproved)
    }

    /// `acID`: the client that should act, or that did (RFC 5731 §3.1.3).
    pub fn acting(&self) -> &ClientId {
        match self.status {
            TransferStatus::ClientCancelled => &self.gaining,
            _ => &self.losing,
        }
    }
}
