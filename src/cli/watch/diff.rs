//! `epp-sandbox diff`

use std::path::PathBuf;

use anyhow::Result;
use serde_json::Value;

use crate::cli::{
    load::{ReadFlags, with_causes},
    remote::{Remote, items, plain},
    snapshots::open,
    terminal::Refused,
};

#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  epp-sandbox diff portfolio.csv --registrar ClientX\n\nExit status: 0 they agree, 1 they differ."
)]
pub struct Args {
    file: PathBuf,
    /// Whose domains the file lists
    #[arg(long)]
    registrar: String,
    /// Only the domains in this zone, on both sides; may be repeated
    #[arg(long = "zone", value_name = "NAME", value_delimiter = ',')]
    zones: Vec<String>,
    #[command(flatten)]
    reading: ReadFlags,
    #[command(flatten)]
    remote: Remote,
}

fn what(it: &Value) -> String {
    let [file, registry] =
        ["file", "registry"].map(|side| Some(plain(&it[side])).filter(|text| !text.is_empty()));
    match (&*plain(&it["type"]), registry) {
        ("missing", _) => "missing from the file".to_owned(),
        ("extra", None) => "extra in the file; the registry does not have it".to_owned(),
        ("extra", Some(sponsor)) => format!("extra in the file; its sponsor is {sponsor}"),
        (aspect, registry) => {
            let [file, registry] = [file, registry].map(|value| value.unwrap_or_else(|| "none".to_owned()));
            format!("{}: the file has {file}, the registry {registry}", aspect.replace('_', " "))
        }
    }
}

fn why(it: &Value) -> String {
    let (cause, message) = (&it["cause"], &it["message"]);
    let operation = format!("{} {}", plain(&cause["operation"]), plain(&cause["op"]));
    let change = format!("{} by {} at {}", operation.trim_end(), plain(&cause["who"]), plain(&cause["date"]));
    match (cause, message) {
        (Value::Null, _) => "no change in the registry explains it".to_owned(),
        _ if cause["lapsed_at_load"] == true => {
            let done = if cause["operation"] == "autoRenew" { "renewed" } else { "deleted" };
            format!(
                "no message, since the load at {} {done} it because its expiry had passed",
                plain(&cause["date"])
            )
        }
        (_, Value::Null) if cause["own_command"] == true => {
            format!("no message, since it was the registrar's own {change}")
        }
        (_, Value::Null) => format!("no message is known of the {change}"),
        _ => format!(
            "message {} ({}) told of the {change}",
            plain(&message["id"]),
            plain(&message["delivery"])
        ),
    }
}

pub fn run(Args { file, registrar, zones, reading, remote }: &Args) -> Result<()> {
    let mut query = reading.query(file, Some(registrar));
    query.extend_pairs(zones.iter().map(|zone| ("zone", zone)));
    let (path, file) = (format!("/diff?{}", query.finish()), open(file)?);
    let compared = remote.answer(|api| api.upload(&path, &file)).map_err(with_causes)?;
    let differences = items(&compared["differences"]);
    remote.show(&compared, |compared| {
        items(&compared["notes"]).iter().for_each(|note| say!("{}", plain(note)));
        for it in differences {
            let registry = it["served_by"].as_str().map(|name| format!(" ({name})")).unwrap_or_default();
            say!("{}{registry}: {}\n  {}", plain(&it["name"]), what(it), why(it));
        }
        if differences.is_empty() {
            say!("The file and the registry agree. Domains: {}.", compared["domains"]);
        }
    });
    match differences.len() {
        0 => Ok(()),
        count => Err(Refused(format!("the file and the registry differ; differences: {count}")).into()),
    }
}
