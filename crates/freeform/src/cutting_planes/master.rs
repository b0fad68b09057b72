//! The program in which each plug-in is replaced by the greatest of its cuts.

use cedent_core::Result;

use super::bundle::Bundle;
use crate::discretise::Program;
use crate::discretise::form::Form;
use crate::formulate::statement::{Constraint, Part, Statement};
use crate::interior_point::start::{LOOSE, cold, entered};
use crate::interior_point::{Minimum, Start, minimise};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Purpose {
    /// The best guess of the optimum, from the measured cuts and the curvature.
    Guess,
    /// The measured cuts alone, to find the multipliers that weigh the curvature.
    Weights,
    /// A lower bound, from the safe cuts alone.
    Bound,
}

/// The minimum, from the slacks `anchor` if they are inside. Its objective leaves out the curvature.
pub(super) fn solve(
    program: &Program,
    bundles: &mut [Bundle],
    purpose: Purpose,
    anchor: &[f64],
    tolerance: f64,
) -> Result<Option<Minimum>> {
    if bundles.iter().any(|bundle| bundle.cuts.is_empty()) {
        return Ok(None);
    }
    let master = restated(program, bundles, purpose);
    // Convex cuts lie below the plug-in, so they keep any contract inside that it does.
    let start = match entered(&master, anchor)? {
        Some(point) => Start { slacks: anchor.to_vec(), levels: point.values(), looseness: LOOSE },
        None if let Some(start) = cold(&master)? => start,
        None => return Ok(None),
    };
    let mut minimum = minimise(&master, start, tolerance)?;
    for bundle in bundles {
        let multipliers = master.supports(bundle.part).map(|j| minimum.multipliers[j]);
        bundle.note_multipliers(&multipliers.collect::<Vec<_>>());
    }
    let own = program.statement.objective.iter();
    minimum.point.objective = own.map(|&(factor, i)| factor * minimum.point.parts[i].value).sum();
    minimum.multipliers.truncate(program.statement.constraints.len());
    Ok(Some(Minimum { program: program.clone(), ..minimum }))
}

fn restated(program: &Program, bundles: &[Bundle], purpose: Purpose) -> Program {
    let mut statement = Statement { has_cuts: true, ..program.statement.clone() };
    let mut misfit_like = Vec::new();
    for bundle in bundles {
        let own = std::mem::replace(&mut statement.parts[bundle.part], Part::level());
        for cut in &bundle.cuts {
            let plane = if purpose == Purpose::Bound { &cut.safe } else { &cut.measured };
            let part = statement.push(Part { form: Form::Affine(plane.clone()), ..own.clone() });
            statement.constraints.push(Constraint::under_level(
                bundle.part,
                vec![(1.0, part)],
                0.0,
            ));
            misfit_like.push(Some(bundle.part));
        }
        if purpose == Purpose::Guess {
            let part =
                statement.push(Part { form: Form::Quadratic(bundle.curvature.clone()), ..own });
            statement.objective.push((bundle.weight, part));
            misfit_like.push(None);
        }
        // A score that moves with the premium may be wealth less a cost, and so 0 by chance.
        let on_premium = bundle.cuts.last().map_or(0.0, |cut| cut.measured.on_premium.abs());
        let money = factor_in_objective(&program.statement, bundle.part) * on_premium;
        statement.least_size = statement.least_size.max(money * program.cells.mean());
    }
    program.restated(statement, &misfit_like)
}

/// A part's coefficient in the objective, or under the level that is the objective.
fn factor_in_objective(statement: &Statement, part: usize) -> f64 {
    let under_levels = statement.constraints.iter().filter(|one| one.level().is_some());
    let terms =
        statement.objective.iter().chain(under_levels.flat_map(|constraint| &constraint.terms));
    terms.filter(|term| term.1 == part).map(|term| term.0).fold(0.0, f64::max)
}
