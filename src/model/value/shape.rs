//! Serde helpers for fields that JSON may spell in more than one way.

use std::{fmt, marker::PhantomData, str::FromStr};

use serde::{
    Deserialize, Deserializer,
    de::{self, MapAccess, Visitor, value::MapAccessDeserializer},
};
use serde_json::Value;

/// Tells `null` (`Some(None)`) from an absent key (`None`, with `#[serde(default)]`).
pub fn nullable<'de, D, T>(deserializer: D) -> Result<Option<Option<T>>, D::Error>
where
    D: Deserializer<'de>,
    T: Deserialize<'de>,
{
    Option::deserialize(deserializer).map(Some)
}

/// A bare string or a whole object. Unlike `#[serde(untagged)]`, it keeps the inner error.
#[derive(schemars::JsonSchema)]
#[schemars(untagged, inline, description = "")]
pub enum ShortOrFull<S, F> {
    Short(S),
    Full(F),
}

impl<'de, S, F> Deserialize<'de> for ShortOrFull<S, F>
where
    S: FromStr<Err: fmt::Display>,
    F: Deserialize<'de>,
{
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        struct Either<S, F>(PhantomData<(S, F)>);

        impl<'de, S: FromStr<Err: fmt::Display>, F: Deserialize<'de>> Visitor<'de> for Either<S, F> {
            type Value = ShortOrFull<S, F>;

            fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.write_str("a string or an object")
            }

            fn visit_str<E: de::Error>(self, text: &str) -> Result<Self::Value, E> {
                text.parse().map(ShortOrFull::Short).map_err(E::custom)
            }

            fn visit_map<M: MapAccess<'de>>(self, map: M) -> Result<Self::Value, M::Error> {
                F::deserialize(MapAccessDeserializer::new(map)).map(ShortOrFull::Full)
            }
        }

        deserializer.deserialize_any(Either(PhantomData))
    }
}

/// Gives a type with `FromStr` and `Display` the same text form in serde.
macro_rules! serde_as_text {
    ($name:ty) => {
        impl serde::Serialize for $name {
            fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                serializer.collect_str(self)
            }
        }

        impl<'de> serde::Deserialize<'de> for $name {
            fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
                let text = <compact_str::CompactString as serde::Deserialize>::deserialize(deserializer)?;
                text.parse().map_err(serde::de::Error::custom)
            }
        }
    };
}
pub(crate) use serde_as_text;

/// Lays `over` on `base`. Objects are merged key by key, and any other value replaces what was there.
pub fn overlay(base: &mut Value, over: Value) {
    match (base, over) {
        (Value::Object(base), Value::Object(over)) => {
            over.into_iter().for_each(|(key, value)| overlay(base.entry(key).or_insert(Value::Null), value))
        }
        (base, over) => *base = over,
    }
}

/// For a field that is left out of the stored form while it has nothing to say.
pub fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}
