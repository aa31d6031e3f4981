//! `epp-sandbox test`

use std::{
    ffi::OsString,
    num::NonZeroUsize,
    path::{Path, PathBuf},
};

use anyhow::{Context, Result, anyhow, bail, ensure};
use clap::ValueEnum;

use crate::{
    app::{Running, config::Config, settings::Settings},
    cli::terminal::{Refused, interrupted, printable},
    conformance::{Case, CaseReport, Launch, MESSAGE_SERVICES, Report, Suite, Verdict, notice_cases, select},
    files::saved,
    model::{
        registrar::{Input, ProfilePatch, UnknownServices},
        value::time::Span,
    },
};

#[derive(clap::Args)]
#[command(
    after_help = "The command is run for each case, with EPP_HOST, EPP_PORT, EPP_CA_FILE, EPP_USER and EPP_PASSWORD
set. It logs in, drains the queue, and prints one JSON line for each message.

Examples:
  epp-sandbox test --suite change-poll -- ./my-adapter
  epp-sandbox test --suite wire,faults --report report --known-failures known.txt -- python3 adapter.py
  epp-sandbox test --suite wire --list

Exit status: 0 no case failed, 1 some did, 2 it could not run."
)]
pub struct Args {
    /// The suites to run [default: change-poll, and the preset's own notices]
    #[arg(long, value_delimiter = ',')]
    suite: Vec<Suite>,
    /// Grade under a registry's ways, and leave out the cases that it has no place for
    #[arg(long, value_name = "NAME|FILE")]
    preset: Option<String>,
    /// Only the cases whose ids contain this; may be repeated
    #[arg(long = "case", value_name = "TEXT")]
    cases: Vec<String>,
    /// List the cases, and run nothing
    #[arg(long)]
    list: bool,
    /// Write report.json, junit.xml and index.html here
    #[arg(long, value_name = "DIR")]
    report: Option<PathBuf>,
    /// What names and texts are drawn from [default: random]
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
    /// The client's name in reports [default: the command]
    #[arg(long, value_name = "NAME")]
    client: Option<String>,
    /// Case ids, one a line, whose failure does not fail the run
    #[arg(long, value_name = "FILE")]
    known_failures: Option<PathBuf>,
    /// How long the command may take for one case
    #[arg(long, value_name = "TIME", default_value = "10s")]
    timeout: Span,
    /// How many cases run at once
    #[arg(long, value_name = "N", default_value = "4")]
    jobs: NonZeroUsize,
    /// Give each registrar the lenient input profile
    #[arg(long)]
    lenient: bool,
    /// Pass over a login's URIs, and a command's extensions, that are not offered
    #[arg(long)]
    ignore_unknown_services: bool,
    /// Send msgQ on the ack that empties a queue
    #[arg(long)]
    last_ack_msgq: bool,
    /// The client's adapter, and its arguments
    #[arg(last = true, required_unless_present = "list")]
    command: Vec<OsString>,
}

fn known_failures(file: &Path, notices: Vec<Case>) -> Result<Vec<String>> {
    let (text, all) = (
        saved::decode(&std::fs::read(file)?)?,
        select(Suite::value_variants(), &[], notices).map_err(|why| anyhow!(why))?,
    );
    let ids = saved::listed_ids(&text);
    ids.map(|id| {
        all.iter()
            .find(|case| case.rule.id == id)
            .map(|_| id.to_owned())
            .with_context(|| format!("there is no case {id}"))
    })
    .collect()
}

