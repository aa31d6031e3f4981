//! Finding a running server, and printing what its admin API answers.

use std::path::PathBuf;

use anyhow::Result;
use serde_json::{Map, Value};

use super::terminal::printable;
use crate::{
    admin::client::{CallError, Client},
    app::{Ready, remote, trust},
};

#[derive(clap::Args)]
#[command(next_help_heading = "Server")]
pub struct Remote {
    #[command(flatten)]
    pub server: ServerFlags,
    /// Print the server's answer as JSON
    #[arg(long, global = true)]
    pub json: bool,
}

#[derive(clap::Args)]
pub struct ServerFlags {
    /// Which registry, where the server has several or a private one is meant
    #[arg(long, value_name = "NAME", env = "EPP_SANDBOX_REGISTRY", global = true)]
    registry: Option<String>,
    /// The data directory that holds the server's ready.json
    #[arg(
        long,
        value_name = "DIR",
        env = "EPP_SANDBOX_DATA_DIR",
        default_value = ".epp-sandbox",
        global = true
    )]
    pub data_dir: PathBuf,
    /// The admin address, in place of the one in ready.json; a proxy's may have https and a path
    #[arg(long, value_name = "URL", env = "EPP_SANDBOX_ADMIN", global = true)]
    pub admin: Option<String>,
    /// The CA to trust for an https address, in place of the system's
    #[arg(long, value_name = "FILE", env = "EPP_SANDBOX_ADMIN_CA", global = true)]
    admin_ca: Option<PathBuf>,
    /// The admin token, in place of the one in ready.json
    #[arg(
        long,
        value_name = "TOKEN",
        env = "EPP_SANDBOX_ADMIN_TOKEN",
        hide_env_values = true,
        global = true
    )]
    admin_token: Option<String>,
}

impl ServerFlags {
    pub fn registry(&self) -> Option<&str> {
        self.registry.as_deref().filter(|name| !name.is_empty())
    }

    pub fn client(&self) -> Result<Client> {
        let client = self.as_addressed()?;
        let Some(name) = self.registry() else { return Ok(client) };
        // The ready.json of a test's private registries has them under their short names.
        let ready = Ready::read(&self.data_dir).ok().filter(|_| self.admin.is_none());
        Ok(match ready.and_then(|mut ready| ready.registries.shift_remove(name)) {
            Some(listed) => client.at(listed.admin),
            None => remote::of_registry(&client, name),
        })
    }

    fn as_addressed(&self) -> Result<Client> {
        let (url, token) = match (self.admin.clone(), self.admin_token.clone()) {
            (Some(url), Some(token)) => (url, token),
            (url, token) => Ready::read(&self.data_dir)
                .map(|ready| (url.unwrap_or(ready.admin), token.unwrap_or(ready.admin_token)))?,
        };
        if !url.to_ascii_lowercase().starts_with("https://") {
            return Ok(Client::new(&url, &token));
        }
        let tls = self.admin_ca.as_deref().map_or_else(trust::system_tls, |file| trust::tls(file, None))?;
        Ok(Client::secure(&url, &token, tls))
    }
}

impl Remote {
    pub fn client(&self) -> Result<Client> {
        self.server.client()
    }

    pub fn show(&self, answer: &Value, readable: impl FnOnce(&Value)) {
        if self.json { say!("{answer:#}") } else { readable(answer) }
    }

    /// With `--json`, a refusal's problem document is printed as any other answer is.
    pub fn answer(&self, call: impl FnOnce(&Client) -> Result<Value, CallError>) -> Result<Value> {
        self.answer_of(&self.client()?, call)
    }

    /// As `answer`, for one of many calls over the same connection.
    pub fn answer_of(
        &self,
        api: &Client,
        call: impl FnOnce(&Client) -> Result<Value, CallError>,
    ) -> Result<Value> {
        let answer = call(api);
        if let Err(CallError::Refused { problem, .. }) = &answer {
            self.show(problem, |_| {});
        }
        Ok(answer?)
    }

    pub fn ask(
        &self,
        call: impl FnOnce(&Client) -> Result<Value, CallError>,
        readable: impl FnOnce(&Value),
    ) -> Result<()> {
        self.show(&self.answer(call)?, readable);
        Ok(())
    }
}

/// A JSON value as a person would write it.
pub fn plain(value: &Value) -> String {
    match value {
        Value::Null => String::new(),
        Value::String(text) => printable(text),
        Value::Array(items) => items.iter().map(plain).collect::<Vec<_>>().join(", "),
        Value::Object(fields) => {
            fields.iter().filter_map(|(name, value)| field(name, value)).collect::<Vec<_>>().join(" ")
        }
        other => other.to_string(),
    }
}

/// `name=value`, or `name (…)` for a value that has parts of its own. An empty one is left out.
fn field(name: &str, value: &Value) -> Option<String> {
    let text = Some(plain(value)).filter(|text| !text.is_empty())?;
    let has_parts = value.is_object() || value.is_array();
    Some(if has_parts { format!("{name} ({text})") } else { format!("{name}={text}") })
}

/// A line for each field that has a value.
pub fn fields(object: &Value) {
    let fields = object.as_object().into_iter().flatten().map(|(key, value)| (key, plain(value)));
    fields.filter(|(_, text)| !text.is_empty()).for_each(|(key, text)| say!("{key:25} {text}"));
}

/// For the flag `--data`.
pub fn json_object(text: &str) -> Result<Map<String, Value>, String> {
    serde_json::from_str(text).map_err(|why| format!("must be a JSON object: {why}"))
}

pub fn items(list: &Value) -> &[Value] {
    list.as_array().map_or(&[], Vec::as_slice)
}

/// A column for each key, as wide as its widest cell.
pub fn table(rows: &[Value], keys: &[&str]) {
    let heading = keys.iter().map(|key| key.to_uppercase()).collect();
    let lines: Vec<Vec<String>> = [heading]
        .into_iter()
        .chain(rows.iter().map(|row| keys.iter().map(|key| plain(&row[key])).collect()))
        .collect();
    let widths: Vec<usize> = (0..keys.len())
        .map(|at| lines.iter().map(|line| line[at].chars().count()).max().unwrap_or(0))
        .collect();
    for line in lines {
        let cells: Vec<String> =
            line.iter().zip(&widths).map(|(cell, width)| format!("{cell:width$}")).collect();
        say!("{}", cells.join("  ").trim_end());
    }
}

pub fn queued(messages: &Value) {
    match items(messages) {
        [] => say!("No messages were queued."),
        messages => table(messages, &["id", "registrar", "type", "name", "operation", "op", "state"]),
    }
}
