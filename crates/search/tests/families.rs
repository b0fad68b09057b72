//! The search against dense grids, with and without the terms of a problem.

use std::sync::Arc;

use cedent_compound::{Binomial, Poisson};
use cedent_contracts::family;
use cedent_core::{
    Constraint, ContractFamily, Discrete, ErrorKind, Insurer, Law, Problem, ProblemBuilder, Result,
    RiskCriterion, Treaty, solve_with, utility,
};
use cedent_criteria::{
    AdjustmentCoefficient, ConditionalTailExpectation, DeviationRisk, ExpectedUtility, Mean,
    TailValueAtRisk, ValueAtRisk,
};
use cedent_distributions::{Exponential, Lomax, Uniform};
use cedent_premiums::{ExpectedValue, MeanVariance};
use cedent_search::Search;

/// The least cost of the allowed members on a grid of so many steps up to `tops`.
fn on_grid(
    problem: &Problem,
    family: &dyn ContractFamily,
    tops: [f64; 2],
    steps: u32,
) -> Result<f64> {
    let mut least = f64::INFINITY;
    for (i, j) in (0..=steps).flat_map(|i| (1..=steps).map(move |j| (i, j))) {
        let contract = family.contract(&[
            tops[0] * f64::from(i) / f64::from(steps),
            tops[1] * f64::from(j) / f64::from(steps),
        ])?;
        let score = problem.score(&contract)?;
        if score.cost < least && problem.objection(&contract, score.premium)?.is_none() {
            least = score.cost;
        }
    }
    Ok(least)
}

fn layers() -> Treaty {
    Treaty::new().with_family(family::layer())
}

fn three_claims(income: f64) -> Result<Problem> {
    let claims = Discrete::new(vec![3.0, 10.0, 30.0], vec![0.67, 0.23, 0.1])?;
    Problem::builder(
        Arc::new(claims),
        Arc::new(MeanVariance::standard_deviation(0.257)?),
        Arc::new(AdjustmentCoefficient),
    )
    .insurer(Insurer::new().with_loading(income)?)
    .treaty(layers())
    .build()
}

#[test]
fn a_narrow_dip_between_atoms_is_found() -> Result<()> {
    let found = solve_with(&Search, &three_claims(0.2)?)?;
    assert!((found.objective / 0.046_056_874_71 - 1.0).abs() < 1e-8, "{}", found.objective);
    for loading in [0.05, 0.12, 0.25] {
        let problem = three_claims(loading)?;
        let grid = on_grid(&problem, &*family::layer(), [30.0, 30.0], 60)?;
        assert!(-solve_with(&Search, &problem)?.objective <= grid + 1e-12);
    }
    Ok(())
}

#[test]
fn a_retention_beyond_every_likely_claim_is_found() -> Result<()> {
    let problem = Problem::builder(
        Arc::new(Lomax::new(2.5, 1.5)?),
        Arc::new(MeanVariance::standard_deviation(0.25)?),
        Arc::new(AdjustmentCoefficient),
    )
    .frequency(Arc::new(Poisson::new(1.0)?))
    .insurer(Insurer::new().with_loading(0.05)?)
    .treaty(Treaty::new().with_family(family::stop_loss()))
    .build()?;
    let found = solve_with(&Search, &problem)?;
    assert!(found.objective >= 1.41e-4 && found.warnings.is_empty(), "{found:?}");
    Ok(())
}

#[test]
fn no_layer_on_a_grid_beats_it_on_the_years_quantile() -> Result<()> {
    let observed = (1..=1500).map(|i| 2.0 * ((0.618_034 * f64::from(i)).fract().powf(-0.3) - 1.0));
    let claims: [Law; 2] =
        [Arc::new(Uniform::new(0.0, 4.0)?), Arc::new(Discrete::from_sample(observed.collect())?)];
    for (claims, budget) in claims.into_iter().zip([0.45, 9.0]) {
        let problem = Problem::builder(
            claims,
            Arc::new(MeanVariance::variance(0.12)?),
            Arc::new(ValueAtRisk::new(0.99)?),
        )
        .frequency(Arc::new(Binomial::new(4.0, 0.25)?))
        .treaty(layers().with_budget(budget)?)
        .build()?;
        let grid = on_grid(&problem, &*family::layer(), [3.0, 6.0], 10)?;
        assert!(solve_with(&Search, &problem)?.objective <= grid * (1.0 + 1e-6));
    }
    Ok(())
}

