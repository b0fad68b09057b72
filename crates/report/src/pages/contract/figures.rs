//! The charts of a report.

use std::sync::Arc;

use cedent_contracts::{ChangeLoss, Layer, StopLoss};
use cedent_core::{
    ClaimDistribution, Contract, Evaluation, Law, Margin, Problem, Result, Strategy,
};
use cedent_data::Observations;

use crate::{Axis, Chart};

fn spaced(from: f64, to: f64, count: u32) -> impl Iterator<Item = f64> + Clone {
    (0..=count).map(move |i| from + (to - from) * f64::from(i) / f64::from(count))
}

/// A loss up to which the interesting part of a contract shows.
fn reach(claims: &Law, contract: &dyn Contract) -> Result<f64> {
    let positive = claims.survival(0.0);
    let (usual, rare) =
        (claims.upper_quantile(0.005 * positive)?, claims.upper_quantile(1e-7 * positive)?);
    let breaks = contract.breaks();
    let shown =
        breaks.iter().take(if breaks.len() > 8 { 1 } else { 8 }).filter(|&&loss| loss <= rare);
    Ok(shown.fold(usual, |most, loss| most.max(1.5 * loss)).clamp(1e-200, 1e200))
}

pub(super) fn shares(claims: &Law, contract: &dyn Contract) -> Result<Chart> {
    let end = reach(claims, contract)?;
    let mut losses: Vec<f64> = spaced(0.0, end, 100).collect();
    let breaks = contract.breaks().into_iter().filter(|&loss| loss < end).take(400);
    losses.extend(breaks.flat_map(|loss| [loss, loss * (1.0 + 1e-9)]));
    losses.sort_by(f64::total_cmp);
    Ok(Chart::new("", Axis::linear("Loss"), Axis::linear("Paid"))
        .line("Reinsurer pays", losses.iter().map(|&x| (x, contract.ceded(x))))
        .dashed("Insurer keeps", losses.iter().map(|&x| (x, contract.retained(x)))))
}

/// What ceding one more unit of each slice of loss costs, and what it saves.
pub(super) fn margins(margins: &[Margin], claims: &Law, contract: &dyn Contract) -> Result<Chart> {
    let end = reach(claims, contract)?;
    let shown = || margins.iter().filter(|margin| margin.loss <= end);
    Ok(Chart::new("", Axis::linear("Loss"), Axis::linear("For each unit ceded"))
        .line("Saving", shown().map(|margin| (margin.loss, margin.saving)))
        .dashed("Cost", shown().map(|margin| (margin.loss, margin.cost))))
}

/// The chance that a period costs more than each amount, from the laws of its totals.
pub(super) fn exceedance(gross: &Law, kept: &Law, premium: f64, period: &str) -> Result<Chart> {
    let curve = |total: &Law, premium: f64| -> Result<Vec<(f64, f64)>> {
        let tails = spaced(0.0, 1.0, 120).map(|t| (-9.2 * t * t - 1e-3).exp());
        tails.map(|tail| Ok((premium + total.upper_quantile(tail)?, tail))).collect()
    };
    let cost = Axis::linear(format!("Cost in the {period}"));
    Ok(Chart::new("", cost, Axis::log("Chance of a higher cost"))
        .line("Net", curve(kept, premium)?)
        .dashed("Gross", curve(gross, 0.0)?))
}

