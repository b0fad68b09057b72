//! An estimate of a total's survival function beyond the probabilities that its grids resolve.

use cedent_core::{ClaimDistribution, Error, Outline, Result, Tail};
use cedent_numerics::find_positive_root;

use crate::terms::Term;
use crate::tolerance::BEYOND_TOLERANCE;

/// The relative error that is assumed of a constant hazard.
const CONSTANT_HAZARD_MISFIT: f64 = 0.1;
/// The hazard, times the amount, of a tail that drops at one atom.
const SHEER_HAZARD: f64 = 1e3;
/// Amounts beyond this count as infinite.
const GREATEST_AMOUNT: f64 = 1e300;

/// Where the grids end. As a law, it is that of the total given that it lies beyond.
#[derive(Debug, Clone)]
pub(crate) struct Edge {
    pub(crate) at: f64,
    /// ln P(total > `at`).
    pub(crate) log_beyond: f64,
    tail: Tail,
    form: Form,
    /// The continuation's relative error over the last two resolved decades.
    pub(crate) misfit: f64,
}

#[derive(Debug, Clone)]
enum Form {
    /// A light tail: S(x) ∝ exp(−hazard x).
    Hazard(f64),
    /// A heavy tail: S(x) ∝ Σ E\[N\] P(claim > x − others), where `others` is what the remaining
    /// claims add to the large one.
    OneLargeClaim { terms: Vec<Term>, others: f64 },
}

impl Edge {
    /// The continuation through two `(amount, ln S)` points, `near` two decades before `last`.
    pub(crate) fn new(
        terms: &[Term],
        tail: Tail,
        near: (f64, f64),
        last: (f64, f64),
    ) -> Result<Self> {
        let (at, log_beyond) = last;
        if !matches!(tail, Tail::Heavy(_)) {
            let hazard =
                if at > near.0 { 100.0_f64.ln() / (at - near.0) } else { SHEER_HAZARD / at };
            let form = Form::Hazard(hazard.min(f64::MAX));
            return Ok(Self { at, log_beyond, tail, form, misfit: CONSTANT_HAZARD_MISFIT });
        }
        let each = |term: &Term| Ok(term.count.others().mean() * term.claim.limited_mean(at)?);
        let others = terms.iter().map(each).sum::<Result<f64>>()?.min(0.5 * near.0);
        let form = Form::OneLargeClaim { terms: terms.to_vec(), others };
        let edge = Self { at, log_beyond, tail, form, misfit: 0.0 };
        Ok(Self { misfit: (log_beyond + edge.log_ratio(near.0) - near.1).abs(), ..edge })
    }

    /// ln(S(x) / S(`at`)) on the continuation.
    fn log_ratio(&self, x: f64) -> f64 {
        match &self.form {
            Form::Hazard(hazard) => -hazard * (x - self.at),
            Form::OneLargeClaim { terms, others } => {
                log_large_claim(terms, x - others) - log_large_claim(terms, self.at - others)
            }
        }
    }
}

impl ClaimDistribution for Edge {
    fn survival(&self, x: f64) -> f64 {
        self.log_survival(x).exp()
    }

    fn outline(&self) -> Outline {
        Outline::new(self.at, self.tail)
    }

    fn log_survival(&self, x: f64) -> f64 {
        if x >= self.outline().upper() { f64::NEG_INFINITY } else { self.log_ratio(x.max(self.at)) }
    }

    fn quantile(&self, probability: f64) -> Result<f64> {
        self.upper_quantile(1.0 - probability)
    }

    fn upper_quantile(&self, probability: f64) -> Result<f64> {
        let residual = |x: f64| probability.ln() - self.log_ratio(x);
        let step = match self.form {
            _ if probability >= 1.0 => 0.0,
            _ if residual(GREATEST_AMOUNT) <= 0.0 => f64::INFINITY,
            Form::Hazard(hazard) => -probability.ln() / hazard,
            Form::OneLargeClaim { .. } => {
                find_positive_root(|step| Ok::<_, Error>(residual(self.at + step)), self.at)?
            }
        };
        Ok((self.at + step).min(self.outline().upper()))
    }

    fn tolerance(&self) -> f64 {
        BEYOND_TOLERANCE
    }
}

/// ln of the expected number of claims above x.
fn log_large_claim(terms: &[Term], x: f64) -> f64 {
    let each = |term: &Term| term.count.mean().ln() + term.claim.log_survival(x);
    let greatest = terms.iter().map(each).fold(f64::MIN, f64::max);
    greatest + terms.iter().map(|term| (each(term) - greatest).exp()).sum::<f64>().ln()
}
