//! `epp-sandbox wait`

use anyhow::Result;
use serde_json::json;

use super::transcript::Filters;
use crate::cli::remote::Remote;

#[derive(clap::Args)]
#[command(
    group = clap::ArgGroup::new("condition").required(true),
    after_help = "Examples:
  epp-sandbox wait --drained ClientX
  epp-sandbox wait --acked 17 --timeout 1min
  epp-sandbox wait --sent --command domain:update --object a.example

Exit status: 0 it happened, 1 it did not."
)]
pub struct Args {
    /// Until this registrar's queue is empty
    #[arg(long, value_name = "REGISTRAR", group = "condition", conflicts_with = "Filters")]
    drained: Option<String>,
    /// Until this message has been acked
    #[arg(long, value_name = "ID", group = "condition", conflicts_with = "Filters")]
    acked: Option<String>,
    /// Until a command has been answered that the filters match
    #[arg(long, group = "condition")]
    sent: bool,
    /// How long to wait, in real time
    #[arg(long, value_name = "TIME", default_value = "10s")]
    timeout: String,
    #[command(flatten, next_help_heading = "Filters for --sent")]
    filters: Filters,
    #[command(flatten)]
    remote: Remote,
}

pub fn run(Args { drained, acked, sent, timeout, filters, remote }: &Args) -> Result<()> {
    let body =
        json!({"timeout": timeout, "drained": drained, "acked": acked, "sent": sent.then_some(filters)});
    remote.ask(|api| api.post("/wait", &body), |answer| say!("Done after {} ms.", answer["waited_ms"]))
}
