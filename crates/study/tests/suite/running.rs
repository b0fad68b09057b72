//! Sweeps, jobs, progress and cancelling.

use std::sync::atomic::{AtomicU32, Ordering};
use std::sync::{Arc, Mutex};

use cedent_core::registry::Context;
use cedent_core::{ClaimDistribution, ErrorKind, PremiumPrinciple, Result, Table, Watch};
use cedent_study::{Answer, Example, Job, Outcome, Question, Sampling, Variation};

use crate::observed::observed;

fn loadings() -> Vec<Variation> {
    vec![Variation::new("premium.loading", [40.0, 2.0, -1.0])]
}

#[test]
fn a_point_of_a_sweep_has_the_warnings_and_fits_of_a_solve() {
    let study = observed("fitted");
    let solved = study.solve().unwrap().table().without("format");
    assert!(solved.get("fits").is_some() && solved.to_string().contains("handful"));
    assert_eq!(study.sweep(&loadings()).unwrap().points[0].result, solved);
}

#[test]
fn jobs_that_travel_as_json_give_the_same_answer() {
    let study = observed("data");
    let bootstrap = Question::Bootstrap { resamples: 6, sampling: Sampling::new().with_seed(9) };
    for question in [Question::Sweep { variations: loadings() }, bootstrap] {
        let elsewhere = |job: &Job| -> Outcome {
            let job = serde_json::from_str(&serde_json::to_string(job).unwrap()).unwrap();
            let outcome = observed("data").work(&job).unwrap();
            serde_json::from_str(&serde_json::to_string(&outcome).unwrap()).unwrap()
        };
        let outcomes: Vec<Outcome> = study.jobs(&question).unwrap().iter().map(elsewhere).collect();
        assert!(study.conclude(&question, outcomes[1..].to_vec()).is_err());
        let spread = study.conclude(&question, outcomes).unwrap();
        let local = study.ask(&question).unwrap();
        assert_eq!((spread.table(), spread.to_string()), (local.table(), local.to_string()));
    }
}

#[test]
fn a_sweep_reports_each_point() {
    let heard = Arc::new(Mutex::new(Vec::new()));
    let log = heard.clone();
    let watch = Watch::new().with_progress(move |at| log.lock().unwrap().push((at.task, at.done)));
    watch.run(|| observed("data").sweep(&loadings())).unwrap();
    heard.lock().unwrap().sort_unstable();
    assert_eq!(*heard.lock().unwrap(), [1, 2, 3].map(|done| ("sweeping", done)));
}

/// Cancels the run when it is asked for its tenth price.
struct Impatient(Watch, Arc<AtomicU32>);

impl PremiumPrinciple for Impatient {
    fn premium(&self, ceded: &dyn ClaimDistribution) -> Result<f64> {
        if self.1.fetch_add(1, Ordering::Relaxed) == 9 {
            self.0.cancel();
        }
        Ok(1.5 * ceded.mean()?)
    }
}

#[test]
fn cancelling_ends_any_question_inside_its_solve() {
    let simulate = Question::Simulate { sampling: Sampling::new() };
    let sweep = Question::Sweep { variations: vec![Variation::new("claims.mu", 0..50)] };
    for question in [Question::Solve, Question::Compare, simulate, sweep] {
        let watch = Watch::new();
        let prices = Arc::new(AtomicU32::new(0));
        let principle = Arc::new(Impatient(watch.clone(), prices.clone()));
        let context = Context::new()
            .with_kind::<dyn PremiumPrinciple>("impatient", move |_, _| Ok(principle.clone()));
        let mut study = Example::named("layer").unwrap().study().unwrap().with_context(context);
        study.set("premium", Table::of_kind("impatient")).unwrap();
        let error = watch.run(|| study.ask(&question)).err().unwrap();
        assert_eq!(error.kind(), ErrorKind::Cancelled, "{question:?}");
        // Each other thread may be past its checkpoint.
        let most = 10 + rayon::current_num_threads() as u32;
        assert!(prices.load(Ordering::Relaxed) <= most, "{question:?} went on to {prices:?}");
    }
}

#[test]
fn a_stopped_run_gives_what_it_has_and_says_so() {
    let sweep = Question::Sweep { variations: vec![Variation::new("premium.loading", 1..200)] };
    let bootstrap = Question::Bootstrap { resamples: 200, sampling: Sampling::new() };
    for (question, task) in [
        (sweep, "sweeping"),
        (bootstrap, "resampling"),
        (Question::Frontier { points: Some(200) }, "tracing the frontier"),
    ] {
        let stopper = Watch::new();
        let watch = stopper.clone().with_progress(move |at| {
            if at.task == task && at.done >= 4 {
                stopper.stop();
            }
        });
        let study = match question {
            Question::Frontier { .. } => crate::programmes::study(),
            _ => observed("data"),
        };
        let result = watch.run(|| study.ask(&question)).unwrap().table();
        assert_eq!(result.get("stopped"), Some(&true.into()), "{task}");
        assert!(result.get("warnings").unwrap()[0].as_str().unwrap().contains("stopped"));
        let done = match result.tables("points") {
            Some(points) => {
                points.iter().filter(|point| point.get("error").is_none()).count() as f64
            }
            None => result.table("bootstrap").unwrap().number("resamples").unwrap(),
        };
        assert!((4.0..150.0).contains(&done), "{task}: {done}");
    }
}

#[test]
fn a_stopped_comparison_keeps_the_searches_that_have_ended() {
    let mut study = crate::programmes::study();
    let alternatives = serde_json::json!([
        {"name": "Bolder", "set": {"constraints.0.at_most": 70}},
        {"name": "Half", "set": {"covers.0.placed": 0.5}},
    ]);
    study.set("alternatives", alternatives).unwrap();
    // For each alternative, whether it has figures when the run is stopped after so many steps.
    let known_after = |task: &'static str, steps: u64| {
        let stopper = Watch::new();
        let watch = stopper.clone().with_progress(move |at| {
            if at.task.starts_with(task) && at.done >= steps {
                stopper.stop();
            }
        });
        let result = watch.run(|| study.ask(&Question::Compare)).unwrap().table();
        assert_eq!(result.get("stopped"), Some(&true.into()));
        let listed = result.tables("alternatives").unwrap();
        listed.iter().map(|one| one.number("objective").is_some()).collect::<Vec<_>>()
    };
    assert_eq!(known_after("working out", 3), [true, true, true]);
    assert_eq!(known_after("working out", 1)[1..], [true, true]);
}

#[test]
fn a_frontier_that_is_stopped_at_its_first_end_has_that_point() {
    let stopper = Watch::new();
    let watch = stopper.clone().with_progress(move |_| stopper.stop());
    let frontier = watch.run(|| crate::programmes::study().frontier(None)).unwrap();
    assert!(frontier.stopped && (1..=2).contains(&frontier.points.len()));
}

#[test]
fn a_question_is_posed_by_its_name_and_options() {
    let options = Table::new().with("bootstrap", 6).with("seed", 9);
    let expected = Question::Bootstrap { resamples: 6, sampling: Sampling::new().with_seed(9) };
    assert_eq!(Question::named("solve", &options), Ok(expected));
    assert!(Question::named("frontier", &options).unwrap_err().message().contains("bootstrap"));
    assert!(Question::named("slove", &options).unwrap_err().message().contains("`solve`"));
}
