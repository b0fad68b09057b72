//! The families, in coordinates that suit an optimiser and with claims in units of their median.

use std::sync::Arc;

use cedent_core::{Law, Result};
use cedent_distributions as d;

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

/// How a parameter follows from its coordinate and the unit of money.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Role {
    Shape,
    Scale,
    /// The logarithm of a scale.
    LogScale,
    Location,
    /// The generalized Pareto shape, below −1 of which the likelihood has no maximum.
    Signed,
    /// An end of the support, which the data set directly.
    Least,
    Greatest,
}

impl Role {
    pub(crate) fn is_searched(self) -> bool {
        !matches!(self, Self::Least | Self::Greatest)
    }

    pub(crate) fn range(self) -> (f64, f64) {
        match self {
            Self::Shape => (-7.0, 12.0),
            Self::Signed => (-0.95, 20.0),
            _ => (-40.0, 40.0),
        }
    }

    /// The parameter, and its derivative in the coordinate.
    pub(crate) fn value(self, coordinate: f64, unit: f64) -> (f64, f64) {
        match self {
            Self::Shape => (coordinate.exp(), coordinate.exp()),
            Self::Scale => (unit * coordinate.exp(), unit * coordinate.exp()),
            Self::LogScale => (coordinate + unit.ln(), 1.0),
            Self::Signed => (coordinate, 1.0),
            Self::Location | Self::Least | Self::Greatest => (unit * coordinate, unit),
        }
    }
}

pub(crate) struct Family {
    pub(crate) parameters: &'static [(&'static str, Role)],
    pub(crate) build: fn(&[f64]) -> Result<Law>,
}

pub(crate) fn family(name: &str) -> Option<Family> {
    use Role::{Greatest, Least, Location, LogScale, Scale, Shape, Signed};
    macro_rules! of {
        ($law:ident: $($index:literal $key:literal $role:ident),*) => {
            Family { parameters: &[$(($key, $role)),*], build: |v| Ok(Arc::new(d::$law::new($(v[$index]),*)?)) }
        };
    }
    Some(match name {
        "exponential" => of!(Exponential: 0 "mean" Scale),
        "gamma" => of!(Gamma: 0 "shape" Shape, 1 "scale" Scale),
        "generalized-gamma" => {
            of!(GeneralizedGamma: 0 "shape" Shape, 1 "power" Shape, 2 "scale" Scale)
        }
        "lognormal" => of!(Lognormal: 0 "mu" LogScale, 1 "sigma" Shape),
        "weibull" => of!(Weibull: 0 "shape" Shape, 1 "scale" Scale),
        "lomax" => of!(Lomax: 0 "shape" Shape, 1 "scale" Scale),
        "pareto" => of!(Pareto: 0 "shape" Shape, 1 "min" Least),
        "generalized-pareto" => of!(GeneralizedPareto: 0 "shape" Signed, 1 "scale" Scale),
        "burr" => of!(Burr: 0 "shape" Shape, 1 "power" Shape, 2 "scale" Scale),
        "loglogistic" => of!(Loglogistic: 0 "shape" Shape, 1 "scale" Scale),
        "loggamma" => of!(Loggamma: 0 "shape" Shape, 1 "rate" Shape),
        "inverse-gaussian" => of!(InverseGaussian: 0 "mean" Scale, 1 "shape" Scale),
        "normal" => of!(Normal: 0 "mean" Location, 1 "sd" Scale),
        "uniform" => of!(Uniform: 0 "min" Least, 1 "max" Greatest),
        _ => return None,
    })
}