fn cheapest_within(bound: f64) -> Result<ProblemBuilder> {
    let builder = Problem::builder(
        Arc::new(Exponential::new(1.0)?),
        Arc::new(ExpectedValue::new(0.5)?),
        Arc::new(Mean),
    );
    Ok(builder.constraints([Constraint::at_most(Arc::new(ValueAtRisk::new(0.99)?), bound)?]))
}

#[test]
fn a_constraint_is_met_exactly_or_the_nearest_is_named() -> Result<()> {
    // The layer from d to the quantile costs 1.5 (exp(−d) − 0.01), and leaves d plus that.
    let premium = |d: f64| 1.5 * ((-d).exp() - 0.01);
    for retention in [2.0, 0.41] {
        let found =
            solve_with(&Search, &cheapest_within(retention + premium(retention))?.build()?)?;
        assert!((found.objective - 1.0 - premium(retention) / 3.0).abs() < 1e-6, "{found:?}");
    }
    let error = solve_with(&Search, &cheapest_within(1.0)?.build()?).unwrap_err();
    assert!(error.kind() == ErrorKind::NoSolution && error.message().contains("1.390"), "{error}");
    let each =
        cheapest_within(6.0)?.frequency(Arc::new(Poisson::new(3.0)?)).treaty(layers()).build()?;
    let grid = on_grid(&each, &*family::layer(), [1.5, 8.0], 12)?;
    assert!(grid.is_finite() && solve_with(&Search, &each)?.objective <= grid);
    Ok(())
}

#[test]
fn an_exact_premium_is_spent_above_the_least_retention() -> Result<()> {
    let with = |spend: f64| {
        Problem::builder(
            Arc::new(Exponential::new(1.0)?),
            Arc::new(ExpectedValue::new(0.5)?),
            Arc::new(TailValueAtRisk::new(0.9)?),
        )
        .frequency(Arc::new(Poisson::new(2.0)?))
        .treaty(Treaty::new().with_spend(spend)?.with_min_retention(1.0)?)
        .build()
    };
    let found = solve_with(&Search, &with(0.6)?)?;
    assert!((found.premium - 0.6).abs() < 1e-9 && found.contract.ceded(1.0) == 0.0, "{found:?}");
    // All that lies above 1 costs 3 / e.
    let error = solve_with(&Search, &with(2.0)?).unwrap_err();
    assert!(error.kind() == ErrorKind::NoSolution && error.message().contains("1.103"), "{error}");
    Ok(())
}

#[test]
fn a_dip_between_two_sizes_of_claim_is_found_on_a_total() -> Result<()> {
    for (chance, level) in [(0.584, 0.84), (0.7, 0.9), (0.5, 0.7)] {
        let problem = Problem::builder(
            Arc::new(Discrete::new(vec![1.0, 3.0], vec![chance, 1.0 - chance])?),
            Arc::new(MeanVariance::variance(0.445)?),
            Arc::new(ValueAtRisk::new(level)?),
        )
        .frequency(Arc::new(Binomial::new(2.0, 0.7)?))
        .treaty(layers())
        .build()?;
        let grid = on_grid(&problem, &*family::layer(), [3.0, 3.0], 30)?;
        assert!(solve_with(&Search, &problem)?.objective <= grid + 1e-9, "{chance}");
    }
    Ok(())
}

