//! From the shares of the columns to the simplest contracts that the bound proves.

use std::sync::Arc;

use cedent_contracts::from_segments;
use cedent_core::{
    Certificate, Class, ConstraintValue, Contract, Error, Margin, Result, Segment, Status, Watch,
};

use super::axis::Axis;
use super::pricing::Prices;
use super::search::{Exit, Search};
use super::tolerance::{KEPT, NEGLIGIBLE, TIDY_GAP};
use crate::payout::Payout;

/// What a result calls this method.
pub(crate) const ENGINE: &str = "columns";

/// How far a share may be moved to an end, and whether every run of other shares is made a whole
/// layer, from the boldest try on.
const TIDYINGS: [(f64, bool); 4] = [(0.02, true), (0.5, false), (0.02, false), (1e-4, false)];
/// How often limits are moved in for contracts whose true figures miss them.
const MOST_CORRECTIONS: usize = 3;
/// Margins are given for about this many columns, and for those beside a change of share.
const MARGINS: usize = 64;

/// What the problem's own evaluation says of some contracts.
pub(crate) struct Verdict<T> {
    pub(crate) figures: T,
    /// The objective, with the sign that makes less better.
    pub(crate) cost: f64,
    pub(crate) constraints: Vec<ConstraintValue>,
    /// That of each risk.
    pub(crate) premiums: Vec<f64>,
}

/// The best contracts, with what is known of them.
pub(crate) struct Answer<T> {
    pub(crate) figures: T,
    pub(crate) certificate: Certificate,
    /// The verdicts, with their multipliers if the contracts are optimal.
    pub(crate) constraints: Vec<ConstraintValue>,
    pub(crate) margins: Vec<Vec<Margin>>,
}

type Contracts = Vec<Arc<dyn Contract>>;

impl Search {
    /// Finds the best contracts. All that is said of them rests on `evaluate`, which shares no model
    /// with the search.
    pub(crate) fn solve<T>(
        mut self,
        evaluate: impl Fn(Contracts) -> Result<Verdict<T>>,
    ) -> Result<Answer<T>> {
        for _ in 0..=MOST_CORRECTIONS {
            let verdict = match self.run()? {
                Exit::Infeasible => {
                    let nearest = evaluate(self.contracts((0.0, false))?)?;
                    return Err(Error::infeasible(&nearest.constraints));
                }
                _ if Watch::current().is_stopped() => {
                    Watch::new().run(|| self.tidiest(&evaluate))?
                }
                _ => self.tidiest(&evaluate)?,
            };
            let misses = self.misses(&verdict);
            if misses.is_empty() {
                return self.answer_of(verdict);
            } else if self.best.is_none() {
                break;
            }
            misses.into_iter().for_each(|(limit, excess)| self.tighten(limit, 2.0 * excess));
        }
        Err(Error::not_reached("it found no contracts that keep the constraints"))
    }

    fn contracts(&self, tidying: (f64, bool)) -> Result<Contracts> {
        let axes = self.stated.axes.iter().zip(&*self.answer().shares);
        axes.map(|(axis, shares)| axis.contract(shares, tidying)).collect()
    }

    /// The verdict on the first tidy contracts that are as good as those found, or else on those.
    fn tidiest<T>(&self, evaluate: impl Fn(Contracts) -> Result<Verdict<T>>) -> Result<Verdict<T>> {
        let worst = (self.proof.bound + TIDY_GAP * self.size())
            .max(self.answer().cost + NEGLIGIBLE * self.size());
        let mut tried = Vec::new();
        for tidying in TIDYINGS {
            let contracts = self.contracts(tidying)?;
            let tables: Vec<_> = contracts.iter().map(|contract| contract.table()).collect();
            let is_capped = self.stated.axes.iter().zip(&contracts).all(|(axis, contract)| {
                let is_within = |&at: &f64| contract.ceded(at) <= axis.cap * (1.0 + KEPT);
                axis.cap.is_infinite() || axis.points.iter().all(is_within)
            });
            if is_capped
                && tables != tried
                && let Ok(verdict) = evaluate(contracts)
                && verdict.cost <= worst
                && self.misses(&verdict).is_empty()
            {
                return Ok(verdict);
            }
            tried = tables;
        }
        evaluate(self.contracts((0.0, false))?)
    }

    /// The constraints and the budgets that are not kept, by their place, each with its excess.
    fn misses<T>(&self, verdict: &Verdict<T>) -> Vec<(usize, f64)> {
        let missed = |one: &ConstraintValue| if one.is_met { 0.0 } else { one.excess() };
        let spent = self.stated.axes.iter().zip(&verdict.premiums);
        let overspent = spent.filter_map(|(axis, premium)| Some(premium - axis.budget?));
        let excesses = verdict.constraints.iter().map(missed).chain(overspent).enumerate();
        excesses.filter(|&(limit, excess)| excess > KEPT * self.stated.limits[limit].size).collect()
    }

