//! Tracing a frontier: find both ends, then optimise one figure at even bounds on the other.
//!
//! Bounds, unlike weights, also reach the points within a straight stretch of the frontier, and
//! those where it is not convex.

use cedent_core::{Error, ErrorKind, Result, Status, Task};
use rayon::prelude::*;

use super::result::{Frontier, FrontierPoint};

/// The number of points unless another is asked for.
const USUAL_POINTS: usize = 20;
const MOST_POINTS: usize = 1000;
/// These points are found first, so that a search for the others can start from them. The curve
/// bends most near the best x.
const FIRST_LANDMARK: usize = 1;
const LANDMARK_EVERY: usize = 5;
/// Two figures that agree to this share are the same: it is the rounding of an optimum.
const SAME: f64 = 1e-9;

/// Two figures, x and y, that cannot both be at their best.
pub(crate) trait Tradeoff: Sync {
    /// The names of x and y.
    fn names(&self) -> [String; 2];

    /// For x and y, 1 if less is better and −1 if more is.
    fn signs(&self) -> [f64; 2];

    /// The choice with the best x, among those whose y is no worse than a bound, if there is one.
    fn best_x(&self, y_bound: Option<f64>) -> Result<FrontierPoint>;

    /// The choice with the best y, among those whose x is no worse than a bound, if there is one.
    fn best_y(&self, x_bound: Option<f64>) -> Result<FrontierPoint>;

    /// Called when some points along the whole frontier are found, and those between are to come.
    fn share_findings(&self) {}
}

/// The frontier in `points` points, or the usual number. `option` is what the user calls that.
pub(crate) fn trace(
    tradeoff: &impl Tradeoff,
    points: Option<usize>,
    option: &str,
) -> Result<Frontier> {
    let count = points.unwrap_or(USUAL_POINTS);
    if !(2..=MOST_POINTS).contains(&count) {
        return Err(Error::invalid(format!(
            "{option} must be from 2 to {MOST_POINTS}, not {count}"
        )));
    }
    let [x_name, y_name] = tradeoff.names();
    let mut frontier = Frontier { x_name, y_name, points: Vec::new(), warnings: Vec::new() };
    let [x_sign, y_sign] = tradeoff.signs();
    let task = Task::new("tracing the frontier", count as u64 + 1);
    let (first, last) = rayon::join(
        || task.step(1, || tradeoff.best_x(None)),
        || task.step(1, || tradeoff.best_y(None)),
    );
    let (first, mut last) = (first?, last?);
    if no_worse(first.y, last.y, y_sign) || no_worse(last.x, first.x, x_sign) {
        frontier.points = vec![if no_worse(first.y, last.y, y_sign) { first } else { last }];
        frontier
            .warnings
            .push("One choice is best on both counts, so the frontier is a single point.".into());
        return Ok(with_shared_warnings(frontier));
    }
    if last.x.is_infinite() {
        last =
            task.step(0, || tradeoff.best_x(Some(last.y + (first.y - last.y) / count as f64)))?;
        frontier.warnings.push(format!(
            "{} is infinite at the far end, so the frontier stops short of it.",
            frontier.x_name
        ));
    }
    let solve_at = |i: usize| {
        let bound = first.x + (last.x - first.x) * i as f64 / (count - 1) as f64;
        task.step(1, || match tradeoff.best_y(Some(bound)) {
            // Several choices may have the best x. A search can miss them all, so few are they.
            Ok(found) if i == 0 && !no_worse(found.y, first.y, y_sign) => Ok(first.clone()),
            Err(error) if i == 0 && is_miss(&error) => Ok(first.clone()),
            found => found,
        })
    };
    let solve_all = |is_landmark: bool| -> Vec<(usize, Result<FrontierPoint>)> {
        let places = (0..count - 1).into_par_iter();
        let of_round = places.filter(|i| (i % LANDMARK_EVERY == FIRST_LANDMARK) == is_landmark);
        of_round.map(|i| (i, solve_at(i))).collect()
    };
    let mut found = solve_all(true);
    tradeoff.share_findings();
    found.extend(solve_all(false));
    found.sort_by_key(|point| point.0);
    for point in found.into_iter().map(|point| point.1).chain([Ok(last.clone())]) {
        match point {
            Ok(point) => push_undominated(&mut frontier.points, point, y_sign),
            Err(error) if is_miss(&error) => {
                frontier.warnings.push(format!("A point is left out: {error}."))
            }
            Err(error) => return Err(error),
        }
    }
    Ok(with_shared_warnings(frontier))
}

fn no_worse(figure: f64, other: f64, sign: f64) -> bool {
    figure == other
        || other.is_infinite() && sign * other > 0.0
        || sign * (figure - other) <= SAME * other.abs()
}

/// Whether the error only says that one point was not found.
fn is_miss(error: &Error) -> bool {
    matches!(error.kind(), ErrorKind::NoSolution | ErrorKind::NotReached)
}

/// Adds a point, or again the one before if a search did better there, under a tighter bound.
fn push_undominated(points: &mut Vec<FrontierPoint>, point: FrontierPoint, y_sign: f64) {
    let is_better = |before: &&FrontierPoint| !no_worse(point.y, before.y, y_sign);
    let better = points.last().filter(is_better).filter(|_| point.status() != Status::Optimal);
    points.push(better.cloned().unwrap_or(point));
}

/// Repeats at the top the warnings that hold for every point.
fn with_shared_warnings(mut frontier: Frontier) -> Frontier {
    let mut each = frontier.points.iter().map(FrontierPoint::warnings);
    let mut shared = each.next().unwrap_or_default();
    each.for_each(|own| shared.retain(|warning| own.contains(warning)));
    frontier.warnings.splice(..0, shared);
    frontier
}
