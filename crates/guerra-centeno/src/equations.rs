//! Equations (8) and (10), by Newton's method inside the brackets of section 4.

use cedent_core::{Discrete, Error, Problem, Result, VarianceLoading};
use cedent_numerics::newton_root;

use crate::terms::Terms;

/// The parameters and figures of the treaty of theorem 1.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct OptimalTreaty {
    /// α, which is 0 if no reinsurance is best.
    pub alpha: f64,
    /// The adjustment coefficient R, or the utility's aversion.
    pub coefficient: f64,
    /// E\[Z\].
    pub ceded_mean: f64,
    /// Var\[Z\].
    pub ceded_variance: f64,
    /// P(Z).
    pub premium: f64,
}

/// Solves for the optimal treaty, whatever limits the problem's `treaty` sets.
pub fn optimal_treaty(problem: &Problem) -> Result<OptimalTreaty> {
    let terms = Terms::of(problem)?;
    let g = terms.curve_loading()?;
    terms.check_solvable()?;
    let (claims, variance) = (terms.claims, terms.claims.variance()?);
    let coefficient = terms.aversion.unwrap_or((problem.income() - claims.mean()?) / variance);
    let mut treaty = OptimalTreaty {
        alpha: 0.0,
        coefficient,
        ceded_mean: 0.0,
        ceded_variance: 0.0,
        premium: 0.0,
    };
    if variance == 0.0 {
        return Ok(treaty);
    }
    let (unit, tolerance) = (variance.sqrt(), (10.0 * claims.tolerance()).max(1e-9));
    let mut bend = Vec::new();
    for round in 0..10_u8 {
        let losses = Discrete::from_law(claims, &bend, round.saturating_sub(1))?;
        let mut nodes =
            Nodes { exponents: vec![(f64::NAN, f64::NAN); losses.values().len()], losses, g, unit };
        let next = match terms.aversion {
            Some(aversion) => nodes.best_at(aversion, treaty.alpha)?.treaty,
            None => nodes.best(problem.income(), treaty)?,
        };
        let is_close = |a: f64, b: f64, least: f64| (a - b).abs() <= tolerance * a.max(least);
        let is_settled = round > 0
            && is_close(next.coefficient, treaty.coefficient, 0.0)
            && is_close(next.premium, treaty.premium, 1e-3 * unit);
        treaty = next;
        if is_settled || claims.as_discrete().is_some() {
            return Ok(treaty);
        }
        // The curve turns within a few 1/R of this loss, which may lie far out.
        let turn = -(treaty.alpha * treaty.coefficient).ln();
        let steps = [-16.0, -8.0, -3.0, 0.0, 4.0, 16.0];
        bend = steps.iter().map(|step| (turn + step) / treaty.coefficient).collect();
        bend.retain(|loss| loss.is_finite() && *loss > 0.0);
    }
    Err(Error::not_reached("the optimal treaty's integrals did not settle"))
}

/// An α this small, in standard deviations, stands for no reinsurance.
const LEAST_ALPHA: f64 = 1e-100;

/// The one set of nodes for all integrals.
struct Nodes<'a> {
    losses: Discrete,
    /// R times the retained amount at each node and its `exp_m1`, kept as the next start.
    exponents: Vec<(f64, f64)>,
    g: &'a dyn VarianceLoading,
    unit: f64,
}

struct Trial {
    treaty: OptimalTreaty,
    /// ln((α + E\[Z\]) 2g′), which has the sign of h in (11), and its derivative in ln α.
    miss: f64,
    slope: f64,
    /// The retained amount's cumulant at R, and its derivative.
    cumulant: f64,
    tilted_mean: f64,
}

