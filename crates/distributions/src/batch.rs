//! A family's formulas at many amounts, in runs short enough to stay in the processor's cache.

use cedent_core::{ClaimDistribution, Result};

use crate::family::Formulas;

/// The longest slice that a family's batched formulas are given.
pub(crate) const RUN: usize = 256;

pub(crate) fn survival(formulas: &impl Formulas, losses: &[f64], results: &mut [f64]) {
    let count = losses.len().min(results.len());
    let lower = formulas.lower();
    for (losses, results) in losses[..count].chunks(RUN).zip(results[..count].chunks_mut(RUN)) {
        for (result, &loss) in results.iter_mut().zip(losses) {
            *result = if loss < lower { lower } else { loss };
        }
        formulas.survival_in_place(results);
        for (result, &loss) in results.iter_mut().zip(losses) {
            *result = if loss < lower { 1.0 } else { *result };
        }
    }
}

pub(crate) fn limited_means(
    law: &impl ClaimDistribution,
    formulas: &impl Formulas,
    limits: &[f64],
    results: &mut [f64],
) -> Result<()> {
    let count = limits.len().min(results.len());
    for (limits, results) in limits[..count].chunks(RUN).zip(results[..count].chunks_mut(RUN)) {
        // A count is vectorised, where a test that can stop early is not.
        let ordinary = limits.iter().filter(|&&limit| (limit > 0.0) & (limit < f64::INFINITY));
        let is_ordinary = ordinary.count() == limits.len();
        if !(is_ordinary && formulas.limited_means(limits, results)) {
            for (result, &limit) in results.iter_mut().zip(limits) {
                *result = law.layer_moment(1, 0.0, limit)?;
            }
        }
    }
    Ok(())
}

/// Multiplies each value by `factor`.
pub(crate) fn scale(values: &mut [f64], factor: f64) {
    values.iter_mut().for_each(|value| *value *= factor);
}

/// Raises each value to a positive `power`.
pub(crate) fn raise(values: &mut [f64], power: f64) {
    if power != 1.0 {
        cedent_vector::ln(values);
        scale(values, power);
        cedent_vector::exp(values);
    }
}
