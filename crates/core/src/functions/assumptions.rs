//! What theorems assume of a user's function, and the tests of it.
//!
//! A function is known only by its values, so each test reads it on a grid. A bump that is
//! narrower than the grid's steps can pass unseen.

use std::sync::OnceLock;

use crate::Distortion;

/// A formula's value may be off by this share of itself, and a distortion's by the rounding of
/// numbers near 1 as well.
const ROUNDING: f64 = 1e-12;
const ROUNDING_OF_ONE: f64 = 4.0 * f64::EPSILON;
/// Kinks are sought between these log-odds, which are probabilities of 1e-12 and 1 − 1e-7. Beyond
/// them a formula has too few digits left. The ends are odd, so that no window ends at a round level.
const LOG_ODDS: [f64; 2] = [-27.637, 16.113];
/// That range is read in this many windows of ten points, which are then at most 1/60 apart.
const WINDOWS: u32 = 76;
/// A window is smooth if its eighth differences are below this share of the weight. A jump that
/// small moves no figure by more than its tolerance.
const SMOOTH: f64 = 1e-9;
/// A window that is this narrow, in log-odds, and still not smooth holds a kink or a jump.
const NARROW: f64 = 1e-3;
/// A kink is read this far to each side, relatively, where the curve around it hardly bends.
const BESIDE: f64 = 1e-5;
/// More kinks than this are the noise of a function that is computed numerically.
const MOST_KINKS: usize = 1000;
/// A kink that is found within this share of a declared one is that one.
const SAME_KINK: f64 = 1e-9;

/// Whether no point lies below the chord of its neighbours, by more than rounding and `noise`.
pub(super) fn is_concave(points: &[(f64, f64)], noise: f64) -> bool {
    points.windows(3).all(|three| {
        let [(left, low), (middle, value), (right, high)] = [three[0], three[1], three[2]];
        let chord = low + (high - low) * ((middle - left) / (right - left));
        value >= chord - ROUNDING * low.abs().max(high.abs()) - noise
    })
}

/// Whether no point lies below the one before it, by more than rounding and `noise`.
pub(super) fn is_increasing(points: &[(f64, f64)], noise: f64) -> bool {
    points.windows(2).all(|pair| pair[1].1 >= pair[0].1 - ROUNDING * pair[0].1.abs() - noise)
}

/// Holds a distortion to one of those tests, at levels that are 1/128 apart, closer near 0 and 1,
/// and beside each kink.
pub(super) fn holds_of(
    w: &(impl Distortion + ?Sized),
    test: fn(&[(f64, f64)], f64) -> bool,
) -> bool {
    let even = (0..=128).map(|i| f64::from(i) / 128.0);
    let near_ends = (6..=80).map(|i| (-0.5 * f64::from(i)).exp2()).flat_map(|s| [s, 1.0 - s]);
    let beside = w.kinks().into_iter().flat_map(|s| [s * (1.0 - BESIDE), s, s * (1.0 + BESIDE)]);
    let mut levels: Vec<f64> = even.chain(near_ends).chain(beside).filter(|&s| s <= 1.0).collect();
    levels.sort_by(f64::total_cmp);
    levels.dedup();
    let points: Vec<(f64, f64)> = levels.into_iter().map(|s| (s, w.weight(s))).collect();
    test(&points, ROUNDING_OF_ONE)
}

/// The ascending probabilities at which `w` kinks or jumps.
///
/// Over steps of h, an eighth difference is of the order h⁸ where w is smooth, h across a kink and
/// 1 across a jump. So each window is halved until it is smooth or narrow.
pub(super) fn find_kinks(w: &dyn Fn(f64) -> f64) -> Vec<f64> {
    let level = |log_odds: f64| 1.0 / (1.0 + (-log_odds).exp());
    let width = (LOG_ODDS[1] - LOG_ODDS[0]) / f64::from(WINDOWS);
    let mut windows: Vec<(f64, f64)> =
        (0..WINDOWS).rev().map(|i| (LOG_ODDS[0] + width * f64::from(i), width)).collect();
    let mut kinks = Vec::new();
    while let Some((start, width)) = windows.pop() {
        if is_smooth(std::array::from_fn(|i| w(level(start + width * i as f64 / 9.0)))) {
            continue;
        }
        if width > NARROW {
            windows.extend([(start + 0.5 * width, 0.5 * width), (start, 0.5 * width)]);
        } else if kinks.len() < MOST_KINKS {
            // The curve can mislead the first halvings, so the place is found again from closer by.
            let (low, high) = (level(start), level(start + width));
            let again = |kink: f64, part: f64| {
                locate(w, kink - part * (high - low), kink + 0.7 * part * (high - low))
            };
            kinks.push([0.2, 1e-2, 1e-4].into_iter().fold(locate(w, low, high), again));
        } else {
            return Vec::new();
        }
    }
    kinks
}

