//! The subcommands that reproduce, wait for and explain what happens.

mod diff;
mod fault;
mod replay;
mod traffic;
mod transcript;
mod wait;

#[derive(clap::Subcommand)]
pub enum Command {
    /// Queue the poll messages of a log, to be sent as they are
    Replay(replay::Args),
    /// Make commands or connections go wrong
    Fault(fault::Args),
    /// Wait until a client has done something, or say what it did instead
    Wait(wait::Args),
    /// Show or search the latest EPP commands
    Transcript(transcript::Args),
    /// Make a seeded stream of registry events
    Traffic(traffic::Args),
    /// Compare a registrar's CSV export with the registry
    Diff(diff::Args),
}

pub fn run(command: &Command) -> anyhow::Result<()> {
    match command {
        Command::Replay(args) => replay::run(args),
        Command::Fault(args) => fault::run(args),
        Command::Wait(args) => wait::run(args),
        Command::Transcript(args) => transcript::run(args),
        Command::Traffic(args) => traffic::run(args),
        Command::Diff(args) => diff::run(args),
    }
}
