//! Quicker problems with nearly the same optimum: a coarse one on which the whole range is searched,
//! and a close one on which a dip is.

use std::sync::Arc;

use cedent_core::{Basis, CriterionStructure, Discrete, Problem, Result, RiskCriterion};

use crate::tolerance::{COARSE_TOTALS, LUMPY_TOTALS};

/// How observed claims are grouped, if there are more than `most_claims`. A group holds at most these
/// shares of the probability from it on and of all, and spans at most this ratio of amounts. So the
/// greatest claims stay as they are.
struct Grouping {
    most_claims: usize,
    of_tail: f64,
    of_all: f64,
    ratio: f64,
}

const COARSE: Grouping = Grouping { most_claims: 1000, of_tail: 0.08, of_all: 0.01, ratio: 1.1 };
/// This takes at most (ratio − 1)² / 4 of a second moment, which is below [`LUMPY_TOTALS`].
const CLOSE: Grouping = Grouping { most_claims: 20_000, of_tail: 4e-3, of_all: 1e-3, ratio: 1.003 };

/// The problem with coarse totals, a coarse criterion and grouped data, if any would save time.
pub(crate) fn coarse(problem: &Problem) -> Result<Option<Problem>> {
    quicker(problem, COARSE_TOTALS, &COARSE, problem.criterion().coarser())
}

/// The problem with slightly coarser totals and finely grouped data, where the claims are observed ones.
///
/// Wherever a contract leaves few of them, the total consists of many small atoms. A grid's error then falls only with the root of its
/// step, so the last digit of a quantile takes a hundred times the work of all the others.
pub(crate) fn close(problem: &Problem) -> Result<Option<Problem>> {
    let has_totals = needs_totals(problem) && problem.frequency().is_some();
    match has_totals && problem.claims().as_discrete().is_some() {
        true => quicker(problem, LUMPY_TOTALS, &CLOSE, None),
        false => Ok(None),
    }
}

/// The problem with totals to this tolerance, grouped data and another criterion, unless that is the same.
fn quicker(
    problem: &Problem,
    tolerance: f64,
    grouping: &Grouping,
    criterion: Option<Arc<dyn RiskCriterion>>,
) -> Result<Option<Problem>> {
    let counts = problem.frequency().filter(|_| needs_totals(problem));
    let counts = counts.and_then(|counts| counts.loosened(tolerance));
    let is_as_given = problem.policy().is_none() && problem.treaty().basis() != Basis::Aggregate;
    let data = problem
        .claims()
        .as_discrete()
        .filter(|data| is_as_given && data.values().len() > grouping.most_claims);
    if counts.is_none() && data.is_none() && criterion.is_none() {
        return Ok(None);
    }
    let mut builder = match data {
        None => problem.to_builder(),
        Some(data) => Problem::builder(
            Arc::new(grouped(data, grouping)?),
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
fn grouped(data: &Discrete, grouping: &Grouping) -> Result<Discrete> {
    let above = data.tail_probabilities();
    let mut values = Vec::new();
    let mut weights = Vec::new();
    let mut first = 0;
    while let Some(&least) = data.values().get(first) {
        let most = (grouping.of_tail * above[first]).min(grouping.of_all);
        let by_probability =
            above[first + 1..].partition_point(|&left| above[first] - left <= most);
        let by_amount =
            data.values()[first..].partition_point(|&value| value <= grouping.ratio * least);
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
