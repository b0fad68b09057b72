//! Which contracts a treaty allows, and which problems have no answer at all.

use std::sync::Arc;

use super::{Class, Problem};
use crate::{ConstraintValue, Contract, CriterionStructure, Error, Law, Result, Segment, Term};

/// Limits met exactly by an optimiser may be passed by this much in rounding.
const SLACK: f64 = 1e-9;

impl Problem {
    /// Why the treaty or a constraint rules out a contract with this premium, as the end of a
    /// sentence that starts "The contract". The family is not checked.
    pub fn objection(&self, contract: &Arc<dyn Contract>, premium: f64) -> Result<Option<String>> {
        let objection = self.treaty_objection(contract, premium)?;
        if objection.is_some() || self.constraints().is_empty() {
            return Ok(objection);
        }
        let positions = self.positions(contract, premium)?;
        let verdicts = self.goal.judge(&positions.insurer, positions.reinsurer.as_ref())?;
        Ok(Self::misses(&verdicts).next())
    }

    /// An objection for each constraint that is not met.
    pub(super) fn misses(constraints: &[ConstraintValue]) -> impl Iterator<Item = String> {
        let missed = constraints.iter().filter(|constraint| !constraint.is_met);
        missed.map(|constraint| format!("leaves {constraint}"))
    }

    /// The [`objection`](Self::objection) of the treaty alone, which needs no criterion's score:
    /// its budget, `spend`, `max_ceded`, `min_retention` and class.
    pub fn treaty_objection(
        &self,
        contract: &Arc<dyn Contract>,
        premium: f64,
    ) -> Result<Option<String>> {
        let treaty = self.treaty();
        if let Some(budget) = treaty.budget().filter(|budget| premium > budget * (1.0 + SLACK)) {
            return Ok(Some(format!("costs {premium}, more than the budget of {budget}")));
        }
        if let Some(spend) = treaty.spend().filter(|spend| (premium - spend).abs() > SLACK * spend)
        {
            return Ok(Some(format!("costs {premium}, and `spend` is {spend}")));
        }
        if let Some(most) = treaty.max_ceded()
            && self.greatest_payment(contract)? > most * (1.0 + SLACK)
        {
            return Ok(Some(format!("can pay more than `max_ceded`, {most}")));
        }
        if let Some(least) = treaty.min_retention().filter(|&least| pays_below(&**contract, least))
        {
            return Ok(Some(format!("pays on a loss within `min_retention`, {least}")));
        }
        if treaty.class() == Class::Any {
            return Ok(None);
        }
        let upper = self.greatest_loss()?;
        let mut segments = contract.segments().map_or_else(|| self.chords(contract), Ok)?;
        segments.retain(|segment| segment.start() < upper);
        let convex = || segments.windows(2).all(|s| s[1].slope() >= s[0].slope() - SLACK);
        Ok(match treaty.class() {
            _ if !is_monotone(&segments) => Some(
                "is not monotone: the ceded or the retained amount falls as the loss rises".into(),
            ),
            Class::Convex if !convex() => Some("is not convex".into()),
            _ => None,
        })
    }

    /// The most that the contract pays on a loss that either party thinks possible.
    fn greatest_payment(&self, contract: &Arc<dyn Contract>) -> Result<f64> {
        let mut greatest = self.ambiguity_set().map_or(0.0, |_| contract.ceded(f64::MAX));
        for claims in self.laws() {
            greatest = contract.ceded_law(claims)?.upper_quantile(0.0)?.max(greatest);
        }
        Ok(greatest)
    }

    /// Straight pieces through points of a curved contract.
    fn chords(&self, contract: &Arc<dyn Contract>) -> Result<Vec<Segment>> {
        let unit = self.claims().typical_loss()?;
        let mut losses: Vec<f64> =
            (-8..16).map(|power| unit * 2.0_f64.powi(power)).chain([0.0]).collect();
        losses.extend(
            contract.breaks().into_iter().flat_map(|loss| [loss, loss * 1.001, 2.0 * loss]),
        );
        losses.retain(|loss| loss.is_finite());
        losses.sort_by(f64::total_cmp);
        losses.dedup_by(|next, kept| *next <= *kept * 1.0001);
        let points: Vec<_> = losses.into_iter().map(|loss| (loss, contract.ceded(loss))).collect();
        Ok(points
            .windows(2)
            .map(|p| Segment::new(p[0].0, p[0].1, (p[1].1 - p[0].1) / (p[1].0 - p[0].0)))
            .collect())
    }

