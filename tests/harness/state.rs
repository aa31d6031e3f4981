//! A registry's state, in a form in which two servers' can be compared.

use super::*;

pub fn state(server: &Server) -> Value {
    let mut export = server.get("/export");
    export["history"] = json!([]);
    export
}

/// Without what a server draws: numbers, ROIDs, svTRIDs and the authInfo after a transfer.
pub fn comparable(value: &Value) -> Value {
    const DRAWN: [&str; 7] = ["id", "number", "roid", "sv_trid", "auth_info", "last_object", "last_message"];
    match value {
        Value::Object(fields) => {
            let field = |(name, value): (&String, &Value)| {
                let mut value = comparable(value);
                // Applications and their funds are listed by their numbers.
                if let ("entities", Value::Array(entities)) = (name.as_str(), &mut value) {
                    entities.sort_by_cached_key(Value::to_string);
                }
                if let ("ClientX" | "ClientY", Value::Object(queue)) = (name.as_str(), &value) {
                    value = queue.values().cloned().collect();
                }
                (name.clone(), value)
            };
            Value::Object(
                fields.iter().filter(|(name, _)| !DRAWN.contains(&name.as_str())).map(field).collect(),
            )
        }
        Value::Array(list) => list.iter().map(comparable).collect(),
        Value::String(text) if text.contains("app-") => text.replace(char::is_numeric, "").into(),
        other => other.clone(),
    }
}

pub fn first_difference(one: &Value, other: &Value) -> Option<String> {
    let within = match (one, other) {
        _ if one == other => return None,
        (Value::Object(one), _) => one
            .iter()
            .find_map(|(name, value)| Some(format!("/{name}{}", first_difference(value, &other[name])?))),
        (Value::Array(one), _) => (one.iter().enumerate())
            .find_map(|(at, value)| Some(format!("/{at}{}", first_difference(value, &other[at])?))),
        _ => None,
    };
    within.or_else(|| Some(format!(" is {one}, against {other}")))
}
