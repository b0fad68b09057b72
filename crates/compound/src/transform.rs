//! From the claims' laws on a grid to the total's, by FFT.

use std::cell::RefCell;
use std::f64::consts::PI;

use cedent_core::{Error, Result};
use realfft::RealFftPlanner;
use realfft::num_complex::Complex;

use crate::count::Count;

thread_local!(static PLANNER: RefCell<RealFftPlanner<f64>> = RefCell::new(RealFftPlanner::new()));

/// The grid points `first..first + count`. The transform has twice as many.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Window {
    pub(crate) first: usize,
    pub(crate) count: usize,
    /// What wraps around is damped by exp(−tilt), and rounding grows by up to exp(tilt / 2).
    pub(crate) tilt: f64,
}

/// The geometric sequence `at(k)`, taken afresh now and then so that rounding cannot grow.
fn powers<T>(at: impl Fn(f64) -> T) -> impl Iterator<Item = T>
where
    T: Copy + std::ops::Mul<Output = T>,
{
    const RUN: usize = 64;
    let run: [T; RUN] = std::array::from_fn(|k| at(k as f64));
    (0..).flat_map(move |block| {
        let start = at((block * RUN) as f64);
        run.map(|factor| start * factor)
    })
}

/// exp(z) − 1.
fn exp_m1(z: Complex<f64>) -> Complex<f64> {
    if z.re < -42.0 {
        return Complex::new(-1.0, 0.0);
    }
    let (growth, (sin, cos)) = (z.re.exp_m1(), (0.5 * z.im).sin_cos());
    Complex::new(growth - 2.0 * (1.0 + growth) * sin * sin, 2.0 * (1.0 + growth) * sin * cos)
}

/// The total's survival at the window's points, from each claim's at the first `count` points.
///
/// A claim beyond those takes the total beyond the window, so it is left out of the transform.
/// Survival functions are transformed, not probabilities: rare claims then keep their digits.
pub(crate) fn total_survival(
    claims: impl Iterator<Item = Result<(Count, Vec<f64>)>>,
    window: Window,
) -> Result<Vec<f64>> {
    let size = 2 * window.count;
    let damping = window.tilt / size as f64;
    let (forward, inverse) = PLANNER.with_borrow_mut(|planner| {
        (planner.plan_fft_forward(size), planner.plan_fft_inverse(size))
    });
    // z − 1 at z = exp(−damping − 2πik / size).
    let (radius, shrink) = ((-damping).exp(), (-damping).exp_m1());
    let steps: Vec<Complex<f64>> = powers(|k| Complex::from_polar(1.0, -PI * k / size as f64))
        .take(window.count + 1)
        .map(|half| {
            Complex::new(
                shrink - 2.0 * radius * half.im * half.im,
                2.0 * radius * half.im * half.re,
            )
        })
        .collect();
    let shift = window.first as f64;
    let mut logs: Vec<Complex<f64>> = (0..=window.count)
        .map(|k| {
            let turns = (k as u128 * window.first as u128 % size as u128) as f64 / size as f64;
            Complex::new(damping * shift, 2.0 * PI * turns)
        })
        .collect();
    let (mut signal, mut spectrum) = (forward.make_input_vec(), forward.make_output_vec());
    let mut log_kept = 0.0;
    for claim in claims {
        let (count, survival) = claim?;
        let beyond = survival.last().map_or(0.0, |last| last.min(1.0));
        let log_none = count.log_none(beyond);
        log_kept += log_none;
        if log_kept < -50.0 {
            return Ok(vec![1.0; window.count]);
        }
        signal.fill(0.0);
        for ((value, above), tilt) in
            signal.iter_mut().zip(survival).zip(powers(|k| (-damping * k).exp()))
        {
            *value = (above - beyond) * tilt;
        }
        forward.process(&mut signal, &mut spectrum).map_err(Error::not_reached)?;
        for ((log, step), value) in logs.iter_mut().zip(&steps).zip(&spectrum) {
            *log += count.log_generating(step * value - beyond) - log_none;
        }
    }
    for ((value, log), step) in spectrum.iter_mut().zip(logs).zip(steps) {
        *value = exp_m1(log) / step;
    }
    (spectrum[0].im, spectrum[window.count].im) = (0.0, 0.0);
    inverse
        .process(&mut spectrum, &mut signal)
        .map_err(|_| Error::not_reached("the claims' survival function returned NaN"))?;
    signal.truncate(window.count);
    let (scale, left_out) = (log_kept.exp() / size as f64, -log_kept.exp_m1());
    for (value, tilt) in signal.iter_mut().zip(powers(|k| (damping * k).exp())) {
        *value = *value * scale * tilt + left_out;
    }
    Ok(signal)
}
