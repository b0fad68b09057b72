//! The paper's assumptions.

use std::sync::Arc;

use cedent_core::{ClaimDistribution, CriterionStructure, Error, Problem, Result, VarianceLoading};
use cedent_numerics::minimise;

pub(crate) struct Terms<'a> {
    pub(crate) problem: &'a Problem,
    pub(crate) claims: &'a dyn ClaimDistribution,
    /// The loading on the mean, and g unless the principle is by expected value.
    pub(crate) loading: f64,
    pub(crate) g: Option<Arc<dyn VarianceLoading>>,
    /// Set if the criterion is exponential utility.
    pub(crate) aversion: Option<f64>,
}

impl<'a> Terms<'a> {
    pub(crate) fn of(problem: &'a Problem) -> Result<Self> {
        let aversion = match problem.criterion().structure() {
            CriterionStructure::AdjustmentCoefficient => None,
            CriterionStructure::ExpectedUtility(u) if u.constant_aversion().is_some() => {
                u.constant_aversion()
            }
            _ => {
                return Err(Error::not_covered(
                    "the criterion is neither the adjustment coefficient nor exponential utility",
                ));
            }
        };
        let premium = problem.premium().structure();
        let (loading, g) = match (premium.as_expected_value(), premium.as_variance_related()) {
            (Some(loading), _) => problem.check_static_with(|_| false).map(|()| (loading, None))?,
            (_, Some((loading, g))) => problem.check_single_loss().map(|()| (loading, Some(g)))?,
            _ => return Err(Error::not_covered("the premium is not of the form E + g(Var)")),
        };
        Ok(Self { problem, claims: &**problem.claims(), loading, g, aversion })
    }

    pub(crate) fn check_coefficient(&self) -> Result<()> {
        match self.aversion {
            Some(_) => {
                Err(Error::not_covered("it finds a stop loss only for the adjustment coefficient"))
            }
            None => Ok(()),
        }
    }

    /// Whether the treaty's family, if it has one, holds this stop loss.
    pub(crate) fn allows_stop_loss(&self, retention: f64) -> Result<bool> {
        let Some(family) = self.problem.treaty().family() else { return Ok(true) };
        let contract = cedent_contracts::StopLoss::new(retention)?;
        Ok(self.problem.family_values(&**family, &contract)?.is_some())
    }

    /// g, if theorem 1 applies.
    pub(crate) fn curve_loading(&self) -> Result<&dyn VarianceLoading> {
        let g = self.g.as_deref().filter(|_| self.loading == 0.0);
        let g = g.ok_or_else(|| Error::not_covered("the premium has a loading on the mean"))?;
        if !self.problem.premium().structure().is_convex_up_to(self.claims.variance()?) {
            return Err(Error::not_covered(
                "the premium is not convex: g''/g' falls below -1/(2 Var)",
            ));
        }
        Ok(g)
    }

    /// The mean, variance and premium of one loss's excess over a retention.
    pub(crate) fn excess(&self, retention: f64) -> Result<[f64; 3]> {
        let mean = self.claims.excess_mean(retention)?;
        let Some(g) = &self.g else { return Ok([mean, 0.0, (1.0 + self.loading) * mean]) };
        let variance =
            (self.claims.layer_moment(2, retention, f64::INFINITY)? - mean * mean).max(0.0);
        Ok([
            mean,
            variance,
            (1.0 + self.loading) * mean + if variance > 0.0 { g.loading(variance) } else { 0.0 },
        ])
    }

    /// Refuses a problem with no optimum. Conditions (5) and (6) rule out a riskless profit from
    /// ceding everything, but a stop loss can give one even so.
    pub(crate) fn check_solvable(&self) -> Result<()> {
        self.problem.check_solvable()?;
        if self.g.is_some() && self.claims.variance()?.is_infinite() {
            return Err(Error::no_solution(
                "the loss has an infinite variance, so every contract has an infinite premium or \
                 leaves a heavy tail",
            ));
        }
        if self.aversion.is_some() || self.problem.frequency().is_some() {
            return Ok(());
        }
        let income = self.problem.income();
        let scan: Vec<f64> = (0..=8).map(|i| income * f64::from(i) / 8.0).collect();
        // The retention plus the mean above it rises and the loading falls, which bounds each cell.
        let parts =
            scan.iter().map(|&retention| self.excess(retention)).collect::<Result<Vec<_>>>()?;
        if (0..8).all(|i| scan[i] + parts[i][0] + (parts[i + 1][2] - parts[i + 1][0]) > income) {
            return Ok(());
        }
        let worst = |retention: f64| Ok::<_, Error>(retention + self.excess(retention)?[2]);
        let (retention, cost) = minimise(worst, &scan)?;
        if cost > income {
            return Ok(());
        }
        let contract = Arc::new(cedent_contracts::StopLoss::new(retention)?) as _;
        Err(match self.problem.objection(&contract, cost - retention)? {
            None if self.allows_stop_loss(retention)? => Error::no_solution(format!(
                "there is a riskless profit: with a retention of {retention}, loss and premium \
                     never exceed the income, {income}"
            )),
            _ => Error::not_covered("without the treaty's limits there is a riskless profit"),
        })
    }
}
