use std::sync::Arc;

use cedent_core::registry::Context;
use cedent_core::{
    ClaimDistribution, CriterionStructure, ErrorKind, Position, PremiumPrinciple, PremiumStructure,
    Result, RiskCriterion, Status, Watch,
};
use cedent_design::{JointResult, Scenarios};
use serde_json::{Value, json};

use crate::conic::{Programme, Sum, number, weighed};
use crate::{assert_near, table, uniforms};

const NAMES: [&str; 7] = ["A", "B", "Assets", "Kernel", "Paid", "Wind", "p"];

/// 1.1 E\[Z\] + 0.1 Cov(Z, A) + 0.2 sd(Z), with no gradient.
struct WithCovariance;

impl PremiumPrinciple for WithCovariance {
    fn premium(&self, ceded: &dyn ClaimDistribution) -> Result<f64> {
        let (other, mean) = (ceded.column("A")?, ceded.mean()?);
        let outcomes = ceded.as_discrete().unwrap().outcomes();
        let covariance: f64 = outcomes.zip(other).map(|((z, p), x)| p * (z - mean) * x).sum();
        Ok(1.1 * mean + 0.1 * covariance + 0.2 * ceded.variance()?.sqrt())
    }

    fn structure(&self) -> PremiumStructure {
        PremiumStructure::new().convex()
    }
}

/// E\[T\] + 0.8 sd(T), with no gradient.
struct Spread(CriterionStructure);

impl RiskCriterion for Spread {
    fn score(&self, at: &Position) -> Result<f64> {
        Ok(at.premium() + at.retained().mean()? + 0.8 * at.retained().variance()?.sqrt())
    }

    fn structure(&self) -> CriterionStructure {
        self.0.clone()
    }
}

/// The columns of [`NAMES`].
fn drawn(seed: u64, count: usize) -> [Vec<f64>; 7] {
    let (mut uniform, mut columns) = (uniforms(seed), <[Vec<f64>; 7]>::default());
    for _ in 0..count {
        let [shock, own, assets, kernel, default, noise, weight] =
            std::array::from_fn(|_| uniform());
        let first = -(1.0 - shock).ln();
        let second = (0.4 * first - (1.0 - own).ln() - 0.3).max(0.0);
        let paid = if default < 0.2 { 0.4 } else { 1.0 };
        let wind = (2.0 * first + 2.0 * noise - 2.0).round();
        let row = [first, second, assets - 0.7, 0.8 + 0.5 * kernel, paid, wind, 0.5 + weight];
        columns.iter_mut().zip(row).for_each(|(column, cell)| column.push(cell));
    }
    columns
}

fn read(columns: &[Vec<f64>; 7], mut problem: Value) -> Result<Scenarios> {
    let folder = tempfile::tempdir().unwrap();
    let row = |i: usize| columns.each_ref().map(|column| column[i].to_string()).join(",") + "\n";
    let text = NAMES.join(",") + "\n" + &(0..columns[0].len()).map(row).collect::<String>();
    std::fs::write(folder.path().join("states.csv"), text).unwrap();
    problem["scenarios"]["path"] = json!("states.csv");
    problem["scenarios"]["weight"] = json!("p");
    let context = Context::new()
        .with_directory(folder.path())
        // The problem keeps the folder, from which a plug-in may ask for a further column.
        .with_object("folder", Arc::new(folder))
        .with_kind::<dyn PremiumPrinciple>("covariance", |_, _| Ok(Arc::new(WithCovariance)))
        .with_kind::<dyn RiskCriterion>("spread", |_, _| {
            Ok(Arc::new(Spread(CriterionStructure::Convex)))
        })
        .with_kind::<dyn RiskCriterion>("unsaid", |_, _| {
            Ok(Arc::new(Spread(CriterionStructure::Unknown)))
        });
    Scenarios::from_table(&table(&problem), &context)
}

