//! The closed forms. The paper's a is the gross quantile, and its d* the best retention.

use std::sync::Arc;

use cedent_contracts::{NoReinsurance, StopLoss};
use cedent_core::{ClaimDistribution, Distortion, Error, Result, Status};
use cedent_numerics::find_root;

use crate::Answer;

/// Costs this close, relatively, count as a tie.
const TIE: f64 = 1e-10;

fn answer(retention: Option<f64>, tie: Option<String>) -> Result<Answer> {
    let contract = match retention {
        Some(retention) => Arc::new(StopLoss::new(retention)?) as _,
        None => Arc::new(NoReinsurance) as _,
    };
    Ok(Answer { contract, status: Status::Optimal, tie })
}

/// The first and the last retention at which a unit of cover costs as much as it saves.
fn break_even(
    claims: &dyn ClaimDistribution,
    loading: f64,
    w: &dyn Distortion,
) -> Result<[f64; 2]> {
    let price = 1.0 / (1.0 + loading);
    let level = |price: f64| match w.tail_probability() {
        Some(tail) => Ok(tail * price),
        None => find_root(|s| Ok::<_, Error>(w.weight(s) - price), 0.0, 1.0),
    };
    let first = match level(price)? {
        level if loading == 0.0 || level >= claims.survival(0.0) => 0.0,
        level => claims.upper_quantile(level)?,
    };
    let last = claims.upper_quantile(level(price * (1.0 - 1e-12))?)?;
    let is_flat = w.weight(claims.survival(first.midpoint(last)))
        >= w.weight(claims.survival(first))
        && last - first > 1e-6 * claims.typical_loss()?;
    Ok([first, if is_flat { last } else { first }])
}

fn range_tie([first, last]: [f64; 2]) -> Option<String> {
    (last > first).then(|| format!("Every retention from {first} to {last} is as good."))
}

/// Theorems 1 and 3: a stop loss if its whole cost, g(d*), is below the gross quantile.
pub(crate) fn value_at_risk(
    claims: &dyn ClaimDistribution,
    quantile: f64,
    loading: f64,
    w: &dyn Distortion,
) -> Result<Answer> {
    let range @ [retention, _] = break_even(claims, loading, w)?;
    let premium = (1.0 + loading) * claims.distorted_layer(w, retention, f64::INFINITY)?;
    let saving = quantile - retention - premium;
    if premium > 0.0 && saving.abs() <= TIE * quantile {
        let tie =
            format!("Every share of the loss above {retention}, from none to all, is as good.");
        return answer((saving > 0.0).then_some(retention), Some(tie));
    }
    if saving > 0.0 { answer(Some(retention), range_tie(range)) } else { answer(None, None) }
}

/// Theorem 2: a stop loss if the tail probability is below 1 / (1 + loading).
pub(crate) fn tail_expectation(
    claims: &dyn ClaimDistribution,
    level: f64,
    loading: f64,
) -> Result<Answer> {
    if claims.mean()?.is_infinite() {
        return Err(Error::no_solution(
            "the mean loss is infinite, so every contract has an infinite CTE or premium",
        ));
    }
    if 1.0 - level >= claims.survival(0.0) {
        let tie =
            "At this level the CTE is the mean, and at the net premium every contract is as good.";
        return answer(None, (loading == 0.0).then(|| tie.into()));
    }
    match (1.0 - level) * (1.0 + loading) - 1.0 {
        excess if excess.abs() <= TIE => {
            let quantile = claims.quantile(level)?;
            answer(
                None,
                Some(format!("Every contract that cedes nothing up to {quantile} is as good.")),
            )
        }
        0.0.. => answer(None, None),
        _ => {
            let range = break_even(claims, loading, &|survival| survival)?;
            answer(Some(range[0]), range_tie(range))
        }
    }
}
