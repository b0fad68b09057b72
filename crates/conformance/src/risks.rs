//! The risks on which counterexamples are sought.

use std::fmt;

use cedent_core::{Discrete, Result};

const CHANCES: [&[f64]; 5] =
    [&[0.5, 0.5], &[0.9, 0.1], &[0.996, 0.004], &[0.6, 0.3, 0.1], &[0.992, 0.004, 0.004]];
const AMOUNTS: [f64; 4] = [0.0, 1.0, 3.0, 10.0];
/// Probability levels run from here to 1 less this. Each is so many times the one before, so that
/// pairs of events which differ by the least of `DIFFERENCES` leave no level between them untried.
const LEAST_LEVEL: f64 = 1e-9;
const LEVEL_RATIO: f64 = 1.2;
/// The part of an event that the other of its pair lacks, as a share of the most it could.
const DIFFERENCES: [f64; 2] = [1.0, 0.2];
const SCATTERED_PAIRS: usize = 300;

/// An amount in each state of the world.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Risk {
    pub(crate) amounts: Vec<f64>,
    pub(crate) chances: Vec<f64>,
}

impl Risk {
    /// Every risk with two or three outcomes from a small set, the simplest first.
    pub(crate) fn small(unit: f64) -> Vec<Self> {
        let with = |chances: &'static [f64]| {
            let states = chances.len() as u32;
            // The code has one digit for each state.
            let amount = move |code: usize, state: u32| {
                unit * AMOUNTS[code / AMOUNTS.len().pow(states - 1 - state) % AMOUNTS.len()]
            };
            (0..AMOUNTS.len().pow(states)).map(move |code| Self {
                amounts: (0..states).map(|state| amount(code, state)).collect(),
                chances: chances.to_vec(),
            })
        };
        CHANCES.into_iter().flat_map(with).collect()
    }

    /// The small risks, then one loss at every probability level.
    pub(crate) fn all(unit: f64) -> Vec<Self> {
        let at_level =
            |level: f64| Self { amounts: vec![0.0, 3.0 * unit], chances: vec![1.0 - level, level] };
        Self::small(unit).into_iter().chain(levels().map(at_level)).collect()
    }

    /// Pairs of risks on the same states, the simplest first.
    pub(crate) fn pairs(unit: f64) -> Vec<[Self; 2]> {
        let small = Self::small(unit);
        let mut pairs = Vec::new();
        for x in &small {
            let others = small.iter().filter(|y| y.chances == x.chances && *y != x);
            pairs.extend(others.map(|y| [x.clone(), y.clone()]));
        }
        for level in levels() {
            for (difference, amount) in
                DIFFERENCES.into_iter().flat_map(|d| [(d, unit), (d, 10.0 * unit)])
            {
                pairs.push(Self::overlapping(level, difference * level.min(1.0 - level), amount));
            }
        }
        pairs.extend((0..SCATTERED_PAIRS).map(|i| Self::scattered(i, unit)));
        pairs
    }

    /// The loss `amount` on each of two events of probability p, of which a part δ is its own.
    ///
    /// Under a distortion w each scores w(p), and their average (w(p − δ) + w(p + δ)) / 2. So
    /// convexity fails on such a pair wherever w is not concave.
    fn overlapping(p: f64, delta: f64, amount: f64) -> [Self; 2] {
        let states = [
            (1.0 - p - delta, [0.0, 0.0]),
            (delta, [amount, 0.0]),
            (delta, [0.0, amount]),
            (p - delta, [amount, amount]),
        ];
        let possible = || states.iter().filter(|state| state.0 > 0.0);
        [0, 1].map(|i| Self {
            amounts: possible().map(|state| state.1[i]).collect(),
            chances: possible().map(|state| state.0).collect(),
        })
    }

    /// The `index`-th of a fixed sequence of pairs with uneven chances and amounts.
    fn scattered(index: usize, unit: f64) -> [Self; 2] {
        // The multiples of an irrational number fall evenly between 0 and 1.
        let even = |place: usize| ((index + 1) as f64 * (place as f64 + 2.5).sqrt()).fract();
        let states = 4 + index % 4;
        let weights: Vec<f64> = (0..states).map(|state| 1e-3_f64.powf(even(3 * state))).collect();
        let total: f64 = weights.iter().sum();
        [1, 2].map(|offset| Self {
            amounts: (0..states)
                .map(|state| unit * (11.0 * even(3 * state + offset)).floor())
                .collect(),
            chances: weights.iter().map(|weight| weight / total).collect(),
        })
    }

    pub(crate) fn law(&self) -> Result<Discrete> {
        Discrete::new(self.amounts.clone(), self.chances.clone())
    }

    pub(crate) fn map(&self, f: impl Fn(usize, f64) -> f64) -> Self {
        let amounts = self.amounts.iter().enumerate().map(|(i, &x)| f(i, x)).collect();
        Self { amounts, chances: self.chances.clone() }
    }
}

/// Probabilities from the middle outwards, with two or three significant digits in the smaller tail.
fn levels() -> impl Iterator<Item = f64> {
    let tails = std::iter::successors(Some(0.5), |tail| Some(tail / LEVEL_RATIO));
    let rounded = |tail: f64| cedent_core::rounded(tail, 3);
    tails
        .take_while(|&tail| tail > 0.5 * LEAST_LEVEL)
        .map(rounded)
        .flat_map(|tail| [tail, 1.0 - tail])
}

impl fmt::Display for Risk {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?} with probabilities {:?}", self.amounts, self.chances)
    }
}
