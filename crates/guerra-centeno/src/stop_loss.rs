//! The stop loss with the greatest adjustment coefficient.

use std::sync::Arc;

use cedent_contracts::StopLoss;
use cedent_core::{ClaimDistribution, Contract, Discrete, Error, Problem, Result};
use cedent_numerics::{find_positive_root, find_root, newton_root};

use crate::terms::Terms;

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
    let at = |retention: f64| match problem.frequency() {
        Some(_) => per_claim(&terms, retention),
        None => single_loss(&terms, retention),
    };
    let fall = |retention: f64| at(retention).map(|point| point.1);
    let mut candidates = Vec::new();
    if terms.g.is_none() {
        // Under the expected-value principle R has one peak.
        let is_refused = top.is_finite() && fall(top)? <= 0.0;
        candidates.push(if is_refused { top } else { find_positive_root(fall, claims.mean()?)? });
    } else {
        let mut last = (0.0, -1.0);
        for tail in [0.9, 0.5, 0.2, 0.05, 1e-2, 1e-3, 1e-4, 1e-6, 1e-9, 1e-14, 1e-24, 1e-60] {
            let retention =
                claims.upper_quantile(tail * claims.survival(0.0))?.min(top * (1.0 - 1e-12));
            let point = (retention, fall(retention)?);
            if last.1 < 0.0 && point.1 >= 0.0 {
                candidates.push(find_root(fall, last.0, retention)?);
            }
            last = point;
        }
        candidates.extend((last.1 < 0.0).then_some(if top.is_finite() { top } else { last.0 }));
    }
    let mut best = BestStopLoss { retention: f64::INFINITY, coefficient: 0.0 };
    for retention in candidates {
        let coefficient = at(retention)?.0;
        if coefficient > best.coefficient {
            let is_void = retention >= top
                || claims.survival(retention) < 1e-59
                    && coefficient < claims.outline().tail().rate();
            best = BestStopLoss {
                retention: if is_void { f64::INFINITY } else { retention },
                coefficient,
            };
        }
    }
    Ok(best)
}

/// R, and a number with the sign of its fall as the retention rises.
fn single_loss(terms: &Terms<'_>, retention: f64) -> Result<(f64, f64)> {
    let (claims, [mean, variance, premium]) = (terms.claims, terms.excess(retention)?);
    let income = terms.problem.income() - premium;
    let profit = income - claims.limited_mean(retention)?;
    if profit <= 1e-13 * income {
        return Ok((0.0, -1.0));
    }
    let contract: Arc<dyn Contract> = Arc::new(StopLoss::new(retention)?);
    let kept = contract.retained_law(terms.problem.claims())?;
    let nodes = Discrete::from_law(&*kept, &[0.5, 0.8, 0.95].map(|part| part * retention), 0)?;
    let step = |r: f64| {
        // The exponent is capped where the root is long past.
        let terms = nodes
            .outcomes()
            .map(|(x, p)| (p * (r * (x - income)).min(600.0).exp_m1(), x - income, p));
        let (excess, slope) =
            terms.fold((0.0, 0.0), |sum, (term, y, p)| (sum.0 + term, sum.1 + (term + p) * y));
        let equivalent = excess.ln_1p() / r;
        Ok::<_, Error>((equivalent, (slope / (1.0 + excess) - equivalent) / r))
    };
    let guess = (2.0 * profit / nodes.variance()?)
        .min(-kept.log_survival(0.99 * retention) / (retention - income));
    let coefficient = newton_root(step, guess.max(1e-3 / retention), (0.0, f64::INFINITY), 1e-8)?;
    let above = claims.survival(retention);
    let spread = terms
        .g
        .as_ref()
        .filter(|_| variance > 0.0)
        .map_or(0.0, |g| 2.0 * g.slope(variance) * mean * (1.0 - above) / above);
    Ok((coefficient, coefficient * (retention - income) - (terms.loading + spread).ln_1p()))
}

/// The same for a retention on each claim, under the expected-value principle.
fn per_claim(terms: &Terms<'_>, retention: f64) -> Result<(f64, f64)> {
    let (problem, contract) =
        (terms.problem, Arc::new(StopLoss::new(retention)?) as Arc<dyn Contract>);
    let coefficient = -problem.score(&contract)?.cost;
    let Some(counts) = problem.frequency().filter(|_| coefficient.is_normal()) else {
        return Ok((coefficient.max(0.0), -1.0));
    };
    let mut log = coefficient * retention - terms.loading.ln_1p();
    if !counts.is_poisson() {
        let kept = contract.retained_law(problem.claims())?;
        let tilted_count = counts.total(kept.clone())?.tilted_mean(coefficient)?
            / kept.tilted_mean(coefficient)?;
        log += (tilted_count / counts.mean()).ln() - kept.cumulant(coefficient)?;
    }
    Ok((coefficient, log))
}
