//! A fit that prices the cover far from what it would have paid on the observed claims.

use std::sync::Arc;

use cedent_core::{Basis, Contract};
use cedent_data::Observations;
use cedent_report::money;

use crate::contract::OneContract;

/// The ratio from which the two are worth showing. With twenty claims in a layer, chance alone
/// seldom makes as much.
const FAR_APART: f64 = 1.5;

pub(super) fn far_from_the_fit(
    reading: &OneContract,
    claims: &Observations,
    contract: &Arc<dyn Contract>,
) -> Option<String> {
    let problem = &reading.problem;
    if !reading.is_fitted() || problem.treaty().basis() == Basis::Aggregate {
        return None;
    }
    let recovery =
        |loss| contract.ceded(problem.policy().map_or(loss, |policy| policy.ceded(loss)));
    let mut flagged = claims.amounts().iter().zip(claims.censored().unwrap_or_default());
    if flagged.any(|(&loss, &is_censored)| is_censored && recovery(1e6 * loss) > recovery(loss)) {
        return None;
    }
    let observed: f64 =
        claims.law().ok()?.outcomes().map(|(loss, chance)| chance * recovery(loss)).sum();
    let fitted = contract.ceded_law(problem.claims()).ok()?.mean().ok()?;
    // A cover that no claim reaches has a warning of its own.
    let ratio = Some(fitted / observed).filter(|ratio| ratio.is_finite())?;
    (ratio.max(1.0 / ratio) >= FAR_APART).then(|| {
        format!(
            "The fit expects the cover to pay {} a claim, which is {ratio:.2} times the {} that it \
             would have paid on the observed claims. See how the answer changes with \
             `claims.family = \"pareto-tail\"` or another family, and with `claims.kind = \"data\"`.",
            money(fitted),
            money(observed)
        )
    })
}
