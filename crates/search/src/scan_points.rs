//! The axes of a family's parameters, laid out by the problem's own amounts.

use std::ops::{Bound, RangeBounds};

use cedent_core::{ClaimDistribution, CriterionStructure, Parameter, Problem, Result};

use cedent_minimise::grid_search::Axis;

use crate::convex_order::respects_convex_order;
use crate::tolerance::BEYOND_CLIFF;

/// Amounts are tried at the claims' quantiles with these tail probabilities.
const TAILS: [f64; 14] =
    [0.97, 0.85, 0.7, 0.5, 0.3, 0.17, 0.09, 0.04, 0.015, 4e-3, 1e-3, 1e-4, 1e-6, 1e-9];
const SPARSE_TAILS: [f64; 8] = [0.97, 0.7, 0.4, 0.17, 0.04, 4e-3, 1e-4, 1e-9];
/// A bounded parameter is tried at these parts of its range, and this near an end that it lacks.
const PARTS: [f64; 11] = [0.0, 1e-4, 0.01, 0.08, 0.2, 0.35, 0.5, 0.65, 0.8, 0.93, 1.0];
const SPARSE_PARTS: [f64; 7] = [0.0, 1e-3, 0.05, 0.25, 0.5, 0.8, 1.0];
const NEAR_END: f64 = 1e-9;
/// Every atom is tried if there are no more than this.
const FEW_ATOMS: usize = 8;
/// With more claims a period than this, their sums are so many that the cost is smooth.
const FEW_A_PERIOD: f64 = 12.0;
/// An atom with this share of the positive claims is likely.
const LIKELY_ATOM: f64 = 1e-3;
/// Two amounts with this ratio get points between them, unless the upper is less likely than that.
const WIDE_GAP: f64 = 12.0;
const REMOTE: f64 = 1e-5;
/// Retentions are tried these shares below a cliff.
const BELOW_CLIFF: [f64; 4] = [1e-3, 0.01, 0.06, 0.25];
/// A search that finds nothing goes on beyond the last amount by this many steps of this ratio.
const FAR_STEPS: i32 = 24;
const FAR_RATIO: f64 = 6.0;

/// How closely a range is scanned.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Density {
    /// With half the points, where the cost has only broad dips.
    Sparse,
    Usual,
    /// With a point between each two, where scores are cheap and the cost is rough.
    Close,
    /// With amounts far beyond any likely claim.
    Far,
}

impl Density {
    /// The density for the coarse problem, whose errors would hide what a close scan shows.
    pub(crate) fn on_coarse(self) -> Self {
        if self == Self::Close { Self::Usual } else { self }
    }
}

pub(crate) fn axis(parameter: &Parameter, amounts: &[f64], density: Density) -> Result<Axis> {
    let end = |bound| match bound {
        Bound::Included(end) | Bound::Excluded(end) => end,
        Bound::Unbounded => f64::INFINITY,
    };
    let bounds = parameter.bounds();
    let [low, high] = [bounds.0, bounds.1].map(end);
    let mut points: Vec<f64> = if low.is_finite() && high.is_finite() {
        let open_ends = [(low, NEAR_END), (high, 1.0 - NEAR_END)]
            .into_iter()
            .filter(|end| !bounds.contains(&end.0));
        let parts: &[f64] = if density == Density::Sparse { &SPARSE_PARTS } else { &PARTS };
        parts
            .iter()
            .copied()
            .chain(open_ends.map(|end| end.1))
            .map(|part| low + part * (high - low))
            .collect()
    } else {
        let origin = [low, high].into_iter().find(|end| end.is_finite()).unwrap_or(0.0);
        let sizes = sizes(parameter.money_power(), bounds.contains(&0.0), amounts);
        sizes.iter().flat_map(|size| [origin - size, origin + size]).chain([origin]).collect()
    };
    points.retain(|point| point.is_finite());
    Ok(Axis::new(points.into_iter().chain([f64::INFINITY]).filter(|point| bounds.contains(point)))?)
}

/// Ascending, and each once.
pub(crate) fn sorted(mut points: Vec<f64>) -> Vec<f64> {
    points.sort_by(f64::total_cmp);
    points.dedup();
    points
}

/// The distances from its origin at which an unbounded parameter is tried.
fn sizes(money_power: i32, takes_zero: bool, amounts: &[f64]) -> Vec<f64> {
    if money_power == 0 {
        return (-6..=6).map(|k| 3.0_f64.powi(k)).collect();
    }
    let mut sizes = sorted(amounts.iter().map(|amount| amount.powi(money_power)).collect());
    if !takes_zero {
        // An open range says nothing of scale, so it is followed further each way.
        let least = sizes[0];
        let most = sizes[sizes.len() - 1];
        sizes.extend([1e-6 * least, 1e-3 * least, 0.1 * least, 10.0 * most, 1e3 * most]);
    }
    sizes
}

