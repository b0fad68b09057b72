//! A search that proves nothing: evolution over the whole range, and then local steps.

use cedent_core::goal::Curvature;
use cedent_core::{Result, Watch};
use cedent_minimise::{Domain, Work};

use super::evolve::{evolve, least_trials};
use super::is_stop;
use super::linearise::{Region, descend};
use super::polish::polish;
use super::space::{Space, Trial};
use crate::experience::Experience;

/// Evolution runs on condensed years if it would take more than these estimated seconds on all.
const EVOLUTION_SECONDS: f64 = 1.0;
const FEWEST_YEARS: usize = 2_000;
/// It then only has to give the steps a start, and gets this share of its trials.
const ROUGH: f64 = 0.4;
/// Steps across whole ranges, which can drop one cover for another. They may also exchange the years
/// beyond a value at risk for quite others, which one descent does not see.
const LONG: Region = Region {
    first: 1.0,
    least: 0.1,
    rounds: 8,
    work: Work { descents: 50_000_000, branching: 100_000_000 },
};
/// Steps within the valley that those have found.
const SHORT: Region = Region { first: 0.06, least: 5e-4, rounds: 10, work: NO_WORK };
const ON_CONDENSED: Region = Region { least: 0.02, work: NO_WORK, ..LONG };
const REPAIR: Region = Region { first: 0.2, rounds: 3, ..SHORT };
const NO_WORK: Work = Work { descents: 0, branching: 0 };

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
            from_both_sides(space, &on_condensed_years(space, book, known, count)?)
        }
        None => from_both_sides(space, &evolved(space, known, 1.0)?),
    };
    let found = match starts {
        Starts::Between(pair) if can_linearise(space) => descend_from(space, &pair)?,
        Starts::Between(pair) => from_afar(&pair)?,
        Starts::Afar(known) => from_afar(known)?,
    };
    // Polishing takes many trials, which on many years are dear beside the little that they add.
    if condensed.is_some() && can_linearise(space) { Ok(found) } else { polish(space, found) }
}

/// Under a value at risk, every share evolves like a term. Placing them for each of so many
/// structures would allow one descent, which may end in the wrong valley and mislead evolution.
fn evolved(space: &Space<'_>, known: &[&Trial], part: f64) -> Result<Trial> {
    match space.goal.curvature() {
        Curvature::Quantile => evolve(&space.with_shares_as_axes(), known, part),
        _ => evolve(space, known, part),
    }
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
    let found =
        evolved(&rough, known, ROUGH).and_then(|found| improve(&rough, &found, ON_CONDENSED));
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

/// Steps from a trial, and from its terms with all covers placed in full.
///
/// What a cover is worth depends on what the other stages take. So a step that buys one may not pay
/// where the step that drops it would not pay either, and the two starts end in different valleys.
fn from_both_sides(space: &Space<'_>, start: &Trial) -> Result<Trial> {
    let mut full = start.clone();
    full.placement.shares = space.schedule.shares().map(Domain::high).collect();
    descend_from(space, &[start, &full])
}

/// Long steps from each of two trials, and short ones from where the better ends.
fn descend_from(space: &Space<'_>, [one, other]: &[&Trial; 2]) -> Result<Trial> {
    let mut best = improve(space, one, LONG)?;
    if can_linearise(space) && space.point_of(one) != space.point_of(other) {
        best = best.or_better(improve(space, other, LONG)?);
    }
    improve(space, &best, SHORT)
}

/// Whether steps can be placed like covers.
fn can_linearise(space: &Space<'_>) -> bool {
    space.model.years().is_some() && space.goal.curvature() != Curvature::Unknown
}

/// The best that is found near a trial, which may be one on other years or for another goal.
fn improve(space: &Space<'_>, start: &Trial, region: Region) -> Result<Trial> {
    let here = space.try_point(space.point_of(start), f64::INFINITY)?;
    let Some(book) = space.model.years().filter(|_| can_linearise(space)) else { return Ok(here) };
    let wider = space.with_shares_as_axes();
    let moved = descend(&wider, book, wider.adopt(&here), region)?;
    let placed = space.try_point(space.point_of(&moved), f64::INFINITY)?;
    Ok(placed.or_better(space.adopt(&moved)).or_better(here))
}
