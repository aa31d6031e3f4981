//! One pass over the whole log, which counts what it has and keeps a sample of each kind of thing.

use std::collections::BTreeSet;

use anyhow::Result;
use indexmap::IndexMap;

use super::{privacy::Private, shape::Shape};
use crate::{
    app::logs::{
        compare::{
            poll,
            step::{Step, data_of, object_of},
        },
        text::{descendants, qualified, with_dates, with_words, without_version},
    },
    epp::{
        observe::{key_of, kind_of},
        xml::{EPP_URI, Element},
    },
    files::log::Log,
    model::value::key::{Key, Kind},
};

/// Of each sort of thing that is kept.
const MAX_KINDS: usize = 200;
/// The elements that only lead to an extension's fields.
const WRAPPERS: &str =
    "ext extension create update infData info renew transfer request chg contact domain host";

pub struct Sample {
    pub step: Step,
    pub count: usize,
}

/// Where an extension's fields stand in one kind of frame.
pub struct Placed {
    pub path: String,
    pub shape: Shape,
}

/// Of the domain infos with no extension of the registry's own.
#[derive(Clone, Copy, Default)]
pub struct AuthInfoSeen {
    pub plain_infos: usize,
    pub shown_unasked: usize,
}

#[derive(Default)]
pub struct Survey {
    pub exchanges: usize,
    pub auth_info: AuthInfoSeen,
    /// The successful commands by their labels.
    pub commands: IndexMap<String, usize>,
    /// The last one, and how many there were.
    pub greeting: Option<(Element, usize)>,
    /// The URIs of logins that succeeded, and whether each was an `objURI`.
    pub named: IndexMap<String, (bool, usize)>,
    /// The namespaces of commands that succeeded, and of answers.
    pub used: IndexMap<String, usize>,
    pub zones: IndexMap<String, usize>,
    /// By an extension's URI without its version and the kind of object, and then by the section's key.
    pub sections: IndexMap<(String, String), IndexMap<&'static str, Placed>>,
    /// Elements of a registry's own that hold no fields, by where they stand and their path.
    pub own_commands: IndexMap<(String, String), (Sample, Shape)>,
    /// Answers with an element of the registry's own, by the command, the code and that element.
    pub own_answers: IndexMap<(String, u16, String), Sample>,
    pub messages: IndexMap<BTreeSet<String>, Sample>,
}

pub fn is_own(element: &Element) -> bool {
    element.ns.known().is_none() && ![EPP_URI, ""].contains(&element.ns.uri())
}

pub fn shows_auth_info(answer: &Element) -> bool {
    data_of(answer).is_some_and(|data| data.get("authInfo").is_some())
}

pub fn extensions_of(frame: &Element) -> &[Element] {
    let holder = frame.get("command").or(frame.get("response")).unwrap_or(frame);
    holder.get("extension").map_or(&[], |it| &it.children)
}

fn count<K: std::hash::Hash + Eq, V>(
    kinds: &mut IndexMap<K, V>,
    key: K,
    first: impl FnOnce() -> V,
) -> Option<&mut V> {
    (kinds.len() < MAX_KINDS * 10 || kinds.contains_key(&key)).then(|| kinds.entry(key).or_insert_with(first))
}

fn sample<K: std::hash::Hash + Eq>(kinds: &mut IndexMap<K, Sample>, key: K, step: &Step) {
    if kinds.len() < MAX_KINDS || kinds.contains_key(&key) {
        kinds.entry(key).or_insert_with(|| Sample { step: step.clone(), count: 0 }).count += 1;
    }
}

/// Goes down through the elements that only wrap others.
fn holder(mut element: &Element, mut path: String) -> (&Element, String) {
    while let [only] = &element.children[..]
        && WRAPPERS.split(' ').any(|it| it == only.name)
        && !only.children.is_empty()
    {
        (element, path) = (only, format!("{path}/{}", only.name));
    }
    (element, path)
}

impl Survey {
    pub fn of(mut log: Log) -> Result<(Self, Private)> {
        let (mut survey, mut private) = (Self::default(), Private::new());
        while let Some(step) = log.next_exchange()?.map(Step::from) {
            step.command.iter().chain(&step.answer).for_each(|frame| private.note(&frame.root));
            survey.add(&step);
        }
        Ok((survey, private))
    }

