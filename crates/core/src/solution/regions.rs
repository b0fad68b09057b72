//! The shape of an answer in the words of a theorem, and the first-order conditions behind it.

use serde::{Deserialize, Serialize};

use crate::table::is_zero;
use crate::{Contract, Segment, extended};

/// Two pieces meet if their payments differ by less than this share of the loss.
const MEET: f64 = 1e-12;

/// Who bears each further unit of loss.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Cession {
    /// The insurer keeps all of it.
    Keeps,
    /// The two share it.
    Shares,
    /// The insurer cedes all of it.
    Cedes,
}

impl Cession {
    fn of(slope: f64) -> Self {
        match slope {
            0.0 => Self::Keeps,
            1.0 => Self::Cedes,
            _ => Self::Shares,
        }
    }
}

/// A range of losses over which the payment does not jump, and one [`Cession`] holds.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Region {
    /// The loss at which it starts.
    pub from: f64,
    /// The loss at which it ends. That of the last is infinite.
    #[serde(with = "extended")]
    pub to: f64,
    /// Who bears each further unit.
    pub cover: Cession,
    /// The share of a further unit that is ceded, at the start.
    pub first_share: f64,
    /// The same at the end.
    pub last_share: f64,
    /// By how much the payment jumps just above the start.
    #[serde(default, skip_serializing_if = "is_zero")]
    pub jump: f64,
}

impl Region {
    /// The regions of a contract that is straight in pieces. A curved one has none.
    pub fn of(contract: &dyn Contract) -> Vec<Self> {
        let mut regions: Vec<Self> = Vec::new();
        let mut before = Segment::new(0.0, 0.0, 0.0);
        for piece in contract.segments().unwrap_or_default() {
            let (from, to, slope) = (piece.start(), f64::INFINITY, piece.slope());
            let jump = piece.ceded() - before.at(from);
            let jump = if jump.abs() > MEET * from { jump } else { 0.0 };
            let cover = Cession::of(slope);
            regions.pop_if(|empty| empty.from == from && empty.jump == 0.0);
            match regions.last_mut() {
                Some(last) if last.cover == cover && jump == 0.0 => {
                    (last.to, last.last_share) = (to, slope);
                }
                last => {
                    last.into_iter().for_each(|last| last.to = from);
                    regions.push(Self {
                        from,
                        to,
                        cover,
                        first_share: slope,
                        last_share: slope,
                        jump,
                    });
                }
            }
            before = piece;
        }
        regions
    }

    /// The region as a clause, such as "cedes all from 1.2 to 3", with amounts as `money` writes them.
    pub fn in_words(&self, money: impl Fn(f64) -> String) -> String {
        let percent = |share: f64| format!("{:.2}%", 100.0 * share);
        let (first, last) = (percent(self.first_share), percent(self.last_share));
        let what = match self.cover {
            Cession::Keeps => "keeps all".into(),
            Cession::Cedes => "cedes all".into(),
            Cession::Shares if self.first_share == self.last_share => format!("cedes {first}"),
            Cession::Shares => format!("cedes a share that goes from {first} to {last}"),
        };
        let range = match (self.from, self.to) {
            (0.0, f64::INFINITY) => "of every loss".into(),
            (0.0, to) => format!("up to {}", money(to)),
            (from, f64::INFINITY) => format!("above {}", money(from)),
            (from, to) => format!("between {} and {}", money(from), money(to)),
        };
        match self.jump {
            0.0 => format!("{what} {range}"),
            ..0.0 => format!("{what} {range}, where the payment drops by {}", money(-self.jump)),
            _ => format!("{what} {range}, where the payment jumps by {}", money(self.jump)),
        }
    }
}

/// What ceding one more unit of the slice at a loss would cost and save, in the objective's unit.
///
/// Binding constraints count at their multipliers. The best monotone contract keeps a slice that
/// costs more than it saves, cedes one that saves more, and may share one where the two are equal.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Margin {
    /// The height of the slice.
    pub loss: f64,
    /// The cost, through the premium and all else that grows with what is ceded.
    pub cost: f64,
    /// The saving, through all that grows with what is kept.
    pub saving: f64,
}

impl Margin {
    /// The slice at `loss`, with its marginal cost and saving.
    pub fn new(loss: f64, cost: f64, saving: f64) -> Self {
        Self { loss, cost, saving }
    }
}
