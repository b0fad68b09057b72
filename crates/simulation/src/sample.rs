//! The draws of one block of periods, thinned if a run has too many to hold.

use std::sync::Arc;

use cedent_core::{Discrete, Result};

/// Up to this many draws in a run are all kept, at some 60 bytes each on the way to a law.
const MOST_KEPT: u64 = 8_000_000;
/// A thinned group has at most this many draws, and at most this share of those that lie between
/// it and the nearer end. So the extremes stay as drawn, and a quantile's level moves by far less
/// than its sampling error.
const LARGEST_GROUP: usize = 32;
const GROUPS_TO_AN_END: usize = 256;

pub(crate) struct Sample {
    values: Vec<f64>,
    /// The number of draws behind each value, if they were thinned.
    counts: Option<Vec<f64>>,
}

impl Sample {
    /// One block of a run with `paths` draws in all.
    pub(crate) fn new(draws: Vec<f64>, paths: u64) -> Self {
        if paths <= MOST_KEPT { Self { values: draws, counts: None } } else { Self::thinned(draws) }
    }

    /// Neighbouring draws give way to their mean, which keeps the mean of the whole.
    fn thinned(mut draws: Vec<f64>) -> Self {
        draws.sort_unstable_by(f64::total_cmp);
        let mut values = Vec::new();
        let mut counts = Vec::new();
        let mut start = 0;
        while start < draws.len() {
            let to_end = start.min(draws.len() - start);
            let group = &draws[start..start + (to_end / GROUPS_TO_AN_END).clamp(1, LARGEST_GROUP)];
            let size = group.len() as f64;
            // Measured from the first, the mean of equal draws is exactly their value.
            let excess = |draw: &f64| if *draw == group[0] { 0.0 } else { draw - group[0] };
            values.push(group[0] + group.iter().map(excess).sum::<f64>() / size);
            counts.push(size);
            start += group.len();
        }
        Self { values, counts: Some(counts) }
    }

    /// The empirical law of some blocks together.
    pub(crate) fn law(blocks: &[Self]) -> Result<Arc<Discrete>> {
        let values = blocks.iter().flat_map(|block| &block.values).copied().collect();
        let counts: Vec<f64> =
            blocks.iter().filter_map(|block| block.counts.as_ref()).flatten().copied().collect();
        Ok(Arc::new(if counts.is_empty() {
            Discrete::from_sample(values)?
        } else {
            Discrete::weighted(values, counts)?
        }))
    }
}

#[cfg(test)]
mod tests {
    use cedent_core::ClaimDistribution;

    use super::*;

    #[test]
    fn thinning_keeps_the_mean_the_quantiles_and_an_atom() -> Result<()> {
        let count = 400_000;
        let draws: Vec<f64> = (0..count)
            .map(|i| (-((f64::from(i) + 0.5) / f64::from(count)).ln()).max(0.1))
            .collect();
        let whole = Sample::law(&[Sample::new(draws.clone(), 1)])?;
        let thinned = Sample::law(&[Sample::new(draws, u64::MAX)])?;
        assert!(thinned.values().len() < whole.values().len() / 16);
        assert!((thinned.mean()? / whole.mean()? - 1.0).abs() < 1e-12);
        assert!((thinned.variance()? / whole.variance()? - 1.0).abs() < 1e-6);
        assert_eq!(thinned.quantile(0.05)?, 0.1);
        for level in [0.5, 0.995, 0.9999] {
            assert!((thinned.quantile(level)? / whole.quantile(level)? - 1.0).abs() < 5e-4);
        }
        Ok(())
    }
}
