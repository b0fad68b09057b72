//! The class `any`, where the best contract need not be monotone.
//!
//! Each cell's payment is free between 0 and its loss. The crate's page has the method.

mod atoms;
mod evolution;
mod majorant;
mod outline;
mod pieces;
mod relaxation;
mod settings;
mod spread;

use cedent_core::{Class, Problem, Result};

use self::relaxation::{Relaxation, unseen_by};
use crate::answer::Answer;
use crate::candidate::within_reach;
use crate::discretise::cells::Detail;
use crate::formulate::Model;
use crate::formulate::statement::Side;
use crate::tolerance;

/// Improves an answer without a bound by contracts that are not monotone. It is an error if no
/// contract is proved to meet the constraints.
pub(crate) fn challenge(problem: &Problem, model: &Model, answer: &mut Answer) -> Result<()> {
    let has_bound = answer.bound.is_some_and(|bound| bound.cost.is_finite());
    if problem.treaty().class() != Class::Any || has_bound {
        return Ok(());
    }
    let implied = model.with_implied_distortions();
    let mut relaxation = Relaxation::new(problem, &implied);
    // A cell for each loss of a large data set is worth its time only if it leads to a proof.
    let cells =
        model.first_cells(if relaxation.needs_no_guide() { Detail::High } else { Detail::Low })?;
    if may_gain(&implied) && !implied.has_plug_in() {
        let found = match cells.is_exact() {
            true => atoms::best(&mut relaxation, &cells),
            false => spread::best(&mut relaxation, &cells, &*answer.best.contract),
        };
        if let Some(found) = within_reach(found)?.flatten() {
            take_in(answer, found);
            // Against a law without atoms, cover on the losses of a data set alone would be free.
            let is_discrete = |law: &cedent_core::Law| law.as_discrete().is_some();
            answer.has_tried_non_monotone =
                cells.is_exact() || model.laws.len() == 1 || !model.laws.iter().any(is_discrete);
        }
    }
    if cells.is_exact()
        && !answer.is_closed()
        && !is_settled_by_ignored_tails(problem, model)
        && let Some(found) = evolution::best(problem, cells.ends(), &answer.best)?
    {
        take_in(answer, Answer::new(found, None));
        answer.has_tried_non_monotone = true;
    }
    Ok(())
}

/// Whether sorting a contract's outcomes can make it worse by a term or by a distortion.
fn may_gain(model: &Model) -> bool {
    let mut distortions = model.forms().filter_map(|form| form.distortion());
    model.misses_non_monotone || distortions.any(|w| !w.is_concave())
}

/// Whether the problem is convex once it is known which outcomes the criterion does not see.
fn is_settled_by_ignored_tails(problem: &Problem, model: &Model) -> bool {
    let mut parts = model.statement.parts.iter().filter(|part| part.side == Side::Retained);
    problem.terms().is_empty()
        && model.has_convex_premium
        && !model.has_plug_in()
        && parts.any(|part| !unseen_by(part).is_empty())
}

/// Takes the bound that was found, and the contract if it is clearly better: the present one is the
/// simpler.
fn take_in(answer: &mut Answer, found: Answer) {
    let cost = found.best.cost;
    let size = found.bound.map_or(cost.abs(), |bound| bound.size);
    if cost + tolerance::TIE * size < answer.best.cost {
        answer.replace(found.best);
    }
    if found.bound.is_some() {
        answer.bound = found.bound;
        answer.multipliers = found.multipliers;
    }
}
