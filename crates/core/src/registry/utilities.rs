//! The kinds that this crate has itself.

use std::sync::Arc;

use super::Kind;
use crate::Utility;
use crate::utility::{AVERSION, EXPONENT, Exponential, Power, Quadratic, SATURATION};

/// They are listed, since `register_fallback!` counts as unsafe code in the crate that defines it.
pub(super) static UTILITIES: [Kind<dyn Utility>; 4] = [
    Kind::<dyn Utility>::new("exponential", "u(w) = (1 - exp(-a w)) / a", &[AVERSION], |given| {
        Ok(Arc::new(Exponential::new(given.number("aversion")?)?))
    })
    .__with_fallback(true),
    Kind::<dyn Utility>::new(
        "power",
        "u(w) = w^exponent / exponent, for w >= 0",
        &[EXPONENT],
        |given| Ok(Arc::new(Power::new(given.number("exponent")?)?)),
    )
    .__with_fallback(true),
    Kind::<dyn Utility>::new("logarithmic", "u(w) = ln w", &[], |_| {
        Ok(Arc::new(Power::logarithmic()))
    })
    .__with_fallback(true),
    Kind::<dyn Utility>::new(
        "quadratic",
        "u(w) = w - w^2 / (2b), constant above b",
        &[SATURATION],
        |given| Ok(Arc::new(Quadratic::new(given.number("saturation")?)?)),
    )
    .__with_fallback(true),
];
