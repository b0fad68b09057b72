//! Halves the grid until Richardson's extrapolation meets the tolerance.

use std::sync::Arc;

use cedent_contracts::NoReinsurance;
use cedent_core::{Contract, Error, Problem, Result, Strategy, Table};

use crate::curve::Curve;
use crate::family::Family;
use crate::heavy::{Cut, FarEnd};
use crate::limit;
use crate::march::{MOST_WORK, Stop, march};
use crate::terms::{Control, Terms};
use crate::tolerance::{
    FIRST_ESTIMATE_TAIL, GOOD_WITH_ATOMS, LEAST_TOLERANCE, ROUGH_TAIL, TAIL_SHARE, TOLERATED,
};

/// A share or a limit on atoms improves more slowly still, and gets the usual work divided by this.
const ROUGH_SAVING: usize = 8;
/// Halving the step takes about this multiple of the work.
const NEXT_GRID_WORK: usize = 5;
const MOST_LEVELS: u32 = 12;
/// The first grid of a quota share on data is made coarser while a claim spans more cells than this.
const MOST_CELLS_IN_CLAIM: f64 = 400.0;
/// From the third grid on, finer ones move the greatest premium far less than this. So a strategy that
/// pays this multiple of the budget is declined without them.
const CLEARLY_OVER_BUDGET: f64 = 1.25;

/// The optimal contract and the probability of ruin at every surplus.
#[derive(Debug, Clone)]
pub struct DynamicStrategy {
    coarse: Curve,
    fine: Curve,
    limit: Control,
    /// The R for which the probability of ruin falls as exp(−R × surplus) in the end. It is 0 for a
    /// quota share of heavy-tailed claims.
    decay: f64,
    error: f64,
    /// The probability of ruin where the grids end.
    at_horizon: f64,
    /// What follows the grids under a heavy tail.
    far_end: Option<FarEnd>,
}

fn extrapolated(coarse: &Curve, fine: &Curve, surplus: f64) -> f64 {
    let (rough, close) = (coarse.ruin(surplus), fine.ruin(surplus));
    close * (close / rough).cbrt()
}

/// Solves the HJB equation to the treaty's tolerance, over the treaty's family, or over stop losses
/// if it names none.
pub fn optimal_strategy(problem: &Problem) -> Result<DynamicStrategy> {
    let terms = Terms::of(problem)?;
    problem.check_solvable()?;
    refined(&terms)
}

/// The probability of ruin from the present surplus, on the coarsest grid.
pub(crate) fn first_estimate(terms: &Terms<'_>) -> Result<f64> {
    let curve = first_curve(terms, FIRST_ESTIMATE_TAIL)?;
    let surplus = terms.problem.insurer().surplus();
    let within = surplus.min(curve.horizon());
    Ok(curve.ruin(within) * (-curve.decay * (surplus - within)).exp())
}

pub(crate) fn refined(terms: &Terms<'_>) -> Result<DynamicStrategy> {
    let tolerance = terms.problem.treaty().tolerance();
    let is_rough = terms.has_atoms() && terms.family != Family::StopLoss;
    let in_tail = (TAIL_SHARE * tolerance).max(if is_rough { ROUGH_TAIL } else { LEAST_TOLERANCE });
    if tolerance <= LEAST_TOLERANCE {
        return Err(Error::not_reached(format!(
            "a tolerance of {tolerance:e} cannot be reached, since rounding is larger; raise `treaty.tolerance`"
        )));
    }
    let first = first_curve(terms, in_tail)?;
    let cut = terms.stays_heavy().then(|| Cut::choose(terms, &first, in_tail)).transpose()?;
    let mut curves = vec![first.shortened(cut.map_or(first.cells(), |cut| cut.cells))];
    let mut error = f64::INFINITY;
    for level in 1..=MOST_LEVELS {
        let last = &curves[curves.len() - 1];
        let cells = 2 * last.cells();
        let stop = cut.map_or(Stop::After(cells), |cut| Stop::AtCut(cells, cut));
        let (curve, work) = march(terms, 0.5 * last.step, (level, last), stop)?;
        curves.push(curve);
        if let [.., first, second, third] = &curves[..] {
            error = in_tail + remaining_error(terms, [first, second, third]);
            check_budget(terms, third, CLEARLY_OVER_BUDGET)?;
        }
        let allowed_work = match error {
            ..=TOLERATED if is_rough => MOST_WORK / ROUGH_SAVING,
            ..GOOD_WITH_ATOMS if terms.has_atoms() => MOST_WORK / 4,
            _ => MOST_WORK,
        };
        let is_converged = error <= tolerance;
        // A finer grid cannot mend what the tail is wrong by.
        let is_tail_bound = cut.is_some_and(|cut| error <= cut.error);
        let is_out_of_work = NEXT_GRID_WORK * work > allowed_work;
        if is_converged || is_tail_bound || is_out_of_work {
            break;
        }
    }
    error += cut.map_or(0.0, |cut| (cut.error - in_tail).max(0.0));
    let is_slow = terms.has_atoms() || terms.stays_heavy();
    let allowed = if is_slow { tolerance.max(TOLERATED) } else { tolerance };
    if error.is_infinite() {
        return Err(Error::not_reached(
            "the surpluses that matter span too many claims for grids fine enough to judge the error",
        ));
    }
    let (Some(fine), Some(coarse), true) = (curves.pop(), curves.pop(), error <= allowed) else {
        return Err(Error::not_reached(format!(
            "the tolerance of {tolerance:e} cannot be reached: the finest grid leaves a relative \
             error of {error:.0e}; raise `treaty.tolerance`"
        )));
    };
    check_budget(terms, &fine, 1.0)?;
    let (limit, decay, far_end) = if cut.is_some() {
        check_budget(terms, &first, 1.0)?;
        let far_end = FarEnd::new(terms, first)?;
        (far_end.held, 0.0, Some(far_end))
    } else {
        let decay = fine.decay + (fine.decay - coarse.decay) / 3.0;
        let (limit, decay) = limit::refine(terms, fine.controls[fine.cells()], decay, fine.step)?;
        (limit, decay, None)
    };
    let at_horizon = extrapolated(&coarse, &fine, fine.horizon());
    Ok(DynamicStrategy { coarse, fine, limit, decay, error, at_horizon, far_end })
}

