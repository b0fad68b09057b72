//! The way to a terrain's lowest point, whatever it stands for.

use cedent_core::{Error, Result};

use crate::axis::Axis;
use crate::nested::Nested;
use crate::scattered;
use crate::terrain::{Lowest, Precision, Terrain};

/// Up to this many parameters are minimised one within the other.
const NESTED: usize = 2;

/// The lowest point found of `cost`, which takes one value for each axis and may be infinite.
/// Differences below the share `tolerance` of the cost are not pursued.
///
/// This is the search behind [`Search`](crate::Search), for anything else that has a few parameters.
pub fn lowest_point(
    axes: &[Axis],
    tolerance: f64,
    cost: impl FnMut(&[f64]) -> Result<f64>,
) -> Result<Lowest> {
    struct Plain<F>(F);
    impl<F: FnMut(&[f64]) -> Result<f64>> Terrain for Plain<F> {
        fn cost(&mut self, values: &[f64]) -> Result<f64> {
            let cost = self.0(values)?;
            if cost.is_nan() {
                Err(Error::invalid(format!("the cost at {values:?} is NaN")))
            } else {
                Ok(cost)
            }
        }
    }
    let precision = Precision { relative: tolerance.max(f64::EPSILON), floor: 0.0 };
    Ok(everywhere(&mut Plain(cost), axes, precision)?.swap_remove(0))
}

/// The lowest point over the whole range, and after it the bottoms of some other dips.
pub(crate) fn everywhere(
    terrain: &mut impl Terrain,
    axes: &[Axis],
    precision: Precision,
) -> Result<Vec<Lowest>> {
    if axes.len() > NESTED {
        return Ok(vec![scattered::lowest(terrain, axes, None)?]);
    }
    Nested::new(terrain, axes, precision).everywhere()
}

/// The lowest point of the dip that holds `start`.
pub(crate) fn near(
    terrain: &mut impl Terrain,
    axes: &[Axis],
    precision: Precision,
    start: &[f64],
) -> Result<Lowest> {
    if axes.len() > NESTED {
        return scattered::lowest(terrain, axes, Some(start));
    }
    Nested::new(terrain, axes, precision).near(start)
}

/// Moves each value to an end of its range where that costs no more than `margin`, since an end
/// makes a simpler contract.
pub(crate) fn at_ends(
    terrain: &mut impl Terrain,
    axes: &[Axis],
    mut lowest: Lowest,
    margin: f64,
) -> Result<Lowest> {
    let mut least = lowest.cost;
    for (i, axis) in axes.iter().enumerate().filter(|_| least < f64::INFINITY).collect::<Vec<_>>() {
        let ends = [
            axis.takes_infinity.then_some(&f64::INFINITY),
            axis.points.first(),
            axis.points.last(),
        ];
        for &end in ends.into_iter().flatten() {
            let mut values = lowest.values.clone();
            values[i] = end;
            let cost = terrain.cost(&values)?;
            if cost <= least + margin {
                least = least.min(cost);
                lowest = Lowest { values, cost };
                break;
            }
        }
    }
    Ok(lowest)
}
