//! `epp-sandbox scenario`

use std::path::Path;

use anyhow::{Context, Result};
use serde_json::{Map, Value, json};

use super::remote::{Remote, items, plain, table};
use crate::{admin::client::escape, files::saved};

#[derive(clap::Args)]
#[command(after_help = "Examples:
  epp-sandbox scenario list
  epp-sandbox scenario run urs-case
  epp-sandbox scenario run my-scenario.toml --var registrar=ClientY")]
pub struct Args {
    #[command(subcommand)]
    command: Command,
    #[command(flatten)]
    remote: Remote,
}

#[derive(clap::Subcommand)]
enum Command {
    /// List the built-in scenarios
    List,
    /// Run a built-in scenario, or one in a TOML or JSON file
    Run {
        #[arg(value_name = "NAME|FILE")]
        scenario: String,
        /// Set one of the scenario's variables
        #[arg(long = "var", value_name = "NAME=VALUE", value_parser = pair)]
        vars: Vec<(String, String)>,
    },
}

fn pair(text: &str) -> Result<(String, String), &'static str> {
    text.split_once('=').map(|(name, value)| (name.to_owned(), value.to_owned())).ok_or("must be NAME=VALUE")
}

fn read(path: &str) -> Result<Map<String, Value>> {
    Ok(saved::from_toml_or_json(&saved::decode(&std::fs::read(path)?)?)?)
}

pub fn run(args: &Args) -> Result<()> {
    let Command::Run { scenario, vars } = &args.command else {
        return args.remote.ask(
            |api| api.all("/scenarios").map(Value::from),
            |list| table(items(list), &["name", "description"]),
        );
    };
    let (path, mut body) = match Path::new(scenario).is_file() || scenario.contains(['.', '/']) {
        true => ("/scenarios".to_owned(), read(scenario).with_context(|| scenario.clone())?),
        false => (format!("/scenarios/{}/run", escape(scenario)), Map::new()),
    };
    if let Value::Object(held) = body.entry("vars").or_insert(json!({})) {
        held.extend(vars.iter().map(|(name, value)| (name.clone(), json!(value))));
    }
    args.remote.ask(
        |api| api.post(&path, &body.into()),
        |played| {
            for step in items(&played["steps"]) {
                let ids: Vec<String> =
                    items(&step["messages"]).iter().map(|message| plain(&message["id"])).collect();
                let messages =
                    if ids.is_empty() { String::new() } else { format!(" (queued {})", ids.join(", ")) };
                say!("{}  {}{messages}", plain(&step["now"]), plain(&step["summary"]));
            }
        },
    )
}
