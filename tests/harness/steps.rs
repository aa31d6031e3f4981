//! Random steps through review, tokens, launch, fees, locks and change requests, all on together.

use rand::{RngExt, rngs::Xoshiro256PlusPlus, seq::IndexedRandom};

use super::*;

pub const REGISTRARS: [&str; 2] = ["ClientX", "ClientY"];

/// A year costs 12.00 however it is bought. Each zone has one of the ways to register a name.
pub const ALL_TOGETHER: &str = "
    services = { fee = true, launch = true, allocation-token = true, low-balance-poll = true }
    zones.example.restore_report = 'optional'
    zones.test.review = ['create', 'update', 'renew']
    zones.com.phase = 'landrush'
    [policy]
    prices = { create = '12.00', renew = '12.00', transfer = '12.00', restore = '40.00' }
    transfer_lock = '0d'
    max_years = 99";

const DOMAINS: [&str; 3] = ["a.example", "a.test", "a.com"];
const HOST: &str = "ns1.far.net";
const CONTACT: &str = "one";

#[derive(Clone, Debug)]
pub enum Step {
    Command { registrar: usize, xml: String },
    Action(String, Value),
}

/// The entities of one kind in an export.
pub fn entities<'a>(export: &'a Value, kind: &'a str) -> impl Iterator<Item = &'a Value> {
    export["entities"].as_array().into_iter().flatten().filter_map(move |entity| entity.get(kind))
}

pub fn is_open(application: &Value) -> bool {
    !["allocated", "rejected"].contains(&&*text(&application["launch"]["status"]))
}

pub fn find_domain<'a>(export: &'a Value, name: &str) -> Option<&'a Value> {
    items(&export["domains"]).iter().find(|domain| domain["data"]["name"] == name)
}

impl Step {
    /// The export tells it which ids and dates a step can name, and who is likely to succeed.
    pub fn draw(rng: &mut Xoshiro256PlusPlus, export: &Value) -> Self {
        let name = *DOMAINS.choose(rng).unwrap();
        let sponsor = find_domain(export, name).map(|domain| usize::from(domain["sponsor"] == "ClientY"));
        let registrar = sponsor.filter(|_| rng.random_ratio(4, 5)).unwrap_or(rng.random_range(0..2));
        let command = |xml| Self::Command { registrar, xml };
        match rng.random_range(0..24) {
            0..8 => command(domain_command(rng, export, name)),
            8 | 9 => {
                let request = object_command("domain", "transfer:request", name, AUTH);
                Self::Command {
                    registrar: 1 - registrar,
                    xml: request + &extended(&token(rng, export, name)),
                }
            }
            10 | 11 => command(host_or_contact_command(rng)),
            12..15 => change_request_step(rng, export),
            15 | 16 => application_step(rng, export),
            17 => {
                let head = export["queues"][REGISTRARS[registrar]].as_object().unwrap().keys().next();
                command(format!("<poll op='ack' msgID='{}'/>", head.map_or("1", String::as_str)))
            }
            _ => operator_step(rng, name),
        }
    }

    /// Applications for one name, decisions on them, and the purge that frees the name again.
    pub fn draw_in_landrush(rng: &mut Xoshiro256PlusPlus, export: &Value) -> Self {
        match rng.random_range(0..8) {
            0..4 => Self::Command { registrar: 0, xml: create(rng, export, "a.com", "") },
            4 | 5 => application_step(rng, export),
            _ => Self::Action("/domains/a.com/delete".into(), json!({"purge": true})),
        }
    }

    /// The result code of a command, or the HTTP status of an action.
    pub fn take(&self, server: &Server, sessions: &mut [Session; 2]) -> u16 {
        let code = match self {
            Self::Command { registrar, xml } => sessions[*registrar].command(xml).code(),
            Self::Action(path, body) => server.call("POST", path, body.to_string()).0,
        };
        assert!(!(500..600).contains(&code) && ![2001, 2400].contains(&code), "{code} for {self:?}");
        code
    }
}

fn extended(extensions: &str) -> String {
    if extensions.is_empty() { String::new() } else { format!("<extension>{extensions}</extension>") }
}

/// Mostly, the token if the name needs it.
fn token(rng: &mut Xoshiro256PlusPlus, export: &Value, name: &str) -> String {
    let is_needed = entities(export, "allocation").any(|it| it["name"] == name && it["is_spent"] == false);
    match is_needed == rng.random_ratio(9, 10) {
        true => extension("allocationToken", "allocationToken", "abc123"),
        false => String::new(),
    }
}

fn create(rng: &mut Xoshiro256PlusPlus, export: &Value, name: &str, more: &str) -> String {
    let uses = [String::new(), ns(&[HOST]), format!("<registrant>{CONTACT}</registrant>")];
    let rest = years(rng.random_range(1..3)) + uses.choose(rng).unwrap() + AUTH;
    let launch = extension("launch", "create", "<phase>landrush</phase>");
    let extensions = token(rng, export, name) + if name.ends_with(".com") { &launch } else { "" } + more;
    object_command("domain", "create", name, &rest) + &extended(&extensions)
}

