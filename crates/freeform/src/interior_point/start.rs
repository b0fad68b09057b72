//! A first contract strictly inside the constraints.

use cedent_core::Result;
use cedent_minimise::chain::Shares;

use super::settings::{LEAST_ROOM, LEVEL_MARGINS, STEEPNESS, TURNS, WARM_BARRIERS};
use crate::discretise::{Point, Program};
use crate::interior_point::Start;

/// The first barrier, as a share of what is at stake.
pub(crate) const LOOSE: f64 = 0.1;
/// The parts of a smooth shape that are blended into a seed, to move it off the boundary.
pub(crate) const BLENDS: [f64; 5] = [0.3, 3e-2, 1e-3, 1e-5, 1e-7];

/// The rounding of corners for a start that leaves the constraints only this share of their size.
/// Rounding lifts a constraint by about itself, so a coarser one would not fit.
pub(crate) fn fine_rounding(room: f64) -> f64 {
    (0.1 * room).min(1e-4)
}

/// Slopes that rise from 0 to `steepest` around the loss `turn`, or fall from it there.
fn smooth_step(losses: &[f64], turn: f64, steepest: f64, rises: bool) -> Vec<Shares> {
    let shares = |loss: &f64| {
        // The clamp keeps the slope off 0 at small losses, and the square finite at huge ones.
        let square = (loss / turn).powi(2).clamp(1e-4, 1e250);
        let low = 1.0 / (1.0 + square);
        let [on, off] = if rises { [square * low, low] } else { [low, square * low] };
        [steepest * on, 1.0 - steepest + steepest * off]
    };
    losses.iter().map(shares).collect()
}

/// The point of these slacks with its levels just above their constraints, if that is inside.
pub(crate) fn entered(program: &Program, slacks: &[f64]) -> Result<Option<Point>> {
    let bare = program.at(program.class.outcomes(slacks), &[], false)?;
    if program.levels().next().is_none() {
        return Ok(bare.is_inside().then_some(bare));
    }
    for margin in LEVEL_MARGINS {
        let room = |_, level: f64| margin * level.abs().max(f64::MIN_POSITIVE.sqrt());
        let point = program.with_levels_set(bare.clone(), room, false, false)?;
        if point.is_inside() {
            return Ok(Some(point));
        }
    }
    Ok(None)
}

/// The best of the shapes that leave each constraint `least_room` of its size.
fn best(
    program: &Program,
    shapes: impl Iterator<Item = Vec<Shares>>,
    least_room: f64,
) -> Result<Option<Start>> {
    let mut best: Option<(f64, Start)> = None;
    for shape in shapes {
        let slacks = program.class.chain.slacks(&shape);
        let Some(point) = entered(program, &slacks)? else { continue };
        let mut constraints = program.statement.constraints.iter().zip(&point.room);
        let is_roomy = constraints.all(|(constraint, room)| *room > least_room * constraint.size);
        if is_roomy && best.as_ref().is_none_or(|(least, _)| point.objective < *least) {
            let start = Start { slacks, levels: point.values(), looseness: LOOSE };
            best = Some((point.objective, start));
        }
    }
    Ok(best.map(|(_, start)| start))
}

/// The best of some smooth shapes. Those that keep little of a huge loss, or cede little of it,
/// suit an exponential moment on either side.
pub(crate) fn cold(program: &Program) -> Result<Option<Start>> {
    let losses = program.cells.losses();
    let directions = if program.class.chain.is_convex() { &[true][..] } else { &[true, false] };
    for group in STEEPNESS {
        let turns = TURNS.map(|turn| turn * program.cells.mean());
        let choices = group.iter().flat_map(|&steepest| turns.map(|turn| (turn, steepest)));
        let shapes = choices.flat_map(|(turn, steepest)| {
            directions.iter().map(move |&rises| smooth_step(losses, turn, steepest, rises))
        });
        if let Some(start) = best(program, shapes, LEAST_ROOM)? {
            return Ok(Some(start));
        }
    }
    Ok(None)
}

/// A start at the minimum on coarser cells, whose error was this share of the size.
pub(crate) fn warm(program: &Program, seeds: &[Vec<Shares>], error: f64) -> Result<Option<Start>> {
    let [tightest, loosest] = WARM_BARRIERS;
    let looseness = error.clamp(tightest, loosest);
    let parts = BLENDS.map(|part| part * (looseness / loosest));
    Ok(near(program, seeds, &parts[1..])?.map(|start| Start { looseness, ..start }))
}

/// A point near one of the `seeds`: the best blend with the first of `parts` of a smooth shape that
/// fits.
pub(crate) fn near(
    program: &Program,
    seeds: &[Vec<Shares>],
    parts: &[f64],
) -> Result<Option<Start>> {
    let mean = program.cells.mean();
    let others = [
        (1.0, 1.0, true),
        (1e2, 1.0, true),
        (1.0, 1e-3, true),
        (1.0, 1e-3, program.class.chain.is_convex()),
    ];
    let others = others.map(|(turn, steepest, rises)| {
        smooth_step(program.cells.losses(), turn * mean, steepest, rises)
    });
    for &part in parts {
        let blend = |seed: &[Shares], other: &[Shares]| {
            let mix = |(own, other): (&Shares, &Shares)| {
                [0, 1].map(|side| (1.0 - part) * own[side] + part * other[side])
            };
            seed.iter().zip(other).map(mix).collect()
        };
        let blends = seeds.iter().flat_map(|seed| others.iter().map(|other| blend(seed, other)));
        if let Some(start) = best(program, blends, LEAST_ROOM * part)? {
            return Ok(Some(start));
        }
    }
    Ok(None)
}
