use std::sync::Arc;

use cedent_core::{Contract, Parameter, Result, Segment, Table, register};

use crate::band::{Band, joints};

const CAP: Parameter = Parameter::number("cap", "Losses are paid in full up to this")
    .at_least(0.0)
    .or_infinite()
    .money(1)
    .default(0.0);
const DEDUCTIBLE: Parameter =
    Parameter::number("deductible", "All above this is paid too; at least the cap")
        .at_least(0.0)
        .or_infinite()
        .money(1)
        .default(f64::INFINITY);

/// Pays min(loss, `cap`) + (loss − `deductible`)₊: the policy of Golubin's theorem 1.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct CapAndDeductible {
    cap: f64,
    deductible: f64,
}

impl CapAndDeductible {
    /// The policy that leaves the part between `cap` and `deductible` unpaid.
    pub fn new(cap: f64, deductible: f64) -> Result<Self> {
        Ok(Self { cap: CAP.check(cap)?, deductible: DEDUCTIBLE.at_least(cap).check(deductible)? })
    }

    fn unpaid(&self) -> Band {
        let limit = if self.deductible > self.cap { self.deductible - self.cap } else { 0.0 };
        Band { retention: self.cap, limit, share: 1.0 }
    }
}

impl Contract for CapAndDeductible {
    fn ceded(&self, loss: f64) -> f64 {
        self.unpaid().retained(loss)
    }

    fn retained(&self, loss: f64) -> f64 {
        self.unpaid().ceded(loss)
    }

    fn breaks(&self) -> Vec<f64> {
        joints(&self.unpaid().segments())
    }

    fn segments(&self) -> Option<Vec<Segment>> {
        let paid = |unpaid: &Segment| {
            Segment::new(unpaid.start(), unpaid.start().min(self.cap), 1.0 - unpaid.slope())
        };
        Some(self.unpaid().segments().iter().map(paid).collect())
    }

    fn table(&self) -> Option<Table> {
        let table = Table::of_kind("cap-and-deductible").with_number("cap", self.cap);
        Some(table.with_number("deductible", self.deductible))
    }
}

register!(
    Contract,
    "cap-and-deductible",
    "A policy that pays up to a cap, and all above a deductible",
    [CAP, DEDUCTIBLE],
    |given| Ok(Arc::new(CapAndDeductible::new(given.number("cap")?, given.number("deductible")?)?))
);
