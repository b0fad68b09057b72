//! The best monotone contract under the worst law of a set.

use std::any::Any;
use std::sync::Arc;

use cedent_core::goal::Measure;
use cedent_core::{Class, Error, Optimiser, Party, Problem, Result, Solution, Term, register};

use super::LawSet;
use super::lattice::{Lattice, Quantiles, Weights, stretched};
use super::nature::Nature;
use super::saddle::Saddle;
use crate::engine::{Amount, Axis, Cost, Formulation, Linear, Search, Seller, Verdict};

/// A contract may bend at steps of this share of the set's spread near its middle, and at wider
/// ones further out.
const STEP: f64 = 1e-3;
/// A tail that only one party can bear goes to it from this many spreads out, or this probability.
const FAR: (f64, f64) = (1e3, 1e-12);

/// The best of all monotone contracts, where the insurer is judged under the worst law of a
/// [`LawSet`].
#[derive(Debug, Clone, Copy, Default)]
pub struct Robust;

fn set_of(problem: &Problem) -> Result<&LawSet> {
    let set = problem.ambiguity_set().and_then(|set| (&**set as &dyn Any).downcast_ref());
    set.ok_or_else(|| Error::not_covered("the problem has no Wasserstein ball or set of moments"))
}

fn weights(problem: &Problem, measure: &Measure) -> Result<Weights> {
    Weights::of(measure, set_of(problem)?.sets_premium.then_some(&**problem.premium()))
}

impl Optimiser for Robust {
    fn name(&self) -> &str {
        "robust"
    }

    fn covers(&self, problem: &Problem) -> Result<()> {
        let (set, treaty, goal) = (set_of(problem)?, problem.treaty(), problem.goal());
        problem.check_static_with(|term| self.honours(term))?;
        if treaty.class() == Class::Any {
            return Err(Error::not_covered("the worst law is known only for monotone contracts"));
        }
        if set.sets_premium
            && (treaty.budget().is_some()
                || goal.scores_reinsurer()
                || problem.reinsurer().claims().is_some())
        {
            return Err(Error::not_covered(
                "a premium under the worst law is no one amount, for a `budget` or a `reinsurer` to \
                 count; a constraint on the criterion `premium` bounds it under every law",
            ));
        }
        let all = goal.measures().chain([&goal.objective]);
        all.filter(|own| own.party == Party::Insurer)
            .try_for_each(|own| weights(problem, own).map(drop))
    }

    fn solve(&self, problem: &Problem) -> Result<Solution> {
        self.covers(problem)?;
        let set = set_of(problem)?;
        let answer = formulate(problem, set)?.solve(|mut contracts| {
            let figures = problem.evaluate(contracts.remove(0))?;
            let (constraints, premiums) = (figures.constraints.clone(), vec![figures.premium]);
            Ok(Verdict { cost: figures.objective, constraints, premiums, figures })
        })?;
        let mut figures = answer.figures;
        if let Some(family) = problem.treaty().family()
            && figures.premium > 0.0
            && problem.family_values(&**family, &*figures.contract)?.is_none()
        {
            let message = format!("the best of all contracts is no `{}`", family.name());
            return Err(Error::not_covered(message));
        }
        figures.constraints = answer.constraints;
        figures.warnings.extend(answer.certificate.warning);
        let mut solution = Solution::new(self.name(), answer.certificate.status, figures);
        solution.gap = answer.certificate.gap;
        if !set.sets_premium {
            let far = set.claims.upper_quantile(1e-4)?.max(10.0 * set.unit);
            solution.margins = answer.margins.concat();
            solution.margins.retain(|margin| margin.loss <= far);
        }
        Ok(solution)
    }

    fn honours(&self, term: Term) -> bool {
        use Term::{AmbiguitySet, Constraints, MinRetention, ReinsurerClaims, ReinsurerCriterion};
        matches!(
            term,
            AmbiguitySet | Constraints | MinRetention | ReinsurerClaims | ReinsurerCriterion
        )
    }
}

