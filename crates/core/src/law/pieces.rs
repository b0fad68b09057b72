//! A function of the loss, such as one side of a contract, cut into monotone pieces.

use std::sync::Arc;

use cedent_numerics::{Failure, find_positive_root, find_root};

use super::Tail;
use crate::{Contract, Error, ErrorKind, Result, Segment};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Side {
    Ceded,
    Retained,
}

/// The function on the losses in (start, end].
#[derive(Debug, Clone, Copy)]
pub(super) struct Piece {
    pub start: f64,
    pub end: f64,
    pub first: f64,
    pub last: f64,
    /// Set where the piece is known to be straight.
    pub slope: Option<f64>,
}

#[derive(Debug, Clone)]
pub(super) struct Pieces {
    /// What gives the values, unless all the pieces are straight.
    curve: Option<(Arc<dyn Contract>, Side)>,
    /// The value at a loss of 0.
    pub floor: f64,
    pub all: Vec<Piece>,
    /// How the last piece grows without bound, if it does.
    growth: Growth,
    /// Continuous and never falling.
    pub rising: bool,
}

#[derive(Debug, Clone, Copy)]
enum Growth {
    Linear(f64),
    Power(f64),
    Logarithmic(f64),
}

impl Pieces {
    pub(super) fn new(
        contract: &Arc<dyn Contract>,
        side: Side,
        unit: impl Fn() -> Result<f64>,
    ) -> Result<Self> {
        let segments = contract.segments();
        let curve = segments.is_none().then(|| (contract.clone(), side));
        let growth = Growth::Linear(1.0);
        let mut pieces = Self { curve, floor: 0.0, all: Vec::new(), growth, rising: true };
        match segments {
            Some(segments) => pieces.read_segments(&segments, side),
            None => pieces.probe(contract.breaks(), unit()?),
        }
        let valid =
            |piece: &Piece| piece.first >= 0.0 && piece.last >= 0.0 && piece.start < piece.end;
        if pieces.all.first().is_none_or(|piece| piece.start != 0.0)
            || !pieces.all.iter().all(valid)
        {
            let message = format!(
                "the contract {contract:?} does not cede between 0 and the loss on every loss"
            );
            return Err(Error::new(ErrorKind::PlugIn, message));
        }
        let mut reached = 0.0;
        for piece in &pieces.all {
            pieces.rising &= piece.first == reached && piece.last >= piece.first;
            reached = piece.last;
        }
        Ok(pieces)
    }

    /// The loss plus `shift`.
    pub(super) fn shifting(shift: f64) -> Self {
        let end = f64::INFINITY;
        let all = vec![Piece { start: 0.0, end, first: shift, last: end, slope: Some(1.0) }];
        Self { curve: None, floor: shift, all, growth: Growth::Linear(1.0), rising: true }
    }

    /// Whether the function is the floor plus shares of layers, whose moments a law knows.
    pub(super) fn is_layered(&self) -> bool {
        self.rising && self.curve.is_none()
    }

    /// The share, if the function is the floor plus one share of the whole loss.
    pub(super) fn share(&self) -> Option<f64> {
        let [only] = self.all[..] else { return None };
        only.slope.filter(|_| self.is_layered())
    }

    fn read_segments(&mut self, segments: &[Segment], side: Side) {
        for (i, segment) in segments.iter().enumerate() {
            let (start, end) =
                (segment.start(), segments.get(i + 1).map_or(f64::INFINITY, Segment::start));
            let (first, slope) = match side {
                Side::Ceded => (segment.ceded(), segment.slope()),
                Side::Retained => (start - segment.ceded(), 1.0 - segment.slope()),
            };
            let first = self.joined(first, start, 1e-14);
            let last = if slope == 0.0 {
                first
            } else {
                without_rounding(first + slope * (end - start), end)
            };
            self.growth = Growth::Linear(slope);
            self.all.push(Piece { start, end, first, last, slope: Some(slope) });
        }
    }

    /// `value`, or the end of the last piece if only rounding parts them.
    fn joined(&self, value: f64, loss: f64, tolerance: f64) -> f64 {
        let reached = self.all.last().map_or(0.0, |piece| piece.last);
        if (value - reached).abs() <= tolerance * loss {
            reached
        } else {
            without_rounding(value, loss)
        }
    }

