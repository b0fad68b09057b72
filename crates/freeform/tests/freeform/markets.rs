//! Markets whose split has no formula, against the conic programme and closed forms.

use cedent_contracts::StopLoss;
use cedent_core::{Evaluation, Status};
use serde_json::{Value, json};

use crate::draw::Draw;
use crate::terms::check;
use crate::{assert_close, oracle, problem, solve};

fn market(mut quotes: Vec<Value>) -> Value {
    quotes.iter_mut().zip(["A", "B", "C"]).for_each(|(quote, name)| quote["name"] = json!(name));
    json!({"kind": "market", "reinsurers": quotes})
}

/// A market of so many reinsurers, each with a kind of its own.
fn drawn(draw: &mut Draw, count: usize) -> Value {
    let mut quotes: Vec<Value> = Vec::new();
    while quotes.len() < count {
        let size = draw.between(0.3, 0.9);
        let quote = match draw.between(0.0, 1.0) {
            ..0.2 => json!({"kind": "gini", "weight": size}),
            ..0.3 => json!({"kind": "upper-semideviation", "loading": size}),
            _ => draw.principle(),
        };
        if quotes.iter().all(|other| other["kind"] != quote["kind"]) {
            quotes.push(quote);
        }
    }
    market(quotes)
}

/// The figures of ceding everything, whose slices have to make up the risk and its price.
fn all_ceded(claims: &Value, premium: &Value) -> Evaluation {
    let problem =
        problem(&json!({"claims": claims, "premium": premium, "criterion": "mean"})).unwrap();
    let found = problem.evaluate(std::sync::Arc::new(StopLoss::new(0.0).unwrap())).unwrap();
    assert_close(found.reinsurers.iter().map(|one| one.premium).sum(), found.premium, 1e-9);
    let slices = found.reinsurers.iter().flat_map(|one| &one.slices);
    let means =
        slices.map(|one| one.share * problem.claims().layer_moment(1, one.from, one.to).unwrap());
    assert_close(means.sum(), found.ceded.mean, 1e-9);
    found
}

#[test]
fn the_price_of_any_mix_is_that_of_the_cheapest_split() {
    let mut shared = 0;
    for seed in 0..70 {
        let draw = &mut Draw::new(seed);
        let claims = draw.claims();
        let premium = drawn(draw, if seed < 60 { 2 } else { 3 });
        let found = all_ceded(&claims, &premium);
        let least = oracle::premium(&claims, &premium);
        assert!(
            (found.premium / least - 1.0).abs() < 1e-6,
            "{} for {least}\n{claims} {premium}",
            found.premium
        );
        shared += usize::from(found.reinsurers.iter().filter(|one| one.premium > 0.0).count() > 1);
    }
    assert!(shared >= 40, "{shared}");
}

#[test]
fn the_best_contract_in_a_mixed_market_is_proved() {
    let (optimal, _) = check(20, |draw| {
        let mut case = draw.problem(&["monotone", "convex"]);
        case["premium"] = drawn(draw, 2);
        case
    });
    assert!(optimal >= 19, "{optimal}");
}

/// Beside Gini's principle with the weight g, the variance principle with the loading a takes the Y
/// at which the two marginal prices agree: 2a (Y − E[Y]) = g (1 − 2S). That is a share of
/// g S / (a × mean) of each slice of an exponential loss, and it saves g² / 12a.
#[test]
fn the_variance_and_a_distortion_share_an_exponential_loss_in_any_unit() {
    for unit in [1.0, 1e9] {
        let premium = market(vec![
            json!({"kind": "variance", "loading": 0.8 / unit}),
            json!({"kind": "gini", "weight": 0.6}),
        ]);
        let found = all_ceded(&json!({"kind": "exponential", "mean": unit}), &premium);
        assert_close(found.premium / unit, 1.3 - 0.36 / 9.6, 1e-6);
        let slices = &found.reinsurers[0].slices;
        let at_mean = slices.iter().find(|slice| slice.to > unit).unwrap();
        assert!((at_mean.share - 0.75 / 1.0_f64.exp()).abs() < 0.03 && slices.len() < 20);
    }
}

/// The hazard's marginal price is ξ = 0.7 S^−0.3. Where no share reaches 1, the variance principle
/// saves Var(ξ) / 4a of its premium, and the exponential principle E[ξ ln ξ] / a.
#[test]
fn a_tail_that_one_reinsurer_cannot_price_goes_to_another() {
    let claims = json!({"kind": "lomax", "shape": 1.8, "scale": 1.0});
    let hazard = json!({"kind": "proportional-hazard", "power": 0.7});
    let alone = 1.0 / (1.8 * 0.7 - 1.0);
    for (other, saving) in [
        (json!({"kind": "variance", "loading": 0.3}), (0.49 / 0.4 - 1.0) / 1.2),
        (json!({"kind": "exponential", "aversion": 0.6}), (0.7_f64.ln() + 0.3 / 0.7) / 0.6),
    ] {
        let found = all_ceded(&claims, &market(vec![other.clone(), hazard.clone()]));
        assert_close(found.premium, alone - saving, 1e-5);
        let neither = market(vec![other, json!({"kind": "proportional-hazard", "power": 0.5})]);
        let problem =
            problem(&json!({"claims": claims, "premium": neither, "criterion": "mean"})).unwrap();
        assert_eq!(problem.price(&**problem.claims()).unwrap(), f64::INFINITY);
    }
}

/// An insurer with the variance's own criterion is one more member of the variance's pool.
#[test]
fn a_mixed_market_is_solved_on_a_continuous_law() {
    let solution = solve(&json!({
        "claims": {"kind": "exponential", "mean": 1.0},
        "premium": market(vec![
            json!({"kind": "variance", "loading": 1.6}),
            json!({"kind": "gini", "weight": 0.6}),
        ]),
        "criterion": {"kind": "mean-variance", "weight": 1.6},
    }))
    .unwrap();
    assert_close(solution.objective, 1.3 - 0.36 / 9.6, 2e-6);
    assert!(solution.status == Status::Optimal || solution.gap.is_some_and(|gap| gap < 3e-6));
}