    fn answer_of<T>(&self, verdict: Verdict<T>) -> Result<Answer<T>> {
        let Verdict { figures, cost, mut constraints, .. } = verdict;
        let (proof, size) = (&self.proof, self.size());
        let mut certificate = match &proof.doubt {
            Some(doubt) => Certificate::refused(ENGINE, doubt),
            None => Certificate::of(ENGINE, (cost, cost - proof.bound), None, size, |excess| {
                Ok(excess > Certificate::CLOSED_GAP * size)
            })?,
        };
        certificate.gap = certificate.gap.filter(|gap| gap.is_finite());
        if certificate.status == Status::Optimal {
            for (verdict, &multiplier) in constraints.iter_mut().zip(&proof.multipliers) {
                verdict.multiplier = Some(if verdict.binds { multiplier } else { 0.0 });
            }
        }
        let axes = self.stated.axes.iter().zip(&*self.answer().shares).zip(&proof.prices);
        let margins = axes.map(|((axis, shares), prices)| axis.margins(shares, prices)).collect();
        Ok(Answer { figures, certificate, constraints, margins })
    }
}

impl Axis {
    fn margins(&self, shares: &[f64], prices: &Prices) -> Vec<Margin> {
        let count = shares.len();
        let turns = |i: usize| {
            (1..count).contains(&i)
                && shares[i] != shares[i - 1]
                && shares[i - 1..=i].iter().any(|&share| share == 0.0 || share == 1.0)
        };
        let is_shown = |&i: &usize| {
            let (least, most) = self.range(i);
            least < most && (i % count.div_ceil(MARGINS) == 0 || turns(i) || turns(i + 1))
        };
        let margin = |i: usize| {
            let [cost, net] = [&prices.of_premiums, &prices.net].map(|of| of[i] / self.widths[i]);
            Margin::new(self.points[i], cost, cost - net)
        };
        (0..count).filter(is_shown).map(margin).collect()
    }

    fn contract(&self, shares: &[f64], (snap, packs): (f64, bool)) -> Result<Arc<dyn Contract>> {
        let last = self.remote.filter(|_| snap > 0.0 && self.cap.is_infinite());
        let snapped = |i: usize| self.allowed(i, shares[last.map_or(i, |last| i.min(last))], snap);
        let shares: Vec<f64> = (0..shares.len()).map(snapped).collect();
        let payments = self.payments(&shares);
        if self.is_index {
            return Ok(Arc::new(Payout::through(&self.points, &payments)));
        }
        // The loss and the payment at which a column starts.
        let corner =
            |i: usize| if i == 0 { (0.0, 0.0) } else { (self.points[i - 1], payments[i - 1]) };
        let mut pieces = vec![Segment::new(0.0, 0.0, 0.0)];
        let mut bend = |(loss, paid): (f64, f64), slope: f64| {
            let is_new = pieces.last().is_some_and(|last| last.slope() != slope);
            pieces.extend(is_new.then(|| Segment::new(loss, paid, slope)));
        };
        let is_part = |&share: &f64| self.class != Class::Any && 0.0 < share && share < 1.0;
        let mut end = 0;
        for run in shares.chunk_by(|share, next| is_part(share) && is_part(next)) {
            let start = end;
            end += run.len();
            let ((from, paid), (to, total)) = (corner(start), corner(end));
            // Between two scenarios' losses, a share of the slice pays as a whole thinner one does.
            let is_layer = is_part(&run[0]) && (packs || self.is_whole && run.len() == 1);
            match self.class {
                _ if from == to => {}
                Class::Any => bend((from, paid), (total - paid) / (to - from)),
                _ if !is_layer => (start..end).for_each(|i| bend(corner(i), shares[i])),
                _ if end == shares.len() && !self.is_whole => bend((from, paid), run[0].round()),
                _ if start > 0 && shares[start - 1] == 1.0 => {
                    bend((from, paid), 1.0);
                    bend(((from + (total - paid)).min(to), total), 0.0);
                }
                _ => bend(((to - (total - paid)).max(from), paid), 1.0),
            }
        }
        let goes_on = self.cap.is_infinite() || self.class == Class::Convex;
        if !goes_on || !(0.0..=1.0).contains(&pieces[pieces.len() - 1].slope()) {
            let (top, paid) = corner(end);
            pieces.push(Segment::new(top, paid, 0.0));
        }
        from_segments(pieces)
    }
}
