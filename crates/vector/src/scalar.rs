//! The functions of one number. They choose between values and never between paths, so that a loop
//! over them can be vectorised.

use std::f64::consts::{FRAC_1_SQRT_2, FRAC_2_PI, FRAC_PI_2, FRAC_PI_4, LOG2_E, PI, SQRT_2};

/// Adding this rounds a number below 2⁵¹ to a whole one, which then stands in the sum's last bits.
const ROUNDER: f64 = 1.5 * (1_u64 << 52) as f64;
/// ln 2 and π / 2 in parts, of which the leading ones have exact multiples.
const LN_2: [f64; 2] = [0.693_147_180_369_123_8, 1.908_214_929_270_587_7e-10];
const QUARTER_TURN: [f64; 3] =
    [1.570_796_326_734_125_6, 6.077_100_503_593_46e-11, 2.912_732_056_093_356e-20];
/// The exponential is 0 or infinite beyond this.
const MOST_EXPONENT: f64 = 750.0;
/// The complementary error function underflows before this.
const MOST_SCORE: f64 = 28.0;

/// Chebyshev's approximation to (1 + 2x) exp(x²) erfc(x) in t = (x − 4) / (x + 4), for x up to 28.
const SCALED_ERFC: [f64; 22] = [
    1.2329951186255526,
    -0.13962111684056255,
    0.015379652102606133,
    0.06809705425470212,
    -0.10103906603558063,
    0.09373283499798463,
    -0.06633036582729279,
    0.03716751554242076,
    -0.016197733895959854,
    0.005031969952329153,
    -0.0007577743061693371,
    -0.00019925669640425623,
    0.00015062567141369432,
    -2.4398609353512906e-05,
    -1.1232086023404734e-05,
    5.706827475068264e-06,
    3.0994402010831546e-07,
    -8.187662562915786e-07,
    5.883230632914435e-08,
    1.0181247475149971e-07,
    -9.456271524915692e-09,
    -8.906208663934622e-09,
];
/// Chebyshev's approximation to atan(x) / x in x², for x up to tan(π / 8).
const ARCTANGENT: [f64; 12] = [
    1.0,
    -0.3333333333333312,
    0.19999999999940893,
    -0.14285714279250245,
    0.11111110744919658,
    -0.09090896809064027,
    0.07692045330902225,
    -0.06662951813629191,
    0.05846878297330872,
    -0.05035102456601552,
    0.03796525745386593,
    -0.017805397205419446,
];

/// 1 / first!, 1 / (first + stride)!, and so on.
const fn inverse_factorials<const N: usize>(first: usize, stride: usize) -> [f64; N] {
    let mut terms = [0.0; N];
    let mut factorial = 1.0;
    let mut n = 1;
    while n <= first + stride * (N - 1) {
        factorial *= n as f64;
        if n >= first && (n - first).is_multiple_of(stride) {
            terms[(n - first) / stride] = 1.0 / factorial;
        }
        n += 1;
    }
    terms
}

/// a × b + c. Where the processor cannot fuse them, `mul_add` would be a slow library call.
#[inline(always)]
fn multiply_add<const FUSED: bool>(a: f64, b: f64, c: f64) -> f64 {
    if FUSED { a.mul_add(b, c) } else { a * b + c }
}

/// Σ cₖ xᵏ for at least four coefficients, as four polynomials in x⁴ that are summed side by side.
#[inline(always)]
fn polynomial<const FUSED: bool, const N: usize>(coefficients: &[f64; N], x: f64) -> f64 {
    let fused = multiply_add::<FUSED>;
    let square = x * x;
    let fourth = square * square;
    let mut sums = [0.0; 4];
    let (groups, highest) = coefficients.as_chunks::<4>();
    sums[..highest.len()].copy_from_slice(highest);
    for (done, group) in groups.iter().rev().enumerate() {
        for lane in 0..4 {
            let is_first = done == 0 && lane >= highest.len();
            sums[lane] =
                if is_first { group[lane] } else { fused(sums[lane], fourth, group[lane]) };
        }
    }
    fused(fused(sums[3], x, sums[2]), square, fused(sums[1], x, sums[0]))
}

#[inline(always)]
fn choose(condition: bool, yes: f64, no: f64) -> f64 {
    if condition { yes } else { no }
}

/// 2ⁿ for a whole n between −1022 and 1023.
#[inline(always)]
fn power_of_two(n: f64) -> f64 {
    f64::from_bits((n + (ROUNDER + 1023.0)).to_bits() << 52)
}

/// Two powers of two and an m such that exp(x) is their product times 1 + m.
#[inline(always)]
fn exponential_parts<const FUSED: bool>(x: f64) -> (f64, f64, f64) {
    const TAYLOR: [f64; 12] = inverse_factorials(2, 1);
    let x = choose(x > MOST_EXPONENT, MOST_EXPONENT, choose(x < -MOST_EXPONENT, -MOST_EXPONENT, x));
    let fused = multiply_add::<FUSED>;
    let n = fused(x, LOG2_E, ROUNDER) - ROUNDER;
    let rest = fused(n, -LN_2[1], fused(n, -LN_2[0], x));
    let half = fused(0.5, n, ROUNDER) - ROUNDER;
    (
        power_of_two(half),
        power_of_two(n - half),
        fused(rest * rest, polynomial::<FUSED, _>(&TAYLOR, rest), rest),
    )
}

#[inline(always)]
pub(crate) fn exp<const FUSED: bool>(x: f64) -> f64 {
    let (first, second, excess) = exponential_parts::<FUSED>(x);
    (1.0 + excess) * first * second
}

