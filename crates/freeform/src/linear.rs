//! Distortion against distortion. The cost is linear in the slope, so the answer is exact.
//!
//! Ceding the slice of loss at x costs (1 + loading) w(S(x)) and saves the criterion's weight of
//! S(x). With multipliers for the budget and `max_ceded`, a slice is ceded if it saves more.

use std::sync::Arc;

use cedent_core::{ClaimDistribution, Class, Distortion, Error, Problem, Result};
use cedent_numerics::find_root;

use crate::model::{Goal, Model};
use crate::side::Side;
use crate::slopes::Slopes;
use crate::{Answer, Candidate};

pub(crate) struct Linear<'a> {
    problem: &'a Problem,
    claims: &'a dyn ClaimDistribution,
    price: (f64, Arc<dyn Distortion>),
    risk: Arc<dyn Distortion>,
    /// Descending tail probabilities, with the price and the saving at each.
    grid: Vec<[f64; 3]>,
    top: f64,
}

/// What a unit of premium and a unit of the greatest payment add to the cost.
#[derive(Clone, Copy)]
struct Multipliers {
    budget: f64,
    cap: f64,
}

impl<'a> Linear<'a> {
    pub(crate) fn of(problem: &'a Problem, model: &Model) -> Option<Self> {
        let (Side::Distorted(factor, price), Goal::Sum(Side::Distorted(_, risk))) =
            (&model.premium, &model.goal)
        else {
            return None;
        };
        let near_ends = (8..96).map(|k| (-0.4 * f64::from(k)).exp2()).flat_map(|s| [s, 1.0 - s]);
        let far = (10..250).map(|k| (-4.0 * f64::from(k)).exp2());
        let kinks = price.kinks().into_iter().chain(risk.kinks());
        let mut levels: Vec<f64> =
            near_ends.chain(far).chain((1..128).map(|i| f64::from(i) / 128.0)).collect();
        levels.extend(
            kinks.flat_map(|s| [s * (1.0 - 1e-11), s, s * (1.0 + 1e-11)]).filter(|&s| s < 1.0),
        );
        levels.sort_by(|a, b| b.total_cmp(a));
        let grid =
            levels.into_iter().map(|s| [s, factor * price.weight(s), risk.weight(s)]).collect();
        let (claims, price) = (&**problem.claims(), (*factor, price.clone()));
        Some(Self {
            problem,
            claims,
            price,
            risk: risk.clone(),
            grid,
            top: claims.outline().upper(),
        })
    }

    /// The ranges of losses over whose tail probabilities `sign(price, saving)` is negative.
    fn ranges(&self, sign: impl Fn(f64, f64) -> f64) -> Result<Vec<(f64, f64)>> {
        let is_inside = |point: &[f64; 3]| sign(point[1], point[2]) < 0.0;
        let mut ends = Vec::from_iter(
            is_inside(&self.grid[0]).then(|| self.claims.quantile(0.0)).transpose()?,
        );
        for pair in self.grid.windows(2).filter(|pair| is_inside(&pair[0]) != is_inside(&pair[1])) {
            let at = |s: f64| {
                Ok::<_, Error>(sign(self.price.0 * self.price.1.weight(s), self.risk.weight(s)))
            };
            let (high, low) = (pair[0][0], pair[1][0]);
            let kinks = self.risk.kinks().into_iter().chain(self.price.1.kinks());
            let level = match kinks
                .into_iter()
                .find(|kink| high - low < 2e-11 * kink && (low..=high).contains(kink))
            {
                Some(kink) => kink,
                None => find_root(at, low, high)?,
            };
            ends.push(self.claims.upper_quantile(level)?);
        }
        ends.push(self.top);
        Ok(ends
            .chunks_exact(2)
            .map(|pair| (pair[0], pair[1]))
            .filter(|range| range.0 < range.1)
            .collect())
    }

    fn premium(&self, slopes: &Slopes) -> Result<f64> {
        let pieces = slopes.pieces().filter(|piece| piece.2 > 0.0);
        let each = pieces.map(|(from, to, slope)| {
            Ok(slope * self.claims.distorted_layer(&*self.price.1, from, to)?)
        });
        Ok(self.price.0 * each.sum::<Result<f64>>()?)
    }

    /// The cost with the multipliers' terms.
    fn lagrangian(&self, slopes: &Slopes, multipliers: Multipliers) -> Result<f64> {
        let pieces = slopes.pieces().filter(|piece| piece.2 < 1.0);
        let each = pieces.map(|(from, to, slope)| {
            Ok((1.0 - slope) * self.claims.distorted_layer(&*self.risk, from, to)?)
        });
        let width =
            if multipliers.cap > 0.0 { multipliers.cap * slopes.ceded(self.top) } else { 0.0 };
        Ok(each.sum::<Result<f64>>()? + (1.0 + multipliers.budget) * self.premium(slopes)? + width)
    }

    /// The best contract at these multipliers. Convex contracts are mixtures of stop losses.
    fn best_at(&self, multipliers: Multipliers) -> Result<Slopes> {
        let net = |price: f64, saving: f64| {
            ((1.0 + multipliers.budget) * price + multipliers.cap) / (saving + 1e-305)
                - (1.0 - 1e-14)
        };
        let ranges = self.ranges(|price, saving| net(price, saving).min(1.0))?;
        if self.problem.treaty().class() != Class::Convex {
            return Ok(Slopes::covering(ranges));
        }
        let mut best = Slopes::covering([]);
        let mut least = self.lagrangian(&best, multipliers)?;
        for (retention, _) in ranges {
            let stop_loss = Slopes::covering([(retention, f64::INFINITY)]);
            if let cost = self.lagrangian(&stop_loss, multipliers)?
                && cost < least
            {
                (best, least) = (stop_loss, cost);
            }
        }
        Ok(best)
    }

