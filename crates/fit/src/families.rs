//! The families, each in coordinates that suit a search.
//!
//! Coordinates of 0 give a law with about the claims' own centre and spread, and a step of 1
//! changes it by about that spread, however narrow the claims are. Where a family tends to a
//! simpler one, as a truncated lognormal law does to a Pareto law, the likelihood has a ridge; the
//! coordinates are chosen so that the ridge is straight.

use std::sync::Arc;

use cedent_core::{Law, Result};
use cedent_distributions as d;

use crate::sample::Spread;

/// The families that can be fitted.
pub const FAMILIES: &[&str] = &[
    "exponential",
    "gamma",
    "generalized-gamma",
    "lognormal",
    "weibull",
    "lomax",
    "pareto",
    "generalized-pareto",
    "burr",
    "loglogistic",
    "loggamma",
    "inverse-gaussian",
    "normal",
    "uniform",
];

/// The logistic law's standard deviation, π / √3.
const LOGISTIC_DEVIATION: f64 = 1.8;

/// How a parameter depends on the unit of money, and which values it may take.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Role {
    Shape,
    Scale,
    /// The logarithm of a scale.
    LogScale,
    Location,
    /// The generalized Pareto shape.
    Signed,
    /// An end of the support, which the data set directly.
    Least,
    Greatest,
}

impl Role {
    pub(crate) fn is_searched(self) -> bool {
        !matches!(self, Self::Least | Self::Greatest)
    }

    /// Whether the law can be computed with this value, for claims with a median of 1.
    pub(crate) fn allows(self, value: f64) -> bool {
        match self {
            Self::Shape => (1e-4..1e8).contains(&value),
            // The square of a scale and of its inverse must be numbers, for the variance.
            Self::Scale => (1e-130..1e130).contains(&value),
            Self::LogScale => value.abs() < 300.0,
            // Below −1 the likelihood has no maximum.
            Self::Signed => (-0.95..20.0).contains(&value),
            Self::Location | Self::Least | Self::Greatest => value.is_finite(),
        }
    }

    /// What the parameter and its standard error are multiplied by, and what is then added to it,
    /// for claims that are `unit` times as large.
    pub(crate) fn in_money(self, unit: f64) -> (f64, f64) {
        match self {
            Self::Shape | Self::Signed => (1.0, 0.0),
            Self::LogScale => (1.0, unit.ln()),
            Self::Scale | Self::Location | Self::Least | Self::Greatest => (unit, 0.0),
        }
    }
}

pub(crate) struct Family {
    pub(crate) name: &'static str,
    pub(crate) parameters: &'static [(&'static str, Role)],
    /// The parameters at some coordinates, of which there is one for each that is searched.
    pub(crate) at: fn(&[f64], &Spread) -> Vec<f64>,
    pub(crate) build: fn(&[f64]) -> Result<Law>,
}

impl Family {
    pub(crate) fn dimensions(&self) -> usize {
        self.parameters.iter().filter(|parameter| parameter.1.is_searched()).count()
    }
}

pub(crate) fn family(name: &str) -> Option<Family> {
    use Role::{Greatest, Least, Location, LogScale, Scale, Shape, Signed};
    let name = *FAMILIES.iter().find(|known| **known == name)?;
    macro_rules! of {
        ($law:ident, $at:ident: $($index:literal $key:literal $role:ident),*) => {
            Family {
                name,
                parameters: &[$(($key, $role)),*],
                at: $at,
                build: |values| Ok(Arc::new(d::$law::new($(values[$index]),*)?)),
            }
        };
    }
    Some(match name {
        "exponential" => of!(Exponential, exponential: 0 "mean" Scale),
        "gamma" => of!(Gamma, gamma: 0 "shape" Shape, 1 "scale" Scale),
        "generalized-gamma" => {
            of!(GeneralizedGamma, generalized_gamma: 0 "shape" Shape, 1 "power" Shape, 2 "scale" Scale)
        }
        "lognormal" => of!(Lognormal, lognormal: 0 "mu" LogScale, 1 "sigma" Shape),
        "weibull" => of!(Weibull, weibull: 0 "shape" Shape, 1 "scale" Scale),
        "lomax" => of!(Lomax, lomax: 0 "shape" Shape, 1 "scale" Scale),
        "pareto" => of!(Pareto, pareto: 0 "shape" Shape, 1 "min" Least),
        "generalized-pareto" => {
            of!(GeneralizedPareto, generalized_pareto: 0 "shape" Signed, 1 "scale" Scale)
        }
        "burr" => of!(Burr, burr: 0 "shape" Shape, 1 "power" Shape, 2 "scale" Scale),
        "loglogistic" => of!(Loglogistic, loglogistic: 0 "shape" Shape, 1 "scale" Scale),
        "loggamma" => of!(Loggamma, loggamma: 0 "shape" Shape, 1 "rate" Shape),
        "inverse-gaussian" => {
            of!(InverseGaussian, inverse_gaussian: 0 "mean" Scale, 1 "shape" Scale)
        }
        "normal" => of!(Normal, normal: 0 "mean" Location, 1 "sd" Scale),
        "uniform" => of!(Uniform, uniform: 0 "min" Least, 1 "max" Greatest),
        _ => return None,
    })
}

