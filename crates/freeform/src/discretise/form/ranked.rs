//! A distorted mean of outcomes that may come in any order.
//!
//! The sum of the greatest outcomes, up to a mass s, is the least value of
//! s t + Σ mᵢ (yᵢ − t)₊ over t (Rockafellar and Uryasev, 2000). That is convex in the outcomes, and a
//! concave distortion is a mixture of such sums. The corner of (·)₊ is rounded.

use std::cell::Cell;
use std::rc::Rc;

use cedent_core::{Error, Result};
use cedent_numerics::{dot, newton_root};

use super::input::Input;
use super::moments::Harm;
use crate::discretise::corners::Corner;
use crate::discretise::local::{Local, add};

/// t is sought at a quantile plus sinh(v) widths of the corner, for |v| up to this. That resolves
/// the corner finely, and reaches any amount.
const REACH: f64 = 50.0;
/// The root is found once the mass above t is within this share of s.
const MATCHED: f64 = 1e-13;
const LAST_STEP: f64 = 1e-12;

/// `factor` times the sum of the greatest outcomes, up to the mass `tail` of all the `masses`.
#[derive(Debug, Clone)]
pub(crate) struct TailSum {
    pub(crate) factor: f64,
    pub(crate) tail: f64,
    pub(crate) masses: Rc<[f64]>,
    /// Where t was last found, from which the next search starts.
    last_place: Cell<f64>,
}

/// `linear`·y plus the sums.
#[derive(Debug, Clone)]
pub(crate) struct Ranked {
    pub(crate) linear: Vec<f64>,
    pub(crate) sums: Vec<TailSum>,
}

/// The indices of `keys` from the greatest down. Among equal ones the later comes first.
pub(crate) fn descending(keys: &[f64]) -> Vec<usize> {
    let mut order: Vec<usize> = (0..keys.len()).rev().collect();
    order.sort_by(|&a, &b| keys[b].total_cmp(&keys[a]));
    order
}

impl Ranked {
    pub(crate) fn at(&self, input: &Input<'_>) -> Result<Local> {
        let order = descending(input.outcomes);
        let mut all = Local::linear(dot(&self.linear, input.outcomes), self.linear.clone());
        all.diagonal = vec![0.0; order.len()];
        for sum in &self.sums {
            let own = sum.at(input, &order)?;
            all.value += own.value;
            all.lift += own.lift;
            add(&mut all.gradient, 1.0, &own.gradient);
            add(&mut all.diagonal, 1.0, &own.diagonal);
            all.updates.extend(own.updates);
            all.corners.extend(own.corners);
        }
        Ok(all)
    }
}

impl TailSum {
    pub(crate) fn new(factor: f64, tail: f64, masses: Rc<[f64]>) -> Self {
        Self { factor, tail, masses, last_place: Cell::new(REACH) }
    }

    /// The part of each mass that counts, if the outcomes descend in this order.
    pub(crate) fn counted(&self, order: &[usize]) -> Vec<f64> {
        let mut counted = vec![0.0; order.len()];
        let mut left = self.tail;
        for &cell in order {
            counted[cell] = self.masses[cell].min(left);
            left -= counted[cell];
        }
        counted
    }

    fn at(&self, input: &Input<'_>, order: &[usize]) -> Result<Local> {
        let counted = self.counted(order);
        let last = order.iter().rfind(|&&cell| counted[cell] > 0.0);
        let quantile = last.map_or(0.0, |&cell| input.outcomes[cell]);
        // The rounding lifts the sum by about 2 × width × √(s × all mass), which is then a fixed
        // share of s.
        let share = self.tail / self.masses.iter().sum::<f64>();
        let width = input.rounding * input.small_amount * share.sqrt();
        let terms = |shift: f64| {
            let term = move |(y, mass): (&f64, &f64)| {
                Harm::Linear.at(y - quantile - shift, width).map(|term| mass * term)
            };
            input.outcomes.iter().zip(self.masses.iter()).map(term)
        };
        let residual = |place: f64| {
            let mut left = self.tail;
            let mut rate = 0.0;
            for [_, slope, curvature] in terms(width * (place - REACH).sinh()) {
                left -= slope;
                rate += curvature;
            }
            let left = if left.abs() <= MATCHED * self.tail { 0.0 } else { left };
            Ok::<_, Error>((left, rate * width * (place - REACH).cosh()))
        };
        let place = newton_root(residual, self.last_place.get(), (0.0, 2.0 * REACH), LAST_STEP)?;
        self.last_place.set(place.clamp(1.0, 2.0 * REACH - 1.0));
        let shift = width * (place - REACH).sinh();

        let mut value = self.factor * self.tail * (quantile + shift);
        let split = |[excess, slope, curvature]: [f64; 3]| {
            value += self.factor * excess;
            (self.factor * slope, self.factor * curvature)
        };
        let (gradient, curvatures): (Vec<f64>, Vec<f64>) = terms(shift).map(split).unzip();
        if !input.derivatives {
            return Ok(Local::constant(value));
        }
        // The slopes pick a mass of s, so their sum of the outcomes is below the true one everywhere.
        let lift = value - dot(&gradient, input.outcomes);
        let corner =
            |(y, mass): (&f64, &f64)| Corner::new(self.factor * mass, y - quantile - shift, width);
        let corners = vec![input.outcomes.iter().zip(self.masses.iter()).map(corner).collect()];
        Ok(Local { lift, corners, ..Local::linear(value, gradient) }.with_spread(curvatures))
    }
}
