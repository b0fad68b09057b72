//! The cost as a mixture over the numbers of claims that reach each band.
//!
//! Write V(j) for the law of what j claims above a band's retention cost, and W(m) for m claims
//! above its top. With * for convolution and B for binomial probabilities,
//!
//! V(j) = Σₘ B(m of j) × band(j − m inside, m through) * W(m),
//! W(m) = Σⱼ B(j of m) × gap^(m − j) * V′(j),
//!
//! where V′ belongs to the next band up, and `gap` is one claim between the two. The year is
//! Σⱼ P(j) × V(j) * (the small claims, given j). Each band adds the same work, however many
//! there are.
//!
//! Once K claims have passed every band's last kink, each further one only adds the bands' rises.
//! Under a Poisson count nothing else depends on their number, so all j and m from K on are held as
//! one law, with those rises in it. That leaves a few convolutions in place of some hundreds.

use cedent_core::{Error, Result, Segment, checkpoint};

use super::zone::Zone;
use super::{Band, YearlyCost};
use crate::count::Count;

/// The most claims above the lowest band that a year may have with any real chance.
const MOST_CLAIMS: usize = 400;

/// A way to hold laws of amounts, in which they can be added up and mixed.
pub(super) trait Algebra {
    type Law: Clone;

    /// No probability at all, to mix into.
    fn nothing(&self) -> Self::Law;

    /// A certain amount.
    fn certain(&self, amount: f64) -> Result<Self::Law>;

    fn claim(&self, zone: &Zone) -> Result<Self::Law>;

    /// The cost of the band at `position` with so many claims through it, mixed over those inside.
    fn band(&self, position: usize, through: usize, insides: &[Inside]) -> Result<Self::Law>;

    /// Adds `weight` times the law of the sum of two independent amounts.
    fn mix(
        &self,
        mixture: &mut Self::Law,
        weight: f64,
        one: &Self::Law,
        other: &Self::Law,
    ) -> Result<()>;

    /// The total of a random number of claims.
    fn total(&self, count: Count, claim: &Self::Law) -> Result<Self::Law>;

    /// How many claims, each of which costs `least` or more, can lie within the amounts held.
    fn most_claims(&self, _least: f64) -> usize {
        usize::MAX
    }

    /// The sum of two independent amounts.
    fn sum(&self, one: &Self::Law, other: &Self::Law) -> Result<Self::Law> {
        let mut sum = self.nothing();
        self.mix(&mut sum, 1.0, one, other)?;
        Ok(sum)
    }
}

/// A number of claims that end inside a band, its weight, and what they cost apart from the band.
#[derive(Debug, Clone, Copy)]
pub(super) struct Inside {
    pub(super) claims: usize,
    pub(super) weight: f64,
    pub(super) besides: f64,
}

/// What the claims above some amount cost: given each number of them that is told apart, and with
/// all the greater numbers as one, which has their probability.
struct Above<Law> {
    given: Vec<Law>,
    many: Law,
}

/// A band with the claims that end in it, and in the gap above it.
#[derive(Debug)]
pub(super) struct Storey {
    pub(super) band: Band,
    /// The loss to the band of a claim that ends inside.
    pub(super) inside: Zone,
    /// What such a claim costs below the band.
    below: f64,
    /// What the bands below this one rise by together.
    rises_below: f64,
    gap: Zone,
    /// The chances that a claim passes the retention, and that it reaches the top.
    reaching: f64,
    passing: f64,
    /// The chance of each number of claims above the retention.
    counts: Vec<f64>,
    /// For each number of claims inside, the numbers through that go with it often enough to count.
    splits: Vec<Vec<Split>>,
}

/// A number of claims through a band, and its chance given the number inside and through together.
#[derive(Debug, Clone, Copy)]
struct Split {
    through: usize,
    chance: f64,
}

/// Each claim that reaches a band passes through with the chance `passing`.
fn likely_splits(counts: &[f64], passing: f64, least: f64) -> Vec<Vec<Split>> {
    let with_inside = |inside: usize| {
        let split =
            |through| Split { through, chance: binomial(through, inside + through, passing) };
        let all = (0..counts.len() - inside).map(split);
        all.filter(|split| counts[inside + split.through] * split.chance >= least).collect()
    };
    (0..counts.len()).map(with_inside).collect()
}

impl Storey {
    /// The chance of each number of claims inside the band.
    fn inside_chances(&self) -> impl Iterator<Item = f64> + '_ {
        self.splits.iter().enumerate().map(|(inside, splits)| {
            splits.iter().map(|split| self.counts[inside + split.through] * split.chance).sum()
        })
    }

    /// For each n that counts, the chance of n or more claims inside the band.
    pub(super) fn inside_onwards(&self) -> Vec<f64> {
        let mut onwards = cedent_numerics::onwards(self.inside_chances().collect());
        onwards.retain(|&chance| chance > 0.0);
        onwards
    }

    fn most_through(&self) -> usize {
        self.splits.iter().flatten().map(|split| split.through).max().unwrap_or(0)
    }
}

