//! Constraints, a second party, several models and the frontier, from the file to the result.

use std::sync::Arc;

use cedent::contracts::NoReinsurance;
use cedent::registry::{self, Context};
use cedent::{ErrorKind, Optimiser, Problem, Result, Solution, Status, Table};
use cedent_tests::{Folder, Random, Run, check_all, cost, is_close, problem, require, table};
use serde_json::{Value, json};

fn tail_mean(level: f64) -> Value {
    json!({"kind": "tail-value-at-risk", "level": level})
}

fn exponential(mean: f64) -> Value {
    json!({"kind": "exponential", "mean": mean})
}

fn plain() -> Value {
    json!({"claims": exponential(1.0), "premium": {"kind": "expected-value", "loading": 0.4}, "criterion": tail_mean(0.95)})
}

fn with(mut case: Value, terms: &Value) -> Value {
    for (key, value) in terms.as_object().unwrap() {
        match value.as_object().filter(|_| case[key].is_object() && value.get("kind").is_none()) {
            Some(keys) => keys.iter().for_each(|(inner, value)| case[key][inner] = value.clone()),
            None => case[key] = value.clone(),
        }
    }
    case
}

/// Each term, such that it changes the answer to [`plain`].
fn terms() -> [Value; 6] {
    [
        json!({"constraints": [{"criterion": "mean", "at_most": 1.1}]}),
        json!({"reinsurer": {"criterion": tail_mean(0.99), "weight": 0.3}}),
        json!({"reinsurer": {"claims": exponential(1.3)}}),
        json!({"ambiguity": {"models": [{"kind": "gamma", "shape": 0.5, "scale": 2.0}]}, "treaty": {"max_ceded": 3.0}}),
        json!({"treaty": {"spend": 0.3}}),
        json!({"treaty": {"min_retention": 1.0}}),
    ]
}

/// An optimiser that was written before any term, and accepts every problem.
struct Credulous;

impl Optimiser for Credulous {
    fn name(&self) -> &str {
        "credulous"
    }

    fn covers(&self, _: &Problem) -> Result<()> {
        Ok(())
    }

    fn solve(&self, problem: &Problem) -> Result<Solution> {
        Ok(Solution::new(
            "credulous",
            Status::BestFound,
            problem.evaluate(Arc::new(NoReinsurance))?,
        ))
    }
}

#[test]
fn an_optimiser_that_does_not_know_a_term_is_not_asked() -> Result<()> {
    assert!(cedent::solve_with(&Credulous, &problem(&plain())?).is_ok());
    for term in terms() {
        let error = cedent::solve_with(&Credulous, &problem(&with(plain(), &term))?).unwrap_err();
        assert!(
            error.kind() == ErrorKind::NotCovered && error.message().contains("does not honour")
        );
    }
    Ok(())
}

#[test]
fn a_theorem_that_is_called_directly_declines_a_term_that_it_does_not_know() -> Result<()> {
    let examples = [
        ("golubin", "golubin"),
        ("guerra-centeno", "guerra-centeno"),
        ("schicht", "schicht-change-loss"),
        ("cheung", "cheung"),
        ("hipp-vogt", "hipp-vogt"),
    ];
    for (example, name) in examples {
        let optimiser = registry::build::<dyn Optimiser>(&Table::of_kind(name), &Context::new())?;
        let case = Value::from(cedent::study::Example::named(example)?.study()?.table());
        for term in terms() {
            let problem = problem(&with(case.clone(), &term))?;
            if problem.terms().into_iter().any(|term| !optimiser.honours(term)) {
                let error = optimiser.solve(&problem).unwrap_err();
                assert!(error.message().contains("does not honour"), "{name}: {error}");
            }
        }
    }
    Ok(())
}

#[test]
fn the_general_optimisers_agree_with_the_exact_one_on_each_pair_of_terms() {
    let pairs = (0..6).flat_map(|i| (i..6).map(move |j| (i, j)));
    let cases: Vec<Value> =
        pairs.map(|(i, j)| with(with(plain(), &terms()[i]), &terms()[j])).collect();
    check_all(&cases, |case| {
        let problem = problem(case)?;
        let exact = cedent::solve(&problem)?;
        require!(exact.solver == "slices" && exact.status == Status::Optimal, "{}", exact.table());
        let free = cedent::solve_with(&cedent::freeform::Freeform, &problem)?;
        require!(
            is_close(free.objective, exact.objective, 2e-6),
            "{} against {}",
            free.table(),
            exact.objective
        );
        let searched = cedent::solve_with(&cedent::search::Search, &problem)?;
        let excess = cost(&problem, &searched) / cost(&problem, &exact) - 1.0;
        let is_standard = exact.contract.parameter("retention").is_some();
        require!(excess > -1e-8 && (excess < 1e-6 || !is_standard), "a search is {excess} above");
        Ok(())
    });
}

