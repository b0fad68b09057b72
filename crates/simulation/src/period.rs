//! A static criterion on sampled periods.

use std::sync::Arc;

use cedent_compound::uniform;
use cedent_core::{
    ClaimDistribution, Contract, CriterionStructure, Discrete, ErrorKind, Position, Problem,
    Result, Table, checkpoint,
};

use rand::SeedableRng;

use crate::estimate::Estimate;
use crate::sample::Sample;
use crate::settings::{Random, Simulation};

/// The criterion is applied to each of this many sections too, and their spread gives the error.
const SECTIONS: usize = 32;
const BLOCKS: u64 = 8 * SECTIONS as u64;

/// A run without a given number of paths asks for about this many uniform numbers, each of which
/// stands for a claim, or for all claims of one law in a period.
const DRAWS_IN_RUN: f64 = 2e7;

pub(crate) fn objective(
    settings: &Simulation,
    problem: &Problem,
    contract: &Arc<dyn Contract>,
) -> Result<Estimate> {
    let premium = problem.evaluate(contract.clone())?.premium;
    let claim = contract.retained_law(problem.claims())?;
    let retained = problem.total(claim.clone())?;
    let paths = settings.paths.map_or_else(|| usual_paths(&*retained), Ok)?;
    let blocks = settings.in_blocks("simulating", paths, BLOCKS, |random, size| {
        let draws =
            (0..size).map(|_| checkpoint().and_then(|()| retained.sample(&mut || uniform(random))));
        Ok(Sample::new(draws.collect::<Result<_>>()?, paths))
    })?;
    let score = |sample: Arc<Discrete>| {
        let position = Position::new(sample).with_premium(premium).with_income(problem.income());
        problem.objective(&position.with_surplus(problem.insurer().surplus()))
    };
    let section = |blocks: &[Sample]| match score(Sample::law(blocks)?) {
        Err(error) if error.kind() == ErrorKind::NoSolution => Ok(f64::INFINITY),
        score => score,
    };
    let scores =
        blocks.chunks(blocks.len().div_ceil(SECTIONS)).map(section).collect::<Result<Vec<_>>>()?;
    let sample = Sample::law(&blocks)?;
    let objective = score(sample.clone())?;
    let error = standard_error(&scores, objective);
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
    if is_unsteady(problem, &*claim) {
        let warning = "The retained tail is so heavy that a sample understates the risk, and the \
                       interval is too narrow.";
        estimate.warnings.push(warning.into());
    }
    Ok(estimate)
}

/// As many periods as take a few seconds. On an aggregate basis the count is inside the claims'
/// law, so a few trial periods have to show how many draws one takes.
fn usual_paths(retained: &dyn ClaimDistribution) -> Result<u64> {
    const TRIALS: u32 = 8;
    let mut draws = 0.0_f64;
    let mut random = Random::seed_from_u64(0);
    for _ in 0..TRIALS {
        retained.sample(&mut || {
            draws += 1.0 / f64::from(TRIALS);
            uniform(&mut random)
        })?;
    }
    Ok((DRAWS_IN_RUN / draws).clamp(1024.0, 1e6) as u64)
}

/// Measured from the whole sample's score, so that a small section's bias widens the interval.
fn standard_error(sections: &[f64], whole: f64) -> f64 {
    let count = sections.len() as f64;
    let squares: f64 = sections.iter().map(|score| (score - whole).powi(2)).sum();
    if squares.is_nan() { f64::INFINITY } else { (squares / (count * (count - 1.0))).sqrt() }
}

/// Whether the criterion's estimate has no variance on these retained claims.
fn is_unsteady(problem: &Problem, claim: &dyn ClaimDistribution) -> bool {
    let tail = claim.outline().tail();
    match problem.criterion().structure() {
        CriterionStructure::ValueAtRisk(_) => false,
        CriterionStructure::Deviation(_) => !tail.has_moment(4.0),
        CriterionStructure::AdjustmentCoefficient | CriterionStructure::ExpectedUtility(_) => {
            tail.rate() == 0.0
        }
        _ => !tail.has_moment(2.0),
    }
}
