//! The years of lines that move together.

use std::borrow::Cow;
use std::sync::Arc;

use cedent_compound::{Arrivals, Quantiles, SmallClaims, uniform};
use cedent_core::{Frequency, Law, Result, Task};
use rand::{Rng, RngExt, SeedableRng};
use rayon::prelude::*;

use super::Random;
use super::catalogues::Catalogues;
use super::profile::Profile;
use super::strata::strata;
use crate::years::{Route, Starts};
use crate::{YearSource, Years};

/// Each block of years has its own generator, so the threads do not affect the draws.
const YEARS_IN_A_BLOCK: usize = 512;
/// So many blocks are held twice in memory while they are joined.
const BLOCKS_AT_ONCE: usize = 16;

/// A line of business whose claims are independent of each other.
#[derive(Debug, Clone)]
pub(crate) struct Line {
    /// The law of what the insurer pays on one claim.
    pub(crate) claims: Law,
    pub(crate) frequency: Arc<dyn Frequency>,
}

/// Lines that move together.
#[derive(Clone)]
pub(crate) struct Part {
    /// Where the losses of each of the source's lines go in the book.
    pub(crate) routes: Vec<Route>,
    pub(crate) source: Source,
}

/// Where a part's losses come from.
#[derive(Clone)]
pub(crate) enum Source {
    Table(Arc<dyn YearSource>),
    /// The claims at levels beyond `cut` are drawn as one sum a year.
    Claims {
        line: Line,
        cut: f64,
    },
    Profile {
        line: Line,
        profile: Profile,
    },
    Events(Arc<Catalogues>),
}

/// A part's years, and which of them each drawn year is.
pub(super) struct Drawn<'a> {
    pub(super) years: Cow<'a, Years>,
    pub(super) order: Vec<u32>,
}

impl Part {
    /// The lines that have laws.
    pub(crate) fn laws(&self) -> &[Line] {
        match &self.source {
            Source::Table(_) => &[],
            Source::Events(catalogues) => &catalogues.lines,
            Source::Claims { line, .. } | Source::Profile { line, .. } => {
                std::slice::from_ref(line)
            }
        }
    }

    /// The expected number of losses that a year holds one by one.
    pub(super) fn yearly_events(&self) -> f64 {
        match &self.source {
            Source::Table(table) => {
                table.years().losses().len() as f64 / table.years().count() as f64
            }
            Source::Claims { line, cut } => cut * line.frequency.mean(),
            Source::Profile { line, profile } => profile.cut() * line.frequency.mean(),
            Source::Events(_) => self.laws().iter().map(|line| line.frequency.mean()).sum(),
        }
    }

    /// Draws one by one all claims above `sums_below` of the line's position and the sum insured, and
    /// says whether that changes anything.
    pub(crate) fn resolve(&mut self, sums_below: impl Fn(usize, Option<f64>) -> f64) -> bool {
        let Route { line: position, is_attritional, .. } = self.routes[0];
        let mut is_changed = false;
        let mut raise = |cut: &mut f64, claims: &Law, sum_insured: Option<f64>| {
            if *cut < 1.0 && !is_attritional {
                let needed = claims.survival(sums_below(position, sum_insured).min(f64::MAX));
                is_changed |= needed > *cut;
                *cut = cut.max(needed);
            }
        };
        match &mut self.source {
            Source::Claims { line, cut } => raise(cut, &line.claims, None),
            Source::Profile { profile, .. } => (profile.bands.iter_mut())
                .for_each(|band| raise(&mut band.cut, &band.claim, Some(band.sum_insured))),
            _ => {}
        }
        is_changed
    }

