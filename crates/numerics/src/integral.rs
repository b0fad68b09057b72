use std::sync::LazyLock;

use crate::{Failure, gauss_legendre};

/// The tolerance of an integral that asks for no other.
const DEFAULT_TOLERANCE: f64 = 1e-11;
/// An integral that needs more splits than this is refused.
const MOST_SPLITS: usize = 1500;
/// A smooth integrand with a few hidden jumps has converged by this many splits. What remains after
/// them is rounding in the integrand, which no further split removes.
const SPLITS_BEFORE_STALL: usize = 150;
/// An integral that stalls, or whose tail is extrapolated, may err by this multiple of its
/// tolerance, and never by more.
const ALLOWANCE: f64 = 10.0;

static RULE: LazyLock<Vec<(f64, f64)>> = LazyLock::new(|| gauss_legendre(10));

/// A range of integration, cut wherever the integrand is not smooth.
#[derive(Debug, Clone)]
pub struct Integral {
    cuts: Vec<f64>,
    tail: Option<f64>,
    tolerance: f64,
}

impl Integral {
    /// From the least of `cuts` to the greatest. Cuts that are not finite are ignored.
    pub fn over(cuts: impl IntoIterator<Item = f64>) -> Self {
        let mut cuts: Vec<f64> = cuts.into_iter().filter(|cut| cut.is_finite()).collect();
        cuts.sort_by(f64::total_cmp);
        cuts.dedup();
        Self { cuts, tail: None, tolerance: DEFAULT_TOLERANCE }
    }

    /// Continues to infinity, for an integrand that changes over steps of about 1.
    ///
    /// It is not called beyond `limit`: what remains there is summed as an exponential decay,
    /// and is infinite if the integrand does not decay.
    #[must_use]
    pub fn and_tail(mut self, limit: f64) -> Self {
        self.tail = Some(limit);
        self
    }

    /// The error aimed at, relative to the integral of the absolute value. The default is 1e-11.
    /// An integral whose estimated error stays above ten times this is refused.
    #[must_use]
    pub fn with_tolerance(mut self, tolerance: f64) -> Self {
        self.tolerance = tolerance;
        self
    }

    /// The integral of `f`.
    pub fn of(&self, mut f: impl FnMut(f64) -> f64) -> Result<f64, Failure> {
        let mut result = [0.0];
        self.of_many(|x, values| values[0] = f(x), &mut result)?;
        Ok(result[0])
    }

    /// The integrals of the functions that `f` writes into its slice, all on one set of nodes.
    pub fn of_many(
        &self,
        mut f: impl FnMut(f64, &mut [f64]),
        results: &mut [f64],
    ) -> Result<(), Failure> {
        results.fill(0.0);
        let mut panels = Panels::new(&mut f, results.len());
        for pair in self.cuts.windows(2) {
            panels.add(pair[0], pair[1], None)?;
        }
        if let (Some(limit), Some(&start)) = (self.tail, self.cuts.last())
            && !panels.march(start, limit)?
        {
            panels.extrapolate(start, limit, results, ALLOWANCE * self.tolerance)?;
        }
        panels.refine(self.tolerance)?;
        for part in &panels.parts {
            results[part.component] += part.halves[0] + part.halves[1];
        }
        if results.iter().any(|sum| sum.is_nan()) { Err(Failure::NotANumber) } else { Ok(()) }
    }
}

/// One integrand on one panel.
#[derive(Clone, Copy)]
struct Part {
    component: usize,
    range: (f64, f64),
    halves: [f64; 2],
    error: f64,
}

struct Panels<'a> {
    f: &'a mut dyn FnMut(f64, &mut [f64]),
    /// A run of `count` parts for each panel.
    parts: Vec<Part>,
    count: usize,
    sizes: Vec<f64>,
    values: Vec<f64>,
    sums: Vec<f64>,
}

impl<'a> Panels<'a> {
    fn new(f: &'a mut dyn FnMut(f64, &mut [f64]), count: usize) -> Self {
        let zeros = vec![0.0; count];
        let parts = Vec::with_capacity(24 * count);
        Self { f, parts, count, sizes: zeros.clone(), values: zeros, sums: vec![0.0; 3 * count] }
    }

