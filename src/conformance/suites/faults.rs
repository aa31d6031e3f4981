//! Failures in the middle of a queue. What counts is that no message is lost.

use crate::{
    conformance::{
        case::{Case, Suite},
        script::{Script, valid},
    },
    lab::faults::{Fault, FaultKind::*},
    model::{
        command::Command,
        value::{key::Kind, refusal::Code, status::Lock, time::Span},
    },
};

const STORE_FIRST: &str = "Store a message before you ack it: an ack can take effect and its answer be lost.";
const TRY_AGAIN: &str = "Take nothing for done that was not answered with success; connect again and poll.";

fn messages(s: &mut Script) {
    let key = s.object(Kind::Domain);
    if !s.has_change_polls {
        s.transfer_requests(4);
    }
    s.event(Command::Lock(key.clone(), Lock::Registry));
    s.event(Command::Unlock(key, Lock::Registry));
}

pub fn cases() -> Vec<Case> {
    let fault = |kind, command: &str| {
        let skip = u32::from(command != "login");
        Fault {
            kind,
            registrar: None,
            command: Some(valid(command)),
            skip,
            times: None,
            until: None,
            probability: None,
            seed: None,
            delay: None,
            code: None,
            object: None,
            reason: None,
            xml: None,
        }
    };
    let result = |code, command| Fault { code: Some(code), ..fault(Result, command) };
    let slow = Fault { delay: Some(Span::seconds(3)), ..fault(Delay, "poll:ack") };
    [
        (
            "drop-before-ack",
            fault(DropBeforeCommit, "poll:ack"),
            "The connection closes before an ack takes effect",
            "RFC 5730 §2.9.2.3",
            TRY_AGAIN,
        ),
        (
            "drop-after-ack",
            fault(DropAfterCommit, "poll:ack"),
            "The connection closes after an ack has taken effect",
            "RFC 5730 §2.9.2.3",
            STORE_FIRST,
        ),
        (
            "truncated-message",
            fault(Truncate, "poll:req"),
            "The connection closes half way through a message",
            "RFC 5734 §4",
            TRY_AGAIN,
        ),
        ("slow-ack", slow, "An ack is answered after three seconds", "RFC 5734 §3", STORE_FIRST),
        ("poll-2400", result(Code::Failed, "poll:req"), "A poll request gets 2400", "RFC 5730 §3", TRY_AGAIN),
        ("ack-2400", result(Code::Failed, "poll:ack"), "An ack gets 2400", "RFC 5730 §3", TRY_AGAIN),
        (
            "poll-2500",
            result(Code::FailedClosing, "poll:req"),
            "A poll request gets 2500, and the connection closes",
            "RFC 5730 §3",
            TRY_AGAIN,
        ),
        (
            "login-2502",
            result(Code::SessionLimit, "login"),
            "A login gets 2502, and the connection closes",
            "RFC 5730 §3",
            TRY_AGAIN,
        ),
    ]
    .map(|(name, fault, title, section, fix)| Case {
        fault: Some(fault),
        ..Case::new(Suite::Faults, name, title, section, fix).given(&[], messages)
    })
    .into()
}