fn share(part: f64, whole: f64) -> f64 {
    if whole > 0.0 { (part / whole).clamp(0.0, 1.0) } else { 0.0 }
}

/// The chance of `hits` in `trials`, each with this probability.
fn binomial(hits: usize, trials: usize, probability: f64) -> f64 {
    let misses = trials - hits;
    let log_factorial = |n: usize| libm::lgamma(n as f64 + 1.0);
    let log_power = |n: usize, log: f64| if n == 0 { 0.0 } else { n as f64 * log };
    let ways = log_factorial(trials) - log_factorial(hits) - log_factorial(misses);
    (ways + log_power(hits, probability.ln()) + log_power(misses, (-probability).ln_1p())).exp()
}

/// The bands of a cost, with the claims that end in and between them.
#[derive(Debug)]
pub(super) struct Mixture {
    pub(super) count: Count,
    /// The claims up to the lowest band.
    small: Zone,
    pub(super) storeys: Vec<Storey>,
    /// The K from which on numbers of claims are not told apart, if the count allows one.
    many: Option<usize>,
    /// Years that are less likely than this are left out.
    pub(super) least: f64,
}

impl Mixture {
    pub(super) fn new(cost: &YearlyCost<'_>, least: f64) -> Result<Self> {
        let YearlyCost { model, kept, bands, .. } = cost;
        let (claims, count) = (&model.claims, model.count);
        let mut storeys = Vec::new();
        // What A has risen by within the bands so far, which their own cost accounts for.
        let mut in_bands = 0.0;
        for (position, band) in bands.iter().enumerate() {
            // A claim of exactly the top counts as passing through, and so stays exact.
            let top = band.top().next_down().max(band.retention);
            let next = bands.get(position + 1).map_or(f64::INFINITY, |next| next.retention);
            let reaching = claims.survival(band.retention);
            let across = kept.iter().rfind(|piece| piece.start() <= band.retention.midpoint(top));
            let below = (across.map_or(0.0, |piece| piece.at(band.retention)) - in_bands).max(0.0);
            let rises_below = in_bands;
            in_bands += band.rise();
            let counts = count.thinned(reaching).chances(least, MOST_CLAIMS);
            let counts =
                counts.ok_or_else(|| Error::not_covered("too many claims a year reach a layer"))?;
            let passing = claims.survival(top);
            let in_band = [Segment::new(band.retention, 0.0, 1.0)];
            storeys.push(Storey {
                inside: Zone::new(claims, (band.retention, top), &in_band, 0.0)?,
                below,
                rises_below,
                gap: Zone::new(claims, (top, next), kept, in_bands)?,
                reaching,
                passing,
                splits: likely_splits(&counts, share(passing, reaching), least),
                counts,
                band: band.clone(),
            });
        }
        let lowest = bands.first().map_or(f64::INFINITY, |band| band.retention);
        let small = Zone::new(claims, (-1.0, lowest), kept, 0.0)?;
        let many = bands.iter().map(|band| band.claims_to_last_kink().max(1)).max();
        let many = many.filter(|&many| count.as_power().is_none() && many <= MOST_CLAIMS);
        Ok(Self { count, small, storeys, many, least })
    }

    /// The number of laws that [`year`](Self::year) holds at once, and roughly how many it mixes.
    pub(super) fn size(&self) -> (usize, usize) {
        let sizes =
            self.storeys.iter().map(|storey| (storey.counts.len(), storey.most_through() + 1));
        sizes.fold((0, 0), |(held, mixed), (claims, through)| {
            (held.max(claims + 2 * through), mixed + claims * through)
        })
    }

    /// The law of the year's cost.
    pub(super) fn year<A: Algebra>(&self, algebra: &A) -> Result<A::Law> {
        let mut above = Above { given: vec![algebra.certain(0.0)?], many: algebra.nothing() };
        let mut reaching = 0.0;
        let mut least_cost = f64::INFINITY;
        for (position, storey) in self.storeys.iter().enumerate().rev() {
            least_cost = least_cost.min(storey.below).min(storey.gap.least());
            let most = algebra.most_claims(least_cost).min(storey.counts.len() - 1);
            let most = self.many.map_or(most, |many| most.min(many - 1));
            let through = self.over_the_top(algebra, storey, &above, reaching, most)?;
            above = self.over_the_retention(algebra, position, through, most)?;
            reaching = storey.reaching;
        }
        let small = algebra.claim(&self.small)?;
        let mut others = self.count.remaining(reaching, 0);
        let mut total = algebra.total(others, &small)?;
        let mut year = algebra.sum(&above.many, &total)?;
        let chances = self.storeys.first().map_or(&[1.0][..], |storey| &storey.counts);
        let likely = chances.iter().zip(&above.given).enumerate();
        for (seen, (&chance, law)) in likely.filter(|entry| *entry.1.0 >= self.least) {
            // Poisson counts of the small claims are the same whatever is seen.
            if others != self.count.remaining(reaching, seen) {
                others = self.count.remaining(reaching, seen);
                total = algebra.total(others, &small)?;
            }
            algebra.mix(&mut year, chance, law, &total)?;
        }
        Ok(year)
    }

