//! Tracing a frontier: find both ends, then optimise one figure at even bounds on the other.
//!
//! Bounds, unlike weights, also reach the points within a straight stretch of the frontier, and
//! those where it is not convex.

use cedent_core::{Error, ErrorKind, Result, Status, Task, Watch};
use rayon::prelude::*;

use super::{Axes, FrontierPoint, Tradeoff};
use crate::stop;

/// The number of points unless another is asked for.
pub(super) const USUAL_POINTS: usize = 20;
const MOST_POINTS: usize = 1000;
/// These points are found first, so that a search for the others can start from them. The curve
/// bends most near the best x.
const FIRST_LANDMARK: usize = 1;
const LANDMARK_EVERY: usize = 5;
/// Two figures that agree to this share are the same: it is the rounding of an optimum.
const SAME: f64 = 1e-9;

/// The number of points, which the user calls `option`.
pub(super) fn count(points: Option<usize>, option: &str) -> Result<usize> {
    match points.unwrap_or(USUAL_POINTS) {
        count @ 2..=MOST_POINTS => Ok(count),
        count => {
            Err(Error::invalid(format!("{option} must be from 2 to {MOST_POINTS}, not {count}")))
        }
    }
}

/// The frontier's points, each made by `point`, and warnings about it as a whole.
pub(super) fn trace<Best>(
    tradeoff: &dyn Tradeoff<Best>,
    point: &(impl Fn((f64, Best)) -> Result<FrontierPoint> + Sync),
    axes: &Axes,
    count: usize,
) -> Result<(Vec<FrontierPoint>, Vec<String>)> {
    let (x_sign, y_sign) = (axes.x.sign(), axes.y.sign());
    let best_x = |bound| tradeoff.best_x(bound).and_then(point);
    let best_y = |bound| tradeoff.best_y(bound).and_then(point);
    let task = Task::new("tracing the frontier", count as u64 + 1);
    let (first, last) =
        rayon::join(|| task.step(1, || best_x(None)), || task.step(1, || best_y(None)));
    if Watch::current().is_stopped() && (first.is_ok() || last.is_ok()) {
        return Ok((first.into_iter().chain(last).collect(), Vec::new()));
    }
    let (first, mut last) = (first?, last?);
    let is_last_best = no_worse(last.x, first.x, x_sign);
    if is_last_best || no_worse(first.y, last.y, y_sign) {
        // If the first has as good a y as the last, then what is known of the last holds for it.
        let status = last.status().to_string();
        let only = if is_last_best { last } else { first };
        let only = FrontierPoint { result: only.result.with("status", status), ..only };
        let remark = match only.status() {
            Status::Optimal => {
                "One choice is best on both counts, so the frontier is a single point."
            }
            _ => "One choice is the best found on both counts, so the frontier is a single point.",
        };
        return Ok((vec![only], vec![remark.into()]));
    }
    let mut remarks = Vec::new();
    if last.x.is_infinite() {
        last = task.step(0, || best_x(Some(last.y + (first.y - last.y) / count as f64)))?;
        let name = axes.names().x;
        remarks
            .push(format!("{name} is infinite at the far end, so the frontier stops short of it."));
    }
    let width = last.x - first.x;
    let solve_at = |i: usize| match i {
        0 if first.status() == Status::Optimal => Ok(first.clone()),
        // A search that could not prove its end the cheapest may do better from the other side.
        0 => match best_y(Some(first.x)) {
            Ok(found) if no_worse(found.y, first.y, y_sign) => Ok(found),
            Err(error) if !is_miss(&error) => Err(error),
            _ => Ok(first.clone()),
        },
        _ => best_y(Some(first.x + width * i as f64 / (count - 1) as f64)),
    };
    let solve_all = |is_landmark: bool| -> Vec<(usize, Result<FrontierPoint>)> {
        let places = (0..count - 1).into_par_iter();
        let of_round = places.filter(|i| (i % LANDMARK_EVERY == FIRST_LANDMARK) == is_landmark);
        of_round.map(|i| (i, task.step(1, || solve_at(i)))).collect()
    };
    let mut found = solve_all(true);
    tradeoff.share_findings();
    found.extend(solve_all(false));
    found.sort_by_key(|point| point.0);
    let mut points = Vec::new();
    for (i, point) in found.into_iter().chain([(count, Ok(last))]) {
        match point {
            Ok(point) => push_undominated(&mut points, point, y_sign),
            Err(error) if stop::is_cause(&error) => points.extend((i == 0).then(|| first.clone())),
            Err(error) if is_miss(&error) => remarks.push(format!("A point is left out: {error}.")),
            Err(error) => return Err(error),
        }
    }
    Ok((points, remarks))
}

fn no_worse(figure: f64, other: f64, sign: f64) -> bool {
    figure == other
        || other.is_infinite() && sign * other > 0.0
        || sign * (figure - other) <= SAME * other.abs()
}

/// Whether the error only says that one point was not found.
pub(crate) fn is_miss(error: &Error) -> bool {
    matches!(error.kind(), ErrorKind::NoSolution | ErrorKind::NotReached)
}

/// Adds a point, or again the one before if a search did better there, under a tighter bound.
fn push_undominated(points: &mut Vec<FrontierPoint>, point: FrontierPoint, y_sign: f64) {
    let is_better = |before: &&FrontierPoint| !no_worse(point.y, before.y, y_sign);
    let better = points.last().filter(is_better).filter(|_| point.status() != Status::Optimal);
    points.push(better.cloned().unwrap_or(point));
}