fn problem_of(seed: u64) -> Value {
    let mut uniform = uniforms(1000 + seed);
    let mut pick = |choices: Value| {
        choices[(uniform() * choices.as_array().unwrap().len() as f64) as usize].clone()
    };
    let tail = |level: f64| json!({"kind": "tail-value-at-risk", "level": level});
    let criteria =
        json!([tail(0.8), tail(0.5), {"kind": "mean-variance", "weight": 0.4}, {"kind": "spread"}]);
    let mut risk = |loss: &str| {
        let mut risk = pick(
            json!([{}, {}, {"recovery": "Paid"}, {"trigger": "Wind"}, {"criterion": tail(0.7)}]),
        );
        risk["loss"] = json!(loss);
        risk["premium"] = pick(json!([
            {"kind": "expected-value", "loading": 0.4}, {"kind": "variance", "loading": 0.3},
            tail(0.3), {"kind": "covariance"},
        ]));
        risk["treaty"] = pick(json!([
            {}, {"class": "any"}, {"budget": 0.4}, {"max_ceded": 0.8}, {"min_retention": 0.9},
            {"class": if risk["trigger"].is_null() { "convex" } else { "any" }},
        ]));
        risk
    };
    let risks = [risk("A"), risk("B")];
    let has_own = risks.iter().all(|risk| !risk["criterion"].is_null());
    let background = if has_own { json!({}) } else { json!({"background": "Assets"}) };
    json!({
        "scenarios": pick(json!([{}, background, {"kernel": "Kernel"}])),
        "risks": risks,
        "criterion": pick(criteria),
        "constraints": pick(json!([
            [], [], [{"criterion": tail(0.9), "at_most": 3.6}], [{"criterion": "premium", "at_most": 0.7}],
            [{"criterion": "standard-deviation", "at_most": 0.7}],
        ])),
        "reinsurer": pick(json!([{}, {}, {"criterion": {"kind": "mean-variance", "weight": 0.2}, "weight": 0.4}])),
    })
}

/// The payment in each scenario that the risk's treaty allows.
fn payments(programme: &mut Programme, risk: &Value, values: &[f64]) -> Vec<Sum> {
    let (treaty, is_loss) = (&risk["treaty"], risk["trigger"].is_null());
    let mut points = values.to_vec();
    points.extend(is_loss.then_some(0.0).into_iter().chain(treaty["min_retention"].as_f64()));
    points.sort_by(f64::total_cmp);
    points.dedup();
    let paid: Vec<Sum> = points.iter().map(|_| programme.above([number(0.0)])).collect();
    let slope =
        |i: usize| (paid[i].clone() - paid[i - 1].clone()) * (1.0 / (points[i] - points[i - 1]));
    for (i, &point) in points.iter().enumerate() {
        let is_within = treaty["min_retention"].as_f64().is_some_and(|least| point <= least);
        let caps =
            [is_loss.then_some(point), treaty["max_ceded"].as_f64(), is_within.then_some(0.0)];
        caps.into_iter().flatten().for_each(|cap| programme.at_most(paid[i].clone(), number(cap)));
        if i > 0 && treaty["class"] != "any" {
            let least =
                if i > 1 && treaty["class"] == "convex" { slope(i - 1) } else { number(0.0) };
            programme.at_most(least, slope(i));
            is_loss.then(|| programme.at_most(slope(i), number(1.0)));
        }
    }
    values.iter().map(|value| paid[points.partition_point(|point| point < value)].clone()).collect()
}

fn score(
    programme: &mut Programme,
    criterion: &Value,
    weights: &[f64],
    costs: &[Sum],
    premium: Sum,
) -> Sum {
    let (mean, own) = (weighed(weights, costs), |key: &str| criterion[key].as_f64().unwrap());
    match criterion["kind"].as_str().or(criterion.as_str()).unwrap() {
        "tail-value-at-risk" => premium + programme.tail_mean(own("level"), weights, costs),
        "mean-variance" => premium + mean + programme.variance(weights, costs) * own("weight"),
        "variance" => mean + programme.variance(weights, costs) * own("loading"),
        "expected-value" => mean * (1.0 + own("loading")),
        "spread" => premium + mean + programme.deviation(weights, costs) * 0.8,
        "standard-deviation" => programme.deviation(weights, costs),
        "premium" => premium,
        other => panic!("no conic form of {other}"),
    }
}

