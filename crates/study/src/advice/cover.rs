//! Cover for losses of which the claims say nothing, and cover that a criterion makes too wide.

use cedent_core::{Basis, Contract, CriterionStructure, Problem, RiskCriterion};
use cedent_data::Observations;
use cedent_report::{Choice, money, percent};

use super::Subject;

/// Cover of less than this share of an amount is the rounding of a retention.
const SLIVER: f64 = 1e-6;

/// The amount as a problem file takes it, to four digits.
fn typed(amount: f64) -> String {
    format!("\"{}\"", money(amount))
}

fn pays_above(contract: &dyn Contract, loss: f64) -> bool {
    contract.ceded(1e6 * loss) - contract.ceded(loss) > SLIVER * loss
}

/// Censored claims show that there may be policy limits, where the file does not state them.
fn above_censored_claims(
    problem: &Problem,
    claims: &Observations,
    contract: &dyn Contract,
) -> Option<String> {
    let flagged = claims.amounts().iter().zip(claims.censored()?);
    let censored: Vec<f64> = flagged.filter(|claim| *claim.1).map(|claim| *claim.0).collect();
    let highest = censored.iter().copied().reduce(f64::max)?;
    let is_uncapped = problem.policy().is_none()
        && problem.claims().outline().upper() > claims.max() * (1.0 + SLIVER);
    (is_uncapped && pays_above(contract, highest)).then(|| {
        format!(
            "The cover reaches above all {} censored claims, of which the highest is {}. If policy \
             limits cut them, the premium and the risk include losses that no policy pays. Set \
             `policy.cap` to the highest limit that is sold today.",
            censored.len(),
            money(highest)
        )
    })
}

/// A fit allows for policy limits, and so describes losses that no policy would pay.
pub(super) fn above_policy_limits(
    problem: &Problem,
    claims: &Observations,
    contract: &dyn Contract,
) -> Option<String> {
    let Some(highest) = claims.highest_limit() else {
        return above_censored_claims(problem, claims, contract);
    };
    let remedy = format!("`policy = {{ cap = {} }}`", typed(highest));
    if problem.treaty().basis() == Basis::Aggregate {
        let is_cut = claims.censored().is_some_and(|flags| flags.contains(&true));
        let matters = problem.policy().is_none() && is_cut && pays_above(contract, highest);
        return matters.then(|| {
            format!(
                "No policy limit is applied to the claims in the total, though the highest in the \
                 file is {}. Set {remedy} if no policy pays more.",
                money(highest)
            )
        });
    }
    let is_priced = problem.claims().survival(highest * (1.0 + SLIVER)) > 0.0;
    let is_wholly_above = contract.ceded(highest) == 0.0;
    if !pays_above(contract, highest) || !(is_priced || is_wholly_above) {
        return None;
    }
    let money_of =
        claims.inflated_to().map_or(String::new(), |year| format!(" in the money of {year}"));
    let extent = if is_wholly_above { "lies" } else { "reaches" };
    let consequence = if is_priced {
        format!(
            "The claims' law is not cut off there, so the premium and the risk include losses \
             that no such policy pays. Set {remedy}, or the highest limit that is sold today."
        )
    } else {
        "No claim can reach it unless policies with higher limits are sold.".into()
    };
    Some(format!(
        "The cover {extent} above every policy limit in the file, of which the highest is \
         {}{money_of}. {consequence}",
        money(highest)
    ))
}

/// The claims below a reporting threshold would cost the reinsurer too, and are not counted.
pub(super) fn below_threshold(
    problem: &Problem,
    subject: Subject,
    claims: &Observations,
    contract: &dyn Contract,
) -> Option<String> {
    let (threshold, described) = match (claims.apparent_threshold(), claims.threshold()) {
        (Some(at), _) => {
            (at, format!("{}, where the claims start as if at a reporting threshold", money(at)))
        }
        (None, 0.0) => return None,
        (None, at) => (at, format!("the reporting threshold of {}", money(at))),
    };
    if problem.treaty().basis() == Basis::Aggregate {
        return (contract.ceded(1e6 * threshold) > 0.0).then(|| {
            format!(
                "The total that is covered leaves out all claims below {described}. Add their \
                 yearly cost {}.",
                match subject {
                    Subject::Contract => "to the retention, or use `treaty.basis = \"per-claim\"`",
                    Subject::Cover => "as an `attritional` line",
                }
            )
        });
    }
    let paid = problem.policy().map_or(threshold, |policy| policy.ceded(threshold));
    (contract.ceded(paid) > SLIVER * paid).then(|| {
        format!(
            "The cover starts below {described}. Smaller claims would reach it too and are not in \
             the file, so the premium is too low. {}, or use claims from a lower threshold.",
            match subject {
                Subject::Contract => format!("Set `treaty.min_retention = {}`", typed(paid)),
                Subject::Cover => "Raise its `retention`, add them as an `attritional` line".into(),
            }
        )
    })
}

/// A criterion that sees only bad periods does not count what the premium costs in the others.
pub(crate) fn nearly_everything(
    criterion: &dyn RiskCriterion,
    choice: &Choice,
    claims: f64,
) -> Option<String> {
    const NEARLY_ALL: f64 = 0.8;
    let (share, margin) = (choice.recovery / claims, choice.margin);
    let structure = criterion.structure();
    // A weight that is already 1 at the median gives the better half of the periods none.
    let sees_only_bad_periods =
        matches!(structure, CriterionStructure::ConditionalTailExpectation(_))
            || structure.as_distortion().is_some_and(|distortion| distortion.weight(0.5) == 1.0);
    (share >= NEARLY_ALL && sees_only_bad_periods && margin > SLIVER * choice.premium).then(|| {
        format!(
            "{} of the expected claims are ceded, because `{}` sees only bad periods, and not the \
             {} that the cover costs beyond its recoveries in an average one. The criterion \
             `cost-of-capital` weighs both, and a budget caps the premium.",
            percent((100.0 * share).floor() / 100.0),
            criterion.name(),
            money(margin)
        )
    })
}
