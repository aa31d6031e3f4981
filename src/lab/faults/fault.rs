//! One fault: what it does, and what it strikes.

use std::{fmt, num::NonZeroU32, sync::Arc, time::Duration};

use schemars::JsonSchema;
use serde::{Deserialize, Serialize, Serializer};

use crate::{
    epp,
    model::value::{
        moment::Moment,
        name::is_same_name,
        refusal::{Code, Refusal},
        text::{ClientId, FreeText, Invalid, checked_text},
        time::{Span, Time},
    },
};

pub const FAULT_NOTE: &str = "injected fault: ";
const MAX_DELAY: Duration = Duration::from_secs(600);

checked_text!(
    /// A command such as `login`, `poll:ack` or `domain:create`, or one half of such a name.
    CommandPattern,
    |text| {
        const OBJECTS: &str = "domain host contact change balance maint";
        const VERBS: &str = "check info create update delete renew transfer";
        let has = |words: &str, part: &str| words.split(' ').any(|word| word == part);
        let can_match = match text.split_once(':') {
            Some(("poll", op)) => has("req ack", op),
            Some((object, verb)) => has(OBJECTS, object) && has(VERBS, verb),
            None => ["hello login logout poll req ack", OBJECTS, VERBS].iter().any(|words| has(words, text)),
        };
        match can_match {
            true => Ok(text.to_owned()),
            false => Err(Invalid::new("must name a command, such as login, poll, poll:ack, create or domain:create")),
        }
    }
);

impl CommandPattern {
    pub fn names(&self, command: &str) -> bool {
        **self == *command || command.split(':').any(|part| part == &**self)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema, strum::Display)]
#[serde(rename_all = "kebab-case")]
#[strum(serialize_all = "kebab-case")]
pub enum FaultKind {
    /// The command runs, and its answer waits for `delay`.
    Delay,
    /// The connection closes, and the command does not run.
    DropBeforeCommit,
    /// The command runs, and the connection closes with no answer.
    DropAfterCommit,
    /// The command does not run, and is answered with `code`.
    Result,
    /// The command does not run, and is answered with the frame in `xml`, under its own `trID`.
    Response,
    /// The command runs, and the connection closes half way through its answer.
    Truncate,
    /// The session's login ends and its socket stays open. The command does not run, and gets 2002.
    Logout,
    /// A new connection is reset, before TLS.
    Refuse,
    /// A new connection is accepted, and is sent nothing.
    NoGreeting,
}

impl FaultKind {
    pub fn is_of_connection(self) -> bool {
        matches!(self, Self::Refuse | Self::NoGreeting)
    }
}

#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Fault {
    #[serde(rename = "type")]
    pub kind: FaultKind,
    /// Every registrar, if left out.
    pub registrar: Option<ClientId>,
    /// Every command, if left out.
    pub command: Option<CommandPattern>,
    /// Only commands about this name or id, and poll requests and acks of a message about it.
    pub object: Option<FreeText>,
    /// How many matching commands to let through first.
    #[serde(default)]
    pub skip: u32,
    /// How many matching commands it then strikes. If left out: one, or any number with `until` or `probability`.
    pub times: Option<NonZeroU32>,
    /// When it ends, on the sandbox clock: a time, or a length from now such as `in 2h`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub until: Option<Moment>,
    /// The chance, from 0 to 1, that it strikes a matching command.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub probability: Option<f64>,
    /// With the same seed, a `probability` strikes the same commands. It is made up, if left out.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub seed: Option<u64>,
    pub delay: Option<Span>,
    pub code: Option<Code>,
    /// The reason that a result or logout fault gives.
    pub reason: Option<FreeText>,
    /// The frame that a response fault sends. It must be well-formed, and is shown with its secrets masked.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub xml: Option<CapturedFrame>,
}

#[derive(Clone, Deserialize, JsonSchema)]
#[serde(try_from = "String")]
#[schemars(inline)]
pub struct CapturedFrame(pub Arc<str>);

impl TryFrom<String> for CapturedFrame {
    type Error = String;

    fn try_from(found: String) -> Result<Self, String> {
        epp::clean(&found).map(|xml| Self(xml.into()))
    }
}

