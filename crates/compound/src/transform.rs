//! From the claims' laws on a grid to the total's, by FFT.

use std::cell::RefCell;
use std::collections::HashMap;
use std::f64::consts::PI;
use std::rc::Rc;

use cedent_core::{Error, Result};
use cedent_fourier::{Spectrum, Transform};

use crate::count::Count;

/// No grid has more cells than this.
pub(crate) const MOST_CELLS: usize = 1 << 21;
/// A probability whose logarithm is below this counts as zero.
const LEAST_LOG: f64 = -50.0;
/// A spectrum is worked on in runs of so many frequencies, which stay in the processor's cache.
const RUN: usize = 256;

type Numbers = [[f64; RUN]; 2];

// The cosines and sines of πk / size in the first run, by size. A search asks for them again and again.
thread_local!(static HALF_TURNS: RefCell<HashMap<usize, Rc<Numbers>>> = RefCell::default());

/// The grid points `first..first + count`.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Window {
    pub(crate) first: usize,
    pub(crate) count: usize,
    /// The transform has this many times as many points.
    pub(crate) padding: usize,
    /// What wraps around is damped by exp(−damping), and rounding grows by up to
    /// exp(damping / padding).
    pub(crate) damping: f64,
}

/// A total's survival function at the points of a window.
pub(crate) struct Survival {
    pub(crate) values: Vec<f64>,
    /// A bound on what has wrapped around into them from beyond the transform's end.
    pub(crate) wrapped: f64,
}

fn parts(numbers: &Spectrum) -> impl Iterator<Item = (f64, f64)> + '_ {
    numbers.real.iter().copied().zip(numbers.imaginary.iter().copied())
}

fn parts_mut(numbers: &mut Spectrum) -> impl Iterator<Item = (&mut f64, &mut f64)> {
    numbers.real.iter_mut().zip(&mut numbers.imaginary)
}

/// The transform of `size` numbers of which the first is `value` and the others 0.
pub(crate) fn constant(size: usize, value: f64) -> Spectrum {
    Spectrum { real: vec![value; size / 2 + 1], imaginary: vec![0.0; size / 2 + 1] }
}

/// Adds `weight` times the transform of a convolution.
pub(crate) fn add_product(sum: &mut Spectrum, weight: f64, one: &Spectrum, other: &Spectrum) {
    for ((re, im), ((a, b), (c, d))) in parts_mut(sum).zip(parts(one).zip(parts(other))) {
        *re += weight * (a * c - b * d);
        *im += weight * (a * d + b * c);
    }
}

/// The transform of a total's probabilities, from that of one claim's.
pub(crate) fn generating(count: Count, mut claim: Spectrum) -> Spectrum {
    for mut run in runs(&mut claim) {
        run.add_real(-1.0);
        run.log_generating(count);
        run.exp_m1();
        run.add_real(1.0);
    }
    claim
}

/// The complex numbers at some neighbouring frequencies, from the `first` on.
struct Run<'a> {
    first: usize,
    real: &'a mut [f64],
    imaginary: &'a mut [f64],
}

fn runs(spectrum: &mut Spectrum) -> impl Iterator<Item = Run<'_>> {
    let chunks = spectrum.real.chunks_mut(RUN).zip(spectrum.imaginary.chunks_mut(RUN));
    chunks.enumerate().map(|(i, (real, imaginary))| Run { first: i * RUN, real, imaginary })
}

impl Run<'_> {
    fn parts(&mut self) -> impl Iterator<Item = (&mut f64, &mut f64)> {
        self.real.iter_mut().zip(self.imaginary.iter_mut())
    }

    fn add_real(&mut self, addend: f64) {
        self.real.iter_mut().for_each(|re| *re += addend);
    }

    /// Replaces each z by exp(z) − 1.
    fn exp_m1(&mut self) {
        let mut cosines = [0.0; RUN];
        self.imaginary.iter_mut().for_each(|angle| *angle *= 0.5);
        cedent_vector::sin_cos(self.imaginary, &mut cosines);
        cedent_vector::exp_m1(self.real);
        for ((growth, sin), cos) in self.parts().zip(&cosines) {
            let chord = 2.0 * (1.0 + *growth) * *sin;
            (*growth, *sin) = (*growth - chord * *sin, chord * cos);
        }
    }

    /// Replaces each u by ln P(1 + u), with the count's generating function P.
    fn log_generating(&mut self, count: Count) {
        let factor = match count.as_power() {
            Some((0.0, _)) => 0.0,
            Some((power, scale)) => {
                self.ln_1p(scale);
                power
            }
            None => count.mean(),
        };
        self.parts().for_each(|(re, im)| (*re, *im) = (factor * *re, factor * *im));
    }

    /// Replaces each u by ln(1 + `scale` u).
    fn ln_1p(&mut self, scale: f64) {
        // ln |1 + u| = ln(1 + (2 Re u + |u|²)) / 2 keeps the digits of a small u, but not those of a
        // small 1 + u. These get a logarithm of their own.
        const NEAR_ZERO: f64 = -4.6;
        let mut abscissas = [0.0; RUN];
        for ((re, im), abscissa) in self.parts().zip(&mut abscissas) {
            *abscissa = 1.0 + scale * *re;
            *im *= scale;
            *re = scale * *re * (2.0 + scale * *re) + *im * *im;
        }
        cedent_vector::ln_1p(self.real);
        for ((log, im), re) in self.parts().zip(&abscissas) {
            *log = 0.5 * if *log > NEAR_ZERO { *log } else { (re * re + *im * *im).ln() };
        }
        cedent_vector::atan2(self.imaginary, &abscissas);
    }
}

