//! How the Lagrangian depends on each cell's outcomes, for deciding where detail is needed.

use crate::discretise::local::add;
use crate::discretise::{Point, Program};
use crate::formulate::statement::Side;

#[derive(Debug, Clone)]
pub(crate) struct Margins {
    /// The derivative in each ceded outcome, with the retained ones held fixed,
    pub(crate) ceded: Vec<f64>,
    /// and that in each retained outcome.
    pub(crate) retained: Vec<f64>,
    /// The diagonal of the Hessian.
    pub(crate) curvature: Vec<f64>,
    /// The sum of the sizes of all the derivatives: how much is at stake on each outcome.
    pub(crate) stakes: Vec<f64>,
    /// What each cell's misfit takes from the bound.
    pub(crate) misfit: Vec<f64>,
}

impl Margins {
    /// The margins at a point with derivatives, for these weights of the parts.
    pub(crate) fn new(program: &Program, point: &Point, weights: &[f64]) -> Self {
        let zeros = vec![0.0; program.cells.len()];
        let mut margins = Self {
            ceded: zeros.clone(),
            retained: zeros.clone(),
            curvature: zeros.clone(),
            stakes: stakes(program, point, weights),
            misfit: zeros,
        };
        for (i, part) in program.parts() {
            let local = &point.parts[i];
            let side =
                if part.side == Side::Ceded { &mut margins.ceded } else { &mut margins.retained };
            add(side, weights[i], &local.gradient);
            add(&mut margins.curvature, weights[i].abs(), &local.diagonal);
            for (sum, term) in
                margins.misfit.iter_mut().zip(misfit_terms(program, point, i, weights[i]))
            {
                *sum += term;
            }
        }
        margins
    }
}

pub(crate) fn stakes(program: &Program, point: &Point, weights: &[f64]) -> Vec<f64> {
    let mut stakes = vec![0.0; program.cells.len()];
    for (i, _) in program.parts() {
        for (stake, slope) in stakes.iter_mut().zip(&point.parts[i].gradient) {
            *stake += (weights[i] * slope).abs();
        }
    }
    stakes
}

/// For each cell, the most by which the part's tangent, times `weight`, can be below its value on
/// the cells.
pub(crate) fn misfit_terms<'a>(
    program: &'a Program,
    point: &'a Point,
    part: usize,
    weight: f64,
) -> impl Iterator<Item = f64> + 'a {
    let pairs = point.parts[part].gradient.iter().zip(program.misfits[part].iter());
    pairs.map(move |(&slope, [below, above])| match weight * slope {
        0.0 => 0.0,
        slope @ 0.0.. => slope * below,
        slope => -slope * above,
    })
}
