//! All that a search has to know about what it minimises.

use cedent_core::Result;

use crate::axis::Axis;

/// How many dips of a scan are usually refined.
pub(crate) const DIPS: usize = 3;

pub(crate) trait Terrain {
    /// The cost at a point, which is infinite where the point is not allowed.
    fn cost(&mut self, values: &[f64]) -> Result<f64>;

    /// How the point stands against the limits, as far as that is known.
    fn overruns(&mut self, values: &[f64]) -> Result<Overruns> {
        let _ = values;
        Ok(Overruns::default())
    }

    /// How many dips of the first parameter's scan are refined.
    fn dips_refined(&self) -> usize {
        DIPS
    }

    /// The points of the last axis, given the values before it.
    fn points(&self, axis: &Axis, fixed: &[f64]) -> Vec<f64> {
        let _ = fixed;
        axis.points.clone()
    }

    /// The point of a row at which the cost drops, so that no walk downhill leads to it.
    fn cliff(&self, _fixed: &[f64]) -> Option<f64> {
        None
    }
}

/// For each kind of limit, a continuous function that is positive beyond it and zero where it is
/// just met.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Overruns {
    pub(crate) cover: Option<f64>,
    pub(crate) premium: Option<f64>,
    pub(crate) constraints: Option<f64>,
}

impl Overruns {
    fn each(self) -> [Option<f64>; 3] {
        [self.cover, self.premium, self.constraints]
    }

    pub(crate) fn worst(self) -> Option<f64> {
        self.each().into_iter().flatten().reduce(f64::max)
    }

    /// The worst on the way to a point `beyond`. A limit that is just met there too may be so all
    /// the way, and would then look like the boundary, so it counts only once it is passed.
    pub(crate) fn worst_towards(self, beyond: Self) -> Option<f64> {
        let counted = |(here, there): (Option<f64>, Option<f64>)| {
            here.filter(|&here| here > 0.0 || there != Some(0.0))
        };
        self.each().into_iter().zip(beyond.each()).filter_map(counted).reduce(f64::max)
    }
}

/// A point and its cost.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Lowest {
    /// One value for each axis.
    pub values: Vec<f64>,
    /// The cost there, which is infinite if no point was found with a finite one.
    pub cost: f64,
}

/// How small a difference in cost is worth pursuing.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Precision {
    pub(crate) relative: f64,
    /// Added to a cost's own size, where that can be near zero by chance.
    pub(crate) floor: f64,
}

impl Precision {
    pub(crate) fn at(self, cost: f64) -> f64 {
        if cost.is_finite() { self.relative * (cost.abs() + self.floor) } else { 0.0 }
    }
}
