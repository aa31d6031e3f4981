//! Whether a reported value is the message's, in any form that a correct client could give it.

use std::collections::BTreeSet;

use chrono::{DateTime, NaiveDateTime};
use serde_json::{Value, json};

use super::{
    case::{Case, Suite},
    report::Comparison,
};
use crate::{
    epp::client::Polled,
    model::{
        value::{name::DomainName, text::collapse},
        wire::Style,
    },
};

/// Where a library that keeps an element's attributes beside its text puts the text.
const TEXT_KEYS: [&str; 8] = ["s", "status", "value", "text", "#text", "_", "content", "name"];

pub fn text(value: &Value) -> String {
    match value {
        Value::String(text) => collapse(text).into_owned(),
        Value::Object(parts) => match TEXT_KEYS.iter().find_map(|key| parts.get(*key)) {
            Some(inner) => text(inner),
            None => value.to_string(),
        },
        _ => value.to_string(),
    }
}

/// Many languages have no null for a text or a list, and give an empty one.
fn is_none(value: &Value) -> bool {
    match value {
        Value::Null | Value::Bool(false) => true,
        Value::String(text) => text.trim().is_empty(),
        Value::Array(items) => items.is_empty(),
        Value::Object(parts) => parts.is_empty(),
        _ => false,
    }
}

/// `autoRenew`, `AUTO_RENEW` and `auto renew` are one word.
fn word(text: &str) -> String {
    text.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

/// A list, a map from each status to its note or to a flag, or one text with separators.
fn statuses(reported: &Value) -> BTreeSet<String> {
    match reported {
        _ if is_none(reported) => BTreeSet::new(),
        Value::Array(items) => items.iter().map(|item| word(&text(item))).collect(),
        Value::Object(map) if !TEXT_KEYS.iter().any(|key| map.contains_key(*key)) => {
            map.iter().filter(|(_, set)| **set != false).map(|(status, _)| word(status)).collect()
        }
        one => text(one).split([' ', ',', ';', '|']).map(word).filter(|it| !it.is_empty()).collect(),
    }
}

/// Milliseconds since 1970. A time without an offset is UTC, as all of EPP's are.
fn instant(text: &str) -> Option<i64> {
    if let Ok(number) = text.parse::<f64>() {
        // As seconds, 1e12 is past the year 9999.
        return Some((if number < 1e12 { number * 1000.0 } else { number }).round() as i64);
    }
    let text = text.trim_end_matches("[UTC]").trim_end_matches("UTC").trim_end().replacen(' ', "T", 1);
    let zoned = DateTime::parse_from_str(&text, "%Y-%m-%dT%H:%M:%S%.f%#z").map(|time| time.to_utc());
    let time = zoned.or_else(|_| text.parse::<NaiveDateTime>().map(|time| time.and_utc()));
    time.ok().map(|time| time.timestamp_millis())
}

fn is_same(key: &str, message: &Polled, expected: &Value, reported: &Value) -> bool {
    if key == "statuses" {
        let (said, due) = (statuses(reported), statuses(expected));
        let is_grace = |status: &String| message.grace_statuses.iter().any(|grace| word(grace) == *status);
        return said.is_superset(&due) && said.difference(&due).all(is_grace);
    } else if expected.is_null() || is_none(reported) {
        return expected.is_null() && is_none(reported);
    }
    let (said, due) = (text(reported), text(expected));
    match key {
        "state" | "operation" | "op" | "case_type" => word(&said) == word(&due),
        "name" if matches!(message.service, Some("domain" | "host")) => {
            DomainName::forgiving(&said).is_ok_and(|name| name.eq_ignore_ascii_case(&due))
        }
        // Many libraries keep whole seconds.
        "date" => instant(&said)
            .zip(instant(&due))
            .is_some_and(|(said, due)| said == due || said % 1000 == 0 && (said - due).abs() < 1000),
        _ => said == due,
    }
}

/// `is_object_aside` says that the object's data reached this client in `extValue`.
pub fn compare(
    case: &Case,
    key: &str,
    message: &Polled,
    is_object_aside: bool,
    reported: Option<&Value>,
) -> Comparison {
    let Some(reported) = reported else { return Comparison::NotReported };
    let is_of_object = matches!(key, "name" | "statuses");
    // RFC 9038 leaves a client free not to read what was set aside.
    let was_set_aside = match is_of_object {
        true => is_object_aside || case.styles.has(Style::UnhandledObjects),
        false => case.styles.has(Style::UnhandledExtensions),
    };
    // Only a snapshot has statuses, and the name in any other message is a courtesy.
    let has_no_snapshot = is_of_object && message.statuses.is_none();
    match is_same(key, message, &json!(message)[key], reported) {
        true => Comparison::Right,
        false if key == "name" && message.is_name_optional && is_none(reported) => Comparison::Right,
        // A client need only get past these, and may call them what it likes.
        false
            if is_of_object
                && case.rule.suite == Suite::Messages
                && !matches!(message.service, Some("domain" | "host" | "contact")) =>
        {
            Comparison::NotReported
        }
        false if is_none(reported) && (was_set_aside || has_no_snapshot) => Comparison::NotReported,
        false if key == "statuses" && has_no_snapshot && message.name.is_some() => Comparison::NotReported,
        false => Comparison::Wrong,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_form_of_a_right_value_is_right_and_no_form_of_a_wrong_one() {
        let message = Polled {
            name: Some("xn--bcher-kva.example".into()),
            service: Some("domain"),
            operation: Some("autoRenew".into()),
            date: Some("2030-01-01T00:00:00.250Z".into()),
            who: Some("CSR".into()),
            case_id: Some("17".into()),
            statuses: Some(vec!["serverHold".into(), "inactive".into()]),
            grace_statuses: vec!["addPeriod".into()],
            ..Polled::default()
        };
        let right = json!({
            "name": ["XN--BCHER-KVA.EXAMPLE", "bücher.example."],
            "operation": ["AUTO_RENEW", {"value": "autoRenew", "op": null}],
            "op": [null, "", false],
            "date": ["2030-01-01T01:00:00.25+01:00", "2030-01-01 00:00:00", "2030-01-01T00:00:00+0000", 1_893_456_000, 1_893_456_000_250_i64],
            "who": [" CSR\n"],
            "case_id": [17],
            "statuses": [
                ["inactive", "addPeriod", "serverHold", "inactive"], "serverHold, inactive",
                [{"s": "serverHold", "lang": "en"}, "INACTIVE"], {"serverHold": "", "inactive": true, "ok": false},
            ],
        });
        let wrong = json!({
            "name": ["a.example", ""],
            "operation": ["renew", null],
            "op": ["purge"],
            "date": ["2030-01-01T00:00:00+01:00", "2030-01-01", "2030-01-01T00:00:00.251Z", 1_893_456_002],
            "who": ["csr"],
            "case_id": ["017"],
            "statuses": [["serverHold"], ["serverHold", "inactive", "renewPeriod"], null],
        });
        for (forms, is_right) in [(right, true), (wrong, false)] {
            for (key, forms) in forms.as_object().unwrap() {
                for form in forms.as_array().unwrap() {
                    assert_eq!(is_same(key, &message, &json!(message)[key], form), is_right, "{key}: {form}");
                }
            }
        }
    }
}
