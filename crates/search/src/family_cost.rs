//! A problem's cost over the parameters of one family.

use std::collections::HashMap;
use std::sync::Arc;

use cedent_contracts::NoReinsurance;
use cedent_core::{
    ConstraintValue, Contract, ContractFamily, CriterionStructure, Error, ErrorKind, Problem,
    Result,
};

use cedent_minimise::grid_search::{Axis, BlackBox, DIPS, Overruns};

use crate::scan_points::{self, Density, sorted};
use crate::tolerance::{
    LIMIT_ROUNDING, MET, MET_OF_NOISE, MET_SPEND, OVER_BUDGET, TREATY_ROUNDING,
};

/// A width is also tried at these parts of the way to the next amount.
const NARROW_WIDTHS: [f64; 2] = [0.1, 0.5];
/// Where the cost is jagged, the first parameter is scanned in so many steps if it is the only one,
/// and in the second number if each step is a row.
const JAGGED_STEPS: [usize; 2] = [200, 40];
/// So many of its dips are then refined.
const JAGGED_DIPS: usize = 8;

/// What is known of one contract. Each figure is computed when first needed.
#[derive(Clone)]
struct Trial {
    /// There is none if the values together are not valid, the contract is ruled out whatever it
    /// costs, or its premium is out of reach.
    priced: Option<(Arc<dyn Contract>, f64)>,
    scores: Option<Scores>,
}

#[derive(Clone)]
struct Scores {
    /// The cost, if the treaty allows the contract, whether or not it meets the constraints.
    cost: f64,
    constraints: Vec<ConstraintValue>,
}

impl Scores {
    /// The greatest excess over a constraint, as a share of its bound, or of `unit` if that is 0.
    fn violation(&self, unit: f64) -> f64 {
        let share = |constraint: &ConstraintValue| match constraint.excess() {
            excess if constraint.is_met && excess >= 0.0 => 0.0,
            excess if constraint.bound == 0.0 => excess / unit,
            excess => excess / constraint.bound.abs(),
        };
        self.constraints.iter().map(share).fold(f64::MIN, f64::max)
    }
}

pub(crate) struct FamilyCost<'a> {
    problem: &'a Problem,
    family: &'a dyn ContractFamily,
    amounts: Vec<f64>,
    density: Density,
    /// Whether the second parameter is a width that starts at the first, as a layer's limit is.
    is_width: bool,
    is_jagged: bool,
    /// The loss at which a width has to end for the cost to drop.
    cliff: Option<f64>,
    /// A limit counts as just met within this share, since a noisy figure has no exact root.
    slack: f64,
    /// By the bits of the parameters.
    trials: HashMap<Vec<u64>, Trial>,
    /// How many contracts could not be scored to the tolerance, and why the first could not.
    failures: Option<(usize, Error)>,
    /// The premium that came nearest to `spend`.
    pub(crate) nearest_premium: f64,
    /// A coarse cost that is asked first, and the value above which its answer will do, since the
    /// point cannot win.
    pub(crate) screen: Option<(Box<Self>, f64)>,
}

impl<'a> FamilyCost<'a> {
    pub(crate) fn new(
        problem: &'a Problem,
        family: &'a dyn ContractFamily,
        density: Density,
        noise: f64,
    ) -> Result<Self> {
        let amounts = scan_points::amounts(problem, density)?;
        let unit = amounts[amounts.len() / 2];
        let is_money = family.parameters().iter().all(|parameter| parameter.money_power() == 1);
        let is_width = is_money
            && family.parameters().len() == 2
            && family
                .contract(&[unit, 2.0 * unit])
                .is_ok_and(|contract| contract.breaks().contains(&(unit + 2.0 * unit)));
        let slack = if problem.treaty().spend().is_some() {
            MET_SPEND
        } else {
            (MET_OF_NOISE * noise).max(MET)
        };
        Ok(Self {
            problem,
            family,
            amounts,
            density,
            is_width,
            is_jagged: scan_points::is_jagged(problem),
            cliff: scan_points::cliff(problem)?.filter(|_| is_width),
            slack,
            trials: HashMap::new(),
            failures: None,
            nearest_premium: 0.0,
            screen: None,
        })
    }

    pub(crate) fn axes(&self) -> Result<Vec<Axis>> {
        let parameters = self.family.parameters();
        let axis = |(position, parameter)| match position {
            0 if self.is_jagged => {
                let steps = JAGGED_STEPS[usize::from(parameters.len() > 1)];
                scan_points::axis(
                    parameter,
                    &scan_points::subdivided(&self.amounts, steps),
                    self.density,
                )
            }
            _ => scan_points::axis(parameter, &self.amounts, self.density),
        };
        parameters.iter().enumerate().map(axis).collect()
    }

