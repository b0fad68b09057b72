//! One cover's figures on a line, from the law of its yearly losses.

use std::sync::Arc;

use cedent_contracts::{Layer, NoReinsurance, StopLoss};
use cedent_core::{Contract, Frequency, Law, Result};

use super::tower::declined;
use crate::ExcessOfLoss;
use crate::terms::{Fixed, Price, Priced};

/// The chance of reaching an amount is that of passing this share of it. A limit taken three
/// times and the annual limit may differ in their last digits.
const JUST_BELOW: f64 = 1.0 - 1e-11;
/// Likewise, whole limits that just use up an aggregate deductible do not pass it.
const JUST_ABOVE: f64 = 1.0 + 1e-11;

fn layer_contract(retention: f64, limit: f64) -> Result<Arc<dyn Contract>> {
    Ok(match limit {
        0.0 => Arc::new(NoReinsurance),
        f64::INFINITY => Arc::new(StopLoss::new(retention)?),
        _ => Arc::new(Layer::new(retention, limit)?),
    })
}

/// E\[r(R)\], from the layers of R along which r is straight.
fn expected_factor(layer: &ExcessOfLoss, recovery: &Law) -> Result<f64> {
    let mut kinks: Vec<f64> = layer.rate_changes().collect();
    kinks.dedup();
    let mut factor = 0.0;
    for pair in kinks.windows(2) {
        let rate = (layer.reinstated(pair[1]) - layer.reinstated(pair[0])) / (pair[1] - pair[0]);
        factor += rate * recovery.layer_moment(1, pair[0], pair[1])?;
    }
    if let Some(&last) = kinks.last().filter(|_| layer.final_rate() > 0.0) {
        factor += layer.final_rate() * recovery.excess_mean(last)?;
    }
    Ok(factor)
}

pub(super) fn figures(fixed: &Fixed, claims: &Law, frequency: &dyn Frequency) -> Result<Priced> {
    let total = |contract: Arc<dyn Contract>| frequency.total(contract.ceded_law(claims)?);
    let mut figures = Priced::default();
    let mut factor = 0.0;
    let recovery = match (fixed.cover.as_layer(), fixed.cover.as_contract()) {
        (Some(layer), _) if !matches!(fixed.price, Price::Own { .. }) => {
            let losses = total(layer_contract(layer.retention(), layer.width())?)?;
            let full = layer.aggregate_deductible() + layer.aggregate_limit();
            if full.is_finite() && layer.aggregate_limit() > 0.0 {
                figures.exhaustion = losses.survival(JUST_BELOW * full);
            }
            if layer.aggregate_limit() > 0.0 {
                figures.attachment = losses.survival(JUST_ABOVE * layer.aggregate_deductible());
            }
            let recovery = layer_contract(layer.aggregate_deductible(), layer.aggregate_limit())?
                .ceded_law(&losses)?;
            factor = expected_factor(layer, &recovery)?;
            recovery
        }
        (_, Some(contract)) => {
            let recovery = total(contract)?;
            figures.attachment = recovery.survival(0.0);
            recovery
        }
        _ => {
            return Err(declined(
                "a cover has a sliding scale, or is no layer or contract on each claim",
            ));
        }
    };
    figures.recovery = recovery.mean()?;
    if let Some(fault) = recovery.fault() {
        return Err(fault);
    }
    figures.premium = match &fixed.price {
        Price::Quote(premium) => *premium,
        Price::Principle(principle) => Price::by(&**principle, &*recovery)? / (1.0 + factor),
        Price::Own { .. } => fixed.yearly_premium(0.0, 0.0),
    };
    figures.reinstatement_premium = figures.premium * factor;
    Ok(figures)
}
