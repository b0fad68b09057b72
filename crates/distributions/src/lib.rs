#![doc = include_str!("../README.md")]

mod batch;
mod beta;
mod burr;
mod discrete;
mod family;
mod gamma;
mod inverse_gaussian;
mod loggamma;
mod lognormal;
mod mbbefd;
mod mixture;
mod normal;
mod pareto;
mod special;
mod truncated;

pub use beta::Beta;
pub use burr::{Burr, Loglogistic};
pub use gamma::{Frechet, Gamma, GeneralizedGamma, InverseGamma, Weibull};
pub use inverse_gaussian::InverseGaussian;
pub use loggamma::Loggamma;
pub use lognormal::Lognormal;
pub use mbbefd::Mbbefd;
pub use mixture::Mixture;
pub use normal::Normal;
pub use pareto::{Exponential, GeneralizedPareto, Lomax, Pareto, Uniform};
pub use truncated::Truncated;

cedent_core::aliases!(
    "gpd" => "generalized-pareto",
    "generalisedpareto" => "generalized-pareto",
    "generalisedgamma" => "generalized-gamma",
    "gaussian" => "normal",
);