    /// The contract, unless the values together are not valid.
    pub(crate) fn contract(&self, values: &[f64]) -> Result<Option<Arc<dyn Contract>>> {
        match self.family.contract(values) {
            Err(error) if error.kind() == ErrorKind::Invalid => Ok(None),
            contract => contract.map(Some),
        }
    }

    /// The cost of no reinsurance, which is infinite if that is not allowed.
    pub(crate) fn bare_cost(&mut self) -> Result<f64> {
        let none: Arc<dyn Contract> = Arc::new(NoReinsurance);
        let scores = self.score(&none, self.problem.premium_of(&none)?)?;
        Ok(self.cost_of(&scores))
    }

    /// The error that makes the search worthless: most contracts could not be scored, or none
    /// that could `is_any_good`.
    pub(crate) fn failure(&self, is_any_good: bool) -> Option<Error> {
        let (count, error) = self.failures.clone()?;
        (2 * count > self.trials.len() || !is_any_good).then_some(error)
    }

    /// How far a contract misses the constraints. It is infinite if the treaty does not allow it.
    pub(crate) fn violation(&mut self, values: &[f64]) -> Result<f64> {
        let scores = self.scores(values)?.filter(|scores| !scores.constraints.is_empty());
        Ok(scores
            .map_or(f64::INFINITY, |scores| scores.violation(self.amounts[self.amounts.len() / 2])))
    }

    pub(crate) fn constraints(&mut self, values: &[f64]) -> Result<Vec<ConstraintValue>> {
        Ok(self.scores(values)?.map_or_else(Vec::new, |scores| scores.constraints))
    }

    /// A figure that is out of reach passes the contract over, and is counted.
    fn unless_failed<T>(&mut self, outcome: Result<T>) -> Result<Option<T>> {
        match outcome {
            Err(error) if error.kind() == ErrorKind::NotReached => {
                self.failures.get_or_insert((0, error)).0 += 1;
                Ok(None)
            }
            outcome => outcome.map(Some),
        }
    }

    /// By how much a contract overruns `max_ceded`, if there is one.
    fn cover_overrun(&self, contract: &Arc<dyn Contract>) -> Result<Option<f64>> {
        let Some(most) = self.problem.treaty().max_ceded() else { return Ok(None) };
        let greatest = contract.ceded_law(self.problem.claims())?.upper_quantile(0.0)?;
        let share = overrun(greatest, most);
        Ok(Some(if share.abs() <= LIMIT_ROUNDING { 0.0 } else { share }))
    }

    /// Whether a contract is not worth pricing: the treaty forbids it at any price, or it leaves an
    /// unbounded loss to an insurer whose utility needs a least wealth. The search for `spend` prices
    /// them all.
    fn is_ruled_out(&self, contract: &Arc<dyn Contract>) -> Result<bool> {
        let problem = self.problem;
        if problem.treaty().spend().is_some() {
            return Ok(false);
        }
        if problem.treaty_objection(contract, 0.0)?.is_some() {
            return Ok(true);
        }
        let needs_bound = match problem.criterion().structure() {
            CriterionStructure::ExpectedUtility(utility) => utility.least_wealth().is_finite(),
            _ => false,
        };
        Ok(needs_bound && problem.terms().is_empty() && {
            let retained = problem.total(contract.retained_law(problem.claims())?)?;
            retained.upper_quantile(0.0)?.is_infinite()
        })
    }

    fn trial(&mut self, values: &[f64]) -> Result<Trial> {
        if let Some(trial) = self.trials.get(&key(values)) {
            return Ok(trial.clone());
        }
        let mut priced = None;
        if let Some(contract) = self.contract(values)?
            && !self.is_ruled_out(&contract)?
        {
            priced = self
                .unless_failed(self.problem.premium_of(&contract))?
                .map(|premium| (contract, premium));
        }
        if let Some(((contract, premium), spend)) =
            priced.as_ref().zip(self.problem.treaty().spend())
            && (premium - spend).abs() < (self.nearest_premium - spend).abs()
            && self.problem.treaty_objection(contract, spend)?.is_none()
        {
            self.nearest_premium = *premium;
        }
        let trial = Trial { priced, scores: None };
        self.trials.insert(key(values), trial.clone());
        Ok(trial)
    }

    fn scores(&mut self, values: &[f64]) -> Result<Option<Scores>> {
        let mut trial = self.trial(values)?;
        if let (Some((contract, premium)), None) = (&trial.priced, &trial.scores) {
            trial.scores = Some(self.score(contract, *premium)?);
            self.trials.insert(key(values), trial.clone());
        }
        Ok(trial.scores)
    }

