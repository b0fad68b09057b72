//! A proof rests on the form that the premium principle declares, so that form is put to a test.

use super::verdict::{unless_out_of_reach, unproved};
use crate::{Discrete, Problem, Result, Solution, Status};

/// The risk that is priced both ways, in multiples of the period's expected claims. It is skewed,
/// so that a weight on the tail shows as well as one on the spread.
const LOSSES: [f64; 4] = [0.0, 0.2, 1.0, 4.0];
const CHANCES: [f64; 4] = [0.5, 0.35, 0.13, 0.02];
/// A principle may find its premium by a root or an integral, and be this far off.
const AGREEMENT: f64 = 1e-6;

/// Takes away the certificate if the principle does not charge what its declared form gives.
pub(super) fn true_to_its_form(problem: &Problem, solution: Solution) -> Result<Solution> {
    let unit = solution.ceded.mean + solution.retained.mean;
    if (solution.status != Status::Optimal && solution.gap.is_none()) || !unit.is_normal() {
        return Ok(solution);
    }
    let principle = problem.premium();
    let both = || {
        let risk = Discrete::weighted(LOSSES.map(|loss| loss * unit).into(), CHANCES.into())?;
        let declared = principle.structure().declared_premium(&risk)?;
        declared.map(|declared| Ok((declared, principle.premium(&risk)?))).transpose()
    };
    Ok(match unless_out_of_reach(both())? {
        Some((declared, charged)) if (declared - charged).abs() > AGREEMENT * declared.abs() => {
            let reason = format!(
                "the principle `{}` charges {charged:.4e} for a trial risk, where the form that it \
                 declares gives {declared:.4e}",
                principle.name()
            );
            unproved(solution, &reason)
        }
        _ => solution,
    })
}
