//! A choice on years that it was not fitted to.
//!
//! Among many programmes, the best on some years is partly the one that those years happen to
//! favour. Its score on other years shows by how much.

use cedent_core::{ErrorKind, Result};

use super::on_years::scores;
use super::problem::Programme;
use super::scores::{Chosen, Scores};
use crate::Years;
use crate::appraisal::{Appraisal, HeldOut};
use crate::experience::Experience;
use crate::search::{Space, Starts, search};
use crate::words::amount;

/// Doing worse on other years by this share of the figure is worth a warning, unless it is within
/// so many standard errors. The difference of two samples has √2 of them.
const MATERIAL: f64 = 0.02;
const STANDARD_ERRORS: f64 = 2.0 * std::f64::consts::SQRT_2;

impl Programme {
    /// Adds the held-out figures to the appraisal of a choice, and says what they show.
    pub(super) fn hold_out(&self, appraisal: &mut Appraisal, chosen: Chosen<'_>) -> Result<()> {
        let held_out = match self.losses.book() {
            None => self.on_halves(self.losses.years()?, &mut appraisal.warnings),
            Some(book) => book.draw(book.simulation, 1).and_then(|fresh| {
                let Scores { objective, constraints, .. } = scores(&self.goal, &fresh, chosen)?;
                Ok(Some(HeldOut {
                    years: fresh.count(),
                    fitted: appraisal.objective,
                    objective,
                    constraints,
                }))
            }),
        };
        appraisal.held_out = match held_out {
            Err(error) if matches!(error.kind(), ErrorKind::Invalid | ErrorKind::NoSolution) => {
                appraisal
                    .warnings
                    .push(format!("The choice cannot be scored on held-out years: {error}."));
                None
            }
            held_out => held_out?,
        };
        appraisal.warnings.extend(self.flattery(appraisal));
        Ok(())
    }

    /// Chooses on each half of the years, and scores on the other. What makes one half harsher
    /// than the other cancels in the average of both ways.
    fn on_halves(&self, years: &Years, warnings: &mut Vec<String>) -> Result<Option<HeldOut>> {
        let (Some(even), Some(odd)) = (years.section(0, 2), years.section(1, 2)) else {
            return Ok(None);
        };
        let one_way = |fitted_to: &Years, other: &Years| {
            let mut book = Experience::ranked(fitted_to);
            // The search is the one that gave the answer: as many trials, on half the years.
            book.budgeted = years.count();
            let best =
                search(&Space::new(&self.schedule, &book, &self.goal).in_haste(), Starts::NOWHERE)?
                    .best;
            let covers = self.schedule.structure(&best.terms)?;
            let scores = scores(
                &self.goal,
                other,
                Chosen { covers: &covers, shares: &best.placement.shares },
            )?;
            best.refusal.map_or(Ok((best.placement.merit, scores)), Err)
        };
        let (fitted_to_even, on_odd) = one_way(&even, &odd)?;
        let (fitted_to_odd, on_even) = one_way(&odd, &even)?;
        if !(fitted_to_even.is_feasible() && fitted_to_odd.is_feasible()) {
            warnings.push(
                "On half of the years no choice was found that meets the constraints, so other \
                 years may put them out of reach. The held-out figures use the nearest choice there."
                    .into(),
            );
        }
        let values = on_odd
            .constraints
            .iter()
            .zip(&on_even.constraints)
            .map(|(a, b)| a.value.midpoint(b.value));
        let judged = self
            .constraints()
            .zip(values)
            .map(|(constraint, value)| constraint.judge(value, &on_odd.position));
        Ok(Some(HeldOut {
            years: years.count(),
            fitted: self.goal.objective.sign * fitted_to_even.cost.midpoint(fitted_to_odd.cost),
            objective: on_odd.objective.midpoint(on_even.objective),
            constraints: judged.collect(),
        }))
    }

    fn flattery(&self, appraisal: &Appraisal) -> Vec<String> {
        let Some(held_out) = &appraisal.held_out else { return Vec::new() };
        let is_material = |excess: f64, size: f64, error: Option<f64>| {
            excess > (MATERIAL * size.abs()).max(STANDARD_ERRORS * error.unwrap_or(0.0))
        };
        let mut warnings = Vec::new();
        let optimism = self.goal.objective.sign * (held_out.objective - held_out.fitted);
        if is_material(optimism, held_out.fitted, appraisal.standard_error) {
            warnings.push(format!(
                "The choice flatters itself: on held-out years the criterion is {}, against {} on \
                 those that it was fitted to. Use more years, or leave fewer terms open.",
                amount(held_out.objective),
                amount(held_out.fitted)
            ));
        }
        for (i, constraint) in held_out.constraints.iter().enumerate() {
            let error = appraisal.standard_errors.as_ref().and_then(|errors| errors.constraints[i]);
            if is_material(constraint.excess(), constraint.bound, error) {
                let miss = match 100.0 * constraint.excess() / constraint.bound.abs() {
                    percent if percent.is_finite() => {
                        format!("`{}` {percent:.1}% beyond its bound", constraint.criterion)
                    }
                    _ => constraint.to_string(),
                };
                warnings.push(format!(
                    "On held-out years the choice misses a constraint, with {miss}. Leave a margin \
                     in the bound, or use more years."
                ));
            }
        }
        warnings
    }
}
