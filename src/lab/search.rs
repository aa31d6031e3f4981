//! Finding frames in the transcript, and folding the exchanges that repeat.

use std::collections::HashMap;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{
    faults::CommandPattern,
    transcript::{Entry, Sender, Transcript},
};
use crate::model::value::{name::is_same_name, text::ClientId};

/// A command and its response are found together.
#[derive(Clone, Debug, Default, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Search {
    pub registrar: Option<ClientId>,
    pub command: Option<CommandPattern>,
    /// The result code.
    pub code: Option<u16>,
    /// A bare name or id.
    pub object: Option<String>,
    pub cl_trid: Option<String>,
    pub msg_id: Option<String>,
    /// Whether the result code is 2000 or more.
    pub refused: Option<bool>,
    /// Only entries with a greater id.
    pub cursor: i64,
}

/// A response with its command, standing for all those like it that came in a row.
#[derive(Serialize, JsonSchema)]
pub struct Folded {
    /// A greeting has none.
    pub command: Option<Entry>,
    /// The last of them.
    pub response: Entry,
    /// The id of the first response.
    pub first: i64,
    pub times: usize,
}

impl Search {
    fn matches(&self, entry: &Entry) -> bool {
        entry.id > self.cursor && self.describes(entry)
    }

    /// Whatever its id.
    pub(super) fn describes(&self, entry: &Entry) -> bool {
        fn agrees<T: PartialEq>(wanted: &Option<T>, found: &Option<T>) -> bool {
            wanted.is_none() || wanted == found
        }
        let is_named = |name: &String| entry.object.as_ref().is_some_and(|it| is_same_name(it, name));
        agrees(&self.registrar, &entry.registrar)
            && agrees(&self.code, &entry.outcome)
            && agrees(&self.cl_trid, &entry.cl_trid)
            && agrees(&self.msg_id, &entry.msg_id)
            && self.refused.is_none_or(|refused| refused == entry.is_refused())
            && self.object.as_ref().is_none_or(is_named)
            && self
                .command
                .as_ref()
                .is_none_or(|it| entry.command.as_ref().is_some_and(|command| it.names(command)))
    }

    /// The first `limit` entries, or with `latest`, the last.
    pub fn entries(&self, transcript: &Transcript, limit: usize, latest: bool) -> Vec<Entry> {
        transcript.scan(|entries| {
            let found = entries.filter(|entry| self.matches(entry));
            if !latest {
                return found.take(limit).map(Entry::masked).collect();
            }
            let mut last: Vec<Entry> = found.rev().take(limit).map(Entry::masked).collect();
            last.reverse();
            last
        })
    }

    /// As `response`, but a later call looks only at what has come since.
    pub(super) fn next_response(&mut self, transcript: &Transcript) -> Option<Entry> {
        let (last, found) = (transcript.last_id(), self.response(transcript));
        self.cursor = self.cursor.max(last);
        found
    }

    /// The latest response.
    pub fn response(&self, transcript: &Transcript) -> Option<Entry> {
        transcript.scan(|entries| {
            let mut newer = entries.rev().take_while(|entry| entry.id > self.cursor);
            newer.find(|entry| entry.from == Sender::Server && self.matches(entry)).map(Entry::masked)
        })
    }

    /// The last `limit` exchanges. The logins, idle polls and logouts of a loop fold across each other.
    pub fn exchanges(&self, transcript: &Transcript, limit: usize) -> Vec<Folded> {
        let is_idle = |it: &Entry| !it.is_refused() && it.object.is_none() && it.msg_id.is_none();
        fn gist(it: &Entry) -> impl PartialEq {
            (&it.registrar, &it.command, it.code, &it.object, &it.msg_id, &it.reason, &it.notes)
        }
        let is_same = |first: Option<&Entry>, again: Option<&Entry>| match (first, again) {
            (Some(first), Some(again)) => first.frame.repeats(&again.frame),
            // The transcript drops a command before its response.
            (first, _) => first.is_none(),
        };
        transcript.scan(|entries| {
            let (mut commands, mut lines) =
                (HashMap::new(), Vec::<(Option<&Entry>, &Entry, i64, usize)>::new());
            for entry in entries.filter(|entry| self.matches(entry)) {
                if entry.from == Sender::Client {
                    commands.insert(entry.id, entry);
                    continue;
                }
                let command = entry.answers.and_then(|id| commands.remove(&id));
                let idle = lines.iter().rev().take_while(|line| is_idle(entry) && is_idle(line.1)).count();
                match lines
                    .iter_mut()
                    .rev()
                    .take(idle.max(1))
                    .find(|line| gist(line.1) == gist(entry) && is_same(line.0, command))
                {
                    Some(line) => *line = (command, entry, line.2, line.3 + 1),
                    None => lines.push((command, entry, entry.id, 1)),
                }
            }
            let shown = lines.split_off(lines.len().saturating_sub(limit));
            let own = |(command, response, first, times): (Option<&Entry>, &Entry, _, _)| Folded {
                command: command.map(Entry::masked),
                response: response.masked(),
                first,
                times,
            };
            shown.into_iter().map(own).collect()
        })
    }
}
