//! Covers with fixed terms on years, as a function of the shares placed.

use std::cell::OnceCell;
use std::sync::Arc;

use cedent_core::goal::{Measure, TailForm};
use cedent_core::{CriterionStructure, Discrete, Party, Position, Result, checkpoint};
use cedent_minimise::{Quantile, Tangent};

use super::book::Experience;
use super::column::Column;
use super::spread::{Spread, centre, covariances};
use super::worst::{NetYear, Worst};
use crate::double_cover::DoubleCover;
use crate::ledger::Ledger;
use crate::model::{Arrangement, DIFFERENCE, Overpayment, by_differences};
use crate::overlap::Overlap;
use crate::terms::{Fixed, Priced, Structure};

/// The step of a difference in the premium, as a share of the amounts at stake.
const PREMIUM_STEP: f64 = 1e-5;
/// Up to this many columns, their covariances cost less than a pass over the years at each point.
const FEW_COLUMNS: usize = 256;

pub(crate) struct Arranged<'a> {
    book: &'a Experience<'a>,
    /// The covers on their subject incomes.
    pub(crate) covers: Vec<Arc<Fixed>>,
    columns: Vec<Arc<Column>>,
    overlap: OnceCell<Overlap>,
    worst: Worst,
    covariances: OnceCell<Vec<Vec<f64>>>,
    /// The weight of each year in a slope, by rank. It is all zeros between calls.
    weights: Vec<f64>,
}

impl<'a> Arranged<'a> {
    pub(crate) fn new(
        book: &'a Experience<'a>,
        covers: &'a Structure,
        shares: &[f64],
    ) -> Result<Self> {
        let (covers, columns) = book.settled(covers, shares)?;
        Ok(Self { covers, ..Self::of_columns(book, columns) })
    }

    /// Columns that may be placed in any shares.
    pub(crate) fn of_columns(book: &'a Experience<'a>, columns: Vec<Arc<Column>>) -> Self {
        Self {
            book,
            covers: Vec::new(),
            columns,
            overlap: OnceCell::new(),
            worst: Worst::default(),
            covariances: OnceCell::new(),
            weights: Vec::new(),
        }
    }

    pub(crate) fn figures(&self) -> Vec<Priced> {
        self.columns.iter().map(|column| column.figures).collect()
    }

    /// The sum over the covers of the share times a figure.
    fn placed(&self, shares: &[f64], figure: impl Fn(&Column) -> f64) -> f64 {
        self.columns.iter().zip(shares).map(|(column, share)| share * figure(column)).sum()
    }

    /// A party's cost in each year, by rank, less the premiums due at the start; those; and the
    /// rebate that was added to every year, since a commission can give back more than the claims.
    fn costs(&self, party: Party, shares: &[f64]) -> (Vec<f64>, f64, f64) {
        let premium = self.placed(shares, |column| column.figures.premium);
        let adjustment =
            self.placed(shares, |column| column.quiet_premium - column.figures.premium);
        let side = side(party);
        let mut costs: Vec<f64> = match party {
            Party::Insurer => self.book.gross.iter().map(|gross| gross + adjustment).collect(),
            _ => vec![-adjustment; self.book.gross.len()],
        };
        for (column, share) in self.columns.iter().zip(shares) {
            column.add_to(&mut costs, -side * share);
        }
        let lowest = costs.iter().copied().fold(0.0, f64::min);
        costs.iter_mut().for_each(|cost| *cost -= lowest);
        (costs, side * premium, -lowest)
    }

    /// The insurer's net cost in each year, by rank.
    pub(crate) fn net_costs(&self, shares: &[f64]) -> Vec<f64> {
        let (costs, premium, rebate) = self.costs(Party::Insurer, shares);
        costs.into_iter().map(|cost| cost + premium - rebate).collect()
    }

    /// The position of a measure's party.
    pub(crate) fn position(&self, measure: &Measure, shares: &[f64]) -> Result<Position> {
        if self.book.chances().weights.is_some() {
            return Ok(self.position_by_year(measure, shares)?.0);
        }
        let (costs, premium, rebate) = self.costs(measure.party, shares);
        Ok(measure.position(Arc::new(Discrete::from_sample(costs)?), premium).with_rebate(rebate))
    }

