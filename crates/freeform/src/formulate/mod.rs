//! A problem, translated into a statement about the outcomes on cells.

mod recognise;
mod scale;
pub(crate) mod statement;

use std::rc::Rc;
use std::sync::Arc;

use cedent_core::goal::{self, Measure};
use cedent_core::{Class, Error, Law, Party, PremiumPrinciple, Problem, Result, reweighted};

use self::recognise::{Recognised, Recogniser, is_concave_between_jumps, is_plain_mean};
pub(crate) use self::recognise::{jumps, unseen_tails, without_jumps};
pub(crate) use self::scale::Scale;
use crate::answer::Bound;
use crate::discretise::cells::{Cells, Detail};
use crate::discretise::form::{Counts, Form};
use crate::formulate::statement::{
    Constraint, Convexity, PREMIUM, Part, PremiumUse, Side, Source, Statement,
};
use crate::interior_point::Minimum;
use crate::tolerance;

#[derive(Debug, Clone)]
pub(crate) struct Model {
    pub(crate) statement: Statement,
    /// The laws that the parts refer to: the insurer's models, then any of the reinsurer's own, then
    /// those that a rank-dependent utility weighs anew.
    pub(crate) laws: Vec<Law>,
    /// The treaty's, or 0.
    pub(crate) min_retention: f64,
    /// From the objective's value to the problem's cost.
    pub(crate) scale: Scale,
    /// From the value of each constraint's criterion to its cost.
    pub(crate) constraint_scales: Vec<Scale>,
    /// The level that is the worst of the insurer's criterion, if there are several models.
    pub(crate) worst_case: Option<usize>,
    /// Whether a bound on the cells is one for the true problem, as far as declarations tell.
    pub(crate) is_convex: bool,
    /// Whether it would be, if the cells held the contracts that are not monotone as well.
    pub(crate) has_convex_parts: bool,
    pub(crate) has_convex_premium: bool,
    /// Whether the class `any` may hold better contracts than the monotone ones on the cells, even
    /// for convex principles and criteria.
    pub(crate) misses_non_monotone: bool,
}

impl Model {
    /// The model, or why the problem has none.
    pub(crate) fn new(problem: &Problem) -> Result<Self> {
        let mut builder = Builder::new(problem)?;
        builder.add_treaty_constraints();
        builder.add_objective()?;
        for (index, bound) in problem.goal().constraints.iter().enumerate() {
            builder.add_constraint(index, bound)?;
        }
        builder.finish()
    }

    /// The model in which the insurer hands all that it retains to a second reinsurer, and pays
    /// both premiums. The problem's own criterion plays no part.
    pub(crate) fn with_second_reinsurer(
        problem: &Problem,
        second: &Arc<dyn PremiumPrinciple>,
    ) -> Result<Self> {
        let mut builder = Builder::new(problem)?;
        let found = builder.recogniser.premium(second, false)?;
        let part = builder.add_part(found, Side::Retained, 0, 1.0)?;
        builder.model.statement.objective = vec![(1.0, PREMIUM), (1.0, part)];
        builder.finish()
    }

    pub(crate) fn premium(&self) -> &Form {
        &self.statement.parts[PREMIUM].form
    }

    /// The forms that the objective or a constraint depends on.
    pub(crate) fn forms(&self) -> impl Iterator<Item = &Form> {
        let parts = self.statement.parts.iter().zip(self.statement.used_parts());
        parts.filter_map(|(part, is_used)| is_used.then_some(&part.form))
    }

    pub(crate) fn has_plug_in(&self) -> bool {
        self.forms().any(Form::is_plug_in)
    }

    pub(crate) fn detail(&self) -> Detail {
        if self.has_plug_in() { Detail::Low } else { Detail::High }
    }

    /// Whether what a slice costs or saves depends on its probability other than in proportion.
    pub(crate) fn has_ranks(&self) -> bool {
        let is_ranked = |form: &Form| form.distortion().is_some_and(|w| !is_plain_mean(&**w));
        self.laws.len() > 1 || self.forms().any(is_ranked)
    }

