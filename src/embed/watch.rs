//! Replaying messages, waiting for a client, and searching what it sent.

use std::time::Duration;

use serde::Deserialize;
use serde_json::{Map, Value, json};

use super::{
    error::{Error, read},
    sandbox::{Message, Sandbox},
};

/// How far a message has come.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Delivery {
    /// No poll request has got it yet.
    Queued,
    /// It has been sent, and is still in the queue.
    Delivered,
    /// It has left the queue.
    Acked,
}

/// A command or a response in the transcript.
#[derive(Clone, Debug, PartialEq, Eq, Deserialize)]
#[non_exhaustive]
pub struct Frame {
    /// Such as `login`, `poll:ack` or `domain:create`.
    pub command: Option<String>,
    /// The bare name or id that it is about.
    pub object: Option<String>,
    /// A response's result code.
    pub code: Option<u16>,
    /// Why the command was refused.
    pub reason: Option<String>,
    /// The frame, with its secrets masked.
    pub xml: String,
}

/// Which commands are meant. The default is all of them.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Search(Map<String, Value>);

impl Search {
    fn with(mut self, filter: &str, value: impl Into<Value>) -> Self {
        self.0.insert(filter.into(), value.into());
        self
    }

    /// Only this registrar's.
    pub fn registrar(self, id: &str) -> Self {
        self.with("registrar", id)
    }

    /// Only such commands as `poll`, `create` or `domain:create`.
    pub fn command(self, command: &str) -> Self {
        self.with("command", command)
    }

    /// Only those about this name or id.
    pub fn object(self, name: &str) -> Self {
        self.with("object", name)
    }

    /// Only those with this result code.
    pub fn code(self, code: u16) -> Self {
        self.with("code", code)
    }

    /// Only those that were refused.
    pub fn refused(self) -> Self {
        self.with("refused", true)
    }
}

impl Sandbox {
    /// What waits in a registrar's queue. Looking takes nothing from it.
    pub fn queue(&self, registrar: &str) -> Result<Vec<Message>, Error> {
        self.route("GET /registrars/{id}/messages", &[registrar]).items()
    }

    /// Queues a captured poll response, to be sent as it is under this server's own ids.
    pub fn replay(&self, registrar: &str, xml: &str) -> Result<Message, Error> {
        self.queue_capture(registrar, &json!({"xml": xml}))
    }

    /// As [`Self::replay`], and also makes the message's object what it shows.
    pub fn replay_and_apply(&self, registrar: &str, xml: &str) -> Result<Message, Error> {
        self.queue_capture(registrar, &json!({"xml": xml, "apply": true}))
    }

    fn queue_capture(&self, registrar: &str, request: &Value) -> Result<Message, Error> {
        let mut receipt: Value = self.route("POST /registrars/{id}/messages", &[registrar]).send(request)?;
        read(Ok(receipt["messages"][0].take()))
    }

    /// Takes a message out of its queue, without an ack.
    pub fn drop_message(&self, id: &str) -> Result<(), Error> {
        self.route("DELETE /messages/{id}", &[id]).run()
    }

    /// How far the message with this id has come.
    pub fn delivery(&self, id: &str) -> Result<Delivery, Error> {
        self.route("GET /messages/{id}", &[id]).field("delivery").answer()
    }

    /// The commands that match, each followed by its response.
    pub fn transcript(&self, search: Search) -> Result<Vec<Frame>, Error> {
        self.route("GET /transcript", &[]).query(search.0)?.items()
    }

    /// Returns once a registrar's queue is empty. The error of a time-out says what was seen instead.
    pub fn wait_drained(&self, registrar: &str, timeout: Duration) -> Result<(), Error> {
        self.wait("drained", registrar.into(), timeout).map(drop)
    }

    /// Returns once a message has been acked.
    pub fn wait_acked(&self, id: &str, timeout: Duration) -> Result<(), Error> {
        self.wait("acked", id.into(), timeout).map(drop)
    }

    /// Gives the response to a command that matches, as soon as there is one.
    pub fn wait_sent(&self, search: Search, timeout: Duration) -> Result<Frame, Error> {
        read(Ok(self.wait("sent", search.0.into(), timeout)?))
    }

    fn wait(&self, condition: &str, value: Value, timeout: Duration) -> Result<Value, Error> {
        let wait = json!({condition: value, "timeout": format!("{}ms", timeout.as_millis())});
        self.route("POST /wait", &[]).field("entry").send(&wait)
    }
}
