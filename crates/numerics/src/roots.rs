use crate::{Failure, brent, checked};

/// A root of `f` between `low` and `high`, to nearly the last bit.
///
/// `f` must change sign on the interval. It may be infinite, and at a jump across zero the
/// place of the jump is returned.
pub fn find_root<E: From<Failure>>(
    mut f: impl FnMut(f64) -> Result<f64, E>,
    low: f64,
    high: f64,
) -> Result<f64, E> {
    let ends = [(low, checked(&mut f, low)?), (high, checked(&mut f, high)?)];
    refine(&mut f, ends)
}

/// The root in (0, ∞) of a function that is negative before it and positive after, searched
/// outwards from `guess`.
pub fn find_positive_root<E: From<Failure>>(
    mut f: impl FnMut(f64) -> Result<f64, E>,
    guess: f64,
) -> Result<f64, E> {
    let mut near = (guess, checked(&mut f, guess)?);
    let mut factor = 2.0_f64;
    while near.1 != 0.0 {
        let x = if near.1 < 0.0 { near.0 * factor } else { near.0 / factor };
        if !(1e-305..1e305).contains(&x) {
            return Err(Failure::NoBracket.into());
        }
        let far = (x, checked(&mut f, x)?);
        if (far.1 < 0.0) != (near.1 < 0.0) {
            return refine(&mut f, if x < near.0 { [far, near] } else { [near, far] });
        }
        near = far;
        factor = (factor * 2.0).min(1e6);
    }
    Ok(near.0)
}

fn refine<E: From<Failure>>(
    f: &mut impl FnMut(f64) -> Result<f64, E>,
    [mut low, mut high]: [(f64, f64); 2],
) -> Result<f64, E> {
    // Interpolation needs finite values, and is slow across many orders of magnitude.
    for _ in 0..2200 {
        if let Some(end) = [low, high].into_iter().find(|end| end.1 == 0.0) {
            return Ok(end.0);
        }
        if (low.1 < 0.0) == (high.1 < 0.0) {
            return Err(Failure::NoBracket.into());
        }
        let wide = low.0 > 0.0 && high.0 > 64.0 * low.0;
        if !wide && low.1.is_finite() && high.1.is_finite() {
            break;
        }
        let x = if wide { low.0.sqrt() * high.0.sqrt() } else { low.0.midpoint(high.0) };
        if x == low.0 || x == high.0 {
            return Ok(if low.1.is_finite() { low.0 } else { high.0 });
        }
        let middle = (x, checked(f, x)?);
        *(if (middle.1 < 0.0) == (low.1 < 0.0) { &mut low } else { &mut high }) = middle;
    }
    brent::root(f, [low, high])
}

/// The root of an increasing function in `[low, high]`, where `f` returns value and slope.
///
/// The ends are not evaluated, and `high` may be infinite. Stops at a relative step of
/// `tolerance`.
pub fn newton_root<E: From<Failure>>(
    mut f: impl FnMut(f64) -> Result<(f64, f64), E>,
    guess: f64,
    (mut low, mut high): (f64, f64),
    tolerance: f64,
) -> Result<f64, E> {
    let mut x = guess;
    let mut steps = [f64::INFINITY; 2];
    for _ in 0..400 {
        let (value, slope) = f(x)?;
        if value.is_nan() {
            return Err(Failure::NotANumber.into());
        }
        if value == 0.0 {
            return Ok(x);
        }
        *(if value < 0.0 { &mut low } else { &mut high }) = x;
        let mut next = x - value / slope;
        let step = (next - x).abs();
        if slope.is_finite() && step <= tolerance * x.abs() {
            return Ok(next.clamp(low.min(high), high.max(low)));
        }
        if !(next > low && next < high && step < 0.5 * steps[0]) {
            next = if high.is_infinite() {
                4.0 * x
            } else if low >= 0.0 && high > 16.0 * low {
                (low.sqrt() * high.sqrt()).max(high / 1e3)
            } else {
                low.midpoint(high)
            };
            if high - low <= 4.0 * f64::EPSILON * next.abs() {
                return Ok(next);
            }
        }
        steps = [steps[1], (next - x).abs()];
        x = next;
    }
    Err(Failure::NotConverged.into())
}
