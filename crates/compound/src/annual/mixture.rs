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

    /// The cost of the storey at `position` with so many claims inside and through its band.
    fn band(&self, position: usize, inside: usize, through: usize) -> Result<Self::Law>;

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

/// A band with the claims that end in it, and in the gap above it.
#[derive(Debug)]
pub(super) struct Storey {
    pub(super) band: Band,
    /// The loss to the band of a claim that ends inside.
    pub(super) inside: Zone,
    /// What such a claim costs below the band.
    pub(super) below: f64,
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
    /// For each n that counts, the chance of n or more claims inside the band.
    pub(super) fn inside_onwards(&self) -> Vec<f64> {
        let chance = |(inside, splits): (usize, &Vec<Split>)| {
            splits.iter().map(|split| self.counts[inside + split.through] * split.chance).sum()
        };
        let mut onwards: Vec<f64> = self.splits.iter().enumerate().map(chance).collect();
        (1..onwards.len()).rev().for_each(|n| onwards[n - 1] += onwards[n]);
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
            in_bands += band.rise();
            let counts = count.thinned(reaching).chances(least, MOST_CLAIMS);
            let counts =
                counts.ok_or_else(|| Error::not_covered("too many claims a year reach a layer"))?;
            let passing = claims.survival(top);
            let in_band = [Segment::new(band.retention, 0.0, 1.0)];
            storeys.push(Storey {
                inside: Zone::new(claims, (band.retention, top), &in_band, 0.0)?,
                below,
                gap: Zone::new(claims, (top, next), kept, in_bands)?,
                reaching,
                passing,
                splits: likely_splits(&counts, share(passing, reaching), least),
                counts,
                band: band.clone(),
            });
        }
        let lowest = bands.first().map_or(f64::INFINITY, |band| band.retention);
        Ok(Self { count, small: Zone::new(claims, (-1.0, lowest), kept, 0.0)?, storeys, least })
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
        let mut above = vec![algebra.certain(0.0)?];
        let mut reaching_above = 0.0;
        let mut least_cost = f64::INFINITY;
        for (position, storey) in self.storeys.iter().enumerate().rev() {
            least_cost = least_cost.min(storey.below).min(storey.gap.least());
            let most = algebra.most_claims(least_cost).min(storey.counts.len() - 1);
            let through =
                over_the_top(algebra, storey, &above, reaching_above, (most, self.least))?;
            above = over_the_retention(algebra, position, storey, through, most)?;
            reaching_above = storey.reaching;
        }
        let small = algebra.claim(&self.small)?;
        let chances = self.storeys.first().map_or(&[1.0][..], |storey| &storey.counts);
        let mut year = algebra.nothing();
        let mut others = (self.count.remaining(reaching_above, 0), None);
        for (seen, (&chance, law)) in
            chances.iter().zip(&above).enumerate().filter(|entry| *entry.1.0 >= self.least)
        {
            // Poisson counts of the small claims are the same whatever is seen.
            let count = self.count.remaining(reaching_above, seen);
            let total = match others {
                (known, Some(total)) if known == count => total,
                _ => algebra.total(count, &small)?,
            };
            algebra.mix(&mut year, chance, law, &total)?;
            others = (count, Some(total));
        }
        Ok(year)
    }
}

/// W(m) for each m up to `most`, from V′ of the band above, which a claim reaches with the chance `reaching`.
fn over_the_top<A: Algebra>(
    algebra: &A,
    storey: &Storey,
    above: &[A::Law],
    reaching: f64,
    (most, least): (usize, f64),
) -> Result<Vec<A::Law>> {
    let gap = algebra.claim(&storey.gap)?;
    let most = most.min(storey.most_through());
    let mut laws = vec![algebra.nothing(); most + 1];
    let mut in_gap = algebra.certain(0.0)?;
    for ending in 0..=most {
        checkpoint()?;
        for (higher, law) in above.iter().enumerate().take(most + 1 - ending) {
            let chance = binomial(higher, higher + ending, share(reaching, storey.passing));
            if chance >= least {
                algebra.mix(&mut laws[higher + ending], chance, law, &in_gap)?;
            }
        }
        in_gap = algebra.sum(&in_gap, &gap)?;
    }
    Ok(laws)
}

/// V(j) for each j up to `most`, from W.
fn over_the_retention<A: Algebra>(
    algebra: &A,
    position: usize,
    storey: &Storey,
    mut over_top: Vec<A::Law>,
    most: usize,
) -> Result<Vec<A::Law>> {
    // From the last kink on, a claim through the band only adds its rise, and that goes into W.
    let kinked = storey.band.claims_to_last_kink();
    let rise = algebra.certain(storey.band.rise())?;
    let mut rises = rise.clone();
    for law in over_top.iter_mut().skip(kinked.saturating_add(1)) {
        *law = algebra.sum(law, &rises)?;
        rises = algebra.sum(&rises, &rise)?;
    }
    let mut laws = vec![algebra.nothing(); most + 1];
    for inside in 0..=most {
        checkpoint()?;
        let mut own = None;
        let splits = storey.splits[inside].iter().filter(|split| inside + split.through <= most);
        for &Split { through, chance } in splits {
            let band = match own {
                Some(band) if through > kinked => band,
                _ => algebra.band(position, inside, through.min(kinked))?,
            };
            algebra.mix(&mut laws[inside + through], chance, &band, &over_top[through])?;
            own = Some(band);
        }
    }
    Ok(laws)
}
