use cedent_core::registry::Context;
use cedent_core::{ClaimDistribution, Discrete, ErrorKind, Problem, Result, Solution, Status};
use serde_json::{Value, json};

use crate::conic::{Programme, Sum, number};
use crate::{assert_near, table, uniforms};

fn read(problem: &Value) -> Result<Problem> {
    Ok(Problem::from_table(&table(problem), &Context::new())?.0)
}

fn solved(problem: &Value) -> Result<Solution> {
    let solution = cedent_core::solve(&read(problem)?)?;
    assert_eq!(solution.status, Status::Optimal, "{problem}");
    Ok(solution)
}

fn tail(level: f64) -> Value {
    json!({"kind": "tail-value-at-risk", "level": level})
}

/// The programme in which nature may move each of the equally likely `losses` to any point of a
/// grid. Its optimum is below the true one, by the square of the grid's step.
fn on_a_grid(losses: &[f64], problem: &Value) -> Option<f64> {
    let mut grid: Vec<f64> =
        (0..90).map(|i| (0.035 * f64::from(i)).sinh()).chain([30.0, 1e3]).collect();
    grid.extend(losses);
    grid.sort_by(f64::total_cmp);
    let (mut programme, set, count) =
        (Programme::default(), &problem["ambiguity"], losses.len() as f64);
    let mut ceded = vec![number(0.0)];
    for (i, ends) in grid.windows(2).enumerate() {
        ceded.push(programme.above([ceded[i].clone()]));
        programme.at_most(ceded[i + 1].clone(), ceded[i].clone() + number(ends[1] - ends[0]));
    }
    let markup = 1.0 + problem["premium"]["loading"].as_f64().unwrap();
    let at_losses: Vec<Sum> =
        losses.iter().map(|x| ceded[grid.partition_point(|point| point < x)].clone()).collect();
    let weights = vec![1.0 / count; losses.len()];
    let mean = crate::conic::weighed(&weights, &at_losses);
    let (fixed, moving) = match problem["premium"]["kind"].as_str() {
        Some("variance") => (mean + programme.variance(&weights, &at_losses) * (markup - 1.0), 0.0),
        _ if set["premium"] == "worst" => (number(0.0), markup),
        _ => (mean * markup, 0.0),
    };
    let mut worst = |level: f64| {
        let [threshold, on_mean] = [(); 2].map(|()| programme.variable());
        let [on_square, on_distance] = [(); 2].map(|()| programme.above([number(0.0)]));
        let has = |key: &str| f64::from(!set[key].is_null());
        let order = set["wasserstein"]["order"].as_f64().unwrap_or(1.0);
        let charge = |uses: [f64; 3]| {
            (on_mean.clone() * uses[0] + on_square.clone() * uses[1]) * has("moments")
                + on_distance.clone() * uses[2] * has("wasserstein")
        };
        let harms: Vec<Sum> = (grid.iter().zip(&ceded))
            .map(|(&x, paid)| {
                programme.above([number(0.0), number(x) - paid.clone() - threshold.clone()])
                    * (1.0 / (1.0 - level))
                    + paid.clone() * moving
            })
            .collect();
        let radius = set["wasserstein"]["radius"].as_f64().unwrap_or(0.0);
        let moment = |power: i32| losses.iter().map(|x| x.powi(power)).sum::<f64>() / count;
        let start = threshold + charge([moment(1), moment(2), radius.powf(order)]) + fixed.clone();
        losses.iter().fold(start, |sum, origin| {
            let net = |(&x, harm): (&f64, &Sum)| {
                harm.clone() - charge([x, x * x, (x - origin).abs().powf(order)])
            };
            sum + programme.above(grid.iter().zip(&harms).map(net)) * (1.0 / count)
        })
    };
    let objective = worst(problem["criterion"]["level"].as_f64().unwrap_or(0.0));
    if let Some(bound) = problem["constraints"].get(0) {
        let value = worst(bound["criterion"]["level"].as_f64().unwrap());
        programme.at_most(value, number(bound["at_most"].as_f64().unwrap()));
    }
    problem["treaty"]["budget"].as_f64().inspect(|&most| programme.at_most(fixed, number(most)));
    programme.minimum(&objective)
}

