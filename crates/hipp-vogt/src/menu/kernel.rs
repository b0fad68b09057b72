//! A survival function on the grid, and its convolution with the past.

use cedent_core::Result;

use crate::terms::Terms;

/// The mean of P(X > x) over cells of `width` from `start`, computed as far as needed.
#[derive(Default)]
pub(super) struct Kernel {
    pub(super) means: Vec<f64>,
    excess: f64,
}

impl Kernel {
    pub(super) fn extend(
        &mut self,
        terms: &Terms<'_>,
        start: f64,
        width: f64,
        count: usize,
    ) -> Result<()> {
        while self.means.len() < count {
            let cell = self.means.len() as f64;
            let before = if cell == 0.0 { terms.claims.excess_mean(start)? } else { self.excess };
            self.excess = if before > 0.0 {
                terms.claims.excess_mean(start + (cell + 1.0) * width)?
            } else {
                0.0
            };
            let is_precise = before - self.excess >= 1e-7 * before;
            self.means.push(match is_precise {
                true => (before - self.excess) / width,
                false => terms.claims.survival(start + (cell + 0.5) * width),
            });
        }
        Ok(())
    }
}

pub(super) fn convolve(rises: &[f64], kernel: &[f64]) -> f64 {
    let ((rest, rises), (kernel, others)) =
        (rises.as_rchunks::<4>(), kernel[..rises.len()].as_chunks::<4>());
    let sums = rises
        .iter()
        .rev()
        .zip(kernel)
        .fold([0.0; 4], |sums, (a, b)| std::array::from_fn(|i| sums[i] + a[3 - i] * b[i]));
    sums.iter().sum::<f64>() + rest.iter().rev().zip(others).map(|(a, b)| a * b).sum::<f64>()
}
