//! The other families that fit the claims nearly as well, as models for `ambiguity.within_aic`.

use cedent_core::registry::{Context, resolve};
use cedent_core::{Error, Model, Result, Table};
use cedent_data::Observations;

use crate::estimate::rank_once;
use crate::results::Fit;

/// The families within `distance` of the least AIC, but for the one that `claims` itself uses.
pub(crate) fn within_aic(claims: &Table, distance: f64, context: &Context) -> Result<Vec<Model>> {
    let observations = context.notes::<Observations>();
    let fits = context.notes::<Fit>();
    let (Some("fitted"), Some(observed), Some(own)) = (
        claims.kind().and_then(|kind| resolve(kind, &["fitted"])),
        observations.first(),
        fits.first(),
    ) else {
        return Err(Error::invalid("needs claims of the kind `fitted`"));
    };
    let ranking = rank_once(observed, context)?;
    let least = ranking.fits.first().map_or(f64::INFINITY, |best| best.aic);
    let others = || ranking.rivals(own, f64::INFINITY);
    let mut models = Vec::new();
    for fit in others().filter(|fit| fit.aic - least <= distance) {
        let law = fit.law.shifted(claims.number("shift").unwrap_or(0.0))?;
        models.push(Model::new(fit.family.as_str(), law));
    }
    if let Some(next) = others().next().filter(|_| models.is_empty()) {
        context.warn(format!(
            "No other family is within {distance} of the least AIC, so `within_aic` adds no model. \
             The nearest, {}, is {:.1} above it.",
            next.family,
            next.aic - least
        ));
    }
    Ok(models)
}
