use std::f64::consts::PI;

/// Newton's method doubles the digits at each step, and starts with two.
const NEWTON_STEPS: usize = 6;

/// The `(node, weight)` pairs of the Gauss-Legendre rule on [0, 1], in ascending order.
pub fn gauss_legendre(points: usize) -> Vec<(f64, f64)> {
    // The nodes on [−1, 1] are the roots x of Legendre's Pₙ, with weights 2 / ((1 − x²) Pₙ′(x)²).
    let node = |i: usize| {
        let mut x = -(PI * (i as f64 + 0.75) / (points as f64 + 0.5)).cos();
        for _ in 0..NEWTON_STEPS {
            let (value, slope) = with_slope(points, x);
            x -= value / slope;
        }
        let slope = with_slope(points, x).1;
        (0.5 + 0.5 * x, 1.0 / ((1.0 - x * x) * slope * slope))
    };
    (0..points).map(node).collect()
}

/// Legendre's polynomials P₀(x), P₁(x) and so on, from (k + 1) Pₖ₊₁ = (2k + 1) x Pₖ − k Pₖ₋₁.
#[inline]
pub fn legendre(x: f64) -> impl Iterator<Item = f64> {
    let (mut before, mut value) = (0.0, 1.0);
    (1_u32..).map(move |next_degree| {
        let share = 1.0 / f64::from(next_degree);
        let next = (2.0 - share) * x * value - (1.0 - share) * before;
        before = std::mem::replace(&mut value, next);
        before
    })
}

/// Pₙ(x) and its derivative, n (Pₙ₋₁ − x Pₙ) / (1 − x²).
fn with_slope(degree: usize, x: f64) -> (f64, f64) {
    let (before, value) = legendre(x).take(degree + 1).fold((0.0, 0.0), |last, p| (last.1, p));
    (value, degree as f64 * (before - x * value) / (1.0 - x * x))
}
