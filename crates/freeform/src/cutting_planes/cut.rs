//! A tangent plane of a plug-in. If the plug-in is convex, the plane lies below it everywhere.

use std::rc::Rc;

use cedent_numerics::dot;

use super::sampling::Marginals;
use super::settings::{CLEAR_ERRORS, CLEAR_SHARE};
use crate::discretise::form::{Affine, Input};
use crate::discretise::local::increments;

pub(super) struct Cut {
    /// The plane without the errors of its slopes, which guides the search.
    pub(super) measured: Rc<Affine>,
    /// The plane lowered by its errors, on which the bound rests.
    pub(super) safe: Rc<Affine>,
    /// The most by which the two differ on any contract.
    pub(super) error: f64,
    /// Its share of the multipliers lately, which decides which cut is dropped.
    pub(super) usefulness: f64,
}

impl Cut {
    /// The plane through `value` at `input`, lowered by `overstatement`.
    ///
    /// An error e in a marginal price costs e |d − d₀| where the outcome's rise in that cell moves
    /// from d₀ to d. The rise lies between 0 and the cell's width, and on that range the chord is the
    /// best straight bound. It costs nothing while a slope stays at 0 or at 1.
    pub(super) fn new(
        input: &Input<'_>,
        value: f64,
        marginals: &Marginals,
        on_premium: f64,
        overstatement: f64,
    ) -> Self {
        let rises = increments(input.outcomes);
        let widths = increments(input.cells.values());
        let plane = |value: f64, marginals: &[f64]| {
            let gradient: Vec<f64> = marginals.windows(2).map(|pair| pair[0] - pair[1]).collect();
            let constant = value - dot(&gradient, input.outcomes) - on_premium * input.premium;
            Rc::new(Affine { constant, gradient, on_premium })
        };
        let mut tilted = marginals.values.clone();
        let mut lowered = value - overstatement;
        for (i, (rise, width)) in rises.iter().zip(&widths).enumerate() {
            let slope = if *width > 0.0 { (rise / width).clamp(0.0, 1.0) } else { 0.0 };
            tilted[i] += marginals.errors[i] * (2.0 * slope - 1.0);
            lowered -= 2.0 * marginals.errors[i] * rise * (1.0 - slope);
        }
        Self {
            measured: plane(value - overstatement, &marginals.values),
            safe: plane(lowered, &tilted),
            error: overstatement + dot(&marginals.errors, &widths),
            usefulness: 1.0,
        }
    }
}

/// Whether the gradient's density clearly falls somewhere as the outcome rises. That of a convex
/// function of the law never does: its marginal price is concave in the tail probability.
pub(super) fn has_falling_density(input: &Input<'_>, marginals: &Marginals) -> bool {
    let tails = input.cells.tail_probabilities();
    let rises = increments(input.outcomes);
    // Among equal outcomes a subgradient may be shared in any way.
    let mut distinct: Vec<usize> = (0..rises.len()).filter(|&i| i == 0 || rises[i] > 0.0).collect();
    distinct.push(rises.len());
    let chord = |from: usize, to: usize, at: usize| {
        let part = (tails[at] - tails[to]) / (tails[from] - tails[to]);
        part * marginals.values[from] + (1.0 - part) * marginals.values[to]
    };
    // The corners of the least concave function above the marginal prices.
    let mut corners: Vec<usize> = Vec::new();
    for &cell in &distinct {
        while let [.., before, last] = corners[..]
            && marginals.values[last] <= chord(before, cell, last)
        {
            corners.pop();
        }
        corners.push(cell);
    }
    distinct.iter().any(|&cell| {
        let next = corners.partition_point(|&corner| corner < cell);
        if corners[next] == cell {
            return false;
        }
        let (from, to) = (corners[next - 1], corners[next]);
        let size = [from, to].map(|end| marginals.values[end].abs());
        let errors = marginals.errors[from] + marginals.errors[cell] + marginals.errors[to];
        chord(from, to, cell) - marginals.values[cell]
            > CLEAR_SHARE * size[0].max(size[1]) + CLEAR_ERRORS * errors
    })
}
