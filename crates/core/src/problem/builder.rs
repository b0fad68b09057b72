//! The parts of a problem, and the check that they fit together.

use std::sync::Arc;

use super::{AmbiguitySet, Basis, Insurer, Model, Problem, Reinsurer, Treaty};
use crate::goal::{Finances, Goal};
use crate::{
    Constraint, Contract, CriterionStructure, Error, Frequency, Law, Party, PremiumPrinciple,
    Result, RiskCriterion, Table,
};

/// The parts of a [`Problem`], before they are checked against each other.
#[derive(Debug, Clone)]
#[must_use]
pub struct ProblemBuilder {
    pub(super) claims: Law,
    pub(super) premium: Arc<dyn PremiumPrinciple>,
    pub(super) criterion: Arc<dyn RiskCriterion>,
    pub(super) frequency: Option<Arc<dyn Frequency>>,
    pub(super) policy: Option<Arc<dyn Contract>>,
    pub(super) insurer: Insurer,
    pub(super) reinsurer: Reinsurer,
    pub(super) treaty: Treaty,
    pub(super) constraints: Vec<Constraint>,
    pub(super) ambiguity: Vec<Model>,
    pub(super) set: Option<Arc<dyn AmbiguitySet>>,
    pub(super) warnings: Vec<String>,
    pub(super) notes: Vec<String>,
    /// The tables that it was read from, since a law or a criterion cannot say what its own is.
    pub(super) tables: Option<Arc<Table>>,
    /// A part that has since been replaced by an object.
    pub(super) replaced: Option<&'static str>,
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
            reinsurer: Reinsurer::new(),
            treaty: Treaty::new(),
            constraints: Vec::new(),
            ambiguity: Vec::new(),
            set: None,
            warnings: Vec::new(),
            notes: Vec::new(),
            tables: None,
            replaced: None,
        }
    }
}

impl ProblemBuilder {
    /// Makes the claims law that of each of a random number of claims.
    pub fn frequency(self, frequency: Arc<dyn Frequency>) -> Self {
        Self { frequency: Some(frequency), replaced: Some("frequency"), ..self }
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

    /// Replaces the insurer's criterion.
    pub fn criterion(self, criterion: Arc<dyn RiskCriterion>) -> Self {
        Self { criterion, replaced: Some("criterion"), ..self }
    }

    /// Sets the reinsurer's criterion and beliefs.
    pub fn reinsurer(self, reinsurer: Reinsurer) -> Self {
        Self { reinsurer, replaced: Some("reinsurer"), ..self }
    }

    /// Sets the bounds on criteria. The insurer's have to hold under every model.
    pub fn constraints(self, constraints: impl IntoIterator<Item = Constraint>) -> Self {
        Self {
            constraints: constraints.into_iter().collect(),
            replaced: Some("constraints"),
            ..self
        }
    }

    /// Sets further laws of one loss. The insurer's criterion is then the worst over these and
    /// the claims law; the premium and the income do not change.
    pub fn ambiguity(self, models: impl IntoIterator<Item = Model>) -> Self {
        Self { ambiguity: models.into_iter().collect(), replaced: Some("ambiguity"), ..self }
    }

    /// Judges the insurer, in the objective and in its constraints, under the worst law of a set.
    /// The claims law then only sets the income and a fixed premium.
    pub fn ambiguity_set(self, set: Arc<dyn AmbiguitySet>) -> Self {
        Self { set: Some(set), replaced: Some("ambiguity"), ..self }
    }

    /// Checks that the parts fit together.
    pub fn build(self) -> Result<Problem> {
        let has_policy = self.policy.is_some() || self.insurer.min_cover().is_some();
        if self.set.is_some()
            && (self.frequency.is_some() || has_policy || !self.ambiguity.is_empty())
        {
            let message = "a set of laws is about one loss, so it goes with no `frequency`, policy or further `models`";
            return Err(Error::invalid(message).at("ambiguity"));
        }
        let claims = self.subject(&self.claims)?;
        let frequency = self.frequency.clone().filter(|_| self.treaty.basis() != Basis::Aggregate);
        self.check_criteria(frequency.as_deref())?;
        if let Some((spend, budget)) = self.treaty.spend().zip(self.treaty.budget())
            && spend > budget
        {
            let message = format!("{spend} is more than the budget of {budget}");
            return Err(Error::invalid(message).at("spend").at("treaty"));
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
        let reinsurer_claims =
            self.reinsurer.claims().map_or(Ok(claims.clone()), |own| self.subject(own))?;
        let mut models = vec![Model::new("claims", claims)];
        for model in &self.ambiguity {
            models.push(Model::new(model.name(), self.subject(model.claims())?));
        }
        let finances = Finances::new(income - self.insurer.expenses(), self.insurer.surplus());
        let unit = unit_of(models[0].claims()) * frequency.as_ref().map_or(1.0, |n| n.mean());
        let constraints = self.constraints.iter().cloned();
        let goal = Goal::new(self.criterion.clone(), constraints, &self.reinsurer, finances, unit)?;
        Problem { given: self, models, reinsurer_claims, frequency, goal }
            .with_declarations_tested()
    }

    /// The law of what the contract applies to, if one loss has the law `claims`.
    fn subject(&self, claims: &Law) -> Result<Law> {
        let payment = match &self.policy {
            Some(policy) => policy.ceded_law(claims)?,
            None => claims.clone(),
        };
        match &self.frequency {
            Some(counts) if self.treaty.basis() == Basis::Aggregate => counts.total(payment),
            _ => Ok(payment),
        }
    }

    /// Refuses a criterion, wherever it stands, that needs what the problem does not give.
    fn check_criteria(&self, counts: Option<&dyn Frequency>) -> Result<()> {
        let has_income = self.insurer.income().or(self.insurer.loading()).is_some();
        let check = |criterion: &Arc<dyn RiskCriterion>, party: Party| {
            let structure = criterion.structure();
            let is_process = matches!(
                structure,
                CriterionStructure::ExpectedMaximalLoss | CriterionStructure::RuinProbability
            );
            // The reinsurer's income is the premium.
            let needed = if structure.needs_income() && party == Party::Insurer && !has_income {
                "`insurer.income` or `insurer.loading`"
            } else if is_process && !counts.is_some_and(Frequency::is_poisson) {
                "a Poisson `frequency` and a contract on each claim"
            } else {
                return Ok(());
            };
            Err(Error::invalid(format!("`{}` needs {needed}", criterion.name())).at("criterion"))
        };
        check(&self.criterion, Party::Insurer)?;
        if let Some(criterion) = self.reinsurer.criterion() {
            check(criterion, Party::Reinsurer).map_err(|error| error.at("reinsurer"))?;
        }
        for (i, constraint) in self.constraints.iter().enumerate() {
            check(constraint.criterion(), constraint.party())
                .map_err(|error| error.at(i).at("constraints"))?;
        }
        Ok(())
    }
}

/// The mean, or a typical loss where that is infinite. A law that has neither fails when it is used.
fn unit_of(claims: &Law) -> f64 {
    let mean = claims.mean().ok().filter(|mean| mean.is_normal());
    mean.or_else(|| claims.typical_loss().ok()).unwrap_or(1.0)
}
