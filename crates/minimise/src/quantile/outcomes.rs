//! A quantile of affine outcomes, and what a box of x settles about it.

use cedent_numerics::dot;

use crate::affine::{Affine, add_multiple};

/// An outcome is compared with at most this many others, and the comparisons in one box with about
/// this many slopes in all.
const REFERENCES: (usize, usize) = (24, 1_000_000);
/// Outcomes within this share of their size may be equal.
const TIED: f64 = 1e-12;

/// An amount that is affine in x, and its probability.
#[derive(Debug, Clone, PartialEq)]
pub struct Outcome {
    /// Its probability.
    pub chance: f64,
    /// The amount at 0.
    pub constant: f64,
    /// The variables on which it depends, with its slopes in them.
    pub slopes: Vec<(usize, f64)>,
}

impl Outcome {
    pub(super) fn at(&self, x: &[f64]) -> f64 {
        self.constant + self.slopes.iter().map(|&(j, slope)| slope * x[j]).sum::<f64>()
    }

    fn add_to(&self, sum: &mut Affine, weight: f64) {
        sum.constant += weight * self.constant;
        self.slopes.iter().for_each(|&(j, slope)| sum.slopes[j] += weight * slope);
    }
}

/// A function that is `base` plus the least amount which outcomes exceed with a probability of at
/// most `depth`. Outcomes that can never reach it may be left out.
#[derive(Debug, Clone, PartialEq)]
pub struct Quantile {
    /// The function's number, as in [`Convex`](crate::Convex).
    pub function: usize,
    /// The affine part.
    pub base: Affine,
    /// The probability that may lie beyond the quantile.
    pub depth: f64,
    /// The outcomes.
    pub outcomes: Vec<Outcome>,
}

/// What a node of the search knows about a quantile's outcomes.
#[derive(Debug, Clone)]
pub(super) struct Open {
    /// Those that may lie on either side, each with the most by which it can exceed the quantile.
    pub(super) undecided: Vec<(u32, f64)>,
    /// Those that are held at or below it.
    pub(super) kept: Vec<u32>,
    /// The probability that may still lie beyond it.
    pub(super) room: f64,
}

/// The least value that others exceed with a probability of at most `room`, among pairs of a value
/// and its probability. It is found by selection, and is −∞ if there is room for all.
fn select(mut pairs: &mut [(f64, f64)], mut room: f64) -> f64 {
    while !pairs.is_empty() {
        let middle = pairs.len() / 2;
        let (above, pivot, below) =
            pairs.select_nth_unstable_by(middle, |a, b| b.0.total_cmp(&a.0));
        let beyond: f64 = above.iter().map(|pair| pair.1).sum();
        if beyond > room {
            pairs = above;
        } else if beyond + pivot.1 > room {
            return pivot.0;
        } else {
            room -= beyond + pivot.1;
            pairs = below;
        }
    }
    f64::NEG_INFINITY
}

impl Quantile {
    pub(super) fn all_open(&self) -> Open {
        let undecided = (0..self.outcomes.len() as u32).map(|i| (i, f64::INFINITY)).collect();
        Open { undecided, kept: Vec::new(), room: self.depth }
    }

    pub(super) fn outcome(&self, i: u32) -> &Outcome {
        &self.outcomes[i as usize]
    }

    /// The base plus one outcome.
    pub(super) fn plane(&self, i: u32) -> Affine {
        let mut plane = self.base.clone();
        self.outcome(i).add_to(&mut plane, 1.0);
        plane
    }

    /// The quantile at x, without the base.
    pub(super) fn level(&self, open: &Open, x: &[f64]) -> f64 {
        let pair = |&(i, _): &(u32, f64)| (self.outcome(i).at(x), self.outcome(i).chance);
        let level = select(&mut open.undecided.iter().map(pair).collect::<Vec<_>>(), open.room);
        open.kept.iter().map(|&i| self.outcome(i).at(x)).fold(level, f64::max)
    }

    /// Some outcomes, from the highest at x down.
    pub(super) fn highest_first(&self, some: impl Iterator<Item = u32>, x: &[f64]) -> Vec<u32> {
        let mut all: Vec<(f64, u32)> = some.map(|i| (self.outcome(i).at(x), i)).collect();
        all.sort_unstable_by(|a, b| b.0.total_cmp(&a.0));
        all.into_iter().map(|entry| entry.1).collect()
    }

    /// The outcomes that are not beyond the quantile at x, from the highest down.
    pub(super) fn within(&self, x: &[f64]) -> Vec<u32> {
        let all = self.highest_first(0..self.outcomes.len() as u32, x);
        let mut room = self.depth;
        let is_beyond = |i: &u32| {
            room -= self.outcome(*i).chance;
            room >= 0.0
        };
        all.into_iter().skip_while(is_beyond).collect()
    }

    /// The number of slopes of the undecided outcomes, which measures the work of one pass.
    pub(super) fn size(&self, open: &Open) -> usize {
        open.undecided.iter().map(|&(i, _)| 4 + self.outcome(i).slopes.len()).sum()
    }

    /// For each variable, how far its range moves the undecided outcomes apart.
    pub(super) fn spreads(&self, open: &Open, ends: &[(f64, f64)]) -> Vec<f64> {
        let mut moments = vec![(0.0, 0.0); ends.len()];
        for &(j, slope) in open.undecided.iter().flat_map(|&(i, _)| &self.outcome(i).slopes) {
            moments[j] = (moments[j].0 + slope, moments[j].1 + slope * slope);
        }
        let count = open.undecided.len() as f64;
        let spread = |((sum, squares), (low, high)): (&(f64, f64), &(f64, f64))| {
            (high - low) * (squares - sum * sum / count).max(0.0).sqrt()
        };
        moments.iter().zip(ends).map(spread).collect()
    }

