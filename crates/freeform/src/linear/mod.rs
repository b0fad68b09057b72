//! Distortion against distortion. The cost is linear in the slope, so the answer is exact.
//!
//! Ceding the slice of loss at x costs (1 + loading) w(S(x)) and saves the criterion's weight of
//! S(x). With multipliers for the budget and `max_ceded`, a slice is ceded if it saves more.

mod limit;
mod slices;

use cedent_core::{Class, Problem, Result};

use self::limit::Rationed;
use self::slices::{Slice, Slices};
use crate::answer::{Answer, Bound};
use crate::candidate::Candidate;
use crate::form::Form;
use crate::model::Model;
use crate::repair::Repair;
use crate::slopes::Slopes;
use crate::tolerance;

/// A slice has to gain this share of its saving, so that a tie leaves it with the insurer.
const LEAST_GAIN: f64 = 1e-14;
/// Slices whose price and saving differ by less than this share tie.
const TIE: f64 = 1e-10;
/// A range of ties is mentioned if it has this share of a typical loss, and this probability.
const WIDE_TIE: f64 = 1e-3;
const LIKELY_TIE: f64 = 1e-6;
/// A piece narrower than this share of its end is rounding.
const SLIVER: f64 = 1e-12;
/// A simpler contract is preferred if it costs less than this share more.
const AS_GOOD: f64 = 1e-10;
/// A joint is left out if it is reached with less than this probability, and that costs nothing.
const NEVER_REACHED: f64 = 1e-12;

/// What a unit of premium and a unit of the greatest payment add to the cost.
#[derive(Clone, Copy)]
struct Multipliers {
    budget: f64,
    cap: f64,
}

impl Multipliers {
    /// What a slice costs, over what it saves. It is kept finite where it saves nothing.
    fn cost_ratio(self, slice: Slice) -> f64 {
        let cost = (1.0 + self.budget) * slice.price + self.cap;
        if cost < 2.0 * slice.saving { cost / slice.saving } else { 2.0 }
    }
}

pub(crate) struct Linear<'a> {
    problem: &'a Problem,
    slices: Slices<'a>,
    /// What the criterion's distorted mean is multiplied by: the number of claims.
    count: f64,
}

impl<'a> Linear<'a> {
    /// The method, if principle and criterion are distortions and the treaty has no further terms.
    pub(crate) fn of(problem: &'a Problem, model: &Model) -> Result<Option<Self>> {
        let forms: Vec<&Form> = model.forms().collect();
        let [
            Form::Distorted { factor, distortion: price },
            Form::Distorted { factor: count, distortion },
        ] = forms[..]
        else {
            return Ok(None);
        };
        if !problem.terms().is_empty() || *count == 0.0 {
            return Ok(None);
        }
        let slices =
            Slices::new(&**problem.claims(), factor / count, price.clone(), distortion.clone())?;
        Ok(Some(Self { problem, slices, count: *count }))
    }

    pub(crate) fn solve(&self) -> Result<Answer> {
        let treaty = self.problem.treaty();
        let unit = self.slices.claims.typical_loss()?;
        let may_join = treaty.class() != Class::Convex;
        let capped = |budget: f64| {
            let best_at = |cap| self.best_at(Multipliers { budget, cap });
            let used = |slopes: &Slopes| Ok(slopes.ceded(self.slices.top));
            Rationed { best_at, used, most: treaty.max_ceded(), may_join, unit }.solve()
        };
        let (budget, slopes) = Rationed {
            best_at: |budget| Ok(capped(budget)?.1),
            used: |slopes: &Slopes| Ok(self.count * self.premium(slopes)?),
            most: treaty.budget(),
            may_join: may_join && treaty.max_ceded().is_none(),
            unit,
        }
        .solve()?;
        let multipliers = Multipliers { budget, cap: capped(budget)?.0 };
        let best = self.simplest(slopes.tidy(SLIVER))?;

        // By weak duality, the least Lagrangian less what the limits are worth is a bound.
        let worth = |multiplier: f64, most: Option<f64>| most.map_or(0.0, |most| multiplier * most);
        let dual = self.count * self.lagrangian(&self.best_at(multipliers)?, multipliers)?
            - worth(budget, treaty.budget())
            - worth(self.count * multipliers.cap, treaty.max_ceded());
        let size = if best.cost.is_finite() { best.cost.abs() } else { 0.0 };
        let allowance = tolerance::COMPUTED_LAW * self.slices.claims.tolerance() * size;
        let bound = Bound { cost: dual - allowance, size };
        Ok(Answer { tie: self.tie(multipliers)?, ..Answer::new(best, Some(bound)) })
    }

