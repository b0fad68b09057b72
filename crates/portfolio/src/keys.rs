//! What the kinds that read a file have in common.

use cedent_core::registry::Arguments;
use cedent_core::{Parameter, Result, Table};
use cedent_data::{Column, Field, READING, Reader, Records};

/// A kind's own keys, followed by those that say how any table is read. `ALL` is their number.
pub(crate) const fn with_reading<const ALL: usize>(own: &[Parameter]) -> [Parameter; ALL] {
    let mut keys = [own[0]; ALL];
    let (first, rest) = keys.split_at_mut(own.len());
    first.copy_from_slice(own);
    rest.copy_from_slice(READING);
    keys
}

/// The columns that a kind asks for, which remembers where each stands among them.
#[derive(Default)]
pub(crate) struct Wanted {
    fields: Vec<Field>,
}

impl Wanted {
    /// Asks for a column, and returns its position in the records.
    pub(crate) fn add(&mut self, field: Field) -> usize {
        self.fields.push(field);
        self.fields.len() - 1
    }

    /// Reads the file or the data frame that `path` names.
    pub(crate) fn read(&self, given: &Arguments<'_>) -> Result<Records> {
        Reader::from_keys(given.table())?.read_fields_in(
            given.context(),
            given.text("path")?,
            &self.fields,
        )
    }
}

/// The column that one item of a list names, by its name or its position from 1.
pub(crate) fn column_of(item: &serde_json::Value) -> Option<Column> {
    let key = "column";
    Column::from_key(&Table::new().with(key, item.clone()), key)
}
