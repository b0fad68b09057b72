//! A statement on one set of cells: its values and derivatives at a contract.

pub(crate) mod cells;
mod corners;
pub(crate) mod form;
pub(crate) mod local;
pub(crate) mod slope_constraints;

use std::rc::Rc;

use cedent_core::Result;
use cedent_numerics::dot;

use crate::discretise::cells::Cells;
use crate::discretise::form::Input;
use crate::discretise::local::{Local, add};
use crate::discretise::slope_constraints::{Outcomes, SlopeConstraints};
use crate::formulate::statement::{PREMIUM, Part, PremiumUse, Source, Statement};

/// The rounding of corners at which a minimisation starts.
const COARSE_ROUNDING: f64 = 0.1;
/// A rounding that changes no value by as much as the gap.
const NO_ROUNDING: f64 = 1e-12;

#[derive(Clone)]
pub(crate) struct Program {
    pub(crate) statement: Statement,
    pub(crate) cells: Rc<Cells>,
    pub(crate) class: Rc<SlopeConstraints>,
    /// For each part and cell, how far the part's own mean of a contract there can be below and
    /// above the cell's outcome. It is empty for a part that obeys Jensen's inequality.
    pub(crate) misfits: Vec<Rc<[[f64; 2]]>>,
    is_used: Vec<bool>,
    /// The width of a rounded corner, as a share of `small_amount`.
    pub(crate) rounding: f64,
    small_amount: f64,
}

/// A contract over the cells, and what is known at it.
#[derive(Debug, Clone)]
pub(crate) struct Point {
    pub(crate) outcomes: Outcomes,
    /// Each part, with derivatives in its own outcomes and in the premium that the insurer pays.
    pub(crate) parts: Vec<Local>,
    pub(crate) objective: f64,
    /// What is left of each constraint.
    pub(crate) room: Vec<f64>,
}

impl Point {
    pub(crate) fn is_inside(&self) -> bool {
        self.objective.is_finite() && self.room.iter().all(|&room| room > 0.0 && room.is_finite())
    }

    pub(crate) fn lagrangian(&self, multipliers: &[f64]) -> f64 {
        self.objective - dot(multipliers, &self.room)
    }

    pub(crate) fn values(&self) -> Vec<f64> {
        self.parts.iter().map(|part| part.value).collect()
    }
}

impl Program {
    pub(crate) fn new(
        statement: &Statement,
        cells: Rc<Cells>,
        class: Rc<SlopeConstraints>,
    ) -> Result<Self> {
        let mut statement = statement.clone();
        let mut misfits = Vec::new();
        for part in &mut statement.parts {
            misfits.push(match part.obeys_jensen {
                true => Rc::default(),
                false => cells.misfit(part.law, part.form.distortion().map(|w| &**w))?.into(),
            });
            part.form = part.form.on(&cells.view(part.law).law);
        }
        let on_premium =
            statement.constraints.iter().filter(|constraint| constraint.source == Source::Premium);
        let small_amount =
            on_premium.map(|constraint| constraint.size).fold(cells.mean(), f64::min);
        let is_used = statement.used_parts();
        Ok(Self {
            statement,
            cells,
            class,
            misfits,
            is_used,
            rounding: COARSE_ROUNDING,
            small_amount,
        })
    }

    /// The program of a statement that has this one's parts, and perhaps more after them. `like`
    /// gives, for each further part, the one whose misfit it shares.
    pub(crate) fn restated(&self, statement: Statement, like: &[Option<usize>]) -> Self {
        let mut misfits = self.misfits.clone();
        misfits.extend(
            like.iter().map(|part| part.map_or_else(Rc::default, |i| self.misfits[i].clone())),
        );
        Self { is_used: statement.used_parts(), statement, misfits, ..self.clone() }
    }

    /// The program with true values at its corners.
    pub(crate) fn without_rounding(&self) -> Self {
        Self { rounding: NO_ROUNDING, ..self.clone() }
    }

    pub(crate) fn has_plug_in(&self) -> bool {
        self.parts().any(|(_, part)| part.form.is_plug_in())
    }

    /// The indices and descriptions of the parts that something depends on.
    pub(crate) fn parts(&self) -> impl DoubleEndedIterator<Item = (usize, &Part)> {
        self.statement.parts.iter().enumerate().filter(|&(i, _)| self.is_used[i])
    }

    /// The indices of the parts that are levels, the innermost first.
    pub(crate) fn levels(&self) -> impl DoubleEndedIterator<Item = usize> {
        self.parts().filter(|(_, part)| part.is_level()).map(|(i, _)| i)
    }

    /// The indices of the constraints that hold this level up.
    pub(crate) fn supports(&self, level: usize) -> impl Iterator<Item = usize> {
        let constraints = self.statement.constraints.iter().enumerate();
        constraints.filter(move |(_, one)| one.level() == Some(level)).map(|(j, _)| j)
    }

    pub(crate) fn is_rounded(&self) -> bool {
        self.parts().any(|(_, part)| part.form.is_rounded())
    }

