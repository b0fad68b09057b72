//! The worst law for one contract.
//!
//! With a multiplier on the mean, the variance and the distance, each band of probability goes to the
//! loss at which it does most harm net of those charges. That gives a bound from above, which cutting
//! planes minimise. Their own multipliers blend the laws met into one of the set that reaches it.

use std::ops::Range;
use std::sync::Arc;

use cedent_core::{Discrete, Error, Result, checkpoint};
use cedent_minimise::{Affine, Lp};
use cedent_numerics::dot;

use super::lattice::{Figures, Lattice, Level};

/// The bounds on the worst case meet within this share of a loss.
const CLOSED: f64 = 1e-11;
/// A multiplier is worth at most this many losses for the whole of its allowance. A set that needs
/// more is empty.
const GREATEST_MULTIPLIER: f64 = 1e5;
/// A law counts as in the set if it passes no allowance by more than this share.
const WITHIN: f64 = 1e-6;
const MOST_PLANES: usize = 500;

/// Laws with their weights, and the multipliers at which each is worst.
pub(super) struct Blend<L = Arc<[f64]>> {
    pub(super) laws: Vec<(f64, L)>,
    /// The value of the blend.
    pub(super) value: f64,
    pub(super) multipliers: [f64; 3],
}

/// A contract's piece: its start, its slope, and what is kept and ceded at the start.
type Piece = (f64, f64, [f64; 2]);

impl Lattice {
    /// What the set allows of each of [`Figures::uses`], and the unit in which that is counted.
    pub(super) fn allowances(&self) -> [Option<(f64, f64)>; 3] {
        let (moments, ball) = (self.set.moments, self.set.ball);
        [
            moments,
            moments.map(|(mean, sd)| (sd * sd - mean * mean, sd * sd)),
            ball.map(|(order, radius)| (radius.powi(order), radius.powi(order))),
        ]
    }

    /// The bound above a contract's worst case that some multipliers give, with their response.
    pub(super) fn ceiling(&self, law: &[f64], contract: &[(f64, f64)], prices: [f64; 3]) -> f64 {
        let allowed = self.allowances().map(|allowed| allowed.map_or(0.0, |allowed| allowed.0));
        self.under(law, contract).net(0.0, prices) + dot(&allowed, &prices)
    }

    /// The figures of a law under a contract of `(start, slope)` pieces. Its value is the first weight.
    fn under(&self, law: &[f64], contract: &[(f64, f64)]) -> Figures {
        let ends: Vec<f64> = contract.iter().map(|piece| piece.0).chain([f64::INFINITY]).collect();
        let mut sum = Figures::default();
        self.walk(law, &ends, |i, figures| {
            sum += Figures { weights: [figures.net(contract[i].1, [0.0; 3]), 0.0], ..figures };
        });
        sum
    }

    /// The law that does most harm net of the charges.
    pub(super) fn response(&self, contract: &[(f64, f64)], multipliers: [f64; 3]) -> Arc<[f64]> {
        let mut pieces: Vec<Piece> = Vec::with_capacity(contract.len());
        for &(start, slope) in contract {
            let (from, share, [kept, ceded]) = pieces.last().copied().unwrap_or_default();
            pieces.push((
                start,
                slope,
                [kept + (1.0 - share) * (start - from), ceded + share * (start - from)],
            ));
        }
        let mut law = vec![0.0; self.losses.len()];
        self.place(&pieces, multipliers, 0..law.len(), 0..pieces.len(), &mut law);
        (1..law.len()).for_each(|band| law[band] = law[band].min(law[band - 1]));
        law.into()
    }

    /// A band further out in the tail weighs more, and so never goes to an earlier piece. The middle
    /// band therefore divides the pieces among the others.
    fn place(
        &self,
        pieces: &[Piece],
        prices: [f64; 3],
        bands: Range<usize>,
        among: Range<usize>,
        law: &mut [f64],
    ) {
        if bands.is_empty() {
            return;
        }
        let band = bands.start.midpoint(bands.end);
        let [on_mean, on_variance, on_distance] = [prices[0], prices[1].abs(), prices[2].abs()];
        let (mean, order) = (
            self.set.moments.map_or(0.0, |moments| moments.0),
            self.set.ball.map_or(1, |ball| ball.0),
        );
        let (origin, [kept, ceded]) =
            (self.losses[band], self.levels[band].densities(&self.levels[band + 1]));
        // No law of the set has its quantile further out.
        let Level { tail, total, .. } = self.levels[band.max(1)];
        let by_moments = self.set.moments.map(|(mean, sd)| mean + sd / tail.sqrt());
        let by_ball = self.set.ball.map(|(_, radius)| {
            total / tail + 2.0 * radius / if order == 1 { tail } else { tail.sqrt() }
        });
        let reach = by_moments.unwrap_or(f64::INFINITY).min(by_ball.unwrap_or(f64::INFINITY));
        let mut best = (f64::NEG_INFINITY, among.start);
        for i in among.clone().take_while(|&i| i == among.start || pieces[i].0 <= reach) {
            let (start, share, at_start) = pieces[i];
            let slope = (1.0 - share) * kept + share * ceded;
            let gain = slope - on_mean;
            // The top of a parabola, which for order 1 has a kink at the origin.
            let peak = match order {
                1 => origin
                    .max(mean + (gain - on_distance) / (2.0 * on_variance))
                    .min(mean + (gain + on_distance) / (2.0 * on_variance)),
                _ => {
                    (0.5 * gain + on_variance * mean + on_distance * origin)
                        / (on_variance + on_distance)
                }
            };
            let end = pieces.get(i + 1).map_or(f64::INFINITY, |next| next.0);
            let loss = peak.max(start).min(end).min(reach);
            let harm = kept * at_start[0] + ceded * at_start[1] + slope * (loss - start);
            let distance = (loss - origin).abs().powi(order);
            let net = harm
                - on_mean * loss
                - on_variance * (loss - mean).powi(2)
                - on_distance * distance;
            if net > best.0 {
                (best, law[band]) = ((net, i), loss);
            }
        }
        self.place(pieces, prices, bands.start..band, best.1..among.end, law);
        self.place(pieces, prices, band + 1..bands.end, among.start..best.1 + 1, law);
    }

