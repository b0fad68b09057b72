//! Drawing a period's claims quickly, however many there are.
//!
//! A claim is drawn as its *level*: the probability that another claim is greater, which is uniform.
//! The few claims at low levels are drawn one by one, and the rest as one sum.

use std::sync::{Arc, OnceLock};

use cedent_core::{Discrete, Error, Frequency, Law, Result};
use rand::Rng;
use rand_distr::{Binomial, Distribution, Gamma};

use crate::count::Count;
use crate::lazy::get_or_compute;
use crate::listing::common_unit;

/// So many claims are expected above the small ones. Their variance then hides what three moments
/// miss of the small claims' sum: about 1e-3 of the total's standard deviation, in a far quantile.
const LARGE_CLAIMS: f64 = 10.0;
/// Fewer small claims than this are drawn one by one too.
const FEWEST_SUMMED: u64 = 8;
/// A gamma law with this skewness is as good as normal, and its shape is still a modest number.
const LEAST_SKEWNESS: f64 = 1e-4;
/// A common unit of the small claims matters only if it is at least this share of the greatest.
const LEAST_UNIT: f64 = 1e-3;
/// The table of quantiles has so many cells each time that the level halves, for so many halvings.
const CELL_BITS: u32 = 6;
const OCTAVES: usize = 24;
/// A cell's parabola is used if it is this close to the quantiles half way between its nodes.
const QUANTILE_TOLERANCE: f64 = 1e-6;

/// A uniform number in (0, 1): the middle of one of 2⁵² equal cells.
#[inline]
pub fn uniform(random: &mut impl Rng) -> f64 {
    ((random.next_u64() >> 12) as i64 as f64 + 0.5) * f64::EPSILON
}

/// The number and the levels of a period's claims.
#[derive(Debug, Clone)]
pub struct Arrivals(Number);

#[derive(Debug, Clone)]
enum Number {
    Known(Count),
    /// A count of the user's own, as the total of claims of size 1.
    Other(Law),
}

impl Arrivals {
    /// The arrivals under any frequency.
    pub fn new(frequency: &dyn Frequency) -> Result<Self> {
        Ok(Self(match Count::of(frequency)? {
            Some(count) => Number::Known(count),
            None => Number::Other(frequency.total(Arc::new(Discrete::constant(1.0)?))?),
        }))
    }

    /// The level beyond which claims are worth summing, if `mean` are expected. It is 1 unless they
    /// are most of the claims.
    pub fn usual_cut(mean: f64) -> f64 {
        if mean > 2.0 * LARGE_CLAIMS { LARGE_CLAIMS / mean } else { 1.0 }
    }

    /// Draws a period whose largest claim is exceeded in the share `rank` of all periods. A uniform
    /// rank gives a random period, and evenly spread ranks a stratified sample.
    ///
    /// `levels` gets those of the claims up to `cut`, the largest first. The number of the
    /// remaining, small claims is returned.
    pub fn draw(
        &self,
        rank: f64,
        cut: f64,
        random: &mut impl Rng,
        levels: &mut Vec<f64>,
    ) -> Result<u64> {
        /// More claims than this in one period would fill the memory.
        const MOST_LEVELS: u64 = 100_000_000;
        levels.clear();
        let Some((least, others)) = self.largest(rank, random)? else { return Ok(0) };
        let mut small = others + 1;
        if least < cut {
            // The others' levels are uniform from the least to 1.
            let large = match (cut - least) / (1.0 - least) {
                1.0.. => others,
                share => Binomial::new(others, share).map_err(Error::invalid)?.sample(random),
            };
            if large > MOST_LEVELS {
                return Err(Error::invalid(format!("{large} claims are too many to hold")));
            }
            levels.push(least);
            levels.extend((0..large).map(|_| least + (cut - least) * uniform(random)));
            small = others - large;
        }
        if small >= FEWEST_SUMMED {
            return Ok(small);
        }
        levels.extend((0..small).map(|_| cut + (1.0 - cut) * uniform(random)));
        Ok(0)
    }

