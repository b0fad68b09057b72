//! One year of a whole programme, event by event and stage by stage.

use std::ops::Range;

use cedent_core::{Error, Result};

use crate::Years;
use crate::model::Overpayment;
use crate::terms::Structure;
use crate::words::{amount, listed};

/// Covers may together pass a loss by this share in rounding.
pub(crate) const OVERPAID: f64 = 1e-9;

/// What one cover pays on one event, at 100%, as a share of the event's loss on its lines.
struct Payment {
    cover: usize,
    event: usize,
    rate: f64,
}

/// One cover's turn in the settlement. Most years pass most covers by, on this alone.
#[derive(Clone, Copy)]
struct Step {
    cover: usize,
    threshold: f64,
    ends_stage: bool,
}

/// The account of one year at a time. It keeps its buffers from year to year.
pub(crate) struct Ledger<'a> {
    years: &'a Years,
    covers: &'a Structure,
    shares: &'a [f64],
    /// The covers, by stage.
    order: Vec<Step>,
    year: usize,
    /// Each event's stretch of `left`.
    events: Vec<Range<usize>>,
    /// The lowest of the covers' thresholds, and the events above it with their gross losses.
    lowest: f64,
    large: Vec<(usize, f64)>,
    largest: f64,
    /// What is left of each of the year's losses.
    left: Vec<f64>,
    /// What the current stage takes of each.
    taken: Vec<f64>,
    payments: Vec<Payment>,
    /// The events that reach the current cover, their losses and their recoveries.
    reaching: Vec<usize>,
    losses: Vec<f64>,
    recoveries: Vec<f64>,
    /// Each cover's recovery in the year, for 100%.
    totals: Vec<f64>,
}

impl<'a> Ledger<'a> {
    /// The ledger of the covers in the stages before `stage`.
    pub(crate) fn before(
        stage: u32,
        years: &'a Years,
        covers: &'a Structure,
        shares: &'a [f64],
    ) -> Self {
        let mut order: Vec<usize> = (0..covers.len()).collect();
        order.retain(|&cover| covers[cover].clause.stage < stage);
        order.sort_by_key(|&cover| covers[cover].clause.stage);
        let thresholds = order.iter().map(|&cover| covers[cover].cover.threshold());
        let stage_at = |place: usize| order.get(place).map(|&cover| covers[cover].clause.stage);
        let step = |(place, &cover): (usize, &usize)| Step {
            cover,
            threshold: covers[cover].cover.threshold().max(0.0),
            ends_stage: stage_at(place + 1) != stage_at(place),
        };
        Self {
            lowest: thresholds.fold(f64::INFINITY, f64::min),
            large: Vec::new(),
            largest: 0.0,
            years,
            covers,
            shares,
            order: order.iter().enumerate().map(step).collect(),
            year: 0,
            events: Vec::new(),
            left: Vec::new(),
            taken: Vec::new(),
            payments: Vec::new(),
            reaching: Vec::new(),
            losses: Vec::new(),
            recoveries: Vec::new(),
            totals: vec![0.0; covers.len()],
        }
    }

    pub(crate) fn new(years: &'a Years, covers: &'a Structure, shares: &'a [f64]) -> Self {
        Self::before(u32::MAX, years, covers, shares)
    }

    /// Settles a year. Covers that together pay more than a loss are an error.
    pub(crate) fn settle(&mut self, year: usize) -> Result<()> {
        self.try_settle(year)?.map_or(Ok(()), |overpayment| Err(overpayment.error))
    }

    /// Settles a year, up to the first stage that pays more than a loss.
    pub(crate) fn try_settle(&mut self, year: usize) -> Result<Option<Overpayment>> {
        let span = self.years.span(year);
        let within_year = |event: Range<usize>| event.start - span.start..event.end - span.start;
        self.year = year;
        self.events.clear();
        self.events.extend(self.years.events_of(year).map(within_year));
        self.left.clear();
        self.left.extend(&self.years.losses()[span]);
        let gross = self.events.iter().map(|event| self.left[event.clone()].iter().sum::<f64>());
        self.large.clear();
        self.large.extend(gross.enumerate().filter(|event| event.1 > self.lowest));
        self.largest = self.large.iter().map(|event| event.1).fold(0.0, f64::max);
        self.taken.clear();
        self.taken.resize(self.left.len(), 0.0);
        self.payments.clear();
        for place in 0..self.order.len() {
            let Step { cover, threshold, ends_stage } = self.order[place];
            self.totals[cover] = 0.0;
            if self.largest > threshold {
                self.apply(cover, threshold)?;
            }
            if ends_stage && let Some(overpayment) = self.close_stage() {
                return Ok(Some(overpayment));
            }
        }
        Ok(None)
    }

