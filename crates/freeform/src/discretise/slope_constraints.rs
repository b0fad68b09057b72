//! The constraints that make outcomes on cells a contract of the class. They form a chain, so
//! Newton's system takes linear time.
//!
//! With slopes uᵢ and widths wᵢ, the ceded outcomes are zᵢ = zᵢ₋₁ + wᵢ uᵢ. A contract is held as its
//! slacks, which are all positive:
//!
//! | Class | Slacks |
//! |---|---|
//! | Monotone | uᵢ and 1 − uᵢ for each cell in turn |
//! | Convex | The rises uᵢ − uᵢ₋₁, and then 1 less the last slope |
//!
//! In a chain of contracts that need not be monotone the links are cut: zᵢ = wᵢ uᵢ, where wᵢ is the
//! most that may be ceded in the cell. Its slacks are those of the monotone class.
//!
//! No slack is ever found by subtraction, so tiny ones keep their digits.

use cedent_core::Contract;

use crate::discretise::local::{add, difference, increments, scaled};
use crate::formulate::statement::Side;

/// In one step a slack keeps at least this share of itself.
pub(crate) const LEAST_KEPT: f64 = 0.01;
/// A rise of the slope that rounding has wiped out is restored as this share of the slope.
const LEAST_RISE: f64 = 1e-9;

/// What all rises together keep of the stakes after them.
const SHARE_OF_LATER_STAKES: f64 = 0.3;

/// The ceded and the retained share of each further unit of loss, which sum to 1.
pub(crate) type Shares = [f64; 2];

/// 0 or 1 if the share is within `reach` of it.
pub(crate) fn snapped(share: f64, reach: f64) -> f64 {
    if (share - share.round()).abs() < reach { share.round() } else { share }
}

/// What each side pays in each cell.
#[derive(Debug, Clone, Default)]
pub(crate) struct Outcomes {
    pub(crate) ceded: Vec<f64>,
    pub(crate) retained: Vec<f64>,
}

impl Outcomes {
    /// What a contract leaves each side on these losses.
    pub(crate) fn under(contract: &dyn Contract, losses: &[f64]) -> Self {
        let both = |&loss: &f64| (contract.ceded(loss), contract.retained(loss));
        let (ceded, retained) = losses.iter().map(both).unzip();
        Self { ceded, retained }
    }

    pub(crate) fn of(&self, side: Side) -> &[f64] {
        if side == Side::Ceded { &self.ceded } else { &self.retained }
    }

    /// The contract `other`, with no outcome further than `reach` from this one's. It is monotone if
    /// both are.
    pub(crate) fn within(&self, other: &Self, reach: f64) -> Self {
        let held = |own: &[f64], other: &[f64]| {
            own.iter()
                .zip(other)
                .map(|(own, other)| other.max(own - reach).min(own + reach))
                .collect()
        };
        Self {
            ceded: held(&self.ceded, &other.ceded),
            retained: held(&self.retained, &other.retained),
        }
    }

    /// The contract that is `part` of the way from this one to `other`.
    pub(crate) fn towards(&self, other: &Self, part: f64) -> Self {
        let blend = |own: &[f64], other: &[f64]| {
            let mut blend = scaled(1.0 - part, own);
            add(&mut blend, part, other);
            blend
        };
        Self {
            ceded: blend(&self.ceded, &other.ceded),
            retained: blend(&self.retained, &other.retained),
        }
    }
}

#[derive(Debug, Clone)]
pub(crate) struct SlopeConstraints {
    /// The part of the distance from each cell's loss down to the one before that may be ceded.
    pub(crate) widths: Vec<f64>,
    pub(crate) is_convex: bool,
    /// Whether each cell's outcomes build on those of the cell before.
    pub(crate) is_sorted: bool,
    /// What each side pays whatever the slopes are. Empty vectors stand for zeros.
    fixed: Outcomes,
}

impl SlopeConstraints {
    /// The contracts on ascending `losses` that cede nothing up to `min_retention`.
    pub(crate) fn new(losses: &[f64], min_retention: f64, is_convex: bool) -> Self {
        let above: Vec<f64> = losses.iter().map(|loss| (loss - min_retention).max(0.0)).collect();
        let below = losses.iter().filter(|_| min_retention > 0.0).map(|x| x.min(min_retention));
        let fixed = Outcomes { ceded: Vec::new(), retained: below.collect() };
        Self { widths: increments(&above), is_convex, is_sorted: true, fixed }
    }

    /// The contracts that cede any amount up to `most` of each loss above `min_retention`.
    pub(crate) fn non_monotone(losses: &[f64], min_retention: f64, most: f64) -> Self {
        let width = |&loss: &f64| if loss > min_retention { loss.min(most) } else { 0.0 };
        let widths: Vec<f64> = losses.iter().map(width).collect();
        let fixed = Outcomes { ceded: Vec::new(), retained: difference(losses, &widths) };
        Self { widths, is_convex: false, is_sorted: false, fixed }
    }

    /// The blends of `part` of the contract `anchor` with the rest of any contract of this chain.
    pub(crate) fn drawn_towards(&self, anchor: &Outcomes, part: f64) -> Self {
        let mut retained = scaled(part, &anchor.retained);
        add(&mut retained, 1.0 - part, &self.fixed.retained);
        let fixed = Outcomes { ceded: scaled(part, &anchor.ceded), retained };
        Self { widths: scaled(1.0 - part, &self.widths), fixed, ..*self }
    }

    pub(crate) fn len(&self) -> usize {
        self.widths.len()
    }

