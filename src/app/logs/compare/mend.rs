//! The keys of a preset that could mend a difference, the likeliest first.

use serde_json::{Value, json};

use super::{
    differ::{Aspect, Finding},
    step::{Step, data_of},
};
use crate::{
    app::logs::text::{descendants, domain_name},
    epp::{SERVICES, observe::time_of, xml::Element},
    model::{policy::Policy, value::time_zone::TimeZone},
};

/// The places whose offsets are tried, for dates that are not in UTC.
const PLACES: [&str; 14] = [
    "Europe/Amsterdam",
    "Europe/London",
    "Europe/Helsinki",
    "Europe/Moscow",
    "America/New_York",
    "America/Chicago",
    "America/Los_Angeles",
    "America/Sao_Paulo",
    "Africa/Johannesburg",
    "Asia/Kolkata",
    "Asia/Singapore",
    "Asia/Tokyo",
    "Australia/Sydney",
    "Pacific/Auckland",
];

#[derive(Clone, PartialEq)]
pub struct Mend {
    /// From the top of the file down.
    pub key: Vec<String>,
    /// `None` if the log does not say what it should be. A list is to be added to the key's own.
    pub value: Option<Value>,
}

fn to(key: &str, value: impl Into<Value>) -> Mend {
    Mend { value: Some(value.into()), ..at(key) }
}

fn at(key: &str) -> Mend {
    Mend { key: key.split('.').map(Into::into).collect(), value: None }
}

fn below(table: &str, key: &str, value: impl Into<Value>) -> Mend {
    let mut mend = to(table, value);
    mend.key.push(key.into());
    mend
}

