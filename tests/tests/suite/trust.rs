//! The check that every answer passes, and answers that were once wrong.

use std::sync::Arc;

use cedent::contracts::{Layer, StopLoss};
use cedent::{
    ClaimDistribution, Contract, ErrorKind, Optimiser, PremiumPrinciple, PremiumStructure, Problem,
    Result, Solution, Status, solve_with,
};
use cedent_tests::{check_all, contract, is_close, problem, require, table};
use serde_json::{Value, json};

/// An optimiser that answers with a given stop loss, calls it optimal, and may alter the answer.
struct Boaster(f64, fn(Solution) -> Solution);

impl Optimiser for Boaster {
    fn name(&self) -> &str {
        "boaster"
    }

    fn covers(&self, _: &Problem) -> Result<()> {
        Ok(())
    }

    fn solve(&self, problem: &Problem) -> Result<Solution> {
        let evaluation = problem.evaluate(Arc::new(StopLoss::new(self.0)?))?;
        Ok(self.1(Solution::new(self.name(), Status::Optimal, evaluation)))
    }
}

fn on_exponential(loading: f64, criterion: &str, treaty: Value) -> Result<Problem> {
    problem(&json!({
        "claims": {"kind": "exponential", "mean": 1},
        "premium": {"kind": "expected-value", "loading": loading},
        "criterion": {"kind": criterion, "level": 0.95},
        "treaty": treaty,
    }))
}

#[test]
fn a_false_claim_never_leaves_as_optimal() -> Result<()> {
    let with = |loading, treaty| on_exponential(loading, "tail-value-at-risk", treaty);
    let best = 1.5_f64.ln();
    let free = with(0.5, json!({}))?;
    assert_eq!(solve_with(&Boaster(best, |found| found), &free)?.status, Status::Optimal);
    let flatter = |mut found: Solution| {
        found.evaluation.objective *= 0.999;
        found
    };
    for (optimiser, problem) in [
        (Boaster(best, flatter), &free),
        (Boaster(best, |found| found.with_gap(-1e-4)), &free),
        (Boaster(best, |found| found.with_gap(f64::NAN)), &free),
        (Boaster(best, |found| found.with_gap(1e-3)), &free),
        (Boaster(0.0, |found| found), &with(30.0, json!({}))?),
        (Boaster(best, |found| found), &with(0.5, json!({"family": "quota-share"}))?),
    ] {
        let found = solve_with(&optimiser, problem)?;
        assert_eq!(found.status, Status::BestFound, "{}", found.table());
        assert_eq!(found.objective, problem.evaluate(found.contract.clone())?.objective);
    }
    for treaty in [json!({"budget": 0.5}), json!({"max_ceded": 100})] {
        let error = solve_with(&Boaster(best, |found| found), &with(0.5, treaty)?).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::NotReached, "{error}");
    }
    Ok(())
}

#[test]
fn an_optimum_on_a_cliff_is_given_on_the_safe_side() -> Result<()> {
    let problem = on_exponential(0.2, "conditional-tail-expectation", json!({}))?;
    let found = cedent::solve(&problem)?;
    assert!(found.warnings.iter().any(|warning| warning.contains("cliff")), "{}", found.table());
    let [retention, limit] =
        ["retention", "limit"].map(|key| found.contract.parameter(key).unwrap());
    let with_limit = |limit: f64| {
        let layer: Arc<dyn Contract> = Arc::new(Layer::new(retention, limit)?);
        problem.score(&layer).map(|score| score.cost)
    };
    assert!(is_close(with_limit(limit * (1.0 - 1e-10))?, found.objective, 1e-9));
    assert!(with_limit(limit * 0.9999)? > 1.5 * found.objective);
    Ok(())
}

#[test]
fn cover_that_falls_gets_a_warning_and_other_cover_none() -> Result<()> {
    let warns = |class: &str| {
        let found = cedent::solve(&on_exponential(0.2, "value-at-risk", json!({"class": class}))?)?;
        Ok::<_, cedent::Error>(found.warnings.iter().any(|warning| warning.contains("cover falls")))
    };
    assert!(warns("any")? && !warns("monotone")?);
    Ok(())
}