    /// The least level s, unless there is no claim, and the number of other claims.
    ///
    /// With the generating function P, s solves P(1 − s) = 1 − rank. Given s, the others have the
    /// generating function P′((1 − s) z) / P′(1 − s), which is of the count's own family.
    fn largest(&self, rank: f64, random: &mut impl Rng) -> Result<Option<(f64, u64)>> {
        let log_none = (-rank).ln_1p();
        let count = match &self.0 {
            Number::Known(count) => *count,
            Number::Other(number) => {
                let claims = number.sample(&mut || uniform(random))?;
                let least = -(log_none / claims.round()).exp_m1();
                return Ok((claims.round() as u64).checked_sub(1).map(|others| (least, others)));
            }
        };
        let least = match count.as_power() {
            None => -log_none / count.mean(),
            Some((power, scale)) => -(log_none / power).exp_m1() / scale,
        };
        if least >= 1.0 {
            return Ok(None);
        }
        Ok(Some((least, count.remaining(least, 1).sample(random)?)))
    }
}

/// The claims beyond some level, whose sum is drawn at once.
///
/// Given their number, the sum is drawn from the shifted gamma law with its own first three
/// cumulants. Claims that are all multiples of one amount keep that.
#[derive(Debug, Clone, Copy, Default)]
pub struct SmallClaims {
    mean: f64,
    deviation: f64,
    skewness: f64,
    unit: Option<f64>,
}

impl SmallClaims {
    /// The claims of a mixture, from each component's weight, law and cut.
    pub fn new<'a>(components: impl IntoIterator<Item = (f64, &'a Law, f64)>) -> Result<Self> {
        let mut sums = [0.0; 4];
        let mut atoms = Some(Vec::<f64>::new());
        let mut greatest = 0.0_f64;
        for (weight, law, cut) in components.into_iter().filter(|component| component.2 < 1.0) {
            // E[Xᵏ; level > cut] = E[min(X, u)ᵏ] − cut × uᵏ, where u is the amount at the cut.
            let top = law.upper_quantile(cut)?;
            sums[0] += weight * (1.0 - cut);
            for order in 1..=3 {
                let moment = law.layer_moment(order, 0.0, top)? - cut * top.powi(order as i32);
                sums[order as usize] += weight * moment;
            }
            greatest = greatest.max(top);
            atoms = atoms.zip(law.as_discrete()).map(|(mut atoms, law)| {
                atoms.extend(law.values().iter().take_while(|&&size| size <= top));
                atoms
            });
        }
        if greatest == 0.0 {
            return Ok(Self::default());
        }
        let [_, mean, second, third] = sums.map(|sum| sum / sums[0]);
        let deviation = (second - mean * mean).max(0.0).sqrt();
        let skewness = (third - mean * (3.0 * second - 2.0 * mean * mean)) / deviation.powi(3);
        let unit = atoms.and_then(|atoms| common_unit(atoms.into_iter(), LEAST_UNIT * greatest));
        // Below this, the deviation is the rounding of the moments.
        let is_certain = deviation <= 1e-5 * mean;
        Ok(Self { mean, deviation: if is_certain { 0.0 } else { deviation }, skewness, unit })
    }

    /// The sum of so many of them.
    pub fn sum(&self, count: u64, random: &mut impl Rng) -> Result<f64> {
        let count = count as f64;
        let mut sum = count * self.mean;
        if self.deviation > 0.0 && count > 0.0 {
            let root_shape = 2.0 / (self.skewness.abs() / count.sqrt()).max(LEAST_SKEWNESS);
            let gamma = Gamma::new(root_shape.powi(2), root_shape.recip());
            let standard = gamma.map_err(Error::invalid)?.sample(random) - root_shape;
            sum += self.skewness.signum() * standard * self.deviation * count.sqrt();
        }
        Ok(self.unit.map_or(sum, |unit| unit * (sum / unit).round()).max(0.0))
    }
}

/// The quantiles at the start, the middle and the end of a cell, if a parabola joins them.
type Cell = Option<[f64; 3]>;

/// A law's upper quantiles from a table, which is filled as it is used. Beside an atom or a kink,
/// and in the far tail, they come from the law itself.
#[derive(Debug)]
pub struct Quantiles {
    law: Law,
    /// For the levels from 1/2 to 1, from 1/4 to 1/2, and so on. Listed outcomes need none.
    octaves: Vec<OnceLock<Result<Vec<Cell>>>>,
    /// For n listed outcomes: the position of that at each of the levels 0, 1/n, ..., 1.
    guide: Vec<u32>,
}

