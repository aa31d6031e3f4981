//! The kinds of poll message, and which of them a preset can send.

use std::collections::BTreeSet;

use crate::{
    app::logs::text::{descendants, domain_name, qualified, words},
    epp::{
        Services,
        observe::{key_of, kind_of},
        xml::Element,
    },
    model::{description::rules::Notice, dialect::Occasion, policy::Policy},
};

/// The elements that carry a message's content: in `resData`, `extension`, `extValue` or its own `msg`.
pub fn parts(message: &Element) -> Vec<&Element> {
    let Some(response) = message.get("response") else { return Vec::new() };
    let aside = response.all("result").flat_map(|it| it.all("extValue")).filter_map(|it| it.get("value"));
    let own_text = response.get("msgQ").and_then(|it| it.get("msg"));
    let holders =
        response.get("resData").into_iter().chain(aside).chain(response.get("extension")).chain(own_text);
    holders.flat_map(|it| &it.children).collect()
}

/// Such as `domain:trnData`, `domain:infData+changePoll:changeData` or `text`.
pub fn kind(message: &Element) -> String {
    let parts = parts(message);
    let telling = parts.iter().enumerate().filter(|(at, it)| *at == 0 || it.name == "changeData");
    Some(telling.map(|(_, it)| qualified(it)).collect::<Vec<_>>().join("+"))
        .filter(|it| !it.is_empty())
        .unwrap_or("text".into())
}

/// What two messages have alike if they tell of the same event.
pub fn event(message: &Element) -> BTreeSet<String> {
    let all: Vec<&Element> = parts(message).into_iter().flat_map(descendants).collect();
    let told = |it: &&Element| match &*it.name {
        "trStatus" | "operation" => Some(it.token()),
        "changeData" => Some(it.attribute("state").unwrap_or("after".into())),
        _ => None,
    };
    let mut event: BTreeSet<String> = all.iter().filter_map(told).chain([kind(message)]).collect();
    match all.iter().find_map(|it| key_of(it)) {
        Some(key) => event.extend([key.to_string()]),
        None => {
            let named =
                descendants(message).into_iter().flat_map(|it| words(&it.text)).filter_map(domain_name);
            event.extend(named.map(|name| name.to_string()))
        }
    }
    event
}

/// Whether it is in a form that only one of a description's notices can give.
pub fn is_own_form(message: &Element) -> bool {
    parts(message).iter().any(|part| part.ns.known().is_none())
}

pub fn can_send(message: &Element, policy: &Policy, offered: &Services) -> bool {
    let parts = parts(message);
    let has = |name: &str| parts.iter().any(|it| it.name == name);
    let is_offered =
        |part: &&Element| offered.iter().any(|it| it.ns.uri() == part.ns.uri()) && part.ns.known().is_some();
    let (rules, texts) = (&policy.registry, &policy.dialect.messages);
    let is_built_in = match parts.first().filter(|it| kind_of(it).is_some()).map(|it| &*it.name) {
        _ if has("changeData") => rules.change_polls,
        Some("trnData") => rules.standard_messages,
        Some("panData") => rules.standard_messages || texts.keys().any(|it| *it > Occasion::AutoRenewed),
        Some("renData") => !rules.change_polls && texts.contains_key(&Occasion::AutoRenewed),
        Some(_) => parts.iter().any(|it| it.ns.prefix() == Some("launch")),
        None => true,
    };
    is_built_in && parts.iter().all(is_offered)
        || policy.description.notices.iter().any(|it| fits(it, &parts, policy))
}

/// Whether a notice's templates have every element of a message.
fn fits(notice: &Notice, parts: &[&Element], policy: &Policy) -> bool {
    let templates = [&notice.res_data, &notice.extension, &notice.msg_xml].into_iter().flatten();
    let source: String = templates.map(|it| &*it.source.text).collect();
    let mut waiting = parts.to_vec();
    while let Some(element) = waiting.pop() {
        let variable = if element.name == "trnData" { "trn_data" } else { "inf_data" };
        if matches!(&*element.name, "trnData" | "infData")
            && element.ns.known().is_some()
            && source.contains(variable)
        {
            continue;
        }
        let declared = policy.description.extension_at(element.ns.uri()).map(|(prefix, _)| &**prefix);
        let tag = declared
            .or(element.ns.prefix())
            .map_or(element.name.to_string(), |it| format!("{it}:{}", element.name));
        if !source.contains(&format!("<{tag}")) && !matches!(&*element.name, "clTRID") {
            return false;
        }
        waiting.extend(&element.children);
    }
    true
}
