//! What sections 4.4 and 4.5 share: a budget, spent under a convex E + g(Var).

use std::sync::Arc;

use cedent_contracts::{NoReinsurance, StopLoss, conclude};
use cedent_core::{ClaimDistribution, Error, Problem, Result, Solution, Term, VarianceLoading};

pub(crate) struct Budgeted<'a> {
    pub(crate) claims: &'a dyn ClaimDistribution,
    pub(crate) budget: f64,
    pub(crate) on_mean: f64,
    pub(crate) g: Arc<dyn VarianceLoading>,
    pub(crate) mean: f64,
    pub(crate) variance: f64,
}

impl<'a> Budgeted<'a> {
    pub(crate) fn of(problem: &'a Problem) -> Result<Self> {
        problem.check_static_with(|term| term == Term::Spend)?;
        if problem.frequency().is_some() {
            return Err(Error::not_covered("the contract applies to each of several claims"));
        }
        let (claims, structure) = (&**problem.claims(), problem.premium().structure());
        let Some((loading, g)) = structure.as_variance_related() else {
            return Err(Error::not_covered("the premium is not of the form E + g(Var)"));
        };
        let (mean, variance) = (claims.mean()?, claims.variance()?);
        if !structure.is_convex_up_to(variance) {
            return Err(Error::not_covered("the premium is not convex"));
        }
        // More cover always lowers a deviation, so a budget is spent exactly, as `spend` is.
        let budget =
            problem.treaty().spend().or(problem.treaty().budget()).unwrap_or(f64::INFINITY);
        Ok(Self { claims, budget, on_mean: 1.0 + loading, g, mean, variance })
    }

    pub(crate) fn price(&self, mean: f64, variance: f64) -> f64 {
        self.on_mean * mean + if variance.is_normal() { self.g.loading(variance) } else { variance }
    }

    /// The solution if the budget buys nothing, or enough to leave no deviation at all.
    pub(crate) fn at_an_end(&self, problem: &Problem, solver: &str) -> Result<Option<Solution>> {
        if self.budget == 0.0 || self.variance == 0.0 {
            return conclude(problem, solver, Arc::new(NoReinsurance)).map(Some);
        }
        let lower = self.claims.quantile(0.0)?;
        let shortfall = (self.price(self.mean, self.variance) - self.budget) / self.on_mean;
        if shortfall.is_nan() {
            return Err(Error::no_solution(
                "more cover is always better, but the premium for all of it is infinite; set a `budget`",
            ));
        }
        if shortfall > lower {
            return Ok(None);
        }
        let retention = shortfall.max(0.0);
        let solution = conclude(problem, solver, Arc::new(StopLoss::new(retention)?))?;
        let tie =
            format!("Every retention from {retention} to {lower} leaves no deviation either.");
        Ok(Some(if retention < lower { solution.with_tie(tie) } else { solution }))
    }
}
