//! What serde says of bad input, with the refused field and without anything from a secret's place.

use serde_path_to_error::Path;

/// Whether a field, key, heading or element of this name holds a secret. Misspellings count.
pub fn names_a_secret(name: &str) -> bool {
    let has = |part: &str| {
        name.as_bytes().windows(part.len()).any(|window| window.eq_ignore_ascii_case(part.as_bytes()))
    };
    ["pw", "pass", "authinfo", "auth_info", "token"].into_iter().any(has) || name == "database"
}

#[derive(Debug)]
pub struct Complaint {
    pub field: Option<String>,
    pub why: String,
}

impl Complaint {
    pub fn new(path: Option<Path>, message: &str) -> Self {
        // A key that could not be read shows as `?`.
        let path = path.map(|path| path.to_string()).unwrap_or_default();
        let steps: Vec<&str> = path.split('.').filter(|step| !matches!(*step, "" | "?")).collect();
        let is_unknown = message.starts_with("unknown field");
        match steps.iter().position(|step| names_a_secret(step)) {
            Some(last) if !(is_unknown && last + 1 == steps.len()) => {
                let field = steps[..=last].join(".");
                let field = field.trim_end_matches(|c: char| c.is_ascii_digit() || "[]".contains(c));
                let why = match message {
                    // Our own checks say what a value must be, and never quote it.
                    own if own.starts_with("must ") => own.split(" (found").next().unwrap_or(own),
                    _ if message.ends_with("a boolean") || message == NOT_A_BOOLEAN => {
                        "must be true or false"
                    }
                    _ => "must be a string",
                };
                Self { field: Some(field.to_owned()), why: why.to_owned() }
            }
            _ => {
                // A missing field is named only in the message.
                let missing = message.strip_prefix("missing field `").and_then(|rest| rest.split('`').next());
                let field = steps.into_iter().chain(missing).collect::<Vec<_>>().join(".");
                Self { field: Some(field).filter(|field| !field.is_empty()), why: in_plain_words(message) }
            }
        }
    }

    pub fn of_json(path: Option<Path>, error: &serde_json::Error) -> Self {
        let message = error.to_string();
        match message.rsplit_once(" at line ").map_or(&*message, |(why, _)| why) {
            // These never quote, and the field is only where the text broke off.
            why if !error.is_data() => Self { why: why.to_owned(), ..Self::new(path, "") },
            why => Self::new(path, why),
        }
    }
}

/// What the standard library says of a query's value that is no boolean.
const NOT_A_BOOLEAN: &str = "provided string was not `true` or `false`";

/// Says what the value must be, without Rust's names for types. A value of the wrong type is never
/// quoted, since it may be a secret that has slipped out of its place.
fn in_plain_words(message: &str) -> String {
    let parts = |start| message.strip_prefix(start).and_then(|rest| rest.rsplit_once(", expected "));
    if let Some((found, expected)) = parts("invalid type: ") {
        return format!("must be {}, not {}", wanted(expected), given(found));
    }
    if let Some((_, expected)) = parts("invalid value: ") {
        return format!("must be {}", wanted(expected));
    }
    match message {
        NOT_A_BOOLEAN => "must be true or false",
        "invalid digit found in string" | "cannot parse integer from empty string" => {
            "must be a whole number, written in digits alone"
        }
        "number too large to fit in target type" => "is too large",
        "number too small to fit in target type" => "is too small",
        other => other,
    }
    .to_owned()
}

fn wanted(expected: &str) -> &str {
    match expected {
        "u8" => "a whole number from 0 to 255",
        "u16" => "a whole number from 0 to 65535",
        "u32" => "a whole number from 0 to 4294967295",
        "a nonzero u32" => "a whole number from 1 to 4294967295",
        "u64" | "usize" => "a whole number of 0 or more",
        "i32" | "i64" => "a whole number",
        "f64" => "a number",
        "a boolean" => "true or false",
        "a sequence" => "a list",
        "path string" | "string or map" | "variant identifier" => "a string",
        _ if expected.starts_with("enum ") => "a string",
        _ if expected == "a map" || expected.starts_with("struct ") => "an object",
        other => other,
    }
}

fn given(found: &str) -> &str {
    match found.split(['`', '"']).next().unwrap_or_default().trim_end() {
        "boolean" => "a boolean",
        "integer" => "a number",
        "floating point" => "a decimal number",
        "string" => "a string",
        "sequence" => "a list",
        "map" => "an object",
        "unit value" => "null",
        other => other,
    }
}
