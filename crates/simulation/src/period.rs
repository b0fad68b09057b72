//! A static criterion on sampled periods.

use std::sync::Arc;

use cedent_core::{
    ClaimDistribution, Contract, CriterionStructure, Discrete, ErrorKind, Position, Problem,
    Result, Table,
};

use rand::SeedableRng;

use crate::settings::{Random, uniform};
use crate::{Estimate, Simulation};

/// The criterion is applied to each of this many sections too, and their spread gives the error.
const SECTIONS: usize = 32;
const BLOCKS: u64 = 8 * SECTIONS as u64;

pub(crate) fn objective(
    settings: &Simulation,
    problem: &Problem,
    contract: &Arc<dyn Contract>,
) -> Result<Estimate> {
    let premium = problem.evaluate(contract.clone())?.premium;
    let claim = contract.retained_law(problem.claims())?;
    let retained = problem.total(claim.clone())?;
    // On an aggregate basis the count is inside the claims' law, and shows in its draws.
    let (mut draws, mut trial) = (0.0_f64, Random::seed_from_u64(0));
    for _ in 0..8 {
        retained.sample(&mut || {
            draws += 1.0 / 8.0;
            uniform(&mut trial)
        })?;
    }
    let paths = settings.paths.unwrap_or((1e8 / draws).clamp(1024.0, 1e6) as u64);
    let blocks: Vec<Vec<f64>> = settings.in_blocks(paths, BLOCKS, |random, size| {
        (0..size).map(|_| retained.sample(&mut || uniform(random))).collect()
    })?;
    let score = |sample: Arc<Discrete>| {
        let position = Position::new(sample).with_premium(premium).with_income(problem.income());
        problem.objective(&position.with_surplus(problem.insurer().surplus()))
    };
    let section =
        |blocks: &[Vec<f64>]| match score(Arc::new(Discrete::from_sample(blocks.concat())?)) {
            Err(error) if error.kind() == ErrorKind::NoSolution => Ok(f64::INFINITY),
            score => score,
        };
    let scores =
        blocks.chunks(blocks.len().div_ceil(SECTIONS)).map(section).collect::<Result<Vec<_>>>()?;
    let sample = Arc::new(Discrete::from_sample(blocks.concat())?);
    let (objective, count) = (score(sample.clone())?, scores.len() as f64);
    // Measured from the whole sample's score, so that a small section's bias widens the interval.
    let squares: f64 = scores.iter().map(|score| (score - objective).powi(2)).sum();
    let error =
        if squares.is_nan() { f64::INFINITY } else { (squares / (count * (count - 1.0))).sqrt() };
    let mut estimate =
        Estimate::new(objective, error, settings.confidence, paths, scores.len() as u64)?;
    estimate.details = Table::new()
        .with_number("retained_mean", sample.mean()?)
        .with_number("retained_variance", sample.variance()?);
    if problem.income() > 0.0 {
        estimate.details = estimate
            .details
            .with_number("probability_of_a_loss", sample.survival(problem.income() - premium));
    }
    let tail = claim.outline().tail();
    let is_unsteady = match problem.criterion().structure() {
        CriterionStructure::ValueAtRisk(_) => false,
        CriterionStructure::Deviation(_) => !tail.has_moment(4.0),
        CriterionStructure::AdjustmentCoefficient | CriterionStructure::ExpectedUtility(_) => {
            tail.rate() == 0.0
        }
        _ => !tail.has_moment(2.0),
    };
    if is_unsteady {
        estimate.warnings.push("The retained tail is so heavy that a sample understates the risk, and the interval is too narrow.".into());
    }
    Ok(estimate)
}
