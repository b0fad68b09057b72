#![doc = include_str!("../README.md")]

mod equations;
mod nodes;
mod stop_loss;
mod terms;

use std::sync::Arc;

use cedent_contracts::{GuerraCenteno as Curve, NoReinsurance, StopLoss, conclude};
use cedent_core::{Contract, Optimiser, Problem, Result, Solution, Status, Table, register};

pub use equations::{OptimalTreaty, optimal_treaty};
pub use stop_loss::{BestStopLoss, best_stop_loss};
use terms::Terms;

/// The greatest adjustment coefficient or exponential utility under a convex E + g(Var).
#[derive(Debug, Clone, Copy, Default)]
pub struct GuerraCenteno;

fn wants_stop_loss(terms: &Terms<'_>) -> Result<bool> {
    let family = terms.problem.treaty().family().filter(|family| family.parameters().len() == 1);
    Ok(terms.g.is_none()
        || family.is_some() && terms.allows_stop_loss(terms.claims.typical_loss()?)?)
}

impl Optimiser for GuerraCenteno {
    fn name(&self) -> &str {
        "guerra-centeno"
    }

    fn covers(&self, problem: &Problem) -> Result<()> {
        let terms = Terms::of(problem)?;
        if wants_stop_loss(&terms)? {
            terms.check_coefficient()
        } else {
            terms.curve_loading().map(drop)
        }
    }

    fn solve(&self, problem: &Problem) -> Result<Solution> {
        let (terms, claims) = (Terms::of(problem)?, problem.claims());
        if wants_stop_loss(&terms)? {
            let contract = StopLoss::new(best_stop_loss(problem)?.retention)?;
            let mut solution = conclude(problem, self.name(), Arc::new(contract))?;
            solution.status = if terms.g.is_none() { Status::Optimal } else { Status::BestFound };
            return Ok(solution);
        }
        let (treaty, outline) = (optimal_treaty(problem)?, claims.outline());
        let is_token = treaty.alpha == 0.0 && treaty.coefficient >= outline.tail().rate();
        let contract: Arc<dyn Contract> = match treaty.alpha {
            _ if is_token => Arc::new(StopLoss::new(claims.upper_quantile(1e-60)?)?),
            0.0 => Arc::new(NoReinsurance),
            alpha => Arc::new(Curve::new(alpha, treaty.coefficient)?),
        };
        let mut solution = conclude(problem, self.name(), contract)?;
        if is_token {
            solution = solution.with_tie(
                "Cover is needed only against losses with a probability below 1e-60, and every \
                 such cover is as good.",
            );
        } else if outline.lower() > 0.0 {
            solution = solution.with_tie(
                "No loss is near zero, so ceding a constant more or less on every loss is as good.",
            );
        }
        // The comparison is a courtesy, so its failure must not cost the answer.
        if let Ok(best) = best_stop_loss(problem) {
            let table = Table::new()
                .with_number("retention", best.retention)
                .with_number("objective", best.coefficient);
            solution = solution.with_details(Table::new().with("best_stop_loss", table));
        }
        Ok(solution)
    }
}

register!(
    Optimiser,
    "guerra-centeno",
    "Greatest adjustment coefficient or exponential utility under E + g(Var)",
    [],
    |_| Ok(Arc::new(GuerraCenteno))
);
