//! The law of a total.

use std::sync::{Arc, OnceLock};

use cedent_core::{
    ClaimDistribution, Discrete, Distortion, Error, Law, Outline, Parameter, Result, Tail, generic,
};
use rand::SeedableRng;
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::DEFAULT_TOLERANCE;
use crate::atoms::Known;
use crate::beyond::Beyond;
use crate::blocks::Blocks;
use crate::exact;
use crate::levels::{Levels, RESOLVED};
use crate::terms::Term;

const PROBABILITY: Parameter = Parameter::number("probability", "").at_least(0.0).at_most(1.0);

/// Moments come from the terms. All else waits until it is asked for.
pub(crate) struct Total {
    terms: Vec<Term>,
    tolerance: f64,
    known: OnceLock<Arc<Known>>,
    outcomes: OnceLock<Option<Discrete>>,
    levels: OnceLock<Result<Levels>>,
    has_steps: OnceLock<bool>,
    blocks: OnceLock<Result<Blocks>>,
    fault: OnceLock<Error>,
}

impl Total {
    pub(crate) fn law(mut terms: Vec<Term>, tolerance: f64) -> Result<Law> {
        terms.retain(|term| term.claim.upper_quantile(0.0) != Ok(0.0));
        Ok(match &terms[..] {
            [] => Arc::new(Discrete::constant(0.0)?),
            [only] if only.count.mean() == 1.0 && only.count.variance() == 0.0 => {
                only.claim.clone()
            }
            _ => Arc::new(Self {
                terms,
                tolerance,
                known: OnceLock::new(),
                outcomes: OnceLock::new(),
                levels: OnceLock::new(),
                has_steps: OnceLock::new(),
                blocks: OnceLock::new(),
                fault: OnceLock::new(),
            }),
        })
    }

    fn known(&self) -> &Arc<Known> {
        self.known.get_or_init(|| Arc::new(Known::of(&self.terms)))
    }

    pub(crate) fn tail(&self) -> Tail {
        self.known().outline.tail()
    }

    fn levels(&self) -> Result<&Levels> {
        let build = || Levels::new(self.terms.clone(), self.known().clone(), self.tolerance);
        self.levels.get_or_init(build).as_ref().map_err(Error::clone)
    }

    /// Whether the claims have several atoms, whose sums the outline cannot list.
    fn has_steps(&self) -> bool {
        let atoms = |term: &Term| term.claim.outline().atoms().iter().filter(|a| a.0 > 0.0).count();
        *self.has_steps.get_or_init(|| self.terms.iter().map(atoms).sum::<usize>() > 1)
    }

    fn blocks(&self) -> Result<&Blocks> {
        let build = || {
            // Their error is of second order on steps, and of fourth without.
            let finer = DEFAULT_TOLERANCE / self.tolerance;
            let per_level =
                if self.has_steps() { 2048.0 * finer.sqrt() } else { 256.0 * finer.powf(0.25) };
            let outline = &self.known().outline;
            Blocks::new(self.levels()?, (outline, self.survival(outline.lower())), per_level as u32)
        };
        self.blocks.get_or_init(build).as_ref().map_err(Error::clone)
    }

    fn try_log_survival(&self, x: f64) -> Result<f64> {
        let outline = &self.known().outline;
        if x <= outline.lower() || x >= outline.upper() {
            let none =
                || self.terms.iter().map(|t| t.count.log_none(t.claim.survival(0.0))).sum::<f64>();
            return Ok(match x {
                _ if x >= outline.upper() => f64::NEG_INFINITY,
                0.0 => (-none().exp_m1()).ln(),
                _ => 0.0,
            });
        }
        let levels = self.levels()?;
        levels
            .resolved(x)?
            .map_or_else(|| Ok(levels.continuation(levels.edge()?, x)), |above| Ok(above.ln()))
    }

    /// Refuses a level that the FFT cannot tell from 1.
    fn check_resolved(&self, above: f64) -> Result<()> {
        if above >= 10.0 * RESOLVED * self.survival(0.0) || above == 0.0 {
            return Ok(());
        }
        Err(Error::not_reached(format!(
            "the period's total is not resolved at a tail probability of {above:.1e}"
        )))
    }

