//! The claims law cut into thin bands of probability, each of which nature may move as a whole.

use std::ops::AddAssign;
use std::sync::Arc;

use cedent_core::generic::LEAST_COMPUTED_TAIL;
use cedent_core::goal::Measure;
use cedent_core::{CriterionStructure, Distortion, Error, Law, PremiumPrinciple, Result};

use super::LawSet;

/// Bands are this wide in the logarithm of the odds at the median, and wider far out. The error is
/// of the order of its square over 24.
const STEP: f64 = 2e-3;
/// No band lies beyond this tail probability.
const DEEPEST: f64 = 1e-100;
/// The bands stop where all that lies beyond is worth less than this share of a loss.
const NEGLIGIBLE: f64 = 1e-10;
/// Two probabilities, or two weights, within this share of each other are one.
const SAME: f64 = 1e-8;

/// Steps of `step` from 0 that grow as exp(z / `scale`).
pub(super) fn stretched(step: f64, scale: f64) -> impl DoubleEndedIterator<Item = f64> + Clone {
    let count = (scale / step) as u32;
    (0..count).map(move |i| -scale * (-f64::from(i) / f64::from(count)).ln_1p())
}

/// From the greatest loss down, the tail probability at the end of each band and its mean loss.
#[derive(Debug)]
pub(super) struct Quantiles(Vec<(f64, f64)>);

impl Quantiles {
    pub(super) fn of(claims: &Law) -> Result<Self> {
        let far = (0..).map(|i| 86.0 + f64::from(i)).take_while(|z| *z < -DEEPEST.ln());
        let odds = stretched(STEP, 10.0).chain(far).chain(stretched(STEP, 4.0).map(|z| -z));
        let mut tails: Vec<f64> =
            odds.map(|z| 1.0 / (1.0 + z.exp())).filter(|&u| u < 1.0 - SAME).collect();
        for &(loss, mass) in claims.outline().atoms() {
            tails.extend([claims.survival(loss), claims.survival(loss) + mass]);
        }
        tails.retain(|&tail| tail > 0.0 && tail < 1.0 - SAME);
        tails.push(1.0);
        tails.sort_by(f64::total_cmp);
        tails.dedup_by(|next, kept| *next <= *kept * (1.0 + SAME));
        let least = if claims.tolerance() > 0.0 { LEAST_COMPUTED_TAIL } else { 0.0 };
        let band = |(&to, &from): (&f64, &f64)| {
            // Gauss's rule of two points.
            let at = |side: f64| from.midpoint(to) + side * (to - from) / 12.0_f64.sqrt();
            let [high, low] = [-1.0, 1.0].map(|side| claims.upper_quantile(at(side).max(least)));
            Ok((to, high?.midpoint(low?)))
        };
        tails.iter().zip([0.0].iter().chain(&tails)).map(band).collect::<Result<_>>().map(Self)
    }

    /// The losses and their probabilities, as far out as a distortion `weight` can tell.
    pub(super) fn outcomes(&self, weight: impl Fn(f64) -> f64, unit: f64) -> (Vec<f64>, Vec<f64>) {
        let bands = self.down_to(|tail, loss| weight(tail) * loss > NEGLIGIBLE * unit);
        let before = [0.0].into_iter().chain(bands.iter().map(|band| band.0));
        bands.iter().zip(before).map(|(&(tail, loss), before)| (loss, tail - before)).unzip()
    }

    /// The bands from the first that matters on, and one for all beyond.
    fn down_to(&self, matters: impl Fn(f64, f64) -> bool) -> &[(f64, f64)] {
        let first =
            self.0.iter().position(|&(tail, loss)| tail > NEGLIGIBLE || matters(tail, loss));
        &self.0[first.unwrap_or(0).saturating_sub(1)..]
    }
}

/// How a criterion values a slice of loss that is hit with a given probability.
#[derive(Debug, Clone, Default)]
pub(super) struct Weights {
    /// If it is kept: a distortion, less this multiple of the probability.
    kept: Option<(Arc<dyn Distortion>, f64)>,
    /// If it is ceded and priced under the same law: a distortion, times this factor.
    ceded: Option<(Arc<dyn Distortion>, f64)>,
    /// The criterion's slope in a fixed premium.
    pub(super) in_premium: f64,
}

