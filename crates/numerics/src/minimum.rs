use argmin::solver::brent::BrentOpt;

use crate::Failure;
use crate::objective::checked;
use crate::runner::run;

/// How many of the scan's dips are refined.
const DIPS: usize = 3;
const RESTARTS: usize = 20;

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
        let [left, right] =
            [dip.saturating_sub(1), (dip + 1).min(last)].map(|i| (scan[i], values[i]));
        let (start, depth) = ((scan[dip], values[dip]), left.1.max(right.1) - values[dip]);
        // A dip is unlikely to go much further below its scanned point than its rim lies above.
        if start.1 - 4.0 * depth > best.1 {
            continue;
        }
        let mut found = refine(&mut f, [left, start, right], noise.max(1e-15))?;
        if noise == 0.0 && found.0 > left.0 && found.0 < right.0 {
            found = polish(&mut f, (left.0, right.0), found)?;
        }
        if found.1 < best.1 {
            best = found;
        }
    }
    Ok(best)
}

/// Narrows a bracket of `(point, value)` pairs until its values differ only by noise.
fn refine<E: From<Failure>>(
    f: &mut impl FnMut(f64) -> Result<f64, E>,
    mut bracket: [(f64, f64); 3],
    noise: f64,
) -> Result<(f64, f64), E> {
    let ends @ [(low, _), start, (high, _)] = bracket;
    let is_flat =
        |[left, best, right]: [(f64, f64); 3]| left.1.max(right.1) - best.1 <= noise * best.1.abs();
    if high <= low || is_flat(bracket) {
        return Ok(start);
    }
    // At an end or a wall, one small step each way shows whether the minimum lies there.
    if bracket.iter().step_by(2).any(|side| side.0 == start.0 || side.1.is_infinite()) {
        let mut rises = true;
        for side in [low, high].into_iter().filter(|&side| side != start.0) {
            rises = rises
                && checked(f, start.0 + noise.sqrt().min(1e-3) * (side - start.0))?
                    > start.1 + noise * start.1.abs();
        }
        if rises {
            return Ok(start);
        }
    }
    // Where `f` is infinite, a finite wall that slopes towards the start leads the search back.
    let wall = 1e6 * start.1.abs().max(f64::MIN_POSITIVE);
    // Brent's method does not know the start, and may head for a worse dip. It then starts again
    // on what is left of the bracket.
    for _ in 0..RESTARTS {
        let mut strays = 0;
        let solver = BrentOpt::new(bracket[0].0, bracket[2].0)
            .set_tolerance(1e-11, noise.max(1e-12) * (high - low));
        let mut tracked = |x: f64| -> Result<f64, Stop<E>> {
            let point = (x, checked(f, x).map_err(Stop::Error)?);
            let (side, other) = if x < bracket[1].0 { (0, 2) } else { (2, 0) };
            if point.1 < bracket[1].1 {
                (bracket[other], bracket[1], strays) = (bracket[1], point, 0);
                if (x < bracket[side].0) == (side == 0) {
                    bracket[side] = ends[side];
                }
            } else if (x - bracket[1].0).abs() < (bracket[side].0 - bracket[1].0).abs() {
                (bracket[side], strays) = (point, 0);
            } else {
                strays += 1;
            }
            match point.1 {
                _ if is_flat(bracket) => Err(Stop::Flat),
                _ if strays == 3 => Err(Stop::Astray),
                f64::INFINITY => Ok(wall * (2.0 + (x - start.0).abs() / (high - low))),
                value => Ok(value),
            }
        };
        match run(solver, &mut tracked) {
            Err(Stop::Error(error)) => return Err(error),
            Err(Stop::Astray) => {}
            _ => break,
        }
    }
    Ok(bracket[1])
}

/// Why Brent's method is cut short.
enum Stop<E> {
    Flat,
    Astray,
    Error(E),
}

impl<E: From<Failure>> From<Failure> for Stop<E> {
    fn from(failure: Failure) -> Self {
        Self::Error(failure.into())
    }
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
