//! Branch and bound, for shares that have to be among listed values.

use cedent_core::Result;

use super::planes::{Planes, Point};
use crate::terms::Choice;

/// A share this close to an end of its range is tried at the end itself.
const NEARLY: f64 = 1e-3;

/// The best point, if any beats the cutoff, and a cost that none is below.
pub(super) struct Minimum {
    pub(super) best: Option<Point>,
    pub(super) bound: f64,
    /// Those of the limits, in the box that holds the best point.
    pub(super) multipliers: Vec<f64>,
}

/// Minimises over the choices. A box whose best point has an unlisted share is split at that
/// share. Planes hold in every box, so each box starts from all that are known.
pub(super) fn minimise(planes: &mut Planes<'_>, cutoff: f64) -> Result<Minimum> {
    let whole: Vec<_> = planes.choices.iter().map(|choice| (choice.low(), choice.high())).collect();
    let mut boxes = vec![(whole.clone(), f64::NEG_INFINITY)];
    let mut minimum = Minimum { best: None, bound: f64::INFINITY, multipliers: Vec::new() };
    while let Some((ends, inherited)) = boxes.pop() {
        let to_beat = minimum.best.as_ref().map_or(cutoff, |best| best.cost.min(cutoff));
        if planes.probes_left == 0 || planes.has_enough() || inherited >= to_beat {
            minimum.bound = minimum.bound.min(inherited);
            continue;
        }
        let relaxed = planes.relax(&ends, to_beat)?;
        let bound = relaxed.bound.max(inherited);
        let promising = relaxed.best.filter(|_| bound < to_beat - planes.tolerance(to_beat));
        if let Some(point) = promising {
            if let Some((variable, below, above)) = planes.unlisted(&point.x) {
                let mut halves = [ends.clone(), ends];
                halves[0][variable].1 = below;
                halves[1][variable].0 = above;
                // The nearer half is taken first, to find a good answer early.
                if point.x[variable] < below.midpoint(above) {
                    halves.reverse();
                }
                boxes.extend(halves.map(|half| (half, bound)));
                continue;
            }
            if point.cost < to_beat {
                minimum.multipliers = planes.multipliers();
                minimum.best = Some(point);
            }
        }
        minimum.bound = minimum.bound.min(bound);
    }
    let is_better = |met: &Point| {
        minimum
            .best
            .as_ref()
            .is_none_or(|best| met.cost < best.cost - 2.0 * planes.tolerance(best.cost))
    };
    if let Some(met) = planes.incumbent.clone().filter(is_better) {
        minimum.best = Some(met);
        minimum.multipliers.clear();
    }
    if let Some(best) = minimum.best.take() {
        minimum.best = Some(if best.cost < cutoff { tidied(planes, &whole, best)? } else { best });
    }
    Ok(minimum)
}

/// A point as good that has no slivers, such as 0.9999997 or 3e-8 of a cover.
fn tidied(planes: &mut Planes<'_>, whole: &[(f64, f64)], best: Point) -> Result<Point> {
    let narrowed =
        |((&share, &(low, high)), choice): ((&f64, &(f64, f64)), &&Choice)| match [low, high]
            .into_iter()
            .find(|end| (share - end).abs() <= NEARLY * (high - low))
        {
            _ if choice.count().is_finite() => (share, share),
            Some(end) => (end, end),
            None => (low, high),
        };
    let ends: Vec<_> = best.x.iter().zip(whole).zip(planes.choices).map(narrowed).collect();
    if best.x.iter().zip(&ends).all(|(share, end)| (end.0..=end.1).contains(share)) {
        return Ok(best);
    }
    let most = best.cost + 2.0 * planes.tolerance(best.cost);
    let tidy = planes.relax(&ends, most + 2.0 * planes.tolerance(most))?.best;
    Ok(tidy.filter(|tidy| tidy.cost <= most).unwrap_or(best))
}
