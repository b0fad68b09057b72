//! Principles and criteria that declare only that they are convex.

use std::sync::Arc;

use cedent_core::{
    CriterionStructure, Discrete, ErrorKind, Optimiser, Position, Problem, Result, RiskCriterion,
    Status, Watch,
};
use cedent_freeform::Freeform;
use cedent_premiums::MeanVariance;
use serde_json::{Value, json};

use crate::conic::{Linear, Programme};
use crate::draw::Draw;
use crate::outside::{CALLS, CONVEX};
use crate::terms::{check, with_term};
use crate::{assert_within_gap, problem, proved, solve};

fn outside(formula: &str) -> Value {
    json!({"kind": "outside", "formula": formula})
}

fn exponential_utility(aversion: f64) -> Value {
    json!({"kind": "expected-utility", "utility": {"kind": "exponential", "aversion": aversion}})
}

fn data(count: usize, unit: f64) -> Value {
    let mut draw = Draw::new(1);
    let loss = |_| 2.0 * unit * (draw.between(1e-6, 1.0).powf(-0.3) - 1.0);
    json!({"kind": "discrete", "values": (0..count).map(loss).collect::<Vec<_>>()})
}

#[test]
fn five_principles_reach_optimal_in_few_evaluations() {
    let billion = 1e9;
    let laws = [
        (json!({"kind": "lognormal", "mu": 0.0, "sigma": 1.0}), 1.0),
        (json!({"kind": "lomax", "shape": 3.5, "scale": 2.5 * billion}), billion),
        (data(3000, 1e-3), 1e-3),
    ];
    for (claims, unit) in laws {
        for criterion in
            [json!({"kind": "tail-value-at-risk", "level": 0.99}), exponential_utility(0.5 / unit)]
        {
            for formula in CONVEX {
                CALLS.set(0);
                proved(
                    &json!({"claims": claims, "premium": outside(formula), "criterion": criterion}),
                );
                assert!(CALLS.get() < 4000, "{formula} is evaluated {} times", CALLS.get());
            }
        }
    }
}

#[test]
fn the_expectile_on_lognormal_claims_attains_its_known_value() {
    let claims = json!({"kind": "lognormal", "mu": 0.0, "sigma": 1.0});
    let case = json!({"claims": claims, "premium": outside("expectile"), "criterion": exponential_utility(0.5)});
    assert!(proved(&case).objective > -2.586_045);
}

#[test]
fn the_tutorial_s_principle_reaches_optimal() {
    let claims = json!({"kind": "gamma", "shape": 2.0, "scale": 0.5});
    let premium = outside("upper-semideviation");
    proved(&json!({"claims": claims, "premium": premium, "criterion": exponential_utility(1.0)}));
}

#[test]
fn plug_ins_on_either_side_agree_with_the_conic_programme() {
    let formulas = ["upper-semideviation", "expectile", "haezendonck-goovaerts", "denneberg"];
    let (optimal, infeasible) = check(120, |draw| {
        let mut case = draw.problem(&["monotone", "convex"]);
        let sides = draw.pick(&[&["premium"][..], &["criterion"], &["premium", "criterion"]]);
        for side in sides {
            case[side] = outside(draw.pick(&formulas));
        }
        if draw.happens(0.5) {
            let term = draw.pick(&[0, 1, 2, 3, 4]);
            with_term(draw, &mut case, term);
        }
        case
    });
    assert_eq!(optimal + infeasible, 120);
    assert!(optimal >= 100, "{optimal}");
}

#[test]
fn a_hidden_form_gets_the_declared_one_s_optimum_with_or_without_its_gradient() {
    let pairs = [
        (json!({"kind": "variance", "loading": 0.5}), exponential_utility(0.6)),
        (
            json!({"kind": "proportional-hazard", "power": 0.7}),
            json!({"kind": "mean-variance", "weight": 0.4}),
        ),
        (
            json!({"kind": "dutch", "weight": 0.9}),
            json!({"kind": "tail-value-at-risk", "level": 0.95}),
        ),
    ];
    for (premium, criterion) in pairs {
        let claims = json!({"kind": "weibull", "shape": 1.2, "scale": 1.0});
        let known = json!({"claims": claims, "premium": premium, "criterion": criterion, "treaty": {"budget": 0.4}});
        let declared = proved(&known);
        for (side, gradient) in
            [("premium", true), ("premium", false), ("criterion", true), ("criterion", false)]
        {
            let mut case = known.clone();
            case[side] = json!({"kind": "hidden", "inner": known[side], "gradient": gradient});
            assert_within_gap(&case, &proved(&case), declared.objective, declared.gap.unwrap());
        }
    }
}

