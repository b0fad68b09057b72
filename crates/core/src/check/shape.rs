//! The warning about cover that falls as the loss grows.

use crate::{Class, Contract, Problem, Result};

/// A fall of less than this share of the payment is rounding.
const ROUNDING: f64 = 1e-6;
/// Just above a break, where a jump has taken place.
const JUST_ABOVE: f64 = 1.0 + 1e-9;

/// A sentence, if the contract pays less on some possible loss than on a smaller one.
pub(super) fn falling_cover(problem: &Problem, contract: &dyn Contract) -> Result<Option<String>> {
    if problem.treaty().class() != Class::Any {
        return Ok(None);
    }
    let mut most = (0.0, 0.0);
    for loss in possible_losses(problem, contract)? {
        let ceded = contract.ceded(loss);
        let (smaller_loss, greater_payment) = most;
        if ceded < greater_payment * (1.0 - ROUNDING) {
            return Ok(Some(format!(
                "The cover falls as the loss grows: the contract pays {} on a loss of {}, and less \
                 on a greater one. That rewards understating a loss, so it is rarely sold; \
                 `treaty.class = \"monotone\"` rules it out.",
                to_six_digits(greater_payment),
                to_six_digits(smaller_loss),
            )));
        }
        if ceded > greater_payment {
            most = (loss, ceded);
        }
    }
    Ok(None)
}

/// Ascending losses that the claims can give, between which the contract does not turn.
fn possible_losses(problem: &Problem, contract: &dyn Contract) -> Result<Vec<f64>> {
    if let Some(losses) = problem.claims().as_discrete() {
        return Ok(losses.values().to_vec());
    }
    let lower = problem.claims().quantile(0.0)?;
    let upper = problem.claims().upper_quantile(0.0)?;
    let mut losses: Vec<f64> = contract
        .breaks()
        .into_iter()
        .flat_map(|loss| [loss, JUST_ABOVE * loss, 2.0 * loss])
        .map(|loss| loss.clamp(lower, upper))
        .filter(|loss| loss.is_finite())
        .collect();
    losses.sort_by(f64::total_cmp);
    Ok(losses)
}

fn to_six_digits(amount: f64) -> f64 {
    format!("{amount:.5e}").parse().unwrap_or(amount)
}