impl Nodes<'_> {
    fn trial(&mut self, coefficient: f64, alpha: f64) -> Trial {
        let bend = alpha * coefficient;
        let (mut centre, mut sums) = (None, [0.0; 5]);
        for ((loss, weight), exponent) in self.losses.outcomes().zip(&mut self.exponents) {
            let target = coefficient * loss;
            let most = target / (1.0 + bend);
            let (mut v, mut growth) =
                if exponent.0 <= most { *exponent } else { (most, most.exp_m1()) };
            for _ in 0..100 {
                let step = (v + bend * growth - target) / (1.0 + bend * (1.0 + growth));
                if step.abs() <= 1e-5 * v.min(1.0) {
                    // One step of Halley's method finishes it, without another exponential.
                    let step =
                        step * (1.0 + 0.5 * step * (1.0 - 1.0 / (1.0 + bend * (1.0 + growth))));
                    (v, growth) = (v - step, growth - (1.0 + growth) * step * (1.0 - 0.5 * step));
                    break;
                }
                // Far from the root, an upper bound on it is the better start.
                v = if step.abs() < 0.5 {
                    v - step
                } else {
                    (v - step).min((loss / alpha).ln_1p()).min(target)
                };
                growth = v.exp_m1();
            }
            *exponent = (v, growth);
            let ceded = alpha * growth;
            let (moved, rise) = (
                ceded - *centre.get_or_insert(ceded),
                ceded / (1.0 + coefficient * (ceded + alpha)),
            );
            let terms = [moved, moved * moved, rise, moved * rise, v * (ceded + alpha)];
            sums.iter_mut().zip(terms).for_each(|(sum, term)| *sum += weight * term);
        }
        let [moved, square, rise, covariance, tilted] = sums;
        let (mean, variance) =
            (moved + centre.unwrap_or(0.0), (square - moved * moved).max(1e-300));
        let (price, widening) = (self.g.slope(variance), 2.0 * (covariance - moved * rise));
        Trial {
            treaty: OptimalTreaty {
                alpha,
                coefficient,
                ceded_mean: mean,
                ceded_variance: variance,
                premium: mean + self.g.loading(variance),
            },
            miss: (2.0 * price * (alpha + mean)).ln(),
            slope: (alpha + rise) / (alpha + mean) + self.g.curvature(variance) / price * widening,
            cumulant: (mean / alpha).ln_1p(),
            tilted_mean: tilted / (coefficient * (alpha + mean)),
        }
    }

    /// The best treaty for exponential utility with this aversion: the root of (10), if any.
    fn best_at(&mut self, coefficient: f64, guess: f64) -> Result<Trial> {
        let least = LEAST_ALPHA * self.unit;
        let mut last = self.trial(coefficient, if guess > least { guess } else { self.unit });
        let (start, is_near) = (last.treaty.alpha, last.miss < 0.3 * last.slope);
        if !is_near
            && let none = self.trial(coefficient, least)
            && none.miss >= 0.0
        {
            if none.treaty.ceded_mean > 1e-12 * self.unit {
                return Err(Error::not_reached(
                    "the optimal treaty is too close to a stop loss for its α to be represented",
                ));
            }
            let treaty = OptimalTreaty {
                alpha: 0.0,
                ceded_mean: 0.0,
                ceded_variance: 0.0,
                premium: 0.0,
                coefficient,
            };
            return Ok(Trial { treaty, ..none });
        }
        let step = |alpha: f64| {
            if alpha != last.treaty.alpha {
                last = self.trial(coefficient, alpha);
            }
            // The slope that makes the step Newton's in ln α.
            let ratio = (-last.miss / last.slope).clamp(-60.0, 60.0).exp_m1();
            Ok::<_, Error>((last.miss, -last.miss / (alpha * ratio)))
        };
        newton_root(step, start, (least, f64::INFINITY), 1e-11)?;
        Ok(last)
    }

    /// The root of (24). By the envelope theorem, α's own change adds nothing to the slope.
    fn best(&mut self, income: f64, mut treaty: OptimalTreaty) -> Result<OptimalTreaty> {
        let guess = treaty.coefficient;
        let step = |coefficient: f64| {
            let trial = self.best_at(coefficient, treaty.alpha)?;
            treaty = trial.treaty;
            let equivalent = trial.cumulant / coefficient;
            Ok::<_, Error>((
                equivalent + treaty.premium - income,
                (trial.tilted_mean - equivalent) / coefficient,
            ))
        };
        newton_root(step, guess, (0.0, f64::INFINITY), 1e-11)?;
        Ok(treaty)
    }
}
