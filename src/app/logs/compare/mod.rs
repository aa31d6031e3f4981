//! Playing a log's commands against a registry of our own, and comparing the answers.

mod clients;
mod command;
pub mod differ;
mod html;
mod ids;
pub mod mend;
mod objects;
mod play;
mod player;
pub mod poll;
mod queue;
pub mod report;
mod secrets;
mod sender;
pub mod step;
mod window;

use anyhow::Result;
use tokio_util::sync::CancellationToken;

use self::{clients::Clients, player::Player, report::Report, window::Window};
use crate::{
    app::{config::Config, preset_change::provenance},
    files::log::Log,
    lab::{Engine, metrics::Metrics},
    model::{limits::Limits, registrar::NewRegistrar, value::time::Time},
    registry::{Registry, Seed},
    server::shared::Shared,
    store::{Location, Settings, Store},
};

/// Plays up to `limit` exchanges. `progress` hears of each. Nothing listens on a port.
pub async fn compare(
    log: Log,
    config: &Config,
    limit: usize,
    mut progress: impl FnMut(usize),
) -> Result<Report> {
    let (mut window, dir) = (Window::open(log)?, tempfile::tempdir()?);
    // A long log's objects are better kept on the disk.
    let location = if window.has_all() {
        Location::Memory
    } else {
        Location::Sqlite(dir.path().join("registry.sqlite"))
    };
    let store = Store::open(&location, Settings { durable: false, ..Settings::default() }).await?;
    let seed = Seed {
        provenance: provenance(config),
        start: window.start(),
        real: Time::real(),
        going: None,
        registrars: NewRegistrar::defaults(),
        fixtures: Vec::new(),
    };
    let registry = Registry::open(store, config.policy(), true, seed, dir.path()).await?;
    let engine = Engine::new(registry, config.actions()?, 0, Metrics::new(None), CancellationToken::new());
    // The log's pace and its failed logins were within its own registry's limits.
    let limits = Limits { login_failures: u32::MAX, depth: config.limits.depth, ..Limits::default() };
    let shared = Shared::new(engine, config.offered(), limits);
    let (mut player, mut report) = (Player::new(Clients::new(&shared)), Report::new(config.preset.clone()));
    for played in 0..limit {
        let Some(step) = window.next_step()? else { break };
        let verdict = player.play(&step, &window).await?;
        report.add(&step, verdict, &shared.engine.registry.policy());
        progress(played + 1);
    }
    shared.engine.registry.close().await;
    Ok(report.finish(window.into_tally()))
}
