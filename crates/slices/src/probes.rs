//! The losses at which the sign of a slice's net cost is looked at.

use cedent_core::generic::LEAST_COMPUTED_TAIL;
use cedent_core::{Law, Result};

use crate::measure::Measure;

/// A smooth law is probed in this many steps of equal probability, and more closely in its tails.
const BODY_STEPS: u32 = 96;
/// A jump is probed this share of the loss away on each side, beyond the rounding of its place.
const BESIDE: f64 = 1e-11;
/// Tails are followed to this multiple of a typical loss, as far as integrals are.
const REACH: f64 = 1e60;

/// Ascending losses, between two neighbours of which every density is smooth or has one jump.
pub(crate) struct Probes {
    /// Where the densities are taken.
    pub(crate) losses: Vec<f64>,
    /// For each probe, the place of the jump between it and the one before, if there is one.
    pub(crate) jumps: Vec<Option<f64>>,
    /// Whether every density is a step function, so that one probe serves for each step.
    pub(crate) is_stepwise: bool,
}

impl Probes {
    /// The probes for losses from `from` to `to`.
    pub(crate) fn new(measures: &[Measure], from: f64, to: f64) -> Result<Self> {
        let mut jumps: Vec<f64> = measures.iter().flat_map(Measure::steps).collect();
        let mut smooth = Vec::new();
        let mut seen: Vec<&Law> = Vec::new();
        for (law, distortion) in measures.iter().filter_map(Measure::as_distorted) {
            for tail in distortion.kinks() {
                jumps.push(law.upper_quantile(tail)?);
            }
            if !seen.iter().any(|known| Law::ptr_eq(known, law)) {
                seen.push(law);
                jumps.extend(law.outline().breaks());
                smooth.extend(quantiles(law)?);
            }
        }
        for losses in [&mut jumps, &mut smooth] {
            losses.retain(|&loss| loss > from && loss < to);
            losses.sort_by(f64::total_cmp);
            losses.dedup();
        }
        let mut probes =
            Self { losses: Vec::new(), jumps: Vec::new(), is_stepwise: seen.is_empty() };
        let mut start = from;
        for end in jumps.into_iter().chain([to]).filter(|&end| end > from) {
            probes.add_stretch(start, end, &smooth);
            start = end;
        }
        Ok(probes)
    }

    /// Adds the probes between two jumps.
    fn add_stretch(&mut self, start: f64, end: f64, smooth: &[f64]) {
        let middle = start.midpoint(end);
        let first = if self.is_stepwise { start } else { (start * (1.0 + BESIDE)).min(middle) };
        self.losses.push(first);
        self.jumps.push(Some(start));
        if self.is_stepwise {
            return;
        }
        let last = end * (1.0 - BESIDE);
        let ahead = &smooth[smooth.partition_point(|&loss| loss <= first)..];
        let inside = ahead.iter().copied().take_while(|&loss| loss < last);
        self.losses
            .extend(inside.chain([last].into_iter().filter(|&x| x > first && x.is_finite())));
        self.jumps.resize(self.losses.len(), None);
    }
}

/// Losses that spread over the body and both tails of a law.
fn quantiles(law: &Law) -> Result<Vec<f64>> {
    let least = if law.tolerance() > 0.0 { LEAST_COMPUTED_TAIL } else { 0.0 };
    let near = (6..36).map(|thirds| 10.0_f64.powf(-f64::from(thirds) / 3.0));
    let far = [12, 14, 17, 20, 25, 32, 40, 55, 75, 100, 140, 200].map(|power| 0.1_f64.powi(power));
    let body = (1..BODY_STEPS).map(|step| f64::from(step) / f64::from(BODY_STEPS));
    let low = [3e-3, 1e-3, 1e-4, 1e-6, 1e-9].map(|below| 1.0 - below);
    let positive = law.survival(0.0);
    let tails = body.chain(low).chain(near).chain(far).map(|tail| tail * positive);
    let mut losses = tails
        .filter(|&tail| tail > least)
        .map(|tail| law.upper_quantile(tail))
        .collect::<Result<Vec<f64>>>()?;
    let reach = REACH * law.typical_loss()?;
    losses.retain(|&loss| loss < reach);
    Ok(losses)
}