impl Quantiles {
    /// The quantiles of this law.
    pub fn new(law: Law) -> Self {
        let Some(outcomes) = law.as_discrete() else {
            return Self { law, octaves: vec![OnceLock::new(); OCTAVES], guide: Vec::new() };
        };
        let above = &outcomes.tail_probabilities()[1..];
        let mut position = above.len() - 1;
        let at_step = |step: usize| {
            while position > 0 && above[position - 1] * above.len() as f64 <= step as f64 {
                position -= 1;
            }
            position as u32
        };
        let guide = (0..=above.len()).map(at_step).collect();
        Self { law, octaves: Vec::new(), guide }
    }

    /// The claim at this level, to 1e-6 of its size.
    #[inline]
    pub fn at(&self, level: f64) -> Result<f64> {
        const PLACE_BITS: u32 = f64::MANTISSA_DIGITS - 1 - CELL_BITS;
        if let (Some(last), Some(outcomes)) =
            (self.guide.len().checked_sub(2), self.law.as_discrete())
        {
            let step = ((level * (last + 1) as f64) as usize).min(last);
            let (from, to) = (self.guide[step + 1] as usize, self.guide[step] as usize);
            let above = &outcomes.tail_probabilities()[1..][from..to];
            return Ok(outcomes.values()[from + above.partition_point(|&above| above > level)]);
        }
        // A number's bits are its octave, its cell, and its place within the cell.
        let bits = level.to_bits();
        let exponent = bits >> (PLACE_BITS + CELL_BITS);
        let octave = (0.5_f64.to_bits() >> (PLACE_BITS + CELL_BITS)).wrapping_sub(exponent);
        let Some(slot) = self.octaves.get(octave as usize) else {
            return self.law.upper_quantile(level);
        };
        let cells = get_or_compute(slot, || self.tabulate(0.5_f64.powi(octave as i32 + 1)))?;
        let place = (bits & ((1 << PLACE_BITS) - 1)) as i64 as f64 / (1_u64 << PLACE_BITS) as f64;
        match cells[(bits >> PLACE_BITS) as usize % (1 << CELL_BITS)] {
            Some(nodes) => Ok(parabola(nodes, place)),
            None => self.law.upper_quantile(level),
        }
    }

    /// The cells of the levels from `least` to twice that.
    fn tabulate(&self, least: f64) -> Result<Vec<Cell>> {
        const STEPS: u32 = 4 << CELL_BITS;
        let level = |step: u32| least * (1.0 + f64::from(step) / f64::from(STEPS));
        let amounts: Vec<f64> =
            (0..=STEPS).map(|step| self.law.upper_quantile(level(step))).collect::<Result<_>>()?;
        let cell = |five: &[f64]| {
            let nodes = [five[0], five[2], five[4]];
            let fits = |place: f64, amount: f64| {
                (parabola(nodes, place) - amount).abs() <= QUANTILE_TOLERANCE * amount
            };
            (fits(0.25, five[1]) && fits(0.75, five[3])).then_some(nodes)
        };
        Ok(amounts.windows(5).step_by(4).map(cell).collect())
    }
}

/// The parabola through falling values at 0, 1/2 and 1, held between the first and the last.
#[inline]
fn parabola([start, middle, end]: [f64; 3], place: f64) -> f64 {
    let bend = (end - middle) - (middle - start);
    (start + place * (end - start - 2.0 * bend * (1.0 - place))).min(start).max(end)
}

/// Draws the total of a count of claims with one law.
#[derive(Debug)]
pub(crate) struct Totals {
    arrivals: Arrivals,
    cut: f64,
    large: Quantiles,
    small: SmallClaims,
}

impl Totals {
    pub(crate) fn new(count: Count, claim: &Law) -> Result<Self> {
        let cut = Arrivals::usual_cut(count.mean());
        Ok(Self {
            arrivals: Arrivals(Number::Known(count)),
            cut,
            large: Quantiles::new(claim.clone()),
            small: SmallClaims::new([(1.0, claim, cut)])?,
        })
    }

    pub(crate) fn draw(&self, rank: f64, random: &mut impl Rng) -> Result<f64> {
        let mut levels = Vec::with_capacity(4 * LARGE_CLAIMS as usize);
        let small = self.arrivals.draw(rank, self.cut, random, &mut levels)?;
        let large = levels.into_iter().map(|level| self.large.at(level)).sum::<Result<f64>>()?;
        Ok(large + self.small.sum(small, random)?)
    }
}