    /// The worst case for a contract of `(start, slope)` pieces.
    pub(super) fn worst(&self, contract: &[(f64, f64)]) -> Result<Blend> {
        self.blend(|multipliers| {
            let law = self.response(contract, multipliers);
            (law.clone(), self.under(&law, contract))
        })
    }

    /// The best blend that is in the set, of the laws that `respond` gives with their figures.
    pub(super) fn blend<L: Clone>(
        &self,
        respond: impl Fn([f64; 3]) -> (L, Figures),
    ) -> Result<Blend<L>> {
        let (allowances, unit) = (self.allowances(), self.set.unit);
        // The programme's variables are the multipliers in losses for a whole allowance.
        let scales = allowances.map(|allowed| allowed.map_or(0.0, |allowed| unit / allowed.1));
        let in_money = |at: &[f64]| [0, 1, 2].map(|i| at[i] * scales[i]);
        let most = scales.map(|scale| if scale > 0.0 { GREATEST_MULTIPLIER } else { 0.0 });
        let mut programme = Lp::new(&[(-most[0], most[0]), (0.0, most[1]), (0.0, most[2])]);
        let spread =
            [0.0, self.set.moments.map_or(0.0, |m| m.1), self.set.ball.map_or(0.0, |b| b.1)];
        let mut at = spread.map(|spread| spread / unit).to_vec();
        let (mut laws, mut planes, mut best) =
            (Vec::new(), Vec::new(), (f64::INFINITY, at.clone()));
        while laws.len() < MOST_PLANES {
            checkpoint()?;
            let (law, figures) = respond(in_money(&at));
            let room = |i: usize| {
                allowances[i].map_or(0.0, |(most, size)| (most - figures.uses[i]) / size)
            };
            let plane =
                Affine { constant: figures.weights[0] / unit, slopes: (0..3).map(room).collect() };
            if plane.at(&at) < best.0 {
                best = (plane.at(&at), at.clone());
            }
            programme.add_plane(&plane);
            laws.push(law);
            planes.push(plane);
            let is_stuck = laws.len() > 1 && !programme.is_outdated();
            let was_at_minimum = is_stuck && at == programme.x();
            programme.solve();
            if best.0 - programme.value() <= CLOSED * best.0.abs().max(1.0) || was_at_minimum {
                break;
            }
            // A step from the best point towards the programme's, as far as to double a multiplier.
            let least = programme.x();
            let reach = |i: usize| {
                (best.1[i].abs() + spread[i.max(1)] / unit) / (least[i] - best.1[i]).abs()
            };
            let step = if is_stuck { 1.0 } else { (0..3).map(reach).fold(0.5, f64::min) };
            at = (0..3)
                .map(
                    |i| if is_stuck { least[i] } else { best.1[i] + step * (least[i] - best.1[i]) },
                )
                .collect();
        }
        let weights = programme.weights();
        let room = |i: usize| {
            weights.iter().map(|&(row, weight)| weight * planes[row].slopes[i]).sum::<f64>()
        };
        if weights.is_empty() || room(0).abs().max(-room(1)).max(-room(2)) > WITHIN {
            return Err(Error::invalid(
                "the set of laws is empty: none with these moments is within the `wasserstein.radius` of the claims",
            ));
        }
        if laws.len() == MOST_PLANES {
            return Err(Error::not_reached("the search for the worst law did not converge"));
        }
        let value = weights.iter().map(|&(row, weight)| weight * planes[row].constant * unit).sum();
        let laws = weights.into_iter().map(|(row, weight)| (weight, laws[row].clone())).collect();
        Ok(Blend { laws, value, multipliers: in_money(&best.1) })
    }

    /// The blend as one law. Where a band goes to several losses on one piece of the contract, their
    /// mean does the same harm, and uses no more of any allowance.
    pub(super) fn law_of(&self, blend: &Blend, contract: &[(f64, f64)]) -> Result<Discrete> {
        let mut outcomes: Vec<(f64, f64)> = Vec::new();
        for (band, ends) in self.levels.windows(2).enumerate() {
            let mut own: Vec<_> =
                blend.laws.iter().map(|(weight, law)| (law[band], *weight)).collect();
            own.sort_by(|a, b| a.0.total_cmp(&b.0));
            own.dedup_by(|next, kept| {
                let end = contract.get(contract.partition_point(|piece| piece.0 <= kept.0));
                let is_joined = end.is_none_or(|end| next.0 <= end.0);
                if is_joined {
                    *kept =
                        (kept.0 + (next.0 - kept.0) * next.1 / (kept.1 + next.1), kept.1 + next.1);
                }
                is_joined
            });
            outcomes.extend(
                own.into_iter()
                    .map(|(loss, weight)| (loss, weight * (ends[1].tail - ends[0].tail))),
            );
        }
        outcomes.sort_by(|a, b| a.0.total_cmp(&b.0));
        outcomes.dedup_by(|next, kept| {
            let is_same = next.0 - kept.0 <= 1e-12 * kept.0;
            kept.1 += if is_same { next.1 } else { 0.0 };
            is_same
        });
        let (losses, probabilities) = outcomes.into_iter().unzip();
        Discrete::weighted(losses, probabilities)
    }
}
