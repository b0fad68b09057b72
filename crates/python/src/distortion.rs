//! A Python function as a distortion.

use cedent::Distortion;

use crate::callback::Callback;

/// Below this probability, a formula that loses its digits is replaced by two terms of its series.
/// The third term and the formula's rounding are then both about 1e-11 of the weight.
const SMALL: f64 = 5e-6;
/// The series has to agree with the formula at these probabilities, to the rounding of numbers near 1.
const CHECKS: [f64; 3] = [1e-6, 1e-8, 1e-11];
const ROUNDING: f64 = 64.0 * f64::EPSILON;
/// A formula has lost its digits if it gives this probability no weight.
const VANISHING: f64 = 1e-20;

/// A distortion with the probabilities at which it kinks.
pub(crate) struct Kinked {
    function: Callback,
    kinks: Vec<f64>,
    /// a and b of a s + b s², which stands for the function at small s.
    series: Option<[f64; 2]>,
}

impl Kinked {
    /// Textbook formulas such as 1 − (1 − s)² are steps of rounding at small s, and 0 below 1e-16.
    /// A heavy tail has much of its mean there, and no integral over it would settle.
    pub(crate) fn new(function: Callback, kinks: Vec<f64>) -> Self {
        let series = || {
            let [near, far] = [SMALL, 2.0 * SMALL].map(|s| function.at(s) / s);
            let [a, b] = [2.0 * near - far, (far - near) / SMALL];
            let agrees = |s: f64| (function.at(s) - s * (a + b * s)).abs() <= ROUNDING;
            (a > 0.0 && CHECKS.into_iter().all(agrees)).then_some([a, b])
        };
        let series = (function.at(VANISHING) == 0.0).then(series).flatten();
        Self { function, kinks, series }
    }
}

impl Distortion for Kinked {
    fn weight(&self, survival: f64) -> f64 {
        match self.series {
            Some([a, b]) if survival < SMALL => survival * (a + b * survival),
            _ => self.function.at(survival),
        }
    }

    fn kinks(&self) -> Vec<f64> {
        self.kinks.clone()
    }
}