#[inline(always)]
pub(crate) fn exp_m1<const FUSED: bool>(x: f64) -> f64 {
    let (first, second, excess) = exponential_parts::<FUSED>(x);
    let power = first * second;
    choose(x > 40.0, (1.0 + excess) * first * second, power * excess + (power - 1.0))
}

/// With x = 2ⁿ (1 + f) and s = f / (2 + f), ln x = n ln 2 + 2 (s + s³ / 3 + s⁵ / 5 + …).
#[inline(always)]
pub(crate) fn ln<const FUSED: bool>(x: f64) -> f64 {
    const SERIES: [f64; 10] = {
        let mut terms = [0.0; 10];
        let mut k = 0;
        while k < terms.len() {
            terms[k] = 2.0 / (2 * k + 3) as f64;
            k += 1;
        }
        terms
    };
    let is_subnormal = x < f64::MIN_POSITIVE;
    let bits = choose(is_subnormal, x * (1_u64 << 54) as f64, x).to_bits();
    // The offset makes the exponent step up at √2, which keeps 1 + f nearest to 1.
    let offset = 1.0_f64.to_bits() - FRAC_1_SQRT_2.to_bits();
    let exponent = bits.wrapping_add(offset) >> 52;
    let f = f64::from_bits(bits.wrapping_sub(exponent.wrapping_sub(1023) << 52)) - 1.0;
    let n = f64::from_bits(ROUNDER.to_bits() | exponent)
        - ROUNDER
        - choose(is_subnormal, 1077.0, 1023.0);
    let s = f / (2.0 + f);
    // 2s = f − sf, which keeps the last digit.
    let log = n * LN_2[0]
        + (f - (s * (f - s * s * polynomial::<FUSED, _>(&SERIES, s * s)) - n * LN_2[1]));
    let special = choose(x == 0.0, f64::NEG_INFINITY, choose(x > 0.0, x, f64::NAN));
    choose((x > 0.0) & (x < f64::INFINITY), log, special)
}

/// The rounding of 1 + x is known, and is put back through the derivative.
#[inline(always)]
pub(crate) fn ln_1p<const FUSED: bool>(x: f64) -> f64 {
    let sum = 1.0 + x;
    ln::<FUSED>(sum) + choose((sum > 0.0) & (sum < f64::INFINITY), (x - (sum - 1.0)) / sum, 0.0)
}

/// exp(x²) erfc(x) for x from 0 to [`MOST_SCORE`].
#[inline(always)]
fn scaled_erfc<const FUSED: bool>(x: f64) -> f64 {
    // One division serves for both denominators.
    let stretch = multiply_add::<FUSED>(2.0, x, 1.0);
    let inverse = 1.0 / ((x + 4.0) * stretch);
    polynomial::<FUSED, _>(&SCALED_ERFC, (x - 4.0) * stretch * inverse) * ((x + 4.0) * inverse)
}

#[inline(always)]
pub(crate) fn erfc<const FUSED: bool>(x: f64) -> f64 {
    let size = choose(x.abs() > MOST_SCORE, MOST_SCORE, x.abs());
    let tail = scaled_erfc::<FUSED>(size) * exp::<FUSED>(-size * size);
    choose(x < 0.0, 2.0 - tail, tail)
}

#[inline(always)]
pub(crate) fn erfcx<const FUSED: bool>(x: f64) -> f64 {
    scaled_erfc::<FUSED>(choose(x.abs() > MOST_SCORE, f64::NAN, x.abs()))
}

#[inline(always)]
pub(crate) fn sin_cos<const FUSED: bool>(angle: f64) -> (f64, f64) {
    const SINE: [f64; 8] = inverse_factorials(3, 2);
    const COSINE: [f64; 8] = inverse_factorials(2, 2);
    let rounded = angle * FRAC_2_PI + ROUNDER;
    let quarters = rounded - ROUNDER;
    let x = angle
        - quarters * QUARTER_TURN[0]
        - quarters * QUARTER_TURN[1]
        - quarters * QUARTER_TURN[2];
    let square = -x * x;
    let sin = x + x * square * polynomial::<FUSED, _>(&SINE, square);
    let cos = 1.0 + square * polynomial::<FUSED, _>(&COSINE, square);
    // The last two bits count the quarter turns, each of which takes (sin, cos) to (cos, −sin).
    let turns = rounded.to_bits();
    let is_odd = turns & 1 == 1;
    let signed = |value: f64, turns: u64| f64::from_bits(value.to_bits() ^ ((turns & 2) << 62));
    (
        signed(choose(is_odd, cos, sin), turns),
        signed(choose(is_odd, sin, cos), turns.wrapping_add(1)),
    )
}

/// For finite coordinates.
#[inline(always)]
pub(crate) fn atan2<const FUSED: bool>(y: f64, x: f64) -> f64 {
    let is_steep = y.abs() > x.abs();
    let small = choose(is_steep, x.abs(), y.abs());
    let large = choose(is_steep, y.abs(), x.abs());
    // Beyond tan(π / 8), atan(r) = π / 4 + atan((r − 1) / (r + 1)).
    let is_wide = small > (SQRT_2 - 1.0) * large;
    let ratio = choose(is_wide, small - large, small) / choose(is_wide, small + large, large);
    let ratio = choose(large == 0.0, 0.0, ratio);
    let angle = choose(is_wide, FRAC_PI_4, 0.0)
        + ratio * polynomial::<FUSED, _>(&ARCTANGENT, ratio * ratio);
    let angle = choose(is_steep, FRAC_PI_2 - angle, angle);
    choose(x < 0.0, PI - angle, angle).copysign(y)
}