    fn limited(&self, x: f64) -> Result<Option<f64>> {
        match x {
            f64::INFINITY => self.mean().map(Some),
            _ if x <= self.known().outline.lower() => Ok(Some(x)),
            _ => self.levels()?.limited_mean(x),
        }
    }
}

impl ClaimDistribution for Total {
    fn survival(&self, x: f64) -> f64 {
        self.as_discrete()
            .map_or_else(|| self.log_survival(x).exp(), |outcomes| outcomes.survival(x))
    }

    fn outline(&self) -> Outline {
        let outline = &self.known().outline;
        match self.as_discrete() {
            // The list stops where the probabilities vanish, but the law does not.
            Some(outcomes) => {
                Outline::new(outline.lower(), outline.tail()).with_atoms(outcomes.outcomes())
            }
            None => outline.clone(),
        }
    }

    fn log_survival(&self, x: f64) -> f64 {
        if let Some(outcomes) = self.as_discrete() {
            return outcomes.log_survival(x);
        }
        self.try_log_survival(x).unwrap_or_else(|error| {
            self.fault.get_or_init(|| error);
            f64::NAN
        })
    }

    fn quantile(&self, probability: f64) -> Result<f64> {
        let above = 1.0 - PROBABILITY.check(probability)?;
        self.check_resolved(above)?;
        match self.as_discrete() {
            _ if above == 0.0 || above == 1.0 => self.upper_quantile(above),
            Some(outcomes) => outcomes.quantile(probability),
            None if above >= self.survival(0.0) => Ok(0.0),
            None => self.levels()?.precise_quantile(above),
        }
    }

    fn upper_quantile(&self, probability: f64) -> Result<f64> {
        let outline = &self.known().outline;
        match (PROBABILITY.check(probability)?, self.as_discrete()) {
            (0.0, _) => Ok(outline.upper()),
            (_, Some(outcomes)) if probability < 1.0 => outcomes.upper_quantile(probability),
            _ if probability >= self.survival(0.0) => Ok(outline.lower()),
            _ => Ok(self
                .levels()?
                .upper_quantile(probability)?
                .clamp(outline.lower(), outline.upper())),
        }
    }

    fn mean(&self) -> Result<f64> {
        self.terms.iter().map(Term::mean).sum()
    }

    fn variance(&self) -> Result<f64> {
        self.terms.iter().map(Term::variance).sum()
    }

    fn layer_moment(&self, order: u32, from: f64, to: f64) -> Result<f64> {
        generic::check_layer(order, from, to)?;
        match (order, from, to) {
            _ if from == to => return Ok(0.0),
            (1, 0.0, f64::INFINITY) => return self.mean(),
            (2, 0.0, f64::INFINITY) => return Ok(self.variance()? + self.mean()?.powi(2)),
            _ => {}
        }
        if let Some(outcomes) = self.as_discrete() {
            return outcomes.layer_moment(order, from, to);
        }
        if order == 1
            && let (Some(low), Some(high)) = (self.limited(from)?, self.limited(to)?)
            && high - low > 1e-7 * low
        {
            return Ok(high - low);
        }
        let (start, end) = if self.has_steps() { self.blocks()?.range() } else { (from, from) };
        let (start, end) = (start.clamp(from, to), end.clamp(from, to));
        if start == end {
            return generic::layer_moment(self, order, from, to);
        }
        let mut moment = self.blocks()?.moment(self.levels()?, order, from, (start, end))?;
        // The binomial theorem carries what lies beyond the blocks back to `from`.
        let mut ways = 1.0;
        for k in (1..=order).filter(|_| end < to) {
            ways *= f64::from(order + 1 - k) / f64::from(k);
            let beyond = generic::layer_moment(self, k, end, to)?;
            moment += ways * (end - from).powi((order - k) as i32) * beyond;
        }
        Ok(moment.max(0.0))
    }

