//! `epp-sandbox queue`

use anyhow::Result;
use serde_json::Value;

use super::remote::{Remote, items, plain, table};
use crate::admin::client::escape;

#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  epp-sandbox queue\n  epp-sandbox queue ClientX --json\n  epp-sandbox queue --drop 17"
)]
pub struct Args {
    /// Whose queue; without one, the length of each
    registrar: Option<String>,
    /// Drop the message with this id, such as one that a client cannot parse
    #[arg(long, value_name = "ID", conflicts_with = "registrar")]
    drop: Option<String>,
    #[command(flatten)]
    remote: Remote,
}

pub fn run(args: &Args) -> Result<()> {
    if let Some(id) = &args.drop {
        return args.remote.ask(
            |api| api.call("DELETE", &format!("/messages/{}", escape(id)), &[]),
            |gone| say!("Dropped message {} of {}.", plain(&gone["id"]), plain(&gone["registrar"])),
        );
    }
    let (path, keys): (_, &[&str]) = match &args.registrar {
        Some(id) => (
            format!("/registrars/{}/messages", escape(id)),
            &["id", "queued_at", "name", "operation", "op", "state", "delivery", "text"],
        ),
        None => ("/registrars".to_owned(), &["id", "queued"]),
    };
    args.remote.ask(
        |api| api.all(&path).map(Value::from),
        |list| {
            let mut rows = items(list).to_vec();
            rows.iter_mut()
                .filter(|row| row["replayed"] == true)
                .for_each(|row| row["operation"] = "(replayed)".into());
            table(&rows, keys)
        },
    )
}
