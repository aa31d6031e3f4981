//! `epp-sandbox clock`

use anyhow::Result;
use serde_json::{Value, json};

use super::{
    remote::{Remote, plain},
    snapshots::with_progress,
};

#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  epp-sandbox clock\n  epp-sandbox clock advance 45d\n  epp-sandbox clock advance --to 2040-01-01T00:00:00Z"
)]
pub struct Args {
    #[command(subcommand)]
    command: Option<Command>,
    #[command(flatten)]
    remote: Remote,
}

#[derive(clap::Subcommand)]
enum Command {
    /// Move the clock forward, and run all that falls due
    Advance {
        /// A length of time, such as 45d or 1y6mo
        #[arg(required_unless_present = "to", conflicts_with = "to")]
        by: Option<String>,
        /// An RFC 3339 time
        #[arg(long, value_name = "TIME")]
        to: Option<String>,
    },
}

pub fn run(args: &Args) -> Result<()> {
    let show = |clock: &Value| say!("{}", plain(&clock["now"]));
    match &args.command {
        None => args.remote.ask(|api| api.get("/clock"), show),
        Some(Command::Advance { by, to }) => args
            .remote
            .ask(|api| with_progress(api, || api.post("/clock/advance", &json!({"by": by, "to": to}))), show),
    }
}
