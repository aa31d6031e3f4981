//! What every action has: its common fields, its schema, and a reader of its body.

use std::sync::Arc;

use schemars::JsonSchema;
use serde::{Deserialize, de::DeserializeOwned};
use serde_json::{Value, json};

use crate::{
    lab::input::{Describe, Failure, Fields, Result, merged, read, whole},
    model::{
        actor::Actor,
        command::Command,
        poll::change::States,
        value::{
            case::Case,
            key::{Key, Kind},
            shape::nullable,
            text::{Language, Literal, Reason, Who},
        },
    },
};

/// The fields that every action takes.
#[derive(Deserialize, JsonSchema)]
pub struct Common {
    /// Who ran it, in 1 to 255 characters.
    who: Option<Who>,
    /// Why, in 1 to 32 characters. With `null`, the message has no reason.
    #[serde(default, deserialize_with = "nullable")]
    reason: Option<Option<Reason>>,
    reason_lang: Option<Language>,
    case: Option<Case>,
    /// Overrides the registrar's profile.
    states: Option<States>,
}

pub const COMMON_FIELDS: [&str; 5] = ["who", "reason", "reason_lang", "case", "states"];

/// Takes the common fields out of a body.
pub fn actor(fields: &mut Fields, who: &'static str, reason: Option<&'static str>) -> Result<Actor> {
    let common: Common =
        read(COMMON_FIELDS.into_iter().filter_map(|name| fields.shift_remove_entry(name)).collect())?;
    let reason = common.reason.unwrap_or(reason.map(Reason::literal));
    if reason.is_none() && common.reason_lang.is_some() {
        return Err(Failure::invalid("reason_lang", "there is no reason for it to be the language of"));
    }
    Ok(Actor {
        case: common.case,
        reason,
        reason_lang: common.reason_lang,
        states: common.states,
        ..Actor::operator(common.who.unwrap_or_else(|| Who::literal(who)))
    })
}

/// Makes the command for an object, or `None` if the object is of another kind.
pub type Maker = Arc<dyn Fn(Key) -> Option<Command> + Send + Sync>;

pub struct OperatorAction {
    pub kind: Kind,
    pub name: String,
    pub summary: String,
    pub schema: Describe,
    pub example: Value,
    pub reader: Box<Reader>,
}

type Reader = dyn Fn(Fields) -> Result<(Actor, Maker)> + Send + Sync;

impl OperatorAction {
    pub fn read(&self, fields: Fields) -> Result<(Actor, Maker)> {
        let (mut actor, make) = (self.reader)(fields)?;
        // A registrar's own command causes none of the notices of an operator's action.
        if actor.as_registrar().is_none() {
            actor.action.names.push(self.name.clone());
        }
        Ok((actor, make))
    }
}

/// Refuses the fields that an action's type lets through, and that it would have no use for.
fn check(kind: Kind, name: &str, fields: &Fields) -> Result<()> {
    let is_set =
        |name| fields.get(name).is_some_and(|it| ![json!(null), json!(false), json!([])].contains(it));
    // RFC 8590 §2.1 requires an `op` of a custom operation, and gives an update none.
    match (name, is_set("op")) {
        ("custom", false) => Err(Failure::invalid("op", "a custom operation needs a name")),
        ("update", true) => Err(Failure::invalid("op", "an update has no op; use the custom action")),
        ("delete" | "auto-delete", _) if is_set("statuses") && (kind != Kind::Domain || is_set("purge")) => {
            Err(Failure::invalid("statuses", "only a domain that is deleted without purge takes statuses"))
        }
        _ => Ok(()),
    }
}

/// An action's name, its summary, and its default `who` and `reason`.
pub type Words = (&'static str, &'static str, &'static str, &'static str);

pub fn action<Own>(
    kind: Kind,
    (name, summary, who, reason): Words,
    example: Value,
    make: fn(Key, Own) -> Option<Command>,
) -> OperatorAction
where
    Own: DeserializeOwned + JsonSchema + Clone + Send + Sync + 'static,
{
    let reader = move |mut fields| {
        let actor = actor(&mut fields, who, Some(reason))?;
        check(kind, name, &fields)?;
        read(fields).map(|own: Own| (actor, Arc::new(move |key| make(key, own.clone())) as Maker))
    };
    OperatorAction {
        kind,
        name: name.into(),
        summary: summary.into(),
        example,
        schema: merged(vec![whole::<Own>(), whole::<Common>()]),
        reader: Box::new(reader),
    }
}
