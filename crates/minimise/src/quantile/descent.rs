//! Good points, by pinning which outcomes lie beyond each quantile.
//!
//! The highest outcome outside a given set is convex, never less than the quantile, and equal to it
//! where the set was chosen. So minimising it and choosing the set afresh never makes things worse.

use std::f64::consts::GOLDEN_RATIO;
use std::ops::Range;

use super::{Quantile, Search};
use crate::affine::{Affine, Tangent};
use crate::convex::{Convex, Settings, cutting_planes};
use crate::evolution::Merit;

/// The most starts, and the most pinnings from each.
const STARTS: usize = 12;
const PINNINGS: usize = 30;
/// A pinning has to gain this share of the cost for another to follow.
const WORTHWHILE: f64 = 1e-8;
/// The work of a probe beside its pass over the outcomes.
pub(super) const PROBE: usize = 10_000;
/// Of the outcomes that are held below a quantile, at first only so many of the highest are watched.
const FIRST_WATCHED: usize = 512;

/// The outcomes that are held at or below a quantile. Most lie far below it, so a minimisation sees
/// only the first `watched`, and is repeated with more if it lets another pass those.
struct Pin<'a> {
    quantile: &'a Quantile,
    within: Vec<u32>,
    watched: usize,
}

impl<'a> Pin<'a> {
    fn at(quantile: &'a Quantile, x: &[f64]) -> Self {
        let within = quantile.within(x);
        Self { quantile, watched: within.len().min(FIRST_WATCHED), within }
    }

    /// The highest at x of the outcomes at these places.
    fn highest(&self, places: Range<usize>, x: &[f64]) -> Option<(f64, u32)> {
        let values = self.within[places].iter().map(|&i| (self.quantile.outcome(i).at(x), i));
        values.max_by(|a, b| a.0.total_cmp(&b.0))
    }

    /// Doubles the outcomes that are watched, if another is higher than they are at x.
    fn watches_more(&mut self, x: &[f64]) -> bool {
        let (watched, all) = (self.watched, self.within.len());
        let is_passed = self.highest(watched..all, x) > self.highest(0..watched, x);
        if is_passed {
            let others = self.quantile.highest_first(self.within.drain(watched..), x);
            self.within.extend(others);
            self.watched = all.min(2 * watched);
        }
        is_passed
    }
}

/// The problem with each quantile replaced by the highest of some outcomes.
struct Pinned<'a, P> {
    problem: &'a mut P,
    pins: Vec<Pin<'a>>,
    probes: usize,
}

impl<P: Convex> Convex for Pinned<'_, P> {
    type Error = P::Error;

    fn limits(&self) -> usize {
        self.problem.limits()
    }

    fn tangent(&mut self, function: usize, x: &[f64]) -> Result<Tangent, P::Error> {
        let Some(pin) = self.pins.iter().find(|pin| pin.quantile.function == function) else {
            return self.problem.tangent(function, x);
        };
        let plane = match pin.highest(0..pin.watched, x) {
            Some((_, i)) => pin.quantile.plane(i),
            None => pin.quantile.base.clone(),
        };
        Ok(Tangent { value: plane.at(x), slopes: plane.slopes })
    }

    fn is_affine(&self, function: usize) -> bool {
        self.problem.is_affine(function)
    }

    fn separate(&mut self, x: &[f64]) -> Result<Option<Affine>, P::Error> {
        self.probes += 1;
        self.problem.separate(x)
    }

    fn may_go_on(&mut self) -> bool {
        self.problem.may_go_on()
    }
}

impl<P: Convex> Search<'_, P> {
    /// Descends from the given start, the highest, the lowest and the middle point, and then from
    /// points that irrational steps spread evenly.
    pub(super) fn descend_from_starts(&mut self, work: usize) -> Result<(), P::Error> {
        let domains = self.domains;
        let start = |k: usize| {
            let spread = |i: usize| (k as f64 * GOLDEN_RATIO * ((i + 1) as f64).sqrt()).fract();
            let part = |i: usize| [1.0, 0.0, 0.5].get(k).copied().unwrap_or_else(|| spread(i));
            domains.iter().enumerate().map(|(i, domain)| domain.value_at(part(i))).collect()
        };
        for x in self.settings.start.clone().into_iter().chain((0..STARTS).map(start)) {
            self.descend(x)?;
            if self.spent >= work || !self.problem.may_go_on() {
                break;
            }
        }
        Ok(())
    }

    pub(super) fn descend(&mut self, mut x: Vec<f64>) -> Result<(), P::Error> {
        let mut last = Merit::WORST;
        for _ in 0..PINNINGS {
            let Some(point) = self.least_pinned_at(x)? else { break };
            x = point;
            let merit = self.offer(&x)?;
            let has_gained = match last.is_feasible() {
                true => merit.cutoff() + WORTHWHILE * merit.cost.abs() < last.cost,
                false => merit.excess * (1.0 + WORTHWHILE) < last.excess,
            };
            if !has_gained {
                break;
            }
            last = merit;
        }
        Ok(())
    }

    /// The best point at which no other outcomes are beyond the quantiles than at x.
    fn least_pinned_at(&mut self, x: Vec<f64>) -> Result<Option<Vec<f64>>, P::Error> {
        let pins = self.quantiles.iter().map(|quantile| Pin::at(quantile, &x)).collect();
        let mut pinned = Pinned { problem: self.problem, pins, probes: 0 };
        let settings = Settings { cutoff: f64::INFINITY, start: Some(x), ..*self.settings };
        loop {
            let found = cutting_planes(&mut pinned, self.domains, &settings)?;
            let watched: usize = pinned.pins.iter().map(|pin| pin.watched).sum();
            let probe = PROBE + self.pass.min(watched * self.domains.len());
            self.spent += 10 * (self.pass + PROBE) + std::mem::take(&mut pinned.probes) * probe;
            let Some(point) = found.best else { return Ok(None) };
            if !pinned.pins.iter_mut().any(|pin| pin.watches_more(&point.x)) {
                return Ok(Some(point.x));
            }
        }
    }

    /// The merit of an allowed point, which is kept if it is the best so far.
    pub(super) fn offer(&mut self, x: &[f64]) -> Result<Merit, P::Error> {
        let mut values = Vec::new();
        for function in 0..=self.problem.limits() {
            values.push(match self.quantile(function) {
                Some(quantile) => quantile.base.at(x) + quantile.level(&quantile.all_open(), x),
                None => self.problem.tangent(function, x)?.value,
            });
        }
        self.spent += 2 * self.pass;
        let merit = Merit::new(values[1..].iter().copied().fold(0.0, f64::max), values[0]);
        if self.best.is_none() || merit < self.merit() {
            self.best = Some((x.to_vec(), merit));
        }
        Ok(merit)
    }
}
