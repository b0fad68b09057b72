//! The figures of a programme as it is written, by whichever method applies.

use std::sync::Arc;

use cedent_core::goal::Goal;
use cedent_core::{Error, ErrorKind, Result, Task, checkpoint};
use rayon::prelude::*;

use super::cautions;
use super::exactly::OneLine;
use super::on_years;
use super::problem::Programme;
use super::scores::Chosen;
use crate::appraisal::{Appraisal, Method};
use crate::book::Drawing;
use crate::double_cover::DoubleCover;
use crate::exact::Exact;
use crate::experience::{Arranged, Experience};
use crate::model::Arrangement;
use crate::terms::{Fixed, Structure};
use crate::{Form, Years};

/// Unless it is asked for, the exact method takes at most this many layers.
const MOST_EXACT_LAYERS: usize = 2;

impl Programme {
    /// Prices and scores the covers as they are written. It is an error if a term is open.
    pub fn evaluate(&self) -> Result<Appraisal> {
        let (covers, shares) = self.as_written()?;
        self.appraise(&self.goal, Chosen { covers: &covers, shares: &shares })
    }

    /// The criterion's value alone, on the given or the drawn years. It is much quicker than
    /// [`evaluate`](Self::evaluate), which also ranks every year and event.
    pub fn score(&self) -> Result<f64> {
        let (covers, shares) = self.as_written()?;
        let book = Experience::new(self.losses.years()?);
        let mut arranged = Arranged::new(&book, &covers, &shares)?;
        match arranged.overpayment(&shares)? {
            Some(overpayment) => Err(overpayment.error),
            None => Ok(self.goal.objective.sign * arranged.cost(&self.goal.objective, &shares)?),
        }
    }

    /// The figures of the covers as written on newly drawn years, which are independent of any
    /// that the programme was solved on. From a table, the years are drawn with replacement.
    pub fn simulate(&self, years: Option<usize>, seed: u64) -> Result<Appraisal> {
        let (covers, shares) = self.as_written()?;
        let drawn = self.losses.fresh(years, seed)?;
        self.on_years(
            &self.goal,
            &drawn,
            Chosen { covers: &covers, shares: &shares },
            Method::Simulated,
        )
    }

    /// The figures with no cover, under the name `none`, and then without each of the covers that
    /// `best` places, as `without` and its name. The others keep their terms and shares.
    pub fn alternatives(&self, best: &Appraisal) -> Result<Vec<(String, Result<Appraisal>)>> {
        let placed = (0..best.by_cover.len()).filter(|&i| best.by_cover[i].placed > 0.0);
        let dropped: Vec<Option<usize>> = [None].into_iter().chain(placed.map(Some)).collect();
        let task = Task::new("dropping covers", dropped.len() as u64);
        let without = |&dropped: &Option<usize>| {
            let name =
                dropped.map_or("none".into(), |i| format!("without {}", best.by_cover[i].name));
            (
                name,
                task.step(1, || self.without(best, |i| dropped.is_none_or(|dropped| dropped == i))),
            )
        };
        let all = dropped.par_iter().map(without).collect();
        checkpoint().map(|()| all)
    }

    /// The figures of a choice without the covers at some positions, by the method that gave its
    /// own. The others keep their terms and shares.
    pub fn without(
        &self,
        found: &Appraisal,
        is_dropped: impl Fn(usize) -> bool,
    ) -> Result<Appraisal> {
        self.scored_again(&self.goal, found, is_dropped)
    }

    /// The same under any goal.
    pub(super) fn scored_again(
        &self,
        goal: &Goal,
        found: &Appraisal,
        is_dropped: impl Fn(usize) -> bool,
    ) -> Result<Appraisal> {
        let fixed = self.with_covers(&found.covers)?;
        let (covers, shares) = fixed.as_written()?;
        let kept = |(position, &share)| if is_dropped(position) { 0.0 } else { share };
        let shares: Vec<f64> = shares.iter().enumerate().map(kept).collect();
        let chosen = Chosen { covers: &covers, shares: &shares };
        match found.method {
            Method::Exact => fixed.appraise(goal, chosen),
            method => fixed.on_years(goal, self.losses.years()?, chosen, method),
        }
    }

