//! The subcommands that set a registrar's logs against a preset. They need no server.

mod compare;
mod learn;

#[derive(clap::Subcommand)]
pub enum Command {
    /// Play a log's commands under a preset, and report where the answers differ
    Compare(compare::Args),
    /// Write a preset that answers as a logged registry does
    Learn(learn::Args),
}

pub fn run(command: &Command) -> anyhow::Result<()> {
    match command {
        Command::Compare(args) => compare::run(args),
        Command::Learn(args) => learn::run(args),
    }
}
