//! Dynamic strategies against simulation and against each other.

use cedent::hipp_vogt::optimal_strategy;
use cedent::simulation::Simulation;
use cedent::{ErrorKind, Result, Status, Strategy};
use cedent_tests::{Random, check_all, is_close, problem, require};
use serde_json::{Value, json};

fn case(claims: &Value, premium: &Value, family: &str) -> Value {
    json!({
        "claims": claims,
        "frequency": {"kind": "poisson", "mean": 3.0},
        "premium": premium,
        "criterion": {"kind": "ruin-probability"},
        "insurer": {"loading": 0.5, "surplus": 1.5},
        "treaty": {"family": family, "dynamic": true, "tolerance": 1e-4},
    })
}

fn exponential() -> Value {
    json!({"kind": "exponential", "mean": 1.0})
}

fn by_mean() -> Value {
    json!({"kind": "expected-value", "loading": 0.7})
}

fn cases(family: &str) -> Vec<Value> {
    let by_variance = json!({"kind": "variance", "loading": 0.5});
    let mut cases = vec![
        case(&exponential(), &by_mean(), family),
        case(&exponential(), &by_variance, family),
        case(&json!({"kind": "gamma", "shape": 0.5, "scale": 1.5}), &by_mean(), family),
        case(&json!({"kind": "uniform", "min": 0.5, "max": 2.0}), &by_mean(), family),
    ];
    // On data, a limited layer takes half a minute.
    if family != "layer" {
        cases.push(case(
            &json!({"kind": "discrete", "values": Random::new(3).sample(200, 1.0)}),
            &by_mean(),
            family,
        ));
    }
    if family != "quota-share" {
        cases.push(case(&json!({"kind": "lomax", "shape": 2.0, "scale": 1.0}), &by_mean(), family));
    }
    if family == "stop-loss" {
        cases.push(case(
            &json!({"kind": "discrete", "values": [1.0, 3.0], "probabilities": [0.8, 0.2]}),
            &by_mean(),
            family,
        ));
        cases.push(case(&exponential(), &json!({"kind": "exponential", "aversion": 0.5}), family));
    }
    cases
}

#[test]
fn simulation_agrees_and_no_fixed_contract_is_better() {
    check_all(&["stop-loss", "quota-share", "layer"].map(cases).concat(), |case| {
        let (problem, mut fixed) = (problem(case)?, case.clone());
        let solution = cedent::solve(&problem)?;
        let strategy = solution.strategy.clone().ok_or("there is no strategy")?;
        let estimate = Simulation::new()
            .with_paths(50_000)?
            .with_confidence(0.9999)?
            .strategy(&problem, &*strategy)?;
        require!(
            estimate.contains(solution.objective),
            "{} is outside {:?}",
            solution.objective,
            estimate.interval
        );
        require!(
            (solution.status == Status::Optimal) == (case["claims"]["kind"] != "discrete"),
            "it is {}",
            solution.status
        );
        fixed["treaty"]["dynamic"] = json!(false);
        let best_fixed = cedent::solve(&cedent_tests::problem(&fixed)?)?;
        require!(solution.objective <= best_fixed.objective, "{:?} is better", best_fixed.contract);
        if case["treaty"]["family"] == "layer" {
            let mut unlimited = case.clone();
            unlimited["treaty"]["family"] = json!("stop-loss");
            let unlimited = optimal_strategy(&cedent_tests::problem(&unlimited)?)?;
            for surplus in [0.0, 0.3, 1.5, 6.0] {
                let (ours, other) =
                    (strategy.ruin_probability(surplus), unlimited.ruin_probability(surplus));
                require!(
                    ours <= other * (1.0 + 2e-4),
                    "at {surplus} the layer has {ours}, and a stop loss {other}"
                );
            }
        }
        Ok(())
    });
}

#[test]
fn the_error_estimate_holds_in_any_unit() -> Result<()> {
    let with = |unit: f64, tolerance: f64| {
        let mut case = case(
            &json!({"kind": "lognormal", "mu": unit.ln(), "sigma": 1.0}),
            &by_mean(),
            "stop-loss",
        );
        case["treaty"]["tolerance"] = json!(tolerance);
        optimal_strategy(&problem(&case)?)
    };
    let close = with(1.0, 1e-7)?;
    for unit in [1e-6, 1e12] {
        let rough = with(unit, 1e-5)?;
        for surplus in [0.0, 0.77, 1.3, 4.1, 90.0] {
            assert!(
                is_close(
                    rough.ruin_probability(surplus * unit),
                    close.ruin_probability(surplus),
                    1e-5
                ),
                "at {surplus}"
            );
        }
    }
    Ok(())
}

#[test]
fn where_cover_is_never_bought_it_is_the_classical_probability() -> Result<()> {
    let dear = json!({"kind": "expected-value", "loading": 50.0});
    let mut case = case(&json!({"kind": "uniform", "min": 0.0, "max": 1.0}), &dear, "quota-share");
    case["treaty"]["tolerance"] = json!(1e-6);
    let problem = problem(&case)?;
    let classical =
        cedent::ruin::SurplusProcess::new(problem.claims().clone(), 3.0, problem.income())?;
    assert!(is_close(cedent::solve(&problem)?.objective, classical.ruin_probability(1.5)?, 1e-6));
    Ok(())
}

#[test]
fn what_has_no_answer_gets_its_reason() {
    let heavy = json!({"kind": "lomax", "shape": 3.0, "scale": 2.0});
    let mut capped = case(&heavy, &by_mean(), "layer");
    capped["treaty"]["max_ceded"] = json!(5.0);
    let changed = |pointer: &str, value: Value| {
        let mut case = case(&exponential(), &by_mean(), "stop-loss");
        *case.pointer_mut(pointer).unwrap() = value;
        case
    };
    for (case, kind, words) in [
        (changed("/insurer/loading", json!(0.0)), ErrorKind::NoSolution, "ruin is certain"),
        (changed("/premium/loading", json!(0.5)), ErrorKind::NoSolution, "avoided altogether"),
        (
            changed("/premium/kind", json!("standard-deviation")),
            ErrorKind::NotCovered,
            "no premium rate",
        ),
        (changed("/treaty/tolerance", json!(1e-16)), ErrorKind::NotReached, "cannot be reached"),
        (capped, ErrorKind::NotCovered, "heavy tail"),
    ] {
        let error = problem(&case).and_then(|problem| cedent::solve(&problem)).unwrap_err();
        assert!(error.kind() == kind && error.message().contains(words), "{error}");
    }
}

#[test]
fn a_held_contract_says_that_no_family_was_solved() -> Result<()> {
    let mut capped = case(&json!({"kind": "lomax", "shape": 3.0, "scale": 2.0}), &by_mean(), "");
    capped["treaty"] = json!({"dynamic": true, "max_ceded": 5.0});
    let warnings = cedent::solve(&problem(&capped)?)?.warnings.join(" ");
    assert!(
        warnings.contains("may be much better") && warnings.contains("heavy tail"),
        "{warnings}"
    );
    Ok(())
}
