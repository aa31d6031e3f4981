//! Scenario files: actions and clock steps.

use std::collections::BTreeMap;

use schemars::JsonSchema;
use serde::Deserialize;
use serde_json::{Map, Value};

use crate::model::policy::Policy;

macro_rules! built_in {
    ($($name:literal),*) => { [$(($name, include_str!(concat!("../../config/scenarios/", $name, ".toml")))),*] };
}

pub const BUILT_IN: [(&str, &str); 7] = built_in!(
    "urs-case",
    "udrp-transfer",
    "expiry-to-purge",
    "cds-update",
    "unused-host-purge",
    "portfolio-transfer",
    "rfc8590-examples"
);

pub type Vars = BTreeMap<String, String>;

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Scenario {
    #[serde(default)]
    pub description: String,
    /// `{name}` in a step's text stands for the variable. `{run}` differs from run to run.
    #[serde(default)]
    pub vars: Vars,
    /// Each has `advance`, or `action` with its fields and one of `domain`, `host`, `contact` and `domains`.
    pub steps: Vec<Map<String, Value>>,
}

/// A built-in scenario's text, with its domains in zones that are served and its hosts outside them.
pub fn in_zones_of(text: &str, policy: &Policy) -> String {
    let is_served = |ending: &str| policy.zones.keys().any(|zone| **zone == *ending);
    let moves = ["example", "test", "com"]
        .into_iter()
        .filter(|it| !is_served(it))
        .map(|it| (it, policy.usual_zone()));
    let moves = is_served("net").then_some(("net", "invalid")).into_iter().chain(moves);
    moves.fold(text.to_owned(), |text, (from, to)| {
        text.replace(&format!("{{run}}.{from}\""), &format!("{{run}}.{to}\""))
    })
}
