//! Extreme inputs get a right answer or a clear error.

use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering};

use cedent::contracts::{NoReinsurance, StopLoss};
use cedent::{Contract, Error, ErrorKind, Problem, Status};
use cedent_tests::{
    Random, check_all, contract, cost, criteria, is_close, principles, problem, require,
    static_problem,
};
use serde_json::{Value, json};

fn claims(random: &mut Random, unit: f64) -> Value {
    let (shape, wide) =
        (random.pick(&[0.4, 1.0, 1.01, 2.0, 2.05, 40.0]), random.pick(&[1e-3, 0.05, 30.0, 1e4]));
    let choices = [
        json!({"kind": "discrete", "values": [unit]}),
        json!({"kind": "discrete", "values": [0.0]}),
        json!({"kind": "discrete", "values": [unit, unit, unit, 2.0 * unit, 2.0 * unit]}),
        json!({"kind": "discrete", "values": [0.0, 1e6 * unit], "probabilities": [0.999_999, 1e-6]}),
        json!({"kind": "exponential", "mean": unit, "shift": wide * unit}),
        json!({"kind": "uniform", "min": unit, "max": unit * (1.0 + wide * 1e-3)}),
        json!({"kind": "normal", "mean": random.pick(&[-2.0, 0.0, 1.0]) * unit, "sd": unit * f64::min(wide, 1.0)}),
        json!({"kind": "gamma", "shape": wide, "scale": unit / wide}),
        json!({"kind": "generalized-gamma", "shape": shape, "power": random.pick(&[0.15, 8.0]), "scale": unit}),
        json!({"kind": "lognormal", "mu": unit.ln(), "sigma": random.pick(&[1e-3, 0.2, 4.0])}),
        json!({"kind": "weibull", "shape": random.pick(&[0.15, 0.99, 50.0]), "scale": unit}),
        json!({"kind": "lomax", "shape": shape, "scale": unit}),
        json!({"kind": "pareto", "shape": shape, "min": unit}),
        json!({"kind": "generalized-pareto", "shape": random.pick(&[-3.0, -1e-9, 0.0, 1e-9, 0.5, 1.0]), "scale": unit}),
        json!({"kind": "burr", "shape": shape, "power": random.pick(&[0.5, 1.0, 20.0]), "scale": unit}),
        json!({"kind": "loglogistic", "shape": shape, "scale": unit}),
        json!({"kind": "loggamma", "shape": shape, "rate": random.pick(&[1.0, 2.0, 9.0])}),
        json!({"kind": "inverse-gaussian", "mean": unit, "shape": wide * unit}),
    ];
    let (first, second) = (random.pick(&choices), random.pick(&choices));
    let weighted =
        |law: &Value, weight: f64| Value::from(cedent_tests::table(law).with("weight", weight));
    match random.pick(&[0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 1, 2, 3]) {
        1 => {
            json!({"kind": "mixture", "components": [weighted(&first, 0.999), weighted(&second, 0.001)]})
        }
        2 => {
            json!({"kind": "spliced", "body": first, "threshold": 1.5 * unit, "excess": second, "tail_probability": 0.01})
        }
        3 => json!({"kind": "truncated", "base": first, "threshold": 0.5 * unit}),
        _ => first,
    }
}

fn draw(seed: u64) -> Value {
    let mut random = Random::new(seed);
    let unit = random.pick(&[1e-6, 1.0, 1e12]);
    let scale = unit * random.pick(&[1.0, 1.0, 1e-2, 1e4]);
    let (mut premium, mut criterion) =
        (random.pick(&principles(scale)), random.pick(&criteria(unit)));
    if premium.get("loading").is_some() && random.pick(&[true, false]) {
        premium["loading"] = json!(0.0);
    }
    if criterion.get("level").is_some() {
        criterion["level"] = json!(random.pick(&[1e-9, 0.5, 0.995, 1.0 - 1e-9]));
    }
    let mut case = static_problem(&claims(&mut random, unit), &premium, &criterion, unit);
    case["treaty"]["class"] = json!(random.pick(&["monotone", "monotone", "convex", "any"]));
    match random.pick(&["", "", "", "budget", "max_ceded", "family"]) {
        "" => {}
        "family" => {
            case["treaty"]["family"] =
                json!(random.pick(&["none", "stop-loss", "layer", "quota-share"]))
        }
        key => case["treaty"][key] = json!(unit * random.pick(&[0.0, 1e-9, 0.5, 1e9])),
    }
    case
}

