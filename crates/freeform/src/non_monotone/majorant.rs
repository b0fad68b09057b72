//! A convex function that stands in for a distorted mean, near one order of the outcomes.
//!
//! With knots sₖ at which its slope falls by cₖ, a distortion is Σ cₖ min(s, sₖ), and its mean is
//! Σ cₖ times the sum of the greatest outcomes up to sₖ. The terms with cₖ > 0 are convex and are
//! kept. The rest is replaced by its tangent at the order, so the stand-in is exact on the contracts
//! that keep the order. Outcomes that the distortion does not see there stay unseen, whatever they
//! become, and a jump weighs the greatest of those below it.

use std::rc::Rc;

use cedent_core::Distortion;

use crate::discretise::form::{Ranked, TailSum};
use crate::discretise::local::add;
use crate::formulate::{jumps, without_jumps};

/// With at most this many outcomes, a curved distortion gets a knot at each one's tail probability.
const MOST_KNOTTED: usize = 24;
/// With more, it gets these.
pub(super) const GRID: [f64; 12] =
    [1e-5, 1e-4, 1e-3, 0.004, 0.01, 0.025, 0.06, 0.12, 0.2, 0.35, 0.55, 0.8];
/// Knots, slopes and masses that differ by less than this share are taken as equal.
const ROUNDING: f64 = 1e-9;

/// One part's distortion, with the knots that earlier orders have given it.
pub(super) struct Majorant<'a> {
    distortion: &'a dyn Distortion,
    factor: f64,
    /// The tail probability up to which the distortion is 0.
    unseen: f64,
    /// From `unseen` up to 1.
    knots: Vec<f64>,
    is_curved: bool,
}

impl<'a> Majorant<'a> {
    pub(super) fn new(distortion: &'a dyn Distortion, factor: f64) -> Self {
        let kinks = distortion.kinks();
        let flat = kinks.iter().copied().filter(|&kink| distortion.weight(kink) <= 0.0);
        let unseen = flat.fold(0.0, f64::max);
        let mut majorant =
            Self { distortion, factor, unseen, knots: vec![unseen, 1.0], is_curved: false };
        majorant.add_knots(&kinks);
        let w = without_jumps(distortion);
        let is_off_chord = |ends: &[f64]| {
            let off = |part: f64| {
                let chord = w(ends[0]) + part * (w(ends[1]) - w(ends[0]));
                (w(ends[0] + part * (ends[1] - ends[0])) - chord).abs()
            };
            [0.1, 0.5, 0.9].into_iter().any(|part| off(part) > ROUNDING)
        };
        majorant.is_curved = majorant.knots.windows(2).any(is_off_chord);
        majorant
    }

    /// Whether the stand-in is the distorted mean itself, for every order.
    pub(super) fn is_exact(&self) -> bool {
        self.distortion.is_concave() && !self.is_curved
    }

    /// Whether the stand-in for this many outcomes has only a grid of knots.
    pub(super) fn is_rough(&self, outcomes: usize) -> bool {
        self.is_curved && outcomes > MOST_KNOTTED
    }

    /// The tangent alone, at outcomes that descend in this order.
    pub(super) fn tangent(&self, probabilities: &[f64], order: &[usize]) -> Ranked {
        let mut linear = vec![0.0; order.len()];
        for (&cell, ends) in order.iter().zip(tails(probabilities, order).windows(2)) {
            let weight = self.distortion.weight(ends[1]) - self.distortion.weight(ends[0]);
            linear[cell] = self.factor * weight;
        }
        Ranked { linear, sums: Vec::new() }
    }

    /// The stand-in that is exact at outcomes that descend in this order.
    pub(super) fn at(&mut self, probabilities: &[f64], order: &[usize]) -> Ranked {
        let tails = tails(probabilities, order);
        if self.is_curved {
            self.add_knots(if order.len() <= MOST_KNOTTED { &tails } else { &GRID });
        }
        let mut sums = self.of_knots(probabilities, order, &tails);
        sums.extend(self.of_jumps(order, &tails));
        // A sum of all the outcomes is linear, and is in the tangent already.
        sums.retain(|sum| sum.tail < (1.0 - ROUNDING) * sum.masses.iter().sum::<f64>());
        let mut linear = self.tangent(probabilities, order).linear;
        for sum in &sums {
            add(&mut linear, -sum.factor, &sum.counted(order));
        }
        Ranked { linear, sums }
    }

    fn add_knots(&mut self, tails: &[f64]) {
        for &tail in tails.iter().filter(|&&tail| self.unseen < tail && tail < 1.0) {
            if self.knots.iter().all(|knot| (knot - tail).abs() > ROUNDING.sqrt() * tail) {
                self.knots.push(tail);
            }
        }
        self.knots.sort_by(f64::total_cmp);
    }

    fn of_knots(&self, probabilities: &[f64], order: &[usize], tails: &[f64]) -> Vec<TailSum> {
        let mut masses = vec![0.0; order.len()];
        for (&cell, before) in order.iter().zip(tails) {
            masses[cell] = (probabilities[cell] - (self.unseen - before).max(0.0)).max(0.0);
        }
        let masses: Rc<[f64]> = masses.into();
        let w = without_jumps(self.distortion);
        let slope = |from: f64, to: f64| (w(to) - w(from)) / (to - from);
        let sum = |knots: &[f64]| {
            let fall = slope(knots[0], knots[1]) - slope(knots[1], knots[2]);
            let tail = knots[1] - self.unseen;
            (fall > ROUNDING).then(|| TailSum::new(self.factor * fall, tail, masses.clone()))
        };
        self.knots.windows(3).filter_map(sum).collect()
    }

    /// The greatest of some outcomes is the sum of their top 1, if each has a mass of 1.
    fn of_jumps(&self, order: &[usize], tails: &[f64]) -> Vec<TailSum> {
        let w = self.distortion;
        let sum = |(kink, size): (f64, f64)| {
            let mut masses = vec![0.0; order.len()];
            for (&cell, &after) in order.iter().zip(&tails[1..]) {
                masses[cell] =
                    f64::from(after > kink && w.weight(after) - w.weight(kink) > 0.5 * size);
            }
            TailSum::new(self.factor * size, 1.0, masses.into())
        };
        jumps(w).into_iter().map(sum).collect()
    }
}

/// The probability before each outcome in the order, and then 1.
fn tails(probabilities: &[f64], order: &[usize]) -> Vec<f64> {
    let mut sum = cedent_numerics::Sum::default();
    let before = |&cell: &usize| {
        let before = sum.value().min(1.0);
        sum.add(probabilities[cell]);
        before
    };
    order.iter().map(before).chain([1.0]).collect()
}
