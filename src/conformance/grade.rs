//! The verdict on one case, from what the server saw and what the client said it understood.

use serde_json::{Map, Value, json};

use super::{
    advice::Cause,
    case::Case,
    compare::{compare, text},
    exchange::Exchange,
    report::{CaseReport, Comparison, FieldReport, MessageReport},
};
use crate::{
    epp::client::{self, Polled},
    model::value::text::Excerpt,
};

pub type Answer = Map<String, Value>;

const KEYS: [&str; 11] = [
    "name",
    "state",
    "operation",
    "op",
    "date",
    "sv_trid",
    "who",
    "case_type",
    "case_id",
    "reason",
    "statuses",
];

const ACK: &str = "(RFC 5730 §2.9.2.3)";

/// A number is taken for the id that it spells.
pub fn id_of(answer: &Answer) -> Option<String> {
    answer.get("id").filter(|id| id.is_string() || id.is_number()).map(text)
}

/// `answers` is `None` if the client was not asked for any.
pub fn grade(
    case: &Case,
    expected: &[(i64, Polled)],
    exchanges: &[Exchange],
    answers: Option<&[Answer]>,
) -> CaseReport {
    let mut report = CaseReport::new(case, exchanges);
    // The session may have been open before the run began.
    if !exchanges.iter().any(|it| it.succeeded() || it.is_in_session()) {
        let refusal = exchanges.iter().rev().find_map(|exchange| exchange.answered.reason.as_ref());
        report.fail(
            Cause::NoLogin,
            match refusal {
                Some(why) => format!("the client never logged in: {why}"),
                None => "the client never logged in, or has sent nothing for this case".to_owned(),
            },
        );
    } else if let Some(tick) = case.tick {
        let ticks = |(at, exchange)| tick(exchange, &exchanges[..at]).then_some(exchange);
        let attempts: Vec<&Exchange> = exchanges.iter().enumerate().filter_map(ticks).collect();
        if !attempts.iter().any(|attempt| attempt.succeeded()) {
            let refusal = attempts.last().and_then(|attempt| attempt.answered.reason.as_ref());
            match refusal {
                Some(why) => report.fail(Cause::Refused, format!("the command was refused: {why}")),
                None => report.fail(Cause::NotDone, "the client did not do this"),
            }
        }
        report.transcript =
            attempts.into_iter().flat_map(|it| [it.asked.clone(), it.answered.clone()]).collect();
    } else {
        session(case, expected, exchanges, &mut report);
        acks(case, expected, exchanges, &mut report);
        match answers {
            Some(answers) => understanding(case, expected, exchanges, answers, &mut report),
            None => report.warn("not reported: no answers were posted, so only the server's view is graded"),
        }
    }
    report
}

fn session(case: &Case, expected: &[(i64, Polled)], exchanges: &[Exchange], report: &mut CaseReport) {
    for exchange in exchanges.iter().filter(|exchange| !exchange.was_struck()) {
        if let (Some(code @ 2000..=2003), Some(why)) = (exchange.answered.code, &exchange.answered.reason) {
            report.fail(
                Cause::InvalidFrame,
                format!("the client sent a frame that was answered {code}: {why}"),
            );
        }
    }
    if !exchanges.iter().any(|exchange| exchange.is("login")) {
        return;
    }
    let mut logins =
        exchanges.iter().filter(|exchange| exchange.is("login")).filter_map(|login| login.request.as_ref());
    let has_changes = expected.iter().any(|(_, message)| message.state.is_some());
    if has_changes
        && !logins.any(|login| client::services(login).iter().any(|service| service.key == "change-poll"))
    {
        report.warn(
            "the login did not choose changePoll, which a registry without RFC 9038 would then leave out",
        );
    }
    if case.fault.is_none() && !exchanges.iter().any(|exchange| exchange.is("logout")) {
        report.warn("the client did not log out");
    }
}

