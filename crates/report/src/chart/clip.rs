//! Cuts lines to the unit square.

use super::Point;

/// The visible runs of a line, which also breaks at every point that is not finite.
pub(super) fn runs(points: &[Point]) -> Vec<Vec<Point>> {
    let mut runs: Vec<Vec<Point>> = Vec::new();
    for (from, to) in points.windows(2).filter_map(|pair| visible(pair[0], pair[1])) {
        match runs.last_mut() {
            Some(run) if run.last() == Some(&from) => run.push(to),
            _ => runs.push(vec![from, to]),
        }
    }
    runs
}

/// Liang and Barsky's clipping.
fn visible(from: Point, to: Point) -> Option<(Point, Point)> {
    const SLACK: f64 = 1e-9;
    let (mut enter, mut leave) = (0.0_f64, 1.0_f64);
    for (start, change) in [(from.0, to.0 - from.0), (from.1, to.1 - from.1)] {
        if !change.is_finite() {
            return None;
        }
        let (a, b) = ((-SLACK - start) / change, (1.0 + SLACK - start) / change);
        (enter, leave) = (enter.max(a.min(b)), leave.min(a.max(b)));
    }
    let at = |t: f64| match t {
        1.0 => to,
        _ => (from.0 + t * (to.0 - from.0), from.1 + t * (to.1 - from.1)),
    };
    (enter <= leave).then(|| (at(enter), at(leave)))
}
