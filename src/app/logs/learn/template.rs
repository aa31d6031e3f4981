//! From an element of the log to a template that gives its like, with nothing private in it.

use compact_str::CompactString;

use super::{
    privacy::{Private, is_personal},
    services::Prefixes,
};
use crate::{
    app::logs::text::{domain_name, is_uuid, with_dates, without_version},
    epp::{observe::kind_of, xml::Element},
    model::value::key::{Key, Kind},
};

/// What stands for a date while the rest of a text is scrubbed. No XML has them.
const TIME: &str = "\u{1}";
const DATE: &str = "\u{2}";

pub struct Templater<'a> {
    pub private: &'a Private,
    pub prefixes: &'a Prefixes,
    /// The object that the template is filled in for.
    pub subject: Option<Key>,
}

impl Templater<'_> {
    /// As plain text, with variables for the subject and for dates.
    pub fn text(&self, text: &str) -> String {
        let marked = with_dates(text, |date| if date.len() == 10 { DATE } else { TIME }.into())
            .replace(['{', '}'], "");
        let variable = |word: &str| match self.subject.as_ref()? {
            Key::Contact(id) => (**id == *word).then(|| "{{ id }}".into()),
            Key::Domain(name) | Key::Host(name) if domain_name(word).as_ref() == Some(name) => Some(
                if word.contains(char::is_lowercase) { "{{ name }}" } else { "{{ name | upper }}" }.into(),
            ),
            Key::Domain(name) | Key::Host(name) => {
                word.eq_ignore_ascii_case(name.label()).then(|| "example".into())
            }
        };
        self.private.scrub(&marked, variable).replace(TIME, "{{ now }}").replace(DATE, "{{ now | date }}")
    }

    fn content(&self, element: &Element) -> String {
        let text = element.token();
        let templated = quick_xml::escape::partial_escape(self.text(&text)).into_owned();
        match &*element.name {
            _ if text.is_empty() => text,
            _ if element.is_secret() => "********".into(),
            "clID" | "crID" | "upID" | "acID" | "registrar" => "{{ registrar }}".into(),
            "reID" => "ClientY".into(),
            "roid" => "{{ roid }}".into(),
            "clTRID" => "{{ cl_trid or 'registry' }}".into(),
            name if name == "svTRID" || is_uuid(&text) => "{{ sv_trid }}".into(),
            "exDate" if templated == "{{ now }}" && matches!(self.subject, Some(Key::Domain(_))) => {
                "{{ expires_at }}".into()
            }
            _ if templated.starts_with("{{")
                && templated.ends_with("}}")
                && templated.matches("{{").count() == 1 =>
            {
                templated
            }
            _ if is_personal(element) => Some(templated)
                .filter(|it| it.ends_with("example.com") && !it.contains(' '))
                .unwrap_or("example".into()),
            _ => templated,
        }
    }

    pub fn xml(&self, element: &Element) -> String {
        if element.name == "infData"
            && kind_of(element).is_some()
            && kind_of(element) == self.subject.as_ref().map(Key::kind)
        {
            return "{{ inf_data }}".into();
        }
        let prefix = element
            .ns
            .prefix()
            .or_else(|| self.prefixes.get(without_version(element.ns.uri())).map(|it| &**it));
        let name = prefix.map_or(element.name.to_string(), |prefix| format!("{prefix}:{}", element.name));
        let attribute = |(name, value): &(_, CompactString)| {
            format!(" {name}=\"{}\"", quick_xml::escape::escape(self.text(value)))
        };
        let attributes: String =
            element.attrs.iter().filter(|(name, _)| !name.contains(':')).map(attribute).collect();
        let content = match element.children.is_empty() {
            true => self.content(element),
            false => element.children.iter().map(|child| self.xml(child)).collect(),
        };
        format!("<{name}{attributes}>{content}</{name}>")
    }

    /// `None` if there are none.
    pub fn all<'e>(&self, elements: impl IntoIterator<Item = &'e Element>) -> Option<String> {
        Some(elements.into_iter().map(|it| self.xml(it)).collect::<String>()).filter(|it| !it.is_empty())
    }

    pub fn kind(&self) -> Kind {
        self.subject.as_ref().map_or(Kind::Domain, Key::kind)
    }
}
