//! A programme's objective, checked on newly drawn years.

use std::fmt;

use cedent_core::{Error, Result, Table};
use cedent_portfolio::Appraisal;
use cedent_report::{Grid, Page, number, percent};

use super::appraised::Appraised;
use crate::answer::Answer;
use crate::question::Sampling;
use crate::study::Study;

#[derive(Debug)]
pub(crate) struct Simulated {
    checked: Appraised,
    drawn: Appraisal,
    sampling: Sampling,
    interval: [f64; 2],
}

impl Study {
    pub(super) fn simulate_programme(&self, sampling: &Sampling) -> Result<Simulated> {
        let settings = sampling.simulation()?;
        let checked = self.settle_programme()?;
        let fixed = checked.subject.programme.with_covers(&checked.found.covers)?;
        let drawn = fixed.simulate(sampling.paths.map(|paths| paths as usize), sampling.seed);
        let drawn = drawn.map_err(|error| match error.path().last().map(String::as_str) {
            Some("years") if sampling.paths.is_some() => {
                Error::invalid(error.message()).at(self.naming.option("paths"))
            }
            _ => self.locate(error),
        })?;
        let error = drawn.standard_error.unwrap_or(f64::INFINITY);
        let interval = settings.interval(drawn.objective, error, Appraisal::SECTIONS as u64)?;
        Ok(Simulated { checked, drawn, sampling: *sampling, interval })
    }
}

impl Simulated {
    fn grid(&self) -> Grid {
        let mut grid = Grid::new(["", ""]);
        grid.push(["Programme".into(), self.headline()]);
        let both = format!(
            "{} simulated, {} computed",
            number(self.drawn.objective),
            number(self.checked.found.objective)
        );
        grid.push([self.checked.subject.criterion(), both]);
        grid.push([
            format!("{} interval", percent(self.sampling.confidence)),
            self.interval.map(number).join(" to "),
        ]);
        grid.push(["Years".into(), number(self.drawn.years.unwrap_or(0) as f64)]);
        grid
    }
}

impl fmt::Display for Simulated {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.grid().fmt(f)
    }
}

impl Answer for Simulated {
    fn table(&self) -> Table {
        self.drawn
            .table()
            .with_number("computed", self.checked.found.objective)
            .with("seed", self.sampling.seed)
            .with_numbers("interval", self.interval)
            .with_number("confidence", self.sampling.confidence)
            .with("paths", self.drawn.years)
    }

    fn headline(&self) -> String {
        self.checked.headline()
    }

    fn describe(&self, page: &mut Page) -> Result<()> {
        self.checked.describe(page)?;
        page.heading("Checked by simulation").grid(&self.grid());
        Ok(())
    }
}
