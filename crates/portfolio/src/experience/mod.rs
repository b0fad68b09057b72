//! Programmes on years of events.
//!
//! Side by side in one stage, each cover's year does not depend on the others'. So a cover is
//! settled once, into a column of its gains by year, and the net cost of year y is
//!
//! T(y) = gross(y) + Σ share × (premium of a year without a recovery − gain(y)).
//!
//! A search reuses the columns, and looks only at years whose gross loss can reach the tail.

mod arranged;
mod book;
mod column;
mod condense;
mod inuring;
mod later;
mod quantile;
mod spread;
mod subject;
mod worst;

use cedent_core::Result;
use cedent_core::goal::Goal;

pub(crate) use arranged::{Arranged, side};
pub(crate) use book::Experience;
pub(crate) use column::Column;

use crate::model::{Arrangement, Model};
use crate::terms::Structure;

/// Seconds for each year: to look at the worst years only, to take a variance, and to sort them all.
const TAIL_EFFORT: f64 = 1.5e-9;
const SPREAD_EFFORT: f64 = 6e-9;
const SORTING_EFFORT: f64 = 5e-8;
/// Seconds to settle the later stages again: for each year, and for each loss.
const SETTLING_EFFORT: (f64, f64) = (5e-8, 2e-8);
/// Seconds to put a programme together, however few the years.
const FIXED_EFFORT: f64 = 1e-5;

impl Model for Experience<'_> {
    fn arrange<'a>(
        &'a self,
        covers: &'a Structure,
        shares: &[f64],
    ) -> Result<Box<dyn Arrangement + 'a>> {
        Ok(Box::new(Arranged::new(self, covers, shares)?))
    }

    fn settling(&self) -> f64 {
        let losses = self.years.losses().len() as f64 / self.years.count() as f64;
        self.budgeted as f64 * (SETTLING_EFFORT.0 + losses * SETTLING_EFFORT.1)
    }

    fn years(&self) -> Option<&Experience<'_>> {
        Some(self)
    }

    fn effort(&self, goal: &Goal) -> f64 {
        let each_year = goal.measures().map(|measure| match measure.tail() {
            _ if measure.is_mean() || measure.is_premium() => 0.0,
            Some(form) => TAIL_EFFORT + form.depth * SORTING_EFFORT,
            None if spread::Spread::of(measure).is_some() => SPREAD_EFFORT,
            None => SORTING_EFFORT,
        });
        FIXED_EFFORT + self.budgeted as f64 * each_year.sum::<f64>().max(TAIL_EFFORT)
    }
}
