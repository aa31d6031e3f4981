//! The OpenAPI description, made from the route table.

use std::sync::Arc;

use schemars::{SchemaGenerator, generate::SchemaSettings};
use serde_json::{Map, Value, json};

use super::{
    problem::Problem,
    route::{PREFIX, Route},
};

const PROBLEMS: [(u16, &str); 7] = [
    (400, "The request cannot be read."),
    (401, "The token is missing or wrong."),
    (404, "What the URL names does not exist."),
    (409, "The present state forbids it."),
    (413, "The body is too large."),
    (422, "A field is unknown, missing or wrong."),
    (503, "The database is not available."),
];

/// A type can differ between what is read and what is written, so each has its own schemas.
struct Schemas {
    input: SchemaGenerator,
    output: SchemaGenerator,
}

pub fn document(routes: &[Arc<Route>]) -> Value {
    let settings =
        |path: &'static str| SchemaSettings::draft2020_12().with(|it| it.definitions_path = path.into());
    let mut schemas = Schemas {
        input: settings("/input").for_deserialize().into_generator(),
        output: settings("/components/schemas").for_serialize().into_generator(),
    };
    let mut paths = json!({});
    for route in routes {
        paths[format!("{PREFIX}{}", route.path)][route.method.as_str().to_lowercase()] =
            operation(route, &mut schemas);
    }
    paths["/healthz"]["get"] = json!({
        "summary": "Check that the server can reach its database",
        "operationId": "get_healthz",
        "security": [],
        "responses": {"200": {"description": "It can."}, "503": {"$ref": "#/components/responses/503"}},
    });
    paths["/ca.pem"]["get"] = json!({
        "summary": "Fetch the certificate that an EPP client should trust",
        "operationId": "get_ca_pem",
        "security": [],
        "responses": {"200": {"description": "It is in PEM.", "content": {"application/x-pem-file": {}}}},
    });
    let problem = schemas.output.subschema_for::<Problem>();
    let response = |(status, why): (u16, &str)| {
        (
            status.to_string(),
            json!({"description": why, "content": {"application/problem+json": {"schema": problem}}}),
        )
    };
    let mut named = schemas.output.take_definitions(true);
    named.extend(
        schemas
            .input
            .take_definitions(true)
            .into_iter()
            .map(|(name, schema)| (format!("{name}Input"), schema)),
    );
    let mut document = json!({
        "openapi": "3.1.0",
        "info": {"title": "epp-sandbox admin API", "version": env!("CARGO_PKG_VERSION"), "description": env!("CARGO_PKG_DESCRIPTION")},
        "servers": [{"url": "../.."}],
        "security": [{"token": []}],
        "paths": paths,
        "components": {
            "securitySchemes": {"token": {"type": "http", "scheme": "bearer"}},
            "responses": PROBLEMS.into_iter().map(response).collect::<Map<_, _>>(),
            "schemas": named,
        },
    });
    point_at_inputs(&mut document);
    document
}

fn point_at_inputs(value: &mut Value) {
    match value {
        Value::String(text) => {
            if let Some(name) = text.strip_prefix("#/input/") {
                *text = format!("#/components/schemas/{name}Input");
            }
        }
        Value::Array(items) => items.iter_mut().for_each(point_at_inputs),
        Value::Object(fields) => fields.values_mut().for_each(point_at_inputs),
        _ => {}
    }
}

fn operation(route: &Route, schemas: &mut Schemas) -> Value {
    let words: Vec<&str> =
        route.path.split(|c: char| !c.is_ascii_alphanumeric()).filter(|word| !word.is_empty()).collect();
    let mut parameters = Vec::new();
    if let Some((name, _)) = route.path.split_once('{').and_then(|(_, rest)| rest.split_once('}')) {
        let mut parameter = json!({"name": name, "in": "path", "required": true, "schema": {"type": "string", "minLength": 1}});
        match words.first() {
            Some(&"domains") => parameter["example"] = "domain.example".into(),
            Some(&"registrars") => parameter["example"] = "ClientX".into(),
            _ => {}
        }
        parameters.push(parameter);
    }
    let query = route.params.as_ref().map(|describe| describe(&mut schemas.input));
    for (name, schema) in query.iter().filter_map(|query| query.get("properties")?.as_object()).flatten() {
        parameters.push(json!({"name": name, "in": "query", "schema": schema}));
    }
    if route.method != "GET" {
        let about = "A repeat with the same key gets the first answer again, and does nothing.";
        parameters.push(json!({"name": "Idempotency-Key", "in": "header", "description": about, "schema": {"type": "string", "minLength": 1, "maxLength": 255}}));
    }
    let answer =
        route.answer.as_ref().map_or(json!({}), |describe| json!({"schema": describe(&mut schemas.output)}));
    let mut responses =
        json!({route.status.as_str(): {"description": "Done.", "content": {route.media_type: answer}}});
    for (status, _) in PROBLEMS {
        responses[status.to_string()] = json!({"$ref": format!("#/components/responses/{status}")});
    }
    let mut operation = json!({
        "summary": route.summary,
        "operationId": format!("{}_{}", route.method.as_str().to_lowercase(), words.join("_")),
        "tags": [route.path.split('/').nth(1)],
        "parameters": parameters,
        "responses": responses,
    });
    if let Some(describe) = &route.body {
        let mut content = json!({"schema": describe(&mut schemas.input)});
        if let Some(example) = &route.example {
            content["example"] = example.clone();
        }
        let is_required =
            content["schema"]["required"].as_array().is_some_and(|required| !required.is_empty());
        operation["requestBody"] = json!({"required": is_required, "content": {"application/json": content}});
    }
    operation
}