    /// Each cell's slope and 1 less it.
    pub(crate) fn shares(&self, slacks: &[f64]) -> Vec<Shares> {
        if !self.is_convex {
            return slacks.as_chunks().0.to_vec();
        }
        let mut shares = vec![[0.0; 2]; self.len()];
        let mut ceded = 0.0;
        for (share, rise) in shares.iter_mut().zip(slacks) {
            ceded += rise;
            share[0] = ceded;
        }
        let mut retained = 0.0;
        for (share, rise) in shares.iter_mut().zip(&slacks[1..]).rev() {
            retained += rise;
            share[1] = retained;
        }
        shares
    }

    /// The slacks of shares that lie inside the class.
    pub(crate) fn slacks(&self, shares: &[Shares]) -> Vec<f64> {
        if !self.is_convex {
            return shares.concat();
        }
        let padded = || [[0.0, 1.0]].into_iter().chain(shares.iter().copied()).chain([[1.0, 0.0]]);
        // The smaller share has the more digits.
        let rise = |(before, after): (Shares, Shares)| match after[0] {
            ..0.5 => (after[0] - before[0]).max(LEAST_RISE * after[0]),
            _ => (before[1] - after[1]).max(LEAST_RISE * before[1]),
        };
        padded().zip(padded().skip(1)).map(rise).collect()
    }

    pub(crate) fn outcomes(&self, slacks: &[f64]) -> Outcomes {
        match self.is_convex {
            true => self.outcomes_of(&self.shares(slacks)),
            false => self.outcomes_of(slacks.as_chunks().0),
        }
    }

    pub(crate) fn outcomes_of(&self, shares: &[Shares]) -> Outcomes {
        let mut sums = (0.0, 0.0);
        let accumulate = |([ceded, retained], width): (&Shares, &f64)| {
            if !self.is_sorted {
                sums = (0.0, 0.0);
            }
            sums.0 += ceded * width;
            sums.1 += retained * width;
            sums
        };
        let (mut ceded, mut retained): (Vec<f64>, Vec<f64>) =
            shares.iter().zip(&self.widths).map(accumulate).unzip();
        add(&mut ceded, 1.0, &self.fixed.ceded);
        add(&mut retained, 1.0, &self.fixed.retained);
        Outcomes { ceded, retained }
    }

    /// A weight for each slack, from what is at stake on each slope.
    ///
    /// A rise moves all the slopes after it. So it keeps a share of their stakes even in a cell with
    /// none of its own, where it could otherwise be traded for the next rise at no cost.
    pub(crate) fn slack_weights(&self, mut stakes: Vec<f64>) -> Vec<f64> {
        if !self.is_convex {
            return stakes.iter().flat_map(|&stake| [stake; 2]).collect();
        }
        let share = SHARE_OF_LATER_STAKES / self.len() as f64;
        let mut later = 0.0;
        for stake in stakes.iter_mut().rev() {
            later += *stake;
            *stake = stake.max(share * later);
        }
        stakes.push(stakes[stakes.len() - 1]);
        stakes
    }

    /// A gradient in the slopes, from one in the outcomes: wᵢ times the sum from cell i on.
    pub(crate) fn by_slope(&self, by_outcome: &[f64]) -> Vec<f64> {
        let mut rates = self.widths.clone();
        let mut sum = 0.0;
        for (rate, entry) in rates.iter_mut().zip(by_outcome).rev() {
            sum = if self.is_sorted { sum + entry } else { *entry };
            *rate *= sum;
        }
        rates
    }

    /// Moves `length` along `step`. A slack that would vanish is held back alone, so that it does
    /// not block the others.
    pub(crate) fn moved(&self, slacks: &[f64], step: &[f64], length: f64) -> Vec<f64> {
        let move_one =
            |(slack, change): (&f64, &f64)| (slack + length * change).max(LEAST_KEPT * slack);
        let mut moved: Vec<f64> = slacks.iter().zip(step).map(move_one).collect();
        if self.is_convex {
            let total: f64 = moved.iter().sum();
            moved.iter_mut().for_each(|slack| *slack /= total);
        } else {
            for [ceded, retained] in moved.as_chunks_mut().0 {
                if ceded < retained { *retained = 1.0 - *ceded } else { *ceded = 1.0 - *retained }
            }
        }
        moved
    }

    /// How far a linear function with this gradient in the ceded outcomes can fall within the class.
    ///
    /// In the monotone class each slope goes to 0 or 1 alone. Convex contracts are mixtures of stop
    /// losses, with the slacks as weights, so all the weight goes to the best stop loss.
    pub(crate) fn greatest_fall(&self, slacks: &[f64], gradient: &[f64]) -> f64 {
        let rates = self.by_slope(gradient);
        if !self.is_convex {
            let fall =
                |(rate, [ceded, retained]): (&f64, &Shares)| (rate * ceded).max(-rate * retained);
            return rates.iter().zip(slacks.as_chunks().0).map(fall).sum();
        }
        // Towards the stop loss at cell k it falls by Σ rate × u below k, less Σ rate × (1 − u) from
        // k on. Summed so, the huge rates of far cells meet their tiny shares before all else.
        let shares = self.shares(slacks);
        let mut from_cell = vec![0.0; rates.len() + 1];
        for i in (0..rates.len()).rev() {
            from_cell[i] = from_cell[i + 1] - rates[i] * shares[i][1];
        }
        let mut below = 0.0;
        let mut greatest = from_cell[0];
        for i in 0..rates.len() {
            below += rates[i] * shares[i][0];
            greatest = greatest.max(below + from_cell[i + 1]);
        }
        if below.is_nan() { below } else { greatest.max(0.0) }
    }
}
