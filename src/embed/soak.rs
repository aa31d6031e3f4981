//! Loading a portfolio, running traffic on it, and comparing it afterwards.

use serde::Deserialize;
use serde_json::{Value, json};

use super::{
    error::{Error, read},
    sandbox::Sandbox,
};

/// One way in which a registrar's list and the registry disagree.
#[derive(Clone, Debug, PartialEq, Eq, Deserialize)]
#[non_exhaustive]
pub struct Difference {
    /// The domain.
    pub name: String,
    /// `missing` from the list, `extra` in it, `expiry`, `statuses` or `name_servers`.
    #[serde(rename = "type")]
    pub kind: String,
    /// The list's values.
    pub file: Vec<String>,
    /// The registry's values.
    pub registry: Vec<String>,
    /// The id of the message that should have told the registrar.
    #[serde(rename = "message", deserialize_with = "id_alone")]
    pub message_id: Option<String>,
}

fn id_alone<'de, D: serde::Deserializer<'de>>(message: D) -> Result<Option<String>, D::Error> {
    Ok(Value::deserialize(message)?["id"].as_str().map(str::to_owned))
}

impl Sandbox {
    /// Loads a registrar's CSV export, without messages, and serves the zones that it needs.
    pub fn load(&self, registrar: &str, csv: &str) -> Result<(), Error> {
        let query = [("name", "portfolio.csv"), ("add_zones", "true"), ("registrar", registrar)];
        self.route("POST /fixtures", &[]).query(query)?.send_bytes::<Value>(csv.as_bytes()).map(drop)
    }

    /// Makes `count` registry events on a registrar's objects, and returns when they are made.
    pub fn traffic(&self, registrar: &str, count: u32, per_minute: u32, seed: u64) -> Result<(), Error> {
        self.start_traffic(
            &json!({"registrar": registrar, "count": count, "per_minute": per_minute, "seed": seed}),
        )?;
        let ended = self.client.end_of_traffic(registrar);
        let failure: Option<String> = read(ended.map(|mut it| it["failure"].take()))?;
        failure.map_or(Ok(()), |why| Err(Error::other(anyhow::Error::msg(why))))
    }

    /// Starts traffic that goes on in the background, such as `{"registrar": "ClientX", "per_minute": 60}`.
    pub fn start_traffic(&self, plan: &Value) -> Result<Value, Error> {
        self.route("POST /traffic", &[]).send(plan)
    }

    /// How far each registrar's traffic has come.
    pub fn traffic_progress(&self) -> Result<Vec<Value>, Error> {
        self.route("GET /traffic", &[]).field("items").answer()
    }

    /// Stops a registrar's traffic.
    pub fn stop_traffic(&self, registrar: &str) -> Result<(), Error> {
        self.route("DELETE /traffic", &[]).query([("registrar", registrar)])?.run()
    }

    /// Compares a registrar's CSV export with the registry.
    pub fn diff(&self, registrar: &str, csv: &str) -> Result<Vec<Difference>, Error> {
        self.route("POST /diff", &[])
            .query([("registrar", registrar)])?
            .field("differences")
            .send_bytes(csv.as_bytes())
    }
}
