//! From slopes on thousands of cells to a contract with few pieces.

use cedent_core::{Class, Error, ErrorKind, Problem, Result};
use cedent_numerics::{find_positive_root, minimise_near};

use crate::Candidate;
use crate::chain::Chain;
use crate::interior::Point;
use crate::slopes::Slopes;

const MOST_NAMED_PIECES: usize = 7;

/// The contract within the treaty's limits that is nearest to `slopes`, and its true cost.
pub(crate) fn candidate(problem: &Problem, slopes: &Slopes) -> Result<Candidate> {
    let (treaty, top) = (problem.treaty(), problem.claims().upper_quantile(0.0)?);
    let mut slopes = slopes.clone();
    if let Some(most) = treaty.max_ceded().filter(|&most| slopes.ceded(top) > most) {
        slopes = match treaty.class() {
            Class::Convex => slopes.between(slopes.ceded(top) - most, f64::INFINITY),
            _ => slopes.between(0.0, most),
        };
    }
    let mut contract = slopes.contract()?;
    let mut attempt = || {
        if let Some(budget) = treaty.budget()
            && let premium = problem.premium_of(&contract)?
            && premium > budget
        {
            // Ceding a little less of every loss keeps the shape, where scaling would not.
            let less = |amount: f64| slopes.between(amount, f64::INFINITY).contract();
            let spare = |amount: f64| Ok::<_, Error>(budget - problem.premium_of(&less(amount)?)?);
            if premium.is_infinite() {
                return Ok(f64::INFINITY);
            }
            contract = less(find_positive_root(spare, 2.0 * (premium - budget))?)?;
        }
        let score = problem.score(&contract)?;
        Ok::<_, Error>(if problem.objection(&contract, score.premium)?.is_none() {
            score.cost
        } else {
            f64::INFINITY
        })
    };
    let cost = match attempt() {
        Err(error) if error.kind() == ErrorKind::NotReached => f64::INFINITY,
        cost => cost?,
    };
    Ok(Candidate { contract, cost })
}

/// Moves the knots and the slopes between 0 and 1 to where the true cost is least.
pub(crate) fn polished(problem: &Problem, slopes: &Slopes, effort: usize) -> Result<Candidate> {
    let knots = (1..slopes.0.len()).map(|i| (i, true));
    let free: Vec<(usize, bool)> = knots
        .chain((0..slopes.0.len()).filter(|&i| slopes.0[i].1.fract() > 0.0).map(|i| (i, false)))
        .collect();
    let with = |values: &[f64]| {
        let mut steps = slopes.0.clone();
        for (&(i, is_knot), value) in free.iter().zip(values) {
            if is_knot {
                steps[i].0 = value.max(steps[i - 1].0)
            } else {
                steps[i].1 = value.clamp(0.0, 1.0)
            }
        }
        candidate(problem, &Slopes(steps).tidy(0.0))
    };
    let start: Vec<f64> = free
        .iter()
        .map(|&(i, is_knot)| if is_knot { slopes.0[i].0 } else { slopes.0[i].1 })
        .collect();
    let steps: Vec<f64> = start.iter().map(|value| -1e-3 * value).collect();
    with(
        &minimise_near(
            |values| with(values).map(|found| found.cost),
            &start,
            &steps,
            effort * start.len(),
        )?
        .0,
    )
}

/// The optimum on cells, as a function of the loss.
pub(crate) struct Profile<'a> {
    losses: &'a [f64],
    point: &'a Point,
    slopes: Vec<[f64; 2]>,
    /// Each slope's share of what is at stake.
    stakes: Vec<f64>,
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
    pub(crate) fn new(losses: &'a [f64], chain: &Chain, point: &'a Point) -> Self {
        let mut stakes = chain.by_slope(point.stakes());
        let total = stakes.iter().sum::<f64>().max(f64::MIN_POSITIVE);
        stakes.iter_mut().for_each(|stake| *stake /= total);
        Self { losses, point, slopes: chain.slopes(&point.slacks), stakes }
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
        let unit = self.losses[count / 2]
            .max(1e-3 * self.losses[count - 1].min(1e3 * self.losses[count / 2]));
        let curvatures = point
            .premium
            .diagonal
            .iter()
            .zip(&point.risk.diagonal)
            .map(|(p, r)| point.on_premium * p + r);
        let weights: Vec<f64> = (point.stakes().zip(curvatures).zip(self.losses))
            .map(|((stake, curvature), x)| stake / (x + unit) + curvature.min(1e2 * stake / unit))
            .collect();
        let slope = |from: usize, to: usize| {
            let kept =
                point.retained[to - 1] - from.checked_sub(1).map_or(0.0, |i| point.retained[i]);
            let ceded = self.below(to).1 - self.below(from).1;
            if ceded + kept > 0.0 { ceded / (ceded + kept) } else { 0.0 }
        };
        // A chord's ends, the sum of its weighted squared misses, and where it misses most.
        let chord = |from: usize, to: usize| {
            let ((x, z), slope) = (self.below(from), slope(from, to));
            let misses = (from..to - 1)
                .map(|i| (i + 1, (point.ceded[i] - z - slope * (self.losses[i] - x)).abs()));
            let sum = misses.clone().map(|(i, miss)| weights[i - 1] * miss * miss).sum::<f64>();
            (from, to, sum, misses.max_by(|a, b| a.1.total_cmp(&b.1)).map_or(to, |worst| worst.0))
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
        let steps: Vec<_> = chords
            .iter()
            .map(|chord| (self.below(chord.0).0, snapped(slope(chord.0, chord.1), 1e-9)))
            .collect();
        let last = steps[steps.len() - 1].1;
        let ending = |slope: f64| {
            Slopes([&steps[..], &[(self.losses[count - 1], slope)]].concat()).tidy(0.0)
        };
        [last, 1.0, 0.0, 0.5, 0.25, 0.75].map(ending).into()
    }
}
