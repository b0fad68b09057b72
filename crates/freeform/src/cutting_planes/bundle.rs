//! All that has been learnt about one plug-in on one set of cells.

use std::rc::Rc;

use cedent_core::Result;

use super::curvature::{Secants, first_model, reach};
use super::cut::{Cut, has_falling_density};
use super::probe::{Precision, Probe};
use super::sampling::{Marginals, marginals};
use super::settings::{CONTRADICTION, KINK, MOST_CUTS};
use crate::discretise::form::{Input, PlugIn, Quadratic};
use crate::formulate::statement::Convexity;

/// What came of looking for a tangent.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Tangent {
    Found,
    /// The differences straddled a kink, and give only a plane well below the plug-in.
    AtKink,
    /// The plug-in has no finite value beside the point.
    Missing,
}

pub(super) struct Bundle {
    /// The index of the plug-in's part.
    pub(super) part: usize,
    plug_in: PlugIn,
    convexity: Convexity,
    pub(super) cuts: Vec<Cut>,
    /// The curvature at the newest cut.
    pub(super) curvature: Rc<Quadratic>,
    /// The plug-in's weight in the Lagrangian, as last seen.
    pub(super) weight: f64,
    /// How far an outcome may move before that curvature is no guide.
    pub(super) reach: f64,
    secants: Secants,
    precision: Option<Precision>,
    /// Whether its values or gradients have been seen not to be those of a convex function.
    pub(super) is_contradicted: bool,
}

impl Bundle {
    pub(super) fn new(part: usize, plug_in: PlugIn, convexity: Convexity) -> Self {
        Self {
            part,
            plug_in,
            convexity,
            cuts: Vec::new(),
            curvature: Rc::default(),
            weight: 0.0,
            reach: f64::INFINITY,
            secants: Secants::default(),
            precision: None,
            is_contradicted: false,
        }
    }

    pub(super) fn description(&self) -> String {
        self.plug_in.description()
    }

    pub(super) fn sharpen_differences(&mut self) {
        self.precision.iter_mut().for_each(Precision::sharpen);
    }

    /// The value that the cuts foretell, perhaps with the curvature.
    pub(super) fn prediction(&self, input: &Input<'_>, is_curved: bool) -> f64 {
        let planes = self.cuts.iter().map(|cut| cut.measured.value(input.outcomes, input.premium));
        let bend = if is_curved { self.curvature.at(input).value } else { 0.0 };
        planes.fold(f64::NEG_INFINITY, f64::max) + bend
    }

    /// Holds the cuts against a true value, and drops those that lie above it.
    pub(super) fn confront(&mut self, input: &Input<'_>, value: f64) {
        let count = self.cuts.len();
        self.cuts.retain(|cut| {
            let plane = cut.safe.value(input.outcomes, input.premium);
            let size = value.abs() + (plane - cut.safe.constant).abs();
            plane - value <= cut.error + CONTRADICTION * size
        });
        self.is_contradicted |= self.cuts.len() < count;
    }

    /// Adds the cut at a point with this value, with an error of about `tolerance`. With `is_centre`
    /// the curvature is modelled anew there.
    pub(super) fn learn(
        &mut self,
        input: Input<'_>,
        value: f64,
        tolerance: f64,
        is_centre: bool,
    ) -> Result<Tangent> {
        let plug_in = self.plug_in.clone();
        let probe = Probe::new(&plug_in, input, value);
        let precision = self.precision.map_or_else(|| probe.precision(), Ok)?;
        self.precision = Some(precision);
        let (marginals, overstatement) = match plug_in.gradient(&input)? {
            Some(gradient) => (summed(&gradient), 0.0),
            None => {
                let Some(found) = marginals(&probe, precision, tolerance)? else {
                    return Ok(Tangent::Missing);
                };
                let overstatement = probe.overstatement(&found.values, &found.errors, precision)?;
                (found, overstatement)
            }
        };
        let (on_premium, kink_in_premium) = probe.on_premium(precision)?;
        let overstatement = overstatement + kink_in_premium;
        if !(on_premium + overstatement).is_finite() {
            return Ok(Tangent::Missing);
        }
        self.confront(&input, value);
        let cut = Cut::new(&input, value, &marginals, on_premium, overstatement);
        // Differences that straddle a kink, or a coarse interpolation, prove nothing.
        let is_precise = overstatement == 0.0;
        self.is_contradicted |= is_precise
            && self.convexity != Convexity::Comonotone
            && has_falling_density(&input, &marginals);

        // Far cells can blur a smooth plug-in's tangent by more than was wanted. That is no kink.
        let blur = cut.error - overstatement;
        let is_at_kink = overstatement > KINK * tolerance.max(blur);
        if is_centre && !is_at_kink {
            self.secants.visit(input.outcomes, input.premium, (&cut.measured.gradient, on_premium));
            let hessian =
                self.secants.hessian(first_model(&probe, &marginals, probe.noise(precision))?);
            // A blurred tangent can hide an exponential growth that an earlier one has shown.
            self.reach =
                reach(&input, &hessian.diagonal, &cut.measured.gradient).unwrap_or(self.reach);
            let outcomes = input.outcomes.to_vec();
            self.curvature = Rc::new(Quadratic { outcomes, premium: input.premium, hessian });
        }
        self.make_room();
        self.cuts.push(cut);
        Ok(if is_at_kink { Tangent::AtKink } else { Tangent::Found })
    }

    fn make_room(&mut self) {
        let by_use =
            |a: &usize, b: &usize| self.cuts[*a].usefulness.total_cmp(&self.cuts[*b].usefulness);
        if self.cuts.len() >= MOST_CUTS
            && let Some(idlest) = (0..self.cuts.len() - 1).min_by(by_use)
        {
            self.cuts.remove(idlest);
        }
    }

    /// Takes in the multipliers of the cuts at a minimum.
    pub(super) fn note_multipliers(&mut self, multipliers: &[f64]) {
        self.weight = multipliers.iter().sum();
        for (cut, multiplier) in self.cuts.iter_mut().zip(multipliers) {
            cut.usefulness = (0.5 * cut.usefulness).max(multiplier / self.weight);
        }
    }
}

/// The marginal prices of a plug-in's own gradient.
fn summed(gradient: &[f64]) -> Marginals {
    let values = cedent_numerics::onwards([gradient, &[0.0]].concat());
    Marginals { errors: vec![0.0; values.len()], values }
}
