//! The one path from a contract to its figures.

use std::sync::Arc;

use super::admissible::is_monotone;
use super::{AmbiguitySet, Problem};
use crate::goal::{Assessment, Measure, named};
use crate::{
    Certificate, ClaimDistribution, Contract, Error, Evaluation, Format, Law, ModelScore, Moments,
    Parties, Party, Placement, Position, Result, checkpoint,
};

/// A premium within this share of a typical loss is 0 but for the tolerance of a root.
const NO_PREMIUM: f64 = 1e-9;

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

/// Where both parties stand under one contract. The criteria share them, and so each total.
#[derive(Default)]
pub(super) struct Positions {
    /// One for each model or, with a set, for the worst law of each of the insurer's criteria.
    pub(super) insurer: Vec<Position>,
    /// The reinsurer's, if something scores it.
    pub(super) reinsurer: Option<Position>,
    /// Those worst laws, the objective's first.
    worst_laws: Vec<Law>,
}

impl Problem {
    /// The premium for a period's ceded total. A failure or a NaN names the principle.
    pub fn price(&self, ceded: &dyn ClaimDistribution) -> Result<f64> {
        checkpoint()?;
        let principle = self.premium();
        named(principle.premium(ceded), ceded, || {
            format!("the premium principle `{}`", principle.name())
        })
    }

    /// The insurer's criterion at a position. A failure or a NaN names the criterion.
    pub fn objective(&self, position: &Position) -> Result<f64> {
        self.goal.objective.value(position)
    }

    /// What a contract is priced on: the period's ceded total, under the reinsurer's law or, if a
    /// set of laws says so, under the worst.
    pub fn priced_total(&self, contract: &Arc<dyn Contract>) -> Result<Law> {
        let law = match self.ambiguity_set().filter(|set| set.sets_premium()) {
            Some(set) => &self.worst_law(&**set, &**contract, &self.goal.objective)?,
            None => self.reinsurer_claims(),
        };
        self.total(contract.ceded_law(law)?)
    }

    /// The premium per period for a contract.
    pub fn premium_of(&self, contract: &Arc<dyn Contract>) -> Result<f64> {
        self.price(&*self.priced_total(contract)?)
    }

    /// The position of an insurer that keeps `retained` of each loss and pays `premium`.
    pub fn position(&self, retained: Law, premium: f64) -> Result<Position> {
        self.with_counts(self.goal.objective.position(retained, premium))
    }

    fn with_counts(&self, position: Position) -> Result<Position> {
        match self.frequency() {
            Some(counts) => position.with_frequency(counts.clone()),
            None => Ok(position),
        }
    }

    /// The law of the set that is worst for this measure.
    fn worst_law(
        &self,
        set: &dyn AmbiguitySet,
        contract: &dyn Contract,
        measure: &Measure,
    ) -> Result<Law> {
        let principle = set.sets_premium().then(|| &**self.premium());
        Ok(Arc::new(set.worst_law(contract, measure, principle)?))
    }

    pub(super) fn positions(
        &self,
        contract: &Arc<dyn Contract>,
        premium: f64,
    ) -> Result<Positions> {
        let mut positions = Positions::default();
        if let Some(set) = self.ambiguity_set() {
            let bounded = self.goal.constraints.iter().map(|bound| &bound.measure);
            let own = bounded.filter(|measure| measure.party == Party::Insurer);
            for measure in [&self.goal.objective].into_iter().chain(own) {
                let law = self.worst_law(&**set, &**contract, measure)?;
                let premium = if set.sets_premium() {
                    self.price(&*contract.ceded_law(&law)?)?
                } else {
                    premium
                };
                positions.insurer.push(self.position(contract.retained_law(&law)?, premium)?);
                positions.worst_laws.push(law);
            }
        } else {
            for model in self.models() {
                let retained = contract.retained_law(model.claims())?;
                positions.insurer.push(self.position(retained, premium)?);
            }
        }
        if self.goal.scores_reinsurer() {
            // The reinsurer's cost is what it pays less the premium.
            let paid = Position::new(contract.ceded_law(self.reinsurer_claims())?);
            let position = paid.with_premium(-premium).with_surplus(self.reinsurer().surplus());
            positions.reinsurer = Some(self.with_counts(position)?);
        }
        Ok(positions)
    }

    /// Scores a contract, whose finite premium is already known, on every term of the problem.
    pub fn assess(&self, contract: &Arc<dyn Contract>, premium: f64) -> Result<Assessment> {
        let positions = self.positions(contract, premium)?;
        self.goal.assess(&positions.insurer, positions.reinsurer.as_ref())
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
        if self.models().len() > 1
            || self.ambiguity_set().is_some()
            || self.reinsurer().weight() > 0.0
        {
            return Ok(self.assess(contract, premium)?.cost);
        }
        self.goal.objective.cost(&self.position(contract.retained_law(self.claims())?, premium)?)
    }

