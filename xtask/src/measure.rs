//! The quantities that a case can ask for.

use cedent::registry::Context;
use cedent::{Error, Evaluation, Problem, Solution, Table};
use cedent_numerics::find_root;
use serde_json::Value;

use crate::Result;

pub(crate) struct Outcome {
    table: Table,
    pub(crate) problem: Problem,
    pub(crate) evaluation: Evaluation,
    pub(crate) solution: Option<Solution>,
}

/// The best contract once one key of one table is changed.
pub(crate) fn solve_with(
    table: &Table,
    [within, key]: [&str; 2],
    value: impl Into<Value>,
) -> cedent::Result<Solution> {
    let changed =
        table.clone().with(within, table.table(within).unwrap_or_default().with(key, value));
    cedent::solve(&Problem::from_table(&changed, &Context::new())?.0)
}

/// The tail probability above which no reinsurance is bought.
pub(crate) fn threshold(table: &Table) -> cedent::Result<f64> {
    let sign = |alpha: f64| {
        Ok::<_, Error>(if solve_with(table, ["criterion", "level"], 1.0 - alpha)?.premium > 0.0 {
            -1.0
        } else {
            1.0
        })
    };
    if sign(1.0 - 1e-9)? < 0.0 { Ok(1.0) } else { find_root(sign, 1e-3, 1.0 - 1e-9) }
}

impl Outcome {
    /// Evaluates the problem's contract, or finds the best.
    pub(crate) fn of(table: &Table) -> Result<Self> {
        let (problem, contract) = Problem::from_table(table, &Context::new())?;
        let (evaluation, solution) = match contract {
            Some(contract) => (problem.evaluate(contract)?, None),
            None => cedent::solve(&problem)
                .map(|solution| (solution.evaluation.clone(), Some(solution)))?,
        };
        Ok(Self { table: table.clone(), problem, evaluation, solution })
    }

    pub(crate) fn solver(&self) -> Option<&str> {
        self.solution.as_ref().map(|solution| solution.solver.as_str())
    }

    /// A dotted key of the JSON result, or one of the functions named here.
    pub(crate) fn measure(&self, of: &str) -> Result<f64> {
        let read = |result: Table, key: &str| {
            let pointer = format!("/{}", key.replace('.', "/"));
            Value::from(result)
                .pointer(&pointer)
                .and_then(Value::as_f64)
                .ok_or_else(|| format!("the result has no `{key}`"))
        };
        let own = |key| {
            read(
                self.solution.as_ref().map_or_else(|| self.evaluation.table(), Solution::table),
                key,
            )
        };
        let strategy = || {
            self.solution
                .as_ref()
                .and_then(|solution| solution.strategy.as_ref())
                .ok_or("there is no strategy")
        };
        let (contract, claims) = (&self.evaluation.contract, self.problem.claims());
        Ok(match of.split(' ').collect::<Vec<_>>()[..] {
            ["claims-mean"] => claims.mean()?,
            ["threshold"] => threshold(&self.table)?,
            ["rest", key] => 1.0 - own(key)?,
            ["root", key] => own(key)?.sqrt(),
            ["gain", key] => {
                100.0
                    * (own(key)?
                        / read(
                            solve_with(&self.table, ["treaty", "family"], "stop-loss")?.table(),
                            key,
                        )?
                        - 1.0)
            }
            ["reduction", unit] => {
                (claims.variance()?.sqrt() - self.evaluation.retained.variance.sqrt())
                    / unit.parse::<f64>()?
            }
            ["ceded", loss] => contract.ceded(loss.parse()?),
            ["retained", loss] => contract.retained(loss.parse()?),
            ["kept-slope", loss] => loss
                .parse()
                .map(|loss| (contract.retained(2.0 * loss) - contract.retained(loss)) / loss)?,
            ["part", name, loss] => {
                contract
                    .shares(loss.parse()?)
                    .iter()
                    .find(|part| part.0 == name)
                    .ok_or("there is no such part")?
                    .1
            }
            ["survival", surplus] => 1.0 - strategy()?.ruin_probability(surplus.parse()?),
            ["retention", surplus] => strategy()?
                .contract(surplus.parse()?)
                .parameter("retention")
                .ok_or("there is no cover")?,
            _ => own(of)?,
        })
    }
}
