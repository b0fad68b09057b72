//! Plain Python values to JSON values and back, and arrays as bytes.

use cedent::Table;
use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use pyo3::types::{PyBool, PyDict, PyFloat, PyInt, PyList, PyString};
use serde_json::{Map, Value};

/// The package has already reduced what the user gave to the types of JSON.
pub(crate) fn to_value(object: &Bound<'_, PyAny>) -> PyResult<Value> {
    Ok(if let Ok(text) = object.cast::<PyString>() {
        text.to_cow()?.into()
    } else if let Ok(number) = object.cast::<PyFloat>() {
        number.value().into()
    } else if let Ok(table) = object.cast::<PyDict>() {
        to_table(table)?.into()
    } else if let Ok(flag) = object.cast::<PyBool>() {
        flag.is_true().into()
    } else if object.is_instance_of::<PyInt>() {
        let unsigned = |_| object.extract::<u64>().map(Value::from);
        let rounded = |_| object.extract::<f64>().map(Value::from);
        object.extract::<i64>().map(Value::from).or_else(unsigned).or_else(rounded)?
    } else if object.is_none() {
        Value::Null
    } else {
        object.cast::<PyList>()?.iter().map(|item| to_value(&item)).collect::<PyResult<_>>()?
    })
}

pub(crate) fn to_table(table: &Bound<'_, PyDict>) -> PyResult<Table> {
    let entries = table.iter().map(|(key, value)| Ok((key.extract()?, to_value(&value)?)));
    Ok(entries.collect::<PyResult<Map<String, Value>>>()?.into())
}

pub(crate) fn from_value<'py>(py: Python<'py>, value: &Value) -> PyResult<Bound<'py, PyAny>> {
    match value {
        Value::Null => Ok(py.None().into_bound(py)),
        Value::Bool(flag) => flag.into_bound_py_any(py),
        Value::String(text) => text.into_bound_py_any(py),
        Value::Number(number) => match number.as_i128() {
            Some(whole) => whole.into_bound_py_any(py),
            None => number.as_f64().into_bound_py_any(py),
        },
        Value::Array(items) => {
            let items = items.iter().map(|item| from_value(py, item));
            items.collect::<PyResult<Vec<_>>>()?.into_bound_py_any(py)
        }
        Value::Object(table) => {
            from_entries(py, table.iter().map(|(key, value)| (key.as_str(), value)))
        }
    }
}

pub(crate) fn from_table<'py>(py: Python<'py>, table: &Table) -> PyResult<Bound<'py, PyAny>> {
    from_entries(py, table.entries())
}

fn from_entries<'a, 'py>(
    py: Python<'py>,
    entries: impl Iterator<Item = (&'a str, &'a Value)>,
) -> PyResult<Bound<'py, PyAny>> {
    let table = PyDict::new(py);
    for (key, value) in entries {
        table.set_item(key, from_value(py, value)?)?;
    }
    Ok(table.into_any())
}

/// The numbers of a NumPy array of doubles. The stable ABI of Python 3.10 has no buffers, so
/// arrays cross as copies of their bytes.
pub(crate) fn from_bytes(bytes: &[u8]) -> Vec<f64> {
    bytes.as_chunks().0.iter().map(|&chunk| f64::from_ne_bytes(chunk)).collect()
}

pub(crate) fn to_bytes(numbers: &[f64]) -> Vec<u8> {
    numbers.iter().flat_map(|number| number.to_ne_bytes()).collect()
}
