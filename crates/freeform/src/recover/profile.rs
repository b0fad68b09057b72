//! The optimum on cells, as a function of the loss above the least retention.

use cedent_numerics::dot;

use crate::discretise::local::scaled;
use crate::interior_point::Minimum;

pub(super) struct Profile<'a> {
    pub(super) minimum: &'a Minimum,
    pub(super) min_retention: f64,
    /// The part of each cell's loss that lies above the least retention.
    pub(super) losses: Vec<f64>,
    pub(super) probabilities: &'a [f64],
    /// Each slope's share of what is at stake.
    pub(super) stakes: Vec<f64>,
}

impl<'a> Profile<'a> {
    pub(super) fn new(minimum: &'a Minimum, min_retention: f64) -> Self {
        let cells = minimum.program.cells.mixture();
        let stakes = minimum.program.class.chain.by_slope(&minimum.margins.stakes);
        let total = stakes.iter().sum::<f64>().max(f64::MIN_POSITIVE);
        Self {
            minimum,
            min_retention,
            losses: cells.values().iter().map(|loss| (loss - min_retention).max(0.0)).collect(),
            probabilities: cells.probabilities(),
            stakes: scaled(1.0 / total, &stakes),
        }
    }

    pub(super) fn ceded(&self) -> &[f64] {
        &self.minimum.point.outcomes.ceded
    }

    /// The mean square of the misses of these payments, each as a share of its loss and the mean one.
    pub(super) fn squared_distance(&self, ceded: &[f64]) -> f64 {
        let (stakes, mean) = (&self.minimum.margins.stakes, dot(&self.losses, self.probabilities));
        let miss = |i: usize| (ceded[i] - self.ceded()[i]) / (self.losses[i] + mean);
        (0..ceded.len()).map(|i| stakes[i] * miss(i).powi(2)).sum::<f64>()
            / stakes.iter().sum::<f64>()
    }

    /// The loss and the ceded amount below a cell.
    pub(super) fn below(&self, cell: usize) -> (f64, f64) {
        cell.checked_sub(1).map_or((0.0, 0.0), |i| (self.losses[i], self.ceded()[i]))
    }
}
