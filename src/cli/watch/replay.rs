//! `epp-sandbox replay`

use std::{
    fs::File,
    io::{BufRead, BufReader, BufWriter, Seek, Write},
    path::PathBuf,
};

use anyhow::Result;
use serde_json::json;

use crate::{
    admin::client::escape,
    cli::{
        remote::{Remote, items, plain, queued},
        terminal::{Refused, printable},
    },
    files::log::{Deliveries, Log, Source, Tally},
};

/// Past this many, the messages are only counted.
const LISTED: usize = 1000;

#[derive(clap::Args)]
#[command(after_help = "Examples:
  epp-sandbox replay captured.xml
  epp-sandbox replay epp.log.gz --registrar ClientY --apply

Exit status: 0 messages were queued, 1 none was found.")]
pub struct Args {
    /// Logs or single frames: files, gzip files, folders, or - for standard input
    #[arg(required = true, value_name = "LOG")]
    paths: Vec<PathBuf>,
    /// Whose queue
    #[arg(long, default_value = "ClientX")]
    registrar: String,
    /// Also change the objects as the messages say
    #[arg(long)]
    apply: bool,
    #[command(flatten)]
    remote: Remote,
}

struct Spooled {
    /// A line for each message, with its place and its request.
    file: File,
    messages: usize,
    repeats: usize,
    tally: Tally,
}

fn spool(Args { paths, apply, .. }: &Args) -> Result<Spooled> {
    let (mut log, mut file) = (Log::new(Source::list(paths)?), BufWriter::new(tempfile::tempfile()?));
    let (mut deliveries, mut messages, mut repeats) = (Deliveries::default(), 0, 0);
    while let Some(exchange) = log.next_exchange()? {
        match exchange.message() {
            Some(message) if deliveries.is_first(message) => {
                messages += 1;
                let mut request = json!({"xml": message.xml});
                // A server of an earlier release does not know the field.
                if *apply {
                    request["apply"] = true.into();
                }
                writeln!(file, "{}", json!([message.place(), request]))?
            }
            Some(_) => repeats += 1,
            None => {}
        }
    }
    let mut file = file.into_inner()?;
    file.rewind()?;
    Ok(Spooled { file, messages, repeats, tally: log.tally })
}

/// The whole log is read before any message is queued.
pub fn run(args: &Args) -> Result<()> {
    let Spooled { file, messages: count, repeats, tally } = spool(args)?;
    // A log may have lost a frame and still be of use. A file of one frame is then of none.
    if let Some((_, why)) =
        tally.wholly_damaged.iter().find(|(source, _)| Deliveries::is_one_frame(&source.name))
    {
        return Err(Refused(why.clone()).into());
    }
    let (commands, others, damaged) = (tally.commands, tally.answers - count - repeats, tally.damaged);
    let passed_over = format!(
        "commands: {commands}, other answers: {others}, repeats: {repeats}, damaged frames: {damaged}"
    );
    tally.damage.iter().for_each(|why| eprintln!("warning: {}", printable(why)));
    if count == 0 {
        return Err(Refused(format!("no poll message was found; passed over {passed_over}")).into());
    }
    let (api, path) = (args.remote.client()?, format!("/registrars/{}/messages", escape(&args.registrar)));
    // A wrong registrar or registry is no fault of the log's first message.
    args.remote.answer_of(&api, |api| api.get(&format!("/registrars/{}", escape(&args.registrar))))?;
    let mut messages = Vec::new();
    for line in BufReader::new(file).lines() {
        let (place, request): (String, _) = serde_json::from_str(&line?)?;
        let receipt = args
            .remote
            .answer_of(&api, |api| api.post(&path, &request))
            .map_err(|it| it.context(place.clone()))?;
        items(&receipt["warnings"])
            .iter()
            .for_each(|why| eprintln!("warning: {}: {}", printable(&place), plain(why)));
        if args.remote.json || messages.len() < LISTED {
            messages.extend_from_slice(items(&receipt["messages"]));
        }
    }
    let counts =
        json!({"commands": commands, "other_answers": others, "repeats": repeats, "damaged": damaged});
    args.remote.show(&json!({"messages": messages, "passed_over": counts}), |answer| {
        queued(&answer["messages"]);
        say!("Queued: {count}. Passed over {passed_over}.");
    });
    Ok(())
}
