//! A programme year by year.

use cedent_core::{Error, Result, checkpoint};

use super::problem::Programme;
use crate::Years;
use crate::experience::{Arranged, Experience};
use crate::ledger::Ledger;

/// One year of a programme. The recoveries and what is retained add up to the gross loss.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Account {
    /// The year's claims.
    pub gross: f64,
    /// What each cover pays, for the share placed.
    pub recoveries: Vec<f64>,
    /// What each cover costs in the year, for the share placed: reinstatements included, and less
    /// any commission.
    pub premiums: Vec<f64>,
    /// What is left of the claims.
    pub retained: f64,
}

impl Account {
    /// What is retained, plus all premiums.
    pub fn net_cost(&self) -> f64 {
        self.retained + self.premiums.iter().sum::<f64>()
    }
}

impl Programme {
    /// What each cover pays, for the share placed, on a loss that is the first of its year. It is
    /// an error if there are several lines, since the loss could be on any.
    pub fn recoveries_on(&self, loss: f64) -> Result<Vec<f64>> {
        if self.losses.names().len() > 1 {
            return Err(Error::invalid("a loss can be split only where there is one line"));
        }
        let (covers, shares) = self.as_written()?;
        let year = Years::from_losses([[loss]])?;
        let mut ledger = Ledger::new(&year, &covers, &shares);
        ledger.settle(0)?;
        Ok(ledger.totals().iter().zip(&shares).map(|(recovery, share)| share * recovery).collect())
    }

    /// Settles the covers as they are written on each of the given or drawn years, in order.
    pub fn accounts(&self) -> Result<Vec<Account>> {
        let (covers, shares) = self.as_written()?;
        let years = self.losses.years()?;
        let figures = Arranged::new(&Experience::new(years), &covers, &shares)?.figures();
        let all_lines = vec![true; years.lines().len()];
        let mut ledger = Ledger::new(years, &covers, &shares);
        let account = |(year, &gross): (usize, &f64)| {
            checkpoint()?;
            ledger.settle(year)?;
            let recoveries = ledger.totals();
            let premium =
                |i: usize| shares[i] * covers[i].yearly_premium(figures[i].premium, recoveries[i]);
            Ok(Account {
                gross,
                recoveries: recoveries
                    .iter()
                    .zip(&shares)
                    .map(|(recovery, share)| share * recovery)
                    .collect(),
                premiums: (0..covers.len()).map(premium).collect(),
                retained: ledger.left_by_event(&all_lines).sum::<f64>() + 0.0,
            })
        };
        years.totals().iter().enumerate().map(account).collect()
    }
}
