//! How far a message has come.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::message::Message;
use crate::model::value::text::ClientId;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub enum Delivery {
    Queued,
    /// It has been the answer to a poll request, and is still in the queue.
    Delivered,
    Acked,
}

pub struct Tracked {
    pub id: i64,
    pub registrar: ClientId,
    pub message: Message,
    /// How often it has been sent.
    pub deliveries: i64,
    pub is_acked: bool,
}

impl Tracked {
    pub fn delivery(&self) -> Delivery {
        match (self.is_acked, self.deliveries) {
            (true, _) => Delivery::Acked,
            (false, 0) => Delivery::Queued,
            (false, _) => Delivery::Delivered,
        }
    }

    /// Its fate in words.
    pub fn told(&self) -> String {
        let fate = match (self.is_acked, self.deliveries) {
            (true, _) => "acknowledged".to_owned(),
            (false, 0) => "queued, and never delivered".to_owned(),
            (false, 1) => "delivered once, never acknowledged".to_owned(),
            (false, times) => format!("delivered {times} times, never acknowledged"),
        };
        format!("message {} was {fate}", self.id)
    }
}
