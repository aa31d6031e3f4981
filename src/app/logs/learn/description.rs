//! An extension's fields, commands, answers and notices, from the samples of a survey.

use serde_json::{Value, json};

use super::{
    draft::Entry,
    privacy::Private,
    services::Prefixes,
    shape::{Shape, field_name},
    survey::{Sample, Survey, extensions_of, is_own, shows_auth_info},
    template::Templater,
};
use crate::{
    app::{
        config::Config,
        logs::{
            compare::poll,
            text::{descendants, domain_name, qualified, stem, without_version, words},
        },
    },
    epp::{observe::key_of, xml::Element},
    model::value::key::Key,
};

/// With fewer, it may be chance that none has an authInfo.
const ENOUGH_INFOS: usize = 5;

/// Entries that stand or fall together.
pub struct Proposal {
    pub entries: Vec<Entry>,
    /// It is tried if the id of a difference has this in it, and kept if that helps. With none, it is kept if it is valid.
    pub mends: Option<String>,
}

pub struct Describer<'a> {
    pub survey: &'a Survey,
    pub private: &'a Private,
    pub prefixes: &'a Prefixes,
    /// The preset so far.
    pub config: &'a Config,
}

fn without_nulls(mut entry: Value) -> Value {
    entry.as_object_mut().into_iter().for_each(|fields| fields.retain(|_, value| !value.is_null()));
    entry
}

/// What a transfer's extension sets in the domain itself, since the mapping's own transfer has no place for it.
fn own_part(kind: &str, element: &str) -> Option<&'static str> {
    match (kind, element) {
        ("domain", "registrant") => Some("registrant"),
        ("domain", "contact") => Some("contacts"),
        ("domain", "ns") => Some("ns"),
        _ => None,
    }
}

/// A name for an action or an entry.
fn slug(text: &str) -> String {
    let plain =
        text.split("{{").map(|part| part.split_once("}}").map_or(part, |(_, rest)| rest)).collect::<String>();
    let parts = plain
        .split(|c: char| !c.is_ascii_alphabetic())
        .filter(|it| it.len() > 2 && !["example", "com", "the"].contains(it));
    let mut slug = parts.take(4).collect::<Vec<_>>().join("-").to_lowercase();
    slug.truncate(30);
    Some(slug.trim_end_matches('-').to_owned()).filter(|it| !it.is_empty()).unwrap_or("notice".into())
}

