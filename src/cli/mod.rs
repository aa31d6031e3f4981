//! The command line.

/// `println!` that does not panic when the reader has gone, as after `| head`.
macro_rules! say {
    ($($argument:tt)*) => {{
        use std::io::Write as _;
        let _ = writeln!(std::io::stdout(), $($argument)*);
    }};
}

mod account;
mod bench;
mod cert;
mod change_request;
mod clock;
mod epp;
mod extensions;
mod grading;
mod load;
mod logs;
mod object;
mod poll;
mod presets;
mod queue;
mod registrar;
mod registry;
mod remote;
mod scenario;
mod send;
mod serve;
mod snapshots;
mod terminal;
mod watch;
mod zone;

use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};

use self::{
    grading::{matrix, run, test},
    terminal::{Refused, printable},
};
use crate::{admin::client::CallError, app::layers::Mistakes, model::value::key::Kind};

const EXAMPLES: &str = "Examples:
  epp-sandbox serve --demo
  epp-sandbox domain urs-lock domain.example --case urs123
  epp-sandbox poll --registrar ClientX
  epp-sandbox test --suite change-poll -- ./my-adapter

Exit status: 0 done, 1 refused by the server or a case failed, 2 could not run.";

#[derive(Parser)]
#[command(name = "epp-sandbox", version, about, after_help = EXAMPLES)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Run one registry, or several
    Serve(serve::Args),
    /// List the registries that can be imitated, or print one's settings
    Presets(presets::Args),
    /// List the server's registries, or make or delete a private one
    Registry(registry::Args),
    /// Give a registrar a client certificate, which its logins then need
    Cert(cert::Args),
    /// Create, show or act on a domain
    #[command(after_help = object::help(Kind::Domain))]
    Domain(object::Args),
    /// Create, show or act on a host
    #[command(after_help = object::help(Kind::Host))]
    Host(object::Args),
    /// Create, show or act on a contact
    #[command(after_help = object::help(Kind::Contact))]
    Contact(object::Args),
    /// Log in over EPP, and print and ack every waiting message
    Poll(poll::Args),
    /// Look at a registrar's queue without taking from it
    Queue(queue::Args),
    /// List, create, change or delete registrars
    Registrar(registrar::Args),
    /// Show or set a registrar's funds
    Account(account::AccountArgs),
    /// List a registrar's charges and refunds
    Ledger(account::LedgerArgs),
    /// Log in over EPP and send frames from files
    Send(send::Args),
    /// Read or advance the sandbox clock
    Clock(clock::Args),
    /// List, add or change zones, load their lists, or print a zone file
    Zone(zone::Args),
    /// List, approve or reject change requests
    ChangeRequest(change_request::Args),
    /// List or run scenarios
    Scenario(scenario::Args),
    #[command(flatten)]
    Extensions(extensions::Command),
    #[command(flatten)]
    Snapshots(snapshots::Command),
    /// Add the objects in a TOML, JSON or CSV file, all or none
    Load(load::Args),
    #[command(flatten)]
    Watch(watch::Command),
    #[command(flatten)]
    Logs(logs::Command),
    /// Grade an EPP client, case by case
    Test(test::Args),
    /// Grade a client that connects in its own time
    Run(run::Args),
    /// Combine test reports into one table of clients and cases
    Matrix(matrix::Args),
    /// Measure a server of its own, over real connections
    Bench(bench::Args),
    /// Print a shell's completion script
    #[command(after_help = "Example:\n  source <(epp-sandbox completions bash)")]
    Completions { shell: clap_complete::Shell },
    /// Exit with 0 if the server is up and can reach its database
    #[command(after_help = "Example:\n  epp-sandbox health --data-dir /data")]
    Health(remote::Remote),
}

/// The program. It is not part of the library's API.
pub fn main() -> ExitCode {
    let outcome = match Cli::parse().command {
        Command::Serve(args) => serve::run(args),
        Command::Presets(args) => presets::run(&args),
        Command::Registry(args) => registry::run(&args),
        Command::Cert(args) => cert::run(&args),
        Command::Domain(args) => object::run(Kind::Domain, args),
        Command::Host(args) => object::run(Kind::Host, args),
        Command::Contact(args) => object::run(Kind::Contact, args),
        Command::Poll(args) => poll::run(&args),
        Command::Queue(args) => queue::run(&args),
        Command::Registrar(args) => registrar::run(&args),
        Command::Account(args) => account::account(&args),
        Command::Ledger(args) => account::ledger(&args),
        Command::Send(args) => send::run(&args),
        Command::Clock(args) => clock::run(&args),
        Command::Zone(args) => zone::run(&args),
        Command::Scenario(args) => scenario::run(&args),
        Command::Extensions(command) => extensions::run(&command),
        Command::Snapshots(command) => snapshots::run(&command),
        Command::Load(args) => load::run(&args),
        Command::Watch(command) => watch::run(&command),
        Command::Logs(command) => logs::run(&command),
        Command::Test(args) => test::run(args),
        Command::Run(args) => run::run(&args),
        Command::ChangeRequest(args) => change_request::run(&args),
        Command::Matrix(args) => matrix::run(&args),
        Command::Bench(args) => bench::run(&args),
        Command::Health(remote) => remote.ask(|api| api.get("/clock"), |_| say!("ok")),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Cli::command(), "epp-sandbox", &mut script);
            say!("{}", String::from_utf8_lossy(&script));
            Ok(())
        }
    };
    let Err(error) = outcome else { return ExitCode::SUCCESS };
    let causes = error.downcast_ref().map_or_else(|| vec![format!("{error:#}")], |Mistakes(all)| all.clone());
    causes.iter().for_each(|cause| eprintln!("error: {}", printable(cause)));
    let is_refusal = error.is::<Refused>()
        || matches!(error.downcast_ref(), Some(CallError::Refused { status: 400 | 402..500, .. }));
    ExitCode::from(if is_refusal { 1 } else { 2 })
}
