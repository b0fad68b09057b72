use cedent_core::{Error, Law, Parameter, Result, checkpoint};
use cedent_numerics::{find_positive_root, find_root};

use crate::curve::Curve;
use crate::tolerance::{COARSE, LEAST_PROBABILITY, ON_ASYMPTOTE};

const CLAIM_RATE: Parameter = Parameter::number("claim_rate", "Claims per period").at_least(0.0);
const PREMIUM_RATE: Parameter = Parameter::number("premium_rate", "Net income per period");
const SURPLUS: Parameter = Parameter::number("surplus", "Capital at the start").at_least(0.0);
pub(crate) const TARGET: Parameter =
    Parameter::number("target", "Also find the surplus that gives this probability of ruin")
        .at_least(1e-250)
        .below(1.0)
        .optional();

/// A surplus that grows at a steady rate and pays claims that arrive as a Poisson process.
#[derive(Debug, Clone)]
pub struct SurplusProcess {
    claim: Law,
    mean: f64,
    claim_rate: f64,
    premium_rate: f64,
    /// The factor on every tolerance.
    looseness: f64,
}

/// Cramér's limit of the probability of ruin, `factor` × exp(−`rate` × surplus).
#[derive(Clone, Copy)]
struct Asymptote {
    factor: f64,
    rate: f64,
}

impl Asymptote {
    fn at(self, surplus: f64) -> f64 {
        self.factor * (-self.rate * surplus).exp()
    }

    /// Whether the last third of the curve lies on it.
    fn is_reached_by(self, curve: &Curve, tolerance: f64) -> Result<bool> {
        let close = |surplus, ruin: f64| (ruin / self.at(surplus) - 1.0).abs() < tolerance;
        let mut reached = close(curve.end(), curve.last());
        for i in 1..8 {
            let surplus = curve.end() * (1.0 - 0.047 * f64::from(i));
            reached = reached && close(surplus, curve.at(surplus)?);
        }
        Ok(reached)
    }
}

impl SurplusProcess {
    /// `claim` is what the insurer keeps of each claim, and `premium_rate` its income per
    /// period after paying for reinsurance, which may be negative.
    pub fn new(claim: Law, claim_rate: f64, premium_rate: f64) -> Result<Self> {
        let (claim_rate, premium_rate) =
            (CLAIM_RATE.check(claim_rate)?, PREMIUM_RATE.check(premium_rate)?);
        let mean = if claim_rate > 0.0 { claim.mean()? } else { 0.0 };
        Ok(Self { claim, mean, claim_rate, premium_rate, looseness: 1.0 })
    }

    /// The same process with probabilities good to about 1e-3.
    pub(crate) fn coarse(self) -> Self {
        Self { looseness: COARSE, ..self }
    }

    pub(crate) fn expected_claims(&self) -> f64 {
        self.claim_rate * self.mean
    }

    /// Whether the premiums fail to exceed the expected claims, so that no surplus is enough.
    pub(crate) fn is_ruin_certain(&self) -> bool {
        self.premium_rate < 0.0 || (self.mean > 0.0 && self.premium_rate <= self.expected_claims())
    }

    /// The probability that the surplus ever falls below zero, to 1e-6 relative.
    pub fn ruin_probability(&self, surplus: f64) -> Result<f64> {
        Ok(self.ruin_probabilities(&[surplus])?[0])
    }

    /// The probability at each surplus, for the cost of the largest alone.
    pub fn ruin_probabilities(&self, surpluses: &[f64]) -> Result<Vec<f64>> {
        let furthest =
            surpluses.iter().try_fold(0.0, |most, &s| SURPLUS.check(s).map(|s| s.max(most)))?;
        if self.is_ruin_certain() || self.mean == 0.0 {
            return Ok(vec![f64::from(self.is_ruin_certain()); surpluses.len()]);
        }
        let (curve, asymptote) = self.follow(furthest, LEAST_PROBABILITY)?;
        let ruin = |&surplus: &f64| match asymptote {
            _ if surplus <= curve.end() => curve.at(surplus),
            Some(asymptote) => Ok(asymptote.at(surplus)),
            None => Ok(0.0),
        };
        surpluses.iter().map(ruin).collect()
    }

