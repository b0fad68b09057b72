//! A curved profile as chords, each added where the curve is missed most.

use cedent_contracts::{Slopes, Step};

use super::profile::Profile;
use super::regions::Regions;
use super::settings::{FINAL_SLOPES, OUTER_CHORD, PUSHED_CHORD, UNSEEN_CURVATURE};
use crate::discretise::slope_constraints::snapped;

/// The chord over the cells from `from` up to `to`.
#[derive(Clone, Copy)]
struct Chord {
    from: usize,
    to: usize,
    /// What its misses cost.
    cost: f64,
    /// Where it would be split: after the cell that it misses most.
    split: usize,
}

pub(super) struct Chords<'a> {
    profile: &'a Profile<'a>,
    regions: &'a Regions,
    /// Those of the shared regions.
    chords: Vec<Chord>,
}

impl<'a> Chords<'a> {
    pub(super) fn new(profile: &'a Profile<'a>, regions: &'a Regions) -> Self {
        let mut all = Self { profile, regions, chords: Vec::new() };
        for region in regions.all.iter().filter(|region| region.whole.is_none()) {
            let cells = region.cells.clone();
            let stakes = &profile.stakes[cells.clone()];
            let outer = OUTER_CHORD * stakes.iter().sum::<f64>();
            let is_outer = |passed: &mut f64, stake: &f64| {
                *passed += stake;
                (*passed < outer).then_some(())
            };
            let first = cells.start + 1 + stakes.iter().scan(0.0, is_outer).count();
            let last = cells.end - 1 - stakes.iter().rev().scan(0.0, is_outer).count();
            let mut joints = vec![cells.start, first, last.max(first), cells.end];
            joints.dedup();
            let chords: Vec<Chord> =
                joints.windows(2).map(|pair| all.chord(pair[0], pair[1])).collect();
            all.chords.extend(chords);
        }
        all
    }

    /// Splits the costliest chord until there are `most`, and says whether there are so many.
    pub(super) fn split_into(&mut self, most: usize) -> bool {
        let by_cost = |a: &(usize, &Chord), b: &(usize, &Chord)| a.1.cost.total_cmp(&b.1.cost);
        while self.chords.len() < most
            && let Some((i, &worst)) = self.chords.iter().enumerate().max_by(by_cost)
            && worst.cost > 0.0
        {
            let halves = [self.chord(worst.from, worst.split), self.chord(worst.split, worst.to)];
            self.chords.splice(i..=i, halves);
        }
        self.chords.len() >= most
    }

    /// The shape, once for each way in which the tail might go on.
    pub(super) fn shapes(&self) -> impl Iterator<Item = Slopes> {
        let joints = self.chords.windows(2).filter(|pair| pair[0].to == pair[1].from);
        let starts = self.regions.all.iter().map(|region| region.start);
        let mut knots: Vec<f64> =
            joints.map(|pair| self.profile.below(pair[1].from).0).chain(starts).collect();
        knots.sort_by(f64::total_cmp);
        knots.dedup();
        let step = |step: &Step| (step.start, snapped(step.slope, PUSHED_CHORD));
        let steps: Vec<(f64, f64)> =
            self.regions.through(self.profile, &knots).steps.iter().map(step).collect();
        let top = self.profile.losses[self.profile.losses.len() - 1];
        let finals = [steps[steps.len() - 1].1].into_iter().chain(FINAL_SLOPES);
        finals.map(move |slope| {
            Slopes::new(steps.iter().copied().chain([(top, slope)]))
                .above(self.profile.min_retention)
        })
    }

    /// From the shares of both sides, so that a slope near 1 keeps its distance from 1.
    fn slope(&self, from: usize, to: usize) -> f64 {
        let mut sums = [0.0; 2];
        for cell in from..to {
            let width = self.profile.losses[cell] - self.profile.below(cell).0;
            sums[0] += self.profile.minimum.shares[cell][0] * width;
            sums[1] += self.profile.minimum.shares[cell][1] * width;
        }
        if sums[0] > 0.0 { sums[0] / (sums[0] + sums[1]) } else { 0.0 }
    }

    /// A miss m costs g m where a slope is at a bound, and else ½ c m², but never more than the
    /// stake times |m|.
    fn chord(&self, from: usize, to: usize) -> Chord {
        let Profile { losses, minimum, .. } = self.profile;
        let margins = &minimum.margins;
        let (start, ceded_at_start) = self.profile.below(from);
        let slope = self.slope(from, to);
        let usual_loss = losses[losses
            .len()
            .midpoint(losses.partition_point(|&loss| loss == 0.0))
            .min(losses.len() - 1)];
        let mut first_order = 0.0;
        let mut second_order = 0.0;
        let mut widest = (0.0, to);
        for (cell, loss) in (from..).zip(&losses[from..to - 1]) {
            let miss = ceded_at_start + slope * (loss - start) - self.profile.ceded()[cell];
            let stake = margins.stakes[cell];
            first_order += (margins.ceded[cell] - margins.retained[cell]) * miss;
            second_order += miss.abs() * (margins.curvature[cell] * miss.abs()).min(2.0 * stake)
                + UNSEEN_CURVATURE * stake * miss * miss / (loss + usual_loss);
            if miss.abs() > widest.0 {
                widest = (miss.abs(), cell + 1);
            }
        }
        Chord { from, to, cost: first_order.abs() + 0.5 * second_order, split: widest.1 }
    }
}
