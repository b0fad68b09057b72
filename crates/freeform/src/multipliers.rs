//! What the multipliers on the cells say about the true problem.

use cedent_core::{Error, Margin, Result};

use crate::answer::Multipliers;
use crate::formulate::Model;
use crate::formulate::statement::Source;
use crate::interior_point::Minimum;
use crate::recover::repair::Binding;

/// At the end of the path, multiplier × room is about the gap for every constraint. A constraint
/// binds if less than this share of it is left, which is near the root of the gap.
const BINDING: f64 = 1e-4;
/// The relative step for a derivative in the premium.
const STEP: f64 = 1e-6;

/// The multiplier of a constraint, if it binds.
fn if_binding(minimum: &Minimum, j: usize) -> Option<f64> {
    let constraint = &minimum.program.statement.constraints[j];
    let size = if constraint.level().is_some() { minimum.size } else { constraint.size };
    let room = minimum.point.room[j] / size;
    let multiplier = minimum.multipliers[j];
    (room < BINDING && multiplier * size > room * minimum.size).then_some(multiplier)
}

/// Whether the constraint on the premium has room to spare.
pub(crate) fn leaves_premium_unspent(minimum: &Minimum) -> bool {
    let mut constraints = minimum.program.statement.constraints.iter().zip(&minimum.point.room);
    constraints.any(|(one, room)| one.source == Source::Premium && *room > BINDING * one.size)
}

/// For each model in turn, its multiplier if it is among the worst.
fn of_models(model: &Model, minimum: &Minimum) -> impl Iterator<Item = Option<f64>> {
    let supports = model.worst_case.into_iter().flat_map(|level| minimum.program.supports(level));
    supports.map(|j| if_binding(minimum, j))
}

/// The equations that hold at the minimum. `cost_size` is the size of the objective as a cost.
pub(crate) fn bindings(model: &Model, minimum: &Minimum, cost_size: f64) -> Result<Vec<Binding>> {
    let statement = &minimum.program.statement;
    let spend = statement.fixed_premium.filter(|&spend| spend > 0.0);
    let mut bindings = Vec::from_iter(spend.map(Binding::Premium));
    for (j, constraint) in statement.constraints.iter().enumerate() {
        bindings.push(match constraint.source {
            _ if if_binding(minimum, j).is_none() => continue,
            Source::Premium => Binding::Premium(constraint.size),
            Source::Constraint(i) => {
                Binding::Constraint(i, constraint.size * model.exchange_rate_of(i, constraint)?)
            }
            Source::GreatestPayment | Source::Level(_) => continue,
        });
    }
    // The problem's constraint stands once for each model, and its value is the worst of them.
    bindings.dedup();
    let worst = of_models(model, minimum).zip(0..).filter_map(|(weight, i)| weight.and(Some(i)));
    let worst: Vec<usize> = worst.collect();
    bindings.extend(worst.windows(2).map(|pair| Binding::Models([pair[0], pair[1]], cost_size)));
    Ok(bindings)
}

/// The multipliers, converted from the values of the parts to the scores of the criteria.
pub(crate) fn reported(model: &Model, minimum: &Minimum) -> Result<Multipliers> {
    let statement = &minimum.program.statement;
    let rate = model.scale.exchange_rate(minimum.point.objective)?;
    let mut constraints = vec![0.0; model.constraint_scales.len()];
    let mut treaty = Vec::new();
    for (j, constraint) in statement.constraints.iter().enumerate() {
        let gain = rate * if_binding(minimum, j).unwrap_or(0.0);
        match (constraint.source, statement.fixed_premium) {
            (Source::Constraint(i), _) if gain > 0.0 => {
                constraints[i] += gain / model.exchange_rate_of(i, constraint)?;
            }
            (Source::Premium, None) => treaty.push(("budget_multiplier", gain)),
            (Source::Premium, Some(spend)) if spend > 0.0 => {
                let cover = constraint.terms[0].0 * minimum.multipliers[j];
                treaty.push(("spend_multiplier", rate * (cover - cost_of_paying(minimum, spend)?)));
            }
            (Source::GreatestPayment, _) => treaty.push(("max_ceded_multiplier", gain)),
            _ => {}
        }
    }
    let total: f64 = of_models(model, minimum).flatten().sum();
    let models = of_models(model, minimum).filter(|_| total > 0.0);
    let models = models.map(|weight| weight.unwrap_or(0.0) / total).collect();
    Ok(Multipliers { constraints, models, treaty })
}

/// The marginal cost and saving of the slice at the start of each cell, as far as losses are likely
/// enough to show on a plot.
pub(crate) fn margins(model: &Model, minimum: &Minimum) -> Result<Vec<Margin>> {
    /// Beyond this probability both are too small to see.
    const LEAST_TAIL: f64 = 1e-6;
    let program = &minimum.program;
    let rate = model.scale.exchange_rate(minimum.point.objective)?;
    let mut cost = program.on_greatest_payment(|j| minimum.multipliers[j]);
    let mut saving = 0.0;
    let mut all = Vec::new();
    for cell in (0..program.cells.len()).rev() {
        cost += minimum.margins.ceded[cell];
        saving += minimum.margins.retained[cell];
        if program.cells.mixture().tail_probabilities()[cell] > LEAST_TAIL {
            all.push(Margin::new(program.cells.start(cell), rate * cost, rate * saving));
        }
    }
    all.reverse();
    Ok(all)
}

/// What it costs to pay a unit more than `spend` for the same cover.
fn cost_of_paying(minimum: &Minimum, spend: f64) -> Result<f64> {
    let lagrangian = |paid: f64| {
        let mut program = minimum.program.without_rounding();
        program.statement.fixed_premium = Some(paid);
        let point = program.at(minimum.point.outcomes.clone(), &[], false)?;
        Ok::<_, Error>(point.lagrangian(&minimum.multipliers))
    };
    Ok((lagrangian(spend)? - lagrangian(spend - STEP * spend)?) / (STEP * spend))
}
