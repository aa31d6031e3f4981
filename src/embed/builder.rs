//! Choosing a sandbox's registries, and where it runs.

use std::{net::ToSocketAddrs, sync::Arc, time::Duration};

use indexmap::IndexMap;
use serde_json::json;

use super::{
    error::{Error, read},
    sandbox::{Endpoint, Sandbox},
    server::Server,
};
use crate::{
    admin::client::Client,
    app::{Addresses, remote, settings::Settings},
};

/// The settings of a [`Sandbox`] that is yet to start.
///
/// ```
/// # use epp_sandbox::{Action, Sandbox};
/// let world = Sandbox::builder().preset("verisign").preset("sidn").demo().start()?;
/// world.domain("example.com", Action::urs_lock())?;
/// assert_ne!(world.registry("verisign")?.epp_addr(), world.registry("sidn")?.epp_addr());
/// # Ok::<(), epp_sandbox::Error>(())
/// ```
#[derive(Clone, Default)]
#[must_use]
pub struct Builder {
    presets: Vec<String>,
    config: String,
    demo: bool,
    ttl: Option<Duration>,
}

impl Builder {
    /// Adds a registry that imitates this preset. Only [`Self::start`] takes a file's path.
    pub fn preset(mut self, preset: &str) -> Self {
        self.presets.push(preset.to_owned());
        self
    }

    /// Settings in the form of the configuration file.
    pub fn config(self, toml: &str) -> Self {
        Self { config: toml.to_owned(), ..self }
    }

    /// Loads each registry's demo objects.
    pub fn demo(self) -> Self {
        Self { demo: true, ..self }
    }

    /// How long a running server keeps the sandbox, in case this process dies before it is dropped.
    pub fn ttl(self, ttl: Duration) -> Self {
        Self { ttl: Some(ttl), ..self }
    }

    /// Starts a server in this process. Its addresses, data directory and database are its own,
    /// whatever the configuration says.
    pub fn start(self) -> Result<Sandbox, Error> {
        let mut settings = Settings::parse(&self.config, &self.presets).map_err(Error::other)?;
        settings.configs().for_each(|config| config.demo |= self.demo);
        let (server, ready) = Server::start(settings)?;
        let client = Client::new(&ready.admin, &ready.admin_token);
        let each = ready.registries.iter().map(|(name, it)| (name.clone(), name.clone(), it.epp.clone()));
        sandbox(server, client, each)
    }

    /// Makes private registries on a running server, such as `http://sandbox.internal:8700`. They have
    /// a clock of their own, and are deleted when the sandbox is dropped.
    pub fn start_on(self, admin_url: &str, admin_token: &str) -> Result<Sandbox, Error> {
        let client = remote::of_server(&connect(admin_url, admin_token)?);
        let request = json!({
            "preset": self.presets, "config": self.config, "demo": self.demo.then_some(true),
            "ttl": self.ttl.map(|ttl| format!("{}ms", ttl.as_millis())),
        });
        let (server, mut made) = Server::make_private(&client, admin_token, &request)?;
        let name: String = read(Ok(made["name"].take()))?;
        let parts: IndexMap<String, Addresses> = read(Ok(made["registries"].take()))?;
        let each = parts
            .into_iter()
            .map(|(part, it)| (part, it.admin.rsplit('/').next().unwrap_or_default().to_owned(), it.epp));
        sandbox(server, remote::of_registry(&client, &name), each)
    }
}

fn connect(url: &str, token: &str) -> Result<Client, Error> {
    if !url.to_ascii_lowercase().starts_with("https://") {
        return Ok(Client::new(url, token));
    }
    #[cfg(feature = "cli")]
    return Ok(Client::secure(url, token, crate::app::trust::system_tls().map_err(Error::other)?));
    #[cfg(not(feature = "cli"))]
    Err(Error::other(anyhow::anyhow!("an https address needs this crate's feature `cli`")))
}

/// `registries` has each one's name in the sandbox, its name on the server, and its EPP address.
fn sandbox(
    server: Server,
    client: Client,
    registries: impl Iterator<Item = (String, String, String)>,
) -> Result<Sandbox, Error> {
    let endpoint = |(name, on_server, epp): (String, String, String)| {
        let (host, port) = remote::epp_address(&client, &epp)?;
        let mut found: Vec<_> = (&*host, port).to_socket_addrs()?.collect();
        // `localhost` has both kinds, and a server listens on IPv4 unless it is told otherwise.
        found.sort_by_key(|address| address.is_ipv6());
        let address = *found.first().ok_or_else(|| anyhow::anyhow!("{host} has no address"))?;
        anyhow::Ok(Endpoint { name, host, address, client: remote::of_registry(&client, &on_server) })
    };
    let registries = registries.map(endpoint).collect::<Result<_, _>>().map_err(Error::other)?;
    Ok(Sandbox { server: Arc::new(server), client, registries })
}

impl Sandbox {
    /// For several registries, or for a sandbox on a server that is running already.
    pub fn builder() -> Builder {
        Builder::default()
    }

    /// Starts a sandbox with the default settings.
    pub fn start() -> Result<Self, Error> {
        Self::with_config("")
    }

    /// Starts a sandbox that imitates a registry, by a built-in preset's name or a preset file's path.
    ///
    /// ```
    /// # use epp_sandbox::{Action, Sandbox};
    /// let sandbox = Sandbox::with_preset("switch")?;
    /// sandbox.create_domain("example.ch", "ClientX")?;
    /// assert_eq!(sandbox.domain("example.ch", Action::named("cds-initialize"))?.len(), 1);
    /// # Ok::<(), epp_sandbox::Error>(())
    /// ```
    pub fn with_preset(preset: &str) -> Result<Self, Error> {
        Self::with_config(&format!("preset = {}", toml::Value::from(preset)))
    }

    /// Starts a sandbox with settings in the form of the configuration file. Its addresses, data
    /// directory and database are its own, whatever they say.
    ///
    /// ```
    /// let sandbox = epp_sandbox::Sandbox::with_config("clock = { start = 2030-01-01, frozen = true }")?;
    /// assert_eq!(sandbox.advance("45d")?, "2030-02-15T00:00:00.000Z");
    /// # Ok::<(), epp_sandbox::Error>(())
    /// ```
    pub fn with_config(toml: &str) -> Result<Self, Error> {
        Self::builder().config(toml).start()
    }
}
