//! The contracts of a class on cells: a chain of slopes, and what each side pays whatever they are.

use cedent_core::Contract;
use cedent_minimise::chain::{Chain, Links, Shares};

use crate::discretise::local::{add, difference, increments, scaled};
use crate::formulate::statement::Side;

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
    /// Its widths are the part of the distance from each loss down to the last that may be ceded.
    pub(crate) chain: Chain,
    /// What each side pays whatever the slopes are. Empty vectors stand for zeros.
    fixed: Outcomes,
}

impl SlopeConstraints {
    /// The contracts on ascending `losses` that cede nothing up to `min_retention`.
    pub(crate) fn new(losses: &[f64], min_retention: f64, is_convex: bool) -> Self {
        let above: Vec<f64> = losses.iter().map(|loss| (loss - min_retention).max(0.0)).collect();
        let below = losses.iter().filter(|_| min_retention > 0.0).map(|x| x.min(min_retention));
        let fixed = Outcomes { ceded: Vec::new(), retained: below.collect() };
        let links = if is_convex { Links::Convex } else { Links::Monotone };
        Self { chain: Chain::new(increments(&above), links), fixed }
    }

    /// The contracts that cede any amount up to `most` of each loss above `min_retention`.
    pub(crate) fn non_monotone(losses: &[f64], min_retention: f64, most: f64) -> Self {
        let width = |&loss: &f64| if loss > min_retention { loss.min(most) } else { 0.0 };
        let widths: Vec<f64> = losses.iter().map(width).collect();
        let fixed = Outcomes { ceded: Vec::new(), retained: difference(losses, &widths) };
        Self { chain: Chain::new(widths, Links::Cut), fixed }
    }

    /// The blends of `part` of the contract `anchor` with the rest of any contract of this chain.
    pub(crate) fn drawn_towards(&self, anchor: &Outcomes, part: f64) -> Self {
        let mut retained = scaled(part, &anchor.retained);
        add(&mut retained, 1.0 - part, &self.fixed.retained);
        let fixed = Outcomes { ceded: scaled(part, &anchor.ceded), retained };
        Self { chain: self.chain.scaled(1.0 - part), fixed }
    }

    pub(crate) fn outcomes(&self, slacks: &[f64]) -> Outcomes {
        self.outcomes_of(&self.chain.shares(slacks))
    }

    pub(crate) fn outcomes_of(&self, shares: &[Shares]) -> Outcomes {
        let (mut ceded, mut retained) = self.chain.sums(shares);
        add(&mut ceded, 1.0, &self.fixed.ceded);
        add(&mut retained, 1.0, &self.fixed.retained);
        Outcomes { ceded, retained }
    }
}
