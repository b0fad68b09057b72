//! Seeded properties of each optimiser.

use cedent::registry::{self, Context};
use cedent::{ErrorKind, Optimiser, Result, Solution, Status, Table};
use cedent_tests::{
    Random, check_all, cost, criteria, is_close, principles, problem, require, static_problem,
};
use serde_json::{Value, json};

const THEOREMS: [&str; 6] = [
    "golubin",
    "guerra-centeno",
    "cheung",
    "schicht-arrow",
    "schicht-change-loss",
    "schicht-layer",
];

/// A random problem that the optimiser covers. A seed gives the same problem in every unit.
fn draw(optimiser: &str, seed: u64, unit: f64) -> Value {
    let (mut random, premiums, goals) = (Random::new(seed), principles(unit), criteria(unit));
    let claims = random.claims(unit);
    let by_mean = json!({"kind": "expected-value", "loading": random.between(0.2, 1.5)});
    let (premium, criterion) = match optimiser {
        "golubin" => (by_mean, json!({"kind": "expected-maximal-loss"})),
        "guerra-centeno" => {
            (random.pick(&[by_mean, premiums[2].clone(), premiums[3].clone()]), goals[12].clone())
        }
        "cheung" => (
            random
                .pick(&[&premiums[..2], &premiums[5..6], &premiums[7..8], &premiums[9..]].concat()),
            goals[0].clone(),
        ),
        "schicht-arrow" => (by_mean, random.pick(&goals[5..12])),
        "schicht-change-loss" => (random.pick(&premiums[2..5]), random.pick(&goals[5..7])),
        "schicht-layer" => (random.pick(&premiums[2..5]), random.pick(&goals[7..9])),
        _ => (
            random.pick(&[&premiums[..6], &premiums[7..]].concat()),
            random.pick(&[&goals[..2], &goals[3..]].concat()),
        ),
    };
    let mut case = static_problem(&claims, &premium, &criterion, unit);
    match optimiser {
        "golubin" => {
            (case["frequency"], case["insurer"]) =
                (json!({"kind": "poisson", "mean": 3.0}), json!({"loading": 0.15}))
        }
        "guerra-centeno" if premium["kind"] != "expected-value" && seed.is_multiple_of(3) => {
            case["criterion"] = goals[9].clone()
        }
        "cheung" => case["treaty"]["class"] = json!("convex"),
        "search" => {
            case["treaty"]["family"] =
                json!(random.pick(&["stop-loss", "layer", "change-loss", "quota-share"]))
        }
        "freeform" => {
            case["treaty"]["class"] = json!(random.pick(&["monotone", "monotone", "convex"]));
            for (key, most) in
                [("budget", random.between(0.05, 0.8)), ("max_ceded", random.between(0.3, 4.0))]
            {
                if random.between(0.0, 1.0) < 0.4 {
                    case["treaty"][key] = json!(most * unit);
                }
            }
        }
        _ => {}
    }
    case
}

fn solve(optimiser: &str, case: &Value) -> Result<Option<Solution>> {
    match registry::build::<dyn Optimiser>(&Table::of_kind(optimiser), &Context::new())?
        .solve(&problem(case)?)
    {
        Err(error) if error.kind() == ErrorKind::NoSolution => Ok(None),
        solution => solution.map(Some),
    }
}

type Outcome = std::result::Result<(), Box<dyn std::error::Error>>;

fn for_seeds(optimisers: &[&str], seeds: u64, check: impl Fn(&str, u64, &Value) -> Outcome + Sync) {
    let cases: Vec<Value> = optimisers
        .iter()
        .flat_map(|name| (0..seeds).map(move |seed| json!([name, seed, draw(name, seed, 1.0)])))
        .collect();
    check_all(&cases, |case| {
        check(case[0].as_str().unwrap_or_default(), case[1].as_u64().unwrap_or_default(), &case[2])
    });
}

fn no_rival_wins(optimiser: &str, seed: u64, case: &Value) -> Outcome {
    let (problem, mut random) = (problem(case)?, Random::new(seed));
    let Some(solution) = solve(optimiser, case)? else { return Ok(()) };
    let (ours, gap) = (cost(&problem, &solution), solution.gap.unwrap_or(0.0));
    require!(
        solution.status == Status::Optimal || optimiser == "search",
        "the gap at {ours} stays at {gap}"
    );
    for _ in 0..40 {
        let rival = match problem.treaty().family() {
            Some(family) => {
                let value = |key: &cedent::Parameter| {
                    random.between(0.0, 1.0).powi(2)
                        * if key.money_power() == 1 { 6.0 } else { 1.0 }
                };
                family.contract(&family.parameters().iter().map(value).collect::<Vec<_>>())?
            }
            None => random.contract(&problem, &*solution.contract)?,
        };
        let score = problem.score(&rival)?;
        let is_allowed = problem.objection(&rival, score.premium)?.is_none();
        require!(
            !is_allowed || score.cost >= ours - gap - 1e-8 * ours.abs(),
            "{rival:?} gives {}, below {ours}",
            score.cost
        );
    }
    Ok(())
}

#[test]
fn no_random_contract_beats_a_theorem() {
    for_seeds(&THEOREMS, 40, no_rival_wins);
}

#[test]
fn no_random_contract_beats_a_general_optimiser() {
    for_seeds(&["search"], 60, no_rival_wins);
    for_seeds(&["freeform"], 300, no_rival_wins);
}

#[test]
fn rescaling_money_rescales_the_answer() {
    for_seeds(&[&THEOREMS[..], &["search", "freeform"]].concat(), 24, |optimiser, seed, case| {
        let unit = if seed % 2 == 0 { 1e-6 } else { 1e12 };
        let (plain, scaled) =
            (solve(optimiser, case)?, solve(optimiser, &draw(optimiser, seed, unit))?);
        require!(plain.is_some() == scaled.is_some(), "only one unit has a solution");
        let Some((plain, scaled)) = plain.zip(scaled) else { return Ok(()) };
        let power = match case["criterion"]["kind"].as_str() {
            Some("variance" | "semivariance") => 2,
            Some("adjustment-coefficient") => -1,
            _ => 1,
        };
        let (objective, is_theorem) =
            (scaled.objective / unit.powi(power), THEOREMS.contains(&optimiser));
        let tolerance = if is_theorem { 1e-8 } else { 1e-6 };
        require!(
            (objective - plain.objective).abs() <= tolerance * plain.objective.abs() + 1e-14,
            "{objective} is not {}",
            plain.objective
        );
        let same_premium =
            is_close(scaled.premium / unit, plain.premium, 1e-4) || plain.premium < 1e-9;
        require!(!is_theorem || same_premium, "{:?} is not {:?}", scaled.contract, plain.contract);
        Ok(())
    });
}

#[test]
fn a_theorem_s_optimum_lies_within_the_reported_gap() {
    for_seeds(&THEOREMS, 30, |optimiser, _, case| {
        let (problem, exact, found) =
            (problem(case)?, solve(optimiser, case)?, solve("freeform", case)?);
        require!(exact.is_some() == found.is_some(), "only one has a solution");
        let Some((exact, found)) = exact.zip(found) else { return Ok(()) };
        let (excess, rounding) =
            (cost(&problem, &found) - cost(&problem, &exact), 1e-9 * exact.objective.abs());
        require!(
            found.status == Status::Optimal,
            "the gap stays at {:?}, with an excess of {excess}",
            found.gap
        );
        require!(
            (-rounding..=found.gap.unwrap_or(0.0) + rounding).contains(&excess),
            "it is {excess} above, with a gap of {:?}",
            found.gap
        );
        Ok(())
    });
}
