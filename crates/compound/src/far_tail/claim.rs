//! A tilted claim's law on a grid, computed in logarithms so that no probability underflows.

use cedent_core::{ClaimDistribution, Result};

use crate::discretise::{Cells, GENTLE_FALL, NODE, by_moments};

/// A density can be unbounded where the support starts, so these cells are integrated exactly.
const FIRST_CELLS: f64 = 16.0;
/// Below this logarithm, a layer's moments underflow.
const LEAST_LOG: f64 = -650.0;

/// A claim under a tilt, with the amounts outside which it then has no probability to speak of.
pub(super) struct TiltedClaim<'a> {
    pub(super) claim: &'a dyn ClaimDistribution,
    pub(super) tilt: f64,
    /// The claim's cumulant generating function at the tilt.
    pub(super) cumulant: f64,
    pub(super) reach: (f64, f64),
}

impl TiltedClaim<'_> {
    /// The grid points that the claim needs, with room for the correction of its variance.
    pub(super) fn points(&self, step: f64) -> std::ops::Range<usize> {
        let first = (self.reach.0 / step) as usize;
        first.saturating_sub(4)..((self.reach.1 / step) as usize).saturating_add(4)
    }

    /// The tilted probability of each of those points. Unless the claim `is_on_grid`, the law on the
    /// grid has its first two moments, as in [`crate::discretise`].
    pub(super) fn probabilities(&self, step: f64, is_on_grid: bool) -> Result<Vec<f64>> {
        let points = self.points(step);
        let survival = if is_on_grid {
            let middle = |k: usize| self.claim.log_survival((k as f64 + 0.5) * step);
            points.clone().map(|k| (middle(k) + self.log_weight(k, step)).exp()).collect()
        } else {
            self.matched_survival(step)?
        };
        // P(X = k) = S(k − 1) − S(k), where each S carries the weight of its own point.
        let growth = (self.tilt * step).exp();
        let at_first = if points.start == 0 { (-self.cumulant).exp() - survival[0] } else { 0.0 };
        let others = survival.windows(2).map(|pair| growth * pair[0] - pair[1]);
        let mut probabilities: Vec<f64> = [at_first].into_iter().chain(others).collect();
        if points.start > 0 {
            // The first values of S lack the correction from the cell before them.
            probabilities[..2].fill(0.0);
        }
        let total: f64 = probabilities.iter().sum();
        probabilities.iter_mut().for_each(|probability| *probability /= total);
        Ok(probabilities)
    }

    /// The logarithm of the tilt's weight at the k-th point.
    fn log_weight(&self, k: usize, step: f64) -> f64 {
        self.tilt * step * k as f64 - self.cumulant
    }

    /// P(X > k × step) on the grid, times the weight.
    fn matched_survival(&self, step: f64) -> Result<Vec<f64>> {
        let points = self.points(step);
        let outline = self.claim.outline();
        let breaks = outline.breaks();
        let mut next_break = 0;
        let mut cells = Vec::with_capacity(points.len() + 1);
        for k in points.start..=points.end {
            let start = k as f64 * step;
            next_break += breaks[next_break..].partition_point(|&at| at < start - step);
            let is_near_break = breaks.get(next_break).is_some_and(|&at| at < start + step)
                || start < outline.lower() + FIRST_CELLS * step;
            cells.push(self.cell(k, step, is_near_break)?);
        }
        let (means, spreads) = cells.into_iter().unzip();
        Ok(Cells { means, spreads }.matched(points.start, (self.tilt * step).exp()))
    }

    /// The k-th cell's mean survival, and the variance that sharing its mass between its ends adds,
    /// both times the weight.
    fn cell(&self, k: usize, step: f64, is_near_break: bool) -> Result<(f64, f64)> {
        let start = k as f64 * step;
        let log_weight = self.log_weight(k, step);
        let [left, right] =
            [0.5 - NODE, 0.5 + NODE].map(|part| self.claim.log_survival(start + part * step));
        let is_steep = left - right > 2.0 * NODE * GENTLE_FALL;
        if (is_near_break || is_steep) && self.claim.log_survival(start) > LEAST_LOG {
            let (mean, spread) = by_moments(self.claim, start, step)?;
            return Ok([mean, spread].map(|value| (value.max(0.0).ln() + log_weight).exp()).into());
        }
        let [left, right] = [left, right].map(|log| (log + log_weight).exp());
        Ok((0.5 * (left + right), NODE * (left - right)))
    }
}
