//! All covers of a programme, and the structures that their open terms allow.

use std::sync::Arc;

use cedent_core::{Error, Result, Table};
use cedent_minimise::Domain;

use super::fixed::{Clause, Fixed, Structure};
use super::written::{Surroundings, Written};
use crate::Basis;
use crate::limits::{MOST_COVERS, MOST_OPEN_TERMS};
use crate::memo::Memo;

/// Covers are kept once built, until there are this many: a few megabytes.
const MOST_REMEMBERED: usize = 20_000;

/// The covers as written.
#[derive(Debug)]
pub(crate) struct Schedule {
    pub(super) covers: Vec<Arc<Written>>,
    built: Memo<Fixed>,
}

impl Schedule {
    pub(crate) fn read(tables: &[Table], around: &Arc<Surroundings>) -> Result<Self> {
        if tables.len() > MOST_COVERS {
            let message =
                format!("there may be at most {MOST_COVERS} covers, not {}", tables.len());
            return Err(Error::invalid(message).at("covers"));
        }
        let stages = tables.iter().map(|table| table.number("stage").unwrap_or(1.0) as u32);
        let first_stage = stages.min().unwrap_or(1);
        let mut covers: Vec<Arc<Written>> = Vec::new();
        for table in tables {
            let before = covers.last().map(Arc::as_ref);
            covers.push(Arc::new(Written::read(table, before, first_stage, around)?));
        }
        let schedule = Self { covers, built: Memo::new(MOST_REMEMBERED) };
        let open = schedule.terms().count();
        if open > MOST_OPEN_TERMS {
            let message = format!("there may be at most {MOST_OPEN_TERMS} open terms, not {open}");
            return Err(Error::invalid(message).at("covers"));
        }
        schedule.check()?;
        Ok(schedule)
    }

    /// The covers at the least value of each open term, and their least shares.
    pub(crate) fn lowest(&self) -> Result<(Vec<Arc<Fixed>>, Vec<f64>)> {
        Ok((self.structure(&self.terms_at(Domain::low))?, self.least_shares()))
    }

    /// Every open term at one end of its values.
    pub(super) fn terms_at(&self, end: fn(&Domain) -> f64) -> Vec<f64> {
        self.terms().map(end).collect()
    }

    pub(crate) fn least_shares(&self) -> Vec<f64> {
        self.shares().map(Domain::low).collect()
    }

    /// Claims up to this size, on a line's risks with this sum insured, matter to every choice of
    /// the covers only through their yearly sum. That size is monotone in each term, so it is least
    /// at a corner of their ranges.
    pub(crate) fn sums_below(&self, line: usize, sum_insured: Option<f64>) -> f64 {
        /// With more open terms than this in one cover, its corners are not gone through.
        const MOST_OPEN: usize = 8;
        let mut values = self.terms_at(Domain::low);
        let mut least = f64::INFINITY;
        let mut first = 0;
        for (index, cover) in self.covers.iter().enumerate() {
            let own = first..first + cover.open.len();
            first = own.end;
            if !cover.clause.lines[line] {
                continue;
            }
            // Amounts that follow the subject income are not known until the years are.
            if own.len() > MOST_OPEN || cover.moves_with_income && !self.is_on_total(index) {
                return 0.0;
            }
            // The last corner has every term low again, as the covers above it need.
            for corner in (0..1_usize << own.len()).rev() {
                for (bit, (value, term)) in
                    values[own.clone()].iter_mut().zip(&cover.open).enumerate()
                {
                    *value =
                        if corner >> bit & 1 == 1 { term.choice.high() } else { term.choice.low() };
                }
                let size = self.structure(&values).map(|covers| {
                    let cover = &covers[index].cover;
                    if cover.ceded_share(sum_insured) == Some(0.0) {
                        f64::INFINITY
                    } else {
                        cover.sums_below()
                    }
                });
                least = least.min(size.unwrap_or(0.0));
            }
        }
        least
    }

    fn is_on_total(&self, index: usize) -> bool {
        self.lowest().is_ok_and(|(covers, _)| covers[index].cover.basis() == Basis::Total)
    }

    pub(crate) fn clauses(&self) -> impl Iterator<Item = &Clause> {
        self.covers.iter().map(|cover| &*cover.clause)
    }

    /// The open terms of all covers in order, without the shares placed.
    pub(crate) fn terms(&self) -> impl Iterator<Item = &Domain> {
        self.covers.iter().flat_map(|cover| cover.open.iter().map(|term| &term.choice))
    }

    /// The cover and the key of each of [`terms`](Self::terms).
    pub(crate) fn term_names(&self) -> impl Iterator<Item = (&Clause, String)> {
        self.covers
            .iter()
            .flat_map(|cover| cover.open.iter().map(|term| (&*cover.clause, term.path.join("."))))
    }

    /// The shares that may be placed of each cover.
    pub(crate) fn shares(&self) -> impl Iterator<Item = &Domain> {
        self.covers.iter().map(|cover| &cover.placed)
    }

    /// The open terms of the cover at this position.
    pub(crate) fn terms_of(&self, index: usize) -> impl Iterator<Item = &Domain> {
        self.covers[index].open.iter().map(|term| &term.choice)
    }

    /// Whether there is a cover at this position, which starts at the top of the one before.
    pub(crate) fn is_above(&self, index: usize) -> bool {
        self.covers.get(index).is_some_and(|cover| cover.is_above)
    }

    /// The cover and the key of the first thing that is left to choose.
    pub(crate) fn first_open(&self) -> Option<(&Clause, String)> {
        let term = self.term_names().zip(self.terms()).find(|(_, choice)| choice.is_open());
        let share = || self.covers.iter().find(|cover| cover.placed.is_open());
        term.map(|term| term.0).or_else(|| Some((&*share()?.clause, "placed".into())))
    }

    /// The covers with one value for each of [`terms`](Self::terms).
    pub(crate) fn structure(&self, mut values: &[f64]) -> Result<Vec<Arc<Fixed>>> {
        let mut structure: Vec<Arc<Fixed>> = Vec::with_capacity(self.covers.len());
        for (index, cover) in self.covers.iter().enumerate() {
            let own;
            (own, values) = values.split_at(cover.open.len());
            structure.push(self.cover(
                index,
                own.to_vec(),
                structure.last().map(|last| &**last),
            )?);
        }
        Ok(structure)
    }

    /// The cover at one position, with these values for its own open terms.
    pub(crate) fn cover(
        &self,
        index: usize,
        own: Vec<f64>,
        below: Option<&Fixed>,
    ) -> Result<Arc<Fixed>> {
        let cover = &self.covers[index];
        let own = cover.values(&own, below)?;
        let key = own.iter().map(|value| value.to_bits()).chain([index as u64]);
        self.built.get(
            key.collect(),
            || cover.fix(own.clone(), None, &cover.clause.insured.gross),
            |_| 1,
        )
    }

    /// The covers' tables with these terms and shares, valid as the `covers` of a problem.
    pub(crate) fn tables(&self, structure: &Structure, shares: &[f64]) -> Vec<Table> {
        let chosen = self.covers.iter().zip(structure).zip(shares);
        chosen.map(|((cover, fixed), &share)| cover.table(&fixed.values, share)).collect()
    }
}
