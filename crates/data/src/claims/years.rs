//! The years of observation, with the claims and the volume of business in each.

use std::ops::RangeInclusive;

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Years {
    pub(crate) of_claims: Vec<u16>,
    pub(crate) first: u16,
    /// The claims in each year from the first on.
    pub(crate) counts: Vec<f64>,
    /// Each year's exposure, as a multiple of that of the year which the cover is for.
    pub(crate) volumes: Option<Vec<f64>>,
}

impl Years {
    pub(crate) fn new(
        of_claims: Vec<u16>,
        span: RangeInclusive<u16>,
        weights: Option<&[f64]>,
    ) -> Self {
        let mut years =
            Self { of_claims, first: *span.start(), counts: vec![0.0; span.len()], volumes: None };
        years.recount(weights);
        years
    }

    pub(crate) fn span(&self) -> RangeInclusive<u16> {
        self.first..=self.first + (self.counts.len() - 1) as u16
    }

    /// Counts the claims again, over the same years.
    pub(crate) fn recount(&mut self, weights: Option<&[f64]>) {
        self.counts.fill(0.0);
        for (index, year) in self.of_claims.iter().enumerate() {
            if let Some(count) = self.counts.get_mut(usize::from(year.wrapping_sub(self.first))) {
                *count += weights.map_or(1.0, |weights| weights[index]);
            }
        }
    }

    /// The counts as they would have been had every year had the volume of the year of cover, so
    /// that their plain mean and variance estimate that year's.
    ///
    /// With counts N and volumes v, the mean is m = ΣN / Σv, and year y expects μ = m v. Under
    /// Var N = μ + φ μ², Pearson's statistic Σ(N − μ)² / μ has the expectation
    /// n − 1 + φ Σμ (1 − μ / Σμ), which gives φ. The residuals (N − μ) / √μ are then centred and
    /// scaled to the variance m + φ m². Equal volumes of 1 give back the counts.
    pub(crate) fn on_level_counts(&self) -> Vec<f64> {
        let Some(volumes) = &self.volumes else { return self.counts.clone() };
        let claims: f64 = self.counts.iter().sum();
        let mean = claims / volumes.iter().sum::<f64>();
        let span = self.counts.len() as f64;
        let expected = || volumes.iter().map(|volume| mean * volume);
        let residuals: Vec<f64> = self
            .counts
            .iter()
            .zip(expected())
            .map(|(count, mu)| (count - mu) / mu.sqrt())
            .collect();
        let pearson: f64 = residuals.iter().map(|residual| residual * residual).sum();
        let leverage: f64 = expected().map(|mu| mu * (1.0 - mu / claims)).sum();
        let dispersion = (pearson - (span - 1.0)) / leverage;
        let variance = (mean + dispersion * mean * mean).max(0.0);
        let centre = residuals.iter().sum::<f64>() / span;
        let squares: f64 = residuals.iter().map(|residual| (residual - centre).powi(2)).sum();
        // Residuals of rounding alone have no pattern to scale up.
        if span < 2.0 || claims == 0.0 || squares < 1e-18 * span {
            return vec![mean; self.counts.len()];
        }
        let scale = (variance * (span - 1.0) / squares).sqrt();
        residuals.iter().map(|residual| mean + scale * (residual - centre)).collect()
    }
}
