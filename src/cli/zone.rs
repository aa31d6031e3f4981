//! `epp-sandbox zone`

use anyhow::{Context, Result};
use serde_json::{Map, Value};

use super::remote::{Remote, items, plain, table};
use crate::admin::client::escape;

#[derive(clap::Args)]
#[command(after_help = "Examples:
  epp-sandbox zone list
  epp-sandbox zone add co.uk --data '{\"max_years\": 2}'
  epp-sandbox zone change example --at 'in 30d' --data '{\"prices\": {\"renew\": \"14.00\"}}'")]
pub struct Args {
    #[command(subcommand)]
    command: Command,
    #[command(flatten)]
    remote: Remote,
}

#[derive(clap::Subcommand)]
enum Command {
    /// List the zones that are served
    List,
    /// Serve another zone, until a full reset
    Add {
        name: String,
        /// Keys of [policy] that the zone sets for itself, as a JSON object
        #[arg(long, value_name = "JSON", default_value = "{}")]
        data: String,
    },
    /// Show a zone's rules, and the changes that wait
    Show { name: String },
    /// Change a zone's rules or prices, until a full reset
    Change {
        name: String,
        /// Keys of [policy], as a JSON object
        #[arg(long, value_name = "JSON")]
        data: String,
        /// When, on the sandbox clock: a time, or a length such as 'in 30d' [default: now]
        #[arg(long, value_name = "TIME")]
        at: Option<String>,
    },
}

fn keys(data: &str) -> Result<Map<String, Value>> {
    serde_json::from_str(data).context("--data must be a JSON object")
}

fn path(zone: &str) -> String {
    format!("/zones/{}", escape(zone))
}

fn done(what: &str, zone: &Value) {
    say!("{what} the zone {}.", plain(&zone["name"]));
    items(&zone["warnings"]).iter().for_each(|warning| say!("Warning: {}.", plain(warning)));
}

pub fn run(Args { command, remote }: &Args) -> Result<()> {
    match command {
        Command::List => remote.ask(
            |api| api.get("/zones"),
            |page| {
                table(
                    items(&page["items"]),
                    &["name", "max_years", "on_expiry", "name_servers", "registrant"],
                )
            },
        ),
        Command::Add { name, data } => {
            let mut keys = keys(data)?;
            keys.insert("name".into(), name.as_str().into());
            remote.ask(|api| api.post("/zones", &keys.into()), |zone| done("Added", zone))
        }
        Command::Show { name } => remote.ask(
            |api| api.get(&path(name)),
            |zone| {
                let keys = zone.as_object().into_iter().flatten().map(|(key, value)| (key, plain(value)));
                keys.filter(|(_, text)| !text.is_empty()).for_each(|(key, text)| say!("{key:25} {text}"));
            },
        ),
        Command::Change { name, data, at } => {
            let mut keys = keys(data)?;
            keys.extend(at.iter().map(|at| ("at".into(), at.as_str().into())));
            let what = if keys.contains_key("at") { "Scheduled a change to" } else { "Changed" };
            let body = Value::from(keys).to_string();
            remote.ask(|api| api.call("PATCH", &path(name), body.as_bytes()), |zone| done(what, zone))
        }
    }
}
