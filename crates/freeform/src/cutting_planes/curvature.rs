//! A model of a plug-in's Hessian. It only makes the cuts fall in useful places, and is no part of
//! the bound.
//!
//! Most principles are built from a few expectations, so their Hessian is diagonal plus low rank.
//! The diagonal is read from one gradient, and the rest is learnt from how gradients change.

use cedent_core::Result;
use cedent_numerics::dot;

use super::probe::Probe;
use super::sampling::Marginals;
use super::settings::{
    AUDIBLE, BLOCKS, BROAD_STEP, LEAST_CHANGE, MEMORY, MOST_CONTRAST, TRACE, WAVE,
};
use crate::discretise::form::Input;
use crate::discretise::local::{Local, Update, difference};

/// The diagonal, corrected along a shift and along a scaling of all outcomes. Most principles are
/// linear along one or both, where the diagonal alone would hold every step back.
pub(super) fn first_model(probe: &Probe<'_>, marginals: &Marginals, noise: f64) -> Result<Local> {
    let mut hessian = Local { diagonal: diagonal(probe, marginals, noise)?, ..Local::default() };
    let outcomes = probe.input.outcomes;
    let shift = vec![probe.input.mean(); outcomes.len()];
    for direction in [&shift[..], outcomes] {
        let (image, _) = hessian.hessian_times(direction, 0.0);
        let modelled = dot(&image, direction);
        if modelled * BROAD_STEP.powi(2) > AUDIBLE * noise {
            let [one, two] = [1.0, 2.0].map(|steps| probe.change(direction, steps * BROAD_STEP));
            let measured = (two? - 2.0 * one?) / BROAD_STEP.powi(2);
            if measured < modelled {
                let share = (measured / modelled).max(TRACE);
                hessian.updates.push(Update::new((share - 1.0) / modelled, image));
            }
        }
    }
    Ok(hessian)
}

/// How far the outcomes may move in one step, if this gradient shows a limit.
///
/// If the gradient's density grows at a rate κ with the greatest outcomes y, and κy is large, it grows
/// faster than any usual power. Newton's step then overshoots by far, in cells too rare for the value
/// to show it, so it is held to 1.5 / κ.
pub(super) fn reach(input: &Input<'_>, diagonal: &[f64], gradient: &[f64]) -> Option<f64> {
    const EXPONENTIAL: f64 = 5.0;
    const RARE: f64 = 1e-12;
    let density = |entries: &[f64]| {
        let last =
            entries.iter().zip(input.probabilities()).rev().take(entries.len().div_ceil(BLOCKS));
        last.map(|(entry, probability)| entry.abs() / probability).sum::<f64>()
    };
    let rate = density(diagonal) / density(gradient);
    let has_rare_cells = input.probabilities().last().is_some_and(|&last| last < RARE);
    match rate * input.greatest() {
        // A greater exponent than this is the noise of cells that are hardly felt.
        exponent if exponent > EXPONENTIAL && has_rare_cells => {
            Some(1.5 * input.greatest() / exponent.min(50.0))
        }
        _ => None,
    }
}

/// The Hessian's diagonal.
///
/// If the gradient's density is a function φ of the outcome, the diagonal is p φ′. If it is one of
/// the rank, the diagonal is 0. A second difference on each block tells how much of the first it is.
fn diagonal(probe: &Probe<'_>, marginals: &Marginals, noise: f64) -> Result<Vec<f64>> {
    let outcomes = probe.input.outcomes;
    let probabilities = probe.input.probabilities();
    let mut diagonal = if_by_outcome(outcomes, probabilities, marginals);
    let length = outcomes.len().div_ceil(BLOCKS).max(5);
    // The share of the last block that could be measured, and the curvature of its last cell.
    let (mut share, mut last) = (0.0, 0.0);
    for (block, entries) in diagonal.chunks_mut(length).enumerate() {
        let cells = block * length..block * length + entries.len();
        let wave = wave(outcomes, cells.clone());
        let squares: Vec<f64> = wave[cells.clone()].iter().map(|height| height * height).collect();
        let predicted = dot(entries, &squares);
        let mut most = f64::INFINITY;
        if predicted > AUDIBLE * noise {
            let measured =
                (probe.change(&wave, 1.0)? + probe.change(&wave, -1.0)? - 4.0 * noise).max(0.0);
            share = (measured / predicted).min(1.0);
            if share < 0.5 {
                most = MOST_CONTRAST * measured / dot(&probabilities[cells.clone()], &squares);
            }
        }
        let density = |i: usize| marginals.values[i] - marginals.values[i + 1];
        for (entry, cell) in entries.iter_mut().zip(cells) {
            // A cell that is too rare to be felt can still be ruinous, so it curves as the one before.
            let is_felt = density(cell).abs() > AUDIBLE * marginals.errors[cell];
            let own = (share * *entry / probabilities[cell]).min(most);
            last = if is_felt { own } else { own.max(last).min(most) };
            *entry = last * probabilities[cell];
        }
    }
    Ok(diagonal)
}

