//! `epp-sandbox transcript`

use anyhow::Result;
use serde::Serialize;
use serde_json::{Value, json};

use crate::cli::{
    remote::{Remote, items, plain, table},
    terminal::printable,
};

#[derive(clap::Args, Serialize)]
pub struct Filters {
    /// Only this registrar's commands
    #[arg(long)]
    registrar: Option<String>,
    /// Only such commands: login, poll, poll:ack, create, domain:create and so on
    #[arg(long)]
    command: Option<String>,
    /// Only those with this result code
    #[arg(long)]
    code: Option<u16>,
    /// Only those about this name or id
    #[arg(long)]
    object: Option<String>,
    /// Only those that were refused
    #[arg(long)]
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    refused: bool,
}

#[derive(clap::Args)]
#[command(after_help = "Examples:\n  epp-sandbox transcript\n  epp-sandbox transcript --refused --xml")]
pub struct Args {
    #[command(flatten)]
    filters: Filters,
    /// How many lines at most
    #[arg(long, value_name = "N", default_value = "50")]
    limit: usize,
    /// Print the frames too
    #[arg(long)]
    xml: bool,
    #[command(flatten)]
    remote: Remote,
}

fn line(folded: &Value) -> Value {
    let mut line = folded["response"].clone();
    line["times"] =
        folded["times"].as_u64().filter(|times| *times > 1).map(|times| format!("×{times}")).into();
    if line["command"].is_null() {
        line["command"] = json!(if line["code"].is_null() { "(greeting)" } else { "(unreadable)" });
    }
    if line["replayed"] == true {
        line["reason"] = "replayed".into();
    }
    line
}

pub fn run(args: &Args) -> Result<()> {
    let path =
        format!("/transcript/folded?limit={}&{}", args.limit, serde_urlencoded::to_string(&args.filters)?);
    let keys = ["time", "registrar", "command", "object", "code", "times", "reason"];
    args.remote.ask(
        |api| api.get(&path),
        |page| match items(&page["items"]) {
            [] => say!("No command was found."),
            found if !args.xml => table(&found.iter().map(line).collect::<Vec<_>>(), &keys),
            found => {
                for folded in found {
                    let heading = line(folded);
                    say!("== {}", keys.map(|key| plain(&heading[key])).join(" ").trim_end());
                    let frames =
                        ["command", "response"].into_iter().filter_map(|side| folded[side]["xml"].as_str());
                    frames.flat_map(str::lines).for_each(|text| say!("{}", printable(text)));
                }
            }
        },
    )
}
