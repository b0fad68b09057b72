//! Any principle or criterion, modelled by its tangent planes so far.
//!
//! The planes give the bound. An estimate of the Hessian at the centre decides where the next one is
//! taken, which makes this Newton's method on a smooth function, and a bundle method at a kink.

use std::collections::BTreeMap;

use cedent_core::{ClaimDistribution, Result};
use cedent_numerics::dot;

use super::axis::Axis;
use super::master::{Linear, Master, Sense, Solved};
use super::oracle::{Columns, Oracle, Outcomes};
use super::part::{Amount, Part, Plane, Round, Trial};
use super::tolerance::{AIM, IDLE, NEGLIGIBLE};

/// A plane is dropped once it has been idle for this many rounds.
const MEMORY: usize = 8;
/// The curvature between two risks is left out once it would tie more pairs of cells than this.
const MOST_PAIRS: u128 = 5000;
/// The curvature along the amount itself is measured by stretching it by this share.
const STRETCH: f64 = 1e-3;

/// What is known of a function's shape.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Shape {
    Convex,
    /// It is treated as convex, but its planes prove nothing.
    Unknown,
    /// More of it is better, so only its tangent at the centre can stand for it.
    Opposed,
}

struct Tangent {
    plane: Plane,
    in_premium: f64,
    idle: usize,
}

/// The Hessian's estimate: Σ diagonal × (ΔY − a − b Y)² + stiffness × b², at the best a and b.
#[derive(Default)]
struct Metric {
    diagonal: Vec<f64>,
    amounts: Vec<f64>,
    /// Unless b is 0.
    stiffness: Option<f64>,
}

pub(super) struct Bundle {
    oracle: Oracle,
    amount: Amount,
    columns: Option<Columns>,
    /// The premium that the oracle is given, in the values of earlier parts.
    premium: Linear,
    shape: Shape,
    unit: f64,
    /// The first is that at the centre.
    tangents: Vec<Tangent>,
    /// At the centre, and at the latest trial.
    metrics: [Metric; 2],
    /// The value at the centre and at the latest trial, and how far it varies.
    values: [f64; 2],
    span: f64,
    /// The sum of its multipliers, and whether that is of any account beside the objective's size.
    weight: f64,
    counts: bool,
    size: f64,
    fault: Option<&'static str>,
}

impl Bundle {
    pub(super) fn new(
        oracle: Oracle,
        shape: Shape,
        amount: Amount,
        premium: Linear,
        columns: Option<Columns>,
        unit: f64,
    ) -> Self {
        Self {
            oracle,
            amount,
            columns,
            premium,
            shape,
            unit,
            tangents: Vec::new(),
            metrics: Default::default(),
            values: [0.0; 2],
            span: 0.0,
            weight: 0.0,
            counts: true,
            size: 0.0,
            fault: match shape {
                Shape::Convex => None,
                Shape::Unknown => Some("is not known to be convex"),
                Shape::Opposed => Some("counts with the sign that makes the problem not convex"),
            },
        }
    }

    fn metric(&self, outcomes: &Outcomes, gradient: &[f64], at: (f64, f64)) -> Result<Metric> {
        let (diagonal, values) = (outcomes.curvatures(gradient, self.unit)?, outcomes.law.values());
        let centre = dot(&diagonal, values) / diagonal.iter().sum::<f64>().max(f64::MIN_POSITIVE);
        let amounts: Vec<f64> = values.iter().map(|y| y - centre).collect();
        // A standard deviation, for one, does not bend at all along the amount itself.
        let estimated: f64 = diagonal.iter().zip(&amounts).map(|(d, y)| d * y * y).sum();
        let least = outcomes.law.quantile(0.0)?;
        let stretched =
            |by: f64| self.oracle.value(&outcomes.moved(|_, y| y + by * (y - least))?, at.0);
        let measured = (stretched(STRETCH)? - 2.0 * at.1 + stretched(-STRETCH)?) / STRETCH.powi(2);
        let measured = measured.max(STRETCH * estimated);
        let scenarios = self.amount.base.len();
        Ok(Metric {
            diagonal: outcomes.by_scenario(&diagonal, scenarios),
            amounts: outcomes.by_scenario(&amounts, scenarios),
            stiffness: (measured < 0.9 * estimated)
                .then(|| measured / (1.0 - measured / estimated)),
        })
    }

    /// Adds the metric at the centre, as far as the contracts on `risks` move the amount.
    fn curve(&self, master: &mut Master, round: &Round, risks: &[usize]) {
        let (metric, factor) = (&self.metrics[0], self.weight * round.stiffness);
        let mut regressors = vec![master.variable(0.0, self.unit)];
        if let Some(stiffness) = metric.stiffness {
            regressors.push(master.variable(0.0, 1.0));
            master.curve(regressors[1], regressors[1], factor * stiffness);
        }
        // The scenarios that lie in the same cell of every risk add up to one block of the Hessian.
        let order = 2 * risks.len() + regressors.len();
        let mut blocks: BTreeMap<u128, (Vec<usize>, Vec<f64>)> = BTreeMap::new();
        let (mut variables, mut slopes) = (Vec::new(), Vec::new());
        for (row, &diagonal) in metric.diagonal.iter().enumerate().filter(|row| *row.1 > 0.0) {
            variables.clear();
            slopes.clear();
            let mut key = 0;
            for &risk in risks {
                let cells = &round.cells[risk];
                let (cell, own) = round.axes[risk].slopes(cells, row);
                key = key * cells.len() as u128 + cell as u128;
                variables.extend([cells[cell].below, cells[cell].share]);
                slopes.extend(own);
            }
            slopes.extend([1.0, metric.amounts[row]]);
            let empty = || ([&variables[..], &regressors].concat(), vec![0.0; order * order]);
            let block = &mut blocks.entry(key).or_insert_with(empty).1;
            for i in 0..order {
                (i..order).for_each(|j| block[i * order + j] += diagonal * slopes[i] * slopes[j]);
            }
        }
        for (variables, block) in blocks.into_values() {
            for (i, j) in (0..order).flat_map(|i| (i..order).map(move |j| (i, j))) {
                master.curve(variables[i], variables[j], factor * block[i * order + j]);
            }
        }
    }
}

