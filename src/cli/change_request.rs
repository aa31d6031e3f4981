//! `epp-sandbox change-request`

use anyhow::Result;
use serde_json::{Value, json};

use super::{
    remote::{Remote, fields, items, plain, table},
    terminal::Refused,
};
use crate::admin::client::escape;

#[derive(clap::Args)]
#[command(after_help = "Examples:
  epp-sandbox change-request list --status submitted
  epp-sandbox change-request approve tk421
  epp-sandbox change-request reject tk421 --reason 'Not signed'")]
pub struct Args {
    #[command(subcommand)]
    command: Command,
    #[command(flatten)]
    remote: Remote,
}

#[derive(clap::Subcommand)]
enum Command {
    /// List them
    List {
        /// Only this registrar's
        #[arg(long)]
        registrar: Option<String>,
        /// Only those with this status, such as submitted
        #[arg(long)]
        status: Option<String>,
    },
    /// Show one, with its actions
    Show { id: String },
    /// Run a submitted one's actions, all or none
    Approve(Decision),
    /// Turn a submitted one down
    Reject(Decision),
}

#[derive(clap::Args)]
struct Decision {
    id: String,
    /// Who decided
    #[arg(long)]
    who: Option<String>,
    /// Why, in at most 32 characters
    #[arg(long)]
    reason: Option<String>,
}

fn decide(verb: &str, Decision { id, who, reason }: &Decision, remote: &Remote) -> Result<()> {
    let given = [("who", who), ("reason", reason)].into_iter().filter(|(_, value)| value.is_some());
    let body = given.map(|(field, value)| (field, json!(value))).collect();
    let request = remote.answer(|api| api.post(&format!("/change-requests/{}/{verb}", escape(id)), &body))?;
    remote.show(&request, |it| say!("Change request {} is {}.", plain(&it["id"]), plain(&it["status"])));
    if request["status"] == "failed" { Err(Refused(plain(&request["failure"])).into()) } else { Ok(()) }
}

pub fn run(Args { command, remote }: &Args) -> Result<()> {
    match command {
        Command::List { registrar, status } => {
            let query = serde_urlencoded::to_string([("registrar", registrar), ("status", status)])?;
            remote.ask(
                |api| api.all(&format!("/change-requests?{query}")).map(Value::from),
                |list| table(items(list), &["id", "registrar", "status", "priority", "description"]),
            )
        }
        Command::Show { id } => {
            remote.ask(|api| api.get(&format!("/change-requests/{}", escape(id))), fields)
        }
        Command::Approve(decision) => decide("approve", decision, remote),
        Command::Reject(decision) => decide("reject", decision, remote),
    }
}
