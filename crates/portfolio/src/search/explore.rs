//! A search that proves nothing: evolution over the whole range, and then local steps.

use std::collections::BTreeSet;

use cedent_core::goal::Curvature;
use cedent_core::{Result, Watch};
use cedent_minimise::{Domain, Work};

use super::evolve::{evolve, least_trials};
use super::is_stop;
use super::linearise::{Region, descend};
use super::polish::polish;
use super::space::{Space, Trial};
use crate::experience::Experience;
use crate::terms::Clause;

/// Evolution runs on condensed years if it would take more than these estimated seconds on all.
const EVOLUTION_SECONDS: f64 = 1.0;
const FEWEST_YEARS: usize = 2_000;
/// It then only has to give the steps a start, and gets this share of its trials.
const ROUGH: f64 = 0.4;
/// Steps across whole ranges, which can drop one cover for another. They may also exchange the years
/// beyond a value at risk for quite others, which one descent does not see.
const LONG: Region = Region { first: 1.0, least: 0.1, rounds: 8, work: work(50_000_000) };
/// Those that tell which start leads furthest, and those on condensed years.
const FROM_EACH_START: Region = Region { least: 1.0, rounds: 4, work: work(10_000_000), ..LONG };
const ON_CONDENSED: Region = Region { work: work(0), ..LONG };
/// Steps within the valley that has been found.
const SHORT: Region = Region { first: 0.06, least: 5e-4, rounds: 10, work: work(0) };
const REPAIR: Region = Region { first: 0.2, rounds: 3, ..SHORT };

const fn work(descents: usize) -> Work {
    Work { descents, branching: 2 * descents }
}

/// The answers to other questions on the same covers, from which a search may start.
#[derive(Clone, Copy)]
pub(crate) enum Starts<'a> {
    /// Any number of answers, beside random points.
    Afar(&'a [&'a Trial]),
    /// The answers under a slightly tighter and a slightly looser bound.
    Between([&'a Trial; 2]),
}

impl Starts<'_> {
    pub(crate) const NOWHERE: Self = Self::Afar(&[]);
}

pub(super) fn explore(space: &Space<'_>, starts: Starts<'_>) -> Result<Trial> {
    let condensed = space.model.years().and_then(|book| {
        let affordable = EVOLUTION_SECONDS / (least_trials(space) * space.effort());
        let count = FEWEST_YEARS.max((affordable * book.budgeted as f64) as usize);
        (2 * count <= book.budgeted).then_some((book, count))
    });
    let from_afar = |known: &[&Trial]| match condensed {
        Some((book, count)) => {
            // The stages have been left out on the condensed years.
            let rough = on_condensed_years(space, book, known, count)?;
            descend_from(space, &with_stages_left_out(space, rough)[..2])
        }
        None => descend_from(space, &with_stages_left_out(space, evolve(space, known, 1.0)?)),
    };
    let found = match starts {
        Starts::Between(pair) if can_linearise(space) => {
            descend_from(space, &pair.map(Trial::clone))?
        }
        Starts::Between(pair) => from_afar(&pair)?,
        Starts::Afar(known) => from_afar(known)?,
    };
    // Polishing takes many trials, which on many years are dear beside the little that they add.
    if condensed.is_some() && can_linearise(space) { Ok(found) } else { polish(space, found) }
}

/// The answer on a few years that stand for all, scored on all.
fn on_condensed_years(
    space: &Space<'_>,
    book: &Experience<'_>,
    known: &[&Trial],
    count: usize,
) -> Result<Trial> {
    let years = book.condensed(count)?;
    let condensed = Experience::ranked(&years);
    let rough = Space::new(space.schedule, &condensed, space.goal).in_haste();
    let found = evolve(&rough, known, ROUGH)
        .and_then(|found| best_from(&rough, &with_stages_left_out(&rough, found), ON_CONDENSED));
    space.count_trials(rough.tried());
    let on_all = |trial: &Trial| space.try_point(space.point_of(trial), f64::INFINITY);
    let found = found.and_then(|found| on_all(&found));
    if let Some(so_far) = rough.best_so_far().filter(|_| found.as_ref().is_err_and(is_stop)) {
        Watch::new().run(|| on_all(&so_far))?;
    }
    found
}

/// After a stop: the best so far, if it meets the constraints or a few steps bring it to.
pub(super) fn repaired(space: &Space<'_>) -> Result<Option<Trial>> {
    let is_feasible = |trial: &Trial| trial.standing().is_feasible();
    Ok(match space.best_so_far() {
        Some(near) if !is_feasible(&near) => {
            Some(improve(space, &near, REPAIR)?).filter(is_feasible)
        }
        best => best,
    })
}

/// A trial, its terms with all covers placed in full, and those with each stage left out in turn.
///
/// What a cover is worth depends on what the other stages take. So a step that drops one stage for
/// another may not seem to pay from either side, and these starts end in different valleys.
fn with_stages_left_out(space: &Space<'_>, found: Trial) -> Vec<Trial> {
    let covers = || space.schedule.clauses().zip(space.schedule.shares());
    let stages: BTreeSet<Option<u32>> = covers().map(|cover| Some(cover.0.stage)).collect();
    let without = |stage: Option<u32>| {
        let share = |(clause, shares): (&Clause, &Domain)| match Some(clause.stage) == stage {
            true => shares.low(),
            false => shares.high(),
        };
        let mut start = found.clone();
        start.placement.shares = covers().map(share).collect();
        start
    };
    let others = [None].into_iter().chain(stages).map(without);
    [found.clone()].into_iter().chain(others).collect()
}

/// A few steps from each start, and ever shorter ones from where the best ends.
fn descend_from(space: &Space<'_>, starts: &[Trial]) -> Result<Trial> {
    let best = best_from(space, starts, FROM_EACH_START)?;
    improve(space, &improve(space, &best, LONG)?, SHORT)
}

/// The best that is found near any of the starts, of which there is at least one.
fn best_from(space: &Space<'_>, starts: &[Trial], region: Region) -> Result<Trial> {
    let mut best = improve(space, &starts[0], region)?;
    for (place, start) in starts.iter().enumerate().skip(1) {
        if starts[..place].iter().all(|other| !other.is_same_choice(start)) {
            best = best.or_better(improve(space, start, region)?);
        }
    }
    Ok(best)
}

/// Whether steps can be placed like covers.
fn can_linearise(space: &Space<'_>) -> bool {
    space.model.years().is_some() && space.goal.curvature() != Curvature::Unknown
}

/// The best that is found near a trial, which may be one on other years or for another goal.
fn improve(space: &Space<'_>, start: &Trial, region: Region) -> Result<Trial> {
    let placed = |trial: &Trial| space.try_point(space.point_of(trial), f64::INFINITY);
    let Some(book) = space.model.years().filter(|_| can_linearise(space)) else {
        return placed(start);
    };
    // Placing the shares anew may end in a worse valley than the one that they are in.
    let wider = space.with_shares_as_axes();
    let mut here = wider.try_point(wider.point_of(start), f64::INFINITY)?;
    if here.refusal.is_some() {
        here = wider.adopt(&placed(start)?);
    }
    let moved = descend(&wider, book, here, region)?;
    Ok(placed(&moved)?.or_better(space.adopt(&moved)))
}
