//! Two answers, element by element. What must differ is passed over, but not its form.

use serde::Serialize;

use super::{
    ids::{Ids, names_a_registrar},
    step::code_of,
};
use crate::{
    app::logs::text::{descendants, domain_name, is_uuid, qualified, with_dates, with_words},
    epp::{observe::time_of, xml::Element},
    model::{policy::Policy, value::text::ClientId},
};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, strum::Display)]
#[serde(rename_all = "kebab-case")]
#[strum(serialize_all = "kebab-case")]
pub enum Aspect {
    Code,
    /// The log has it, and the preset's answer does not.
    Missing,
    Extra,
    Value,
    LetterCase,
    /// One has a U-label where the other has an A-label.
    NameForm,
    DateOffset,
    DateFraction,
    IdForm,
    /// The log has a kind of poll message that the preset never sends.
    UnknownMessage,
    /// The preset sends a poll message that the log's registry did not.
    ExtraMessage,
}

#[derive(Clone)]
pub struct Finding {
    pub aspect: Aspect,
    /// An element below its parent, such as `domain:infData/exDate`. Findings of one aspect and place are one kind.
    pub place: String,
    pub logged: String,
    pub preset: String,
}

impl Finding {
    pub fn new(
        aspect: Aspect,
        place: impl Into<String>,
        logged: impl Into<String>,
        preset: impl Into<String>,
    ) -> Self {
        Self { aspect, place: place.into(), logged: logged.into(), preset: preset.into() }
    }

    /// Whether it could be the object that differs, and not the way in which it is shown.
    pub fn is_of_state(&self) -> bool {
        let of_state = ["tatus", "/clID", "@avail", "rgp:infData", "/trDate", "/upDate", "/ns"];
        self.aspect == Aspect::Code || of_state.iter().any(|part| self.place.contains(part))
    }
}

pub struct Differ<'a> {
    pub ids: &'a mut Ids,
    pub policy: &'a Policy,
    /// Those whose own commands are in the log.
    pub clients: Vec<ClientId>,
    pub label: &'a str,
    /// The id in a contact's create.
    pub asked_id: Option<&'a str>,
    /// The object is older than the log, which need not show what uses it.
    pub may_be_linked: bool,
    pub found: Vec<Finding>,
}

/// A registrar's funds are not in its log.
fn is_of_funds(name: &str) -> bool {
    let name = name.to_lowercase();
    ["balance", "credit", "availableamount", "threshold"].iter().any(|part| name.contains(part))
}

/// What tells an element from its siblings of the same name, if a report should name it.
fn qualifier(element: &Element) -> Option<String> {
    match &*element.name {
        "objURI" | "extURI" | "lang" => Some(element.token()),
        "contact" | "postalInfo" => element.attribute("type"),
        _ => element.attribute("s"),
    }
}

fn first_text(element: &Element) -> String {
    let text = element.find(&|it| it.children.is_empty()).map(Element::token).unwrap_or_default();
    domain_name(&text).map_or_else(|| text.to_lowercase(), |name| name.to_string())
}

fn place(parent: &Element, child: &Element) -> String {
    let name = if child.ns == parent.ns { child.name.to_string() } else { qualified(child) };
    format!(
        "{}/{name}{}",
        qualified(parent),
        qualifier(child).map(|it| format!("[{it}]")).unwrap_or_default()
    )
}

fn shown(element: &Element) -> String {
    if descendants(element).iter().any(|it| it.is_secret()) { String::new() } else { element.token() }
}

/// Its offset, and whether it has a fraction of a second.
fn date_form(time: &str) -> (&str, bool) {
    let clock = time.get(19..).unwrap_or_default();
    (clock.trim_start_matches(|c: char| c == '.' || c.is_ascii_digit()), clock.starts_with('.'))
}

