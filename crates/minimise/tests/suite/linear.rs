//! The linear programme.

use cedent_minimise::{Affine, Lp, LpExit, Mixture};
use clarabel::algebra::CscMatrix;
use clarabel::solver::{DefaultSettings, DefaultSolver, IPSolver, NonnegativeConeT, SolverStatus};
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

/// The least t by Clarabel, if there is one. Each row says whether it is a plane.
fn by_clarabel(ends: &[(f64, f64)], rows: &[(bool, Affine)]) -> Option<f64> {
    let size = ends.len() + 1;
    let (mut matrix, mut bounds): (Vec<Vec<f64>>, Vec<f64>) = Default::default();
    for (is_plane, f) in rows {
        matrix.push(f.slopes.iter().copied().chain([-f64::from(*is_plane)]).collect());
        bounds.push(-f.constant);
    }
    for (i, &(low, high)) in ends.iter().enumerate() {
        for (sign, end) in [(-1.0, low), (1.0, high)] {
            matrix.push((0..size).map(|j| sign * f64::from(i == j)).collect());
            bounds.push(sign * end);
        }
    }
    let costs: Vec<f64> = (0..size).map(|j| f64::from(j + 1 == size)).collect();
    let settings = DefaultSettings { verbose: false, ..DefaultSettings::default() };
    let (none, matrix) = (CscMatrix::zeros((size, size)), CscMatrix::from(&matrix));
    let cones = [NonnegativeConeT(bounds.len())];
    let mut solver = DefaultSolver::new(&none, &costs, &matrix, &bounds, &cones, settings).unwrap();
    solver.solve();
    (solver.solution.status == SolverStatus::Solved).then_some(solver.solution.obj_val)
}

#[test]
fn a_growing_programme_agrees_with_clarabel_at_every_step() {
    let (mut solved, mut infeasible) = (0, 0);
    for seed in 0..40 {
        let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
        let mut ends = vec![(-1.0, 1.0); 2 + seed as usize % 6];
        let mut rows: Vec<(bool, Affine)> = Vec::new();
        let mut lp = Lp::new(&ends);
        for step in 0..25 {
            // Small whole slopes make degenerate vertices common.
            let mut slopes = |count: usize| -> Vec<f64> {
                (0..count).map(|_| f64::from(random.random_range(-2..=2))).collect()
            };
            match step % 5 {
                4 => {
                    let variable = random.random_range(0..ends.len());
                    ends[variable] = (0.0, f64::from(random.random_range(0..3)));
                    lp.set_box(&ends);
                }
                kind => {
                    let f = Affine { slopes: slopes(ends.len()), constant: 0.731 * slopes(1)[0] };
                    if kind == 3 {
                        lp.add_limit(&f, 0.0);
                    } else {
                        lp.add_plane(&f);
                    }
                    rows.push((kind != 3, f));
                }
            }
            let exit = lp.solve();
            let Some(expected) = by_clarabel(&ends, &rows) else {
                assert_eq!(exit, LpExit::Infeasible, "seed {seed}, step {step}");
                infeasible += 1;
                continue;
            };
            assert_eq!(exit, LpExit::Optimal, "seed {seed}, step {step}");
            assert!((lp.value() - expected).abs() < 1e-6, "seed {seed}, step {step}");
            assert!((lp.value() - lp.bound()).abs() < 1e-9, "seed {seed}, step {step}");
            for (is_plane, f) in &rows {
                assert!(f.at(&lp.x()) <= f64::from(*is_plane) * lp.value() + 1e-10);
            }
            solved += 1;
        }
    }
    assert!(solved > 700 && infeasible > 10, "{solved} solved, {infeasible} infeasible");
}

#[test]
fn a_game_with_a_limit_has_its_known_value_and_multipliers() {
    // The goals are 4 w₀ and 2 w₁, and the limit is w₁ ≤ ½.
    let mut mixture = Mixture::new(&[true, true, false], &[4.0, 0.0, -0.5]);
    mixture.add(&[0.0, 2.0, 0.5]);
    let blend = mixture.solve();
    assert_eq!(blend.value, 2.0);
    assert_eq!(blend.multipliers, [1.0, 0.0, 4.0]);
    assert_eq!(blend.weights.iter().map(|used| used.1).collect::<Vec<_>>(), [0.5, 0.5]);
}
