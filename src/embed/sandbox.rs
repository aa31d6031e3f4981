//! A sandbox, and where it is reached.

use std::{net::SocketAddr, path::Path, sync::Arc};

use serde::Deserialize;
use serde_json::Value;

use super::{
    call::Call,
    error::{Error, read},
    server::Server,
};
use crate::admin::client::Client;

/// A poll message that was queued.
#[derive(Clone, Debug, PartialEq, Eq, Deserialize)]
#[non_exhaustive]
pub struct Message {
    /// The id that a client polls and acks it by.
    pub id: String,
    /// Whose queue it is in.
    pub registrar: String,
    /// The name or id of the object that it is about.
    pub name: Option<String>,
    /// `before` or `after`, in a change poll message.
    pub state: Option<String>,
    /// The RFC 8590 operation, such as `update` or `autoPurge`, in a change poll message.
    pub operation: Option<String>,
    /// The operation's `op`, such as `purge`.
    pub op: Option<String>,
}

/// A running server with the zones `example`, `test` and `com`, and the registrars `ClientX`
/// (password `foo-BAR2`) and `ClientY` (`bar-FOO2`).
///
/// It has threads of its own and its calls block, so it suits plain and `async` tests alike.
///
/// A [`Value`] has the fields of the admin API, which `/api/v1/openapi.json` describes.
///
/// With several registries, a call that names a domain goes to the one that serves its zone, and the
/// clock, `reset`, `load` and `diff` are for them all. For any other call, use [`Self::registry`].
pub struct Sandbox {
    pub(super) server: Arc<Server>,
    pub(super) client: Client,
    /// There is at least one.
    pub(super) registries: Vec<Endpoint>,
}

#[derive(Clone)]
pub(super) struct Endpoint {
    pub name: String,
    pub host: String,
    pub address: SocketAddr,
    pub client: Client,
}

impl Sandbox {
    /// The names of its registries. A registry is named after its preset.
    pub fn registries(&self) -> Vec<&str> {
        self.registries.iter().map(|it| &*it.name).collect()
    }

    /// One of its registries. The server lives until this is dropped too.
    pub fn registry(&self, name: &str) -> Result<Self, Error> {
        let found =
            self.registries.iter().find(|it| it.name.eq_ignore_ascii_case(name)).ok_or_else(|| {
                Error::other(anyhow::anyhow!(
                    "there is no registry {name}; there is {}",
                    self.registries().join(", ")
                ))
            })?;
        Ok(Self {
            server: self.server.clone(),
            client: found.client.clone(),
            registries: vec![found.clone()],
        })
    }

    /// Where EPP is served, over TLS; with several registries, the first one's. The certificate is for
    /// `localhost` and `127.0.0.1`.
    pub fn epp_addr(&self) -> SocketAddr {
        self.registries[0].address
    }

    /// The name that a client should ask for in TLS. It matters where the server is on another machine.
    pub fn epp_host(&self) -> &str {
        &self.registries[0].host
    }

    /// The PEM file of the CA that a client must trust.
    pub fn ca_file(&self) -> &Path {
        &self.server.ca_file
    }

    /// The admin API's base, such as `http://127.0.0.1:40123`.
    pub fn admin_url(&self) -> &str {
        self.client.url()
    }

    /// The admin API's bearer token.
    pub fn admin_token(&self) -> &str {
        &self.server.token
    }

    /// Calls any route by its path below `/api/v1`. With `Value::Null`, there is no body.
    ///
    /// ```
    /// # use epp_sandbox::{Sandbox, Value};
    /// let sandbox = Sandbox::start()?;
    /// assert_eq!(sandbox.call("GET", "/zones/example", &Value::Null)?["max_years"], 10);
    /// # Ok::<(), epp_sandbox::Error>(())
    /// ```
    pub fn call(&self, method: &str, path: &str, body: &Value) -> Result<Value, Error> {
        let body = if body.is_null() { String::new() } else { body.to_string() };
        read(self.client.call(method, path, body.as_bytes()))
    }

    pub(super) fn route<'a>(&'a self, route: &'a str, ids: &[&str]) -> Call<'a> {
        Call::new(&self.client, route, ids)
    }
}

impl std::fmt::Debug for Sandbox {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Sandbox")
            .field("epp", &self.epp_addr())
            .field("admin", &self.admin_url())
            .finish_non_exhaustive()
    }
}
