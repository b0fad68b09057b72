//! Capital, volatility, budget and the chance of a loss: on one contract, against closed forms for
//! exponential claims of mean 1 at a loading of 0.5, and on a whole renewal.

use cedent::study::Example;
use cedent::{Progress, Result, Solution, Status, Watch};
use cedent_tests::problem;
use serde_json::{Value, json};

fn solved(criterion: Value, bounded: Value, most: f64) -> Result<Solution> {
    let solution = cedent::solve(&problem(&json!({
        "claims": {"kind": "exponential", "mean": 1},
        "premium": {"kind": "expected-value", "loading": 0.5},
        "insurer": {"income": 3, "expenses": 0.5},
        "criterion": criterion,
        "constraints": [{"criterion": bounded, "at_most": most}],
    }))?)?;
    assert_eq!(solution.status, Status::Optimal);
    assert!(solution.constraints[0].binds);
    Ok(solution)
}

fn assert_near(found: f64, expected: f64) {
    assert!((found / expected - 1.0).abs() < 2e-6, "{found} for {expected}");
}

/// A stop loss at 1 costs 1.5 / e, and leaves the second moment 2 − 4 / e about the mean 1 − 1 / e.
#[test]
fn a_budget_buys_the_least_deviation_and_the_reverse() -> Result<()> {
    let beyond = (-1.0_f64).exp();
    let deviation = (2.0 - 4.0 * beyond - (1.0 - beyond).powi(2)).sqrt();
    let (spread, premium) = (json!("standard-deviation"), json!("premium"));
    assert_near(solved(spread.clone(), premium.clone(), 1.5 * beyond)?.objective, deviation);
    assert_near(solved(premium, spread, deviation)?.objective, 1.5 * beyond);
    Ok(())
}

/// The layer from d up to the quantile q = ln 100 has the mean m = exp(−d) − 0.01, and leaves the
/// capital d − (1 − m). Slices just below q free the most capital for their margin.
#[test]
fn the_cheapest_cover_within_a_capital_is_a_layer() -> Result<()> {
    let ceded = (-2.0_f64).exp() - 0.01;
    let solution = solved(json!("mean"), json!({"kind": "capital", "level": 0.99}), 1.0 + ceded)?;
    assert_near(solution.objective, 1.0 + 0.5 * ceded);
    Ok(())
}

/// A loss is avoided up to the quantile ln 50 by the layer from the d with d + premium = 2.5.
#[test]
fn a_bound_on_the_chance_of_a_loss_is_met_at_least_cost() -> Result<()> {
    let retention = (0..50).fold(2.5_f64, |d, _| 2.5 - 1.5 * ((-d).exp() - 0.02));
    let solution = solved(json!("mean"), json!("probability-of-loss"), 0.02)?;
    assert_near(solution.objective, 1.0 + 0.5 * ((-retention).exp() - 0.02));
    let verdict = &solution.constraints[0];
    assert_eq!((&*verdict.criterion, verdict.multiplier), ("probability-of-loss", None));
    assert_near(verdict.value, 0.02);
    Ok(())
}

/// The renewal's covers stand in for each other across its stages, so its search has several valleys.
#[test]
fn dropping_a_limit_makes_no_renewal_dearer() -> Result<()> {
    for seed in 1..=3 {
        let mut study = Example::named("renewal")?.study()?;
        study.set("simulation", json!({"years": 3000, "seed": seed}))?;
        study.set("skip_hold_out", true)?;
        let within_all = study.programme()?;
        let others = within_all.constraints().skip(1).cloned().collect();
        let (looser, tighter) =
            (within_all.with_constraints(others)?.solve()?, within_all.solve()?);
        assert!(looser.objective <= tighter.objective * (1.0 + 1e-6), "seed {seed}");
    }
    Ok(())
}

/// Evolution runs on condensed years here, and its best there need not meet the limits on all.
#[test]
fn a_renewal_that_is_stopped_early_still_meets_its_limits() -> Result<()> {
    let mut study = Example::named("renewal")?.study()?;
    study.set("simulation", json!({"years": 10_000}))?;
    let programme = study.programme()?;
    let watch = Watch::new();
    let handle = watch.clone();
    let listener = move |at: Progress| {
        if at.task == "searching" && at.done >= 200 {
            handle.stop();
        }
    };
    let so_far = watch.with_progress(listener).run(|| programme.solve())?;
    assert!(so_far.held_out.is_none() && so_far.constraints.iter().all(|limit| limit.is_met));
    Ok(())
}
