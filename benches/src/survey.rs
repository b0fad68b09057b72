//! Seeded random problems of all kinds, to show how long an ordinary one takes.

use std::time::Instant;

use cedent::ErrorKind;
use cedent_tests::{Random, criteria, principles, static_problem};
use serde_json::{Value, json};

use crate::inputs::problem;

/// A problem that takes more seconds than this is shown.
const SLOW: f64 = 0.5;

/// What the survey found.
#[derive(Debug)]
pub struct Survey {
    /// The seconds that each problem took, ascending.
    pub seconds: Vec<f64>,
    /// How many were found to have no solution.
    pub without_solution: usize,
    /// How many were declined, or missed a tolerance.
    pub failed: usize,
}

fn counts(random: &mut Random) -> Value {
    let mean = random.pick(&[0.5, 2.0, 5.0, 20.0, 200.0]);
    let counts = [
        json!({"kind": "poisson", "mean": mean}),
        json!({"kind": "negative-binomial", "mean": mean, "variance": 2.0 * mean}),
        json!({"kind": "binomial", "trials": 4.0 * mean, "probability": 0.25}),
    ];
    random.pick(&counts)
}

/// Two in five are on one loss, one on each claim, one on the year's total, and one in the long run.
fn draw(seed: u64) -> Value {
    let mut random = Random::new(seed);
    let unit = random.pick(&[1.0, 1e3, 1e6]);
    let mut claims = random.claims(unit);
    if random.between(0.0, 1.0) < 0.15 {
        claims = json!({"kind": "discrete", "values": random.sample(2000, unit)});
    }
    let sort = seed % 5;
    let frequency = if sort < 2 { Value::Null } else { counts(&mut random) };
    let size = unit
        * frequency["mean"]
            .as_f64()
            .or(frequency["trials"].as_f64().map(|n| n / 4.0))
            .unwrap_or(1.0)
            .max(1.0);
    let by_mean = json!({"kind": "expected-value", "loading": random.between(0.25, 0.8)});
    // Half of all prices are by expected value, as most are in practice.
    let other = random.pick(&principles(size));
    let premium = random.pick(&[by_mean.clone(), other]);
    let mut case = static_problem(&claims, &premium, &random.pick(&criteria(size)), size);
    if sort >= 2 {
        case["frequency"] = frequency;
    }
    if sort == 3 {
        case["treaty"]["basis"] = json!("aggregate");
    }
    if sort == 4 {
        let criterion =
            random.pick(&["ruin-probability", "adjustment-coefficient", "expected-maximal-loss"]);
        let is_dynamic = criterion == "ruin-probability" && random.pick(&[true, false, false]);
        case = json!({"claims": claims, "frequency": {"kind": "poisson", "mean": 1}, "premium": by_mean,
            "criterion": criterion, "insurer": {"loading": 0.2, "surplus": 10.0 * unit}, "treaty": {"dynamic": is_dynamic}});
    }
    let scale = if sort == 3 { size } else { unit };
    match random.pick(&["", "", "", "budget", "max_ceded", "family"]) {
        "budget" => case["treaty"]["budget"] = json!(size * random.between(0.05, 0.6)),
        "max_ceded" => case["treaty"]["max_ceded"] = json!(scale * random.between(1.0, 10.0)),
        "family" => {
            case["treaty"]["family"] = json!(random.pick(&["stop-loss", "layer", "quota-share"]))
        }
        _ => {}
    }
    case
}

/// Solves `count` problems, each from its tables to its checked answer.
pub fn survey(count: u64) -> Survey {
    let mut survey = Survey { seconds: Vec::new(), without_solution: 0, failed: 0 };
    for seed in 0..count {
        let case = draw(seed);
        let start = Instant::now();
        let outcome = problem(case.clone()).and_then(|problem| cedent::solve(&problem));
        let seconds = start.elapsed().as_secs_f64();
        if seconds > SLOW {
            eprintln!("problem {seed} took {seconds:.1} s: {case}");
        }
        survey.seconds.push(seconds);
        match outcome {
            Ok(_) => {}
            Err(error) if error.kind() == ErrorKind::NoSolution => survey.without_solution += 1,
            Err(error) => {
                eprintln!("problem {seed}: {error}");
                survey.failed += 1;
            }
        }
    }
    survey.seconds.sort_by(f64::total_cmp);
    survey
}
