//! The objective and the premium on one set of cells.

use std::sync::Arc;

use cedent_core::{ClaimDistribution, Discrete, Error, Problem, Result, Utility};

use crate::black_box::{Secants, differences};
use crate::local::{Local, dot};
use crate::model::{Goal, Model};
use crate::relaxed::Relaxed;
use crate::side::{Harm, Side, Weights};

/// What to minimise on one set of cells.
pub(crate) struct Program<'a> {
    pub(crate) problem: &'a Problem,
    pub(crate) losses: &'a Discrete,
    premium: &'a Side,
    goal: Goal,
    /// The distorted probabilities of the premium and of the risk.
    distorted: [Vec<f64>; 2],
    secants: [Secants; 2],
    pub(crate) mean: f64,
    /// The width of a rounded corner, as a share of a small amount.
    pub(crate) rounding: f64,
}

impl<'a> Program<'a> {
    pub(crate) fn new(
        problem: &'a Problem,
        model: &'a Model,
        goal: Goal,
        losses: &'a Discrete,
    ) -> Self {
        let distorted = |side: &Side| match side {
            Side::Distorted(factor, w) => {
                losses.distorted_probabilities(&**w).iter().map(|q| factor * q).collect()
            }
            _ => Vec::new(),
        };
        let distorted = [
            distorted(&model.premium),
            if let Goal::Sum(risk) = &goal { distorted(risk) } else { Vec::new() },
        ];
        let mean = dot(losses.values(), losses.probabilities());
        Self {
            problem,
            losses,
            premium: &model.premium,
            goal,
            distorted,
            secants: Default::default(),
            mean,
            rounding: 0.1,
        }
    }

