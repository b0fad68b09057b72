//! The claims as a few cells, each with its losses replaced by their mean.
//!
//! Averaging within cells turns an allowed contract into an allowed contract that, by Jensen's
//! inequality, costs no more. So the optimum on the cells is a lower bound on the true one. Where
//! there are several laws, the means are those of their equal mixture.

mod cuts;
mod errors;
mod misfit;
mod view;

use std::rc::Rc;

use cedent_core::{Discrete, Distortion, Law, Result, checkpoint};

pub(crate) use self::cuts::Detail;
pub(crate) use self::errors::averaging_errors;
pub(crate) use self::view::View;

/// A cell with less than this share of the probability from its start on holds only rounding.
const EMPTY: f64 = 1e-13;

pub(crate) struct Cells {
    /// The upper end of each cell. A cell starts above the end of the one before.
    ends: Vec<f64>,
    /// Each cell's mean loss and probability, under the mixture of the laws.
    mixture: Discrete,
    mean: f64,
    views: Vec<View>,
}

impl Cells {
    /// A first set, with a thin cell at each of `kinks` and an end at `min_retention`.
    pub(crate) fn coarse(
        laws: &[Law],
        kinks: &[f64],
        min_retention: f64,
        detail: Detail,
    ) -> Result<Rc<Self>> {
        let mut cuts = cuts::first(laws, kinks, detail)?;
        cuts.push(min_retention);
        Self::new(laws, cuts)
    }

    /// Finer cells whose `errors` should sum to `target`, with about `most` of them at most.
    pub(crate) fn refined(
        &self,
        errors: &[f64],
        target: f64,
        most: usize,
        detail: Detail,
    ) -> Result<Rc<Self>> {
        Self::new(&self.laws(), cuts::finer(&self.ends, &self.views, errors, target, most, detail)?)
    }

    /// These cells, each cut into `parts(index)`.
    pub(crate) fn split(&self, parts: impl Fn(usize) -> u32) -> Result<Rc<Self>> {
        let mut cuts = self.ends.clone();
        for cell in (0..self.len()).filter(|&cell| parts(cell) > 1) {
            cuts.extend(cuts::inside(&self.views, cell, parts(cell).into())?);
        }
        Self::new(&self.laws(), cuts)
    }

    /// The cells that end at these losses.
    pub(crate) fn new(laws: &[Law], mut cuts: Vec<f64>) -> Result<Rc<Self>> {
        let tops = laws.iter().map(|law| law.upper_quantile(0.0)).collect::<Result<Vec<_>>>()?;
        let top = tops.iter().copied().fold(0.0, f64::max);
        cuts.retain(|&cut| cut < top);
        cuts.push(top);
        cuts.sort_by(f64::total_cmp);
        cuts.dedup();
        let mut tails = vec![vec![1.0]; laws.len()];
        let mut ends = Vec::new();
        let mut means = Vec::new();
        let mut weights = Vec::new();
        let mut start = 0.0;
        for end in cuts {
            checkpoint()?;
            let mut weight = 0.0;
            let mut excess = 0.0;
            let mut beyond = Vec::with_capacity(laws.len());
            for ((law, &top), tails) in laws.iter().zip(&tops).zip(&tails) {
                let before = tails[tails.len() - 1];
                let after = if end < top { law.survival(end) } else { 0.0 };
                let is_empty = before - after <= EMPTY * before;
                if !is_empty {
                    weight += before - after;
                    excess += excess_within(law, start, end, after)?;
                }
                beyond.push(if is_empty { before } else { after });
            }
            if weight > 0.0 {
                let mean = start + excess / weight;
                // Any lower loss will do for the bound. Under several laws the open cell has its
                // start, so that the heaviest tail does not widen the misfit of all.
                means.push(match end.is_infinite() && laws.len() > 1 {
                    true => start,
                    false if mean.is_finite() => mean.clamp(start, end),
                    false => 2.0 * start,
                });
                ends.push(end);
                weights.push(weight);
                tails.iter_mut().zip(beyond).for_each(|(tails, after)| tails.push(after));
            }
            start = end;
        }
        let view = |(law, tails): (&Law, Vec<f64>)| View::new(law.clone(), &means, tails);
        let views = laws.iter().zip(tails).map(view).collect::<Result<_>>()?;
        let mixture = Discrete::weighted(means, weights)?;
        let mean = cedent_numerics::dot(mixture.values(), mixture.probabilities());
        Ok(Rc::new(Self { ends, mixture, mean, views }))
    }

    fn laws(&self) -> Vec<Law> {
        self.views.iter().map(|view| view.claims.clone()).collect()
    }

    /// The cell that holds this loss.
    pub(crate) fn holder(&self, loss: f64) -> usize {
        self.ends.partition_point(|&end| end < loss).min(self.len() - 1)
    }

    pub(crate) fn len(&self) -> usize {
        self.ends.len()
    }

    pub(crate) fn ends(&self) -> &[f64] {
        &self.ends
    }

    pub(crate) fn start(&self, cell: usize) -> f64 {
        cell.checked_sub(1).map_or(0.0, |before| self.ends[before])
    }

    /// Whether the cell only holds a quantile at which a distortion kinks or jumps.
    pub(crate) fn is_thin(&self, cell: usize) -> bool {
        self.ends[cell] - self.start(cell) < 10.0 * cuts::THIN * self.ends[cell]
    }

    /// Whether the cell's losses all lie at its end, so that it cannot be cut.
    pub(crate) fn is_single(&self, cell: usize) -> bool {
        self.losses()[cell] >= (1.0 - cuts::THIN) * self.ends[cell]
    }

    /// The mean loss in each cell.
    pub(crate) fn losses(&self) -> &[f64] {
        self.mixture.values()
    }

    pub(crate) fn mixture(&self) -> &Discrete {
        &self.mixture
    }

    pub(crate) fn mean(&self) -> f64 {
        self.mean
    }

    pub(crate) fn view(&self, law: usize) -> &View {
        &self.views[law]
    }

    /// Whether each cell holds a single loss, so that averaging changes nothing.
    pub(crate) fn is_exact(&self) -> bool {
        let is_listed = |view: &View| {
            let losses = view.claims.as_discrete().map(Discrete::values);
            losses.is_some_and(|losses| {
                losses
                    .iter()
                    .all(|loss| self.ends.binary_search_by(|end| end.total_cmp(loss)).is_ok())
            })
        };
        self.views.iter().all(is_listed)
    }

    /// For each cell, how far a contract's mean there under one law, perhaps distorted, can be below
    /// and above its mean under the mixture.
    pub(crate) fn misfit(
        &self,
        law: usize,
        distortion: Option<&dyn Distortion>,
    ) -> Result<Vec<[f64; 2]>> {
        misfit::by_cell(self, law, distortion)
    }
}

/// E[X − `start`; `start` < X ≤ `end`], given the probability `beyond` the end.
fn excess_within(law: &Law, start: f64, end: f64, beyond: f64) -> Result<f64> {
    if let Some(losses) = law.as_discrete() {
        let [first, last] =
            [start, end].map(|x| losses.values().partition_point(|&loss| loss <= x));
        let probabilities = &losses.probabilities()[first..last];
        let inside = losses.values()[first..last].iter().zip(probabilities);
        return Ok(inside.map(|(loss, p)| p * (loss - start)).sum());
    }
    let passing = if beyond > 0.0 { beyond * (end - start) } else { 0.0 };
    Ok(law.layer_moment(1, start, end)? - passing)
}
