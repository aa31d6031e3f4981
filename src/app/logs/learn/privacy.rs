//! Keeping what a log says of people, domains and secrets out of a preset.

use std::hash::{DefaultHasher, Hash, Hasher};

use crate::{
    app::logs::text::{descendants, domain_name, with_dates, with_words, words},
    epp::{observe::kind_of, xml::Element},
    model::value::key::Kind,
};

/// The set is a Bloom filter, so a long log takes no more memory. A false hit only costs a harmless text.
const BITS: usize = 1 << 27;
/// The most words of a value that are looked for in a text.
const LONGEST: usize = 8;
/// What names of companies and roles are made of, and registries' own texts too.
const COMMON: &str = "domain domains name the and for registry registrar contact admin administrator owner host \
    transfer account customer service services support company example test true false";

pub struct Private(Vec<u64>);

/// Whether an element's text is about a person or a company, or is a secret, by its name.
pub fn is_personal(element: &Element) -> bool {
    let name = element.name.to_lowercase();
    let parts = "name org mail street addr city postcode voice phone fax birth vat regno orgno company owner person holder registrant";
    element.is_secret()
        || matches!(
            &*name,
            "id" | "clid" | "reid" | "pc" | "sp" | "contact" | "hostobj" | "host" | "registrar" | "who"
        )
        || parts.split(' ').any(|part| name.contains(part))
        || name.ends_with("number")
        || name.ends_with("tag") && name != "keytag"
}

impl Private {
    pub fn new() -> Self {
        Self(vec![0; BITS / 64])
    }

    fn places(value: &[&str]) -> [usize; 3] {
        [1, 2, 3].map(|seed: u8| {
            let mut hasher = DefaultHasher::new();
            seed.hash(&mut hasher);
            value.iter().for_each(|word| word.to_lowercase().hash(&mut hasher));
            usize::try_from(hasher.finish() % BITS as u64).unwrap_or_default()
        })
    }

    fn insert(&mut self, value: &[&str]) {
        let is_telling = |word: &&str| {
            word.chars().count() > 2 && !COMMON.split(' ').any(|it| it.eq_ignore_ascii_case(word))
        };
        if value.iter().any(is_telling) {
            Self::places(value).into_iter().for_each(|bit| self.0[bit / 64] |= 1 << (bit % 64));
        }
    }

    fn has(&self, value: &[&str]) -> bool {
        Self::places(value).into_iter().all(|bit| self.0[bit / 64] & 1 << (bit % 64) != 0)
    }

    pub fn note(&mut self, frame: &Element) {
        for element in descendants(frame).into_iter().filter(|it| is_personal(it)) {
            let value: Vec<&str> = words(&element.text).take(LONGEST).collect();
            self.insert(&value);
            // A person is also called by one name alone.
            if element.name == "name" && kind_of(element) == Some(Kind::Contact) {
                value.iter().for_each(|word| self.insert(&[word]));
            }
        }
    }

    /// Which of a text's words are a part of something private that the log has.
    fn marks(&self, text: &str) -> Vec<bool> {
        let all: Vec<&str> = words(text).collect();
        let mut marks = vec![false; all.len()];
        for length in 1..=LONGEST {
            for (start, _) in all.windows(length).enumerate().filter(|(_, run)| self.has(run)) {
                marks[start..start + length].fill(true);
            }
        }
        marks
    }

    pub fn is_in(&self, text: &str) -> bool {
        self.marks(text).contains(&true)
    }

    /// Puts a stand-in for each private word, and for whatever looks like a name, an address or an id.
    /// `own` can give another for a word, such as a template's variable.
    pub fn scrub(&self, text: &str, own: impl Fn(&str) -> Option<String>) -> String {
        let mut marks = self.marks(text).into_iter();
        with_words(text, |word| {
            let (is_marked, digits) =
                (marks.next().unwrap_or(true), word.bytes().filter(u8::is_ascii_digit).count());
            let stand_in = match word {
                _ if word.contains('@') => Some("someone@example.com"),
                _ if domain_name(word)
                    .is_some_and(|name| name.rsplit('.').next().is_some_and(|it| it.len() > 1)) =>
                {
                    Some("example.com")
                }
                _ if word.parse::<std::net::IpAddr>().is_ok() => Some("192.0.2.1"),
                _ if digits > 4 && word.parse::<f64>().is_err() || digits > 6 => Some("12345"),
                _ => is_marked.then_some("example"),
            };
            own(word).or(stand_in.map(str::to_owned))
        })
    }

    /// Whether it can stand in a preset as it is.
    pub fn permits(&self, text: &str) -> bool {
        self.scrub(text, |_| None) == text && with_dates(text, |_| String::new()) == text
    }
}
