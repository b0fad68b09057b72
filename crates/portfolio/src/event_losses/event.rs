//! One event of a catastrophe model.

use cedent_core::{Error, Result};
use cedent_distributions::Beta;
use rand::RngExt;
use rand_xoshiro::Xoshiro256PlusPlus;

/// A deviation below this share of the mean changes no figure, and the beta law's shapes would be
/// too large to work with.
const CERTAIN: f64 = 1e-4;
/// The greatest shape that the beta law takes.
const GREATEST_SHAPE: f64 = 1e10;

/// An event whose loss is its greatest loss times a beta variable.
#[derive(Debug, Clone)]
pub(crate) struct Uncertain {
    pub(super) rate: f64,
    pub(super) mean: f64,
    pub(super) most: f64,
    pub(super) shapes: (f64, f64),
    pub(crate) law: Beta,
}

impl Uncertain {
    /// The event, unless its loss is certain. With μ and σ as shares of the greatest loss, the
    /// shapes are μ k and (1 − μ) k, where k = μ (1 − μ) / σ² − 1.
    pub(super) fn new(rate: f64, mean: f64, deviation: f64, most: f64) -> Result<Option<Self>> {
        if deviation <= CERTAIN * mean {
            return Ok(None);
        }
        let share = mean / most;
        let size = share * (1.0 - share) / (deviation / most).powi(2) - 1.0;
        // Beyond this second shape the law is all but a gamma law, whatever the greatest loss.
        let second = ((1.0 - share) * size).min(GREATEST_SHAPE);
        let most =
            if second < GREATEST_SHAPE { most } else { mean * (1.0 + second / (share * size)) };
        let shapes = (share * size, second);
        Ok(Some(Self { rate, mean, most, shapes, law: Beta::new(shapes.0, shapes.1, most)? }))
    }

    pub(crate) fn sample(&self, random: &mut Xoshiro256PlusPlus) -> Result<f64> {
        let share = rand_distr::Beta::new(self.shapes.0, self.shapes.1).map_err(Error::invalid)?;
        Ok(self.most * random.sample(share))
    }
}
