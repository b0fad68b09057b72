//! The cheapest split of a discrete risk between two principles.
//!
//! It is the insurer's own problem, with a second principle in the place of its criterion.

use std::sync::Arc;

use cedent_core::{
    Discrete, Error, Law, Position, PremiumPrinciple, Problem, Result, RiskCriterion,
};

use crate::discretise::cells::Cells;
use crate::discretise::slope_constraints::SlopeConstraints;
use crate::formulate::Model;
use crate::interior_point::Minimum;
use crate::subproblem::Subproblem;
use crate::tolerance::Accuracy;

/// The sum of both premiums, if the second reinsurer takes all that the insurer retains.
struct BothPremiums(Arc<dyn PremiumPrinciple>);

impl RiskCriterion for BothPremiums {
    fn score(&self, position: &Position) -> Result<f64> {
        Ok(position.premium() + self.0.premium(position.retained())?)
    }
}

/// A split of a discrete risk between two principles, with an entry for each of its outcomes.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Sharing {
    /// What the first principle takes of the rise from the outcome before, or from 0. The second
    /// takes the rest.
    pub shares: Vec<f64>,
    /// A subgradient of the least sum of premiums.
    pub gradient: Vec<f64>,
}

/// The split of `risk` between two principles that makes the sum of their premiums least.
pub fn cheapest_split(
    risk: &Discrete,
    [first, second]: &[Arc<dyn PremiumPrinciple>; 2],
) -> Result<Sharing> {
    let values = risk.values();
    if values[values.len() - 1] == 0.0 {
        return Ok(of_no_risk(risk, [first, second]));
    }
    let law: Law = Arc::new(risk.clone());
    let criterion = Arc::new(BothPremiums(second.clone()));
    let problem = Problem::builder(law.clone(), first.clone(), criterion).build()?;
    let mut model = Model::with_second_reinsurer(&problem, second)?;
    let cells = Cells::new(&[law], values.to_vec())?;
    let class = SlopeConstraints::new(cells.losses(), 0.0, false);
    let minimum = Subproblem::new(&cells, class, Accuracy::SPLIT).solve(&mut model.statement)?;
    let minimum =
        minimum.ok_or_else(|| Error::not_reached("no split of the risk has a finite price"))?;
    Ok(by_outcome(risk, &cells, &minimum))
}

/// Each slice's marginal price is the lesser of the two principles' own.
fn lesser_marginals(gradients: [&[f64]; 2]) -> Vec<f64> {
    let mut gradient = vec![0.0; gradients[0].len()];
    let mut marginals = [0.0; 2];
    for (i, entry) in gradient.iter_mut().enumerate().rev() {
        let before = f64::min(marginals[0], marginals[1]);
        marginals = [0, 1].map(|side| marginals[side] + gradients[side][i]);
        *entry = f64::min(marginals[0], marginals[1]) - before;
    }
    gradient
}

fn of_no_risk(risk: &Discrete, principles: [&Arc<dyn PremiumPrinciple>; 2]) -> Sharing {
    let [first, second] =
        principles.map(|own| own.gradient(risk).unwrap_or_else(|| risk.probabilities().to_vec()));
    Sharing { shares: vec![1.0; first.len()], gradient: lesser_marginals([&first, &second]) }
}

/// Equal outcomes have one cell, and share its part of the gradient by their probabilities.
fn by_outcome(risk: &Discrete, cells: &Cells, minimum: &Minimum) -> Sharing {
    let gradient = lesser_marginals([&minimum.margins.ceded, &minimum.margins.retained]);
    let entry = |(value, probability): (f64, f64)| {
        let cell = cells.holder(value);
        let part = probability / cells.mixture().probabilities()[cell];
        (minimum.shares[cell][0], part * gradient[cell])
    };
    let (shares, gradient) = risk.outcomes().map(entry).unzip();
    Sharing { shares, gradient }
}
