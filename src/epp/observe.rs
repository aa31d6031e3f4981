//! Reading what another registry's response shows of an object. A part that cannot be read is passed over.

use std::str::FromStr;

use super::{
    described::read::shown_fields,
    ext::secdns,
    mapping::{common, contact, domain, host},
    xml::Element,
};
use crate::model::{
    description::declarations::Description,
    object::{
        observation::{Observation, Shown},
        transfer::Transfer,
    },
    value::{
        dnssec::Dnssec,
        grace::RgpStatus,
        key::{Key, Kind},
        name::DomainName,
        text::ClientId,
        time::Time,
    },
};

/// The kind of object whose mapping an element is in.
pub fn kind_of(element: &Element) -> Option<Kind> {
    element.ns.known()?.prefix.parse().ok()
}

/// The object that a mapping's element, such as `<domain:create>` or `<host:infData>`, is about.
pub fn key_of(element: &Element) -> Option<Key> {
    Key::forgiving(kind_of(element)?, &element.get("name").or(element.get("id"))?.token()).ok()
}

/// A time with no offset is read as UTC, and so is a date alone.
pub fn time_of(text: &str) -> Option<Time> {
    ["", "Z", "T00:00:00Z"].iter().find_map(|ending| format!("{text}{ending}").parse().ok())
}

fn value<T: FromStr>(parent: &Element, name: &str) -> Option<T> {
    parent.get(name)?.token().parse().ok()
}

fn word<T: serde::de::DeserializeOwned>(text: String) -> Option<T> {
    serde_json::from_value(text.into()).ok()
}

fn time(parent: &Element, name: &str) -> Option<Time> {
    time_of(&parent.get(name)?.token())
}

/// The data may be anywhere: in `resData`, in `extValue`, or inside a registry's own element.
pub fn observe(frame: &Element, description: &Description) -> Option<Observation> {
    let is_data = |it: &Element| it.name.ends_with("Data") && key_of(it).is_some();
    let data = frame.find(&|it| is_data(it) && it.name != "panData").or_else(|| frame.find(&is_data))?;
    let key = key_of(data)?;
    let mut shown = match &*data.name {
        "infData" => info(frame, data, &key, description),
        "trnData" => Shown { transfer: Some(transfer(data)?), ..Shown::default() },
        "creData" | "renData" => {
            Shown { created_at: time(data, "crDate"), expires_at: time(data, "exDate"), ..Shown::default() }
        }
        _ => return None,
    };
    if let Some(change) =
        frame.find(&|it| it.name == "changeData").and_then(|it| Some((it, it.get("operation")?)))
    {
        let (is_after, operation, op) = (
            change.0.attribute("state").as_deref() != Some("before"),
            change.1.token(),
            change.1.attribute("op"),
        );
        shown.is_gone = operation == "autoPurge" || op.as_deref() == Some("purge");
        shown.has_left = is_after && operation == "transfer" && op.is_none_or(|op| op == "approve");
        shown.dnssec.get_or_insert_default();
    }
    Some(Observation { key, shown })
}

/// The lists in an info's data, or in an update's `add` or `rem`.
pub fn listed(parent: &Element) -> Shown {
    let servers = parent.get("ns").into_iter().flat_map(|ns| &ns.children);
    Shown {
        statuses: common::statuses(parent).ok(),
        contacts: Some(parent.all("contact").filter_map(|it| domain::contact(it).ok()).collect()),
        ns: Some(servers.filter_map(|it| domain::name_server(it).ok()).collect()),
        addresses: Some(parent.all("addr").filter_map(|it| host::address(it).ok()).collect()),
        dnssec: secdns::shown(parent),
        ..Shown::default()
    }
}

fn info(frame: &Element, data: &Element, key: &Key, description: &Description) -> Shown {
    let of = |prefix| frame.find(&|it| it.name == "infData" && it.ns.prefix() == Some(prefix));
    // Another registrar's info, and some registries' change polls, show only a part.
    let is_whole = data.get("crDate").is_some();
    let whole = |is_there: bool| is_whole || is_there;
    let grace = |it: &Element| word::<RgpStatus>(it.attribute("s")?);
    let Shown { statuses, contacts, ns, addresses, .. } = listed(data);
    Shown {
        roid: value(data, "roid"),
        sponsor: value(data, "clID"),
        created_by: value(data, "crID"),
        created_at: time(data, "crDate"),
        updated: whole(data.get("upDate").is_some()).then(|| (value(data, "upID"), time(data, "upDate"))),
        transferred_at: is_whole.then(|| time(data, "trDate")),
        statuses: data.get("status").and(statuses),
        auth_info: data.get("authInfo").and_then(|it| common::auth_info(it).ok()?).map(Some),
        fields: shown_fields(frame, key.kind(), description),
        expires_at: time(data, "exDate"),
        rgp_statuses: Some(of("rgp").into_iter().flat_map(|it| &it.children).filter_map(grace).collect())
            .filter(|found: &Vec<_>| whole(!found.is_empty())),
        registrant: whole(data.get("registrant").is_some()).then(|| value(data, "registrant")),
        contacts: contacts.filter(|it| whole(!it.is_empty())),
        ns: ns.filter(|it| whole(!it.is_empty())),
        subordinate_hosts: data
            .all("host")
            .filter_map(|it| DomainName::forgiving(&it.token()).ok())
            .collect(),
        dnssec: of("secDNS").and_then(secdns::shown).or_else(|| is_whole.then(Dnssec::default)),
        addresses: addresses.filter(|_| is_whole),
        contact: match key {
            Key::Contact(id) => contact::data(id.clone(), data).ok(),
            _ => None,
        },
        ..Shown::default()
    }
}

fn transfer(data: &Element) -> Option<Transfer> {
    let requested_at = time(data, "reDate")?;
    let (gaining, acting): (ClientId, Option<ClientId>) = (value(data, "reID")?, value(data, "acID"));
    Some(Transfer {
        answer_at: None,
        status: word(data.get("trStatus")?.token())?,
        losing: acting.unwrap_or(gaining.clone()),
        gaining,
        requested_at,
        action_at: time(data, "acDate").unwrap_or(requested_at),
        months: 0,
        expires_at: time(data, "exDate"),
        command: None,
    })
}