    /// Appends a panel. `whole` is the undivided rule's result, where a split has given it.
    fn add(&mut self, from: f64, to: f64, whole: Option<&[f64]>) -> Result<(), Failure> {
        let middle = from.midpoint(to);
        self.sums.fill(0.0);
        let ranges = [(from, middle), (middle, to), (from, to)];
        let rules = if whole.is_some() { 2 } else { 3 };
        for (sums, (a, b)) in self.sums.chunks_mut(self.count.max(1)).zip(ranges).take(rules) {
            for &(node, weight) in RULE.iter() {
                (self.f)(a + (b - a) * node, &mut self.values);
                sums.iter_mut().zip(&self.values).for_each(|(s, v)| *s += (b - a) * weight * v);
            }
        }
        for component in 0..self.count {
            let halves = [self.sums[component], self.sums[self.count + component]];
            let coarse = whole.map_or(self.sums[2 * self.count + component], |w| w[component]);
            let fine = halves[0] + halves[1];
            if fine.is_nan() {
                return Err(Failure::NotANumber);
            }
            let error = if fine.is_finite() { (fine - coarse).abs() } else { 0.0 };
            self.sizes[component] += halves[0].abs() + halves[1].abs();
            self.parts.push(Part { component, range: (from, to), halves, error });
        }
        Ok(())
    }

    /// Adds ever wider panels, and says whether the rest is negligible.
    fn march(&mut self, mut from: f64, limit: f64) -> Result<bool, Failure> {
        let mut width = 3.0;
        while from < limit {
            let to = (from + width).min(limit);
            self.add(from, to, None)?;
            let spent = self.parts[self.parts.len() - self.count..].iter().all(|part| {
                let (size, end) = (self.sizes[part.component], part.halves[1].abs());
                size.is_infinite() || (end < 1e-14 * size && end <= 0.1 * part.halves[0].abs())
            });
            if spent {
                return Ok(true);
            }
            (from, width) = (to, 2.0 * width);
        }
        Ok(false)
    }

    /// Writes what lies beyond `limit` into `rest`.
    fn extrapolate(
        &mut self,
        start: f64,
        limit: f64,
        rest: &mut [f64],
        tolerance: f64,
    ) -> Result<(), Failure> {
        let step = (limit - start) / 16.0;
        if step <= 0.0 {
            return Ok(());
        }
        let samples = [0.0, 1.0, 2.0].map(|back| {
            (self.f)(limit - back * step, &mut self.values);
            self.values.clone()
        });
        for (i, rest) in rest.iter_mut().enumerate() {
            let end = samples[0][i];
            if end.abs() <= 1e-20 * self.sizes[i] || self.sizes[i].is_infinite() {
                continue;
            }
            let rate = (samples[1][i] / end).ln() / step;
            let change = rate - (samples[2][i] / samples[1][i]).ln() / step;
            if rate > 1e-10 {
                *rest = end / rate;
                let doubt = (*rest * change / rate).abs();
                if doubt > tolerance * (self.sizes[i] + rest.abs()) {
                    return Err(Failure::Inaccurate);
                }
            } else if rate + 14.0 * change <= 1e-9 {
                *rest = end * f64::INFINITY;
            } else {
                // Still rising, but bending enough to turn down out of reach.
                return Err(Failure::Inaccurate);
            }
        }
        Ok(())
    }

    /// Splits the worst panel until every integrand meets the tolerance.
    fn refine(&mut self, tolerance: f64) -> Result<(), Failure> {
        let mut errors = vec![0.0; self.count];
        let mut squares = vec![0.0; self.count];
        for splits in 0..=MOST_SPLITS {
            errors.fill(0.0);
            squares.fill(0.0);
            let mut worst = (0, 0.0);
            for (index, part) in self.parts.iter().enumerate() {
                let error = part.error / self.sizes[part.component].max(1e-290);
                errors[part.component] += error;
                squares[part.component] += error * error;
                if error > worst.1 {
                    worst = (index - part.component, error);
                }
            }
            // The rounding errors of different panels are independent, so their squares add up.
            let is_only_rounding = splits >= SPLITS_BEFORE_STALL
                && squares.iter().all(|square| square.sqrt() <= ALLOWANCE * tolerance);
            if is_only_rounding || errors.iter().all(|&error| error <= tolerance) {
                return Ok(());
            }
            let old: Vec<Part> = self.parts.drain(worst.0..worst.0 + self.count).collect();
            for part in old.iter().filter(|part| part.halves.iter().all(|half| half.is_finite())) {
                self.sizes[part.component] -= part.halves[0].abs() + part.halves[1].abs();
            }
            let (from, to) = old[0].range;
            let middle = from.midpoint(to);
            for (half, (a, b)) in [(from, middle), (middle, to)].into_iter().enumerate() {
                let whole: Vec<f64> = old.iter().map(|part| part.halves[half]).collect();
                self.add(a, b, Some(&whole))?;
            }
        }
        Err(Failure::Inaccurate)
    }
}
