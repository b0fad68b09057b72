//! Every question, asked of a programme.

use std::sync::Arc;

use cedent_core::registry::Context;
use cedent_core::{ErrorKind, Table};
use cedent_data::{Frame, Series};
use cedent_portfolio::Appraisal;
use cedent_study::{Question, Sampling, Study, Variation};
use serde_json::json;

const PROBLEM: &str = r#"
years = { kind = "table", path = "frame", year = "Year", column = "Loss", count = 200 }
criterion = "mean"
constraints = [{ criterion = { kind = "tail-value-at-risk", level = 0.9 }, at_most = 60 }]

[[covers]]
name = "<b>Top</b>"
kind = "excess-of-loss"
retention = 20
limit = 80
reinstatements = 0
premium = 20
placed = { from = 0, to = 1 }
"#;

/// Every other year has one loss, from 1 to 100. The worst 20 average 90.5, and the layer pays
/// 70.5 of that for 20.
pub(crate) fn study() -> Study {
    let column =
        |value: fn(f64) -> f64| Series::Numbers((1..=100).map(f64::from).map(value).collect());
    let frame = Frame::new().with_column("Year", column(|k| 2.0 * k)).unwrap();
    let frame = frame.with_column("Loss", column(|k| k)).unwrap();
    let study = Study::parse("tower", PROBLEM).unwrap();
    study.with_context(Context::new().with_object("frame", Arc::new(frame)))
}

const BEST_SHARE: f64 = 30.5 / 50.5;

fn ask(question: &Question) -> Table {
    study().ask(question).unwrap().table()
}

#[test]
fn the_answer_reads_back_and_its_covers_evaluate_to_it() {
    let best: Appraisal = ask(&Question::Solve).read().unwrap();
    assert!((best.by_cover[0].placed - BEST_SHARE).abs() < 1e-8);
    let evaluate = Question::Evaluate { losses: vec![50.0] };
    let mut study = study();
    let refusal = study.ask(&evaluate).err().unwrap().to_string();
    assert!(refusal.contains("placed") && refusal.contains("`solve`"), "{refusal}");
    study.set("covers", best.covers.clone()).unwrap();
    let evaluated = study.ask(&evaluate).unwrap().table();
    assert_eq!(evaluated.number("objective"), Some(best.objective));
    assert!(
        (evaluated.tables("splits").unwrap()[0].number("ceded").unwrap() - 30.0 * BEST_SHARE).abs()
            < 1e-6
    );
}

#[test]
fn the_frontier_runs_from_full_cover_to_none() {
    let points = ask(&Question::Frontier { points: Some(3) }).tables("points").unwrap();
    // The layer recovers 16.2 a year on average.
    for (point, share) in points.iter().zip([1.0, 0.5, 0.0]) {
        assert!((point.number("x").unwrap() - (90.5 - 50.5 * share)).abs() < 1e-6);
        assert!((point.number("y").unwrap() - (25.25 + 3.8 * share)).abs() < 1e-6);
    }
    assert_eq!(points.len(), 3);
}

#[test]
fn it_is_compared_swept_simulated_and_resampled() {
    let none = ask(&Question::Compare).tables("alternatives").unwrap().remove(0);
    assert!((none.number("objective").unwrap() - 25.25).abs() < 1e-9);
    let variations = vec![Variation::new("constraints.0.at_most", [100.0, 10.0])];
    let points = ask(&Question::Sweep { variations }).tables("points").unwrap();
    assert_eq!(points[0].number("premium"), Some(0.0));
    assert_eq!(points[1].get("status").unwrap(), "no-solution");
    let simulated =
        ask(&Question::Simulate { sampling: Sampling::new().with_paths(20_000).unwrap() });
    let distance = simulated.number("objective").unwrap() - simulated.number("computed").unwrap();
    assert!(distance != 0.0 && distance.abs() < 4.0 * simulated.number("standard_error").unwrap());
    let question = Question::Bootstrap { resamples: 40, sampling: Sampling::new() };
    let resampled = ask(&question);
    let intervals = resampled.table("bootstrap").unwrap().table("intervals").unwrap();
    let ends = intervals.numbers("covers.0.placed").unwrap();
    assert!(ends[0] < BEST_SHARE && BEST_SHARE < ends[1]);
    let study = study();
    let outcomes =
        study.jobs(&question).unwrap().iter().map(|job| study.work(job).unwrap()).collect();
    assert_eq!(study.conclude(&question, outcomes).unwrap().table(), resampled);
}

#[test]
fn the_report_draws_the_structure_and_keeps_a_name_as_text() {
    let mut study = study();
    let html = study.report(&*study.ask(&Question::Solve).unwrap(), "cedent solve").unwrap().html();
    for label in [
        "The structure",
        "80 xs 20",
        "Multiple",
        "Return period",
        "No cover",
        "By cover",
        "&lt;b&gt;Top",
    ] {
        assert!(html.contains(label), "{label}");
    }
    assert!(!html.contains("<b>Top"));
    study.set("constraints.0.at_most", 10).unwrap();
    assert_eq!(study.ask(&Question::Solve).err().unwrap().kind(), ErrorKind::NoSolution);
}

#[test]
fn a_quote_that_cannot_be_meant_gets_a_warning() {
    let warnings = |result: Table| result.get("warnings").unwrap().to_string();
    // A rate on line of 25% that is written as 25 keeps the cover from being placed.
    let mut slipped = study();
    slipped.set("covers.0.premium", 25.0 * 80.0).unwrap();
    slipped.set("constraints.0.at_most", 100.0).unwrap();
    let best = slipped.ask(&Question::Solve).unwrap().table();
    assert_eq!(best.number("premium"), Some(0.0));
    assert!(warnings(best).contains("more than its limit"));
}

