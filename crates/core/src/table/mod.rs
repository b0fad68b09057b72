//! The tables of problem files and results, and how numbers are written in them.

mod amount;
pub mod extended;

use std::fmt;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

pub use self::amount::parse_amount;
use crate::{Error, Result};

/// The version of the problem file and of the JSON results.
pub const FORMAT: u32 = 1;

/// The key `format` of a result. It is written as [`FORMAT`], and a later one is refused.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "f64")]
pub struct Format(u32);

impl Format {
    /// Refuses a problem or a result of a later format.
    pub fn check(table: &Table) -> Result<Self> {
        table.number("format").map_or(Ok(Self(FORMAT)), Self::try_from)
    }
}

impl Default for Format {
    fn default() -> Self {
        Self(FORMAT)
    }
}

impl TryFrom<f64> for Format {
    type Error = Error;

    fn try_from(format: f64) -> Result<Self> {
        if format > FORMAT.into() {
            let message = format!("this version reads format {FORMAT}, not {format}");
            return Err(Error::invalid(message).at("format"));
        }
        Ok(Self(FORMAT))
    }
}

/// Keys and values, as in a problem file or a JSON result.
///
/// An infinite number is held as the text `"inf"` or `"-inf"`.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Table(Map<String, Value>);

impl Table {
    /// An empty table.
    pub fn new() -> Self {
        Self::default()
    }

    /// The keys and values that serde writes for a struct.
    pub fn of(fields: &impl Serialize) -> Self {
        match serde_json::to_value(fields) {
            Ok(Value::Object(entries)) => Self(entries),
            _ => Self::new(),
        }
    }

    /// The whole table as any type that serde reads.
    pub fn read<T: DeserializeOwned>(&self) -> Result<T> {
        T::deserialize(&self.0).map_err(Error::invalid)
    }

    /// A table that holds only its `kind`.
    pub fn of_kind(kind: &str) -> Self {
        Self::new().with("kind", kind)
    }

    /// Adds text, a flag, a count, a table or a list of them.
    #[must_use]
    pub fn with(mut self, key: &str, value: impl Into<Value>) -> Self {
        self.0.insert(key.into(), value.into());
        self
    }

    /// Adds a number, which may be infinite.
    #[must_use]
    pub fn with_number(self, key: &str, number: f64) -> Self {
        self.with(key, encode(number))
    }

    /// Adds a list of numbers.
    #[must_use]
    pub fn with_numbers(self, key: &str, numbers: impl IntoIterator<Item = f64>) -> Self {
        self.with(key, numbers.into_iter().map(encode).collect::<Vec<_>>())
    }

    /// Adds all the entries of `other`.
    #[must_use]
    pub fn with_all(mut self, other: Self) -> Self {
        self.0.extend(other.0);
        self
    }

    /// Removes a key.
    #[must_use]
    pub fn without(mut self, key: &str) -> Self {
        self.0.shift_remove(key);
        self
    }

    /// The text under `kind`.
    pub fn kind(&self) -> Option<&str> {
        self.get("kind")?.as_str()
    }

    /// The value under `key`.
    pub fn get(&self, key: &str) -> Option<&Value> {
        self.0.get(key)
    }

    /// The number under `key`, which may be text that [`parse_amount`] reads.
    pub fn number(&self, key: &str) -> Option<f64> {
        decode(self.get(key)?)
    }

    /// The list of numbers under `key`.
    pub fn numbers(&self, key: &str) -> Option<Vec<f64>> {
        self.get(key)?.as_array()?.iter().map(decode).collect()
    }

    /// The table under `key`.
    pub fn table(&self, key: &str) -> Option<Self> {
        Some(Self(self.get(key)?.as_object()?.clone()))
    }

    /// The list of tables under `key`.
    pub fn tables(&self, key: &str) -> Option<Vec<Self>> {
        self.get(key)?
            .as_array()?
            .iter()
            .map(|item| Some(Self(item.as_object()?.clone())))
            .collect()
    }

    /// The value under `key` as any type that serde reads, unless it is absent or null.
    pub fn optional<T: DeserializeOwned>(&self, key: &str) -> Result<Option<T>> {
        let value = self.get(key).filter(|value| !value.is_null());
        value.map(T::deserialize).transpose().map_err(|error| Error::invalid(error).at(key))
    }

    /// The value under `key` as any type that serde reads, or an error that names the key.
    pub fn required<T: DeserializeOwned>(&self, key: &str) -> Result<T> {
        self.optional(key)?.ok_or_else(|| Error::invalid(format!("`{key}` is missing")))
    }

    /// The number under `key`, which may be infinite, or an error that names the key.
    pub fn required_number(&self, key: &str) -> Result<f64> {
        self.number(key).map_or_else(|| self.required(key), Ok)
    }

    /// The entries, in the order they were added.
    pub fn entries(&self) -> impl Iterator<Item = (&str, &Value)> {
        self.0.iter().map(|(key, value)| (key.as_str(), value))
    }
}

pub(crate) fn encode(number: f64) -> Value {
    // Adding zero turns a negative zero into the plain one.
    if number.is_infinite() { number.to_string().into() } else { (number + 0.0).into() }
}

pub(crate) fn decode(value: &Value) -> Option<f64> {
    value.as_str().map_or_else(|| value.as_f64(), parse_amount)
}

pub(crate) fn is_zero(number: &f64) -> bool {
    *number == 0.0
}

impl From<Table> for Value {
    fn from(table: Table) -> Self {
        Self::Object(table.0)
    }
}

impl From<Map<String, Value>> for Table {
    fn from(entries: Map<String, Value>) -> Self {
        Self(entries)
    }
}

/// Writes JSON: on one line, or indented with `{:#}`.
impl fmt::Display for Table {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Value::from(self.clone()).fmt(f)
    }
}