/// Ohlin's lemma leaves only the retention to search, so the grids range over what it passed over.
#[test]
fn under_an_expected_value_premium_no_layer_or_change_loss_beats_the_answer() -> Result<()> {
    let criteria: [Arc<dyn RiskCriterion>; 3] = [
        Arc::new(TailValueAtRisk::new(0.95)?),
        Arc::new(DeviationRisk::semivariance()),
        Arc::new(ExpectedUtility::new(utility::Exponential::new(0.3)?)),
    ];
    let budget = || Treaty::new().with_budget(1.1);
    let treaties = [budget()?, budget()?.with_max_ceded(2.5)?, Treaty::new().with_max_ceded(0.7)?];
    for (criterion, treaty) in criteria.iter().flat_map(|c| treaties.iter().map(move |t| (c, t))) {
        let problem = Problem::builder(
            Arc::new(Uniform::new(0.0, 5.0)?),
            Arc::new(ExpectedValue::new(0.3)?),
            criterion.clone(),
        )
        .frequency(Arc::new(Poisson::new(1.5)?.with_tolerance(1e-4)?))
        .treaty(treaty.clone())
        .build()?;
        let found = solve_with(&Search, &problem)?;
        let cost = criterion.direction().sign() * found.objective;
        for (family, tops) in [(family::layer(), [5.0, 2.8]), (family::change_loss(), [5.0, 1.0])] {
            let grid = on_grid(&problem, &*family, tops, 8)?;
            assert!(cost <= grid + 1e-5 * grid.abs(), "{treaty:?}: {cost} against {grid}");
        }
    }
    Ok(())
}

#[test]
fn a_budget_is_spent_by_layers_that_all_just_meet_max_ceded() -> Result<()> {
    let problem = Problem::builder(
        Arc::new(Exponential::new(1.0)?),
        Arc::new(ExpectedValue::new(0.5)?),
        Arc::new(DeviationRisk::variance()),
    )
    .treaty(Treaty::new().with_budget(0.6)?.with_max_ceded(1.7)?)
    .build()?;
    // The premium is 1.5 exp(−retention) (1 − exp(−1.7)).
    let retention = (1.5 * (1.0 - (-1.7_f64).exp()) / 0.6).ln();
    let found = solve_with(&Search, &problem)?.contract.parameter("retention");
    assert!(found.is_some_and(|found| (found - retention).abs() < 1e-8), "{found:?}");
    Ok(())
}

/// Totals of at most two claims can be listed here, which the search's grids do not do.
#[test]
fn a_few_observed_claims_a_period_give_the_quantile_of_their_sums() -> Result<()> {
    const CLAIMS: u32 = 700;
    let sizes: Vec<f64> =
        (0..CLAIMS).map(|i| -((f64::from(i) + 0.5) / f64::from(CLAIMS)).ln()).collect();
    let problem = Problem::builder(
        Arc::new(Discrete::from_sample(sizes.clone())?),
        Arc::new(ExpectedValue::new(2.0)?),
        Arc::new(ValueAtRisk::new(0.97)?),
    )
    .frequency(Arc::new(Binomial::new(2.0, 0.5)?))
    .treaty(layers().with_budget(0.4)?)
    .build()?;
    let found = solve_with(&Search, &problem)?;
    let mut kept: Vec<f64> = sizes.iter().map(|&size| found.contract.retained(size)).collect();
    kept.resize(2 * sizes.len(), 0.0);
    let mut totals: Vec<f64> = kept.iter().flat_map(|a| kept.iter().map(move |b| a + b)).collect();
    let rank = (0.97 * totals.len() as f64).ceil() as usize - 1;
    let quantile = *totals.select_nth_unstable_by(rank, f64::total_cmp).1;
    assert!(((found.premium + quantile) / found.objective - 1.0).abs() < 2e-6);
    assert!(found.objective <= on_grid(&problem, &*family::layer(), [4.0, 4.0], 5)?);
    Ok(())
}

