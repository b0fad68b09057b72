//! A problem's declared structure, as functions of the outcomes on cells.

use std::sync::Arc;

use cedent_core::{
    Class, CriterionStructure, Deviation, Distortion, Error, Problem, Result, TailWeight, Utility,
};

use crate::side::{Harm, Moment, Side};

#[derive(Debug, Clone)]
pub(crate) enum Goal {
    /// The premium plus this risk of the retained loss.
    Sum(Side),
    /// This risk alone.
    Risk(Side),
    /// Less expected utility, over a fixed marginal utility.
    Utility(Arc<dyn Utility>),
    /// The greatest t at which the least sum, with a risk that rises in t, is within the income.
    /// It is the adjustment coefficient, or 1 over the expected maximal loss.
    Root {
        is_exponential: bool,
    },
    Opaque,
}

#[derive(Debug, Clone)]
pub(crate) struct Model {
    pub(crate) premium: Side,
    pub(crate) goal: Goal,
    /// The Poisson mean, for a contract on each claim.
    rate: Option<f64>,
    /// Whether a minimum over cells is the global one, and no greater than the true minimum.
    pub(crate) is_convex: bool,
    /// The tail probabilities at which a distortion kinks or jumps.
    pub(crate) kinks: Vec<f64>,
}

fn moment(on_mean: f64, factor: f64, centre: f64, harm: Harm) -> Moment {
    Moment { on_mean, factor, centre, harm, g: None }
}

/// Whether w is concave apart from jumps. A jump weighs one quantile, which gets its own cell.
fn is_concave_between_jumps(w: &dyn Distortion) -> bool {
    let jump = |kink: f64| {
        let [before, at, after] = [-1e-11, 0.0, 1e-11].map(|step| w.weight(kink * (1.0 + step)));
        (kink * (1.0 + 1e-11), (after - at) - (at - before))
    };
    let jumps: Vec<_> = w.kinks().into_iter().map(jump).filter(|jump| jump.1 > 1e-9).collect();
    (|s: f64| w.weight(s) - jumps.iter().filter(|jump| s > jump.0).map(|jump| jump.1).sum::<f64>())
        .is_concave()
}

impl Model {
    pub(crate) fn new(problem: &Problem) -> Result<Self> {
        let decline = || {
            Error::not_covered(
                "for a contract on each claim it needs Poisson counts, and a principle and a \
                 criterion that depend only on moments",
            )
        };
        let rate = problem
            .frequency()
            .map(|n| n.is_poisson().then(|| n.mean()).ok_or_else(decline))
            .transpose()?;
        let (count, centre) = (rate.unwrap_or(1.0), f64::from(rate.is_none()));
        let (declared, class) = (problem.premium().structure(), problem.treaty().class());
        let premium = if let Some((loading, g)) = declared.as_variance_related() {
            Side::Moment(Moment {
                g: Some(g),
                ..moment(count * (1.0 + loading), count, centre, Harm::Square)
            })
        } else if let Some(aversion) = declared.as_exponential() {
            Self::exponential(rate, aversion)
        } else if rate.is_some() && declared.as_expected_value().is_none() {
            return Err(decline());
        } else if let Some((loading, w)) = declared.as_distortion() {
            Side::Distorted(count * (1.0 + loading), w)
        } else if let Some((weight, threshold)) = declared.as_dutch() {
            Side::Moment(moment(1.0, weight, threshold, Harm::Upper))
        } else {
            declared
                .as_zero_utility()
                .map_or(Side::Opaque, |(utility, wealth)| Side::ZeroUtility(utility, wealth))
        };
        let risk = |factor, harm| Goal::Risk(Side::Moment(moment(0.0, factor, centre, harm)));
        let (structure, mut is_convex) = (problem.criterion().structure(), true);
        let goal = match (&structure, structure.as_distortion()) {
            (CriterionStructure::AdjustmentCoefficient, _) => Goal::Root { is_exponential: true },
            (CriterionStructure::ExpectedMaximalLoss, _) => Goal::Root { is_exponential: false },
            (CriterionStructure::Deviation(Deviation::Variance), _) => risk(count, Harm::Square),
            (CriterionStructure::ExpectedUtility(u), _) if let Some(a) = u.constant_aversion() => {
                Goal::Sum(Self::exponential(rate, a))
            }
            _ if rate.is_some() => return Err(decline()),
            (_, Some(w)) => {
                let is_linear = matches!(premium, Side::Distorted(..));
                is_convex = w.is_concave()
                    || class != Class::Any && (is_linear || is_concave_between_jumps(&*w));
                Goal::Sum(Side::Distorted(1.0, w))
            }
            (CriterionStructure::ConditionalTailExpectation(level), _) => {
                // A convex contract leaves no atom below the top, so on such claims CTE is TVaR.
                is_convex = class == Class::Convex
                    && problem
                        .claims()
                        .outline()
                        .atoms()
                        .iter()
                        .all(|&(x, p)| x == 0.0 && p < *level);
                Goal::Sum(Side::Distorted(1.0, Arc::new(TailWeight::new(*level)?)))
            }
            (CriterionStructure::Deviation(Deviation::Semivariance), _) => {
                risk(1.0, Harm::UpperSquare)
            }
            (CriterionStructure::Deviation(Deviation::Absolute), _) => risk(2.0, Harm::Upper),
            (CriterionStructure::Deviation(Deviation::Upper), _) => risk(1.0, Harm::Upper),
            (CriterionStructure::ExpectedUtility(utility), _) => Goal::Utility(utility.clone()),
            (other, _) => {
                is_convex = matches!(other, CriterionStructure::Convex);
                Goal::Opaque
            }
        };
        let mut kinks = Vec::new();
        if let Goal::Sum(Side::Distorted(_, w)) = &goal {
            kinks = w.kinks();
        }
        let is_linear =
            matches!((&premium, &goal), (Side::Distorted(..), Goal::Sum(Side::Distorted(..))));
        if let Side::Distorted(_, w) = &premium {
            kinks.extend(w.kinks());
        }
        is_convex &= is_linear && class != Class::Any
            || declared.is_convex_up_to(problem.total(problem.claims().clone())?.variance()?);
        Ok(Self { premium, goal, rate, is_convex, kinks })
    }

    fn exponential(rate: Option<f64>, aversion: f64) -> Side {
        rate.map_or(Side::Cumulant(aversion), |rate| {
            Side::Moment(moment(0.0, rate, 0.0, Harm::Exponential(aversion)))
        })
    }

    /// The risk of a [`Goal::Root`] at t.
    pub(crate) fn risk_at(&self, t: f64) -> Side {
        match (&self.goal, self.rate.unwrap_or(1.0)) {
            (Goal::Root { is_exponential: true }, _) => Self::exponential(self.rate, t),
            (_, rate) => Side::Moment(moment(rate, 0.5 * rate * t, 0.0, Harm::Square)),
        }
    }

    /// The most that the reinsurer can bear to pay for this premium.
    pub(crate) fn most_ceded(&self, premium: f64) -> f64 {
        match &self.premium {
            Side::ZeroUtility(utility, wealth) => wealth + premium - utility.least_wealth(),
            _ => f64::INFINITY,
        }
    }

    pub(crate) fn is_opaque(&self) -> bool {
        matches!(self.premium, Side::Opaque) || matches!(self.goal, Goal::Opaque)
    }
}
