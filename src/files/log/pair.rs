//! Pairing each command with its answer, and counting what is passed over.

use std::{
    collections::VecDeque,
    fmt,
    io::{self, Read},
};

use schemars::JsonSchema;
use serde::Serialize;

use super::{frame::Frame, scan::Scanner, source::Source};
use crate::epp::xml::Element;

/// How many commands can wait for their answers, and how much XML they can have.
const WAITING: (usize, usize) = (500, 2 << 20);
const DAMAGE_NAMED: usize = 20;

/// It has a command, an answer, or both.
pub struct Exchange {
    pub command: Option<Frame>,
    pub answer: Option<Frame>,
}

impl Exchange {
    /// Its answer, if that delivers a poll message. The code cannot tell, since some registries use 1000.
    pub fn message(&self) -> Option<&Frame> {
        let answer = self.answer.as_ref()?;
        let (response, code) = (answer.response()?, answer.code().unwrap_or(1301));
        let queue = response.get("msgQ")?;
        let asks_for_one = self.command.as_ref().map(|it| it.verb().is_some_and(is_poll_request));
        let has_content =
            !queue.children.is_empty() || response.get("resData").or(response.get("extension")).is_some();
        let is_message = match asks_for_one {
            _ if code == 1301 => true,
            _ if code >= 1300 => false,
            Some(asks) => asks && has_content,
            // Any answer may mention the queue, but only a message has a date or a text there (RFC 5730 §2.6).
            None => !queue.children.is_empty(),
        };
        is_message.then_some(answer)
    }
}

fn is_poll_request(verb: &Element) -> bool {
    verb.name == "poll" && verb.attribute("op").as_deref() != Some("ack")
}

/// What has been read so far.
#[derive(Clone, Default, Serialize, JsonSchema)]
pub struct Tally {
    pub commands: usize,
    /// Responses and greetings.
    pub answers: usize,
    /// Frames that are cut short or cannot be read.
    pub damaged: usize,
    /// The first of those, each with its file and line.
    pub damage: Vec<String>,
    /// The files that have a damaged frame and no other.
    #[serde(skip)]
    pub wholly_damaged: Vec<(Source, String)>,
}

impl fmt::Display for Tally {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "commands: {}, answers: {}, damaged frames: {}", self.commands, self.answers, self.damaged)
    }
}

struct OpenFile {
    source: Source,
    scanner: Scanner<Box<dyn Read + Send>>,
    has_frames: bool,
    first_damage: Option<String>,
}

/// Gives the exchanges in the order of their answers. A command and its answer may be in different files.
pub struct Log {
    sources: VecDeque<Source>,
    file: Option<OpenFile>,
    waiting: VecDeque<(Frame, Option<String>)>,
    ready: VecDeque<Exchange>,
    pub tally: Tally,
}

impl Log {
    pub fn new(sources: Vec<Source>) -> Self {
        let (file, waiting, ready, tally) = Default::default();
        Self { sources: sources.into(), file, waiting, ready, tally }
    }

    pub fn next_exchange(&mut self) -> io::Result<Option<Exchange>> {
        while self.ready.is_empty() {
            match self.next_frame()? {
                Some(answer) if answer.is_answer() => self.answer(answer),
                Some(command) => self.ask(command),
                None if self.waiting.is_empty() => break,
                None => self.give_up(0),
            }
        }
        Ok(self.ready.pop_front())
    }

    fn next_frame(&mut self) -> io::Result<Option<Frame>> {
        let naming =
            |source: &Source, error| io::Error::other(format!("cannot read {}: {error}", source.name));
        loop {
            let Some(file) = &mut self.file else {
                let Some(source) = self.sources.pop_front() else { return Ok(None) };
                let scanner = Scanner::new(source.open().map_err(|error| naming(&source, error))?);
                self.file = Some(OpenFile { source, scanner, has_frames: false, first_damage: None });
                continue;
            };
            let Some(found) = file.scanner.next_frame().map_err(|error| naming(&file.source, error))? else {
                let damage = file.first_damage.take().filter(|_| !file.has_frames);
                self.tally.wholly_damaged.extend(damage.map(|why| (file.source.clone(), why)));
                self.file = None;
                continue;
            };
            match Frame::read(&file.source.name, &found) {
                Ok(frame) => {
                    file.has_frames = true;
                    return Ok(Some(frame));
                }
                Err(why) => {
                    file.first_damage.get_or_insert_with(|| why.clone());
                    self.tally.damaged += 1;
                    self.tally.damage.extend((self.tally.damaged <= DAMAGE_NAMED).then_some(why));
                    // The next answer must not be taken for this one.
                    if self.waiting.len() == 1 && memchr::memmem::find(&found.raw, b"response").is_some() {
                        self.give_up(0);
                    }
                }
            }
        }
    }

    fn ask(&mut self, command: Frame) {
        self.tally.commands += 1;
        let id = command.cl_trid();
        self.waiting.push_back((command, id));
        while self.waiting.len() > WAITING.0
            || self.waiting.len() > 1
                && self.waiting.iter().map(|(it, _)| it.xml.len()).sum::<usize>() > WAITING.1
        {
            self.give_up(0);
        }
    }

    fn give_up(&mut self, place: usize) {
        let unanswered =
            self.waiting.remove(place).map(|(command, _)| Exchange { command: Some(command), answer: None });
        self.ready.extend(unanswered);
    }

    fn answer(&mut self, answer: Frame) {
        self.tally.answers += 1;
        let id = answer.cl_trid();
        let first = |is_meant: &dyn Fn(&Option<String>) -> bool| {
            self.waiting.iter().position(|(command, own)| is_meant(own) && can_answer(&answer, command))
        };
        // A command with another id than the answer's is not its command.
        let found = first(&|own| *own == id).or_else(|| first(&|own| own.is_none() || id.is_none()));
        let command = found.and_then(|place| self.waiting.remove(place)).map(|(command, own)| {
            // Where only the order tells commands apart, an older one has lost its answer.
            for older in (0..found.unwrap_or(0)).rev() {
                if self.waiting[older].1 == own && answer.response().is_some() {
                    self.give_up(older);
                }
            }
            command
        });
        self.ready.push_back(Exchange { command, answer: Some(answer) });
    }
}

fn can_answer(answer: &Frame, command: &Frame) -> bool {
    let (verb, name) = (command.verb(), command.verb().map_or("", |verb| &verb.name));
    let Some(response) = answer.response() else { return name == "hello" };
    let data = response.get("resData").and_then(|data| data.children.first()).map(|data| &*data.name);
    match (answer.code().unwrap_or_default(), data) {
        (2000.., _) => true,
        (1300 | 1301, _) => name == "poll",
        (1500, _) => name == "logout",
        (_, Some(_)) if verb.is_none_or(is_poll_request) => true,
        (_, Some("chkData")) => name == "check",
        (_, Some("infData")) => name == "info",
        (_, Some("creData")) => name == "create",
        (_, Some("trnData")) => name == "transfer",
        _ => name != "hello",
    }
}