    /// The same, with the rank of the year behind each outcome of its law.
    fn position_by_year(&self, measure: &Measure, shares: &[f64]) -> Result<(Position, Vec<u32>)> {
        let (costs, premium, rebate) = self.costs(measure.party, shares);
        let chances = self.book.chances();
        let years = costs.into_iter().zip(0..).filter(|year| chances.of(year.1) > 0.0);
        let years = cedent_numerics::ascending_by(years.collect(), |year: &(f64, u32)| year.0);
        let law = Discrete::weighted(
            years.iter().map(|year| year.0).collect(),
            years.iter().map(|year| chances.weights.map_or(1.0, |_| chances.of(year.1))).collect(),
        )?;
        let ranks = years.into_iter().map(|year| year.1).collect();
        Ok((measure.position(Arc::new(law), premium).with_rebate(rebate), ranks))
    }

    /// The worst years with their weights, beyond the weight that the mean gives every year.
    fn tail(&mut self, form: &TailForm, shares: &[f64]) -> Vec<(NetYear, f64)> {
        if form.depth == 0.0 {
            return Vec::new();
        }
        self.worst.find(self.book, &self.columns, shares, self.book.years_in_tail(form.depth));
        let chances = self.book.chances();
        let mut survival = cedent_numerics::Sum::default();
        let mut weight_before = 0.0;
        let weigh = |&year: &NetYear| {
            let chance = chances.of(year.1);
            survival.add(chance);
            let weight_so_far = form.weight.weight(survival.value().min(1.0));
            let own = weight_so_far - std::mem::replace(&mut weight_before, weight_so_far);
            (year, own - form.slope * chance)
        };
        self.worst.years.iter().map(weigh).collect()
    }

    /// slope × E\[T\] + Σ weight × T over the worst years.
    fn tail_score(&self, form: &TailForm, tail: &[(NetYear, f64)], shares: &[f64]) -> f64 {
        let margin = self.placed(shares, |column| column.figures.margin());
        let of_mean =
            if form.slope == 0.0 { 0.0 } else { form.slope * (self.book.mean() + margin) };
        let quiet = self.placed(shares, |column| column.quiet_premium);
        of_mean + tail.iter().map(|(year, weight)| weight * (year.0 + quiet)).sum::<f64>()
    }

    /// Σ weight × gain over some years, for the columns at the positions `free`.
    fn weighted_gains(
        &mut self,
        years: impl Iterator<Item = (u32, f64)> + Clone,
        free: &[usize],
    ) -> Vec<f64> {
        self.weights.resize(self.book.gross.len(), 0.0);
        years.clone().for_each(|(rank, weight)| self.weights[rank as usize] = weight);
        let last = years.clone().map(|year| year.0).max().unwrap_or(0);
        let sum = |&position: &usize| {
            let column = &self.columns[position];
            let ranks = &column.ranks[..column.ranks.partition_point(|&rank| rank <= last)];
            dot(ranks, &column.gains, &self.weights)
        };
        let sums = free.iter().map(sum).collect();
        years.for_each(|(rank, _)| self.weights[rank as usize] = 0.0);
        sums
    }

    fn tail_tangent(&mut self, form: &TailForm, shares: &[f64], free: &[usize]) -> Tangent {
        let tail = self.tail(form, shares);
        let years = tail.iter().map(|&(year, weight)| (year.1, weight));
        let gains = self.weighted_gains(years, free);
        let tail_weight: f64 = tail.iter().map(|entry| entry.1).sum();
        let slope = |(&position, gain): (&usize, f64)| {
            let column = &self.columns[position];
            form.slope * column.figures.margin() + tail_weight * column.quiet_premium - gain
        };
        Tangent {
            value: self.tail_score(form, &tail, shares),
            slopes: free.iter().zip(gains).map(slope).collect(),
        }
    }

