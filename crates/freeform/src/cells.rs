//! The claims as a few cells, each with its losses replaced by their mean.
//!
//! Averaging within cells turns an allowed contract into an allowed contract that, by Jensen's
//! inequality, costs no more. So the optimum on the cells is a lower bound on the true one.

use cedent_core::{ClaimDistribution, Discrete, Result};

use crate::chain::Chain;
use crate::interior::Point;

/// Data with at most this many losses get a cell for each.
const MOST_LISTED: usize = 3000;

pub(crate) struct Cells {
    /// The upper end of each cell. A cell starts above the end of the one before.
    ends: Vec<f64>,
    pub(crate) losses: Discrete,
}

impl Cells {
    /// A first set, with a thin cell at the quantile of each of `kinks`.
    pub(crate) fn coarse(
        claims: &dyn ClaimDistribution,
        kinks: &[f64],
        may_list: bool,
    ) -> Result<Self> {
        if let Some(losses) = claims
            .as_discrete()
            .filter(|losses| losses.values().len() <= if may_list { MOST_LISTED } else { 100 })
        {
            return Self::new(claims, losses.values().to_vec());
        }
        let positive = claims.survival(0.0);
        let tails = (1..24)
            .map(|i| f64::from(i) / 24.0)
            .chain((7..40).map(|k| (-0.5 * f64::from(k)).exp()))
            .chain([0.99, 0.999]);
        let mut ends =
            tails.map(|tail| claims.upper_quantile(tail * positive)).collect::<Result<Vec<_>>>()?;
        for &kink in kinks {
            let quantile = claims.upper_quantile(kink)?;
            ends.extend([quantile * (1.0 - 1e-9), quantile * (1.0 + 1e-9)]);
        }
        ends.extend([0.0, claims.quantile(0.0)?]);
        Self::new(claims, ends)
    }

    fn new(claims: &dyn ClaimDistribution, mut cuts: Vec<f64>) -> Result<Self> {
        let top = claims.upper_quantile(0.0)?;
        cuts.retain(|&cut| cut < top);
        cuts.push(top);
        cuts.sort_by(f64::total_cmp);
        let (mut ends, mut means, mut weights) = (Vec::new(), Vec::new(), Vec::new());
        let (mut start, mut above_start) = (0.0, 1.0);
        for end in cuts {
            let above = if end < top { claims.survival(end) } else { 0.0 };
            let weight = above_start - above;
            if weight > 1e-13 * above_start {
                let passing = if above > 0.0 { above * (end - start) } else { 0.0 };
                let mean = start + (claims.layer_moment(1, start, end)? - passing) / weight;
                // With an infinite mean, any lower loss will do for the bound.
                means.push(if mean.is_finite() { mean.clamp(start, end) } else { 2.0 * start });
                ends.push(end);
                weights.push(weight);
                above_start = above;
            }
            start = end;
        }
        Ok(Self { ends, losses: Discrete::weighted(means, weights)? })
    }

    pub(crate) fn len(&self) -> usize {
        self.ends.len()
    }

    /// An estimate of what averaging takes from the objective in each cell: the spread of its
    /// losses times the change of the marginal costs across it.
    pub(crate) fn errors(&self, chain: &Chain, point: &Point) -> Vec<f64> {
        let (x, p, slopes) =
            (self.losses.values(), self.losses.probabilities(), chain.slopes(&point.slacks));
        let marginal = |i: usize| {
            [point.on_premium * point.premium.gradient[i] / p[i], point.risk.gradient[i] / p[i]]
        };
        let error = |i: usize| {
            let (below, above) = (i.saturating_sub(1), (i + 1).min(x.len() - 1));
            let (start, here) = (if i == 0 { 0.0 } else { self.ends[i - 1] }, marginal(i));
            if self.ends[i].is_infinite() {
                return 0.3
                    * p[i]
                    * (here[0].abs() * point.ceded[i] + here[1].abs() * point.retained[i]);
            }
            // A thin cell holds a distortion's jump, which is no error of its neighbours.
            let is_thin = |j: usize| j > 0 && self.ends[j] - self.ends[j - 1] < 1e-8 * self.ends[j];
            let (low, high) = (
                marginal(if is_thin(below) { i } else { below }),
                marginal(if is_thin(above) { i } else { above }),
            );
            let change = (0..2)
                .map(|side| {
                    slopes[i][side].max(slopes[above][side]) * (high[side] - low[side]).abs()
                })
                .sum::<f64>()
                + (slopes[above][0] - slopes[i][0]).abs() * (here[0] - here[1]).abs();
            let spread = (x[i] - start) * (self.ends[i] - x[i]) / 6.0;
            if above > below { p[i] * spread * change / (x[above] - x[below]) } else { 0.0 }
        };
        (0..x.len()).map(error).map(|error| if error.is_finite() { error } else { 0.0 }).collect()
    }

    /// Cells whose errors should sum to `target`, with at most `most` of them.
    pub(crate) fn refined(
        &self,
        claims: &dyn ClaimDistribution,
        errors: &[f64],
        target: f64,
        most: usize,
    ) -> Result<Self> {
        let is_open = self.ends[self.len() - 1].is_infinite();
        let roots: Vec<f64> =
            errors[..self.len() - usize::from(is_open)].iter().map(|error| error.cbrt()).collect();
        let total: f64 = roots.iter().sum();
        // Coarse cells give rough estimates, so the number grows in stages.
        let room = most.saturating_sub(self.len()).min(12 * self.len()) as f64;
        let density = (total / target).sqrt().min(room / total);
        let (tails, mut cuts) = (self.losses.tail_probabilities(), self.ends.clone());
        for (i, root) in roots.iter().enumerate() {
            let parts = (density * root + 0.3).round().min(200.0);
            for part in (1..parts as u32).map(|j| f64::from(j) / parts) {
                let tail = match tails[i + 1] {
                    0.0 => tails[i] * (1.0 - part).powi(2),
                    next => tails[i] * (next / tails[i]).powf(part),
                };
                cuts.push(claims.upper_quantile(tail)?);
            }
        }
        let (last, least) =
            (tails[self.len() - 1], if claims.tolerance() > 0.0 { 1e-10 } else { 1e-100 });
        if is_open && errors[self.len() - 1] > 0.1 * target {
            for tail in
                (1..=30).map(|k| last * (-0.7 * f64::from(k)).exp()).filter(|&tail| tail > least)
            {
                cuts.push(claims.upper_quantile(tail)?);
            }
        }
        Self::new(claims, cuts)
    }
}