    /// The least surplus with a probability of ruin of at most `target`. It is infinite if
    /// ruin is certain.
    pub fn surplus_for(&self, target: f64) -> Result<f64> {
        TARGET.check(target)?;
        if self.is_ruin_certain() {
            return Ok(f64::INFINITY);
        }
        if self.expected_claims() <= target * self.premium_rate {
            return Ok(0.0);
        }
        let (curve, asymptote) = self.follow(f64::INFINITY, target * (1.0 - 1e-6))?;
        match asymptote.filter(|_| curve.last() > target) {
            Some(asymptote) => {
                Ok(((asymptote.factor / target).ln() / asymptote.rate).max(curve.end()))
            }
            None if curve.at(0.0)? <= target => Ok(0.0),
            None => find_root(|surplus| Ok(target - curve.at(surplus)?), 0.0, curve.end()),
        }
    }

    /// Lundberg's upper bound on the probability of ruin, exp(−R × surplus) with R the
    /// adjustment coefficient. There is none for a heavy tail or if ruin is certain.
    pub fn lundberg_bound(&self, surplus: f64) -> Result<Option<f64>> {
        SURPLUS.check(surplus)?;
        let bound = |rate: f64| if surplus > 0.0 { (-rate * surplus).exp() } else { 1.0 };
        Ok(self.adjustment_coefficient()?.map(bound))
    }

    /// The greatest R > 0 with claim rate × (E exp(RX) − 1) ≤ premium rate × R, if there is one.
    pub fn adjustment_coefficient(&self) -> Result<Option<f64>> {
        if self.is_ruin_certain() {
            return Ok(None);
        }
        if self.mean == 0.0 {
            return Ok(Some(f64::INFINITY));
        }
        let tail_rate = self.claim.outline().tail().rate();
        if tail_rate == 0.0 {
            return Ok(None);
        }
        let margin = self.premium_rate / self.claim_rate;
        let above = 2.0 * (margin - self.mean) / self.claim.layer_moment(2, 0.0, f64::INFINITY)?;
        let shortfall = |rate: f64| Ok(self.claim.cumulant(rate)? - (margin * rate).ln_1p());
        find_positive_root(shortfall, above.min(0.5 * tail_rate)).map(Some)
    }

    fn asymptote(&self) -> Option<Asymptote> {
        let rate = self.adjustment_coefficient().ok()??;
        let margin = self.premium_rate / self.claim_rate;
        let slope = (1.0 + margin * rate) * self.claim.tilted_mean(rate).ok()?;
        Some(Asymptote { factor: (margin - self.mean) / (slope - margin), rate })
    }

    /// The curve up to `surplus`, down to `probability`, or until it joins the asymptote,
    /// which is then returned with it.
    fn follow(&self, surplus: f64, probability: f64) -> Result<(Curve<'_>, Option<Asymptote>)> {
        if surplus > 0.0 && self.premium_rate < self.expected_claims() * (1.0 + 1e-9) {
            return Err(Error::not_reached(
                "the premiums exceed the expected claims by less than 1e-9 of them, so rounding \
                 would decide the probability of ruin",
            ));
        }
        let mut curve = Curve::new(
            &*self.claim,
            self.mean,
            self.claim_rate / self.premium_rate,
            self.looseness,
        );
        let asymptote = std::cell::LazyCell::new(|| self.asymptote());
        while curve.end() < surplus && curve.last() > probability {
            checkpoint()?;
            curve.extend(surplus)?;
            // Close to the goal, a few more panels cost less than the asymptote.
            let is_far = surplus - curve.end() > 8.0 * curve.width && curve.end() > 4.0 * self.mean;
            if is_far
                && let Some(asymptote) = *asymptote
                && asymptote.is_reached_by(&curve, ON_ASYMPTOTE * self.looseness)?
            {
                return Ok((curve, Some(asymptote)));
            }
        }
        Ok((curve, None))
    }
}
