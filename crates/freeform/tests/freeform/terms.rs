//! Convex problems with every term, against the conic programme.

use cedent_core::{ErrorKind, Status};
use serde_json::{Value, json};

use crate::draw::Draw;
use crate::oracle::{ERROR, optimum};
use crate::{assert_close, assert_within_gap, proved, solve};

/// Checks seeded cases, and counts those that are proved optimal and those proved infeasible.
pub(crate) fn check(seeds: u64, draw: impl Fn(&mut Draw) -> Value) -> (u64, u64) {
    let mut optimal = 0;
    let mut infeasible = 0;
    for seed in 0..seeds {
        let case = draw(&mut Draw::new(seed));
        match (solve(&case), optimum(&case)) {
            (Ok(solution), Some(optimum)) => {
                assert!(solution.gap.is_some(), "{:?}\n{case}", solution.warnings);
                assert_within_gap(&case, &solution, optimum, ERROR * (1.0 + optimum.abs()));
                match solution.status {
                    Status::Optimal => optimal += 1,
                    _ => println!("the gap stays at {:?}\n{case}", solution.gap),
                }
            }
            (Err(error), None) if error.kind() == ErrorKind::NoSolution => {
                assert!(error.message().contains("the nearest"), "{error}\n{case}");
                infeasible += 1;
            }
            (ours, theirs) => panic!("{:?} against {theirs:?}\n{case}", ours.map(|s| s.objective)),
        }
    }
    (optimal, infeasible)
}

const SORTED: &[&str] = &["monotone", "monotone", "convex"];
const ALL: &[&str] = &["monotone", "convex", "any"];

/// A bound on a convex criterion of either party, which some contracts miss.
fn constraint(draw: &mut Draw, case: &Value) -> Value {
    let tail = json!({"kind": "tail-value-at-risk", "level": 0.9});
    let utility =
        json!({"kind": "expected-utility", "utility": {"kind": "exponential", "aversion": 0.7}});
    let share = draw.between(0.0, 1.0);
    let mut choices = vec![
        json!({"criterion": tail, "at_most": 1.5 + 3.0 * share}),
        json!({"criterion": {"kind": "variance"}, "at_most": 0.05 + share}),
        json!({"criterion": {"kind": "mean"}, "at_most": 1.0 + 2.0 * share}),
        json!({"criterion": utility, "at_least": -1.5 - 2.0 * share}),
        json!({"party": "reinsurer", "criterion": {"kind": "variance"}, "at_most": 0.02 + 0.4 * share}),
    ];
    // The reinsurer's cost falls with the premium, so it is convex only under a linear one.
    if case["premium"]["kind"] == "expected-value" {
        choices.push(json!({"party": "reinsurer", "criterion": tail, "at_most": 0.1 + share}));
    }
    draw.pick(&choices)
}

fn with_second_party(draw: &mut Draw, case: &mut Value) {
    case["criterion"] = draw.criterion();
    case["reinsurer"]["criterion"] = draw.criterion();
    let is_linear = case["premium"]["kind"] == "expected-value";
    case["reinsurer"]["weight"] = json!(draw.between(0.05, if is_linear { 0.95 } else { 0.48 }));
}

/// Adds one term, by its number.
pub(crate) fn with_term(draw: &mut Draw, case: &mut Value, term: usize) {
    match term {
        0 => {
            let count = draw.pick(&[1, 1, 2]);
            case["constraints"] = (0..count).map(|_| constraint(draw, case)).collect();
        }
        1 => with_second_party(draw, case),
        2 => case["reinsurer"]["claims"] = draw.claims(),
        3 => case["ambiguity"] = json!({"models": [draw.claims(), draw.claims()]}),
        _ => case["treaty"]["min_retention"] = json!(draw.between(0.2, 1.5)),
    }
}

#[test]
fn plain_problems_agree_in_every_class() {
    assert_eq!(check(120, |draw| draw.problem(ALL)), (120, 0));
}

#[test]
fn constraints_are_met_or_shown_to_be_out_of_reach() {
    let (optimal, infeasible) = check(150, |draw| {
        let mut case = draw.problem(ALL);
        with_term(draw, &mut case, 0);
        case
    });
    assert_eq!(optimal + infeasible, 150);
    assert!(optimal >= 50 && infeasible >= 20, "{optimal} and {infeasible}");
}

#[test]
fn each_other_term_agrees_alone() {
    for term in 1..5 {
        let counts = check(60, |draw| {
            let mut case = draw.problem(if term == 1 { ALL } else { SORTED });
            with_term(draw, &mut case, term);
            case
        });
        assert_eq!(counts, (60, 0), "term {term}");
    }
}

#[test]
fn the_terms_agree_together() {
    let (optimal, infeasible) = check(150, |draw| {
        let mut case = draw.problem(SORTED);
        for term in 0..5 {
            if draw.happens(0.5) {
                with_term(draw, &mut case, term);
            }
        }
        case
    });
    assert_eq!(optimal + infeasible, 150);
    assert!(optimal >= 80, "{optimal}");
}

#[test]
fn an_exact_premium_is_spent_even_where_less_would_be_better() {
    let counts = check(60, |draw| {
        let mut case = draw.problem(SORTED);
        case["treaty"] =
            json!({"class": case["treaty"]["class"], "spend": draw.between(0.05, 0.5)});
        if case["premium"]["kind"] == "expected-value" && draw.happens(0.7) {
            with_second_party(draw, &mut case);
        }
        case
    });
    assert_eq!(counts, (60, 0));
}

