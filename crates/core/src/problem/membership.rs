//! Whether a contract belongs to the treaty's family, judged by what it pays and not by its name.

use super::{Problem, losses_near};
use crate::{Contract, ContractFamily, Parameter, Result};

/// A contract with more breaks than this is recognised only by the numbers in its own table.
const MOST_BREAKS: usize = 4;
/// How many members are compared before the contract counts as a stranger.
const MOST_TRIALS: usize = 2000;
/// Two payments are the same if they differ by less than this share of the loss, which is what
/// rounding leaves when a limit is taken as the difference of two breaks.
const SAME_PAYMENT: f64 = 1e-11;
/// The tail probabilities at which two contracts are compared, and the multiples of their breaks.
const TAILS: [f64; 8] = [0.99, 0.8, 0.5, 0.2, 0.05, 1e-2, 1e-4, 1e-8];
const AROUND_BREAKS: [f64; 4] = [0.5, 0.999, 1.001, 2.0];

impl Problem {
    /// The parameters of a member of `family` that cedes the same as `contract` on every loss
    /// that the claims can give, if one is found.
    ///
    /// The members tried take their values from the contract's own table, breaks and slopes.
    pub fn family_values(
        &self,
        family: &dyn ContractFamily,
        contract: &dyn Contract,
    ) -> Result<Option<Vec<f64>>> {
        let choices: Vec<Vec<f64>> =
            family.parameters().iter().map(|parameter| guesses(parameter, contract)).collect();
        let trials = choices.iter().fold(1_usize, |count, some| count.saturating_mul(some.len()));
        let mut quantiles = Vec::new();
        for (law, tail) in self.laws().flat_map(|law| TAILS.map(|tail| (law, tail))) {
            quantiles.push(law.upper_quantile(tail * law.survival(0.0))?);
        }
        for trial in 0..trials.min(MOST_TRIALS) {
            // The trial's number has one digit for each parameter.
            let mut rest = trial;
            let digit = |some: &Vec<f64>| {
                let value = some[rest % some.len()];
                rest /= some.len();
                value
            };
            let values: Vec<f64> = choices.iter().map(digit).collect();
            if let Ok(member) = family.contract(&values)
                && self.pay_the_same(&*member, contract, &quantiles)
            {
                return Ok(Some(values));
            }
        }
        Ok(None)
    }

    fn pay_the_same(&self, first: &dyn Contract, second: &dyn Contract, quantiles: &[f64]) -> bool {
        let agree =
            |&loss: &f64| (first.ceded(loss) - second.ceded(loss)).abs() <= SAME_PAYMENT * loss;
        let breaks = [first.breaks(), second.breaks()].concat();
        quantiles.iter().filter(|loss| loss.is_finite()).all(agree)
            && self.laws().all(|law| losses_near(law, &breaks, &AROUND_BREAKS).iter().all(agree))
    }
}

/// The values of a parameter that could give the contract, the likeliest first.
fn guesses(parameter: &Parameter, contract: &dyn Contract) -> Vec<f64> {
    let named = contract.table().and_then(|table| table.number(parameter.name()));
    let mut values: Vec<f64> = named.into_iter().collect();
    let breaks = contract.breaks();
    if breaks.len() <= MOST_BREAKS {
        if parameter.money_power() == 1 {
            values.extend(&breaks);
            values.extend(breaks.windows(2).map(|pair| pair[1] - pair[0]));
        } else {
            values.extend(contract.segments().iter().flatten().map(|segment| segment.slope()));
        }
    }
    values.extend([0.0, 1.0, f64::INFINITY]);
    crate::distinct(values.into_iter().filter(|&value| parameter.check(value).is_ok()))
}
