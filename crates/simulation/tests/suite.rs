//! Simulation against the solvers.

use std::sync::Arc;

use cedent_contracts::Layer;
use cedent_core::registry::Context;
use cedent_core::{Contract, Problem, Result};
use cedent_simulation::Simulation;
use serde_json::{Value, json};
use {cedent_compound as _, cedent_criteria as _, cedent_distributions as _, cedent_premiums as _};

fn problem(case: &Value) -> Result<Problem> {
    let table = case.as_object().cloned().unwrap_or_default().into();
    Ok(Problem::from_table(&table, &Context::new())?.0)
}

fn case(claims: Value, criterion: Value, basis: &str) -> Value {
    json!({"claims": claims, "frequency": {"kind": "poisson", "mean": 4}, "premium": {"kind": "expected-value", "loading": 0.6},
        "criterion": criterion, "insurer": {"loading": 0.45, "surplus": 2}, "treaty": {"basis": basis}})
}

fn cases() -> Vec<Value> {
    let (light, heavy) = (
        json!({"kind": "weibull", "shape": 1.2, "scale": 1}),
        json!({"kind": "lomax", "shape": 4.5, "scale": 3}),
    );
    let atoms = json!({"kind": "discrete", "values": [0.0, 0.7, 1.0, 6.3], "probabilities": [0.2, 0.4, 0.3, 0.1]});
    let tail = json!({"kind": "tail-value-at-risk", "level": 0.95});
    let mut cases =
        vec![case(light.clone(), json!({"kind": "adjustment-coefficient"}), "per-claim")];
    for claims in [light, heavy, atoms] {
        let criteria = [
            json!({"kind": "ruin-probability"}),
            json!({"kind": "expected-maximal-loss"}),
            tail.clone(),
            json!({"kind": "semivariance"}),
        ];
        cases.extend(criteria.map(|criterion| case(claims.clone(), criterion, "per-claim")));
        cases.push(case(claims, tail.clone(), "aggregate"));
    }
    cases
}

fn layer() -> Result<Arc<dyn Contract>> {
    Ok(Arc::new(Layer::new(1.5, 3.0)?))
}

#[test]
fn the_interval_holds_the_computed_objective() -> Result<()> {
    for case in &cases() {
        let problem = problem(case)?;
        let contract = layer()?;
        let estimate = Simulation::new()
            .with_paths(40_000)?
            .with_confidence(0.999)?
            .contract(&problem, &contract)?;
        let computed = problem.evaluate(contract)?.objective;
        assert!(estimate.contains(computed), "{computed} is outside {:?}", estimate.interval);
        assert!(
            estimate.standard_error < 0.1 * computed.abs().max(0.5),
            "the error is {}",
            estimate.standard_error
        );
    }
    Ok(())
}

#[test]
fn a_seed_gives_one_result_at_any_thread_count() -> Result<()> {
    for case in &cases()[..4] {
        let problem = problem(case)?;
        let contract = layer()?;
        let run = |threads, seed| {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            pool.install(|| {
                Simulation::new().with_seed(seed).with_paths(5000)?.contract(&problem, &contract)
            })
        };
        assert_eq!(run(1, 9)?, run(5, 9)?);
        assert_ne!(run(1, 9)?, run(1, 10)?);
    }
    Ok(())
}