fn by_conic_programme(columns: &[Vec<f64>; 7], problem: &Value) -> Option<f64> {
    let (mut programme, count) = (Programme::default(), columns[0].len());
    let column = |name: &Value, default: f64| {
        NAMES
            .iter()
            .position(|own| name == own)
            .map_or(vec![default; count], |i| columns[i].clone())
    };
    let weights: Vec<f64> = columns[6].iter().map(|p| p / columns[6].iter().sum::<f64>()).collect();
    let priced: Vec<f64> = weights
        .iter()
        .zip(column(&problem["scenarios"]["kernel"], 1.0))
        .map(|(p, m)| p * m)
        .collect();
    let factor: f64 = priced.iter().sum();
    let priced: Vec<f64> = priced.iter().map(|p| p / factor).collect();
    let risks = problem["risks"].as_array().unwrap();
    let mut sold = Vec::new();
    for risk in risks {
        let values =
            column(if risk["trigger"].is_null() { &risk["loss"] } else { &risk["trigger"] }, 0.0);
        let paid =
            payments(&mut programme, risk, &values).into_iter().zip(column(&risk["recovery"], 1.0));
        let paid: Vec<Sum> = paid.map(|(paid, share)| paid * share).collect();
        let premium = if risk["premium"]["kind"] == "covariance" {
            let mean: f64 = priced.iter().zip(&columns[0]).map(|(p, x)| p * x).sum();
            let tilted: Vec<f64> =
                priced.iter().zip(&columns[0]).map(|(p, x)| p * (1.1 + 0.1 * (x - mean))).collect();
            weighed(&tilted, &paid) + programme.deviation(&priced, &paid) * 0.2
        } else {
            score(&mut programme, &risk["premium"], &priced, &paid, number(0.0))
        } * factor;
        risk["treaty"]["budget"]
            .as_f64()
            .inspect(|&most| programme.at_most(premium.clone(), number(most)));
        sold.push((column(&risk["loss"], 0.0), paid, premium));
    }
    // The criterion of a party with these risks: `side` is 1 for an insurer and −1 for the reinsurer.
    let judge = |programme: &mut Programme,
                 criterion: &Value,
                 own: &[usize],
                 side: f64,
                 background: &Value| {
        let cost = |(row, base): (usize, f64)| {
            let net = |sum: Sum, &i: &usize| {
                sum + number(side.max(0.0) * sold[i].0[row]) - sold[i].1[row].clone() * side
            };
            own.iter().fold(number(base), net)
        };
        let costs: Vec<Sum> = column(background, 0.0).into_iter().enumerate().map(cost).collect();
        let premium = own.iter().fold(number(0.0), |sum, &i| sum + sold[i].2.clone() * side);
        score(programme, criterion, &weights, &costs, premium)
    };
    let (shared, own): (Vec<usize>, Vec<usize>) =
        (0..2).partition(|&i| risks[i]["criterion"].is_null());
    let (background, mut objective) = (&problem["scenarios"]["background"], number(0.0));
    if !shared.is_empty() {
        objective = judge(&mut programme, &problem["criterion"], &shared, 1.0, background);
    }
    for i in own {
        objective =
            objective + judge(&mut programme, &risks[i]["criterion"], &[i], 1.0, &Value::Null);
    }
    if let Some(weight) = problem["reinsurer"]["weight"].as_f64() {
        let sellers =
            judge(&mut programme, &problem["reinsurer"]["criterion"], &[0, 1], -1.0, &Value::Null);
        objective = objective * (1.0 - weight) + sellers * weight;
    }
    for bound in problem["constraints"].as_array().unwrap() {
        let value = judge(&mut programme, &bound["criterion"], &[0, 1], 1.0, background);
        programme.at_most(value, number(bound["at_most"].as_f64().unwrap()));
    }
    programme.minimum(&objective)
}

#[test]
fn seeded_problems_agree_with_a_conic_programme() -> Result<()> {
    let (mut infeasible, mut unproved) = (0, 0);
    for seed in 0..40 {
        let (columns, problem) = (drawn(seed, 16), problem_of(seed));
        match (read(&columns, problem.clone())?.solve(), by_conic_programme(&columns, &problem)) {
            (Ok(found), Some(least)) => {
                let size = least.abs() + found.premium;
                let excess = found.objective - least;
                assert!(
                    excess.abs() <= 2e-6 * size,
                    "{seed}: {} for {least} in {problem}",
                    found.objective
                );
                // Differences give no true tangent at the kink that a deviation has at no cover.
                if found.warnings.iter().any(|warning| warning.contains("`covariance` lies below"))
                {
                    assert_eq!((found.status, found.gap), (Some(Status::BestFound), None));
                    unproved += 1;
                    continue;
                }
                assert!(
                    found.gap.is_some_and(|gap| excess <= gap + 1e-7 * size),
                    "{seed}: {found:?}"
                );
                assert!(
                    found.warnings.iter().all(|warning| warning.contains("level")),
                    "{seed}: {found:?}"
                );
                assert_eq!(
                    found.status,
                    Some(Status::Optimal),
                    "{seed}: {:?} in {problem}",
                    found.gap
                );
            }
            (Err(error), None) if error.kind() == ErrorKind::NoSolution => infeasible += 1,
            (found, least) => panic!("{seed}: {found:?} for {least:?} in {problem}"),
        }
    }
    assert!((1..=10).contains(&infeasible), "{infeasible} are infeasible");
    assert!(unproved <= 2, "{unproved} are not proved");
    Ok(())
}

fn plain(criterion: &str) -> Value {
    json!({
        "risks": [{"loss": "A", "trigger": "Wind"}, {"loss": "B"}],
        "premium": {"kind": "expected-value", "loading": 0.2},
        "criterion": criterion,
    })
}

