//! Affine functions.

use cedent_numerics::dot;

/// constant + slopes · x.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Affine {
    /// The value at 0.
    pub constant: f64,
    /// One for each variable.
    pub slopes: Vec<f64>,
}

impl Affine {
    /// The function that has this value and these slopes at the point `at`.
    pub fn through(at: &[f64], value: f64, slopes: Vec<f64>) -> Self {
        Self { constant: value - dot(&slopes, at), slopes }
    }

    /// The value at x.
    pub fn at(&self, x: &[f64]) -> f64 {
        self.constant + dot(&self.slopes, x)
    }

    /// The least value over a box of `(low, high)` ends.
    pub fn least(&self, ends: &[(f64, f64)]) -> f64 {
        let term = |(&slope, &(low, high)): (&f64, &(f64, f64))| match slope {
            0.0 => 0.0,
            ..0.0 => slope * high,
            _ => slope * low,
        };
        self.constant + self.slopes.iter().zip(ends).map(term).sum::<f64>()
    }

    /// (f − shift) / unit.
    pub(crate) fn rescaled(mut self, shift: f64, unit: f64) -> Self {
        self.constant = (self.constant - shift) / unit;
        self.slopes.iter_mut().for_each(|slope| *slope /= unit);
        self
    }
}

/// A function's value and slopes at a point.
#[derive(Debug, Clone, PartialEq)]
pub struct Tangent {
    /// It is infinite where the function has none.
    pub value: f64,
    /// One for each variable.
    pub slopes: Vec<f64>,
}

impl Tangent {
    pub(crate) fn is_finite(&self) -> bool {
        self.value.is_finite() && self.slopes.iter().all(|slope| slope.is_finite())
    }
}

/// sum += factor × addend.
pub(crate) fn add_multiple(sum: &mut [f64], factor: f64, addend: &[f64]) {
    if factor != 0.0 {
        sum.iter_mut().zip(addend).for_each(|(entry, addend)| *entry += factor * addend);
    }
}

/// The greatest absolute value.
pub(crate) fn greatest(values: &[f64]) -> f64 {
    values.iter().fold(0.0, |most, value| if value.abs() > most { value.abs() } else { most })
}
