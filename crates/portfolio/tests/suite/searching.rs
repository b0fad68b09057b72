//! The search over terms, against enumeration.

use std::sync::{Arc, Mutex};

use cedent_core::{ErrorKind, Result, Status, Watch};
use serde_json::{Value, json};

use crate::oracle::{Costs, LOADING, best_by_enumeration};
use crate::support::{Random, Sample, assert_close, status};

fn problem(covers: &[Value], criterion: &Value, bound: Option<(&Value, f64)>) -> Value {
    let constraints: Vec<Value> = bound
        .iter()
        .map(|(criterion, most)| json!({ "criterion": criterion, "at_most": most }))
        .collect();
    json!({
        "covers": covers, "criterion": criterion, "constraints": constraints, "skip_hold_out": true,
        "premium": { "kind": "standard-deviation", "loading": LOADING },
    })
}

/// Two layers whose sizes are `sizes`, times 1, 2 and 5.
fn tower(sizes: impl Fn(f64) -> Value) -> Vec<Value> {
    vec![
        json!({
            "kind": "excess-of-loss", "retention": sizes(1.0), "limit": sizes(2.0),
            "reinstatements": { "choose": [0, 2] }, "reinstatement_rates": [1.0, 0.5],
        }),
        json!({ "kind": "excess-of-loss", "retention": "above", "limit": sizes(5.0), "reinstatements": 0 }),
    ]
}

#[test]
fn the_search_matches_enumeration_on_random_small_problems() -> Result<()> {
    let criteria = [
        json!({ "kind": "tail-value-at-risk", "level": 0.5 }),
        json!({ "kind": "value-at-risk", "level": 0.8 }),
        json!({ "kind": "cost-of-capital", "level": 0.95, "rate": 0.1 }),
        json!({ "kind": "mean-variance", "weight": 0.01 }),
        json!({ "kind": "mean" }),
    ];
    let mut random = Random::new(8);
    let mut answered = 0;
    for case in 0..30 {
        let mut sample = Sample::random(&mut random, 30, 1 + case % 2);
        if case % 3 == 0 {
            sample = sample.weighted(&mut random);
        }
        let mut covers = tower(|size| json!({ "choose": [2.0 * size, 5.0 * size, 11.0 * size] }));
        covers[1]["placed"] = json!({ "choose": [0.0, 0.5, 1.0] });
        if case % 4 == 0 {
            covers.push(json!({ "kind": "aggregate-stop-loss", "retention": { "choose": [20, 40] }, "limit": 30, "stage": random.pick(&[1, 2]) }));
        }
        let risk = random.pick(&criteria[..2]);
        let bound = (case % 5 >= 3).then(|| {
            (&risk, random.between(0.7, 1.0) * Costs::new(&sample, &[]).unwrap().score(&risk))
        });
        let programme = sample.programme(problem(&covers, &criteria[case % 5], bound))?;
        let Some(expected) = best_by_enumeration(&sample, &covers, &criteria[case % 5], bound)
        else {
            assert!(programme.solve().is_err(), "case {case}");
            continue;
        };
        let best = programme.solve()?;
        assert_eq!(status(&best), Status::Optimal);
        assert_close(best.objective, expected, 1e-9);
        assert_eq!(programme.with_covers(&best.covers)?.evaluate()?.objective, best.objective);
        answered += 1;
    }
    assert!(answered >= 22, "{answered}");
    Ok(())
}

#[test]
fn a_search_over_ranges_is_no_worse_than_a_grid_within_them() -> Result<()> {
    let mut random = Random::new(9);
    let risk = json!({ "kind": "tail-value-at-risk", "level": 0.9 });
    for case in 0..6 {
        let sample = Sample::random(&mut random, 200, 1);
        let most = 0.7 * Costs::new(&sample, &[]).unwrap().score(&risk);
        let (criterion, bound) = match case % 2 {
            0 => (json!({ "kind": "mean" }), Some((&risk, most))),
            _ => (json!({ "kind": "cost-of-capital", "level": 0.95, "rate": 0.1 }), None),
        };
        let solve = |step: Option<f64>| {
            let range = |size: f64| match step {
                Some(step) => json!({ "from": size, "to": 30.0 * size, "step": step * size }),
                None => json!({ "from": size, "to": 30.0 * size }),
            };
            sample.programme(problem(&tower(range), &criterion, bound))?.solve()
        };
        let (on_grid, anywhere) = (solve(Some(2.9))?, solve(None)?);
        assert_eq!((status(&on_grid), status(&anywhere)), (Status::Optimal, Status::BestFound));
        assert!(
            anywhere.objective <= on_grid.objective * (1.0 + 1e-9),
            "case {case}: {} for {}",
            anywhere.objective,
            on_grid.objective
        );
        assert!(anywhere.constraints.iter().all(|constraint| constraint.binds));
    }
    Ok(())
}