/// The right values are sums of incomplete gamma functions, or direct sums in logarithms.
#[test]
fn results_that_rest_on_the_far_tail_of_a_total() {
    let total = |claims: &Value,
                 count: f64,
                 premium: &Value,
                 criterion: &Value,
                 most: Option<f64>| {
        let mut treaty = json!({"basis": "aggregate"});
        most.into_iter().for_each(|most| treaty["max_ceded"] = json!(most));
        json!({"claims": claims, "frequency": {"kind": "poisson", "mean": count}, "premium": premium,
            "criterion": criterion, "insurer": {"loading": 0.2}, "treaty": treaty})
    };
    let exponential = json!({"kind": "exponential", "mean": 1});
    let one = json!({"kind": "discrete", "values": [1]});
    let by_mean = json!({"kind": "expected-value", "loading": 0.3});
    let averse = |aversion: f64| json!({"kind": "exponential", "aversion": aversion});
    let hazard = json!({"kind": "proportional-hazard", "power": 0.2});
    let coefficient = json!("adjustment-coefficient");
    let utility = json!({"kind": "expected-utility", "utility": averse(0.7)});
    let variance = json!("variance");
    let layer = |retention: f64, limit: f64| json!({"kind": "layer", "retention": retention, "limit": limit});
    let stop_loss = |retention: f64| json!({"kind": "stop-loss", "retention": retention});
    let overdispersed = json!({
        "claims": {"kind": "gamma", "shape": 2, "scale": 1000}, "premium": "net",
        "frequency": {"kind": "negative-binomial", "mean": 1e4, "variance": 4.226e7},
        "criterion": {"kind": "value-at-risk", "level": 0.01},
    });
    let cases = [
        json!([
            total(&exponential, 2.0, &by_mean, &coefficient, Some(10.0)),
            null,
            "objective",
            0.571_160_721
        ]),
        json!([
            total(&exponential, 5.0, &by_mean, &utility, Some(20.0)),
            null,
            "objective",
            0.165_325_602
        ]),
        json!([
            total(&one, 3.0, &by_mean, &coefficient, Some(20.0)),
            null,
            "objective",
            3.161_575_968
        ]),
        json!([
            total(&exponential, 5.0, &by_mean, &coefficient, None),
            layer(5.0, 20.0),
            "objective",
            0.751_881_453
        ]),
        json!([
            total(&exponential, 2.0, &by_mean, &coefficient, None),
            layer(2.0, 10.0),
            "objective",
            0.550_884_447
        ]),
        json!([
            total(&exponential, 10.0, &averse(0.6), &variance, None),
            stop_loss(10.0),
            "premium",
            15.000_082_35
        ]),
        json!([
            total(&one, 50.0, &averse(1.0), &variance, None),
            stop_loss(50.0),
            "premium",
            35.914_091_42
        ]),
        json!([
            total(&one, 10.0, &hazard, &variance, None),
            stop_loss(10.0),
            "premium",
            7.353_908_99
        ]),
        json!([overdispersed, {"kind": "none"}, "objective", 2_022_065.157]),
    ];
    check_all(&cases, |case| {
        let problem = problem(&case[0])?;
        let result = match &case[1] {
            Value::Null => cedent::solve(&problem)?.table(),
            given => problem.evaluate(contract(&table(given))?)?.table(),
        };
        let ours = result.number(case[2].as_str().unwrap_or_default()).unwrap_or(f64::NAN);
        // Wealth is a small difference of amounts that are each good to 1e-6.
        let tolerance =
            if case[0]["criterion"]["kind"] == "expected-utility" { 3e-5 } else { 2e-6 };
        require!(
            is_close(ours, case[3].as_f64().unwrap_or_default(), tolerance),
            "it gives {result}"
        );
        Ok(())
    });
}

