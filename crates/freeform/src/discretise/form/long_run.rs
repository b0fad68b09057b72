//! The long-run criteria, as convex functions of the outcomes and the premium.
//!
//! Each is the τ at which F(y, τ) + P equals the income, where F(y, τ) = τ K(y / τ) for a convex K:
//!
//! | Criterion | τ | K(y) |
//! |---|---|---|
//! | Adjustment coefficient R | 1 / R | ln E[exp(total of y)] |
//! | Expected maximal loss | Itself, plus the surplus | E\[N\] E[y + y² / 2] |
//!
//! F is the perspective of K, so it is convex in y and τ together, and it falls in τ. The least τ
//! with F + P ≤ income is therefore convex, and its tangent is a true bound.

use std::cell::Cell;
use std::sync::Arc;

use cedent_core::{Error, Result};
use cedent_numerics::{dot, newton_root};

use super::counts::Counts;
use super::cumulant::Cumulant;
use super::input::Input;
use super::moments::{Proportional, Variance};
use crate::discretise::local::{Local, Update, scaled};

/// Newton's method stops at this relative step, which leaves an error of its square.
const LAST_STEP: f64 = 3e-8;

#[derive(Debug, Clone)]
pub(crate) struct LongRun {
    counts: Counts,
    income: f64,
    is_exponential: bool,
    /// The last adjustment coefficient found, from which the next search starts.
    last_root: Cell<Option<f64>>,
}

impl LongRun {
    pub(crate) fn adjustment_coefficient(counts: Counts, income: f64) -> Self {
        Self { counts, income, is_exponential: true, last_root: Cell::new(None) }
    }

    pub(crate) fn expected_maximal_loss(counts: Counts, income: f64) -> Self {
        Self { is_exponential: false, ..Self::adjustment_coefficient(counts, income) }
    }

    /// τ. It is infinite without an expected profit, and 0 if no loss is possible.
    pub(crate) fn at(&self, input: &Input<'_>) -> Result<Local> {
        let net_income = self.income - input.premium;
        let profit = net_income - self.counts.mean() * input.mean();
        if profit <= 0.0 {
            return Ok(Local::constant(f64::INFINITY));
        }
        if input.greatest() == 0.0 || self.counts.greatest()? * input.greatest() <= net_income {
            return Ok(Local::constant(0.0));
        }
        let rate = self.rate(input, net_income, profit)?;
        if !input.derivatives {
            return Ok(Local::constant(1.0 / rate));
        }
        Ok(implicit(self.risk(rate, input)?, rate, input.outcomes))
    }

    /// F at τ = 1 / `rate`.
    fn risk(&self, rate: f64, input: &Input<'_>) -> Result<Local> {
        let counts = self.counts.clone();
        if self.is_exponential {
            return Cumulant { counts, aversion: rate }.at(input);
        }
        Ok(Variance { counts, on_mean: 1.0, g: Arc::new(Proportional(0.5 * rate)) }.at(input))
    }

    /// 1 / τ.
    fn rate(&self, input: &Input<'_>, net_income: f64, profit: f64) -> Result<f64> {
        let by_two_moments = || {
            let g = Arc::new(Proportional(0.5));
            let half_variance = Variance { counts: self.counts.clone(), on_mean: 0.0, g };
            profit / half_variance.at(&Input { derivatives: false, ..*input }).value
        };
        if !self.is_exponential {
            return Ok(by_two_moments());
        }
        // By Euler's relation for a perspective, ∂F/∂rate = (y·∇F − F) / rate.
        let residual = |rate: f64| {
            let risk = self.risk(rate, &Input { derivatives: true, ..*input })?;
            let slope = (dot(&risk.gradient, input.outcomes) - risk.value) / rate;
            Ok::<_, Error>((risk.value - net_income, slope))
        };
        let guess = self.last_root.get().unwrap_or_else(by_two_moments);
        let root = newton_root(residual, guess, (0.0, f64::INFINITY), LAST_STEP)?;
        self.last_root.set(Some(root));
        Ok(root)
    }
}

/// The derivatives of τ, from those of F in the outcomes.
///
/// With a = 1 / τ and d = −∂F/∂τ = a (y·∇F − F), the gradient is δτ = (∇F·δy + δP) / d. With A the
/// Hessian of F in y, the second-order term is ½ vᵀAv / d for v = δy − a y δτ. Writing b = Ay and
/// c = yᵀAy, vᵀAv = δyᵀAδy − (b·δy)² / c + c (a δτ − b·δy / c)².
fn implicit(mut risk: Local, rate: f64, outcomes: &[f64]) -> Local {
    let descent = rate * (dot(&risk.gradient, outcomes) - risk.value);
    let (image, _) = risk.hessian_times(outcomes, 0.0);
    let curvature = dot(&image, outcomes);
    if curvature.is_normal() {
        let regression = scaled(1.0 / curvature, &image);
        let pairs = risk.gradient.iter().zip(&regression);
        let vector = pairs.map(|(slope, along)| rate * slope / descent - along).collect();
        risk.updates.push(Update::new(-curvature, regression));
        risk.updates.push(Update { factor: curvature, vector, on_premium: rate / descent });
    }
    Local { on_premium: 1.0, ..risk }.through([1.0 / rate, 1.0 / descent, 0.0])
}
