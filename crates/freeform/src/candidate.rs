//! A contract with its true cost.

use std::sync::Arc;

use cedent_contracts::NoReinsurance;
use cedent_core::{ConstraintValue, Contract, ContractFamily, Error, ErrorKind, Problem, Result};
use cedent_search::best_in_family;

#[derive(Clone)]
pub(crate) struct Candidate {
    pub(crate) contract: Arc<dyn Contract>,
    /// The objective, signed so that less is better. It is infinite if the contract is not allowed,
    /// or if its figures cannot be computed.
    pub(crate) cost: f64,
}

impl Candidate {
    pub(crate) fn scored(problem: &Problem, contract: Arc<dyn Contract>) -> Result<Self> {
        let cost = || {
            let premium = problem.premium_of(&contract)?;
            if premium.is_infinite() || problem.objection(&contract, premium)?.is_some() {
                return Ok(f64::INFINITY);
            }
            problem.cost_at(&contract, premium)
        };
        Ok(Self { cost: within_reach(cost())?.unwrap_or(f64::INFINITY), contract })
    }

    pub(crate) fn no_cover(problem: &Problem) -> Result<Self> {
        Self::scored(problem, Arc::new(NoReinsurance))
    }

    /// The best that a search finds in a family.
    pub(crate) fn best_of(problem: &Problem, family: &dyn ContractFamily) -> Result<Option<Self>> {
        let found = within_reach(best_in_family(problem, family))?;
        found.map(|contract| Self::scored(problem, contract)).transpose()
    }

    /// The other if it is better, and else this one.
    pub(crate) fn or_better(self, other: Self) -> Self {
        if other.cost < self.cost { other } else { self }
    }
}

/// The error that says how near the best of these contracts comes to the constraints, if it misses one.
pub(crate) fn refuse_if_missed(problem: &Problem, contracts: &[Arc<dyn Contract>]) -> Result<()> {
    let mut standings = Vec::new();
    for contract in contracts {
        let premium = problem.premium_of(contract)?;
        if premium.is_finite() {
            standings.push(problem.assess(contract, premium)?.constraints);
        }
    }
    let greatest_miss = |values: &[ConstraintValue]| {
        let pairs = values.iter().zip(&problem.goal().constraints);
        pairs.map(|(value, bound)| value.excess() / bound.size).fold(f64::NEG_INFINITY, f64::max)
    };
    let nearest = standings.iter().min_by(|a, b| greatest_miss(a).total_cmp(&greatest_miss(b)));
    let missed = nearest.filter(|values| values.iter().any(|value| !value.is_met));
    missed.map_or(Ok(()), |values| Err(Error::infeasible(values)))
}

/// A figure that missed its tolerance rules out one contract, and does not end the search.
pub(crate) fn within_reach<T>(outcome: Result<T>) -> Result<Option<T>> {
    match outcome {
        Err(error) if error.kind() == ErrorKind::NotReached => Ok(None),
        outcome => outcome.map(Some),
    }
}
