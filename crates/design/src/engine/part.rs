//! The convex functions of the contracts that an objective is made of, and what they have in common.

use std::sync::Arc;

use cedent_core::{Class, Party, Result};
use cedent_numerics::dot;

use super::axis::{Axis, Cell};
use super::master::{Linear, Master, Sense, Solved};
use super::pricing::Prices;

/// A function of the contracts, with a model that lies below it and improves where it is tried.
pub(crate) trait Part {
    /// Adds the model to the master, and gives the expression that stands for the value.
    fn model(&mut self, master: &mut Master, round: &Round) -> Linear;

    /// Adds the derivative of its rows, at their multipliers, to the price of each column.
    fn price(&self, axes: &[Axis], solved: &Solved, prices: &mut [Vec<f64>]);

    /// The value at the trial, or a bound above it. `earlier` has those of the parts before.
    fn learn(&mut self, axes: &[Axis], trial: &Trial, earlier: &[f64]) -> Result<f64>;

    /// Hears the master's solution, before the trial that comes of it.
    fn hear(&mut self, _: &Solved) {}

    /// Hears that the latest trial is the new centre.
    fn accept(&mut self) {}

    /// Moves to other multipliers of its own where they give a better bound at these shares.
    fn settle(&self, _: &[Axis], _: &Solved, _: &Shares, _: &mut [Prices]) {}

    /// Why the model may not lie below the function, if that matters at the latest multipliers.
    fn doubt(&self) -> Option<String> {
        None
    }
}

/// What a model is built on.
pub(crate) struct Round<'a> {
    pub(crate) axes: &'a [Axis],
    pub(crate) cells: &'a [Vec<Cell>],
    /// The expression of each part before this one.
    pub(super) earlier: &'a [Linear],
    /// The factor on every estimate of curvature.
    pub(super) stiffness: f64,
    /// The size of the objective.
    pub(super) size: f64,
}

/// The share of each column of each axis.
pub(crate) type Shares = [Vec<f64>];

/// A contract on each axis.
pub(crate) struct Trial<'a> {
    pub(crate) shares: &'a Shares,
    /// What each really pays in each scenario.
    pub(super) paid: Vec<Vec<f64>>,
}

impl<'a> Trial<'a> {
    pub(super) fn new(axes: &[Axis], shares: &'a Shares) -> Self {
        let paid = |(axis, shares): (&Axis, &Vec<f64>)| {
            let due = axis.payments(shares);
            axis.scenarios.iter().map(|own| own.recovery * due[own.column]).collect()
        };
        Self { paid: axes.iter().zip(shares).map(paid).collect(), shares }
    }
}

/// An amount in each scenario: base + sign × what the contracts on some risks pay.
#[derive(Debug, Clone)]
pub(crate) struct Amount {
    pub(crate) base: Arc<[f64]>,
    pub(crate) sign: f64,
    pub(crate) risks: Vec<usize>,
    pub(crate) probabilities: Arc<[f64]>,
}

impl Amount {
    /// What the contracts on these risks pay.
    pub(crate) fn ceded(risks: Vec<usize>, probabilities: Arc<[f64]>) -> Self {
        Self { base: probabilities.iter().map(|_| 0.0).collect(), sign: 1.0, risks, probabilities }
    }

    /// What a party bears of an insurer's amount.
    pub(crate) fn borne_by(&self, party: Party) -> Self {
        match party {
            Party::Insurer => self.clone(),
            _ => Self::ceded(self.risks.clone(), self.probabilities.clone()),
        }
    }

    /// Its values, given what each contract pays in each scenario.
    pub(crate) fn at(&self, paid: &[Vec<f64>]) -> Vec<f64> {
        let mut values = self.base.to_vec();
        for &risk in &self.risks {
            values.iter_mut().zip(&paid[risk]).for_each(|(y, paid)| *y += self.sign * paid);
        }
        values
    }

    /// Σ weight × amount, as a function of the shares.
    pub(super) fn weighed(&self, axes: &[Axis], weights: &[f64]) -> Plane {
        let prices = self.risks.iter().map(|&risk| (risk, axes[risk].prices(weights, self.sign)));
        Plane::new(dot(&self.base, weights), prices.collect())
    }

    /// Its distorted mean, if it is the ceded or the kept part of one monotone contract. Either
    /// rises with the trigger whatever the shares are, so that each slice has its own price.
    pub(super) fn by_slices(&self, axes: &[Axis], weight: &dyn Fn(f64) -> f64) -> Option<Plane> {
        let &[risk] = &self.risks[..] else { return None };
        let (axis, is_kept) = (&axes[risk], self.sign < 0.0);
        let is_alone = axis.scenarios.iter().zip(&*self.base).all(|(own, &base)| {
            own.recovery == 1.0 && base == if is_kept { axis.points[own.column] } else { 0.0 }
        });
        if !is_alone || axis.class == Class::Any || axis.is_index && is_kept {
            return None;
        }
        let prices = axis.slice_prices(&self.probabilities, &|hit| self.sign * weight(hit));
        let uncovered = if is_kept { -prices.iter().sum::<f64>() } else { 0.0 };
        Some(Plane::new(uncovered, vec![(risk, prices)]))
    }
}

/// constant + Σ price × share over the columns of some axes. It is its own model.
pub(super) struct Plane {
    pub(super) constant: f64,
    pub(super) prices: Vec<(usize, Vec<f64>)>,
    /// Its row in the latest master.
    pub(super) row: usize,
}

impl Plane {
    pub(super) fn new(constant: f64, prices: Vec<(usize, Vec<f64>)>) -> Self {
        Self { constant, prices, row: 0 }
    }

    pub(super) fn at(&self, shares: &Shares) -> f64 {
        let terms = self.prices.iter().map(|(risk, prices)| dot(prices, &shares[*risk]));
        self.constant + terms.sum::<f64>()
    }

    /// The plane in the master's variables.
    pub(super) fn on_cells(&self, round: &Round) -> Linear {
        let mut sum = Linear::constant(self.constant);
        for (risk, prices) in &self.prices {
            for (columns, cell) in round.axes[*risk].cells().zip(&round.cells[*risk]) {
                sum = sum.plus(cell.share, prices[columns].iter().sum());
            }
        }
        sum
    }

    pub(super) fn add_to(&self, totals: &mut [Vec<f64>], weight: f64) {
        for (risk, prices) in &self.prices {
            for (total, price) in totals[*risk].iter_mut().zip(prices) {
                *total += weight * price;
            }
        }
    }
}

impl Part for Plane {
    fn model(&mut self, master: &mut Master, round: &Round) -> Linear {
        let plane = self.on_cells(round);
        let span: f64 = plane.terms.iter().map(|term| term.1.abs()).sum();
        let value = master.variable(plane.constant, if span > 0.0 { span } else { round.size });
        self.row = master.require(plane.plus(value, -1.0), Sense::Equal);
        Linear::term(value, 1.0)
    }

    fn price(&self, _: &[Axis], solved: &Solved, prices: &mut [Vec<f64>]) {
        self.add_to(prices, solved.duals[self.row]);
    }

    fn learn(&mut self, _: &[Axis], trial: &Trial, _: &[f64]) -> Result<f64> {
        Ok(self.at(trial.shares))
    }
}
