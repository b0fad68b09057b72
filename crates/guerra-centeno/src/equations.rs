//! The two equations for α and R, by Newton's method inside the brackets of the paper's section 4.
//!
//! For a given R, the treaty is best under exponential utility when α solves the paper's (10),
//!
//! 2 g′(Var Z) (α + E Z) = 1.
//!
//! Since exp(R × retained) = 1 + Z/α, R is that treaty's adjustment coefficient when it solves (24),
//!
//! ln(1 + E Z / α) / R + E Z + g(Var Z) = income.
//!
//! The first is solved afresh at each R that is tried for the second.

use cedent_core::{Discrete, Error, Problem, Result, VarianceLoading};
use cedent_numerics::newton_root;

use crate::nodes::Nodes;
use crate::terms::Terms;

/// Newton's method stops at this relative step.
const ROOT_TOLERANCE: f64 = 1e-11;
/// The nodes are refined until R and the premium change by less than this share, or by ten times the
/// tolerance of computed claims.
const NODES_TOLERANCE: f64 = 1e-9;
const MOST_ROUNDS: u8 = 10;
/// A premium below this many standard deviations of the loss is compared as if it were that much.
const LEAST_PREMIUM: f64 = 1e-3;
/// An α this small, in standard deviations, stands for no reinsurance, and must then cede less than
/// the second number.
const LEAST_ALPHA: f64 = 1e-100;
const NOTHING_CEDED: f64 = 1e-12;
/// A first step down in ln α of less than this shows that (10) has a root nearby.
const NEAR_ROOT: f64 = 0.3;
/// No step in ln α is longer than this.
const MOST_LOG_STEP: f64 = 60.0;
/// The curve turns from keeping to ceding around the loss −ln(αR) / R, which may lie far out. The
/// nodes are cut at these multiples of 1/R from there.
const AROUND_TURN: [f64; 6] = [-16.0, -8.0, -3.0, 0.0, 4.0, 16.0];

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

impl OptimalTreaty {
    fn none(coefficient: f64) -> Self {
        Self { alpha: 0.0, coefficient, ceded_mean: 0.0, ceded_variance: 0.0, premium: 0.0 }
    }

    fn cuts(&self) -> Vec<f64> {
        let turn = -(self.alpha * self.coefficient).ln();
        let cuts = AROUND_TURN.iter().map(|step| (turn + step) / self.coefficient);
        cuts.filter(|loss| loss.is_finite() && *loss > 0.0).collect()
    }
}

/// Solves for the optimal treaty, whatever limits the problem's `treaty` sets.
pub fn optimal_treaty(problem: &Problem) -> Result<OptimalTreaty> {
    let terms = Terms::of(problem)?;
    let g = terms.curve_loading()?;
    terms.check_solvable()?;
    let claims = terms.claims;
    let variance = claims.variance()?;
    let guess = terms.aversion.unwrap_or((problem.income() - claims.mean()?) / variance);
    let mut treaty = OptimalTreaty::none(guess);
    if variance == 0.0 {
        return Ok(treaty);
    }
    let unit = variance.sqrt();
    let tolerance = (10.0 * claims.tolerance()).max(NODES_TOLERANCE);
    for round in 0..MOST_ROUNDS {
        // The second round adds the cuts, and each later one doubles the nodes.
        let nodes =
            Nodes::new(Discrete::from_law(claims, &treaty.cuts(), round.saturating_sub(1))?);
        let mut equations = Equations { nodes, g, unit };
        let next = match terms.aversion {
            Some(aversion) => equations.best_at(aversion, treaty.alpha)?.treaty,
            None => equations.best(problem.income(), treaty)?,
        };
        let is_close = |a: f64, b: f64, least: f64| (a - b).abs() <= tolerance * a.max(least);
        let is_settled = round > 0
            && is_close(next.coefficient, treaty.coefficient, 0.0)
            && is_close(next.premium, treaty.premium, LEAST_PREMIUM * unit);
        treaty = next;
        if is_settled || claims.as_discrete().is_some() {
            return Ok(treaty);
        }
    }
    Err(Error::not_reached("the optimal treaty's integrals did not settle"))
}

struct Equations<'a> {
    nodes: Nodes,
    g: &'a dyn VarianceLoading,
    /// The loss's standard deviation.
    unit: f64,
}

struct Trial {
    treaty: OptimalTreaty,
    /// The logarithm of the left-hand side of (10), and its derivative in ln α.
    residual: f64,
    derivative: f64,
    /// The retained amount's cumulant at R, and its derivative.
    cumulant: f64,
    tilted_mean: f64,
}

impl Equations<'_> {
    fn trial(&mut self, coefficient: f64, alpha: f64) -> Trial {
        let ceded = self.nodes.integrals(coefficient, alpha);
        let marginal_loading = self.g.slope(ceded.variance);
        let shifted_mean = alpha + ceded.mean;
        Trial {
            treaty: OptimalTreaty {
                alpha,
                coefficient,
                ceded_mean: ceded.mean,
                ceded_variance: ceded.variance,
                premium: ceded.mean + self.g.loading(ceded.variance),
            },
            residual: (2.0 * marginal_loading * shifted_mean).ln(),
            derivative: (alpha + ceded.mean_change) / shifted_mean
                + self.g.curvature(ceded.variance) / marginal_loading * ceded.variance_change,
            cumulant: (ceded.mean / alpha).ln_1p(),
            tilted_mean: ceded.tilted_exponent / (coefficient * shifted_mean),
        }
    }

    /// The best treaty for exponential utility with this aversion: the root of (10), if any.
    fn best_at(&mut self, coefficient: f64, guess: f64) -> Result<Trial> {
        let least = LEAST_ALPHA * self.unit;
        let mut last = self.trial(coefficient, if guess > least { guess } else { self.unit });
        let is_near = last.residual < NEAR_ROOT * last.derivative;
        if !is_near
            && let none = self.trial(coefficient, least)
            && none.residual >= 0.0
        {
            if none.treaty.ceded_mean > NOTHING_CEDED * self.unit {
                return Err(Error::not_reached(
                    "the optimal treaty is too close to a stop loss for its α to be represented",
                ));
            }
            return Ok(Trial { treaty: OptimalTreaty::none(coefficient), ..none });
        }
        let start = last.treaty.alpha;
        let step = |alpha: f64| {
            if alpha != last.treaty.alpha {
                last = self.trial(coefficient, alpha);
            }
            // The slope that makes the step Newton's in ln α.
            let log_step = (-last.residual / last.derivative).clamp(-MOST_LOG_STEP, MOST_LOG_STEP);
            Ok::<_, Error>((last.residual, -last.residual / (alpha * log_step.exp_m1())))
        };
        newton_root(step, start, (least, f64::INFINITY), ROOT_TOLERANCE)?;
        Ok(last)
    }

    /// The root of (24). By the envelope theorem, α's own change adds nothing to the slope.
    fn best(&mut self, income: f64, mut treaty: OptimalTreaty) -> Result<OptimalTreaty> {
        let guess = treaty.coefficient;
        let step = |coefficient: f64| {
            let trial = self.best_at(coefficient, treaty.alpha)?;
            treaty = trial.treaty;
            let equivalent = trial.cumulant / coefficient;
            let slope = (trial.tilted_mean - equivalent) / coefficient;
            Ok::<_, Error>((equivalent + treaty.premium - income, slope))
        };
        newton_root(step, guess, (0.0, f64::INFINITY), ROOT_TOLERANCE)?;
        Ok(treaty)
    }
}
