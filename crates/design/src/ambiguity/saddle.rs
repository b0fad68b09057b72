//! The saddle point slice by slice, where one criterion is all and each slice has its own price.
//!
//! The insurer takes the cheaper of keeping and ceding each slice. So at given multipliers nature
//! makes the least of the two, net of its charges, as great as it can at each loss. That level falls
//! as the loss rises, and is therefore a survival function. Where the two are equal, the share ceded
//! is the one that leaves nature no gain from moving.

use cedent_core::Result;

use super::lattice::{Figures, Lattice};
use crate::engine::{Axis, Prices, Proof};

impl Lattice {
    /// The share of each column, and a bound below the worst cost of any contract. `prices` has the
    /// fixed premium of each column.
    pub(super) fn saddle(&self, axis: &Axis, prices: Vec<f64>) -> Result<(Vec<f64>, Proof)> {
        let blend = self.blend(|charges| ((), self.sweep(axis, &prices, charges, |_, _| {})))?;
        let (mut shares, mut net) = (Vec::new(), Vec::new());
        self.sweep(axis, &prices, blend.multipliers, |share, net_price| {
            shares.push(share);
            net.push(net_price);
        });
        let prices = vec![Prices::new((net, prices))];
        Ok((shares, Proof { bound: blend.value, prices, ..Proof::default() }))
    }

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
