//! From principles and criteria to sums of parts.

use std::sync::Arc;

use cedent_core::goal::{Bound, Curvature, Measure};
use cedent_core::{Class, CriterionStructure, Distortion, Result};

use super::axis::Axis;
use super::bundle::{Bundle, Shape};
use super::master::Linear;
use super::oracle::{Columns, Oracle, Outcomes, Seller};
use super::part::{Amount, Part, Plane};
use super::tail::{Tail, ValueAtRisk};
use super::tolerance::ROUNDING;

/// A weighted sum of parts and of the risks' premiums. Those are kept apart, since they may cancel.
#[derive(Debug, Clone, Default)]
pub(crate) struct Cost {
    pub(crate) parts: Linear,
    pub(crate) premiums: Linear,
}

impl Cost {
    pub(crate) fn and(self, other: &Self, factor: f64) -> Self {
        let premiums = self.premiums.and(&other.premiums, factor);
        Self { parts: self.parts.and(&other.parts, factor), premiums }
    }
}

/// A sum of parts that may not exceed `most`, where `size` counts as 1.
pub(super) struct Limit {
    pub(super) value: Linear,
    pub(super) most: f64,
    pub(super) size: f64,
    /// How far inside the master is asked to stay.
    pub(super) margin: f64,
}

/// The contracts to choose, and the functions of them.
#[derive(Default)]
pub(crate) struct Formulation {
    pub(super) axes: Vec<Axis>,
    sellers: Vec<Seller>,
    probabilities: Arc<[f64]>,
    columns: Option<Columns>,
    pub(super) unit: f64,
    /// Each part, and whether it belongs to the price of cover.
    pub(super) parts: Vec<(Box<dyn Part>, bool)>,
    /// Each risk's premium where it is paid and where it is earned, once it has been needed.
    premiums: Vec<[Option<Linear>; 2]>,
    /// The constraints, then the budgets, and then the greatest payments.
    pub(super) limits: Vec<Limit>,
    pub(super) has_quantile: bool,
}

impl Formulation {
    /// Contracts on these risks, whose losses are about `unit` in all.
    pub(crate) fn new(
        risks: Vec<(Axis, Seller)>,
        probabilities: Arc<[f64]>,
        columns: Option<Columns>,
        unit: f64,
    ) -> Self {
        let (mut axes, sellers): (Vec<Axis>, Vec<_>) = risks.into_iter().unzip();
        axes.iter_mut().for_each(|axis| axis.lay_cells(&probabilities));
        let premiums = vec![[None, None]; axes.len()];
        Self { axes, sellers, probabilities, columns, unit, premiums, ..Self::default() }
    }

    pub(crate) fn add(&mut self, part: impl Part + 'static) -> Linear {
        self.parts.push((Box::new(part), false));
        Linear::term(self.parts.len() - 1, 1.0)
    }

    /// The cost of the party that bears `amount`, and pays or earns the premiums on its risks.
    pub(crate) fn cost(&mut self, measure: &Measure, amount: Amount) -> Result<Cost> {
        let terms = amount.risks.iter().map(|&risk| (risk, -amount.sign)).collect();
        let premium = Linear { constant: 0.0, terms };
        let with = |parts: Linear, slope: f64| Cost { parts, premiums: premium.times(slope) };
        let distortion = match measure.criterion.structure() {
            CriterionStructure::Premium => return Ok(with(Linear::default(), measure.sign)),
            CriterionStructure::Capital(weight) => Some((weight, 1.0)),
            structure => structure.as_distortion().map(|weight| (weight, 0.0)),
        };
        if let Some((weight, means)) = distortion {
            let slope = measure.sign * (1.0 - means);
            if let Some(parts) = self.distorted(&amount, &*weight, means, measure.sign) {
                return Ok(with(parts, slope));
            }
            if let Some(form) =
                measure.tail().filter(|_| measure.curvature() == Curvature::Quantile)
            {
                let tail = Tail::new(amount.clone(), form.depth, self.unit);
                let quantile = self.add(ValueAtRisk::new(tail, measure.criterion.name()));
                let mean = self.add(amount.weighed(&self.axes, &amount.probabilities));
                self.has_quantile = true;
                return Ok(with(
                    quantile.times(form.excess_weight()).and(&mean, form.slope),
                    slope,
                ));
            }
        }
        let shape = match measure.sign == measure.criterion.direction().sign() {
            _ if measure.curvature() <= Curvature::Convex => Shape::Convex,
            true => Shape::Unknown,
            false => Shape::Opposed,
        };
        let (given, slope) = match self.constant_slope(measure, &amount)? {
            Some(slope) => (Linear::default(), slope),
            None => (self.in_parts(&with(Linear::default(), 1.0)), 0.0),
        };
        let (oracle, columns) = (Oracle::Cost(measure.clone()), self.columns.clone());
        Ok(with(self.add(Bundle::new(oracle, shape, amount, given, columns, self.unit)), slope))
    }