    /// The premium for one claim.
    fn premium(&self, slopes: &Slopes) -> Result<f64> {
        Ok(self.slices.factor * self.distorted_mean(slopes, &*self.slices.price)?)
    }

    fn distorted_mean(&self, slopes: &Slopes, w: &dyn cedent_core::Distortion) -> Result<f64> {
        let rising = slopes.pieces().filter(|piece| piece.slope > 0.0);
        rising
            .map(|piece| {
                Ok(piece.slope * self.slices.claims.distorted_layer(w, piece.start, piece.end)?)
            })
            .sum()
    }

    /// The cost for one claim, with the multipliers' terms.
    fn lagrangian(&self, slopes: &Slopes, multipliers: Multipliers) -> Result<f64> {
        let risk = self.distorted_mean(&slopes.opposite(), &*self.slices.saving)?;
        let width = if multipliers.cap > 0.0 { slopes.ceded(self.slices.top) } else { 0.0 };
        Ok(risk + (1.0 + multipliers.budget) * self.premium(slopes)? + multipliers.cap * width)
    }

    /// The best contract at these multipliers. Convex contracts are mixtures of stop losses, so the
    /// best of them is a stop loss from where a range of gains starts.
    fn best_at(&self, multipliers: Multipliers) -> Result<Slopes> {
        let ranges =
            self.slices.ranges(|slice| multipliers.cost_ratio(slice) - 1.0 + LEAST_GAIN)?;
        if self.problem.treaty().class() != Class::Convex {
            return Ok(Slopes::covering(ranges));
        }
        let mut best = Slopes::no_cover();
        let mut least = self.lagrangian(&best, multipliers)?;
        for (retention, _) in ranges {
            let stop_loss = Slopes::stop_loss(retention);
            let cost = self.lagrangian(&stop_loss, multipliers)?;
            if cost < least {
                best = stop_loss;
                least = cost;
            }
        }
        Ok(best)
    }

    /// The contract of an optimal shape, or a simpler one that is as good.
    fn simplest(&self, slopes: Slopes) -> Result<Candidate> {
        // The ends of a very thin layer cannot be placed finely enough, but its share can.
        let premium = self.count * self.premium(&slopes)?;
        let share = self.problem.treaty().budget().map_or(1.0, |budget| budget / premium.abs());
        let slopes = if share < 1.0 - AS_GOOD { slopes.scaled(share) } else { slopes };
        let best = Candidate::scored(self.problem, slopes.contract()?)?;
        let mut simpler = Vec::new();
        if let [steps @ .., last] = &slopes.steps[..]
            && !steps.is_empty()
            && self.slices.claims.survival(last.start) < NEVER_REACHED
        {
            simpler.push(Slopes { steps: steps.to_vec() });
        }
        let layers: Vec<_> = slopes.pieces().filter(|piece| piece.slope > 0.0).collect();
        if let Some((first, last)) = layers.first().zip(layers.last())
            && (layers.len() > 1 || first.slope < 1.0)
        {
            let spans = [f64::INFINITY, last.end].map(|end| Slopes::covering([(first.start, end)]));
            simpler.extend(spans.into_iter().chain([slopes.closed_up()]));
        }
        for shape in simpler.iter().filter(|shape| shape.complexity() < slopes.complexity()) {
            let found = Repair::new(self.problem).near(shape)?;
            if found.cost <= best.cost + AS_GOOD * best.cost.abs() {
                return Ok(found);
            }
        }
        Ok(best)
    }

    /// A sentence on the losses whose cover costs just what it saves, if there are any.
    fn tie(&self, multipliers: Multipliers) -> Result<Option<String>> {
        if self.problem.treaty().class() == Class::Convex {
            return Ok(None);
        }
        let claims = self.slices.claims;
        let distance = |slice: Slice| (multipliers.cost_ratio(slice) - 1.0).abs() - TIE;
        let unit = claims.typical_loss()?;
        let is_wide = |&(from, to): &(f64, f64)| {
            to - from > WIDE_TIE * unit && claims.survival(from) - claims.survival(to) > LIKELY_TIE
        };
        let least = claims.quantile(0.0)?;
        let certain = (least > 0.0 && distance(self.slices.at(1.0)) < 0.0).then_some((0.0, least));
        let range = self.slices.ranges(distance)?.into_iter().find(is_wide).or(certain);
        Ok(range.map(|(from, to)| {
            format!(
                "Cover between losses of {from} and {to} costs just what it saves, so other \
                 contracts are as good."
            )
        }))
    }
}
