//! The help of `domain`, `host` and `contact`: each action, with the flags that are its own.

use std::ffi::OsStr;

use clap::builder::{PossibleValue, StringValueParser, TypedValueParser};

use crate::{lab::actions::actions, model::value::key::Kind};

const READS_AND_CREATE: [(&str, &str); 4] =
    [("list", "List them"), ("show", "Show one"), ("history", "List its changes"), ("create", "Create one")];

fn verbs(kind: Kind) -> impl Iterator<Item = (String, String)> {
    let own = actions().into_iter().filter(move |action| action.kind == kind).map(|it| (it.name, it.summary));
    let offer = (kind == Kind::Domain)
        .then_some(("offer", "Make one that can be transferred in, and print its authInfo"));
    READS_AND_CREATE.into_iter().chain(offer).map(|(name, summary)| (name.into(), summary.into())).chain(own)
}

fn flags(kind: Kind, verb: &str) -> &'static str {
    match (kind, verb) {
        (_, "list" | "offer") | (Kind::Contact, "create") => "--registrar",
        (Kind::Domain | Kind::Contact, "show") => "--auth-info",
        (Kind::Domain, "create") => "--registrar --years --ns",
        (Kind::Host, "create") => "--registrar --address",
        (Kind::Domain, "update") => "--add-status --remove-status --add-ns --remove-ns",
        (_, "update") => "--add-status --remove-status",
        (_, "custom") => "--op, and the flags of update",
        (_, "delete" | "auto-delete") => "--purge",
        (_, "auto-purge") => "--force",
        (Kind::Domain, "transfer") => "--op --to --years --as --auth-info",
        (_, "transfer") => "--op --to --as --auth-info",
        (_, "renew") => "--years",
        (_, "sync") => "--month-day",
        (_, "restore") => "--op",
        (_, "urs-suspend") => "--ns",
        _ => "",
    }
}

fn examples(kind: Kind) -> &'static str {
    match kind {
        Kind::Domain => {
            "  epp-sandbox domain create new.example --registrar ClientX
  epp-sandbox domain show domain.example --auth-info
  epp-sandbox domain urs-lock domain.example --case urs123
  epp-sandbox domain update domain.example --add-status serverHold --reason 'Court order'
  epp-sandbox domain transfer --all-of ClientX --op approve --to ClientY"
        }
        Kind::Host => "  epp-sandbox host delete ns1.example.net --purge",
        Kind::Contact => "  epp-sandbox contact lock jd1234",
    }
}

pub fn help(kind: Kind) -> String {
    let entry = |(verb, summary): (String, String)| match flags(kind, &verb) {
        "" => format!("  {verb:13} {summary}\n"),
        flags => format!("  {verb:13} {summary}\n  {:13} {flags}\n", ""),
    };
    let common = "An action that changes something also takes --who, --reason, --case, --states and --data.";
    format!(
        "Actions:\n{}\n{common}\n\nExamples:\n{}",
        verbs(kind).map(entry).collect::<String>(),
        examples(kind)
    )
}

/// Offers the built-in verbs to a shell's completion, and takes any word, since a server may name more actions.
#[derive(Clone)]
pub struct Verbs;

impl TypedValueParser for Verbs {
    type Value = String;

    fn parse_ref(
        &self,
        command: &clap::Command,
        arg: Option<&clap::Arg>,
        value: &OsStr,
    ) -> Result<String, clap::Error> {
        StringValueParser::new().parse_ref(command, arg, value)
    }

    fn possible_values(&self) -> Option<Box<dyn Iterator<Item = PossibleValue> + '_>> {
        static VERBS: std::sync::LazyLock<Vec<(String, String)>> =
            std::sync::LazyLock::new(|| verbs(Kind::Domain).collect());
        Some(Box::new(VERBS.iter().map(|(verb, summary)| PossibleValue::new(&**verb).help(summary))))
    }
}
