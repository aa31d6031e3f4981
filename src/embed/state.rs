//! The clock, and the whole state: reset, snapshots, exports and scenarios.

use serde_json::{Value, json};

use super::{error::Error, sandbox::Sandbox};

impl Sandbox {
    /// The sandbox's time, in RFC 3339.
    pub fn now(&self) -> Result<String, Error> {
        self.route("GET /clock", &[]).field("now").answer()
    }

    /// Moves the clock forward by a length such as `45d` or `1y`, runs all that falls due, and
    /// gives the new time.
    pub fn advance(&self, by: &str) -> Result<String, Error> {
        self.route("POST /clock/advance", &[]).field("now").send(&json!({"by": by}))
    }

    /// Returns to the state at start.
    pub fn reset(&self) -> Result<(), Error> {
        self.route("POST /reset", &[]).run()
    }

    /// The names of the snapshots.
    pub fn snapshots(&self) -> Result<Vec<String>, Error> {
        let listed: Vec<Value> = self.route("GET /snapshots", &[]).items()?;
        Ok(listed.iter().filter_map(|it| it["name"].as_str()).map(str::to_owned).collect())
    }

    /// Saves everything under a name, in place of any snapshot that has it.
    pub fn save_snapshot(&self, name: &str) -> Result<(), Error> {
        self.route("POST /snapshots", &[]).send::<Value>(&json!({"name": name})).map(drop)
    }

    /// Replaces everything with a snapshot.
    pub fn restore_snapshot(&self, name: &str) -> Result<(), Error> {
        self.route("POST /snapshots/{name}/restore", &[name]).run()
    }

    /// Removes a snapshot.
    pub fn delete_snapshot(&self, name: &str) -> Result<(), Error> {
        self.route("DELETE /snapshots/{name}", &[name]).run()
    }

    /// Everything, as the text of a JSON file. It holds password hashes and authInfo.
    pub fn export_state(&self) -> Result<String, Error> {
        self.route("GET /export", &[]).text()
    }

    /// Replaces everything with an export.
    pub fn import_state(&self, export: &str) -> Result<(), Error> {
        self.route("POST /import", &[]).send_bytes::<Value>(export.as_bytes()).map(drop)
    }

    /// The built-in scenarios.
    pub fn scenarios(&self) -> Result<Vec<Value>, Error> {
        self.route("GET /scenarios", &[]).field("items").answer()
    }

    /// Runs a built-in scenario, with other values for some of its variables.
    pub fn run_scenario(&self, name: &str, vars: &[(&str, &str)]) -> Result<Value, Error> {
        let vars: Value = vars.iter().copied().collect();
        self.route("POST /scenarios/{name}/run", &[name]).send(&json!({"vars": vars}))
    }

    /// Runs a scenario of your own, given as `{"steps": […]}`.
    pub fn run_own_scenario(&self, scenario: &Value) -> Result<Value, Error> {
        self.route("POST /scenarios", &[]).send(scenario)
    }
}
