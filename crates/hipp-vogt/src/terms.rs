//! The assumptions, and the contracts to choose from.

use std::sync::Arc;

use cedent_contracts::{ChangeLoss, Layer, NoReinsurance, QuotaShare, StopLoss};
use cedent_core::{
    ClaimDistribution, Class, Contract, CriterionStructure, Error, Outline, PremiumStructure,
    Problem, Result,
};

use crate::family::Family;

/// A share of a layer. Each family leaves one or two of the numbers free.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Control {
    pub(crate) retention: f64,
    pub(crate) limit: f64,
    pub(crate) share: f64,
}

impl Control {
    pub(crate) const ALL: Self = Self { retention: 0.0, limit: f64::INFINITY, share: 1.0 };
    pub(crate) const NONE: Self = Self { share: 0.0, ..Self::ALL };

    pub(crate) fn contract(self) -> Result<Arc<dyn Contract>> {
        Ok(match (self.retention, self.limit, self.share) {
            (_, 0.0, _) | (_, _, 0.0) => Arc::new(NoReinsurance),
            (retention, f64::INFINITY, 1.0) => Arc::new(StopLoss::new(retention)?),
            (0.0, f64::INFINITY, share) => Arc::new(QuotaShare::new(share)?),
            (retention, f64::INFINITY, share) => Arc::new(ChangeLoss::new(retention, share)?),
            (retention, limit, _) => Arc::new(Layer::new(retention, limit)?),
        })
    }
}

pub(crate) struct Terms<'a> {
    pub(crate) problem: &'a Problem,
    pub(crate) claims: &'a dyn ClaimDistribution,
    pub(crate) outline: Outline,
    pub(crate) family: Family,
    /// The paper's λ.
    pub(crate) rate: f64,
    has_atoms: bool,
    principle: PremiumStructure,
}

fn decline<T>(reason: &str) -> Result<T> {
    Err(Error::not_covered(reason))
}

/// The paper's λ, if the problem has the assumptions that every family needs.
pub(crate) fn claim_rate(problem: &Problem) -> Result<f64> {
    if !problem.treaty().is_dynamic() {
        return decline("the treaty is not dynamic");
    }
    problem.check_terms(|_| false)?;
    let (CriterionStructure::RuinProbability, Some(counts)) =
        (problem.criterion().structure(), problem.frequency())
    else {
        return decline("the criterion is not the probability of ruin");
    };
    if problem.cover_to_design().is_some() {
        return decline("it does not design the policy that `min_cover` asks for");
    }
    if !problem.premium().structure().is_additive() {
        return Err(Error::not_covered(format!(
            "`{}` gives no premium rate: its premium for two periods is not twice that for one",
            problem.premium().name()
        )));
    }
    Ok(counts.mean())
}

impl<'a> Terms<'a> {
    /// The terms of the treaty's family, or of the paper's stop loss if it has none.
    pub(crate) fn of(problem: &'a Problem) -> Result<Self> {
        claim_rate(problem)?;
        let Some(family) = problem.treaty().family() else {
            return Self::with(problem, Family::StopLoss);
        };
        match Family::of(&**family, problem.claims().typical_loss()?) {
            Some(family) => Self::with(problem, family),
            None => decline("the family is not that of all stop losses, quota shares or layers"),
        }
    }

    pub(crate) fn with(problem: &'a Problem, family: Family) -> Result<Self> {
        let rate = claim_rate(problem)?;
        if family == Family::Layer && problem.treaty().class() == Class::Convex {
            return decline("a limited layer is not convex");
        }
        let claims = &**problem.claims();
        let outline = claims.outline();
        let has_atoms = outline.atoms().iter().any(|atom| atom.0 > 0.0);
        let principle = problem.premium().structure();
        let terms = Self { problem, claims, outline, family, rate, has_atoms, principle };
        let is_capped = terms.greatest_limit() < terms.outline.upper();
        if is_capped && family != Family::Layer {
            return decline("`max_ceded` needs the family `layer`");
        }
        let unlimited = Control { retention: claims.typical_loss()?, ..Control::ALL };
        if terms.outline.tail().rate() == 0.0
            && claims.mean()?.is_finite()
            && family != Family::QuotaShare
            && (is_capped || terms.income(unlimited)?.is_infinite())
        {
            return decline(
                "every contract with a finite premium leaves the retained claim a heavy tail, so \
                 the probability of ruin has no exponential tail to sum",
            );
        }
        Ok(terms)
    }

    pub(crate) fn has_atoms(&self) -> bool {
        self.has_atoms
    }

    /// Whether the retained claim has a heavy tail under every contract: a share of one that has.
    pub(crate) fn stays_heavy(&self) -> bool {
        self.family == Family::QuotaShare && self.outline.tail().rate() == 0.0
    }

    pub(crate) fn greatest_limit(&self) -> f64 {
        self.problem.treaty().max_ceded().unwrap_or(f64::INFINITY)
    }

    /// The income without reinsurance, per expected claim.
    pub(crate) fn gross_income(&self) -> f64 {
        self.problem.income() / self.rate
    }

    /// The income after reinsurance, per expected claim.
    pub(crate) fn income(&self, control: Control) -> Result<f64> {
        let Control { retention, limit, share } = control;
        let moment = |order| {
            Ok::<_, Error>(
                self.rate
                    * share.powi(order as i32)
                    * self.claims.layer_moment(order, retention, retention + limit)?,
            )
        };
        let premium =
            match (self.principle.as_expected_value(), self.principle.as_variance_related()) {
                _ if share == 0.0 => 0.0,
                (Some(loading), _) => (1.0 + loading) * moment(1)?,
                (_, Some((loading, g))) => match moment(2)? {
                    f64::INFINITY => f64::INFINITY,
                    variance => (1.0 + loading) * moment(1)? + g.loading(variance),
                },
                _ => self.problem.premium_of(&control.contract()?)?,
            };
        Ok((self.problem.income() - premium) / self.rate)
    }
}
