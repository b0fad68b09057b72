//! The serde form of a number that may be infinite, which JSON writes as `"inf"` or `"-inf"`, and
//! of a contract, which is its table.
//!
//! Write `#[serde(with = "cedent_core::extended")]` on a field that is one of those, or an option,
//! an array or a list of them.

use serde::{Deserialize, Deserializer, Serialize, Serializer, de};
use serde_json::Value;

use super::{decode, encode};
use crate::{Error, Result};

/// A type whose JSON is not the one that serde would give it.
pub trait Extended: Sized {
    /// Its JSON.
    fn to_json(&self) -> Value;

    /// Reads that.
    fn from_json(value: Value) -> Result<Self>;
}

#[doc(hidden)]
pub fn serialize<S: Serializer>(field: &impl Extended, serializer: S) -> Result<S::Ok, S::Error> {
    field.to_json().serialize(serializer)
}

#[doc(hidden)]
pub fn deserialize<'de, T: Extended, D: Deserializer<'de>>(deserializer: D) -> Result<T, D::Error> {
    T::from_json(Value::deserialize(deserializer)?).map_err(de::Error::custom)
}

impl Extended for f64 {
    fn to_json(&self) -> Value {
        encode(*self)
    }

    fn from_json(value: Value) -> Result<Self> {
        decode(&value).ok_or_else(|| Error::invalid("must be a number"))
    }
}

impl<T: Extended> Extended for Option<T> {
    fn to_json(&self) -> Value {
        self.as_ref().map(T::to_json).into()
    }

    fn from_json(value: Value) -> Result<Self> {
        (!value.is_null()).then(|| T::from_json(value)).transpose()
    }
}

impl<T: Extended> Extended for Vec<T> {
    fn to_json(&self) -> Value {
        self.iter().map(T::to_json).collect()
    }

    fn from_json(value: Value) -> Result<Self> {
        let Value::Array(items) = value else { return Err(Error::invalid("must be a list")) };
        items.into_iter().map(T::from_json).collect()
    }
}

impl<T: Extended, const N: usize> Extended for [T; N] {
    fn to_json(&self) -> Value {
        self.iter().map(T::to_json).collect()
    }

    fn from_json(value: Value) -> Result<Self> {
        let miscounted = |_| Error::invalid(format!("must be a list of {N}"));
        Vec::from_json(value)?.try_into().map_err(miscounted)
    }
}
