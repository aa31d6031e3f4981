//! `epp-sandbox zone`

use std::path::PathBuf;

use anyhow::{Context, Result};
use serde_json::{Map, Value};

use super::{
    load::with_causes,
    remote::{Remote, fields, items, plain, table},
    snapshots::open,
};
use crate::admin::client::escape;

#[derive(clap::Args)]
#[command(after_help = "Examples:
  epp-sandbox zone list
  epp-sandbox zone add co.uk --data '{\"max_years\": 2}'
  epp-sandbox zone change example --at 'in 30d' --data '{\"prices\": {\"renew\": \"14.00\"}}'
  epp-sandbox zone premium example premium.csv")]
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
    /// Replace a zone's premium labels and their prices with those of a file
    Premium(ListArgs),
    /// Replace a zone's reserved labels with those of a file
    Reserved(ListArgs),
    /// Replace the labels that need a claims notice with those of a file, such as the TMCH's
    Claims(ListArgs),
    /// Print what the registry would publish, as a master file
    File { name: String },
}

#[derive(clap::Args)]
struct ListArgs {
    zone: String,
    /// Text or CSV with a label on each line, or an xlsx or ODS workbook
    file: PathBuf,
}

fn replace_list(kind: &str, ListArgs { zone, file }: &ListArgs, remote: &Remote) -> Result<()> {
    let (opened, name) = (open(file)?, file.file_name().unwrap_or_default().to_string_lossy());
    let path = format!("{}/{kind}?file={}", path(zone), escape(&name));
    let loaded = remote.answer(|api| api.upload(&path, &opened)).map_err(with_causes)?;
    remote.show(&loaded, |it| {
        say!("Replaced the {kind} list of {}. Labels: {}.", plain(&it["zone"]), it["labels"]);
        if it["passed_over"] != 0 {
            say!("Rows that are for other zones, or are not reserved: {}.", it["passed_over"]);
        }
    });
    Ok(())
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
        Command::Premium(args) => replace_list("premium", args, remote),
        Command::Reserved(args) => replace_list("reserved", args, remote),
        Command::Claims(args) => replace_list("claims", args, remote),
        Command::File { name } => {
            let mut file = remote.client()?.download(&format!("{}/file", path(name)))?;
            Ok(std::io::copy(&mut file, &mut std::io::stdout()).map(drop)?)
        }
        Command::Show { name } => remote.ask(|api| api.get(&path(name)), fields),
        Command::Change { name, data, at } => {
            let mut keys = keys(data)?;
            keys.extend(at.iter().map(|at| ("at".into(), at.as_str().into())));
            let what = if keys.contains_key("at") { "Scheduled a change to" } else { "Changed" };
            let body = Value::from(keys).to_string();
            remote.ask(|api| api.call("PATCH", &path(name), body.as_bytes()), |zone| done(what, zone))
        }
    }
}