impl Differ<'_> {
    pub fn compare(mut self, logged: &Element, ours: &Element) -> Vec<Finding> {
        let told = |answer| code_of(answer).map_or("greeting".into(), |code| code.to_string());
        match (told(logged), told(ours)) {
            (logged, preset) if logged != preset => {
                let place = format!("{}/{logged}-{preset}", self.label);
                let reason = ours.find(&|it| it.name == "extValue").and_then(|it| it.get("reason"));
                let preset = reason.map_or(preset.clone(), |reason| format!("{preset} ({})", reason.token()));
                self.found.push(Finding::new(Aspect::Code, place, logged, preset));
            }
            (code, _) => self.children(logged, ours, &code),
        }
        self.found
    }

    fn is_compared(&self, parent: &Element, child: &Element) -> bool {
        match &*child.name {
            "trID" => parent.name != "response",
            // Any answer may mention the queue, whose length the log does not explain.
            "msgQ" => self.label.starts_with("poll:"),
            "status" => {
                !(self.may_be_linked && matches!(child.attribute("s").as_deref(), Some("linked" | "ok")))
            }
            "clTRID" => false,
            name => !(is_of_funds(name) && child.ns.known().is_some()),
        }
    }

    fn children(&mut self, logged: &Element, ours: &Element, code: &str) {
        let mut rest: Vec<&Element> = ours.children.iter().filter(|it| self.is_compared(ours, it)).collect();
        let is_kin = |one: &Element, other: &Element| {
            one.name == other.name && one.ns.uri() == other.ns.uri() && qualifier(one) == qualifier(other)
        };
        // The order of a list means nothing, so an element goes with its twin if it has one.
        let mut pairs = Vec::new();
        for child in logged.children.iter().filter(|it| self.is_compared(logged, it)) {
            let text = first_text(child);
            let twin = rest.iter().position(|it| is_kin(child, it) && first_text(it) == text);
            pairs.push((child, twin.map(|at| rest.remove(at))));
        }
        for (child, twin) in pairs {
            match twin.or_else(|| rest.iter().position(|it| is_kin(child, it)).map(|at| rest.remove(at))) {
                Some(twin) => self.element(logged, child, twin, code),
                None => self.unpaired(Aspect::Missing, logged, child),
            }
        }
        rest.into_iter().for_each(|child| self.unpaired(Aspect::Extra, ours, child));
    }

    fn unpaired(&mut self, aspect: Aspect, parent: &Element, child: &Element) {
        if matches!(&*child.name, "extension" | "svcExtension")
            && child.ns == parent.ns
            && !child.children.is_empty()
        {
            return child.children.iter().for_each(|inner| self.unpaired(aspect, child, inner));
        }
        let (logged, preset) = if aspect == Aspect::Missing {
            (shown(child), String::new())
        } else {
            (String::new(), shown(child))
        };
        self.found.push(Finding::new(aspect, place(parent, child), logged, preset));
    }

    fn element(&mut self, parent: &Element, logged: &Element, ours: &Element, code: &str) {
        let mut place = place(parent, logged);
        if logged.name == "extValue" && code.starts_with('2') {
            // Each registry words its reasons as it likes, and quotes more or less of the command.
            let quotes = |it: &Element| {
                it.get("value").is_some_and(|it| it.children.iter().any(|it| it.name != "undef"))
            };
            if quotes(ours) && !quotes(logged) {
                self.found.push(Finding::new(Aspect::Extra, "extValue/value", "", ""));
            }
            return;
        } else if parent.name == "result" && logged.name == "msg" {
            place += &format!("[{code}]");
        }
        self.attributes(&place, logged, ours);
        if let Some(aspect) = self.text(parent, logged, &ours.token()) {
            let place = if matches!(aspect, Aspect::DateOffset | Aspect::DateFraction) {
                "dates".into()
            } else {
                place
            };
            let (logged, ours) = (logged.token(), ours.token());
            if aspect == Aspect::DateOffset && date_form(&logged).1 != date_form(&ours).1 {
                self.found.push(Finding::new(Aspect::DateFraction, &*place, &*logged, &*ours));
            }
            self.found.push(Finding::new(aspect, place, logged, ours));
        }
        self.children(logged, ours, code);
    }

    fn attributes(&mut self, place: &str, logged: &Element, ours: &Element) {
        let mut names: Vec<&str> = logged.attrs.iter().chain(&ours.attrs).map(|(name, _)| &**name).collect();
        names.sort_unstable();
        names.dedup();
        for name in names.into_iter().filter(|name| !name.ends_with("schemaLocation") && *name != "roid") {
            let (theirs, own) = (logged.attribute(name), ours.attribute(name));
            let aspect = match (&theirs, &own) {
                (Some(one), Some(other)) if logged.name == "msgQ" => {
                    let form = |id: &str| (is_uuid(id), id.bytes().all(|it| it.is_ascii_digit()));
                    if name == "id" && form(one) != form(other) { Aspect::IdForm } else { continue }
                }
                (Some(one), Some(other)) if one == other || time_of(one).and(time_of(other)).is_some() => {
                    continue;
                }
                (Some(_), Some(_)) => Aspect::Value,
                (Some(_), None) => Aspect::Missing,
                (None, _) => Aspect::Extra,
            };
            let place = format!("{}/@{name}", place.split('[').next().unwrap_or(place));
            self.found.push(Finding::new(aspect, place, theirs.unwrap_or_default(), own.unwrap_or_default()));
        }
    }

    fn text(&mut self, parent: &Element, element: &Element, ours: &str) -> Option<Aspect> {
        let (logged, name) = (&*element.token(), &*element.name);
        let is_made_up = matches!(name, "roid" | "svTRID") || element.is_secret() || is_of_funds(name);
        if parent.name == "creData" && matches!(name, "id" | "applicationID") {
            self.ids.assign(logged, ours);
            let is_kept = |id| self.asked_id == Some(id);
            return (is_kept(logged) != is_kept(ours)).then_some(Aspect::IdForm);
        } else if logged == ours || is_made_up {
            return None;
        } else if names_a_registrar(element) {
            let is_alias =
                !self.clients.iter().any(|id| **id == *logged) && *self.policy.registry.id != *ours;
            return (!(is_alias && self.ids.pair_registrars(logged, ours))).then_some(Aspect::Value);
        } else if let (Some(time), Some(_)) = (time_of(logged), time_of(ours)) {
            let ((offset, has_fraction), own) = (date_form(logged), date_form(ours));
            // Ours may be in another season.
            let is_same_zone =
                offset == own.0 || own.0 != "Z" && date_form(&self.policy.dialect.time(time)).0 == offset;
            return (!is_same_zone)
                .then_some(Aspect::DateOffset)
                .or((has_fraction != own.1).then_some(Aspect::DateFraction));
        }
        let blurred = |text: &str| {
            let text = with_dates(text, |_| "DATE".into());
            // A message's text may count, or name an id of its own.
            with_words(&text, |word| {
                (is_uuid(word) || name == "msg" && word.parse::<f64>().is_ok()).then(|| "#".into())
            })
        };
        match (blurred(&self.ids.in_text(logged)), blurred(ours)) {
            (logged, ours) if logged == ours => None,
            (logged, ours) if logged.to_lowercase() == ours.to_lowercase() && name != "msg" => {
                Some(Aspect::LetterCase)
            }
            (logged, ours) if domain_name(&logged).is_some_and(|it| Some(it) == domain_name(&ours)) => {
                Some(Aspect::NameForm)
            }
            _ => Some(Aspect::Value),
        }
    }
}