    /// The tangent of a criterion of the mean and the variance, without its sign.
    fn spread_tangent(&self, spread: Spread, shares: &[f64], free: &[usize]) -> Tangent {
        // The variance of the cost, and the covariance of the cost with each free column's gain.
        let (variance, along): (f64, Vec<f64>) =
            if free.is_empty() || self.columns.len() > FEW_COLUMNS {
                let mut costs = self.book.gross.to_vec();
                let placed = self.columns.iter().zip(shares);
                placed.for_each(|(column, share)| column.add_to(&mut costs, -share));
                let variance = centre(self.book, &mut costs);
                (variance, free.iter().map(|&at| self.columns[at].dot(&costs)).collect())
            } else {
                let matrix = self.covariances.get_or_init(|| covariances(self.book, &self.columns));
                let of_cost = |row: &[f64]| {
                    row[0] - row[1..].iter().zip(shares).map(|(c, share)| c * share).sum::<f64>()
                };
                let along: Vec<f64> = matrix.iter().map(|row| of_cost(row)).collect();
                (of_cost(&along).max(0.0), free.iter().map(|&at| along[at + 1]).collect())
            };
        let mean = self.book.mean() + self.placed(shares, |column| column.figures.margin());
        let [value, of_mean, of_variance] = spread.at(mean, variance);
        let slope = |(&at, along): (&usize, f64)| {
            of_mean * self.columns[at].figures.margin() - 2.0 * of_variance * along
        };
        Tangent { value, slopes: free.iter().zip(along).map(slope).collect() }
    }

    /// The tangent from the criterion's own gradient in the outcomes, if it gives one.
    fn gradient_tangent(
        &mut self,
        measure: &Measure,
        shares: &[f64],
        free: &[usize],
    ) -> Result<Option<Tangent>> {
        let (position, ranks) = self.position_by_year(measure, shares)?;
        let cost = measure.cost(&position)?;
        if !cost.is_finite() {
            return Ok(Some(Tangent { value: cost, slopes: vec![0.0; free.len()] }));
        }
        let gradient = measure.criterion.gradient(&position);
        let Some(gradient) = gradient.filter(|gradient| gradient.len() == ranks.len()) else {
            return Ok(None);
        };
        let total: f64 = gradient.iter().sum();
        let in_premium = match measure.criterion.structure() {
            // Only these may treat the premium otherwise than as a loss that is certain.
            CriterionStructure::Convex | CriterionStructure::Unknown => {
                let step = PREMIUM_STEP * (position.premium().abs() + self.book.mean());
                let at = |premium: f64| measure.value(&position.clone().with_premium(premium));
                (at(position.premium() + step)? - at(position.premium() - step)?) / (2.0 * step)
            }
            _ => total,
        };
        let years = ranks.iter().copied().zip(gradient.iter().copied());
        let gains = self.weighted_gains(years, free);
        let slope = |(&position, gain): (&usize, f64)| {
            let column = &self.columns[position];
            let premium = column.figures.premium;
            let slope = in_premium * premium + total * (column.quiet_premium - premium) - gain;
            measure.sign * side(measure.party) * slope
        };
        Ok(Some(Tangent { value: cost, slopes: free.iter().zip(gains).map(slope).collect() }))
    }
}

/// What the covers cost the insurer, they bring the reinsurer.
pub(crate) fn side(party: Party) -> f64 {
    if party == Party::Insurer { 1.0 } else { -1.0 }
}

impl Column {
    /// Columns in these shares, which may be negative, as one. It has no recoveries of its own.
    pub(crate) fn sum<'c>(
        book: &Experience<'_>,
        parts: impl Iterator<Item = (f64, &'c Arc<Self>)>,
    ) -> Self {
        let mut amounts = vec![0.0; book.gross.len()];
        let (mut figures, mut quiet_premium) = (Priced::default(), 0.0);
        for (share, column) in parts {
            column.add_to(&mut amounts, share);
            quiet_premium += share * column.quiet_premium;
            figures.premium += share * column.figures.premium;
            figures.reinstatement_premium += share * column.figures.reinstatement_premium;
            figures.recovery += share * column.figures.recovery;
        }
        let (ranks, gains): (_, Vec<f64>) = (0..).zip(amounts).filter(|year| year.1 != 0.0).unzip();
        let setback = -gains.iter().copied().fold(0.0, f64::min);
        Self { ranks, recoveries: Vec::new(), gains, setback, quiet_premium, figures }
    }