    /// Prices and scores a contract. One that the treaty does not allow, or that misses a
    /// constraint, gets a warning.
    ///
    /// The moments are those under the claims law, or under the worst law of a set. The details are
    /// those under the worst model.
    pub fn evaluate(&self, contract: Arc<dyn Contract>) -> Result<Evaluation> {
        let priced = self.priced_total(&contract)?;
        let premium = self.price(&*priced)?;
        if premium.is_infinite() {
            return Err(Error::no_solution(format!(
                "the premium is infinite: the ceded tail is too heavy for `{}`; limit the cover",
                self.premium().name()
            )));
        }
        let positions = self.positions(&contract, premium)?;
        let worst_law = positions.worst_laws.first();
        let ceded = match worst_law.or(self.reinsurer().claims().map(|_| self.claims())) {
            Some(own) => self.total(contract.ceded_law(own)?)?,
            None => priced.clone(),
        };
        let (insurers, reinsurers) = (&positions.insurer[..], positions.reinsurer.as_ref());
        let mut assessment = self.goal.assess(insurers, reinsurers)?;
        assessment.constraints =
            self.goal.as_written(assessment.constraints, insurers, reinsurers)?;
        let insurer = self.goal.worst_of(&assessment.by_model);
        let worst = assessment.by_model.iter().position(|&score| score == insurer).unwrap_or(0);
        if assessment.cost == f64::INFINITY {
            self.check_defined(&positions)?;
        }
        let objection = self.treaty_objection(&contract, premium)?;
        let objections = objection.into_iter().chain(Self::misses(&assessment.constraints));
        let mut warnings = self.warnings_at(&positions);
        warnings.extend(objections.map(|reason| format!("The contract {reason}.")));
        warnings.extend(self.negative_premium(premium)?);
        let weight = self.reinsurer().weight();
        Ok(Evaluation {
            format: Format::default(),
            policy: self.policy().cloned(),
            objective: self.criterion().direction().sign() * assessment.cost,
            premium,
            ceded: Moments::of(&*ceded)?,
            retained: Moments::of(positions.insurer[0].retained())?,
            parties: assessment.reinsurer.map(|reinsurer| Parties { insurer, reinsurer, weight }),
            models: self.model_scores(&assessment.by_model, premium),
            constraints: assessment.constraints,
            reinsurers: self.placements(&*contract, &*priced)?,
            worst_law: worst_law.and_then(|law| law.as_discrete()).cloned(),
            economics: None,
            details: self.criterion().details(&positions.insurer[worst])?,
            warnings,
            notes: self.given.notes.clone(),
            contract,
        })
    }

    /// A sentence, if the principle pays the insurer to take cover.
    fn negative_premium(&self, premium: f64) -> Result<Option<String>> {
        let is_negative = premium < 0.0 && -premium > NO_PREMIUM * self.claims().typical_loss()?;
        Ok(is_negative.then(|| {
            format!(
                "The premium is negative, {premium}: the principle `{}` pays the insurer to take \
                 cover. Check its formula.",
                self.premium().name()
            )
        }))
    }

    /// The error of a criterion in the objective that has no value, as against an infinite one.
    fn check_defined(&self, positions: &Positions) -> Result<()> {
        for (model, position) in self.models().iter().zip(&positions.insurer) {
            self.objective(position).map_err(|error| match self.models() {
                [_] => error,
                _ => error.during(format!("under the model `{}`", model.name())),
            })?;
        }
        let weighed = self.goal.reinsurer.as_ref().filter(|part| part.0 > 0.0);
        if let Some(((_, measure), position)) = weighed.zip(positions.reinsurer.as_ref()) {
            measure.value(position).map_err(|error| error.during("for the reinsurer"))?;
        }
        Ok(())
    }

    /// Who takes which slice of `priced`, the ceded total on the reinsurer's law.
    fn placements(
        &self,
        contract: &dyn Contract,
        priced: &dyn ClaimDistribution,
    ) -> Result<Vec<Placement>> {
        let mut placements = self.premium().placements(priced)?;
        if !placements.is_empty()
            && self.frequency().is_none()
            && let Some(segments) = contract.segments().filter(|segments| is_monotone(segments))
        {
            let slices = placements.iter_mut().flat_map(|placement| &mut placement.slices);
            slices.for_each(|slice| slice.locate(&segments));
        }
        Ok(placements)
    }

    fn model_scores(&self, scores: &[f64], premium: f64) -> Vec<ModelScore> {
        if self.models().len() == 1 {
            return Vec::new();
        }
        let worst = self.goal.worst_of(scores);
        let as_bad = Certificate::CLOSED_GAP * if worst == 0.0 { premium } else { worst.abs() };
        let describe = |(model, &score): (&super::Model, &f64)| ModelScore {
            name: model.name().into(),
            score,
            is_worst: score == worst || worst.is_finite() && (score - worst).abs() <= as_bad,
            weight: None,
        };
        self.models().iter().zip(scores).map(describe).collect()
    }

    /// What the laws and the criteria have to say, each sentence once.
    fn warnings_at(&self, positions: &Positions) -> Vec<String> {
        let mut all = self.given.warnings.clone();
        all.extend(self.laws().flat_map(|law| law.warnings()));
        all.extend(self.goal.warnings(&positions.insurer, positions.reinsurer.as_ref()));
        crate::distinct(all)
    }
}
