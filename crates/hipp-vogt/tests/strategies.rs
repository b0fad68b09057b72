//! Strategies on atoms, without a family, and with a family of the user's own.

use std::sync::Arc;

use cedent_compound::Poisson;
use cedent_contracts::{Layer, StopLoss, family};
use cedent_core::{
    Contract, ContractFamily, Discrete, ErrorKind, Insurer, Law, Optimiser, Parameter,
    PremiumPrinciple, Problem, Result, Status, Strategy, Treaty, solve, solve_with,
};
use cedent_distributions::{Exponential, Lomax};
use cedent_hipp_vogt::{HippVogt, optimal_strategy};
use cedent_premiums::{ExpectedValue, MeanVariance};
use cedent_ruin::RuinProbability;
use cedent_search as _;

fn problem(
    claims: Law,
    premium: impl PremiumPrinciple + 'static,
    income: f64,
    treaty: Treaty,
) -> Result<Problem> {
    Problem::builder(claims, Arc::new(premium), Arc::new(RuinProbability::new()))
        .frequency(Arc::new(Poisson::new(1.0)?))
        .insurer(Insurer::new().with_income(income)?.with_surplus(5.0)?)
        .treaty(treaty.with_dynamic(true))
        .build()
}

fn exponential() -> Result<Law> {
    Ok(Arc::new(Exponential::new(1.0)?))
}

#[test]
fn a_quota_share_of_two_claims_matches_an_independent_march() -> Result<()> {
    let claims = Arc::new(Discrete::from_sample(vec![1.0, 3.0])?);
    let treaty = Treaty::new().with_family(family::quota_share());
    let solution = solve(&problem(claims, ExpectedValue::new(0.25)?, 2.4, treaty)?)?;
    assert!((solution.objective / 0.219_695 - 1.0).abs() < 1e-3, "{}", solution.objective);
    Ok(())
}

#[test]
fn a_layer_on_data_converges_and_beats_the_stop_loss() -> Result<()> {
    let losses =
        (1..=200).map(|i| 2.0 * ((0.754_877_666 * f64::from(i)).fract().powf(-0.33) - 1.0));
    let claims: Law = Arc::new(Discrete::from_sample(losses.collect())?);
    let strategy = |family| {
        let treaty = Treaty::new().with_family(family).with_tolerance(5e-5)?;
        optimal_strategy(&problem(
            claims.clone(),
            ExpectedValue::new(0.7)?,
            1.5 * claims.mean()?,
            treaty,
        )?)
    };
    let layer = strategy(family::layer())?;
    assert!(layer.error_estimate() <= 5e-5);
    assert!(
        layer.ruin_probability(1.0)
            < strategy(family::stop_loss())?.ruin_probability(1.0) * (1.0 + 1e-4)
    );
    Ok(())
}

#[test]
fn without_a_family_it_beats_each_family_and_the_static_optimum() -> Result<()> {
    let with = |treaty| problem(exponential()?, MeanVariance::variance(0.4)?, 1.5, treaty);
    let free = with(Treaty::new())?;
    let best = solve(&free)?;
    assert_eq!(best.status, Status::BestFound);
    // A quota share of 0.6562, held for ever, has this probability of ruin in closed form.
    assert!(best.objective < 0.007_424_8, "{}", best.objective);
    for family in [family::stop_loss(), family::quota_share(), family::layer()] {
        let own = solve(&with(Treaty::new().with_family(family))?)?;
        assert!(best.objective <= own.objective * (1.0 + 3e-6));
    }
    let stop_loss = optimal_strategy(&free)?;
    assert_eq!(
        stop_loss.limiting_contract().ceded(1e3) + stop_loss.limiting_contract().retained(2e3),
        1e3
    );
    assert!(stop_loss.ruin_probability(5.0) > 2.0 * best.objective);
    Ok(())
}

#[test]
fn a_budget_that_binds_leaves_the_static_optimum() -> Result<()> {
    let dynamic =
        problem(exponential()?, ExpectedValue::new(0.7)?, 1.5, Treaty::new().with_budget(0.1)?)?;
    let fixed =
        dynamic.to_builder().treaty(dynamic.treaty().clone().with_dynamic(false)).build()?;
    let solution = solve(&dynamic)?;
    assert_eq!(solution.objective, solve(&fixed)?.objective);
    assert!(solution.strategy.is_some() && solution.premium <= 0.1 * (1.0 + 1e-9));
    Ok(())
}

