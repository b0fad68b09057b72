use crate::{Failure, Line, Sample, checked};

/// How many of the scan's dips are refined.
const DIPS: usize = 3;
/// The least noise, which is that of rounding.
const ROUNDING: f64 = 1e-15;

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
    let mut line = Line::default();
    for &x in scan {
        line.add(Sample { x, cost: checked(&mut f, x)? });
    }
    let scanned = line.points().to_vec();
    let mut best = line.lowest().ok_or(Failure::NoBracket)?;
    let allowed = |cost: f64| noise.max(ROUNDING) * cost.abs();
    for mut dip in line.dips().into_iter().take(DIPS) {
        let place = scanned.partition_point(|point| point.x < dip.x);
        let rim = [place.saturating_sub(1), (place + 1).min(scanned.len() - 1)].map(|i| scanned[i]);
        // A dip is unlikely to go much further below its scanned point than its rim lies above.
        let depth = rim[0].cost.max(rim[1].cost) - dip.cost;
        if dip.cost - 4.0 * depth > best.cost || depth <= allowed(dip.cost) {
            continue;
        }
        // At an end or a wall, one small step each way shows whether the minimum lies there.
        if rim.iter().any(|side| side.x == dip.x || side.cost.is_infinite()) {
            let (start, mut rises) = (dip, true);
            for side in rim.iter().filter(|side| side.x != start.x) {
                let x = start.x + noise.max(ROUNDING).sqrt().min(1e-3) * (side.x - start.x);
                let cost = checked(&mut f, x)?;
                rises &= cost > start.cost + allowed(start.cost);
                dip = if cost < dip.cost - allowed(dip.cost) { Sample { x, cost } } else { dip };
            }
            if rises {
                continue;
            }
        }
        let Sample { mut x, mut cost } = line.refine(dip, |x| checked(&mut f, x), allowed)?;
        if noise == 0.0 && x > rim[0].x && x < rim[1].x {
            (x, cost) = polish(&mut f, (rim[0].x, rim[1].x), (x, cost))?;
        }
        if cost < best.cost {
            best = Sample { x, cost };
        }
    }
    Ok((best.x, best.cost))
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
