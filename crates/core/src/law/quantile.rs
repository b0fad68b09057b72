//! Quantiles from the survival function alone.

use cedent_numerics::{find_positive_root, find_root};

use super::{ClaimDistribution, PROBABILITY};
use crate::{Error, Result};

/// A level that misses a step of the distribution function by rounding alone still reaches it.
pub(crate) const STEP_SLACK: f64 = 1.0 + 2e-13;

/// The default of [`ClaimDistribution::quantile`].
pub fn quantile(law: &(impl ClaimDistribution + ?Sized), probability: f64) -> Result<f64> {
    if PROBABILITY.check(probability)? >= 0.01 {
        return law.upper_quantile(1.0 - probability);
    }
    invert(law, |x, atom| (law.distribution(x) - atom).max(0.0) / probability, probability == 0.0)
}

/// The default of [`ClaimDistribution::upper_quantile`].
pub fn upper_quantile(law: &(impl ClaimDistribution + ?Sized), probability: f64) -> Result<f64> {
    if PROBABILITY.check(probability)? == 0.0 {
        return Ok(law.outline().upper());
    }
    invert(law, |x, atom| probability / (law.survival(x) + atom), probability == 1.0)
}

/// The least x at which `progress` reaches 1. Given the atom at x, it is the limit from the left.
fn invert(
    law: &(impl ClaimDistribution + ?Sized),
    progress: impl Fn(f64, f64) -> f64,
    at_start: bool,
) -> Result<f64> {
    let outline = law.outline();
    if at_start {
        return Ok(outline.lower());
    }
    let breaks = outline.breaks();
    let next = breaks.partition_point(|&x| progress(x, 0.0) * STEP_SLACK < 1.0);
    if next == 0 {
        return Ok(outline.lower());
    }
    let start = breaks[next - 1];
    let distance = |x: f64| Ok::<_, Error>(progress(x, outline.mass_at(x)).ln());
    match breaks.get(next) {
        Some(&end) if distance(end)? <= 0.0 => Ok(end),
        Some(&end) => find_root(
            |x| if x == start { Ok(progress(x, 0.0).ln()) } else { distance(x) },
            start,
            end,
        ),
        None if progress(1e300, 0.0) < 1.0 => Ok(f64::INFINITY),
        None => {
            let guess = if start > 0.0 { start } else { 1.0 };
            if progress(start + 1e-290, 0.0) >= 1.0 {
                return Ok(start);
            }
            Ok(start
                + find_positive_root(
                    |step| Ok::<_, Error>(progress(start + step, 0.0).ln()),
                    guess,
                )?)
        }
    }
}
