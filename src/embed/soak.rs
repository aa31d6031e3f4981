//! Loading a portfolio, running traffic on it, and comparing it afterwards.

use serde::Deserialize;
use serde_json::{Value, json};

use super::{
    error::{Error, read},
    sandbox::Sandbox,
};
use crate::admin::client::escape;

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
        let path = format!("/fixtures?name=portfolio.csv&add_zones=true&registrar={}", escape(registrar));
        read::<Value>(self.client.call("POST", &path, csv.as_bytes())).map(drop)
    }

    /// Makes `count` registry events on a registrar's objects, and returns when they are made.
    pub fn traffic(&self, registrar: &str, count: u32, per_minute: u32, seed: u64) -> Result<(), Error> {
        let plan = json!({"registrar": registrar, "count": count, "per_minute": per_minute, "seed": seed});
        let ended = self.client.post("/traffic", &plan).and_then(|_| self.client.end_of_traffic(registrar));
        let failure: Option<String> = read(ended.map(|mut it| it["failure"].take()))?;
        failure.map_or(Ok(()), |why| Err(Error::other(anyhow::Error::msg(why))))
    }

    /// Compares a registrar's CSV export with the registry.
    pub fn diff(&self, registrar: &str, csv: &str) -> Result<Vec<Difference>, Error> {
        let answer =
            self.client.call("POST", &format!("/diff?registrar={}", escape(registrar)), csv.as_bytes());
        read(answer.map(|mut compared| compared["differences"].take()))
    }
}
