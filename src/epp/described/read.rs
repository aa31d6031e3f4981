//! A declared element in a command's `<extension>`: the fields that it sets, and the commands that it holds.

use serde_json::Value;

use super::{
    commands,
    shape::{Reader, present},
};
use crate::{
    epp::{
        mapping::domain::{contact, name_server},
        service::{Body, CommandContext, misplaced},
        value::Result,
        xml::Element,
    },
    model::{
        command::Command,
        description::declarations::Description,
        description::{
            extension::Section,
            field::{DomainPart, Place},
            fields::FieldValues,
            invocation::TransferUpdate,
            path::Path,
        },
        object::domain::{DomainContact, NameServer},
        value::{key::Kind, refusal::Code, text::ContactId},
    },
};

pub fn read(element: &Element, context: &mut CommandContext) -> Result<()> {
    let (policy, mut reader) = (context.policy, Reader::default());
    let label = match &context.body {
        Body::Object(command) => command.label(),
        _ => None,
    };
    let ((kind, verb), (prefix, extension)) =
        label.zip(policy.description.extension_at(element.ns.uri())).ok_or_else(|| misplaced(element))?;
    let mut applies = commands::read_beside(element, &mut reader, (kind, verb), context)?;
    if let Some((section, command)) = extension.section(kind).zip(context.command()) {
        applies |= Fields { prefix, section, root: element, reader: &mut reader }.read_into(command)?;
    }
    if !applies {
        return Err(misplaced(element));
    }
    context.is_extended = true;
    reader.require_read(element)
}

/// The stored fields that an info shows, as far as they fit the description.
pub fn shown_fields(frame: &Element, kind: Kind, description: &Description) -> FieldValues {
    let extensions =
        frame.get("response").and_then(|it| it.get("extension")).into_iter().flat_map(|it| &it.children);
    let read = |root: &Element| {
        let (prefix, extension) = description.extension_at(root.ns.uri())?;
        let (section, mut reader) = (extension.section(kind)?, Reader::default());
        let holder = reader.enter(root, section.info.as_ref()?.elements.iter().map(String::as_str))?;
        let mut values = reader.fields(holder, &section.fields, None).ok()?;
        values.retain(|_, value| !value.is_null());
        Some((prefix.to_string(), values))
    };
    FieldValues(extensions.filter_map(read).collect())
}

struct Fields<'a, 'r> {
    prefix: &'a str,
    section: &'a Section,
    root: &'a Element,
    reader: &'r mut Reader<'a>,
}

/// The parts of a domain that came as fields.
#[derive(Default)]
struct Parts {
    registrant: Option<ContactId>,
    contacts: Option<Vec<DomainContact>>,
    ns: Option<Vec<NameServer>>,
}

