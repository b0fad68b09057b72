use std::sync::Arc;

use crate::{Error, Result, Table};

/// The tables that a problem was read from. A law or a criterion cannot say what its own table is,
/// so these are what writes the problem back out.
#[derive(Debug, Clone, Default)]
pub(super) struct Written {
    table: Option<Arc<Table>>,
    /// A part that has since been replaced by an object.
    replaced: Option<&'static str>,
}

impl Written {
    pub(super) fn new(table: Table) -> Self {
        Self { table: Some(Arc::new(table)), replaced: None }
    }

    pub(super) fn replacing(self, key: &'static str) -> Self {
        Self { replaced: Some(key), ..self }
    }

    pub(super) fn table(&self) -> Result<Table> {
        match (&self.table, self.replaced) {
            (Some(table), None) => Ok(Table::clone(table)),
            (Some(_), Some(key)) => {
                Err(Error::invalid("was set as an object, which has no table").at(key))
            }
            (None, _) => Err(Error::invalid(
                "the problem was built from objects, which have no tables; read it with \
                 `Problem::from_table`",
            )),
        }
    }
}
