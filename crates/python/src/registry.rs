//! What the registry says of itself.

use std::collections::BTreeMap;

use cedent::registry::{self, Shape};
use cedent::study::{Catalogue, EXAMPLES};
use cedent::{Parameter, Problem};
use pyo3::prelude::*;

use crate::convert::{from_table, from_value};
use crate::errors::raise;

/// The JSON of `cedent list`.
#[pyfunction]
pub(crate) fn catalogue<'py>(py: Python<'py>, name: Option<&str>) -> PyResult<Bound<'py, PyAny>> {
    let all = Catalogue::new().map_err(raise)?;
    let listed = match name {
        Some(name) => all.only(name).map_err(raise)?,
        None => all,
    };
    from_table(py, &listed.table())
}

#[pyfunction]
pub(crate) fn schema(py: Python<'_>) -> PyResult<Bound<'_, PyAny>> {
    from_value(py, &cedent::study::schema().map_err(raise)?)
}

/// The text of each example, by name.
#[pyfunction]
pub(crate) fn examples() -> Vec<(&'static str, &'static str)> {
    EXAMPLES.iter().map(|example| (example.name, example.text)).collect()
}

#[pyfunction]
pub(crate) fn kind_names() -> PyResult<Vec<&'static str>> {
    let listings = registry::listings().map_err(raise)?;
    Ok(listings.iter().flat_map(|listing| &listing.kinds).map(|kind| kind.name).collect())
}

/// For each key that takes kinds, their category, and `keyed` for one that takes a value by year.
/// It tells the package what an array or a bare function stands for.
#[pyfunction]
pub(crate) fn roles() -> PyResult<BTreeMap<&'static str, &'static str>> {
    let listings = registry::listings().map_err(raise)?;
    let of_kinds = listings.iter().flat_map(|listing| {
        listing.kinds.iter().flat_map(|kind| kind.parameters).chain(listing.common)
    });
    let mut roles = BTreeMap::new();
    for key in Problem::PARAMETERS.iter().chain(of_kinds) {
        add_role(&mut roles, key.name(), key);
    }
    Ok(roles)
}

fn add_role(
    roles: &mut BTreeMap<&'static str, &'static str>,
    name: &'static str,
    form: &Parameter,
) {
    match form.shape() {
        Shape::Kind(category) | Shape::Kinds(category, _) => {
            roles.entry(name).or_insert(category);
        }
        Shape::Keyed(_) => {
            roles.entry(name).or_insert("keyed");
        }
        Shape::Table(keys) => keys.iter().for_each(|key| add_role(roles, key.name(), key)),
        Shape::List(item) => add_role(roles, name, item),
        Shape::Either(forms) => forms.iter().for_each(|form| add_role(roles, name, form)),
        _ => {}
    }
}
