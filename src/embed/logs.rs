//! A registrar's own logs, as text or gzip.

use serde_json::{Value, json};

use super::{error::Error, sandbox::Sandbox};

impl Sandbox {
    /// Queues the poll messages of a log, and gives their number. With `apply`, their objects change too.
    pub fn replay_log(&self, registrar: &str, log: &[u8], apply: bool) -> Result<usize, Error> {
        let query = json!({"registrar": registrar, "apply": apply});
        self.route("POST /logs/replay", &[]).query(query)?.field("queued").send_bytes(log)
    }

    /// Plays a log under this registry's settings, and gives the report. It changes nothing here.
    /// A server in this process needs the feature `cli`.
    pub fn compare_log(&self, log: &[u8]) -> Result<Value, Error> {
        self.route("POST /logs/compare", &[]).send_bytes(log)
    }

    /// The text of a preset that answers as the log's registry does. A server in this process needs the feature `cli`.
    pub fn learn_preset(&self, log: &[u8]) -> Result<String, Error> {
        self.route("POST /logs/learn", &[]).field("preset").send_bytes(log)
    }
}
