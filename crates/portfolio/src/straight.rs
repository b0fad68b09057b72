//! Functions of one loss that consist of straight pieces.

use cedent_core::Segment;

/// The pieces of min((x − retention)₊, limit).
pub(crate) fn layer(retention: f64, limit: f64) -> Vec<Segment> {
    let mut pieces = vec![Segment::new(retention, 0.0, 1.0)];
    pieces.extend(limit.is_finite().then(|| Segment::new(retention + limit, limit, 0.0)));
    pieces
}

/// The piece that holds just above `loss`. Before the first, the function is 0.
pub(crate) fn piece_above(pieces: &[Segment], loss: f64) -> Segment {
    let started = pieces.iter().rev().find(|piece| piece.start() <= loss);
    started.copied().unwrap_or(Segment::new(0.0, 0.0, 0.0))
}

/// The pieces of a weighted sum of functions, from 0.
pub(crate) fn sum<'a>(terms: impl Iterator<Item = (f64, &'a [Segment])> + Clone) -> Vec<Segment> {
    let terms = terms.filter(|term| term.0 != 0.0);
    let mut starts: Vec<f64> =
        terms.clone().flat_map(|term| term.1).map(Segment::start).chain([0.0]).collect();
    starts.sort_by(f64::total_cmp);
    starts.dedup();
    let piece = |start: f64| {
        let mut value = 0.0;
        let mut slope = 0.0;
        for (weight, pieces) in terms.clone() {
            let piece = piece_above(pieces, start);
            value += weight * piece.at(start);
            slope += weight * piece.slope();
        }
        Segment::new(start, value, slope)
    };
    starts.into_iter().map(piece).collect()
}

/// Each piece with the loss at which it ends.
pub(crate) fn with_ends(pieces: &[Segment]) -> impl Iterator<Item = (Segment, f64)> + '_ {
    let ends = pieces.iter().skip(1).map(Segment::start).chain([f64::INFINITY]);
    pieces.iter().copied().zip(ends)
}
