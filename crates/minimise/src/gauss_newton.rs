//! The root of a few equations that is nearest to a start, by the method of Gauss and Newton.

use nalgebra::{DMatrix, DVector};

/// The Jacobian is measured at most this often, with this step. It is kept for as long as each step
/// leaves at most this share of the residuals.
const MOST_JACOBIANS: usize = 5;
const DIFFERENCE: f64 = 1e-6;
const QUICK_FALL: f64 = 0.02;
/// No variable moves by more than this in one step.
const LONGEST_STEP: f64 = 0.2;
/// Residuals are followed down to the first of these, or to the second if they fall no further.
const ROUNDING: f64 = 1e-14;
const NOISE: f64 = 1e-10;
/// Equations that are dependent to within this share are not told apart.
const DAMPING: f64 = 1e-10;

/// The last point on the way from `point` to a root of `residuals`, and whether it is one. Variables
/// and residuals should be of the order of 1, and a residual may be infinite.
pub fn nearest_root<E>(
    residuals: impl Fn(&[f64]) -> Result<Vec<f64>, E>,
    point: Vec<f64>,
) -> Result<(Vec<f64>, bool), E> {
    let at = |point: &DVector<f64>| residuals(point.as_slice()).map(DVector::from_vec);
    let miss = |residuals: &DVector<f64>| match residuals.iter().all(|one| one.is_finite()) {
        true => residuals.amax(),
        false => f64::INFINITY,
    };
    let mut point = DVector::from_vec(point);
    let mut here = at(&point)?;
    let mut step = DVector::repeat(point.len(), 1.0_f64);
    for _ in 0..MOST_JACOBIANS {
        if miss(&here) <= ROUNDING || miss(&here).is_infinite() || point.is_empty() {
            break;
        }
        let mut jacobian = DMatrix::zeros(here.len(), point.len());
        for i in 0..point.len() {
            // A kink may lie at the start, so each difference is taken on the side last moved to.
            let (mut nudged, nudge) = (point.clone(), DIFFERENCE.copysign(step[i]));
            nudged[i] += nudge;
            let column = (at(&nudged)? - &here) / nudge;
            if miss(&column).is_finite() {
                jacobian.set_column(i, &column);
            }
        }
        while let Some(next) = shortest_step(&jacobian, &here) {
            let before = miss(&here);
            step = next;
            point += &step;
            here = at(&point)?;
            if miss(&here) <= ROUNDING || miss(&here) > QUICK_FALL * before {
                break;
            }
        }
        if miss(&here) <= NOISE {
            break;
        }
    }
    Ok((point.data.into(), miss(&here) <= NOISE))
}

/// −Jᵀ (JJᵀ)⁻¹ r.
fn shortest_step(jacobian: &DMatrix<f64>, residuals: &DVector<f64>) -> Option<DVector<f64>> {
    let mut gram = jacobian * jacobian.transpose();
    for i in 0..gram.nrows() {
        gram[(i, i)] = (1.0 + DAMPING) * gram[(i, i)] + f64::EPSILON;
    }
    let step = -jacobian.tr_mul(&gram.full_piv_lu().solve(residuals)?);
    let shortening = (LONGEST_STEP / step.amax()).min(1.0);
    step.sum().is_finite().then(|| step * shortening)
}