/// Amounts that spread over the losses, with the points at which an optimum tends to sit.
pub(crate) fn amounts(problem: &Problem, density: Density) -> Result<Vec<f64>> {
    let claims = &**problem.claims();
    let positive = claims.survival(0.0);
    let tails: &[f64] = if density == Density::Sparse { &SPARSE_TAILS } else { &TAILS };
    let quantiles = tails.iter().map(|tail| claims.upper_quantile(tail * positive));
    let mut amounts = quantiles.collect::<Result<Vec<_>>>()?;
    amounts.extend([0.3 * amounts[0], 0.7 * amounts[0], problem.greatest_loss()?]);
    amounts.extend(
        [problem.treaty().max_ceded(), problem.treaty().min_retention()].into_iter().flatten(),
    );
    amounts.extend(cliff(problem)?.into_iter().flat_map(|cliff| near_cliff(problem, cliff)));
    for law in problem.laws() {
        let outline = law.outline();
        // The cost can have a dip between each two, so a close scan takes all the likely ones too.
        if outline.atoms().len() <= FEW_ATOMS {
            amounts.extend(outline.atoms().iter().map(|atom| atom.0));
        } else if density == Density::Close {
            amounts.extend(likely_atoms(&**law));
        }
    }
    amounts.retain(|amount| amount.is_normal());
    let mut amounts = with_gaps_filled(sorted(amounts), claims);
    // The quantiles of claims with few sizes are only those sizes, so they leave too few points.
    match (density, amounts.last().copied()) {
        (_, None) => amounts.push(1.0),
        (Density::Sparse | Density::Usual, _) if !has_few_sizes(claims) => {}
        (Density::Sparse | Density::Usual | Density::Close, _) => {
            // The cost has a ridge at an atom, and may have a dip close on each side of it.
            let parts: &[f64] = match amounts.len() <= 2 * FEW_ATOMS {
                true => &[0.03, 0.3, 0.65, 0.97],
                false if likely_atoms(claims).len() > FEW_ATOMS => &[0.4, 0.8],
                false => &[0.5],
            };
            let between = amounts
                .windows(2)
                .flat_map(|pair| parts.iter().map(|part| pair[0] + part * (pair[1] - pair[0])));
            amounts.extend(between.collect::<Vec<_>>());
        }
        (Density::Far, Some(last)) => {
            amounts.extend((1..=FAR_STEPS).map(|step| last * FAR_RATIO.powi(step)))
        }
    }
    Ok(sorted(amounts))
}

/// The conditional tail expectation of one loss drops as the top of a layer passes its quantile, and
/// the best layer often ends just there.
pub(crate) fn cliff(problem: &Problem) -> Result<Option<f64>> {
    match problem.criterion().structure() {
        CriterionStructure::ConditionalTailExpectation(level) if problem.frequency().is_none() => {
            let claims = problem.claims();
            let quantile = claims.quantile(level)?;
            let is_atom = claims.outline().mass_at(quantile) > 0.0;
            let margin = if is_atom { 0.0 } else { BEYOND_CLIFF.max(claims.tolerance()) };
            Ok(Some((1.0 + margin) * quantile))
        }
        _ => Ok(None),
    }
}

/// A cliff, and retentions below it that may be the only ones from which a limited layer reaches it.
fn near_cliff(problem: &Problem, cliff: f64) -> Vec<f64> {
    let mut amounts = vec![cliff];
    if problem.treaty().budget().is_some() || !problem.terms().is_empty() {
        amounts.extend(BELOW_CLIFF.map(|share| (1.0 - share) * cliff));
    }
    amounts.extend(problem.treaty().max_ceded().map(|most| cliff - most).filter(|&x| x > 0.0));
    amounts
}

/// The likely atoms of a law, or none if it has too many to try.
fn likely_atoms(law: &dyn ClaimDistribution) -> Vec<f64> {
    let (outline, least) = (law.outline(), LIKELY_ATOM * law.survival(0.0));
    let likely = outline.atoms().iter().filter(|atom| atom.1 > least);
    let likely: Vec<f64> = likely.map(|atom| atom.0).collect();
    if likely.len() <= 3 * FEW_ATOMS { likely } else { Vec::new() }
}

/// Whether a quantile judges a total of a few claims of a few sizes. The quantile then moves from
/// one sum of claims to the next, and the cost is a saw with many narrow dips.
pub(crate) fn is_jagged(problem: &Problem) -> bool {
    let mut criteria = problem.goal().measures().map(|measure| &measure.criterion);
    problem.frequency().is_some_and(|counts| counts.mean() <= FEW_A_PERIOD)
        && has_few_sizes(&**problem.claims())
        && criteria.any(|criterion| !respects_convex_order(&**criterion))
}

fn has_few_sizes(claims: &dyn ClaimDistribution) -> bool {
    claims.as_discrete().is_some_and(|sizes| sizes.values().len() <= FEW_ATOMS)
}

/// The amounts with evenly spaced ones between them, about `steps` in all from 0 to the last.
pub(crate) fn subdivided(amounts: &[f64], steps: usize) -> Vec<f64> {
    let widest = amounts[amounts.len() - 1] / steps as f64;
    let starts = [0.0].iter().chain(amounts);
    let between = starts.zip(amounts).flat_map(|(&low, &high)| {
        let parts = ((high - low) / widest).ceil().max(2.0);
        (1..parts as usize).map(move |part| low + (high - low) * part as f64 / parts)
    });
    sorted(between.chain(amounts.iter().copied()).collect())
}

/// A wide gap between atoms, or in a heavy tail, gets points of its own.
fn with_gaps_filled(mut amounts: Vec<f64>, claims: &dyn ClaimDistribution) -> Vec<f64> {
    let least = REMOTE * claims.survival(0.0);
    let gaps = amounts
        .windows(2)
        .filter(|pair| pair[1] > WIDE_GAP * pair[0] && claims.survival(pair[0]) > least);
    let fillers: Vec<f64> =
        gaps.flat_map(|pair| [(pair[0] * pair[1]).sqrt(), 0.5 * pair[1]]).collect();
    amounts.extend(fillers);
    sorted(amounts)
}
