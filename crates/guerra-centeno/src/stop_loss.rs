//! The stop loss with the greatest adjustment coefficient.

use std::sync::Arc;

use cedent_contracts::StopLoss;
use cedent_core::{Contract, Error, Law, Outline, Problem, Result};
use cedent_numerics::{find_positive_root, find_root};

use crate::terms::Terms;

/// Retentions are tried where these shares of the positive claims lie above.
const TAILS: [f64; 13] =
    [0.9, 0.5, 0.2, 0.05, 1e-2, 1e-3, 1e-4, 1e-5, 1e-7, 1e-10, 1e-14, 1e-24, 1e-60];
/// So are the atoms between two of those, if there are no more than this.
const FEW_ATOMS: usize = 8;
/// A retention this share of an atom is just below it.
const JUST_BELOW: f64 = 1.0 - 1e-12;

/// A retention and its adjustment coefficient.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct BestStopLoss {
    /// The paper's M. It is infinite if no reinsurance is best.
    pub retention: f64,
    /// R.
    pub coefficient: f64,
}

/// Finds the best stop loss, whatever limits the problem's `treaty` sets.
///
/// R is very flat in the retention, so this locates the roots of its derivative.
pub fn best_stop_loss(problem: &Problem) -> Result<BestStopLoss> {
    let terms = Terms::of(problem)?;
    terms.check_coefficient()?;
    terms.check_solvable()?;
    let (claims, top) = (terms.claims, terms.claims.upper_quantile(0.0)?);
    let fall = |retention: f64| balance(&terms, retention)?.fall();
    let (mut peaks, mut end) = (Vec::new(), None);
    if terms.g.is_none() {
        // Under the expected-value principle R has one peak.
        match top.is_finite() && fall(top)? <= 0.0 {
            true => end = Some(top),
            false => peaks.push(find_positive_root(fall, claims.mean()?)?),
        }
    } else {
        let outline = claims.outline();
        let (mut last, is_heavy) = ((0.0, -1.0), outline.tail().rate() == 0.0);
        for tail in TAILS {
            let next = claims.upper_quantile(tail * claims.survival(0.0))?;
            for retention in on_the_way(&outline, last.0, next) {
                let point = (retention, fall(retention)?);
                if last.1 < 0.0 && point.1 >= 0.0 {
                    peaks.push(root_between(fall, last, point)?);
                }
                last = point;
            }
            // Far out on a heavy tail, R does not rise again.
            if is_heavy && tail <= 1e-7 && last.1 >= 0.0 {
                break;
            }
        }
        end = (last.1 < 0.0).then_some(if is_heavy { last.0 } else { top });
    }
    let at_peak = |retention| {
        Ok(BestStopLoss { retention, coefficient: balance(&terms, retention)?.coefficient })
    };
    let at_end = |retention: f64| {
        let coefficient = -problem.score(&(Arc::new(StopLoss::new(retention)?) as _))?.cost;
        Ok(BestStopLoss {
            retention: if retention < top { retention } else { f64::INFINITY },
            coefficient,
        })
    };
    let candidates =
        peaks.into_iter().map(at_peak).chain(end.map(at_end)).collect::<Result<Vec<_>>>()?;
    let best = candidates.into_iter().max_by(|a, b| a.coefficient.total_cmp(&b.coefficient));
    best.ok_or_else(|| Error::not_reached("no stop loss has an adjustment coefficient"))
}

/// The retentions to try above `from`, up to `to`. The slope of R jumps up at an atom, so R can have
/// a peak between each two, which only the slope just below the second shows.
fn on_the_way(outline: &Outline, from: f64, to: f64) -> Vec<f64> {
    let atoms = outline.atoms();
    let [first, end] = [from, to].map(|loss| atoms.partition_point(|atom| atom.0 <= loss));
    let passed = if end <= first + FEW_ATOMS { &atoms[first.min(end)..end] } else { &[] };
    let sides = passed.iter().flat_map(|atom| [JUST_BELOW * atom.0, atom.0]);
    let last = JUST_BELOW * outline.upper();
    let mut retentions: Vec<f64> = sides.chain([to]).map(|retention| retention.min(last)).collect();
    retentions.dedup();
    retentions
}

/// The root of `fall` between two points with their values, in as few integrals as will do.
fn root_between(
    fall: impl Fn(f64) -> Result<f64>,
    low: (f64, f64),
    high: (f64, f64),
) -> Result<f64> {
    if low.0 == 0.0 {
        return find_root(fall, low.0, high.0);
    }
    // It is nearly straight in the logarithm, and its last digits are the integral's noise.
    let (retention, noise) =
        (|part: f64| low.0 * (high.0 / low.0).powf(part), 1e-11 * high.1.min(-low.1));
    let along = |part: f64| match part {
        0.0 => Ok(low.1),
        1.0 => Ok(high.1),
        _ => fall(retention(part)).map(|value| if value.abs() < noise { 0.0 } else { value }),
    };
    Ok(retention(find_root(along, 0.0, 1.0)?).min(high.0))
}

/// A retention's terms at the margin.
struct Balance {
    /// The R at which a little more cover is just worth its price.
    coefficient: f64,
    /// The retained total and the income left for it, unless the true R is surely smaller.
    kept: Option<(Law, f64)>,
}

impl Balance {
    /// Positive if the true R is greater, and so falls as the retention rises.
    fn fall(&self) -> Result<f64> {
        let Some((total, income)) = &self.kept else { return Ok(-1.0) };
        Ok((1.0 - total.cumulant(self.coefficient)? / (self.coefficient * income)).max(-1.0))
    }
}

fn balance(terms: &Terms<'_>, retention: f64) -> Result<Balance> {
    let (problem, [mean, variance, price]) = (terms.problem, terms.excess(retention)?);
    let count = problem.frequency().map_or(1.0, |counts| counts.mean());
    let income = problem.income() - count * price;
    if income <= count * terms.claims.limited_mean(retention)? {
        return Ok(Balance { coefficient: 0.0, kept: None });
    }
    let contract: Arc<dyn Contract> = Arc::new(StopLoss::new(retention)?);
    let (kept, above) =
        (contract.retained_law(problem.claims())?, terms.claims.survival(retention));
    let total = problem.total(kept.clone())?;
    let g = terms.g.as_ref().filter(|_| variance > 0.0);
    let margin = (terms.loading
        + g.map_or(0.0, |g| 2.0 * g.slope(variance) * mean * (1.0 - above) / above))
    .ln_1p();
    let coefficient = match problem.frequency() {
        None if retention > income => margin / (retention - income),
        None => return Ok(Balance { coefficient: f64::INFINITY, kept: None }),
        Some(counts) if counts.is_poisson() => margin / retention,
        Some(_) => {
            let excess = |r: f64| match total.tilted_mean(r)? / (count * kept.tilted_mean(r)?) {
                f64::INFINITY => Ok(1.0),
                tilt => Ok::<_, Error>(r * retention - kept.cumulant(r)? + tilt.ln() - margin),
            };
            find_positive_root(excess, margin / retention)?
        }
    };
    Ok(Balance { coefficient, kept: Some((total, income)) })
}
