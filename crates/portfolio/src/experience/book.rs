//! Years, with what has been worked out on them so far.

use std::borrow::Cow;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, OnceLock};

use cedent_core::Result;
use cedent_numerics::{Sum, ascending_by};

use super::column::{Chances, Column};
use super::later::Excerpt;
use super::subject::{Subject, of_only_line};
use crate::ledger::Ledger;
use crate::memo::Memo;
use crate::terms::{Fixed, Structure, inuring_to};
use crate::{Basis, SubjectLosses, Years};

/// The bytes of columns that a search keeps for each year, enough for some dozens of high layers.
/// It also has room for those of so many whole programmes, or each would push out the last.
const COLUMN_BYTES_A_YEAR: usize = 40;
const PROGRAMMES_KEPT: usize = 4;
/// Its subjects may take this multiple of the broadest, of which those thinned from it need a half.
const SUBJECTS_KEPT: usize = 10;
/// Small tables get this much in any case, and large ones no more than the second.
const BUDGET: (usize, usize) = (8 << 20, 512 << 20);

/// Years, ranked for a search or as they stand.
#[derive(Debug)]
pub(crate) struct Experience<'a> {
    pub(crate) years: &'a Years,
    /// The number of years from which a search's effort is estimated.
    pub(crate) budgeted: usize,
    /// The year at each rank and the rank of each year, if they are ranked by their gross loss.
    ranking: Option<(Vec<u32>, Vec<u32>)>,
    /// By rank.
    pub(super) gross: Cow<'a, [f64]>,
    weights: Option<Cow<'a, [f64]>>,
    exposure: Option<Cow<'a, [f64]>>,
    mean: OnceLock<f64>,
    largest: OnceLock<f64>,
    /// The probability of the k least likely years, for each k from 1.
    lightest: OnceLock<Vec<f64>>,
    has_arranged: AtomicBool,
    /// What no open cover changes: the gross subjects, and the excerpts for later stages.
    gross_subjects: Memo<Subject>,
    pub(super) excerpts: Memo<Excerpt>,
    subjects: Memo<Subject>,
    columns: Memo<Column>,
}

impl<'a> Experience<'a> {
    /// For one programme, where ranking the years would cost more than it saves.
    pub(crate) fn new(years: &'a Years) -> Self {
        Self {
            years,
            budgeted: years.count(),
            ranking: None,
            gross: Cow::Borrowed(years.totals()),
            weights: years.weights().map(Cow::Borrowed),
            exposure: years.exposure().map(Cow::Borrowed),
            mean: OnceLock::new(),
            largest: OnceLock::new(),
            lightest: OnceLock::new(),
            has_arranged: AtomicBool::new(false),
            // Each subject is thinned from the one before, which even this keeps.
            gross_subjects: Memo::new(0),
            excerpts: Memo::new(0),
            subjects: Memo::new(0),
            columns: Memo::new(0),
        }
    }

    /// For many programmes: the years are ranked from the greatest gross loss down.
    pub(crate) fn ranked(years: &'a Years) -> Self {
        let totals = years.totals().iter().copied().zip(0..).collect();
        let totals = ascending_by(totals, |year: &(f64, u32)| year.0);
        let order: Vec<u32> = totals.into_iter().rev().map(|year| year.1).collect();
        let mut ranks = vec![0; order.len()];
        order.iter().zip(0..).for_each(|(&year, rank)| ranks[year as usize] = rank);
        let by_rank = |values: &[f64]| order.iter().map(|&year| values[year as usize]).collect();
        Self {
            gross_subjects: Memo::new(BUDGET.1),
            excerpts: Memo::new(BUDGET.1),
            subjects: Memo::new(BUDGET.0),
            columns: Memo::new((COLUMN_BYTES_A_YEAR * years.count()).clamp(BUDGET.0, BUDGET.1)),
            gross: Cow::Owned(by_rank(years.totals())),
            weights: years.weights().map(|weights| Cow::Owned(by_rank(weights))),
            exposure: years.exposure().map(|factors| Cow::Owned(by_rank(factors))),
            ranking: Some((order, ranks)),
            ..Self::new(years)
        }
    }

    pub(super) fn is_ranked(&self) -> bool {
        self.ranking.is_some()
    }

    pub(super) fn year_at(&self, rank: usize) -> usize {
        self.ranking.as_ref().map_or(rank, |(order, _)| order[rank] as usize)
    }

