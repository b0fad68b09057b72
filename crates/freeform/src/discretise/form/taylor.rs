//! Polynomials in the outcomes and the premium: a distorted mean, a cut, a plug-in's curvature.

use cedent_numerics::dot;

use super::input::Input;
use crate::discretise::local::{Local, difference};

/// `constant` + `gradient`·y + `on_premium` P.
#[derive(Debug, Clone, Default)]
pub(crate) struct Affine {
    pub(crate) constant: f64,
    pub(crate) gradient: Vec<f64>,
    pub(crate) on_premium: f64,
}

impl Affine {
    pub(crate) fn value(&self, outcomes: &[f64], premium: f64) -> f64 {
        self.constant + dot(&self.gradient, outcomes) + self.on_premium * premium
    }

    pub(crate) fn at(&self, input: &Input<'_>) -> Local {
        let value = self.value(input.outcomes, input.premium);
        if !input.derivatives {
            return Local::constant(value);
        }
        Local { on_premium: self.on_premium, ..Local::linear(value, self.gradient.clone()) }
    }
}

/// The second-order term of `hessian`, in the step from `outcomes` and `premium`. The default is 0.
#[derive(Debug, Clone, Default)]
pub(crate) struct Quadratic {
    pub(crate) outcomes: Vec<f64>,
    pub(crate) premium: f64,
    pub(crate) hessian: Local,
}

impl Quadratic {
    pub(crate) fn at(&self, input: &Input<'_>) -> Local {
        if self.outcomes.is_empty() {
            return Local::default();
        }
        let step = difference(input.outcomes, &self.outcomes);
        let premium_step = input.premium - self.premium;
        let (gradient, on_premium) = self.hessian.hessian_times(&step, premium_step);
        let value = 0.5 * (dot(&gradient, &step) + on_premium * premium_step);
        if !input.derivatives {
            return Local::constant(value);
        }
        Local { value, gradient, on_premium, ..self.hessian.clone() }
    }
}