impl Weights {
    /// Declines what is not concave in the law, since the worst law could then not be bounded.
    pub(super) fn of(measure: &Measure, principle: Option<&dyn PremiumPrinciple>) -> Result<Self> {
        let (kept, in_premium) = match (measure.criterion.structure(), measure.sign > 0.0) {
            (CriterionStructure::Distortion(w), true) if w.is_concave() => (Some((w, 0.0)), 1.0),
            (CriterionStructure::Capital(w), true) if w.is_concave() => (Some((w, 1.0)), 0.0),
            (CriterionStructure::Premium, true) => (None, 1.0),
            _ => {
                return Err(Error::not_covered(format!(
                    "over a set of laws it can bound a concave distortion from above, such as \
                     `tail-value-at-risk` or `mean`, and `{}` is not used as one",
                    measure.criterion.name()
                )));
            }
        };
        let priced = |principle: &dyn PremiumPrinciple| match principle.structure().as_distortion()
        {
            Some((loading, w)) if w.is_concave() => Ok((w, 1.0 + loading)),
            _ => Err(Error::not_covered(format!(
                "under the worst law it can bound a premium that is a concave distortion, such as \
                 `expected-value`, and `{}` is none",
                principle.name()
            ))),
        };
        let ceded = principle.filter(|_| in_premium > 0.0).map(priced).transpose()?;
        Ok(Self { kept, ceded, in_premium: if principle.is_some() { 0.0 } else { in_premium } })
    }

    pub(super) fn is_nothing(&self) -> bool {
        self.kept.is_none() && self.ceded.is_none()
    }

    fn at(&self, tail: f64) -> [f64; 2] {
        let kept = self.kept.as_ref().map_or(0.0, |(w, less)| w.weight(tail) - less * tail);
        [kept, self.ceded.as_ref().map_or(0.0, |(w, factor)| factor * w.weight(tail))]
    }

    fn kinks(&self) -> impl Iterator<Item = f64> {
        self.kept.iter().chain(&self.ceded).flat_map(|part| part.0.kinks())
    }
}

/// A tail probability, with the weights there and the reference's total loss beyond it.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(super) struct Level {
    pub(super) tail: f64,
    pub(super) weights: [f64; 2],
    pub(super) total: f64,
}

/// The integrals over a range of losses of what a survival function S makes there.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(super) struct Figures {
    /// The value of those slices if they are kept, and if they are ceded.
    pub(super) weights: [f64; 2],
    /// Their part of the mean, of E(X − mean)² − mean², and of the distance to its order.
    pub(super) uses: [f64; 3],
}

impl Figures {
    pub(super) fn times(self, factor: f64) -> Self {
        Self { weights: self.weights.map(|x| factor * x), uses: self.uses.map(|x| factor * x) }
    }

    /// What ceding saves.
    pub(super) fn saving(&self) -> f64 {
        self.weights[0] - self.weights[1]
    }

    /// The value where `share` is ceded, less the uses at their multipliers.
    pub(super) fn net(&self, share: f64, multipliers: [f64; 3]) -> f64 {
        let charged = cedent_numerics::dot(&self.uses, &multipliers);
        (1.0 - share) * self.weights[0] + share * self.weights[1] - charged
    }
}

impl AddAssign for Figures {
    fn add_assign(&mut self, other: Self) {
        (0..2).for_each(|i| self.weights[i] += other.weights[i]);
        (0..3).for_each(|i| self.uses[i] += other.uses[i]);
    }
}

/// The bands of a set's reference law, from the greatest loss down. A law is a loss for each band.
#[derive(Debug, Clone)]
pub(super) struct Lattice {
    pub(super) set: LawSet,
    /// The ends of the bands, from the probability 0 on.
    pub(super) levels: Vec<Level>,
    pub(super) losses: Vec<f64>,
    /// Whether keeping, and ceding, the far tail is infinitely bad.
    pub(super) is_unbounded: [bool; 2],
    /// The criterion's slope in a fixed premium.
    pub(super) in_premium: f64,
}

