//! Every function against its scalar form, over all orders of magnitude and at the special values.

/// Numbers of both signs from 1e-320 to 1e308, densely from 1e-3 to 1e3, and the special ones.
fn arguments() -> Vec<f64> {
    let even = |i: i32| (f64::from(i) * 0.618_033_988_749_894_9).fract();
    let wide = (0..20_000).map(|i| 10.0_f64.powf(628.0 * even(i) - 320.0));
    let dense = (0..40_000).map(|i| 10.0_f64.powf(6.0 * even(i) - 3.0));
    let special = [0.0, 1.0, 709.7, 709.8, 745.0, f64::MAX, f64::INFINITY, f64::NAN];
    wide.chain(dense).chain(special).flat_map(|x| [x, -x]).collect()
}

#[track_caller]
fn check(ours: fn(&mut [f64]), scalar: fn(f64) -> f64, tolerance: fn(f64) -> f64) {
    let mut values = arguments();
    ours(&mut values);
    for (x, ours) in arguments().into_iter().zip(values) {
        let exact = scalar(x);
        // Subnormal results have only their absolute precision.
        let is_close =
            (ours - exact).abs() <= tolerance(x) * exact.abs() + 1e-322 && exact.is_finite();
        assert!(
            is_close || ours == exact || ours.is_nan() && exact.is_nan(),
            "{x:e}: {ours:e}, {exact:e}"
        );
    }
}

#[test]
fn exponentials_and_logarithms() {
    check(cedent_vector::exp, f64::exp, |_| 1e-15);
    check(cedent_vector::exp_m1, f64::exp_m1, |_| 1e-15);
    check(cedent_vector::ln, f64::ln, |_| 1e-15);
    check(cedent_vector::ln_1p, f64::ln_1p, |_| 1e-15);
}

#[test]
fn the_complementary_error_function() {
    check(cedent_vector::erfc, libm::erfc, |x| 2e-15 + 2e-16 * x.clamp(0.0, 28.0).powi(2));
}

#[test]
fn the_scaled_complementary_error_function() {
    let mut values: Vec<f64> = arguments().into_iter().filter(|x| x.abs() <= 26.0).collect();
    let sizes: Vec<f64> = values.iter().map(|x| x.abs()).collect();
    values.push(28.5);
    cedent_vector::erfcx(&mut values);
    assert!(values.pop().is_some_and(f64::is_nan));
    for (x, ours) in sizes.into_iter().zip(values) {
        let exact = (x * x).exp() * libm::erfc(x);
        assert!((ours / exact - 1.0).abs() <= 2e-15 + 2e-16 * x * x, "{x}");
    }
}

#[test]
fn angles() {
    let angles: Vec<f64> = arguments().into_iter().filter(|x| x.abs() <= 1e6).collect();
    let mut sines = angles.clone();
    let mut cosines = angles.clone();
    cedent_vector::sin_cos(&mut sines, &mut cosines);
    for ((angle, sine), cosine) in angles.iter().zip(&sines).zip(&cosines) {
        assert!((sine - angle.sin()).abs() <= 1e-15 * angle.abs().min(1.0), "{angle}");
        assert!((cosine - angle.cos()).abs() <= 1e-15, "{angle}");
    }
    let mut found = sines.clone();
    cedent_vector::atan2(&mut found, &cosines);
    for ((ours, y), x) in found.into_iter().zip(sines).zip(cosines) {
        assert!((ours - y.atan2(x)).abs() <= 1e-15 * ours.abs(), "{y}, {x}");
    }
}
