//! An estimate of what averaging takes from the objective in each cell. It decides where cells are
//! cut, and is no part of the bound.

use crate::interior_point::Minimum;

/// The open last cell is taken to lose this share of all that is at stake in it.
const OPEN_CELL_LOSS: f64 = 0.3;

/// A cell with probability p loses about ½ p Var(X) c, where c is the rate at which the marginal
/// cost of a unit of loss changes across the cell.
pub(crate) fn averaging_errors(minimum: &Minimum) -> Vec<f64> {
    let Minimum { shares, margins, .. } = minimum;
    let (cells, outcomes) = (&minimum.program.cells, &minimum.point.outcomes);
    let (ends, losses) = (cells.ends(), cells.losses());
    let probabilities = cells.mixture().probabilities();
    let marginal = |i: usize| [margins.ceded[i], margins.retained[i]].map(|m| m / probabilities[i]);
    // A thin cell holds an atom or a distortion's jump, and says nothing of the rate around it.
    let is_wide = |i: &usize| !cells.is_thin(*i);
    let error = |i: usize| {
        if ends[i].is_infinite() {
            let ceded = margins.ceded[i].abs() * outcomes.ceded[i];
            return OPEN_CELL_LOSS * (ceded + margins.retained[i].abs() * outcomes.retained[i]);
        }
        if cells.is_single(i) {
            return 0.0;
        }
        let below = (0..i).rfind(is_wide).unwrap_or(i);
        let above = (i + 1..losses.len()).find(is_wide).unwrap_or(i);
        let [low, high] = [below, above].map(marginal);
        let of_side =
            |side: usize| shares[i][side].max(shares[above][side]) * (high[side] - low[side]).abs();
        let of_kink =
            (shares[above][0] - shares[i][0]).abs() * (marginal(i)[0] - marginal(i)[1]).abs();
        let rate = (of_side(0) + of_side(1) + of_kink) / (losses[above] - losses[below]);
        // For evenly spread losses this is half their variance.
        probabilities[i] * rate * (losses[i] - cells.start(i)) * (ends[i] - losses[i]) / 6.0
    };
    let errors =
        (0..losses.len()).map(error).map(|error| if error.is_finite() { error } else { 0.0 });
    errors.zip(&margins.misfit).map(|(error, misfit)| error + misfit.min(f64::MAX.sqrt())).collect()
}