pub fn mends(finding: &Finding, step: &Step, policy: &Policy) -> Vec<Mend> {
    let Finding { aspect, place, logged, .. } = finding;
    let (path, qualifier) =
        place.split_once('[').map_or((&**place, ""), |(path, rest)| (path, rest.trim_end_matches(']')));
    let (parent, name) = path.rsplit_once('/').unwrap_or(("", path));
    let is_there = *aspect == Aspect::Missing;
    if let Some(zone) = unserved_zone(step, policy).filter(|_| parent.starts_with("domain:cd")) {
        return vec![below("zones", &zone, json!({}))];
    }
    match (aspect, parent, name) {
        (Aspect::Code, ..) => of_code(finding, step, policy),
        (Aspect::UnknownMessage, ..) if place.contains("changeData") => {
            vec![to("registry.change_polls", true)]
        }
        (Aspect::UnknownMessage, ..) if place.ends_with(":trnData") => {
            vec![to("registry.standard_messages", true)]
        }
        (Aspect::UnknownMessage, ..) => vec![at("notices")],
        (Aspect::ExtraMessage, ..) if place.contains("changeData") => {
            vec![to("profile.states", "after"), to("registry.change_polls", false)]
        }
        (Aspect::ExtraMessage, ..) => {
            vec![to("policy.delete_completes", true), to("registry.standard_messages", false)]
        }
        (Aspect::DateFraction, ..) => vec![to("dialect.whole_seconds", !logged.contains('.'))],
        (Aspect::DateOffset, ..) => time_zones(logged),
        (Aspect::LetterCase, ..) => vec![to("dialect.upper_case_names", *logged == logged.to_uppercase())],
        (Aspect::NameForm, ..) => vec![to("dialect.unicode_names", !logged.is_ascii())],
        (Aspect::IdForm, "response/msgQ", _) => vec![to("dialect.uuid_message_ids", logged.len() == 36)],
        (Aspect::IdForm, "contact:creData", _) => vec![to("registry.contact_id", "c{{ number | pad(6) }}")],
        (_, _, "objURI" | "extURI") => match SERVICES.iter().find(|it| it.ns.uri() == qualifier) {
            Some(service) if service.key == "secure-auth-info" => {
                vec![to("registry.secure_auth_info", is_there)]
            }
            Some(service) => vec![below("services", &service.key, is_there)],
            None => vec![at("extensions")],
        },
        (_, "svcMenu", "lang") => vec![at("dialect.languages")],
        (_, "greeting", "svID") => vec![to("dialect.server_id", &**logged)],
        (Aspect::Value, "result", "msg") => result_texts(qualifier, logged, step),
        (_, "msgQ", "msg")
            if step
                .answer
                .iter()
                .flat_map(|it| descendants(&it.root))
                .any(|it| it.name == "reason" && it.token() == *logged) =>
        {
            vec![below("dialect.messages", "change", "{reason}")]
        }
        (_, "msgQ", "msg") => {
            occasion(step).map(|it| below("dialect.messages", it, &**logged)).into_iter().collect()
        }
        (_, "msgQ", "qDate") => vec![to("dialect.queue_dates", is_there)],
        (_, "response", "msgQ") => vec![to("profile.last_ack_msgq", is_there)],
        (_, "result", "extValue") => vec![to("dialect.explain_refusals", is_there)],
        (_, "extValue", "value") => vec![to("dialect.quote_refusals", false)],
        (_, _, "@lang") if parent.ends_with("/reason") => vec![to("dialect.check_reason_lang", is_there)],
        (_, _, "@lang") => vec![to("dialect.lang_attributes", is_there)],
        (Aspect::Value, ..) if logged == "true" || logged == "false" => {
            vec![to("profile.wire", json!(["word-booleans"]))]
        }
        (Aspect::Value, "domain:cd", "reason") => ["in_use", "deleted", "reserved", "invalid"]
            .map(|it| below("dialect.check_reasons", it, &**logged))
            .into(),
        (Aspect::Value, "domain:cd/name", "@avail") => vec![at("policy.reserved")],
        (Aspect::Value, "rgp:infData", "rgpStatus") => {
            vec![to("dialect.grace_end_dates", !logged.is_empty())]
        }
        (Aspect::Extra, "rgp:infData", _) | (Aspect::Extra, _, "rgp:infData") => {
            ["add", "renew", "transfer", "auto_renew"]
                .map(|it| to(&format!("policy.{it}_grace"), "0d"))
                .into()
        }
        (Aspect::Extra, _, "status") => {
            vec![to("dialect.hidden_statuses", json!([qualifier])), to("policy.client_statuses", false)]
        }
        (Aspect::Extra, "domain:infData", "contact") => vec![to("policy.dropped_roles", json!([qualifier]))],
        (Aspect::Missing, _, "upID" | "upDate") => vec![to("dialect.always_updated", true)],
        (Aspect::Extra, "resData", _) if name.ends_with(":panData") => {
            vec![to("registry.transfer_pan_data", false)]
        }
        (Aspect::Value, _, "acID") => vec![
            to("dialect.gaining_acts", true),
            to("dialect.server_acting_id", &**logged),
            to("dialect.pending_acting_id", &**logged),
        ],
        (Aspect::Value, _, "upID" | "crID") => vec![to("registry.id", &**logged)],
        (Aspect::Value, _, "trStatus") => vec![to("policy.immediate_transfer", logged != "pending")],
        (Aspect::Value, _, "currency") => vec![to("policy.currency", &**logged)],
        (_, _, "fee" | "amount") => prices(logged, step),
        (_, _, "authInfo") if parent == "domain:infData" => ["issued", "on-request", "ignored", "client"]
            .map(|it| to("policy.auth_info.source", it))
            .into_iter()
            .chain(omit(finding))
            .collect(),
        (Aspect::Extra, _, "exDate") if step.is_message => vec![to("dialect.polled_transfer_expiry", false)],
        (Aspect::Extra, _, "exDate") if parent == "domain:trnData" => {
            [to("policy.transfer_adds_year", false)].into_iter().chain(omit(finding)).collect()
        }
        (Aspect::Missing, "extension", _)
            if SERVICES.iter().all(|it| it.ns.prefix() != name.split(':').next()) =>
        {
            vec![at("extensions")]
        }
        _ => omit(finding).into_iter().collect(),
    }
}

