//! The numbers of a cover that are left for `solve` to choose.

use cedent_core::registry::{self, Category, Context, Shape};
use cedent_core::{Parameter, Result, Table};
use cedent_minimise::Domain;

use super::choice;
use crate::Cover;

/// Open terms are looked for this many tables deep: in the cover, its contract, and so on.
const DEEPEST: usize = 4;

/// A number of a cover that `solve` chooses.
#[derive(Debug, Clone)]
pub(super) struct OpenTerm {
    /// The keys that lead to it within the cover's table.
    pub(super) path: Vec<String>,
    pub(super) choice: Domain,
}

/// The parameters of the registered kind that a table names, or none.
pub(super) fn parameters<T: Category + ?Sized>(table: &Table) -> Vec<Parameter> {
    let kind = table.kind().and_then(|name| registry::kind::<T>(name).ok());
    kind.map_or_else(Vec::new, |kind| kind.parameters().to_vec())
}

/// The open terms of a cover.
pub(super) fn open_terms(terms: &Table, context: &Context) -> Result<Vec<OpenTerm>> {
    open_within(terms, &parameters::<dyn Cover>(terms), context, DEEPEST)
}

fn open_within(
    table: &Table,
    known: &[Parameter],
    context: &Context,
    depth: usize,
) -> Result<Vec<OpenTerm>> {
    let mut terms = Vec::new();
    for (key, nested) in table.entries().filter_map(|(key, _)| Some((key, table.table(key)?))) {
        let parameter = known.iter().find(|parameter| parameter.name() == key);
        let shape = parameter.map(Parameter::shape);
        if choice::is_written_in(&nested) {
            // The count of reinstatements is declared as a number, because it may be infinite.
            let is_count = shape == Some(Shape::Count) || key == "reinstatements";
            let choice = choice::read(&nested, is_count, context).map_err(|error| error.at(key))?;
            parameter.into_iter().try_for_each(|parameter| choice::check(&choice, parameter))?;
            terms.push(OpenTerm { path: vec![key.into()], choice });
        } else if depth > 1 {
            let known = match shape {
                Some(Shape::Table(keys)) => keys.to_vec(),
                _ => parameters::<dyn cedent_core::Contract>(&nested),
            };
            let inner = open_within(&nested, &known, context, depth - 1);
            for mut term in inner.map_err(|error| error.at(key))? {
                term.path.insert(0, key.into());
                terms.push(term);
            }
        }
    }
    Ok(terms)
}

pub(super) fn with_nested(table: Table, path: &[String], value: f64) -> Table {
    match path {
        [key] if key == "reinstatements" && value.is_finite() && value.fract() == 0.0 => {
            table.with(key, value as u64)
        }
        [key] => table.with_number(key, value),
        [key, rest @ ..] => {
            let nested = with_nested(table.table(key).unwrap_or_default(), rest, value);
            table.with(key, nested)
        }
        [] => table,
    }
}
