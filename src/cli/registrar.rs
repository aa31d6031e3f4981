//! `epp-sandbox registrar`

use anyhow::Result;
use serde_json::{Map, Value, json};

use super::remote::{Remote, fields, items, json_object, plain, table};
use crate::{admin::client::escape, model::registrar::Profile};

#[derive(clap::Args)]
#[command(after_help = "Examples:
  epp-sandbox registrar list
  epp-sandbox registrar create ClientZ --password baz-QUX3
  epp-sandbox registrar change ClientY --set on_transfer=approve --set wire=cdata,opaque-ids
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
    /// Show a registrar's profile and account
    Show { id: String },
    /// Change keys of a registrar's profile, its password or its certificate
    Change {
        id: String,
        /// A key of the profile and its value, with commas between a list's items; may be repeated
        #[arg(long = "set", value_name = "KEY=VALUE", value_parser = profile_key)]
        profile: Vec<(String, Value)>,
        /// What it logs in with from now on
        #[arg(long)]
        password: Option<String>,
        /// Let it log in with any client certificate again, or with none
        #[arg(long)]
        unpin: bool,
        /// Any other fields of the admin API, as a JSON object
        #[arg(long, value_name = "JSON", default_value = "{}", value_parser = json_object)]
        data: Map<String, Value>,
    },
    /// Delete a registrar that sponsors nothing, with its queue and its account
    Delete { id: String },
}

/// The default profile shows what type a key's value has.
fn profile_key(pair: &str) -> Result<(String, Value), &'static str> {
    let (key, text) = pair.split_once('=').ok_or("must be a key and a value, such as input=lenient")?;
    let key = key.trim().replace('-', "_");
    let value = match json!(Profile::default())[&key] {
        Value::Array(_) => text.split(',').map(str::trim).filter(|it| !it.is_empty()).collect(),
        Value::Bool(_) => text.parse::<bool>().map_err(|_| "must be true or false")?.into(),
        _ => text.into(),
    };
    Ok((key, value))
}

fn path(id: &str) -> String {
    format!("/registrars/{}", escape(id))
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
        Command::Show { id } => remote.ask(|api| api.get(&path(id)), fields),
        Command::Change { id, profile, password, unpin, data } => {
            let mut patch = data.clone();
            patch
                .extend((!profile.is_empty()).then(|| ("profile".into(), profile.iter().cloned().collect())));
            patch.extend(password.iter().map(|it| ("password".into(), it.as_str().into())));
            patch.extend(unpin.then(|| ("client_cert_sha256".into(), Value::Null)));
            remote.ask(|api| api.patch(&path(id), &patch.into()), fields)
        }
        Command::Delete { id } => remote
            .ask(|api| api.call("DELETE", &path(id), &[]), |gone| say!("Deleted {}.", plain(&gone["id"]))),
    }
}
