//! `epp-sandbox cert`

use std::{
    io::Write,
    path::{Path, PathBuf},
};

use anyhow::{Context, Result};
use serde_json::json;

use super::{remote::Remote, terminal::printable};
use crate::{
    admin::client::escape,
    app::{remote::registry_of, tls::client_identity},
};

#[derive(clap::Args)]
#[command(after_help = "From then on, the registrar can log in with this certificate alone.

Examples:
  epp-sandbox cert ClientX
  epp-sandbox cert ClientX --out certs")]
pub struct Args {
    registrar: String,
    /// Where the files go [default: the data directory]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    #[command(flatten)]
    remote: Remote,
}

/// Where a registrar's file with this ending is kept. An identifier can hold any character.
pub fn file_of(registrar: &str, registry: Option<&str>, ending: &str, dir: &Path) -> PathBuf {
    let registry = registry.map(|name| format!("@{}", escape(&name.to_lowercase()))).unwrap_or_default();
    dir.join(format!("client-{}{registry}.{ending}", escape(registrar)))
}

pub fn run(Args { registrar, out, remote }: &Args) -> Result<()> {
    let path = format!("/registrars/{}", escape(registrar));
    remote.answer(|api| api.get(&path))?;
    let (cert, key, fingerprint) = client_identity(registrar)?;
    let (api, dir) =
        (remote.client()?, std::path::absolute(out.as_ref().unwrap_or(&remote.server.data_dir))?);
    let registry = registry_of(&api);
    let cannot = || format!("cannot write in {}", dir.display());
    std::fs::create_dir_all(&dir).with_context(cannot)?;
    // The files are written before the certificate is pinned, and replace older ones only after.
    let mut written = Vec::new();
    for (ending, text) in [("crt", &cert), ("key", &key), ("pem", &format!("{cert}{key}"))] {
        let mut file = tempfile::NamedTempFile::new_in(&dir).with_context(cannot)?;
        file.write_all(text.as_bytes()).with_context(cannot)?;
        written.push((file, file_of(registrar, registry, ending, &dir)));
    }
    remote.answer(|api| {
        api.call("PATCH", &path, json!({"client_cert_sha256": fingerprint}).to_string().as_bytes())
    })?;
    for (file, path) in written {
        file.persist(path).with_context(cannot)?;
    }
    let [cert, key, both] =
        ["crt", "key", "pem"].map(|ending| file_of(registrar, registry, ending, &dir).display().to_string());
    let answer =
        json!({"registrar": registrar, "cert": cert, "key": key, "pem": both, "sha256": fingerprint});
    remote.show(&answer, |_| {
        say!("{} can now log in with this certificate alone.\n", printable(registrar));
        say!(
            "  Certificate  {cert}\n  Key          {key}\n  Both in one  {both}\n  SHA-256      {fingerprint}"
        );
    });
    Ok(())
}