    pub(super) fn as_written(&self) -> Result<(Vec<Arc<Fixed>>, Vec<f64>)> {
        match self.schedule.first_open() {
            Some((clause, key)) => {
                let message = "it is open: `solve` chooses it, whereas `evaluate` needs a number";
                Err(clause.blame(Error::invalid(message).at(key)))
            }
            None => {
                let (covers, shares) = self.schedule.lowest()?;
                // Slices that follow the subject income are not known until the years are settled.
                let is_known = !covers.iter().any(|fixed| fixed.moves_with_income());
                let overlap = DoubleCover::forbidden(&covers, &shares).filter(|_| is_known);
                overlap.map_or(Ok((covers, shares)), |overlap| Err(overlap.error))
            }
        }
    }

    /// The exact method, if it is to be tried on covers like these.
    pub(super) fn one_line(&self, goal: &Goal, covers: &Structure) -> Result<Option<OneLine<'_>>> {
        let is_on_each_event = |fixed: &Arc<Fixed>| {
            fixed.cover.as_layer().is_some() && fixed.cover.form() == Form::Layer
        };
        let is_plain = covers.len() <= MOST_EXACT_LAYERS && covers.iter().all(is_on_each_event);
        let Some((book, line)) = self.losses.exact_line(is_plain)? else { return Ok(None) };
        let model = self.unless_declined(Exact::new(line, goal, &self.prices), &mut Vec::new())?;
        Ok(model.map(|model| OneLine { model, line, book }))
    }

    /// Turns the exact method's refusal into a remark, if years may be drawn instead.
    pub(super) fn unless_declined<T>(
        &self,
        result: Result<T>,
        notes: &mut Vec<String>,
    ) -> Result<Option<T>> {
        let is_required =
            self.losses.book().is_some_and(|book| book.simulation.drawing == Drawing::Never);
        match result {
            Err(error) if error.kind() == ErrorKind::NotCovered && is_required => {
                Err(Error::invalid(error.message()).at("draw").at("simulation"))
            }
            Err(error) if error.kind() == ErrorKind::NotCovered => {
                notes.push(format!("Years are drawn, because {}.", error.message()));
                Ok(None)
            }
            result => result.map(Some),
        }
    }

    pub(super) fn method_on_years(&self) -> Method {
        if self.given_years().is_some() { Method::Table } else { Method::Simulated }
    }

    pub(super) fn appraise(&self, goal: &Goal, chosen: Chosen<'_>) -> Result<Appraisal> {
        let mut notes = Vec::new();
        if let Some(line) = self.one_line(goal, chosen.covers)?
            && let Some(found) =
                self.unless_declined(line.appraise(goal, chosen, &self.reporting), &mut notes)?
        {
            return Ok(self.completed(found, chosen));
        }
        let mut appraisal =
            self.on_years(goal, self.losses.years()?, chosen, self.method_on_years())?;
        appraisal.notes.extend(notes);
        Ok(appraisal)
    }

    pub(super) fn on_years(
        &self,
        goal: &Goal,
        years: &Years,
        chosen: Chosen<'_>,
        method: Method,
    ) -> Result<Appraisal> {
        let (mut appraisal, covers) =
            on_years::appraise(goal, years, chosen, &self.reporting, method)?;
        let chosen = Chosen { covers: &covers, ..chosen };
        appraisal.warnings.extend(cautions::of_years(goal, years, chosen, &appraisal));
        // Repeating a table beside other lines does not lengthen it.
        for (table, _) in self.losses.tables().filter(|_| self.losses.book().is_some()) {
            let named = |warning| format!("{}: {warning}", table.lines().join(", "));
            appraisal.warnings.extend(cautions::of_tail(goal, table).map(named));
        }
        appraisal.warnings.extend(cautions::of_drawing(self.losses.laws()));
        Ok(self.completed(appraisal, chosen))
    }

    /// Adds what does not depend on the method.
    pub(super) fn completed(&self, mut appraisal: Appraisal, chosen: Chosen<'_>) -> Appraisal {
        let tables = self.schedule.tables(chosen.covers, chosen.shares);
        appraisal.warnings.extend(cautions::of_covers(chosen, &appraisal));
        appraisal.warnings.splice(..0, self.warnings.iter().cloned());
        appraisal.notes.extend(cautions::of_lines(chosen, &self.losses.names()));
        appraisal.notes.splice(..0, self.notes.iter().cloned());
        Appraisal { covers: tables, ..appraisal }
    }
}
