//! The best programme.

use cedent_core::goal::Goal;
use cedent_core::{Result, Status, Watch, checkpoint};

use super::check::feasible;
use super::problem::Programme;
use super::scores::Chosen;
use crate::appraisal::{Appraisal, Method, Search};
use crate::experience::Experience;
use crate::search::{Searched, Space, Starts, Trial, is_stop, search};

impl Programme {
    /// Chooses the open terms and shares. It is an error of the kind `NoSolution` if no choice
    /// meets the constraints. If the run's [`Watch`] is stopped, it gives the best choice so far.
    pub fn solve(&self) -> Result<Appraisal> {
        if !self.is_open() {
            let appraisal = self.evaluate()?;
            let search = Search {
                solver: "enumeration".into(),
                status: Status::Optimal,
                gap: Some(0.0),
                structures: 1,
            };
            return feasible(Appraisal { search: Some(search), ..appraisal }, true);
        }
        let book = Experience::ranked(self.losses.years()?);
        let on_years = search(&Space::new(&self.schedule, &book, &self.goal), Starts::NOWHERE)?;
        drop(book);
        let (mut appraisal, best) = self.conclude(&self.goal, on_years)?;
        if self.holds_out && appraisal.method != Method::Exact {
            let covers = self.schedule.structure(&best.terms)?;
            let chosen = Chosen { covers: &covers, shares: &best.placement.shares };
            let held_out = checkpoint().and_then(|()| self.hold_out(&mut appraisal, chosen));
            held_out.or_else(|error| if is_stop(&error) { Ok(()) } else { Err(error) })?;
        }
        Ok(appraisal)
    }

    /// The best programme for a goal, from a search on the years. Where the exact method applies,
    /// that only shows it where to start, unless the run is stopped.
    pub(super) fn conclude(&self, goal: &Goal, on_years: Searched) -> Result<(Appraisal, Trial)> {
        match checkpoint().and_then(|()| self.conclude_in_full(goal, on_years.clone())) {
            Err(error) if is_stop(&error) && on_years.best.merit().is_feasible() => {
                Watch::new().run(|| self.conclude_on_years(goal, on_years, Vec::new()))
            }
            concluded => concluded,
        }
    }

    fn conclude_in_full(&self, goal: &Goal, on_years: Searched) -> Result<(Appraisal, Trial)> {
        if let Some(refusal) = on_years.best.refusal {
            return Err(match (on_years.tried, on_years.bound) {
                (..=1, _) => refusal,
                (_, Some(_)) => refusal.during("no choice of the open terms is allowed"),
                (_, None) => refusal.during("no choice that the search tried is allowed"),
            });
        }
        let covers = self.schedule.structure(&on_years.best.terms)?;
        let mut notes = Vec::new();
        if let Some(line) = self.one_line(goal, &covers)?
            && let Some(found) =
                self.unless_declined(self.optimise_exactly(goal, line, &on_years), &mut notes)?
        {
            return Ok(found);
        }
        self.conclude_on_years(goal, on_years, notes)
    }

    fn conclude_on_years(
        &self,
        goal: &Goal,
        on_years: Searched,
        notes: Vec<String>,
    ) -> Result<(Appraisal, Trial)> {
        let covers = self.schedule.structure(&on_years.best.terms)?;
        let chosen = Chosen { covers: &covers, shares: &on_years.best.placement.shares };
        let mut appraisal =
            self.on_years(goal, self.losses.years()?, chosen, self.method_on_years())?;
        appraisal.notes.extend(notes);
        self.checked(goal, appraisal, on_years)
    }
}
