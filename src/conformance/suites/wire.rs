//! The same messages in each legal but awkward style.

use super::change_poll::urs_event;
use crate::{
    conformance::{
        case::{Case, Suite},
        script::Script,
    },
    model::{
        command::Command,
        value::{key::Kind, status::Lock},
        wire::Style::{self, *},
    },
};

const BY_NAMESPACE: &str = "Match elements by namespace and local name, never by prefix.";
const READ_ALL: &str = "Keep reading until all the octets of the header, and then of the frame, have come.";
const USE_A_PARSER: &str = "Take text from an XML parser, and join an element's text nodes.";
const ANY_FRACTION: &str = "Parse a dateTime with any number of fractional digits, or none.";

#[rustfmt::skip]
const CASES: &[(&str, &[Style], &str, &str, &str)] = &[
    ("plain", &[], "The conventional style, for comparison", "RFC 8590 §3.1.2", "Read a before and after pair, and a purge."),
    ("other-prefixes", &[OtherPrefixes], "Every namespace has an unusual prefix", "RFC 5730 §2, RFC 8590 §1.1", BY_NAMESPACE),
    ("default-namespaces", &[DefaultNamespaces], "No element has a prefix", "RFC 5730 §2, RFC 8590 §1.1", BY_NAMESPACE),
    ("root-namespaces", &[RootNamespaces], "Prefixes are declared on the root element", "RFC 5730 §2", BY_NAMESPACE),
    ("split-header", &[SplitHeader], "The length header comes in two TLS records", "RFC 5734 §4", READ_ALL),
    ("tiny-records", &[TinyRecords], "A frame comes in TLS records of 16 octets", "RFC 5734 §4", READ_ALL),
    ("large", &[Large], "Responses are 20 to 100 KB long", "RFC 5734 §4", READ_ALL),
    ("cdata", &[Cdata], "Text is in CDATA sections", "XML 1.0 §2.7", USE_A_PARSER),
    ("character-references", &[CharacterReferences], "Text is in character references", "XML 1.0 §4.1", USE_A_PARSER),
    ("comments", &[Comments], "Comments stand between elements", "XML 1.0 §2.5", "Skip the nodes that are not elements."),
    ("indented", &[Indented], "White space stands between elements", "XML 1.0 §2.10", "Skip the nodes that are not elements."),
    ("byte-order-mark", &[ByteOrderMark], "Frames start with a byte-order mark", "RFC 5730 §2", "Hand the frame's octets to the XML parser as they are."),
    ("word-booleans", &[WordBooleans], "Booleans are true and false", "RFC 5730 §2", "Accept 1, 0, true and false."),
    ("opaque-ids", &[OpaqueIds], "Message ids are not numbers", "RFC 5730 §2.6", "Keep a message's id as the text that it is."),
    ("msgq-everywhere", &[MsgqEverywhere], "Responses to other commands have msgQ", "RFC 5730 §2.6", "Only code 1301 carries a message."),
    ("no-fractions", &[NoFractions], "Times have no fraction of a second", "RFC 5731 §2.4", ANY_FRACTION),
    ("long-fractions", &[LongFractions], "Times have six digits of fraction", "RFC 5731 §2.4", ANY_FRACTION),
];

/// A pair and a purge.
fn messages(s: &mut Script, styles: &[Style]) {
    let (locked, object) = (s.object(Kind::Domain), s.object(Kind::Domain));
    if !s.has_change_polls {
        s.transfer_requests(2);
    }
    urs_event(s, Command::Lock(locked, Lock::Urs));
    if styles.contains(&WordBooleans) {
        // The purge then also sends panData, the one poll message that has a boolean.
        s.by(
            &s.registrar.clone(),
            Command::Delete { object: object.clone(), automatic: false, purge: false },
        );
    }
    s.event(Command::Delete { object, automatic: false, purge: true });
}

pub fn cases() -> Vec<Case> {
    let case = |&(name, styles, title, section, fix): &(&str, &'static [Style], &str, &str, &str)| {
        Case::new(Suite::Wire, name, title, section, fix)
            .given(&["name", "state", "operation", "date"], |s| messages(s, styles))
            .styled(styles)
    };
    CASES.iter().map(case).collect()
}
