#![doc = include_str!("../README.md")]

use std::cell::RefCell;
use std::sync::{Arc, LazyLock, Mutex, PoisonError};

use realfft::num_complex::Complex;
use realfft::{RealFftPlanner, RealToComplex};

/// Planning a size takes several times as long as one transform of it, so all threads share the plans.
static PLANNER: LazyLock<Mutex<RealFftPlanner<f64>>> = LazyLock::new(Mutex::default);

// Room for a transform's sums and its scratch space. Fresh memory would cost as much as the sums.
thread_local!(static ROOM: RefCell<Vec<Complex<f64>>> = RefCell::default());

/// The sums Σ xⱼ exp(−2πijk / size) for k from 0 to size / 2.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Spectrum {
    /// Their real parts.
    pub real: Vec<f64>,
    /// Their imaginary parts.
    pub imaginary: Vec<f64>,
}

/// The transform of one size and its inverse.
#[derive(Clone)]
pub struct Transform(Arc<dyn RealToComplex<f64>>);

impl Transform {
    /// The transform of `size` numbers, or of two if it is less.
    pub fn of_size(size: usize) -> Self {
        Self(PLANNER.lock().unwrap_or_else(PoisonError::into_inner).plan_fft_forward(size.max(2)))
    }

    /// The spectrum of `signal`, which is cut or filled with zeros to the transform's size.
    pub fn forward(&self, mut signal: Vec<f64>) -> Spectrum {
        signal.resize(self.0.len(), 0.0);
        self.with_sums(signal, |sums, mut real| {
            real.clear();
            real.extend(sums.iter().map(|sum| sum.re));
            Spectrum { real, imaginary: sums.iter().map(|sum| sum.im).collect() }
        })
    }

    /// The signal with this spectrum, times the size. Missing frequencies count as zero.
    ///
    /// Hartley's transform, the real part less the imaginary one, is its own inverse. So the
    /// forward plan serves here too.
    pub fn inverse(&self, spectrum: &Spectrum) -> Vec<f64> {
        let mut values = vec![0.0; self.0.len()];
        hartley(spectrum.real.iter().copied().zip(spectrum.imaginary.iter().copied()), &mut values);
        self.with_sums(values, |sums, mut signal| {
            hartley(sums.iter().map(|sum| (sum.re, sum.im)), &mut signal);
            signal
        })
    }

    /// Shows `read` the sums of a signal of the transform's size, and gives it the signal's memory.
    fn with_sums<T>(
        &self,
        mut signal: Vec<f64>,
        read: impl FnOnce(&[Complex<f64>], Vec<f64>) -> T,
    ) -> T {
        ROOM.with_borrow_mut(|room| {
            let needed = self.0.complex_len() + self.0.get_scratch_len();
            room.resize(needed.max(room.len()), Complex::ZERO);
            let (sums, scratch) = room[..needed].split_at_mut(self.0.complex_len());
            // Only buffers of the wrong length are refused.
            let _ = self.0.process_with_scratch(&mut signal, sums, scratch);
            read(sums, signal)
        })
    }
}

/// Writes Hartley's transform from the lower half of Fourier's. At 0 and in the middle a real signal
/// has no imaginary part, and any that is given is left out.
fn hartley(mut sums: impl Iterator<Item = (f64, f64)>, values: &mut [f64]) {
    let pairs = (values.len() - 1) / 2;
    values[0] = sums.next().map_or(0.0, |sum| sum.0);
    let (lower, rest) = values[1..].split_at_mut(pairs);
    let (middle, upper) = rest.split_at_mut(rest.len() - pairs);
    for ((low, high), (re, im)) in lower.iter_mut().zip(upper.iter_mut().rev()).zip(&mut sums) {
        *low = re - im;
        *high = re + im;
    }
    middle.fill(sums.next().map_or(0.0, |sum| sum.0));
}

impl std::fmt::Debug for Transform {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "Transform({})", self.0.len())
    }
}

#[cfg(test)]
mod tests {
    use std::f64::consts::TAU;

    use super::*;

    #[test]
    fn it_matches_the_defining_sums_and_inverts_them() {
        for size in [2, 7, 48, 640] {
            let signal: Vec<f64> = (0..size).map(|j| (j as f64 * 0.77).sin()).collect();
            let transform = Transform::of_size(size);
            let mut spectrum = transform.forward(signal.clone());
            for k in 0..=size / 2 {
                let angle = |j: usize| -TAU * (j * k % size) as f64 / size as f64;
                let sum =
                    |f: fn(f64) -> f64| (0..size).map(|j| signal[j] * f(angle(j))).sum::<f64>();
                assert!((spectrum.real[k] - sum(f64::cos)).abs() < 1e-11);
                assert!((spectrum.imaginary[k] - sum(f64::sin)).abs() < 1e-11);
            }
            spectrum.imaginary[0] = 1.0;
            let again = transform.inverse(&spectrum);
            assert!(again.iter().zip(&signal).all(|(a, b)| (a / size as f64 - b).abs() < 1e-13));
        }
    }
}
