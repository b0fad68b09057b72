//! The state of the interior-point method.

use super::settings::{CONSTRAINT_WEIGHT, EVEN_SHARE, LEAST_WEIGHT};
use crate::discretise::{Point, Program};
use crate::interior_point::margins::stakes;

/// A point near the minimum of
///
/// objective − μ Σ ωᵢ ln sᵢ − μ ω Σ ln roomⱼ,
///
/// with estimates of the multipliers, which at that minimum are μ ωᵢ / sᵢ and μ ω / roomⱼ.
pub(super) struct Path {
    pub(super) program: Program,
    /// s.
    pub(super) slacks: Vec<f64>,
    pub(super) point: Point,
    /// μ.
    pub(super) barrier: f64,
    /// ωᵢ.
    pub(super) slack_weights: Vec<f64>,
    pub(super) slack_multipliers: Vec<f64>,
    pub(super) constraint_multipliers: Vec<f64>,
}

impl Path {
    /// The path through a point with derivatives. μ starts at `looseness` times what is at stake.
    pub(super) fn new(program: Program, slacks: Vec<f64>, point: Point, looseness: f64) -> Self {
        let mut constraint_multipliers = vec![0.0; point.room.len()];
        // Until the multipliers are known, the constraints under a level share it equally.
        for j in program.levels().flat_map(|level| program.supports(level)) {
            constraint_multipliers[j] = 1.0;
        }
        let mut path = Self {
            program,
            slacks,
            point,
            barrier: 0.0,
            slack_weights: Vec::new(),
            slack_multipliers: Vec::new(),
            constraint_multipliers,
        };
        path.constraint_multipliers = path.balanced_multipliers();
        path.barrier = looseness * path.reweigh();
        path.constraint_multipliers = path.central_multipliers();
        // Some cells matter only to a constraint, which has just got its first multiplier.
        path.reweigh();
        let central = |(weight, slack): (&f64, &f64)| path.barrier * weight / slack;
        path.slack_multipliers = path.slack_weights.iter().zip(&path.slacks).map(central).collect();
        path
    }

    /// Goes on to a point with derivatives.
    pub(super) fn move_to(&mut self, slacks: Vec<f64>, mut point: Point) {
        point.parts.iter_mut().zip(&self.point.parts).for_each(|(own, before)| own.follow(before));
        self.slacks = slacks;
        self.point = point;
    }

    /// Weighs each slope by what is at stake on it, so that far cells are resolved as well as near
    /// ones. Returns the total.
    pub(super) fn reweigh(&mut self) -> f64 {
        let weights = self.program.weights(&self.point, 1.0, &self.balanced_multipliers());
        let mut stakes =
            self.program.class.chain.by_slope(&stakes(&self.program, &self.point, &weights));
        let total: f64 = stakes.iter().sum();
        let has_cuts = self.program.statement.has_cuts;
        let least = if has_cuts { LEAST_WEIGHT } else { EVEN_SHARE / stakes.len() as f64 };
        stakes.iter_mut().for_each(|stake| *stake = (*stake / total).max(least));
        self.slack_weights = self.program.class.chain.slack_weights(stakes);
        total
    }

    /// The multipliers that the constraints would have if the point were the barrier's minimum.
    pub(super) fn central_multipliers(&self) -> Vec<f64> {
        self.point.room.iter().map(|room| self.barrier * CONSTRAINT_WEIGHT / room).collect()
    }

    /// The multipliers, with those under each level scaled so that the Lagrangian does not depend
    /// on that level. One that the rest would push up has none.
    pub(super) fn balanced_multipliers(&self) -> Vec<f64> {
        let mut multipliers = self.constraint_multipliers.clone();
        for level in self.program.levels().rev() {
            let supply: f64 = self.program.supports(level).map(|j| multipliers[j]).sum();
            let demand = self.program.weights(&self.point, 1.0, &multipliers)[level] + supply;
            for j in self.program.supports(level) {
                multipliers[j] *= if supply > 0.0 { demand.max(0.0) / supply } else { 0.0 };
            }
        }
        multipliers
    }
}
