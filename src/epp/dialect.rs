//! Respelling a response's tree as a registry's dialect has it.

use super::{
    ext::maintenance,
    xml::{Element, Ns},
};
use crate::{
    epp::mapping::common::{CONTACT, DOMAIN, HOST},
    model::{
        dialect::Dialect,
        value::{name::DomainName, status::Status},
    },
};

/// Adds and drops elements, and changes the values that styles then spell.
pub fn reshape_all(root: &mut Element, dialect: &Dialect) {
    let Dialect { unicode_names, always_updated, check_reason_lang, omit, hidden_statuses, .. } = dialect;
    if *unicode_names
        || *always_updated
        || *check_reason_lang
        || !omit.is_empty()
        || !hidden_statuses.is_empty()
        || dialect.expiry_day_end.is_some()
    {
        reshape(root, dialect);
    }
}

fn reshape(parent: &mut Element, dialect: &Dialect) {
    if is_refusal(parent) {
        return;
    }
    let is_mapping = [DOMAIN, HOST, CONTACT].contains(&parent.ns);
    if is_mapping && parent.name == "infData" {
        hide_statuses(parent, dialect);
        if dialect.always_updated {
            imply_update(parent);
        }
    }
    for (holder, name) in dialect.omit.iter().filter_map(|path| path.split_once('/')) {
        if holder.ends_with(&*parent.name) && holder == parent.ns.qualify(&parent.name) {
            match name.strip_prefix('@') {
                Some(attribute) => parent.attrs.retain(|(own, _)| own != attribute),
                None => parent.children.retain(|child| child.name != name),
            }
        }
    }
    for child in &mut parent.children {
        match &*child.name {
            _ if !is_mapping || !child.children.is_empty() => reshape(child, dialect),
            "name" | "host" | "hostObj" | "hostName"
                if dialect.unicode_names && child.text.contains("xn--") =>
            {
                if let Ok(name) = child.text.parse::<DomainName>() {
                    child.text = name.unicode().into();
                }
            }
            "exDate" if dialect.expiry_day_end.is_some() => {
                if let Ok(time) = child.text.parse() {
                    child.text = dialect.expiry(time).to_string().into();
                }
            }
            "reason" if dialect.check_reason_lang => child.attrs.push(("lang".into(), "en".into())),
            _ => {}
        }
    }
}

fn hide_statuses(info: &mut Element, dialect: &Dialect) {
    let Some(first) = info.children.iter().position(|child| child.name == "status") else { return };
    let status = |child: &Element| child.attribute("s").and_then(|it| it.parse::<Status>().ok());
    info.children.retain(|child| !status(child).is_some_and(|it| dialect.hidden_statuses.contains(&it)));
    if info.children.iter().filter_map(status).all(|it| it == Status::Linked) {
        info.children.insert(first, info.ns.element("status").attr("s", Status::Ok));
    }
}

fn imply_update(info: &mut Element) {
    let created = info.children.iter().position(|child| child.name == "crDate");
    if let Some(created) = created.filter(|_| info.get("upDate").is_none()) {
        let copy = |from, to| Some(info.ns.leaf(to, &info.get(from)?.text));
        let implied = [copy("crID", "upID"), copy("crDate", "upDate")];
        info.children.splice(created + 1..created + 1, implied.into_iter().flatten());
    }
}

/// A refusal quotes the client's own element, which must stay as it was sent.
fn is_refusal(element: &Element) -> bool {
    element.name == "result" && element.attrs.iter().any(|(_, code)| code.starts_with('2'))
}

/// Runs after the styles.
pub fn apply(parent: &mut Element, dialect: &Dialect) {
    let moves_times = dialect.time_zone.is_some() || dialect.whole_seconds;
    if !(moves_times || dialect.upper_case_names || dialect.lang_attributes) {
        return;
    }
    let is_refusal = is_refusal(parent);
    let holds_names = matches!(
        &*parent.name,
        "infData" | "renData" | "trnData" | "panData" | "pollData" | "ns" | "hostAttr"
    );
    for child in &mut parent.children {
        match &*child.name {
            // A signed mark would no longer match its signature, and RFC 9167 §3.2 wants UTC.
            _ if matches!(child.ns, Ns::Foreign(_)) || child.ns == maintenance::NS => {}
            "name" | "host" | "hostObj" | "hostName" if dialect.upper_case_names && holds_names => {
                child.text.make_ascii_uppercase()
            }
            "msg" | "status" if dialect.lang_attributes && child.attribute("lang").is_none() => {
                if parent.name == "result" || child.attribute("s").is_some() {
                    child.attrs.push(("lang".into(), "en".into()));
                }
            }
            name if moves_times && (name.ends_with("Date") || name == "date") => {
                if let Ok(time) = child.token().parse() {
                    child.text = dialect.time(time).into();
                }
            }
            "extValue" if is_refusal => {}
            _ => apply(child, dialect),
        }
    }
}