/// The points z = exp(−decay − 2πik / size), at which a transform evaluates a generating function.
struct Circle {
    size: usize,
    decay: f64,
    transform: Transform,
    half_turns: Rc<Numbers>,
}

impl Circle {
    fn new(size: usize, decay: f64) -> Self {
        let compute = || {
            let mut sines: [f64; RUN] = std::array::from_fn(|k| PI * k as f64 / size as f64);
            let mut cosines = [0.0; RUN];
            cedent_vector::sin_cos(&mut sines, &mut cosines);
            Rc::new([cosines, sines])
        };
        let half_turns =
            HALF_TURNS.with_borrow_mut(|kept| kept.entry(size).or_insert_with(compute).clone());
        Self { size, decay, transform: Transform::of_size(size), half_turns }
    }

    /// z − 1 from the `first` frequency on. Half angles keep the digits of the small ones.
    fn offsets(&self, first: usize) -> impl Iterator<Item = (f64, f64)> + '_ {
        let (first_sin, first_cos) = (PI * first as f64 / self.size as f64).sin_cos();
        let shrink = (-self.decay).exp_m1();
        let diameter = 2.0 * (1.0 + shrink);
        self.half_turns[0].iter().zip(&self.half_turns[1]).map(move |(cos, sin)| {
            let (sin, cos) = (first_sin * cos + first_cos * sin, first_cos * cos - first_sin * sin);
            (shrink - diameter * sin * sin, -diameter * sin * cos)
        })
    }

    /// Multiplies by z − 1. That turns the generating function of a survival function into that of
    /// the probabilities, less 1.
    fn differentiate(&self, run: &mut Run<'_>) {
        let offsets = self.offsets(run.first);
        for ((re, im), (a, b)) in run.parts().zip(offsets) {
            (*re, *im) = (*re * a - *im * b, *re * b + *im * a);
        }
    }

    /// Divides by z − 1, which undoes that, and multiplies by `scale`.
    fn integrate(&self, run: &mut Run<'_>, scale: f64) {
        let offsets = self.offsets(run.first);
        for ((re, im), (a, b)) in run.parts().zip(offsets) {
            let factor = scale / (a * a + b * b);
            (*re, *im) = ((*re * a + *im * b) * factor, (*im * a - *re * b) * factor);
        }
    }

    /// Adds the logarithm of z^−`shift`, with an angle between −π and π.
    fn add_shift(&self, run: &mut Run<'_>, shift: usize) {
        let size = self.size as u64;
        let stride = shift as u64 % size;
        let mut turns = run.first as u64 * stride % size;
        run.add_real(self.decay * shift as f64);
        for angle in run.imaginary.iter_mut().filter(|_| stride > 0) {
            let signed = turns as i64 - if 2 * turns > size { size as i64 } else { 0 };
            *angle += 2.0 * PI * signed as f64 / size as f64;
            turns += stride;
            turns -= if turns >= size { size } else { 0 };
        }
    }

    /// Replaces each u by z^`delay` (1 + u) − 1. With z^`delay` = 1 + r, it grows by r (1 + u).
    fn delay(&self, run: &mut Run<'_>, delay: usize) {
        let mut room: Numbers = [[0.0; RUN]; 2];
        let [real, imaginary] = room.each_mut().map(|part| &mut part[..run.real.len()]);
        let mut rotations = Run { first: run.first, real, imaginary };
        self.add_shift(&mut rotations, self.size - delay % self.size);
        rotations.exp_m1();
        for ((re, im), (&mut a, &mut b)) in run.parts().zip(rotations.parts()) {
            (*re, *im) = (*re + a * (1.0 + *re) - b * *im, *im + a * *im + b * (1.0 + *re));
        }
    }
}