fn has_null(value: &Value) -> bool {
    match value {
        Value::Array(items) => items.iter().any(has_null),
        Value::Object(table) => table.values().any(has_null),
        other => other.is_null(),
    }
}

/// Checks that a refusal to solve is of the right sort, and that no plain contract refutes it.
fn check_refusal(problem: &Problem, error: &Error) -> Result<(), Box<dyn std::error::Error>> {
    let is_numerical = error.kind() == ErrorKind::NotReached;
    require!(
        (is_numerical || error.kind() == ErrorKind::NoSolution) && !error.message().contains("NaN"),
        "{error}"
    );
    if is_numerical {
        return Ok(());
    }
    let is_long_run = problem.criterion().structure().needs_income();
    if error.message().contains("riskless") {
        require!(is_long_run, "{error}");
        return Ok(());
    }
    let mut contracts: Vec<Arc<dyn Contract>> = vec![Arc::new(NoReinsurance)];
    let family = problem.treaty().family().map(|family| family.name());
    for tail in [1.0, 0.5, 0.1, 1e-3, 1e-8]
        .into_iter()
        .filter(|_| matches!(family, None | Some("stop-loss" | "layer")))
    {
        contracts.push(Arc::new(StopLoss::new(problem.claims().upper_quantile(tail)?)?));
    }
    for contract in contracts {
        let Ok(score) = problem.score(&contract) else { continue };
        let has_value = score.cost < if is_long_run { 0.0 } else { f64::INFINITY };
        let refutes = has_value
            && score.cost.is_finite()
            && problem.objection(&contract, score.premium)?.is_none();
        require!(!refutes, "{error}, but {contract:?} scores {}", score.cost);
    }
    Ok(())
}

#[test]
fn an_answer_is_consistent_and_a_refusal_is_right() {
    let [answered, not_reached] = [0, 0].map(AtomicU32::new);
    check_all(&(0..1000).map(draw).collect::<Vec<_>>(), |case| {
        let problem = match problem(case) {
            Ok(problem) => problem,
            Err(error) => {
                // A threshold can lie outside the law, and a loading needs a mean.
                let causes = ["no probability", "expected claims are infinite"];
                require!(causes.iter().any(|cause| error.message().contains(cause)), "{error}");
                return Ok(());
            }
        };
        let solution = match cedent::solve(&problem) {
            Ok(solution) => solution,
            Err(error) => {
                not_reached
                    .fetch_add((error.kind() == ErrorKind::NotReached).into(), Ordering::Relaxed);
                return check_refusal(&problem, &error);
            }
        };
        answered.fetch_add(1, Ordering::Relaxed);
        // A NaN would be written as null.
        require!(!has_null(&solution.table().into()), "{}", solution.table());
        let again = problem.evaluate(contract(&solution.contract.table().unwrap_or_default())?)?;
        require!(
            is_close(again.objective, solution.objective, 1e-9),
            "{} evaluates to {}",
            solution.table(),
            again.objective
        );
        require!(
            problem.objection(&again.contract, again.premium)?.is_none(),
            "the treaty does not allow {}",
            solution.table()
        );
        let (ours, mut random) = (cost(&problem, &solution), Random::new(1));
        let mut rivals = vec![Arc::new(NoReinsurance) as _];
        if solution.status == Status::Optimal && problem.treaty().family().is_none() {
            rivals.extend(
                (0..10).filter_map(|_| random.contract(&problem, &*solution.contract).ok()),
            );
        }
        for rival in rivals {
            let Ok(score) = problem.score(&rival) else { continue };
            let slack = solution.gap.unwrap_or(0.0)
                + 1e-7 * ours.abs()
                + 1e-12 * problem.claims().typical_loss()?;
            let wins =
                score.cost < ours - slack && problem.objection(&rival, score.premium)?.is_none();
            require!(!wins, "{rival:?} gives {}, against {}", score.cost, solution.table());
        }
        Ok(())
    });
    let [answered, not_reached] = [answered, not_reached].map(AtomicU32::into_inner);
    println!("{answered} answered, {not_reached} missed a tolerance");
    assert!(
        answered >= 780 && not_reached <= 15,
        "{answered} answered, {not_reached} missed a tolerance"
    );
}
