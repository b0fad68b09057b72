//! Quicker problems with nearly the same optimum: a coarse one on which the whole range is searched,
//! and a close one on which a dip is.

use std::sync::Arc;

use cedent_core::{Basis, CriterionStructure, Discrete, Problem, Result};

use crate::tolerance::{COARSE_TOTALS, LUMPY_TOTALS};

/// Data with more claims than this are grouped.
const MOST_CLAIMS: usize = 1000;
/// A group holds at most this share of the probability from it on, and of all, and spans at most
/// this ratio of amounts. So the greatest claims stay as they are.
const GROUP_OF_TAIL: f64 = 0.08;
const GROUP_OF_ALL: f64 = 0.01;
const GROUP_RATIO: f64 = 1.1;

/// The problem with coarse totals, a coarse criterion and grouped data, if any would save time.
pub(crate) fn coarse(problem: &Problem) -> Result<Option<Problem>> {
    let counts = problem.frequency().filter(|_| needs_totals(problem));
    let counts = counts.and_then(|counts| counts.loosened(COARSE_TOTALS));
    let criterion = problem.criterion().coarser();
    let is_as_given = problem.policy().is_none() && problem.treaty().basis() != Basis::Aggregate;
    let data = problem
        .claims()
        .as_discrete()
        .filter(|data| is_as_given && data.values().len() > MOST_CLAIMS);
    if counts.is_none() && data.is_none() && criterion.is_none() {
        return Ok(None);
    }
    let mut builder = match data {
        None => problem.to_builder(),
        Some(data) => Problem::builder(
            Arc::new(grouped(data)?),
            problem.premium().clone(),
            problem.criterion().clone(),
        )
        .insurer(*problem.insurer())
        .reinsurer(problem.reinsurer().clone())
        .treaty(problem.treaty().clone())
        .constraints(problem.constraints().iter().cloned())
        .ambiguity(problem.models()[1..].iter().cloned()),
    };
    if let Some(counts) = counts.or(problem.frequency().cloned()) {
        builder = builder.frequency(counts);
    }
    if let Some(criterion) = criterion {
        builder = builder.criterion(criterion);
    }
    builder.build().map(Some)
}

/// The problem with slightly coarser totals, where the claims are observed ones.
///
/// Wherever a contract leaves few of them, the total consists of many small atoms. A grid's error then falls only with the root of its
/// step, so the last digit of a quantile takes a hundred times the work of all the others.
pub(crate) fn close(problem: &Problem) -> Result<Option<Problem>> {
    let is_lumpy = needs_totals(problem) && problem.claims().as_discrete().is_some();
    let counts = problem.frequency().filter(|_| is_lumpy);
    let counts = counts.and_then(|counts| counts.loosened(LUMPY_TOTALS));
    counts.map(|counts| problem.to_builder().frequency(counts).build()).transpose()
}

/// Whether a premium or a score can need more of the period's total than its moments.
pub(crate) fn needs_totals(problem: &Problem) -> bool {
    use CriterionStructure::{AdjustmentCoefficient, ExpectedMaximalLoss, RuinProbability};
    let is_long_run = matches!(
        problem.criterion().structure(),
        RuinProbability | AdjustmentCoefficient | ExpectedMaximalLoss
    );
    let premium = problem.premium().structure();
    let is_by_moments = premium.as_variance_related().is_some()
        || premium
            .as_expected_value()
            .or(premium.as_exponential())
            .or(premium.as_esscher())
            .is_some();
    !is_long_run
        || !is_by_moments
        || !problem.constraints().is_empty()
        || problem.reinsurer().criterion().is_some()
}

/// Each group of neighbouring claims as one, at their mean.
fn grouped(data: &Discrete) -> Result<Discrete> {
    let above = data.tail_probabilities();
    let mut values = Vec::new();
    let mut weights = Vec::new();
    let mut first = 0;
    while let Some(&least) = data.values().get(first) {
        let most = (GROUP_OF_TAIL * above[first]).min(GROUP_OF_ALL);
        let by_probability =
            above[first + 1..].partition_point(|&left| above[first] - left <= most);
        let by_amount =
            data.values()[first..].partition_point(|&value| value <= GROUP_RATIO * least);
        let ties = data.values()[first..].partition_point(|&value| value <= least);
        let count = by_probability.min(by_amount).max(ties);
        let group =
            || data.values()[first..].iter().zip(&data.probabilities()[first..]).take(count);
        let weight: f64 = group().map(|outcome| outcome.1).sum();
        values.push(
            least + group().map(|(value, chance)| (value - least) * chance).sum::<f64>() / weight,
        );
        weights.push(weight);
        first += count;
    }
    Discrete::weighted(values, weights)
}
