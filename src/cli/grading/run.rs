//! `epp-sandbox run`

use std::{
    fs::File,
    io::Read,
    path::{Path, PathBuf},
};

use anyhow::{Context, Result};
use serde::Deserialize;
use serde_json::{Value, json};

use crate::{
    cli::{
        remote::{Remote, items, plain, table},
        terminal::Refused,
    },
    conformance::Tally,
    files::saved,
};

#[derive(clap::Args)]
#[command(after_help = "Examples:
  epp-sandbox run start --registrar ClientY --suite change-poll
  epp-sandbox run answer 1 answers.jsonl
  epp-sandbox run show 1 --report report
  epp-sandbox run end 1

Exit status of show: 0 no case failed, 1 one did.")]
pub struct Args {
    #[command(subcommand)]
    command: Command,
    #[command(flatten)]
    remote: Remote,
}

#[derive(clap::Subcommand)]
enum Command {
    /// List the server's runs
    List,
    /// Fill a registrar's queue with the cases of a suite
    Start {
        /// Its queue must be empty
        #[arg(long, default_value = "ClientX")]
        registrar: String,
        /// A run has one suite [default: change-poll]
        #[arg(long)]
        suite: Option<String>,
        /// Only the cases whose ids contain this; may be repeated
        #[arg(long = "case", value_name = "TEXT")]
        cases: Vec<String>,
        /// With the same seed, the cases have the same names and texts
        #[arg(long)]
        seed: Option<u32>,
    },
    /// Say what the client understood
    Answer {
        id: u32,
        /// A line of JSON for each message, as an adapter prints it, or - for standard input
        file: PathBuf,
    },
    /// Print the verdicts so far
    Show {
        id: u32,
        /// Write report.json, junit.xml and index.html here
        #[arg(long, value_name = "DIR")]
        report: Option<PathBuf>,
    },
    /// Print the verdicts, and take back the run's messages, faults, objects and charges
    End { id: u32 },
}

fn answers(file: &Path) -> Result<Vec<Value>> {
    let mut bytes = Vec::new();
    match file.as_os_str() == "-" {
        true => std::io::stdin().read_to_end(&mut bytes)?,
        false => File::open(file)?.read_to_end(&mut bytes)?,
    };
    let text = saved::decode(&bytes)?;
    let answers = serde_json::Deserializer::from_str(&text).into_iter().collect::<Result<_, _>>();
    answers.context("it must have a line of JSON for each message")
}

fn verdicts(report: &Value) {
    table(items(&report["cases"]), &["verdict", "id", "findings"]);
    if let Ok(tally) = Tally::deserialize(&report["summary"]) {
        say!("{tally}");
    }
}

fn save(id: u32, report: &Value, dir: &Path, remote: &Remote) -> Result<()> {
    std::fs::create_dir_all(dir)?;
    std::fs::write(dir.join("report.json"), format!("{report:#}"))?;
    for name in ["junit.xml", "index.html"] {
        let mut file = remote.client()?.download(&format!("/runs/{id}/{name}"))?;
        std::io::copy(&mut file, &mut File::create(dir.join(name))?)?;
    }
    Ok(())
}

pub fn run(Args { command, remote }: &Args) -> Result<()> {
    let list = |runs: &[Value]| table(runs, &["id", "registrar", "suite", "cases", "messages", "given"]);
    match command {
        Command::List => remote.ask(|api| api.get("/runs"), |page| list(items(&page["items"]))),
        Command::Start { registrar, suite, cases, seed } => {
            let plan = json!({"registrar": registrar, "suite": suite, "cases": cases, "seed": seed});
            let run = remote.answer(|api| api.post("/runs", &plan))?;
            if run["messages"] == 0 {
                eprintln!("warning: no message was queued; `run show {}` says why", run["id"]);
            }
            remote.show(&run, |run| list(std::slice::from_ref(run)));
            Ok(())
        }
        Command::Answer { id, file } => {
            let body =
                json!({"answers": answers(file).with_context(|| format!("cannot read {}", file.display()))?});
            remote.ask(|api| api.post(&format!("/runs/{id}/answers"), &body), verdicts)
        }
        Command::Show { id, report: dir } => {
            let report = remote.answer(|api| api.get(&format!("/runs/{id}")))?;
            remote.show(&report, verdicts);
            if let Some(dir) = dir {
                save(*id, &report, dir, remote)
                    .with_context(|| format!("cannot write the report in {}", dir.display()))?;
            }
            match &report["summary"]["fail"] {
                failed if failed == 0 => Ok(()),
                failed => Err(Refused(format!("cases that failed: {}", plain(failed))).into()),
            }
        }
        Command::End { id } => {
            remote.ask(|api| api.delete(&format!("/runs/{id}")), |ended| verdicts(&ended["report"]))
        }
    }
}