impl fmt::Debug for CapturedFrame {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        epp::mask_frame(self.0.as_bytes()).fmt(f)
    }
}

impl Serialize for CapturedFrame {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(&epp::mask_frame(self.0.as_bytes()))
    }
}

impl Fault {
    /// Checks it, and fills in what was left to the server.
    pub(super) fn settled(mut self, now: Time) -> Result<Self, Refusal> {
        self.check(now)?;
        let is_open_ended = self.until.is_some() || self.probability.is_some();
        self.times = self.times.or((!is_open_ended).then_some(NonZeroU32::MIN));
        self.until = self.until.map(|until| Moment::At(until.resolve(now)));
        self.seed = self.seed.or(self.probability.map(|_| rand::random::<u32>().into()));
        Ok(self)
    }

    pub(super) fn is_over(&self, now: Time) -> bool {
        self.until.is_some_and(|until| until.resolve(now) <= now)
    }

    fn check(&self, now: Time) -> Result<(), Refusal> {
        let narrowing = [
            ("registrar", self.registrar.is_some()),
            ("command", self.command.is_some()),
            ("object", self.object.is_some()),
        ];
        let (field, why) = match (self.kind, self.delay, self.code) {
            _ if self.is_over(now) => ("until", "the end must be after the sandbox's time"),
            _ if self.probability.is_some_and(|it| !(0.0..=1.0).contains(&it)) => {
                ("probability", "a probability is from 0 to 1")
            }
            _ if self.seed.is_some() && self.probability.is_none() => {
                ("seed", "only a fault with a probability has a seed")
            }
            (kind, ..) if kind.is_of_connection() && narrowing.iter().any(|(_, is_set)| *is_set) => (
                narrowing.iter().find(|(_, is_set)| *is_set).map_or("", |(field, _)| field),
                "this fault strikes a new connection, which has no registrar, command or object yet",
            ),
            (FaultKind::Response, ..) if self.xml.is_none() => ("xml", "a response fault needs its frame"),
            (kind, ..) if kind != FaultKind::Response && self.xml.is_some() => {
                ("xml", "only a response fault has a frame")
            }
            (FaultKind::Delay, None, _) => ("delay", "a delay fault needs its length, such as 2s"),
            (FaultKind::Delay, Some(delay), None) if delay.duration() > MAX_DELAY => {
                ("delay", "a delay is at most 10 minutes")
            }
            (FaultKind::Result, _, None) => ("code", "a result fault needs its code, such as 2400"),
            (FaultKind::Result, None, Some(code)) if code.number() < 2000 => {
                ("code", "the code must be 2000 or more")
            }
            (kind, Some(_), _) if kind != FaultKind::Delay => ("delay", "only a delay fault has a delay"),
            (kind, _, Some(_)) if kind != FaultKind::Result => ("code", "only a result fault has a code"),
            (FaultKind::Result | FaultKind::Logout, ..) => return Ok(()),
            _ if self.reason.is_some() => ("reason", "only a result or logout fault has a reason"),
            _ => return Ok(()),
        };
        Err(Code::Policy.because(why).field(field))
    }

    /// For the transcript.
    pub fn note(&self) -> String {
        format!("{FAULT_NOTE}{}", self.kind)
    }

    /// What the command is answered in place of running, if anything.
    pub fn refusal(&self) -> Option<Refusal> {
        let (code, usual) = match self.kind {
            FaultKind::Logout => (Code::Use, "the session's login was ended by a fault; log in again"),
            _ => (self.code?, "a fault was injected through the admin API"),
        };
        Some(code.because(self.reason.as_deref().unwrap_or(usual)))
    }

    pub(super) fn matches(&self, registrar: Option<&ClientId>, command: &str, object: Option<&str>) -> bool {
        let is_about = |name: &FreeText| object.is_some_and(|object| is_same_name(object, name));
        // Before its login, a session has none to lose.
        let has_login = registrar.is_some() && !matches!(command, "login" | "hello");
        !self.kind.is_of_connection()
            && self.registrar.as_ref().is_none_or(|id| Some(id) == registrar)
            && self.command.as_ref().is_none_or(|pattern| pattern.names(command))
            && self.object.as_ref().is_none_or(is_about)
            && (self.kind != FaultKind::Logout || has_login)
    }
}