/// Ten values have two eighth differences. One alone can vanish by chance, as between equal jumps.
fn is_smooth(mut values: [f64; 10]) -> bool {
    // Each of the eight steps can double the rounding.
    let allowed = SMOOTH * values[0].abs().max(values[9].abs()) + 256.0 * ROUNDING_OF_ONE;
    for count in (2..10).rev() {
        (0..count).for_each(|i| values[i] = values[i + 1] - values[i]);
    }
    // A NaN is reported where the function is used.
    !values[..2].iter().any(|difference| difference.abs() > allowed)
}

/// The last level before the one kink or jump between `low` and `high`. The middle belongs to the
/// side whose line, drawn on from outside, passes nearer to it.
fn locate(w: &dyn Fn(f64) -> f64, mut low: f64, mut high: f64) -> f64 {
    loop {
        let middle = low.midpoint(high);
        if middle <= low || middle >= high {
            return low;
        }
        let value = w(middle);
        let miss = |end: f64| (2.0 * w(end) - w(2.0 * end - middle) - value).abs();
        if miss(low) <= miss(high) { low = middle } else { high = middle }
    }
}

/// A user's distortion, whose shape is tested once and remembered. Its kinks are those that it
/// declares and any others that are found.
pub struct Examined<W> {
    distortion: W,
    kinks: OnceLock<Vec<f64>>,
    is_concave: OnceLock<bool>,
    is_increasing: OnceLock<bool>,
}

impl<W: Distortion> Examined<W> {
    /// Nothing is tested until it is asked for.
    pub fn new(distortion: W) -> Self {
        let (is_concave, is_increasing) = Default::default();
        Self { distortion, kinks: OnceLock::new(), is_concave, is_increasing }
    }
}

impl<W: Distortion> Distortion for Examined<W> {
    fn weight(&self, survival: f64) -> f64 {
        self.distortion.weight(survival)
    }

    fn kinks(&self) -> Vec<f64> {
        let all = self.kinks.get_or_init(|| {
            let declared = self.distortion.kinks();
            if self.tail_probability().is_some() {
                return declared;
            }
            let mut found = find_kinks(&|survival| self.weight(survival));
            found.retain(|kink| declared.iter().all(|own| (own - kink).abs() > SAME_KINK * kink));
            [declared, found].concat()
        });
        all.clone()
    }

    fn tail_probability(&self) -> Option<f64> {
        self.distortion.tail_probability()
    }

    fn is_concave(&self) -> bool {
        let test = || self.tail_probability().is_some() || holds_of(self, is_concave);
        *self.is_concave.get_or_init(test)
    }

    fn is_increasing(&self) -> bool {
        let test = || self.tail_probability().is_some() || holds_of(self, is_increasing);
        *self.is_increasing.get_or_init(test)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::VarianceLoading;

    #[test]
    fn jumps_and_kinks_are_found_to_their_last_digits() {
        assert_eq!(find_kinks(&|s| f64::from(s > 0.05)), [0.05]);
        let stairs = find_kinks(&|s| (20.0 * s).floor() / 20.0);
        assert_eq!(stairs.len(), 19);
        assert!(stairs.iter().zip(1..).all(|(s, i)| (20.0 * s - f64::from(i)).abs() < 1e-13));
        for level in [1e-9, 3e-4, 0.01, 0.25, 0.5, 0.9, 0.999] {
            let bent = find_kinks(&|s| 0.9 * s.sqrt() + 0.1 * (s / level).min(1.0));
            assert!(bent.len() == 1 && (bent[0] / level - 1.0).abs() < 1e-12, "{bent:?}");
        }
    }

    #[test]
    fn smooth_formulas_have_no_kinks_even_where_they_lose_digits() {
        let prelec = |s: f64| (-(-s.ln()).powf(0.3)).exp();
        let dual = |s: f64| 1.0 - (1.0 - s).powi(3);
        for w in [&prelec as &dyn Fn(f64) -> f64, &dual, &|s| s.powi(40), &|s| s.powf(0.01)] {
            assert_eq!(find_kinks(w), [0.0; 0]);
        }
    }

    #[test]
    fn a_slight_convex_kink_is_not_concave() {
        let w = |s: f64| s.sqrt() + 1e-3 * ((s - 0.3).max(0.0) - 0.7 * s);
        assert!(!w.is_concave() && w.is_increasing());
        let humped = |s: f64| s + 2.0 * s * (1.0 - s);
        assert!(humped.is_concave() && !humped.is_increasing());
    }

    #[test]
    fn a_loading_is_tested_on_every_variance_up_to_the_greatest() {
        let capped = |v: f64| v.min(4.0) + 0.01 * v;
        assert!(capped.is_convex_up_to(3.9));
        assert!(!capped.is_convex_up_to(4.5) && !capped.is_convex_up_to(f64::INFINITY));
        assert!(!(|v: f64| 0.1 + v).is_convex_up_to(1.0));
        assert!((|v: f64| 0.3 * v.sqrt()).is_convex_up_to(f64::INFINITY));
        assert!((|v: f64| (1.0 + v).sqrt() - 1.0).is_convex_up_to(2.0));
    }
}
