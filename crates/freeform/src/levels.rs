//! The tail probabilities at which distortions are compared.

use cedent_core::Distortion;

/// A kink is read this far to each side, relatively.
pub(crate) const BESIDE_KINK: f64 = 1e-11;

/// Descending probabilities: every 1/128, steps of 2^0.4 towards both ends, steps of 16 on to 2⁻⁹⁹⁶,
/// and both sides of each kink.
pub(crate) fn grid(distortions: &[&dyn Distortion]) -> Vec<f64> {
    let even = (1..128).map(|i| f64::from(i) / 128.0);
    let near_ends = (8..96).map(|i| (-0.4 * f64::from(i)).exp2()).flat_map(|s| [s, 1.0 - s]);
    let far = (10..250).map(|i| (-4.0 * f64::from(i)).exp2());
    let kinks = distortions.iter().flat_map(|w| w.kinks());
    let beside = kinks.flat_map(|s| [s * (1.0 - BESIDE_KINK), s, s * (1.0 + BESIDE_KINK)]);
    let mut levels: Vec<f64> =
        even.chain(near_ends).chain(far).chain(beside.filter(|&s| 0.0 < s && s < 1.0)).collect();
    levels.sort_by(|a, b| b.total_cmp(a));
    levels.dedup();
    levels
}

/// The kink that lies between two neighbouring levels of the grid, if they are its sides.
pub(crate) fn kink_between(distortions: &[&dyn Distortion], low: f64, high: f64) -> Option<f64> {
    let mut kinks = distortions.iter().flat_map(|w| w.kinks());
    kinks.find(|kink| high - low < 2.0 * BESIDE_KINK * kink && (low..=high).contains(kink))
}