/// The Wasserstein distance, from the quantiles between each two levels of either law.
fn distance(laws: [&Discrete; 2], order: f64) -> Result<f64> {
    let mut levels = laws.map(Discrete::tail_probabilities).concat();
    levels.sort_by(f64::total_cmp);
    let mut sum = 0.0;
    for ends in levels.windows(2) {
        let [first, second] = laws.map(|law| law.upper_quantile(ends[0].midpoint(ends[1])));
        sum += (ends[1] - ends[0]) * (first? - second?).abs().powf(order);
    }
    Ok(sum.powf(1.0 / order))
}

#[test]
fn seeded_problems_agree_with_a_linear_programme_and_give_a_law_of_the_set() -> Result<()> {
    let mut infeasible = 0;
    for seed in 0..20 {
        let mut uniform = uniforms(seed);
        let losses: Vec<f64> = (0..4).map(|_| 0.2 + 3.0 * uniform().powi(2)).collect();
        let ball = |order: u32| json!({"order": order, "radius": 0.25});
        let mut problem = json!({
            "claims": {"kind": "discrete", "values": losses},
            "premium": {"kind": "expected-value", "loading": 0.3 + 1.5 * uniform()},
            "criterion": tail(0.4 + 0.4 * uniform()),
            "ambiguity": ([
                json!({"wasserstein": ball(1)}), json!({"wasserstein": ball(2)}), json!({"moments": {}}),
                json!({"wasserstein": ball(1), "moments": {}}), json!({"wasserstein": ball(2), "moments": {}}),
            ][seed as usize % 5]),
        });
        let claims = Discrete::from_sample(losses.clone())?;
        match seed / 5 {
            0 => problem["treaty"] = json!({"budget": 0.3}),
            1 => problem["ambiguity"]["premium"] = json!("worst"),
            2 => problem["premium"] = json!({"kind": "variance", "loading": 0.4}),
            _ => {
                problem["criterion"] = json!("mean");
                problem["premium"]["loading"] = json!(0.5);
                problem["constraints"] =
                    json!([{"criterion": tail(0.8), "at_most": 1.55 * claims.mean()?}]);
            }
        }
        let Some(least) = on_a_grid(&losses, &problem) else {
            assert_eq!(solved(&problem).unwrap_err().kind(), ErrorKind::NoSolution);
            infeasible += 1;
            continue;
        };
        let found = solved(&problem)?;
        let above = found.objective / least - 1.0;
        assert!((-1e-6..2e-3).contains(&above), "{seed}: {} for {least}", found.objective);

        let (law, set) = (found.worst_law.as_ref().unwrap(), &problem["ambiguity"]);
        if let Some(order) = set["wasserstein"]["order"].as_f64() {
            assert!(distance([law, &claims], order)? <= 0.25 + 1e-7, "{seed}");
        }
        if !set["moments"].is_null() {
            assert_near(law.mean()?, claims.mean()?, 1e-8);
            assert!(law.variance()? <= claims.variance()? * (1.0 + 1e-7), "{seed}");
        }
        let priced = if set["premium"] == "worst" {
            json!({})
        } else {
            json!({"claims": problem["claims"]})
        };
        let under_it = json!({
            "claims": found.table().get("worst_law"), "reinsurer": priced,
            "premium": problem["premium"], "criterion": problem["criterion"],
        });
        assert_near(
            read(&under_it)?.evaluate(found.contract.clone())?.objective,
            found.objective,
            1e-9,
        );
    }
    assert!(infeasible <= 2, "{infeasible}");
    Ok(())
}

fn about_exponential(set: Value, criterion: Value) -> Value {
    json!({
        "claims": {"kind": "exponential", "mean": 1},
        "premium": {"kind": "expected-value", "loading": 1},
        "ambiguity": set,
        "criterion": criterion,
    })
}

fn hazard(power: f64) -> Value {
    json!({"kind": "distortion", "distortion": {"kind": "proportional-hazard", "power": power}})
}

fn uncovered(problem: &Value) -> Result<f64> {
    Ok(read(problem)?.evaluate(std::sync::Arc::new(cedent_contracts::NoReinsurance))?.objective)
}

