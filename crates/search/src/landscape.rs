//! The cost over one family's parameters, and the way to its lowest point.

use std::collections::HashMap;
use std::sync::Arc;

use cedent_contracts::NoReinsurance;
use cedent_core::{
    Contract, ContractFamily, CriterionStructure, Error, ErrorKind, Problem, Result,
};
use cedent_numerics::{find_root, minimise_near, minimise_to};

use crate::axis::Axis;

/// Up to this many parameters are minimised one within the other, which kinks cannot mislead.
const NESTED: usize = 2;
const SCATTERED: usize = 1500;

pub(crate) struct Found {
    pub(crate) contract: Arc<dyn Contract>,
    pub(crate) values: Vec<f64>,
    pub(crate) cost: f64,
    /// A difference in cost that means nothing.
    pub(crate) margin: f64,
    /// Whether the scan was narrowed, and the lowest point may lie outside it.
    pub(crate) is_at_rim: bool,
    pub(crate) warning: Option<String>,
}

pub(crate) struct Landscape<'a> {
    problem: &'a Problem,
    family: &'a dyn ContractFamily,
    axes: Vec<Axis>,
    noise: f64,
    best: (Vec<f64>, f64),
    /// By the bits of the parameters, since the search for a boundary asks for them too.
    premiums: HashMap<Vec<u64>, f64>,
    tried: usize,
    /// How many contracts could not be scored to the tolerance, and why the first could not.
    failed: Option<(usize, Error)>,
}

impl<'a> Landscape<'a> {
    pub(crate) fn new(problem: &'a Problem, family: &'a dyn ContractFamily) -> Result<Self> {
        let axes = family.parameters().iter().map(|parameter| Axis::new(parameter, problem));
        let total = problem.total(problem.claims().clone())?;
        let noise = match problem.criterion().structure() {
            CriterionStructure::RuinProbability => 1e-7,
            CriterionStructure::AdjustmentCoefficient | CriterionStructure::ExpectedMaximalLoss => {
                problem.claims().tolerance()
            }
            _ => total.tolerance(),
        };
        let (axes, best) = (axes.collect::<Result<_>>()?, (Vec::new(), f64::INFINITY));
        Ok(Self {
            problem,
            family,
            axes,
            noise,
            best,
            premiums: HashMap::new(),
            tried: 0,
            failed: None,
        })
    }

    /// For a first look, which only has to come near the lowest point.
    pub(crate) fn roughly(self) -> Self {
        Self { noise: self.noise.min(1e-4), ..self }
    }

    /// Keeps the scan to the neighbourhood of `values`.
    pub(crate) fn near(mut self, values: &[f64]) -> Self {
        for (i, (axis, &value)) in self.axes.iter_mut().zip(values).enumerate() {
            // An inner parameter has to follow the outer one.
            axis.narrow(value, i + 1);
        }
        self
    }

    /// The contract, unless the values together are not valid.
    fn contract(&self, values: &[f64]) -> Result<Option<Arc<dyn Contract>>> {
        match self.family.contract(values) {
            Err(error) if error.kind() == ErrorKind::Invalid => Ok(None),
            contract => contract.map(Some),
        }
    }

    fn premium(&mut self, values: &[f64], contract: &Arc<dyn Contract>) -> Result<f64> {
        let key: Vec<u64> = values.iter().map(|value| value.to_bits()).collect();
        if let Some(&premium) = self.premiums.get(&key) {
            return Ok(premium);
        }
        let premium = self.problem.premium_of(contract)?;
        self.premiums.insert(key, premium);
        Ok(premium)
    }

    fn score(&mut self, contract: &Arc<dyn Contract>, premium: Result<f64>) -> Result<f64> {
        let score = || {
            let premium = premium?;
            match self.problem.objection(contract, premium * (1.0 + 9e-10))? {
                None => self.problem.cost_at(contract, premium),
                Some(_) => Ok(f64::INFINITY),
            }
        };
        let cost = score();
        self.tried += 1;
        match cost {
            Err(error) if error.kind() == ErrorKind::NotReached => {
                self.failed.get_or_insert((0, error)).0 += 1;
                Ok(f64::INFINITY)
            }
            cost => cost,
        }
    }

    fn cost(&mut self, values: &[f64]) -> Result<f64> {
        let Some(contract) = self.contract(values)? else { return Ok(f64::INFINITY) };
        let premium = self.premium(values, &contract);
        let cost = self.score(&contract, premium)?;
        if cost < self.best.1 {
            self.best = (values.to_vec(), cost);
        }
        Ok(cost)
    }

    /// By how much the budget or `max_ceded` is overrun, as a share in (−1, 1].
    fn overrun(&mut self, values: &[f64]) -> Result<f64> {
        let Some(contract) = self.contract(values)? else { return Ok(1.0) };
        let share = |used: f64, most: f64| {
            if used > most {
                1.0 - most / used
            } else if used < most {
                used / most - 1.0
            } else {
                0.0
            }
        };
        let (treaty, mut overrun) = (self.problem.treaty(), -1.0_f64);
        if let Some(budget) = treaty.budget() {
            overrun = share(self.premium(values, &contract)?, budget);
        }
        if let Some(most) = treaty.max_ceded() {
            overrun = overrun
                .max(share(contract.ceded_law(self.problem.claims())?.upper_quantile(0.0)?, most));
        }
        Ok(overrun)
    }