/// With one claim at most, a stop loss at d costs d + 4 × 0.5 × E(X − d)₊, which is least at the median.
#[test]
fn claims_that_are_many_enough_to_group_keep_their_own_optimum() -> Result<()> {
    const CLAIMS: u32 = 30_000;
    let sizes: Vec<f64> =
        (0..CLAIMS).map(|i| -((f64::from(i) + 0.5) / f64::from(CLAIMS)).ln()).collect();
    let median = sizes[sizes.len() / 2];
    let excess = sizes.iter().map(|size| (size - median).max(0.0)).sum::<f64>() / f64::from(CLAIMS);
    let problem = Problem::builder(
        Arc::new(Discrete::from_sample(sizes)?),
        Arc::new(ExpectedValue::new(3.0)?),
        Arc::new(TailValueAtRisk::new(0.99)?),
    )
    .frequency(Arc::new(Binomial::new(1.0, 0.5)?))
    .build()?;
    let found = solve_with(&Search, &problem)?.objective;
    assert!((found / (median + 2.0 * excess) - 1.0).abs() < 1e-6, "{found}");
    Ok(())
}

#[test]
fn a_least_retention_on_each_claim_allows_a_franchise() -> Result<()> {
    let best = |class| {
        let problem = Problem::builder(
            Arc::new(Exponential::new(1.0)?),
            Arc::new(ExpectedValue::new(0.3)?),
            Arc::new(TailValueAtRisk::new(0.99)?),
        )
        .frequency(Arc::new(Poisson::new(2.0)?))
        .treaty(Treaty::new().with_class(class).with_min_retention(2.0)?)
        .build()?;
        Ok::<_, cedent_core::Error>((solve_with(&Search, &problem)?, problem))
    };
    let (any, problem) = best(cedent_core::Class::Any)?;
    let whole = cedent_contracts::PiecewiseLinear::new(vec![(2.0, 0.0), (2.0, 2.0)], 1.0)?;
    assert!(any.objective <= problem.evaluate(Arc::new(whole))?.objective * (1.0 + 2e-6));
    assert!(any.objective < 0.9 * best(cedent_core::Class::Monotone)?.0.objective);
    Ok(())
}

/// The best layer ends at the quantile q and spends the budget. Its conditional tail
/// expectation is then d + premium + E[(X − q)₊] / P(X > d).
#[test]
fn the_foot_of_a_cliff_is_reached() -> Result<()> {
    for (level, budget) in
        [(0.99, 0.4), (0.99, 0.13), (0.95, 0.25), (0.995, 0.7), (0.95, 0.04), (0.9, 0.004)]
    {
        let problem = Problem::builder(
            Arc::new(Exponential::new(1.0)?),
            Arc::new(ExpectedValue::new(0.3)?),
            Arc::new(ConditionalTailExpectation::new(level)?),
        )
        .treaty(layers().with_budget(budget)?)
        .build()?;
        let tail = 1.0 - level;
        let above = budget / 1.3 + tail;
        let least = budget - above.ln() + tail / above;
        let found = solve_with(&Search, &problem)?.objective;
        assert!((found / least - 1.0).abs() < 1e-7, "{found} is not {least}");
    }
    Ok(())
}

/// On claims uniform up to 30, a layer of the width w that ends at the quantile 28.5 costs
/// (1 + loading) w (w + 3) / 60, and leaves a conditional tail expectation of
/// 28.5 − w + that + 1.125 / (w + 1.5).
#[test]
fn the_best_retention_along_a_cliff_is_found() -> Result<()> {
    for loading in [2.0, 8.0, 16.0] {
        let problem = Problem::builder(
            Arc::new(Uniform::new(0.0, 30.0)?),
            Arc::new(ExpectedValue::new(loading)?),
            Arc::new(ConditionalTailExpectation::new(0.95)?),
        )
        .treaty(layers())
        .build()?;
        let cost = |w: f64| 28.5 - w + (1.0 + loading) * w * (w + 3.0) / 60.0 + 1.125 / (w + 1.5);
        let least = (0..28_500).map(|i| cost(f64::from(i) / 1000.0)).fold(f64::INFINITY, f64::min);
        let found = solve_with(&Search, &problem)?.objective;
        // The move to the safe side of the cliff may cost 5e-9.
        assert!(found <= least * (1.0 + 1e-8), "{found} is above {least}");
    }
    Ok(())
}
