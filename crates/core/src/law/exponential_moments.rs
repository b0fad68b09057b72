//! The cumulant generating function by quadrature, in logarithms so that nothing overflows.

use cedent_numerics::minimise;

use super::generic::{along_losses, typical_loss};
use super::{ClaimDistribution, Outline};
use crate::{Error, Result};

/// The defaults of [`ClaimDistribution::cumulant`] and [`ClaimDistribution::tilted_mean`].
pub fn exponential_moments(law: &(impl ClaimDistribution + ?Sized), t: f64) -> Result<(f64, f64)> {
    let outline = law.outline();
    let lower = outline.lower();
    if t == 0.0 {
        return Ok((0.0, law.mean()?));
    }
    if t >= outline.tail().rate() {
        return Ok((f64::INFINITY, f64::INFINITY));
    }
    let mut sums = [0.0; 3];
    if t < 0.0 {
        let terms = |x: f64, values: &mut [f64]| {
            let exponent = t * (x - lower);
            values.copy_from_slice(&[exponent.exp(), exponent.exp_m1(), x * exponent.exp()]);
        };
        law.expect_many(&terms, &[lower - 1.0 / t], &mut sums)?;
        let log = if sums[0] > 0.5 { sums[1].ln_1p() } else { sums[0].ln() };
        return Ok((t * lower + log, sums[2] / sums[0]));
    }
    if outline.upper() <= lower {
        return Ok((t * lower, lower));
    }
    let (peak, height, cuts) = peak(law, &outline, t)?;
    if law.tolerance() > 0.0 {
        // A computed survival function may have steps that its outline does not list.
        let terms = |x: f64, values: &mut [f64]| {
            let exponent = (t * (x - lower) - height).min(700.0);
            values.copy_from_slice(&[exponent.exp(), exponent.exp_m1(), x * exponent.exp()]);
        };
        law.expect_many(&terms, &cuts, &mut sums)?;
        let log = if height == 0.0 { sums[1].ln_1p() } else { height + sums[0].ln() };
        return Ok((t * lower + log, sums[2] / sums[0]));
    }
    let terms = |x: f64, excess: f64, values: &mut [f64]| {
        let term = (t * excess + law.log_survival(x) - height).exp();
        values.copy_from_slice(&[term, term * excess]);
    };
    along_losses(
        law,
        &outline,
        (lower, f64::INFINITY),
        (cuts, 1e-13 * t * peak),
        &terms,
        &mut sums[..2],
    )?;
    // With I the integral of exp(ty) S, E[exp(tY)] = 1 + tI for Y = X − lower.
    let log_excess = (t * sums[0]).ln() + height;
    let log = if log_excess > 40.0 { log_excess } else { log_excess.exp().ln_1p() };
    let tilted = (sums[0] + t * sums[1]) / ((-height).exp() + t * sums[0]);
    Ok((t * lower + log, if tilted.is_nan() { peak } else { lower + tilted }))
}

/// Where exp(t(x − lower)) S(x) is greatest, its logarithm there, and cuts that resolve it.
fn peak(
    law: &(impl ClaimDistribution + ?Sized),
    outline: &Outline,
    t: f64,
) -> Result<(f64, f64, Vec<f64>)> {
    let (lower, upper) = (outline.lower(), outline.upper());
    if t * (upper - lower) < 20.0 {
        return Ok((lower, 0.0, Vec::new()));
    }
    let depth = |x: f64| -(t * (x - lower) + law.log_survival(x));
    let end =
        if upper.is_finite() { upper - (0.1 / t).max(4.0 * f64::EPSILON * upper) } else { 1e290 };
    let mut scan = vec![lower];
    let mut step = (1.0 / t).min(typical_loss(law)?);
    let mut least = 0.0_f64;
    while lower + step < end && (upper.is_finite() || depth(lower + step / 2.0) < least + 200.0) {
        scan.push(lower + step);
        least = least.min(depth(lower + step));
        step *= 2.0;
    }
    scan.extend(upper.is_finite().then_some(end));
    let is_computed = law.tolerance() > 0.0;
    if upper.is_infinite() && (is_computed || scan.last().is_some_and(|&x| depth(x).is_infinite()))
    {
        let (resolved, margin) = if is_computed { (1e-10, 10.0) } else { (1e-300, 25.0) };
        if depth(law.upper_quantile(resolved)?) < least + margin {
            return Err(Error::not_reached(format!(
                "the exponential moment at {t} rests on probabilities too small to compute"
            )));
        }
    }
    if least.min(depth(end)) > -3.0 {
        return Ok((lower, 0.0, scan.into_iter().rev().take(4).collect()));
    }
    let (peak, least) = minimise(|x| Ok::<_, Error>(depth(x)), &scan)?;
    let mut cuts = vec![peak];
    for side in [-1.0, 1.0] {
        let mut distance = 2.0 / t;
        loop {
            let x = peak + side * distance;
            cuts.push(x);
            if x <= lower || x >= end || depth(x) > least + 45.0 {
                break;
            }
            distance *= 4.0;
        }
    }
    Ok((peak, -least, cuts))
}
