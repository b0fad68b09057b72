//! Slopes between 0 and 1 on a row of cells, as an interior-point method needs them. They form a
//! chain, so Newton's system takes linear time.
//!
//! With slopes uᵢ and widths wᵢ, the sums are zᵢ = zᵢ₋₁ + wᵢ uᵢ. A point is held as its slacks, which
//! are all positive. No slack is ever found by subtraction, so tiny ones keep their digits.

mod riccati;

use std::borrow::Cow;

pub use self::riccati::{Response, Riccati};

/// In one step a slack keeps at least this share of itself.
pub const LEAST_KEPT: f64 = 0.01;
/// A rise of the slope that rounding has wiped out is restored as this share of the slope.
const LEAST_RISE: f64 = 1e-9;

/// What all rises together keep of the stakes after them.
const SHARE_OF_LATER_STAKES: f64 = 0.3;

/// A slope, and 1 less it.
pub type Shares = [f64; 2];

/// How each cell depends on the one before.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Links {
    /// Its sum builds on the last. The slacks are uᵢ and 1 − uᵢ for each cell in turn.
    Monotone,
    /// Its slope is also at least the last. The slacks are the rises uᵢ − uᵢ₋₁, and then 1 less the
    /// last slope.
    Convex,
    /// Not at all: zᵢ = wᵢ uᵢ. The slacks are those of a monotone chain.
    Cut,
}

/// The cells' widths and links.
#[derive(Debug, Clone)]
pub struct Chain {
    widths: Vec<f64>,
    links: Links,
}

impl Chain {
    /// The chain with one cell for each width, of which there has to be one at least.
    pub fn new(widths: Vec<f64>, links: Links) -> Self {
        Self { widths, links }
    }

    /// With each width times `factor`.
    #[must_use]
    pub fn scaled(&self, factor: f64) -> Self {
        Self::new(self.widths.iter().map(|width| factor * width).collect(), self.links)
    }

    /// Whether the slopes have to ascend.
    pub fn is_convex(&self) -> bool {
        self.links == Links::Convex
    }

    /// The number of cells.
    pub fn cells(&self) -> usize {
        self.widths.len()
    }

    /// Each cell's slope and 1 less it.
    pub fn shares<'a>(&self, slacks: &'a [f64]) -> Cow<'a, [Shares]> {
        if !self.is_convex() {
            return slacks.as_chunks().0.into();
        }
        let mut shares = vec![[0.0; 2]; self.cells()];
        let mut slope = 0.0;
        for (share, rise) in shares.iter_mut().zip(slacks) {
            slope += rise;
            share[0] = slope;
        }
        let mut rest = 0.0;
        for (share, rise) in shares.iter_mut().zip(&slacks[1..]).rev() {
            rest += rise;
            share[1] = rest;
        }
        shares.into()
    }

    /// The slacks of shares that lie inside the chain.
    pub fn slacks(&self, shares: &[Shares]) -> Vec<f64> {
        if !self.is_convex() {
            return shares.concat();
        }
        let padded = || [[0.0, 1.0]].into_iter().chain(shares.iter().copied()).chain([[1.0, 0.0]]);
        // The smaller share has the more digits.
        let rise = |(before, after): (Shares, Shares)| match after[0] {
            ..0.5 => (after[0] - before[0]).max(LEAST_RISE * after[0]),
            _ => (before[1] - after[1]).max(LEAST_RISE * before[1]),
        };
        padded().zip(padded().skip(1)).map(rise).collect()
    }

    /// The sums z of these slopes, and those of 1 less them.
    pub fn sums(&self, shares: &[Shares]) -> (Vec<f64>, Vec<f64>) {
        let mut sums = (0.0, 0.0);
        let accumulate = |([slope, rest], width): (&Shares, &f64)| {
            if self.links == Links::Cut {
                sums = (0.0, 0.0);
            }
            sums.0 += slope * width;
            sums.1 += rest * width;
            sums
        };
        shares.iter().zip(&self.widths).map(accumulate).unzip()
    }

    /// A weight for each slack, from what is at stake on each slope.
    ///
    /// A rise moves all the slopes after it. So it keeps a share of their stakes even in a cell with
    /// none of its own, where it could otherwise be traded for the next rise at no cost.
    pub fn slack_weights(&self, mut stakes: Vec<f64>) -> Vec<f64> {
        if !self.is_convex() {
            return stakes.iter().flat_map(|&stake| [stake; 2]).collect();
        }
        let share = SHARE_OF_LATER_STAKES / self.cells() as f64;
        let mut later = 0.0;
        for stake in stakes.iter_mut().rev() {
            later += *stake;
            *stake = stake.max(share * later);
        }
        stakes.push(stakes[stakes.len() - 1]);
        stakes
    }

    /// A gradient in the slopes, from one in the sums: wᵢ times the sum from cell i on.
    pub fn by_slope(&self, by_sum: &[f64]) -> Vec<f64> {
        let mut rates = self.widths.clone();
        let mut sum = 0.0;
        for (rate, entry) in rates.iter_mut().zip(by_sum).rev() {
            sum = if self.links != Links::Cut { sum + entry } else { *entry };
            *rate *= sum;
        }
        rates
    }

    /// Moves `length` along `step`. A slack that would vanish is held back alone, so that it does
    /// not block the others.
    pub fn moved(&self, slacks: &[f64], step: &[f64], length: f64) -> Vec<f64> {
        let move_one =
            |(slack, change): (&f64, &f64)| (slack + length * change).max(LEAST_KEPT * slack);
        let mut moved: Vec<f64> = slacks.iter().zip(step).map(move_one).collect();
        if self.is_convex() {
            let total: f64 = moved.iter().sum();
            moved.iter_mut().for_each(|slack| *slack /= total);
        } else {
            for [slope, rest] in moved.as_chunks_mut().0 {
                if slope < rest { *rest = 1.0 - *slope } else { *slope = 1.0 - *rest }
            }
        }
        moved
    }

    /// How far a linear function with this gradient in the sums can fall within the chain.
    ///
    /// Unless they have to ascend, each slope goes to 0 or 1 alone. Ascending ones are mixtures of
    /// steps from 0 to 1, with the slacks as weights, so all the weight goes to the best step.
    pub fn greatest_fall(&self, slacks: &[f64], gradient: &[f64]) -> f64 {
        let rates = self.by_slope(gradient);
        if !self.is_convex() {
            let fall = |(rate, [slope, rest]): (&f64, &Shares)| (rate * slope).max(-rate * rest);
            return rates.iter().zip(slacks.as_chunks().0).map(fall).sum();
        }
        // Towards the step at cell k it falls by Σ rate × u below k, less Σ rate × (1 − u) from
        // k on. Summed so, the huge rates of far cells meet their tiny shares before all else.
        let shares = self.shares(slacks);
        let mut from_cell = vec![0.0; rates.len() + 1];
        for i in (0..rates.len()).rev() {
            from_cell[i] = from_cell[i + 1] - rates[i] * shares[i][1];
        }
        let mut below = 0.0;
        let mut greatest = from_cell[0];
        for i in 0..rates.len() {
            below += rates[i] * shares[i][0];
            greatest = greatest.max(below + from_cell[i + 1]);
        }
        if below.is_nan() { below } else { greatest.max(0.0) }
    }
}
