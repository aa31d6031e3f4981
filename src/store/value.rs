//! What goes into a statement and comes out of it, whichever store runs it.

use serde::de::DeserializeOwned;

use super::error::{Result, StoreError};

/// A placeholder's value or a column's. Postgres needs a type even for a null.
#[derive(Clone, Debug, PartialEq)]
pub(super) enum Value {
    Int(Option<i64>),
    Text(Option<String>),
}

impl Value {
    pub fn text_bytes(&self) -> usize {
        if let Self::Text(Some(text)) = self { text.len() } else { 0 }
    }
}

pub(super) fn int(value: i64) -> Value {
    Value::Int(Some(value))
}

pub(super) fn text(value: &str) -> Value {
    Value::Text(Some(value.to_owned()))
}

pub(super) fn maybe_text(value: Option<&str>) -> Value {
    Value::Text(value.map(str::to_owned))
}

pub(super) fn json(document: &impl serde::Serialize) -> Result<Value> {
    Ok(Value::Text(Some(serde_json::to_string(document)?)))
}

/// The `LIMIT` for a page of `limit` items, with the one more that tells if another page follows.
pub(super) fn page_limit(limit: usize) -> Value {
    int(i64::try_from(limit).unwrap_or(i64::MAX).saturating_add(1))
}

#[derive(Clone, Debug)]
pub(super) struct Row(pub Vec<Value>);

fn unexpected(column: usize) -> StoreError {
    StoreError::Document(format!("column {column} is not of the type expected"))
}

impl Row {
    pub fn maybe_int(&self, column: usize) -> Option<i64> {
        if let Some(Value::Int(value)) = self.0.get(column) { *value } else { None }
    }

    pub fn maybe_text(&self, column: usize) -> Option<&str> {
        if let Some(Value::Text(value)) = self.0.get(column) { value.as_deref() } else { None }
    }

    pub fn int(&self, column: usize) -> Result<i64> {
        self.maybe_int(column).ok_or_else(|| unexpected(column))
    }

    pub fn text(&self, column: usize) -> Result<&str> {
        self.maybe_text(column).ok_or_else(|| unexpected(column))
    }

    pub fn string(&self, column: usize) -> Result<String> {
        self.text(column).map(str::to_owned)
    }

    pub fn document<T: DeserializeOwned>(&self, column: usize) -> Result<T> {
        Ok(serde_json::from_str(self.text(column)?)?)
    }
}