    fn weights(&self, side: usize) -> Weights<'_> {
        let small = self.mean.min(self.problem.treaty().budget().unwrap_or(f64::INFINITY));
        Weights {
            plain: self.losses.probabilities(),
            distorted: &self.distorted[side],
            rounding: self.rounding,
            small,
        }
    }

    pub(crate) fn is_opaque(&self) -> bool {
        matches!(self.premium, Side::Opaque) || matches!(self.goal, Goal::Opaque)
    }

    /// Whether the values depend on `rounding`.
    pub(crate) fn is_rounded(&self) -> bool {
        let has_corner = |side: &Side| match side {
            Side::ZeroUtility(..) => true,
            side => matches!(side, Side::Moment(moment) if moment.harm == Harm::Upper),
        };
        has_corner(self.premium)
            || matches!(self.goal, Goal::Utility(_))
            || matches!(&self.goal, Goal::Risk(risk) if has_corner(risk))
    }

    /// Whether the premium affects anything.
    fn has_price(&self) -> bool {
        !matches!(self.goal, Goal::Risk(_)) || self.problem.treaty().budget().is_some()
    }

    pub(crate) fn premium(&mut self, ceded: &[f64], derivatives: bool) -> Result<Local> {
        if !self.has_price() {
            return Ok(Local::linear(0.0, vec![0.0; ceded.len()]));
        }
        if !matches!(self.premium, Side::Opaque) {
            return self.premium.at(ceded, &self.weights(0), derivatives);
        }
        let law = self.losses.with_values(ceded.to_vec())?;
        let value = self.problem.price(&law)?;
        if !derivatives {
            return Ok(Local { value, ..Local::default() });
        }
        let price = |outcomes| self.problem.price(&self.losses.with_values(outcomes)?);
        let gradient = match self.problem.premium().gradient(&law) {
            Some(own) => self.checked(own, self.problem.premium().name())?,
            None => differences(price, ceded, value, law.mean()?.max(1e-9 * self.mean))?,
        };
        Ok(self.secants[0].local(value, ceded, gradient, self.losses.probabilities()))
    }

    fn checked(&self, gradient: Vec<f64>, name: &str) -> Result<Vec<f64>> {
        if gradient.len() == self.losses.values().len()
            && gradient.iter().all(|slope| slope.is_finite())
        {
            return Ok(gradient);
        }
        let message = format!("the gradient of `{name}` is not one finite number for each outcome");
        Err(Error::new(cedent_core::ErrorKind::PlugIn, message))
    }

    fn wealth(&self) -> f64 {
        self.problem.insurer().surplus() + self.problem.income()
    }

    /// The marginal utility that makes a [`Goal::Utility`] an amount of money.
    pub(crate) fn utility_unit(&self, utility: &dyn Utility) -> f64 {
        Some(utility.marginal(self.wealth() - self.mean))
            .filter(|unit| unit.is_normal())
            .unwrap_or(1.0)
    }

    /// The objective as a function of the retained outcomes, and its derivative in the premium.
    pub(crate) fn objective(
        &mut self,
        retained: &[f64],
        premium: &Local,
        derivatives: bool,
    ) -> Result<(Local, f64)> {
        let (p, only) =
            (self.losses.probabilities(), |value| (Local { value, ..Local::default() }, 0.0));
        match &self.goal {
            _ if !premium.value.is_finite() => Ok(only(f64::INFINITY)),
            Goal::Risk(risk) => Ok((risk.at(retained, &self.weights(1), derivatives)?, 0.0)),
            Goal::Sum(risk) => {
                let local = risk.at(retained, &self.weights(1), derivatives)?;
                Ok((Local { value: local.value + premium.value, ..local }, 1.0))
            }
            Goal::Utility(u) => {
                let (unit, level) = (self.utility_unit(&**u), self.utility_level(&**u));
                let wealths = retained.iter().map(|r| self.wealth() - premium.value - r).zip(p);
                let u = Relaxed::new(&**u, self.wealth() - self.mean, self.mean, self.rounding);
                let value =
                    wealths.clone().map(|(w, p)| p * (level - u.utility(w))).sum::<f64>() / unit;
                if !derivatives {
                    return Ok(only(value));
                }
                let gradient: Vec<f64> =
                    wealths.clone().map(|(w, p)| p * u.marginal(w) / unit).collect();
                let curvatures = wealths.map(|(w, p)| p * u.concavity(w) / unit).collect();
                let on_premium = gradient.iter().sum();
                Ok((
                    Local::linear(value, gradient).centred(curvatures, Some(&premium.gradient)),
                    on_premium,
                ))
            }
            Goal::Root { .. } | Goal::Opaque => self.opaque(retained, premium.value, derivatives),
        }
    }

    /// The utility that a [`Goal::Utility`] is measured from.
    pub(crate) fn utility_level(&self, utility: &dyn Utility) -> f64 {
        Some(utility.utility(self.wealth() - self.mean))
            .filter(|level| level.is_finite())
            .unwrap_or(0.0)
    }

    fn opaque(
        &mut self,
        retained: &[f64],
        premium: f64,
        derivatives: bool,
    ) -> Result<(Local, f64)> {
        let (problem, sign) = (self.problem, self.problem.criterion().direction().sign());
        let position = |outcomes, premium| {
            problem.position(Arc::new(self.losses.with_values(outcomes)?), premium)
        };
        let cost = |outcomes, premium| match problem.objective(&position(outcomes, premium)?) {
            Err(error) if error.kind() == cedent_core::ErrorKind::NoSolution => Ok(f64::INFINITY),
            objective => Ok(sign * objective?),
        };
        let value = cost(retained.to_vec(), premium)?;
        if !derivatives {
            return Ok((Local { value, ..Local::default() }, 0.0));
        }
        let gradient = match problem.criterion().gradient(&position(retained.to_vec(), premium)?) {
            Some(own) => self
                .checked(own, problem.criterion().name())?
                .iter()
                .map(|slope| sign * slope)
                .collect(),
            None => differences(|outcomes| cost(outcomes, premium), retained, value, self.mean)?,
        };
        let on_premium =
            differences(|paid| cost(retained.to_vec(), paid[0]), &[premium], value, self.mean)?[0];
        Ok((
            self.secants[1].local(value, retained, gradient, self.losses.probabilities()),
            on_premium,
        ))
    }
}