impl Describer<'_> {
    pub fn proposals(&self) -> Vec<Proposal> {
        [self.sections(), self.notices(), self.commands(), self.responses()].into_iter().flatten().collect()
    }

    fn templater(&self, subject: Option<Key>) -> Templater<'_> {
        Templater { private: self.private, prefixes: self.prefixes, subject }
    }

    fn sections(&self) -> Vec<Proposal> {
        let (description, mut proposals) = (self.config.policy().description, Vec::new());
        for ((family, kind), places) in &self.survey.sections {
            let Some(prefix) = self.prefixes.get(family) else { continue };
            if kind.parse().is_ok_and(|kind| description.sections(kind).any(|(own, _)| **own == **prefix)) {
                continue;
            }
            let seen = |place: &str, count: usize| {
                let verb = if matches!(place, "add" | "rem") { "update" } else { place };
                format!(
                    "{count} of {} {verb}s",
                    self.survey.commands.get(&format!("{kind}:{verb}")).unwrap_or(&count)
                )
            };
            let (mut whole, mut entries, mut optional) = (Shape::default(), Vec::new(), Vec::new());
            // One field alone would bring an info's element, and with it the lack of all the others.
            let mut together = Vec::new();
            // An info has the fields in the order in which they are declared.
            places.get("info").into_iter().chain(places.values()).for_each(|it| whole.join(&it.shape));
            for (place, placed) in places {
                let evidence = format!("seen in {}", seen(place, placed.shape.seen));
                entries.push(Entry::new(&["extensions", prefix, kind, place], &*placed.path, evidence));
            }
            for ((name, field), part) in whole.fields().into_iter().zip(whole.parts.keys()) {
                let found =
                    || places.iter().filter_map(|(place, it)| Some((*place, it.shape.parts.get(part)?)));
                let counts: Vec<String> = found().map(|(place, shape)| seen(place, shape.seen)).collect();
                let key = ["extensions", prefix, kind, "fields", &field_name(part)];
                let evidence = format!("seen in {}", counts.join(", "));
                if let Some(own) =
                    own_part(kind, part).filter(|_| found().all(|(place, _)| place == "transfer"))
                {
                    entries.push(Entry::new(&key, json!({"is": own, "only": ["transfer"]}), evidence));
                    continue;
                }
                entries.push(Entry::new(&key, field, evidence));
                let further = |own: &str, value: Value, why: &str| Proposal {
                    entries: vec![Entry::new(&[&key[..], &[own]].concat(), value, why)],
                    mends: Some(stem(family) + ":"),
                };
                let why = format!("an info has {name} also where no command sent it");
                match found().find(|(place, _)| *place == "info") {
                    Some((_, shown)) => {
                        let ways = shown.unsent(&whole.parts[part], self.private);
                        if shown.seen == places["info"].shape.seen {
                            together.extend(
                                ways.last()
                                    .cloned()
                                    .into_iter()
                                    .flat_map(|(own, value)| further(own, value, &why).entries),
                            );
                        }
                        optional.extend(ways.into_iter().map(|(own, value)| further(own, value, &why)))
                    }
                    None => optional.push(further(
                        "only",
                        json!(["create", "update", "renew", "transfer"]),
                        "no info has it",
                    )),
                }
            }
            proposals.push(Proposal { entries, mends: None });
            proposals.extend(
                (together.len() > 1).then(|| Proposal { entries: together, mends: Some(stem(family) + ":") }),
            );
            proposals.extend(optional);
        }
        proposals
    }

    fn notices(&self) -> Vec<Proposal> {
        let (policy, offered, mut names) = (self.config.policy(), self.config.offered(), Vec::new());
        let (all, mut proposals) =
            (self.survey.messages.values().map(|it| it.count).sum::<usize>(), Vec::new());
        for Sample { step, count } in self.survey.messages.values() {
            let Some(root) = step.answer.as_ref().map(|it| &it.root) else { continue };
            let (parts, msg) =
                (poll::parts(root), root.find(&|it| it.name == "msgQ").and_then(|it| it.get("msg")));
            if !parts.is_empty() && poll::can_send(root, &policy, &offered) {
                continue;
            }
            let named = || {
                descendants(root)
                    .into_iter()
                    .flat_map(|it| words(&it.text))
                    .find_map(domain_name)
                    .map(Key::Domain)
            };
            let templater =
                self.templater(parts.iter().flat_map(|it| descendants(it)).find_map(key_of).or_else(named));
            let text = msg.map(|it| templater.text(&it.token())).filter(|it| !it.is_empty());
            let word =
                slug(&text.clone().or(parts.first().map(|it| it.name.to_string())).unwrap_or_default());
            let mut free =
                (1..).map(
                    |number| if number == 1 { format!("say-{word}") } else { format!("say-{word}-{number}") },
                );
            let name = free.find(|it| !names.contains(it)).unwrap_or_default();
            let is_in = |holder: Option<&Element>, part: &Element| {
                holder.is_some_and(|it| it.children.iter().any(|it| std::ptr::eq(it, part)))
            };
            let is_extension = |part: &Element| extensions_of(root).iter().any(|it| std::ptr::eq(it, part));
            let notice = json!({
                "on": format!("{}:{name}", templater.kind()),
                "msg": text.filter(|_| msg.is_some_and(|it| it.children.is_empty())),
                "msg_xml": templater.all(msg.into_iter().flat_map(|it| &it.children)),
                "res_data": templater.all(parts.iter().copied().filter(|it| !is_in(msg, it) && !is_extension(it))),
                "extension": templater.all(extensions_of(root)),
            });
            let action =
                json!({"on": templater.kind(), "summary": format!("Send the logged message {word}")});
            let seen = format!("seen in {count} of {all} poll messages");
            let entries = vec![
                Entry::new(&["actions", &name], action, &seen),
                Entry::new(&["notices", &name], without_nulls(notice), &seen),
            ];
            proposals.push(Proposal { entries, mends: None });
            names.push(name);
        }
        proposals
    }

    /// What a command does is not in the log, so each operation that could be meant is proposed.
    fn commands(&self) -> Vec<Proposal> {
        let mut proposals = Vec::new();
        for ((command, element), (Sample { step, count }, shape)) in &self.survey.own_commands {
            let Some((uri, path)) = element.split_once(' ') else { continue };
            let (Some(prefix), Some(answer)) = (self.prefixes.get(without_version(uri)), &step.answer) else {
                continue;
            };
            let (templater, mut fields) = (self.templater(step.key.clone()), shape.fields());
            fields.remove("clTRID");
            let data =
                answer.response().and_then(|it| it.get("resData")).into_iter().flat_map(|it| &it.children);
            let entry = json!({
                "command": command, "element": format!("{prefix}:{path}"), "fields": fields,
                "res_data": templater.all(data.filter(|it| is_own(it))),
                "pending": (step.code() == Some(1001)).then_some(true),
            });
            let id = slug(&format!("{prefix} {path}"));
            let (id, asked) = (format!("{id}-{}", slug(command)), self.survey.auth_info);
            if shows_auth_info(&answer.root) && asked.plain_infos >= ENOUGH_INFOS && asked.shown_unasked == 0
            {
                let mut entry = entry.clone();
                let added = extensions_of(&answer.root)
                    .iter()
                    .filter(|it| without_version(it.ns.uri()) == without_version(uri));
                (entry["run"], entry["extension"]) = ("issue-auth-info".into(), json!(templater.all(added)));
                let evidence = format!(
                    "only this command's answer has an authInfo, and none of {} plain infos",
                    asked.plain_infos
                );
                let entries = vec![
                    Entry::new(&["policy", "auth_info", "source"], "on-request", &evidence),
                    Entry::new(&["commands", &id], without_nulls(entry), &evidence),
                ];
                proposals.push(Proposal { entries, mends: None });
                continue;
            }
            let operations: &[&str] = match step.is_query() {
                true => &["", "issue-auth-info"],
                false => &["", "restore", "schedule-delete", "cancel-delete", "delete"],
            };
            for run in operations {
                let mut entry = entry.clone();
                entry["run"] = json!(Some(run).filter(|it| !it.is_empty()));
                let evidence = format!(
                    "seen in {count} commands; what it runs is a guess that fits the answers after it"
                );
                let entries = vec![Entry::new(&["commands", &id], without_nulls(entry), evidence)];
                proposals.push(Proposal {
                    entries,
                    mends: Some(if step.is_query() || run.is_empty() {
                        String::new()
                    } else {
                        "code/".into()
                    }),
                });
            }
        }
        proposals
    }

    fn responses(&self) -> Vec<Proposal> {
        let proposal = |((label, code, name), Sample { step, count }): (&(String, u16, String), &Sample)| {
            let elements =
                extensions_of(&step.answer.as_ref()?.root).iter().filter(|it| qualified(it) == *name);
            let entry = json!({
                "command": label, "code": Some(code).filter(|it| **it >= 2000),
                "extension": self.templater(step.key.clone()).all(elements),
            });
            let id = format!("{}-{}-{code}", slug(name), slug(label));
            let entry = Entry::new(
                &["responses", &id],
                without_nulls(entry),
                format!("seen in {count} answers with {code}"),
            );
            Some(Proposal { entries: vec![entry], mends: Some(name.clone()) })
        };
        self.survey.own_answers.iter().filter_map(proposal).collect()
    }
}
