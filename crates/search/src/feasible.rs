//! The search for any contract that meets the constraints, when a scan has found none.

use cedent_core::Result;

use crate::axis::Axis;
use crate::descent;
use crate::landscape::Landscape;
use crate::terrain::{Lowest, Overruns, Precision, Terrain};

/// The least violation is wanted only to say how near a contract comes, or as a start.
const PRECISION: Precision = Precision { relative: 1e-6, floor: 1e-2 };

struct Violation<'a, 'b>(&'a mut Landscape<'b>);

impl Terrain for Violation<'_, '_> {
    fn cost(&mut self, values: &[f64]) -> Result<f64> {
        self.0.violation(values)
    }

    fn overruns(&mut self, values: &[f64]) -> Result<Overruns> {
        self.0.treaty_overruns(values)
    }

    fn points(&self, axis: &Axis, fixed: &[f64]) -> Vec<f64> {
        self.0.points(axis, fixed)
    }
}

/// The point that misses the constraints least. Its cost is that violation, at most 0 if it meets them.
pub(crate) fn least_violation(landscape: &mut Landscape<'_>, axes: &[Axis]) -> Result<Lowest> {
    Ok(descent::everywhere(&mut Violation(landscape), axes, PRECISION)?.swap_remove(0))
}
