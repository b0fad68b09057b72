//! The shape of a programme's total, from those of its contracts.

use cedent_core::{Error, Result, Segment};
use cedent_numerics::{Failure, find_positive_root, find_root};

use crate::band::{end_of, joints, segment_at};
use crate::participation::{AppliesTo, Participation, payments};

/// Contracts that fall and rise again multiply each other's pieces, so their number is capped.
const MOST_PIECES: usize = 100_000;

fn check_size(pieces: usize) -> Result<()> {
    if pieces > MOST_PIECES {
        return Err(Error::invalid(format!("a programme may have at most {MOST_PIECES} pieces")));
    }
    Ok(())
}

/// The total's straight pieces, if every contract has them.
pub(crate) fn segments(parts: &[Participation]) -> Result<Option<Vec<Segment>>> {
    let mut total = vec![Segment::new(0.0, 0.0, 0.0)];
    for part in parts {
        let Some(own) = part.contract.segments().filter(|own| !own.is_empty()) else {
            return Ok(None);
        };
        total = add(&total, part, &own)?;
    }
    Ok(Some(total))
}

fn add(total: &[Segment], part: &Participation, own: &[Segment]) -> Result<Vec<Segment>> {
    let own_joints = joints(own);
    let mut sum = Vec::new();
    for (i, piece) in total.iter().enumerate() {
        let (start, end) = (piece.start(), end_of(total, i));
        let subject = match part.applies_to {
            AppliesTo::Gross => Segment::new(0.0, 0.0, 1.0),
            AppliesTo::Net => Segment::new(start, start - piece.ceded(), 1.0 - piece.slope()),
        };
        let crossing = |joint: &f64| subject.start() + (joint - subject.ceded()) / subject.slope();
        // A joint that misses an end by rounding alone would leave a sliver.
        let inside = |loss: &f64| *loss > start * (1.0 + 1e-14) && *loss < end * (1.0 - 1e-14);
        let mut cuts: Vec<f64> = own_joints.iter().map(crossing).filter(inside).collect();
        cuts.extend([start, end]);
        cuts.sort_by(f64::total_cmp);
        cuts.dedup();
        for pair in cuts.windows(2) {
            let middle = pair[0].midpoint(pair[1].min(3.0 * pair[0]).max(f64::MIN_POSITIVE));
            let line = segment_at(own, subject.at(middle));
            let ceded = piece.at(pair[0]) + part.placed * line.at(subject.at(pair[0])).max(0.0);
            let slope = piece.slope() + part.placed * line.slope() * subject.slope();
            let slope = if (slope - 1.0).abs() < 1e-14 { 1.0 } else { slope };
            sum.push(Segment::new(pair[0], ceded, slope));
        }
        check_size(sum.len())?;
    }
    Ok(sum)
}

/// The total's breaks, where some contract is curved.
pub(crate) fn breaks(parts: &[Participation]) -> Result<Vec<f64>> {
    let mut breaks = vec![0.0];
    for (i, part) in parts.iter().enumerate() {
        let own = part.contract.breaks().into_iter().filter(|loss| loss.is_finite());
        if part.applies_to == AppliesTo::Gross {
            breaks.extend(own);
        } else {
            let left = |loss: f64| loss - payments(&parts[..i], loss).sum::<f64>();
            let found: Vec<f64> = own.flat_map(|level| crossings(left, level, &breaks)).collect();
            breaks.extend(found);
        }
        breaks.sort_by(f64::total_cmp);
        breaks.dedup();
        check_size(breaks.len())?;
    }
    breaks.retain(|&loss| loss > 0.0);
    Ok(breaks)
}

/// Where `left`, which is monotone between `breaks` and beyond them, passes `level`.
fn crossings(left: impl Fn(f64) -> f64, level: f64, breaks: &[f64]) -> Vec<f64> {
    let miss = |loss: f64| Ok::<_, Failure>(left(loss) - level);
    let last = breaks.last().copied().unwrap_or(0.0);
    let beyond = find_positive_root(|step| miss(last + step), level).map(|step| last + step);
    let between = breaks.windows(2).map(|pair| find_root(miss, pair[0].next_up(), pair[1]));
    between.chain([beyond]).flatten().collect()
}
