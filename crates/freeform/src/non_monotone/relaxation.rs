//! The convex problem that stands in for the true one near an order of the outcomes.

use std::rc::Rc;
use std::sync::Arc;

use cedent_contracts::NoReinsurance;
use cedent_core::{Contract, Problem, Result, Segment};

use super::majorant::{GRID, Majorant};
use super::pieces;
use super::settings::{LEAST_SIZE, MOST_TIGHTENINGS, TIGHTENING};
use crate::answer::Answer;
use crate::candidate::{Candidate, refuse_if_missed};
use crate::discretise::cells::Cells;
use crate::discretise::form::{Form, descending};
use crate::discretise::slope_constraints::{Outcomes, SlopeConstraints};
use crate::formulate::statement::{Part, Source, Statement};
use crate::formulate::{Model, unseen_tails};
use crate::interior_point::Minimum;
use crate::multipliers;
use crate::subproblem::Subproblem;
use crate::tolerance::Accuracy;

/// The order that the outcomes are expected to have.
#[derive(Clone)]
pub(super) struct Guide {
    /// Among the outcomes that a distortion sees, these give the order.
    pub(super) outcomes: Outcomes,
    /// The cells with the greatest of these are the ones that it does not see.
    pub(super) ignored: Outcomes,
}

impl Guide {
    pub(super) fn of(outcomes: Outcomes) -> Self {
        Self { ignored: outcomes.clone(), outcomes }
    }

    pub(super) fn by_loss(cells: &Cells) -> Self {
        Self::of(Outcomes { ceded: cells.losses().to_vec(), retained: cells.losses().to_vec() })
    }

    /// The part's own cells, from the greatest outcome down.
    fn order(&self, cells: &Cells, part: &Part) -> Vec<usize> {
        let view = cells.view(part.law);
        let mut keys = view.gathered(self.outcomes.of(part.side)).into_owned();
        let mut order = Vec::new();
        let mut left = unseen_by(part).into_iter().fold(0.0, f64::max);
        for cell in descending(&view.gathered(self.ignored.of(part.side))) {
            if left <= 0.0 {
                break;
            }
            left -= view.law.probabilities()[cell];
            keys[cell] = f64::NEG_INFINITY;
            order.push(cell);
        }
        order.extend(descending(&keys).into_iter().take(keys.len() - order.len()));
        order
    }
}

/// The probabilities of the tails that a part does not see.
pub(super) fn unseen_by(part: &Part) -> Vec<f64> {
    part.form.distortion().map_or_else(Vec::new, |w| unseen_tails(&**w))
}

pub(super) struct Relaxation<'a> {
    pub(super) problem: &'a Problem,
    pub(super) model: &'a Model,
    /// One for each part that is a distorted mean.
    majorants: Vec<(usize, Majorant<'a>)>,
}

impl<'a> Relaxation<'a> {
    pub(super) fn new(problem: &'a Problem, model: &'a Model) -> Self {
        let majorant = |(i, part): (usize, &'a Part)| match &part.form {
            Form::Distorted { factor, distortion } => {
                Some((i, Majorant::new(&**distortion, *factor)))
            }
            _ => None,
        };
        let majorants = model.statement.parts.iter().enumerate().filter_map(majorant).collect();
        Self { problem, model, majorants }
    }

    /// Whether every guide gives the same problem.
    pub(super) fn needs_no_guide(&self) -> bool {
        self.model.has_convex_parts && self.majorants.iter().all(|(_, own)| own.is_exact())
    }

    /// Whether a stand-in on these cells is too rough for a precise minimum to be worth its time.
    pub(super) fn is_rough(&self, cells: &Cells) -> bool {
        let law = |part: usize| &cells.view(self.model.statement.parts[part].law).law;
        self.majorants.iter().any(|(part, own)| own.is_rough(law(*part).values().len()))
    }

    /// How many times as much as usual a step costs on many cells, for the knots of curved distortions.
    pub(super) fn work_per_cell(&self) -> usize {
        let curved = self.majorants.iter().filter(|(_, own)| own.is_rough(usize::MAX));
        (curved.count() * GRID.len()).max(1)
    }

    /// Whether the bound of a minimum on these cells holds for the true problem. Under one law,
    /// averaging within them can only help.
    pub(super) fn is_proved(&self, cells: &Cells) -> bool {
        self.model.has_convex_parts
            && (cells.is_exact() || self.model.laws.len() == 1)
            && !self.is_rough(cells)
    }

