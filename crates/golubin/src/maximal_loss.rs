//! The paper's own problem: the least expected maximal loss.

use std::sync::Arc;

use cedent_contracts::{StopLoss, conclude};
use cedent_core::{
    ClaimDistribution, ContractFamily, CriterionStructure, Error, Optimiser, Problem, Result,
    Solution, Table, register,
};
use cedent_numerics::find_positive_root;

use crate::policy::{TIE, cap_and_deductible, cap_for, check_cover};

/// The least expected maximal loss under the expected-value principle.
#[derive(Debug, Clone, Copy, Default)]
pub struct Golubin;

/// The problem per claim. `loading` is the paper's α₁, and `deficit` its α₁δ times `cover`.
struct Terms<'a> {
    claims: &'a dyn ClaimDistribution,
    loading: f64,
    /// The mean payment on a claim: EY, or M where the policy is designed too.
    cover: f64,
    /// What ceding everything would lose.
    deficit: f64,
    /// The greatest mean that may be ceded.
    affordable: f64,
}

impl<'a> Terms<'a> {
    fn of(problem: &'a Problem) -> Result<Self> {
        if !matches!(problem.criterion().structure(), CriterionStructure::ExpectedMaximalLoss) {
            return Err(Error::not_covered("the criterion is not the expected maximal loss"));
        }
        let (treaty, min_cover) = (problem.treaty(), problem.cover_to_design());
        if treaty.is_dynamic() {
            return Err(Error::not_covered("the treaty is dynamic"));
        }
        problem.check_terms(|_| false)?;
        let is_barred = treaty.family().is_some_and(|family| cedes_nothing(&**family))
            || [treaty.budget(), treaty.max_ceded()].contains(&Some(0.0));
        let loading =
            problem.premium().structure().as_expected_value().or(is_barred.then_some(0.0));
        let loading =
            loading.ok_or_else(|| Error::not_covered("the premium is not by expected value"))?;
        let (claims, rate) = (&**problem.claims(), problem.frequency().map_or(1.0, |n| n.mean()));
        let cover = min_cover.map_or_else(|| claims.mean(), Ok)?;
        let budget = if is_barred { 0.0 } else { treaty.budget().unwrap_or(f64::INFINITY) };
        Ok(Self {
            claims,
            loading,
            cover,
            deficit: (1.0 + loading) * cover - problem.income() / rate,
            affordable: budget / rate / (1.0 + loading),
        })
    }

    /// The best retention up to `top`, the greatest payment: the root of ψ in proposition 2, and
    /// of φ in theorem 1. The loss falls before it and rises after it.
    fn retention(&self, top: f64) -> Result<f64> {
        let slope = |a: f64| {
            let kept =
                self.claims.limited_mean(a)? - 0.5 * self.claims.layer_moment(2, 0.0, a)? / a;
            Ok(self.loading * kept - self.deficit)
        };
        let best = match self.deficit {
            _ if self.affordable == 0.0 => return Ok(top),
            ..=0.0 => 0.0,
            _ if top.is_finite() && slope(top)? <= 0.0 => top,
            _ => find_positive_root::<Error>(slope, self.cover)?,
        };
        Ok(best.max(cap_for(self.claims, self.cover - self.affordable)?))
    }

    /// What [`Problem::check_solvable`] cannot check before the policy is known.
    fn check_designable(&self) -> Result<()> {
        check_cover(self.claims, self.cover)?;
        let reason = if self.deficit >= self.loading * self.cover {
            "there is no positive expected profit: the income does not exceed the payments"
        } else if self.deficit <= 0.0 && self.affordable >= self.cover {
            "there is a riskless profit: ceding everything costs no more than the income"
        } else {
            return Ok(());
        };
        Err(Error::no_solution(reason))
    }
}

/// Whether the family's only member is no reinsurance.
fn cedes_nothing(family: &dyn ContractFamily) -> bool {
    family.parameters().is_empty() && family.contract(&[]).is_ok_and(|only| only.cedes_nothing())
}

impl Optimiser for Golubin {
    fn name(&self) -> &str {
        "golubin"
    }

    fn covers(&self, problem: &Problem) -> Result<()> {
        Terms::of(problem).map(drop)
    }

    fn solve(&self, problem: &Problem) -> Result<Solution> {
        let terms = Terms::of(problem)?;
        let claims = terms.claims;
        if problem.cover_to_design().is_none() {
            problem.check_solvable()?;
            let retention = terms.retention(claims.upper_quantile(0.0)?)?;
            return conclude(problem, self.name(), Arc::new(StopLoss::new(retention)?));
        }
        terms.check_designable()?;
        let top = cap_for(claims, terms.cover)?;
        let retention = terms.retention(top)?;
        let policy = cap_and_deductible(claims, terms.cover, retention)?;
        let designed = problem.to_builder().policy(Arc::new(policy)).build()?;
        let contract = StopLoss::new(if retention < top { retention } else { f64::INFINITY })?;
        let mut solution = conclude(&designed, self.name(), Arc::new(contract))?;
        if retention < top && top < claims.upper_quantile(0.0)? {
            solution = solution.with_tie(TIE);
        }
        if top.is_finite() {
            let unprotected = 0.5 * claims.layer_moment(2, 0.0, top)? / top;
            let margin = terms.loading * terms.cover - terms.deficit;
            let refusal =
                Table::new().with_number("loading_that_stops_reinsurance", margin / unprotected);
            solution = solution.with_details(refusal);
        }
        Ok(solution)
    }
}

register!(
    Optimiser,
    "golubin",
    "Least expected maximal loss under the expected-value principle",
    [],
    |_| { Ok(Arc::new(Golubin)) }
);
