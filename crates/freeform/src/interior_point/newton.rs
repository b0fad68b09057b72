//! Newton's step for the barrier function.
//!
//! The Hessian is the chain's part K, which Riccati's recursion inverts, plus terms c v vᵀ: those of
//! the parts, and (multiplier / room) ∇g ∇gᵀ for each constraint g. The levels t appear only in the v.
//! With r = √|c|, each term gets an unknown α, and
//!
//! ```text
//! K δz + Σ α r v_z = −∇_z L
//!        Σ α r v_t = −∇_t L
//!        sign(c) α = r v·(δz, δt) + shortfall / r
//! ```
//!
//! where a constraint's shortfall is its central multiplier less its present one, and its α r is the
//! change of its multiplier. Eliminating δz leaves a
//! small dense system in α and δt. This is Woodbury's identity, with a border.

use cedent_minimise::chain::{Response, Riccati};
use cedent_numerics::dot;
use nalgebra::{DMatrix, DVector};

use super::path::Path;
use super::settings::ROUNDING;
use crate::discretise::local::{add, scaled};
use crate::formulate::statement::{PREMIUM, Source};

pub(super) struct Step {
    pub(super) slacks: Vec<f64>,
    /// The change of each part that is a level, and 0 for the others.
    pub(super) levels: Vec<f64>,
    pub(super) room: Vec<f64>,
    /// The change of each constraint's multiplier.
    pub(super) multipliers: Vec<f64>,
    /// The fall of the barrier function that the step promises, to first order.
    pub(super) decrement: f64,
}

/// A term c v vᵀ of the Hessian.
struct Term {
    factor: f64,
    /// In the ceded outcomes, then in the levels.
    vector: Vec<f64>,
    /// The constraint whose gradient the vector is, if it is one.
    constraint: Option<usize>,
    shortfall: f64,
}

/// The step, if it descends. Without `is_exact` it leaves out negative curvature.
pub(super) fn step(path: &Path, is_exact: bool) -> Option<Step> {
    let Path { program, point, constraint_multipliers, .. } = path;
    let chain = &program.class.chain;
    let last = chain.cells() - 1;
    let central = path.central_multipliers();
    let weights = program.weights(point, 1.0, constraint_multipliers);
    let mut gradient = program.gradient(point, &weights);
    gradient[last] += program.on_greatest_payment(|j| central[j]);

    let mut diagonal = vec![0.0; chain.cells()];
    for (i, _) in program.parts() {
        add(&mut diagonal, weights[i].max(0.0), &point.parts[i].diagonal);
    }
    diagonal[last] += program.on_greatest_payment(|j| constraint_multipliers[j] / point.room[j]);
    let by_slack = path.slacks.iter().zip(path.slack_multipliers.iter().zip(&path.slack_weights));
    let (stiffness, push): (Vec<f64>, Vec<f64>) = by_slack
        .map(|(slack, (multiplier, weight))| {
            let inverse = 1.0 / slack;
            (multiplier * inverse, -path.barrier * weight * inverse)
        })
        .unzip();

    let mut terms = curvature_terms(path, &weights);
    terms.retain(|term| term.factor > 0.0 || is_exact && term.factor < 0.0);
    terms.extend(constraint_terms(path, &central));
    let riccati = Riccati::new(chain, &diagonal, &stiffness);
    let (Response { sums: change, controls, .. }, amounts) =
        solve(&riccati, &gradient, &push, &terms)?;

    let slacks = riccati.slack_step(controls);
    let mut decrement = -dot(&gradient, &change) - dot(&push, &slacks);
    let mut room = vec![-change[last]; point.room.len()];
    let of_payment =
        |j: usize| central[j] + constraint_multipliers[j] * (change[last] / point.room[j] - 1.0);
    let mut multipliers: Vec<f64> = (0..room.len()).map(of_payment).collect();
    for (term, amount) in terms.iter().zip(amounts) {
        let Some(constraint) = term.constraint else { continue };
        room[constraint] = -dot(&term.vector, &change);
        decrement += term.shortfall * room[constraint];
        // The same could be had from the change of the room, but that has lost its digits.
        multipliers[constraint] = amount;
    }
    let mut levels = vec![0.0; point.parts.len()];
    program.levels().zip(&change[chain.cells()..]).for_each(|(part, &rise)| levels[part] = rise);
    // A step that promises less than rounding still improves the gradient.
    let descends = decrement >= -ROUNDING * point.objective.abs() && decrement.is_finite();
    descends.then_some(Step { slacks, levels, room, multipliers, decrement })
}

