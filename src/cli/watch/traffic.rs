//! `epp-sandbox traffic`

use anyhow::Result;
use serde_json::{Value, json};

use crate::{
    admin::client::{CallError, Client, escape},
    cli::{
        remote::{Remote, items, plain, table},
        terminal::Refused,
    },
};

#[derive(clap::Args)]
#[command(after_help = "Examples:
  epp-sandbox traffic --registrar ClientX --count 200 --per-minute 6000 --seed 7
  epp-sandbox traffic --registrar ClientX
  epp-sandbox traffic --stop")]
pub struct Args {
    /// On whose objects; without one, show the traffic that there is
    #[arg(long)]
    registrar: Option<String>,
    /// Events in a minute [default: 60]
    #[arg(long, value_name = "N", requires = "registrar")]
    per_minute: Option<u32>,
    /// Make this many, and return when they are made [default: return at once, and run until --stop]
    #[arg(long, value_name = "N", requires = "registrar")]
    count: Option<u32>,
    /// What the events are drawn from [default: random]
    #[arg(long, value_name = "N", requires = "registrar")]
    seed: Option<u64>,
    /// Stop the registrar's traffic, or everyone's
    #[arg(long, conflicts_with_all = ["per_minute", "count", "seed"])]
    stop: bool,
    #[command(flatten)]
    remote: Remote,
}

fn call(
    api: &Client,
    Args { registrar, per_minute, count, seed, stop, .. }: &Args,
) -> Result<Value, CallError> {
    match (registrar, stop) {
        (None, false) => api.get("/traffic"),
        (None, true) => api.call("DELETE", "/traffic", &[]),
        (Some(id), true) => api.call("DELETE", &format!("/traffic?registrar={}", escape(id)), &[]),
        (Some(id), false) => {
            let mut traffic = api.post(
                "/traffic",
                &json!({"registrar": id, "per_minute": per_minute, "count": count, "seed": seed}),
            )?;
            if count.is_some() {
                traffic = api.end_of_traffic(id)?;
            }
            Ok(json!({"items": [traffic]}))
        }
    }
}

pub fn run(args: &Args) -> Result<()> {
    let page = args.remote.answer(|api| call(api, args))?;
    args.remote.show(&page, |page| {
        table(items(&page["items"]), &["registrar", "seed", "per_minute", "made", "running"])
    });
    match &page["items"][0]["failure"] {
        failure @ Value::String(_) if args.count.is_some() => Err(Refused(plain(failure)).into()),
        _ => Ok(()),
    }
}
