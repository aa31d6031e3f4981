//! Names, dates and ids inside the text of a frame.

use std::sync::LazyLock;

use regex_lite::Regex;

use crate::{epp::xml::Element, model::value::name::DomainName};

/// Such as `domain:name`. A namespace with no usual prefix goes by the last word of its URI.
pub fn qualified(element: &Element) -> String {
    match element.ns.prefix() {
        _ if element.ns.uri() == crate::epp::xml::EPP_URI || element.ns.uri().is_empty() => {
            element.name.to_string()
        }
        Some(prefix) => format!("{prefix}:{}", element.name),
        None => format!("{}:{}", stem(element.ns.uri()), element.name),
    }
}

/// The last word of a URI without its version: `acme` for `https://registry.example/acme-1.1`.
pub fn stem(uri: &str) -> String {
    let mut words = uri.rsplit(['/', ':']).map(without_version);
    let word = words.find(|word| word.starts_with(|c: char| c.is_ascii_alphabetic())).unwrap_or("ext");
    word.replace(|c: char| !c.is_ascii_alphanumeric(), "-")
}

pub fn without_version(uri: &str) -> &str {
    uri.trim_end_matches(|c: char| c.is_ascii_digit() || c == '.').trim_end_matches('-')
}

/// The element and all below it, in the order of the document.
pub fn descendants(root: &Element) -> Vec<&Element> {
    let (mut all, mut waiting) = (Vec::new(), vec![root]);
    while let Some(element) = waiting.pop() {
        all.push(element);
        waiting.extend(element.children.iter().rev());
    }
    all
}

/// Runs of the signs that names, addresses and ids are made of, without a sentence's last full stop.
pub fn words(text: &str) -> impl Iterator<Item = &str> {
    let words = text.split(|c: char| !(c.is_alphanumeric() || "-._@".contains(c)));
    words.map(|word| word.trim_matches('.')).filter(|word| !word.is_empty())
}

pub fn domain_name(word: &str) -> Option<DomainName> {
    DomainName::forgiving(word).ok().filter(|name| name.contains('.'))
}

/// Gives each of `words` to `replace`, and keeps what stands between them.
pub fn with_words(text: &str, mut replace: impl FnMut(&str) -> Option<String>) -> String {
    let (mut changed, mut rest) = (String::new(), text);
    for word in words(text) {
        let Some((before, after)) = rest.split_once(word) else { break };
        changed.extend([before, replace(word).as_deref().unwrap_or(word)]);
        rest = after;
    }
    changed + rest
}

/// Gives each date or time in a text to `replace`.
pub fn with_dates(text: &str, replace: impl Fn(&str) -> String) -> String {
    static DATE: LazyLock<Option<Regex>> =
        LazyLock::new(|| Regex::new(r"\d{4}-\d\d-\d\d([T ]\d\d:\d\d:\d\d(\.\d+)?(Z|[+-]\d\d:\d\d)?)?").ok());
    DATE.as_ref().map_or(text.into(), |date| {
        date.replace_all(text, |found: &regex_lite::Captures| replace(&found[0])).into()
    })
}

pub fn is_uuid(text: &str) -> bool {
    text.len() == 36 && uuid::Uuid::try_parse(text).is_ok()
}
