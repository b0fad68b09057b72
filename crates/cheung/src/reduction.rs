//! Section 5: under a monotone principle, the best contract for VaR is a change loss.

use std::sync::Arc;

use cedent_contracts::ChangeLoss;
use cedent_core::{Contract, Problem, Result, Status};
use cedent_numerics::minimise;

use crate::Answer;

/// Under a convex principle the cost is convex in the share and in share × retention together,
/// so minimising one within the other is exact.
pub(crate) fn change_loss(problem: &Problem, quantile: f64) -> Result<Answer> {
    let claims = problem.claims();
    let is_convex = problem.premium().structure().is_convex_up_to(claims.variance()?);
    let steps = if is_convex { 4 } else { 24 };
    let parts: Vec<f64> = (0..=steps).map(|i| f64::from(i) / f64::from(steps)).collect();
    let contract = |part: f64, share| -> Result<Arc<dyn Contract>> {
        Ok(Arc::new(ChangeLoss::new(part * quantile, share)?))
    };
    let best_part = |share: f64| {
        let cost = |part: f64| -> Result<f64> {
            Ok(problem.premium_of(&contract(part, share)?)? - share * (1.0 - part) * quantile)
        };
        minimise(cost, &parts)
    };
    // A heavy tail may leave only small shares a finite premium.
    let shares: Vec<f64> =
        [0.0, 1e-6, 1e-4, 1e-2].into_iter().chain(parts[1..].iter().copied()).collect();
    let (share, _) = minimise(|share| best_part(share).map(|best| best.1), &shares)?;
    let status = if is_convex { Status::Optimal } else { Status::BestFound };
    Ok(Answer { contract: contract(best_part(share)?.0, share)?, status, tie: None })
}
