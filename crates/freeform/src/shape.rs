//! From slopes on thousands of cells to a contract with few pieces.

use crate::chain::Chain;
use crate::interior::Point;
use crate::slopes::Slopes;

const MOST_NAMED_PIECES: usize = 7;

/// The optimum on cells, as a function of the loss.
pub(crate) struct Profile<'a> {
    losses: &'a [f64],
    point: &'a Point,
    slopes: Vec<[f64; 2]>,
    /// Each slope's share of what is at stake.
    stakes: Vec<f64>,
    most_ceded: f64,
}

/// Neighbouring cells with one slope.
struct Run {
    cells: std::ops::Range<usize>,
    slope: f64,
    stake: f64,
}

fn snapped(slope: f64, reach: f64) -> f64 {
    if (slope - slope.round()).abs() < reach { slope.round() } else { slope }
}

impl<'a> Profile<'a> {
    pub(crate) fn new(losses: &'a [f64], chain: &Chain, point: &'a Point, most_ceded: f64) -> Self {
        let mut stakes = chain.by_slope(point.stakes());
        let total = stakes.iter().sum::<f64>().max(f64::MIN_POSITIVE);
        stakes.iter_mut().for_each(|stake| *stake /= total);
        Self { losses, point, slopes: chain.slopes(&point.slacks), stakes, most_ceded }
    }

    /// The loss and the ceded amount below a cell.
    fn below(&self, cell: usize) -> (f64, f64) {
        cell.checked_sub(1).map_or((0.0, 0.0), |i| (self.losses[i], self.point.ceded[i]))
    }

    fn runs(&self) -> Vec<Run> {
        let mut runs: Vec<Run> = Vec::new();
        for (i, (slopes, &stake)) in self.slopes.iter().zip(&self.stakes).enumerate() {
            let slope = snapped(slopes[0], 2e-3);
            match runs.last_mut() {
                Some(run) if (run.slope - slope).abs() < 2e-3 => {
                    run.slope +=
                        (slope - run.slope) * stake / (run.stake + stake).max(f64::MIN_POSITIVE);
                    (run.cells.end, run.stake) = (i + 1, run.stake + stake);
                }
                _ => runs.push(Run { cells: i..i + 1, slope, stake }),
            }
        }
        runs
    }

    /// The shape as a few straight lines, if it is close to that.
    pub(crate) fn named(&self) -> Option<Slopes> {
        let mut runs = self.runs();
        runs.retain(|run| {
            run.stake
                > if run.slope.fract() == 0.0 {
                    1e-8
                } else if run.cells.len() > 2 {
                    1e-3
                } else {
                    2.0
                }
        });
        // Each line's slope, and a point on it.
        let mut lines = vec![(0.0, (0.0, 0.0))];
        // Below the least loss the slope is often a matter of indifference.
        let mut offset = 0.0;
        for run in &runs {
            let mut seen = 0.0;
            let middle = run.cells.clone().find(|&i| {
                seen += self.stakes[i];
                seen >= 0.5 * run.stake
            })?;
            let (loss, ceded) = self.below(middle + 1);
            if lines.len() == 1 && run.slope == 0.0 {
                offset = ceded;
            }
            if lines.last().is_some_and(|line| (line.0 - run.slope).abs() > 2e-3) {
                lines.push((run.slope, (loss, ceded - offset)));
            }
        }
        let mut steps = vec![(0.0, 0.0)];
        for pair in lines.windows(2) {
            let [(first, (x0, z0)), (second, (x1, z1))] = [pair[0], pair[1]];
            let knot = x0 + (z1 - z0 - second * (x1 - x0)) / (first - second);
            let is_origin = steps.len() == 1 && knot < 1e-4 * x1;
            steps.push((if is_origin { 0.0 } else { knot.max(steps[steps.len() - 1].0) }, second));
        }
        (steps.len() <= MOST_NAMED_PIECES).then(|| Slopes(steps).tidy(0.0))
    }

    /// The chords through up to `most` points, each added where the curve is missed most.
    /// There is one for each way in which the tail might go on.
    pub(crate) fn chords(&self, most: usize) -> Vec<Slopes> {
        let (point, count) = (self.point, self.losses.len());
        // A miss costs to first order where a slope is at a bound, and else to second order.
        let terms = |i: usize| {
            let side = |premium: &[f64], risk: &[f64], sign: f64| {
                point.on_premium * premium[i] + sign * risk[i]
            };
            (
                side(&point.premium.gradient, &point.risk.gradient, -1.0),
                side(&point.premium.diagonal, &point.risk.diagonal, 1.0),
            )
        };
        let stakes: Vec<f64> = point.stakes().collect();
        let slope = |from: usize, to: usize| {
            let kept =
                point.retained[to - 1] - from.checked_sub(1).map_or(0.0, |i| point.retained[i]);
            let ceded = self.below(to).1 - self.below(from).1;
            if ceded + kept > 0.0 { ceded / (ceded + kept) } else { 0.0 }
        };
        // A chord's ends, what its misses cost, and where it misses most.
        let chord = |from: usize, to: usize| {
            let ((x, z), slope) = (self.below(from), slope(from, to));
            let misses =
                (from..to - 1).map(|i| (i, z + slope * (self.losses[i] - x) - point.ceded[i]));
            let (mut first, mut second) = (0.0, 0.0);
            for (i, miss) in misses.clone() {
                let (gradient, curvature) = terms(i);
                first += gradient * miss;
                second += miss.abs() * (curvature * miss.abs()).min(2.0 * stakes[i])
                    + 0.1 * stakes[i] * miss * miss / (self.losses[i] + self.losses[count / 2]);
            }
            let worst = misses.max_by(|a, b| a.1.abs().total_cmp(&b.1.abs()));
            (from, to, first.abs() + 0.5 * second, worst.map_or(to, |worst| worst.0 + 1))
        };
        let mut chords = vec![chord(0, count)];
        while chords.len() < most
            && let Some(worst) =
                (0..chords.len()).max_by(|&a, &b| chords[a].2.total_cmp(&chords[b].2))
            && let (from, to, miss, at) = chords[worst]
            && miss > 0.0
        {
            chords.splice(worst..=worst, [chord(from, at), chord(at, to)]);
        }
        let mut steps: Vec<_> = chords
            .iter()
            .map(|chord| (self.below(chord.0).0, snapped(slope(chord.0, chord.1), 1e-9)))
            .collect();
        // Before the cover starts, a small slope is only the barrier's push.
        steps.iter_mut().take_while(|step| step.1 < 1e-4).for_each(|step| step.1 = 0.0);
        let last = steps[steps.len() - 1].1;
        let ending = |slope: f64| {
            Slopes([&steps[..], &[(self.losses[count - 1], slope)]].concat())
                .between(0.0, self.most_ceded)
        };
        [last, 1.0, 0.0, 0.5, 0.25, 0.75].map(ending).into()
    }
}
