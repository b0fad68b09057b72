//! Where the cells end.

use cedent_core::generic::LEAST_COMPUTED_TAIL;
use cedent_core::{Law, Result, checkpoint};

use super::view::View;

/// A cell around a quantile or an atom reaches this far to each side, relatively.
pub(super) const THIN: f64 = 1e-9;
/// The first cells have equal probabilities, this many of them, and go on into the tail in steps of
/// half a logarithm, down to exp(−19.5).
const EQUAL_PARTS: u32 = 24;
const TAIL_STEPS: std::ops::Range<u32> = 7..40;
/// Coarse cells give rough estimates, so one refinement multiplies their number by at most this.
const MOST_GROWTH: usize = 12;
const MOST_PARTS: f64 = 200.0;
/// A cell is cut in two once it deserves this many parts.
const WORTH_CUTTING: f64 = 1.2;
/// The open last cell is cut if it has more than this share of the error allowed. Each further cell
/// has about half the probability of the one before.
const OPEN_CELL_SHARE: f64 = 0.1;
const FURTHER_CELLS: u32 = 30;
const FURTHER_STEP: f64 = 0.7;
/// The other cells are not refined below this share of the open one's error.
const BESIDE_OPEN_CELL: f64 = 1e-2;
/// The least tail probability that is asked of a law, unless it is a computed one with a heavy tail.
const LEAST_TAIL: f64 = 1e-200;

/// How many cells the first set may have.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Detail {
    /// For plug-ins and searches, which evaluate thousands of contracts.
    Low,
    High,
}

impl Detail {
    /// Data with at most this many losses get a cell for each.
    fn most_listed(self) -> usize {
        match self {
            Self::Low => 100,
            Self::High => 3000,
        }
    }
}

pub(super) fn first(laws: &[Law], kinks: &[f64], detail: Detail) -> Result<Vec<f64>> {
    let around = |loss: f64| [loss * (1.0 - THIN), loss * (1.0 + THIN)];
    let mut cuts = vec![0.0];
    cuts.extend(kinks.iter().copied().flat_map(around));
    for law in laws {
        match law.as_discrete().filter(|losses| losses.values().len() <= detail.most_listed()) {
            Some(losses) => cuts.extend(losses.values()),
            None => cuts.extend(quantiles(law)?),
        }
        // An atom of one law that shared a cell with the others' losses would fit their mean badly.
        if laws.len() > 1 {
            let outline = law.outline();
            let is_few = outline.atoms().len() <= Detail::High.most_listed();
            let atoms = outline.atoms().iter().filter(|_| is_few);
            cuts.extend(atoms.flat_map(|&(loss, _)| [loss * (1.0 - THIN), loss]));
            cuts.push(outline.upper());
        }
    }
    Ok(cuts)
}

fn quantiles(law: &Law) -> Result<Vec<f64>> {
    let positive = law.survival(0.0);
    let equal = (1..EQUAL_PARTS).map(|i| f64::from(i) / f64::from(EQUAL_PARTS));
    let far = TAIL_STEPS.map(|step| (-0.5 * f64::from(step)).exp());
    let tails = equal.chain(far).chain([0.99, 0.999]);
    tails.map(|tail| law.upper_quantile(tail * positive)).chain([law.quantile(0.0)]).collect()
}

/// Cutting a cell with the error e into k parts leaves e / k². The fewest cells for a total error of
/// `target` therefore have k in proportion to the cube root of e.
pub(super) fn finer(
    ends: &[f64],
    views: &[View],
    errors: &[f64],
    target: f64,
    most: usize,
    detail: Detail,
) -> Result<Vec<f64>> {
    let last = ends.len() - 1;
    let is_open = ends[last].is_infinite();
    let roots: Vec<f64> =
        errors[..ends.len() - usize::from(is_open)].iter().map(|e| e.cbrt()).collect();
    let total: f64 = roots.iter().sum();
    let room = most.saturating_sub(ends.len()).min(MOST_GROWTH * ends.len()) as f64;
    // While much lies beyond the last cut, the optimum will still move, and detail would be wasted.
    let open_error = if is_open { errors[last] } else { 0.0 };
    let parts_per_root =
        (total / target.max(BESIDE_OPEN_CELL * open_error)).sqrt().min(room / total);
    let mut cuts = ends.to_vec();
    for (cell, root) in roots.iter().enumerate() {
        checkpoint()?;
        let parts = (parts_per_root * root + 1.5 - WORTH_CUTTING).round();
        if parts > 1.0 {
            cuts.extend(inside(views, cell, parts.min(MOST_PARTS))?);
        }
    }
    if open_error > OPEN_CELL_SHARE * target {
        for view in views {
            cuts.extend(further(view, last, open_error / target, detail)?);
        }
    }
    Ok(cuts)
}

/// Cuts a cell by the law that is likeliest in it: at equal steps in the logarithm of the tail
/// probability, or in its root where that ends at 0.
pub(super) fn inside(views: &[View], cell: usize, parts: f64) -> Result<Vec<f64>> {
    let likeliest = views.iter().max_by(|a, b| a.probability(cell).total_cmp(&b.probability(cell)));
    let Some(view) = likeliest else { return Ok(Vec::new()) };
    let before = view.tails[cell];
    let tail = |part: f64| match view.tails[cell + 1] {
        0.0 => before * (1.0 - part).powi(2),
        after => before * (after / before).powf(part),
    };
    (1..parts as u32).map(|i| view.claims.upper_quantile(tail(f64::from(i) / parts))).collect()
}

/// Cuts beyond the last, whose error is `excess` times what is allowed. An exponential moment can
/// rest on a light tail far out, so that is followed further.
fn further(view: &View, last: usize, excess: f64, detail: Detail) -> Result<Vec<f64>> {
    let is_light = view.claims.outline().tail().rate() > 0.0;
    let is_extrapolated = view.claims.tolerance() > 0.0 && !is_light;
    let least = if is_extrapolated { LEAST_COMPUTED_TAIL } else { LEAST_TAIL };
    // A plug-in cannot be felt in cells that are much rarer than they have to be.
    let needed = (4.0 * (excess / OPEN_CELL_SHARE).ln()).ceil() as u32;
    let is_sparing = matches!(detail, Detail::Low) && !is_light;
    let count = if is_sparing { FURTHER_CELLS.min(needed) } else { FURTHER_CELLS };
    let tails = (1..=count).map(|i| view.tails[last] * (-FURTHER_STEP * f64::from(i)).exp());
    tails.filter(|&tail| tail > least).map(|tail| view.claims.upper_quantile(tail)).collect()
}
