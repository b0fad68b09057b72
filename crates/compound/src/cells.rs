//! A claim's law on a grid, with its mean and variance kept.

use cedent_core::{ClaimDistribution, Result};

/// The two Gauss nodes lie this far from the middle of a cell.
pub(crate) const NODE: f64 = 0.288_675_134_594_812_9;

/// P(X > k × step) for the first `count` k, for a law on the grid that has the claim's first two
/// moments. Its error is of fourth order in the step, and an atom on the grid stays as it is.
/// Some of its probabilities may be slightly negative.
pub(crate) fn survival(claim: &dyn ClaimDistribution, step: f64, count: usize) -> Result<Vec<f64>> {
    // Each cell's mean survival, and the variance that sharing its mass between its ends adds.
    let (mut means, mut spreads) = (vec![0.0; count + 2], vec![0.0; count + 2]);
    match claim.as_discrete() {
        Some(losses) => {
            let mut beyond = vec![0.0; count + 2];
            for (x, probability) in losses.outcomes() {
                let place = (x / step).min((count + 1) as f64);
                let (k, part) = (place as usize, place.fract());
                means[k] += probability * part;
                spreads[k] += probability * part * (1.0 - part);
                beyond[k] += probability;
            }
            let mut above = 0.0;
            for (mean, mass) in means.iter_mut().zip(beyond).rev() {
                *mean += above;
                above += mass;
            }
        }
        None => integrate(claim, step, &mut means, &mut spreads)?,
    }
    // A second difference takes the added variance out again.
    let at_node = |k: usize| match k {
        0 => 0.0,
        1 => spreads[0] + 0.5 * spreads[1],
        _ => 0.5 * (spreads[k - 1] + spreads[k]),
    };
    Ok((0..count).map(|k| means[k] + 0.5 * (at_node(k + 1) - at_node(k))).collect())
}

fn integrate(
    claim: &dyn ClaimDistribution,
    step: f64,
    means: &mut [f64],
    spreads: &mut [f64],
) -> Result<()> {
    let outline = claim.outline();
    let (breaks, negligible) = (outline.breaks(), 1e-9 * claim.survival(0.0));
    let (mut next, mut previous) = (0, f64::INFINITY);
    let mut last = 0;
    for (k, (mean, spread)) in means.iter_mut().zip(spreads).enumerate() {
        let (start, end) = (k as f64 * step, (k + 1) as f64 * step);
        let [left, right] =
            [0.5 - NODE, 0.5 + NODE].map(|part| claim.survival(start + part * step));
        while breaks.get(next).is_some_and(|&at| at < start - step) {
            next += 1;
        }
        let is_smooth = breaks.get(next).is_none_or(|&at| at >= end)
            && (previous - right <= 0.15 * right || previous < negligible);
        (*mean, *spread) = if is_smooth {
            (0.5 * (left + right), NODE * (left - right))
        } else {
            let first = claim.layer_moment(1, start, end)? / step;
            (first, first - claim.layer_moment(2, start, end)? / step / step)
        };
        (previous, last) = (right, k);
        if right < 1e-14 * negligible {
            break;
        }
    }
    // What the Gauss rule missed goes into the first cell, so that tail means keep their digits.
    let total = cedent_numerics::Sum::of(means.iter().copied());
    means[0] += claim.limited_mean((last + 1) as f64 * step)? / step - total;
    Ok(())
}
