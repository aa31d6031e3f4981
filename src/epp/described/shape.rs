//! Reading declared fields from an element. What no declaration accounts for is refused.

use std::collections::HashSet;

use indexmap::IndexMap;
use serde_json::{Map, Value};

use crate::{
    epp::{
        value::{Rejection, Result},
        xml::Element,
    },
    model::{
        description::{
            extension::version_of,
            field::{Field, FieldType, Misfit, Place},
            path::Path,
        },
        value::{
            refusal::Code,
            text::{Excerpt, collapse},
        },
    },
};

/// Stands for an element's text among its attributes.
const TEXT: &str = ".";

/// Notes each element, attribute and text that has been read.
#[derive(Default)]
pub struct Reader<'a>(HashSet<(*const Element, Option<&'a str>)>);

impl<'a> Reader<'a> {
    fn note(&mut self, element: &'a Element, part: Option<&'a str>) {
        self.0.insert((element, part));
    }

    /// The element and all that is inside it.
    pub fn note_whole(&mut self, element: &'a Element) {
        let attributes = element.attrs.iter().map(|(name, _)| Some(&**name));
        attributes.chain([None, Some(TEXT)]).for_each(|part| self.note(element, part));
        element.children.iter().for_each(|child| self.note_whole(child));
    }

    /// The element at the end of a path that starts with the name of `root` itself.
    pub fn enter<'n>(
        &mut self,
        root: &'a Element,
        names: impl IntoIterator<Item = &'n str>,
    ) -> Option<&'a Element> {
        let mut names = names.into_iter();
        let mut element = Some(root).filter(|_| names.next() == Some(&root.name))?;
        for name in names {
            self.note(element, None);
            element = element.get(name)?;
        }
        self.note(element, None);
        Some(element)
    }

    /// The elements that a path leads to, up to `limit`.
    pub fn find(&mut self, mut parent: &'a Element, names: &[String], limit: usize) -> Vec<&'a Element> {
        let Some((last, above)) = names.split_last() else { return vec![parent] };
        for name in above {
            let Some(child) = parent.get(name) else { return Vec::new() };
            self.note(child, None);
            parent = child;
        }
        let found: Vec<_> = parent.children.iter().filter(|it| it.is(&parent.ns, last)).take(limit).collect();
        found.iter().for_each(|element| self.note(element, None));
        found
    }

    /// `None` if the attribute is not there.
    pub fn text(&mut self, element: &'a Element, attribute: Option<&str>) -> Option<&'a str> {
        let (part, text) = match attribute {
            Some(wanted) => {
                element.attrs.iter().find(|(name, _)| name == wanted).map(|(name, text)| (&**name, text))?
            }
            None => (TEXT, &element.text),
        };
        self.note(element, Some(part));
        Some(text)
    }

    /// The values that are kept. An empty element gives null.
    pub fn fields(
        &mut self,
        parent: &'a Element,
        fields: &IndexMap<String, Field>,
        place: Option<Place>,
    ) -> Result<Map<String, Value>> {
        let mut values = Map::new();
        for (name, field) in present(fields, parent).filter(|(_, field)| field.is.is_none()) {
            let path = field.path(name);
            let limit = if field.repeated || field.key.is_some() { usize::MAX } else { 1 };
            let elements = self.find(parent, &path.elements, limit);
            let Some(first) = elements.first() else { continue };
            if field.computed.is_some() {
                elements.iter().filter(|_| !path.elements.is_empty()).for_each(|it| self.note_whole(it));
                self.text(first, path.attribute.as_deref());
            } else if let Some(value) = self.field(&elements, field, &path)? {
                if place.is_some_and(|place| !field.stands_in(place)) {
                    return Err(first.reject(Code::Policy, "cannot be given with this command"));
                }
                values.insert(name.clone(), value);
            }
        }
        Ok(values)
    }

    fn field(&mut self, elements: &[&'a Element], field: &Field, path: &Path) -> Result<Option<Value>> {
        let (mut items, mut entries) = (Vec::new(), Map::new());
        for &element in elements {
            for ignored in &field.ignore {
                for found in self.find(element, &ignored.elements, usize::MAX) {
                    match &ignored.attribute {
                        Some(attribute) => _ = self.text(found, Some(attribute)),
                        None => self.note_whole(found),
                    }
                }
            }
            match &field.key {
                Some(key) => {
                    let (key, value) = self.entry(element, field, key)?;
                    if entries.insert(key, value).is_some() {
                        return Err(element.reject(Code::Policy, "has a key that is given twice"));
                    }
                }
                None => items.extend(self.one(element, field, path.attribute.as_deref())?),
            }
        }
        Ok(match field {
            Field { key: Some(_), .. } => Some(entries.into()),
            Field { repeated: true, .. } => Some(items.into()),
            _ => items.pop(),
        })
    }

    fn entry(&mut self, element: &'a Element, field: &Field, key: &Path) -> Result<(String, Value)> {
        let holder = self.find(element, &key.elements, 1).pop();
        let name =
            holder.and_then(|it| self.text(it, key.attribute.as_deref())).map(|it| collapse(it).into_owned());
        let name = name
            .filter(|it| !it.is_empty())
            .ok_or_else(|| element.reject(Code::Missing, format_args!("lacks {key}")))?;
        let (path, rules) = (field.value.clone().unwrap_or_default(), field.keys.get(&name).unwrap_or(field));
        let mut values = Vec::new();
        for holder in self.find(element, &path.elements, if field.repeated { usize::MAX } else { 1 }) {
            values.extend(self.one(holder, rules, path.attribute.as_deref())?);
        }
        Ok((name, if values.len() > 1 { values.into() } else { values.pop().unwrap_or_default() }))
    }

    fn one(&mut self, element: &'a Element, field: &Field, attribute: Option<&str>) -> Result<Option<Value>> {
        if !field.fields.is_empty() {
            return self.fields(element, &field.fields, None).map(|group| Some(group.into()));
        } else if field.of == FieldType::Marker && attribute.is_none() {
            return Ok(Some(true.into()));
        }
        self.text(element, attribute)
            .map(|text| field.fit_text(text).map_err(|it| rejection(element, it)))
            .transpose()
    }

    /// Refuses the first part of the element that has not been read.
    pub fn require_read(&self, element: &'a Element) -> Result<()> {
        let is_read = |element: &'a Element, part| self.0.contains(&(element, part));
        let is_nil = |name: &str| name.ends_with(":nil");
        if let Some((name, _)) =
            element.attrs.iter().find(|(name, _)| !is_nil(name) && !is_read(element, Some(name)))
        {
            return Err(element.reject_unread(
                Code::Syntax,
                format!("{} takes no attribute {}", element.label(), Excerpt(name)),
            ));
        } else if !element.token().is_empty() && !is_read(element, Some(TEXT)) {
            return Err(element.reject_unread(Code::Syntax, format!("{} must hold no text", element.label())));
        }
        element.children.iter().try_for_each(|child| match is_read(child, None) {
            true => self.require_read(child),
            false => Err(child.reject_unread(
                Code::Syntax,
                format!("{} is not expected in {}, or not again", child.label(), element.label()),
            )),
        })
    }
}

/// The fields that the element's version has.
pub fn present<'f>(
    fields: &'f IndexMap<String, Field>,
    element: &Element,
) -> impl Iterator<Item = (&'f String, &'f Field)> {
    fields.iter().filter(|(_, field)| field.is_in_version(version_of(element.ns.uri())))
}

pub fn rejection(element: &Element, Misfit { code, place, why }: Misfit) -> Rejection {
    match place.strip_prefix('.') {
        Some(place) => element.reject(code, format_args!("has a field {place} that {why}")),
        None => element.reject(code, why),
    }
}
