//! The profile as a few straight lines, if it is close to that.

use std::ops::Range;

use super::profile::{Profile, snapped};
use crate::slopes::Slopes;

const MOST_LINES: usize = 7;
/// Slopes that differ by less than this belong to one line.
const SAME_SLOPE: f64 = 2e-3;
/// A run with a slope of 0 or 1 is a line if it has this share of what is at stake. One with a slope
/// between needs more, and more cells than a knot that falls between two losses blurs.
const LEAST_WHOLE_STAKE: f64 = 1e-8;
const LEAST_SHARED_STAKE: f64 = 1e-3;
const BLURRED_CELLS: usize = 2;
/// A first knot below this share of the next line's middle is at 0.
const AT_ORIGIN: f64 = 1e-4;

/// Neighbouring cells with one slope.
struct Run {
    cells: Range<usize>,
    slope: f64,
    stake: f64,
}

impl Run {
    fn is_line(&self) -> bool {
        match self.slope.fract() {
            0.0 => self.stake > LEAST_WHOLE_STAKE,
            _ => self.stake > LEAST_SHARED_STAKE && self.cells.len() > BLURRED_CELLS,
        }
    }
}

/// A slope, and a point on the line.
#[derive(Clone, Copy)]
struct Line {
    slope: f64,
    loss: f64,
    ceded: f64,
}

/// The lines of the runs, with a knot where two of them cross.
pub(super) fn straightened(profile: &Profile<'_>) -> Option<Slopes> {
    let mut steps = vec![(0.0, 0.0)];
    for pair in lines(profile)?.windows(2) {
        let [first, second] = [pair[0], pair[1]];
        let apart = second.ceded - second.slope * (second.loss - first.loss) - first.ceded;
        let knot = first.loss + apart / (first.slope - second.slope);
        let is_origin = steps.len() == 1 && knot < AT_ORIGIN * second.loss;
        steps
            .push((if is_origin { 0.0 } else { knot.max(steps[steps.len() - 1].0) }, second.slope));
    }
    (steps.len() <= MOST_LINES).then(|| Slopes::new(steps).tidy(0.0))
}

fn lines(profile: &Profile<'_>) -> Option<Vec<Line>> {
    let mut lines = vec![Line { slope: 0.0, loss: 0.0, ceded: 0.0 }];
    // What is ceded of every loss is often a matter of indifference, and is left out.
    let mut certain = 0.0;
    for run in runs(profile).into_iter().filter(Run::is_line) {
        let mut passed = 0.0;
        let middle = run.cells.clone().find(|&cell| {
            passed += profile.stakes[cell];
            passed >= 0.5 * run.stake
        })?;
        let (loss, ceded) = profile.below(middle + 1);
        if lines.len() == 1 && run.slope == 0.0 {
            certain = ceded;
        }
        if lines.last().is_some_and(|line| (line.slope - run.slope).abs() > SAME_SLOPE) {
            lines.push(Line { slope: run.slope, loss, ceded: ceded - certain });
        }
    }
    Some(lines)
}

fn runs(profile: &Profile<'_>) -> Vec<Run> {
    let mut runs: Vec<Run> = Vec::new();
    for (cell, (shares, &stake)) in profile.minimum.shares.iter().zip(&profile.stakes).enumerate() {
        let slope = snapped(shares[0], SAME_SLOPE);
        match runs.last_mut() {
            Some(run) if (run.slope - slope).abs() < SAME_SLOPE => {
                run.stake += stake;
                run.slope += (slope - run.slope) * stake / run.stake.max(f64::MIN_POSITIVE);
                run.cells.end = cell + 1;
            }
            _ => runs.push(Run { cells: cell..cell + 1, slope, stake }),
        }
    }
    runs
}

/// The shapes with one piece fewer: each piece in turn takes the slope of a neighbour.
pub(super) fn with_a_piece_less(slopes: &Slopes) -> Vec<Slopes> {
    let joints = 1..slopes.steps.len();
    let merged = |(kept, lost): (usize, usize)| {
        let mut merged = slopes.clone();
        merged.steps[lost].slope = merged.steps[kept].slope;
        merged.tidy(0.0)
    };
    joints.flat_map(|i| [(i - 1, i), (i, i - 1)]).map(merged).collect()
}