#[test]
fn a_false_declaration_loses_the_certificate() {
    let claims = json!({"kind": "exponential", "mean": 1.0});
    let by_mean = json!({"kind": "expected-value", "loading": 0.3});
    let mut cases = vec![
        json!({"claims": claims, "premium": outside("quantile"), "criterion": exponential_utility(0.5)}),
    ];
    let tail_mean = json!({"kind": "tail-value-at-risk", "level": 0.95});
    cases.push(
        json!({"claims": claims, "premium": outside("capped-loading"), "criterion": tail_mean}),
    );
    for level in [0.5, 0.9, 0.99, 0.999] {
        for (claims, gradient) in [(&claims, true), (&claims, false), (&data(2000, 1.0), false)] {
            let inner = json!({"kind": "value-at-risk", "level": level});
            let criterion = json!({"kind": "hidden", "inner": inner, "gradient": gradient});
            let treaty = json!({"class": "any"});
            cases.push(json!({"claims": claims, "premium": by_mean, "criterion": criterion, "treaty": treaty}));
        }
    }
    for case in cases {
        let solution = solve(&case).unwrap();
        let is_told = solution.warnings.iter().any(|warning| warning.contains("declared convex"));
        assert!(
            solution.status == Status::BestFound && solution.gap.is_none() && is_told,
            "{}",
            case["criterion"]
        );
    }
}

#[test]
fn a_cancelled_solve_stops() {
    let case = json!({"claims": data(50, 1.0), "premium": {"kind": "variance", "loading": 0.5}, "criterion": exponential_utility(0.5)});
    let problem = problem(&case).unwrap();
    let watch = Watch::new();
    watch.cancel();
    assert_eq!(watch.run(|| Freeform.solve(&problem)).unwrap_err().kind(), ErrorKind::Cancelled);
}

/// E\[T\] + weight × E\[(T − level)₊\], which has a kink in the premium wherever T has an atom at the level.
struct Shortfall {
    level: f64,
    weight: f64,
}

impl RiskCriterion for Shortfall {
    fn score(&self, position: &Position) -> Result<f64> {
        let room = self.level - position.premium();
        let beyond = position.retained().excess_mean(room.max(0.0))? + (-room).max(0.0);
        Ok(position.premium() + position.retained().mean()? + self.weight * beyond)
    }

    fn structure(&self) -> CriterionStructure {
        CriterionStructure::Convex
    }
}

/// The least such score with a weight of 3 under the standard deviation principle, over any contract.
fn least_shortfall(losses: &[f64], level: f64, loading: f64) -> f64 {
    let chances = vec![1.0 / losses.len() as f64; losses.len()];
    let zero = Linear::constant(0.0);
    let mut programme = Programme::default();
    let ceded: Vec<Linear> = losses.iter().map(|_| programme.variable()).collect();
    let mean = Linear::sum(&chances, &ceded);
    let deviations: Vec<Linear> = ceded.iter().map(|own| own.plus(-1.0, &mean)).collect();
    let premium = mean.plus(loading, &programme.norm(&chances, &deviations));
    let score = |(&loss, ceded): (&f64, &Linear)| {
        programme.at_most(&zero, ceded);
        programme.at_most(ceded, &Linear::constant(loss));
        let cost = Linear::constant(loss).plus(-1.0, ceded).plus(1.0, &premium);
        cost.plus(
            3.0,
            &programme.maximum(&[zero.clone(), cost.plus(-1.0, &Linear::constant(level))]),
        )
    };
    let scores: Vec<Linear> = losses.iter().zip(&ceded).map(score).collect();
    programme.minimum(&Linear::sum(&chances, &scores)).unwrap()
}

#[test]
fn a_kink_in_the_premium_gives_no_false_bound() -> Result<()> {
    let mut draw = Draw::new(5);
    let mut cases = vec![(vec![1.0, 30.0, 48.0, 71.0, 88.0, 98.0], 74.0, 0.5)];
    for _ in 0..60 {
        let losses = (0..6).map(|_| draw.between(1.0, 100.0).round()).collect();
        cases.push((losses, draw.between(50.0, 85.0).round(), draw.between(0.2, 1.0)));
    }
    let mut proved = 0;
    for (losses, level, loading) in &cases {
        let problem = Problem::builder(
            Arc::new(Discrete::from_sample(losses.clone())?),
            Arc::new(MeanVariance::standard_deviation(*loading)?),
            Arc::new(Shortfall { level: *level, weight: 3.0 }),
        )
        .build()?;
        let solution = Freeform.solve(&problem)?;
        let optimum = least_shortfall(losses, *level, *loading);
        let bound = solution.objective - solution.gap.unwrap_or(f64::INFINITY);
        assert!(bound <= optimum * (1.0 + 1e-7), "{bound} is above {optimum}: {losses:?}, {level}");
        proved += usize::from(solution.status == Status::Optimal);
    }
    assert!(proved >= 50, "only {proved} of {} are proved", cases.len());
    Ok(())
}
