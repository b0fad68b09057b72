//! A costly cost, asked only where a coarse one leaves hope.

use cedent_core::{Error, Result};
use cedent_minimise::grid_search::{Axis, BlackBox, Overruns};

use crate::family_cost::FamilyCost;

pub(crate) struct Screened<'a, 'b, 'c> {
    pub(crate) real: &'a mut FamilyCost<'b>,
    pub(crate) coarse: FamilyCost<'c>,
    /// A coarse cost above this is precise enough, since the point cannot win.
    pub(crate) hopeless: f64,
}

impl BlackBox for Screened<'_, '_, '_> {
    type Error = Error;

    fn cost(&mut self, values: &[f64]) -> Result<f64> {
        match self.coarse.cost(values)? {
            cost if cost > self.hopeless && cost.is_finite() => Ok(cost),
            _ => self.real.cost(values),
        }
    }

    fn overruns(&mut self, values: &[f64]) -> Result<Overruns> {
        self.real.overruns(values)
    }

    fn resolution(&self) -> f64 {
        self.real.resolution()
    }

    fn points(&self, axis: &Axis, fixed: &[f64]) -> Vec<f64> {
        self.real.points(axis, fixed)
    }

    fn cliff(&self, fixed: &[f64]) -> Option<f64> {
        self.real.cliff(fixed)
    }
}
