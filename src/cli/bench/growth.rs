//! Work that must not grow faster than its job: open waits, many zones or hosts, and a large reset.

use std::time::{Duration, Instant};

use anyhow::{Result, anyhow, ensure};
use serde_json::json;

use super::{
    load::{Worker, Workload, measure},
    scale::load_domains,
    target::Target,
};

const WAITS: usize = 200;
const PATIENCE: Duration = Duration::from_secs(60);

/// Compares each job with one of a tenth of its size.
pub fn run(database: Option<&str>, size: u32, time: Duration) -> Result<()> {
    let target = Target::start(database, None)?;
    check_beside_waits(&target, time)?;
    tenfold(&target, "domains in the reset of one registrar", size * 10, |count| {
        let mut worker = Worker::new(&target, "bench-reset")?;
        load_domains(&target, &mut worker, count)?;
        timed(|| Ok(target.api().post_unread("/reset", &json!({"registrar": worker.registrar}))?))
    })?;
    tenfold(&target, "hosts added under one domain", size * 10, |count| {
        let mut worker = Worker::new(&target, "bench-hosts")?;
        worker.step(Workload::Create)?;
        timed(|| (0..count).try_for_each(|number| worker.create_subordinate_host(number)))
    })?;
    tenfold(&target, "zones added one by one", size, |count| {
        let api = target.api();
        timed(|| {
            Ok((0..count)
                .try_for_each(|it| api.post_unread("/zones", &json!({"name": format!("z{it}z")})))?)
        })
    })
}

fn timed(work: impl FnOnce() -> Result<()>) -> Result<f64> {
    let started = Instant::now();
    work().map(|()| started.elapsed().as_secs_f64())
}

fn tenfold(target: &Target, what: &str, size: u32, seconds: impl Fn(u32) -> Result<f64>) -> Result<()> {
    let afresh = |count| {
        target.api().post("/reset", &json!({}))?;
        seconds(count)
    };
    let (few, many) = (afresh(size / 10)?, afresh(size)?);
    say!("{size} {what}: {many:.3} s, which is {:.1} times as long as {}", many / few, size / 10);
    Ok(())
}

fn check_beside_waits(target: &Target, time: Duration) -> Result<()> {
    let mut worker = [Worker::new(target, "bench-waits")?];
    worker[0].step(Workload::Create)?;
    let alone = measure(&mut worker, Workload::Check, time)?.rate();
    // Each waits for the first info, which comes when the checks are done.
    let wait = json!({"sent": {"command": "domain:info"}, "timeout": "1h"});
    let beside = std::thread::scope(|scope| {
        let waits: Vec<_> =
            (0..WAITS).map(|_| scope.spawn(|| target.api().post_unread("/wait", &wait))).collect();
        let figure = until_open(target).and_then(|()| measure(&mut worker, Workload::Check, time));
        worker[0].step(Workload::Info)?;
        for wait in waits {
            wait.join().map_err(|_| anyhow!("a wait's thread failed"))??;
        }
        figure
    })?;
    say!("A check with {WAITS} waits open: {:.2} times as long as with none", alone / beside.rate());
    Ok(())
}

fn until_open(target: &Target) -> Result<()> {
    let (started, api) = (Instant::now(), target.api());
    while !api.metrics()?.contains(&format!("epp_sandbox_waits {WAITS}\n")) {
        ensure!(started.elapsed() < PATIENCE, "the waits did not all open");
        std::thread::sleep(Duration::from_millis(10));
    }
    Ok(())
}
