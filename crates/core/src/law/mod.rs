mod discrete;
mod expectile;
mod exponential_layer;
mod exponential_moments;
pub mod generic;
mod nodes;
mod outline;
mod part;
mod pieces;
mod quantile;
mod reweighted;

use std::sync::Arc;

pub use discrete::Discrete;
pub use expectile::Expectile;
pub use exponential_layer::ExponentialLayer;
pub use outline::{Outline, Tail};
pub(crate) use part::{SHIFT, borrowed_part, part};
pub(crate) use pieces::Side;
pub(crate) use quantile::STEP_SLACK;
pub use reweighted::reweighted;

use crate::{Distortion, Parameter, Result};

/// A shared distribution.
pub type Law = Arc<dyn ClaimDistribution>;

const PROBABILITY: Parameter = Parameter::number("probability", "").at_least(0.0).at_most(1.0);

/// The law of a loss X ≥ 0: a claim, a part of one, a year's total or a data set.
///
/// Write [`survival`](Self::survival) and [`outline`](Self::outline). The rest follows from them
/// by quadrature, and is overridden for speed or precision. A moment that does not exist is
/// infinite, not an error.
pub trait ClaimDistribution: Send + Sync {
    /// P(X > x), for any x.
    fn survival(&self, x: f64) -> f64;

    /// Support, atoms, kinks and kind of tail.
    fn outline(&self) -> Outline;

    /// ln P(X > x). Override it where the survival function underflows too early.
    fn log_survival(&self, x: f64) -> f64 {
        self.survival(x).ln()
    }

    /// P(X > x) for each x of `losses`, written into `results` as far as both slices go. Override
    /// it where many values at once are faster.
    fn survival_many(&self, losses: &[f64], results: &mut [f64]) {
        results.iter_mut().zip(losses).for_each(|(result, &x)| *result = self.survival(x));
    }

    /// E[min(X, limit)] for each of `limits`, written into `results` in the same way.
    fn limited_mean_many(&self, limits: &[f64], results: &mut [f64]) -> Result<()> {
        for (result, &limit) in results.iter_mut().zip(limits) {
            *result = self.layer_moment(1, 0.0, limit)?;
        }
        Ok(())
    }

    /// P(X ≤ x).
    fn distribution(&self, x: f64) -> f64 {
        1.0 - self.survival(x)
    }

    /// The density of the continuous part, from the right at a kink.
    fn density(&self, x: f64) -> f64 {
        generic::density(self, x)
    }

    /// The logarithm of the density.
    fn log_density(&self, x: f64) -> f64 {
        self.density(x).ln()
    }

    /// The least x with P(X ≤ x) ≥ `probability`.
    fn quantile(&self, probability: f64) -> Result<f64> {
        generic::quantile(self, probability)
    }

    /// The least x with P(X > x) ≤ `probability`, which stays precise far in the tail.
    fn upper_quantile(&self, probability: f64) -> Result<f64> {
        generic::upper_quantile(self, probability)
    }

    /// E[min((X − from)₊, to − from)^order], for 0 ≤ `from` ≤ `to` ≤ ∞ and an order of 1 or more.
    fn layer_moment(&self, order: u32, from: f64, to: f64) -> Result<f64> {
        generic::layer_moment(self, order, from, to)
    }

    /// The mean.
    fn mean(&self) -> Result<f64> {
        self.layer_moment(1, 0.0, f64::INFINITY)
    }

    /// The variance, which is infinite if the mean is.
    fn variance(&self) -> Result<f64> {
        generic::variance(self)
    }

    /// E[f(X)], where `f` is smooth except at `kinks`.
    fn expect(&self, f: &dyn Fn(f64) -> f64, kinks: &[f64]) -> Result<f64> {
        let mut result = [0.0];
        self.expect_many(&|x, values| values[0] = f(x), kinks, &mut result)?;
        Ok(result[0])
    }

    /// The expectations of the functions that `f` writes into its slice, on one set of nodes.
    fn expect_many(
        &self,
        f: &dyn Fn(f64, &mut [f64]),
        kinks: &[f64],
        results: &mut [f64],
    ) -> Result<()> {
        generic::expect_many(self, f, kinks, results)
    }

