//! Each method against closed forms, including the cases that trip its underlying solver.

use cedent_numerics::{
    Failure, Integral, Sum, find_positive_root, find_root, minimise, newton_root,
};

fn close(got: f64, want: f64, tolerance: f64) {
    assert!((got / want - 1.0).abs() <= tolerance, "{got} is not {want}");
}

#[test]
fn integrates_singular_kinked_and_tiny_functions() {
    close(Integral::over([0.0, 1.0]).of(f64::sqrt).unwrap(), 2.0 / 3.0, 1e-11);
    close(Integral::over([0.0, 1.0]).of(|x| 1e-200 * (x - 0.3).abs()).unwrap(), 0.29e-200, 1e-10);
    assert_eq!(Integral::over([0.0, 1.0]).of(|_| f64::NAN), Err(Failure::NotANumber));
    assert_eq!(Integral::over([0.0, 1.0]).of(|x| (1e7 * x).sin()), Err(Failure::Inaccurate));
}

#[test]
fn sums_a_slow_tail_and_sees_a_divergent_one() {
    let tail = Integral::over([0.0]).and_tail(100.0);
    close(tail.of(|t| (-0.001 * t).exp()).unwrap(), 1000.0, 1e-10);
    assert_eq!(tail.of(|_| 1.0), Ok(f64::INFINITY));
    assert_eq!(tail.of(|t| (t - t * t / 220.0).exp()), Err(Failure::Inaccurate));
}

#[test]
fn finds_roots_at_any_scale() {
    for root in [1e-200, 1e-9, 1.0, 3e12, 1e200] {
        let f = |x: f64| Ok::<_, Failure>((x / root).powi(3) - 1.0);
        close(find_positive_root(f, 0.7).unwrap(), root, 1e-14);
        let g = |x: f64| Ok::<_, Failure>(((x / root).ln(), 1.0 / x));
        close(newton_root(g, 30.0 * root, (0.0, f64::INFINITY), 1e-12).unwrap(), root, 1e-14);
    }
    let wall = |x: f64| Ok::<_, Failure>(if x > 2.0 { f64::INFINITY } else { -1.0 });
    close(find_root(wall, 0.0, 5.0).unwrap(), 2.0, 1e-15);
    assert_eq!(find_root(|x| Ok(x + 1.0), 0.0, 1.0), Err(Failure::NoBracket));
    let hole = |x: f64| Ok(if (0.1..0.9).contains(&x) { f64::NAN } else { x - 0.5 });
    assert_eq!(find_root(hole, 0.0, 1.0), Err(Failure::NotANumber));
}

#[test]
fn minimises_at_ends_kinks_walls_and_flat_dips() {
    let scan: Vec<f64> = (0..=10).map(f64::from).collect();
    let least = |f: fn(f64) -> f64| minimise(|x| Ok::<_, Failure>(f(x)), &scan).unwrap().0;
    assert_eq!(least(|x| -x), 10.0);
    close(least(|x| (x - 3.3).abs()), 3.3, 1e-9);
    close(least(|x| if x < 2.7 { f64::INFINITY } else { x }), 2.7, 1e-9);
    close(least(|x| 100.0 + (x - 4.4).cosh()), 4.4, 1e-10);
}

#[test]
fn keeps_to_a_scanned_dip_beside_a_wider_and_worse_one() {
    let scan: Vec<f64> = (0..=10).map(f64::from).collect();
    let two_dips = |x: f64| (1.0 + 10.0 * (x - 5.02).abs()).min(1.5 + (x - 4.5).powi(2));
    close(minimise(|x| Ok::<_, Failure>(two_dips(x)), &scan).unwrap().0, 5.02, 1e-9);
}

#[test]
fn compensates_rounding() {
    assert_eq!(Sum::of([1.0, 1e100, 1.0, -1e100]), 2.0);
}
