//! The answer to a dynamic problem, and its form in a result.

use std::sync::Arc;

use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::extended::{self, Extended};
use crate::{Contract, Error, Result, Table};

/// A result lists a point this close, relatively, to each side of a switch point.
const BESIDE_A_SWITCH: f64 = 1e-9;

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
        let spread = (0..=100).map(|i| self.horizon() * (f64::from(i) / 100.0).powi(2));
        let switch_points = self.switch_points();
        let sides = |switch: &f64| [-1.0, 1.0].map(|side| switch * (1.0 + side * BESIDE_A_SWITCH));
        let mut surpluses: Vec<f64> = spread.chain(switch_points.iter().flat_map(sides)).collect();
        surpluses.sort_by(f64::total_cmp);
        surpluses.dedup();
        let point = |surplus| Point {
            surplus,
            contract: self.contract(surplus),
            ruin_probability: self.ruin_probability(surplus),
        };
        let points = surpluses.into_iter().map(point).collect();
        Table::of(&Tabulated { switch_points, details: self.details(), points })
    }
}

/// A strategy known at some surpluses. Between two of them it holds the contract of the lower, and
/// the probability of ruin falls exponentially.
#[derive(Serialize, Deserialize)]
struct Tabulated {
    switch_points: Vec<f64>,
    #[serde(flatten)]
    details: Table,
    points: Vec<Point>,
}

#[derive(Serialize, Deserialize)]
struct Point {
    surplus: f64,
    #[serde(with = "extended")]
    contract: Arc<dyn Contract>,
    ruin_probability: f64,
}

impl Extended for Arc<dyn Strategy> {
    fn to_json(&self) -> Value {
        self.table().into()
    }

    fn from_json(value: Value) -> Result<Self> {
        let read = Tabulated::deserialize(value).map_err(Error::invalid)?;
        if read.points.is_empty() || !read.points.is_sorted_by(|a, b| a.surplus < b.surplus) {
            return Err(Error::invalid("must have ascending surpluses").at("points"));
        }
        Ok(Arc::new(read))
    }
}

impl Tabulated {
    /// The position of the last point at or below `surplus`.
    fn below(&self, surplus: f64) -> usize {
        self.points.partition_point(|point| point.surplus <= surplus).saturating_sub(1)
    }
}

impl Strategy for Tabulated {
    fn contract(&self, surplus: f64) -> Arc<dyn Contract> {
        self.points[self.below(surplus)].contract.clone()
    }

    fn ruin_probability(&self, surplus: f64) -> f64 {
        let i = self.below(surplus);
        let Point { surplus: start, ruin_probability: ruin, .. } = self.points[i];
        if surplus <= start || ruin == 0.0 {
            return ruin;
        }
        let decay_rate = match self.points.get(i + 1) {
            Some(next) => (ruin / next.ruin_probability).ln() / (next.surplus - start),
            None => self.details.number("decay_rate").unwrap_or(0.0),
        };
        ruin * (-decay_rate * (surplus - start)).exp()
    }

    fn switch_points(&self) -> Vec<f64> {
        self.switch_points.clone()
    }

    fn horizon(&self) -> f64 {
        let is_beside = |surplus: f64, switch: f64| {
            surplus != switch && (surplus / switch - 1.0).abs() < 2.0 * BESIDE_A_SWITCH
        };
        let mut surpluses = self.points.iter().map(|point| point.surplus);
        let is_apart =
            |&surplus: &f64| !self.switch_points.iter().any(|&at| is_beside(surplus, at));
        surpluses.rfind(is_apart).unwrap_or(0.0)
    }

    fn details(&self) -> Table {
        self.details.clone()
    }
}
