//! A programme's figures, and its best choices, by the exact method.

use std::sync::Arc;

use cedent_core::goal::Goal;
use cedent_core::{Error, ErrorKind, Law, Result};

use super::books::{AtPeriods, Books, Largest};
use super::check::exact_balances;
use super::problem::Programme;
use super::scores::{Chosen, Reporting, Scores};
use crate::appraisal::{Appraisal, Method, ReturnPeriod};
use crate::book::{Book, Line, Simulation};
use crate::double_cover::DoubleCover;
use crate::exact::Exact;
use crate::overlap::Overlap;
use crate::search::{Searched, Space, Starts, Trial, search, search_near};
use crate::terms::Fixed;

/// The largest net event is corrected on drawn years: at most so many, with so many events.
const MOST_YEARS: f64 = 100_000.0;
const MOST_EVENTS: f64 = 1e6;
/// One in so many of them is drawn where they serve only to check the exact figures.
const CHECKED_PART: usize = 25;
/// The search is repeated at most this often on finer grids, if its answer needs them.
const REFINEMENTS: usize = 2;

impl Programme {
    /// The best programme on the exact law. The answer `on_years` only shows where to start.
    pub(super) fn optimise_exactly(
        &self,
        goal: &Goal,
        line: OneLine<'_>,
        on_years: &Searched,
    ) -> Result<(Appraisal, Trial)> {
        let resolution_for = |trial: &Trial| {
            let covers = self.schedule.structure(&trial.terms)?;
            Ok::<_, Error>(line.model.converged(goal, &covers, &trial.placement.shares)?.1)
        };
        let mut found = on_years.clone();
        let mut resolution = resolution_for(&found.best)?.for_locating();
        let mut is_located = false;
        for round in 0..=REFINEMENTS {
            let model = line.model.with_resolution(resolution);
            // A start can spare the far shares, at which the years have shown the goal to be convex.
            let placed = &found.best.placement;
            let start = placed.bound.map(|_| &placed.shares[..]);
            let space = Space::new(&self.schedule, &model, goal).starting_from(start);
            found = search_from(&space, &found.best, on_years)?;
            let finer = resolution.raised_to(resolution_for(&found.best)?);
            let Some(finer) = finer.filter(|_| round < REFINEMENTS) else { break };
            // With nothing to prove and no bound to meet exactly, the finest grids give only figures.
            is_located = found.bound.is_none()
                && goal.constraints.is_empty()
                && resolution.raised_to(finer.for_locating()).is_none();
            resolution = finer;
            if is_located {
                break;
            }
        }
        let covers = self.schedule.structure(&found.best.terms)?;
        let chosen = Chosen { covers: &covers, shares: &found.best.placement.shares };
        // The search's own grids give the figures, so that a constraint which binds is met.
        let line = OneLine { model: line.model.with_resolution(resolution), ..line };
        let mut appraisal = self.completed(line.appraise(goal, chosen, &self.reporting)?, chosen);
        if found.bound.is_none() && on_years.bound.is_some() {
            let note = "The exact figures give no bound on this choice. On drawn years it has one: \
                        set `simulation.draw` to `always`.";
            appraisal.notes.push(note.into());
        }
        if is_located {
            found.best.placement.merit.cost = goal.objective.sign * appraisal.objective;
        }
        self.checked(goal, appraisal, found)
    }
}

/// The best of all structures if they are few, and otherwise the best near `start`.
fn search_from(space: &Space<'_>, start: &Trial, on_years: &Searched) -> Result<Searched> {
    let near = |space: &Space<'_>, solver| {
        let best = search_near(space, start)?;
        Ok::<_, Error>(Searched {
            best,
            bound: None,
            solver,
            tried: on_years.tried + space.tried(),
        })
    };
    let mut found = match space.is_enumerable() {
        true => search(space, Starts::NOWHERE)?,
        false => near(space, on_years.solver)?,
    };
    // Shares at which the method declines, as where layers overlap, leave their whole structure to
    // the years. Where those meet no constraint, the shares that it can score may yet do so.
    let is_declined =
        found.best.refusal.as_ref().is_some_and(|error| error.kind() == ErrorKind::NotCovered);
    let is_missed = is_declined || !found.best.merit().is_feasible() && found.bound.is_none();
    if is_missed && !on_years.best.merit().is_feasible() {
        let nearby = near(&space.with_shares_as_axes(), "local-search")?;
        if nearby.best.beats(&found.best) {
            found = nearby;
        }
    }
    found.best.refusal.clone().map_or(Ok(found), Err)
}

pub(super) struct OneLine<'a> {
    pub(super) model: Exact,
    pub(super) line: &'a Line,
    pub(super) book: &'a Book,
}

