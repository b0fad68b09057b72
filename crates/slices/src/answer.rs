//! From the linear programme's outcome to a solution, or to the reason why there is none.

use cedent_contracts::{Piece, Slopes};
use cedent_core::{
    Certificate, Class, Contract, Error, Evaluation, Problem, Result, Solution, Status, Table,
};

use crate::generation::{Found, MET, Outcome, find};
use crate::linear::{Linear, Role};
use crate::pricing::{Pricer, Prices};
use crate::range::Range;
use crate::tidy::tidied;

/// How often the limits are moved in for a contract that misses them when it is evaluated.
const MOST_CORRECTIONS: usize = 6;
/// A piece that reaches less than this share of its loss into a range of ties lies beside it.
const ROUGH_END: f64 = 1e-6;

pub(crate) struct Solver<'a> {
    problem: &'a Problem,
    linear: Linear,
    pricer: Pricer,
}

impl<'a> Solver<'a> {
    pub(crate) fn new(problem: &'a Problem) -> Result<Self> {
        let linear = Linear::of(problem)?;
        let is_convex = problem.treaty().class() == Class::Convex;
        let pricer = Pricer::new(&linear, Range::of(problem, &linear)?, is_convex)?;
        Ok(Self { problem, linear, pricer })
    }

    pub(crate) fn solve(mut self, name: &str) -> Result<Solution> {
        let best = match find(&self.linear, &self.pricer)? {
            Found::Best(best) => best,
            Found::MissesTreaty(nearest) => return Err(self.refusal(nearest, false)?),
            Found::MissesConstraints(nearest) => return Err(self.refusal(nearest, true)?),
        };
        let mut evaluation = self.evaluate(best.cover.clone())?;
        // Integrals of a computed total do not add up to the last digit, so the contract may miss a
        // limit that its pieces keep. The bound that was proved for the true limits still holds.
        for _ in 0..MOST_CORRECTIONS {
            if !self.move_limits_in(&evaluation) {
                break;
            }
            let Found::Best(corrected) = find(&self.linear, &self.pricer)? else { break };
            evaluation = self.evaluate(corrected.cover)?;
        }
        if let Some(reason) = self.problem.objection(&evaluation.contract, evaluation.premium)? {
            return Err(Error::not_reached(format!("the contract that it found {reason}")));
        }
        self.solution(name, &best, evaluation)
    }

    fn evaluate(&self, cover: Slopes) -> Result<Evaluation> {
        let is_capped = self.problem.treaty().max_ceded().is_some() && !self.pricer.is_convex;
        let cover = tidied(&self.linear, self.pricer.range, cover)?;
        // The last piece goes on beyond the greatest possible loss, unless the payment is capped.
        let end = if is_capped { self.pricer.range.top } else { f64::INFINITY };
        self.problem.evaluate(cover.on_losses(0.0, end).contract()?)
    }

    /// Moves in each limit that the evaluated contract misses, and says whether there was one.
    fn move_limits_in(&mut self, evaluation: &Evaluation) -> bool {
        let treaty = self.problem.treaty();
        let overspent = |most: Option<f64>| {
            most.map(|most| evaluation.premium - most)
                .filter(|over| over.abs() > 5.0 * MET * evaluation.premium)
        };
        let mut has_moved = false;
        for row in &mut self.linear.rows {
            let shift = match row.role {
                Role::Constraint(i) => Some(&evaluation.constraints[i])
                    .filter(|constraint| !constraint.is_met)
                    .map(|constraint| 2.0 * constraint.excess()),
                Role::Budget => {
                    overspent(treaty.budget()).filter(|&over| over > 0.0).map(|over| 2.0 * over)
                }
                Role::SpendAtMost => overspent(treaty.spend()),
                Role::SpendAtLeast => overspent(treaty.spend()).map(|over| -over),
                Role::Cost(_) | Role::MaxCeded => None,
            };
            row.bound -= shift.unwrap_or(0.0);
            has_moved |= shift.is_some();
        }
        has_moved
    }

    /// The error that says how near the best contract comes to limits that none can meet.
    fn refusal(&self, nearest: Outcome, is_of_constraints: bool) -> Result<Error> {
        if nearest.bound <= 0.0 {
            return Ok(Error::not_reached(
                "it could not tell whether any contract keeps the limits",
            ));
        }
        let evaluation = self.problem.evaluate(nearest.cover.contract()?)?;
        if is_of_constraints {
            return Ok(Error::infeasible(&evaluation.constraints));
        }
        let Some(spend) = self.problem.treaty().spend() else {
            return Ok(Error::no_solution(
                "within the budget, the far tail cannot be ceded, and keeping it makes a criterion infinite",
            ));
        };
        Ok(Error::unspendable(spend, self.dearest()?))
    }

