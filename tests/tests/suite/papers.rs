//! The papers' numbers, and their cases that have none.

use std::sync::Arc;

use cedent::contracts::StopLoss;
use cedent::schicht::deprez_gerber_residual;
use cedent::{ErrorKind, Result, Solution};
use cedent_tests::{is_close, problem};
use serde_json::{Value, json};
use xtask::cases::{PAPERS, Paper};

#[test]
fn every_number_is_reproduced() -> xtask::Result<()> {
    for case in PAPERS
        .map(Paper::read)
        .into_iter()
        .collect::<xtask::Result<Vec<_>>>()?
        .iter()
        .flat_map(|paper| &paper.cases)
    {
        let off: Vec<_> = case.check()?.into_iter().filter(|row| row.is_off).collect();
        assert!(off.is_empty(), "{off:?}");
    }
    Ok(())
}

#[test]
fn the_checker_notices_a_wrong_value_and_a_false_erratum() -> xtask::Result<()> {
    let mut cases = Paper::read("golubin")?.cases;
    cases[0].values[0].exact = "0.3764381".into();
    cases[1].values[0].erratum = Some("none".into());
    assert!(cases[0].check()?[0].is_off && cases[1].check()?[0].is_off);
    Ok(())
}

fn solve(value: Value) -> Result<Solution> {
    cedent::solve(&problem(&value)?)
}

fn kind(solution: &Solution) -> String {
    solution.contract.table().unwrap().kind().unwrap().into()
}

fn exponential() -> Value {
    json!({"kind": "exponential", "mean": 1.0})
}

#[test]
fn golubin_s_first_proposition_and_the_refusal_on_bounded_claims() -> Result<()> {
    let with = |claims: Value, insurer: Value, treaty: Value| {
        solve(
            json!({"claims": claims, "frequency": {"kind": "poisson", "mean": 2}, "premium": {"kind": "expected-value", "loading": 1.6},
            "criterion": {"kind": "expected-maximal-loss"}, "insurer": insurer, "treaty": treaty}),
        )
    };
    let alone =
        with(exponential(), json!({"loading": 0.5, "min_cover": 0.5}), json!({"budget": 0}))?;
    assert!(is_close(
        alone.policy.as_ref().unwrap().parameter("cap").unwrap(),
        2.0_f64.ln(),
        1e-12
    ));
    let bounded =
        with(json!({"kind": "uniform", "min": 0, "max": 1}), json!({"loading": 0.5}), json!({}))?;
    assert!(kind(&bounded) == "none" && is_close(bounded.objective, 2.0 / 3.0, 1e-12));
    Ok(())
}

#[test]
fn cheung_s_ties_and_an_atom_at_zero() -> Result<()> {
    let with = |claims: Value, premium: Value, criterion: &str, level: f64| {
        solve(
            json!({"claims": claims, "premium": premium, "criterion": {"kind": criterion, "level": level}, "treaty": {"class": "convex"}}),
        )
    };
    let by_mean = |loading: f64| json!({"kind": "expected-value", "loading": loading});
    assert!(with(exponential(), by_mean(0.2), "value-at-risk", 1.0 - 0.306_566_200_976)?.tie);
    assert!(with(exponential(), by_mean(0.0), "value-at-risk", 1.0 - (-1.0_f64).exp())?.tie);
    assert!(with(exponential(), by_mean(1.0), "conditional-tail-expectation", 0.5)?.tie);
    let hazard = json!({"kind": "proportional-hazard", "power": 0.5});
    assert!(with(exponential(), hazard.clone(), "value-at-risk", 1.0 - (-2.0_f64).exp())?.tie);
    let all = with(exponential(), hazard, "value-at-risk", 0.99)?;
    assert!(!all.tie && is_close(all.objective, 2.0, 1e-10));
    let rare = json!({"kind": "mixture", "components": [{"kind": "discrete", "values": [0], "weight": 0.6}, {"kind": "exponential", "mean": 1, "weight": 0.4}]});
    for criterion in ["value-at-risk", "conditional-tail-expectation"] {
        let found = with(rare.clone(), by_mean(0.5), criterion, 0.95)?;
        assert!(found.solver == "cheung" && is_close(found.objective, 0.6, 1e-12));
    }
    Ok(())
}

#[test]
fn guerra_and_centeno_s_edge_cases() -> Result<()> {
    let with = |claims: Value, kind: &str, loading: f64, income: f64| {
        solve(
            json!({"claims": claims, "premium": {"kind": kind, "loading": loading}, "criterion": {"kind": "adjustment-coefficient"}, "insurer": {"income": income}}),
        )
    };
    let none = with(exponential(), "standard-deviation", 2.0, 1.2)?;
    assert!(kind(&none) == "none" && none.solver == "guerra-centeno");
    assert!(with(json!({"kind": "exponential", "mean": 1, "shift": 2}), "variance", 0.3, 3.2)?.tie);
    // Conditions (5) and (6) fail, and then (5) holds while a stop loss still rules out a loss.
    for (kind, loading, income) in
        [("variance", 0.1, 1.2), ("standard-deviation", 0.2, 1.2), ("variance", 2.0, 2.9)]
    {
        let error = with(exponential(), kind, loading, income).unwrap_err();
        assert!(
            error.kind() == ErrorKind::NoSolution && error.message().contains("riskless"),
            "{error}"
        );
    }
    Ok(())
}

#[test]
fn the_deprez_gerber_residual_vanishes_only_at_the_optimum() -> Result<()> {
    for premium in [
        json!({"kind": "expected-value", "loading": 0.3}),
        json!({"kind": "variance", "loading": 0.3}),
    ] {
        let problem = problem(&json!({"claims": exponential(), "premium": premium,
            "criterion": {"kind": "expected-utility", "utility": {"kind": "exponential", "aversion": 0.4}}}))?;
        assert!(deprez_gerber_residual(&problem, &cedent::solve(&problem)?.contract)? < 1e-8);
        assert!(deprez_gerber_residual(&problem, &(Arc::new(StopLoss::new(0.5)?) as _))? > 1e-2);
    }
    Ok(())
}

#[test]
fn a_budget_that_buys_everything_leaves_no_variance() -> Result<()> {
    let found = solve(
        json!({"claims": exponential(), "premium": {"kind": "standard-deviation", "loading": 0.5}, "criterion": {"kind": "variance"}, "treaty": {"budget": 9}}),
    )?;
    assert_eq!((found.objective, found.premium), (0.0, 1.5));
    Ok(())
}

#[test]
fn value_at_risk_over_any_contract_drops_the_cover_above_it() -> Result<()> {
    let found = solve(
        json!({"claims": exponential(), "premium": {"kind": "expected-value", "loading": 0.2},
        "criterion": {"kind": "value-at-risk", "level": 0.9}, "treaty": {"class": "any"}}),
    )?;
    // The cost is d + 1.2 (exp(−d) − 0.1 (1 + ln 10 − d)), which is least at exp(−d) = 1/1.2 + 0.1.
    let d = -(1.0_f64 / 1.2 + 0.1).ln();
    assert!(
        is_close(found.objective, d + 1.2 * ((-d).exp() - 0.1 * (1.0 + 10.0_f64.ln() - d)), 1e-8),
        "{}",
        found.table()
    );
    assert_eq!((found.status, found.contract.ceded(3.0)), (cedent::Status::BestFound, 0.0));
    Ok(())
}
