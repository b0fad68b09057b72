//! Exponential moments by quadrature, in logarithms so that nothing overflows.

use super::generic::{LEAST_COMPUTED_TAIL, along_losses, check_layer, typical_loss};
use super::{ClaimDistribution, ExponentialLayer};
use crate::{Error, Result};

/// A survival function that has no logarithm of its own underflows soon after this.
const LEAST_NORMAL: f64 = 1e-300;
/// exp(t x) needs no scaling or extra cuts while t x stays below this.
const MILD_EXPONENT: f64 = 20.0;
/// The logarithms of the factors by which the integrand has fallen from its peak when the search
/// for the peak stops, when cuts are no longer needed, and when it may underflow unnoticed.
const FALL_ENDING_SCAN: f64 = 200.0;
const FALL_ENDING_CUTS: f64 = 45.0;
const FALL_BEFORE_UNDERFLOW: f64 = 25.0;
/// A peak whose logarithm is less than this above the start needs no cuts of its own.
const SLIGHT_PEAK: f64 = 3.0;
/// Below this, the rounding of ln S is too great for S itself to be integrated.
const LEAST_LOG_WITH_DIGITS: f64 = -1e11;
/// The relative rounding error of exp(t x), for each unit of t x.
const EXPONENT_ROUNDING: f64 = 1e-13;
/// The same for each unit of t / (rate − t). The last digit of t itself changes the moment about as much.
const REACH_ROUNDING: f64 = 16.0 * f64::EPSILON;

/// The defaults of [`ClaimDistribution::cumulant`] and [`ClaimDistribution::tilted_mean`].
pub fn exponential_moments(law: &(impl ClaimDistribution + ?Sized), t: f64) -> Result<(f64, f64)> {
    let outline = law.outline();
    let lower = outline.lower();
    if t == 0.0 {
        return Ok((0.0, law.mean()?));
    }
    if t >= outline.tail().rate() {
        return Ok((f64::INFINITY, f64::INFINITY));
    }
    if t < 0.0 {
        let mut sums = [0.0; 3];
        let terms = |x: f64, values: &mut [f64]| {
            let exponent = t * (x - lower);
            values.copy_from_slice(&[exponent.exp(), exponent.exp_m1(), x * exponent.exp()]);
        };
        law.expect_many(&terms, &[lower - 1.0 / t], &mut sums)?;
        let log = if sums[0] > 0.5 { sums[1].ln_1p() } else { sums[0].ln() };
        return Ok((t * lower + log, sums[2] / sums[0]));
    }
    let (cumulant, tilted_mean) = law.exponential_layer(t, lower, f64::INFINITY)?.moments(t)?;
    Ok((t * lower + cumulant, lower + tilted_mean))
}

/// The default of [`ClaimDistribution::exponential_layer`].
pub fn exponential_layer(
    law: &(impl ClaimDistribution + ?Sized),
    t: f64,
    from: f64,
    to: f64,
) -> Result<ExponentialLayer> {
    check_layer(1, from, to)?;
    if !(t > 0.0 && t.is_finite()) {
        return Err(Error::invalid(format!("an exponential layer needs t above 0, not {t}")));
    }
    let outline = law.outline();
    let to = to.min(outline.upper());
    if to.is_infinite() && t >= outline.tail().rate() {
        return Ok(ExponentialLayer::new(f64::INFINITY, f64::INFINITY));
    }
    if law.tolerance() == 0.0 || to <= from {
        return integrated(law, t, from, to);
    }
    let edge = law.upper_quantile(LEAST_COMPUTED_TAIL * law.survival(0.0))?.clamp(from, to);
    let beyond = integrated(law, t, edge, to)?.doubted(1.0).raised(t, edge - from);
    Ok(integrated(law, t, from, edge)?.and(beyond))
}

