//! Awkward tails: exponential moments on heavy ones, where one party's amount grows like a
//! logarithm, and densities that are infinite at the top.

use serde_json::{Value, json};

use crate::{assert_close, proved};

fn lomax() -> Value {
    json!({"kind": "lomax", "shape": 3.0, "scale": 2.0})
}

fn under_an_exponential_premium(criterion: &str) -> Value {
    json!({
        "claims": lomax(),
        "premium": {"kind": "exponential", "aversion": 0.7},
        "criterion": {"kind": criterion},
        "treaty": {"budget": 0.6},
    })
}

#[test]
fn the_variance_is_proved_under_an_exponential_premium() {
    assert_close(proved(&under_an_exponential_premium("variance")).objective, 1.376_410_4, 1e-6);
}

#[test]
fn the_semivariance_is_proved_under_an_exponential_premium() {
    let solution = proved(&under_an_exponential_premium("semivariance"));
    assert_close(solution.objective, 1.224_060_8, 1e-6);
}

#[test]
fn the_adjustment_coefficient_is_proved_under_a_proportional_hazard() {
    let case = json!({
        "claims": lomax(),
        "premium": {"kind": "proportional-hazard", "power": 0.6},
        "criterion": {"kind": "adjustment-coefficient"},
        "insurer": {"loading": 0.15},
    });
    assert_close(proved(&case).objective, 0.033_047_28, 1e-6);
}

#[test]
fn cover_that_nears_the_reinsurer_s_whole_wealth_is_proved() {
    let case = json!({
        "claims": {"kind": "mixture", "components": [
            {"kind": "discrete", "values": [0.0, 2.40458003396937], "probabilities": [0.8, 0.2],
             "weight": 0.4},
            {"kind": "exponential", "mean": 1.683206023778559, "weight": 0.6},
        ]},
        "premium": {"kind": "zero-utility", "utility": {"kind": "logarithmic"}, "wealth": 3.0},
        "criterion": {"kind": "distortion", "distortion": {"kind": "wang-transform", "shift": 0.7}},
        "treaty": {"budget": 0.49016979341578304},
    });
    assert_close(proved(&case).objective, 2.037_024, 1e-6);
}

/// The premium is checked from its definition, on the reinsurer's own probabilities.
#[test]
fn a_zero_utility_budget_is_spent_on_the_reinsurer_s_own_law() {
    let losses: Vec<f64> = (1..=60).map(|i| 0.1 * f64::from(i)).collect();
    let weights = |rate: f64| {
        let total: f64 = losses.iter().map(|loss| (-rate * loss).exp()).sum();
        losses.iter().map(|loss| (-rate * loss).exp() / total).collect::<Vec<_>>()
    };
    let law =
        |rate: f64| json!({"kind": "discrete", "values": losses, "probabilities": weights(rate)});
    let solution = proved(&json!({
        "claims": law(1.0),
        "premium": {"kind": "zero-utility", "utility": "logarithmic", "wealth": 8.0},
        "criterion": "variance",
        "reinsurer": {"claims": law(0.8)},
        "treaty": {"budget": 0.4},
    }));
    let utilities = losses.iter().map(|&loss| (8.4 - solution.contract.ceded(loss)).ln());
    let expected: f64 = utilities.zip(weights(0.8)).map(|(utility, p)| p * utility).sum();
    crate::assert_close(expected.exp(), 8.0, 1e-7);
    assert!(solution.contract.breaks().len() > 7, "the contract is to be a curve");
}

#[test]
fn a_density_that_is_infinite_at_the_greatest_loss_is_proved() {
    let beta = |alpha: f64, beta: f64| json!({"kind": "beta", "alpha": alpha, "beta": beta});
    let pareto = json!({"kind": "generalized-pareto", "shape": -2.0, "scale": 1.0});
    for claims in [beta(0.5, 0.5), beta(2.0, 0.9), beta(0.7, 0.05), pareto] {
        // Under a variance premium and mean-variance with equal weights, each party takes half.
        let case = json!({
            "claims": claims,
            "premium": {"kind": "variance", "loading": 2.0},
            "criterion": {"kind": "mean-variance", "weight": 2.0},
        });
        let law = crate::problem(&case).unwrap().claims().clone();
        assert_close(proved(&case).objective, law.mean().unwrap() + law.variance().unwrap(), 1e-6);
    }
}

#[test]
fn no_money_still_buys_what_a_percentile_gives_away() {
    for key in ["budget", "spend"] {
        let case = |premium: Value| {
            json!({
                "claims": {"kind": "exponential", "mean": 1.0},
                "premium": premium,
                "criterion": {"kind": "tail-value-at-risk", "level": 0.95},
                "treaty": {key: 0.0},
            })
        };
        // The stop loss from the 90% quantile on is free.
        let free = crate::solve(&case(json!({"kind": "percentile", "level": 0.9}))).unwrap();
        assert_close(free.objective, 10.0_f64.ln(), 1e-6);
        let bare = proved(&case(json!({"kind": "esscher", "tilt": 0.2})));
        assert_close(bare.objective, 1.0 + 20.0_f64.ln(), 1e-10);
    }
}

#[test]
fn a_premium_that_rests_on_the_furthest_losses_is_proved() {
    for class in ["monotone", "convex"] {
        // The premium for the losses beyond a probability s falls only as s to the power 0.13.
        let solution = proved(&json!({
            "claims": {"kind": "lomax", "shape": 1.5, "scale": 0.5},
            "premium": {"kind": "proportional-hazard", "power": 0.8, "loading": 0.1},
            "criterion": {"kind": "expected-utility", "utility": {"kind": "exponential", "aversion": 0.5}},
            "insurer": {"surplus": 12.0},
            "treaty": {"class": class},
        }));
        assert_close(solution.objective, 9.36088, 1e-6);
    }
}

#[test]
fn the_width_of_a_quantile_s_cell_disproves_no_bound() {
    let shape = 2.141_841_054_597_254_6;
    let solution = proved(&json!({
        "claims": {"kind": "pareto", "shape": shape, "min": 5e5},
        "premium": {"kind": "standard-deviation", "loading": 0.842_214_757_743_738_4},
        "criterion": {"kind": "value-at-risk", "level": 0.95},
        "treaty": {"class": "convex"},
    }));
    assert_close(solution.objective, 5e5 * 20.0_f64.powf(1.0 / shape), 1e-12);
}
