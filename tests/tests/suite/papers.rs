//! The papers' numbers, and their cases that have none.

use std::sync::Arc;

use cedent::contracts::StopLoss;
use cedent::schicht::deprez_gerber_residual;
use cedent::{Result, Solution};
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

fn exponential() -> Value {
    json!({"kind": "exponential", "mean": 1.0})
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
    assert_eq!((found.status, found.contract.ceded(3.0)), (cedent::Status::Optimal, 0.0));
    Ok(())
}

#[test]
fn dear_cover_is_still_guerra_and_centeno_s_to_answer() -> Result<()> {
    let none = solve(json!({
        "claims": exponential(),
        "premium": {"kind": "standard-deviation", "loading": 2.0},
        "criterion": {"kind": "adjustment-coefficient"},
        "insurer": {"income": 1.2},
    }))?;
    assert_eq!(none.solver, "guerra-centeno");
    Ok(())
}