fn acks(case: &Case, expected: &[(i64, Polled)], exchanges: &[Exchange], report: &mut CaseReport) {
    let (mut served, mut acked): (Vec<&str>, Vec<String>) = Default::default();
    for exchange in exchanges {
        served.extend(exchange.served.as_ref().map(|message| message.id.as_str()));
        let Some(id) = exchange.acked() else { continue };
        let shown = Excerpt(&id).to_string();
        if !served.contains(&id.as_str()) {
            report.fail(
                Cause::WrongAck,
                format!("the client acked {shown}, which is not the id of a message that it was sent {ACK}"),
            );
        } else if acked.contains(&id) && case.fault.is_none() {
            // After a fault, a client cannot know whether its ack took effect, and may repeat it.
            report.fail(Cause::WrongAck, format!("the client acked message {shown} twice {ACK}"));
        }
        acked.extend(exchange.succeeded().then_some(id));
    }
    let left = expected.iter().filter(|(_, message)| !acked.contains(&message.id)).count();
    if left > 0 {
        let is_stuck = served.last().is_some_and(|last| !acked.iter().any(|id| id == last));
        report.fail(
            if is_stuck { Cause::Stopped } else { Cause::LeftEarly },
            format!(
                "the queue was not drained: {left} of {} messages were never acked {ACK}",
                expected.len()
            ),
        );
    }
}

fn understanding(
    case: &Case,
    expected: &[(i64, Polled)],
    exchanges: &[Exchange],
    answers: &[Answer],
    report: &mut CaseReport,
) {
    let mut order = Vec::new();
    for id in answers.iter().map(id_of) {
        match expected.iter().position(|(_, message)| Some(&message.id) == id.as_ref()) {
            None => report.fail(
                Cause::Misreported,
                format!(
                    "the client reported the id {}, which no message had",
                    Excerpt(id.as_deref().unwrap_or("(none)"))
                ),
            ),
            Some(at) if !order.contains(&at) => order.push(at),
            Some(_) if case.fault.is_some() => {}
            Some(_) => report.fail(
                Cause::Misreported,
                format!("the client reported message {} twice", id.unwrap_or_default()),
            ),
        }
    }
    if !order.is_sorted() {
        report.fail(Cause::Misreported, "the client reported the messages out of order");
    }
    let mut unreported = Vec::new();
    for (_, message) in expected {
        let said: Vec<&Answer> =
            answers.iter().filter(|answer| id_of(answer).as_ref() == Some(&message.id)).collect();
        if said.is_empty() {
            report.fail(Cause::Unreported, format!("message {} was not reported", message.id));
        }
        let values = json!(message);
        let mut sent = exchanges.iter().filter_map(|exchange| exchange.served.as_ref());
        let is_aside = sent.any(|sent| sent.id == message.id && sent.is_object_aside);
        let fields = KEYS.map(|key| {
            let compared = said.iter().map(|answer| {
                (compare(case, key, message, is_aside, answer.get(key)), answer.get(key).cloned())
            });
            let (comparison, reported) =
                compared.max_by_key(|(comparison, _)| *comparison).unwrap_or((Comparison::NotReported, None));
            FieldReport { key: key.to_owned(), expected: values[key].clone(), reported, comparison }
        });
        for (key, FieldReport { expected, reported, comparison, .. }) in
            KEYS.into_iter().zip(&fields).filter(|_| !said.is_empty())
        {
            match comparison {
                Comparison::Wrong => report.fail(
                    Cause::Misread(key),
                    format!(
                        "message {}: {key} is {expected}, but the client reported {}",
                        message.id,
                        Excerpt(&json!(reported).to_string())
                    ),
                ),
                Comparison::NotReported if case.focus.contains(&key) && !expected.is_null() => {
                    unreported.push(key.to_owned())
                }
                _ => {}
            }
        }
        report.messages.push(MessageReport { id: message.id.clone(), fields: fields.into() });
    }
    // A case about an absent part is about the client's saying so.
    let is_silent_on =
        |key: &&&str| !answers.is_empty() && answers.iter().all(|answer| !answer.contains_key(**key));
    unreported.extend(case.focus.iter().filter(is_silent_on).map(|key| (*key).to_owned()));
    unreported.sort();
    unreported.dedup();
    if !unreported.is_empty() {
        report.warn(format!("not reported: {}", unreported.join(", ")));
    }
}