#[test]
fn a_result_with_every_term_reads_back_and_evaluates_again() -> Result<()> {
    let market = json!({"premium": {"kind": "market", "reinsurers": [
        {"name": "A", "kind": "expected-value", "loading": 1.0},
        {"name": "B", "kind": "proportional-hazard", "power": 0.7},
    ]}});
    let mut case = terms().iter().take(4).fold(with(plain(), &market), with);
    case["constraints"][0]["at_most"] = json!(1.6);
    let folder = Folder::default();
    let solved = Run::json(&["solve", &folder.write("problem.json", case.to_string())]);
    assert_eq!(Value::from(table(&solved).read::<Solution>()?.table()), solved);
    case["contract"] = solved["contract"].clone();
    let again = Run::json(&["evaluate", &folder.write("again.json", case.to_string())]);
    for place in [
        "/objective",
        "/constraints/0/value",
        "/parties/reinsurer",
        "/models/1/score",
        "/reinsurers/0/premium",
    ] {
        let [first, second] =
            [&solved, &again].map(|result| result.pointer(place).unwrap().as_f64().unwrap());
        assert!(is_close(second, first, 1e-12), "{place}");
    }
    Ok(())
}

#[test]
fn bad_terms_are_refused_by_their_key_and_impossible_ones_with_status_3() {
    let folder = Folder::default();
    let run = |terms: Value| {
        Run::of(&["solve", &folder.write("problem.json", with(plain(), &terms).to_string())])
    };
    let bounded = |constraint: Value| run(json!({"constraints": [constraint]}));
    bounded(json!({"criterion": "mean"}))
        .assert_fails(2, &["constraints.0", "`at_most` or `at_least`"]);
    bounded(json!({"criterion": "mean", "at_most": 2, "at_least": 1}))
        .assert_fails(2, &["not both"]);
    bounded(json!({"criterion": "adjustment-coefficient", "at_least": 1}))
        .assert_fails(2, &["constraints.0.criterion", "income"]);
    bounded(json!({"criterion": tail_mean(0.99), "at_most": 1.3}))
        .assert_fails(3, &["1.3364722", "at most 1.3"]);
    run(json!({"reinsurer": {"weight": 0.3}})).assert_fails(2, &["reinsurer.weight", "criterion"]);
    run(json!({"ambiguity": {"within_aic": 2}}))
        .assert_fails(2, &["ambiguity.within_aic", "fitted"]);
    run(json!({"treaty": {"spend": 1, "budget": 0.5}}))
        .assert_fails(2, &["treaty.spend", "budget"]);
    run(json!({"treaty": {"spend": 2}})).assert_fails(3, &["the nearest costs 1.4"]);
}

#[test]
fn the_families_within_an_aic_are_those_that_a_fit_ranks_there() {
    let folder = Folder::default();
    let losses: Vec<String> =
        Random::new(3).sample(150, 1e6).iter().map(|loss| format!("{:.2}", loss + 1.0)).collect();
    let path = folder.write("claims.csv", format!("loss\n{}\n", losses.join("\n")));
    let ranking = Run::json(&["fit", &path]);
    let fits = ranking["fits"].as_array().unwrap();
    let is_near = |fit: &&Value| {
        fit["determined"] == true
            && fit["aic"].as_f64() <= fits[0]["aic"].as_f64().map(|least| least + 10.0)
    };
    let near: Vec<&Value> = fits.iter().filter(is_near).skip(1).map(|fit| &fit["family"]).collect();
    let terms =
        json!({"claims": {"kind": "fitted", "path": path}, "ambiguity": {"within_aic": 10}});
    let solved =
        Run::json(&["solve", &folder.write("problem.json", with(plain(), &terms).to_string())]);
    let models = solved["models"].as_array().unwrap();
    assert!(!near.is_empty());
    assert_eq!(models.iter().skip(1).map(|model| &model["name"]).collect::<Vec<_>>(), near);
}