    fn is_on(&self, lines: &[bool], position: usize) -> bool {
        lines.len() == 1 || lines[self.years.line_of(self.years.span(self.year).start + position)]
    }

    fn left_on(&self, lines: &[bool], event: Range<usize>) -> f64 {
        event
            .filter(|&position| self.is_on(lines, position))
            .map(|position| self.left[position])
            .sum()
    }

    /// Settles one cover on what earlier stages left, and shares each recovery back among the
    /// event's lines in proportion.
    fn apply(&mut self, cover: usize, threshold: f64) -> Result<()> {
        let fixed = &*self.covers[cover];
        let lines = &fixed.clause.lines;
        self.reaching.clear();
        self.losses.clear();
        for &(event, _) in self.large.iter().filter(|event| event.1 > threshold) {
            let loss = self.left_on(lines, self.events[event].clone());
            if loss > threshold {
                self.reaching.push(event);
                self.losses.push(loss);
            }
        }
        if self.losses.is_empty() {
            return Ok(());
        }
        fixed.settle(&self.losses, &mut self.recoveries)?;
        self.totals[cover] = self.recoveries.iter().sum();
        for ((&event, &loss), &recovery) in
            self.reaching.iter().zip(&self.losses).zip(&self.recoveries)
        {
            self.payments.push(Payment { cover, event, rate: recovery / loss });
            for position in self.events[event].clone() {
                if self.is_on(lines, position) {
                    self.taken[position] +=
                        self.shares[cover] * recovery * (self.left[position] / loss);
                }
            }
        }
        Ok(())
    }

    fn close_stage(&mut self) -> Option<Overpayment> {
        if self.payments.is_empty() {
            return None;
        }
        let is_overpaid =
            |&position: &usize| self.taken[position] > (1.0 + OVERPAID) * self.left[position];
        if let Some(position) = (0..self.left.len()).find(is_overpaid) {
            return Some(self.overpayment(position));
        }
        for (left, taken) in self.left.iter_mut().zip(&mut self.taken) {
            *left = (*left - std::mem::take(taken)).max(0.0);
        }
        self.payments.clear();
        None
    }

    fn overpayment(&self, position: usize) -> Overpayment {
        let mut rates = vec![0.0; self.covers.len()];
        for payment in &self.payments {
            if self.events[payment.event].contains(&position)
                && self.is_on(&self.covers[payment.cover].clause.lines, position)
            {
                rates[payment.cover] = payment.rate;
            }
        }
        let paying = (0..rates.len()).filter(|&cover| rates[cover] * self.shares[cover] > 0.0);
        let message = format!(
            "{} together pay more than the loss: {} on a loss of {} in {}{}; place less of them, \
             keep them from overlapping, or give one a later `stage`, so that it applies to what \
             the others leave",
            listed(paying.map(|cover| &*self.covers[cover].clause.name)),
            amount(self.taken[position]),
            amount(self.left[position]),
            self.years.label(self.year),
            self.within_event(position),
        );
        Overpayment { rates, error: Error::invalid(message).at("covers") }
    }

    /// Says which line's part of which event a loss is, if its event has others.
    fn within_event(&self, position: usize) -> String {
        let event = self.events.iter().find(|event| event.contains(&position) && event.len() > 1);
        event.map_or(String::new(), |event| {
            let line = self.years.line_of(self.years.span(self.year).start + position);
            format!(
                ", which is the part of `{}` in an event of {} (recoveries are shared among an \
                 event's lines in proportion)",
                self.years.lines()[line],
                amount(self.left[event.clone()].iter().sum())
            )
        })
    }

    /// What is left of each event on these lines.
    pub(crate) fn left_by_event<'b>(&'b self, lines: &'b [bool]) -> impl Iterator<Item = f64> + 'b {
        self.events.iter().map(|event| self.left_on(lines, event.clone()))
    }

    /// Each cover's recovery in the year, for 100%.
    pub(crate) fn totals(&self) -> &[f64] {
        &self.totals
    }
}
