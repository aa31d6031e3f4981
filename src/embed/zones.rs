//! Zones: their rules, prices and lists, and what is published for them.

use serde_json::{Value, json};

use super::{error::Error, sandbox::Sandbox};

impl Sandbox {
    /// Each zone, with its rules.
    pub fn zones(&self) -> Result<Vec<Value>, Error> {
        self.route("GET /zones", &[]).field("items").answer()
    }

    /// One of them.
    pub fn zone(&self, name: &str) -> Result<Value, Error> {
        self.route("GET /zones/{name}", &[name]).answer()
    }

    /// Serves another zone, with the default rules.
    pub fn add_zone(&self, name: &str) -> Result<Value, Error> {
        self.route("POST /zones", &[]).send(&json!({"name": name}))
    }

    /// Changes keys of a zone's policy, as in `{"prices": {"renew": "14.00"}, "at": "in 30d"}`.
    pub fn change_zone(&self, name: &str, keys: &Value) -> Result<Value, Error> {
        self.route("PATCH /zones/{name}", &[name]).send(keys)
    }

    /// Replaces a zone's `premium`, `reserved` or `claims` list with a file, and gives the number of its labels.
    pub fn replace_list(&self, zone: &str, list: &str, file: &[u8]) -> Result<usize, Error> {
        self.route("POST /zones/{name}/{list}", &[zone, list]).field("labels").send_bytes(file)
    }

    /// What the registry would publish, as a master file.
    pub fn zone_file(&self, name: &str) -> Result<String, Error> {
        self.route("GET /zones/{name}/file", &[name]).text()
    }
}