    /// The losses at which a distortion kinks or jumps.
    pub(crate) fn kinks(&self) -> Result<Vec<f64>> {
        let mut losses = Vec::new();
        for part in &self.statement.parts {
            let implied = part.implied.as_ref().map(|(_, w)| w);
            for tail in part.form.distortion().or(implied).map_or_else(Vec::new, |w| w.kinks()) {
                losses.push(self.laws[part.law].upper_quantile(tail)?);
            }
        }
        Ok(losses)
    }

    /// The model with each plug-in that is not known to be convex replaced by the distortion that it
    /// implies. That proves nothing, but shows where a contract may gain by a jump.
    pub(crate) fn with_implied_distortions(&self) -> Self {
        let mut model = self.clone();
        for part in &mut model.statement.parts {
            let Some((factor, distortion)) = part.implied.take() else { continue };
            part.form = Form::Distorted { factor, distortion };
            if part.premium_use == PremiumUse::Inside {
                part.premium_use = PremiumUse::Added;
            }
        }
        model
    }

    /// The greatest relative error of a law that is computed numerically.
    pub(crate) fn law_tolerance(&self) -> f64 {
        self.laws.iter().map(|law| law.tolerance()).fold(0.0, f64::max)
    }

    /// The most that the reinsurer can bear to pay for this premium.
    pub(crate) fn most_ceded(&self, premium: f64) -> f64 {
        match self.premium() {
            Form::ZeroUtility(form) => form.wealth + premium - form.utility.least_wealth(),
            _ => f64::INFINITY,
        }
    }

    /// The first cells, with a thin one at each kink and an end at the least retention.
    pub(crate) fn first_cells(&self, detail: Detail) -> Result<Rc<Cells>> {
        Cells::coarse(&self.laws, &self.kinks()?, self.min_retention, detail)
    }

    /// The bound of a minimum on cells, as one on the problem's cost.
    pub(crate) fn bound(&self, minimum: &Minimum) -> Result<Bound> {
        let Minimum { point, size, .. } = minimum;
        let size = self.scale.size(point.objective, *size, self.statement.least_size)?;
        // A minimum that rules out any loss on the cells has an infinite adjustment coefficient.
        let size = if size.is_finite() { size } else { 0.0 };
        let allowance = tolerance::COMPUTED_LAW * self.law_tolerance() * size;
        Ok(Bound { cost: self.scale.cost(minimum.bound)? - allowance, size })
    }

    /// Whether the bound on the greatest miss of a constraint is positive beyond all error.
    pub(crate) fn is_infeasible_by(&self, nearest: &Minimum) -> bool {
        nearest.bound > tolerance::ROUNDING + self.law_tolerance()
    }

    /// What a unit of a constraint's room is in the score of the problem's constraint `index`.
    pub(crate) fn exchange_rate_of(&self, index: usize, constraint: &Constraint) -> Result<f64> {
        self.constraint_scales[index].exchange_rate(constraint.terms[0].0 * constraint.most)
    }
}

struct Builder<'a> {
    problem: &'a Problem,
    recogniser: Recogniser<'a>,
    model: Model,
    /// Whether something gains from a higher premium, so that its total weight may be negative.
    rewards_premium: bool,
}

