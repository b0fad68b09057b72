//! Differential evolution over the payments on a few losses.
//!
//! It asks only for values, so it serves for plug-ins and for terms that are not convex.

use cedent_core::{Problem, Result};
use cedent_minimise::{Domain, Merit, Plan, evolve};

use super::pieces;
use super::settings::FEW_LOSSES;
use crate::candidate::{Candidate, within_reach};
use crate::tolerance;

/// The population has this many members for each loss and for four more, over so many generations.
const MEMBERS_PER_LOSS: usize = 4;
const GENERATIONS: usize = 170;

/// The best contract that is found, unless there are too many losses. `known` is a first member.
pub(super) fn best(
    problem: &Problem,
    losses: &[f64],
    known: &Candidate,
) -> Result<Option<Candidate>> {
    let most = |loss: f64| pieces::most_ceded(problem, loss);
    let losses: Vec<f64> = losses.iter().copied().filter(|&loss| most(loss) > 0.0).collect();
    if !(1..=FEW_LOSSES).contains(&losses.len()) {
        return Ok(None);
    }
    let members = MEMBERS_PER_LOSS * (losses.len() + 4);
    let share_of_known = |&loss: &f64| (known.contract.ceded(loss) / most(loss)).min(1.0);
    let starts = vec![losses.iter().map(share_of_known).collect()];
    let plan =
        Plan { members, trials: GENERATIONS * members, starts, settled: tolerance::ROUNDING };
    // Optima often cede nothing or all of a loss, so each share reaches beyond both and is cut off.
    let domains = vec![Domain::Between(-0.25, 1.25); losses.len()];
    let pieces_of = |numbers: &[f64]| {
        let shares: Vec<f64> = numbers.iter().map(|number| number.clamp(0.0, 1.0)).collect();
        pieces::through(problem, &losses, &shares)
    };
    let score = |numbers: &Vec<f64>| {
        Ok(within_reach(merit(problem, &pieces_of(numbers)))?.unwrap_or(Merit::WORST))
    };
    let (best, _) =
        evolve::<cedent_core::Error>(&domains, &plan, |all, _| all.iter().map(score).collect())?;
    pieces::scored(problem, &pieces_of(&best)).map(Some)
}

/// The sum of the relative misses of the constraints, and the cost.
fn merit(problem: &Problem, pieces: &[cedent_core::Segment]) -> Result<Merit> {
    let contract = pieces::contract(problem, pieces)?;
    let premium = problem.premium_of(&contract)?;
    if premium.is_infinite() {
        return Ok(Merit::WORST);
    }
    let assessment = problem.assess(&contract, premium)?;
    let standing = assessment.constraints.iter().zip(&problem.goal().constraints);
    let misses = standing.map(|(value, bound)| value.excess().max(0.0) / bound.size);
    let treaty = problem.treaty();
    let of_premium = match (treaty.spend(), treaty.budget()) {
        (Some(_), _) => f64::from(problem.treaty_objection(&contract, premium)?.is_some()),
        (_, Some(budget)) if premium > budget => 1.0 - budget / premium,
        _ => 0.0,
    };
    Ok(Merit::new(of_premium + misses.sum::<f64>(), assessment.cost))
}