    /// The chance of each number of the claims that have this probability, as far as it counts.
    fn chances(&self, probability: f64) -> Vec<f64> {
        self.count
            .thinned(probability.max(0.0))
            .chances(self.least, MOST_CLAIMS)
            .unwrap_or_default()
    }

    /// W(m) up to `most`, from V′ of the band above, which a claim reaches with the chance `reaching`.
    fn over_the_top<A: Algebra>(
        &self,
        algebra: &A,
        storey: &Storey,
        above: &Above<A::Law>,
        reaching: f64,
        most: usize,
    ) -> Result<Above<A::Law>> {
        let gap = algebra.claim(&storey.gap)?;
        let most = most.min(storey.most_through());
        let mut given = vec![algebra.nothing(); most + 1];
        let zero = algebra.certain(0.0)?;
        let mut in_gap = zero.clone();
        for ending in 0..=most {
            checkpoint()?;
            for (higher, law) in above.given.iter().enumerate().take(most + 1 - ending) {
                let chance = binomial(higher, higher + ending, share(reaching, storey.passing));
                if chance >= self.least {
                    algebra.mix(&mut given[higher + ending], chance, law, &in_gap)?;
                }
            }
            in_gap = algebra.sum(&in_gap, &gap)?;
        }
        let Some(many) = self.many else { return Ok(Above { given, many: algebra.nothing() }) };
        // `reached` is the law with just K claims in all, or with more that carry their rises.
        let rises = algebra.certain(storey.rises_below + storey.band.rise())?;
        let further = algebra.sum(&gap, &rises)?;
        let higher = self.chances(reaching);
        let mut all = algebra.nothing();
        let mut reached = above.many.clone();
        let mut in_gap = zero.clone();
        for (ending, chance) in self.chances(storey.passing - reaching).into_iter().enumerate() {
            if let Some(rest) = many.checked_sub(ending) {
                if let Some((law, &weight)) = above.given.get(rest).zip(higher.get(rest)) {
                    algebra.mix(&mut reached, weight, law, &in_gap)?;
                }
                in_gap = algebra.sum(&in_gap, &gap)?;
            }
            algebra.mix(&mut all, chance, &reached, &zero)?;
            reached = algebra.sum(&reached, &further)?;
        }
        Ok(Above { given, many: all })
    }

    /// V(j) up to `most`, from W.
    fn over_the_retention<A: Algebra>(
        &self,
        algebra: &A,
        position: usize,
        mut over_top: Above<A::Law>,
        most: usize,
    ) -> Result<Above<A::Law>> {
        let storey = &self.storeys[position];
        let many = self.many_over_the_retention(algebra, position, &over_top)?;
        // From the last kink on, a claim through the band only adds its rise, and that goes into W.
        let kinked = storey.band.claims_to_last_kink();
        let mut rises = 0.0;
        for law in over_top.given.iter_mut().skip(kinked.saturating_add(1)) {
            rises += storey.band.rise();
            *law = algebra.sum(law, &algebra.certain(rises)?)?;
        }
        let mut given = vec![algebra.nothing(); most + 1];
        for (claims, splits) in storey.splits.iter().enumerate().take(most + 1) {
            checkpoint()?;
            let inside = [Inside { claims, weight: 1.0, besides: claims as f64 * storey.below }];
            let mut own = None;
            for &Split { through, chance } in splits.iter().filter(|s| claims + s.through <= most) {
                let band = match own {
                    Some(band) if through > kinked => band,
                    _ => algebra.band(position, through.min(kinked), &inside)?,
                };
                algebra.mix(
                    &mut given[claims + through],
                    chance,
                    &band,
                    &over_top.given[through],
                )?;
                own = Some(band);
            }
        }
        Ok(Above { given, many })
    }

    /// The part of V with K claims or more. Those inside a band are independent of those through it.
    fn many_over_the_retention<A: Algebra>(
        &self,
        algebra: &A,
        position: usize,
        over_top: &Above<A::Law>,
    ) -> Result<A::Law> {
        let storey = &self.storeys[position];
        let mut all = algebra.nothing();
        let Some(many) = self.many else { return Ok(all) };
        let few = over_top.given.iter().zip(self.chances(storey.passing)).enumerate();
        for (through, (law, chance)) in few.chain([(many, (&over_top.many, 1.0))]) {
            checkpoint()?;
            let inside = |(claims, weight): (usize, f64)| {
                let further = (claims + through).checked_sub(many)? as f64;
                let besides = claims as f64 * storey.below + further * storey.rises_below;
                (weight * chance >= self.least).then_some(Inside { claims, weight, besides })
            };
            let insides: Vec<_> = storey.inside_chances().enumerate().filter_map(inside).collect();
            algebra.mix(&mut all, chance, &algebra.band(position, through, &insides)?, law)?;
        }
        Ok(all)
    }
}
