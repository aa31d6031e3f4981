//! Making the server misbehave.

use std::time::Duration;

use serde_json::{Value, json};

use super::{error::Error, sandbox::Sandbox};

/// Something that goes wrong with the next command that matches.
#[derive(Clone, Debug)]
#[must_use]
pub struct Fault(Value);

impl Fault {
    fn of(kind: &str) -> Self {
        Self(json!({"type": kind}))
    }

    fn with(mut self, field: &str, value: impl Into<Value>) -> Self {
        self.0[field] = value.into();
        self
    }

    /// The command does not run, and gets this result code.
    pub fn result(code: u16) -> Self {
        Self::of("result").with("code", code)
    }

    /// The command does not run, and gets this captured frame under its own `trID`.
    pub fn response(xml: &str) -> Self {
        Self::of("response").with("xml", xml)
    }

    /// The session loses its login, and its socket stays open.
    pub fn logout() -> Self {
        Self::of("logout")
    }

    /// The connection closes before the command runs.
    pub fn drop_before_commit() -> Self {
        Self::of("drop-before-commit")
    }

    /// The command runs, and the connection closes with no answer.
    pub fn drop_after_commit() -> Self {
        Self::of("drop-after-commit")
    }

    /// The connection closes half way through the answer.
    pub fn truncate() -> Self {
        Self::of("truncate")
    }

    /// The answer comes this much later.
    pub fn delay(delay: Duration) -> Self {
        Self::of("delay").with("delay", format!("{}ms", delay.as_millis()))
    }

    /// A new connection is reset.
    pub fn refuse() -> Self {
        Self::of("refuse")
    }

    /// A new connection gets no greeting.
    pub fn no_greeting() -> Self {
        Self::of("no-greeting")
    }

    /// It strikes again and again until this time on the sandbox clock, such as `in 2h`.
    pub fn until(self, time: &str) -> Self {
        self.with("until", time)
    }

    /// It strikes again and again with this chance, from 0 to 1. The same seed strikes the same commands.
    pub fn probability(self, probability: f64, seed: u64) -> Self {
        self.with("probability", probability).with("seed", seed)
    }

    /// Only this registrar's commands.
    pub fn registrar(self, id: &str) -> Self {
        self.with("registrar", id)
    }

    /// Only such commands as `poll:ack` or `domain:create`.
    pub fn command(self, command: &str) -> Self {
        self.with("command", command)
    }

    /// Only commands about this name or id.
    pub fn object(self, name: &str) -> Self {
        self.with("object", name)
    }

    /// The reason that the refusal gives.
    pub fn reason(self, reason: &str) -> Self {
        self.with("reason", reason)
    }
}

impl Sandbox {
    /// Sets a fault. It strikes once, unless it has an `until` or a `probability`.
    pub fn fault(&self, fault: Fault) -> Result<(), Error> {
        self.route("POST /faults", &[]).send::<Value>(&fault.0).map(drop)
    }

    /// The faults that have yet to strike, each with its `id`.
    pub fn faults(&self) -> Result<Vec<Value>, Error> {
        self.route("GET /faults", &[]).field("items").answer()
    }

    /// Removes one of them.
    pub fn remove_fault(&self, id: i64) -> Result<(), Error> {
        self.route("DELETE /faults/{id}", &[&id.to_string()]).run()
    }

    /// Removes them all.
    pub fn clear_faults(&self) -> Result<(), Error> {
        self.route("DELETE /faults", &[]).run()
    }
}