    fn score(&mut self, contract: &Arc<dyn Contract>, premium: f64) -> Result<Scores> {
        let problem = self.problem;
        let barred = Scores { cost: f64::INFINITY, constraints: Vec::new() };
        let score = || {
            let is_over_budget = problem
                .treaty()
                .budget()
                .is_some_and(|budget| premium > budget * (1.0 + OVER_BUDGET));
            if premium.is_infinite()
                || is_over_budget
                || problem.treaty_objection(contract, premium)?.is_some()
            {
                return Ok(barred.clone());
            }
            if problem.constraints().is_empty() {
                return Ok(Scores {
                    cost: problem.cost_at(contract, premium)?,
                    constraints: Vec::new(),
                });
            }
            let assessment = problem.assess(contract, premium)?;
            Ok(Scores { cost: assessment.cost, constraints: assessment.constraints })
        };
        let scores = score();
        Ok(self.unless_failed(scores)?.unwrap_or(barred))
    }

    fn cost_of(&self, scores: &Scores) -> f64 {
        if scores.constraints.iter().all(|constraint| constraint.is_met) {
            scores.cost
        } else {
            f64::INFINITY
        }
    }

    /// By how much `max_ceded` and the premium's bound are overrun. The third place is for the constraints.
    pub(crate) fn treaty_overruns(&mut self, values: &[f64]) -> Result<Overruns> {
        let treaty = self.problem.treaty();
        let Some(contract) = self.contract(values)? else { return Ok(Overruns::default()) };
        let cover = self.cover_overrun(&contract)?.filter(|_| treaty.spend().is_none());
        let Some((_, premium)) = self.trial(values)?.priced else {
            let cover = cover.filter(|&overrun| overrun > 0.0);
            return Ok(Overruns([cover, None, None]));
        };
        let premium = treaty.spend().or(treaty.budget()).map(|most| overrun(premium, most));
        Ok(Overruns([cover, premium, None]))
    }
}

/// By how much `used` passes `most`, as a share in [−1, 1].
fn overrun(used: f64, most: f64) -> f64 {
    match used - most {
        0.0 => 0.0,
        ..0.0 => used / most - 1.0,
        _ => 1.0 - most / used,
    }
}

fn key(values: &[f64]) -> Vec<u64> {
    values.iter().map(|value| value.to_bits()).collect()
}

impl BlackBox for FamilyCost<'_> {
    type Error = Error;

    fn cost(&mut self, values: &[f64]) -> Result<f64> {
        if let Some((coarse, hopeless)) = &mut self.screen {
            let cost = coarse.cost(values)?;
            if cost > *hopeless && cost.is_finite() {
                return Ok(cost);
            }
        }
        Ok(self.scores(values)?.map_or(f64::INFINITY, |scores| self.cost_of(&scores)))
    }

    fn overruns(&mut self, values: &[f64]) -> Result<Overruns> {
        let mut overruns = self.treaty_overruns(values)?;
        let has_constraints =
            !self.problem.constraints().is_empty() && self.problem.treaty().spend().is_none();
        if has_constraints && overruns.worst().is_none_or(|overrun| overrun <= 0.0) {
            overruns.0[2] = Some(self.violation(values)?);
        }
        for overrun in overruns.0.iter_mut().flatten() {
            if (-self.slack..0.0).contains(overrun) {
                *overrun = 0.0;
            }
        }
        Ok(overruns)
    }

    fn resolution(&self) -> f64 {
        self.slack
    }

    fn dips_refined(&self) -> usize {
        if self.is_jagged { JAGGED_DIPS } else { DIPS }
    }

    fn cliff(&self, fixed: &[f64]) -> Option<f64> {
        Some(self.cliff? - fixed.first()?).filter(|&width| width > 0.0)
    }

    /// What matters of a width is where it ends, so it is tried at the distance to each amount.
    fn points(&self, axis: &Axis, fixed: &[f64]) -> Vec<f64> {
        let (true, &[start]) = (self.is_width && axis.points().len() > 1, fixed) else {
            return axis.points().to_vec();
        };
        let ends = [axis.points()[0], axis.points()[axis.points().len() - 1]];
        let mut widths: Vec<f64> = self
            .amounts
            .iter()
            .map(|amount| amount - start)
            .filter(|&width| width > TREATY_ROUNDING * start)
            .collect();
        let narrowest = widths.first().copied().unwrap_or(ends[1]);
        widths.extend(NARROW_WIDTHS.map(|part| part * narrowest));
        widths.extend(self.problem.treaty().max_ceded());
        widths.retain(|width| (ends[0]..=ends[1]).contains(width));
        widths.push(ends[0]);
        if self.problem.greatest_loss() == Ok(f64::INFINITY) || widths.len() == 1 {
            widths.push(ends[1]);
        }
        sorted(widths)
    }
}
