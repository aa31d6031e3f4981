//! Registrars and their profiles.

use serde_json::{Value, json};

use super::{error::Error, sandbox::Sandbox};

impl Sandbox {
    /// Each registrar, with its profile, its account and the length of its queue.
    pub fn registrars(&self) -> Result<Vec<Value>, Error> {
        self.route("GET /registrars", &[]).items()
    }

    /// One of them.
    pub fn registrar(&self, id: &str) -> Result<Value, Error> {
        self.route("GET /registrars/{id}", &[id]).answer()
    }

    /// Creates a registrar with the default profile.
    pub fn create_registrar(&self, id: &str, password: &str) -> Result<Value, Error> {
        self.route("POST /registrars", &[]).send(&json!({"id": id, "password": password}))
    }

    /// Changes the fields that are given, as in `{"profile": {"on_transfer": "approve"}}`.
    pub fn change_registrar(&self, id: &str, fields: &Value) -> Result<Value, Error> {
        self.route("PATCH /registrars/{id}", &[id]).send(fields)
    }

    /// Deletes a registrar that sponsors nothing.
    pub fn delete_registrar(&self, id: &str) -> Result<(), Error> {
        self.route("DELETE /registrars/{id}", &[id]).run()
    }
}
