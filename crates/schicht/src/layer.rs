use std::sync::Arc;

use cedent_contracts::{Layer, conclude};
use cedent_core::{
    Contract, CriterionStructure, Deviation, Error, Optimiser, Problem, Result, Solution, Term,
    register,
};
use cedent_numerics::find_positive_root;

use crate::budget::Budgeted;

/// The layer with the least absolute or upper deviation for a budget (section 4.5). Its
/// retention, the thesis's M₁, is also the retained mean.
#[derive(Debug, Clone, Copy, Default)]
pub struct DeviationLayer;

fn terms(problem: &Problem) -> Result<Budgeted<'_>> {
    match problem.criterion().structure() {
        CriterionStructure::Deviation(Deviation::Absolute | Deviation::Upper) => {
            Budgeted::of(problem)
        }
        _ => Err(Error::not_covered("the criterion is neither absolute nor upper deviation")),
    }
}

impl Optimiser for DeviationLayer {
    fn name(&self) -> &str {
        "schicht-layer"
    }

    fn covers(&self, problem: &Problem) -> Result<()> {
        terms(problem).map(drop)
    }

    fn honours(&self, term: Term) -> bool {
        term == Term::Spend
    }

    fn solve(&self, problem: &Problem) -> Result<Solution> {
        let terms = terms(problem)?;
        if terms.mean.is_infinite() {
            return Err(Error::no_solution(
                "the mean loss is infinite, so either the premium or the retained risk is",
            ));
        }
        if let Some(solution) = terms.at_an_end(problem, self.name())? {
            return Ok(solution);
        }
        let (claims, lower) = (terms.claims, terms.claims.quantile(0.0)?);
        // For a top of mean + `reach`, the retention at which the shortfall below it equals the
        // excess above the top.
        let layer = |reach: f64| -> Result<Arc<dyn Contract>> {
            let (top, excess) = (terms.mean + reach, claims.excess_mean(terms.mean + reach)?);
            let shortfall = |step: f64| {
                Ok::<_, Error>(step - claims.layer_moment(1, lower, lower + step)? - excess)
            };
            let step =
                if excess > 0.0 { find_positive_root(shortfall, terms.mean - lower)? } else { 0.0 };
            Ok(Arc::new(Layer::new(lower + step, (top - lower - step).max(0.0))?))
        };
        let overspent = |reach| Ok::<_, Error>(problem.premium_of(&layer(reach)?)? - terms.budget);
        conclude(problem, self.name(), layer(find_positive_root(overspent, terms.budget)?)?)
    }
}

register!(
    Optimiser,
    "schicht-layer",
    "Least absolute or upper deviation for a budget under E + g(Var)",
    [],
    |_| { Ok(Arc::new(DeviationLayer)) }
);
