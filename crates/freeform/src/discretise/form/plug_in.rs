//! A principle or a criterion that declares no form, and is known only by calling it.

use std::sync::Arc;

use cedent_core::{
    Discrete, Distortion, Error, ErrorKind, Examined, Position, PremiumPrinciple, Result,
    RiskCriterion, checkpoint,
};

use super::input::Input;

#[derive(Debug, Clone)]
pub(crate) enum PlugIn {
    Principle(Arc<dyn PremiumPrinciple>),
    /// A criterion, for a party with these finances.
    Criterion {
        criterion: Arc<dyn RiskCriterion>,
        income: f64,
        surplus: f64,
    },
}

impl PlugIn {
    /// Its name in a sentence.
    pub(crate) fn description(&self) -> String {
        match self {
            Self::Principle(principle) => format!("the premium principle `{}`", principle.name()),
            Self::Criterion { criterion, .. } => format!("the criterion `{}`", criterion.name()),
        }
    }

    /// The party's income and surplus, which a score may count.
    pub(crate) fn wealth(&self) -> f64 {
        if let Self::Criterion { income, surplus, .. } = self { income + surplus } else { 0.0 }
    }

    /// The premium, or the score with the sign that makes less better. It is infinite where there
    /// is none.
    pub(crate) fn value(&self, cells: &Discrete, outcomes: Vec<f64>, premium: f64) -> Result<f64> {
        checkpoint()?;
        let law = cells.with_values(outcomes)?;
        let value = match self {
            Self::Principle(principle) => principle.premium(&law),
            Self::Criterion { criterion, .. } => {
                let score = criterion.score(&self.position(law, premium));
                score.map(|score| criterion.direction().sign() * score)
            }
        };
        match value {
            Ok(value) if value.is_nan() => {
                Err(Error::new(ErrorKind::PlugIn, format!("{} returned NaN", self.description())))
            }
            Err(error) if error.kind() == ErrorKind::NoSolution => Ok(f64::INFINITY),
            value => value.map_err(|error| error.during(self.description())),
        }
    }

    /// The plug-in's own gradient of that value, if it has one.
    pub(crate) fn gradient(&self, input: &Input<'_>) -> Result<Option<Vec<f64>>> {
        let law = input.cells.with_values(input.outcomes.to_vec())?;
        let gradient = match self {
            Self::Principle(principle) => principle.gradient(&law),
            Self::Criterion { criterion, .. } => criterion
                .gradient(&self.position(law, input.premium))
                .map(|own| crate::discretise::local::scaled(criterion.direction().sign(), &own)),
        };
        let is_valid = |gradient: &Vec<f64>| {
            gradient.len() == input.outcomes.len() && gradient.iter().all(|slope| slope.is_finite())
        };
        if gradient.as_ref().is_none_or(is_valid) {
            return Ok(gradient);
        }
        let name = self.description();
        let message = format!("the gradient of {name} is not one finite number for each outcome");
        Err(Error::new(ErrorKind::PlugIn, message))
    }

    /// The factor and the distortion that give the plug-in's own values on a loss of `unit` or
    /// nothing. If it is a distortion in disguise, such as a quantile, this is that distortion.
    pub(crate) fn implied_distortion(&self, unit: f64) -> Option<(f64, Arc<dyn Distortion>)> {
        let plug_in = self.clone();
        let value = move |tail: f64| {
            let law = Discrete::weighted(vec![0.0, unit], vec![1.0 - tail, tail]);
            law.and_then(|law| plug_in.value(&law, law.values().to_vec(), 0.0)).unwrap_or(f64::NAN)
        };
        let (none, rise) = (value(0.0), value(1.0) - value(0.0));
        let implied = Implied(move |tail: f64| (value(tail) - none) / rise);
        (rise > 0.0 && rise.is_finite())
            .then(|| (rise / unit, Arc::new(Examined::new(implied)) as _))
    }

    fn position(&self, law: Discrete, premium: f64) -> Position {
        let position = Position::new(Arc::new(law)).with_premium(premium);
        match self {
            Self::Principle(_) => position,
            Self::Criterion { income, surplus, .. } => {
                position.with_income(*income).with_surplus(*surplus)
            }
        }
    }
}

struct Implied<F>(F);

impl<F: Fn(f64) -> f64 + Send + Sync> Distortion for Implied<F> {
    fn weight(&self, survival: f64) -> f64 {
        self.0(survival)
    }

    /// A discrete quantile steps a hair beyond its level, which twelve digits leave out.
    fn kinks(&self) -> Vec<f64> {
        let rounded = |kink: f64| cedent_core::rounded(kink, 12);
        Distortion::kinks(&self.0).into_iter().map(rounded).collect()
    }
}
