//! A contract on each of any number of claims, and the long-run criteria.

use cedent_core::{ErrorKind, Status, solve_with};
use cedent_search::Search;
use serde_json::{Value, json};

use crate::terms::check;
use crate::{assert_close, assert_within_gap, problem, proved, solve};

fn table_one() -> Value {
    json!({
        "claims": {"kind": "lomax", "shape": 32.0 / 11.0, "scale": 21.0 / 11.0},
        "premium": {"kind": "standard-deviation", "loading": 0.25},
        "criterion": {"kind": "adjustment-coefficient"},
        "insurer": {"income": 1.2},
    })
}

#[test]
fn one_certain_claim_is_guerra_and_centeno_s_table_one() {
    let mut case = table_one();
    assert_within_gap(&case, &proved(&case), 0.055_405_101_203_5, 1e-11);
    case["frequency"] = json!({"kind": "binomial", "trials": 1, "probability": 1.0});
    assert_within_gap(&case, &proved(&case), 0.055_405_101_203_5, 1e-11);
}

#[test]
fn overdispersed_counts_agree_with_the_conic_programme() {
    let counts = check(60, |draw| {
        let mut case = draw.problem(&["monotone", "convex", "any"]);
        let kind = draw.pick(&["variance", "standard-deviation", "expected-value"]);
        case["premium"] = json!({"kind": kind, "loading": draw.between(0.1, 0.5)});
        case["criterion"] = draw
            .pick(&[json!({"kind": "variance"}), json!({"kind": "mean-variance", "weight": 0.3})]);
        case["frequency"] =
            json!({"kind": "negative-binomial", "mean": 2.0, "variance": draw.between(2.1, 6.0)});
        case["treaty"]["budget"] = json!(draw.between(0.2, 1.5));
        case
    });
    assert_eq!(counts, (60, 0));
}

/// The greatest R over all contracts on two losses.
fn brute_force(
    log_generating: impl Fn(f64) -> f64,
    [mean, variance]: [f64; 2],
    income: f64,
) -> f64 {
    let outcomes = [(1.0, 0.8), (6.0, 0.2)];
    let coefficient = |ceded: [f64; 2]| {
        let average = |f: &dyn Fn(f64, f64) -> f64| {
            (0..2).map(|i| outcomes[i].1 * f(outcomes[i].0, ceded[i])).sum::<f64>()
        };
        let first = average(&|_, z| z);
        let total_variance =
            mean * (average(&|_, z| z * z) - first * first) + variance * first * first;
        let net_income = income - mean * first - 0.1 * total_variance;
        let mut range = [0.0, 5.0];
        for _ in 0..60 {
            let r = 0.5 * (range[0] + range[1]);
            let is_below = log_generating(average(&|x, z| (r * (x - z)).exp())) < r * net_income;
            range[usize::from(!is_below)] = r;
        }
        range[0]
    };
    greatest_on_two_losses(coefficient)
}

/// The greatest score of payments on the losses 1 and 6, by a search of a square that shrinks.
fn greatest_on_two_losses(score: impl Fn([f64; 2]) -> f64) -> f64 {
    let mut best = [0.5, 3.0];
    for step in (0..40).map(|i| 0.7_f64.powi(i)) {
        let moved = |i: i32| {
            [best[0] + step * f64::from(i % 9 - 4) / 4.0, best[1] + step * f64::from(i / 9 - 4)]
        };
        let allowed =
            (0..81).map(moved).map(|[low, high]| [low.clamp(0.0, 1.0), high.clamp(0.0, 6.0)]);
        best = allowed.max_by(|a, b| score(*a).total_cmp(&score(*b))).unwrap();
    }
    score(best)
}

#[test]
fn the_adjustment_coefficient_of_any_counts_matches_brute_force() {
    let cases = [
        (
            json!({"kind": "binomial", "trials": 5, "probability": 0.4}),
            brute_force(|m| 5.0 * (0.6 + 0.4 * m).ln(), [2.0, 1.2], 4.6),
        ),
        (
            json!({"kind": "poisson", "mean": 2.0}),
            brute_force(|m| 2.0 * (m - 1.0), [2.0, 2.0], 4.6),
        ),
        (
            json!({"kind": "negative-binomial", "mean": 2.0, "variance": 4.0}),
            brute_force(|m| -2.0 * (2.0 - m).ln(), [2.0, 4.0], 4.6),
        ),
    ];
    for (frequency, optimum) in cases {
        let case = json!({
            "claims": {"kind": "discrete", "values": [1.0, 6.0], "probabilities": [0.8, 0.2]},
            "frequency": frequency,
            "premium": {"kind": "variance", "loading": 0.1},
            "criterion": {"kind": "adjustment-coefficient"},
            "insurer": {"income": 4.6},
        });
        assert_within_gap(&case, &proved(&case), optimum, 1e-10);
    }
}

