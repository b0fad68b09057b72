//! The search of a function of which only values can be had.

use std::f64::consts::TAU;

use cedent_minimise::grid_search::{Axis, BlackBox, Precision, everywhere};
use cedent_numerics::Failure;

/// A bowl about (1.3, 1.3, ...) with a dip at every whole step from there, where no value may be below −1.
struct Dips;

impl BlackBox for Dips {
    type Error = Failure;

    fn cost(&mut self, values: &[f64]) -> Result<f64, Failure> {
        let term = |x: f64| 1.0 + (x - 1.3).abs() - (TAU * (x - 1.3)).cos();
        let is_allowed = values.iter().all(|&x| x >= -1.0);
        Ok(if is_allowed {
            1.0 + values.iter().copied().map(term).sum::<f64>()
        } else {
            f64::INFINITY
        })
    }
}

#[test]
fn the_deepest_of_many_dips_is_found_in_one_to_four_variables() -> Result<(), Failure> {
    for count in 1..=4 {
        let axes = vec![Axis::new((-12..=16).map(|i| 0.25 * f64::from(i)))?; count];
        let lowest = &everywhere(&mut Dips, &axes, Precision { relative: 1e-9, floor: 0.0 })?[0];
        assert!(lowest.cost < 1.0 + 1e-6, "{lowest:?}");
    }
    Ok(())
}