    /// Slopes to compare the outcomes with: those at which the function is level, none, and those
    /// of the outcomes that are nearest to the quantile at x.
    fn references(&self, open: &Open, x: &[f64]) -> Vec<Vec<f64>> {
        let level = self.level(open, x);
        let all = open.undecided.iter().map(|entry| entry.0).chain(open.kept.iter().copied());
        let mut near: Vec<(f64, u32)> =
            all.map(|i| ((self.outcome(i).at(x) - level).abs(), i)).collect();
        let count = (REFERENCES.1 / (self.size(open) + 1)).clamp(1, REFERENCES.0);
        if near.len() > count {
            near.select_nth_unstable_by(count, |a, b| a.0.total_cmp(&b.0));
        }
        let none = vec![0.0; x.len()];
        let of_outcome = |&(_, i): &(f64, u32)| {
            let mut own = Affine { constant: 0.0, slopes: none.clone() };
            self.outcome(i).add_to(&mut own, 1.0);
            own.slopes
        };
        let level = self.base.slopes.iter().map(|slope| -slope).collect();
        [level, none.clone()].into_iter().chain(near.iter().take(count).map(of_outcome)).collect()
    }

    /// Settles the outcomes that lie on one side of the quantile throughout a box, among the points
    /// where the function is at most `ceiling`. Returns planes that lie below the function there.
    ///
    /// For any slopes s, each outcome less s · x has a least and a greatest value on the box, and
    /// the quantile less s · x lies between the quantiles of those.
    pub(super) fn settle(
        &self,
        open: &mut Open,
        ends: &[(f64, f64)],
        near: &[f64],
        ceiling: f64,
    ) -> Vec<Affine> {
        let centre: Vec<f64> = ends.iter().map(|end| end.0.midpoint(end.1)).collect();
        let radii: Vec<f64> = ends.iter().map(|end| 0.5 * (end.1 - end.0)).collect();
        let all = open.undecided.iter().map(|entry| entry.0).chain(open.kept.iter().copied());
        let all: Vec<(&Outcome, f64)> =
            all.map(|i| (self.outcome(i), self.outcome(i).at(&centre))).collect();
        let count = open.undecided.len();
        let mut is_beyond = vec![false; count];
        let mut planes = Vec::new();
        let mut pairs = Vec::with_capacity(count);
        for slopes in self.references(open, near) {
            let apart: f64 = slopes.iter().zip(&radii).map(|(s, radius)| s.abs() * radius).sum();
            let range = |&(outcome, value): &(&Outcome, f64)| {
                let own = outcome.slopes.iter();
                let own = own.map(|&(j, g)| ((g - slopes[j]).abs() - slopes[j].abs()) * radii[j]);
                let radius = apart + own.sum::<f64>();
                [value - radius, value + radius]
            };
            let ranges: Vec<[f64; 2]> = all.iter().map(range).collect();
            let [mut floor, mut top] = [0, 1].map(|end| {
                pairs.clear();
                pairs.extend(ranges[..count].iter().zip(&all).map(|(r, o)| (r[end], o.0.chance)));
                ranges[count..].iter().map(|r| r[end]).fold(select(&mut pairs, open.room), f64::max)
            });
            // The function, if the quantile were s · (x − centre).
            let mut plane = self.base.clone();
            plane.constant -= dot(&slopes, &centre);
            add_multiple(&mut plane.slopes, 1.0, &slopes);
            let least = plane.least(ends);
            let most = 2.0 * plane.at(&centre) - least;
            top = top.min(ceiling - least);
            if floor.is_finite() {
                planes.push(Affine { constant: plane.constant + floor, ..plane });
            }
            // What keeps within a limit in any case needs no more thought.
            if self.function > 0 {
                floor = floor.max(-most);
            }
            for (i, [low, high]) in ranges[..count].iter().enumerate() {
                let tied = TIED * (low.abs() + high.abs() + apart);
                is_beyond[i] |= low - tied > top;
                open.undecided[i].1 = open.undecided[i].1.min(high + tied - floor);
            }
        }
        let mut is_beyond = is_beyond.into_iter();
        open.undecided.retain(|&(i, excess)| {
            let is_beyond = is_beyond.next() == Some(true);
            open.room -= f64::from(is_beyond) * self.outcome(i).chance;
            !is_beyond && excess >= 0.0
        });
        let too_likely =
            open.undecided.extract_if(.., |one| self.outcome(one.0).chance > open.room);
        open.kept.extend(too_likely.map(|one| one.0));
        planes
    }

    /// A plane below the function that counts the outcomes which exceed `value` at x.
    ///
    /// An outcome that can exceed the quantile q by at most M uses at least (outcome − q) / M of its
    /// chance, and all together may use only the room that is left.
    pub(super) fn counting_plane(&self, open: &Open, x: &[f64], value: f64) -> Option<Affine> {
        let level = value - self.base.at(x);
        let mut sum = Affine { constant: -open.room, slopes: vec![0.0; x.len()] };
        let mut total = 0.0;
        for &(i, excess) in &open.undecided {
            let outcome = self.outcome(i);
            if excess > 0.0 && outcome.at(x) > level {
                outcome.add_to(&mut sum, outcome.chance / excess);
                total += outcome.chance / excess;
            }
        }
        let mut plane = self.base.clone();
        plane.constant += sum.constant / total;
        add_multiple(&mut plane.slopes, total.recip(), &sum.slopes);
        (total > 0.0).then_some(plane)
    }
}
