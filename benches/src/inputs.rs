//! What the tasks' problems are made of.

use cedent::distributions::Lognormal;
use cedent::registry::Context;
use cedent::{ClaimDistribution, Error, Problem, Result, Table};
use serde_json::{Value, json};

pub(crate) fn table(value: Value) -> Result<Table> {
    serde_json::from_value(value).map_err(Error::invalid)
}

pub(crate) fn problem(value: Value) -> Result<Problem> {
    Ok(Problem::from_table(&table(value)?, &Context::new())?.0)
}

pub(crate) fn exponential(mean: f64) -> Value {
    json!({"kind": "exponential", "mean": mean})
}

pub(crate) fn by_mean(loading: f64) -> Value {
    json!({"kind": "expected-value", "loading": loading})
}

/// Unsorted lognormal losses that a baseline can make for itself, from the golden ratio's multiples.
pub(crate) fn scenarios(count: u32) -> Result<impl Iterator<Item = f64>> {
    let law = Lognormal::new(0.0, 1.0)?;
    Ok((1..=count).map(move |i| {
        law.quantile((f64::from(i) * 0.618_033_988_749_894_9).fract()).unwrap_or(0.0)
    }))
}