/// A family with one amount, under a name of our choosing.
struct Own(&'static str, fn(f64) -> Result<Arc<dyn Contract>>);

impl ContractFamily for Own {
    fn name(&self) -> &str {
        self.0
    }

    fn parameters(&self) -> &[Parameter] {
        const AMOUNT: [Parameter; 1] = [Parameter::number("amount", "").at_least(0.0).money(1)];
        &AMOUNT
    }

    fn contract(&self, values: &[f64]) -> Result<Arc<dyn Contract>> {
        self.1(values[0])
    }
}

#[test]
fn a_family_is_known_by_what_it_pays() -> Result<()> {
    let with = |family: Own| {
        problem(
            exponential()?,
            ExpectedValue::new(0.7)?,
            1.5,
            Treaty::new().with_family(Arc::new(family)),
        )
    };
    let impostor = with(Own("stop-loss", |amount| Ok(Arc::new(Layer::new(amount, 2.0)?))))?;
    assert_eq!(HippVogt.covers(&impostor).unwrap_err().kind(), ErrorKind::NotCovered);
    let renamed = with(Own("excess", |amount| Ok(Arc::new(StopLoss::new(amount)?))))?;
    assert_eq!(solve_with(&HippVogt, &renamed)?.status, Status::Optimal);
    Ok(())
}

/// Schmidli's problem: claims with P(X > x) = (1 + x)^−2, and loadings of 0.5 and 0.7.
#[test]
fn a_quota_share_of_pareto_claims_matches_an_independent_solution() -> Result<()> {
    let claims = Arc::new(Lomax::new(2.0, 1.0)?);
    let treaty = Treaty::new().with_family(family::quota_share()).with_tolerance(2e-5)?;
    let solution = solve(&problem(claims, ExpectedValue::new(0.7)?, 1.5, treaty)?)?;
    assert!(
        solution.status == Status::Optimal && solution.warnings.is_empty(),
        "{:?}",
        solution.warnings
    );
    // From a linear V′ on a graded mesh up to a surplus of 1e6, extrapolated in the step.
    assert!((solution.objective / 0.294_324_2 - 1.0).abs() < 2e-5, "{}", solution.objective);
    let strategy = solution.strategy.unwrap();
    assert_eq!(strategy.contract(0.5).ceded(1.0), 0.0);
    // Far out it keeps b = 2 × 0.2 / 0.7, and ruin has the probability b² / ((0.7 b − 0.2) s).
    let kept = 4.0 / 7.0;
    assert!((strategy.contract(1e6).retained(1.0) - kept).abs() < 0.02);
    assert!((strategy.ruin_probability(1e6) * 1e6 * 0.2 / (kept * kept) - 1.0).abs() < 0.01);
    Ok(())
}

#[test]
fn a_budget_that_only_just_suffices_changes_nothing() -> Result<()> {
    let data: Law = Arc::new(Discrete::from_sample(vec![0.2, 0.3, 0.5, 1.0, 3.0])?);
    for claims in [exponential()?, Arc::new(Lomax::new(3.0, 2.0)?), data] {
        let under = |treaty: Treaty| {
            problem(claims.clone(), ExpectedValue::new(0.7)?, 1.5, treaty.with_tolerance(1e-4)?)
        };
        let free = under(Treaty::new())?;
        let strategy = optimal_strategy(&free)?;
        let mut dearest = 0.0_f64;
        for surplus in (0..4000).map(|i| f64::from(i) * 0.0025) {
            dearest = dearest.max(free.premium_of(&strategy.contract(surplus))?);
        }
        let within = optimal_strategy(&under(Treaty::new().with_budget(1.02 * dearest)?)?)?;
        assert_eq!(within.ruin_probability(5.0), strategy.ruin_probability(5.0));
        let beyond = optimal_strategy(&under(Treaty::new().with_budget(0.95 * dearest)?)?);
        assert_eq!(beyond.unwrap_err().kind(), ErrorKind::NotCovered);
    }
    Ok(())
}
