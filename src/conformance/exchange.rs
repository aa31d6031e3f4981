//! What the server saw: the transcript as commands with their answers.

use std::collections::HashMap;

use crate::{
    epp::{self, client::Polled, xml::Element},
    lab::{
        faults::FAULT_NOTE,
        transcript::{Entry, Sender},
    },
};

const DEPTH: usize = 64;

#[derive(Clone)]
pub struct Exchange {
    pub asked: Entry,
    pub answered: Entry,
    /// The client's frame, if it is XML.
    pub request: Option<Element>,
    /// The message that the answer carried, as it was sent.
    pub served: Option<Polled>,
}

impl Exchange {
    pub fn pair(entries: Vec<Entry>) -> Vec<Self> {
        let (mut waiting, mut exchanges) = (HashMap::new(), Vec::new());
        for entry in entries {
            if entry.from == Sender::Client {
                waiting.insert(entry.connection, entry);
                continue;
            }
            // A frame with a bad length header is answered without having been read.
            let unread = || Entry { from: Sender::Client, xml: String::new(), ..entry.clone() };
            let asked = waiting.remove(&entry.connection).unwrap_or_else(unread);
            let response = (entry.code == Some(1301))
                .then(|| epp::parse(entry.xml.trim_start_matches('\u{FEFF}'), DEPTH).ok())
                .flatten();
            let served = response.as_ref().and_then(Polled::read);
            exchanges.push(Self {
                request: epp::parse(&asked.xml, DEPTH).ok(),
                asked,
                answered: entry,
                served,
            });
        }
        exchanges
    }

    pub fn is(&self, command: &str) -> bool {
        self.asked.command.as_deref() == Some(command)
    }

    pub fn succeeded(&self) -> bool {
        self.answered.code.is_some_and(|code| code < 2000)
    }

    /// Outside a session, only a login is put down to a registrar.
    pub fn is_in_session(&self) -> bool {
        self.asked.command.is_some() && !self.is("login")
    }

    pub fn was_struck(&self) -> bool {
        self.answered.notes.iter().any(|note| note.starts_with(FAULT_NOTE))
    }

    /// The first element of the command with this name, such as `secDNS:add`.
    pub fn element(&self, name: &str) -> Option<&Element> {
        self.request.as_ref()?.find(&|element| element.ns.qualify(&element.name) == name)
    }

    pub fn acked(&self) -> Option<String> {
        self.element("poll").filter(|_| self.is("poll:ack"))?.attribute("msgID")
    }
}
