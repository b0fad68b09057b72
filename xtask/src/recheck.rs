//! An optimum's objective again, from the claims' density with the independent integrator.

use cedent::conformance::expectation;
use cedent::{CriterionStructure, Deviation, Error};
use cedent_numerics::find_root;

use crate::Result;
use crate::measure::Outcome;

/// The objective, and the relative difference from ours that is allowed.
pub(crate) fn objective(outcome: &Outcome) -> Result<(f64, f64)> {
    let (problem, found) = (&outcome.problem, &outcome.evaluation);
    let (claims, contract) = (&**problem.claims(), &found.contract);
    let paid = |loss: f64| found.policy.as_ref().map_or(loss, |policy| policy.ceded(loss));
    let mut kinks =
        [contract.breaks(), found.policy.as_ref().map_or_else(Vec::new, |policy| policy.breaks())]
            .concat();
    let (rate, kept) =
        (problem.frequency().map_or(1.0, |counts| counts.mean()), |x| contract.retained(paid(x)));
    let mean = |f: &dyn Fn(f64) -> f64, kinks: &[f64]| expectation(claims, f, kinks);
    let (ceded, principle) =
        (mean(&|x| contract.ceded(paid(x)), &kinks)?, problem.premium().structure());
    let premium = match (principle.as_expected_value(), principle.as_variance_related()) {
        (Some(loading), _) => rate * (1.0 + loading) * ceded,
        (_, Some((0.0, g))) => {
            ceded + g.loading(mean(&|x| (contract.ceded(x) - ceded).powi(2), &kinks)?)
        }
        _ => return Err("no recheck is written for this principle".into()),
    };
    let (retained, income) = (mean(&kept, &kinks)?, problem.income() - premium);
    let quantile = |level: f64| {
        find_root(
            |x| Ok::<_, Error>(1.0 - level - claims.survival(x)),
            0.0,
            1e3 * (retained + ceded),
        )
    };
    let value = match problem.criterion().structure() {
        CriterionStructure::Deviation(Deviation::Variance) => {
            mean(&|x| (kept(x) - retained).powi(2), &kinks)?
        }
        CriterionStructure::ValueAtRisk(level) => kept(quantile(level)?) + premium,
        CriterionStructure::ConditionalTailExpectation(level) => {
            kinks.push(quantile(level)?);
            let least = kept(quantile(level)?);
            let reached = |x| f64::from(kept(x) >= least);
            premium + mean(&|x| kept(x) * reached(x), &kinks)? / mean(&reached, &kinks)?
        }
        CriterionStructure::ExpectedMaximalLoss => {
            rate * mean(&|x| kept(x).powi(2), &kinks)? / (2.0 * (income - rate * retained))
        }
        CriterionStructure::AdjustmentCoefficient => {
            let excess = |r: f64| mean(&|x| (r * (kept(x) - income)).exp_m1(), &kinks);
            find_root(excess, 0.9 * found.objective, 1.1 * found.objective)?
        }
        // The HJB equation gives the probability from its own slope and its values further down.
        CriterionStructure::RuinProbability => {
            let strategy = outcome
                .solution
                .as_ref()
                .and_then(|solution| solution.strategy.as_ref())
                .ok_or("there is no strategy")?;
            let (surplus, ruin) = (problem.insurer().surplus(), |s| strategy.ruin_probability(s));
            let share = 1.0 - contract.parameter("share").unwrap_or(0.0);
            kinks.extend(
                strategy
                    .switch_points()
                    .into_iter()
                    .chain([0.0])
                    .map(|point| (surplus - point) / share),
            );
            // From above, since the slope may kink just here.
            let step = 0.01 * surplus;
            let slope = [-25.0, 48.0, -36.0, 16.0, -3.0]
                .iter()
                .zip(0..)
                .map(|(w, i)| w * ruin(surplus + f64::from(i) * step))
                .sum::<f64>()
                / (12.0 * step);
            let tolerance = problem.treaty().tolerance().max(1e-6);
            return Ok((
                mean(&|x| ruin(surplus - kept(x)), &kinks)? + income * slope / rate,
                tolerance,
            ));
        }
        _ => return Err("no recheck is written for this criterion".into()),
    };
    Ok((value, 1e-8))
}