/// The `(x, y)` of each point of a frontier of five.
fn frontier(case: &Value) -> Vec<[f64; 2]> {
    let folder = Folder::default();
    let traced =
        Run::json(&["frontier", &folder.write("problem.json", case.to_string()), "--points", "5"]);
    let place = |point: &Value| {
        assert_eq!(table(point).read::<Solution>().unwrap().objective, point["y"]);
        ["x", "y"].map(|axis| point[axis].as_f64().unwrap())
    };
    traced["points"].as_array().unwrap().iter().map(place).collect()
}

#[test]
fn a_frontier_of_stop_losses_has_its_closed_form() {
    // A stop loss above d has the expected cost 1 + 0.4 s, with s = exp(−d), and down to s = 0.05
    // leaves the tail value at risk d + 1.4 s. From there on to no cover the frontier is straight.
    let points = frontier(&plain());
    assert_eq!(points.len(), 5);
    for [risk, cost] in points.iter().copied() {
        let tail = (cost - 1.0) / 0.4;
        let exact =
            1.4 * tail + if tail > 0.05 { -tail.ln() } else { 20.0_f64.ln() + 1.0 - 20.0 * tail };
        assert!(is_close(risk, exact, 1e-8), "{risk} is not {exact}");
    }
    assert!(is_close(points[0][0], 1.0 + 1.4_f64.ln(), 1e-9) && points[4][1] == 1.0);
    let bounded = json!({"criterion": {"kind": "mean"}, "constraints": [{"criterion": tail_mean(0.95), "at_most": 2}]});
    assert_eq!(frontier(&with(plain(), &bounded)), points);
    assert!(is_close(points[2][0], points[0][0].midpoint(points[4][0]), 1e-8));
}

#[test]
fn no_weight_gives_a_pair_of_scores_beyond_the_two_parties_frontier() -> Result<()> {
    let mut case = with(plain(), &terms()[1]);
    let points = frontier(&case);
    assert!(points.windows(2).all(|pair| pair[0][0] < pair[1][0] && pair[0][1] > pair[1][1]));
    for weight in [0.0, 0.2, 0.45, 0.7, 1.0] {
        case["reinsurer"]["weight"] = json!(weight);
        let best = cedent::solve(&problem(&case)?)?.objective;
        let weighed =
            points.iter().map(|[reinsurer, insurer]| weight * reinsurer + (1.0 - weight) * insurer);
        let excess = weighed.fold(f64::INFINITY, f64::min) - best;
        assert!(excess > -1e-8 && (excess < 1e-8 || weight.fract() > 0.0), "{weight}: {excess}");
    }
    Ok(())
}

#[test]
fn a_frontier_stops_short_of_an_infinite_end_and_may_be_a_point() {
    let averse =
        json!({"kind": "expected-utility", "utility": {"kind": "exponential", "aversion": 0.5}});
    let heavy = json!({"claims": {"kind": "lognormal", "mu": 0, "sigma": 1}, "criterion": averse});
    let points = frontier(&with(plain(), &heavy));
    assert!(
        points.len() == 5
            && points.windows(2).all(|pair| pair[0][0] > pair[1][0] && pair[0][1] > pair[1][1])
    );
    assert_eq!(frontier(&with(plain(), &json!({"premium": {"kind": "net"}}))).len(), 1);
}

#[test]
fn a_report_has_each_term_and_the_frontier_s_chart() {
    let folder = Folder::default();
    let mut case = terms().iter().take(4).fold(plain(), with);
    case["constraints"][0]["at_most"] = json!(1.6);
    case["ambiguity"]["models"][0]["name"] = json!("<b>wet</b>");
    let path = folder.write("problem.json", case.to_string());
    let page = |command: &str| {
        assert_eq!(Run::of(&[command, &path, "--report", &folder.path("report.html")]).status, 0);
        std::fs::read_to_string(folder.path("report.html")).unwrap()
    };
    let solved = page("solve");
    assert!(
        ["The constraints", "The two parties", "Under each model", "&lt;b&gt;wet"]
            .iter()
            .all(|text| solved.contains(text))
    );
    assert!(!solved.contains("<b>wet") && page("frontier").contains("<svg"));
}
