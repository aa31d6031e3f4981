//! A sandbox, and acting on its objects and its clock.

use std::{net::SocketAddr, path::Path, sync::Arc};

use serde::{Deserialize, de::DeserializeOwned};
use serde_json::{Value, json};

use super::{
    action::Action,
    error::{Error, read},
    server::Server,
};
use crate::admin::client::{Client, escape};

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

    /// The admin API's base, such as `http://127.0.0.1:40123`, for the routes that have no call here.
    pub fn admin_url(&self) -> &str {
        self.client.url()
    }

    /// The admin API's bearer token.
    pub fn admin_token(&self) -> &str {
        &self.server.token
    }

    /// Deletes a registrar that sponsors nothing.
    pub fn delete_registrar(&self, id: &str) -> Result<(), Error> {
        read::<Value>(self.client.call("DELETE", &format!("/registrars/{}", escape(id)), &[])).map(drop)
    }

    /// Creates a domain for a registrar, who is told of it.
    pub fn create_domain(&self, name: &str, registrar: &str) -> Result<Vec<Message>, Error> {
        self.post("/domains", &json!({"name": name, "registrar": registrar}), "messages")
    }

    /// Makes a domain of `ClientY` that can be transferred in at once, and gives its authInfo.
    pub fn offer(&self, name: &str) -> Result<String, Error> {
        self.post(&format!("/domains/{}/offer", escape(name)), &json!({}), "auth_info")
    }

    /// Runs an action on a domain, and gives the messages that it queued.
    pub fn domain(&self, name: &str, action: Action) -> Result<Vec<Message>, Error> {
        self.act("domains", name, action)
    }

    /// Runs an action on a host, and gives the messages that it queued.
    pub fn host(&self, name: &str, action: Action) -> Result<Vec<Message>, Error> {
        self.act("hosts", name, action)
    }

    /// Runs an action on a contact, and gives the messages that it queued.
    pub fn contact(&self, id: &str, action: Action) -> Result<Vec<Message>, Error> {
        self.act("contacts", id, action)
    }

    /// What waits in a registrar's queue. Looking takes nothing from it.
    pub fn queue(&self, registrar: &str) -> Result<Vec<Message>, Error> {
        read(self.client.all(&format!("/registrars/{}/messages", escape(registrar))).map(Value::from))
    }

    /// The sandbox's time, in RFC 3339.
    pub fn now(&self) -> Result<String, Error> {
        read(self.client.get("/clock").map(|mut clock| clock["now"].take()))
    }

    /// Moves the clock forward by a length such as `45d` or `1y`, runs all that falls due, and
    /// gives the new time.
    pub fn advance(&self, by: &str) -> Result<String, Error> {
        self.post("/clock/advance", &json!({"by": by}), "now")
    }

    /// Returns to the state at start.
    pub fn reset(&self) -> Result<(), Error> {
        self.post::<String>("/reset", &json!({}), "now").map(drop)
    }

    fn act(&self, collection: &str, name: &str, action: Action) -> Result<Vec<Message>, Error> {
        self.post(
            &format!("/{collection}/{}/{}", escape(name), escape(&action.name)),
            &action.fields,
            "messages",
        )
    }

    pub(super) fn post<T: DeserializeOwned>(
        &self,
        path: &str,
        body: &Value,
        field: &str,
    ) -> Result<T, Error> {
        read(self.client.post(path, body).map(|mut answer| answer[field].take()))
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
