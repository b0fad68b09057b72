//! A total as its grids have it, with an estimate for the tail beyond them.

use std::sync::{Arc, OnceLock};

use cedent_core::{
    ClaimDistribution, Distortion, Error, ExponentialLayer, Outline, Result, generic,
};

use crate::PROBABILITY;
use crate::blocks::Blocks;
use crate::known::Known;
use crate::lazy::get_or_compute;
use crate::levels::{Aim, Levels};
use crate::terms::Term;
use crate::tolerance::LEAST_DIFFERENCE;

/// That tail is first probed where these shares of it are left, and passed over if no stretch
/// between them can add the second share of the tolerance.
const BEYOND_PROBES: [f64; 10] = [1.0, 1e-2, 1e-4, 1e-7, 1e-11, 1e-17, 1e-26, 1e-40, 1e-60, 1e-90];
const NOTHING_BEYOND: f64 = 1e-2;

#[derive(Debug)]
pub(crate) struct Gridded {
    /// Whether the claims have several atoms, whose sums the outline cannot list.
    has_steps: bool,
    pub(crate) levels: Levels,
    blocks: OnceLock<Result<Blocks>>,
    fault: OnceLock<Error>,
}

impl Gridded {
    pub(crate) fn new(terms: &[Term], known: Arc<Known>, tolerance: f64, aim: Aim) -> Result<Self> {
        let atoms = |term: &Term| term.claim.outline().atoms().iter().filter(|a| a.0 > 0.0).count();
        let levels = Levels::new(terms.to_vec(), known, tolerance, aim)?;
        Ok(Self::on(levels, terms.iter().map(atoms).sum::<usize>() > 1))
    }

    pub(crate) fn on(levels: Levels, has_steps: bool) -> Self {
        Self { has_steps, levels, blocks: OnceLock::new(), fault: OnceLock::new() }
    }

    fn blocks(&self) -> Result<&Blocks> {
        get_or_compute(&self.blocks, || {
            Blocks::new(&self.levels, self.survival(self.levels.outline().lower()), self.has_steps)
        })
    }

    /// The survival function at x, unless x lies beyond the edge.
    pub(crate) fn resolved(&self, x: f64) -> Result<Option<f64>> {
        let outline = self.levels.outline();
        match x {
            _ if x >= outline.upper() => Ok(Some(0.0)),
            0.0 => Ok(Some(self.levels.positive)),
            _ if x <= outline.lower() => Ok(Some(1.0)),
            _ => self.levels.resolved(x),
        }
    }

    pub(crate) fn try_log_survival(&self, x: f64) -> Result<f64> {
        match self.resolved(x)? {
            Some(above) => Ok(above.ln()),
            None => self.levels.edge().map(|edge| edge.log_beyond + edge.log_survival(x)),
        }
    }

    fn limited(&self, x: f64) -> Result<Option<f64>> {
        match x {
            f64::INFINITY => self.levels.mean().map(Some),
            _ if x <= self.levels.outline().lower() => Ok(Some(x)),
            _ => self.levels.limited_mean(x),
        }
    }

    /// The mean of a layer as a difference of limited means, if that keeps its digits.
    pub(crate) fn layer_mean(&self, from: f64, to: f64) -> Result<Option<f64>> {
        let ends = self.limited(from)?.zip(self.limited(to)?);
        Ok(ends
            .filter(|(low, high)| high - low > LEAST_DIFFERENCE * low)
            .map(|(low, high)| high - low))
    }

    /// Calls `each(amount, weight)` for points that stand for the totals up to `end`, which does
    /// not lie beyond the edge. Returns the probability above it.
    pub(crate) fn visit(
        &self,
        end: f64,
        kinks: &[f64],
        mut each: impl FnMut(f64, f64),
    ) -> Result<f64> {
        let blocks = self.blocks()?;
        let start = blocks.range().0;
        each(start, 1.0 - self.survival(start));
        blocks.visit(&self.levels, ((start, end), kinks), each)
    }

    /// The expectations of functions over the totals beyond the edge, on the continuation. They are
    /// left at zero where they are plainly nothing beside `sizes`, those of the rest.
    pub(crate) fn expect_beyond(
        &self,
        f: &dyn Fn(f64, &mut [f64]),
        kinks: &[f64],
        sizes: &[f64],
        results: &mut [f64],
    ) -> Result<()> {
        let above = self.survival(self.blocks()?.range().1);
        let beyond = self.levels.edge()?;
        let mut matters = false;
        for pair in BEYOND_PROBES.windows(2) {
            if matters || above == 0.0 {
                break;
            }
            // The value at the far end of a stretch stands for all of its probability.
            f(beyond.upper_quantile(pair[1])?, results);
            let is_nothing = |(value, size): (&f64, &f64)| {
                above * pair[0] * value.abs() < NOTHING_BEYOND * self.tolerance() * size
            };
            matters = !results.iter().zip(sizes).all(is_nothing);
        }
        results.fill(0.0);
        if matters {
            beyond.expect_many(f, kinks, results)?;
            results.iter_mut().for_each(|sum| *sum *= above);
        }
        Ok(())
    }
}

