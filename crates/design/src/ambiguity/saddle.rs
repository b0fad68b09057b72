//! The saddle point slice by slice, where one criterion is the objective and each slice has its own price.
//!
//! The insurer takes the cheaper of keeping and ceding each slice. So at given multipliers nature
//! makes the least of the two, net of its charges, as great as it can at each loss. That level falls
//! as the loss rises, and is therefore a survival function. Where the two are equal, the share ceded
//! is the one that leaves nature no gain from moving.

use cedent_core::{Class, Error, Party, Problem, Result};
use cedent_minimise::Mixture;
use cedent_numerics::dot;

use super::lattice::{Figures, Lattice};
use crate::engine::tolerance::{NEGLIGIBLE, PENALTY, ROUNDING};
use crate::engine::{Axis, Prices, Proof};

/// Each pass about halves the error of a budget's multiplier.
const MOST_PASSES: usize = 40;

/// The problem with no limits but those on the premium. Its optimum is a bound, and is the answer
/// if it keeps the other limits too.
pub(super) struct Saddle {
    lattice: Lattice,
    /// The fixed premium of each column.
    prices: Vec<f64>,
    /// The places of the limits on a fixed premium.
    budgets: Vec<usize>,
}

impl Saddle {
    /// `lattice` is that of the insurer's criterion, and `chances` are the axis's scenarios'.
    pub(super) fn of(
        problem: &Problem,
        lattice: Option<&Lattice>,
        axis: &Axis,
        chances: &[f64],
    ) -> Option<Self> {
        let (goal, treaty) = (problem.goal(), problem.treaty());
        let lattice =
            lattice.filter(|_| goal.reinsurer.is_none() && treaty.class() == Class::Monotone)?;
        let (loading, w) = problem.premium().structure().as_distortion()?;
        let prices = axis.slice_prices(chances, &|tail| (1.0 + loading) * w.weight(tail));
        let bounded = goal.constraints.iter().map(|bound| &bound.measure);
        let is_budget = bounded.map(|own| own.is_premium() && own.party == Party::Insurer);
        let places = (0..).zip(is_budget.chain([treaty.budget().is_some()]));
        let budgets =
            places.filter(|own| own.1 && !lattice.set.sets_premium).map(|own| own.0).collect();
        Some(Self { lattice: lattice.clone(), prices, budgets })
    }

    /// The share of each column and a bound, given what each limit allows.
    ///
    /// A budget that binds is a surcharge on the premium. The saddle points at several surcharges
    /// are blended to spend just the budget, and that programme's multiplier is the next surcharge.
    pub(super) fn find(&self, axis: &Axis, allowed: &[f64]) -> Result<(Vec<f64>, Proof)> {
        let tightest =
            self.budgets.iter().copied().min_by(|&a, &b| allowed[a].total_cmp(&allowed[b]));
        let (budget, unit) = (tightest.map_or(f64::MAX, |i| allowed[i]), self.lattice.set.unit);
        // A dear column that is no contract keeps the budget until contracts do.
        let mut mixture = Mixture::new(&[true, false], &[PENALTY, -1.0]);
        let (mut contracts, mut surcharge) = (Vec::new(), 0.0);
        for _ in 0..MOST_PASSES {
            let (shares, mut proof) = self.at(axis, surcharge)?;
            let premium = dot(&self.prices, &shares);
            proof.multipliers =
                (0..allowed.len()).map(|i| surcharge * f64::from(tightest == Some(i))).collect();
            if contracts.is_empty() && premium <= budget {
                return Ok((shares, proof));
            }
            mixture.add(&[(proof.bound - surcharge * premium) / unit, (premium - budget) / unit]);
            proof.bound -= surcharge * budget;
            contracts.push(shares);
            let blend = mixture.solve();
            let is_real = blend.weights.iter().all(|used| used.0 > 0);
            if is_real && blend.value - proof.bound / unit <= NEGLIGIBLE {
                let share = |i: usize| {
                    blend.weights.iter().map(|&(j, weight)| weight * contracts[j - 1][i]).sum()
                };
                return Ok((
                    (0..self.prices.len()).map(|i| axis.allowed(i, share(i), ROUNDING)).collect(),
                    proof,
                ));
            }
            surcharge = blend.multipliers[1];
        }
        Err(Error::not_reached("no surcharge spends the budget"))
    }

