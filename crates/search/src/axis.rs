//! The values at which one parameter is scanned.

use cedent_core::{Error, Result};

/// The range of one parameter, as the points at which it is first tried.
#[derive(Debug, Clone, PartialEq)]
pub struct Axis {
    /// Finite and ascending.
    pub(crate) points: Vec<f64>,
    pub(crate) takes_infinity: bool,
}

impl Axis {
    /// The range from the least of `points` to the greatest. Positive infinity may be one of them,
    /// and is then tried apart.
    pub fn new(points: impl IntoIterator<Item = f64>) -> Result<Self> {
        let mut points: Vec<f64> = points.into_iter().collect();
        let takes_infinity = points.contains(&f64::INFINITY);
        points.retain(|&point| point != f64::INFINITY);
        if points.is_empty() || !points.iter().all(|point| point.is_finite()) {
            return Err(Error::invalid(
                "an axis needs a finite point, and none that is NaN or negative infinity",
            ));
        }
        Ok(Self { points: sorted(points), takes_infinity })
    }
}

/// Ascending, and each once.
pub(crate) fn sorted(mut points: Vec<f64>) -> Vec<f64> {
    points.sort_by(f64::total_cmp);
    points.dedup();
    points
}
