//! How the server bears many sessions, many domains and long queues.

use std::time::{Duration, Instant};

use anyhow::{Result, anyhow, ensure};
use serde_json::{Value, json};

use super::{
    floors::ROUNDS,
    load::{Figure, Worker, Workload, measure},
    target::{Target, megabytes},
};
use crate::{admin::client::CallError, epp::client};

const DOMAINS_A_LOAD: usize = 5000;
/// The clock advance renews this many at most.
const EXPIRING: u32 = 100_000;

pub fn sessions(target: &Target, count: u16) -> Result<()> {
    target.enrol("bench-many")?;
    let mut links = (0..count).map(|_| target.log_in("bench-many")).collect::<Result<Vec<_>>>()?;
    links.iter_mut().try_for_each(|connection| connection.succeed(&client::poll()).map(drop))?;
    say!("\n{count} sessions, each logged in and polled with no error: {}", target.memory());
    Ok(())
}

pub fn load_domains(target: &Target, worker: &mut Worker, count: u32) -> Result<()> {
    for chunk in (0..count).collect::<Vec<_>>().chunks(DOMAINS_A_LOAD) {
        let domain = |number: &u32| {
            let years = if *number < EXPIRING { 1 } else { 2 };
            json!({"name": worker.name(*number), "registrar": worker.registrar, "created_at": "6mo ago", "years": years})
        };
        let domains: Vec<Value> = chunk.iter().map(domain).collect();
        target.api().post("/fixtures", &json!({"domains": domains}))?;
    }
    worker.domains = count;
    Ok(())
}

pub fn large_state(target: &Target, size: u32, time: Duration) -> Result<()> {
    for size in [1000, size] {
        target.api().post("/reset", &json!({}))?;
        let mut worker = Worker::new(target, "bench-scale")?;
        say!("\nWith {size} domains, and as many messages in one queue:");
        let started = Instant::now();
        load_domains(target, &mut worker, size)?;
        say!("  load: {:.2} s", started.elapsed().as_secs_f64());
        alongside(target, &mut worker, "bulk lock", || {
            target
                .api()
                .post_unread("/bulk/domains/lock", &json!({"registrar": "bench-scale", "states": "after"}))
        })?;
        ensure!(
            target.api().get("/registrars/bench-scale")?["queued"] == size,
            "the bulk action missed some domains"
        );
        latencies(&mut worker, time)?;
        alongside(target, &mut worker, &format!("clock advance that renews {}", size.min(EXPIRING)), || {
            target.api().post_unread("/clock/advance", &json!({"by": "7mo"}))
        })?;
    }
    Ok(())
}

/// Hello does not touch the store, so each command's ratio to it leaves out the machine's own drift.
fn latencies(worker: &mut Worker, time: Duration) -> Result<()> {
    for workload in [Workload::Info, Workload::PollAck, Workload::Inject] {
        let mut rounds = Vec::new();
        for _ in 0..ROUNDS {
            let mut run = |workload| measure(std::slice::from_mut(worker), workload, time / ROUNDS);
            let (hello, figure) = (run(Workload::Hello)?, run(workload)?);
            // A short queue runs out.
            rounds.extend((figure.rate() > 0.0).then(|| (figure.millis(0.5) / hello.millis(0.5), figure)));
        }
        rounds.sort_by(|a, b| a.0.total_cmp(&b.0));
        if let Some((hellos, figure)) = rounds.get(rounds.len() / 2) {
            let (p50, p99) = (figure.millis(0.5), figure.millis(0.99));
            say!("  {workload}: p50 {p50:.3} ms, or {hellos:.2} hellos; p99 {p99:.3} ms");
        }
    }
    Ok(())
}

/// Times an admin call, while an EPP client goes on with its own commands.
pub fn alongside(
    target: &Target,
    worker: &mut Worker,
    what: &str,
    call: impl FnOnce() -> Result<(), CallError> + Send,
) -> Result<()> {
    let (started, mut figure, before) = (Instant::now(), Figure::new()?, target.resident());
    let mut peak = before;
    std::thread::scope(|scope| {
        let call = scope.spawn(|| call().map(|()| started.elapsed()));
        while !call.is_finished() {
            let sent = Instant::now();
            worker.step(Workload::Info)?;
            figure.record(sent, started);
            peak = peak.max(target.resident());
            std::thread::sleep(Duration::from_millis(10));
        }
        let took = call.join().map_err(|_| anyhow!("the call's thread failed"))??;
        say!(
            "  {what}: {:.2} s; memory {} before, {} at most; info meanwhile p99 {:.1} ms, slowest {:.1} ms",
            took.as_secs_f64(),
            megabytes(before),
            megabytes(peak),
            figure.millis(0.99),
            figure.millis(1.0)
        );
        Ok(())
    })
}
