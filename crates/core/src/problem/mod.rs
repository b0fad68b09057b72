mod admissible;
mod evaluate;
mod file;
mod terms;

use std::sync::Arc;

pub use evaluate::Score;
pub use terms::{Basis, Class, Insurer, Treaty};

use crate::{
    Contract, CriterionStructure, Error, Frequency, Law, PremiumPrinciple, Result, RiskCriterion,
};

/// Claims, the reinsurer's pricing and the insurer's criterion: all that decides the best contract.
#[derive(Debug, Clone)]
pub struct Problem {
    given: ProblemBuilder,
    claims: Law,
    frequency: Option<Arc<dyn Frequency>>,
    income: f64,
}

/// The parts of a [`Problem`], before they are checked against each other.
#[derive(Debug, Clone)]
#[must_use]
pub struct ProblemBuilder {
    claims: Law,
    premium: Arc<dyn PremiumPrinciple>,
    criterion: Arc<dyn RiskCriterion>,
    frequency: Option<Arc<dyn Frequency>>,
    policy: Option<Arc<dyn Contract>>,
    insurer: Insurer,
    treaty: Treaty,
    warnings: Vec<String>,
}

impl ProblemBuilder {
    /// Makes the claims law that of each of a random number of claims.
    pub fn frequency(self, frequency: Arc<dyn Frequency>) -> Self {
        Self { frequency: Some(frequency), ..self }
    }

    /// Sets the policy sold: the insurer pays what this contract cedes, and reinsures that.
    pub fn policy(self, policy: Arc<dyn Contract>) -> Self {
        Self { policy: Some(policy), ..self }
    }

    /// Sets the insurer's finances.
    pub fn insurer(self, insurer: Insurer) -> Self {
        Self { insurer, ..self }
    }

    /// Sets what may be bought.
    pub fn treaty(self, treaty: Treaty) -> Self {
        Self { treaty, ..self }
    }

    /// Checks that the parts fit together.
    pub fn build(self) -> Result<Problem> {
        let mut claims = self
            .policy
            .as_ref()
            .map_or(Ok(self.claims.clone()), |policy| policy.ceded_law(&self.claims))?;
        let mut frequency = self.frequency.clone();
        if let Some(counts) = frequency.take_if(|_| self.treaty.basis() == Basis::Aggregate) {
            claims = counts.total(claims)?;
        }
        let (structure, name) = (self.criterion.structure(), self.criterion.name());
        if structure.needs_income() && self.insurer.income().or(self.insurer.loading()).is_none() {
            return Err(Error::invalid(format!(
                "`{name}` needs `insurer.income` or `insurer.loading`"
            ))
            .at("criterion"));
        }
        let is_process = matches!(
            structure,
            CriterionStructure::ExpectedMaximalLoss | CriterionStructure::RuinProbability
        );
        if is_process && !frequency.as_ref().is_some_and(|counts| counts.is_poisson()) {
            let message =
                format!("`{name}` needs a Poisson `frequency` and a contract on each claim");
            return Err(Error::invalid(message).at("criterion"));
        }
        let income = match self.insurer.loading() {
            Some(loading) => {
                let to_design = self.insurer.min_cover().filter(|_| self.policy.is_none());
                (1.0 + loading)
                    * to_design.map_or_else(|| claims.mean(), Ok)?
                    * frequency.as_ref().map_or(1.0, |counts| counts.mean())
            }
            None => self.insurer.income().unwrap_or(0.0),
        };
        if !income.is_finite() {
            return Err(Error::no_solution(
                "the expected claims are infinite, so a loading on them gives no income",
            ));
        }
        Ok(Problem { given: self, claims, frequency, income })
    }
}

impl Problem {
    /// Starts a problem from the three parts that every one has.
    pub fn builder(
        claims: Law,
        premium: Arc<dyn PremiumPrinciple>,
        criterion: Arc<dyn RiskCriterion>,
    ) -> ProblemBuilder {
        ProblemBuilder {
            claims,
            premium,
            criterion,
            frequency: None,
            policy: None,
            insurer: Insurer::new(),
            treaty: Treaty::new(),
            warnings: Vec::new(),
        }
    }

    /// The parts as they were given, to build a variation from.
    pub fn to_builder(&self) -> ProblemBuilder {
        self.given.clone()
    }

    /// The law of the loss that the contract applies to: a claim, the policy's payment on it,
    /// or on an aggregate basis the period's total.
    pub fn claims(&self) -> &Law {
        &self.claims
    }

    /// How many such losses a period has, unless it has exactly one.
    pub fn frequency(&self) -> Option<&Arc<dyn Frequency>> {
        self.frequency.as_ref()
    }

    /// The period's total of a law that stands for one loss, such as its ceded part.
    pub fn total(&self, loss: Law) -> Result<Law> {
        self.frequency.as_ref().map_or(Ok(loss.clone()), |counts| counts.total(loss))
    }

    /// The reinsurer's principle.
    pub fn premium(&self) -> &Arc<dyn PremiumPrinciple> {
        &self.given.premium
    }

    /// The insurer's criterion.
    pub fn criterion(&self) -> &Arc<dyn RiskCriterion> {
        &self.given.criterion
    }

    /// The policy sold, if one was given.
    pub fn policy(&self) -> Option<&Arc<dyn Contract>> {
        self.given.policy.as_ref()
    }

    /// The least mean payment of the policy, if that is still to be designed.
    pub fn cover_to_design(&self) -> Option<f64> {
        self.insurer().min_cover().filter(|_| self.policy().is_none())
    }

    /// The insurer's finances.
    pub fn insurer(&self) -> &Insurer {
        &self.given.insurer
    }

    /// What may be bought.
    pub fn treaty(&self) -> &Treaty {
        &self.given.treaty
    }

    /// The income per period, however it was given.
    pub fn income(&self) -> f64 {
        self.income
    }
}
