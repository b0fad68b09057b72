//! The class `any`, where the criterion is not convex and the best contract jumps.

use cedent_core::Status;
use serde_json::{Value, json};

use crate::draw::Draw;
use crate::{assert_close, proved, solve};

fn range_value_at_risk() -> Value {
    json!({
        "claims": {"kind": "exponential", "mean": 1.0},
        "premium": {"kind": "expected-value", "loading": 0.3},
        "criterion": {"kind": "range-value-at-risk", "level": 0.9, "top": 0.99},
        "treaty": {"class": "any"},
    })
}

/// E[X − d; d < X ≤ q] for exponential claims, where q is passed with a probability of 0.01.
fn truncated_mean(retention: f64) -> f64 {
    (-retention).exp() - 0.01 * (1.0 + 100.0_f64.ln() - retention)
}

#[test]
fn range_value_at_risk_buys_a_truncated_stop_loss() {
    let solution = proved(&range_value_at_risk());
    let retention = -(1.013_f64 / 1.3).ln();
    assert_close(solution.objective, retention + 1.3 * truncated_mean(retention), 1e-9);
    assert_close(solution.contract.ceded(4.0), 4.0 - retention, 1e-9);
    assert_eq!(solution.contract.ceded(5.0), 0.0);
}

#[test]
fn a_budget_raises_the_retention_of_the_truncated_stop_loss() {
    let mut case = range_value_at_risk();
    let budget = 1.3 * truncated_mean(1.0);
    case["treaty"]["budget"] = json!(budget);
    assert_close(proved(&case).objective, 1.0 + budget, 1e-9);
}

#[test]
fn other_principles_find_the_jump_by_search() {
    let mut case = range_value_at_risk();
    case["premium"] = json!({"kind": "standard-deviation", "loading": 0.2});
    let any = solve(&case).unwrap();
    case["treaty"]["class"] = json!("monotone");
    assert_eq!(any.status, Status::BestFound);
    assert!(any.objective < 0.97 * proved(&case).objective);
    assert!(any.contract.ceded(5.0) < 0.5 * any.contract.ceded(4.5));
}

/// The least value at risk, over every set that may be left out and every retention at a loss.
fn brute_force(losses: &[f64], probabilities: &[f64], tail: f64, price: f64) -> f64 {
    let mut least = f64::INFINITY;
    for set in 0..1_u32 << losses.len() {
        let covered = || (0..losses.len()).filter(move |i| set >> i & 1 == 0);
        if covered().map(|i| probabilities[i]).sum::<f64>() < 1.0 - tail {
            continue;
        }
        for retention in [0.0].iter().chain(losses) {
            let mean: f64 =
                covered().map(|i| probabilities[i] * (losses[i] - retention).max(0.0)).sum();
            least = least.min(retention + price * mean);
        }
    }
    least
}

#[test]
fn value_at_risk_leaves_out_the_best_set_of_outcomes() {
    for seed in 0..40 {
        let mut draw = Draw::new(seed);
        let count = draw.pick(&[4, 7, 10, 13]);
        let (losses, probabilities) = draw.outcomes(count);
        let level = draw.between(0.6, 0.95);
        let case = json!({
            "claims": {"kind": "discrete", "values": losses, "probabilities": probabilities},
            "premium": {"kind": "expected-value", "loading": 0.2},
            "criterion": {"kind": "value-at-risk", "level": level},
            "treaty": {"class": "any"},
        });
        let least = brute_force(&losses, &probabilities, 1.0 - level, 1.2);
        assert_close(solve(&case).unwrap().objective, least, 1e-8);
    }
}

#[test]
fn value_at_risk_covers_a_likely_policy_limit_and_leaves_out_the_losses_below_it() {
    for unit in [1.0, 1e9] {
        let case = json!({
            "claims": {"kind": "exponential", "mean": unit},
            "policy": {"cap": 2.0 * unit},
            "premium": {"kind": "expected-value", "loading": 0.3},
            "criterion": {"kind": "value-at-risk", "level": 0.95},
            "treaty": {"class": "any"},
        });
        // The losses between `end` and the limit have the probability 0.05, and go without cover.
        let at_limit = (-2.0_f64).exp();
        let end = -(at_limit + 0.05).ln();
        let retention = -(1.0_f64 / 1.3 + 0.05).ln();
        let below = (-retention).exp() - (at_limit + 0.05) * (1.0 + end - retention);
        let least = retention + 1.3 * (below + at_limit * (2.0 - retention));
        assert_close(solve(&case).unwrap().objective, least * unit, 1e-8);
    }
}

#[test]
fn value_at_risk_covers_a_rare_atom_so_that_a_likelier_one_can_be_left_out() {
    let case = json!({
        "claims": {"kind": "mixture", "components": [
            {"kind": "uniform", "min": 0.0, "max": 10.0, "weight": 0.945},
            {"kind": "discrete", "values": [50.0, 51.0], "probabilities": [0.8, 0.2], "weight": 0.055},
        ]},
        "premium": {"kind": "expected-value", "loading": 1.0},
        "criterion": {"kind": "value-at-risk", "level": 0.95},
        "treaty": {"class": "any"},
    });
    // The atom at 50 leaves 0.006 of the tail. Half of all losses are covered above the retention.
    let density = 0.0945;
    let (end, width) = (10.0 - 0.006 / density, (0.5 - 0.011) / density);
    let retention = end - width;
    let least = retention + 2.0 * (0.5 * density * width * width + 0.011 * (51.0 - retention));
    assert_close(solve(&case).unwrap().objective, least, 1e-8);
}

#[test]
fn value_at_risk_leaves_out_an_atom_below_losses_that_it_covers() {
    let case = json!({
        "claims": {"kind": "mixture", "components": [
            {"kind": "exponential", "mean": 1.0, "weight": 0.96},
            {"kind": "discrete", "values": [4.0], "weight": 0.04},
        ]},
        "premium": {"kind": "expected-value", "loading": 0.0},
        "criterion": {"kind": "value-at-risk", "level": 0.95},
        "treaty": {"class": "any"},
    });
    // Beside the atom, the losses above `end` fit in the tail. All others are ceded whole.
    let end = 96.0_f64.ln();
    assert_close(solve(&case).unwrap().objective, 0.96 - 0.01 * (1.0 + end), 1e-8);
}
