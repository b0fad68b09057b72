//! The standard families of contracts, without the registry.

use std::sync::Arc;

use cedent_core::{Contract, ContractFamily, Error, Parameter, Problem, Result};

use crate::standard::{ChangeLoss, LIMIT, Layer, QuotaShare, RETENTION, SHARE, StopLoss};

type Build = fn(&[f64]) -> Result<Arc<dyn Contract>>;

struct Family(&'static str, &'static [Parameter], Build);

impl ContractFamily for Family {
    fn name(&self) -> &str {
        self.0
    }

    fn parameters(&self) -> &[Parameter] {
        self.1
    }

    fn contract(&self, values: &[f64]) -> Result<Arc<dyn Contract>> {
        if values.len() != self.1.len() {
            let (name, wanted, given) = (self.0, self.1.len(), values.len());
            return Err(Error::invalid(format!("`{name}` takes {wanted} values, not {given}")));
        }
        self.2(values)
    }
}

/// Quota shares, by share.
pub fn quota_share() -> Arc<dyn ContractFamily> {
    Arc::new(Family("quota-share", &[SHARE], |v| Ok(Arc::new(QuotaShare::new(v[0])?))))
}

/// Stop losses, by retention.
pub fn stop_loss() -> Arc<dyn ContractFamily> {
    Arc::new(Family("stop-loss", &[RETENTION], |v| Ok(Arc::new(StopLoss::new(v[0])?))))
}

/// Layers, by retention and limit.
pub fn layer() -> Arc<dyn ContractFamily> {
    Arc::new(Family("layer", &[RETENTION, LIMIT], |v| Ok(Arc::new(Layer::new(v[0], v[1])?))))
}

/// Change losses, by retention and share.
pub fn change_loss() -> Arc<dyn ContractFamily> {
    let build: Build = |v| Ok(Arc::new(ChangeLoss::new(v[0], v[1])?));
    Arc::new(Family("change-loss", &[RETENTION, SHARE], build))
}

/// All four, the simplest first.
pub fn standard() -> Vec<Arc<dyn ContractFamily>> {
    vec![quota_share(), stop_loss(), layer(), change_loss()]
}

/// Whether two families have the same parameters, and members that pay the same at the values
/// tried. Their names do not count, since a user's family may have the name of a standard one.
pub fn are_same(first: &dyn ContractFamily, second: &dyn ContractFamily) -> bool {
    let agree = |value: f64| {
        let values = vec![value; first.parameters().len()];
        match (first.contract(&values), second.contract(&values)) {
            (Ok(ours), Ok(theirs)) => {
                ours.segments().is_some() && ours.segments() == theirs.segments()
            }
            (ours, theirs) => ours.is_err() && theirs.is_err(),
        }
    };
    first.parameters() == second.parameters() && [0.0, 0.3, 1.0, 7e6].into_iter().all(agree)
}

/// Whether some member of `family` pays the same as `contract` on every loss of the problem. Names
/// play no part, and no reinsurance counts as a member of every family.
pub fn holds(
    problem: &Problem,
    family: &dyn ContractFamily,
    contract: &dyn Contract,
) -> Result<bool> {
    Ok(contract.cedes_nothing() || problem.family_values(family, contract)?.is_some())
}