    /// The distorted mean of a layer: the integral of w(P(X > x)) from `from` to `to`.
    fn distorted_layer(&self, distortion: &dyn Distortion, from: f64, to: f64) -> Result<f64> {
        generic::distorted_layer(self, distortion, from, to)
    }

    /// The integral of w(P(X > x)) over all x ≥ 0.
    fn distorted_mean(&self, distortion: &dyn Distortion) -> Result<f64> {
        self.distorted_layer(distortion, 0.0, f64::INFINITY)
    }

    /// The cumulant generating function, ln E[exp(tX)].
    fn cumulant(&self, t: f64) -> Result<f64> {
        Ok(generic::exponential_moments(self, t)?.0)
    }

    /// Its derivative, E[X exp(tX)] / E[exp(tX)].
    fn tilted_mean(&self, t: f64) -> Result<f64> {
        Ok(generic::exponential_moments(self, t)?.1)
    }

    /// The integral of exp(t (x − from)) P(X > x) from `from` to `to`, for t > 0. The exponential
    /// moments of a contract's parts follow from it. A law that is computed numerically overrides
    /// it, since such a moment can rest on a tail far beyond what its grid resolves.
    fn exponential_layer(&self, t: f64, from: f64, to: f64) -> Result<ExponentialLayer> {
        generic::exponential_layer(self, t, from, to)
    }

    /// One random loss, from a source of independent uniform numbers in (0, 1).
    fn sample(&self, uniform: &mut dyn FnMut() -> f64) -> Result<f64> {
        self.upper_quantile(uniform())
    }

    /// The outcomes, if there are finitely many.
    fn as_discrete(&self) -> Option<&Discrete> {
        None
    }

    /// The relative error of a law that is computed numerically. Integrals over it aim no
    /// higher, and its probabilities below [`generic::LEAST_COMPUTED_TAIL`] are not trusted.
    fn tolerance(&self) -> f64 {
        0.0
    }

    /// Why [`survival`](Self::survival) returned NaN, for a law that is computed on demand and
    /// can fail.
    fn fault(&self) -> Option<crate::Error> {
        None
    }

    /// What a user should know about this law, as sentences.
    fn warnings(&self) -> Vec<String> {
        Vec::new()
    }
}

impl dyn ClaimDistribution + '_ {
    /// A positive amount of the order of a loss: the median of those above zero, or 1 if there
    /// are none. Searches start from it so that the unit of money does not matter.
    pub fn typical_loss(&self) -> Result<f64> {
        generic::typical_loss(self)
    }

    /// E[(X − retention)₊].
    pub fn excess_mean(&self, retention: f64) -> Result<f64> {
        self.layer_moment(1, retention, f64::INFINITY)
    }

    /// The least retention at which E[(X − retention)₊] is at most `excess_mean`.
    pub fn retention_for(&self, excess_mean: f64) -> Result<f64> {
        match self.mean()? {
            mean if mean <= excess_mean => Ok(0.0),
            mean if mean.is_infinite() || excess_mean <= 0.0 => self.upper_quantile(0.0),
            mean => cedent_numerics::find_positive_root(
                |x| Ok(excess_mean - self.excess_mean(x)?),
                mean,
            ),
        }
    }

    /// The distorted expectation of `f`(X): its mean under the survival function w(P(X > x)).
    /// Outcomes are ranked by X, whether `f` rises or falls, and `f` is smooth except at `kinks`.
    pub fn distorted_expect(
        &self,
        f: &dyn Fn(f64) -> f64,
        kinks: &[f64],
        distortion: &dyn Distortion,
    ) -> Result<f64> {
        let Some(outcomes) = self.as_discrete() else {
            return reweighted(self, distortion)?.expect(f, kinks);
        };
        let weighed = outcomes.values().iter().zip(outcomes.distorted_probabilities(distortion));
        let terms = weighed.filter(|pair| pair.1 != 0.0).map(|(&x, weight)| weight * f(x));
        Ok(cedent_numerics::Sum::of(terms))
    }

    /// E[min(X, limit)].
    pub fn limited_mean(&self, limit: f64) -> Result<f64> {
        self.layer_moment(1, 0.0, limit)
    }
}