/// The objective as the retention moves and the contract's other terms stay.
pub(super) fn retentions(
    problem: &Problem,
    evaluation: &Evaluation,
    objective: &str,
) -> Result<Chart> {
    let (chosen, claims) = (&evaluation.contract, problem.claims());
    let own = chosen.parameter("retention");
    let contract = |retention: f64| -> Result<Arc<dyn Contract>> {
        Ok(match (own.and(chosen.parameter("limit")), own.and(chosen.parameter("share"))) {
            (Some(limit), _) => Arc::new(Layer::new(retention, limit)?),
            (_, Some(share)) => Arc::new(ChangeLoss::new(retention, share)?),
            _ => Arc::new(StopLoss::new(retention)?),
        })
    };
    let end = own
        .filter(|own| own.is_normal())
        .map_or_else(|| reach(claims, &**chosen), |own| Ok(4.0 * own))?;
    let mut scan: Vec<f64> = spaced(0.0, end, 40).chain(own).collect();
    scan.sort_by(f64::total_cmp);
    let sign = problem.criterion().direction().sign();
    let (mut allowed, mut barred) = (Vec::new(), Vec::new());
    for retention in scan {
        let contract = contract(retention)?;
        let score = problem.score(&contract).ok();
        let point = (retention, score.map_or(f64::NAN, |score| sign * score.cost));
        let is_allowed =
            problem.objection(&contract, score.map_or(0.0, |score| score.premium))?.is_none();
        allowed.push(if is_allowed { point } else { (retention, f64::NAN) });
        barred.extend((!is_allowed).then_some(point));
    }
    let own_name = if problem.treaty().is_dynamic() { "The strategy" } else { "This contract" };
    let name = match (own, problem.frequency()) {
        (Some(_), _) => "Other retentions",
        (None, Some(_)) => "An excess of loss",
        (None, None) => "A stop loss",
    };
    let mut chart =
        Chart::new("", Axis::linear("Retention"), Axis::linear(objective)).line(name, allowed);
    if !barred.is_empty() {
        chart = chart.dashed("Not allowed", barred);
    }
    Ok(match own {
        Some(own) => chart.points(own_name, [(own, evaluation.objective)]),
        None => chart.dashed(own_name, [0.0, end].map(|x| (x, evaluation.objective))),
    })
}

pub(super) fn strategy(strategy: &dyn Strategy) -> [Chart; 2] {
    let settled = strategy.switch_points().last().map_or(0.0, |last| 4.0 * last);
    let end = settled.max(0.3 * strategy.horizon()).min(strategy.horizon());
    let surpluses = spaced(0.0, end, 400);
    let is_share = strategy.contract(end).parameter("share").is_some();
    let (term, absent) = if is_share { ("Ceded share", 0.0) } else { ("Amount", f64::NAN) };
    let mut terms =
        Chart::new("", Axis::linear("Surplus").with_range(0.0, end), Axis::linear(term));
    for (key, name) in [("retention", "Retention"), ("share", "Share"), ("limit", "Limit")] {
        let is_in_sight = |value: &f64| key != "limit" || *value < 10.0 * end;
        let value = |s: f64| strategy.contract(s).parameter(key).filter(is_in_sight);
        if surpluses.clone().any(|s| value(s).is_some()) {
            terms = terms.line(name, surpluses.clone().map(|s| (s, value(s).unwrap_or(absent))));
        }
    }
    let ruin = Chart::new("", Axis::linear("Surplus"), Axis::log("Probability of ruin"));
    [terms, ruin.line("", surpluses.map(|s| (s, strategy.ruin_probability(s))))]
}

impl Chart {
    /// The observed chance of each amount or more, beside that under each named law.
    pub fn tail(claims: &Observations, laws: &[(&str, &dyn ClaimDistribution)]) -> Self {
        let mut tallies = claims.tallies();
        tallies.retain(|tally| tally.amount > 0.0 && tally.exact > 0.0);
        let least = tallies.last().map_or(0.1, |tally| tally.exceedance);
        let ends = tallies.first().zip(tallies.last());
        let (low, high) = ends.map_or((1.0, 2.0), |(a, b)| (a.amount, 2.0 * b.amount));
        tallies.dedup_by(|next, kept| next.exceedance > 0.96 * kept.exceedance);
        let chance = Axis::log("Chance of this much or more").with_range(0.1 * least, 1.0);
        let observed = tallies.iter().map(|tally| (tally.amount, tally.exceedance));
        let chart = Self::new("", Axis::log("Claim"), chance).points("Observed", observed);
        let amounts = spaced(low.ln(), high.ln(), 200).map(f64::exp);
        laws.iter().fold(chart, |chart, (name, law)| {
            chart.line(name, amounts.clone().map(|x| (x, law.survival(x))))
        })
    }
}