    /// The cost's slope in the premium, if it is the same for premiums small and great.
    fn constant_slope(&self, measure: &Measure, amount: &Amount) -> Result<Option<f64>> {
        // Of a sure cost, any utility's certainty equivalent is a straight line.
        if let CriterionStructure::ExpectedUtility(utility) = measure.criterion.structure()
            && utility.constant_aversion().is_none()
        {
            return Ok(None);
        }
        let outcomes = Outcomes::new(&amount.base, &amount.probabilities, self.columns.as_ref())?;
        let (mut slopes, bare) =
            (vec![0.0, 1.0, -1.0], measure.cost(&outcomes.position(measure, 0.0))?);
        for premium in [0.1, 1.0, 10.0].map(|share| -amount.sign * share * self.unit) {
            let cost = measure.cost(&outcomes.position(measure, premium))?;
            let miss = |slope: f64| (cost - bare - slope * premium).abs();
            slopes.retain(|&slope| {
                miss(slope).is_finite() && miss(slope) <= ROUNDING * (cost.abs() + bare.abs())
            });
        }
        Ok(slopes.first().copied())
    }

    /// `factor` × (the amount's mean distorted by w, less `means` times its plain mean), if that is
    /// a plane or a convex blend of tails.
    fn distorted(
        &mut self,
        amount: &Amount,
        w: &dyn Distortion,
        means: f64,
        factor: f64,
    ) -> Option<Linear> {
        if let Some(plane) = amount.by_slices(&self.axes, &|hit| w.weight(hit) - means * hit) {
            return Some(self.add(plane).times(factor));
        }
        let is_convex = |tails: &Vec<(f64, f64)>| factor > 0.0 || tails.iter().all(|t| t.0 == 1.0);
        let mut sum = Linear::default();
        for (depth, weight) in tails(w, means).filter(is_convex)? {
            let part = match depth {
                1.0 => self.add(amount.weighed(&self.axes, &amount.probabilities)),
                _ => self.add(Tail::new(amount.clone(), depth, self.unit)),
            };
            sum = sum.and(&part, factor * weight);
        }
        Some(sum)
    }

    /// The cost with each premium replaced by its parts.
    pub(super) fn in_parts(&mut self, cost: &Cost) -> Linear {
        let mut sum = cost.parts.clone();
        for risk in 0..self.axes.len() {
            let own = cost.premiums.terms.iter().filter(|term| term.0 == risk);
            let weight: f64 = own.map(|term| term.1).sum();
            if weight.abs() > ROUNDING {
                let side = usize::from(weight < 0.0);
                let premium = self.premiums[risk][side].take();
                let premium = premium.unwrap_or_else(|| self.premium(risk, weight.signum()));
                sum = sum.and(self.premiums[risk][side].insert(premium), weight.abs());
            }
        }
        sum
    }

