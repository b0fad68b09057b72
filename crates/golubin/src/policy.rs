//! The policies of the paper: a cap, and a cap with a deductible.

use cedent_contracts::CapAndDeductible;
use cedent_core::{ClaimDistribution, Error, Result};
use cedent_numerics::find_positive_root;

/// Two mean payments that differ by this share differ by rounding.
const ROUNDING: f64 = 1e-14;

/// Which policies are as good as the one returned, under a stop loss priced by expected value.
pub(crate) const TIE: &str = "Every policy that pays in full up to the retention, at least that \
                              above it, and as much on average is as good for the insurer.";

/// Refuses a mean payment that no policy reaches.
pub(crate) fn check_cover(claims: &dyn ClaimDistribution, cover: f64) -> Result<()> {
    match claims.mean()? {
        mean if cover > mean * (1.0 + ROUNDING) => Err(Error::no_solution(format!(
            "no policy pays {cover} on average: the mean loss is {mean}"
        ))),
        _ => Ok(()),
    }
}

/// The cap at which the mean payment is `cover`: proposition 1's k*.
pub(crate) fn cap_for(claims: &dyn ClaimDistribution, cover: f64) -> Result<f64> {
    match claims.mean()? {
        _ if cover <= 0.0 => Ok(0.0),
        whole if whole <= cover * (1.0 + ROUNDING) => claims.upper_quantile(0.0),
        _ => find_positive_root(|cap| Ok(claims.limited_mean(cap)? - cover), cover),
    }
}

/// The policy that pays up to `cap`, and enough of the tail to pay `cover` on average: corollary 1.
///
/// It is a plain cap if `cap` already pays that much, or if the tail has an infinite mean.
pub(crate) fn cap_and_deductible(
    claims: &dyn ClaimDistribution,
    cover: f64,
    cap: f64,
) -> Result<CapAndDeductible> {
    let plain = cap_for(claims, cover)?;
    if cap >= plain || claims.mean()?.is_infinite() {
        return CapAndDeductible::new(plain, claims.upper_quantile(0.0)?.max(plain));
    }
    let deductible = claims.retention_for(cover - claims.limited_mean(cap)?)?;
    CapAndDeductible::new(cap, deductible.max(cap))
}
