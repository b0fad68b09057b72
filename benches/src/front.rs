//! The task against which the Python package's overhead is measured.

use cedent::Result;
use cedent::registry::Context;
use serde_json::json;

use crate::Work;
use crate::inputs::{by_mean, exponential, table};

/// `benches/python/package.py` solves the same problem.
pub(crate) fn small_solve(_: u32) -> Result<Work> {
    let tables = table(json!({
        "claims": exponential(1000.0),
        "premium": by_mean(0.2),
        "criterion": {"kind": "value-at-risk", "level": 0.95},
        "treaty": {"class": "convex"},
    }))?;
    Ok(Box::new(move || {
        let (problem, _) = cedent::Problem::from_table(&tables, &Context::new())?;
        Ok(cedent::solve(&problem)?.objective)
    }))
}