    pub(super) fn chances(&self) -> Chances<'_> {
        Chances {
            count: self.gross.len(),
            weights: self.weights.as_deref(),
            exposure: self.exposure.as_deref(),
        }
    }

    /// The expected gross loss.
    pub(super) fn mean(&self) -> f64 {
        *self.mean.get_or_init(|| match &self.weights {
            Some(weights) => Sum::of(self.gross.iter().zip(&**weights).map(|(loss, p)| loss * p)),
            None => Sum::of(self.gross.iter().copied()) / self.gross.len() as f64,
        })
    }

    /// No event is larger than this.
    pub(super) fn largest(&self) -> f64 {
        let settled = |year: usize| self.years.totals()[year] / self.years.exposure_of(year);
        *self.largest.get_or_init(|| (0..self.years.count()).map(settled).fold(0.0, f64::max))
    }

    /// So many years have a probability above `depth`, whichever they are.
    pub(super) fn years_in_tail(&self, depth: f64) -> usize {
        let Some(weights) = &self.weights else {
            return self.gross.len().min((depth * self.gross.len() as f64) as usize + 2);
        };
        let lightest = self.lightest.get_or_init(|| {
            let mut sums = weights.to_vec();
            sums.sort_unstable_by(f64::total_cmp);
            (1..sums.len()).for_each(|k| sums[k] += sums[k - 1]);
            sums
        });
        lightest.len().min(lightest.partition_point(|&sum| sum <= depth) + 2)
    }

    /// The column of a cover that stands on its subject income, as do those of earlier stages,
    /// whose columns are `known`.
    pub(super) fn column(
        &self,
        fixed: &Fixed,
        (covers, shares): (&Structure, &[f64]),
        known: &[Option<Arc<Column>>],
    ) -> Result<Arc<Column>> {
        let mut key = inured_by(fixed, covers, shares);
        key.extend(fixed.identity());
        let settle =
            || Column::new(fixed, &*self.subject(fixed, (covers, shares), known)?, self.chances());
        self.columns.get(key, settle, Column::bytes)
    }

    /// Lets the memory keep the columns of a few programmes like this one.
    pub(super) fn make_room_for(&self, columns: &[Arc<Column>]) {
        let bytes: usize = columns.iter().map(|column| column.bytes()).sum();
        self.columns.allow(BUDGET.1.min(PROGRAMMES_KEPT * bytes));
        self.has_arranged.store(true, Ordering::Relaxed);
    }

    /// Events among which are all that reach a cover.
    ///
    /// The years are gone through once for all covers with the same lines and stage, from the
    /// lowest of their thresholds. Each higher cover thins out the subject of the one below it.
    pub(super) fn subject(
        &self,
        fixed: &Fixed,
        programme: (&Structure, &[f64]),
        known: &[Option<Arc<Column>>],
    ) -> Result<Arc<Subject>> {
        let (covers, shares) = programme;
        let threshold = self.rung(fixed);
        let mut key = inured_by(fixed, covers, shares);
        let is_gross = key == [0];
        key.extend(fixed.clause.lines.iter().map(|&is_covered| u64::from(is_covered)));
        key.extend([fixed.cover.basis() as u64, threshold.to_bits()]);
        let make = || {
            let lower = covers
                .iter()
                .filter(|other| other.sees() == fixed.sees() && self.rung(other) < threshold);
            if let Some(below) = lower.max_by(|a, b| self.rung(a).total_cmp(&self.rung(b))) {
                return Ok(self.subject(below, programme, known)?.above(threshold));
            }
            let quick = match fixed.cover.basis() {
                _ if is_gross => None,
                Basis::Total => self.total_left(fixed, programme, known)?,
                Basis::Event | Basis::Risk if self.is_ranked() => {
                    self.events_left(fixed, programme)?
                }
                _ => None,
            };
            let subject = quick.map_or_else(|| self.gather(fixed, programme, is_gross), Ok)?;
            // Room is made only once a second programme shows that subjects are needed again.
            if self.has_arranged.load(Ordering::Relaxed) {
                self.subjects.allow(BUDGET.1.min(SUBJECTS_KEPT * subject.bytes()));
            }
            Ok(subject)
        };
        let memo = if is_gross { &self.gross_subjects } else { &self.subjects };
        memo.get(key, make, Subject::bytes)
    }

    /// A cover's subject, from the years themselves.
    fn gather(
        &self,
        fixed: &Fixed,
        (covers, shares): (&Structure, &[f64]),
        is_gross: bool,
    ) -> Result<Subject> {
        let threshold = self.rung(fixed);
        let subject = Subject::new(match fixed.cover.basis() {
            Basis::Event if is_gross && self.years.is_plain() => {
                of_only_line(self.years, threshold)
            }
            Basis::Total
                if is_gross
                    && threshold == 0.0
                    && !fixed.clause.lines.contains(&false)
                    && !self.years.has_exposure() =>
            {
                let (years, amounts) = (0..).zip(&*self.gross).filter(|year| *year.1 > 0.0).unzip();
                return Ok(Subject::new(SubjectLosses { amounts, years, ..Default::default() }));
            }
            _ => Ledger::left_to(fixed, threshold, self.years, covers, shares)?,
        });
        Ok(match &self.ranking {
            Some((_, ranks)) => subject.ranked(ranks),
            None => subject,
        })
    }

    /// A cover's threshold. In a search it is rounded down to 1 or 1.5 times a power of two, so
    /// that neighbouring candidates share their subject.
    pub(super) fn rung(&self, fixed: &Fixed) -> f64 {
        const SIGN_EXPONENT_AND_ONE_BIT: u64 = !0 << 51;
        let threshold = fixed.threshold();
        match self.ranking {
            Some(_) => f64::from_bits(threshold.to_bits() & SIGN_EXPONENT_AND_ONE_BIT),
            None => threshold,
        }
    }
}

/// What identifies the covers that change what is left to a cover, with their shares.
fn inured_by(fixed: &Fixed, covers: &Structure, shares: &[f64]) -> Vec<u64> {
    let inuring = inuring_to(&fixed.clause, covers, shares).0;
    let mut key = vec![inuring.len() as u64];
    for position in inuring {
        key.extend(covers[position].identity().chain([shares[position].to_bits()]));
    }
    key
}
