//! `epp-sandbox reset`, `snapshot`, `export` and `import`

use std::{
    fs::File,
    path::{Path, PathBuf},
    sync::mpsc::{RecvTimeoutError, channel},
    time::Duration,
};

use anyhow::{Context, Result};
use serde_json::{Value, json};

use super::remote::{Remote, items, plain};
use crate::admin::client::{Client, escape};

#[derive(clap::Subcommand)]
pub enum Command {
    /// Return to what the configuration and its fixtures describe
    #[command(after_help = "Examples:\n  epp-sandbox reset\n  epp-sandbox reset --registrar ClientX")]
    Reset {
        /// Only this registrar's objects, queue, profile and faults
        #[arg(long)]
        registrar: Option<String>,
        #[command(flatten)]
        remote: Remote,
    },
    /// Save, restore, list or delete named snapshots
    #[command(
        after_help = "Examples:\n  epp-sandbox snapshot save before-expiry\n  epp-sandbox snapshot restore before-expiry"
    )]
    Snapshot {
        #[command(subcommand)]
        command: Snapshot,
        #[command(flatten)]
        remote: Remote,
    },
    /// Write everything as JSON, with password hashes and authInfo
    #[command(after_help = "Example:\n  epp-sandbox export registry.json")]
    Export {
        /// Standard output, if not given
        file: Option<PathBuf>,
        #[command(flatten)]
        remote: Remote,
    },
    /// Replace everything with an export
    #[command(after_help = "Example:\n  epp-sandbox import registry.json")]
    Import {
        file: PathBuf,
        #[command(flatten)]
        remote: Remote,
    },
}

#[derive(clap::Subcommand)]
pub enum Snapshot {
    /// List the snapshots
    List,
    /// Save everything under a name
    Save { name: String },
    /// Replace everything with a snapshot
    Restore { name: String },
    /// Remove a snapshot
    Delete { name: String },
}

fn done(answer: &Value) {
    say!("Done. The sandbox's time is {}.", plain(&answer["now"]));
}

pub fn open(file: &Path) -> Result<File> {
    let opened = File::open(file).and_then(|opened| match opened.metadata()?.is_dir() {
        true => Err(std::io::ErrorKind::IsADirectory.into()),
        false => Ok(opened),
    });
    opened.with_context(|| format!("cannot read {}", file.display()))
}

pub fn run(command: &Command) -> Result<()> {
    match command {
        Command::Reset { registrar, remote } => {
            remote.ask(|api| api.post("/reset", &json!({"registrar": registrar})), done)
        }
        Command::Snapshot { command, remote } => snapshot(command, remote),
        Command::Export { file, remote } => export(&remote.client()?, file.as_deref()),
        Command::Import { file, remote } => {
            let opened = open(file)?;
            remote
                .ask(|api| with_progress(api, || api.upload("/import", &opened)), done)
                .with_context(|| format!("cannot import {}", file.display()))
        }
    }
}

fn snapshot(command: &Snapshot, remote: &Remote) -> Result<()> {
    match command {
        Snapshot::List => remote.ask(
            |api| api.all("/snapshots").map(Value::from),
            |list| items(list).iter().for_each(|it| say!("{}", plain(&it["name"]))),
        ),
        Snapshot::Save { name } => remote.ask(
            |api| with_progress(api, || api.post("/snapshots", &json!({"name": name}))),
            |_| say!("Saved {name}."),
        ),
        Snapshot::Restore { name } => remote.ask(
            |api| {
                with_progress(api, || api.post(&format!("/snapshots/{}/restore", escape(name)), &json!({})))
            },
            done,
        ),
        Snapshot::Delete { name } => remote.ask(
            |api| api.call("DELETE", &format!("/snapshots/{}", escape(name)), &[]),
            |_| say!("Deleted {name}."),
        ),
    }
}

fn export(api: &Client, file: Option<&Path>) -> Result<()> {
    let mut export = with_progress(api, || api.download("/export"))?;
    let Some(file) = file else { return Ok(std::io::copy(&mut export, &mut std::io::stdout()).map(drop)?) };
    let mut options = File::options();
    #[cfg(unix)]
    std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
    let opened = options.write(true).create(true).truncate(true).open(file);
    let written = opened.and_then(|mut file| std::io::copy(&mut export, &mut file));
    written.map(drop).with_context(|| format!("cannot write {}", file.display()))
}

/// Prints how far the server has come, once a second.
pub fn with_progress<T>(api: &Client, work: impl FnOnce() -> T) -> T {
    let (finished, waiting) = channel::<()>();
    let mut last = api.get("/fixtures/progress").ok();
    std::thread::scope(|scope| {
        scope.spawn(move || {
            while waiting.recv_timeout(Duration::from_secs(1)) == Err(RecvTimeoutError::Timeout) {
                let progress = api.get("/fixtures/progress").ok();
                if let Some(progress) = progress.as_ref().filter(|_| progress != last) {
                    eprintln!("{} of {} records", progress["done"], progress["total"]);
                }
                last = progress;
            }
        });
        let answer = work();
        drop(finished);
        answer
    })
}