    /// The last axis's points, with those at which a limit of the treaty is just met.
    fn with_boundaries(&mut self, fixed: &[f64]) -> Vec<f64> {
        let (mut points, treaty) = (self.axes[fixed.len()].points.clone(), self.problem.treaty());
        if treaty.budget().or(treaty.max_ceded()).is_none() {
            return points;
        }
        // A premium with noise is not followed to the last digit.
        let slack = 0.05 * self.noise;
        let mut overrun = |x: f64| {
            let share = self.overrun(&[fixed, &[x]].concat())?;
            Ok::<_, Error>(if (-slack..0.0).contains(&share) { 0.0 } else { share })
        };
        let allowed: Vec<bool> =
            points.iter().map(|&x| overrun(x).is_ok_and(|share| share <= 0.0)).collect();
        for i in (1..allowed.len()).filter(|&i| allowed[i - 1] != allowed[i]) {
            // Without the boundary the minimiser still closes in on it, only less precisely.
            points.extend(find_root(&mut overrun, points[i - 1], points[i]).ok());
        }
        points.sort_by(f64::total_cmp);
        points.dedup();
        points
    }

    /// The least cost over the parameters after `fixed`.
    fn nested(&mut self, fixed: &[f64]) -> Result<f64> {
        let Some(axis) = self.axes.get(fixed.len()) else { return self.cost(fixed) };
        let (is_last, takes_infinity) = (fixed.len() + 1 == self.axes.len(), axis.takes_infinity);
        let points = if is_last { self.with_boundaries(fixed) } else { axis.points.clone() };
        // An outer minimum meets the error of the inner ones too.
        let noise = match self.axes.len() {
            1 => 0.01 * self.noise,
            _ if is_last => self.noise.max(1e-12),
            _ => (3.0 * self.noise).max(1e-11),
        };
        let mut cost = |x: f64| self.nested(&[fixed, &[x]].concat());
        let at_infinity = if takes_infinity { cost(f64::INFINITY)? } else { f64::INFINITY };
        Ok(minimise_to(cost, &points, noise)?.1.min(at_infinity))
    }

    /// For many parameters: a low-discrepancy scan, then a simplex from its best points.
    fn scattered(&mut self) -> Result<()> {
        let scans: Vec<Vec<f64>> = self.axes.iter().map(|axis| axis.points.clone()).collect();
        let values = |places: &[f64]| -> Vec<f64> {
            let value = |(place, points): (&f64, &Vec<f64>)| {
                let place = place.clamp(0.0, 1.0) * (points.len() - 1) as f64;
                let (low, high) = (points[place as usize], points[place.ceil() as usize]);
                low + place.fract() * (high - low)
            };
            places.iter().zip(&scans).map(value).collect()
        };
        let strides = (2_u32..).map(|k| f64::from(k).sqrt().fract()).filter(|stride| *stride > 0.0);
        let strides: Vec<f64> = strides.take(scans.len()).collect();
        let mut starts = Vec::new();
        for i in 0..SCATTERED {
            let places: Vec<f64> =
                strides.iter().map(|stride| 1.1 * (i as f64 * stride).fract() - 0.05).collect();
            starts.push((self.cost(&values(&places))?, places));
        }
        starts.sort_by(|a, b| a.0.total_cmp(&b.0));
        for (_, start) in starts.iter().take(4) {
            minimise_near(
                |places| self.cost(&values(places)),
                start,
                &vec![0.08; start.len()],
                400 * start.len(),
            )?;
        }
        Ok(())
    }

    pub(crate) fn lowest(mut self) -> Result<Found> {
        let none: Arc<dyn Contract> = Arc::new(NoReinsurance);
        let bare = self.score(&none, self.problem.premium_of(&none))?;
        if self.axes.len() <= NESTED { self.nested(&[]).map(drop) } else { self.scattered() }?;
        let (mut values, mut cost) = self.best.clone();
        let margin =
            if cost.is_finite() { (0.1 * self.noise).max(1e-13) * cost.abs() } else { 0.0 };
        // An end of a range makes a simpler contract.
        for i in 0..values.len() {
            let axis = &self.axes[i];
            let ends = [
                axis.takes_infinity.then_some(f64::INFINITY),
                axis.points.first().copied(),
                axis.points.last().copied(),
            ];
            let rims = axis.rims.clone();
            for end in ends.into_iter().flatten().filter(|end| !rims.contains(end)) {
                let mut trial = values.clone();
                trial[i] = end;
                if let at_end = self.cost(&trial)?
                    && at_end <= self.best.1 + margin
                {
                    (values, cost) = (trial, at_end);
                    break;
                }
            }
        }
        let warning = match self.failed.take() {
            Some((count, error)) if 2 * count > self.tried || cost.min(bare).is_infinite() => {
                return Err(error);
            }
            Some((count, error)) => Some(format!(
                "Of {} `{}` contracts tried, {count} could not be scored and were passed over: {error}.",
                self.tried,
                self.family.name()
            )),
            None => None,
        };
        let contract = if cost + margin < bare { self.contract(&values)? } else { None };
        Ok(Found {
            cost: if contract.is_some() { cost } else { bare },
            contract: contract.unwrap_or(none),
            is_at_rim: self.axes.iter().zip(&values).any(|(axis, value)| axis.rims.contains(value)),
            values,
            margin,
            warning,
        })
    }
}
