//! All the marginal prices of a plug-in, from a few dozen differences.
//!
//! The gradient's density ξ = (Gᵢ − Gᵢ₊₁) / pᵢ is smooth in pieces, as a function of the outcome or
//! of its rank. Between two readings the mean of ξ is known. A parabola through the means of three
//! neighbouring gaps predicts a gap's own; if it does so well, it fills the gap, and if not, the gap
//! is halved. A kink thus costs one reading for each halving.

use cedent_core::Result;
use nalgebra::{Matrix3, Vector3};

use super::probe::{Precision, Probe, Reading};
use super::settings::{
    FIRST_READINGS, MISS_LEFT, MOST_READINGS, NOISE_GAIN, PASSES_AHEAD, USUAL_GAPS,
};

/// Gᵢ and its error for each cell, then 0 for beyond the last.
pub(super) struct Marginals {
    pub(super) values: Vec<f64>,
    pub(super) errors: Vec<f64>,
}

/// The density a + b t + c t² on a gap, where t is a coordinate less `centre`, over `scale`.
struct Parabola<'a> {
    coordinate: &'a [f64],
    centre: f64,
    scale: f64,
    coefficients: Vector3<f64>,
    /// The gap's true fall of G less the predicted one.
    miss: f64,
}

struct Sampler<'a> {
    probabilities: &'a [f64],
    /// The outcome, and the logarithm of the tail probability.
    coordinates: [&'a [f64]; 2],
    readings: Vec<Reading>,
}

/// The marginal prices. Their errors times the widths of the cells sum to about `tolerance`. There
/// are none where the plug-in has no finite value beside the point.
pub(super) fn marginals(
    probe: &Probe<'_>,
    precision: Precision,
    tolerance: f64,
) -> Result<Option<Marginals>> {
    let cells = probe.input.cells;
    let count = cells.values().len();
    let tails = cells.tail_probabilities();
    let ranks: Vec<f64> = tails.windows(2).map(|pair| pair[0].midpoint(pair[1]).ln()).collect();
    let mut sampler = Sampler {
        probabilities: cells.probabilities(),
        coordinates: [probe.input.outcomes, &ranks],
        readings: first_readings(probe, precision)?,
    };
    let mut found = Marginals { values: vec![0.0; count + 1], errors: vec![0.0; count + 1] };
    let mut is_settled = vec![false; count];
    loop {
        if sampler.readings.iter().any(|reading| !reading.marginal.is_finite()) {
            return Ok(None);
        }
        let mut further = Vec::new();
        for (gap, ends) in sampler.readings.windows(2).enumerate() {
            let (from, to) = (ends[0].cell, ends[1].cell);
            if is_settled[from] {
                continue;
            }
            let excess = sampler.fill(gap, &mut found);
            let width = cells.values()[to - 1] - cells.values()[from];
            is_settled[from] = excess * width <= tolerance / USUAL_GAPS;
            if !is_settled[from] {
                let middle = from.midpoint(to);
                further.push((excess * width, middle));
            }
        }
        further.sort_by(|a, b| b.0.total_cmp(&a.0));
        further.truncate(MOST_READINGS.saturating_sub(sampler.readings.len()) / PASSES_AHEAD);
        if further.is_empty() {
            return Ok(Some(found));
        }
        for (_, cell) in further {
            sampler.readings.push(probe.marginal(cell, found.values[cell], precision)?);
        }
        sampler.readings.sort_by_key(|reading| reading.cell);
    }
}

fn first_readings(probe: &Probe<'_>, precision: Precision) -> Result<Vec<Reading>> {
    let count = probe.input.outcomes.len();
    let tails = probe.input.cells.tail_probabilities();
    let mut readings: Vec<Reading> = Vec::new();
    for cell in (0..count).step_by((count / FIRST_READINGS).max(1)) {
        let guess =
            readings.last().map_or(0.0, |last| last.marginal * tails[cell] / tails[last.cell]);
        readings.push(probe.marginal(cell, guess, precision)?);
    }
    readings.push(Reading { cell: count, marginal: 0.0, error: 0.0 });
    Ok(readings)
}

