//! The Esscher premium E[S exp(hS)] / E[exp(hS)] of the period's total S.
//!
//! It is the slope K_S′(h) of the cumulant generating function, and so K_N′(K_Y(h)) K_Y′(h) for N
//! claims Y. Under Poisson counts that is E\[N\] E[Y exp(hY)], which is convex in the outcomes. Under
//! others it need not be, and the second-order term leaves out what would bend downwards.

use cedent_core::{Law, Result};
use cedent_numerics::dot;

use super::counts::{Counts, cumulant_curvature};
use super::input::Input;
use crate::discretise::local::{Local, Update};

/// An outcome keeps at least this share of the curvature that it would have at the premium.
const LEAST_CURVATURE: f64 = 0.05;

#[derive(Debug, Clone)]
pub(crate) struct Tilted {
    pub(crate) counts: Counts,
    pub(crate) tilt: f64,
}

impl Tilted {
    pub(crate) fn is_convex(&self) -> bool {
        matches!(self.counts, Counts::Poisson { .. })
    }

    pub(crate) fn at(&self, input: &Input<'_>) -> Result<Local> {
        match &self.counts {
            Counts::One => self.of_any_total(None, input),
            Counts::Poisson { mean } => Ok(self.of_poisson_total(*mean, input)),
            Counts::Other { law, .. } => self.of_any_total(Some(law), input),
        }
    }

    /// The derivatives of y exp(hy) are (1 + hy) exp(hy) and h (2 + hy) exp(hy).
    fn of_poisson_total(&self, count: f64, input: &Input<'_>) -> Local {
        let h = self.tilt;
        let weights: Vec<f64> = input.pairs().map(|(y, p)| count * p * (h * y).exp()).collect();
        let value = dot(&weights, input.outcomes);
        if !input.derivatives || value.is_infinite() {
            return Local::constant(value);
        }
        let terms = || weights.iter().zip(input.outcomes);
        let gradient = terms().map(|(weight, y)| weight * (1.0 + h * y)).collect();
        let diagonal = terms().map(|(weight, y)| weight * h * (2.0 + h * y)).collect();
        Local { diagonal, ..Local::linear(value, gradient) }
    }

    /// The premium is k H, where H is the claim's mean under the tilted law q ∝ p exp(hy), and
    /// k = K_N′(K_Y(h)) is the tilted count. With k′ = K_N″, and dᵢ = 1 + h (yᵢ − H):
    ///
    /// ```text
    /// gradient        qᵢ (k dᵢ + h H k′)
    /// second order    ½ Σ h qᵢ (k (1 + dᵢ) + h H k′) (δyᵢ − q·δy)²  +  ½ h k′ (2 + h H k′ / k) (q·δy)²
    /// ```
    ///
    /// The last term is exact only for a shift of all outcomes under Poisson counts.
    fn of_any_total(&self, counts: Option<&Law>, input: &Input<'_>) -> Result<Local> {
        let h = self.tilt;
        let (tilted, exponent) = tilted_law(h, input);
        let mean = dot(&tilted, input.outcomes);
        let count = counts.map_or(Ok(1.0), |counts| counts.tilted_mean(exponent))?;
        if !input.derivatives || count.is_infinite() {
            return Ok(Local::constant(count * mean));
        }
        let count_slope =
            counts.map_or(Ok(0.0), |counts| cumulant_curvature(counts, exponent, count))?;
        let through_count = h * mean * count_slope;
        let terms = || tilted.iter().zip(input.outcomes).map(|(q, y)| (q, 1.0 + h * (y - mean)));
        let gradient = terms().map(|(q, d)| q * (count * d + through_count)).collect();
        let bend = |d: f64| (count * (1.0 + d) + through_count).max(LEAST_CURVATURE * count);
        let curvatures = terms().map(|(q, d)| h * q * bend(d)).collect();
        let mut local =
            Local::linear(count * mean, gradient).with_spread_about(curvatures, &tilted);
        if count_slope > 0.0 {
            let factor = h * count_slope * (2.0 + through_count / count);
            local.updates.push(Update::new(factor, tilted));
        }
        Ok(local)
    }
}

/// The probabilities q ∝ p exp(hy), and K_Y(h).
fn tilted_law(tilt: f64, input: &Input<'_>) -> (Vec<f64>, f64) {
    let shift = tilt * input.greatest();
    let mut tilted: Vec<f64> = input.pairs().map(|(y, p)| p * (tilt * y - shift).exp()).collect();
    let total: f64 = tilted.iter().sum();
    tilted.iter_mut().for_each(|term| *term /= total);
    (tilted, shift + total.ln())
}