    /// Calls `work` with what the form of `part` is given at a contract with this premium.
    fn with_input<T>(
        &self,
        part: &Part,
        outcomes: &Outcomes,
        premium: f64,
        work: impl FnOnce(Input<'_>) -> T,
    ) -> T {
        let view = self.cells.view(part.law);
        let own = outcomes.of(part.side);
        let paid = -part.side.sign() * self.statement.fixed_premium.unwrap_or(premium);
        work(Input {
            outcomes: &view.gathered(own),
            cells: &view.law,
            premium: if part.premium_use == PremiumUse::Ignored { 0.0 } else { paid },
            rounding: self.rounding,
            small_amount: self.small_amount,
            derivatives: false,
        })
    }

    /// The same at a point, for the part with this index.
    pub(crate) fn with_input_at<T>(
        &self,
        part: usize,
        point: &Point,
        work: impl FnOnce(Input<'_>) -> T,
    ) -> T {
        self.with_input(
            &self.statement.parts[part],
            &point.outcomes,
            point.parts[PREMIUM].value,
            work,
        )
    }

    /// The point of a contract. `levels` has a value for each part, of which only those of the
    /// levels are read.
    pub(crate) fn at(
        &self,
        outcomes: Outcomes,
        levels: &[f64],
        derivatives: bool,
    ) -> Result<Point> {
        let mut parts = vec![Local::default(); self.statement.parts.len()];
        for (i, part) in self.parts() {
            parts[i] = match parts[PREMIUM].value {
                _ if part.is_level() => Local::constant(levels.get(i).copied().unwrap_or(0.0)),
                f64::INFINITY => Local::constant(f64::INFINITY),
                premium => self.part_at(part, &outcomes, premium, derivatives)?,
            };
        }
        Ok(self.point(outcomes, parts))
    }

    fn point(&self, outcomes: Outcomes, parts: Vec<Local>) -> Point {
        let sum = |terms: &[(f64, usize)]| {
            terms.iter().map(|&(factor, part)| factor * parts[part].value).sum::<f64>()
        };
        let greatest_payment = outcomes.ceded[outcomes.ceded.len() - 1];
        let room = self.statement.constraints.iter().map(|constraint| match constraint.source {
            Source::GreatestPayment => constraint.most - greatest_payment,
            _ => constraint.most - sum(&constraint.terms),
        });
        Point { room: room.collect(), objective: sum(&self.statement.objective), outcomes, parts }
    }

    fn part_at(
        &self,
        part: &Part,
        outcomes: &Outcomes,
        premium: f64,
        derivatives: bool,
    ) -> Result<Local> {
        let mut local = self.with_input(part, outcomes, premium, |input| {
            let mut local = part.form.at(&Input { derivatives, ..input })?;
            if part.premium_use == PremiumUse::Added {
                local.value += input.premium;
                local.on_premium += 1.0;
            }
            Ok::<_, cedent_core::Error>(local)
        })?;
        let is_moved =
            part.premium_use != PremiumUse::Ignored && self.statement.fixed_premium.is_none();
        let paid_per_premium = if is_moved { -part.side.sign() } else { 0.0 };
        local.on_premium *= paid_per_premium;
        local.updates.iter_mut().for_each(|update| update.on_premium *= paid_per_premium);
        Ok(match &self.cells.view(part.law).support {
            Some(support) => local.scattered(support, self.cells.len()),
            None => local,
        })
    }

    /// The point with each level moved so that the tightest of its constraints has the room
    /// `wanted(constraint, level's value without room)`. With `only_up`, no level is lowered.
    pub(crate) fn with_levels_set(
        &self,
        mut point: Point,
        wanted: impl Fn(usize, f64) -> f64,
        only_up: bool,
        derivatives: bool,
    ) -> Result<Point> {
        for level in self.levels() {
            let now = point.parts[level].value;
            let shortfall = |j: usize| wanted(j, now - point.room[j]) - point.room[j];
            let rise = self.supports(level).map(shortfall).fold(f64::NEG_INFINITY, f64::max);
            if rise.is_finite() && (rise > 0.0 || !only_up) {
                point.parts[level].value += rise;
                let levels = point.values();
                point = match level {
                    // Other parts depend on the premium, and on no other level.
                    PREMIUM => self.at(point.outcomes, &levels, derivatives)?,
                    _ => self.point(point.outcomes, point.parts),
                };
            }
        }
        Ok(point)
    }

    /// The weight of each part in `on_objective` × objective + Σ `multipliers` × constraints. That of
    /// the premium includes what it adds through the criteria.
    pub(crate) fn weights(
        &self,
        point: &Point,
        on_objective: f64,
        multipliers: &[f64],
    ) -> Vec<f64> {
        let mut weights = vec![0.0; self.statement.parts.len()];
        let constraints =
            self.statement.constraints.iter().map(|constraint| &constraint.terms).zip(multipliers);
        for (terms, multiplier) in constraints.chain([(&self.statement.objective, &on_objective)]) {
            terms.iter().for_each(|&(factor, part)| weights[part] += multiplier * factor);
        }
        let through_criteria =
            weights.iter().zip(&point.parts).map(|(w, part)| w * part.on_premium);
        weights[PREMIUM] += through_criteria.sum::<f64>();
        weights
    }

    /// The gradient of a weighted sum of the parts: in the ceded outcomes, then in the levels.
    pub(crate) fn gradient(&self, point: &Point, weights: &[f64]) -> Vec<f64> {
        let mut gradient = vec![0.0; self.cells.len()];
        for (i, part) in self.parts().filter(|&(i, _)| weights[i] != 0.0) {
            add(&mut gradient, weights[i] * part.side.sign(), &point.parts[i].gradient);
        }
        gradient.extend(self.levels().map(|level| weights[level]));
        gradient
    }

    /// The sum of `by_constraint` over the constraints on the greatest payment.
    pub(crate) fn on_greatest_payment(&self, by_constraint: impl Fn(usize) -> f64) -> f64 {
        let constraints = self.statement.constraints.iter().enumerate();
        constraints
            .filter(|(_, constraint)| constraint.source == Source::GreatestPayment)
            .map(|(j, _)| by_constraint(j))
            .sum()
    }

    /// The size that a gap is measured against.
    pub(crate) fn size(&self, point: &Point) -> f64 {
        let terms = self.statement.objective.iter();
        terms.map(|&(factor, part)| (factor * point.parts[part].value).abs()).sum::<f64>()
            + self.statement.least_size
    }
}
