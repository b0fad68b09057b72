//! The contracts that cede a share of one layer.

use std::sync::Arc;

use cedent_core::{Contract, Parameter, Result, Segment, Table, register};

use crate::band::{Band, joints};

pub(crate) const SHARE: Parameter =
    Parameter::number("share", "The ceded part").at_least(0.0).at_most(1.0);
pub(crate) const RETENTION: Parameter =
    Parameter::number("retention", "The loss at which cover starts")
        .at_least(0.0)
        .or_infinite()
        .money(1);
pub(crate) const LIMIT: Parameter =
    Parameter::number("limit", "The width of the layer").at_least(0.0).or_infinite().money(1);
const LINE: Parameter =
    Parameter::number("retention", "The sum insured that is kept: one line").above(0.0).money(1);
const SUM_INSURED: Parameter =
    Parameter::number("sum_insured", "The policy's sum insured").above(0.0).money(1);
const LINES: Parameter = Parameter::number("lines", "Most that is ceded, in retentions")
    .at_least(0.0)
    .or_infinite()
    .default(f64::INFINITY);

/// Cedes nothing.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct NoReinsurance;

/// Cedes `share` × loss.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct QuotaShare {
    share: f64,
}

impl QuotaShare {
    /// The contract that cedes `share`, from 0 to 1.
    pub fn new(share: f64) -> Result<Self> {
        Ok(Self { share: SHARE.check(share)? })
    }
}

/// Cedes (loss − `retention`)₊. On each claim it is an unlimited excess of loss.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct StopLoss {
    retention: f64,
}

impl StopLoss {
    /// The contract that cedes all above `retention`.
    pub fn new(retention: f64) -> Result<Self> {
        Ok(Self { retention: RETENTION.check(retention)? })
    }
}

/// Cedes min((loss − `retention`)₊, `limit`).
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Layer {
    retention: f64,
    limit: f64,
}

impl Layer {
    /// `limit` in excess of `retention`.
    pub fn new(retention: f64, limit: f64) -> Result<Self> {
        Ok(Self { retention: RETENTION.check(retention)?, limit: LIMIT.check(limit)? })
    }
}

/// Cedes `share` × (loss − `retention`)₊.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct ChangeLoss {
    retention: f64,
    share: f64,
}

impl ChangeLoss {
    /// The contract that cedes `share` of all above `retention`.
    pub fn new(retention: f64, share: f64) -> Result<Self> {
        Ok(Self { retention: RETENTION.check(retention)?, share: SHARE.check(share)? })
    }
}

/// Cedes the sum insured above a retention, and the same proportion of a loss up to that sum.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct SurplusShare {
    retention: f64,
    sum_insured: f64,
    lines: f64,
}

impl SurplusShare {
    /// The contract for a policy with this sum insured.
    pub fn new(retention: f64, sum_insured: f64) -> Result<Self> {
        Ok(Self {
            retention: LINE.check(retention)?,
            sum_insured: SUM_INSURED.check(sum_insured)?,
            lines: f64::INFINITY,
        })
    }

    /// Limits the ceded sum to `lines` times the retention.
    pub fn with_lines(self, lines: f64) -> Result<Self> {
        Ok(Self { lines: LINES.check(lines)?, ..self })
    }

    /// The ceded proportion of the loss, and of the policy's premium.
    pub fn share(&self) -> f64 {
        (self.sum_insured - self.retention).clamp(0.0, self.lines * self.retention)
            / self.sum_insured
    }
}

macro_rules! bands {
    ($($contract:ident $kind:literal [$($key:ident),*] |$this:pat_param| $band:expr;)*) => {$(
        impl $contract {
            fn band(&self) -> Band {
                let $this = self;
                $band
            }
        }

        impl Contract for $contract {
            fn ceded(&self, loss: f64) -> f64 {
                self.band().ceded(loss)
            }

            fn retained(&self, loss: f64) -> f64 {
                self.band().retained(loss)
            }

            fn breaks(&self) -> Vec<f64> {
                joints(&self.band().segments())
            }

            fn segments(&self) -> Option<Vec<Segment>> {
                Some(self.band().segments())
            }

            fn table(&self) -> Option<Table> {
                Some(Table::of_kind($kind)$(.with_number(stringify!($key), self.$key))*)
            }
        }
    )*};
}

bands! {
    NoReinsurance "none" [] |_| Band { share: 0.0, ..Band::ALL };
    QuotaShare "quota-share" [share] |this| Band { share: this.share, ..Band::ALL };
    StopLoss "stop-loss" [retention] |this| Band { retention: this.retention, ..Band::ALL };
    Layer "layer" [retention, limit]
        |this| Band { retention: this.retention, limit: this.limit, share: 1.0 };
    ChangeLoss "change-loss" [retention, share]
        |this| Band { retention: this.retention, share: this.share, ..Band::ALL };
    SurplusShare "surplus-share" [retention, sum_insured, lines]
        |this| Band { retention: 0.0, limit: this.sum_insured, share: this.share() };
}

register!(Contract, "none", "No reinsurance", [], |_| Ok(Arc::new(NoReinsurance)));
register!(Contract, "quota-share", "Cedes a share of every loss", [SHARE], |given| {
    Ok(Arc::new(QuotaShare::new(given.number("share")?)?))
});
register!(Contract, "stop-loss", "Cedes all above a retention", [RETENTION], |given| {
    Ok(Arc::new(StopLoss::new(given.number("retention")?)?))
});
register!(
    Contract,
    "layer",
    "Cedes a limit in excess of a retention",
    [RETENTION, LIMIT],
    |given| { Ok(Arc::new(Layer::new(given.number("retention")?, given.number("limit")?)?)) }
);
register!(
    Contract,
    "change-loss",
    "Cedes a share of all above a retention",
    [RETENTION, SHARE],
    |given| Ok(Arc::new(ChangeLoss::new(given.number("retention")?, given.number("share")?)?))
);
register!(
    Contract,
    "surplus-share",
    "Cedes the sum insured above a retention, and that proportion of a loss",
    [LINE, SUM_INSURED, LINES],
    |given| {
        let contract = SurplusShare::new(given.number("retention")?, given.number("sum_insured")?)?;
        Ok(Arc::new(contract.with_lines(given.number("lines")?)?))
    }
);
