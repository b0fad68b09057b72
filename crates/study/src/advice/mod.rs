//! What a user should know about a contract, beyond what its own evaluation says.
//!
//! Each warning names the key that settles it.

mod burning_cost;
mod counts;
mod cover;
mod families;

use cedent_core::{Evaluation, Problem, Result};
use cedent_schicht::{deprez_gerber_applies, deprez_gerber_residual};

use crate::reading::Reading;

pub(crate) use families::{Choice, Rival};

/// Adds the advice on a contract. Every answer to every question passes through here.
pub(crate) fn advise(reading: &Reading, found: &mut Evaluation) {
    // A residual that cannot be computed is only a detail less.
    if deprez_gerber_applies(&reading.problem, found.premium).unwrap_or(false)
        && let Ok(residual) = deprez_gerber_residual(&reading.problem, &found.contract)
    {
        found.details = found.details.clone().with_number("optimality_residual", residual);
    }
    let Some(claims) = &reading.own_claims() else { return };
    let contract = &*found.contract;
    let amounts = reading.own_amounts();
    let amounts = amounts.as_deref();
    let advice = [
        counts::missing_frequency(reading, claims),
        counts::of_a_part(reading, claims),
        amounts.and_then(|claims| cover::above_policy_limits(&reading.problem, claims, contract)),
        amounts.and_then(|claims| cover::below_threshold(&reading.problem, claims, contract)),
        counts::unsteady(reading, claims),
        amounts.and_then(|claims| burning_cost::far_from_the_fit(reading, claims, found)),
        amounts.and_then(|claims| claims.reliance(&reading.problem, &found.contract)),
    ];
    found.warnings.extend(advice.into_iter().flatten());
}

/// Adds the advice that only a recommended contract needs.
pub(crate) fn advise_on_optimum(reading: &Reading, found: &mut Evaluation) {
    found.warnings.extend(cover::nearly_everything(&reading.problem, found));
}

/// The problem with the policy that the answer sells.
fn with_policy_of(found: &Evaluation, problem: &Problem) -> Result<Problem> {
    match &found.policy {
        Some(policy) => problem.to_builder().policy(policy.clone()).build(),
        None => Ok(problem.clone()),
    }
}
