use std::sync::Arc;

use cedent_core::{Contract, Error, Parameter, Result, Segment, Table, register};

use crate::band::{joints, segment_at};

const LOSSES: Parameter =
    Parameter::numbers("losses", "Ascending losses; one given twice is a jump")
        .at_least(0.0)
        .money(1);
const CEDED: Parameter =
    Parameter::numbers("ceded", "The amount ceded on each").at_least(0.0).money(1);
const FINAL_SLOPE: Parameter =
    Parameter::number("final_slope", "The slope beyond the last loss, if not that before it")
        .at_least(0.0)
        .at_most(1.0)
        .optional();

/// Straight pieces from (0, 0) through given points.
#[derive(Debug, Clone, PartialEq)]
pub struct PiecewiseLinear {
    points: Vec<(f64, f64)>,
    segments: Vec<Segment>,
}

impl PiecewiseLinear {
    /// The contract through `(loss, ceded)` points in ascending order of loss, which goes on
    /// with `final_slope`. Two points at one loss make a jump just above it.
    pub fn new(points: Vec<(f64, f64)>, final_slope: f64) -> Result<Self> {
        let mut segments = Vec::new();
        let mut last = (0.0, 0.0);
        for &(loss, ceded) in &points {
            CEDED.check(ceded)?;
            if LOSSES.check(loss)? < last.0 {
                let message = format!("must ascend, but {loss} follows {}", last.0);
                return Err(Error::invalid(message).at("losses"));
            }
            if ceded > loss {
                let message = format!("{ceded} is more than the loss, {loss}");
                return Err(Error::invalid(message).at("ceded"));
            }
            if loss > last.0 {
                segments.push(Segment::new(last.0, last.1, slope(last, (loss, ceded))));
            }
            last = (loss, ceded);
        }
        segments.push(Segment::new(last.0, last.1, FINAL_SLOPE.check(final_slope)?));
        Ok(Self { points, segments })
    }
}

/// A slope that only rounding keeps from 1 is 1, so that the retained amount has its atom.
fn slope(from: (f64, f64), to: (f64, f64)) -> f64 {
    let (run, rise) = (to.0 - from.0, to.1 - from.1);
    if rise > 0.0 && (run - rise).abs() <= 4.0 * f64::EPSILON * to.0 { 1.0 } else { rise / run }
}

impl Contract for PiecewiseLinear {
    fn ceded(&self, loss: f64) -> f64 {
        segment_at(&self.segments, loss).at(loss).min(loss).max(0.0)
    }

    fn retained(&self, loss: f64) -> f64 {
        match segment_at(&self.segments, loss) {
            piece if piece.slope() == 1.0 => piece.start() - piece.ceded(),
            _ => loss - self.ceded(loss),
        }
    }

    fn breaks(&self) -> Vec<f64> {
        joints(&self.segments)
    }

    fn segments(&self) -> Option<Vec<Segment>> {
        Some(self.segments.clone())
    }

    fn table(&self) -> Option<Table> {
        let table = Table::of_kind("piecewise-linear")
            .with_numbers("losses", self.points.iter().map(|point| point.0))
            .with_numbers("ceded", self.points.iter().map(|point| point.1));
        Some(table.with_number("final_slope", self.segments.last()?.slope()))
    }
}

register!(
    Contract,
    "piecewise-linear",
    "Straight pieces from (0, 0) through given points",
    [LOSSES, CEDED, FINAL_SLOPE],
    |given| {
        let (losses, ceded) = (given.numbers("losses")?, given.numbers("ceded")?);
        if losses.len() != ceded.len() {
            let message = format!("has {} amounts for {} losses", ceded.len(), losses.len());
            return Err(Error::invalid(message).at("ceded"));
        }
        let points: Vec<_> = losses.into_iter().zip(ceded).collect();
        let final_slope = match (given.number("final_slope"), &points[..]) {
            (Ok(slope), _) => slope,
            (_, &[only]) if only.0 > 0.0 => slope((0.0, 0.0), only).clamp(0.0, 1.0),
            (_, &[.., from, to]) if (0.0..=1.0).contains(&slope(from, to)) => slope(from, to),
            (Err(missing), _) => PiecewiseLinear::new(points.clone(), 0.0).and(Err(missing))?,
        };
        Ok(Arc::new(PiecewiseLinear::new(points, final_slope)?))
    }
);
