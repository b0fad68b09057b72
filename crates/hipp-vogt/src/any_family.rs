//! The best strategy when the treaty names no family.

use cedent_core::{Error, ErrorKind, Problem, Result, Solution, Status, on_two_threads};

use crate::answer::answer;
use crate::family::Family;
use crate::held::best_held;
use crate::strategy::{first_estimate, refined};
use crate::terms::Terms;

/// A first grid has an error of a few per cent in the logarithm of the probability of ruin. A family
/// that is behind by more than this share of it, plus the constant, cannot win.
const BEHIND: f64 = 0.05;
const BEHIND_CONSTANT: f64 = 0.05;

/// The best of the dynamic families and the best static contract.
pub(crate) fn best_of_all(problem: &Problem) -> Result<Solution> {
    problem.check_solvable()?;
    let mut failures = Vec::new();
    let mut entrants = Vec::new();
    for family in Family::ALL {
        let terms = Terms::with(problem, family);
        // Ruin falls as a power under such a share, and exponentially under the stop loss.
        if terms.as_ref().is_ok_and(Terms::stays_heavy) && !entrants.is_empty() {
            continue;
        }
        let entrant = terms.and_then(|terms| Ok((first_estimate(&terms)?, terms)));
        entrants.extend(or_note(entrant, family, &mut failures)?);
    }
    let least = entrants.iter().map(|entrant| entrant.0.ln()).fold(0.0, f64::min);
    entrants.retain(|entrant| entrant.0.ln() <= least * (1.0 - BEHIND) + BEHIND_CONSTANT);
    let strategies = on_two_threads(&entrants, |(_, terms)| Ok(refined(terms)))?;
    let mut best: Option<(Solution, f64)> = None;
    for ((_, terms), strategy) in entrants.iter().zip(strategies) {
        let Some(strategy) = or_note(strategy, terms.family, &mut failures)? else {
            continue;
        };
        let error = strategy.error_estimate();
        let solution = answer(terms, strategy)?;
        // A later family is less simple, and has to be better by more than the errors.
        let wins = |(best, other): &(Solution, f64)| {
            solution.objective < best.objective * (1.0 - error - other)
        };
        if best.as_ref().is_none_or(wins) {
            best = Some((solution, error));
        }
    }
    let held = best_held(problem)?;
    let has_strategy = best.is_some();
    let mut solution = match (best, held) {
        (Some((dynamic, _)), Some(held)) if dynamic.objective <= held.objective => dynamic,
        (Some(_), Some(held)) => held.with_warning(
            "No dynamic stop loss, quota share or layer was found to beat holding this contract for ever.",
        ),
        (None, Some(held)) => held.with_warning(
            "No dynamic family could be solved, so this is the best contract found to hold for ever. \
             A strategy that follows the surplus may be much better.",
        ),
        (Some((dynamic, _)), None) => dynamic,
        (None, None) => {
            return Err(failures.into_iter().next().map_or_else(
                || Error::not_covered("no family has a strategy"),
                |failure| failure.1,
            ));
        }
    };
    let is_worth_telling = |error: &Error| error.kind() == ErrorKind::NotReached || !has_strategy;
    for (family, error) in failures.iter().filter(|failure| is_worth_telling(&failure.1)) {
        solution = solution
            .with_warning(format!("The dynamic `{}` was passed over: {error}.", family.name()));
    }
    solution.solver = crate::answer::NAME.into();
    solution.status = Status::BestFound;
    solution.gap = None;
    Ok(solution)
}

/// A family that declines or misses its tolerance gives way to the others.
fn or_note<T>(
    outcome: Result<T>,
    family: Family,
    failures: &mut Vec<(Family, Error)>,
) -> Result<Option<T>> {
    match outcome {
        Err(error) if matches!(error.kind(), ErrorKind::NotCovered | ErrorKind::NotReached) => {
            failures.push((family, error));
            Ok(None)
        }
        outcome => outcome.map(Some),
    }
}
