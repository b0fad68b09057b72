//! The one path from a contract to its figures.

use std::sync::Arc;

use super::Problem;
use crate::{
    ClaimDistribution, Contract, Error, ErrorKind, Evaluation, Law, Moments, Position, Result,
};

/// What an optimiser needs to know about a contract that it tries.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Score {
    /// The premium per period.
    pub premium: f64,
    /// The objective with the sign that makes less better. It is `+∞` where the premium is
    /// infinite or the criterion has no value.
    pub cost: f64,
}

impl Problem {
    /// The premium for a period's ceded total. A failure or a NaN names the principle.
    pub fn price(&self, ceded: &dyn ClaimDistribution) -> Result<f64> {
        let principle = self.premium();
        named(principle.premium(ceded), ceded, || {
            format!("the premium principle `{}`", principle.name())
        })
    }

    /// The criterion's value at a position. A failure or a NaN names the criterion.
    pub fn objective(&self, position: &Position) -> Result<f64> {
        let criterion = self.criterion();
        named(criterion.score(position), position.retained(), || {
            format!("the criterion `{}`", criterion.name())
        })
    }

    /// The premium per period for a contract.
    pub fn premium_of(&self, contract: &Arc<dyn Contract>) -> Result<f64> {
        self.price(&*self.total(contract.ceded_law(self.claims())?)?)
    }

    /// The position of an insurer that keeps `retained` of each loss and pays `premium`.
    pub fn position(&self, retained: Law, premium: f64) -> Result<Position> {
        let position = Position::new(retained)
            .with_premium(premium)
            .with_income(self.income)
            .with_surplus(self.insurer().surplus());
        self.frequency()
            .map_or(Ok(position.clone()), |counts| position.with_frequency(counts.clone()))
    }

    /// The premium and cost of a contract, whether or not the treaty allows it.
    pub fn score(&self, contract: &Arc<dyn Contract>) -> Result<Score> {
        let premium = self.premium_of(contract)?;
        Ok(Score { premium, cost: self.cost_at(contract, premium)? })
    }

    /// The cost of a contract whose premium is already known.
    pub fn cost_at(&self, contract: &Arc<dyn Contract>, premium: f64) -> Result<f64> {
        if premium.is_infinite() {
            return Ok(f64::INFINITY);
        }
        match self.objective(&self.position(contract.retained_law(self.claims())?, premium)?) {
            Err(error) if error.kind() == ErrorKind::NoSolution => Ok(f64::INFINITY),
            objective => Ok(self.criterion().direction().sign() * objective?),
        }
    }

    /// Prices and scores a contract. One that the treaty does not allow gets a warning.
    pub fn evaluate(&self, contract: Arc<dyn Contract>) -> Result<Evaluation> {
        let ceded = self.total(contract.ceded_law(self.claims())?)?;
        let premium = self.price(&*ceded)?;
        if premium.is_infinite() {
            return Err(Error::no_solution(format!(
                "the premium is infinite: the ceded tail is too heavy for `{}`; limit the cover",
                self.premium().name()
            )));
        }
        let position = self.position(contract.retained_law(self.claims())?, premium)?;
        let objective = self.objective(&position)?;
        let mut warnings = self.given.warnings.clone();
        warnings.extend(self.claims().warnings());
        warnings.extend(self.criterion().warnings(&position));
        warnings.extend(
            self.objection(&contract, premium)?.map(|reason| format!("The contract {reason}.")),
        );
        Ok(Evaluation {
            policy: self.policy().cloned(),
            objective,
            premium,
            ceded: Moments::of(&*ceded)?,
            retained: Moments::of(position.retained())?,
            details: self.criterion().details(&position)?,
            warnings,
            contract,
        })
    }
}

fn named(
    value: Result<f64>,
    law: &dyn ClaimDistribution,
    name: impl Fn() -> String,
) -> Result<f64> {
    match value {
        Ok(value) if value.is_nan() => Err(law
            .fault()
            .unwrap_or_else(|| Error::new(ErrorKind::PlugIn, format!("{} returned NaN", name())))),
        Err(error) if error.kind() != ErrorKind::NoSolution => Err(error.during(name())),
        value => value,
    }
}
