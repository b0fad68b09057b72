//! The optimum on cells, as a function of the loss above the least retention.

use crate::chain::Chain;
use crate::interior::Minimum;
use crate::local::scaled;

pub(super) struct Profile<'a> {
    pub(super) minimum: &'a Minimum,
    /// The part of each cell's loss that lies above the least retention.
    pub(super) losses: Vec<f64>,
    pub(super) probabilities: &'a [f64],
    /// Each slope's share of what is at stake.
    pub(super) stakes: Vec<f64>,
}

impl<'a> Profile<'a> {
    pub(super) fn new(
        minimum: &'a Minimum,
        chain: &Chain,
        cells: &'a cedent_core::Discrete,
        min_retention: f64,
    ) -> Self {
        let stakes = chain.by_slope(&minimum.margins.stakes);
        let total = stakes.iter().sum::<f64>().max(f64::MIN_POSITIVE);
        Self {
            minimum,
            losses: cells.values().iter().map(|loss| (loss - min_retention).max(0.0)).collect(),
            probabilities: cells.probabilities(),
            stakes: scaled(1.0 / total, &stakes),
        }
    }

    pub(super) fn ceded(&self) -> &[f64] {
        &self.minimum.point.outcomes.ceded
    }

    /// The loss and the ceded amount below a cell.
    pub(super) fn below(&self, cell: usize) -> (f64, f64) {
        cell.checked_sub(1).map_or((0.0, 0.0), |i| (self.losses[i], self.ceded()[i]))
    }
}

/// 0 or 1 if the slope is within `reach` of it.
pub(super) fn snapped(slope: f64, reach: f64) -> f64 {
    if (slope - slope.round()).abs() < reach { slope.round() } else { slope }
}
