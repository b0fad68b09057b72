//! The best contract where a cell holds a range of losses.

use std::rc::Rc;

use cedent_core::{Contract, Result};

use super::outline::Outline;
use super::pieces;
use super::relaxation::{Guide, Relaxation};
use super::settings::{CORNER_PARTS, MOST_CORNERS, MOST_WORK, PARTS, SHARPENINGS};
use crate::answer::Answer;
use crate::discretise::cells::Cells;
use crate::discretise::slope_constraints::Outcomes;
use crate::interior_point::Minimum;

/// The best that is found from the order of the contract `known`, on ever finer cells while they
/// give a bound and its gap is open.
pub(super) fn best(
    relaxation: &mut Relaxation<'_>,
    coarse: &Cells,
    known: &dyn Contract,
) -> Result<Option<Answer>> {
    let mut best: Option<Answer> = None;
    let work = coarse.len() * relaxation.work_per_cell();
    let most = (MOST_WORK / work).max(1) as u32;
    let finer = [PARTS.pow(2), PARTS.pow(3)].into_iter().filter(|&parts| parts <= most);
    for parts in [PARTS.min(most)].into_iter().chain(finer) {
        let Some(mut found) = sharpened(relaxation, coarse.split(|_| parts)?, known)? else {
            break;
        };
        found.best = best.into_iter().fold(found.best, |own, other| own.or_better(other.best));
        let is_last = found.bound.is_none() || found.is_closed();
        best = Some(found);
        if is_last {
            break;
        }
    }
    Ok(best)
}

/// The answer on these cells, once those at the contract's corners have been cut finely.
fn sharpened(
    relaxation: &mut Relaxation<'_>,
    cells: Rc<Cells>,
    known: &dyn Contract,
) -> Result<Option<Answer>> {
    let (problem, quantiles) = (relaxation.problem, relaxation.model.kinks()?);
    let outline = |minimum: &Minimum| Outline::new(problem, minimum, &quantiles);
    let guide = |contract: &dyn Contract, cells: &Cells| Guide {
        outcomes: Outcomes::under(contract, cells.losses()),
        ..Guide::by_loss(cells)
    };
    let Some(mut last) = relaxation.attempt(&cells, &guide(known, &cells))? else {
        return Ok(None);
    };
    for _ in 0..if relaxation.is_rough(&cells) { 1 } else { SHARPENINGS } {
        let Outline { pieces, corners } = outline(&last);
        if corners.len() > MOST_CORNERS || corners.is_empty() && relaxation.needs_no_guide() {
            break;
        }
        let cells = &last.program.cells;
        let is_near = |cell| corners.iter().any(|&corner| cells.holder(corner).abs_diff(cell) <= 1);
        let finer = cells.split(|cell| if is_near(cell) { CORNER_PARTS } else { 1 })?;
        let guide = guide(&*pieces::contract(problem, &pieces)?, &finer);
        let Some(next) = relaxation.attempt(&finer, &guide)? else { break };
        last = next;
    }
    relaxation.conclude(&last, |minimum| Ok(outline(minimum).pieces))
}
