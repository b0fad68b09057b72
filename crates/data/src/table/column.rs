//! Columns and sheets by name or position.

use std::fmt::{self, Display};

use cedent_core::registry::unknown;
use cedent_core::{Error, Result, Table};
use serde_json::Value;
use unicode_normalization::UnicodeNormalization;

/// A column or a sheet: its name in any letter case, or its position counted from 1.
///
/// It is made from a `&str` or a `usize`. Digits that are no name count as a position.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Column(pub(crate) Value);

impl From<&str> for Column {
    fn from(name: &str) -> Self {
        Self(name.into())
    }
}

impl From<usize> for Column {
    fn from(position: usize) -> Self {
        Self(position.into())
    }
}

impl Display for Column {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Value::String(name) => write!(f, "`{name}`"),
            position => write!(f, "{position}"),
        }
    }
}

/// A name without the differences that people do not mean.
pub(crate) fn fold(name: &str) -> String {
    let meant = |c: &char| !c.is_whitespace() && !"_-.\"'#".contains(*c);
    name.nfc().filter(meant).flat_map(char::to_lowercase).collect()
}

impl Column {
    /// The column that a key of a problem names by text or by a whole number, if it is given.
    pub fn from_key(keys: &Table, key: &str) -> Option<Self> {
        Self::list_from_key(keys, key).pop()
    }

    /// The columns that a key names, alone or in a list.
    pub fn list_from_key(keys: &Table, key: &str) -> Vec<Self> {
        let labels = keys.get(key).map(as_list).unwrap_or_default().iter();
        labels.filter(|label| label.is_string() || label.is_u64()).cloned().map(Self).collect()
    }

    /// The name, unless it could be a position.
    pub(crate) fn name(&self) -> Option<&str> {
        self.0.as_str().filter(|_| self.digits().is_none())
    }

    /// The number, which is a position unless a column has it for its name.
    pub(crate) fn digits(&self) -> Option<u64> {
        self.0.as_u64().or_else(|| self.0.as_str()?.parse().ok())
    }

    /// The index from 0, among `count` columns or sheets of which some have one or more `names`.
    pub(crate) fn find(
        &self,
        what: &str,
        names: &[(usize, String)],
        count: usize,
    ) -> Result<usize> {
        let position = self.digits().filter(|digits| (1..=count as u64).contains(digits));
        let name = match (&self.0, position) {
            (Value::String(name), _) => name.clone(),
            (_, Some(position)) => return Ok(position as usize - 1),
            // A sheet or a column may be named 2021.
            (digits, None) => digits.to_string(),
        };
        let mut found: Vec<_> = names.iter().filter(|entry| entry.1 == name).collect();
        if found.is_empty() {
            found.extend(names.iter().filter(|entry| fold(&entry.1) == fold(&name)));
        }
        found.dedup_by_key(|entry| entry.0);
        match (&found[..], position) {
            ([only], _) => Ok(only.0),
            ([], Some(position)) => Ok(position as usize - 1),
            ([], None) if self.name().is_some() => Err(missing(what, &name, names)),
            ([], None) => Err(Error::invalid(format!(
                "there is no {what} {name}; they run from 1 to {count}"
            ))),
            ([first, second, ..], _) => Err(Error::invalid(format!(
                "{what}s {} and {} are both named {self}; give the position instead",
                first.0 + 1,
                second.0 + 1
            ))),
        }
    }
}

/// The items of a key that takes one or several.
pub(crate) fn as_list(value: &Value) -> &[Value] {
    value.as_array().map_or(std::slice::from_ref(value), Vec::as_slice)
}

fn missing(what: &str, name: &str, names: &[(usize, String)]) -> Error {
    if names.is_empty() {
        return Error::invalid(format!(
            "no {what} is named `{name}`, since the file has no header; give a position from 1"
        ));
    }
    let error = unknown(what, name, names.iter().take(100).map(|entry| entry.1.as_str()));
    if name.is_ascii() {
        return error;
    }
    Error::invalid(format!("{error} (if the file's letters look wrong, set `encoding`)"))
}