impl OneLine<'_> {
    pub(super) fn appraise(
        &self,
        goal: &Goal,
        chosen: Chosen<'_>,
        reporting: &Reporting,
    ) -> Result<Appraisal> {
        let periods = &reporting.periods;
        let (law, resolution) = self.model.converged(goal, chosen.covers, chosen.shares)?;
        let figures = self.model.figures(chosen.covers)?;
        let premium =
            figures.iter().zip(chosen.shares).map(|(figures, share)| share * figures.premium).sum();
        let scores =
            Scores::new(goal, figures, |measure| Ok(measure.position(law.clone(), premium)))?;
        // A quantile may fall on a step that the goal's own figures never needed to resolve.
        let shown = |law: &Law, premium: f64| {
            let capital = reporting.capital.score(&goal.objective.position(law.clone(), premium));
            let net =
                periods.iter().map(|period| Ok(premium + law.upper_quantile(period.recip())?));
            net.chain(capital.ok().map(Ok)).collect()
        };
        let finest = self.model.with_resolution(resolution);
        let (law, of_shown) = finest.refined(chosen.covers, chosen.shares, shown)?;
        let net: Vec<f64> = shown(&law, premium)?;
        let scores = Scores { position: goal.objective.position(law, premium), ..scores };
        let gross = self.model.gross.clone();
        let mut appraisal = scores.appraisal(goal, chosen, &gross, reporting, Method::Exact)?;
        let misses = [("figures", resolution), ("net return periods and capital", of_shown)];
        for (figures, resolution) in misses.into_iter().filter(|miss| !miss.1.is_reached()) {
            appraisal.warnings.push(format!(
                "The {figures} are good to about {:.0e} of their size, and not to the usual 1e-6: the \
                 net cost has steps that no grid resolves.",
                resolution.error
            ));
        }
        let is_doubled = DoubleCover::find(chosen.covers, chosen.shares).is_some();
        let (costs, drawn) =
            self.drawn_years(chosen, &scores, is_doubled, reporting, &mut appraisal.notes)?;
        let overlap = Overlap::new(chosen.covers);
        let least_kept = |loss: f64| loss - overlap.most_paid(chosen.shares, loss);
        for (i, &period) in periods.iter().enumerate() {
            let above = 1.0 / period;
            let gross_event = self.model.largest_claim(above)?;
            let net_event = match &drawn {
                None => least_kept(gross_event),
                // Under double cover a greater loss may leave less, so the exact figure is no guide.
                Some([_, net]) if is_doubled => net[i],
                Some([gross, net]) => least_kept(gross_event) + net[i] - least_kept(gross[i]),
            };
            appraisal.return_periods.push(ReturnPeriod {
                period,
                gross: gross.upper_quantile(above)?,
                net: net[i],
                gross_event,
                net_event: net_event.clamp(0.0, gross_event),
            });
        }
        exact_balances(&appraisal, &costs)?;
        Ok(appraisal)
    }

    /// The net costs of drawn years, and their largest events by return period unless the largest
    /// claim is sure to leave the most.
    ///
    /// What annual terms leave of one event depends on the order of the events, which the law of
    /// the year's cost does not hold. Only that addition comes from the drawn years.
    fn drawn_years(
        &self,
        chosen: Chosen<'_>,
        scores: &Scores,
        is_doubled: bool,
        reporting: &Reporting,
        notes: &mut Vec<String>,
    ) -> Result<(Vec<f64>, Option<AtPeriods>)> {
        let is_plain = |(fixed, &share): (&Arc<Fixed>, &f64)| {
            let layer = fixed.cover.as_layer();
            share == 0.0
                || layer.is_some_and(|layer| {
                    layer.aggregate_deductible() == 0.0 && layer.aggregate_limit().is_infinite()
                })
        };
        let are_plain = chosen.covers.iter().zip(chosen.shares).all(is_plain);
        let has_events = is_doubled || !are_plain;
        let most = (MOST_EVENTS / self.line.frequency.mean()).clamp(1.0, MOST_YEARS) as usize;
        let years = match self.book.simulation.years {
            _ if !has_events => most.div_ceil(CHECKED_PART),
            stated => stated.map_or(most, |stated| stated.min(most)),
        };
        let simulation = Simulation { years: Some(years), ..self.book.simulation };
        let cause = if are_plain {
            "Overlapping layers may leave less of a greater claim, so the largest net event"
        } else {
            "What annual terms add to the largest net event depends on the order of the claims, and"
        };
        notes.extend(has_events.then(|| {
            format!("{cause} is estimated from {years} drawn years. All other figures are exact.")
        }));
        let drawn = self.book.draw(simulation, 0)?;
        let (mut costs, mut largest) = (Vec::new(), Largest::default());
        Books::new(&drawn, chosen, &scores.figures, &reporting.insured).each_year(|entry| {
            costs.push(entry.net_cost());
            largest.add(entry);
            Ok(())
        })?;
        Ok((costs, has_events.then(|| largest.at_periods(&drawn, &reporting.periods)).transpose()?))
    }
}