pub fn run(args: Args) -> Result<()> {
    let mut config = Config::of_preset(args.preset.as_deref())?;
    if args.suite.contains(&Suite::Messages) && args.preset.is_none() {
        MESSAGE_SERVICES.iter().for_each(|service| config.switch_on(service));
    }
    let policy = config.policy();
    let notices = notice_cases(&policy.description, &config.actions()?);
    let suites = if args.suite.is_empty() { &[Suite::ChangePoll] } else { &args.suite[..] };
    let has_notices = args.suite.is_empty() || args.suite.contains(&Suite::Messages);
    let mut cases = select(suites, &args.cases, if has_notices { notices.clone() } else { Vec::new() })
        .map_err(|why| anyhow!(why))?;
    cases.retain(|case| case.fits(&policy));
    ensure!(!cases.is_empty(), "the preset has no place for any of these cases");
    if args.list {
        cases.iter().for_each(|Case { rule, .. }| {
            say!("{:48} {:6} {} ({})", rule.id, rule.level.to_string(), rule.title, rule.section)
        });
        return Ok(());
    }
    let known = args
        .known_failures
        .as_deref()
        .map(|file| known_failures(file, notices).with_context(|| file.display().to_string()));
    let known = known.transpose()?.unwrap_or_default();
    if let Some(dir) = &args.report {
        std::fs::create_dir_all(dir).with_context(|| format!("cannot create {}", dir.display()))?;
    }
    let seed = args.seed.unwrap_or_else(|| rand::random::<u32>().into());
    say!("Running {} cases with seed {seed}", cases.len());
    let graded = tokio::runtime::Runtime::new()?.block_on(grade(&args, config, &cases, seed, &known))?;

    let words: Vec<_> = args.command.iter().map(|word| word.to_string_lossy()).collect();
    let report = Report::new(args.client.unwrap_or_else(|| words.join(" ")), seed, graded);
    say!("\n{}", report.summary);
    if let Some(dir) = &args.report {
        for (name, text) in [
            ("report.json", serde_json::to_string_pretty(&report)?),
            ("junit.xml", report.junit()),
            ("index.html", report.html()),
        ] {
            std::fs::write(dir.join(name), text)
                .with_context(|| format!("cannot write {name} in {}", dir.display()))?;
        }
        say!("The frames of each case are in {}", dir.join("index.html").display());
    }
    match report.cases.iter().filter(|case| case.fails_run()).count() {
        0 => Ok(()),
        _ if args.report.is_none() => Err(Refused(format!(
            "some cases failed; --seed {seed} --report DIR repeats the run and keeps its frames"
        ))
        .into()),
        _ => Err(Refused("some cases failed".into()).into()),
    }
}

async fn grade(
    args: &Args,
    mut config: Config,
    cases: &[Case],
    seed: u64,
    known: &[String],
) -> Result<Vec<CaseReport>> {
    let Some((program, arguments)) = args.command.split_first() else {
        bail!("give the client's command after --")
    };
    let (dir, interrupted) = (tempfile::tempdir()?, interrupted()?);
    (config.demo, config.fixtures) = (false, None);
    config.registrars.clear();
    let running = Running::start(Settings::from(config).throwaway(dir.path())).await?;
    let launch = Launch {
        program: program.clone(),
        arguments: arguments.to_vec(),
        environment: vec![
            ("EPP_HOST", "localhost".into()),
            ("EPP_PORT", running.epp.port().to_string().into()),
            ("EPP_CA_FILE", running.ready.ca_file.clone().into()),
        ],
        profile: ProfilePatch {
            input: args.lenient.then_some(Input::Lenient),
            unknown_services: args.ignore_unknown_services.then_some(UnknownServices::Ignore),
            last_ack_msgq: args.last_ack_msgq.then_some(true),
            ..Default::default()
        },
        seed,
        limit: args.timeout.duration(),
        jobs: args.jobs.get(),
    };
    let progress = |case: &mut CaseReport| {
        let is_listed = known.contains(&case.rule.id);
        case.known_failure = is_listed && case.verdict == Verdict::Fail;
        show(case, is_listed);
    };
    let graded = tokio::select! {
        graded = launch.run((&*running.registries()[0].backend.engine).into(), cases, progress) => graded,
        () = interrupted => Err(anyhow!("interrupted")),
    };
    running.stop().await;
    graded
}

fn show(case: &CaseReport, is_listed: bool) {
    let rule = &case.rule;
    let remark = match (is_listed, case.known_failure) {
        (true, true) => " (known failure)",
        (true, false) => " (listed as a known failure, but it did not fail)",
        (false, _) => "",
    };
    say!("{:4}  {}{remark}", case.verdict.to_string().to_uppercase(), rule.id);
    if !case.known_failure {
        case.findings.iter().take(3).for_each(|finding| say!("        {}", printable(finding)));
    }
    if case.fails_run() {
        say!("        {} (The case: {}, {}.)", rule.fix, rule.level, rule.section);
    }
}