impl<'a> Builder<'a> {
    fn new(problem: &'a Problem) -> Result<Self> {
        let laws: Vec<Law> = problem.laws().cloned().collect();
        let reinsurers_law = problem.laws_of(Party::Reinsurer).next().map_or(0, |law| law.0);
        let statement = Statement {
            parts: Vec::new(),
            objective: Vec::new(),
            constraints: Vec::new(),
            fixed_premium: problem.treaty().spend(),
            has_linear_premium: false,
            least_size: 0.0,
            floor: f64::NEG_INFINITY,
            is_phase_one: false,
            has_cuts: false,
        };
        // Sorting a contract's outcomes helps only if both parties agree on their probabilities,
        // and it may move cover below a least retention.
        let misses_non_monotone = problem.treaty().class() == Class::Any
            && (laws.len() > 1 || problem.treaty().min_retention().is_some());
        let recogniser =
            Recogniser { problem, unit: problem.goal().unit, counts: Counts::of(problem)? };
        let premium = recogniser.premium(problem.premium(), misses_non_monotone)?;
        let model = Model {
            statement,
            laws,
            min_retention: problem.treaty().min_retention().unwrap_or(0.0),
            scale: Scale::Shifted(0.0),
            constraint_scales: Vec::new(),
            worst_case: None,
            is_convex: false,
            has_convex_parts: true,
            misses_non_monotone,
            has_convex_premium: premium.convexity.holds_in(problem.treaty().class()),
        };
        let mut builder = Self { problem, recogniser, model, rewards_premium: false };
        builder.add_part(premium, Side::Ceded, reinsurers_law, 1.0)?;
        Ok(builder)
    }

    /// Adds a part that will have a coefficient with this `sign`, and gives its index.
    fn add_part(
        &mut self,
        found: Recognised,
        side: Side,
        mut law: usize,
        sign: f64,
    ) -> Result<usize> {
        let Recognised { form, premium_use, convexity, weighting, .. } = found;
        let is_convex = convexity.holds_in(self.problem.treaty().class());
        if let Some(weighting) = weighting {
            let weighted = reweighted(self.model.laws[law].clone(), weighting)?;
            law = self.model.laws.len();
            self.model.laws.push(weighted.into());
        }
        if sign < 0.0 && form.is_plug_in() {
            return Err(Error::not_covered("a constraint asks for more of a plug-in's risk"));
        }
        self.model.has_convex_parts &= is_convex && (sign > 0.0 || self.is_linear(&form));
        self.rewards_premium |= premium_use != PremiumUse::Ignored && sign * side.sign() > 0.0;
        let is_concave = |w: &Arc<dyn cedent_core::Distortion>| {
            is_plain_mean(&**w) || sign > 0.0 && is_concave_between_jumps(&**w)
        };
        let obeys_jensen = form.distortion().is_none_or(is_concave);
        let class = self.problem.treaty().class();
        let implied = match (&form, convexity) {
            (_, Convexity::Everywhere) => None,
            (_, Convexity::Unknown) if class != Class::Any => None,
            (Form::PlugIn(plug_in), _) => plug_in.implied_distortion(self.recogniser.unit),
            _ => None,
        };
        Ok(self.model.statement.push(Part {
            form,
            side,
            law,
            premium_use,
            convexity,
            implied,
            obeys_jensen,
        }))
    }

    /// Whether the form is linear on all the contracts of the treaty's class.
    fn is_linear(&self, form: &Form) -> bool {
        let is_sorted = self.problem.treaty().class() != Class::Any;
        form.distortion().is_some_and(|w| is_sorted || is_plain_mean(&**w))
    }

    fn add_treaty_constraints(&mut self) {
        let treaty = self.problem.treaty();
        let constraints = &mut self.model.statement.constraints;
        // Paying `spend` for cover that is worth at most that is a convex relaxation.
        if let Some(most) = treaty.spend().or(treaty.budget()) {
            let terms = vec![(1.0, PREMIUM)];
            constraints.push(Constraint { terms, most, size: most, source: Source::Premium });
        }
        if let Some(most) = treaty.max_ceded() {
            let source = Source::GreatestPayment;
            constraints.push(Constraint { terms: Vec::new(), most, size: most, source });
        }
    }

    fn add_objective(&mut self) -> Result<()> {
        let mut shift = 0.0;
        for (weight, measure) in self.problem.goal().weighted() {
            let (part, scale) = self.add_worst_case(measure, weight < 1.0)?;
            self.model.statement.objective.push((weight, part));
            self.model.scale = match scale {
                Scale::Shifted(own) => {
                    shift += weight * own;
                    Scale::Shifted(shift)
                }
                curved => curved,
            };
        }
        Ok(())
    }

