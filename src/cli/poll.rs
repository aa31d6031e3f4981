//! `epp-sandbox poll`

use std::io::Write;

use anyhow::{Context, Result};

use super::{
    epp::{EppClient, LoginFlags, parse, require_success},
    terminal::printable,
};
use crate::{
    epp::{
        self,
        client::{self, Polled},
        xml,
    },
    model::wire::{Style, Styles},
};

#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  epp-sandbox poll --registrar ClientX\n  epp-sandbox poll --registrar ClientY --xml"
)]
pub struct Args {
    /// Print each response's XML
    #[arg(long)]
    xml: bool,
    /// Print one JSON line for each message
    #[arg(long, conflicts_with = "xml")]
    json: bool,
    #[command(flatten)]
    login: LoginFlags,
}

pub fn run(args: &Args) -> Result<()> {
    let mut connection = args.login.connect()?;
    args.login.log_in(&mut connection)?;
    let mut count = 0;
    loop {
        let Some((message, xml)) = next_message(&mut connection, args.xml)? else { break };
        let shown = match (args.xml, args.json) {
            (true, _) => xml,
            (_, true) => serde_json::to_string(&message)?,
            _ => readable(&message),
        };
        // A message that could not be shown is not acked.
        writeln!(std::io::stdout(), "{shown}").context("cannot print the message")?;
        connection.succeed(&client::ack(&message.id))?;
        count += 1;
    }
    connection.succeed(&client::logout())?;
    if !args.xml && !args.json {
        say!(
            "{count} {} for {}; the queue is empty.",
            if count == 1 { "message" } else { "messages" },
            args.login.registrar
        );
    }
    Ok(())
}

/// With its frame, indented. A replayed message may be unreadable but for its id, which is enough to get past it.
fn next_message(connection: &mut EppClient, prints_xml: bool) -> Result<Option<(Polled, String)>> {
    let frame = connection.exchange(xml::write(&client::poll(), &Styles::default()).as_bytes())?;
    let text = xml::decode_text(&frame).map_err(anyhow::Error::msg)?;
    let response = epp::clean(&text).ok().and_then(|xml| epp::parse_loosely(&xml).ok());
    let indented = |response: &_| xml::write(response, &Styles::of(&[Style::Indented]));
    if let Some(response) = &response
        && let Err(refusal) = require_success(response)
    {
        if prints_xml {
            say!("{}", indented(response));
        }
        return Err(refusal);
    }
    let read = response.and_then(|it| Some((Polled::read(&it)?, indented(&it))));
    let unread = |id| {
        (
            Polled { id, text: Some("(This message cannot be read.)".into()), ..Polled::default() },
            text.to_string(),
        )
    };
    if read.is_none() && epp::message_id(&text).is_none() {
        parse(&frame)?;
    }
    Ok(read.or_else(|| epp::message_id(&text).map(unread)))
}

fn readable(message: &Polled) -> String {
    let joined = |parts: &[&Option<String>]| {
        parts.iter().filter_map(|part| part.as_deref()).collect::<Vec<_>>().join(" ")
    };
    let headline = match &message.state {
        Some(state) => {
            format!("{state} {} of {}", joined(&[&message.operation, &message.op]), joined(&[&message.name]))
        }
        None => joined(&[&message.text]),
    };
    let details = [
        ("statuses", message.statuses.as_deref().unwrap_or_default().join(", ")),
        ("who", joined(&[&message.who])),
        ("reason", joined(&[&message.reason])),
        ("case", joined(&[&message.case_type, &message.case_id])),
        ("date", joined(&[&message.date])),
    ];
    let lines = details
        .iter()
        .filter(|(_, text)| !text.is_empty())
        .map(|(label, text)| format!("  {label:9} {}\n", printable(text)));
    lines.fold(printable(&format!("Message {}: {headline}", message.id)) + "\n", |text, line| text + &line)
}