#[test]
fn the_esscher_premium_of_any_counts_matches_brute_force() {
    // Each count with its mean and variance, and G′(m) / G(m) for its generating function G.
    type Counts = (Value, [f64; 2], fn(f64) -> f64);
    let cases: [Counts; 4] = [
        (Value::Null, [1.0, 0.0], |m| 1.0 / m),
        (json!({"kind": "poisson", "mean": 2.0}), [2.0, 2.0], |_| 2.0),
        (json!({"kind": "binomial", "trials": 5, "probability": 0.4}), [2.0, 1.2], |m| {
            2.0 / (0.6 + 0.4 * m)
        }),
        (json!({"kind": "negative-binomial", "mean": 2.0, "variance": 4.0}), [2.0, 4.0], |m| {
            2.0 / (2.0 - m)
        }),
    ];
    for (frequency, [mean, variance], log_slope) in cases {
        let average = |amounts: [f64; 2]| 0.8 * amounts[0] + 0.2 * amounts[1];
        let least = -greatest_on_two_losses(|ceded| {
            let weights = ceded.map(|z| (0.1 * z).exp());
            let weighted = average([0, 1].map(|i| ceded[i] * weights[i]));
            let kept = [1.0 - ceded[0], 6.0 - ceded[1]];
            let [first, second] = [average(kept), average(kept.map(|y| y * y))];
            let spread = mean * (second - first * first) + variance * first * first;
            -(log_slope(average(weights)) * weighted + mean * first + 0.2 * spread)
        });
        let mut case = json!({
            "claims": {"kind": "discrete", "values": [1.0, 6.0], "probabilities": [0.8, 0.2]},
            "premium": {"kind": "esscher", "tilt": 0.1},
            "criterion": {"kind": "mean-variance", "weight": 0.2},
            "treaty": {"class": "any"},
        });
        if !frequency.is_null() {
            case["frequency"] = frequency;
        }
        let solution = solve(&case).unwrap();
        assert_close(solution.objective, least, 1e-6);
        // Only Poisson counts make the premium convex.
        assert_eq!(solution.status == Status::Optimal, mean == variance, "{case}");
    }
}

#[test]
fn under_an_esscher_premium_a_cover_that_tapers_beats_every_layer_on_a_heavy_tail() {
    let case = json!({
        "claims": {"kind": "pareto", "shape": 3.0, "min": 5e5},
        "premium": {"kind": "esscher", "tilt": 3.4e-7},
        "criterion": {"kind": "semivariance"},
        "treaty": {"budget": 4.6e5},
    });
    let standard = solve_with(&Search, &problem(&case).unwrap()).unwrap();
    assert!(solve(&case).unwrap().objective < 0.92 * standard.objective);
}

#[test]
fn the_least_expected_maximal_loss_is_golubin_s_stop_loss() {
    let solution = proved(&json!({
        "claims": {"kind": "exponential", "mean": 1.0},
        "frequency": {"kind": "poisson", "mean": 1.0},
        "premium": {"kind": "expected-value", "loading": 0.4},
        "criterion": {"kind": "expected-maximal-loss"},
        "insurer": {"loading": 0.2},
    }));
    // At the optimum the retention d is the loading times the objective.
    let d = solution.contract.parameter("retention").unwrap();
    assert_close(
        solution.objective,
        (1.0 - (1.0 + d) * (-d).exp()) / (0.2 - 0.4 * (-d).exp()),
        1e-9,
    );
    assert_close(d, 0.4 * solution.objective, 1e-5);
}

#[test]
fn no_coefficient_is_denied_without_a_proof() {
    let mut case = table_one();
    case["insurer"]["income"] = json!(1.002);
    case["treaty"] = json!({"budget": 1e-3});
    assert!(solve(&case).unwrap().objective > 0.0);
    case["treaty"] = json!({"max_ceded": 1e6});
    let error = solve(&case).unwrap_err();
    assert!(error.kind() == ErrorKind::NoSolution && error.message().contains("heavy tail"));
}
