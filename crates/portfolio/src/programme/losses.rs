//! Where a programme's losses come from: one table of years, or a book whose years are drawn.

use std::sync::{Arc, OnceLock};

use cedent_core::registry::Arguments;
use cedent_core::{Error, Law, Result};

use crate::Years;
use crate::book::{self, Book, Drawing, Line, Part, Simulation};
use crate::terms::{Business, Schedule};

pub(super) struct Losses {
    book: Book,
    /// The book's years, once they are drawn. They never are if it is one table.
    drawn: OnceLock<Years>,
}

impl std::fmt::Debug for Losses {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_tuple("Losses").field(&self.book.names).finish()
    }
}

impl Losses {
    /// The losses, and the finances of each of their lines.
    pub(super) fn read(given: &Arguments<'_>) -> Result<(Self, Vec<Business>)> {
        let (book, business) = book::read(given)?;
        if book.only_table().is_some() && given.has("simulation") {
            given.context().warn("`simulation` plays no part, since the years are given.");
        }
        Ok((Self { book, drawn: OnceLock::new() }, business))
    }

    /// The losses with all claims that these covers need one by one. They are the same years, unless
    /// a cover reaches further down than any before.
    pub(super) fn under(self: &Arc<Self>, schedule: &Schedule) -> Result<Arc<Self>> {
        let Some(mut book) = self.book().cloned() else { return Ok(self.clone()) };
        let mut is_changed = false;
        for part in &mut book.parts {
            is_changed |= part.resolve(|line, sum_insured| schedule.sums_below(line, sum_insured));
        }
        if book.simulation.years.is_some() {
            book.count(book.simulation.years)?;
        }
        Ok(if is_changed { Arc::new(Self { book, drawn: OnceLock::new() }) } else { self.clone() })
    }

    pub(super) fn names(&self) -> Vec<String> {
        self.book.names.clone()
    }

    /// The table of years, if all the losses come from one.
    pub(super) fn given(&self) -> Option<&Years> {
        self.book.only_table()
    }

    /// The book, unless the years are given.
    pub(super) fn book(&self) -> Option<&Book> {
        self.given().is_none().then_some(&self.book)
    }

    /// The lines that have laws.
    pub(super) fn laws(&self) -> impl Iterator<Item = &Line> {
        self.book.parts.iter().flat_map(|part| part.laws())
    }

    /// The book and its one line, if the exact method is to be tried on it. `is_plain` says whether
    /// the covers are such that it is tried unasked.
    pub(super) fn exact_line(&self, is_plain: bool) -> Result<Option<(&Book, &Line)>> {
        let Some(book) = self.book() else { return Ok(None) };
        let line = match &book.parts[..] {
            [part] if !part.routes[0].is_attritional => part.laws(),
            _ => &[],
        };
        match (book.simulation.drawing, line) {
            (Drawing::Never, [line]) => Ok(Some((book, line))),
            (Drawing::Auto, [line]) if is_plain => Ok(Some((book, line))),
            (Drawing::Never, _) => Err(Error::invalid(
                "the exact method does not apply: there are several lines, or attritional losses",
            )
            .at("draw")
            .at("simulation")),
            _ => Ok(None),
        }
    }

    /// The table's years, or those drawn on first use.
    pub(super) fn years(&self) -> Result<&Years> {
        if let Some(years) = self.given().or(self.drawn.get()) {
            return Ok(years);
        }
        // Drawing waits on other threads, which must not be waiting for it in turn.
        let years = self.book.draw(self.book.simulation, 0)?;
        Ok(self.drawn.get_or_init(|| years))
    }

    /// Years that are independent of those and of the held-out ones. From a table, they are drawn
    /// with replacement.
    pub(super) fn fresh(&self, years: Option<usize>, seed: u64) -> Result<Years> {
        years.into_iter().try_for_each(|years| Simulation::YEARS.check(years as f64).map(drop))?;
        match self.given() {
            Some(table) => {
                table.drawn_from(years.unwrap_or(table.count().max(Simulation::FEWEST_YEARS)), seed)
            }
            None => {
                let years = years.or(self.book.simulation.years);
                self.book.draw(Simulation { years, seed, ..self.book.simulation }, 2)
            }
        }
    }

    /// Each table of years, with the part of the book that it is.
    pub(super) fn tables(&self) -> impl Iterator<Item = (&Years, &Part)> {
        self.book.tables()
    }

    /// The expected claims of a year.
    pub(super) fn mean(&self) -> Result<f64> {
        Ok(self.by_line(|claims| claims.mean())?.iter().sum())
    }

    /// Those of some lines. A law that has no mean counts at a typical loss.
    pub(super) fn mean_of(&self, lines: &[bool]) -> Result<f64> {
        let means = self.by_line(|claims| match claims.mean()? {
            f64::INFINITY => claims.typical_loss(),
            mean => Ok(mean),
        })?;
        Ok(means.iter().zip(lines).filter(|line| *line.1).map(|line| line.0).sum())
    }

    /// A positive amount of the order of a year's claims.
    pub(super) fn unit(&self) -> Result<f64> {
        let unit: f64 = self.by_line(|claims| claims.typical_loss())?.iter().sum();
        Ok(if unit > 0.0 { unit } else { 1.0 })
    }

    /// For each line: its mean in a table, or the expected number of its law's claims at this size.
    fn by_line(&self, size: impl Fn(&Law) -> Result<f64>) -> Result<Vec<f64>> {
        let mut means = vec![0.0; self.book.names.len()];
        for (years, part) in self.tables() {
            part.routes
                .iter()
                .zip(years.means())
                .for_each(|(route, mean)| means[route.line] = mean);
        }
        for part in &self.book.parts {
            for (route, line) in part.routes.iter().zip(part.laws()) {
                means[route.line] = line.frequency.mean() * size(&line.claims)?;
            }
        }
        Ok(means)
    }
}
