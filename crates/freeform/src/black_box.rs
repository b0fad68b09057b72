//! Derivatives for a plug-in that declares no form: its own gradient or differences, and a
//! Hessian learnt from how the gradient changes.

use cedent_core::Result;

use crate::local::{Local, add, dot};

const MEMORY: usize = 5;

/// The gradient by one-sided differences of second order. Raising all outcomes from one on
/// keeps them in order, so a rank-dependent function has no kink in the way.
pub(crate) fn differences(
    f: impl Fn(Vec<f64>) -> Result<f64>,
    outcomes: &[f64],
    value: f64,
    unit: f64,
) -> Result<Vec<f64>> {
    let mut sums = vec![0.0; outcomes.len() + 1];
    for (i, sum) in sums.iter_mut().enumerate().take(outcomes.len()) {
        let step = 1e-5 * unit.max(outcomes[i]);
        let raised = |by: f64| {
            f(outcomes.iter().enumerate().map(|(j, y)| if j < i { *y } else { y + by }).collect())
        };
        let slope = (4.0 * (raised(step)? - value) - (raised(2.0 * step)? - value)) / (2.0 * step);
        *sum = if slope.is_finite() { slope } else { 0.0 };
    }
    Ok(sums.windows(2).map(|pair| pair[0] - pair[1]).collect())
}

/// The last few steps and the changes of the gradient along them.
#[derive(Debug, Default)]
pub(crate) struct Secants {
    last: Option<(Vec<f64>, Vec<f64>)>,
    pairs: Vec<(Vec<f64>, Vec<f64>)>,
}

impl Secants {
    /// The limited-memory BFGS model, which starts from a multiple of the probabilities.
    pub(crate) fn local(
        &mut self,
        value: f64,
        outcomes: &[f64],
        gradient: Vec<f64>,
        probabilities: &[f64],
    ) -> Local {
        if let Some((before, slopes)) = self.last.replace((outcomes.to_vec(), gradient.clone())) {
            let minus =
                |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a - b).collect::<Vec<_>>();
            let (step, change) = (minus(outcomes, &before), minus(&gradient, &slopes));
            let noise: f64 = step.iter().zip(&gradient).map(|(s, g)| (s * g).abs()).sum();
            if dot(&step, &change) > 1e-7 * noise {
                self.pairs.push((step, change));
                self.pairs.drain(..self.pairs.len().saturating_sub(MEMORY));
            }
        }
        let mut local = Local::linear(value, gradient);
        let Some((step, change)) = self.pairs.last() else { return local };
        let (mean, total) = (dot(step, probabilities), change.iter().sum::<f64>());
        let spread: f64 = step.iter().zip(probabilities).map(|(s, p)| p * (s - mean).powi(2)).sum();
        let scale = (dot(step, change) - mean * total).max(1e-3 * dot(step, change))
            / spread.max(1e-6 * mean * mean);
        local = local.centred(probabilities.iter().map(|p| scale * p).collect(), None);
        for (step, change) in &self.pairs {
            let mut image: Vec<f64> =
                step.iter().zip(&local.diagonal).map(|(s, d)| s * d).collect();
            for (factor, vector) in &local.updates {
                add(&mut image, factor * dot(vector, step), vector);
            }
            if dot(&image, step) > 1e-8 * dot(change, step) {
                local.updates.push((-1.0 / dot(&image, step), image));
                local.updates.push((1.0 / dot(change, step), change.clone()));
            }
        }
        local
    }
}