/// A distortion w gains radius × the norm of w′, or the deviation × the deviation of w′.
#[test]
fn the_worst_case_without_cover_has_its_closed_form() -> Result<()> {
    let ball = |order: u32| json!({"wasserstein": {"order": order, "radius": 0.2}});
    let (moments, own) = (json!({"moments": {"sd": 0.3}}), 1.0 + 10.0_f64.ln());
    let norm = 0.75 / 0.5_f64.sqrt();
    for (set, criterion, expected) in [
        (ball(1), tail(0.9), own + 2.0),
        (ball(2), tail(0.9), own + 0.2 * 10.0_f64.sqrt()),
        (ball(2), hazard(0.75), 1.0 / 0.75 + 0.2 * norm),
        (moments.clone(), tail(0.9), 1.9),
        (moments, hazard(0.75), 1.0 + 0.3 * (norm * norm - 1.0).sqrt()),
        (json!({"wasserstein": {"radius": 0}}), tail(0.9), own),
    ] {
        assert_near(uncovered(&about_exponential(set, criterion))?, expected, 1e-6);
    }
    for (set, criterion) in [(ball(1), hazard(0.9)), (ball(2), hazard(0.5))] {
        assert!(
            uncovered(&about_exponential(set, criterion))
                .unwrap_err()
                .message()
                .contains("infinite")
        );
    }
    Ok(())
}

/// Nature raises S to the least of (2 S)² and c, where the price is 2 S and the saving √S.
#[test]
fn a_ball_about_a_density_has_its_closed_form() -> Result<()> {
    let (level, root) = (0.49_f64, 0.7);
    let flat = 0.5 * (4.0 * level).ln();
    let set = json!({"wasserstein": {"order": 1, "radius": level * flat - 0.5 * level + 0.125}});
    assert_near(
        solved(&about_exponential(set, hazard(0.5)))?.objective,
        2.0 - root + root * flat,
        1e-6,
    );
    Ok(())
}

/// Near the optimum the objective is a parabola in the premium, whose slope is twice its chord's.
#[test]
fn a_budget_under_a_curved_distortion_is_spent_and_one_with_room_changes_nothing() -> Result<()> {
    let mut problem =
        about_exponential(json!({"wasserstein": {"order": 2, "radius": 0.1}}), hazard(0.7));
    let free = solved(&problem)?;
    problem["treaty"] = json!({"budget": 1.1 * free.premium});
    assert_near(solved(&problem)?.objective, free.objective, 1e-9);
    problem["constraints"] = json!([{"criterion": "premium", "at_most": 0.9 * free.premium}]);
    let bounded = solved(&problem)?;
    assert_near(bounded.premium, 0.9 * free.premium, 1e-6);
    let slope = (bounded.objective - free.objective) / (0.1 * free.premium);
    assert_near(bounded.constraints[0].multiplier.unwrap(), 2.0 * slope, 0.1);
    Ok(())
}

/// The worst premium of a stop loss at d is (1 + θ)(√(σ² + (d − μ)²) − (d − μ)) / 2.
#[test]
fn known_moments_at_the_worst_price_add_the_deviation_times_the_root_of_the_loading() -> Result<()>
{
    for unit in [1e-3, 1e7] {
        let mut problem = about_exponential(
            json!({"moments": {"mean": unit, "sd": 0.5 * unit}, "premium": "worst"}),
            tail(0.95),
        );
        problem["premium"]["loading"] = json!(0.64);
        assert_near(solved(&problem)?.objective, unit * (1.0 + 0.5 * 0.8), 1e-6);
    }
    Ok(())
}

#[test]
fn what_cannot_be_bounded_is_declined_and_an_empty_set_refused() {
    let empty = json!({"wasserstein": {"radius": 0.1}, "moments": {"mean": 1.2}});
    let error = read(&about_exponential(empty, tail(0.9))).unwrap_err();
    assert!(
        error.to_string().starts_with("ambiguity.moments: the set of laws is empty"),
        "{error}"
    );
    let error = solved(&about_exponential(json!({"moments": {}}), json!("variance"))).unwrap_err();
    assert!(
        error.kind() == ErrorKind::NotCovered && error.message().contains("concave distortion"),
        "{error}"
    );
}