impl<'a> Fields<'a, '_> {
    /// Says whether the element is one that this command can have.
    fn read_into(&mut self, command: &mut Command) -> Result<bool> {
        let Section { create, update, add, rem, renew, transfer, .. } = self.section;
        let paths: &[_] = match command.verb() {
            Some("create") => &[create],
            Some("update") => &[update, add, rem],
            Some("renew") => &[renew],
            Some("transfer") => &[transfer],
            _ => &[],
        };
        if !paths
            .iter()
            .copied()
            .flatten()
            .any(|path| path.elements.first().is_some_and(|it| *it == self.root.name))
        {
            return Ok(false);
        }
        match command {
            Command::CreateDomain(origin, new) => {
                let parts = self.take(create, Place::Create, &mut origin.fields)?;
                new.registrant = parts.registrant.or(new.registrant.take());
                new.contacts.extend(parts.contacts.into_iter().flatten());
                new.ns.extend(parts.ns.into_iter().flatten());
            }
            Command::CreateHost(origin, _) | Command::CreateContact(origin, ..) => {
                drop(self.take(create, Place::Create, &mut origin.fields)?)
            }
            Command::UpdateDomain(_, it) => {
                let [added, removed, changed] =
                    self.update([&mut it.add.fields, &mut it.remove.fields, &mut it.change.fields])?;
                it.change.registrant = changed.registrant.map(Some).or(it.change.registrant.take());
                for (items, parts) in [(&mut it.add, added), (&mut it.remove, removed)] {
                    items.contacts.extend(parts.contacts.into_iter().flatten());
                    items.ns.extend(parts.ns.into_iter().flatten());
                }
            }
            Command::UpdateHost(_, it) => {
                drop(self.update([&mut it.add.fields, &mut it.remove.fields, &mut it.change.fields])?)
            }
            Command::UpdateContact(_, it) => {
                drop(self.update([&mut it.add.fields, &mut it.remove.fields, &mut it.change.fields])?)
            }
            Command::Renew { fields, .. } => drop(self.take(renew, Place::Renew, fields)?),
            Command::Transfer(_, request) => {
                let mut asked = request.extensions.get::<TransferUpdate>().unwrap_or_default();
                let Parts { registrant, contacts, ns } =
                    self.take(transfer, Place::Transfer, &mut asked.fields)?;
                request.extensions.set(&TransferUpdate {
                    registrant: registrant.or(asked.registrant),
                    contacts: contacts.or(asked.contacts),
                    ns: ns.or(asked.ns),
                    fields: asked.fields,
                });
            }
            _ => {}
        }
        Ok(true)
    }

    fn update(&mut self, [added, removed, changed]: [&mut FieldValues; 3]) -> Result<[Parts; 3]> {
        let Section { update, add, rem, whole, fields, .. } = self.section;
        let parts = [
            self.take(add, Place::Update, added)?,
            self.take(rem, Place::Update, removed)?,
            self.take(update, Place::Update, changed)?,
        ];
        if *whole && self.holder(update).is_some() {
            let replaced = present(fields, self.root)
                .filter(|(_, it)| it.is_stored() && it.stands_in(Place::Update) && !it.fixed);
            removed
                .0
                .insert(self.prefix.into(), replaced.map(|(name, _)| (name.clone(), Value::Null)).collect());
        }
        Ok(parts)
    }

    fn holder(&mut self, path: &Option<Path>) -> Option<&'a Element> {
        self.reader.enter(self.root, path.as_ref()?.elements.iter().map(String::as_str))
    }

    fn take(&mut self, path: &Option<Path>, place: Place, into: &mut FieldValues) -> Result<Parts> {
        let mut parts = Parts::default();
        let Some(holder) = self.holder(path) else { return Ok(parts) };
        let values = self.reader.fields(holder, &self.section.fields, Some(place))?;
        into.0.extend((!values.is_empty()).then(|| (self.prefix.to_owned(), values)));
        // Lists are edited by `add` and `rem`, and a single value is replaced.
        let is_change = place == Place::Update && *path == self.section.update;
        for (name, field) in present(&self.section.fields, holder).filter(|(_, it)| it.stands_in(place)) {
            let is_read = |part: &DomainPart| {
                place != Place::Renew
                    && (place != Place::Update || is_change == (*part == DomainPart::Registrant))
            };
            let Some(part) = field.is.filter(is_read) else { continue };
            let found = self.reader.find(
                holder,
                &field.path(name).elements,
                if part == DomainPart::Contacts { usize::MAX } else { 1 },
            );
            found.iter().for_each(|it| self.reader.note_whole(it));
            match (part, found.first()) {
                (_, None) if field.required && place != Place::Update => {
                    return Err(
                        holder.reject(Code::Missing, format_args!("lacks <{}>", holder.ns.qualify(name)))
                    );
                }
                (DomainPart::Contacts, _) => {
                    parts.contacts = Some(found.into_iter().map(contact).collect::<Result<_>>()?)
                }
                (DomainPart::Registrant, Some(id)) => parts.registrant = Some(id.value()?),
                (DomainPart::Ns, Some(ns)) => {
                    parts.ns = Some(ns.children.iter().map(name_server).collect::<Result<_>>()?)
                }
                (_, None) => {}
            }
        }
        Ok(parts)
    }
}