impl Sampler<'_> {
    fn cells_of(&self, gap: usize) -> std::ops::Range<usize> {
        self.readings[gap].cell..self.readings[gap + 1].cell
    }

    /// The fall of G across a gap.
    fn fall(&self, gap: usize) -> f64 {
        self.readings[gap].marginal - self.readings[gap + 1].marginal
    }

    /// Fills in the marginal prices of a gap, and gives their error beyond that of the readings.
    fn fill(&self, gap: usize, found: &mut Marginals) -> f64 {
        let cells = self.cells_of(gap);
        let [first, next] = [self.readings[gap], self.readings[gap + 1]];
        found.values[cells.start] = first.marginal;
        found.errors[cells.start] = first.error;
        if cells.len() == 1 {
            return 0.0;
        }
        let parabolas = self.coordinates.iter().filter_map(|along| self.best_parabola(gap, along));
        let best = parabolas.min_by(|a, b| a.miss.abs().total_cmp(&b.miss.abs()));
        let miss = best.as_ref().map_or(self.fall(gap), |parabola| parabola.miss);
        let excess = MISS_LEFT * (miss.abs() - NOISE_GAIN * first.error.max(next.error)).max(0.0);
        let mass: f64 = self.probabilities[cells.clone()].iter().sum();
        let mut marginal = next.marginal;
        let mut passed = 0.0;
        for cell in (cells.start + 1..cells.end).rev() {
            let predicted = best.as_ref().map_or(0.0, |parabola| parabola.at(cell));
            marginal += self.probabilities[cell] * (predicted + miss / mass);
            passed += self.probabilities[cell] / mass;
            found.values[cell] = marginal;
            found.errors[cell] = excess + passed * first.error + (1.0 - passed) * next.error;
        }
        excess
    }

    /// Among the runs of four gaps that hold this one, the parabola of the other three that predicts
    /// it best. Next to a kink, that is the run on the far side.
    fn best_parabola<'c>(&self, gap: usize, coordinate: &'c [f64]) -> Option<Parabola<'c>> {
        let near = gap.saturating_sub(3)..(gap + 4).min(self.readings.len() - 1);
        let own = self.cells_of(gap);
        let centre = coordinate[own.start.midpoint(own.end)];
        let scale = coordinate[own.end - 1] - coordinate[own.start];
        // Each gap's mass, and its means of 1, t and t².
        let moments = |other: usize| {
            let mut sums = Vector3::zeros();
            for cell in self.cells_of(other) {
                let t = (coordinate[cell] - centre) / scale;
                sums += self.probabilities[cell] * Vector3::new(1.0, t, t * t);
            }
            (sums[0], sums / sums[0])
        };
        let moments: Vec<(f64, Vector3<f64>)> = near.clone().map(moments).collect();
        let (own_mass, own_means) = moments[gap - near.start];
        let fit = |first: usize| {
            let mut others = (first..first + 4).filter(|&other| other != gap);
            let others = [others.next()?, others.next()?, others.next()?];
            let matrix = Matrix3::from_fn(|i, power| moments[others[i] - near.start].1[power]);
            let densities = others.map(|other| self.fall(other) / moments[other - near.start].0);
            let coefficients = matrix.lu().solve(&Vector3::from(densities))?;
            let miss = self.fall(gap) - own_mass * coefficients.dot(&own_means);
            miss.is_finite().then_some(Parabola { coordinate, centre, scale, coefficients, miss })
        };
        let fits = (near.start..near.end.saturating_sub(3)).filter_map(fit);
        fits.min_by(|a, b| a.miss.abs().total_cmp(&b.miss.abs()))
    }
}

impl Parabola<'_> {
    fn at(&self, cell: usize) -> f64 {
        let t = (self.coordinate[cell] - self.centre) / self.scale;
        self.coefficients[0] + t * (self.coefficients[1] + t * self.coefficients[2])
    }
}
