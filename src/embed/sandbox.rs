//! Starting a sandbox, and acting on its objects and its clock.

use std::{net::SocketAddr, path::Path, thread::JoinHandle};

use serde::{Deserialize, de::DeserializeOwned};
use serde_json::{Value, json};
use tokio::sync::oneshot;

use super::action::Action;
use crate::{
    admin::client::{CallError, Client, escape},
    app::{Ready, Running, settings::Settings},
};

/// Why the sandbox could not start, or refused a call.
#[derive(Debug, thiserror::Error)]
#[error("{message}")]
pub struct Error {
    message: String,
    status: Option<u16>,
}

impl Error {
    /// The admin API's HTTP status, if it refused the call: 404, 409 or 422, for example.
    pub fn status(&self) -> Option<u16> {
        self.status
    }

    pub(super) fn other(error: impl Into<anyhow::Error>) -> Self {
        Self { message: format!("{:#}", error.into()), status: None }
    }
}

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
pub struct Sandbox {
    ready: Ready,
    epp: SocketAddr,
    pub(super) client: Client,
    server: Option<(oneshot::Sender<()>, JoinHandle<()>)>,
}

impl Sandbox {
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
        let dir = tempfile::tempdir().map_err(Error::other)?;
        let config = Settings::parse(toml, &[]).map_err(Error::other)?.throwaway(dir.path());
        let ((started, ready), (stop, stopped)) = (std::sync::mpsc::channel(), oneshot::channel());
        let serve = move || {
            let runtime =
                tokio::runtime::Builder::new_multi_thread().worker_threads(1).enable_all().build()?;
            let running = runtime.block_on(Running::start(config))?;
            Ok((runtime, running))
        };
        let thread = std::thread::Builder::new().name("epp-sandbox".into()).spawn(move || match serve() {
            Ok((runtime, running)) => {
                let _ = started.send(Ok((running.ready.clone(), running.epp)));
                let _ = runtime.block_on(stopped);
                runtime.block_on(running.stop());
                drop(dir);
            }
            Err(error) => drop(started.send(Err::<_, anyhow::Error>(error))),
        });
        let thread = thread.map_err(Error::other)?;
        let (ready, epp) = ready.recv().map_err(Error::other)?.map_err(Error::other)?;
        Ok(Self {
            client: Client::new(&ready.admin, &ready.admin_token),
            ready,
            epp,
            server: Some((stop, thread)),
        })
    }

    /// Where EPP is served, over TLS. The certificate is for `localhost` and `127.0.0.1`.
    pub fn epp_addr(&self) -> SocketAddr {
        self.epp
    }

    /// The PEM file of the CA that a client must trust.
    pub fn ca_file(&self) -> &Path {
        &self.ready.ca_file
    }

    /// The admin API's base, such as `http://127.0.0.1:40123`, for the routes that have no call here.
    pub fn admin_url(&self) -> &str {
        &self.ready.admin
    }

    /// The admin API's bearer token.
    pub fn admin_token(&self) -> &str {
        &self.ready.admin_token
    }

    /// Creates a domain for a registrar, who is told of it.
    pub fn create_domain(&self, name: &str, registrar: &str) -> Result<Vec<Message>, Error> {
        self.post("/domains", &json!({"name": name, "registrar": registrar}), "messages")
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

pub(super) fn read<T: DeserializeOwned>(answer: Result<Value, CallError>) -> Result<T, Error> {
    match answer {
        Ok(value) => serde_json::from_value(value).map_err(Error::other),
        Err(CallError::Refused { status, detail, .. }) => {
            Err(Error { message: detail, status: Some(status) })
        }
        Err(unreachable) => Err(Error::other(unreachable)),
    }
}

impl std::fmt::Debug for Sandbox {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Sandbox")
            .field("epp", &self.epp)
            .field("admin", &self.ready.admin)
            .finish_non_exhaustive()
    }
}

impl Drop for Sandbox {
    fn drop(&mut self) {
        if let Some((stop, thread)) = self.server.take() {
            drop(stop);
            // A panic there has been printed, and must not become a second one here.
            let _ = thread.join();
        }
    }
}