/// The outcomes of the reinsurer's law and their probabilities, on which a fixed premium is computed.
fn scenarios(problem: &Problem, set: &LawSet) -> Result<(Vec<f64>, Vec<f64>)> {
    let distortion = problem.premium().structure().as_distortion();
    let weight = |tail: f64| distortion.as_ref().map_or(tail.sqrt(), |(_, w)| w.weight(tail));
    Ok(match problem.reinsurer_claims() {
        own if set.sets_premium || Arc::ptr_eq(own, &set.claims) => {
            set.quantiles()?.outcomes(weight, set.unit)
        }
        own => Quantiles::of(own)?.outcomes(weight, set.unit),
    })
}

/// The contracts to choose from, which leave the far tail to the party that can bear it.
fn axis(problem: &Problem, set: &LawSet, losses: &[f64], lattices: &[Lattice]) -> Result<Axis> {
    let (treaty, (middle, spread)) =
        (problem.treaty(), set.moments.unwrap_or((set.unit, set.unit)));
    let offsets = stretched(STEP, 3.0).map(|t| spread * t.sinh());
    let mut bends: Vec<f64> =
        offsets.flat_map(|offset| [middle - offset, middle + offset]).collect();
    bends.retain(|&loss| loss > 0.0);
    bends.extend(lattices.iter().flat_map(|lattice| &lattice.losses));
    let mut axis = Axis::of_loss(losses, &bends, treaty);
    let must_cede = lattices.iter().any(|lattice| lattice.is_unbounded[0]);
    let must_keep = lattices.iter().any(|lattice| lattice.is_unbounded[1])
        || treaty.max_ceded().is_some()
        || !set.sets_premium && problem.price(&**problem.reinsurer_claims())?.is_infinite();
    if must_cede && must_keep {
        return Err(Error::no_solution(
            "the set has tails too heavy for any contract: keeping them makes a criterion infinite, and \
             ceding them passes `max_ceded` or makes the premium infinite",
        ));
    } else if must_cede || must_keep {
        let far = (middle + FAR.0 * spread).max(set.claims.upper_quantile(FAR.1)?);
        // A convex contract that stops paying more has never started.
        let is_barred = must_keep && treaty.class() == Class::Convex;
        axis.fix_beyond(if is_barred { 0.0 } else { far }, f64::from(must_cede));
    }
    Ok(axis)
}

fn formulate(problem: &Problem, set: &LawSet) -> Result<Search> {
    let (goal, principle) = (problem.goal(), problem.premium().clone());
    let insurers = goal.measures().filter(|measure| measure.party == Party::Insurer);
    let lattices = insurers.map(|measure| Lattice::new(set, &weights(problem, measure)?));
    let lattices = lattices.collect::<Result<Vec<_>>>()?;
    let (losses, probabilities) = scenarios(problem, set)?;
    let axis = axis(problem, set, &losses, &lattices)?;

    let saddle = Saddle::of(problem, lattices.first(), &axis, &probabilities);
    let (points, ceded) = (axis.points.clone(), Amount::ceded(vec![0], probabilities.into()));
    let seller = Seller { principle, factor: 1.0, probabilities: ceded.probabilities.clone() };
    let mut stated =
        Formulation::new(vec![(axis, seller)], ceded.probabilities.clone(), None, set.unit);
    let mut lattices = lattices.into_iter();
    let mut cost_of = |stated: &mut Formulation, measure: &Measure| {
        if measure.party != Party::Insurer {
            return stated.cost(measure, ceded.clone());
        }
        let weights = weights(problem, measure)?;
        let lattice = lattices.next().filter(|_| !weights.is_nothing());
        let worst = lattice.map(|lattice| stated.add(Nature::new(lattice, &points)));
        Ok(Cost { parts: worst.unwrap_or_default(), premiums: Linear::term(0, weights.in_premium) })
    };
    let mut objective = Cost::default();
    for (weight, measure) in goal.weighted() {
        objective = objective.and(&cost_of(&mut stated, measure)?, weight);
    }
    for bound in &goal.constraints {
        let cost = cost_of(&mut stated, &bound.measure)?;
        stated.constrain(&cost, bound);
    }
    let mut search = Search::new(stated, &objective, 0.0)?;
    search.shortcut =
        saddle.map(|own| Box::new(move |axis: &_, most: &_| own.find(axis, most)) as _);
    Ok(search)
}

register!(
    Optimiser,
    "robust",
    "The worst law in a Wasserstein ball, with known moments, or both",
    [],
    |_| Ok(Arc::new(Robust))
);