    /// A risk's premium times `sign`, which is −1 where it is earned.
    fn premium(&mut self, risk: usize, sign: f64) -> Linear {
        let (first, seller) = (self.parts.len(), self.sellers[risk].clone());
        let amount = Amount::ceded(vec![risk], seller.probabilities.clone());
        let structure = seller.principle.structure();
        let exact = structure.as_distortion().and_then(|(loading, weight)| {
            self.distorted(&amount, &*weight, 0.0, sign * seller.factor * (1.0 + loading))
        });
        let parts = exact.unwrap_or_else(|| {
            let axis = &self.axes[risk];
            let top = if axis.is_index { axis.cap } else { axis.points[axis.points.len() - 1] };
            let shape = match structure.is_convex_up_to(0.25 * top * top) {
                _ if sign < 0.0 => Shape::Opposed,
                true => Shape::Convex,
                false => Shape::Unknown,
            };
            let (oracle, columns) = (Oracle::Premium(seller), self.columns.clone());
            let bundle = Bundle::new(oracle, shape, amount, Linear::default(), columns, self.unit);
            self.add(bundle).times(sign)
        });
        self.parts[first..].iter_mut().for_each(|part| part.1 = true);
        parts
    }

    /// Adds a constraint, whose cost is given. A verdict has them in the order of these calls.
    pub(crate) fn constrain(&mut self, cost: &Cost, bound: &Bound) {
        let value = self.in_parts(cost);
        self.limits.push(Limit { value, most: bound.most, size: bound.size, margin: 0.0 });
    }

    /// Limits each risk's premium, and the greatest payment of each monotone contract on a loss.
    /// Other axes keep to their caps themselves.
    pub(super) fn add_treaties(&mut self) {
        for risk in 0..self.axes.len() {
            let Some(most) = self.axes[risk].budget else { continue };
            let premium = Cost { parts: Linear::default(), premiums: Linear::term(risk, 1.0) };
            let (value, size) =
                (self.in_parts(&premium), if most > 0.0 { most } else { self.unit });
            self.limits.push(Limit { value, most, size, margin: 0.0 });
        }
        for (risk, axis) in self.axes.iter().enumerate() {
            if axis.cap.is_normal() && axis.class != Class::Any && !axis.is_index {
                let widths = (0..axis.widths.len()).map(|i| axis.widths[i] * axis.range(i).1);
                let value = Linear::term(self.parts.len(), 1.0);
                self.parts.push((Box::new(Plane::new(0.0, vec![(risk, widths.collect())])), true));
                self.limits.push(Limit { value, most: axis.cap, size: axis.cap, margin: 0.0 });
            }
        }
    }

    /// The mean of what is paid, by which the least of equally good covers is chosen.
    pub(super) fn mean_payment(&self) -> Plane {
        let prices = |axis: &Axis| {
            // A price on an index counts in the bound for a payout as great as the cap.
            let factor = if axis.is_index { (self.unit / axis.cap).min(1.0) } else { 1.0 };
            axis.prices(&self.probabilities, factor)
        };
        Plane::new(0.0, self.axes.iter().map(prices).enumerate().collect())
    }
}

/// The (depth, weight) with w(s) − `means` × s = Σ weight × min(s, depth), if w is concave and
/// straight between its kinks.
fn tails(weight: &dyn Distortion, means: f64) -> Option<Vec<(f64, f64)>> {
    let mut levels: Vec<f64> = weight.kinks().into_iter().chain([0.0, 1.0]).collect();
    levels.sort_by(f64::total_cmp);
    levels.dedup();
    let slope = |from: f64, to: f64| (weight.weight(to) - weight.weight(from)) / (to - from);
    let mut slopes = Vec::new();
    for ends in levels.windows(2) {
        let (whole, half) = (slope(ends[0], ends[1]), slope(ends[0], ends[0].midpoint(ends[1])));
        slopes.push(((whole - half).abs() <= ROUNDING * whole.max(1.0)).then_some(whole)?);
    }
    slopes.push(means);
    let tails = levels[1..].iter().zip(slopes.windows(2)).map(|(&depth, s)| (depth, s[0] - s[1]));
    weight.is_concave().then(|| tails.filter(|tail| tail.1.abs() > ROUNDING).collect())
}
