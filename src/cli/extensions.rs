//! `epp-sandbox token`, `application` and `maintenance`

use anyhow::{Context, Result};
use serde_json::{Value, json};

use super::remote::{Remote, items, plain, queued, table};
use crate::admin::client::escape;

#[derive(clap::Subcommand)]
pub enum Command {
    /// List, add or remove allocation tokens
    #[command(after_help = "Example:\n  epp-sandbox token add allocation.example abc123")]
    Token {
        #[command(subcommand)]
        command: Token,
        #[command(flatten)]
        remote: Remote,
    },
    /// List launch applications, or set one's status
    #[command(after_help = "Example:\n  epp-sandbox application status app-7 allocated")]
    Application {
        #[command(subcommand)]
        command: Application,
        #[command(flatten)]
        remote: Remote,
    },
    /// List, announce, change or call off maintenance events
    #[command(after_help = "Example:\n  epp-sandbox maintenance add --start 'in 3d' --end 'in 3d2h'")]
    Maintenance {
        #[command(subcommand)]
        command: Maintenance,
        #[command(flatten)]
        remote: Remote,
    },
}

#[derive(clap::Subcommand)]
pub enum Token {
    /// List the names that have one
    List,
    /// Let a name be created, or transferred, only with a token
    Add { name: String, token: String },
    /// Remove a name's token
    Remove { name: String },
}

#[derive(clap::Subcommand)]
pub enum Application {
    /// List them
    List,
    /// Set one's status, such as validated, allocated or rejected
    Status {
        id: String,
        status: String,
        /// The name of a custom status
        #[arg(long)]
        name: Option<String>,
    },
}

#[derive(clap::Subcommand)]
pub enum Maintenance {
    /// List them
    List,
    /// Announce one
    Add(Event),
    /// Change one
    Change {
        id: String,
        #[command(flatten)]
        event: Event,
    },
    /// Call one off
    Remove { id: String },
}

#[derive(clap::Args)]
pub struct Event {
    /// A time, or a length from now such as 'in 3d'
    #[arg(long, value_name = "TIME")]
    start: Option<String>,
    #[arg(long, value_name = "TIME")]
    end: Option<String>,
    /// Close EPP sessions and refuse connections from the start to the end
    #[arg(long)]
    outage: bool,
    /// Any other fields of the admin API, as a JSON object
    #[arg(long, value_name = "JSON", default_value = "{}")]
    data: String,
}

impl Event {
    fn body(&self) -> Result<Value> {
        let mut body: serde_json::Map<_, _> =
            serde_json::from_str(&self.data).context("--data is not a JSON object")?;
        body.extend(
            [("start", &self.start), ("end", &self.end)]
                .into_iter()
                .filter_map(|(key, time)| Some((key.into(), time.clone()?.into()))),
        );
        body.extend(self.outage.then(|| ("outage".into(), true.into())));
        Ok(body.into())
    }
}

fn list(remote: &Remote, path: &str, keys: &[&str]) -> Result<()> {
    remote.ask(|api| api.all(path).map(Value::from), |list| table(items(list), keys))
}

pub fn run(command: &Command) -> Result<()> {
    let (remote, method, path, body) = match command {
        Command::Token { command, remote } => match command {
            Token::List => return list(remote, "/tokens", &["name", "spent"]),
            Token::Add { name, token } => {
                (remote, "POST", "/tokens".into(), json!({"name": name, "token": token}))
            }
            Token::Remove { name } => (remote, "DELETE", format!("/tokens/{}", escape(name)), json!({})),
        },
        Command::Application { command, remote } => match command {
            Application::List => {
                return list(remote, "/applications", &["id", "name", "registrar", "phase", "status"]);
            }
            Application::Status { id, status, name } => (
                remote,
                "POST",
                format!("/applications/{}/status", escape(id)),
                json!({"status": status, "name": name}),
            ),
        },
        Command::Maintenance { command, remote } => match command {
            Maintenance::List => {
                return list(
                    remote,
                    "/maintenance",
                    &["id", "start", "end", "reason", "description", "outage"],
                );
            }
            Maintenance::Add(event) => (remote, "POST", "/maintenance".into(), event.body()?),
            Maintenance::Change { id, event } => {
                (remote, "PATCH", format!("/maintenance/{}", escape(id)), event.body()?)
            }
            Maintenance::Remove { id } => {
                (remote, "DELETE", format!("/maintenance/{}", escape(id)), json!({}))
            }
        },
    };
    remote.ask(
        |api| api.call(method, &path, body.to_string().as_bytes()),
        |answer| match answer.get("messages") {
            Some(messages) => queued(messages),
            None if method == "POST" => say!("{} now needs its token.", plain(&answer["name"])),
            None => say!("Removed."),
        },
    )
}