fn exponential(at: &[f64], claims: &Spread) -> Vec<f64> {
    vec![(claims.mean - claims.threshold) * at[0].exp()]
}

/// The shape and scale of a gamma law near one with this mean and coefficient of variation. The
/// second coordinate sets (shape + 1) × scale, which has a limit as the shape falls to 0.
fn gamma_near(at: &[f64], mean: f64, variation: f64) -> (f64, f64) {
    let variation = variation.min(1.0);
    let usual_shape = variation.powi(-2);
    let shape = usual_shape * at[0].exp();
    let size = mean * (1.0 + 1.0 / usual_shape) * (variation * at[1]).exp();
    (shape, size / (shape + 1.0))
}

fn gamma(at: &[f64], claims: &Spread) -> Vec<f64> {
    let (shape, scale) = gamma_near(at, claims.mean, claims.log_deviation);
    vec![shape, scale]
}

fn loggamma(at: &[f64], claims: &Spread) -> Vec<f64> {
    let (shape, scale) = gamma_near(at, claims.log_mean, claims.log_deviation / claims.log_mean);
    vec![shape, 1.0 / scale]
}

/// The log-gamma laws of shape 1. The others have a density of 0 or of infinity at a claim of 1.
pub(crate) fn loggamma_of_shape_one(at: &[f64], claims: &Spread) -> Vec<f64> {
    vec![1.0, at[1].exp() / claims.log_mean]
}

/// Prentice's (1974) location μ, scale σ and skewness q of the logarithm, in which the lognormal
/// law is the limit q → 0: shape = 1 / q², power = q / σ, ln scale = μ + (σ / q) ln q².
fn generalized_gamma(at: &[f64], claims: &Spread) -> Vec<f64> {
    let widening = at[1].exp();
    let sigma = claims.log_deviation * widening;
    let mu = claims.log_mean + at[0] * claims.log_deviation * (1.0 + widening * widening) / 2.0;
    let q = 0.5 * at[2].exp();
    vec![q.powi(-2), q / sigma, (mu + 2.0 * q.ln() * sigma / q).exp()]
}

/// The first coordinate is the slope of the log density at the claims' centre, (μ − centre) / σ²,
/// which has a limit as a truncated law widens.
fn normal_near(at: &[f64], centre: f64, deviation: f64) -> Vec<f64> {
    let sigma = deviation * at[1].exp();
    vec![centre + at[0] * sigma * sigma / deviation, sigma]
}

fn lognormal(at: &[f64], claims: &Spread) -> Vec<f64> {
    normal_near(at, claims.log_mean, claims.log_deviation)
}

fn normal(at: &[f64], claims: &Spread) -> Vec<f64> {
    normal_near(at, claims.mean, claims.deviation)
}

/// The second coordinate sets x times the hazard at the claims' centre, shape (x / scale)^shape,
/// which is the index of the Pareto limit.
fn weibull(at: &[f64], claims: &Spread) -> Vec<f64> {
    let shape = at[0].exp() / claims.log_deviation;
    vec![shape, (claims.log_mean + (at[0] - at[1]) / shape).exp()]
}

/// The second coordinate sets scale / shape, the mean of the exponential limit.
fn lomax(at: &[f64], _: &Spread) -> Vec<f64> {
    let shape = 2.0 * at[0].exp();
    vec![shape, shape * at[1].exp()]
}

fn pareto(at: &[f64], claims: &Spread) -> Vec<f64> {
    let log_excess = (claims.log_mean - claims.least.ln()).max(0.1 * claims.log_deviation);
    vec![at[0].exp() / log_excess, claims.least]
}

fn generalized_pareto(at: &[f64], _: &Spread) -> Vec<f64> {
    vec![0.25 + 0.5 * at[0], at[1].exp()]
}

fn loglogistic(at: &[f64], claims: &Spread) -> Vec<f64> {
    let shape = LOGISTIC_DEVIATION * at[0].exp() / claims.log_deviation;
    vec![shape, (claims.log_mean + claims.log_deviation * at[1]).exp()]
}

/// The scale grows as shape^(1 / power) towards the Weibull limit.
fn burr(at: &[f64], claims: &Spread) -> Vec<f64> {
    let shape = at[2].exp();
    let inner = loglogistic(at, claims);
    let power = inner[0];
    vec![shape, power, inner[1] * (0.5 + 0.5 * shape).powf(1.0 / power)]
}

fn inverse_gaussian(at: &[f64], claims: &Spread) -> Vec<f64> {
    let variation = claims.log_deviation.min(1.0);
    let typical = claims.log_mean.exp();
    vec![claims.mean * (variation * at[0]).exp(), typical * at[1].exp() / variation.powi(2)]
}

fn uniform(_: &[f64], claims: &Spread) -> Vec<f64> {
    // The density is 0 at the upper end itself.
    vec![claims.least, claims.greatest * (1.0 + 1e-12)]
}