    fn add(&mut self, step: &Step) {
        self.exchanges += 1;
        let Some(answer) = step.answer.as_ref().map(|it| &it.root) else { return };
        if let Some(greeting) = answer.get("greeting") {
            self.greeting =
                Some((greeting.clone(), self.greeting.as_ref().map_or(0, |(_, count)| *count) + 1));
            return;
        }
        let command = step.command.as_ref().map(|it| &it.root).filter(|_| step.succeeded());
        // A refusal may quote what the registry does not have.
        let answered = if step.succeeded() { std::slice::from_ref(answer) } else { extensions_of(answer) };
        let elements: Vec<&Element> = command.into_iter().chain(answered).flat_map(descendants).collect();
        for uri in elements
            .iter()
            .map(|it| it.ns.uri())
            .filter(|it| ![EPP_URI, ""].contains(it))
            .collect::<BTreeSet<_>>()
        {
            count(&mut self.used, uri.to_owned(), || 0).into_iter().for_each(|it| *it += 1);
        }
        for uri in elements.iter().filter(|it| step.label == "login" && it.name.ends_with("URI")) {
            count(&mut self.named, uri.token(), || (uri.name == "objURI", 0))
                .into_iter()
                .for_each(|it| it.1 += 1);
        }
        let is_free = |it: &&&Element| {
            it.name != "cd"
                || it.children.iter().any(|it| matches!(it.attribute("avail").as_deref(), Some("1" | "true")))
        };
        let holders = elements.iter().filter(|it| it.name != "check").filter(is_free);
        let zones = holders.filter_map(|it| {
            if let Key::Domain(name) = key_of(it)? { Some(name.parent().to_string()) } else { None }
        });
        for zone in zones.chain(step.zone_by_refusal()).collect::<BTreeSet<_>>() {
            count(&mut self.zones, zone, || 0).into_iter().for_each(|it| *it += 1);
        }
        if step.is_message {
            return sample(&mut self.messages, message_kind(answer), step);
        } else if let Some(command) = command {
            count(&mut self.commands, step.label.clone(), || 0).into_iter().for_each(|it| *it += 1);
            self.add_command(step, command);
        }
        let asked: Vec<&str> = command
            .map_or(&[][..], extensions_of)
            .iter()
            .filter(|it| is_own(it))
            .map(|it| it.ns.uri())
            .collect();
        if step.label == "domain:info" && command.is_some() && asked.is_empty() {
            self.auth_info.plain_infos += 1;
            self.auth_info.shown_unasked += usize::from(shows_auth_info(answer));
        }
        // What comes with an authInfo that was asked for belongs to that command, and not to the object.
        let is_of_command = |it: &Element| shows_auth_info(answer) && asked.contains(&it.ns.uri());
        for element in extensions_of(answer).iter().filter(|it| is_own(it) && !is_of_command(it)) {
            match data_of(answer).filter(|it| it.name == "infData").and_then(kind_of) {
                Some(kind) => self.place(element, kind, "info", holder(element, element.name.to_string())),
                None => sample(
                    &mut self.own_answers,
                    (step.label.clone(), step.code().unwrap_or_default(), qualified(element)),
                    step,
                ),
            }
        }
    }

    fn add_command(&mut self, step: &Step, command: &Element) {
        let object = object_of(command);
        if let Some((object, verb)) =
            object.filter(|it| is_own(it)).zip(step.command.as_ref().and_then(|it| it.verb()))
        {
            return self.own_command(step, verb.name.to_string(), object);
        }
        for element in extensions_of(command).iter().filter(|it| is_own(it)) {
            let (inner, path) = holder(element, element.name.to_string());
            let place = ["create", "update", "renew", "transfer"].into_iter().find(|it| *it == step.verb());
            match (object.and_then(kind_of), place) {
                (Some(kind), Some("update"))
                    if inner.children.iter().any(|it| matches!(&*it.name, "add" | "rem" | "chg")) =>
                {
                    for (name, place) in [("add", "add"), ("rem", "rem"), ("chg", "update")] {
                        if let Some(part) = inner.get(name) {
                            self.place(element, kind, place, (part, format!("{path}/{name}")));
                        }
                    }
                }
                (Some(kind), Some(place)) if !inner.children.is_empty() => {
                    self.place(element, kind, place, (inner, path))
                }
                _ => self.own_command(
                    step,
                    if object.is_some() { &step.label } else { "extension" }.to_owned(),
                    element,
                ),
            }
        }
    }

    fn place(&mut self, root: &Element, kind: Kind, place: &'static str, (holder, path): (&Element, String)) {
        let key = (without_version(root.ns.uri()).to_owned(), kind.to_string());
        let placed = count(&mut self.sections, key, IndexMap::new).map(|places| {
            places.entry(place).or_insert_with(|| Placed { path: path.clone(), shape: Shape::default() })
        });
        if let Some(placed) = placed.filter(|it| it.path == path) {
            placed.shape.add(holder);
        }
    }

    /// An element with one child that has no text, beside any `clTRID`, goes by that child.
    fn own_command(&mut self, step: &Step, command: String, root: &Element) {
        let (mut element, mut path) = (root, format!("{} {}", root.ns.uri(), root.name));
        while let [only] = element.children.iter().filter(|it| it.name != "clTRID").collect::<Vec<_>>()[..]
            && only.token().is_empty()
        {
            (element, path) = (only, format!("{path}/{}", only.name));
        }
        let first = || (Sample { step: step.clone(), count: 0 }, Shape::default());
        if let Some((sample, shape)) = count(&mut self.own_commands, (command, path), first) {
            sample.count += 1;
            shape.add(element);
        }
    }
}

/// Its elements, with the words of those that say what happened. With none, the words of its text.
fn message_kind(message: &Element) -> BTreeSet<String> {
    let elements: Vec<&Element> = poll::parts(message).into_iter().flat_map(descendants).collect();
    let says_what = |it: &Element| {
        ["code", "action", "command", "context", "type", "operation", "trStatus"].contains(&&*it.name)
    };
    let told = |it: &&Element| {
        if says_what(it) { format!("{}={}", qualified(it), it.token()) } else { qualified(it) }
    };
    let text = message
        .find(&|it| it.name == "msgQ")
        .and_then(|it| it.get("msg"))
        .map(Element::token)
        .unwrap_or_default();
    let is_particular = |word: &str| word.contains(['.', '@']) || word.contains(|c: char| c.is_ascii_digit());
    let skeleton =
        with_words(&with_dates(&text, |_| String::new()), |word| is_particular(word).then(String::new));
    let own =
        elements.iter().filter(|it| it.ns.known().is_none() || it.name.ends_with("Data") || says_what(it));
    own.map(told).chain(elements.is_empty().then_some(skeleton)).collect()
}
