//! Failures that the server causes on purpose, and the list of those still to come.

use std::{
    fmt,
    num::NonZeroU32,
    sync::{Arc, Mutex, MutexGuard, PoisonError},
    time::Duration,
};

use schemars::JsonSchema;
use serde::{Deserialize, Serialize, Serializer};

use crate::{
    epp,
    model::value::{
        refusal::{Code, Refusal},
        text::{ClientId, FreeText, Invalid, checked_text},
        time::Span,
    },
};

pub const FAULT_NOTE: &str = "injected fault: ";
const MAX_RULES: usize = 1000;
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
    /// How many matching commands it then strikes.
    #[serde(default = "once")]
    pub times: NonZeroU32,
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

fn once() -> NonZeroU32 {
    NonZeroU32::MIN
}

#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub struct ArmedFault {
    pub id: i64,
    pub fault: Fault,
}

impl Fault {
    fn check(&self) -> Result<(), Refusal> {
        let (field, why) = match (self.kind, self.delay, self.code) {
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

    fn matches(&self, registrar: Option<&ClientId>, command: &str, object: Option<&str>) -> bool {
        self.registrar.as_ref().is_none_or(|id| Some(id) == registrar)
 && self.command.as_ref().is_none_or(|pattern| pattern.names(command))
 && self.object.as_ref().is_none_or(|name| object.is_some_and(|object| object.eq_ignore_ascii_case(name)))
 // Before its login, a session has none to lose.
 && (self.kind != FaultKind::Logout || registrar.is_some() && !matches!(command, "login" | "hello"))
    }
}

#[derive(Default)]
pub struct Faults(Mutex<Armed>);

#[derive(Default)]
struct Armed {
    faults: Vec<ArmedFault>,
    last_id: i64,
}

impl Faults {
    fn armed(&self) -> MutexGuard<'_, Armed> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn arm(&self, fault: Fault) -> Result<ArmedFault, Refusal> {
        fault.check()?;
        let mut armed = self.armed();
        if armed.faults.len() >= MAX_RULES {
            return Err(Code::Policy.because(format!("{MAX_RULES} faults are waiting already")).conflict());
        }
        armed.last_id += 1;
        let fault = ArmedFault { id: armed.last_id, fault };
        armed.faults.push(fault.clone());
        Ok(fault)
    }

    pub fn list(&self) -> Vec<ArmedFault> {
        self.armed().faults.clone()
    }

    pub fn any_names_an_object(&self) -> bool {
        self.armed().faults.iter().any(|armed| armed.fault.object.is_some())
    }

    /// Gives the faults that were removed.
    pub fn disarm(&self, unwanted: impl Fn(&ArmedFault) -> bool) -> Vec<ArmedFault> {
        self.armed().faults.extract_if(.., |fault| unwanted(fault)).collect()
    }

    /// Removes one registrar's faults, or everyone's.
    pub fn disarm_for(&self, registrar: Option<&ClientId>) -> Vec<ArmedFault> {
        self.disarm(|armed| registrar.is_none() || armed.fault.registrar.as_ref() == registrar)
    }

    /// The oldest fault that this command meets, which is then used up by one.
    pub fn strike(&self, registrar: Option<&ClientId>, command: &str, object: Option<&str>) -> Option<Fault> {
        let faults = &mut self.armed().faults;
        let (at, armed) = faults.iter_mut().enumerate().find_map(|(at, armed)| {
            let fault = Some(&mut armed.fault).filter(|fault| fault.matches(registrar, command, object))?;
            let is_skipped = fault.skip > 0;
            fault.skip = fault.skip.saturating_sub(1);
            (!is_skipped).then_some((at, fault))
        })?;
        match NonZeroU32::new(armed.times.get() - 1) {
            Some(times) => {
                armed.times = times;
                Some(armed.clone())
            }
            None => Some(faults.remove(at).fault),
        }
    }
}
