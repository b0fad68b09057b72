//! What the optimisers need of a way to score programmes, be it on years or exact.

use cedent_core::goal::{Goal, Measure, TailForm};
use cedent_core::{Error, Result};
use cedent_minimise::{Affine, Quantile, Tangent};

use crate::experience::Experience;
use crate::no_gaps;
use crate::terms::Structure;

/// The step of a difference in a share. Scores are good to about 1e-11 between neighbouring
/// shares, so a slope is good to about 1e-6.
pub(crate) const DIFFERENCE: f64 = 1e-5;
/// The shares of themselves by which scores waver: by rounding alone, and on a grid.
pub(crate) const ROUNDING_NOISE: f64 = 1e-10;
pub(crate) const GRID_NOISE: f64 = 1e-7;
/// On a grid the law is smooth, and bears the longer step that this noise needs.
const SMOOTH_DIFFERENCE: f64 = 5e-3;

/// Losses, ready to have programmes tried on them.
pub(crate) trait Model: Sync {
    /// Settles and prices the covers. Of `shares`, only those count that decide what a later
    /// stage is left with; the others may still be varied.
    fn arrange<'a>(
        &'a self,
        covers: &'a Structure,
        shares: &[f64],
    ) -> Result<Box<dyn Arrangement + 'a>>;

    /// Roughly the seconds that one score for `goal` takes. Budgets follow from this estimate and
    /// not from a clock, so that an answer does not depend on how fast or busy the machine is.
    fn effort(&self, goal: &Goal) -> f64;

    /// Roughly the further seconds that a programme takes if its earlier stages are new.
    fn settling(&self) -> f64 {
        0.0
    }

    /// The share of a score by which it may waver between programmes that are nearly the same.
    fn noise(&self) -> f64 {
        ROUNDING_NOISE
    }

    /// The years, if the scores come from years.
    fn years(&self) -> Option<&Experience<'_>> {
        None
    }
}

/// Covers of one stage that together pay more than a loss, or than a slice of it under `no_overlap`.
#[derive(Debug, Clone)]
pub(crate) struct Overpayment {
    /// What each cover pays at 100%, as a share of that loss.
    pub(crate) rates: Vec<f64>,
    pub(crate) error: Error,
}

/// Why shares are not allowed.
#[derive(Debug, Clone)]
pub(crate) struct Refusal {
    /// A function of all shares that is above 0 at these, and at none that are allowed.
    pub(crate) excess: Affine,
    pub(crate) error: Error,
    /// Whether too little is placed somewhere, and not too much.
    pub(crate) is_gap: bool,
}

impl Refusal {
    pub(crate) fn find(arrangement: &mut dyn Arrangement, shares: &[f64]) -> Result<Option<Self>> {
        let too_much = arrangement.overpayment(shares)?.map(|Overpayment { rates, error }| Self {
            excess: Affine { constant: -1.0, slopes: rates },
            error,
            is_gap: false,
        });
        Ok(too_much.or_else(|| no_gaps::find(arrangement.covers(), shares)))
    }
}

/// Covers with fixed terms, as a function of the shares placed.
pub(crate) trait Arrangement {
    /// The covers behind the shares, on their subject incomes. Columns alone have none.
    fn covers(&self) -> &Structure;

    /// The measure with its sign.
    fn cost(&mut self, measure: &Measure, shares: &[f64]) -> Result<f64>;

    /// The cost with its slopes in the shares at the positions `free`.
    fn tangent(&mut self, measure: &Measure, shares: &[f64], free: &[usize]) -> Result<Tangent> {
        let was_smooth = self.is_smooth();
        let step = if was_smooth { SMOOTH_DIFFERENCE } else { DIFFERENCE };
        let tangent = by_differences(|shares| self.cost(measure, shares), shares, free, step)?;
        // Only its first costs may show that there are too many outcomes to list.
        if self.is_smooth() == was_smooth {
            Ok(tangent)
        } else {
            self.tangent(measure, shares, free)
        }
    }

    /// A loss on which these shares pay too much, if there is one.
    fn overpayment(&mut self, shares: &[f64]) -> Result<Option<Overpayment>>;

    /// Whether the losses have a continuum of outcomes, so that no criterion has flat pieces.
    fn is_smooth(&self) -> bool {
        false
    }

    /// A value at risk over `unit`, as a function of the shares at the positions `free`, if the
    /// losses have finitely many outcomes. Each share lies within its `ends`.
    fn quantile(
        &self,
        form: &TailForm,
        ends: &[(f64, f64)],
        free: &[usize],
        unit: f64,
    ) -> Option<Quantile> {
        let _ = (form, ends, free, unit);
        None
    }
}

/// Central differences, or one-sided ones of the same order where a share is at 0 or 1.
pub(crate) fn by_differences(
    mut cost: impl FnMut(&[f64]) -> Result<f64>,
    shares: &[f64],
    free: &[usize],
    step: f64,
) -> Result<Tangent> {
    let here = cost(shares)?;
    let mut slopes = Vec::with_capacity(free.len());
    for &position in free {
        let mut moved = shares.to_vec();
        let mut at = |step: f64| {
            moved[position] = shares[position] + step;
            cost(&moved)
        };
        let inwards = if shares[position] < 0.5 { step } else { -step };
        slopes.push(match (0.0..=1.0).contains(&(shares[position] - inwards)) {
            true => (at(inwards)? - at(-inwards)?) / (2.0 * inwards),
            false => (4.0 * at(inwards)? - at(2.0 * inwards)? - 3.0 * here) / (2.0 * inwards),
        });
    }
    Ok(Tangent { value: here, slopes })
}