/// The coarsest grid, up to where the tail can be summed to `tolerance`.
fn first_curve(terms: &Terms<'_>, tolerance: f64) -> Result<Curve> {
    let mut step = first_step(terms)?;
    if terms.family == Family::QuotaShare && terms.has_atoms() {
        // A share of the greatest claim is kept, and the grid has to reach several times as far.
        let greatest = terms.outline.atoms().last().map_or(0.0, |atom| atom.0);
        let most = terms.claims.mean()? / terms.claims.survival(0.0) / 4.0;
        while greatest > MOST_CELLS_IN_CLAIM * step && 2.0 * step <= most {
            step *= 2.0;
        }
    }
    let stop = if terms.stays_heavy() { Stop::Faded } else { Stop::Settled };
    Ok(march(terms, step, (0, &Curve::default()), stop(tolerance))?.0)
}

/// What further halvings would still change, judged by the last two extrapolations.
fn remaining_error(terms: &Terms<'_>, [first, second, third]: [&Curve; 3]) -> f64 {
    let change = |surplus| {
        (extrapolated(second, third, surplus) / extrapolated(first, second, surplus) - 1.0).abs()
    };
    let nodes = (0..=first.cells()).map(|node| node as f64 * first.step);
    let asked = terms.problem.insurer().surplus().min(first.horizon());
    // With a density the error falls at least fourfold with each halving, and with atoms twofold.
    let left = if terms.has_atoms() { 1.0 } else { 1.0 / 3.0 };
    left * nodes.chain([asked]).map(change).fold(0.0, f64::max)
}

/// Declines a strategy that at some surplus pays more than this `multiple` of the budget.
fn check_budget(terms: &Terms<'_>, curve: &Curve, multiple: f64) -> Result<()> {
    let Some(budget) = terms.problem.treaty().budget() else { return Ok(()) };
    for &control in &curve.controls {
        if terms.problem.income() - terms.rate * terms.income(control)? > multiple * budget {
            return Err(Error::not_covered(
                "the optimal strategy at times pays more than the `budget`",
            ));
        }
    }
    Ok(())
}

/// A step that resolves a claim and the least retention there is income for, and that meets the
/// heaviest atom or an end of the support.
fn first_step(terms: &Terms<'_>) -> Result<f64> {
    let claims = terms.claims;
    let size = claims.mean()? / claims.survival(0.0);
    let mut least = size;
    let leaves_a_profit = |kept: f64| {
        Ok::<_, Error>(match terms.family {
            Family::QuotaShare => {
                let control = Control { share: 1.0 - kept / size, ..Control::ALL };
                terms.income(control)? > claims.mean()? * kept / size
            }
            _ => {
                terms.income(Control { retention: kept, ..Control::ALL })?
                    > claims.limited_mean(kept)?
            }
        })
    };
    while least > size / 16.0 && leaves_a_profit(least)? {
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
        contract(match &self.far_end {
            _ if surplus <= self.horizon() => self.fine.control(surplus.max(0.0)),
            Some(far_end) => far_end.control(surplus),
            None => self.limit,
        })
    }

    fn ruin_probability(&self, surplus: f64) -> f64 {
        let end = self.horizon();
        match &self.far_end {
            _ if surplus < 0.0 => 1.0,
            Some(far_end) if surplus > end => {
                self.at_horizon * far_end.ruin(surplus) / far_end.ruin(end)
            }
            None if surplus > end => self.at_horizon * (-self.decay * (surplus - end)).exp(),
            _ => extrapolated(&self.coarse, &self.fine, surplus),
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
        let far = self.far_end.iter().flat_map(|far_end| &far_end.curve.switches);
        let later = far.map(|switch| switch.surplus).filter(|&surplus| surplus > self.horizon());
        let near = self.fine.switches.iter().enumerate().map(located);
        near.map(|surplus| surplus.max(0.0)).chain(later).collect()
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
