//! `epp-sandbox bench`

mod load;
mod scale;
mod subject;

use std::time::{Duration, Instant};

use anyhow::{Result, anyhow};

use self::{
    load::{Figure, Worker, Workload},
    subject::Subject,
};
use crate::{
    model::value::time::Span,
    store::{Location, Store},
};

#[derive(clap::Args)]
#[command(after_help = "Examples:
  epp-sandbox bench
  epp-sandbox bench --database postgres://epp@localhost/scratch
  epp-sandbox bench --scale 100000")]
pub struct Args {
    /// `memory`, or a database with no domains, which is reset afterwards [default: SQLite in a temporary folder]
    #[arg(long, value_name = "URL")]
    database: Option<String>,
    /// How long each figure is measured for
    #[arg(long, value_name = "TIME", default_value = "2s")]
    time: Span,
    /// The numbers of connections to measure with
    #[arg(long, value_name = "N", value_delimiter = ',', default_value = "1,32", value_parser = clap::value_parser!(u16).range(1..=1000))]
    connections: Vec<u16>,
    /// Also hold this many sessions open, and report the memory
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=2000))]
    sessions: Option<u16>,
    /// Also compare this many domains and queued messages with 1,000, and time a bulk action and a clock advance
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1000..=10_000_000))]
    scale: Option<u32>,
}

pub fn run(args: &Args) -> Result<()> {
    let time = args.time.duration();
    rlimit::increase_nofile_limit(8192)?;
    let subject = Subject::start(args.database.as_deref())?;
    say!("Ready in {} ms, using {}\n", subject.start_time.as_millis(), subject.memory());
    say!("{:24} {:>11} {:>10} {:>9} {:>9}", "", "connections", "per second", "p50 ms", "p99 ms");
    if let Some(location) = subject.location().map_err(|why| anyhow!(why))? {
        floors(&location, time)?;
    }
    for count in &args.connections {
        let mut workers = (0..*count)
            .map(|number| Worker::new(&subject, &format!("bench{count}-{number}")))
            .collect::<Result<Vec<_>>>()?;
        for workload in Workload::ALL {
            load::measure(&mut workers, workload, time)?.print(&workload.to_string(), workers.len());
        }
    }
    if let Some(count) = args.sessions {
        scale::sessions(&subject, count)?;
    }
    args.scale.map_or(Ok(()), |size| scale::growth(&subject, size, time))
}

/// What the store does with no server in the way.
fn floors(location: &Location, time: Duration) -> Result<()> {
    tokio::runtime::Builder::new_current_thread().enable_all().build()?.block_on(async {
        let store = Store::open(location, Default::default()).await?;
        let mut conn = store.read().await?;
        for (name, writes) in [("bare one-row SELECT", false), ("bare one-row commit", true)] {
            let (mut figure, started) = (Figure::new()?, Instant::now());
            while started.elapsed() < time {
                let sent = Instant::now();
                if writes {
                    conn.bare_commit().await?
                } else {
                    conn.bare_select().await?
                }
                figure.record(sent, started);
            }
            figure.print(name, 1);
        }
        drop(conn);
        store.close().await;
        Ok(())
    })
}
