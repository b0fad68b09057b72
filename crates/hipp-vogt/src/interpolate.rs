//! Minima and roots between the nodes of a grid.

/// The least value near the middle of five equally spaced ones, of which the middle is the
/// lowest, as `(offset, value)`. The outer two may be infinite.
pub(crate) fn lowest([far_left, left, middle, right, far_right]: [f64; 5]) -> (f64, f64) {
    let (mut first, mut second) = (0.5 * (right - left), right - 2.0 * middle + left);
    if !(second > 0.0 && second.is_finite()) {
        return (0.0, middle);
    }
    let (mut third, mut fourth) = (
        0.5 * (far_right - far_left) - 2.0 * first,
        far_right + far_left - 2.0 * middle - 4.0 * second,
    );
    if !fourth.is_finite() {
        (third, fourth) = (0.0, 0.0);
    } else if fourth < -0.7 * second {
        // That is a corner, through which a polynomial would undershoot.
        return (0.0, middle);
    } else if third.abs().max(fourth.abs()) > second {
        (third, fourth) = (0.0, 0.0);
    }
    (first, second) = (first - third / 6.0, second - fourth / 12.0);
    let mut t = -first / second;
    for _ in 0..2 {
        t -= (first + t * (second + t * (third / 2.0 + t * fourth / 6.0)))
            / (second + t * (third + t * fourth / 2.0));
    }
    let t = t.clamp(-1.0, 1.0);
    (
        t,
        middle
            .min(middle + t * (first + t * (second / 2.0 + t * (third / 6.0 + t * fourth / 24.0)))),
    )
}

/// How far past the last of four equally spaced values their cubic crosses zero, if it does so
/// within about a step.
pub(crate) fn next_root([a, b, c, d]: [f64; 4]) -> Option<f64> {
    let (first, second, third) = (d - c, d - 2.0 * c + b, d - 3.0 * c + 3.0 * b - a);
    let at = |t: f64| d + t * (first + 0.5 * (t + 1.0) * (second + (t + 2.0) * third / 3.0));
    let mut t = -d / first;
    for _ in 0..6 {
        t -= at(t) * 2e-4 / (at(t + 1e-4) - at(t - 1e-4));
    }
    ((-1.0..1.5).contains(&t) && third.abs() < 0.2 * first.abs()).then_some(t)
}
