//! A declared field, and the values that fit it.

use std::{borrow::Cow, str::FromStr};

use chrono::NaiveDate;
use indexmap::IndexMap;
use schemars::JsonSchema;
use serde::Deserialize;
use serde_json::{Map, Value};

use super::{path::Path, pattern::Pattern, template::Expression};
use crate::model::value::{
    refusal::{Code, Refusal},
    text::{self, Excerpt},
    time::Time,
};

/// Of a text, and of the items in a list, where the field sets no limit.
const MAX_LENGTH: usize = 1000;
const MAX_ITEMS: usize = 100;

#[derive(Clone, Debug, Default, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Field {
    #[serde(rename = "type")]
    pub of: FieldType,
    /// Where it is, if that is not the element of its own name.
    pub element: Option<Path>,
    pub one_of: Vec<String>,
    /// A regular expression that the whole text must match.
    pub pattern: Option<Pattern>,
    pub min_length: usize,
    pub max_length: Option<usize>,
    pub required: bool,
    /// A registrar's update cannot change it.
    pub fixed: bool,
    pub default: Option<Value>,
    /// Stands for a required value in an object that the operator made without any.
    pub placeholder: Option<Value>,
    /// It is worked out whenever it is shown. What a registrar sends for it is ignored.
    pub computed: Option<Expression>,
    /// It is a list, or with `key`, each key can have several values.
    pub repeated: bool,
    pub max_items: Option<usize>,
    /// Makes it a group of these.
    pub fields: IndexMap<String, Field>,
    /// Makes it a list of keys and values, and says where each element has its key.
    pub key: Option<Path>,
    /// Where each element has its value, if that is not the element itself.
    pub value: Option<Path>,
    /// The rules for the values of particular keys.
    pub keys: IndexMap<String, Field>,
    /// A key that is not in `keys` is refused.
    pub only_listed_keys: bool,
    /// Where it may stand. Everywhere, if left out.
    pub only: Vec<Place>,
    /// The versions of the extension that have it. All, if left out.
    pub versions: Vec<String>,
    /// An info shows it with `xsi:nil` while it has no value.
    pub nillable: bool,
    /// Only the sponsor sees it, and a transfer drops it.
    pub private: bool,
    /// Elements and attributes inside it that are accepted and not kept.
    pub ignore: Vec<Path>,
    /// It is a part of the domain itself, and no field of its own.
    pub is: Option<DomainPart>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub enum FieldType {
    #[default]
    Text,
    /// A boolean of XML Schema.
    Flag,
    /// True if its element is there.
    Marker,
    /// A whole number.
    Number,
    Date,
    /// A date with a time.
    Time,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub enum Place {
    Create,
    Update,
    Renew,
    Transfer,
    Info,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub enum DomainPart {
    Registrant,
    /// Elements with a contact's id, and its role in `type`. An info shows the zone's `extra_roles` here.
    Contacts,
    /// An element that holds `hostObj` or `hostAttr` elements.
    Ns,
}

/// Why a value does not fit, in words that follow the name of its field.
#[derive(Debug)]
pub struct Misfit {
    pub code: Code,
    /// The way down from the field to the value, such as `.address.city`.
    pub place: String,
    pub why: String,
}

impl Misfit {
    pub fn new(code: Code, why: impl Into<String>) -> Self {
        Self { code, place: String::new(), why: why.into() }
    }

    pub fn missing() -> Self {
        Self::new(Code::Missing, "is required")
    }

    pub fn within(self, name: &str) -> Self {
        Self { place: format!(".{}{}", Excerpt(name), self.place), ..self }
    }

    /// `prefix` is the extension's.
    pub fn refusal(self, prefix: &str) -> Refusal {
        let name = format!("{}{}", Excerpt(prefix), self.place);
        Refusal { field: Some(format!("fields.{name}")), ..self.code.because(format!("{name} {}", self.why)) }
    }
}

impl Field {
    /// Where it is, from the element that holds it.
    pub fn path(&self, name: &str) -> Cow<'_, Path> {
        let own = || Cow::Owned(Path { elements: vec![name.to_owned()], attribute: None });
        self.element.as_ref().map_or_else(own, Cow::Borrowed)
    }

    pub fn stands_in(&self, place: Place) -> bool {
        self.only.is_empty() || self.only.contains(&place)
    }

    pub fn is_in_version(&self, version: &str) -> bool {
        self.versions.is_empty() || self.versions.iter().any(|it| it == version)
    }

    pub fn is_stored(&self) -> bool {
        self.computed.is_none() && self.is.is_none()
    }

    /// The value as it is kept. An empty one gives null.
    pub fn fit(&self, value: &Value) -> Result<Value, Misfit> {
        let fitted = match value {
            Value::Null => return Ok(Value::Null),
            Value::Object(entries) if self.key.is_some() => {
                let entry = |(key, value): (&String, _)| {
                    Ok((key.clone(), self.fit_entry(key, value).map_err(|it| it.within(key))?))
                };
                Value::Object(entries.iter().map(entry).collect::<Result<_, Misfit>>()?)
            }
            _ if self.key.is_some() => {
                return Err(Misfit::new(Code::ValueSyntax, "must be an object of keys and values"));
            }
            Value::Array(items) if self.repeated => self.fit_list(items)?,
            _ if self.repeated => return Err(Misfit::new(Code::ValueSyntax, "must be a list")),
            one => return self.fit_one(one),
        };
        self.permit_count(&fitted).map(|()| fitted)
    }

    pub fn permit_count(&self, value: &Value) -> Result<(), Misfit> {
        let count =
            value.as_array().map(Vec::len).or(value.as_object().filter(|_| self.key.is_some()).map(Map::len));
        match self.max_items.unwrap_or(MAX_ITEMS) {
            limit if count > Some(limit) => {
                Err(Misfit::new(Code::Policy, format!("takes at most {limit} items")))
            }
            _ => Ok(()),
        }
    }

    fn fit_list(&self, items: &[Value]) -> Result<Value, Misfit> {
        items.iter().map(|item| self.fit_one(item)).filter(|item| !matches!(item, Ok(Value::Null))).collect()
    }

    fn fit_entry(&self, key: &str, value: &Value) -> Result<Value, Misfit> {
        text::token(key, 1, 255)
            .map_err(|why| Misfit::new(Code::ValueSyntax, format!("is a key, which {why}")))?;
        let rules = match self.keys.get(key) {
            None if self.only_listed_keys => return Err(unknown("key", &self.keys)),
            listed => listed.unwrap_or(self),
        };
        match value {
            Value::Array(values) if self.repeated => rules.fit_list(values),
            one => rules.fit_one(one),
        }
    }

    fn fit_one(&self, value: &Value) -> Result<Value, Misfit> {
        match (value, self.fields.is_empty()) {
            (Value::Null, _) => Ok(Value::Null),
            (Value::Object(given), false) => {
                let mut group = fit_all(&self.fields, given)?;
                complete(&self.fields, &mut group, |field| field.required)?;
                Ok(group.into())
            }
            (_, false) => Err(Misfit::new(Code::ValueSyntax, "must be an object")),
            (Value::String(text), true) => self.fit_text(text),
            // TOML's own dates arrive as a table of one text.
            (Value::Object(date), true) if date.keys().eq(["$__toml_private_datetime"]) => {
                self.fit_one(date.values().next().unwrap_or(&Value::Null))
            }
            (Value::Bool(_), true) if self.of == FieldType::Flag => Ok(value.clone()),
            (Value::Bool(_) | Value::Number(_), true) => self.fit_text(&value.to_string()),
            (Value::Array(_) | Value::Object(_), true) => {
                Err(Misfit::new(Code::ValueSyntax, "must be one value"))
            }
        }
    }

    pub fn fit_text(&self, text: &str) -> Result<Value, Misfit> {
        let (text, must_be) =
            (text::collapse(text), |what: &str| Misfit::new(Code::ValueSyntax, format!("must be {what}")));
        if text.is_empty() {
            return Ok(Value::Null);
        } else if !self.one_of.is_empty() && self.one_of.iter().all(|it| *it != text) {
            return Err(Misfit::new(Code::Policy, format!("must be one of {}", self.one_of.join(", "))));
        }
        let text = text::token(&text, self.min_length.max(1), self.max_length.unwrap_or(MAX_LENGTH))
            .map_err(|why| Misfit::new(Code::ValueSyntax, why.0))?;
        if let Some(pattern) = self.pattern.as_ref().filter(|pattern| !pattern.matches(&text)) {
            return Err(Misfit::new(Code::ValueSyntax, format!("must match {}", pattern.source)));
        }
        Ok(match self.of {
            FieldType::Text => text.as_str().into(),
            FieldType::Flag | FieldType::Marker => match &*text {
                "1" | "true" => true.into(),
                "0" | "false" => false.into(),
                _ => return Err(must_be("true or false")),
            },
            FieldType::Number => i64::from_str(&text).map_err(|_| must_be("a whole number"))?.into(),
            FieldType::Date => day_of(&text).ok_or_else(|| must_be("a date such as 2030-01-31"))?.into(),
            FieldType::Time => {
                let time = Time::from_str(&text).or_else(|_| format!("{text}Z").parse());
                time.map_err(|_| must_be("a time such as 2030-01-31T12:00:00Z"))?.to_string().into()
            }
        })
    }
}

/// A `date` of XML Schema, less its time zone.
fn day_of(text: &str) -> Option<&str> {
    let (day, zone) = text.split_at_checked(10)?;
    let has_zone = format!("2000-01-01T00:00:00{zone}").parse::<Time>().is_ok();
    (NaiveDate::from_str(day).is_ok() && (zone.is_empty() || has_zone)).then_some(day)
}

fn unknown(noun: &str, known: &IndexMap<String, Field>) -> Misfit {
    let names: Vec<&str> = known.iter().filter(|(_, it)| it.is_stored()).map(|(name, _)| &**name).collect();
    Misfit::new(Code::Policy, format!("is not a {noun} that can be set; those are {}", names.join(", ")))
}

/// Fits each value to its field. A null stays, since an update removes a value with it.
pub fn fit_all(
    fields: &IndexMap<String, Field>,
    given: &Map<String, Value>,
) -> Result<Map<String, Value>, Misfit> {
    let fit = |(name, value): (&String, _)| {
        let field =
            fields.get(name).filter(|field| field.is_stored()).ok_or_else(|| unknown("field", fields));
        Ok((name.clone(), field.and_then(|field| field.fit(value)).map_err(|it| it.within(name))?))
    };
    given.iter().map(fit).collect()
}

pub fn is_empty(value: &Value) -> bool {
    value.is_null()
        || value.as_array().is_some_and(Vec::is_empty)
        || value.as_object().is_some_and(Map::is_empty)
}

/// Drops the empty values, adds the defaults, and refuses the lack of any that `is_needed`.
pub fn complete(
    fields: &IndexMap<String, Field>,
    values: &mut Map<String, Value>,
    is_needed: fn(&Field) -> bool,
) -> Result<(), Misfit> {
    for (name, field) in fields.iter().filter(|(_, field)| field.is_stored()) {
        if let Some(default) = field.default.as_ref().filter(|_| values.get(name).is_none_or(is_empty)) {
            values.insert(name.clone(), field.fit(default)?);
        }
        if field.key.is_some()
            && let Value::Object(entries) = values.entry(name).or_insert_with(|| Map::new().into())
        {
            complete(&field.keys, entries, is_needed).map_err(|it| it.within(name))?;
        }
        if is_needed(field) && values.get(name).is_none_or(is_empty) {
            return Err(Misfit::missing().within(name));
        }
    }
    values.retain(|_, value| !is_empty(value));
    Ok(())
}