#[test]
fn shares_before_a_later_stage_follow_a_bound_together() -> Result<()> {
    let mut random = Random::new(12);
    let risk = json!({ "kind": "tail-value-at-risk", "level": 0.9 });
    for case in 0..4 {
        let sample = Sample::random(&mut random, 150, 1);
        let most = 0.8 * Costs::new(&sample, &[]).unwrap().score(&risk);
        let solve = |placed: Value| {
            let layer = |retention: f64| json!({ "kind": "excess-of-loss", "retention": retention, "limit": 2.0 * retention, "placed": placed });
            let on_total = json!({ "kind": "aggregate-stop-loss", "retention": 60, "limit": 5, "stage": 2, "placed": { "from": 0, "to": 1 } });
            let covers = [layer(8.0), layer(24.0), layer(72.0), on_total];
            sample
                .programme(problem(&covers, &json!({ "kind": "mean" }), Some((&risk, most))))?
                .solve()
        };
        let on_grid = solve(json!({ "from": 0, "to": 1, "step": 0.1 }))?;
        let anywhere = solve(json!({ "from": 0, "to": 1 }))?;
        assert!(anywhere.objective <= on_grid.objective * (1.0 + 1e-9), "case {case}");
        assert!(anywhere.constraints[0].binds, "case {case}");
    }
    Ok(())
}

#[test]
fn a_choice_fitted_to_few_years_is_shown_to_flatter_itself() -> Result<()> {
    let mut sample = Sample::random(&mut Random::new(10), 120, 1);
    // The half without this year sees no need for a high limit.
    sample.years[7] = vec![vec![5000.0]];
    let covers = [
        json!({ "kind": "excess-of-loss", "retention": 20, "limit": { "from": 0, "to": 6000, "step": 50 } }),
    ];
    let mut problem =
        problem(&covers, &json!({ "kind": "tail-value-at-risk", "level": 0.98 }), None);
    problem["skip_hold_out"] = false.into();
    let best = sample.programme(problem)?.solve()?;
    let held_out = best.held_out.as_ref().unwrap();
    assert!(held_out.objective > 1.02 * held_out.fitted);
    for words in ["flatters itself", "few tail years: about 2 of the 120"] {
        assert!(best.warnings.iter().any(|warning| warning.contains(words)), "{:?}", best.warnings);
    }
    Ok(())
}

#[test]
fn a_bound_that_half_of_the_years_cannot_meet_is_named() -> Result<()> {
    let mut sample = Sample::random(&mut Random::new(10), 40, 1);
    // The 4,000 that this year leaves is shared among four years of the tail, and among two in a half.
    sample.years[7] = vec![vec![5000.0]];
    let covers = [json!({
        "kind": "excess-of-loss", "retention": 20, "limit": 1000, "premium": 60,
        "placed": { "from": 0, "to": 1 },
    })];
    let risk = json!({ "kind": "tail-value-at-risk", "level": 0.9 });
    for (most, is_out_of_reach) in [(1500.0, true), (2400.0, false)] {
        let mut problem = problem(&covers, &json!("mean"), Some((&risk, most)));
        problem["skip_hold_out"] = false.into();
        let best = sample.programme(problem)?.solve()?;
        let is_named = best.warnings.iter().any(|warning| warning.contains("On half of the years"));
        assert_eq!(is_named, is_out_of_reach, "{:?}", best.warnings);
    }
    Ok(())
}

#[test]
fn the_tradeoff_and_the_alternatives_agree_with_the_definitions() -> Result<()> {
    let sample = Sample::random(&mut Random::new(11), 40, 1);
    let covers = tower(|size| json!({ "choose": [3.0 * size, 8.0 * size, 20.0 * size] }));
    let risk = json!({ "kind": "tail-value-at-risk", "level": 0.9 });
    let programme = sample.programme(problem(&covers, &risk, None))?;
    let tradeoff = programme.tradeoff()?;
    let (least, safest) = tradeoff.safest(None)?;
    assert_close(least, best_by_enumeration(&sample, &covers, &risk, None).unwrap(), 1e-9);
    let between = least.midpoint(tradeoff.cheapest(None)?.0);
    let expected =
        best_by_enumeration(&sample, &covers, &json!({ "kind": "mean" }), Some((&risk, between)));
    assert_close(tradeoff.cheapest(Some(between))?.1.objective, expected.unwrap(), 1e-9);
    let alternatives = programme.alternatives(&safest)?;
    let names: Vec<&str> = alternatives.iter().map(|entry| &*entry.0).collect();
    assert_eq!(names, ["none", "without Cover 1", "without Cover 2"]);
    let top: Value = safest.covers[1].clone().into();
    for ((_, found), kept) in alternatives.iter().zip([vec![], vec![top]]) {
        assert_close(
            found.as_ref().unwrap().objective,
            Costs::new(&sample, &kept).unwrap().score(&risk),
            1e-9,
        );
    }
    Ok(())
}

