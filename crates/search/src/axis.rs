//! The values at which a parameter is scanned.

use std::ops::{Bound, RangeBounds};

use cedent_core::{Parameter, Problem, Result};

const TAILS: [f64; 14] =
    [0.97, 0.85, 0.7, 0.5, 0.3, 0.17, 0.09, 0.04, 0.015, 4e-3, 1e-3, 1e-4, 1e-6, 1e-9];
const PARTS: [f64; 11] = [0.0, 1e-4, 0.01, 0.08, 0.2, 0.35, 0.5, 0.65, 0.8, 0.93, 1.0];

#[derive(Debug)]
pub(crate) struct Axis {
    /// Finite values in the parameter's range, ascending.
    pub(crate) points: Vec<f64>,
    pub(crate) takes_infinity: bool,
    /// The ends of a narrowed scan that are not ends of the range.
    pub(crate) rims: Vec<f64>,
}

impl Axis {
    pub(crate) fn new(parameter: &Parameter, problem: &Problem) -> Result<Self> {
        let end = |bound| match bound {
            Bound::Included(end) | Bound::Excluded(end) => end,
            Bound::Unbounded => f64::INFINITY,
        };
        let (bounds, power) = (parameter.bounds(), parameter.money_power());
        let (low, high) = (end(bounds.0), end(bounds.1));
        let mut points: Vec<f64> = if low.is_finite() && high.is_finite() {
            let inside = [1e-9, 1.0 - 1e-9]
                .into_iter()
                .filter(|part| !bounds.contains(&if *part < 0.5 { low } else { high }));
            PARTS.into_iter().chain(inside).map(|part| low + part * (high - low)).collect()
        } else {
            let mut sizes = match power {
                0 => (-6..=6).map(|k| 3.0_f64.powi(k)).collect(),
                _ => amounts(problem)?
                    .into_iter()
                    .map(|amount| amount.powi(power))
                    .collect::<Vec<_>>(),
            };
            if power != 0 && !bounds.contains(&0.0) {
                // An open range says nothing of scale, so it is followed further each way.
                let (least, most) =
                    sizes.iter().fold((f64::MAX, 0.0_f64), |(a, b), &x| (a.min(x), b.max(x)));
                sizes.extend([1e-6 * least, 1e-3 * least, 0.1 * least, 10.0 * most, 1e3 * most]);
            }
            let origin = [low, high, 0.0].into_iter().find(|end| end.is_finite()).unwrap_or(0.0);
            sizes.iter().flat_map(|size| [origin - size, origin + size]).chain([origin]).collect()
        };
        points.retain(|point| point.is_finite() && bounds.contains(point));
        points.sort_by(f64::total_cmp);
        points.dedup();
        Ok(Self { points, takes_infinity: bounds.contains(&f64::INFINITY), rims: Vec::new() })
    }

    /// Keeps `value` and `reach` points on each side of it.
    pub(crate) fn narrow(&mut self, value: f64, reach: usize) {
        let is_apart =
            |point: f64| value.is_infinite() || (point - value).abs() > 0.01 * value.abs();
        let below = self.points.partition_point(|&point| point < value && is_apart(point));
        let above = self.points.partition_point(|&point| point <= value || !is_apart(point));
        let (from, to) = (below.saturating_sub(reach), (above + reach).min(self.points.len()));
        self.rims.extend((from > 0).then(|| self.points[from]));
        self.rims.extend((to < self.points.len()).then(|| self.points[to - 1]));
        self.points = self.points[from..to].to_vec();
        self.points.extend(value.is_finite().then_some(value));
        self.points.sort_by(f64::total_cmp);
        self.points.dedup();
    }
}

/// Amounts that spread over the losses, with the points at which an optimum tends to sit.
fn amounts(problem: &Problem) -> Result<Vec<f64>> {
    let claims = problem.claims();
    let (positive, outline) = (claims.survival(0.0), claims.outline());
    let mut amounts = TAILS
        .iter()
        .map(|tail| claims.upper_quantile(tail * positive))
        .collect::<Result<Vec<_>>>()?;
    amounts.extend([0.3 * amounts[0], 0.7 * amounts[0], outline.upper()]);
    amounts.extend(problem.treaty().max_ceded());
    if outline.atoms().len() <= 8 {
        amounts.extend(outline.atoms().iter().map(|atom| atom.0));
    }
    amounts.retain(|amount| amount.is_normal());
    amounts.sort_by(f64::total_cmp);
    // A wide gap between atoms, or in a heavy tail, gets a point of its own.
    let gaps = amounts
        .windows(2)
        .filter(|pair| pair[1] > 12.0 * pair[0] && claims.survival(pair[0]) > 1e-5 * positive);
    let fillers: Vec<f64> =
        gaps.flat_map(|pair| [(pair[0] * pair[1]).sqrt(), 0.5 * pair[1]]).collect();
    amounts.extend(fillers);
    amounts.extend(amounts.is_empty().then_some(1.0));
    Ok(amounts)
}
