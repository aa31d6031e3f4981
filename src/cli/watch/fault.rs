//! `epp-sandbox fault`

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};
use serde::Serialize;
use serde_json::{Value, json};

use crate::{
    cli::remote::{Remote, items, table},
    epp,
    files::{
        log::{Log, Source},
        saved,
    },
};

#[derive(clap::Args)]
#[command(after_help = "Examples:
  epp-sandbox fault add result --code 2400 --command poll:ack --registrar ClientX
  epp-sandbox fault add refuse --until 'in 2h' --probability 0.3 --seed 7
  epp-sandbox fault list")]
pub struct Args {
    #[command(subcommand)]
    command: Command,
    #[command(flatten)]
    remote: Remote,
}

#[derive(clap::Subcommand)]
enum Command {
    /// List the faults that have yet to strike
    List,
    /// Make the next matching command or connection go wrong
    Add(Box<New>),
    /// Remove one fault
    Remove { id: u64 },
    /// Remove all faults
    Clear {
        /// Only this registrar's
        #[arg(long)]
        registrar: Option<String>,
    },
}

#[derive(clap::Args, Serialize)]
struct New {
    /// delay, drop-before-commit, drop-after-commit, result, response, truncate, logout, refuse or no-greeting
    #[arg(value_name = "TYPE")]
    #[serde(rename = "type")]
    kind: String,
    /// Only this registrar's commands
    #[arg(long)]
    registrar: Option<String>,
    /// Only such commands: login, poll, poll:ack, create, domain:create and so on
    #[arg(long)]
    command: Option<String>,
    /// Only commands about this name or id
    #[arg(long)]
    object: Option<String>,
    /// How many matching commands to let through first
    #[arg(long, value_name = "N", default_value = "0")]
    skip: u32,
    /// How many to strike [default: 1, or any number with --until or --probability]
    #[arg(long, value_name = "N")]
    times: Option<u32>,
    /// When it ends on the sandbox clock, such as 'in 2h'
    #[arg(long, value_name = "TIME")]
    until: Option<String>,
    /// The chance, from 0 to 1, that it strikes
    #[arg(long, value_parser = chance)]
    probability: Option<f64>,
    /// With the same seed, a probability strikes the same commands
    #[arg(long)]
    seed: Option<u64>,
    /// How long a delay lasts, such as 2s
    #[arg(long, value_name = "TIME")]
    delay: Option<String>,
    /// The result code of a result fault
    #[arg(long)]
    code: Option<u16>,
    /// The reason that a result or logout fault gives
    #[arg(long)]
    reason: Option<String>,
    /// The frame that a response fault sends, alone or in a piece of a log
    #[arg(long, value_name = "FILE")]
    #[serde(skip)]
    xml: Option<PathBuf>,
}

/// JSON would carry `NaN` as no probability at all.
fn chance(text: &str) -> Result<f64, &'static str> {
    text.parse().ok().filter(|it: &f64| it.is_finite()).ok_or("must be a number from 0 to 1")
}

/// A file that is one document is taken whole, since a client may be tested with what is no EPP at all.
fn captured(file: &Path) -> Result<String> {
    let text = saved::decode(&std::fs::read(file)?);
    if let Some(xml) = text.as_ref().ok().and_then(|text| epp::clean(text).ok()) {
        if epp::parse_loosely(&xml).is_ok_and(|root| root.get("command").is_some()) {
            eprintln!("warning: the frame is a command, and the client will get it in place of a response");
        }
        return Ok(xml);
    }
    let (mut log, mut found) = (Log::new(Source::list(&[file.into()])?), None);
    while let Some(exchange) = log.next_exchange()? {
        if let Some(answer) = exchange.answer
            && let Some(first) = found.replace(answer)
        {
            bail!("it has more answers after the one on line {}; keep only one", first.line);
        }
    }
    // The server says what is wrong with a frame that could not be read.
    found.map_or_else(|| Ok(text?), |answer| Ok(answer.xml))
}

fn show(faults: &[Value]) {
    let row = |armed: &Value| {
        let mut row = armed["fault"].clone();
        row["id"] = armed["id"].clone();
        row
    };
    let columns =
        ["id", "type", "code", "registrar", "command", "object", "times", "until", "probability", "seed"];
    match faults {
        [] => say!("There are no faults."),
        _ => table(&faults.iter().map(row).collect::<Vec<_>>(), &columns),
    }
}

pub fn run(Args { command, remote }: &Args) -> Result<()> {
    match command {
        Command::List => remote.ask(|api| api.get("/faults"), |page| show(items(&page["items"]))),
        Command::Add(new) => {
            let mut body = json!(new);
            if let Some(file) = &new.xml {
                body["xml"] =
                    captured(file).with_context(|| format!("cannot read {}", file.display()))?.into();
            }
            remote.ask(|api| api.post("/faults", &body), |armed| show(std::slice::from_ref(armed)))
        }
        Command::Remove { id } => {
            remote.ask(|api| api.delete(&format!("/faults/{id}")), |_| say!("Removed fault {id}."))
        }
        Command::Clear { registrar } => {
            let path = format!("/faults?{}", serde_urlencoded::to_string([("registrar", registrar)])?);
            remote
                .ask(|api| api.delete(&path), |page| say!("Faults removed: {}.", items(&page["items"]).len()))
        }
    }
}
