//! The parts of an evaluation that only some problems have: by party, by model and by reinsurer.

use serde::{Deserialize, Serialize};

use crate::{Segment, extended};

/// The two scores of which the objective is the weighted mean.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Parties {
    /// The insurer's criterion, under the worst model if there are several.
    #[serde(with = "extended")]
    pub insurer: f64,
    /// The reinsurer's criterion.
    #[serde(with = "extended")]
    pub reinsurer: f64,
    /// The weight of the reinsurer's.
    pub weight: f64,
}

impl Parties {
    /// The two scores, and the weight of the reinsurer's.
    pub fn new(insurer: f64, reinsurer: f64, weight: f64) -> Self {
        Self { insurer, reinsurer, weight }
    }
}

/// The insurer's criterion under one of several claims laws.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ModelScore {
    /// The model's name. The first is `claims`.
    pub name: String,
    /// The criterion's value.
    #[serde(with = "extended")]
    pub score: f64,
    /// Whether no model gives a worse one, up to rounding.
    #[serde(rename = "worst")]
    pub is_worst: bool,
    /// The model's weight in the blend of models for which the contract is best, where it is known.
    #[serde(default, with = "extended", skip_serializing_if = "Option::is_none")]
    pub weight: Option<f64>,
}

/// A share of the part of the period's ceded total that lies between two amounts.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Slice {
    /// Where the slice starts.
    #[serde(with = "extended")]
    pub from: f64,
    /// Where it ends, which may be infinite.
    #[serde(with = "extended")]
    pub to: f64,
    /// The share taken of it, from 0 to 1.
    pub share: f64,
    /// The losses at which the contract starts and stops paying into the slice, if the period has
    /// one loss and the ceded amount rises with it in straight pieces.
    #[serde(default, with = "extended", skip_serializing_if = "Option::is_none")]
    pub losses: Option<[f64; 2]>,
}

impl Slice {
    /// `share` of what is ceded between `from` and `to`.
    pub fn new(from: f64, to: f64, share: f64) -> Self {
        Self { from, to, share, losses: None }
    }

    /// Sets [`losses`](Self::losses) from the pieces of a contract that is continuous and rises.
    pub(crate) fn locate(&mut self, segments: &[Segment]) {
        let ends = segments.iter().skip(1).map(Segment::start).chain([f64::INFINITY]);
        let rising = segments.iter().zip(ends).filter(|(piece, _)| piece.slope() > 0.0);
        for (piece, end) in rising {
            if piece.ceded() >= self.to || piece.at(end) <= self.from {
                continue;
            }
            let loss_at = |ceded: f64| {
                (piece.start() + (ceded - piece.ceded()) / piece.slope()).clamp(piece.start(), end)
            };
            let first = self.losses.map_or(loss_at(self.from), |losses| losses[0]);
            self.losses = Some([first, loss_at(self.to)]);
        }
    }
}

/// What one reinsurer of a market takes, and what it charges.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Placement {
    /// The reinsurer's name.
    pub name: String,
    /// Its premium.
    #[serde(with = "extended")]
    pub premium: f64,
    /// Its slices, ascending. There are none if the others are cheaper throughout.
    pub slices: Vec<Slice>,
}

impl Placement {
    /// The reinsurer called `name` takes `slices` for `premium`.
    pub fn new(name: impl Into<String>, premium: f64, slices: Vec<Slice>) -> Self {
        Self { name: name.into(), premium, slices }
    }
}
