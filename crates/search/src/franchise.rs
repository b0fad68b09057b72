//! Contracts that jump at the treaty's least retention.
//!
//! `min_retention` forbids any payment on a loss up to m, but not a payment of more than x − m on a
//! greater loss x. In the class `any`, such a franchise is often far better than any monotone contract.

use std::sync::Arc;

use cedent_contracts::{PiecewiseLinear, family};
use cedent_core::{Class, Contract, ContractFamily, Parameter, Problem, Result};

/// On a loss x above m, a member pays min(share × m + x − m, limit).
struct Franchises {
    at: f64,
    /// The share and the limit.
    parameters: [Parameter; 2],
}

/// The franchises, if the treaty has a least retention and allows a jump there.
pub(crate) fn family(problem: &Problem) -> Option<Arc<dyn ContractFamily>> {
    let treaty = problem.treaty();
    let at = treaty.min_retention().filter(|&at| at > 0.0 && treaty.class() == Class::Any)?;
    let parameters = [family::quota_share().parameters()[0], family::layer().parameters()[1]];
    Some(Arc::new(Franchises { at, parameters }))
}

impl ContractFamily for Franchises {
    fn name(&self) -> &str {
        "piecewise-linear"
    }

    fn parameters(&self) -> &[Parameter] {
        &self.parameters
    }

    fn contract(&self, values: &[f64]) -> Result<Arc<dyn Contract>> {
        let limit = values[1];
        let jump = (values[0] * self.at).min(limit);
        let mut points = vec![(self.at, 0.0), (self.at, jump)];
        points
            .extend((limit.is_finite() && limit > jump).then_some((self.at + limit - jump, limit)));
        Ok(Arc::new(PiecewiseLinear::new(points, if limit.is_finite() { 0.0 } else { 1.0 })?))
    }
}
