use std::sync::Arc;

use serde_json::Value;

use crate::extended::Extended;
use crate::law::{Side, borrowed_part, part};
use crate::registry::{self, Context};
use crate::{ClaimDistribution, Error, Law, Parameter, Result, Table};

/// What the reinsurer pays on a loss.
///
/// Write [`ceded`](Self::ceded) and [`breaks`](Self::breaks). At a jump, the amount at the
/// break itself is the one from the left.
pub trait Contract: Send + Sync {
    /// The amount ceded, between 0 and `loss`.
    fn ceded(&self, loss: f64) -> f64;

    /// The losses at which the ceded or the retained amount kinks, jumps or turns.
    fn breaks(&self) -> Vec<f64>;

    /// The amount kept. Override it where the subtraction would lose its digits.
    fn retained(&self, loss: f64) -> f64 {
        loss - self.ceded(loss)
    }

    /// The straight pieces, ascending from a loss of 0, if the contract consists of them.
    /// Moments then come in closed form.
    fn segments(&self) -> Option<Vec<Segment>> {
        None
    }

    /// The `contract` table of a problem file that gives this contract. The registry supplies
    /// it for the contracts that it builds.
    fn table(&self) -> Option<Table> {
        None
    }

    /// Where several reinsurers share the contract, the name of each and what it pays on `loss`.
    fn shares(&self, loss: f64) -> Vec<(String, f64)> {
        let _ = loss;
        Vec::new()
    }
}

impl dyn Contract {
    /// The law of the ceded part of a loss.
    pub fn ceded_law(self: &Arc<Self>, loss: &Law) -> Result<Law> {
        part(loss, self, Side::Ceded)
    }

    /// The law of the retained part of a loss.
    pub fn retained_law(self: &Arc<Self>, loss: &Law) -> Result<Law> {
        part(loss, self, Side::Retained)
    }

    /// The law of the ceded part of a loss whose law is only borrowed, as a principle's is.
    pub fn ceded_law_of<'a>(
        self: &Arc<Self>,
        loss: &'a dyn ClaimDistribution,
    ) -> Result<Arc<dyn ClaimDistribution + 'a>> {
        borrowed_part(loss, self, Side::Ceded)
    }

    /// One of the numbers in the contract's table, such as `retention`.
    pub fn parameter(&self, name: &str) -> Option<f64> {
        self.table()?.number(name)
    }
}

impl dyn Contract + '_ {
    /// Whether its pieces show it to be no reinsurance.
    pub fn cedes_nothing(&self) -> bool {
        let is_nil = |piece: &Segment| piece.ceded == 0.0 && piece.slope == 0.0;
        self.segments().is_some_and(|segments| segments.iter().all(is_nil))
    }
}

impl Extended for Arc<dyn Contract> {
    fn to_json(&self) -> Value {
        self.table().into()
    }

    fn from_json(value: Value) -> Result<Self> {
        registry::build(&serde_json::from_value(value).map_err(Error::invalid)?, &Context::new())
    }
}

/// A straight piece of a ceded function, which runs to the start of the next.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Segment {
    start: f64,
    ceded: f64,
    slope: f64,
}

impl Segment {
    /// Just above a loss of `start`, `ceded` is paid, and `slope` of each further unit.
    pub fn new(start: f64, ceded: f64, slope: f64) -> Self {
        Self { start, ceded, slope }
    }

    /// The loss at which the piece starts.
    pub fn start(&self) -> f64 {
        self.start
    }

    /// The amount ceded just above the start.
    pub fn ceded(&self) -> f64 {
        self.ceded
    }

    /// The ceded part of each further unit of loss.
    pub fn slope(&self) -> f64 {
        self.slope
    }

    /// The amount that the piece's line cedes on `loss`.
    pub fn at(&self, loss: f64) -> f64 {
        if self.slope == 0.0 { self.ceded } else { self.ceded + self.slope * (loss - self.start) }
    }
}

/// Contracts that differ in a few numbers, among which an optimiser may choose.
///
/// Every registered contract kind whose parameters are all numbers is one.
pub trait ContractFamily: Send + Sync {
    /// The family's name.
    fn name(&self) -> &str;

    /// The numbers to choose, with their ranges and powers of money.
    fn parameters(&self) -> &[Parameter];

    /// The contract with one value for each parameter.
    fn contract(&self, values: &[f64]) -> Result<Arc<dyn Contract>>;
}
