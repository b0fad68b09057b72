//! The class `any`, where the best contract is not monotone.

use cedent_core::ErrorKind;
use serde_json::{Value, json};

use crate::conic::{Linear, Programme};
use crate::draw::Draw;
use crate::terms::{check, with_term};
use crate::{assert_close, proved, solve};

fn discrete(values: &[f64], probabilities: &[f64]) -> Value {
    json!({"kind": "discrete", "values": values, "probabilities": probabilities})
}

/// Another law on the same losses.
fn reweighed(draw: &mut Draw, law: &Value) -> Value {
    let values: Vec<f64> = serde_json::from_value(law["values"].clone()).unwrap();
    let weights: Vec<f64> = values.iter().map(|x| draw.between(0.2, 1.0) / (0.3 + x)).collect();
    let total: f64 = weights.iter().sum();
    discrete(&values, &weights.iter().map(|weight| weight / total).collect::<Vec<_>>())
}

#[test]
fn only_the_loss_that_the_reinsurer_underrates_is_ceded() {
    let solution = proved(&json!({
        "claims": discrete(&[1.0, 2.0, 3.0], &[0.2, 0.6, 0.2]),
        "premium": {"kind": "expected-value", "loading": 0.1},
        "criterion": "mean",
        "reinsurer": {"claims": discrete(&[1.0, 2.0, 3.0], &[0.4, 0.2, 0.4])},
        "treaty": {"class": "any"},
    }));
    assert_close(solution.objective, 2.0 - 1.2 + 0.44, 1e-12);
    assert_eq!([1.0, 2.0, 3.0].map(|loss| solution.contract.ceded(loss)), [0.0, 2.0, 0.0]);
}

#[test]
fn convex_problems_with_other_laws_or_a_least_retention_are_proved() {
    let (optimal, infeasible) = check(150, |draw| {
        let mut case = draw.problem(&["any"]);
        if draw.happens(0.2) {
            case["premium"] = json!({"kind": "gini", "weight": draw.between(0.2, 0.9)});
        }
        match draw.pick(&[0, 0, 1, 2, 3, 4]) {
            0 => case["reinsurer"]["claims"] = reweighed(draw, &case["claims"]),
            1 => case["ambiguity"] = json!({"models": [reweighed(draw, &case["claims"])]}),
            term => with_term(draw, &mut case, term),
        }
        for term in [0, 1, 4] {
            if draw.happens(0.25) {
                with_term(draw, &mut case, term);
            }
        }
        case
    });
    // The others have two laws with no loss in common, and an optimum of 0 that gives a gap no size.
    assert!(optimal + infeasible >= 146 && infeasible >= 5, "{optimal} and {infeasible}");
}

fn orders(count: usize) -> Vec<Vec<usize>> {
    let Some(last) = count.checked_sub(1) else { return vec![Vec::new()] };
    let inserted =
        |order: Vec<usize>| (0..count).map(move |i| [&order[..i], &[last], &order[i..]].concat());
    orders(last).into_iter().flat_map(inserted).collect()
}

/// The least of a distorted mean of the insurer's cost at a price of 1.3 times the mean, by a linear
/// programme for each order of the retained amounts. With `bound`, it is the least mean of that cost
/// instead, among the contracts whose distorted mean is within the bound.
fn by_orders(
    law: &(Vec<f64>, Vec<f64>),
    w: impl Fn(f64) -> f64,
    budget: f64,
    bound: Option<f64>,
) -> Option<f64> {
    let (losses, probabilities) = law;
    let least = |order: Vec<usize>| {
        let mut programme = Programme::default();
        let mut ceded = Linear::default();
        let mut risk = Linear::default();
        let mut above = Linear::constant(losses[losses.len() - 1]);
        let mut tail = 0.0;
        for i in order {
            let retained = programme.variable();
            programme.at_most(&Linear::default(), &retained);
            programme.at_most(&retained, &Linear::constant(losses[i]));
            programme.at_most(&retained, &above);
            ceded =
                ceded.plus(probabilities[i], &Linear::constant(losses[i]).plus(-1.0, &retained));
            risk = risk.plus(w(tail + probabilities[i]) - w(tail), &retained);
            tail += probabilities[i];
            above = retained;
        }
        programme.at_most(&ceded.times(1.3), &Linear::constant(budget));
        let Some(bound) = bound else { return programme.minimum(&risk.plus(1.3, &ceded)) };
        programme.at_most(&risk.plus(1.3, &ceded), &Linear::constant(bound));
        let gross: f64 = losses.iter().zip(probabilities).map(|(x, p)| x * p).sum();
        programme.minimum(&Linear::constant(gross).plus(0.3, &ceded))
    };
    orders(losses.len()).into_iter().filter_map(least).reduce(f64::min)
}