/// Adds one term's logarithms to those of the terms before it, if there are any.
fn added(before: Spectrum, mut logs: Spectrum) -> Spectrum {
    for ((re, im), (a, b)) in parts_mut(&mut logs).zip(parts(&before)) {
        *re += a;
        *im += b;
    }
    logs
}

pub(crate) fn check_numbers(signal: &[f64]) -> Result<()> {
    // A NaN anywhere in a transform reaches every point.
    if signal.iter().take(2).any(|value| value.is_nan()) {
        return Err(Error::not_reached("the claims' survival function returned NaN"));
    }
    Ok(())
}

/// The total's survival at the window's points, from each claim's at the first `count` points.
///
/// Survival functions are transformed, not probabilities, so that rare claims keep their digits. If
/// a claim's has the generating function s(z), its probabilities have 1 + (z − 1) s(z), and the
/// total's survival function has (P(1 + (z − 1) s(z)) − 1) / (z − 1) for the count's P. A claim
/// beyond the window takes the total beyond it too, so it is left out of the transform.
pub(crate) fn total_survival(
    claims: impl Iterator<Item = Result<(Count, Vec<f64>)>>,
    window: Window,
) -> Result<Survival> {
    let size = window.padding * window.count;
    let circle = Circle::new(size, window.damping / size as f64);
    let mut damped: Vec<f64> =
        (0..window.count as u32).map(|k| -circle.decay * f64::from(k)).collect();
    cedent_vector::exp(&mut damped);
    let mut logs = Spectrum::default();
    let mut log_kept = 0.0;
    for claim in claims {
        let (count, mut survival) = claim?;
        let beyond = survival.last().map_or(0.0, |last| last.min(1.0));
        let log_none = count.log_none(beyond);
        log_kept += log_none;
        if log_kept < LEAST_LOG {
            return Ok(Survival { values: vec![1.0; window.count], wrapped: 0.0 });
        }
        survival
            .iter_mut()
            .zip(&damped)
            .for_each(|(above, factor)| *above = (*above - beyond) * factor);
        let mut own = circle.transform.forward(survival);
        for mut run in runs(&mut own) {
            circle.differentiate(&mut run);
            run.add_real(-beyond);
            run.log_generating(count);
            run.add_real(-log_none);
        }
        logs = added(logs, own);
    }
    for mut run in runs(&mut logs) {
        circle.add_shift(&mut run, window.first);
        run.exp_m1();
        circle.integrate(&mut run, log_kept.exp() / size as f64);
    }
    let mut values = circle.transform.inverse(&logs);
    check_numbers(&values)?;
    // The survival function falls, so what comes after the last point is less than that.
    let wrapped = values[size - 1].abs();
    let left_out = -log_kept.exp_m1();
    values.truncate(window.count);
    values.iter_mut().zip(damped).for_each(|(value, factor)| *value = *value / factor + left_out);
    Ok(Survival { values, wrapped })
}

/// The total's probabilities, with the grid's points counted modulo `size`. Each claim is given by
/// its first point and its probabilities from there on.
///
/// Where the total `is_rare`, the probability at 0 is given less 1, so that the others keep their
/// digits.
pub(crate) fn total_probabilities(
    claims: impl Iterator<Item = Result<(Count, usize, Vec<f64>)>>,
    size: usize,
    is_rare: bool,
) -> Result<Vec<f64>> {
    let circle = Circle::new(size, 0.0);
    let mut logs = Spectrum::default();
    for claim in claims {
        let (count, first, probabilities) = claim?;
        let mut survival = vec![0.0; size];
        let mut above = 0.0;
        for (k, probability) in probabilities.into_iter().enumerate().rev() {
            survival[k % size] += above;
            above += probability;
        }
        let mut own = circle.transform.forward(survival);
        for mut run in runs(&mut own) {
            circle.differentiate(&mut run);
            if first > 0 {
                circle.delay(&mut run, first);
            }
            run.log_generating(count);
        }
        logs = added(logs, own);
    }
    for mut run in runs(&mut logs) {
        run.exp_m1();
        run.add_real(if is_rare { 0.0 } else { 1.0 });
    }
    let mut probabilities = circle.transform.inverse(&logs);
    check_numbers(&probabilities)?;
    probabilities.iter_mut().for_each(|probability| *probability /= size as f64);
    Ok(probabilities)
}