    /// Adds a multiple of the gains to an amount of each year.
    pub(super) fn add_to(&self, amounts: &mut [f64], factor: f64) {
        if factor != 0.0 {
            let years = self.ranks.iter().zip(&self.gains);
            years.for_each(|(&rank, gain)| amounts[rank as usize] += factor * gain);
        }
    }

    /// Σ weight × gain over all years.
    pub(super) fn dot(&self, weights: &[f64]) -> f64 {
        dot(&self.ranks, &self.gains, weights)
    }
}

/// Σ weights\[rank\] × gain, in four lanes so that the additions need not wait for each other.
fn dot(ranks: &[u32], gains: &[f64], weights: &[f64]) -> f64 {
    let mut lanes = [0.0; 4];
    let (rank_batches, last_ranks) = ranks.as_chunks::<4>();
    let (gain_batches, last_gains) = gains[..ranks.len()].as_chunks::<4>();
    for (ranks, gains) in rank_batches.iter().zip(gain_batches) {
        (0..4).for_each(|lane| lanes[lane] += weights[ranks[lane] as usize] * gains[lane]);
    }
    let last = last_ranks.iter().zip(last_gains).map(|(&rank, gain)| weights[rank as usize] * gain);
    last.chain(lanes).sum()
}

impl Arrangement for Arranged<'_> {
    fn covers(&self) -> &Structure {
        &self.covers
    }

    fn cost(&mut self, measure: &Measure, shares: &[f64]) -> Result<f64> {
        checkpoint()?;
        if measure.is_premium() {
            let premium = self.placed(shares, |column| column.figures.premium);
            return Ok(measure.sign * side(measure.party) * premium);
        }
        if let Some(spread) = Spread::of(measure) {
            return Ok(measure.sign * self.spread_tangent(spread, shares, &[]).value);
        }
        let Some(form) = measure.tail() else {
            return measure.cost(&self.position(measure, shares)?);
        };
        let tail = self.tail(form, shares);
        Ok(measure.sign * self.tail_score(form, &tail, shares))
    }

    fn tangent(&mut self, measure: &Measure, shares: &[f64], free: &[usize]) -> Result<Tangent> {
        checkpoint()?;
        if measure.is_premium() {
            let sign = measure.sign * side(measure.party);
            let slopes = free.iter().map(|&at| sign * self.columns[at].figures.premium).collect();
            return Ok(Tangent { value: self.cost(measure, shares)?, slopes });
        }
        let declared = match measure.tail() {
            Some(form) => Some(self.tail_tangent(form, shares, free)),
            None => Spread::of(measure).map(|spread| self.spread_tangent(spread, shares, free)),
        };
        if let Some(mut tangent) = declared {
            tangent.value *= measure.sign;
            tangent.slopes.iter_mut().for_each(|slope| *slope *= measure.sign);
            return Ok(tangent);
        }
        match self.gradient_tangent(measure, shares, free)? {
            Some(tangent) => Ok(tangent),
            None => by_differences(|shares| self.cost(measure, shares), shares, free, DIFFERENCE),
        }
    }

    fn overpayment(&mut self, shares: &[f64]) -> Result<Option<Overpayment>> {
        if let Some(overlap) = DoubleCover::forbidden(&self.covers, shares) {
            return Ok(Some(overlap));
        }
        let overlap = self.overlap.get_or_init(|| Overlap::new(&self.covers));
        if overlap.is_safe(shares, f64::INFINITY) || overlap.is_safe(shares, self.book.largest()) {
            return Ok(None);
        }
        // It takes two covers to pay more than a loss.
        let mut paying = vec![0_u8; self.book.gross.len()];
        for (column, _) in self.columns.iter().zip(shares).filter(|(_, share)| **share > 0.0) {
            column.ranks.iter().for_each(|&rank| paying[rank as usize] += 1);
        }
        let ranks = (0..paying.len()).filter(|&rank| paying[rank] > 1);
        Ledger::new(self.book.years, &self.covers, shares)
            .overpayment(ranks.map(|rank| self.book.year_at(rank)))
    }

    fn quantile(
        &self,
        form: &TailForm,
        ends: &[(f64, f64)],
        free: &[usize],
        unit: f64,
    ) -> Option<Quantile> {
        Some(super::quantile::of(self.book, &self.columns, form, (ends, free), unit))
    }
}