fn integrated(
    law: &(impl ClaimDistribution + ?Sized),
    t: f64,
    from: f64,
    to: f64,
) -> Result<ExponentialLayer> {
    let at_start = if from < to { law.log_survival(from) } else { f64::NEG_INFINITY };
    if at_start == f64::NEG_INFINITY {
        return Ok(ExponentialLayer::EMPTY);
    }
    // A level survival function bounds the layer, and far out that is nearly always negligible.
    let width = if to.is_finite() { to - from } else { t.recip() };
    let level_bound = ExponentialLayer::of_growth(t, width).scaled(at_start);
    if at_start < LEAST_LOG_WITH_DIGITS {
        return Ok(level_bound.doubted(1.0));
    }
    let peak = Peak::find(law, t, from, to)?;
    let terms = |x: f64, excess: f64, values: &mut [f64]| {
        let term = (t * excess + law.log_survival(x) - peak.log_height).exp();
        values.copy_from_slice(&[term, term * excess]);
    };
    let mut sums = [0.0; 2];
    let outline = law.outline();
    // Near the tail's rate the integrand reaches to 1 / (rate − t), however early its peak is.
    let reach = if to.is_infinite() { (outline.tail().rate() - t).recip() } else { 0.0 };
    let noise = (EXPONENT_ROUNDING * (t * peak.at).max(-at_start)).max(REACH_ROUNDING * t * reach);
    along_losses(law, &outline, (from, to), (peak.cuts.clone(), noise), &terms, &mut sums)?;
    // Where neighbouring numbers are many times 1 / t apart, the peak can be missed by so much that
    // the sums overflow. The bound's logarithm errs by at most the fall of ln S over the layer, which
    // under a heavy tail is lost in the rounding of t × width.
    if to.is_finite() && sums[1].is_infinite() {
        let fall = at_start - law.log_survival(to.next_down());
        let is_exact = fall <= EXPONENT_ROUNDING * t * width;
        return Ok(if is_exact { level_bound } else { level_bound.doubted(1.0) });
    }
    let centre = if sums[0].is_normal() { sums[1] / sums[0] } else { peak.at - from };
    Ok(ExponentialLayer::new(sums[0].ln() + peak.log_height, centre))
}

/// Where exp(t (x − from)) S(x) is greatest.
struct Peak {
    at: f64,
    log_height: f64,
    /// Amounts that keep the quadrature from stepping over it.
    cuts: Vec<f64>,
}

impl Peak {
    fn find(law: &(impl ClaimDistribution + ?Sized), t: f64, from: f64, to: f64) -> Result<Self> {
        let log_height = |x: f64| t * (x - from) + law.log_survival(x);
        let at_start = |cuts| Self { at: from, log_height: log_height(from), cuts };
        if t * (to - from) < MILD_EXPONENT {
            return Ok(at_start(Vec::new()));
        }
        let end = if to.is_finite() { to - (0.1 / t).max(4.0 * f64::EPSILON * to) } else { 1e290 };
        let scan = scan(&log_height, from, (1.0 / t).min(typical_loss(law)?), end, to.is_finite());
        let best = (0..scan.len()).max_by(|&a, &b| scan[a].1.total_cmp(&scan[b].1)).unwrap_or(0);
        if to.is_infinite()
            && scan.last().is_some_and(|last| last.1.is_infinite())
            && log_height(law.upper_quantile(LEAST_NORMAL)?) > scan[best].1 - FALL_BEFORE_UNDERFLOW
        {
            return Err(Error::not_reached(format!(
                "the exponential moment at {t} rests on probabilities too small to compute"
            )));
        }
        if scan[best].1 < scan[0].1 + SLIGHT_PEAK {
            return Ok(at_start(scan.iter().rev().take(4).map(|point| point.0).collect()));
        }
        let bracket = [best.saturating_sub(1), best, (best + 1).min(scan.len() - 1)];
        let (at, top) = climb(&log_height, bracket.map(|i| scan[i]), t);
        let mut cuts = vec![at];
        for side in [-1.0, 1.0] {
            let mut distance = 2.0 / t;
            loop {
                let x = at + side * distance;
                cuts.push(x);
                if x <= from || x >= end || log_height(x) < top - FALL_ENDING_CUTS {
                    break;
                }
                distance *= 4.0;
            }
        }
        Ok(Self { at, log_height: top, cuts })
    }
}

/// `(x, f(x))` at doubling distances from `from`: up to `end` if that is the layer's top, and
/// otherwise until `f` has fallen for good.
fn scan(
    f: &impl Fn(f64) -> f64,
    from: f64,
    first_step: f64,
    end: f64,
    is_bounded: bool,
) -> Vec<(f64, f64)> {
    let mut points = vec![(from, f(from))];
    let mut highest = points[0].1;
    let mut step = first_step;
    while from + step < end {
        let value = f(from + step);
        points.push((from + step, value));
        highest = highest.max(value);
        if !is_bounded && (value.is_nan() || value < highest - FALL_ENDING_SCAN) {
            break;
        }
        step *= 2.0;
    }
    points.extend(is_bounded.then(|| (end, f(end))));
    points
}

/// Narrows a bracket of `(x, f(x))` pairs around its highest point. `f` rises no faster than `t`,
/// so a width of 1 / `t` locates the height to within 1.
fn climb(f: &impl Fn(f64) -> f64, bracket: [(f64, f64); 3], t: f64) -> (f64, f64) {
    let [(mut left, _), mut best, (mut right, _)] = bracket;
    while right - left > t.recip().max(8.0 * f64::EPSILON * right) {
        let is_rightwards = right - best.0 > best.0 - left;
        let x = best.0.midpoint(if is_rightwards { right } else { left });
        let value = f(x);
        if value > best.1 {
            *(if is_rightwards { &mut left } else { &mut right }) = best.0;
            best = (x, value);
        } else {
            *(if is_rightwards { &mut right } else { &mut left }) = x;
        }
    }
    best
}