impl ClaimDistribution for Gridded {
    fn survival(&self, x: f64) -> f64 {
        self.log_survival(x).exp()
    }

    fn outline(&self) -> Outline {
        self.levels.outline().clone()
    }

    fn log_survival(&self, x: f64) -> f64 {
        self.try_log_survival(x).unwrap_or_else(|error| {
            self.fault.get_or_init(|| error);
            f64::NAN
        })
    }

    fn quantile(&self, probability: f64) -> Result<f64> {
        self.upper_quantile(1.0 - PROBABILITY.check(probability)?)
    }

    fn upper_quantile(&self, probability: f64) -> Result<f64> {
        let outline = self.levels.outline();
        Ok(match PROBABILITY.check(probability)? {
            0.0 => outline.upper(),
            _ if probability >= self.survival(0.0) => outline.lower(),
            _ => self.levels.upper_quantile(probability)?.clamp(outline.lower(), outline.upper()),
        })
    }

    fn mean(&self) -> Result<f64> {
        let stated = self.levels.annual.as_ref().and_then(|grids| grids.stated_mean);
        stated.map_or_else(|| self.levels.mean(), Ok)
    }

    fn variance(&self) -> Result<f64> {
        match self.levels.annual.as_ref().map(|grids| grids.moments) {
            Some([first, second]) if second.is_finite() => Ok((second - first * first).max(0.0)),
            _ => generic::variance(self),
        }
    }

    fn expect_many(
        &self,
        f: &dyn Fn(f64, &mut [f64]),
        kinks: &[f64],
        results: &mut [f64],
    ) -> Result<()> {
        self.expectations(f, kinks, results).map(drop)
    }

    fn layer_moment(&self, order: u32, from: f64, to: f64) -> Result<f64> {
        if to <= from || to.is_infinite() && !self.levels.outline().tail().has_moment(order.into())
        {
            return generic::layer_moment(self, order, from, to);
        }
        generic::check_layer(order, from, to)?;
        if order == 1
            && let Some(mean) = self.layer_mean(from, to)?
        {
            return Ok(mean);
        }
        let (start, end) = if self.has_steps { self.blocks()?.range() } else { (from, from) };
        let [start, end] = [start, end].map(|x| x.clamp(from, to));
        if start == end {
            return generic::layer_moment(self, order, from, to);
        }
        let mut moment = self.blocks()?.moment(&self.levels, order, from, (start, end))?;
        // The binomial theorem carries what lies beyond the blocks back to `from`.
        let mut ways = 1.0;
        for k in (1..=order).filter(|_| end < to) {
            ways *= f64::from(order + 1 - k) / f64::from(k);
            let beyond = generic::layer_moment(self, k, end, to)?;
            moment += ways * (end - from).powi((order - k) as i32) * beyond;
        }
        Ok(moment.max(0.0))
    }

    fn distorted_layer(&self, distortion: &dyn Distortion, from: f64, to: f64) -> Result<f64> {
        if !self.has_steps || distortion.tail_probability().is_some() {
            return generic::distorted_layer(self, distortion, from, to);
        }
        let (start, end) = self.blocks()?.range();
        Ok((start.clamp(from, to) - from) * distortion.weight(1.0)
            + self.blocks()?.distorted(&self.levels, distortion, (from, to))?
            + generic::distorted_layer(self, distortion, end.clamp(from, to), to)?)
    }

    /// What lies beyond the edge is doubted by the continuation's misfit.
    fn exponential_layer(&self, t: f64, from: f64, to: f64) -> Result<ExponentialLayer> {
        let blocks = self.blocks()?;
        let (least, edge) = blocks.range();
        let [start, end] = [least, edge].map(|x| x.clamp(from, to));
        let mut sum = ExponentialLayer::of_growth(t, start - from);
        if start < end {
            let inside = blocks.exponential_layer(&self.levels, t, (start, end))?;
            sum = sum.and(inside.raised(t, start - from));
        }
        if end < to {
            let edge = self.levels.edge()?;
            let beyond = edge.exponential_layer(t, end, to)?.scaled(edge.log_beyond);
            sum = sum.and(beyond.doubted(edge.misfit).raised(t, end - from));
        }
        Ok(sum)
    }

    fn tolerance(&self) -> f64 {
        self.levels.tolerance
    }

    fn fault(&self) -> Option<Error> {
        self.fault.get().cloned()
    }
}