/// The zone of a name that the log has as available, and that the preset does not serve.
fn unserved_zone(step: &Step, policy: &Policy) -> Option<String> {
    let available = descendants(&step.answer.as_ref()?.root).into_iter().filter(|it| {
        it.ns.prefix() == Some("domain") && matches!(it.attribute("avail").as_deref(), Some("1" | "true"))
    });
    let mut names = available.filter_map(|it| domain_name(&it.token()));
    names.find(|name| policy.zone_of_domain(name).is_none()).map(|name| name.parent().to_string())
}

fn omit(Finding { aspect, place, .. }: &Finding) -> Option<Mend> {
    let (parent, name) = place.split_once('/')?;
    (*aspect == Aspect::Extra && parent.contains(':') && !name.contains(['/', ':', '[']))
        .then(|| to("dialect.omit", json!([place])))
}

fn time_zones(logged: &str) -> Vec<Mend> {
    let fits = |place: &&str| {
        let (zone, time) = (place.parse::<TimeZone>().ok(), time_of(logged));
        zone.zip(time)
            .is_some_and(|(zone, time)| logged.ends_with(&time.written(zone.offset_at(time), true)[19..]))
    };
    let found: Vec<Mend> =
        PLACES.into_iter().filter(fits).map(|place| to("dialect.time_zone", place)).collect();
    if found.is_empty() || logged.ends_with('Z') { vec![at("dialect.time_zone")] } else { found }
}

fn result_texts(code: &str, logged: &str, step: &Step) -> Vec<Mend> {
    let command = step.label.split('-').next().unwrap_or_default();
    match (code, command) {
        ("1000", "login") => vec![to("dialect.login_text", logged)],
        ("1301", _) => vec![to("dialect.poll_text", logged)],
        _ => vec![
            below("dialect.result_texts", code, logged),
            below("dialect.result_texts", &format!("{command} {code}"), logged),
        ],
    }
}

/// The key of `dialect.messages` that a logged message falls under.
fn occasion(step: &Step) -> Option<&'static str> {
    let root = &step.answer.as_ref()?.root;
    let text = |name| root.find(&|it| it.name == name).map(Element::token);
    Some(match text("trStatus").as_deref() {
        Some("pending") => "transfer_requested",
        Some("clientApproved") => "transfer_approved",
        Some("clientRejected") => "transfer_rejected",
        Some("serverApproved") => "transfer_server_approved",
        Some(_) => "transfer_cancelled",
        None if text("changeData").is_some() => "change",
        None if text("panData").is_some() => "pending_action",
        None => data_of(root).filter(|it| it.ns.prefix() == Some("rgp-poll")).map(|_| "restore_requested")?,
    })
}

/// The amount may be for several years, so each whole part of it is tried.
fn prices(logged: &str, step: &Step) -> Vec<Mend> {
    let Ok(amount) = logged.parse::<f64>() else { return vec![at("policy.prices")] };
    let period = step.command.as_ref().and_then(|it| it.root.find(&|it| it.name == "period"));
    let years = period
        .filter(|it| it.attribute("unit").as_deref() == Some("y"))
        .and_then(|it| it.token().parse().ok());
    let price = format!("{:.2}", amount / years.unwrap_or(1.0_f64).max(1.0));
    let verbs = if step.verb() == "update" { "restore" } else { step.verb() };
    let all = ["create", "renew", "transfer", "restore"].into_iter();
    all.filter(|it| step.is_query() || *it == verbs).map(|it| below("policy.prices", it, &*price)).collect()
}

