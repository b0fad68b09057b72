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

    fn cumulant(&self, t: f64) -> Result<f64> {
        Ok(self.count.cumulant(self.claim.cumulant(t)?).0)
    }

    fn tilted_mean(&self, t: f64) -> Result<f64> {
        Ok(match self.count.cumulant(self.claim.cumulant(t)?).1 {
            count @ (0.0 | f64::INFINITY) => count,
            count => count * self.claim.tilted_mean(t)?,
        })
    }
}

/// The total's cumulant generating function.
pub(crate) fn cumulant(terms: &[Term], t: f64) -> Result<f64> {
    terms.iter().map(|term| term.cumulant(t)).sum()
}

/// Its derivative.
pub(crate) fn tilted_mean(terms: &[Term], t: f64) -> Result<f64> {
    terms.iter().map(|term| term.tilted_mean(t)).sum()
}

/// P(total > 0).
pub(crate) fn positive(terms: &[Term]) -> f64 {
    let log_none = |term: &Term| term.count.log_none(term.claim.survival(0.0));
    -terms.iter().map(log_none).sum::<f64>().exp_m1()
}

/// The least possible total.
pub(crate) fn lower(terms: &[Term]) -> f64 {
    let certain = terms.iter().filter(|term| term.count.variance() == 0.0);
    certain.fold(0.0, |sum, term| sum + term.count.mean() * term.claim.outline().lower())
}

/// The kind of the total's tail. A light one has the claims' own rate here, which is too high under
/// a negative binomial count; [`light_tail_rate`] has the true one.
pub(crate) fn tail(terms: &[Term]) -> Tail {
    let each = |term: &Term| match term.claim.outline().tail() {
        Tail::Bounded(upper) if term.count.most().is_finite() => {
            Tail::Bounded(upper * term.count.most())
        }
        heavy @ Tail::Heavy(_) => heavy,
        tail => Tail::Exponential(tail.rate()),
    };
    terms.iter().map(each).fold(Tail::Bounded(0.0), |sum, tail| match (sum, tail) {
        (Tail::Bounded(a), Tail::Bounded(b)) => Tail::Bounded(a + b),
        _ => sum.heavier(tail),
    })
}

/// The t from which on E[exp(t × total)] is infinite, where no claim has a heavy tail.
///
/// A negative binomial count's generating function ends where E[exp(tX)] = 1 + 1 / odds.
pub(crate) fn light_tail_rate(terms: &[Term]) -> f64 {
    let each = |Term { count, claim }: &Term| {
        let own = claim.outline().tail().rate();
        let Count::NegativeBinomial { odds, .. } = *count else { return own };
        let root = || {
            // 1 + t E[X] + t² E[X²] / 2 is below E[exp(tX)], so it gets there a little later.
            let first = claim.mean()?;
            let second = claim.layer_moment(2, 0.0, f64::INFINITY)?;
            let later = 2.0 / odds / (first + (first * first + 2.0 * second / odds).sqrt());
            let residual = |t: f64| Ok::<_, Error>(claim.cumulant(t)? - odds.recip().ln_1p());
            find_positive_root(residual, later.min(0.5 * own))
        };
        root().unwrap_or(own)
    };
    terms.iter().map(each).fold(f64::INFINITY, f64::min)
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
