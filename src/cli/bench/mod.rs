//! `epp-sandbox bench`

mod distance;
mod floors;
mod growth;
mod load;
mod registries;
mod scale;
mod target;

use anyhow::{Result, anyhow};

use self::{
    floors::Bare,
    load::{Worker, Workload},
    target::Target,
};
use crate::model::value::time::Span;

#[derive(clap::Args)]
#[command(after_help = "Examples:
  epp-sandbox bench
  epp-sandbox bench --database postgres://epp@localhost/scratch
  epp-sandbox bench --database postgres://epp@localhost/scratch --distance 4ms
  epp-sandbox bench --scale 100000")]
pub struct Args {
    /// `memory`, or a database with no domains, which is reset afterwards [default: SQLite in a temporary folder]
    #[arg(long, value_name = "URL")]
    database: Option<String>,
    /// Measure the commands under this preset. It must take a domain create with no extension
    #[arg(long, value_name = "NAME|FILE", conflicts_with_all = ["sessions", "scale", "distance"])]
    preset: Option<String>,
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
    /// Instead, put Postgres this round trip away, and compare eight registrars' creates with one's
    #[arg(long, value_name = "TIME", requires = "database", conflicts_with_all = ["sessions", "scale"])]
    distance: Option<Span>,
    /// Instead, measure private registries: making them, 200 at once, and a bulk job beside one
    #[arg(long, conflicts_with_all = ["sessions", "scale", "distance", "preset"])]
    registries: bool,
    /// Instead, time a check beside 200 waits, adding this many zones, and work on ten times as many hosts and domains
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(10..=10_000))]
    #[arg(conflicts_with_all = ["sessions", "scale", "distance", "preset", "registries"])]
    growth: Option<u32>,
}

pub fn run(args: &Args) -> Result<()> {
    let time = args.time.duration();
    rlimit::increase_nofile_limit(8192)?;
    if let Some((database, distance)) = args.database.as_ref().zip(args.distance) {
        return distance::run(database, distance.duration(), time);
    }
    if let Some(size) = args.growth {
        return growth::run(args.database.as_deref(), size, time);
    }
    if args.registries {
        return registries::run(args.database.as_deref(), time);
    }
    let target = Target::start(args.database.as_deref(), args.preset.as_deref())?;
    say!("Ready in {} ms, using {}\n", target.start_time.as_millis(), target.memory());
    say!("{:24} {:>11} {:>10} {:>9} {:>9}", "", "connections", "per second", "p50 ms", "p99 ms");
    let bare = target.location().map_err(|why| anyhow!(why))?.as_ref().map(Bare::open).transpose()?;
    if let Some(bare) = &bare {
        bare.measure(false, time)?.print("bare one-row SELECT", 1);
        bare.measure(true, time)?.print("bare one-row commit", 1);
    }
    for count in &args.connections {
        let mut workers = (0..*count)
            .map(|number| Worker::new(&target, &format!("bench{count}-{number}")))
            .collect::<Result<Vec<_>>>()?;
        // A preset may have no change polls to inject.
        let is_measured =
            |it: &Workload| args.preset.is_none() || !matches!(it, Workload::Inject | Workload::PollAck);
        for workload in Workload::ALL.into_iter().filter(is_measured) {
            load::measure(&mut workers, workload, time)?.print(&workload.to_string(), workers.len());
        }
    }
    if args.preset.is_none() {
        floors::compare(&target, bare.as_ref(), time)?;
        floors::processor_time(&target, time)?;
    }
    if let Some(count) = args.sessions {
        scale::sessions(&target, count)?;
    }
    args.scale.map_or(Ok(()), |size| scale::large_state(&target, size, time))
}
