//! Column generation: blend the covers found so far, and find the best cover at the blend's
//! multipliers, until that is no better than the blend.

use cedent_contracts::Slopes;
use cedent_core::{Result, checkpoint};
use cedent_minimise::Mixture;

use crate::linear::{Linear, Row};
use crate::pricing::{Pricer, Prices};

/// The search stops when its bounds are this close, as a share of the rows' scale.
const CLOSED: f64 = 1e-13;
/// A limit that is missed by no more than this is met: a tenth of what a contract is allowed.
pub(crate) const MET: f64 = 1e-10;
/// Each round about halves the error of one multiplier, so this allows for a dozen of them.
const MOST_ROUNDS: usize = 1000;

/// What a stage makes of a row.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Use {
    /// The greatest of these rows is minimised.
    Goal,
    Limit,
    Ignored,
}

/// The end of a stage.
pub(crate) struct Outcome {
    pub(crate) cover: Slopes,
    /// The greatest goal at the cover.
    pub(crate) value: f64,
    /// No cover that keeps the limits has a lower one.
    pub(crate) bound: f64,
    /// The multipliers that prove the bound, one for each row.
    pub(crate) multipliers: Vec<f64>,
}

/// The best cover, or else the one that comes nearest to what cannot be met.
pub(crate) enum Found {
    Best(Outcome),
    MissesTreaty(Outcome),
    MissesConstraints(Outcome),
}

/// Solves in three stages, each of which starts from the cover of the one before: meet the treaty,
/// meet the constraints too, and make the greatest cost least.
pub(crate) fn find(linear: &Linear, pricer: &Pricer) -> Result<Found> {
    let stage = |start: Slopes, enough: f64, uses: fn(&Row) -> Use| {
        let uses: Vec<Use> = linear.rows.iter().map(uses).collect();
        Stage { linear, pricer, uses, enough }.run(start)
    };
    let bare = pricer.range.cover([], 0.0);
    let allowed = stage(bare, 0.0, |row| {
        if row.is_cost() || row.is_constraint() { Use::Ignored } else { Use::Goal }
    })?;
    if allowed.value > MET {
        return Ok(Found::MissesTreaty(allowed));
    }
    let feasible = stage(allowed.cover, 0.0, |row| match row {
        _ if row.is_cost() => Use::Ignored,
        _ if row.is_constraint() => Use::Goal,
        _ => Use::Limit,
    })?;
    if feasible.value > MET {
        return Ok(Found::MissesConstraints(feasible));
    }
    let costs = |row: &Row| if row.is_cost() { Use::Goal } else { Use::Limit };
    stage(feasible.cover, f64::NEG_INFINITY, costs).map(Found::Best)
}

struct Stage<'a> {
    linear: &'a Linear,
    pricer: &'a Pricer,
    uses: Vec<Use>,
    /// A value at which the stage may stop.
    enough: f64,
}

impl Stage<'_> {
    /// Minimises the greatest goal, from a cover that keeps the limits up to rounding.
    fn run(&self, start: Slopes) -> Result<Outcome> {
        let none = vec![0.0; self.uses.len()];
        let mut outcome = Outcome {
            cover: start,
            value: f64::NEG_INFINITY,
            bound: f64::NEG_INFINITY,
            multipliers: none,
        };
        if !self.uses.contains(&Use::Goal) {
            return Ok(outcome);
        }
        let at_start = self.linear.rows_of(&outcome.cover)?;
        // The limits are moved out by the rounding with which the start passes them.
        let room = |(value, row_use): (&f64, &Use)| {
            if *row_use == Use::Limit { value.max(0.0) } else { 0.0 }
        };
        let room: Vec<f64> = at_start.iter().zip(&self.uses).map(room).collect();
        let is_goal: Vec<bool> = self.uses.iter().map(|&row_use| row_use == Use::Goal).collect();
        let mut master = Mixture::new(&is_goal, &self.column(&at_start, &room));
        let mut covers = vec![outcome.cover];
        let mut blend = master.solve();
        while blend.value > self.enough + CLOSED && covers.len() < MOST_ROUNDS {
            checkpoint()?;
            let prices = Prices::new(self.linear, &blend.multipliers);
            let cover = self.pricer.best(self.linear, &prices)?;
            let column = self.column(&self.linear.rows_of(&cover)?, &room);
            // Weak duality: at any multipliers, the least of Σ λᵢ rowᵢ is a lower bound.
            let bound = column.iter().zip(&blend.multipliers).map(|(row, price)| row * price).sum();
            if bound >= outcome.bound {
                outcome.bound = bound;
                outcome.multipliers.clone_from(&blend.multipliers);
            }
            if blend.value - outcome.bound <= CLOSED * blend.value.abs().max(1.0)
                || covers.contains(&cover)
            {
                break;
            }
            master.add(&column);
            covers.push(cover);
            blend = master.solve();
        }
        let parts: Vec<_> = blend.weights.iter().map(|&(j, weight)| (weight, &covers[j])).collect();
        Ok(Outcome { cover: blended(&parts), value: blend.value, ..outcome })
    }

    /// A cover's column in the master programme. An ignored row becomes a limit that always holds.
    fn column(&self, values: &[f64], room: &[f64]) -> Vec<f64> {
        let entry =
            |i: usize| if self.uses[i] == Use::Ignored { -1.0 } else { values[i] - room[i] };
        (0..values.len()).map(entry).collect()
    }
}

/// The weighted mean of covers.
fn blended(parts: &[(f64, &Slopes)]) -> Slopes {
    let total: f64 = parts.iter().map(|(weight, _)| weight).sum();
    let add = |sum: Slopes, &(weight, cover): &(f64, &Slopes)| {
        // A tiny share is left alone: of a heavy tail, it can carry much of the premium.
        sum.combined(cover, |so_far, own| match so_far + own * weight / total {
            share if share > 1.0 - CLOSED => 1.0,
            share => share,
        })
    };
    parts.iter().fold(Slopes::no_cover(), add)
}