    /// The minimum near a guide, unless there is no contract to start from.
    pub(super) fn attempt(&mut self, cells: &Rc<Cells>, guide: &Guide) -> Result<Option<Minimum>> {
        let mut statement = self.model.statement.clone();
        for (i, majorant) in &mut self.majorants {
            let part = &self.model.statement.parts[*i];
            let order = guide.order(cells, part);
            let probabilities = cells.view(part.law).law.probabilities();
            let mut terms = statement.constraints.iter().flat_map(|constraint| &constraint.terms);
            // Where more of it is wanted, only a linear stand-in keeps the problem convex.
            let form = match terms.any(|&(factor, part)| part == *i && factor < 0.0) {
                true => majorant.tangent(probabilities, &order),
                false => majorant.at(probabilities, &order),
            };
            statement.parts[*i].form = Form::Ranked(Rc::new(form));
        }
        statement.parts.iter_mut().for_each(|part| part.obeys_jensen = true);
        // The class holds each payment within `max_ceded`.
        statement.constraints.retain(|constraint| constraint.source != Source::GreatestPayment);
        // Cover is free on a loss that only the insurer thinks possible, so the optimum can be 0.
        if self.model.laws.len() > 1 && cells.is_exact() {
            let none: Arc<dyn Contract> = Arc::new(NoReinsurance);
            let bare = self.model.scale.value(self.problem.cost_at(&none, 0.0)?).abs();
            if bare.is_finite() {
                statement.least_size = statement.least_size.max(LEAST_SIZE * bare);
            }
        }
        self.minimum(cells, &mut statement)
    }

    fn minimum(&self, cells: &Rc<Cells>, statement: &mut Statement) -> Result<Option<Minimum>> {
        let most = self.problem.treaty().max_ceded().unwrap_or(f64::INFINITY);
        let class = SlopeConstraints::non_monotone(cells.losses(), self.model.min_retention, most);
        let accuracy = if self.is_rough(cells) { Accuracy::rough(1.0) } else { Accuracy::FULL };
        Subproblem::new(cells, class, accuracy).solve(statement)
    }

    /// The contract that `draw` makes of a minimum, and what that proves. Constraints that the
    /// contract misses on the true law are tightened until it meets them.
    pub(super) fn conclude(
        &self,
        minimum: &Minimum,
        draw: impl Fn(&Minimum) -> Result<Vec<Segment>>,
    ) -> Result<Option<Answer>> {
        let cells = &minimum.program.cells;
        let mut best = pieces::scored(self.problem, &draw(minimum)?)?;
        if !minimum.is_feasible() {
            if self.is_proved(cells) && self.model.is_infeasible_by(minimum) {
                refuse_if_missed(self.problem, &[best.contract])?;
            }
            return Ok(None);
        }
        let mut statement = minimum.program.statement.clone();
        for doubling in 0..MOST_TIGHTENINGS {
            let factor = TIGHTENING * 2.0_f64.powi(doubling);
            if best.cost.is_finite() || !self.tighten(&mut statement, &best, factor)? {
                break;
            }
            let tighter = self.minimum(cells, &mut statement)?.filter(Minimum::is_feasible);
            let Some(tighter) = tighter else { break };
            best = pieces::scored(self.problem, &draw(&tighter)?)?;
        }
        let mut answer = Answer::new(best, None);
        if self.is_proved(cells) && minimum.bound.is_finite() {
            answer.bound = Some(self.model.bound(minimum)?);
            answer.multipliers = multipliers::reported(self.model, minimum)?;
        }
        Ok(Some(answer))
    }

    /// Lowers each constraint by `factor` times the contract's miss of it, and says whether any fell.
    fn tighten(&self, statement: &mut Statement, found: &Candidate, factor: f64) -> Result<bool> {
        let premium = self.problem.premium_of(&found.contract)?;
        if premium.is_infinite() {
            return Ok(false);
        }
        let standing = self.problem.assess(&found.contract, premium)?.constraints;
        let mut has_fallen = false;
        for constraint in &mut statement.constraints {
            let miss = match (constraint.source, self.problem.treaty().budget()) {
                (Source::Premium, Some(budget)) => premium - budget,
                (Source::Constraint(i), _) => {
                    standing[i].excess() / self.model.exchange_rate_of(i, constraint)?
                }
                _ => 0.0,
            };
            if miss > 0.0 && miss.is_finite() {
                constraint.most -= factor * miss;
                has_fallen = true;
            }
        }
        Ok(has_fallen)
    }
}
