//! `epp-sandbox replay`

use std::{
    io::Read,
    path::{Path, PathBuf},
};

use anyhow::{Context, Result, ensure};
use serde_json::json;

use crate::{
    admin::client::escape,
    cli::{
        remote::{Remote, items, queued},
        terminal::Refused,
    },
    epp,
    files::saved,
};

#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  epp-sandbox replay captured.xml\n  epp-sandbox replay captures/ --registrar ClientY"
)]
pub struct Args {
    /// Files, folders whose .xml files are taken in the order of their names, or - for standard input
    #[arg(required = true)]
    paths: Vec<PathBuf>,
    /// Whose queue
    #[arg(long, default_value = "ClientX")]
    registrar: String,
    #[command(flatten)]
    remote: Remote,
}

fn files(path: &Path) -> Result<Vec<PathBuf>> {
    if !path.is_dir() {
        return Ok(vec![path.to_owned()]);
    }
    let is_capture = |file: &PathBuf| {
        let name = file.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
        name.ends_with(".xml") && !name.starts_with('.') && file.is_file()
    };
    let mut files: Vec<_> = path.read_dir()?.map(|entry| Ok(entry?.path())).collect::<Result<_>>()?;
    files.retain(is_capture);
    files.sort();
    ensure!(!files.is_empty(), "{} has no .xml files", path.display());
    Ok(files)
}

fn read(file: &Path) -> Result<String> {
    let mut bytes = Vec::new();
    match file.to_str() {
        Some("-") => std::io::stdin().read_to_end(&mut bytes),
        _ => std::fs::File::open(file).and_then(|mut file| file.read_to_end(&mut bytes)),
    }?;
    let xml = saved::decode(&bytes)?.to_string();
    epp::capture(&xml).map_err(Refused)?;
    Ok(xml)
}

/// Every file is checked before any is queued.
pub fn run(Args { paths, registrar, remote }: &Args) -> Result<()> {
    let files = paths.iter().map(|path| files(path)).collect::<Result<Vec<_>>>()?.concat();
    let captures = files.iter().map(|file| read(file).with_context(|| file.display().to_string()));
    let (path, mut messages) = (format!("/registrars/{}/messages", escape(registrar)), Vec::new());
    for xml in captures.collect::<Result<Vec<_>>>()? {
        messages.extend_from_slice(items(
            &remote.answer(|api| api.post(&path, &json!({"xml": xml})))?["messages"],
        ));
    }
    remote.show(&json!({"messages": messages}), |answer| queued(&answer["messages"]));
    Ok(())
}
