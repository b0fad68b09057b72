//! A local search: steps along each axis, and along the limits that bind.

use cedent_core::{Result, Task};
use cedent_minimise::{Affine, Domain, Lp, LpExit};

use super::space::{Space, Trial};

/// Steps start at this share of a range, shrink by the second, and end at the third times the
/// scores' noise.
const FIRST_STEP: f64 = 1.0 / 32.0;
const SHRINK: f64 = 0.25;
const LAST_STEP: f64 = 100.0;
/// The estimated seconds that polishing may take, and the trials for each axis that it gets at
/// least and at most.
const SECONDS: f64 = 0.2;
const TRIALS_AN_AXIS: (f64, f64) = (60.0, 1000.0);
/// A step along a limit is corrected for the limit's curvature at most this often.
const CORRECTIONS: usize = 3;
/// It aims this share of its own effect inside the limit.
const INSIDE: f64 = 1e-3;

pub(super) fn polish(space: &Space<'_>, start: Trial) -> Result<Trial> {
    let best = descend(space, start)?;
    let has_ranges = space.axes.iter().any(|axis| axis.count().is_infinite());
    if !space.places_shares() || space.goal.constraints.is_empty() || !has_ranges {
        return Ok(best);
    }
    // The placed shares answer for a limit only until they reach an end of their range. From there
    // the axes have to follow it together, which they can once the shares are axes too.
    let wider = space.with_shares_as_axes();
    let moved = descend(&wider, wider.try_point(wider.point_of(&best), f64::INFINITY)?)?;
    let placed = space.try_point(space.point_of(&moved), f64::INFINITY)?;
    Ok(best.or_better(placed))
}

fn descend(space: &Space<'_>, mut best: Trial) -> Result<Trial> {
    let axes = space.axes.len() as f64;
    let budget =
        (SECONDS / space.effort()).clamp(TRIALS_AN_AXIS.0 * axes, TRIALS_AN_AXIS.1 * axes) as usize;
    let task = Task::new("polishing", budget as u64);
    let start = space.tried();
    let (mut step, noise) = (FIRST_STEP, space.model.noise());
    while step >= LAST_STEP * noise && space.tried() - start < budget {
        let neighbours = space.try_all(neighbours(space, &best, step), &task)?;
        let along = task.step(0, || along_limits(space, &best, &neighbours))?;
        let before = best.merit();
        best = neighbours.into_iter().chain(along).fold(best, Trial::or_better);
        let gain = before.cost - best.merit().cost;
        if best.merit().excess == before.excess
            && (gain.is_nan() || gain <= noise * before.cost.abs())
        {
            if space.axes.iter().all(|axis| step * axis.count() <= 1.0) {
                break;
            }
            step *= SHRINK;
        }
    }
    Ok(best)
}

/// The points one step down and one step up each axis, in that order, each with its cutoff. A step
/// is this share of the range, and along a list at least to the next value.
fn neighbours(space: &Space<'_>, from: &Trial, step: f64) -> Vec<(Vec<f64>, f64)> {
    let moved = |i: usize, sign: f64| {
        let (axis, mut point) = (&space.axes[i], from.point.clone());
        point[i] = match *axis {
            Domain::Among(ref values) => {
                let here = values.partition_point(|&value| value < point[i]) as f64;
                let there = here + sign * (step * values.len() as f64).ceil();
                values[(there.max(0.0) as usize).min(values.len() - 1)]
            }
            Domain::ZeroOrBetween(low, _) if point[i] == 0.0 && sign > 0.0 => low,
            Domain::ZeroOrBetween(low, _) if point[i] <= low && sign < 0.0 => 0.0,
            Domain::ZeroOrBetween(low, high) | Domain::Between(low, high) => {
                (point[i] + sign * step * (high - low)).clamp(low, high)
            }
        };
        // A step along a limit needs the neighbours' full figures.
        let is_needed = axis.count().is_infinite() && !space.places_shares();
        (point, if is_needed { f64::INFINITY } else { from.merit().cutoff() })
    };
    (0..space.axes.len()).flat_map(|i| [moved(i, -1.0), moved(i, 1.0)]).collect()
}

/// The least of the linearised cost within the box of the neighbours, under the linearised
/// limits. No step along one axis can follow a limit that several axes trade off.
fn along_limits(space: &Space<'_>, from: &Trial, neighbours: &[Trial]) -> Result<Option<Trial>> {
    let is_scored =
        |trial: &Trial| trial.merit().cost.is_finite() && trial.merit().excess.is_finite();
    let is_usable = |&i: &usize| {
        let pair = &neighbours[2 * i..][..2];
        space.axes[i].count().is_infinite()
            && pair[0].point[i] < pair[1].point[i]
            && pair.iter().all(is_scored)
    };
    let moving: Vec<usize> = (0..space.axes.len()).filter(is_usable).collect();
    if moving.is_empty() || space.places_shares() || !is_scored(from) {
        return Ok(None);
    }
    // Each coordinate runs from 0 at the lower neighbour to 1 at the upper.
    let ends = |i: usize| (neighbours[2 * i].point[i], neighbours[2 * i + 1].point[i]);
    let slopes = |figure: &dyn Fn(&Trial) -> f64| -> Vec<f64> {
        moving
            .iter()
            .map(|&i| figure(&neighbours[2 * i + 1]) - figure(&neighbours[2 * i]))
            .collect()
    };
    let costs = slopes(&|trial| trial.merit().cost);
    let steepest = costs.iter().map(|slope| slope.abs()).fold(f64::MIN_POSITIVE, f64::max);
    let costs: Vec<f64> = costs.iter().map(|slope| slope / steepest).collect();
    let mut anchor = from.clone();
    for _ in 0..=CORRECTIONS {
        let at: Vec<f64> = moving
            .iter()
            .map(|&i| (anchor.point[i] - ends(i).0) / (ends(i).1 - ends(i).0))
            .collect();
        let mut lp = Lp::new(&vec![(0.0, 1.0); moving.len()]);
        lp.add_plane(&Affine::through(&at, 0.0, costs.clone()));
        for (limit, &excess) in anchor.placement.excesses.iter().enumerate() {
            let slopes = slopes(&|trial| trial.placement.excesses[limit]);
            let margin = INSIDE * slopes.iter().map(|slope| slope.abs()).fold(0.0, f64::max);
            lp.add_limit(&Affine::through(&at, excess, slopes), margin);
        }
        if lp.solve() != LpExit::Optimal {
            break;
        }
        let mut point = from.point.clone();
        for (&i, part) in moving.iter().zip(lp.x()) {
            point[i] = space.axes[i].nearest((1.0 - part) * ends(i).0 + part * ends(i).1);
        }
        anchor = space.try_point(point, f64::INFINITY)?;
        if anchor.merit().is_feasible() || !is_scored(&anchor) {
            break;
        }
    }
    Ok(Some(anchor))
}
