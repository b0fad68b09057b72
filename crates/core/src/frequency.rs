//! The number of claims in a period, and what a problem says of it.

use std::sync::Arc;

use serde_json::Value;

use crate::registry::{self, Arguments};
use crate::{Error, Law, Parameter, Result, Table};

/// The number of claims in a period, which is independent of their sizes.
pub trait Frequency: Send + Sync {
    /// The expected number.
    fn mean(&self) -> f64;

    /// The variance of the number.
    fn variance(&self) -> f64;

    /// The law of the period's total. This is called for every contract tried, so whatever
    /// costs more than a moment should wait until it is asked for.
    fn total(&self, claim: Law) -> Result<Law>;

    /// The same count with quicker totals that are good only to `tolerance`. There is none if this
    /// count's totals are no more precise than that.
    fn loosened(&self, tolerance: f64) -> Option<Arc<dyn Frequency>> {
        let _ = tolerance;
        None
    }

    /// Whether claims arrive as a Poisson process, as the theory of ruin needs.
    fn is_poisson(&self) -> bool {
        false
    }
}

/// The number of claims observed in each period. Claims that have dates
/// [note](crate::registry::Context::note) it, and a frequency estimates from the latest. It is empty
/// if they come from several files, whose counts do not give one frequency.
#[derive(Debug, Clone, PartialEq)]
pub struct ObservedCounts(pub Vec<f64>);

/// The expected number of events a period, which a model that states one notes for a frequency.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct StatedRate(pub f64);

impl Arguments<'_> {
    /// The key that [`frequency`](Self::frequency) reads.
    pub const FREQUENCY: Parameter = Parameter::either(
        "frequency",
        "Claims per period, or false for exactly one",
        &[
            Parameter::kind("frequency", "Claims per period", "frequency"),
            Parameter::flag("frequency", "false, for exactly one claim"),
        ],
    )
    .optional();

    /// The frequency of the claims that have just been built, unless a period has exactly one.
    ///
    /// Events with rates are Poisson unless the key says otherwise. Claims with dates need the key,
    /// except that one row for each year is a list of yearly totals.
    pub fn frequency(&self) -> Result<Option<Arc<dyn Frequency>>> {
        let context = self.context();
        let are_counted =
            |counts: &[f64]| counts.is_empty() || counts.iter().any(|&count| count != 1.0);
        match self.table().get("frequency") {
            Some(Value::Bool(false)) => Ok(None),
            Some(_) => self.build("frequency").map(Some),
            None if !context.notes::<StatedRate>().is_empty() => {
                let poisson = registry::build(&Table::of_kind("poisson"), context);
                poisson.map(Some).map_err(|error| error.at("frequency"))
            }
            None if context.notes::<ObservedCounts>().pop().is_some_and(|own| are_counted(&own.0)) => {
                Err(Error::invalid(
                    "the claims have dates, but with no `frequency` one claim would be taken as the \
                     whole year; set `frequency` to \"poisson\" to count them all, or to false for \
                     one claim",
                )
                .at("claims"))
            }
            None => Ok(None),
        }
    }
}
