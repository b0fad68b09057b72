//! The claims by distinct amount, with the Kaplan-Meier estimate of their tail.

use cedent_numerics::Sum;

use crate::claims::observations::Observations;

/// The claims of one amount. Numbers of claims add up to [`Observations::sample_size`].
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Tally {
    /// The amount.
    pub amount: f64,
    /// The number of claims of exactly this amount.
    pub exact: f64,
    /// The number of claims censored at it.
    pub censored: f64,
    /// The number of claims recorded at this amount or more.
    pub reaching: f64,
    /// The estimate of P(X ≥ amount) that allows for censoring. It is never 0, so it suits a
    /// logarithmic plot.
    pub exceedance: f64,
}

impl Observations {
    /// Each distinct amount with a positive weight, ascending.
    pub fn tallies(&self) -> Vec<Tally> {
        let scale = self.sample_size() / self.total_weight();
        let tally = |(index, &amount): (usize, &f64)| {
            let claims = scale * self.weight(index);
            let (exact, censored) =
                if self.is_censored(index) { (0.0, claims) } else { (claims, 0.0) };
            let tally = Tally { amount, exact, censored, reaching: 0.0, exceedance: 1.0 };
            (claims > 0.0).then_some(tally)
        };
        let mut tallies: Vec<Tally> = self.amounts().iter().enumerate().filter_map(tally).collect();
        tallies.sort_unstable_by(|a, b| a.amount.total_cmp(&b.amount));
        tallies.dedup_by(|next, kept| {
            let same = next.amount == kept.amount;
            if same {
                kept.exact += next.exact;
                kept.censored += next.censored;
            }
            same
        });
        let mut reaching = Sum::default();
        for tally in tallies.iter_mut().rev() {
            reaching.add(tally.exact + tally.censored);
            tally.reaching = reaching.value();
        }
        for index in 1..tallies.len() {
            let below = tallies[index - 1];
            let passing = (tallies[index].reaching + below.censored) / below.reaching;
            tallies[index].exceedance = below.exceedance * passing;
        }
        tallies
    }
}