fn on_lognormal_claims(terms: Value) -> Value {
    let mut case = json!({
        "claims": {"kind": "lognormal", "mu": 0.0, "sigma": 0.8},
        "premium": {"kind": "variance", "loading": 0.3},
        "criterion": {"kind": "mean-variance", "weight": 0.2},
    });
    case.as_object_mut().unwrap().extend(terms.as_object().unwrap().clone());
    case
}

#[test]
fn a_multiplier_is_what_loosening_gains() {
    let bounded = |level: f64, coefficient: f64| {
        proved(&on_lognormal_claims(json!({
            "insurer": {"loading": 0.3},
            "constraints": [
                {"criterion": {"kind": "tail-value-at-risk", "level": 0.99}, "at_most": level},
                {"criterion": {"kind": "adjustment-coefficient"}, "at_least": coefficient},
            ],
        })))
    };
    let solution = bounded(3.5, 0.01);
    let [tight, loose] = &solution.constraints[..] else { panic!() };
    assert!(tight.binds && !loose.binds && loose.multiplier == Some(0.0));
    let gain = (bounded(3.4, 0.01).objective - bounded(3.6, 0.01).objective) / 0.2;
    assert_close(tight.multiplier.unwrap(), gain, 0.01);

    let solution = bounded(100.0, 1.5);
    let gain = (bounded(100.0, 1.51).objective - bounded(100.0, 1.49).objective) / 0.02;
    assert_close(solution.constraints[1].multiplier.unwrap(), gain, 0.01);

    let spending = |spend: f64| proved(&on_lognormal_claims(json!({"treaty": {"spend": spend}})));
    let gain = (spending(0.09).objective - spending(0.11).objective) / 0.02;
    assert_close(spending(0.1).details.number("spend_multiplier").unwrap(), gain, 0.01);
}

#[test]
fn the_cheapest_cover_within_a_variance_is_a_quota_share() {
    // The retained deviation is half the gross one, and the premium depends only on the ceded one.
    let gross = (0.64_f64.exp() - 1.0) * 0.64_f64.exp();
    let solution = proved(&on_lognormal_claims(json!({
        "criterion": {"kind": "mean"},
        "constraints": [{"criterion": {"kind": "variance"}, "at_most": 0.25 * gross}],
    })));
    assert_close(solution.contract.parameter("share").unwrap(), 0.5, 1e-7);
    assert_close(solution.constraints[0].multiplier.unwrap(), 0.3, 1e-4);
}

#[test]
fn two_exponential_parties_with_other_beliefs_share_as_borch_says() {
    // With densities f and g, the ceded amount rises at (a + (ln f/g)′) / (a + b).
    let solution = proved(&json!({
        "claims": {"kind": "exponential", "mean": 1.0},
        "premium": {"kind": "exponential", "aversion": 0.5},
        "criterion": {"kind": "expected-utility", "utility": {"kind": "exponential", "aversion": 0.7}},
        "reinsurer": {"claims": {"kind": "exponential", "mean": 0.8}},
    }));
    let share: f64 = (0.7 + 0.25) / 1.2;
    let cost = -(1.0 - 0.7 * (1.0 - share)).ln() / 0.7 - (1.0 - 0.5 * 0.8 * share).ln() / 0.5;
    assert!((-1e-9..=solution.gap.unwrap() + 1e-9).contains(&(-cost - solution.objective)));
    assert_close(solution.contract.parameter("share").unwrap(), share, 1e-3);
}

#[test]
fn the_worst_models_of_continuous_laws_are_made_equal() {
    let rival = json!({"kind": "gamma", "shape": 9.0, "scale": 0.18});
    let solution = proved(&on_lognormal_claims(json!({"ambiguity": {"models": [rival]}})));
    let [first, second] = &solution.models[..] else { panic!() };
    assert_close(first.score, second.score, 1e-6);
    assert_close(first.weight.unwrap() + second.weight.unwrap(), 1.0, 1e-12);
    assert!(first.weight > Some(0.01) && second.weight > Some(0.01));
}

#[test]
fn an_unreachable_bound_says_how_near_the_best_contract_comes() {
    let criterion = json!({"kind": "tail-value-at-risk", "level": 0.99});
    let least = proved(&on_lognormal_claims(json!({"criterion": criterion}))).objective;
    let case =
        on_lognormal_claims(json!({"constraints": [{"criterion": criterion, "at_most": 1.0}]}));
    let error = solve(&case).unwrap_err();
    let nearest = error.message().split(" at ").nth(1).unwrap().split(',').next().unwrap();
    assert_eq!(error.kind(), ErrorKind::NoSolution);
    assert_close(nearest.parse().unwrap(), least, 1e-5);
}

/// Each cell of the reinsurer's density lies between two thin ones, which hold the insurer's losses.
#[test]
fn a_density_between_the_atoms_of_another_law_is_refined_until_the_gap_closes() {
    let losses: Vec<f64> =
        (1..=40).map(|i| 2.0 * ((f64::from(i) / 41.0).powf(-0.4) - 1.0)).collect();
    let solution = proved(&json!({
        "claims": {"kind": "discrete", "values": losses},
        "premium": {"kind": "proportional-hazard", "power": 0.7},
        "criterion": {"kind": "expectile", "level": 0.99},
        "reinsurer": {"claims": {"kind": "exponential", "mean": 0.8}},
    }));
    // All is ceded up to the greatest loss, at the price ∫ exp(−0.7 x / 0.8) dx.
    assert_close(solution.objective, (1.0 - (-0.875 * losses[0]).exp()) / 0.875, 1e-6);
}
