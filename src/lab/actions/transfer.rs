//! The transfer action, which is the operator's, or with `as`, a registrar's own command.

use schemars::JsonSchema;
use serde::Deserialize;
use serde_json::{Value, json};

use super::action::{OperatorAction, action as plain_action};
use crate::{
    lab::input::{Failure, Fields, Result, read},
    model::{
        actor::{Actor, OPERATOR},
        command::{Command, TransferCommand},
        object::transfer::TransferOp,
        value::{
            auth::{AuthInfo, Credential},
            key::{Key, Kind},
            text::ClientId,
            time::Period,
        },
    },
};

#[derive(Clone, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct Transfer {
    /// If left out: `request` when `to` is given or `as` is not the sponsor, and `approve` when not.
    op: Option<TransferOp>,
    /// The gaining registrar. With `approve`, the transfer is made at once.
    to: Option<ClientId>,
    /// What a domain's registration grows by: one year if left out, or 0. On an approval, it replaces what was requested.
    years: Option<TransferYears>,
    /// Runs it as this registrar's own command, with the same rules, charges and messages.
    #[serde(rename = "as")]
    _as: Option<ClientId>,
    /// What a request with `as` shows.
    auth_info: Option<AuthInfo>,
}

#[derive(Clone, Deserialize, JsonSchema)]
#[serde(try_from = "u32")]
#[schemars(inline)]
struct TransferYears(Option<Period>);

impl TryFrom<u32> for TransferYears {
    type Error = &'static str;

    fn try_from(years: u32) -> std::result::Result<Self, Self::Error> {
        (years > 0).then(|| Period::of_years(years)).transpose().map(Self).map_err(|_| "must be from 0 to 99")
    }
}

fn command(key: Key, Transfer { op, to, years, auth_info, .. }: Transfer) -> Option<Command> {
    let (keep_expiry, period) = (matches!(years, Some(TransferYears(None))), years.and_then(|years| years.0));
    let credential =
        auth_info.and_then(|it| Some(Credential { password: it.plain()?.to_owned(), roid: None }));
    Some(Command::Transfer(
        key,
        TransferCommand { op, to, period, keep_expiry, credential, ..Default::default() },
    ))
}

/// The registrar in `as`. A field that its command has no place for is refused.
fn acting(fields: &Fields) -> Result<Option<ClientId>> {
    #[derive(Deserialize)]
    struct Acting {
        #[serde(rename = "as")]
        id: Option<ClientId>,
    }
    let is_set = |name: &str| fields.get(name).is_some_and(|it| !it.is_null());
    let Some(id) = read::<Acting>(fields.clone())?.id else {
        return match is_set("auth_info") {
            true => Err(Failure::invalid("auth_info", "the operator needs none; name the registrar in `as`")),
            false => Ok(None),
        };
    };
    match ["who", "reason", "reason_lang", "case", "to"].into_iter().find(|name| is_set(name)) {
        Some(name) => Err(Failure::invalid(name, "a registrar's command has none; leave it out with `as`")),
        None if fields.get("years") == Some(&Value::from(0)) => {
            Err(Failure::invalid("years", "a registrar cannot ask for 0; leave it out with `as`"))
        }
        None => Ok(Some(id)),
    }
}

pub fn action(kind: Kind) -> OperatorAction {
    let words = ("transfer", "Request, approve, cancel or reject a transfer", OPERATOR, "Registry transfer");
    let of_operator = plain_action(kind, words, json!({"op": "request", "to": "ClientY"}), command);
    let read_as_operator = of_operator.reader;
    let reader = move |fields: Fields| {
        let acting = acting(&fields)?;
        let (operator, make) = read_as_operator(fields)?;
        let own = |id| Actor { states: operator.states, ..Actor::registrar(&id, operator.trid.clone()) };
        Ok((acting.map(own).unwrap_or(operator), make))
    };
    OperatorAction { reader: Box::new(reader), ..of_operator }
}
