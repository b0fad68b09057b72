//! The minimum over many parameters: differential evolution, then Nelder and Mead's simplex.

use cedent_numerics::minimise_near;

use super::axis::Axis;
use super::black_box::{BlackBox, Lowest};
use crate::{Domain, Merit, Plan, evolve};

/// The evolution's members and trials for each parameter, and the agreement at which it starts afresh.
const MEMBERS: usize = 10;
const TRIALS: usize = 1500;
const SETTLED: f64 = 1e-5;
/// The first simplex's size, as a share of each range, and its evaluations for each parameter.
const SIMPLEX: f64 = 0.08;
const EVALUATIONS: usize = 400;

/// The value at a `place` from 0 to 1 along an axis, on which its points are evenly spaced.
fn value(axis: &Axis, place: f64) -> f64 {
    let place = place.clamp(0.0, 1.0) * (axis.points.len() - 1) as f64;
    let low = axis.points[place as usize];
    low + place.fract() * (axis.points[place.ceil() as usize] - low)
}

fn place(axis: &Axis, value: f64) -> f64 {
    let points = &axis.points;
    let next = points.partition_point(|&point| point <= value);
    if next == 0 || next == points.len() {
        return next.min(1) as f64;
    }
    let part = (value - points[next - 1]) / (points[next] - points[next - 1]);
    ((next - 1) as f64 + part) / (points.len() - 1) as f64
}

/// The lowest point from `start`, or else from the best point of an evolution.
pub(super) fn lowest<F: BlackBox>(
    function: &mut F,
    axes: &[Axis],
    start: Option<&[f64]>,
) -> Result<Lowest, F::Error> {
    let values =
        |places: &[f64]| axes.iter().zip(places).map(|(axis, &at)| value(axis, at)).collect();
    let mut best = Lowest { values: values(&vec![0.0; axes.len()]), cost: f64::INFINITY };
    let mut cost = |places: &[f64]| {
        let values: Vec<f64> = values(places);
        let cost = function.cost(&values)?;
        if cost < best.cost {
            best = Lowest { values, cost };
        }
        Ok::<_, F::Error>(cost)
    };
    let count = axes.len();
    let start: Vec<f64> = match start {
        Some(start) => axes.iter().zip(start).map(|(axis, &x)| place(axis, x)).collect(),
        None => {
            let (members, trials) = (MEMBERS * count, TRIALS * count);
            let plan = Plan { members, trials, starts: Vec::new(), settled: SETTLED };
            let score = |points: &[Vec<f64>], _: &[f64]| {
                points
                    .iter()
                    .map(|places| Ok::<_, F::Error>(Merit::new(0.0, cost(places)?)))
                    .collect()
            };
            evolve::<F::Error>(&vec![Domain::Between(0.0, 1.0); count], &plan, score)?.0
        }
    };
    minimise_near(&mut cost, &start, &vec![SIMPLEX; count], EVALUATIONS * count)?;
    Ok(best)
}
