//! A premium or a risk as a function of its outcomes, with two derivatives.

use std::sync::Arc;

use cedent_core::{Distortion, Error, Result, Utility, VarianceLoading};
use cedent_numerics::newton_root;

use crate::local::{Local, add, dot};
use crate::relaxed::Relaxed;

#[derive(Debug, Clone)]
pub(crate) enum Side {
    /// A factor times the distorted mean. It is linear, since outcomes keep their order.
    Distorted(f64, Arc<dyn Distortion>),
    Moment(Moment),
    /// ln E[exp(aY)] / a.
    Cumulant(f64),
    ZeroUtility(Arc<dyn Utility>, f64),
    /// Known only through the problem's principle.
    Opaque,
}

/// `on_mean` E[Y] + g(`factor` E[harm(Y − `centre` E[Y])]).
#[derive(Debug, Clone)]
pub(crate) struct Moment {
    pub(crate) on_mean: f64,
    pub(crate) factor: f64,
    pub(crate) centre: f64,
    pub(crate) harm: Harm,
    pub(crate) g: Option<Arc<dyn VarianceLoading>>,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Harm {
    Square,
    UpperSquare,
    /// t₊, with its corner rounded.
    Upper,
    /// (exp(at) − 1) / a.
    Exponential(f64),
}

impl Harm {
    #[inline]
    fn at(self, t: f64, rounding: f64) -> [f64; 3] {
        match self {
            Self::Square => [t * t, 2.0 * t, 2.0],
            Self::UpperSquare if t > 0.0 => [t * t, 2.0 * t, 2.0],
            Self::UpperSquare => [0.0; 3],
            Self::Upper => {
                let root = (t * t + 4.0 * rounding * rounding).sqrt();
                let value =
                    if t > 0.0 { 0.5 * (t + root) } else { 2.0 * rounding * rounding / (root - t) };
                [value, value / root, 2.0 * rounding * rounding / root.powi(3)]
            }
            Self::Exponential(a) => {
                let growth = (a * t).exp_m1();
                [growth / a, 1.0 + growth, a * (1.0 + growth)]
            }
        }
    }
}

/// The cells' probabilities, and a distortion's share of each.
pub(crate) struct Weights<'a> {
    pub(crate) plain: &'a [f64],
    pub(crate) distorted: &'a [f64],
    /// How much corners are rounded, as a share of a small amount.
    pub(crate) rounding: f64,
    pub(crate) small: f64,
}

impl Side {
    /// The value, and with `derivatives` the rest too. It is infinite where it is not defined.
    pub(crate) fn at(
        &self,
        outcomes: &[f64],
        weights: &Weights<'_>,
        derivatives: bool,
    ) -> Result<Local> {
        let (p, only) = (weights.plain, |value| Local { value, ..Local::default() });
        Ok(match self {
            Self::Distorted(..) if derivatives => {
                Local::linear(dot(weights.distorted, outcomes), weights.distorted.to_vec())
            }
            Self::Distorted(..) => only(dot(weights.distorted, outcomes)),
            Self::Moment(moment) => moment.at(outcomes, weights, derivatives),
            Self::Cumulant(a) => {
                let shift = (a * outcomes[outcomes.len() - 1] - 300.0).max(0.0);
                let mut terms: Vec<f64> =
                    outcomes.iter().map(|y| (a * y - shift).exp_m1()).collect();
                let value = if shift == 0.0 {
                    dot(p, &terms).ln_1p() / a
                } else {
                    (shift
                        + outcomes
                            .iter()
                            .zip(p)
                            .map(|(y, p)| p * (a * y - shift).exp())
                            .sum::<f64>()
                            .ln())
                        / a
                };
                if !derivatives {
                    return Ok(only(value));
                }
                terms
                    .iter_mut()
                    .zip(outcomes.iter().zip(p))
                    .for_each(|(term, (y, p))| *term = p * (a * (y - value)).exp());
                let curvatures = terms.iter().map(|tilted| a * tilted).collect();
                Local::linear(value, terms).centred(curvatures, None)
            }
            Self::ZeroUtility(utility, wealth) => zero_utility(
                &Relaxed::new(&**utility, *wealth, weights.small, weights.rounding),
                *wealth,
                outcomes,
                p,
                derivatives,
            )?,
            Self::Opaque => only(f64::NAN),
        })
    }
}

impl Moment {
    fn at(&self, outcomes: &[f64], weights: &Weights<'_>, derivatives: bool) -> Local {
        let (p, mean) = (weights.plain, dot(weights.plain, outcomes));
        let terms = outcomes.iter().zip(p).map(|(y, p)| {
            let t = y - self.centre * mean;
            (
                t,
                self.harm
                    .at(t, weights.rounding * weights.small)
                    .map(|part| self.factor * p * part),
            )
        });
        if !derivatives {
            let inner: f64 = terms.map(|term| term.1[0]).sum();
            let value = self.on_mean * mean + self.g.as_ref().map_or(inner, |g| g.loading(inner));
            return Local { value, ..Local::default() };
        }
        let (mut inner, mut tangent) = (0.0, 0.0);
        let keep = |(t, [harm, slope, curvature]): (f64, [f64; 3])| {
            (inner, tangent) = (inner + harm, tangent + slope * t);
            (slope, curvature)
        };
        let (mut gradient, curvatures): (Vec<f64>, Vec<f64>) = terms.map(keep).unzip();
        let total: f64 = gradient.iter().sum();
        add(&mut gradient, -self.centre * total, p);
        let lift = if self.harm == Harm::Upper { inner - tangent } else { 0.0 };
        let mut local = Local { value: inner, lift, gradient, ..Local::default() };
        local = match (self.centre, self.harm) {
            (0.0, _) => Local { diagonal: curvatures, ..local },
            (1.0, Harm::Square) => local.centred(curvatures, None),
            (centre, _) => {
                local.centred(curvatures, Some(&p.iter().map(|p| centre * p).collect::<Vec<_>>()))
            }
        };
        if let Some(g) = self.g.as_ref().filter(|_| inner > 0.0) {
            local = local.through([g.loading(inner), g.slope(inner), g.curvature(inner)]);
        }
        add(&mut local.gradient, self.on_mean, p);
        Local { value: local.value + self.on_mean * mean, ..local }
    }
}

fn zero_utility(
    utility: &Relaxed<'_>,
    wealth: f64,
    ceded: &[f64],
    p: &[f64],
    derivatives: bool,
) -> Result<Local> {
    let (mean, most) = (dot(p, ceded), ceded[ceded.len() - 1]);
    let gain = |premium: f64| {
        let sum = |f: &dyn Fn(f64) -> f64| {
            ceded.iter().zip(p).map(|(z, p)| p * f(wealth + premium - z)).sum::<f64>()
        };
        let level = utility.utility(wealth);
        Ok::<_, Error>((sum(&|w| utility.utility(w) - level), sum(&|w| utility.marginal(w))))
    };
    let value = newton_root(gain, mean, (0.0, most), 1e-9)?;
    if !derivatives {
        return Ok(Local { value, ..Local::default() });
    }
    let (wealths, total) = (ceded.iter().map(|z| wealth + value - z).zip(p), gain(value)?.1);
    let gradient: Vec<f64> =
        wealths.clone().map(|(w, p)| p * utility.marginal(w) / total).collect();
    let curvatures = wealths.map(|(w, p)| p * utility.concavity(w) / total).collect();
    Ok(Local::linear(value, gradient.clone()).centred(curvatures, Some(&gradient)))
}
