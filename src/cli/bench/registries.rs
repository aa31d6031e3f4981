//! What private registries cost: the time to make one, their memory, and their effect on each other.

use std::time::{Duration, Instant};

use anyhow::Result;
use serde_json::{Value, json};

use super::{
    load::{Figure, Worker, Workload, measure},
    scale::alongside,
    target::{Target, megabytes},
};
use crate::{
    admin::client::Client,
    app::{presets::PRESETS, remote::of_registry},
    cli::remote::plain,
};

const AT_ONCE: u32 = 200;
const ONE_AFTER_ANOTHER: u32 = 1000;
const BULK_DOMAINS: u32 = 50_000;

/// Gives its name.
fn make(api: &Client, preset: Option<&str>) -> Result<String> {
    Ok(plain(&api.post("/registries", &json!({"preset": preset, "demo": true}))?["name"]))
}

fn delete(api: &Client, name: &str) -> Result<()> {
    Ok(api.call("DELETE", &format!("/registries/{name}"), &[]).map(drop)?)
}

fn presets() -> impl Iterator<Item = Option<&'static str>> + Clone {
    [None].into_iter().chain(PRESETS.iter().map(|(name, _)| Some(*name)))
}

pub fn run(database: Option<&str>, time: Duration) -> Result<()> {
    making(&Target::start(database, None)?)?;
    idling(&Target::start(database, None)?)?;
    neighbouring(&Target::start(database, None)?, time)
}

fn making(target: &Target) -> Result<()> {
    let api = target.api();
    say!("Making a private registry with its demo, 20 times:");
    for preset in presets() {
        let (mut figure, started) = (Figure::new()?, Instant::now());
        for _ in 0..20 {
            let sent = Instant::now();
            let name = make(&api, preset)?;
            figure.record(sent, started);
            delete(&api, &name)?;
        }
        say!(
            "  {:17} p50 {:5.1} ms, slowest {:5.1} ms",
            preset.unwrap_or("plain"),
            figure.millis(0.5),
            figure.millis(1.0)
        );
    }
    say!("\nMaking and deleting {ONE_AFTER_ANOTHER} more, of every preset in turn:");
    say!("  before: {}", target.resources());
    for (_, preset) in (0..ONE_AFTER_ANOTHER).zip(presets().cycle()) {
        delete(&api, &make(&api, preset)?)?;
    }
    say!("  after:  {}", target.resources());
    Ok(())
}

fn idling(target: &Target) -> Result<()> {
    let (api, before) = (target.api(), target.resident());
    for (_, preset) in (0..AT_ONCE).zip(presets().cycle()) {
        make(&api, preset)?;
    }
    let each = before
        .zip(target.resident())
        .map(|(before, after)| after.saturating_sub(before) / u64::from(AT_ONCE));
    say!("\n{AT_ONCE} at once, of every preset in turn:\n  before: {}", megabytes(before));
    say!("  with them: {}", target.resources());
    each.iter().for_each(|each| say!("  each: {:.2} MB", *each as f64 * 1024.0 / 1e6));
    Ok(())
}

fn neighbouring(target: &Target, time: Duration) -> Result<()> {
    let mut worker = Worker::new(target, "bench-other")?;
    let [_, idle] =
        [Workload::Create, Workload::Info].map(|it| measure(std::slice::from_mut(&mut worker), it, time));
    say!(
        "\nAn info in one registry takes p99 {:.1} ms. With {BULK_DOMAINS} domains in another:",
        idle?.millis(0.99)
    );
    let busy = of_registry(&target.api(), &make(&target.api(), None)?);
    let domain = |number| json!({"name": format!("d{number}.example"), "registrar": "ClientX"});
    let domains: Vec<Value> = (0..BULK_DOMAINS).map(domain).collect();
    for (what, path, body) in [
        ("load", "/fixtures", json!({"domains": domains})),
        ("bulk lock", "/bulk/domains/lock", json!({"registrar": "ClientX"})),
        ("clock advance", "/clock/advance", json!({"by": "13mo"})),
        ("reset", "/reset", json!({})),
    ] {
        alongside(target, &mut worker, what, || busy.post_unread(path, &body))?;
    }
    Ok(())
}