    /// Adds a criterion under each of a party's laws, and gives the part that is the worst of them.
    /// Costs can be added only if they are values but for a constant, which `is_summed` asks for.
    fn add_worst_case(&mut self, measure: &Measure, is_summed: bool) -> Result<(usize, Scale)> {
        let (party, side) = (measure.party, side_of(measure.party));
        let mut parts = Vec::new();
        let mut scale = Scale::Shifted(0.0);
        for (law, claims) in self.problem.laws_of(party) {
            let mut found = self.recogniser.criterion(measure, claims)?;
            if is_summed && !matches!(found.scale, Scale::Shifted(_)) {
                found = self.recogniser.plug_in(measure)?;
            }
            // Utility is measured from a usual wealth, and the reinsurer's cost from the premium.
            let may_vanish = matches!(found.scale, Scale::Utility(..))
                || party == Party::Reinsurer && found.premium_use == PremiumUse::Added;
            if may_vanish {
                self.model.statement.least_size = self.recogniser.unit;
            }
            if matches!(found.scale, Scale::Reciprocal) {
                self.model.statement.floor = 0.0;
            }
            scale = found.scale.clone();
            parts.push(self.add_part(found, side, law, 1.0)?);
        }
        if let [only] = parts[..] {
            return Ok((only, scale));
        }
        let level = self.model.statement.push(Part::level());
        let under_level = |part| Constraint::under_level(level, vec![(1.0, part)], 0.0);
        self.model.statement.constraints.extend(parts.into_iter().map(under_level));
        self.model.worst_case = Some(level);
        Ok((level, scale))
    }

    fn add_constraint(&mut self, index: usize, bound: &goal::Bound) -> Result<()> {
        let measure = &bound.measure;
        let sign = measure.sign * measure.criterion.direction().sign();
        let side = side_of(measure.party);
        let mut scale = Scale::Shifted(0.0);
        for (law, claims) in self.problem.laws_of(measure.party) {
            let found = self.recogniser.criterion(measure, claims)?;
            scale = found.scale.clone();
            let most = sign * scale.value(sign * bound.most);
            if most == f64::INFINITY {
                continue;
            }
            if !most.is_finite() {
                return Err(Error::not_covered("a constraint's bound is one that no score has"));
            }
            let is_money = found.premium_use == PremiumUse::Added
                || matches!(scale, Scale::Utility(..))
                || most == 0.0;
            let size = most.abs() + if is_money { self.recogniser.unit } else { 0.0 };
            let terms = vec![(sign, self.add_part(found, side, law, sign)?)];
            let source = Source::Constraint(index);
            self.model.statement.constraints.push(Constraint { terms, most, size, source });
        }
        self.model.constraint_scales.push(scale);
        Ok(())
    }

    fn finish(mut self) -> Result<Model> {
        self.model.is_convex = self.model.has_convex_parts && !self.model.misses_non_monotone;
        let has_one_law = self.model.laws.len() == 1;
        let forms = self.model.statement.parts.iter_mut().filter(|part| !part.is_level());
        forms.for_each(|part| part.obeys_jensen &= has_one_law);
        let has_spend = self.problem.treaty().spend().is_some();
        self.model.statement.has_linear_premium = self.is_linear(self.model.premium());
        if self.rewards_premium || has_spend {
            let premium = &mut self.model.statement.parts[PREMIUM];
            premium.obeys_jensen &= premium.form.distortion().is_none_or(|w| is_plain_mean(&**w));
        }
        // Cuts hold a plug-in's price up, but nothing would hold it down.
        let is_outweighed = self.problem.reinsurer().weight() >= 0.5;
        if self.model.premium().is_plug_in() && self.rewards_premium && is_outweighed && !has_spend
        {
            return Err(Error::not_covered(
                "the objective gains from a higher premium, which is not convex in the contract",
            ));
        }
        Ok(self.model)
    }
}

/// The part of a loss that a party pays.
fn side_of(party: Party) -> Side {
    if party == Party::Insurer { Side::Retained } else { Side::Ceded }
}