#[test]
fn a_point_of_the_scan_that_cannot_be_scored_gives_no_warning() -> Result<()> {
    let found = cedent::solve(&problem(&json!({
        "claims": {"kind": "exponential", "mean": 1},
        "frequency": {"kind": "poisson", "mean": 1},
        "premium": {"kind": "expected-value", "loading": 0.2},
        "criterion": "ruin-probability",
        "insurer": {"loading": 0.1, "surplus": 50},
        "treaty": {"family": "quota-share"},
    }))?)?;
    assert!(found.warnings.is_empty() && found.premium > 0.0, "{}", found.table());
    Ok(())
}

#[test]
fn a_principle_that_belies_its_declared_form_gets_no_certificate() -> Result<()> {
    /// It charges a tenth of the variance, and declares the given share of it.
    struct Declaring(f64);

    impl PremiumPrinciple for Declaring {
        fn premium(&self, ceded: &dyn ClaimDistribution) -> Result<f64> {
            Ok(ceded.mean()? + 0.1 * ceded.variance()?)
        }

        fn structure(&self) -> PremiumStructure {
            let share = self.0;
            PremiumStructure::variance_related(0.0, Arc::new(move |variance: f64| share * variance))
        }
    }

    let honest = problem(&json!({
        "claims": {"kind": "gamma", "shape": 2, "scale": 0.5},
        "premium": {"kind": "variance", "loading": 0.1},
        "criterion": {"kind": "expected-utility", "utility": {"kind": "exponential", "aversion": 1}},
    }))?;
    let declaring = |share| {
        let (claims, criterion) = (honest.claims().clone(), honest.criterion().clone());
        cedent::solve(&Problem::builder(claims, Arc::new(Declaring(share)), criterion).build()?)
    };
    assert_eq!(declaring(0.1)?.status, Status::Optimal);
    let belied = declaring(0.5)?;
    assert_eq!((belied.status, belied.gap), (Status::BestFound, None));
    assert!(belied.warnings.concat().contains("the form that it declares"));
    Ok(())
}

#[test]
fn a_quantile_of_a_few_claims_of_a_few_sizes_hides_no_better_contract() -> Result<()> {
    // Each rival comes from listing every combination of claims, on a dense grid of contracts.
    let value_at_risk = |level: f64| json!({"kind": "value-at-risk", "level": level});
    let cases: [(Value, Arc<dyn Contract>); 3] = [
        (
            json!({
                "claims": {"kind": "discrete", "values": [0.315, 1.73, 3.5], "probabilities": [0.62, 0.19, 0.19]},
                "frequency": {"kind": "binomial", "trials": 5, "probability": 0.1628},
                "premium": {"kind": "expected-value", "loading": 1.04},
                "criterion": "mean",
                "constraints": [{"criterion": value_at_risk(0.9), "at_most": 2.56}],
                "treaty": {"family": "stop-loss"},
            }),
            Arc::new(StopLoss::new(2.1266)?),
        ),
        (
            json!({
                "claims": {"kind": "discrete", "values": [0.566, 2.76, 2.92, 4.61], "probabilities": [0.59, 0.34, 0.06, 0.01]},
                "frequency": {"kind": "poisson", "mean": 0.187},
                "premium": {"kind": "expected-value", "loading": 1.11},
                "criterion": value_at_risk(0.995),
                "treaty": {"family": "layer", "budget": 0.121},
            }),
            Arc::new(Layer::new(2.04, 0.88)?),
        ),
        (
            json!({
                "claims": {"kind": "discrete", "values": [2.62, 3.6, 24.1], "probabilities": [0.48, 0.28, 0.24]},
                "frequency": {"kind": "poisson", "mean": 1.9},
                "premium": {"kind": "expected-value", "loading": 1.02},
                "criterion": {"kind": "cost-of-capital", "level": 0.995, "rate": 0.256, "capital": "value-at-risk"},
                "treaty": {"family": "stop-loss"},
            }),
            Arc::new(StopLoss::new(6.22)?),
        ),
    ];
    for (case, rival) in cases {
        let problem = problem(&case)?;
        let (found, rival) = (cedent::solve(&problem)?, problem.evaluate(rival)?);
        assert!(found.objective <= rival.objective * (1.0 + 1e-6), "{}", found.table());
    }
    Ok(())
}