    pub(super) fn draw(
        &self,
        names: &[String],
        count: usize,
        mut random: Random,
        task: &Task,
    ) -> Result<Drawn<'_>> {
        let strata = strata(count, &mut random);
        let none = Years::new(self.routes.iter().map(|route| &names[route.line]))?;
        let each = Strata { none, strata: &strata, task };
        let years = match &self.source {
            Source::Table(table) => {
                let order =
                    task.step(count as u64, || Ok(repeated(table.years(), &strata, random)));
                return Ok(Drawn { years: Cow::Borrowed(table.years()), order: order? });
            }
            Source::Claims { line, cut } => {
                let quantiles = Quantiles::new(line.claims.clone());
                let small = SmallClaims::new([(1.0, &line.claims, *cut)])?;
                each.draw(&*line.frequency, *cut, &small, random, |level, years, _| {
                    years.add_loss(Starts::Event, 0, quantiles.at(level)?, None)
                })
            }
            Source::Profile { line, profile } => {
                let slices = profile.slices()?;
                each.draw(&*line.frequency, slices.cut, &slices.small, random, |level, years, _| {
                    let (loss, sum_insured) = slices.claim(level)?;
                    years.add_loss(Starts::Event, 0, loss, Some(sum_insured))
                })
            }
            Source::Events(tables) => {
                let add =
                    |level, years: &mut _, random: &mut _| tables.add_event(level, years, random);
                each.draw(&*tables.frequency, 1.0, &SmallClaims::default(), random, add)
            }
        };
        Ok(Drawn { years: Cow::Owned(years?), order: (0..count as u32).collect() })
    }
}

/// The table's year in each stratum of its totals. All strata are entered at the same random place,
/// so each year is taken as often as its probability gives, rounded up or down.
fn repeated(table: &Years, strata: &[u32], mut random: Random) -> Vec<u32> {
    let falling = super::tables::falling(table);
    let (mut ends, mut sum) = (Vec::new(), cedent_numerics::Sum::default());
    for &year in &falling[..falling.len() - 1] {
        sum.add(table.weight(year));
        ends.push(sum.value() * strata.len() as f64);
    }
    let place = uniform(&mut random);
    let year =
        |&stratum: &u32| falling[ends.partition_point(|&end| end < f64::from(stratum) + place)];
    strata.iter().map(year).map(|year| year as u32).collect()
}

/// A year is to be drawn for each stratum of the largest event, on the lines of `none`.
struct Strata<'a> {
    none: Years,
    strata: &'a [u32],
    task: &'a Task,
}

impl Strata<'_> {
    /// Years of events that arrive at random. `add` adds the one at a level to the latest year, and
    /// those at levels beyond `cut` are one sum of `small` claims.
    fn draw(
        &self,
        frequency: &dyn Frequency,
        cut: f64,
        small: &SmallClaims,
        mut random: Random,
        add: impl Fn(f64, &mut Years, &mut Random) -> Result<()> + Sync,
    ) -> Result<Years> {
        let arrivals = Arrivals::new(frequency)?;
        let draw_block = |block: &[u32], seed: u64| {
            let (mut years, mut levels) = (self.none.clone(), Vec::new());
            let random = &mut Random::seed_from_u64(seed);
            for &stratum in block {
                let rank = (f64::from(stratum) + uniform(random)) / self.strata.len() as f64;
                let summed = arrivals.draw(rank, cut, random, &mut levels)?;
                // Annual terms are used up in order, so the largest may not always come first.
                if levels.len() > 1 {
                    let place = random.random_range(0..levels.len());
                    levels.swap(0, place);
                }
                years.add_year()?;
                levels.iter().try_for_each(|&level| add(level, &mut years, random))?;
                if summed > 0 {
                    years.add_attritional(0, small.sum(summed, random)?)?;
                }
            }
            Ok(years)
        };
        let mut years = self.none.clone();
        for batch in self.strata.chunks(BLOCKS_AT_ONCE * YEARS_IN_A_BLOCK) {
            let blocks: Vec<_> =
                batch.chunks(YEARS_IN_A_BLOCK).map(|block| (block, random.next_u64())).collect();
            let step = |(block, seed): (&[u32], _)| {
                self.task.step(block.len() as u64, || draw_block(block, seed))
            };
            for block in blocks.into_par_iter().map(step).collect::<Vec<_>>() {
                years.append(&block?)?;
            }
        }
        Ok(years.compact())
    }
}
