//! Sums and products of Fourier transforms.

use cedent_fourier::Spectrum;

/// The transform of `size` zeros.
pub(super) fn silent(size: usize) -> Spectrum {
    Spectrum { real: vec![0.0; size / 2 + 1], imaginary: vec![0.0; size / 2 + 1] }
}

/// Adds `weight` times the transform of a convolution.
pub(super) fn add_product(sum: &mut Spectrum, weight: f64, a: &Spectrum, b: &Spectrum) {
    let sums = sum.real.iter_mut().zip(&mut sum.imaginary);
    let factors = a.real.iter().zip(&a.imaginary).zip(b.real.iter().zip(&b.imaginary));
    for ((real, imaginary), ((a_real, a_imaginary), (b_real, b_imaginary))) in sums.zip(factors) {
        *real += weight * (a_real * b_real - a_imaginary * b_imaginary);
        *imaginary += weight * (a_real * b_imaginary + a_imaginary * b_real);
    }
}
