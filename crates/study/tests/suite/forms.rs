//! Results and problems through serde.

use cedent_core::{Class, Insurer, Problem, Solution, Status, Treaty};
use cedent_study::{
    Answer, Compared, EXAMPLES, Evaluated, Example, Fits, Fitting, Frontier, Sampling, Simulated,
    Solved, Study, Sweep, Variation,
};
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::{Value, json};

use crate::observed::observed;

fn example(name: &str) -> Study {
    Example::named(name).unwrap().study().unwrap()
}

/// Reads `json` as a `T`, and fails unless that writes the same again.
#[track_caller]
fn round_trip<T: Serialize + DeserializeOwned>(json: impl Into<Value>) -> T {
    let json = json.into();
    let read: T = serde_json::from_str(&json.to_string()).unwrap();
    assert_eq!(serde_json::to_value(&read).unwrap(), json);
    read
}

#[test]
fn each_result_reads_back_from_its_json() {
    let cheung = example("cheung");
    let sampling = Sampling::new().with_paths(1000).unwrap();
    let loadings = [Variation::new("premium.loading", [0.2, -1.0])];
    round_trip::<Compared>(cheung.compare().unwrap().table());
    round_trip::<Simulated>(cheung.simulate(&sampling).unwrap().table());
    round_trip::<Frontier>(cheung.frontier(Some(2)).unwrap().table());
    round_trip::<Sweep>(cheung.sweep(&loadings).unwrap().table());
    round_trip::<Evaluated>(example("programme").evaluate(&[]).unwrap().table());
    round_trip::<Fits>(Fitting::of(&observed("data")).unwrap().run().unwrap().table());
    let resampled = observed("fitted").bootstrap(4, &sampling).unwrap();
    let read = round_trip::<Solved>(resampled.table());
    assert_eq!(read.bootstrap, resampled.bootstrap);
    assert_eq!(read.fits[0].get("family").unwrap(), "exponential");
    assert_eq!(round_trip::<Status>("best-found"), Status::BestFound);
}

#[test]
fn a_strategy_reads_back_as_its_points() {
    let solved = example("hipp-vogt").solve().unwrap();
    let read = round_trip::<Solution>(solved.solution.table()).strategy.unwrap();
    let computed = solved.solution.strategy.as_ref().unwrap();
    for surplus in [0.1, 1.3, 4.7, 1.5 * computed.horizon()] {
        let ratio = read.ruin_probability(surplus) / computed.ruin_probability(surplus);
        assert!((ratio - 1.0).abs() < 1e-3, "{ratio} at {surplus}");
    }
}

#[test]
fn a_problem_written_back_out_has_the_same_figures() {
    let mut count = 0;
    for study in EXAMPLES.iter().map(|example| example.study().unwrap()) {
        if study.problem().is_err() {
            continue;
        }
        let (problem, _) = study.problem().unwrap();
        let again: Problem = serde_json::from_value(json!(problem)).unwrap();
        let layer = cedent_contracts::Layer::new(0.5, problem.claims().typical_loss().unwrap());
        let layer = std::sync::Arc::new(layer.unwrap());
        let figures =
            |problem: &Problem| problem.evaluate(layer.clone()).map(|found| found.table());
        assert_eq!(figures(&again), figures(&problem));
        assert_eq!(again.treaty().table(), problem.treaty().table());
        count += usize::from(figures(&again).is_ok());
    }
    assert!(count >= 7, "{count}");
}

#[test]
fn a_changed_problem_is_written_as_it_now_is_or_not_at_all() {
    let (problem, _) = example("cheung").problem().unwrap();
    let treaty = Treaty::new().with_class(Class::Any).with_budget(7.0).unwrap();
    let changed = problem.to_builder().treaty(treaty).build().unwrap();
    assert_eq!(json!(changed)["treaty"], json!({"class": "any", "budget": 7.0}));
    let replaced = problem.to_builder().criterion(problem.criterion().clone()).build().unwrap();
    assert_eq!(replaced.to_table().unwrap_err().path(), ["criterion"]);
}

#[test]
fn every_key_of_the_insurer_and_the_treaty_is_written() {
    let treaty = json!({
        "class": "convex", "family": "layer", "basis": "aggregate", "dynamic": true, "budget": 3.0,
        "spend": 2.0, "max_ceded": 9.0, "min_retention": 1.0, "tolerance": 0.01,
    });
    assert_eq!(treaty.as_object().unwrap().len(), Treaty::PARAMETERS.len());
    round_trip::<Treaty>(treaty);
    round_trip::<Insurer>(json!({"income": 2.0, "expenses": 1.0, "surplus": 3.0}));
    round_trip::<Insurer>(json!({"loading": 0.1, "min_cover": 0.5}));
    assert_eq!(Insurer::PARAMETERS.len(), 5);
    assert!(serde_json::from_value::<Insurer>(json!({"incme": 1})).is_err());
}
