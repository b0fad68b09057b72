//! What is known exactly about a total of independent terms, without a lattice.

use cedent_core::{Error, Law, Result, Tail};
use cedent_numerics::find_positive_root;

use crate::count::Count;

/// A random number of independent claims with one law.
#[derive(Debug, Clone)]
pub(crate) struct Term {
    pub(crate) count: Count,
    pub(crate) claim: Law,
}

impl Term {
    pub(crate) fn mean(&self) -> Result<f64> {
        Ok(self.count.mean() * self.claim.mean()?)
    }

    pub(crate) fn variance(&self) -> Result<f64> {
        if let Count::Poisson { mean } = self.count {
            return Ok(mean * self.claim.layer_moment(2, 0.0, f64::INFINITY)?);
        }
        Ok(match self.claim.variance()? {
            f64::INFINITY => f64::INFINITY,
            each => self.count.mean() * each + self.count.variance() * self.claim.mean()?.powi(2),
        })
    }

    pub(crate) fn cumulant(&self, t: f64) -> Result<f64> {
        Ok(self.count.cumulant(self.claim.cumulant(t)?).0)
    }

    pub(crate) fn tilted_mean(&self, t: f64) -> Result<f64> {
        Ok(match self.count.cumulant(self.claim.cumulant(t)?).1 {
            count @ (0.0 | f64::INFINITY) => count,
            count => count * self.claim.tilted_mean(t)?,
        })
    }
}

/// The least possible total.
pub(crate) fn lower(terms: &[Term]) -> f64 {
    let certain = terms.iter().filter(|term| term.count.variance() == 0.0);
    certain.fold(0.0, |sum, term| sum + term.count.mean() * term.claim.outline().lower())
}

pub(crate) fn tail(terms: &[Term]) -> Tail {
    let each = |term: &Term| match (term.claim.outline().tail(), term.count) {
        (Tail::Bounded(upper), count) if count.most().is_finite() => {
            Tail::Bounded(upper * count.most())
        }
        (heavy @ Tail::Heavy(_), _) => heavy,
        (tail, Count::NegativeBinomial { odds, .. }) => {
            let miss = |t: f64| Ok::<_, Error>(term.claim.cumulant(t)? - odds.recip().ln_1p());
            let rate =
                term.claim.typical_loss().and_then(|unit| find_positive_root(miss, 0.1 / unit));
            Tail::Exponential(rate.unwrap_or(tail.rate()))
        }
        (tail, _) => Tail::Exponential(tail.rate()),
    };
    terms.iter().map(each).fold(Tail::Bounded(0.0), |sum, tail| match (sum, tail) {
        (Tail::Bounded(a), Tail::Bounded(b)) => Tail::Bounded(a + b),
        _ => sum.heavier(tail),
    })
}

/// Where the body of the total lies.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Body {
    /// All claims but any one sum to less than this with a probability below 1e-22.
    pub(crate) floor: f64,
    /// About one total in a thousand is greater.
    pub(crate) top: f64,
}

impl Body {
    pub(crate) fn of(terms: &[Term]) -> Result<Self> {
        const LOG_CHANCE: f64 = -50.0;
        let claims: f64 = terms.iter().map(|term| term.count.mean()).sum();
        let (mut mean, mut variance, mut largest) = (0.0, 0.0, 0.0_f64);
        for Term { count, claim } in terms {
            let cap = claim.upper_quantile((2e-3 / claims).min(0.1 * claim.survival(0.0)))?;
            let (first, second) = (claim.limited_mean(cap)?, claim.layer_moment(2, 0.0, cap)?);
            mean += count.mean() * first;
            variance += count.mean() * (second + count.overdispersion() * first * first).max(0.0);
            largest = largest.max(cap);
        }
        let top = mean + largest.max(3.5 * variance.sqrt());
        if !(top > 0.0 && top < 1e140) {
            return Err(Error::not_reached("the period's total is beyond the range of numbers"));
        }
        // Chernoff's bound, with exp(−y) ≤ 1 − y + y²/2 for claims capped at 1/t.
        let mut floor = 0.0_f64;
        for power in (0..24).filter(|_| claims > -LOG_CHANCE) {
            let (t, mut log) = (-LOG_CHANCE / mean * 2.0_f64.powi(power), 0.0);
            for Term { count, claim } in terms {
                let (first, second) =
                    (claim.limited_mean(1.0 / t)?, claim.layer_moment(2, 0.0, 1.0 / t)?);
                log += count.others().log_none(t * (first - 0.5 * t * second));
            }
            match (LOG_CHANCE - log) / t {
                bound if bound < floor && floor > 0.0 => break,
                bound => floor = floor.max(bound),
            }
        }
        Ok(Self { floor, top })
    }
}