    fn expect_many(
        &self,
        f: &dyn Fn(f64, &mut [f64]),
        kinks: &[f64],
        results: &mut [f64],
    ) -> Result<()> {
        if let Some(outcomes) = self.as_discrete() {
            return outcomes.expect_many(f, kinks, results);
        }
        let blocks = self.blocks()?;
        let (start, end) = blocks.range();
        results.fill(0.0);
        if self.survival(end) > 0.0 {
            generic::expect_many(&Beyond(self, end), f, kinks, results)?;
            results.iter_mut().for_each(|sum| *sum *= self.survival(end));
        }
        let mut values = vec![0.0; results.len()];
        let mut add = |x: f64, weight: f64| {
            if weight != 0.0 {
                f(x, &mut values);
                // A weight may be negative, but an infinite value keeps its sign.
                let term = |value: f64| if value.is_infinite() { value } else { weight * value };
                results.iter_mut().zip(&values).for_each(|(sum, &value)| *sum += term(value));
            }
        };
        add(start, 1.0 - self.survival(start));
        blocks.visit(self.levels()?, ((start, end), kinks), add).map(drop)
    }

    fn distorted_layer(&self, distortion: &dyn Distortion, from: f64, to: f64) -> Result<f64> {
        match distortion.tail_probability() {
            Some(1.0) => return self.layer_moment(1, from, to),
            Some(above) => self.check_resolved(above)?,
            None => {}
        }
        if let Some(outcomes) = self.as_discrete() {
            return outcomes.distorted_layer(distortion, from, to);
        }
        let whole = if self.has_steps() && distortion.tail_probability().is_none() {
            let (start, end) = self.blocks()?.range();
            (start.clamp(from, to) - from) * distortion.weight(1.0)
                + self.blocks()?.distorted(self.levels()?, distortion, (from, to))?
                + generic::distorted_layer(self, distortion, end.clamp(from, to), to)?
        } else {
            generic::distorted_layer(self, distortion, from, to)?
        };
        let is_far = whole.is_finite() && distortion.weight(RESOLVED) > 1e-2 * self.tolerance;
        if is_far && distortion.tail_probability().is_none() && self.survival(to) < RESOLVED {
            let edge = self.levels()?.edge()?;
            let beyond = generic::distorted_layer(self, distortion, edge.at.clamp(from, to), to)?;
            if beyond * edge.misfit > 10.0 * self.tolerance * (whole + from) {
                return Err(Error::not_reached(
                    "the distortion rests on probabilities of the period's total below 1e-10, \
                     which are not resolved; raise `tolerance` or limit the cover",
                ));
            }
        }
        Ok(whole)
    }

    fn cumulant(&self, t: f64) -> Result<f64> {
        self.terms.iter().map(|term| term.cumulant(t)).sum()
    }

    fn tilted_mean(&self, t: f64) -> Result<f64> {
        self.terms.iter().map(|term| term.tilted_mean(t)).sum()
    }

    fn sample(&self, uniform: &mut dyn FnMut() -> f64) -> Result<f64> {
        let mut random = Xoshiro256PlusPlus::seed_from_u64(uniform().to_bits());
        let mut total = 0.0;
        for Term { count, claim } in &self.terms {
            let claims = count
                .sample(&mut random)
                .ok_or_else(|| Error::invalid("the count cannot be sampled"))?;
            for _ in 0..claims {
                total += claim.sample(uniform)?;
            }
        }
        Ok(total)
    }

    fn as_discrete(&self) -> Option<&Discrete> {
        // On a failure the grids take over, and report it.
        self.outcomes
            .get_or_init(|| exact::outcomes(&self.terms, self.tolerance).ok().flatten())
            .as_ref()
    }

    fn tolerance(&self) -> f64 {
        if self.as_discrete().is_some() { 0.0 } else { self.tolerance }
    }

    fn fault(&self) -> Option<Error> {
        self.fault.get().cloned()
    }

    fn warnings(&self) -> Vec<String> {
        self.terms.iter().flat_map(|term| term.claim.warnings()).collect()
    }
}
