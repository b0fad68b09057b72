//! From a blend of covers to the simplest contract that is as good.
//!
//! A blend has a sliver with a partial share at each end of a layer, where its covers disagree.
//! Such a piece is handed to its two neighbours, and cut where the premium stays the same. That
//! changes the other measures only by the square of its width, and on data or within a range of
//! ties not at all.

use cedent_core::{Error, Result};
use cedent_numerics::{find_positive_root, find_root};

use crate::cover::{Cover, Piece};
use crate::linear::{Linear, PREMIUM, Row};
use crate::range::Range;

/// All the changes together may raise the cost or pass a limit by this share of the row's scale:
/// above the noise of the integrals, and a third of what a contract may pass a limit by.
const ALLOWANCE: f64 = 3e-10;

/// The cover with as few pieces and partial shares as the rows allow.
pub(crate) fn tidied(linear: &Linear, range: Range, cover: Cover) -> Result<Cover> {
    let values = linear.rows_of(cover.pieces())?;
    let costs = linear.rows.iter().zip(&values).filter(|(row, _)| row.is_cost());
    let cost = costs.fold(f64::NEG_INFINITY, |most, (_, &value)| most.max(value));
    let room = |(row, &value): (&Row, &f64)| {
        // A bound of 0 has no share to give, and its scale is only a typical loss.
        let allowance = if row.bound == 0.0 { 0.0 } else { ALLOWANCE };
        let left = if row.is_cost() {
            cost - value + ALLOWANCE * cost.abs()
        } else {
            (-value).max(0.0) + allowance
        };
        left + f64::EPSILON
    };
    let mut tidier =
        Tidier { linear, range, room: linear.rows.iter().zip(&values).map(room).collect() };
    let mut cover = cover;
    // Each pass that changes something removes a piece or a partial share.
    for _ in 0..2 * cover.pieces().len() {
        let simpler = tidier.pass(&cover)?;
        if simpler == cover {
            break;
        }
        cover = simpler;
    }
    Ok(cover)
}

struct Tidier<'a> {
    linear: &'a Linear,
    range: Range,
    /// How far each row may still rise.
    room: Vec<f64>,
}

impl Tidier<'_> {
    fn pass(&mut self, cover: &Cover) -> Result<Cover> {
        let mut simpler = Cover::default();
        for (i, &piece) in cover.pieces().iter().enumerate() {
            let left = simpler.pieces().last().map(|last| last.share);
            let right = cover.pieces().get(i + 1).map(|next| next.share);
            let mut replacement = vec![piece];
            for candidate in self.candidates(piece, left, right)? {
                if self.accepts(piece, &candidate)? {
                    replacement = candidate;
                    break;
                }
            }
            replacement.iter().for_each(|part| simpler.extend(part.to, part.share));
        }
        Ok(simpler)
    }

    /// What could stand in place of a piece between neighbours with these shares, simplest first.
    fn candidates(
        &self,
        piece: Piece,
        left: Option<f64>,
        right: Option<f64>,
    ) -> Result<Vec<Vec<Piece>>> {
        if piece.from < self.range.from {
            return Ok(Vec::new());
        }
        let whole = |share| vec![Piece { share, ..piece }];
        let mut candidates: Vec<_> = left.into_iter().chain(right).map(whole).collect();
        if piece.share == 0.0 || piece.share == 1.0 {
            return Ok(candidates);
        }
        candidates.extend(right.is_none().then(|| whole(piece.share.round())));
        // At an end of the range, the missing neighbour is whichever lets the piece be cut.
        let left = left.unwrap_or(f64::from(right.is_some_and(|right| right < piece.share)));
        let right = right.unwrap_or(f64::from(piece.share > left));
        if let Some(cut) = self.cut(piece, (piece.share - right) / (left - right))? {
            let below = Piece { to: cut, share: left, ..piece };
            candidates.push(vec![below, Piece { from: cut, share: right, ..piece }]);
        }
        Ok(candidates)
    }

    /// The loss below which `part` of the piece's premium lies, if there is one.
    fn cut(&self, piece: Piece, part: f64) -> Result<Option<f64>> {
        let premium = &self.linear.measures[PREMIUM];
        let whole = premium.between(piece.from, piece.to)?;
        if !(part > 0.0 && part < 1.0 && whole.is_finite()) {
            return Ok(None);
        }
        // Where the reinsurer sees no risk, the width stands in for the premium.
        if whole == 0.0 {
            let cut = piece.from + part * (piece.to - piece.from);
            return Ok(cut.is_finite().then_some(cut));
        }
        let excess =
            |cut: f64| Ok::<_, Error>((1.0 - part) * whole - premium.between(cut, piece.to)?);
        let cut = if piece.to.is_finite() {
            find_root(excess, piece.from, piece.to)
        } else {
            find_positive_root(|step| excess(piece.from + step), whole.max(piece.from))
                .map(|step| piece.from + step)
        };
        // A piece that cannot be cut stays as it is.
        Ok(cut.ok())
    }

    /// Whether every row has room for the replacement, which then takes up that room.
    fn accepts(&mut self, piece: Piece, replacement: &[Piece]) -> Result<bool> {
        let before = self.linear.measures_of(&[piece])?;
        let after = self.linear.measures_of(replacement)?;
        let changes: Vec<f64> =
            after.iter().zip(before).map(|(after, before)| after - before).collect();
        let rows = self.linear.rows.iter().zip(&self.room);
        let room: Vec<f64> = rows.map(|(row, room)| room - row.change(&changes)).collect();
        let fits =
            changes.iter().all(|change| change.is_finite()) && room.iter().all(|&left| left >= 0.0);
        if fits {
            self.room = room;
        }
        Ok(fits)
    }
}