/// The low-rank terms of the parts, each as a function of the ceded outcomes and the levels.
fn curvature_terms(path: &Path, weights: &[f64]) -> Vec<Term> {
    let Path { program, point, .. } = path;
    let chain = &program.class.chain;
    let levels = program.levels().count();
    let mut terms = Vec::new();
    for (i, part) in program.parts().filter(|&(i, _)| weights[i] > 0.0) {
        for update in &point.parts[i].updates {
            let mut vector = scaled(part.side.sign(), &update.vector);
            vector.resize(chain.cells() + levels, 0.0);
            match program.statement.parts[PREMIUM].is_level() {
                _ if update.on_premium == 0.0 => {}
                true => vector[chain.cells()] += update.on_premium,
                false => add(&mut vector, update.on_premium, &point.parts[PREMIUM].gradient),
            }
            let factor = weights[i] * update.factor;
            terms.push(Term { factor, vector, constraint: None, shortfall: 0.0 });
        }
    }
    terms
}

/// The barrier's term for each constraint. That on the greatest payment is diagonal, and not among
/// them.
fn constraint_terms(path: &Path, central: &[f64]) -> Vec<Term> {
    let Path { program, point, constraint_multipliers, .. } = path;
    let constraints = program.statement.constraints.iter().enumerate();
    let term = |(j, _)| {
        let mut alone = vec![0.0; point.room.len()];
        alone[j] = 1.0;
        Term {
            factor: constraint_multipliers[j] / point.room[j],
            vector: program.gradient(point, &program.weights(point, 0.0, &alone)),
            constraint: Some(j),
            shortfall: central[j] - constraint_multipliers[j],
        }
    };
    constraints
        .filter(|(_, constraint)| constraint.source != Source::GreatestPayment)
        .map(term)
        .collect()
}

/// Solves the module's system, for the step and for each term's α r. The steps in the levels follow
/// those in the outcomes.
fn solve(
    riccati: &Riccati<'_>,
    gradient: &[f64],
    push: &[f64],
    terms: &[Term],
) -> Option<(Response, Vec<f64>)> {
    let mut step = riccati.solve(gradient, Some(push));
    let cells = step.sums.len();
    let size = terms.len() + gradient.len() - cells;
    if size == 0 {
        return Some((step, Vec::new()));
    }
    let responses: Vec<Response> =
        terms.iter().map(|term| riccati.solve(&term.vector, None)).collect();
    let roots: Vec<f64> = terms.iter().map(|term| term.factor.abs().sqrt()).collect();
    let mut matrix = DMatrix::zeros(size, size);
    let mut known = DVector::zeros(size);
    for (i, term) in terms.iter().enumerate() {
        for j in 0..=i {
            matrix[(i, j)] = -roots[i] * roots[j] * dot(&term.vector, &responses[j].sums);
            matrix[(j, i)] = matrix[(i, j)];
        }
        matrix[(i, i)] += term.factor.signum();
        known[i] = roots[i] * dot(&term.vector, &step.sums) + term.shortfall / roots[i];
    }
    // Each level is measured in the unit that makes its greatest entry 1.
    let mut units = Vec::new();
    for (row, at) in (terms.len()..size).zip(cells..) {
        let entries = terms.iter().zip(&roots).map(|(term, root)| -root * term.vector[at]);
        let unit = 1.0 / entries.clone().fold(0.0, |most, entry| entry.abs().max(most));
        for (i, entry) in entries.enumerate() {
            matrix[(i, row)] = unit * entry;
            matrix[(row, i)] = unit * entry;
        }
        known[row] = unit * gradient[at];
        units.push(unit);
    }
    let unknown = matrix.full_piv_lu().solve(&known)?;
    // A second recursion for the sum would round differently, which the stiff terms would magnify.
    let amounts: Vec<f64> = unknown.iter().zip(roots).map(|(amount, root)| amount * root).collect();
    for (&amount, response) in amounts.iter().zip(&responses) {
        add(&mut step.sums, amount, &response.sums);
        add(&mut step.controls, amount, &response.controls);
    }
    step.sums.extend(unknown.iter().skip(terms.len()).zip(units).map(|(rise, unit)| rise * unit));
    Some((step, amounts))
}
