//! The operator's side of change requests, tokens, launch applications and maintenance.

use serde_json::{Value, json};

use super::{
    error::Error,
    sandbox::{Message, Sandbox},
};

impl Sandbox {
    /// The change requests that registrars have made.
    pub fn change_requests(&self) -> Result<Vec<Value>, Error> {
        self.route("GET /change-requests", &[]).items()
    }

    /// Runs a submitted change request's actions, all or none, and gives the request.
    pub fn approve_change_request(&self, id: &str) -> Result<Value, Error> {
        self.route("POST /change-requests/{id}/approve", &[id]).answer()
    }

    /// Turns a submitted change request down.
    pub fn reject_change_request(&self, id: &str, reason: &str) -> Result<Value, Error> {
        self.route("POST /change-requests/{id}/reject", &[id]).send(&json!({"reason": reason}))
    }

    /// The names that have an allocation token.
    pub fn tokens(&self) -> Result<Vec<Value>, Error> {
        self.route("GET /tokens", &[]).items()
    }

    /// Lets a domain be created or transferred only with this token.
    pub fn add_token(&self, name: &str, token: &str) -> Result<(), Error> {
        self.route("POST /tokens", &[]).send::<Value>(&json!({"name": name, "token": token})).map(drop)
    }

    /// Takes a domain's token away.
    pub fn remove_token(&self, name: &str) -> Result<(), Error> {
        self.route("DELETE /tokens/{name}", &[name]).run()
    }

    /// The launch applications.
    pub fn applications(&self) -> Result<Vec<Value>, Error> {
        self.route("GET /applications", &[]).items()
    }

    /// Sets an application's status. `allocated` registers its name.
    pub fn set_application_status(&self, id: &str, status: &str) -> Result<Vec<Message>, Error> {
        self.route("POST /applications/{id}/status", &[id]).field("messages").send(&json!({"status": status}))
    }

    /// The maintenance events.
    pub fn maintenance(&self) -> Result<Vec<Value>, Error> {
        self.route("GET /maintenance", &[]).items()
    }

    /// Announces an event, such as `{"start": "in 1h", "end": "in 3h", "outage": true}`, and gives its id.
    pub fn add_maintenance(&self, event: &Value) -> Result<String, Error> {
        self.route("POST /maintenance", &[]).field("id").send(event)
    }

    /// Changes the fields of an event that are given.
    pub fn change_maintenance(&self, id: &str, fields: &Value) -> Result<Value, Error> {
        self.route("PATCH /maintenance/{id}", &[id]).send(fields)
    }

    /// Calls an event off.
    pub fn remove_maintenance(&self, id: &str) -> Result<(), Error> {
        self.route("DELETE /maintenance/{id}", &[id]).run()
    }
}
