//! What many elements of one name have been seen to hold, and the fields that would take them.

use indexmap::IndexMap;
use serde_json::{Map, Value, json};

use super::privacy::{Private, is_personal};
use crate::epp::{observe::time_of, xml::Element};

/// Bounds on what a log can make us keep.
const MAX_PARTS: usize = 100;
const MAX_VALUES: usize = 8;
const MAX_DEPTH: usize = 6;

/// What a time in an info could be, and when it is there.
const TIMES: [(&str, &str); 3] =
    [("rgp_ends | items | map('last') | min", " if rgp_ends"), ("expires_at", ""), ("created_at", "")];
/// What a small number could be: the years that a domain can still be renewed for.
const YEARS_LEFT: &str = "years_between(expires_at, now | plus('10y'))";

#[derive(Clone, Default)]
pub struct Shape {
    /// How many of its parents had it.
    pub seen: usize,
    is_repeated: bool,
    is_personal: bool,
    is_nillable: bool,
    /// It has elements of another namespace, or is nested too deeply for fields.
    is_opaque: bool,
    /// The first few texts, with their counts.
    values: IndexMap<String, usize>,
    /// Its children by their names, and its attributes as `@name`.
    pub parts: IndexMap<String, Shape>,
}

impl Shape {
    pub fn add(&mut self, element: &Element) {
        self.seen += 1;
        self.fill(element, 0);
    }

    fn fill(&mut self, element: &Element, depth: usize) {
        self.is_personal |= is_personal(element);
        self.is_opaque |= depth == MAX_DEPTH || element.children.iter().any(|it| it.ns != element.ns);
        self.note(element.token());
        for (name, value) in &element.attrs {
            self.is_nillable |= name.ends_with(":nil");
            if let Some(part) = self.part(format!("@{name}")).filter(|_| !name.contains(':')) {
                part.seen += 1;
                part.note(value.to_string());
            }
        }
        self.parts.retain(|name, _| !name.contains(':'));
        for (place, child) in
            element.children.iter().enumerate().filter(|(_, it)| it.ns == element.ns && depth < MAX_DEPTH)
        {
            let is_again = element.children[..place].iter().any(|it| it.name == child.name);
            // An element that only some frames have keeps its place among the others.
            let next = element.children[place..].iter().find_map(|it| self.parts.get_index_of(&*it.name));
            if let Some(next) =
                next.filter(|_| !self.parts.contains_key(&*child.name) && self.parts.len() < MAX_PARTS)
            {
                self.parts.shift_insert(next, child.name.to_string(), Self::default());
            }
            if let Some(part) = self.part(child.name.to_string()) {
                (part.seen, part.is_repeated) =
                    (part.seen + usize::from(!is_again), part.is_repeated || is_again);
                part.fill(child, depth + 1);
            }
        }
    }

    fn part(&mut self, name: String) -> Option<&mut Self> {
        (self.parts.len() < MAX_PARTS || self.parts.contains_key(&name))
            .then(|| self.parts.entry(name).or_default())
    }

    fn note(&mut self, text: String) {
        if !text.is_empty() && (self.values.len() < MAX_VALUES || self.values.contains_key(&text)) {
            *self.values.entry(text).or_default() += 1;
        }
    }

    pub fn join(&mut self, other: &Self) {
        self.is_repeated |= other.is_repeated;
        self.is_nillable |= other.is_nillable;
        self.is_opaque |= other.is_opaque;
        other.values.keys().for_each(|text| self.note(text.clone()));
        other.parts.iter().for_each(|(name, part)| self.parts.entry(name.clone()).or_default().join(part));
    }

    fn usual(&self) -> Option<&str> {
        self.values.iter().rev().max_by_key(|(_, count)| **count).map(|(text, _)| &**text)
    }

    /// No field is required and no choice is closed: that a log never shows a thing does not show that it is refused.
    pub fn fields(&self) -> Map<String, Value> {
        self.parts.iter().map(|(name, part)| (field_name(name), part.field(name))).collect()
    }

    fn field(&self, name: &str) -> Value {
        let mut field = json!({});
        if field_name(name) != name {
            field["element"] = name.into();
        }
        if self.is_opaque {
            field["computed"] = "none".into();
            return field;
        }
        if !self.parts.is_empty() {
            let text = (!self.values.is_empty()).then(|| ("text".to_owned(), json!({"element": "."})));
            field["fields"] = Value::Object(text.into_iter().chain(self.fields()).collect());
        } else if self.values.is_empty() && !self.is_nillable && !name.starts_with('@') {
            field["type"] = "marker".into();
        }
        for (key, is_set) in [("repeated", self.is_repeated), ("nillable", self.is_nillable)] {
            if is_set {
                field[key] = true.into();
            }
        }
        field
    }

    /// Keys and values that could give a field to an object whose create did not send it. The likeliest is last.
    pub fn unsent(&self, whole: &Self, private: &Private) -> Vec<(&'static str, Value)> {
        let computed = |expression: String| ("computed", Value::from(expression));
        let default = self.value(whole, private).map(|value| ("default", value));
        match self.usual().filter(|_| whole.parts.is_empty()) {
            Some(date) if time_of(date).is_some() => {
                let form = if date.len() == 10 { " | date" } else { "" };
                TIMES.map(|(time, condition)| computed(format!("{time}{form}{condition}"))).into()
            }
            Some(number) if number.parse::<u8>().is_ok() => {
                default.into_iter().chain([computed(YEARS_LEFT.into())]).collect()
            }
            _ => Vec::from_iter(default),
        }
    }

    /// `whole` is this shape with all that other places add to it.
    fn value(&self, whole: &Self, private: &Private) -> Option<Value> {
        let is_plain = |text: &&str| {
            private.permits(text) && text.len() <= 40 && (!self.is_personal || text.parse::<bool>().is_ok())
        };
        let text = self.usual().map(|text| Some(text).filter(is_plain).unwrap_or("example"));
        let value = match text {
            _ if whole.is_opaque => return None,
            _ if !whole.parts.is_empty() => {
                let own = |(name, part): (&String, &Self)| {
                    Some((field_name(name), part.value(whole.parts.get(name)?, private)?))
                };
                Value::Object(
                    text.map(|it| ("text".into(), it.into()))
                        .into_iter()
                        .chain(self.parts.iter().filter_map(own))
                        .collect(),
                )
            }
            Some(text) => text.into(),
            None if whole.values.is_empty() && !whole.is_nillable => true.into(),
            None => return None,
        };
        Some(if whole.is_repeated { json!([value]) } else { value })
    }
}

pub fn field_name(part: &str) -> String {
    part.strip_prefix('@').map_or(part.to_owned(), |name| format!("{name}_attribute")).replace('.', "_")
}
