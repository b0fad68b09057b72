//! Halves the grid until Richardson's extrapolation meets the tolerance.

use std::sync::Arc;

use cedent_contracts::NoReinsurance;
use cedent_core::{Contract, Error, Problem, Result, Strategy, Table};

use crate::curve::Curve;
use crate::limit;
use crate::march::{MOST_WORK, Stop, march};
use crate::terms::{Control, Terms};

/// With atoms the error falls slowly, and an answer this good is given with a warning.
const TOLERATED_WITH_ATOMS: f64 = 2e-3;
const MOST_LEVELS: u32 = 12;

/// The optimal contract and the probability of ruin at every surplus.
#[derive(Debug, Clone)]
pub struct DynamicStrategy {
    coarse: Curve,
    fine: Curve,
    limit: Control,
    decay: f64,
    error: f64,
}

fn extrapolated(coarse: &Curve, fine: &Curve, surplus: f64) -> f64 {
    let (rough, close) = (coarse.ruin(surplus), fine.ruin(surplus));
    close * (close / rough).cbrt()
}

/// Solves the HJB equation to the treaty's tolerance.
pub fn optimal_strategy(problem: &Problem) -> Result<DynamicStrategy> {
    let terms = Terms::of(problem)?;
    problem.check_solvable()?;
    let tolerance = problem.treaty().tolerance();
    // The part of the error that the summed tail may have.
    let in_tail = (0.3 * tolerance).max(1e-12);
    if in_tail >= tolerance {
        return Err(Error::not_reached(format!(
            "a tolerance of {tolerance:e} cannot be reached, since rounding is larger; raise `treaty.tolerance`"
        )));
    }
    let mut curves = vec![march(&terms, first_step(&terms)?, 0, Stop::Settled(in_tail))?.0];
    let (mut errors, mut is_stuck) = (vec![f64::INFINITY], false);
    for level in 1..=MOST_LEVELS {
        let (last, error) = (&curves[curves.len() - 1], errors[errors.len() - 1]);
        if error <= tolerance || is_stuck {
            break;
        }
        let (curve, work) = march(&terms, 0.5 * last.step, level, Stop::After(2 * last.cells()))?;
        curves.push(curve);
        if let [.., first, second, third] = &curves[..] {
            let change = |surplus| {
                (extrapolated(second, third, surplus) / extrapolated(first, second, surplus) - 1.0)
                    .abs()
            };
            let nodes = (0..=first.cells()).map(|node| node as f64 * first.step);
            let asked = problem.insurer().surplus().min(first.horizon());
            // With a density the error falls at least fourfold with each halving.
            let left = if terms.has_atoms() { 1.0 } else { 1.0 / 3.0 };
            errors.push(in_tail + left * nodes.chain([asked]).map(change).fold(0.0, f64::max));
        }
        is_stuck = 5 * work
            > if terms.has_atoms() && errors[errors.len() - 1] < 1e-4 {
                MOST_WORK / 4
            } else {
                MOST_WORK
            };
    }
    let error = errors[errors.len() - 1];
    let allowed = if terms.has_atoms() { tolerance.max(TOLERATED_WITH_ATOMS) } else { tolerance };
    let (Some(fine), Some(coarse), true) = (curves.pop(), curves.pop(), error <= allowed) else {
        return Err(Error::not_reached(format!(
            "the tolerance of {tolerance:e} cannot be reached: the finest grid leaves a relative \
             error of {error:.0e}; raise `treaty.tolerance`"
        )));
    };
    let decay = fine.decay + (fine.decay - coarse.decay) / 3.0;
    let (limit, decay) = limit::refine(&terms, fine.controls[fine.cells()], decay, fine.step)?;
    if let Some(budget) = problem.treaty().budget() {
        for &control in &fine.controls {
            if problem.income() - terms.rate * terms.income(control)? > budget {
                return Err(Error::not_covered(
                    "the optimal strategy at times pays more than the `budget`",
                ));
            }
        }
    }
    Ok(DynamicStrategy { coarse, fine, limit, decay, error })
}

/// A step that resolves a claim and the least retention there is income for, and that meets the
/// heaviest atom or an end of the support.
fn first_step(terms: &Terms<'_>) -> Result<f64> {
    let claims = terms.claims;
    let size = claims.mean()? / claims.survival(0.0);
    let mut least = size;
    while least > size / 16.0
        && terms.income(Control { retention: least, ..Control::ALL })?
            > claims.limited_mean(least)?
    {
        least /= 2.0;
    }
    let wanted = least / 5.0;
    let heaviest =
        terms.outline.atoms().iter().filter(|atom| atom.0 > 0.0).max_by(|a, b| a.1.total_cmp(&b.1));
    let mut anchors = heaviest
        .map(|atom| atom.0)
        .into_iter()
        .chain([terms.outline.lower(), terms.outline.upper()]);
    Ok(anchors
        .find(|at| at.is_finite() && *at > 0.2 * wanted)
        .map_or(wanted, |at| at * (wanted / at).log2().floor().exp2()))
}

impl DynamicStrategy {
    /// The contract that the strategy tends to as the surplus grows.
    pub fn limiting_contract(&self) -> Arc<dyn Contract> {
        contract(self.limit)
    }

    /// The R for which the probability of ruin falls as exp(−R × surplus) in the end.
    pub fn decay_rate(&self) -> f64 {
        self.decay
    }

    /// The relative error of the probability of ruin: what further halvings would still change,
    /// judged by the last one, plus an allowance for the summed tail.
    pub fn error_estimate(&self) -> f64 {
        self.error
    }
}

fn contract(control: Control) -> Arc<dyn Contract> {
    control.contract().unwrap_or_else(|_| Arc::new(NoReinsurance))
}

impl Strategy for DynamicStrategy {
    fn contract(&self, surplus: f64) -> Arc<dyn Contract> {
        contract(if surplus > self.horizon() {
            self.limit
        } else {
            self.fine.control(surplus.max(0.0))
        })
    }

    fn ruin_probability(&self, surplus: f64) -> f64 {
        let within = surplus.min(self.horizon());
        match surplus {
            ..0.0 => 1.0,
            _ => {
                extrapolated(&self.coarse, &self.fine, within)
                    * (-self.decay * (surplus - within)).exp()
            }
        }
    }

    fn switch_points(&self) -> Vec<f64> {
        let is_paired = self.coarse.switches.len() == self.fine.switches.len();
        let located = |(i, fine): (usize, &crate::curve::Switch)| match self.coarse.switches.get(i)
        {
            Some(coarse)
                if is_paired && (fine.surplus - coarse.surplus).abs() < 0.1 * self.fine.step =>
            {
                fine.surplus + (fine.surplus - coarse.surplus) / 3.0
            }
            _ => fine.surplus,
        };
        self.fine.switches.iter().enumerate().map(located).map(|surplus| surplus.max(0.0)).collect()
    }

    fn horizon(&self) -> f64 {
        self.fine.horizon()
    }

    fn details(&self) -> Table {
        Table::new()
            .with("limiting_contract", self.limiting_contract().table())
            .with_number("decay_rate", self.decay)
            .with_number("error_estimate", self.error)
    }
}