#[test]
fn a_search_reports_its_progress_and_can_be_stopped() -> Result<()> {
    let sample = Sample::random(&mut Random::new(12), 100, 1);
    let covers = tower(|size| json!({ "from": size, "to": 30.0 * size }));
    let programme = sample.programme(problem(&covers, &json!({ "kind": "variance" }), None))?;
    let watch = Watch::new();
    let handle = watch.clone();
    let furthest = Arc::new(Mutex::new(0));
    let heard = furthest.clone();
    let watch = watch.with_progress(move |progress| {
        *heard.lock().unwrap() = progress.done;
        if progress.done >= 50 {
            handle.cancel();
        }
    });
    assert_eq!(watch.run(|| programme.solve()).unwrap_err().kind(), ErrorKind::Cancelled);
    assert!((40..100).contains(&*furthest.lock().unwrap()));
    Ok(())
}

#[test]
fn shares_in_stages_under_a_value_at_risk_are_no_worse_than_plain_choices() -> Result<()> {
    let risk = json!({ "kind": "value-at-risk", "level": 0.9 });
    let capital = json!({ "kind": "cost-of-capital", "level": 0.9, "rate": 0.3 });
    let covers = |placed: [Value; 2]| {
        [
            json!({ "kind": "excess-of-loss", "retention": 6, "limit": 10, "reinstatements": 0, "placed": placed[0] }),
            json!({ "kind": "aggregate-stop-loss", "retention": 25, "limit": 30, "stage": 2, "placed": placed[1] }),
        ]
    };
    let mut random = Random::new(31);
    for case in 0..4 {
        let sample = Sample::random(&mut random, 40, 1);
        let most = Costs::new(&sample, &[]).unwrap().score(&risk) + 1e-3;
        let (criterion, bound) = ([&capital, &risk][case % 2], Some((&risk, most)));
        let plain = covers([0, 1].map(|_| json!({ "choose": [0.0, 0.5, 1.0] })));
        let plain = best_by_enumeration(&sample, &plain, criterion, bound).unwrap();
        let mut open = covers([0, 1].map(|_| json!({ "from": 0, "to": 1 })));
        open[1]["min_placed"] = 0.5.into();
        let found = sample.programme(problem(&open, criterion, bound))?.solve()?.objective;
        assert!(found <= plain * (1.0 + 1e-6), "case {case}: {found} against {plain}");
    }
    Ok(())
}

/// A quota share makes the layers after it worth less, so each end of its range is a valley.
#[test]
fn a_quota_share_before_a_tower_is_no_worse_than_at_either_end() -> Result<()> {
    let risk = json!({ "kind": "value-at-risk", "level": 0.97 });
    let (mut random, mut compared) = (Random::new(41), 0);
    for case in 0..4 {
        let sample = Sample::random(&mut random, 300, 1);
        let most = 0.8 * Costs::new(&sample, &[]).unwrap().score(&risk);
        let solve = |placed: Value| {
            let open = json!({ "from": 0, "to": 1 });
            let layer = |retention: f64| json!({ "kind": "excess-of-loss", "retention": retention, "limit": retention, "stage": 2, "placed": open });
            let share = json!({ "kind": "quota-share", "share": 0.6, "placed": placed });
            let covers = [share, layer(8.0), layer(16.0), layer(32.0), layer(64.0)];
            sample.programme(problem(&covers, &json!("mean"), Some((&risk, most))))?.solve()
        };
        for at_end in [0, 1].into_iter().filter_map(|end| solve(end.into()).ok()) {
            let anywhere = solve(json!({ "from": 0, "to": 1 }))?.objective;
            assert!(anywhere <= at_end.objective * (1.0 + 1e-6), "case {case}: {anywhere}");
            compared += 1;
        }
    }
    assert!(compared >= 4, "{compared}");
    Ok(())
}
