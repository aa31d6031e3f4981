//! Comparing and learning over HTTP. Each works on a registry of its own, and changes nothing that is served.

use std::sync::Arc;

use axum::http::Method;
use schemars::JsonSchema;
use serde::Deserialize;
use serde_json::{Value, json};

use super::{compare::compare, learn::learn};
use crate::{
    admin::{
        call::{Call, Plain},
        problem::{Problem, Result},
        route::Route,
        routes::logs::source,
    },
    app::{config::Config, presets},
    files::log::{Log, Source},
};

#[derive(Default, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
struct Params {
    /// The file's name, for the report.
    name: Option<Plain>,
    /// A built-in preset, in place of this registry's.
    preset: Option<Plain>,
}

/// `work` gets the log and the preset that was asked for. It has a thread of its own, since it keeps one busy.
async fn with_log(
    call: Call,
    work: impl AsyncFnOnce(Source, Option<String>) -> anyhow::Result<Value> + Send + 'static,
) -> Result<Value> {
    let Params { name, preset } = call.params()?;
    let (source, preset) = (source(name, &call), preset.map(|it| it.0));
    if let Some(preset) = &preset {
        presets::read(preset, None).map_err(|why| Problem::invalid("preset", format!("{why:#}")))?;
    }
    let (name, stopping) = (source.name.to_string(), call.engine.stopping.clone());
    let run = move || {
        let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build()?;
        let work = stopping.run_until_cancelled(call.abandoned.run_until_cancelled(work(source, preset)));
        runtime.block_on(work).flatten().unwrap_or_else(|| anyhow::bail!("the work was broken off"))
    };
    let done = tokio::task::spawn_blocking(run).await.map_err(|_| Problem::panicked())?;
    done.map_err(|why| Problem::invalid(name, format!("{why:#}")))
}

pub fn routes(config: &Config) -> [Arc<Route>; 2] {
    let (own, base) = (Arc::new(config.clone()), config.preset.clone());
    let comparing = Route::json(
        Method::POST,
        "/logs/compare",
        "Play a log under this registry's settings, and report where the answers differ",
        move |call| {
            let (own, engine) = (own.clone(), call.engine.clone());
            with_log(call, async move |source, preset| {
                let config = preset.map_or(Ok(own), |it| Config::of_preset(Some(&it)).map(Arc::new))?;
                let report = compare(Log::new(vec![source]), &config, usize::MAX, |played| {
                    engine.registry.progress().set(played, 0)
                })
                .await?;
                anyhow::ensure!(
                    report.summary.exchanges > report.summary.unjudged,
                    "it has no exchange that could be judged ({})",
                    report.log
                );
                Ok(json!(report))
            })
        },
    );
    let learning = Route::json(
        Method::POST,
        "/logs/learn",
        "Write a preset that answers as a log's registry does",
        move |call| {
            let base = base.clone().filter(|it| presets::read(it, None).is_ok());
            with_log(call, async move |source, preset| {
                let learned = learn(&[source], preset.or(base).as_deref(), drop).await?;
                Ok(json!({"preset": learned.toml, "report": learned.report}))
            })
        },
    );
    [comparing, learning].map(|route| route.of_file::<Params>().into())
}
