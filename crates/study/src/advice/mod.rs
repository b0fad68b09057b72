//! What a user should know about a contract, beyond what its own evaluation says.
//!
//! Each warning names the key that settles it.

mod burning_cost;
mod counts;
mod cover;
mod families;

use std::sync::Arc;

use cedent_core::{Contract, Evaluation, Result};
use cedent_report::Choice;
use cedent_schicht::{deprez_gerber_applies, deprez_gerber_residual};

use crate::contract::OneContract;
use crate::decision::Origin;

pub(crate) use cover::nearly_everything;
pub(crate) use families::{Rival, on_family};

/// What is advised on, which decides the keys that a warning names.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Subject {
    /// A problem's one contract.
    Contract,
    /// A cover of a programme, on one of its lines.
    Cover,
}

/// Adds the advice on a problem's one contract.
pub(crate) fn advise(reading: &OneContract, found: &mut Evaluation, origin: Origin) -> Result<()> {
    // A residual that cannot be computed is only a detail less.
    if deprez_gerber_applies(&reading.problem, found.premium).unwrap_or(false)
        && let Ok(residual) = deprez_gerber_residual(&reading.problem, &found.contract)
    {
        found.details = found.details.clone().with_number("optimality_residual", residual);
    }
    found.warnings.extend(on_counts(reading));
    found.warnings.extend(on_cover(reading, Subject::Contract, &found.contract));
    if origin == Origin::Best {
        let claims = found.ceded.mean + found.retained.mean;
        let criterion = &**reading.problem.criterion();
        found.warnings.extend(nearly_everything(criterion, &Choice::of_contract(found), claims));
    }
    if origin == Origin::Point { Ok(()) } else { families::weigh(reading, found, origin) }
}

/// The warnings on the number of claims.
pub(crate) fn on_counts(reading: &OneContract) -> Vec<String> {
    let Some(claims) = &reading.own_claims() else { return Vec::new() };
    let advice = [counts::of_a_part, counts::unsteady];
    advice.iter().filter_map(|advise| advise(reading, claims)).collect()
}

/// The warnings on a cover for observed claims.
pub(crate) fn on_cover(
    reading: &OneContract,
    subject: Subject,
    contract: &Arc<dyn Contract>,
) -> Vec<String> {
    let Some(claims) = &reading.own_amounts() else { return Vec::new() };
    let advice = [
        cover::above_policy_limits(&reading.problem, claims, &**contract),
        cover::below_threshold(&reading.problem, subject, claims, &**contract),
        burning_cost::far_from_the_fit(reading, claims, contract),
        claims.reliance(&reading.problem, contract),
    ];
    advice.into_iter().flatten().collect()
}
