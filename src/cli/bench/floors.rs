//! One connection's commands, as a share of the rate that the wire and the bare store would allow.

use std::time::{Duration, Instant};

use anyhow::Result;
use tokio::runtime::Runtime;

use super::{
    load::{Figure, Worker, Workload, measure},
    target::Target,
};
use crate::store::{Location, Store};

/// A machine's speed drifts, so floors and commands take turns, and the median round counts.
pub const ROUNDS: u32 = 9;

/// The store with no server in the way.
pub struct Bare {
    store: Store,
    runtime: Runtime,
}

impl Bare {
    pub fn open(location: &Location) -> Result<Self> {
        let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build()?;
        Ok(Self { store: runtime.block_on(Store::open(location, Default::default()))?, runtime })
    }

    pub fn measure(&self, commits: bool, time: Duration) -> Result<Figure> {
        self.runtime.block_on(async {
            let (mut conn, mut figure, started) = (self.store.read().await?, Figure::new()?, Instant::now());
            loop {
                let sent = Instant::now();
                if commits {
                    conn.bare_commit().await?
                } else {
                    conn.bare_select().await?
                }
                figure.record(sent, started);
                if started.elapsed() >= time {
                    return Ok(figure);
                }
            }
        })
    }
}

pub fn compare(target: &Target, bare: Option<&Bare>, time: Duration) -> Result<()> {
    let time = time / ROUNDS;
    let mut shares = Workload::ALL.map(|_| Vec::new());
    for round in 0..ROUNDS {
        let mut worker = [Worker::new(target, &format!("bench-round{round}"))?];
        let seconds = |bare: Option<&Bare>, commits| {
            bare.map_or(Ok(0.0), |bare| bare.measure(commits, time).map(|figure| figure.rate().recip()))
        };
        // A read of SQLite leaves the process no more than a hello does.
        let (select, commit) =
            (seconds(bare.filter(|it| it.store.is_shared()), false)?, seconds(bare, true)?);
        let mut hello = 0.0;
        for (workload, shares) in Workload::ALL.into_iter().zip(&mut shares) {
            let rate = measure(&mut worker, workload, time)?.rate();
            let floor = match workload {
                Workload::Hello => {
                    hello = rate.recip();
                    continue;
                }
                Workload::Check | Workload::Info => hello + select,
                Workload::PollAck => 2.0 * hello + commit,
                _ => hello + commit,
            };
            shares.push(floor * rate);
        }
    }
    say!("\nOf its floor, on one connection:");
    for (workload, mut shares) in Workload::ALL.into_iter().zip(shares) {
        shares.sort_by(f64::total_cmp);
        if let Some(median) = shares.get(shares.len() / 2) {
            say!("  {workload}: {median:.2}");
        }
    }
    Ok(())
}

/// It says nothing on a system that does not tell a process' time as Linux does.
pub fn processor_time(target: &Target, time: Duration) -> Result<()> {
    let mut worker = [Worker::new(target, "bench-time")?];
    worker[0].create_name_servers()?;
    let workloads = [Workload::Hello, Workload::CreateDelegated, Workload::Info];
    let mut costs = workloads.map(|_| Vec::new());
    for _ in 0..ROUNDS {
        for (workload, costs) in workloads.into_iter().zip(&mut costs) {
            let before = target.processor_time();
            let count = measure(&mut worker, workload, time / ROUNDS)?.count();
            let Some((before, after)) = before.zip(target.processor_time()) else { return Ok(()) };
            costs.push(after.saturating_sub(before).as_secs_f64() * 1e6 / count as f64);
        }
    }
    let [hello, create, info] = costs.map(|mut costs| {
        costs.sort_by(f64::total_cmp);
        costs[costs.len() / 2]
    });
    say!(
        "\nThe server's processor time: {hello:.0} µs for a hello, {:.0} more for an info, {:.0} more for a create",
        info - hello,
        create - hello
    );
    Ok(())
}