#[test]
fn a_sweep_does_not_vary_terms_under_a_quote() {
    let swept = |study: &Study, keys: &[&str]| {
        let variations: Vec<_> = keys.iter().map(|key| Variation::new(key, [18.0, 20.0])).collect();
        study.sweep(&variations).map(drop).map_err(|error| error.to_string())
    };
    for key in ["covers.0.retention", "covers.<b>Top</b>.limit"] {
        assert!(swept(&study(), &[key]).unwrap_err().contains("`covers.0.premium`"));
    }
    assert_eq!(swept(&study(), &["covers.0.retention", "covers.0.premium"]), Ok(()));
    // A quoted layer that stands on another moves with it.
    let mut stacked = study();
    let lower = json!({"kind": "xol", "retention": 5, "limit": 15, "premium": "net"});
    let upper = json!({"kind": "xol", "retention": "above", "limit": 80, "rate_on_line": 0.25});
    stacked.set("covers", json!([lower, upper])).unwrap();
    assert!(swept(&stacked, &["covers.0.limit"]).unwrap_err().contains("`covers.1.rate_on_line`"));
}

#[test]
fn named_alternatives_come_first_and_open_ones_are_solved() {
    let mut study = study();
    let low = json!({"name": "Low", "kind": "xol", "retention": 0, "limit": 10, "premium": 6});
    let alternatives = json!([
        {"name": "Expiring", "set": {"covers": {"<b>Top</b>": {"placed": 0.5}}}},
        {"name": "Low only", "covers": [low]},
        {"name": "Low instead", "without": ["<b>Top</b>"], "covers": [low]},
        {"name": "Bolder", "set": {"constraints.0.at_most": 70}},
        {"name": "Too safe", "set": {"constraints.0.at_most": 10}},
    ]);
    study.set("alternatives", alternatives).unwrap();
    let listed = study.ask(&Question::Compare).unwrap().table().tables("alternatives").unwrap();
    // The low layer pays 955 in the 200 years, and the top one costs 3.8 more than it pays.
    let low = 25.25 + 6.0 - 955.0 / 200.0;
    for (found, cost) in listed.iter().zip([25.25 + 1.9, low, low, 25.25 + 3.8 * 20.5 / 50.5]) {
        assert!((found.number("objective").unwrap() - cost).abs() < 1e-6, "{found}");
    }
    assert!(listed[4].get("error").is_some() && listed[5].get("name").unwrap() == "none");
    let html = study.report(&*study.ask(&Question::Solve).unwrap(), "").unwrap().html();
    for words in
        ["Against the expiring cover", "Buying nothing would score better", "Bolder has no row"]
    {
        assert!(html.contains(words), "{words}");
    }
}

#[test]
fn a_faulty_alternative_is_refused_before_solving() {
    let faults = [
        (json!({"name": "A", "without": ["Tip"]}), "alternatives.0.without"),
        (json!({"name": "A", "witout": []}), "`without`"),
        (json!({"name": "none"}), "is taken"),
        (json!({"name": "A", "set": {"covers.0.limit": 5}}), "under the quote"),
    ];
    for (alternative, words) in faults {
        let mut study = study();
        study.set("alternatives", json!([alternative])).unwrap();
        let error = study.ask(&Question::Solve).err().unwrap().to_string();
        assert!(error.contains(words), "{error}");
    }
    // The search would fail, had it started.
    let mut study = study();
    study.set("constraints.0.at_most", 10).unwrap();
    study.set("alternatives", json!([{"name": "A", "set": {"covers.0.placed": 2}}])).unwrap();
    let error = study.ask(&Question::Compare).err().unwrap().to_string();
    assert!(error.contains("`A`") && error.contains("placed"), "{error}");
}

#[test]
fn a_tower_with_a_hole_says_so_in_its_headline() {
    let headline = |middle: f64, lowest: f64| {
        let layer = |retention: f64, placed: f64| json!({"kind": "xol", "retention": retention, "limit": 20, "premium": "net", "placed": placed});
        let mut study = study();
        study
            .set("covers", json!([layer(20.0, lowest), layer(40.0, middle), layer(60.0, 1.0)]))
            .unwrap();
        study.ask(&Question::Evaluate { losses: Vec::new() }).unwrap().headline()
    };
    assert!(headline(0.0, 1.0).ends_with("with a hole from 40 to 60"));
    assert!(headline(0.3, 0.5).ends_with("with a hole from 40 to 60 (only 30% placed)"));
    assert!(!headline(1.0, 0.5).contains("hole") && !headline(0.0, 0.0).contains("hole"));
}

#[test]
fn an_alternative_without_the_lowest_layer_has_a_higher_retention_and_no_gap() {
    let mut study = study();
    let low = json!({"name": "Low", "kind": "xol", "retention": 10, "limit": 10, "premium": 5});
    study.set("covers", json!([low, study.table().get("covers").unwrap()[0]])).unwrap();
    study.set("no_gaps", true).unwrap();
    study.set("alternatives", json!([{"name": "Higher", "without": ["Low"]}])).unwrap();
    let higher =
        study.ask(&Question::Compare).unwrap().table().tables("alternatives").unwrap().remove(0);
    assert!((higher.number("premium").unwrap() - 20.0 * BEST_SHARE).abs() < 1e-6, "{higher}");
}
