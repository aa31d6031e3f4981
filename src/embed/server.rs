//! The server behind a sandbox: one in this process, or a private registry on a running one.

use std::{path::PathBuf, thread::JoinHandle};

use serde_json::Value;
use tempfile::TempDir;
use tokio::sync::oneshot;

use super::{
    call::Call,
    error::{Error, read},
};
use crate::{
    admin::client::Client,
    app::{Ready, Running, settings::Settings},
};

/// It lasts until the last handle on it is dropped.
pub struct Server {
    pub ca_file: PathBuf,
    pub token: String,
    end: End,
    _dir: TempDir,
}

enum End {
    Stop(Option<(oneshot::Sender<()>, JoinHandle<()>)>),
    Delete(Client, String),
}

impl Server {
    pub fn start(settings: Settings) -> Result<(Self, Ready), Error> {
        let dir = tempfile::tempdir().map_err(Error::other)?;
        let settings = settings.throwaway(dir.path());
        let ((started, ready), (stop, stopped)) = (std::sync::mpsc::channel(), oneshot::channel());
        let serve = move || {
            let runtime =
                tokio::runtime::Builder::new_multi_thread().worker_threads(1).enable_all().build()?;
            let running = runtime.block_on(Running::start(settings))?;
            Ok((runtime, running))
        };
        let thread = std::thread::Builder::new().name("epp-sandbox".into()).spawn(move || match serve() {
            Ok((runtime, running)) => {
                let _ = started.send(Ok(running.ready.clone()));
                let _ = runtime.block_on(stopped);
                runtime.block_on(running.stop());
            }
            Err(error) => drop(started.send(Err::<_, anyhow::Error>(error))),
        });
        let thread = thread.map_err(Error::other)?;
        let ready = ready.recv().map_err(Error::other)?.map_err(Error::other)?;
        let (ca_file, token) = (ready.ca_file.clone(), ready.admin_token.clone());
        Ok((Self { ca_file, token, end: End::Stop(Some((stop, thread))), _dir: dir }, ready))
    }

    /// Also gives the answer to `POST /registries`.
    pub fn make_private(client: &Client, token: &str, request: &Value) -> Result<(Self, Value), Error> {
        let dir = tempfile::tempdir().map_err(Error::other)?;
        let ca_file = dir.path().join("ca.pem");
        let pem: String = read(client.fetch_text("/ca.pem").map(Value::from))?;
        std::fs::write(&ca_file, pem).map_err(Error::other)?;
        let made: Value = Call::new(client, "POST /registries", &[]).send(request)?;
        let end = End::Delete(client.clone(), made["name"].as_str().unwrap_or_default().to_owned());
        Ok((Self { ca_file, token: token.to_owned(), end, _dir: dir }, made))
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        match &mut self.end {
            End::Stop(running) => {
                if let Some((stop, thread)) = running.take() {
                    drop(stop);
                    // A panic there has been printed, and must not become a second one here.
                    let _ = thread.join();
                }
            }
            // If this fails, its ttl removes it.
            End::Delete(client, name) => drop(Call::new(client, "DELETE /registries/{name}", &[name]).run()),
        }
    }
}