#[test]
fn quantiles_and_their_ranges_agree_with_a_programme_for_each_order() {
    let mut refused = 0;
    for seed in 0..48 {
        let mut draw = Draw::new(seed);
        let law = draw.outcomes(if seed % 8 == 0 { 5 } else { 4 });
        let level = draw.between(0.4, 0.85);
        let top = if seed % 3 == 0 { level } else { draw.between(level + 0.03, 0.99) };
        let w = |s: f64| ((s - 1.0 + top) / (top - level)).clamp(0.0, 1.0);
        let criterion = match top == level {
            true => json!({"kind": "value-at-risk", "level": level}),
            false => json!({"kind": "range-value-at-risk", "level": level, "top": top}),
        };
        let budget = draw.pick(&[0.5, 100.0]);
        let mut case = json!({
            "claims": discrete(&law.0, &law.1),
            "premium": {"kind": "expected-value", "loading": 0.3},
            "criterion": criterion,
            "treaty": {"class": "any", "budget": budget},
        });
        let mut least = by_orders(&law, w, budget, None);
        if seed % 2 == 1 {
            let bound = least.unwrap() * draw.between(0.97, 1.2);
            case["constraints"] = json!([{"criterion": criterion, "at_most": bound}]);
            case["criterion"] = json!("mean");
            least = by_orders(&law, w, budget, Some(bound));
        }
        match (solve(&case), least) {
            (Ok(ours), Some(least)) => {
                assert!(
                    (ours.objective - least).abs() < 1e-6 * least + 1e-9,
                    "{} for {least}\n{case}",
                    ours.objective
                );
            }
            (Err(error), None) if error.kind() == ErrorKind::NotCovered => refused += 1,
            (ours, _) => panic!("{:?} for {least:?}\n{case}", ours.map(|ours| ours.objective)),
        }
    }
    assert!(refused <= 8, "{refused}");
}

#[test]
fn a_bound_on_the_value_at_risk_is_met_by_a_truncated_stop_loss() {
    for unit in [1.0, 1e9] {
        // With the retention 2, up to the loss that is passed with a probability of 0.01.
        let ceded = (-2.0_f64).exp() - 0.01 * (100.0_f64.ln() - 1.0);
        let criterion = json!({"kind": "value-at-risk", "level": 0.99});
        let solution = solve(&json!({
            "claims": {"kind": "exponential", "mean": unit},
            "premium": {"kind": "expected-value", "loading": 0.3},
            "criterion": "mean",
            "constraints": [{"criterion": criterion, "at_most": unit * (2.0 + 1.3 * ceded)}],
            "treaty": {"class": "any"},
        }))
        .unwrap();
        assert_close(solution.objective / unit, 1.0 + 0.3 * ceded, 1e-7);
        assert_close(solution.contract.ceded(4.6 * unit), 2.6 * unit, 1e-5);
        assert_eq!(solution.contract.ceded(4.61 * unit), 0.0);
        assert_eq!(solution.contract.breaks().len(), 2, "{:?}", solution.contract);
    }
}

#[test]
fn under_other_beliefs_each_loss_goes_whole_to_whoever_finds_it_less_likely() {
    let solution = solve(&json!({
        "claims": {"kind": "exponential", "mean": 1.0},
        "premium": {"kind": "expected-value", "loading": 0.1},
        "criterion": "mean",
        "reinsurer": {"claims": {"kind": "exponential", "mean": 2.0}},
        "treaty": {"class": "any"},
    }))
    .unwrap();
    // The densities, with the loading, cross where exp(−x) = 0.55 exp(−x / 2).
    let end = -2.0 * 0.55_f64.ln();
    let below = |mean: f64| mean - (mean + end) * (-end / mean).exp();
    assert_close(solution.objective, 1.0 - below(1.0) + 1.1 * below(2.0), 1e-7);
    assert_eq!([1.19, 1.2].map(|loss| solution.contract.ceded(loss)), [1.19, 0.0]);
}

