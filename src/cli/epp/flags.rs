//! The flags that say which server to reach over EPP, and as whom.

use std::path::PathBuf;

use anyhow::{Context, Result};

use super::client::EppClient;
use crate::{
    app::{Ready, remote, trust},
    cli::{
        cert::file_of,
        remote::{ServerFlags, plain},
        terminal::Refused,
    },
    model::registrar::NewRegistrar,
};

#[derive(clap::Args)]
#[command(next_help_heading = "Server")]
pub struct LoginFlags {
    /// Who to log in as
    #[arg(long, default_value = "ClientX", help_heading = None)]
    pub registrar: String,
    /// Needed unless the registrar has its published password
    #[arg(long, env = "EPP_SANDBOX_PASSWORD", hide_env_values = true, help_heading = None)]
    password: Option<String>,
    #[command(flatten)]
    server: ServerFlags,
    /// The EPP address, in place of the one in ready.json
    #[arg(long, value_name = "HOST:PORT")]
    epp: Option<String>,
    /// The CA to trust, in place of the one in ready.json
    #[arg(long, value_name = "FILE")]
    ca_file: Option<PathBuf>,
    /// A PEM file with a client certificate and its key [default: the one that `cert` left in the data directory]
    #[arg(long, value_name = "FILE")]
    client_cert: Option<PathBuf>,
}

impl LoginFlags {
    pub fn connect(&self) -> Result<EppClient> {
        let (registry, address) = match &self.epp {
            Some(address) => (self.server.registry().map(str::to_owned), address.clone()),
            None => self.locate().map(|(name, address)| (Some(name), address))?,
        };
        let file = |registry| file_of(&self.registrar, registry, "pem", &self.server.data_dir);
        let issued = [file(registry.as_deref()), file(None)].into_iter().find(|file| file.exists());
        let identity = self.client_cert.as_deref().or(issued.as_deref());
        let tls = match &self.ca_file {
            Some(file) => trust::tls(file, identity)?,
            None if self.is_remote() => {
                trust::of_pem(&self.server.client()?.fetch_text("/ca.pem")?, identity)?
            }
            None => trust::tls(&Ready::read(&self.server.data_dir)?.ca_file, identity)?,
        };
        EppClient::connect(&address, &tls)
    }

    /// With no registry named, a ready.json beats an admin address, which may be a proxy's.
    fn is_remote(&self) -> bool {
        let names_registry = |url: &String| self.server.registry().is_some() || url.contains("/registries/");
        self.server
            .admin
            .as_ref()
            .is_some_and(|url| names_registry(url) || Ready::read(&self.server.data_dir).is_err())
    }

    /// The registry that is meant, and its EPP address.
    fn locate(&self) -> Result<(String, String)> {
        if !self.is_remote() {
            let Ready { epp, registries, .. } = Ready::read(&self.server.data_dir)?;
            match self.server.registry() {
                None if registries.len() > 1 => return Err(ambiguous(registries.keys().cloned())),
                None => return Ok((registries.into_keys().next().unwrap_or_default(), epp)),
                Some(name) if registries.contains_key(name) => {
                    return Ok((name.into(), registries[name].epp.clone()));
                }
                Some(_) => {}
            }
        }
        let client = self.server.client()?;
        let found = match remote::registry_of(&client) {
            Some(name) => vec![remote::of_server(&client).get(&format!("/registries/{name}"))?],
            None => client.all("/registries")?.into_iter().filter(|it| it["private"] == false).collect(),
        };
        let [only] = &found[..] else {
            return Err(ambiguous(found.iter().map(|it| plain(&it["name"]))));
        };
        let name = plain(&only["name"]);
        if let Some(parts) = only["registries"].as_object().filter(|parts| parts.len() > 1) {
            return Err(ambiguous(parts.keys().map(|part| format!("{name}.{part}"))));
        }
        let (host, port) = remote::epp_address(&client, &plain(&only["epp"]))?;
        Ok((name, if host.contains(':') { format!("[{host}]:{port}") } else { format!("{host}:{port}") }))
    }

    pub fn log_in(&self, connection: &mut EppClient) -> Result<()> {
        let published = NewRegistrar::defaults()
            .into_iter()
            .find(|it| *it.id == self.registrar)
            .map(|it| it.password.reveal().to_owned());
        let password = self
            .password
            .clone()
            .or(published)
            .with_context(|| format!("{} needs --password", self.registrar))?;
        connection.log_in(&self.registrar, &password)
    }
}

fn ambiguous(names: impl Iterator<Item = String>) -> anyhow::Error {
    let names = names.collect::<Vec<_>>().join(", ");
    Refused(format!("the login could be at any of the registries {names}; choose one with --registry")).into()
}
