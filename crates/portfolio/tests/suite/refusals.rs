//! Bad programmes are refused by the cover or the key at fault.

use serde_json::{Value, json};

use crate::support::{Sample, assert_refused, programme};

fn layer(keys: Value) -> Value {
    let mut layer = json!({ "name": "Cat", "kind": "excess-of-loss", "retention": 5, "limit": 10 });
    layer.as_object_mut().unwrap().extend(keys.as_object().unwrap().clone());
    layer
}

#[test]
fn a_bad_cover_is_named() {
    let sample = Sample { years: vec![vec![vec![14.0, 1.0]], vec![]], weights: None, lines: 2 };
    let open = json!({ "choose": [1, 2] });
    let quota = |keys: Value| {
        let mut cover = layer(keys);
        cover["kind"] = "quota-share".into();
        cover.as_object_mut().unwrap().retain(|key, _| key != "retention" && key != "limit");
        cover
    };
    let cases: [(Vec<Value>, &[&str]); 17] = [
        (
            vec![layer(json!({})), layer(json!({ "name": "Twin" }))],
            &["`Cat` and `Twin`", "more than the loss", "year 1"],
        ),
        (vec![layer(json!({ "lines": ["7"] }))], &["covers.0.lines", "`Cat`", "unknown line `7`"]),
        (
            vec![layer(
                json!({ "reinstatements": 1, "reinstatement_rates": 1, "aggregate_limit": 30 }),
            )],
            &["covers.0.aggregate_limit", "`Cat`", "contradict"],
        ),
        (
            vec![layer(json!({ "reinstatements": 2 }))],
            &["`Cat`", "`reinstatement_rates` is missing"],
        ),
        (
            vec![layer(json!({ "reinstatements": 3, "reinstatement_rates": [1, 1] }))],
            &["2 rates for 3"],
        ),
        (
            vec![layer(json!({ "reinstatements": 1.5, "reinstatement_rates": 1 }))],
            &["whole number"],
        ),
        (vec![layer(json!({ "reinstatement_rates": 1 }))], &["how many `reinstatements`"]),
        (
            vec![layer(json!({ "retention": open, "rate_on_line": 0.1 }))],
            &["covers.0.retention", "`Cat`", "fixed terms"],
        ),
        (
            vec![
                layer(json!({ "name": "Low", "limit": open })),
                layer(json!({ "retention": "above", "premium": 1 })),
            ],
            &["covers.1.retention", "fixed terms"],
        ),
        (vec![layer(json!({ "retention": "above" }))], &["no cover before it"]),
        (
            vec![layer(json!({ "placed": { "from": 0, "to": 2 } }))],
            &["covers.0.placed", "at most 1"],
        ),
        (
            vec![layer(json!({ "limit": { "from": 0, "to": 1e9, "step": 1 } }))],
            &["covers.0.limit.step", "at most 100000"],
        ),
        (vec![layer(json!({ "limit": { "choose": [5, -1] } }))], &["covers.0.limit", "at least 0"]),
        (vec![layer(json!({ "limit": "inf", "rate_on_line": 0.1 }))], &["no limit"]),
        (vec![quota(json!({ "share": 0.3, "commission": 0.2 }))], &["`Cat`", "`1` an `income`"]),
        (
            vec![quota(
                json!({ "share": 0.3, "commission": 0.2, "lines": ["0"], "event_limit": open }),
            )],
            &["event_limit", "fixed terms"],
        ),
        (vec![layer(json!({})); 201], &["at most 200 covers"]),
    ];
    for (covers, words) in cases {
        let problem = json!({ "covers": covers, "criterion": "mean", "premium": "net", "lines": [{ "name": "0", "income": 9 }] });
        assert_refused(sample.programme(problem).and_then(|programme| programme.solve()), words);
    }
}

#[test]
fn a_bad_problem_is_named_by_its_key() {
    let cases: [(Value, &[&str]); 8] = [
        (json!({ "criterion": "adjustment-coefficient" }), &["criterion", "many years"]),
        (
            json!({ "constraints": [{ "criterion": "expected-maximal-loss", "at_most": 1 }] }),
            &["constraints.0.criterion", "many years"],
        ),
        (json!({ "contract": "none" }), &["has no `contract`"]),
        (json!({ "lines": [{ "name": "fire" }] }), &["claims", "one source"]),
        (
            json!({ "simulation": { "years": 10_000_000 } }),
            &["simulation.years", "100000000 events"],
        ),
        (json!({ "covers": [layer(json!({}))] }), &["`Cat`", "no price"]),
        (
            json!({ "covers": [layer(json!({ "premium": 1, "placed": { "choose": [0, 1] } }))] }),
            &["covers.0.placed", "`solve`"],
        ),
        (
            json!({ "covers": [layer(json!({ "premium": 1 })), layer(json!({ "premium": 1, "name": "Twin" }))], "simulation": { "years": 100 } }),
            &["more than the loss"],
        ),
    ];
    for (keys, words) in cases {
        let mut problem = json!({
            "claims": { "kind": "exponential", "mean": 5 }, "frequency": { "kind": "poisson", "mean": 20 },
            "criterion": "mean", "covers": [],
        });
        problem.as_object_mut().unwrap().extend(keys.as_object().unwrap().clone());
        assert_refused(programme(problem).and_then(|programme| programme.evaluate()), words);
    }
}

#[test]
fn a_slip_in_a_limit_or_a_price_is_named() -> cedent_core::Result<()> {
    let sample = Sample { years: vec![vec![vec![14.0, 1.0]], vec![]], weights: None, lines: 2 };
    let under = |criterion: Value, most: f64, second: Value| {
        sample.programme(json!({
            "criterion": "mean", "constraints": [{ "criterion": criterion, "at_most": most }],
            "covers": [layer(json!({ "rate_on_line": 17, "placed": { "from": 0, "to": 1 } }))],
            "lines": [{ "name": "0", "income": 20 }, second],
        }))
    };
    let (earning, chance) = (json!({ "name": "1", "income": 5 }), json!("probability-of-loss"));
    assert_refused(under(chance.clone(), 0.1, json!({ "name": "1" })), &["an `income` for `1`"]);
    assert_refused(under(chance, 15.0, earning.clone()), &["constraints.0", "0.15"]);
    let at = |level: f64| json!({ "kind": "value-at-risk", "level": level });
    assert_refused(under(at(0.9), 10.0, earning.clone())?.solve(), &["cannot be met", "0.04"]);
    let warnings = under(at(0.005), 10.0, earning)?.solve()?.warnings;
    assert!(warnings.iter().any(|warning| warning.contains("below 0.5")), "{warnings:?}");
    Ok(())
}