/// Above the least retention m the insurer keeps a constant d, and the first-order condition is
/// exp(a d) = (1 + loading) E[exp(a Y)].
#[test]
fn cover_jumps_at_a_least_retention() {
    let solution = proved(&json!({
        "claims": {"kind": "exponential", "mean": 1.0},
        "premium": {"kind": "expected-value", "loading": 0.1},
        "criterion": {"kind": "expected-utility", "utility": {"kind": "exponential", "aversion": 0.5}},
        "treaty": {"class": "any", "min_retention": 2.0},
    }));
    let above = (-2.0_f64).exp();
    let moment = 2.0 * (1.0 - (-1.0_f64).exp()) / (1.0 - 1.1 * above);
    let kept = 2.0 * (1.1 * moment).ln();
    assert_close(-solution.objective, 2.0 * moment.ln() + 1.1 * above * (3.0 - kept), 1e-6);
}

/// The reinsurer's cost falls with the variance that it is paid for, so nothing here is convex.
#[test]
fn no_point_of_a_grid_is_better_where_nothing_is_convex() {
    for seed in 0..8 {
        let mut draw = Draw::new(seed);
        let (losses, probabilities) = draw.outcomes(3);
        let mean = |amounts: [f64; 3]| (0..3).map(|i| probabilities[i] * amounts[i]).sum::<f64>();
        let variance = |amounts: [f64; 3]| mean(amounts.map(|y| y * y)) - mean(amounts).powi(2);
        let figures = |point: usize| {
            let ceded =
                [0, 1, 2].map(|i| losses[i] * (point / 21_usize.pow(i as u32) % 21) as f64 / 20.0);
            let tilted = ceded.map(|z| (0.2 * z).exp());
            let premium = mean([0, 1, 2].map(|i| ceded[i] * tilted[i])) / mean(tilted);
            let retained = [0, 1, 2].map(|i| losses[i] - ceded[i]);
            (premium + mean(retained) + 0.3 * variance(retained), variance(ceded))
        };
        let grid: Vec<(f64, f64)> = (0..21 * 21 * 21).map(figures).collect();
        let least_variance =
            draw.between(0.8, 0.999) * grid.iter().map(|one| one.1).fold(0.0, f64::max);
        let allowed = grid.iter().filter(|one| one.1 >= least_variance);
        let least = allowed.map(|one| one.0).fold(f64::INFINITY, f64::min);
        let solution = solve(&json!({
            "claims": discrete(&losses, &probabilities),
            "premium": {"kind": "esscher", "tilt": 0.2},
            "criterion": {"kind": "mean-variance", "weight": 0.3},
            "constraints": [{"party": "reinsurer", "criterion": "variance", "at_least": least_variance}],
            "treaty": {"class": "any"},
        }))
        .unwrap();
        assert!((0.9 * least..=least * (1.0 + 1e-7)).contains(&solution.objective), "seed {seed}");
    }
}

/// The cover shares the small losses, holds the retained amount level up to the quantile, and then
/// goes back to sharing. The monotone optimum has to keep what it has reached there.
#[test]
fn a_curved_contract_jumps_just_above_the_quantile_that_is_bounded() {
    let mut case = json!({
        "claims": {"kind": "lognormal", "mu": 0.0, "sigma": 1.0},
        "premium": {"kind": "variance", "loading": 0.2},
        "criterion": {"kind": "mean-variance", "weight": 0.1},
        "constraints": [{"criterion": {"kind": "value-at-risk", "level": 0.95}, "at_most": 3.0}],
        "treaty": {"class": "any", "max_ceded": 8.0},
    });
    let any = solve(&case).unwrap();
    case["treaty"]["class"] = json!("monotone");
    assert!(any.objective < 0.997 * proved(&case).objective);
    assert!(any.contract.ceded(5.181) < any.contract.ceded(5.18) - 1.0);
}
