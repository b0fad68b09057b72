//! The simplest kind that a ceded function has.

use std::sync::Arc;

use cedent_core::{Contract, Error, Law, Result, Segment};

use crate::band::{Band, end_of};
use crate::participation::Participation;
use crate::piecewise::PiecewiseLinear;
use crate::programme::Programme;
use crate::standard::{ChangeLoss, Layer, NoReinsurance, QuotaShare, StopLoss};

/// More layers than this read better as points.
const MOST_LAYERS: usize = 4;
const ROUNDING: f64 = 1e-12;

/// The contract with these pieces, in its simplest kind: none, a quota share, stop loss, layer or
/// change loss, a programme of up to four layers, or else piecewise linear.
pub fn from_segments(segments: Vec<Segment>) -> Result<Arc<dyn Contract>> {
    let ascending = segments.windows(2).all(|pair| pair[0].start() <= pair[1].start());
    if !ascending || segments.first().is_none_or(|first| first.start() != 0.0) {
        return Err(Error::invalid("a contract's pieces must ascend from a loss of 0"));
    }
    let segments = merged(&segments);
    let is_layered = segments[0].ceded() == 0.0
        && segments.windows(2).all(|pair| meet(&pair[0], &pair[1]))
        && segments.iter().all(|segment| (0.0..=1.0).contains(&segment.slope()));
    let band = |(i, segment): (usize, &Segment)| Band {
        retention: segment.start(),
        limit: end_of(&segments, i) - segment.start(),
        share: segment.slope(),
    };
    let bands: Vec<_> = segments.iter().enumerate().map(band).filter(|b| b.share > 0.0).collect();
    match bands[..] {
        _ if !is_layered || bands.len() > MOST_LAYERS => through_points(&segments),
        [] => Ok(Arc::new(NoReinsurance)),
        [only] if only.share == 1.0 || only.limit.is_infinite() => named(only),
        _ => {
            let part = |(i, band): (usize, &Band)| {
                let whole = named(Band { share: 1.0, ..*band })?;
                Participation::new(format!("layer {}", i + 1), whole).with_placed(band.share)
            };
            let parts = bands.iter().enumerate().map(part).collect::<Result<_>>()?;
            Ok(Arc::new(Programme::new(parts)?))
        }
    }
}

/// The simplest contract that cedes the same as `contract` on every loss that `claims` can give.
pub fn simplest(contract: Arc<dyn Contract>, claims: &Law) -> Result<Arc<dyn Contract>> {
    let Some(mut segments) = contract.segments() else { return Ok(contract) };
    let upper = claims.upper_quantile(0.0)?;
    segments.retain(|segment| segment.start() < upper);
    if segments.iter().all(|segment| segment.ceded() == 0.0 && segment.slope() == 0.0) {
        return Ok(Arc::new(NoReinsurance));
    }
    // Ceding everything is as simply a stop loss as it is a quota share.
    if contract.table().is_some_and(|table| table.kind() == Some("stop-loss")) {
        return Ok(contract);
    }
    if segments.last().is_some_and(|last| !(0.0..=1.0).contains(&last.slope())) {
        segments.push(Segment::new(upper, contract.ceded(upper), 0.0));
    }
    from_segments(segments)
}

fn meet(left: &Segment, right: &Segment) -> bool {
    (left.at(right.start()) - right.ceded()).abs() <= ROUNDING * right.start()
}

/// Without empty pieces, and without joints at which nothing changes.
fn merged(segments: &[Segment]) -> Vec<Segment> {
    let snapped = |segment: &Segment| {
        let slope = match segment.slope() {
            slope if (slope - 1.0).abs() <= ROUNDING => 1.0,
            slope if (-ROUNDING..0.0).contains(&slope) => 0.0,
            slope => slope,
        };
        Segment::new(segment.start(), segment.ceded(), slope)
    };
    let wide = segments.iter().enumerate().filter(|(i, s)| s.start() < end_of(segments, *i));
    let mut merged: Vec<_> = wide.map(|(_, segment)| snapped(segment)).collect();
    merged.dedup_by(|next, kept| {
        meet(kept, next) && (next.slope() - kept.slope()).abs() <= ROUNDING * kept.slope().abs()
    });
    merged
}

fn named(Band { retention, limit, share }: Band) -> Result<Arc<dyn Contract>> {
    Ok(match (retention, limit, share) {
        (0.0, f64::INFINITY, _) => Arc::new(QuotaShare::new(share)?),
        (_, f64::INFINITY, 1.0) => Arc::new(StopLoss::new(retention)?),
        (_, f64::INFINITY, _) => Arc::new(ChangeLoss::new(retention, share)?),
        _ => Arc::new(Layer::new(retention, limit)?),
    })
}

fn through_points(segments: &[Segment]) -> Result<Arc<dyn Contract>> {
    let point = |loss: f64, ceded: f64| {
        let within = ceded.clamp(0.0, loss);
        (loss, if (within - ceded).abs() <= ROUNDING * loss { within } else { ceded })
    };
    let mut points = vec![point(0.0, segments[0].ceded())];
    for pair in segments.windows(2) {
        let loss = pair[1].start();
        points.extend((!meet(&pair[0], &pair[1])).then(|| point(loss, pair[0].at(loss))));
        points.push(point(loss, pair[1].ceded()));
    }
    Ok(Arc::new(PiecewiseLinear::new(points, segments[segments.len() - 1].slope())?))
}