    /// The saddle point where the premium counts this much more.
    fn at(&self, axis: &Axis, surcharge: f64) -> Result<(Vec<f64>, Proof)> {
        let lattice = &self.lattice;
        let prices: Vec<f64> =
            self.prices.iter().map(|own| own * (lattice.in_premium + surcharge)).collect();
        let blend =
            lattice.blend(|charges| ((), lattice.sweep(axis, &prices, charges, |_, _| {})))?;
        let (mut shares, mut net) = (Vec::new(), Vec::new());
        lattice.sweep(axis, &prices, blend.multipliers, |share, net_price| {
            shares.push(share);
            net.push(net_price);
        });
        let prices = vec![Prices::new((net, prices))];
        Ok((shares, Proof { bound: blend.value, prices, ..Proof::default() }))
    }
}

impl Lattice {
    /// Visits each column's share and net price, and gives the figures of nature's law.
    fn sweep(
        &self,
        axis: &Axis,
        prices: &[f64],
        charges: [f64; 3],
        mut visit: impl FnMut(f64, f64),
    ) -> Figures {
        let (levels, mean) = (&self.levels, self.set.moments.map_or(0.0, |moments| moments.0));
        // How many bands lie beyond the column: in the reference, and if it is kept or ceded.
        let (mut reference, mut ends) = (self.losses.len(), [self.losses.len(); 2]);
        let (mut sum, mut from) = (Figures::default(), 0.0_f64);
        for (column, (&to, price)) in axis.points.iter().zip(prices).enumerate() {
            let middle = from.midpoint(to);
            let charge = |band: usize| {
                let away = middle - self.losses[band];
                let distance =
                    if matches!(self.set.ball, Some((1, _))) { away.signum() } else { 2.0 * away };
                charges[0] + 2.0 * charges[1] * (middle - mean) + charges[2] * distance
            };
            let densities = |band: usize| levels[band].densities(&levels[band + 1]);
            while reference > 0 && self.losses[reference - 1] <= from {
                reference -= 1;
            }
            for (side, end) in ends.iter_mut().enumerate() {
                while *end > 0 && densities(*end - 1)[side] <= charge(*end - 1) {
                    *end -= 1;
                }
            }
            let unit_price = if to > from { price / (to - from) } else { 0.0 };
            let gain =
                |level: usize| levels[level].weights[0] - levels[level].weights[1] - unit_price;
            let ((least, most), [mut kept, mut ceded]) = (axis.range(column), ends);
            let (share, level) = if most == 0.0 || least < 1.0 && gain(kept) <= 0.0 {
                (0.0, levels[kept])
            } else if least == 1.0 || gain(ceded) > 0.0 {
                (1.0, levels[ceded])
            } else {
                while kept.abs_diff(ceded) > 1 {
                    let between = kept.midpoint(ceded);
                    *(if gain(between) > 0.0 { &mut kept } else { &mut ceded }) = between;
                }
                let (band, part) = (kept.min(ceded), gain(ceded) / (gain(ceded) - gain(kept)));
                let [if_kept, if_ceded] = densities(band);
                let share = ((if_kept - charge(band)) / (if_kept - if_ceded)).clamp(0.0, 1.0);
                (share, levels[ceded].towards(&levels[kept], part))
            };
            let figures = self.figures(&level, &levels[reference], from, to);
            sum +=
                Figures { weights: [figures.net(share, [0.0; 3]) + share * price, 0.0], ..figures };
            visit(share, price - figures.saving());
            from = to;
        }
        sum
    }
}
