//! `epp-sandbox compare`

use std::{
    path::{Path, PathBuf},
    time::{Duration, Instant},
};

use anyhow::{Context, Result, ensure};

use crate::{
    app::{config::Config, logs::compare::compare},
    cli::terminal::{Refused, printable},
    files::{
        log::{Log, Source},
        saved,
    },
};

#[derive(clap::Args)]
#[command(after_help = "Examples:
  epp-sandbox compare epp.log --preset verisign
  epp-sandbox compare logs/ --preset mine.toml --report report --known-failures known.txt

Exit status: 0 no answer differs, 1 some do, 2 it could not run.")]
pub struct Args {
    /// Files, gzip files, folders, or - for standard input
    #[arg(required = true, value_name = "LOG")]
    paths: Vec<PathBuf>,
    /// The preset to judge [default: plain EPP]
    #[arg(long, value_name = "NAME|FILE")]
    preset: Option<String>,
    /// Write report.txt, report.json, junit.xml and index.html here
    #[arg(long, value_name = "DIR")]
    report: Option<PathBuf>,
    /// Ids of differences, one a line, that do not fail the run
    #[arg(long, value_name = "FILE")]
    known_failures: Option<PathBuf>,
    /// Print the report as JSON
    #[arg(long)]
    json: bool,
}

fn listed(file: &Path) -> Result<Vec<String>> {
    Ok(saved::listed_ids(&saved::decode(&std::fs::read(file)?)?).map(str::to_owned).collect())
}

/// Says how far a long run has come, once a second.
pub fn progress() -> impl FnMut(usize) {
    let mut last = Instant::now();
    move |played| {
        if last.elapsed() > Duration::from_secs(1) {
            eprintln!("{played} exchanges played");
            last = Instant::now();
        }
    }
}

pub fn run(args: &Args) -> Result<()> {
    let config = Config::of_preset(args.preset.as_deref())?;
    let known =
        args.known_failures.as_deref().map(|file| listed(file).with_context(|| file.display().to_string()));
    let (known, log) = (known.transpose()?.unwrap_or_default(), Log::new(Source::list(&args.paths)?));
    if let Some(dir) = &args.report {
        std::fs::create_dir_all(dir).with_context(|| format!("cannot create {}", dir.display()))?;
    }
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build()?;
    let mut report = runtime.block_on(compare(log, &config, usize::MAX, progress()))?;
    report.differences.iter_mut().for_each(|it| it.known_failure = known.contains(&it.id));

    let json = serde_json::to_string_pretty(&report)?;
    match args.json {
        true => say!("{json}"),
        false => {
            report.text(args.report.is_none()).lines().for_each(|line| say!("{}", printable(line).trim_end()))
        }
    }
    for id in known.iter().filter(|id| report.differences.iter().all(|it| it.id != **id)) {
        eprintln!("warning: {} is listed as a known failure, but it did not occur", printable(id));
    }
    if let Some(dir) = &args.report {
        let files = [
            ("report.txt", report.text(true)),
            ("report.json", json),
            ("junit.xml", report.junit()),
            ("index.html", report.html()),
        ];
        for (name, text) in files {
            std::fs::write(dir.join(name), text)
                .with_context(|| format!("cannot write {name} in {}", dir.display()))?;
        }
    }
    ensure!(
        report.summary.exchanges > report.summary.unjudged,
        "the log has no exchange that could be judged ({})",
        report.log
    );
    match report.differences.iter().filter(|it| !it.known_failure).count() {
        0 => Ok(()),
        kinds => {
            Err(Refused(format!("the preset answers otherwise than the log; kinds of difference: {kinds}"))
                .into())
        }
    }
}
