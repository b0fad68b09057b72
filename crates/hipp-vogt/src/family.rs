//! The families that have a dynamic strategy, recognised by what their members pay.

use cedent_core::ContractFamily;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Family {
    StopLoss,
    QuotaShare,
    Layer,
}

/// Amounts, in typical losses, at which a family's members are compared with ours.
const AMOUNTS: [f64; 5] = [0.0, 1e-3, 0.7, 5.0, 1e4];
const SHARES: [f64; 4] = [0.0, 0.01, 0.6, 1.0];
const ROUNDING: f64 = 1e-12;

impl Family {
    /// The simplest first.
    pub(crate) const ALL: [Self; 3] = [Self::StopLoss, Self::QuotaShare, Self::Layer];

    /// The one of ours that has the same members, whatever the family is called.
    pub(crate) fn of(family: &dyn ContractFamily, unit: f64) -> Option<Self> {
        let amounts = AMOUNTS.map(|amount| amount * unit);
        let pays = |values: &[f64], payment: &dyn Fn(f64) -> f64| {
            let agrees = |contract: &dyn cedent_core::Contract| {
                let mut losses = amounts.iter().map(|amount| 1.3 * amount);
                losses.all(|loss| (contract.ceded(loss) - payment(loss)).abs() <= ROUNDING * loss)
            };
            family.contract(values).is_ok_and(|contract| agrees(&*contract))
        };
        let is_layer = |retention: f64, limit: f64| {
            pays(&[retention, limit], &|loss| (loss - retention).clamp(0.0, limit))
        };
        let limits = || amounts[1..].iter().copied().chain([f64::INFINITY]);
        let is_ours = |ours: &Self| match (ours, family.parameters().len()) {
            (Self::StopLoss, 1) => amounts.iter().all(|&d| pays(&[d], &|loss| (loss - d).max(0.0))),
            (Self::QuotaShare, 1) => {
                SHARES.iter().all(|&share| pays(&[share], &|loss| share * loss))
            }
            (Self::Layer, 2) => amounts.iter().all(|&d| limits().all(|limit| is_layer(d, limit))),
            _ => false,
        };
        Self::ALL.into_iter().find(is_ours)
    }

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::StopLoss => "stop-loss",
            Self::QuotaShare => "quota-share",
            Self::Layer => "layer",
        }
    }
}
