use std::sync::Arc;

use crate::{Contract, Table};

/// A contract that changes with the surplus.
pub trait Strategy: Send + Sync {
    /// The contract to hold at a surplus of 0 or more.
    fn contract(&self, surplus: f64) -> Arc<dyn Contract>;

    /// The probability of ruin from this surplus when the strategy is followed.
    fn ruin_probability(&self, surplus: f64) -> f64;

    /// The surpluses at which the contract jumps or changes regime, ascending.
    fn switch_points(&self) -> Vec<f64>;

    /// The surplus beyond which the contract no longer changes, within the solver's tolerance.
    fn horizon(&self) -> f64;

    /// Further figures, such as an error estimate.
    fn details(&self) -> Table {
        Table::new()
    }
}

impl dyn Strategy + '_ {
    /// The `strategy` of a JSON result: `points` from 0 to the horizon, each with `surplus`,
    /// `contract` and `ruin_probability`; `switch_points`; and the details.
    pub fn table(&self) -> Table {
        // Squares put most of the points where the contract changes.
        let mut surpluses: Vec<f64> =
            (0..=100).map(|i| self.horizon() * (f64::from(i) / 100.0).powi(2)).collect();
        surpluses.extend(
            self.switch_points().into_iter().flat_map(|s| [s * (1.0 - 1e-9), s * (1.0 + 1e-9)]),
        );
        surpluses.sort_by(f64::total_cmp);
        surpluses.dedup();
        let point = |surplus| {
            Table::new()
                .with_number("surplus", surplus)
                .with("contract", self.contract(surplus).table())
                .with_number("ruin_probability", self.ruin_probability(surplus))
        };
        let points: Vec<Table> = surpluses.into_iter().map(point).collect();
        Table::new()
            .with_numbers("switch_points", self.switch_points())
            .with_all(self.details())
            .with("points", points)
    }
}

impl std::fmt::Debug for dyn Strategy + '_ {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "Strategy(switching at {:?})", self.switch_points())
    }
}