    fn probe(&mut self, mut breaks: Vec<f64>, unit: f64) {
        breaks.retain(|&loss| loss > 0.0 && loss.is_finite());
        breaks.sort_by(f64::total_cmp);
        breaks.dedup();
        let mut start = 0.0_f64;
        for end in breaks.into_iter().chain([f64::INFINITY]) {
            let first = if start > 0.0 {
                self.joined(self.raw(start.next_up()), start, 1e-13)
            } else {
                0.0
            };
            let (last, noise) =
                if end.is_finite() { (self.raw(end), end) } else { self.far_end(unit.max(start)) };
            let flat = (last - first).abs() <= 4.0 * f64::EPSILON * noise;
            let last = if flat { first } else { without_rounding(last, noise) };
            self.all.push(Piece { start, end, first, last, slope: flat.then_some(0.0) });
            start = end;
        }
    }

    /// Reads the limit or the growth from three very large losses.
    fn far_end(&mut self, unit: f64) -> (f64, f64) {
        const RATIO: f64 = 1e2;
        let far = 1e10 * unit;
        let [a, b, c] = [far / (RATIO * RATIO), far / RATIO, far].map(|loss| self.raw(loss));
        let acceleration = (c - b) / (b - a);
        if c - b <= 4.0 * f64::EPSILON * far || acceleration < 0.5 {
            return (if c.is_nan() { c } else { b }, far / RATIO);
        }
        self.growth = match acceleration {
            ..1.2 => Growth::Logarithmic((c - b) / RATIO.ln()),
            ..98.0 => Growth::Power(acceleration.ln() / RATIO.ln()),
            _ => Growth::Linear((c - b) / (far - far / RATIO)),
        };
        (if c.is_nan() { c } else { f64::INFINITY }, 0.0)
    }

    fn raw(&self, loss: f64) -> f64 {
        match &self.curve {
            Some((contract, Side::Ceded)) => contract.ceded(loss),
            Some((contract, Side::Retained)) => contract.retained(loss),
            None => self.value(loss),
        }
    }

    pub(super) fn value(&self, loss: f64) -> f64 {
        let index = self.all.partition_point(|piece| piece.end < loss);
        if loss <= 0.0 { self.floor } else { self.value_on(&self.all[index], loss) }
    }

    pub(super) fn value_on(&self, piece: &Piece, loss: f64) -> f64 {
        let value = match piece.slope {
            Some(0.0) => return piece.first,
            _ if loss >= piece.end => return piece.last,
            _ if loss <= piece.start => return piece.first,
            Some(slope) => piece.first + slope * (loss - piece.start),
            None => self.raw(loss),
        };
        value.clamp(piece.first.min(piece.last), piece.first.max(piece.last))
    }

    /// The loss at which a piece passes `value`, which lies between its ends.
    pub(super) fn invert(&self, piece: &Piece, value: f64) -> f64 {
        if let Some(slope) = piece.slope {
            return (piece.start + (value - piece.first) / slope).min(piece.end);
        }
        if value == piece.first {
            return piece.start;
        }
        let sign = (piece.last - piece.first).signum();
        let miss = |loss: f64| Ok::<_, Failure>(sign * (self.value_on(piece, loss) - value));
        let loss = if piece.end.is_finite() {
            find_root(miss, piece.start, piece.end)
        } else {
            find_positive_root(|step| miss(piece.start + step), value.max(piece.start))
                .map(|step| piece.start + step)
        };
        loss.unwrap_or_else(
            |failure| if failure == Failure::NoBracket { f64::INFINITY } else { f64::NAN },
        )
    }

    /// The tail of the part, where it is unbounded and the loss has the tail `base`.
    pub(super) fn tail(&self, base: Tail) -> Tail {
        match (self.growth, base) {
            (Growth::Linear(slope), Tail::Exponential(rate)) => Tail::Exponential(rate / slope),
            (Growth::Power(power), Tail::Heavy(index)) => Tail::Heavy(index / power),
            (Growth::Logarithmic(unit), Tail::Heavy(index)) => Tail::Exponential(index / unit),
            (_, Tail::Exponential(_)) => Tail::Exponential(f64::INFINITY),
            _ => base,
        }
    }
}

fn without_rounding(value: f64, loss: f64) -> f64 {
    if value < 0.0 && loss.is_finite() && value >= -1e-13 * loss { 0.0 } else { value }
}
