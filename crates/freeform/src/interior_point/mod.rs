//! A primal-dual interior-point method on the chain, with a bound from the linearisation.

mod bound;
mod line_search;
pub(crate) mod margins;
mod newton;
mod path;
mod settings;
pub(crate) mod start;

use cedent_core::{Result, checkpoint};
use cedent_minimise::chain::Shares;

use self::path::Path;
use self::settings::{
    BARRIER_FALL, CENTRED, CENTRED_GAP, LEAST_BARRIER, LIFT_SHARE, MOST_CENTRING_STEPS,
    MOST_STALLS, MOST_STEPS, MOST_WAITING_STEPS, MOST_WORK, ROOM_KEPT, ROUNDED_BARRIER_FALL,
    ROUNDED_GAP,
};
use crate::discretise::{Point, Program};
use crate::interior_point::margins::Margins;

/// A contract strictly inside the constraints.
#[derive(Debug, Clone)]
pub(crate) struct Start {
    pub(crate) slacks: Vec<f64>,
    /// The value of each part, for the levels among them.
    pub(crate) levels: Vec<f64>,
    /// The first barrier, as a share of what is at stake. A small one keeps the path near the start.
    pub(crate) looseness: f64,
}

pub(crate) struct Minimum {
    pub(crate) program: Program,
    pub(crate) shares: Vec<Shares>,
    pub(crate) point: Point,
    pub(crate) multipliers: Vec<f64>,
    pub(crate) margins: Margins,
    /// How far the point may be from the minimum on the cells.
    pub(crate) gap: f64,
    /// If the parts are convex, no true contract's objective is below this.
    pub(crate) bound: f64,
    /// The size that a gap is measured against.
    pub(crate) size: f64,
    /// A plug-in that was seen not to be convex.
    pub(crate) not_convex: Option<String>,
}

impl Minimum {
    /// If not, it is the minimum of the greatest miss of a constraint.
    pub(crate) fn is_feasible(&self) -> bool {
        !self.program.statement.is_phase_one
    }
}

/// Follows the central path until the gap is below `tolerance` times the size.
pub(crate) fn minimise(program: &Program, start: Start, tolerance: f64) -> Result<Minimum> {
    let class = &program.class;
    let point = program.at(class.outcomes(&start.slacks), &start.levels, true)?;
    let mut path = Path::new(program.clone(), start.slacks, point, start.looseness);
    let is_rounded = program.is_rounded();
    let tolerance = if is_rounded { ROUNDED_GAP * tolerance } else { tolerance };
    let mut on_cells = f64::NEG_INFINITY;
    let mut bound = f64::NEG_INFINITY;
    let mut stalls = 0;
    let mut centring_steps = 0;
    let corners: usize = path.point.parts.iter().map(|part| part.corners.len()).sum();
    for _ in 0..MOST_STEPS.min(100 + MOST_WORK / class.chain.cells() / corners.max(1)) {
        checkpoint()?;
        let tangent = bound::tangent(&path);
        // A tangent to a program that is not convex says nothing about other points.
        let is_convex = tangent.proved > f64::NEG_INFINITY;
        on_cells = if is_convex { on_cells.max(tangent.on_cells) } else { tangent.on_cells };
        bound = bound.max(tangent.proved);
        let value = path.point.objective;
        let wanted = tolerance * program.size(&path.point);
        let has_converged = value - on_cells <= wanted;
        let has_stalled = stalls > MOST_STALLS || !path.barrier.is_normal();
        if has_converged || has_stalled {
            break;
        }
        let step = newton::step(&path, true).or_else(|| newton::step(&path, false));
        let has_moved =
            step.as_ref().map_or(Ok(false), |step| line_search::advance(&mut path, step))?;
        centring_steps += 1;
        let is_lagging = is_rounded
            && value - tangent.on_cells - tangent.lift > CENTRED_GAP * path.barrier
            && centring_steps < MOST_WAITING_STEPS;
        let is_centred =
            step.is_some_and(|step| step.decrement < CENTRED * path.barrier) && !is_lagging;
        if is_centred || !has_moved || centring_steps >= MOST_CENTRING_STEPS {
            let has_fallen = lower_barrier(&mut path, wanted, tangent.lift)?;
            stalls += usize::from(!has_moved || !has_fallen);
            centring_steps = 0;
        }
    }
    Ok(conclude(path, on_cells, bound))
}

/// Lowers the barrier and sharpens the corners, and says whether the barrier could fall.
fn lower_barrier(path: &mut Path, wanted: f64, lift: f64) -> Result<bool> {
    let is_rounded = path.program.is_rounded();
    let fall = if is_rounded { ROUNDED_BARRIER_FALL } else { BARRIER_FALL };
    let before = path.barrier;
    path.barrier = (fall * before).max(LEAST_BARRIER * wanted).min(before);
    // A relaxed utility has no lift, and is always sharpened.
    if is_rounded && (lift == 0.0 || lift > LIFT_SHARE * wanted) {
        sharpen(path, path.barrier / before)?;
    }
    path.reweigh();
    Ok(path.barrier < before)
}

/// Scales the rounding of corners, unless that raises the premium so much that a constraint is
/// cramped.
fn sharpen(path: &mut Path, factor: f64) -> Result<()> {
    let mut program = path.program.clone();
    program.rounding *= factor;
    let old = &path.point;
    let point = program.at(old.outcomes.clone(), &old.values(), true)?;
    let point = program.with_levels_set(point, |j, _| old.room[j], true, true)?;
    let has_room = point.room.iter().zip(&old.room).all(|(new, old)| *new >= ROOM_KEPT * old);
    if has_room && point.is_inside() {
        path.program = program;
        path.move_to(path.slacks.clone(), point);
    }
    Ok(())
}

fn conclude(path: Path, on_cells: f64, bound: f64) -> Minimum {
    let multipliers = path.balanced_multipliers();
    let Path { program, slacks, point, .. } = path;
    let weights = program.weights(&point, 1.0, &multipliers);
    Minimum {
        shares: program.class.chain.shares(&slacks).into_owned(),
        margins: Margins::new(&program, &point, &weights),
        gap: point.objective - on_cells,
        size: program.size(&point),
        program,
        point,
        multipliers,
        bound,
        not_convex: None,
    }
}
