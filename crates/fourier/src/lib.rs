#![doc = include_str!("../README.md")]

use std::cell::RefCell;
use std::sync::Arc;

use realfft::num_complex::Complex;
use realfft::{ComplexToReal, RealFftPlanner, RealToComplex};

thread_local!(static PLANNER: RefCell<RealFftPlanner<f64>> = RefCell::new(RealFftPlanner::new()));

/// The sums Σ xⱼ exp(−2πijk / size) for k from 0 to size / 2.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Spectrum {
    /// Their real parts.
    pub real: Vec<f64>,
    /// Their imaginary parts.
    pub imaginary: Vec<f64>,
}

/// The transform of one size and its inverse. Each thread plans a size only once.
#[derive(Clone)]
pub struct Transform {
    forward: Arc<dyn RealToComplex<f64>>,
    inverse: Arc<dyn ComplexToReal<f64>>,
}

impl Transform {
    /// The transform of `size` numbers, or of two if it is less.
    pub fn of_size(size: usize) -> Self {
        let size = size.max(2);
        PLANNER.with_borrow_mut(|planner| Self {
            forward: planner.plan_fft_forward(size),
            inverse: planner.plan_fft_inverse(size),
        })
    }

    /// The spectrum of `signal`, which is cut or filled with zeros to the transform's size.
    pub fn forward(&self, mut signal: Vec<f64>) -> Spectrum {
        signal.resize(self.forward.len(), 0.0);
        let mut sums = self.forward.make_output_vec();
        // Only buffers of the wrong length are refused.
        let _ = self.forward.process(&mut signal, &mut sums);
        let real = sums.iter().map(|sum| sum.re).collect();
        Spectrum { real, imaginary: sums.iter().map(|sum| sum.im).collect() }
    }

    /// The signal with this spectrum, times the size. Missing frequencies count as zero.
    pub fn inverse(&self, spectrum: &Spectrum) -> Vec<f64> {
        let mut sums = self.inverse.make_input_vec();
        for (sum, (&re, &im)) in sums.iter_mut().zip(spectrum.real.iter().zip(&spectrum.imaginary))
        {
            *sum = Complex::new(re, im);
        }
        let mut signal = self.inverse.make_output_vec();
        // It objects to imaginary parts where a real signal has none, but takes them as zero.
        let _ = self.inverse.process(&mut sums, &mut signal);
        signal
    }
}

impl std::fmt::Debug for Transform {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "Transform({})", self.forward.len())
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
