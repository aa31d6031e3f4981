//! One exchange of the log, with what it tells of its object and its time.

use crate::{
    app::logs::text::{descendants, domain_name, qualified, words},
    epp::{
        observe::{key_of, time_of},
        xml::Element,
    },
    files::log::{Exchange, Frame},
    model::value::{key::Key, text::ClientId, time::Time},
};

#[derive(Clone)]
pub struct Step {
    pub command: Option<Frame>,
    pub answer: Option<Frame>,
    /// As a description names a command: `login`, `domain:create` or `domain:transfer-approve`.
    pub label: String,
    pub is_message: bool,
    /// What the command is about, as the log names it.
    pub key: Option<Key>,
    /// The registry's time, if the answer gives it.
    pub moment: Option<Time>,
    /// A time that had passed by then.
    pub not_before: Option<Time>,
    /// The logger's time, which may be in any time zone.
    pub stamp: Option<Time>,
}

/// The mapping's element in a command, such as `<domain:create>`.
pub fn object_of(command: &Element) -> Option<&Element> {
    command.get("command")?.children.first().filter(|verb| verb.name != "login")?.children.first()
}

/// The first element of a response's `resData`.
pub fn data_of(answer: &Element) -> Option<&Element> {
    answer.get("response")?.get("resData")?.children.first()
}

pub fn id_in(data: Option<&Element>, name: &str) -> Option<ClientId> {
    data?.get(name)?.token().parse().ok()
}

pub fn code_of(answer: &Element) -> Option<u16> {
    answer.get("response")?.get("result")?.attribute("code")?.parse().ok()
}

/// The object of a mapping's command, or the domain that a registry's own command names.
pub fn subject_of(command: &Element) -> Option<Key> {
    let named = || Some(Key::Domain(domain_name(&command.find(&|it| it.name == "name")?.token())?));
    object_of(command).and_then(key_of).or_else(named)
}

fn label(command: &Frame) -> String {
    let op = |verb: &Element| verb.attribute("op").unwrap_or_default();
    match (command.verb(), object_of(&command.root)) {
        (Some(verb), _) if verb.name == "poll" => format!("poll:{}", op(verb)),
        (Some(verb), Some(object)) if verb.name == "transfer" && op(verb) != "request" => {
            format!("{}-{}", qualified(object), op(verb))
        }
        (Some(_), Some(object)) => qualified(object),
        (Some(verb), None) => verb.name.to_string(),
        (None, _) => command
            .root
            .get("extension")
            .and_then(|it| it.children.first())
            .map_or("unknown".into(), qualified),
    }
}

impl From<Exchange> for Step {
    fn from(exchange: Exchange) -> Self {
        let is_message = exchange.message().is_some();
        let Exchange { command, answer } = exchange;
        let lone = if is_message { "poll:req" } else { "hello" };
        let label = command.as_ref().map_or(lone.into(), label);
        let root = answer.as_ref().map(|it| &it.root);
        let time = |parent: Option<&Element>, name| time_of(&parent?.get(name)?.token());
        let data = root.and_then(data_of).filter(|_| !is_message);
        let moment = match label.split_once(':').map_or("", |(_, verb)| verb) {
            "create" => time(data, "crDate"),
            "transfer" => time(data, "reDate"),
            "transfer-approve" | "transfer-reject" | "transfer-cancel" => {
                time(data.filter(|it| it.get("trStatus").is_some_and(|it| it.token() != "pending")), "acDate")
            }
            _ => time(root.and_then(|it| it.get("greeting")), "svDate"),
        };
        let is_past = |it: &&Element| {
            matches!(&*it.name, "crDate" | "upDate" | "trDate" | "qDate" | "reDate" | "paDate")
        };
        let past =
            root.into_iter().flat_map(descendants).filter(is_past).filter_map(|it| time_of(&it.token()));
        Self {
            key: command.as_ref().and_then(|it| subject_of(&it.root)),
            not_before: past.max(),
            stamp: command.iter().chain(&answer).find_map(Frame::stamp),
            command,
            answer,
            label,
            is_message,
            moment,
        }
    }
}

impl Step {
    pub fn verb(&self) -> &str {
        self.label.split_once(':').map_or(&self.label, |(_, verb)| verb)
    }

    pub fn code(&self) -> Option<u16> {
        self.answer.as_ref()?.code()
    }

    /// The zone of its domain, if the answer is a refusal that only a name that exists can get.
    pub fn zone_by_refusal(&self) -> Option<String> {
        let exists = matches!(self.code()?, 2105 | 2106 | 2202 | 2300..=2302 | 2304 | 2305);
        match self.key.as_ref()? {
            Key::Domain(name) if exists => Some(name.parent().to_string()),
            _ => None,
        }
    }

    pub fn succeeded(&self) -> bool {
        self.code().is_some_and(|code| code < 2000)
    }

    pub fn is_query(&self) -> bool {
        matches!(self.verb(), "check" | "info" | "transfer-query")
    }

    /// Whether it is a command that changed this object.
    pub fn changes(&self, key: &Key) -> bool {
        self.key.as_ref() == Some(key) && self.succeeded() && !self.is_query()
    }

    /// Whether it is a poll message that names this object anywhere.
    pub fn tells_of(&self, key: &Key) -> bool {
        let answer = self.answer.iter().filter(|_| self.is_message);
        answer.flat_map(|it| descendants(&it.root)).flat_map(|it| words(&it.text)).any(|word| {
            word.eq_ignore_ascii_case(key.name())
                || !word.is_ascii() && domain_name(word).as_deref() == Some(key.name())
        })
    }

    pub fn size(&self) -> usize {
        self.command.iter().chain(&self.answer).map(|frame| frame.xml.len()).sum()
    }
}