    /// The greatest premium that the treaty's other terms allow.
    fn dearest(&self) -> Result<f64> {
        let mut linear = Linear::of(self.problem)?;
        linear.rows.retain(|row| matches!(row.role, Role::SpendAtLeast | Role::MaxCeded));
        let scale = linear.rows[0].scale;
        linear.rows[0].role = Role::Cost(0);
        linear.rows[0].bound = 0.0;
        match find(&linear, &self.pricer)? {
            Found::Best(dearest) => Ok(-dearest.value * scale),
            _ => Ok(0.0),
        }
    }

    fn solution(&self, name: &str, best: &Outcome, mut evaluation: Evaluation) -> Result<Solution> {
        let unit = self.linear.rows[0].scale;
        let cost = self.problem.criterion().direction().sign() * evaluation.objective;
        let closed = Certificate::CLOSED_GAP * (cost.abs() + evaluation.premium);
        let prices = Prices::new(&self.linear, &best.multipliers);
        let in_tail = unit * self.pricer.gain_in_tail(&self.linear, &prices)?;
        let gap = (cost - best.bound * unit).max(0.0) + in_tail;
        let details = self.report_multipliers(&best.multipliers, &mut evaluation);
        let status = if gap <= closed { Status::Optimal } else { Status::BestFound };
        let mut solution = Solution::new(name, status, evaluation).with_details(details);
        solution = solution.with_margins(&self.pricer.margins(&prices, unit));
        solution.gap = gap.is_finite().then_some(gap);
        if in_tail > closed {
            return Ok(solution.with_warning(
                "The optimum may not be attained: the objective still improves as the last change \
                 of share moves further into the tail.",
            ));
        }
        let tie = self.tie(best, &prices, &*solution.contract).map(tie_in_words);
        Ok(tie.into_iter().fold(solution, Solution::with_tie))
    }

    /// A range of tied slices among which the limits leave a choice. They may call for all or for none.
    fn tie(&self, best: &Outcome, prices: &Prices, contract: &dyn Contract) -> Option<[f64; 2]> {
        let is_limited =
            best.multipliers.iter().filter(|&&multiplier| multiplier > 0.0).count() > 1;
        let [from, to] = self.pricer.tied_range(prices, is_limited)?;
        let inside = |piece: &Piece| piece.start.max(from) < piece.end.min(to) * (1.0 - ROUGH_END);
        let shares: Vec<f64> =
            Slopes::of(contract)?.pieces().filter(inside).map(|piece| piece.slope).collect();
        let is_whole = [0.0, 1.0].iter().any(|whole| shares.iter().all(|share| share == whole));
        let has_choice = !is_limited || !is_whole;
        (has_choice && !self.pricer.is_convex).then_some([from, to])
    }

    /// Puts the multipliers of constraints and models into the evaluation, and returns those of the
    /// treaty's limits.
    fn report_multipliers(&self, multipliers: &[f64], evaluation: &mut Evaluation) -> Table {
        let rows = &self.linear.rows;
        // In money of the objective for each unit of money of the bound.
        let of = |role: Role| {
            let own = rows.iter().zip(multipliers).filter(|(row, _)| row.role == role);
            own.map(|(row, multiplier)| multiplier * rows[0].scale / row.scale).reduce(|a, b| a + b)
        };
        for (i, constraint) in evaluation.constraints.iter_mut().enumerate() {
            constraint.multiplier = of(Role::Constraint(i));
        }
        for (i, model) in evaluation.models.iter_mut().enumerate() {
            model.weight = of(Role::Cost(i));
        }
        let of_spend =
            of(Role::SpendAtMost).zip(of(Role::SpendAtLeast)).map(|(up, down)| up - down);
        let limits = [
            ("budget_multiplier", of(Role::Budget)),
            ("spend_multiplier", of_spend),
            ("max_ceded_multiplier", of(Role::MaxCeded)),
        ];
        let given = limits.into_iter().filter_map(|(key, multiplier)| Some((key, multiplier?)));
        given.fold(Table::new(), |table, (key, multiplier)| table.with_number(key, multiplier))
    }
}

fn tie_in_words(range: [f64; 2]) -> String {
    let [from, to] = range.map(|loss| cedent_core::rounded(loss, 6));
    let range =
        if to == f64::INFINITY { format!("above {from}") } else { format!("from {from} to {to}") };
    format!("Other contracts are as good: each slice of loss {range} saves just what it costs.")
}
