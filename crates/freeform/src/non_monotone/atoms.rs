//! The best contract where each cell holds a single loss.

use std::rc::Rc;

use cedent_core::{Problem, Result, Segment};
use cedent_minimise::best_sets;

use super::outline::Outline;
use super::pieces;
use super::relaxation::{Guide, Relaxation, unseen_by};
use super::settings::{FEW_LOSSES, ORDERS, PUSHED, WORK};
use crate::answer::Answer;
use crate::discretise::cells::Cells;
use crate::discretise::slope_constraints::{Outcomes, snapped};
use crate::formulate::jumps;
use crate::formulate::statement::{Part, Side};
use crate::interior_point::Minimum;
use crate::tolerance::TIE;

/// The best that is found from the order of the losses, and then from each ignored tail.
pub(super) fn best(relaxation: &mut Relaxation<'_>, cells: &Rc<Cells>) -> Result<Option<Answer>> {
    let Some(mut best) = descent(relaxation, cells)? else { return Ok(None) };
    let parts = relaxation.model.statement.parts.iter();
    let unseen: Vec<(&Part, f64)> =
        parts.flat_map(|part| unseen_by(part).into_iter().map(move |tail| (part, tail))).collect();
    let mut guide = Guide::of(best.point.outcomes.clone());
    for &(part, tail) in &unseen {
        let view = cells.view(part.law);
        let outcomes: Vec<(f64, f64)> =
            (0..cells.len()).map(|cell| (cells.losses()[cell], view.probability(cell))).collect();
        let is_divisible = part.form.distortion().is_some_and(|w| jumps(&**w).is_empty());
        let most = WORK / cells.len() / unseen.len();
        for ignored in ignored_tails(&outcomes, tail, is_divisible, most) {
            let other = ignoring(&guide, part.side, &ignored, cells.losses());
            let found = relaxation.attempt(cells, &other)?;
            if let Some(found) = found.filter(|found| is_better(found, &best)) {
                (best, guide) = (found, other);
            }
        }
    }
    relaxation.conclude(&best, |minimum| drawn(relaxation.problem, minimum))
}

fn is_better(own: &Minimum, other: &Minimum) -> bool {
    match own.is_feasible() == other.is_feasible() {
        true => other.point.objective - own.point.objective > TIE * own.size,
        false => own.is_feasible(),
    }
}

/// Takes each minimum's order as the guide to the next, until the minimum stays where it is.
fn descent(relaxation: &mut Relaxation<'_>, cells: &Rc<Cells>) -> Result<Option<Minimum>> {
    let Some(mut last) = relaxation.attempt(cells, &Guide::by_loss(cells))? else {
        return Ok(None);
    };
    let orders = (WORK / cells.len()).clamp(ORDERS[0], ORDERS[1]);
    let is_proved = relaxation.is_proved(cells);
    for _ in 1..if relaxation.needs_no_guide() { 1 } else { orders } {
        let guide = Guide::of(last.point.outcomes.clone());
        let Some(next) = relaxation.attempt(cells, &guide)? else { break };
        // A bound rises with each further knot, and anything else has to fall.
        let is_progress = if is_proved { is_better(&last, &next) } else { is_better(&next, &last) };
        if is_progress || is_proved {
            last = next;
        }
        if !is_progress {
            break;
        }
    }
    Ok(Some(last))
}

/// The guide in which the `ignored` cells come before every loss, and the others follow by their size.
fn ignoring(guide: &Guide, side: Side, ignored: &[usize], losses: &[f64]) -> Guide {
    let mut guide = guide.clone();
    let Outcomes { ceded, retained } = &mut guide.ignored;
    let keys = if side == Side::Ceded { ceded } else { retained };
    keys.copy_from_slice(losses);
    for (rank, &cell) in ignored.iter().rev().enumerate() {
        keys[cell] = losses[losses.len() - 1] * (rank + 2) as f64;
    }
    guide
}

/// Up to `most` ignored tails among these `(loss, probability)`. An ignored tail is a set that fits
/// in `tail`, followed by a cell that does not fit with it. With `is_divisible` the distortion
/// overlooks a part of that last one too. Without it, a set is of use only if no other cell can be
/// added.
fn ignored_tails(
    outcomes: &[(f64, f64)],
    tail: f64,
    is_divisible: bool,
    most: usize,
) -> Vec<Vec<usize>> {
    let mut found = Vec::new();
    for set in best_sets(outcomes, tail, FEW_LOSSES * most, |_| 0.0) {
        let room = tail - set.iter().map(|&cell| outcomes[cell].1).sum::<f64>();
        let others = (0..outcomes.len()).rev().filter(|cell| !set.contains(cell));
        let (too_likely, fitting): (Vec<usize>, Vec<usize>) = others
            .filter(|&cell| outcomes[cell].1 > 0.0)
            .partition(|&cell| outcomes[cell].1 > room || outcomes[cell].0 == 0.0);
        let count = if is_divisible { FEW_LOSSES } else { usize::from(fitting.is_empty()) };
        found.extend(too_likely.iter().take(count).map(|&last| [&set[..], &[last]].concat()));
    }
    found.truncate(most);
    found
}

/// The minimum in the fewest pieces that cost nothing: as an outline, or with no cover and full cover
/// made exact, or as it is.
fn drawn(problem: &Problem, minimum: &Minimum) -> Result<Vec<Segment>> {
    let cells = &minimum.program.cells;
    let [tidy, raw] = [PUSHED, 0.0].map(|reach| {
        let shares: Vec<f64> = minimum.shares.iter().map(|own| snapped(own[0], reach)).collect();
        pieces::through(problem, cells.ends(), &shares)
    });
    let cost = pieces::scored(problem, &raw)?.cost;
    let outline = Outline::new(problem, minimum, &[]).pieces;
    for simpler in [outline].into_iter().filter(|_| cells.len() > FEW_LOSSES).chain([tidy]) {
        if pieces::scored(problem, &simpler)?.cost <= cost + TIE * cost.abs() {
            return Ok(simpler);
        }
    }
    Ok(raw)
}
