//! A survival function on the grid, and its convolution with the past.

use std::ops::Range;

use cedent_core::{ClaimDistribution, Discrete, Result};

use crate::tolerance::LEAST_DIFFERENCE;

/// The mean of P(X > x) over cells of `width` from `start`, computed as far as needed.
pub(super) struct Kernel {
    start: f64,
    width: f64,
    pub(super) means: Vec<f64>,
    /// E[(X − x)₊] at the end of the last cell.
    excess: f64,
}

impl Kernel {
    pub(super) fn new(start: f64, width: f64) -> Self {
        Self { start, width, means: Vec::new(), excess: 0.0 }
    }

    fn edge(&self, cell: usize) -> f64 {
        self.start + cell as f64 * self.width
    }

    /// Computes the cells up to `count`.
    pub(super) fn extend(&mut self, claims: &dyn ClaimDistribution, count: usize) -> Result<()> {
        if self.means.len() >= count {
            return Ok(());
        }
        if let Some(losses) = claims.as_discrete() {
            self.extend_by_outcomes(losses, count);
            return Ok(());
        }
        for cell in self.means.len()..count {
            let before = if cell == 0 { claims.excess_mean(self.start)? } else { self.excess };
            self.excess = if before > 0.0 { claims.excess_mean(self.edge(cell + 1))? } else { 0.0 };
            self.means.push(match before - self.excess {
                fall if fall >= LEAST_DIFFERENCE * before => fall / self.width,
                _ => claims.survival(self.edge(cell) + 0.5 * self.width),
            });
        }
        Ok(())
    }

    fn extend_by_outcomes(&mut self, losses: &Discrete, count: usize) {
        let values = losses.values();
        let above = losses.tail_probabilities();
        let mut next = values.partition_point(|&value| value <= self.edge(self.means.len()));
        for cell in self.means.len()..count {
            let start = self.edge(cell);
            let mut inside = 0.0;
            while values.get(next).is_some_and(|&value| value <= self.edge(cell + 1)) {
                inside += losses.probabilities()[next] * (values[next] - start) / self.width;
                next += 1;
            }
            self.means.push(inside + above[next]);
        }
    }

    /// The sum over some cells of the mean times the rise of V that many cells ago.
    pub(super) fn convolve(&self, rises: &[f64], cells: Range<usize>) -> f64 {
        /// Separate sums, which the processor adds side by side.
        const LANES: usize = 8;
        let rises = &rises[..rises.len() - cells.start];
        let mut means = &self.means[cells];
        // The means fall, and stay at zero above the greatest claim.
        if means.last() == Some(&0.0) {
            means = &means[..means.partition_point(|&mean| mean > 0.0)];
        }
        let (oldest, rises) = rises[rises.len() - means.len()..].as_rchunks::<LANES>();
        let (means, furthest) = means.as_chunks::<LANES>();
        let add = |sums: [f64; LANES], (rise, mean): (&[f64; LANES], &[f64; LANES])| {
            std::array::from_fn(|i| sums[i] + rise[LANES - 1 - i] * mean[i])
        };
        let sums = rises.iter().rev().zip(means).fold([0.0; LANES], add);
        let rest = oldest.iter().rev().zip(furthest).map(|(rise, mean)| rise * mean);
        sums.iter().sum::<f64>() + rest.sum::<f64>()
    }
}