fn renew(export: &Value, name: &str) -> String {
    let expiry = find_domain(export, name).map_or("2030-01-01".into(), |it| text(&it["data"]["expires_at"]));
    object_command("domain", "renew", name, &format!("<curExpDate>{}</curExpDate>", &expiry[..10]))
}

fn domain_command(rng: &mut Xoshiro256PlusPlus, export: &Value, name: &str) -> String {
    let command = |verb, rest: &str| object_command("domain", verb, name, rest);
    let Some(domain) = find_domain(export, name) else { return create(rng, export, name, "") };
    if !domain["deletion"].is_null() {
        return command("update", "<chg/>")
            + &extended([restore_request(), restore_report()].choose(rng).unwrap());
    } else if domain["transfer"]["status"] == "pending" {
        return command(["transfer:approve", "transfer:reject"].choose(rng).unwrap(), "");
    }
    match rng.random_range(0..8) {
        0 => create(rng, export, name, ""),
        1 | 2 => renew(export, name),
        3 | 4 => command("delete", ""),
        5 => command("update", &[add, rem].choose(rng).unwrap()(&ns(&[HOST]))),
        _ => command("update", &chg(AUTH)),
    }
}

fn host_or_contact_command(rng: &mut Xoshiro256PlusPlus) -> String {
    match rng.random_range(0..6) {
        0 | 1 => object_command("host", "create", HOST, ""),
        2 | 3 => object_command(
            "contact",
            "create",
            CONTACT,
            &format!("{POSTAL}<email>a@example.com</email>{AUTH}"),
        ),
        4 => object_command("host", "delete", HOST, ""),
        _ => object_command("contact", "delete", CONTACT, ""),
    }
}

/// Each registrar has one change request, which is named after it.
fn change_request_step(rng: &mut Xoshiro256PlusPlus, export: &Value) -> Step {
    let registrar = rng.random_range(0..2);
    let (id, name) = (REGISTRARS[registrar], *DOMAINS.choose(rng).unwrap());
    let request = items(&export["change_requests"]).iter().find(|it| it["info"]["id"] == id);
    let command = |verb, rest| object_command("change", verb, id, rest);
    let has_actions = request.is_some_and(|it| !items(&it["commands"]).is_empty());
    let xml = match (request.and_then(|it| it["info"]["status"].as_str()), rng.random_range(0..6)) {
        (None, _) => {
            let categories = ["example", "test", "com"].map(|zone| format!("<category>{zone}</category>"));
            object_command("change", "create", id, &(categories.concat() + "<desc>Some steps</desc>"))
        }
        (Some("initial"), 0..3) if has_actions => command("update", "<submit/>"),
        (Some("initial"), 3) if has_actions => command("update", "<clear/>"),
        (Some("initial"), _) if find_domain(export, name).is_none() => create(rng, export, name, &link(id)),
        (Some("initial"), _) => renew(export, name) + &extended(&link(id)),
        (Some("submitted"), 0) => command("update", "<withdraw/>"),
        (Some("submitted"), 1) => return Step::Action(format!("/change-requests/{id}/reject"), json!({})),
        (Some("submitted"), _) => return Step::Action(format!("/change-requests/{id}/approve"), json!({})),
        _ => command("delete", ""),
    };
    Step::Command { registrar, xml }
}

fn application_step(rng: &mut Xoshiro256PlusPlus, export: &Value) -> Step {
    let open: Vec<&Value> = entities(export, "application").filter(|it| is_open(it)).collect();
    let Some(application) = open.choose(rng) else {
        return Step::Command { registrar: rng.random_range(0..2), xml: create(rng, export, "a.com", "") };
    };
    let id = text(&application["id"]);
    if let Some(status) = ["allocated", "allocated", "rejected"].get(rng.random_range(0..5)) {
        return Step::Action(format!("/applications/{id}/status"), json!({"status": status}));
    }
    let (verb, rest) =
        [("delete", String::new()), ("update", add(&ns(&[HOST])))].choose(rng).unwrap().clone();
    let launch =
        extension("launch", verb, &format!("<phase>landrush</phase><applicationID>{id}</applicationID>"));
    Step::Command {
        registrar: usize::from(application["domain"]["sponsor"] == "ClientY"),
        xml: object_command("domain", verb, "a.com", &rest) + &extended(&launch),
    }
}

fn operator_step(rng: &mut Xoshiro256PlusPlus, name: &str) -> Step {
    let on = |name: &str, action: &str, body| Step::Action(format!("/domains/{name}/{action}"), body);
    match rng.random_range(0..16) {
        0..3 => on("a.test", "approve", json!({})),
        3 => on("a.test", "reject", json!({})),
        4 => on(name, "urs-lock", json!({"case": {"type": "urs", "id": "urs1"}})),
        5..8 => on(name, "urs-rollback", json!({})),
        8 | 9 => on(name, "delete", json!({"purge": true})),
        10 | 11 => Step::Action("/tokens".into(), json!({"name": name, "token": "abc123"})),
        12 => Step::Action(format!("/hosts/{HOST}/delete"), json!({"purge": true})),
        _ => on(name, ["renew", "auto-renew", "delete", "restore"].choose(rng).unwrap(), json!({})),
    }
}