fn of_code(Finding { preset, .. }: &Finding, step: &Step, policy: &Policy) -> Vec<Mend> {
    let (logged, ours) =
        (step.code().unwrap_or_default(), preset.get(..4).and_then(|it| it.parse().ok()).unwrap_or(0));
    let sent: Vec<&Element> = step.command.iter().flat_map(|it| descendants(&it.root)).collect();
    let has = |name: &str| sent.iter().any(|it| it.name == name);
    let says = |words: &str| preset.contains(words);
    let zone = step
        .key
        .as_ref()
        .and_then(|key| domain_name(key.name()))
        .filter(|_| step.label.starts_with("domain:"));
    let zone = zone.filter(|name| policy.zone_of_domain(name).is_none()).map(|name| name.parent());
    let is_ours_refused = logged < 2000 && ours >= 2000;
    let lacked = SERVICES.iter().find(|service| {
        !policy.services.contains(&*service.key) && sent.iter().any(|it| it.ns.uri() == service.ns.uri())
    });
    if let (2000 | 2103 | 2307, Some(service)) = (ours, lacked) {
        return vec![below("services", &service.key, true)];
    }
    if let Some(zone) = zone.filter(|_| is_ours_refused || step.zone_by_refusal().is_some()) {
        return vec![below("zones", &zone, json!({}))];
    }
    let tried = match (step.verb(), logged, ours) {
        ("login", ..2000, _) => vec![at("registry.accepted_uris"), to("profile.unknown_services", "ignore")],
        ("transfer", 1000, 1001) | ("transfer", 1001, 1000) => {
            vec![to("policy.immediate_transfer", logged == 1000)]
        }
        ("delete", 1000, 1001) => vec![to("policy.delete_completes", true)],
        ("delete", 1001, 1000) => vec![to("policy.add_grace", "0d"), to("policy.delete_completes", false)],
        ("create" | "update" | "renew", 1001, 1000) => vec![to("policy.review", json!([step.verb()]))],
        ("transfer", ..2000, 2106 | 2304) => vec![to("policy.transfer_lock", "0d")],
        ("transfer", 2106 | 2304, ..2000) => vec![at("policy.transfer_lock")],
        ("renew", 2101, _) => vec![to("policy.renew_command", false)],
        ("info", 2201, ..2000) => vec![to("policy.public_info", false)],
        ("update", 2000.., ..2000) if has("status") => vec![to("policy.client_statuses", false)],
        ("delete", ..2000, 2305) => vec![to("policy.delete_with_hosts", true)],
        (_, ..2000, 2103 | 2307 | 2000) => vec![at("extensions")],
        _ if !is_ours_refused => vec![at(if ours < 2000 { "refusals" } else { "dialect.refusals" })],
        _ => Vec::new(),
    };
    let by_reason = [
        (
            says("host attributes") || says("host objects") || says("hostAttr") || says("hostObj"),
            to("policy.name_servers", if has("hostAttr") { "attributes" } else { "objects" }),
        ),
        (
            says("authInfo") && !has("authInfo") || says("authInfo") && step.verb() == "create",
            to("policy.auth_info.source", "ignored"),
        ),
        (says("authInfo"), to("policy.auth_info.refuse_weak", false)),
        (says("year") || says("period"), to("policy.whole_years", false)),
        (says("ASCII"), to("dialect.unicode_names", true)),
        (says("chg"), to("registry.bare_updates", true)),
        (
            says("report") || step.verb() != "create" && says("pendingDelete"),
            to("policy.restore_report", "optional"),
        ),
        (says("fee") || says("price"), at("policy.prices")),
        (matches!(ours, 2001..=2005), to("profile.input", "lenient")),
    ];
    tried
        .into_iter()
        .chain(by_reason.into_iter().filter(|(applies, _)| *applies && is_ours_refused).map(|(_, mend)| mend))
        .collect()
}

impl std::fmt::Display for Mend {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let is_bare = |key: &str| key.chars().all(|c| c.is_ascii_alphanumeric() || "-_".contains(c));
        let keys: Vec<String> = self
            .key
            .iter()
            .map(|key| if is_bare(key) { key.clone() } else { json!(key).to_string() })
            .collect();
        f.write_str(&keys.join("."))?;
        self.value.iter().try_for_each(|value| write!(f, " = {value}"))
    }
}