#[test]
fn a_result_reads_back_and_its_contracts_evaluate_to_it() -> Result<()> {
    let (columns, mut problem) = (drawn(1, 40), plain("spread"));
    let found = read(&columns, problem.clone())?.solve()?;
    let stored: JointResult = serde_json::from_value(json!(found)).unwrap();
    problem["contracts"] = json!(stored.contracts);
    let given = read(&columns, problem)?;
    assert_near(given.evaluate(&given.given()?)?.objective, found.objective, 1e-12);
    // A slice is ceded just where it saves more than it costs.
    for margin in &found.risks[1].margins {
        let slope = (found.functions[1].ceded(margin.loss)
            - found.functions[1].ceded(margin.loss - 1e-6))
            / 1e-6;
        assert!((margin.saving - margin.cost) * (slope - 0.5) >= -1e-4, "{margin:?} at {slope}");
    }
    Ok(())
}

#[test]
fn what_is_not_declared_convex_is_solved_but_not_proved() -> Result<()> {
    let [declared, unsaid] =
        ["spread", "unsaid"].map(|kind| read(&drawn(1, 40), plain(kind))?.solve());
    let (declared, unsaid) = (declared?, unsaid?);
    assert_eq!((unsaid.status, unsaid.gap), (Some(Status::BestFound), None));
    assert!(unsaid.warnings[0].contains("not known to be convex"));
    assert_near(unsaid.objective, declared.objective, 1e-5);
    Ok(())
}

/// The best layer leaves the four worst of twenty scenarios unpaid, as on one law.
#[test]
fn a_value_at_risk_finds_its_layer_and_proves_it_only_on_one_loss_alone() -> Result<()> {
    let mut columns = drawn(4, 20);
    (columns[0], columns[6]) = ((1..=20).map(f64::from).collect(), vec![1.0; 20]);
    columns[2].fill(1.0);
    let mut problem = json!({
        "risks": [{"loss": "A"}],
        "premium": {"kind": "expected-value", "loading": 0.25},
        "criterion": {"kind": "value-at-risk", "level": 0.8},
    });
    let least = 4.0 + 1.25 * f64::from((5..=16).sum::<i32>()) / 20.0;
    let alone = read(&columns, problem.clone())?.solve()?;
    assert_eq!(alone.status, Some(Status::Optimal));
    assert_near(alone.objective, least, 1e-6);
    problem["scenarios"]["background"] = json!("Assets");
    let found = read(&columns, problem)?.solve()?;
    assert_eq!((found.status, found.gap), (Some(Status::BestFound), None));
    assert_near(found.objective, least + 1.0, 1e-6);
    Ok(())
}

/// One scenario of ten may be left out. The greatest is cheap to cover, and a smaller one dear.
#[test]
fn a_value_at_risk_leaves_out_the_scenario_of_the_dearer_risk() -> Result<()> {
    let mut columns = drawn(4, 10);
    (columns[0], columns[1], columns[6]) = (vec![0.0; 10], vec![0.0; 10], vec![1.0; 10]);
    (columns[0][0], columns[1][1]) = (10.0, 8.0);
    let priced = |loss: &str, loading: f64| json!({"loss": loss, "premium": {"kind": "expected-value", "loading": loading}});
    let problem = json!({
        "risks": [priced("A", 0.1), priced("B", 3.0)],
        "criterion": {"kind": "value-at-risk", "level": 0.9},
    });
    assert_near(read(&columns, problem)?.solve()?.objective, 1.1, 1e-6);
    Ok(())
}

#[test]
fn a_run_that_is_stopped_gives_its_best_contracts_so_far() -> Result<()> {
    let problem = read(&drawn(1, 200), plain("spread"))?;
    let watch = Watch::new();
    let button = watch.clone();
    let stopped = watch.with_progress(move |_| button.stop()).run(|| problem.solve())?;
    let (least, gap) = (problem.solve()?.objective, stopped.gap.unwrap());
    assert_eq!(stopped.status, Some(Status::BestFound));
    assert!(stopped.objective - gap <= least && least < stopped.objective);
    Ok(())
}

#[test]
fn a_negative_kernel_and_a_recovery_above_one_are_refused_by_row() {
    let mut problem = plain("mean");
    (problem["scenarios"]["kernel"], problem["risks"][1]["recovery"]) =
        (json!("Kernel"), json!("Paid"));
    for (column, cell) in [(3, -0.5), (4, 1.25)] {
        let mut columns = drawn(2, 10);
        columns[column][5] = cell;
        let message = read(&columns, problem.clone()).unwrap_err().to_string();
        assert!(message.contains("row 7") && message.contains(&cell.to_string()), "{message}");
    }
}

#[test]
fn a_payout_that_is_sold_below_its_worth_has_no_optimum() -> Result<()> {
    let mut columns = drawn(3, 10);
    columns[3].fill(0.5);
    let mut problem = plain("mean");
    problem["scenarios"]["kernel"] = json!("Kernel");
    assert!(read(&columns, problem)?.solve().unwrap_err().message().contains("without limit"));
    Ok(())
}
