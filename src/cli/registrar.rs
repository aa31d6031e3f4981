//! `epp-sandbox registrar`

use anyhow::Result;
use serde_json::{Value, json};

use super::remote::{Remote, items, plain, table};
use crate::admin::client::escape;

#[derive(clap::Args)]
#[command(after_help = "Examples:
  epp-sandbox registrar list
  epp-sandbox registrar create ClientZ --password baz-QUX3
  epp-sandbox registrar delete ClientZ")]
pub struct Args {
    #[command(subcommand)]
    command: Command,
    #[command(flatten)]
    remote: Remote,
}

#[derive(clap::Subcommand)]
enum Command {
    /// List the registrars
    List,
    /// Create a registrar
    Create {
        id: String,
        /// What it logs in with
        #[arg(long, env = "EPP_SANDBOX_PASSWORD", hide_env_values = true)]
        password: String,
    },
    /// Delete a registrar that sponsors nothing, with its queue and its account
    Delete { id: String },
}

pub fn run(Args { command, remote }: &Args) -> Result<()> {
    match command {
        Command::List => remote.ask(
            |api| api.all("/registrars").map(Value::from),
            |list| table(items(list), &["id", "queued", "profile"]),
        ),
        Command::Create { id, password } => remote.ask(
            |api| api.post("/registrars", &json!({"id": id, "password": password})),
            |made| say!("Created {}.", plain(&made["id"])),
        ),
        Command::Delete { id } => remote.ask(
            |api| api.call("DELETE", &format!("/registrars/{}", escape(id)), &[]),
            |gone| say!("Deleted {}.", plain(&gone["id"])),
        ),
    }
}
