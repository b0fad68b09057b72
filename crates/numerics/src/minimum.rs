use argmin::solver::brent::BrentOpt;

use crate::Failure;
use crate::objective::{checked, run};

/// How many of the scan's dips are refined.
const DIPS: usize = 3;

/// The least value of `f` on the range of the ascending points `scan`, as `(point, value)`.
///
/// The ends count, the first of equal values wins, and `f` may be `+∞` where it is undefined.
pub fn minimise<E: From<Failure>>(
    f: impl FnMut(f64) -> Result<f64, E>,
    scan: &[f64],
) -> Result<(f64, f64), E> {
    minimise_to(f, scan, 0.0)
}

/// As [`minimise`], for values with a relative error of `noise`, which it does not chase.
pub fn minimise_to<E: From<Failure>>(
    mut f: impl FnMut(f64) -> Result<f64, E>,
    scan: &[f64],
    noise: f64,
) -> Result<(f64, f64), E> {
    let values = scan.iter().map(|&x| checked(&mut f, x)).collect::<Result<Vec<_>, E>>()?;
    let last = scan.len().checked_sub(1).ok_or(Failure::NoBracket)?;
    let mut dips: Vec<usize> = (0..=last)
        .filter(|&i| i == 0 || values[i] < values[i - 1])
        .filter(|&i| i == last || values[i] <= values[i + 1])
        .collect();
    dips.sort_by(|&a, &b| values[a].total_cmp(&values[b]));
    let mut best = dips.first().map_or((scan[0], values[0]), |&i| (scan[i], values[i]));
    for &dip in dips.iter().take(DIPS).filter(|&&i| values[i].is_finite()) {
        let (before, after) = (dip.saturating_sub(1), (dip + 1).min(last));
        if values[before].max(values[after]) - values[dip] < noise * values[dip].abs() {
            continue;
        }
        let range = (scan[before], scan[after]);
        let mut found = refine(&mut f, range, (scan[dip], values[dip]), noise)?;
        if noise == 0.0 {
            found = polish(&mut f, range, found)?;
        }
        if found.1 < best.1 {
            best = found;
        }
    }
    Ok(best)
}

fn refine<E: From<Failure>>(
    f: &mut impl FnMut(f64) -> Result<f64, E>,
    (low, high): (f64, f64),
    start: (f64, f64),
    noise: f64,
) -> Result<(f64, f64), E> {
    let width = high - low;
    if width <= 0.0 {
        return Ok(start);
    }
    let mut best = start;
    // Where `f` is infinite, a finite wall that slopes towards the start leads the search back.
    let wall = 1e6 * start.1.abs().max(f64::MIN_POSITIVE);
    let mut tracked = |x: f64| -> Result<f64, E> {
        let value = f(x)?;
        if value < best.1 {
            best = (x, value);
        }
        Ok(if value == f64::INFINITY { wall * (2.0 + (x - start.0).abs() / width) } else { value })
    };
    run(BrentOpt::new(low, high).set_tolerance(1e-11, noise.max(1e-12) * width), &mut tracked)?;
    Ok(best)
}

/// Values near a smooth minimum differ by rounding alone, but its slope still locates it.
fn polish<E: From<Failure>>(
    f: &mut impl FnMut(f64) -> Result<f64, E>,
    (low, high): (f64, f64),
    best: (f64, f64),
) -> Result<(f64, f64), E> {
    let step = (2e-3 * (high - low)).min((best.0 - low).min(high - best.0) / 2.0);
    let mut near = [0.0; 4];
    for (value, offset) in near.iter_mut().zip([-2.0, -1.0, 1.0, 2.0]) {
        *value = checked(f, best.0 + offset * step)?;
    }
    let slope = (8.0 * (near[2] - near[1]) - (near[3] - near[0])) / 12.0;
    let shift = slope / (near[1] - 2.0 * best.1 + near[2]);
    if shift.is_finite() && shift.abs() < 0.5 {
        let x = best.0 - shift * step;
        let value = checked(f, x)?;
        if value <= best.1 + 1e-14 * best.1.abs() {
            return Ok((x, value));
        }
    }
    Ok(best)
}