impl Part for Bundle {
    fn model(&mut self, master: &mut Master, round: &Round) -> Linear {
        self.size = round.size;
        let value =
            master.variable(self.values[0], if self.span > 0.0 { self.span } else { round.size });
        let premium = self.premium.of_parts(round.earlier);
        let sense = if self.shape == Shape::Opposed { Sense::Equal } else { Sense::AtMost };
        self.tangents.truncate(if sense == Sense::Equal { 1 } else { usize::MAX });
        for tangent in &mut self.tangents {
            let plane = tangent.plane.on_cells(round).and(&premium, tangent.in_premium);
            tangent.plane.row = master.require(plane.plus(value, -1.0), sense);
        }
        if self.weight > 0.0 && self.counts && self.shape != Shape::Opposed {
            let risks = &self.amount.risks;
            let pairs = risks.iter().map(|&risk| round.cells[risk].len());
            let pairs = pairs.map(|count| count as u128).fold(1, u128::saturating_mul);
            let is_sparse = pairs.min(self.amount.base.len() as u128) <= MOST_PAIRS;
            let together = if is_sparse && pairs < u128::MAX { risks.len() } else { 1 };
            risks.chunks(together).for_each(|risks| self.curve(master, round, risks));
        }
        Linear::term(value, 1.0)
    }

    fn price(&self, _: &[Axis], solved: &Solved, prices: &mut [Vec<f64>]) {
        self.tangents.iter().for_each(|own| own.plane.add_to(prices, solved.duals[own.plane.row]));
    }

    fn hear(&mut self, solved: &Solved) {
        let weight: f64 = self.tangents.iter().map(|own| solved.duals[own.plane.row]).sum();
        (self.weight, self.counts) =
            (weight, weight.abs() * self.span > 0.1 * NEGLIGIBLE * self.size);
        for tangent in &mut self.tangents[1..] {
            let is_idle = solved.duals[tangent.plane.row] <= IDLE * weight || !self.counts;
            tangent.idle = if is_idle { tangent.idle + 1 } else { 0 };
        }
        self.tangents.retain(|tangent| tangent.idle <= MEMORY);
    }

    fn learn(&mut self, axes: &[Axis], trial: &Trial, earlier: &[f64]) -> Result<f64> {
        let premium = self.premium.at(earlier);
        let amounts = self.amount.at(&trial.paid);
        let outcomes = Outcomes::new(&amounts, &self.amount.probabilities, self.columns.as_ref())?;
        let value = self.oracle.value(&outcomes, premium)?;
        if !value.is_finite() {
            return Ok(f64::INFINITY);
        }
        let (gradient, is_whole) = self.oracle.gradient(&outcomes, (premium, value), self.unit)?;
        let in_premium = match self.premium.terms.is_empty() {
            true => 0.0,
            false => self.oracle.slope_in_premium(&outcomes, premium, self.unit)?,
        };
        if !(gradient.iter().sum::<f64>() + in_premium).is_finite() {
            return Ok(f64::INFINITY);
        }
        if !is_whole {
            self.fault.get_or_insert("has no gradient, which a bound on so many scenarios needs");
        }
        let mut plane = self.amount.weighed(axes, &outcomes.by_scenario(&gradient, amounts.len()));
        plane.constant += value - plane.at(trial.shares) - in_premium * premium;
        if self.span == 0.0 {
            let prices = plane.prices.iter().flat_map(|prices| &prices.1);
            self.span = prices.map(|price| price.abs()).sum::<f64>() + in_premium.abs() * self.unit;
        }
        for tangent in self.tangents.iter_mut().filter(|_| self.shape != Shape::Opposed) {
            let above = tangent.plane.at(trial.shares) + tangent.in_premium * premium - value;
            if above > AIM * (self.span + value.abs()) {
                self.fault
                    .get_or_insert("lies below one of its own tangents, and so is not convex");
            }
            tangent.plane.constant -= above.max(0.0);
        }
        self.metrics[1] = self.metric(&outcomes, &gradient, (premium, value))?;
        self.values[1] = value;
        self.tangents.push(Tangent { plane, in_premium, idle: 0 });
        Ok(value)
    }

    fn accept(&mut self) {
        let latest = self.tangents.len() - 1;
        self.tangents.swap(0, latest);
        self.metrics.swap(0, 1);
        self.values.swap(0, 1);
    }

    fn doubt(&self) -> Option<String> {
        let fault = self.fault.filter(|_| self.counts)?;
        Some(format!("`{}` {fault}", self.oracle.name()))
    }
}
