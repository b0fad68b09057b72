#![doc = include_str!("../README.md")]

mod scalar;

use pulp::Arch;

/// Runs `$work` compiled for this processor, with `FUSED` saying whether it has a fused multiply-add.
/// All those do for which pulp has vector instructions, apart from WebAssembly.
macro_rules! dispatch {
    ($work:expr) => {
        match Arch::new() {
            arch if cfg!(target_family = "wasm") || matches!(arch, Arch::Scalar) => {
                const FUSED: bool = false;
                $work
            }
            arch => arch.dispatch(
                #[inline(always)]
                || {
                    const FUSED: bool = true;
                    $work
                },
            ),
        }
    };
}

macro_rules! in_place {
    ($($(#[$doc:meta])* $name:ident;)*) => {$(
        $(#[$doc])*
        pub fn $name(values: &mut [f64]) {
            dispatch!(for value in values {
                *value = scalar::$name::<FUSED>(*value);
            });
        }
    )*};
}

in_place! {
    /// Replaces each x by exp(x).
    exp;
    /// Replaces each x by exp(x) − 1.
    exp_m1;
    /// Replaces each x by ln x.
    ln;
    /// Replaces each x by ln(1 + x).
    ln_1p;
    /// Replaces each x by the complementary error function of it.
    erfc;
    /// Replaces each x by exp(x²) erfc(|x|), or by NaN if |x| is above 28.
    erfcx;
}

/// Replaces each angle by its sine, and writes its cosine, as far as both slices go.
pub fn sin_cos(angles: &mut [f64], cosines: &mut [f64]) {
    dispatch!(for (angle, cosine) in angles.iter_mut().zip(cosines) {
        (*angle, *cosine) = scalar::sin_cos::<FUSED>(*angle);
    });
}

/// Replaces each y by the angle of the finite point (x, y), as far as both slices go.
pub fn atan2(ys: &mut [f64], xs: &[f64]) {
    dispatch!(for (y, &x) in ys.iter_mut().zip(xs) {
        *y = scalar::atan2::<FUSED>(*y, x);
    });
}
