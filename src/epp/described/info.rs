//! An object's declared fields, in an info response or a change poll.

use indexmap::IndexMap;
use serde_json::{Map, Value};

use super::version::answering_ns;
use crate::{
    epp::{service::ResponseContext, xml::Element},
    model::{
        description::{
            extension::version_of,
            field::{DomainPart, Field, FieldType, Place},
            path::Path,
        },
        object::info::DomainInfo,
    },
};

pub fn write(context: &mut ResponseContext) {
    let Some(info) = context.payload.info().filter(|_| !context.is_short()) else { return };
    let none = Map::new();
    for (prefix, extension) in &context.policy.description.extensions {
        let Some((section, path)) =
            extension.section(info.kind()).and_then(|it| Some((it, it.info.as_ref()?)))
        else {
            continue;
        };
        let Some((top, below)) = path.elements.split_first() else { continue };
        let mut root = answering_ns(prefix, &extension.uris, context).named(top);
        let holder = descend(&mut root, below);
        fields(
            holder,
            &section.fields,
            info.fields.0.get(&**prefix).unwrap_or(&none),
            context.payload.domain(),
        );
        if !holder.is_blank() || !holder.attrs.is_empty() {
            context.extensions.push(root);
        }
    }
}

/// Adds the elements of the path that are not there yet.
fn descend<'a>(parent: &'a mut Element, names: &[String]) -> &'a mut Element {
    names.iter().fold(parent, |parent, name| {
        let place = parent.children.iter().rposition(|child| child.name == *name).unwrap_or_else(|| {
            parent.children.push(parent.ns.named(name));
            parent.children.len() - 1
        });
        &mut parent.children[place]
    })
}

/// Adds a new element at the path's end, even if there is one already.
fn append<'a>(parent: &'a mut Element, path: &Path) -> &'a mut Element {
    if let Some((last, above)) = path.elements.split_last().filter(|_| path.attribute.is_none()) {
        let holder = descend(parent, above);
        holder.children.push(holder.ns.named(last));
    }
    descend(parent, &path.elements)
}

fn put(parent: &mut Element, path: &Path, text: String) {
    match (append(parent, path), &path.attribute) {
        (element, Some(name)) => {
            element.attrs.retain(|(held, _)| held != name);
            element.attrs.push((name.into(), text.into()));
        }
        (element, None) => element.text = text.into(),
    }
}

fn fields(
    parent: &mut Element,
    declared: &IndexMap<String, Field>,
    values: &Map<String, Value>,
    domain: Option<&DomainInfo>,
) {
    for (name, field) in declared {
        if !field.stands_in(Place::Info) || !field.is_in_version(version_of(parent.ns.uri())) {
            continue;
        }
        let path = field.path(name);
        match (field.is.zip(domain), values.get(name), &field.key) {
            (Some((part, domain)), ..) => domain_part(parent, &path, part, domain),
            (_, Some(Value::Object(entries)), Some(key)) => {
                for (name, value) in entries {
                    let entry = append(parent, &path);
                    put(entry, key, name.clone());
                    items(
                        entry,
                        &field.value.clone().unwrap_or_default(),
                        field.keys.get(name).unwrap_or(field),
                        value,
                    );
                }
            }
            (_, Some(value), None) => items(parent, &path, field, value),
            _ if field.nillable => append(parent, &path).attrs.push(("xsi:nil".into(), "true".into())),
            _ => {}
        }
    }
}

/// A value that was stored under another declaration, and no longer has the field's shape, is left out.
fn items(parent: &mut Element, path: &Path, field: &Field, value: &Value) {
    let is_marker = field.of == FieldType::Marker && path.attribute.is_none();
    match (value, field.fields.is_empty()) {
        (Value::Array(all), _) => all.iter().for_each(|item| items(parent, path, field, item)),
        (Value::Object(group), false) => fields(append(parent, path), &field.fields, group, None),
        (Value::Bool(true), true) if is_marker => _ = append(parent, path),
        (Value::Bool(false), true) if is_marker => {}
        (Value::String(text), true) => put(parent, path, text.clone()),
        (Value::Bool(_) | Value::Number(_), true) => put(parent, path, value.to_string()),
        _ => {}
    }
}

/// The standard data has the name servers already.
fn domain_part(parent: &mut Element, path: &Path, part: DomainPart, domain: &DomainInfo) {
    match part {
        DomainPart::Registrant => domain.registrant.iter().for_each(|id| put(parent, path, id.to_string())),
        DomainPart::Contacts => {
            for contact in domain.contacts.iter().filter(|it| !it.role.is_standard()) {
                let element = append(parent, path);
                element.text = (*contact.id).into();
                element.attrs.push(("type".into(), (*contact.role).into()));
            }
        }
        DomainPart::Ns => {}
    }
}
