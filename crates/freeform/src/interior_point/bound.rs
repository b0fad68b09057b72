//! The lower bound that any point and any multipliers give. The crate's page has the proof.

use super::path::Path;
use super::settings::ROUNDING_OF_SUMS;
use crate::formulate::statement::PREMIUM;
use crate::interior_point::margins::misfit_terms;

pub(super) struct Tangent {
    /// The least value of the Lagrangian's tangent over the class.
    pub(super) on_cells: f64,
    /// That less the misfit of the cells, or −∞ if the Lagrangian is not convex.
    pub(super) proved: f64,
    /// What rounded corners add to the Lagrangian.
    pub(super) lift: f64,
}

/// L − lift − the greatest fall of ∇L·δz, where L = objective − Σ multiplierⱼ roomⱼ.
pub(super) fn tangent(path: &Path) -> Tangent {
    let Path { program, point, .. } = path;
    let chain = &program.class.chain;
    let multipliers = path.balanced_multipliers();
    let weights = program.weights(point, 1.0, &multipliers);
    let mut gradient = program.gradient(point, &weights);
    gradient[chain.cells() - 1] += program.on_greatest_payment(|j| multipliers[j]);
    let lift: f64 = weights.iter().zip(&point.parts).map(|(w, part)| w.abs() * part.lift).sum();
    let lagrangian = point.lagrangian(&multipliers);
    let fall = chain.greatest_fall(&path.slacks, &gradient);
    // Far from the minimum the two are huge and nearly equal, and their difference has few digits.
    let on_cells = lagrangian - lift - fall * (1.0 + ROUNDING_OF_SUMS);

    let misfit = |(i, _): (usize, _)| misfit_terms(program, point, i, weights[i]).sum::<f64>();
    let misfit: f64 = program.parts().filter(|&(i, _)| weights[i] != 0.0).map(misfit).sum();
    let terms = weights.iter().zip(&point.parts).map(|(w, part)| (w * part.on_premium).abs());
    let size = terms.sum::<f64>() + multipliers.iter().sum::<f64>() + 1.0;
    let is_convex =
        program.statement.has_linear_premium || weights[PREMIUM] >= -ROUNDING_OF_SUMS * size;
    let floor = program.statement.floor;
    let proved = if is_convex { on_cells - misfit } else { f64::NEG_INFINITY };
    Tangent { on_cells: on_cells.max(floor), proved: proved.max(floor), lift }
}