    /// The least multiplier at which `used` is within `most`, and a contract that uses all of it.
    fn constrained(
        &self,
        best_at: impl Fn(f64) -> Result<Slopes>,
        used: impl Fn(&Slopes) -> Result<f64>,
        most: Option<f64>,
        may_cut: bool,
    ) -> Result<(f64, Slopes)> {
        let mut over = (0.0, best_at(0.0)?);
        let Some(most) = most else { return Ok(over) };
        if used(&over.1)? <= most {
            return Ok(over);
        }
        let mut within = (1e300, Slopes::covering([]));
        // Positive numbers order as their bits do, so this halves the range on every scale.
        while let middle = f64::from_bits(over.0.to_bits().midpoint(f64::to_bits(within.0)))
            && middle > over.0
        {
            let slopes = best_at(middle)?;
            let side = if used(&slopes)? <= most { &mut within } else { &mut over };
            *side = (middle, slopes);
        }
        // Both are optimal, and so is all between them. Cover for the largest losses goes first.
        let (more, less) = (&over.1, &within.1);
        let blend = |part: f64| more.combined(less, 0.0, |_, a, b| b + part * (a - b));
        let cut = |at: f64| more.combined(less, at, |x, a, b| if x >= at { a } else { b });
        let cut_below = |at: f64| more.combined(less, at, |x, a, b| if x < at { a } else { b });
        let spare = |slopes: Slopes| Ok::<_, Error>(most - used(&slopes)?);
        let unit = self.claims.typical_loss()?;
        let slopes = match spare(more.clone())? {
            f64::NEG_INFINITY if !may_cut => less.clone(),
            f64::NEG_INFINITY => cut_below(cedent_numerics::find_positive_root(
                |at| spare(cut_below(at)).map(|left| -left - 1e-300),
                unit,
            )?),
            _ if spare(less.clone())? <= 1e-13 * most => less.clone(),
            _ if may_cut => cut(cedent_numerics::find_positive_root(|at| spare(cut(at)), unit)?),
            _ => blend(find_root(|part| spare(blend(part)), 0.0, 1.0)?),
        };
        Ok((within.0, slopes))
    }

    pub(crate) fn solve(&self) -> Result<Answer> {
        let treaty = self.problem.treaty();
        let may_cut = treaty.class() != Class::Convex;
        let capped = |budget: f64| {
            let best_at = |cap| self.best_at(Multipliers { budget, cap });
            self.constrained(
                best_at,
                |slopes| Ok(slopes.ceded(self.top)),
                treaty.max_ceded(),
                may_cut,
            )
        };
        let (best_at, used) =
            (|budget| Ok(capped(budget)?.1), |slopes: &Slopes| self.premium(slopes));
        let (budget, slopes) = self.constrained(
            best_at,
            used,
            treaty.budget(),
            may_cut && treaty.max_ceded().is_none(),
        )?;
        let multipliers = Multipliers { budget, cap: capped(budget)?.0 };
        let mut slopes = slopes.tidy(1e-12);
        // The ends of a very thin layer cannot be placed finely enough, but its share can.
        let share = treaty.budget().unwrap_or(f64::INFINITY) / used(&slopes)?.abs();
        if share < 1.0 - 1e-10 {
            slopes.0.iter_mut().for_each(|step| step.1 *= share);
        }
        let mut best = Candidate::scored(self.problem, slopes.contract()?)?;
        // A joint that no loss will ever reach is left out, if that costs nothing.
        if slopes.0.pop().is_some_and(|last| last.0 > 0.0 && self.claims.survival(last.0) < 1e-12) {
            let simpler = Candidate::scored(self.problem, slopes.contract()?)?;
            best = if simpler.cost <= best.cost * (1.0 + 1e-11) { simpler } else { best };
        }
        let cost = best.cost;
        let paid = |multiplier: f64, most: Option<f64>| {
            most.filter(|&most| most > 0.0).map_or(0.0, |most| multiplier * most)
        };
        let dual = self.lagrangian(&self.best_at(multipliers)?, multipliers)?
            - paid(budget, treaty.budget())
            - paid(multipliers.cap, treaty.max_ceded());
        let bound = dual - self.claims.tolerance() * 0.5 * cost.abs();
        Ok(Answer { best, bound: Some((bound, cost.abs())), tie: self.tie(multipliers)? })
    }

    /// A sentence on the losses whose cover costs just what it saves, if there are any.
    fn tie(&self, multipliers: Multipliers) -> Result<Option<String>> {
        let distance = |price: f64, saving: f64| {
            (((1.0 + multipliers.budget) * price + multipliers.cap) / (saving + 1e-305) - 1.0)
                .abs()
                .min(1.0)
                - 1e-12
        };
        let (unit, lower) = (self.claims.typical_loss()?, self.claims.quantile(0.0)?);
        let is_wide = |&(from, to): &(f64, f64)| {
            to - from > 1e-3 * unit && self.claims.survival(from) - self.claims.survival(to) > 1e-6
        };
        let certain = (lower > 0.0 && distance(self.price.0, 1.0) < 0.0).then_some((0.0, lower));
        let range = self.ranges(distance)?.into_iter().find(is_wide).or(certain);
        let sentence = |(from, to)| {
            format!(
                "Cover between losses of {from} and {to} costs just what it saves, so other contracts are as good."
            )
        };
        Ok(range.filter(|_| self.problem.treaty().class() != Class::Convex).map(sentence))
    }
}
