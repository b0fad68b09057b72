//! A problem: its parts, its file, and the figures of a contract under it.

mod admissible;
mod ambiguity;
mod builder;
mod declarations;
mod evaluate;
mod file;
mod membership;
mod parties;
mod term;
mod treaty;

use std::sync::Arc;

pub(crate) use admissible::losses_near;
pub use ambiguity::{AmbiguitySet, Model, RivalFits, SetReader};
pub use builder::ProblemBuilder;
pub use evaluate::Score;
pub use parties::{Insurer, Reinsurer};
pub use term::Term;
pub use treaty::{Basis, Class, Treaty};

use crate::goal::Goal;
use crate::{Constraint, Contract, Frequency, Law, Party, PremiumPrinciple, Result, RiskCriterion};

/// Claims, the reinsurer's pricing and the insurer's criterion: all that decides the best contract.
#[derive(Debug, Clone)]
pub struct Problem {
    given: ProblemBuilder,
    /// The laws of the loss that the contract applies to: that of `claims`, then the others.
    models: Vec<Model>,
    reinsurer_claims: Law,
    frequency: Option<Arc<dyn Frequency>>,
    goal: Goal,
}

impl Problem {
    /// The parts as they were given, to build a variation from.
    pub fn to_builder(&self) -> ProblemBuilder {
        self.given.clone()
    }

    /// The law of the loss that the contract applies to: a claim, the policy's payment on it,
    /// or on an aggregate basis the period's total.
    pub fn claims(&self) -> &Law {
        self.models[0].claims()
    }

    /// That law, under the name `claims`, and then each further one that the insurer fears.
    pub fn models(&self) -> &[Model] {
        &self.models
    }

    /// The set of laws under the worst of which the insurer is judged, if there is one.
    pub fn ambiguity_set(&self) -> Option<&Arc<dyn AmbiguitySet>> {
        self.given.set.as_ref()
    }

    /// That law as the reinsurer sees it. Every premium is computed on it.
    pub fn reinsurer_claims(&self) -> &Law {
        &self.reinsurer_claims
    }

    /// The law of every model, and the reinsurer's if it has its own.
    pub fn laws(&self) -> impl Iterator<Item = &Law> {
        let own = self.reinsurer().claims().map(|_| &self.reinsurer_claims);
        self.models.iter().map(Model::claims).chain(own)
    }

    /// The laws under which a party is judged, each with its place among [`laws`](Self::laws).
    pub fn laws_of(&self, party: Party) -> impl Iterator<Item = (usize, &Law)> {
        let places = match (party, self.reinsurer().claims()) {
            (Party::Insurer, _) => 0..self.models.len(),
            (Party::Reinsurer, Some(_)) => self.models.len()..self.models.len() + 1,
            (Party::Reinsurer, None) => 0..1,
        };
        self.laws().enumerate().filter(move |(place, _)| places.contains(place))
    }

    /// The greatest loss that either party thinks possible, which may be infinite.
    pub fn greatest_loss(&self) -> Result<f64> {
        let in_set = if self.given.set.is_some() { f64::INFINITY } else { 0.0 };
        self.laws().try_fold(in_set, |most, law| Ok(law.upper_quantile(0.0)?.max(most)))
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

    /// The reinsurer's criterion and beliefs.
    pub fn reinsurer(&self) -> &Reinsurer {
        &self.given.reinsurer
    }

    /// The bounds on criteria.
    pub fn constraints(&self) -> &[Constraint] {
        &self.given.constraints
    }

    /// The terms that an optimiser has to honour in order to solve this problem.
    pub fn terms(&self) -> Vec<Term> {
        let present = [
            (Term::Constraints, !self.constraints().is_empty()),
            (Term::ReinsurerCriterion, self.reinsurer().weight() > 0.0),
            (Term::ReinsurerClaims, self.reinsurer().claims().is_some()),
            (Term::Ambiguity, self.models.len() > 1),
            (Term::AmbiguitySet, self.given.set.is_some()),
            (Term::Spend, self.treaty().spend().is_some()),
            (Term::MinRetention, self.treaty().min_retention().is_some()),
        ];
        present.into_iter().filter_map(|(term, is_present)| is_present.then_some(term)).collect()
    }

    /// What may be bought.
    pub fn treaty(&self) -> &Treaty {
        &self.given.treaty
    }

    /// The criteria and the constraints, as optimisers read them.
    pub fn goal(&self) -> &Goal {
        &self.goal
    }

    /// The income per period, however it was given, less expenses.
    pub fn income(&self) -> f64 {
        self.goal.finances.income
    }
}
