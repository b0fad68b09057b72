use std::f64::consts::PI;

/// Newton's method doubles the digits at each step, and starts with two.
const NEWTON_STEPS: usize = 6;

/// The `(node, weight)` pairs of the Gauss-Legendre rule on [0, 1], in ascending order.
pub fn gauss_legendre(points: usize) -> Vec<(f64, f64)> {
    // The nodes on [−1, 1] are the roots x of Legendre's Pₙ, with weights 2 / ((1 − x²) Pₙ′(x)²).
    let node = |i: usize| {
        let mut x = -(PI * (i as f64 + 0.75) / (points as f64 + 0.5)).cos();
        for _ in 0..NEWTON_STEPS {
            let (value, slope) = legendre(points, x);
            x -= value / slope;
        }
        let slope = legendre(points, x).1;
        (0.5 + 0.5 * x, 1.0 / ((1.0 - x * x) * slope * slope))
    };
    (0..points).map(node).collect()
}

/// Pₙ(x) and its derivative, from k Pₖ = (2k − 1) x Pₖ₋₁ − (k − 1) Pₖ₋₂.
fn legendre(degree: usize, x: f64) -> (f64, f64) {
    let mut previous = 0.0;
    let mut value = 1.0;
    for k in (1..=degree).map(|k| k as f64) {
        let next = ((2.0 * k - 1.0) * x * value - (k - 1.0) * previous) / k;
        previous = value;
        value = next;
    }
    (value, degree as f64 * (previous - x * value) / (1.0 - x * x))
}
