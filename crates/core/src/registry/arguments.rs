use std::sync::Arc;

use serde_json::Value;

use super::values::{check_keys, missing};
use super::{Category, Context, Parameter, Shape};
use crate::{Error, Result, Table};

/// The keys given for a kind, checked against its parameters.
#[derive(Debug, Clone, Copy)]
pub struct Arguments<'a> {
    table: &'a Table,
    parameters: &'a [Parameter],
    context: &'a Context,
}

impl<'a> Arguments<'a> {
    /// Refuses unknown and missing keys, and values of the wrong sort or out of range.
    pub fn new(
        table: &'a Table,
        parameters: &'a [Parameter],
        context: &'a Context,
    ) -> Result<Self> {
        check_keys(table.entries(), parameters, context)?;
        Ok(Self { table, parameters, context })
    }

    fn parameter(&self, name: &str) -> Option<&Parameter> {
        self.parameters.iter().find(|parameter| parameter.name() == name)
    }

    fn missing(&self, name: &str) -> Error {
        missing(name, self.parameter(name).map_or("not a declared parameter", Parameter::help))
    }

    /// Whether the kind has such a key.
    pub fn takes(&self, name: &str) -> bool {
        self.parameter(name).is_some()
    }

    /// Whether the key was given.
    pub fn has(&self, name: &str) -> bool {
        self.table.get(name).is_some()
    }

    /// A number or a count, or its default.
    pub fn number(&self, name: &str) -> Result<f64> {
        self.table
            .number(name)
            .or_else(|| self.parameter(name)?.default_value())
            .ok_or_else(|| self.missing(name))
    }

    /// A list of numbers.
    pub fn numbers(&self, name: &str) -> Result<Vec<f64>> {
        self.table.numbers(name).ok_or_else(|| self.missing(name))
    }

    /// Text, or a choice or its default.
    pub fn text(&self, name: &str) -> Result<&'a str> {
        let default = || match self.parameter(name)?.shape() {
            Shape::Choice(words) => words.first().copied(),
            _ => None,
        };
        self.table
            .get(name)
            .and_then(Value::as_str)
            .or_else(default)
            .ok_or_else(|| self.missing(name))
    }

    /// A flag.
    pub fn flag(&self, name: &str) -> bool {
        self.table.get(name) == Some(&Value::Bool(true))
    }

    /// Builds a nested kind.
    pub fn build<T: Category + ?Sized>(&self, name: &str) -> Result<Arc<T>> {
        let table =
            self.table.table(name).map_or_else(|| self.text(name).map(Table::of_kind), Ok)?;
        super::build(&table, self.context).map_err(|error| error.at(name))
    }

    /// Builds a nested kind that may be left out.
    pub(crate) fn build_if_given<T: Category + ?Sized>(
        &self,
        name: &str,
    ) -> Result<Option<Arc<T>>> {
        self.has(name).then(|| self.build(name)).transpose()
    }

    /// Builds a list of nested kinds, each beside a table of its further keys.
    pub fn build_each<T: Category + ?Sized>(&self, name: &str) -> Result<Vec<(Arc<T>, Table)>> {
        let Some(Shape::Kinds(_, extra)) = self.parameter(name).map(Parameter::shape) else {
            return Err(self.missing(name));
        };
        let one = |mut table: Table| {
            let mut further = Table::new();
            for key in extra.iter().map(Parameter::name) {
                if let Some(value) = table.get(key).cloned() {
                    (further, table) = (further.with(key, value), table.without(key));
                }
            }
            let built = super::build(&table, self.context)?;
            Arguments::new(&further, extra, self.context)?;
            Ok((built, further))
        };
        let tables = self.table.tables(name).ok_or_else(|| self.missing(name))?;
        tables
            .into_iter()
            .enumerate()
            .map(|(i, table)| one(table).map_err(|error: Error| error.at(i).at(name)))
            .collect()
    }

    /// The keys as given, without `kind`.
    pub fn table(&self) -> &'a Table {
        self.table
    }

    /// Where the problem is being read.
    pub fn context(&self) -> &'a Context {
        self.context
    }
}
