//! Totals of discrete claims whose outcomes can be listed.

use cedent_core::{ClaimDistribution, Discrete, Result, Tail};

use crate::outcomes::{Atom, Convolution, as_law};
use crate::terms::{self, Body, Term};
use crate::tolerance::{SAME_AMOUNT, UNLISTED_COUNT};
use crate::transform::{MOST_CELLS, Window, total_survival};
use crate::{COARSE, DEFAULT_TOLERANCE};

/// How many sums of two outcomes, or multiples of a unit, a listing may take before a grid is the
/// better way. Grids are quicker at a looser tolerance, where it gets less, down to the last share.
const MOST_SUMS: f64 = 2e5;
const MOST_UNITS: f64 = (MOST_CELLS / 8) as f64;
const LEAST_EFFORT: f64 = 0.01;
/// A count that cannot exceed this is listed whole.
const FEW_CLAIMS: f64 = 32.0;

/// The outcomes of a total, and what the list leaves out.
#[derive(Debug)]
pub(crate) struct Listing {
    pub(crate) outcomes: Discrete,
    /// Whether nothing is left out. Otherwise the list stops where the probabilities vanish, but
    /// the law does not.
    pub(crate) is_complete: bool,
    /// An amount that divides every claim, if a grid of that step is small enough.
    pub(crate) unit: Option<f64>,
}

/// The listing, if the claims are discrete and it is of a manageable size.
pub(crate) fn listing(terms: &[Term], tolerance: f64) -> Result<Option<Listing>> {
    let claims: Option<Vec<_>> = terms.iter().map(|term| term.claim.as_discrete()).collect();
    let Some(claims) = claims else { return Ok(None) };
    let most_sums = MOST_SUMS * (DEFAULT_TOLERANCE / tolerance).clamp(LEAST_EFFORT, 1.0);
    let most_cells = MOST_UNITS * if tolerance < COARSE { 1.0 } else { LEAST_EFFORT };
    let body = Body::of(terms)?;
    let sizes = claims.iter().flat_map(|claim| claim.values()).copied();
    let unit = common_unit(sizes, (body.top - body.floor) / most_cells);
    if let Ok(outcomes) = convolved(terms, most_sums as usize) {
        let last = outcomes.upper_quantile(0.0)? * (1.0 + 1e3 * SAME_AMOUNT);
        let is_complete = matches!(terms::tail(terms), Tail::Bounded(upper) if last >= upper);
        return Ok(Some(Listing { outcomes, is_complete, unit }));
    }
    let outcomes = unit.map_or(Ok(None), |unit| on_unit(terms, body, unit, most_cells))?;
    Ok(outcomes.map(|outcomes| Listing { outcomes, is_complete: false, unit }))
}

/// Every total by direct convolution.
fn convolved(terms: &[Term], most_sums: usize) -> Result<Discrete> {
    /// Of a bounded total, only outcomes near the end of the range of numbers are dropped.
    const UNDERFLOWING: f64 = 1e-200;
    let rare = UNLISTED_COUNT * terms::positive(terms);
    let is_bounded = terms.iter().all(|term| term.count.most().is_finite());
    let convolution = Convolution::of_all(if is_bounded { UNDERFLOWING } else { rare }, most_sums);
    let mut total = vec![Atom::ZERO];
    for Term { count, claim } in terms {
        // A count with few possible values is listed to its end, so that the list is complete.
        let least = if count.most() <= FEW_CLAIMS { 0.0 } else { rare }.max(f64::MIN_POSITIVE);
        let sizes: Vec<Atom> = claim.outline().atoms().iter().copied().map(Atom::new).collect();
        let own = convolution.total(*count, (&sizes, claim.survival(0.0)), least)?;
        total = convolution.mix(Vec::new(), 1.0, &total, &own)?;
    }
    as_law(&total)
}

/// The greatest amount of at least `least` that divides every claim.
pub(crate) fn common_unit(mut sizes: impl Iterator<Item = f64> + Clone, least: f64) -> Option<f64> {
    let mut unit = 0.0_f64;
    for x in sizes.clone().filter(|&x| x > 0.0) {
        let (mut a, mut b) = (x, unit);
        while b > 1e-3 * least {
            (a, b) = (b, (a - b * (a / b).round()).abs());
        }
        unit = x / (x / a).round();
        if unit < least {
            return None;
        }
    }
    sizes.all(|x| (x - unit * (x / unit).round()).abs() <= 1e-12 * x).then_some(unit)
}

/// The total by one FFT on the claims' own grid, unless that has more than `most` cells.
fn on_unit(terms: &[Term], body: Body, unit: f64, most: f64) -> Result<Option<Discrete>> {
    let Body { floor, top } = body;
    // Chernoff's bound on where the probability above falls below 1e-18.
    let mut end = f64::INFINITY;
    for t in (-4..12).map(|power| 2.0_f64.powi(power) / (top - floor)) {
        end = end.min((terms::cumulant(terms, t)? + 42.0) / t);
    }
    let largest = terms.iter().map(|term| term.claim.outline().upper()).fold(0.0, f64::max);
    let cells = (end - floor).max(largest) / unit + 2.0;
    if cells > most {
        return Ok(None);
    }
    let window = Window {
        first: (floor / unit) as usize,
        count: (cells as usize).next_power_of_two(),
        padding: 2,
        damping: 1.0,
    };
    let on_grid = |term: &Term| {
        Ok((
            term.count,
            (0..window.count).map(|k| term.claim.survival((k as f64 + 0.5) * unit)).collect(),
        ))
    };
    let survival = total_survival(terms.iter().map(on_grid), window)?.values;
    // What is left at the far end is rounding, and shows how much of it there is.
    let noise = survival
        .iter()
        .rev()
        .take(window.count / 16 + 1)
        .fold(1e-16_f64, |most, s| most.max(s.abs()));
    let (mut outcomes, mut before) = (Vec::new(), 1.0);
    for (k, above) in survival.into_iter().enumerate() {
        let above = if above < 8.0 * noise { 0.0 } else { above };
        if before - above > 4.0 * noise {
            outcomes.push(Atom::new(((window.first + k) as f64 * unit, before - above)));
            before = above;
        }
    }
    as_law(&outcomes).map(Some)
}
