//! Registries that are described in TOML: the language, and the presets that are written in it.

mod checking;
mod commands;
mod eurid;
mod fields;
mod notices;
mod presets;
pub mod sessions;
mod sidn;
mod zone_keys;

use crate::harness::*;

const ACME: &str = "https://registry.example/acme-1.1";
const OLD_ACME: &str = "https://registry.example/acme-1.0";

/// A server whose extension `acme` has these further lines of configuration.
fn acme(store: Store, lines: &str) -> (Server, Session) {
    let server = Server::with(store, &format!("extensions.acme.uris = ['{ACME}', '{OLD_ACME}']\n{lines}"));
    let session = server.login_as_offered("ClientX");
    (server, session)
}

fn demo(store: Store, preset: &str) -> (Server, Session) {
    let server = Server::with(store, &format!("preset = '{preset}'\ndemo = true"));
    let session = server.login_as_offered("ClientX");
    (server, session)
}

/// The one message in the queue.
#[track_caller]
fn only_message(session: &mut Session) -> Response {
    let mut messages = session.drain();
    assert_eq!(messages.len(), 1, "{:?}", messages.iter().map(|it| &it.xml).collect::<Vec<_>>());
    messages.remove(0)
}

fn new_contact() -> String {
    format!("{POSTAL}<email>a@example.com</email>{AUTH}")
}

pub fn tests() -> Vec<Test> {
    [
        checking::tests(),
        commands::tests(),
        eurid::tests(),
        fields::tests(),
        notices::tests(),
        presets::tests(),
        sessions::tests(),
        sidn::tests(),
        zone_keys::tests(),
    ]
    .into_iter()
    .flatten()
    .collect()
}