/// p φ′, with the lesser of the slopes to each side. So a jump of φ is left to the cuts.
fn if_by_outcome(outcomes: &[f64], probabilities: &[f64], marginals: &Marginals) -> Vec<f64> {
    let density = |i: usize| (marginals.values[i] - marginals.values[i + 1]) / probabilities[i];
    let slope = |i: usize| {
        let rise = (density(i + 1) - density(i)) / (outcomes[i + 1] - outcomes[i]);
        if rise.is_finite() { rise.max(0.0) } else { 0.0 }
    };
    let slopes: Vec<f64> = (0..outcomes.len() - 1).map(slope).collect();
    let entry = |i: usize| {
        let beside = &slopes[i.saturating_sub(1)..(i + 1).min(slopes.len())];
        probabilities[i] * beside.iter().copied().reduce(f64::min).unwrap_or(0.0)
    };
    (0..outcomes.len()).map(entry).collect()
}

/// One period of a sine in the outcome, on a block. Its mean is near 0, so that the low-rank terms
/// hardly feel it.
fn wave(outcomes: &[f64], cells: std::ops::Range<usize>) -> Vec<f64> {
    let low = outcomes[cells.start.saturating_sub(1)];
    let range = outcomes[cells.end.min(outcomes.len() - 1)] - low;
    let mut wave = vec![0.0; outcomes.len()];
    for cell in cells.filter(|_| range > 0.0) {
        wave[cell] = WAVE * range * (std::f64::consts::TAU * (outcomes[cell] - low) / range).sin();
    }
    wave
}

/// The outcomes and the gradient at a point. The premium and the derivative in it come last.
struct Visit {
    place: Vec<f64>,
    gradient: Vec<f64>,
}

/// The last few points, from which BFGS learns the low-rank part.
#[derive(Default)]
pub(super) struct Secants {
    visits: Vec<Visit>,
}

impl Secants {
    pub(super) fn visit(&mut self, outcomes: &[f64], premium: f64, tangent: (&[f64], f64)) {
        let (gradient, on_premium) = tangent;
        let place = [outcomes, &[premium]].concat();
        self.visits.push(Visit { place, gradient: [gradient, &[on_premium]].concat() });
        self.visits.drain(..self.visits.len().saturating_sub(MEMORY + 1));
    }

    /// The model B after the updates B − Bs sᵀB / sᵀBs + yyᵀ / yᵀs, for each step s and the change
    /// y of the gradient along it.
    pub(super) fn hessian(&self, mut hessian: Local) -> Local {
        let count = hessian.diagonal.len();
        for pair in self.visits.windows(2) {
            let step = difference(&pair[1].place, &pair[0].place);
            let mut change = difference(&pair[1].gradient, &pair[0].gradient);
            let (image, on_premium) = hessian.hessian_times(&step[..count], step[count]);
            let modelled = dot(&image, &step) + on_premium * step[count];
            let seen = dot(&change, &step);
            let first_order: f64 =
                step.iter().zip(&pair[1].gradient).map(|(s, g)| (s * g).abs()).sum();
            if modelled.max(seen) <= LEAST_CHANGE * first_order {
                continue;
            }
            if modelled > LEAST_CHANGE * first_order {
                let factor = (TRACE - 1.0) / modelled;
                hessian.updates.push(Update { factor, vector: image, on_premium });
            }
            if seen > LEAST_CHANGE * first_order {
                let on_premium = change.pop().unwrap_or(0.0);
                hessian.updates.push(Update { factor: 1.0 / seen, vector: change, on_premium });
            }
        }
        hessian
    }
}
