//! The payments on hundreds of cells as a few straight pieces, which may jump.

use std::ops::Range;

use cedent_core::{Problem, Segment};

use super::settings::{NEAR, SHARP, SLIVER, SNAPPED, STEEP};
use crate::discretise::cells::Cells;
use crate::interior_point::Minimum;
use crate::tolerance::JUST_ABOVE;

pub(super) struct Outline {
    pub(super) pieces: Vec<Segment>,
    /// The losses at which it jumps or turns sharply.
    pub(super) corners: Vec<f64>,
}

/// Neighbouring cells whose payments lie on one line.
struct Run {
    cells: Range<usize>,
    line: Segment,
}

struct Points<'a> {
    cells: &'a Cells,
    losses: &'a [f64],
    ceded: &'a [f64],
    quantiles: &'a [f64],
}

impl Outline {
    /// `quantiles` are the losses at which a distortion kinks or jumps.
    pub(super) fn new(problem: &Problem, minimum: &Minimum, quantiles: &[f64]) -> Self {
        let (cells, ceded) = (&*minimum.program.cells, &minimum.point.outcomes.ceded);
        let least = problem.treaty().min_retention().unwrap_or(0.0);
        let points = Points { cells, losses: cells.losses(), ceded, quantiles };
        let runs = points.runs(points.losses.partition_point(|&loss| loss <= least));
        let from = |run: &Run, loss: f64| Segment::new(loss, run.line.at(loss), run.line.slope());
        let mut pieces =
            vec![runs.first().map_or(Segment::new(0.0, 0.0, 0.0), |run| from(run, 0.0))];
        let mut corners = Vec::new();
        for pair in runs.windows(2) {
            let (joint, is_sharp) = points.joint(&pair[0], &pair[1]);
            let last = pieces[pieces.len() - 1];
            let next = from(&pair[1], joint.max(last.start()));
            let step = next.ceded() - last.at(next.start());
            if next.slope() != last.slope() || step.abs() > NEAR * next.start() {
                pieces.push(next);
            }
            corners.extend(is_sharp.then_some(joint));
        }
        Self { pieces, corners }
    }
}

impl Points<'_> {
    fn tolerance(&self, cell: usize) -> f64 {
        NEAR * self.losses[cell]
    }

    fn runs(&self, mut first: usize) -> Vec<Run> {
        let mut runs = Vec::new();
        while first < self.losses.len() {
            let cells = first..self.end_of_run(first);
            let end = self.cells.ends()[cells.end - 1];
            first = cells.end;
            let line = self.line(cells.clone());
            let is_narrow = self.cells.start(cells.start) > (1.0 - SLIVER) * end;
            if !is_narrow || cells.len() > 1 && line.slope().abs() < STEEP {
                runs.push(Run { cells, line });
            }
        }
        runs
    }

    /// The run goes on while the chord to its last point passes near all the others. Two points
    /// alone may lie on both sides of a jump, and are no run.
    fn end_of_run(&self, first: usize) -> usize {
        let mut slopes = f64::NEG_INFINITY..f64::INFINITY;
        let mut end = first + 1;
        while end < self.losses.len() {
            let run = self.losses[end] - self.losses[first];
            let slope = (self.ceded[end] - self.ceded[first]) / run;
            if !slopes.contains(&slope) {
                break;
            }
            let room = self.tolerance(end) / run;
            slopes = slopes.start.max(slope - room)..slopes.end.min(slope + room);
            end += 1;
        }
        if end == first + 2 { first + 1 } else { end }
    }

    fn line(&self, cells: Range<usize>) -> Segment {
        let first = cells.start;
        let last = cells.end - 1;
        let slope = if first == last { self.slope_around(first) } else { self.slope(first, last) };
        let whole = slope.round().clamp(0.0, 1.0);
        let probabilities = self.cells.mixture().probabilities();
        let by_probability = |a: &usize, b: &usize| probabilities[*a].total_cmp(&probabilities[*b]);
        let likeliest = cells.clone().max_by(by_probability).unwrap_or(first);
        let loss = self.losses[likeliest];
        let snapped =
            [whole * loss, self.ceded[likeliest]].map(|ceded| Segment::new(loss, ceded, whole));
        let fits = |line: &Segment| {
            let is_near = |cell: usize| {
                (line.at(self.losses[cell]) - self.ceded[cell]).abs() <= 2.0 * self.tolerance(cell)
            };
            (slope - whole).abs() < SNAPPED && cells.clone().all(is_near)
        };
        let chord = Segment::new(self.losses[first], self.ceded[first], slope);
        snapped.into_iter().find(fits).unwrap_or(chord)
    }

    fn slope(&self, from: usize, to: usize) -> f64 {
        (self.ceded[to] - self.ceded[from]) / (self.losses[to] - self.losses[from])
    }

    /// The gentler of the slopes to a cell's neighbours, since the other may cross a jump.
    fn slope_around(&self, cell: usize) -> f64 {
        let before = cell.checked_sub(1).map(|before| self.slope(before, cell));
        let after = (cell + 1 < self.losses.len()).then(|| self.slope(cell, cell + 1));
        let slopes = before.into_iter().chain(after).filter(|slope| slope.is_finite());
        slopes.min_by(|a, b| (a - 0.5).abs().total_cmp(&(b - 0.5).abs())).unwrap_or(0.0)
    }

    /// Where one run gives way to the next, and whether that is a corner. It is where their lines
    /// cross, if they do so nearby, and else at a jump between their cells.
    fn joint(&self, left: &Run, right: &Run) -> (f64, bool) {
        let last = left.cells.end - 1;
        let first = right.cells.start;
        let border = self.cells.ends()[last].midpoint(self.cells.start(first));
        let step = right.line.at(border) - left.line.at(border);
        let turn = right.line.slope() - left.line.slope();
        let crossing = border - step / turn;
        let is_small = step.abs() <= 4.0 * self.tolerance(first);
        let reach = match is_small {
            true => self.losses[left.cells.start]..self.losses[right.cells.end - 1],
            false => self.losses[last]..self.losses[first],
        };
        if reach.contains(&crossing) {
            return (crossing, turn.abs() > SHARP);
        }
        // A jump that came a hair before a quantile would put that quantile on its other side.
        let is_here = |quantile: &&f64| {
            (self.losses[last] * (1.0 - NEAR)..self.losses[first] * (1.0 + NEAR))
                .contains(*quantile)
        };
        (
            self.quantiles.iter().find(is_here).map_or(border, |quantile| JUST_ABOVE * quantile),
            !is_small,
        )
    }
}