impl Lattice {
    pub(super) fn new(set: &LawSet, weights: &Weights) -> Result<Self> {
        // With a second moment, a tail of probability u and weight w is worth about w² / u.
        let is_squared = set.moments.is_some() || set.ball.is_some_and(|ball| ball.0 == 2);
        let matters = |weight: f64, tail: f64, loss: f64| {
            weight * loss > NEGLIGIBLE * set.unit
                || is_squared && weight * weight > NEGLIGIBLE * tail
        };
        let quantiles = set.quantiles()?;
        let is_unbounded = [0, 1].map(|side| {
            let density = |tail: f64| weights.at(tail)[side] / tail;
            let loss = if set.moments.is_some() { 0.0 } else { quantiles.0[0].1 };
            matters(weights.at(DEEPEST)[side], DEEPEST, loss)
                || !is_squared && density(DEEPEST) > (1.0 + 1e-6) * density(DEEPEST.sqrt()).max(0.0)
        });
        let counts = |tail: f64, loss: f64| {
            let weights = weights.at(tail);
            (0..2).any(|side| !is_unbounded[side] && matters(weights[side], tail, loss))
        };
        let mut bands = quantiles.down_to(counts).to_vec();
        for kink in weights.kinks() {
            let place = bands.partition_point(|band| band.0 < kink * (1.0 - SAME));
            let within = bands.get(place).filter(|band| band.0 > kink * (1.0 + SAME) && kink > 0.0);
            within.copied().into_iter().for_each(|(_, loss)| bands.insert(place, (kink, loss)));
        }
        let (mut levels, mut losses) = (vec![Level::default()], Vec::new());
        for (tail, loss) in bands {
            let before = levels[losses.len()];
            let total = before.total + (tail - before.tail) * loss;
            let level = Level { tail, weights: weights.at(tail), total };
            // Bands that nothing tells apart are joined, but none spans more than a decade.
            if let [.., start, _] = levels[..]
                && losses.last() == Some(&loss)
                && tail < 10.0 * start.tail
                && (start.densities(&before).iter().zip(before.densities(&level)))
                    .all(|(above, own)| (above - own).abs() <= SAME * above.abs())
            {
                levels.pop();
                losses.pop();
            }
            levels.push(level);
            losses.push(loss);
        }
        Ok(Self { set: set.clone(), levels, losses, is_unbounded, in_premium: weights.in_premium })
    }

    /// Whether the worst case is infinite for a contract that ends with this slope.
    pub(super) fn is_infinite(&self, slope: f64) -> bool {
        self.is_unbounded[0] && slope < 1.0 || self.is_unbounded[1] && slope > 0.0
    }

    /// The level of any tail probability.
    pub(super) fn level(&self, tail: f64) -> Level {
        let next =
            self.levels.partition_point(|level| level.tail < tail).clamp(1, self.losses.len());
        let (from, to) = (&self.levels[next - 1], &self.levels[next]);
        from.towards(to, (tail - from.tail) / (to.tail - from.tail))
    }

    /// The level of a law just above `loss`.
    pub(super) fn level_above(&self, law: &[f64], loss: f64) -> &Level {
        &self.levels[law.partition_point(|&own| own > loss)]
    }

    /// The figures of a range in which the law is at `level` and the reference at `reference`.
    pub(super) fn figures(&self, level: &Level, reference: &Level, from: f64, to: f64) -> Figures {
        let (middle, moved) = (from.midpoint(to), level.tail - reference.tail);
        // The probability between the two levels crosses this range, at 2 |x − origin| a unit.
        let distance = match self.set.ball {
            Some((1, _)) => moved.abs(),
            Some(_) => 2.0 * (middle * moved - (level.total - reference.total)),
            None => 0.0,
        };
        let spread = self.set.moments.map_or(0.0, |(mean, _)| 2.0 * (middle - mean) * level.tail);
        Figures { weights: level.weights, uses: [level.tail, spread, distance] }.times(to - from)
    }

    /// The figures of a law between each two of the ascending `ends`, the last of which may be ∞.
    pub(super) fn walk(&self, law: &[f64], ends: &[f64], mut visit: impl FnMut(usize, Figures)) {
        let above = |law: &[f64]| law.partition_point(|&loss| loss > ends[0]);
        let (mut own, mut reference, mut from) = (above(law), above(&self.losses), ends[0]);
        for (i, &end) in ends[1..].iter().enumerate() {
            let mut sum = Figures::default();
            while from < end && own + reference > 0 {
                let next = |law: &[f64], count: usize| {
                    if count > 0 { law[count - 1] } else { f64::INFINITY }
                };
                let to = end.min(next(law, own)).min(next(&self.losses, reference));
                sum += self.figures(&self.levels[own], &self.levels[reference], from, to);
                own -= usize::from(next(law, own) <= to);
                reference -= usize::from(next(&self.losses, reference) <= to);
                from = to;
            }
            visit(i, sum);
        }
    }
}

impl Level {
    /// The level at `part` of the way to that at the other end of its band.
    pub(super) fn towards(&self, other: &Self, part: f64) -> Self {
        let between = |own: f64, other: f64| own + part * (other - own);
        let weights = [0, 1].map(|side| between(self.weights[side], other.weights[side]));
        Self {
            tail: between(self.tail, other.tail),
            weights,
            total: between(self.total, other.total),
        }
    }

    /// The weights for each unit of probability up to `next`.
    pub(super) fn densities(&self, next: &Self) -> [f64; 2] {
        [0, 1].map(|side| (next.weights[side] - self.weights[side]) / (next.tail - self.tail))
    }
}
