//! `epp-sandbox registry`

use std::path::PathBuf;

use anyhow::{Context, Result};
use serde_json::{Value, json};

use super::remote::{Remote, items, plain, table};
use crate::{admin::client::escape, app::remote::of_server, files::saved};

#[derive(clap::Args)]
#[command(after_help = "Examples:
  epp-sandbox registry list
  epp-sandbox registry create job-17 --preset verisign --demo --ttl 20m
  epp-sandbox domain list --registry job-17
  epp-sandbox registry delete job-17")]
pub struct Args {
    #[command(subcommand)]
    command: Command,
    #[command(flatten)]
    remote: Remote,
}

#[derive(clap::Subcommand)]
enum Command {
    /// List the registries, with their addresses and zones
    List,
    /// Make a private registry in memory, with its own port and clock
    Create {
        /// Made up, if not given
        name: Option<String>,
        /// A built-in preset; repeat it for several registries with one clock
        #[arg(long = "preset", value_name = "NAME", value_delimiter = ',')]
        presets: Vec<String>,
        /// A configuration or a preset of your own, whose text is sent
        #[arg(long, value_name = "FILE")]
        config: Option<PathBuf>,
        /// Add the demo's objects
        #[arg(long)]
        demo: bool,
        /// How long it lives, in real time [default: the server's setting]
        #[arg(long, value_name = "TIME")]
        ttl: Option<String>,
    },
    /// Delete a private registry
    Delete { name: String },
}

fn show(registries: &[Value]) {
    table(registries, &["name", "preset", "epp", "zones", "expires_at"]);
}

pub fn run(Args { command, remote }: &Args) -> Result<()> {
    match command {
        Command::List => {
            remote.ask(|api| of_server(api).get("/registries"), |page| show(items(&page["items"])))
        }
        Command::Create { name, presets, config, demo, ttl } => {
            let read = |file: &PathBuf| anyhow::Ok(saved::decode(&std::fs::read(file)?)?);
            let text = config.as_ref().map(|file| read(file).with_context(|| file.display().to_string()));
            let body = json!({
                "name": name, "preset": presets, "config": text.transpose()?, "demo": demo.then_some(true), "ttl": ttl,
            });
            remote.ask(
                |api| of_server(api).post("/registries", &body),
                |made| {
                    let parts = made["registries"].as_object().filter(|it| it.len() > 1).into_iter().flatten();
                    let part = |(name, it): (_, &Value)| json!({"name": format!("{}.{name}", plain(&made["name"])), "epp": it["epp"]});
                    show(&[made.clone()].into_iter().chain(parts.map(part)).collect::<Vec<_>>())
                },
            )
        }
        Command::Delete { name } => remote.ask(
            |api| of_server(api).call("DELETE", &format!("/registries/{}", escape(name)), &[]),
            |gone| say!("Deleted {}.", plain(&gone["name"])),
        ),
    }
}
