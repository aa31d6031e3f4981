//! What a tester asks for, as JSON fields: reading them, describing them, and saying what is wrong.

use std::{fmt::Display, sync::Arc};

use schemars::{JsonSchema, Schema, SchemaGenerator};
use serde::{Deserialize, de::DeserializeOwned};
use serde_json::{Map, Value};

use crate::{
    model::value::{complaint::Complaint, refusal::Refusal},
    registry::Error,
};

pub type Fields = Map<String, Value>;
pub type Result<T> = std::result::Result<T, Failure>;

#[derive(Debug)]
pub enum Failure {
    /// The input cannot be read.
    Invalid(Complaint),
    Registry(Error),
}

impl Failure {
    pub fn invalid(field: impl Into<String>, why: impl Display) -> Self {
        Self::Invalid(Complaint { field: Some(field.into()), why: why.to_string() })
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self::Registry(error)
    }
}

impl From<Refusal> for Failure {
    fn from(refusal: Refusal) -> Self {
        Self::Registry(refusal.into())
    }
}

impl<E: Display> From<serde_path_to_error::Error<E>> for Failure {
    fn from(error: serde_path_to_error::Error<E>) -> Self {
        Self::Invalid(Complaint::new(Some(error.path().clone()), &error.inner().to_string()))
    }
}

pub fn read<T: DeserializeOwned>(fields: Fields) -> Result<T> {
    Ok(serde_path_to_error::deserialize(Value::Object(fields))?)
}

/// A body with no fields of its own.
#[derive(Clone, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct NoFields {}

pub type Describe = Arc<dyn Fn(&mut SchemaGenerator) -> Schema + Send + Sync>;

/// The type's own schema, with its fields in view.
pub fn whole<T: JsonSchema>() -> Describe {
    Arc::new(|generator| T::json_schema(generator))
}

/// One object schema with the fields of all the parts.
pub fn merged(parts: Vec<Describe>) -> Describe {
    Arc::new(move |generator: &mut SchemaGenerator| {
        let (mut properties, mut required) = (Fields::new(), Vec::new());
        for part in parts.iter().map(|describe| describe(generator)).collect::<Vec<Schema>>() {
            properties.extend(part.get("properties").and_then(Value::as_object).cloned().unwrap_or_default());
            required.extend(part.get("required").and_then(Value::as_array).cloned().unwrap_or_default());
        }
        schemars::json_schema!({"type": "object", "properties": properties, "required": required, "additionalProperties": false})
    })
}