    /// Refuses a long-run problem that has no best contract: one with no expected profit, or
    /// one in which ceding everything leaves a riskless profit.
    pub fn check_solvable(&self) -> Result<()> {
        let structure = self.criterion().structure();
        let counts = self.reinsurer().weight() < 1.0;
        if !structure.needs_income() || !counts || self.cover_to_design().is_some() {
            return Ok(());
        }
        let is_ruin = matches!(structure, CriterionStructure::RuinProbability);
        let gross = self.total(self.claims().clone())?;
        let (income, expected) = (self.income(), gross.mean()?);
        if income <= expected {
            let outcome =
                if is_ruin { "ruin is certain" } else { "there is no positive expected profit" };
            return Err(Error::no_solution(format!(
                "{outcome}: the income, {income}, does not exceed the expected claims, {expected}"
            )));
        }
        let treaty = self.treaty();
        let only_beliefs = |term: &Term| matches!(term, Term::ReinsurerClaims | Term::Ambiguity);
        let greatest = self.greatest_loss()?;
        if treaty.max_ceded().is_some_and(|most| most < greatest)
            || !self.terms().iter().all(only_beliefs)
        {
            return Ok(());
        }
        let premium = self.price(&*self.total(self.reinsurer_claims().clone())?)?;
        if premium <= income * (1.0 + 1e-14)
            && treaty.budget().is_none_or(|budget| premium <= budget)
        {
            let outcome = if is_ruin {
                "ruin can be avoided altogether"
            } else {
                "there is a riskless profit"
            };
            return Err(Error::no_solution(format!(
                "{outcome}: ceding everything costs {premium}, and the income is {income}"
            )));
        }
        Ok(())
    }

    /// Declines a contract on each of several claims, for a theorem about one loss.
    pub fn check_single_loss(&self) -> Result<()> {
        self.check_static_with(|_| false)?;
        match self.frequency() {
            Some(_) => Err(Error::not_covered("the contract applies to each of several claims")),
            None => Ok(()),
        }
    }

    /// Declines the first [`Term`] of the problem that is not honoured.
    pub fn check_terms(&self, honours: impl Fn(Term) -> bool) -> Result<()> {
        match self.terms().into_iter().find(|&term| !honours(term)) {
            Some(term) => Err(Error::not_covered(format!("it does not honour `{term}`"))),
            None => Ok(()),
        }
    }

    /// Declines a dynamic treaty, the design of the policy, and the terms that are not honoured.
    pub fn check_static_with(&self, honours: impl Fn(Term) -> bool) -> Result<()> {
        if self.treaty().is_dynamic() {
            return Err(Error::not_covered("the treaty is dynamic"));
        }
        if self.cover_to_design().is_some() {
            return Err(Error::not_covered(
                "it does not design the policy that `min_cover` asks for",
            ));
        }
        self.check_terms(honours)
    }
}

/// Whether the pieces meet, and neither the ceded nor the retained amount falls along them.
pub(super) fn is_monotone(segments: &[Segment]) -> bool {
    let meet = |s: &[Segment]| (s[0].at(s[1].start()) - s[1].ceded()).abs() <= SLACK * s[1].start();
    segments.iter().all(|segment| (-SLACK..=1.0 + SLACK).contains(&segment.slope()))
        && segments.windows(2).all(meet)
}

/// Whether the contract pays on some loss up to `least`. It does not turn between its breaks.
fn pays_below(contract: &dyn Contract, least: f64) -> bool {
    let breaks = contract.breaks().into_iter().filter(|&loss| loss < least);
    let mut losses = breaks.flat_map(|loss| [loss, loss.next_up()]).chain([least]);
    losses.any(|loss| contract.ceded(loss) > SLACK * least)
}

/// Ascending losses that `law` can give, at which to probe a contract with these `breaks`: each of
/// its outcomes, or else these `multiples` of each break.
pub(crate) fn losses_near(law: &Law, breaks: &[f64], multiples: &[f64]) -> Vec<f64> {
    if let Some(losses) = law.as_discrete() {
        return losses.values().to_vec();
    }
    let outline = law.outline();
    let near = breaks.iter().flat_map(|loss| multiples.iter().map(move |times| times * loss));
    let possible = near.map(|loss| loss.clamp(outline.lower(), outline.upper()));
    let mut losses: Vec<f64> = possible.filter(|loss| loss.is_finite()).collect();
    losses.sort_by(f64::total_cmp);
    losses
}
