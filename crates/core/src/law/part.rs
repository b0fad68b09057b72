//! The law of a function of a loss: its ceded or its retained part, or the loss moved by an amount.

use std::ops::Deref;
use std::sync::{Arc, OnceLock};

use super::generic::{self, check_layer};
use super::pieces::{Piece, Pieces, Side};
use super::{ClaimDistribution, Discrete, ExponentialLayer, Law, Outline, Tail};
use crate::{Contract, Distortion, Error, Parameter, Result};

pub(crate) const SHIFT: Parameter =
    Parameter::number("shift", "Added to every loss").money(1).default(0.0);

struct Part<Base> {
    base: Base,
    pieces: Pieces,
    outline: OnceLock<Outline>,
    /// Listed only on demand: moments and quantiles of a large data set do not need it.
    outcomes: OnceLock<Option<Discrete>>,
}

pub(crate) fn part(base: &Law, contract: &Arc<dyn Contract>, side: Side) -> Result<Law> {
    let pieces = Pieces::new(contract, side, || base.typical_loss())?;
    if pieces.share() == Some(1.0) { Ok(base.clone()) } else { Part::law(base.clone(), pieces) }
}

pub(crate) fn borrowed_part<'a>(
    base: &'a dyn ClaimDistribution,
    contract: &Arc<dyn Contract>,
    side: Side,
) -> Result<Arc<dyn ClaimDistribution + 'a>> {
    Part::law(base, Pieces::new(contract, side, || base.typical_loss())?)
}

impl dyn ClaimDistribution {
    /// The law of the loss plus `shift`, which may not make a loss negative.
    pub fn shifted(self: &Arc<Self>, shift: f64) -> Result<Law> {
        SHIFT.at_least(0.0 - self.outline().lower()).check(shift)?;
        if shift == 0.0 {
            Ok(self.clone())
        } else {
            Part::law(self.clone(), Pieces::shifting(shift))
        }
    }
}

impl<'a, Base: Deref<Target = dyn ClaimDistribution + 'a> + Send + Sync + 'a> Part<Base> {
    fn law(base: Base, pieces: Pieces) -> Result<Arc<dyn ClaimDistribution + 'a>> {
        if pieces.share() == Some(0.0) {
            return Ok(Arc::new(Discrete::constant(0.0)?));
        }
        let part = Self { base, pieces, outline: OnceLock::new(), outcomes: OnceLock::new() };
        match part.base.as_discrete() {
            Some(losses) if !part.pieces.is_layered() || losses.values().len() < 64 => {
                Ok(Arc::new(part.map(losses)?))
            }
            _ => Ok(Arc::new(part)),
        }
    }

    fn map(&self, losses: &Discrete) -> Result<Discrete> {
        losses.with_values(losses.values().iter().map(|&x| self.pieces.value(x)).collect())
    }

    /// How much of the layer from `from` to `to` lies below the floor, and so is always paid.
    fn certain(&self, from: f64, to: f64) -> f64 {
        (self.pieces.floor.min(to) - from).max(0.0)
    }

    /// The share that a layered part takes where it passes `x`, and the loss there.
    fn passing(&self, x: f64) -> Option<(f64, f64)> {
        let layer = self.layers(x, f64::INFINITY).next().filter(|_| x >= self.pieces.floor);
        layer.map(|(share, start, ..)| (share, start))
    }

    /// For each layer of the loss that fills the part's layer: its share, its ends, and how
    /// much lies below it.
    fn layers(&self, from: f64, to: f64) -> impl Iterator<Item = (f64, f64, f64, f64)> {
        self.pieces.all.iter().filter_map(move |piece| {
            let share = piece
                .slope
                .filter(|&slope| slope > 0.0 && piece.last > from && piece.first < to)?;
            let start =
                if from > piece.first { self.pieces.invert(piece, from) } else { piece.start };
            let end = if to < piece.last { self.pieces.invert(piece, to) } else { piece.end };
            Some((share, start, end.max(start), (piece.first - from).max(0.0)))
        })
    }

    /// The greatest loss at which a rising part is at most `value`.
    fn last_loss(&self, value: f64) -> f64 {
        let all = &self.pieces.all;
        let Some(piece) = all.get(all.partition_point(|piece| piece.last <= value)) else {
            return f64::INFINITY;
        };
        if value < self.pieces.floor { -1.0 } else { self.crossing(piece, value) }
    }

    /// The same for many values. Most lie inside the straight piece of the one before, and need no
    /// search unless an atom of the base could land on them.
    fn last_losses(&self, values: &[f64]) -> Vec<f64> {
        let has_atoms = self.base.outline().atoms().iter().any(|atom| atom.0 > 0.0);
        let all = &self.pieces.all;
        let mut piece = &all[0];
        let loss = |&value: &f64| match piece.slope {
            Some(slope) if value > piece.first && value < piece.last && !has_atoms => {
                piece.start + (value - piece.first) / slope
            }
            _ => {
                piece = all.get(all.partition_point(|piece| piece.last <= value)).unwrap_or(piece);
                self.last_loss(value)
            }
        };
        values.iter().map(loss).collect()
    }

    /// Where a piece passes `value`, with an atom that lands on it counted as not above.
    fn crossing(&self, piece: &Piece, value: f64) -> f64 {
        let loss = self.pieces.invert(piece, value);
        if value == piece.first || self.outline.get_or_init(|| self.draw()).mass_at(value) == 0.0 {
            return loss;
        }
        let slope = piece.slope.unwrap_or(piece.last - piece.first);
        loss + slope.signum()
            * 8.0
            * f64::EPSILON
            * (loss + piece.slope.map_or(0.0, |slope| value / slope.abs()))
    }

    fn between(&self, from: f64, to: f64) -> f64 {
        match self.base.survival(from) {
            above if above < 0.5 => above - self.base.survival(to),
            _ => self.base.distribution(to) - self.base.distribution(from),
        }
        .max(0.0)
    }

    fn draw(&self) -> Outline {
        let base = self.base.outline();
        let value = |loss| self.pieces.value(loss);
        let mut atoms = vec![(self.pieces.floor, base.mass_at(0.0))];
        let mut ends = Vec::new();
        for piece in
            self.pieces.all.iter().filter(|p| p.end >= base.lower() && p.start < base.upper())
        {
            let (start, end) = (piece.start.max(base.lower()), piece.end.min(base.upper()));
            if start < end || base.mass_at(end) > 0.0 {
                ends.extend([start, end].map(|loss| self.pieces.value_on(piece, loss)));
            }
            if piece.slope == Some(0.0) {
                atoms.push((piece.first, self.between(piece.start, piece.end)));
            } else {
                let inside =
                    base.atoms().iter().filter(|atom| atom.0 > piece.start && atom.0 <= piece.end);
                atoms.extend(inside.map(|&(loss, mass)| (value(loss), mass)));
            }
        }
        // A loss that is certain to be 0 reaches no piece.
        let [lower, upper] = [f64::min, f64::max]
            .map(|extreme| ends.iter().copied().reduce(extreme).unwrap_or(self.pieces.floor));
        let tail =
            if upper.is_finite() { Tail::Bounded(upper) } else { self.pieces.tail(base.tail()) };
        ends.extend(base.kinks().iter().map(|&loss| value(loss)));
        Outline::new(lower, tail).with_atoms(atoms).with_kinks(ends)
    }

    /// The losses at which the part kinks or passes one of `values`.
    fn losses_at(&self, values: &[f64]) -> Vec<f64> {
        let mut losses = Vec::new();
        for piece in &self.pieces.all {
            losses.extend((piece.start > 0.0).then_some(piece.start));
            let passed = values
                .iter()
                .filter(|&&v| v > piece.first.min(piece.last) && v < piece.first.max(piece.last));
            losses.extend(passed.map(|&value| self.pieces.invert(piece, value)));
        }
        losses
    }

    fn exponential_moments(&self, t: f64) -> Result<(f64, f64)> {
        if self.pieces.is_layered() || t >= self.outline().tail().rate() {
            return generic::exponential_moments(self, t);
        }
        // Inverting a curved part at every node is slow, so try the plain expectation first.
        let mut sums = [0.0; 2];
        let terms = |y: f64, values: &mut [f64]| {
            values.copy_from_slice(&[(t * y).exp_m1(), y * (t * y).exp()])
        };
        match self.expect_many(&terms, &[], &mut sums) {
            Ok(()) if sums[0] > -0.5 && sums[1].is_finite() => {
                Ok((sums[0].ln_1p(), sums[1] / (1.0 + sums[0])))
            }
            _ => generic::exponential_moments(self, t),
        }
    }
}

impl<'a, Base> ClaimDistribution for Part<Base>
where
    Base: Deref<Target = dyn ClaimDistribution + 'a> + Send + Sync + 'a,
{
    fn survival(&self, x: f64) -> f64 {
        if let Some(outcomes) = self.as_discrete() {
            return outcomes.survival(x);
        }
        if self.pieces.rising || x < 0.0 {
            return self.base.survival(if x < 0.0 { x } else { self.last_loss(x) });
        }
        let above = |piece: &Piece| match (piece.first > x, piece.last > x) {
            (true, true) => self.between(piece.start, piece.end),
            (false, true) => self.between(self.crossing(piece, x), piece.end),
            (true, false) => self.between(piece.start, self.crossing(piece, x)),
            (false, false) => 0.0,
        };
        self.pieces.all.iter().map(above).sum::<f64>().min(1.0)
    }

    fn survival_many(&self, values: &[f64], results: &mut [f64]) {
        if self.pieces.rising && self.base.as_discrete().is_none() {
            let losses = self.last_losses(values);
            return self.base.survival_many(&losses, results);
        }
        results.iter_mut().zip(values).for_each(|(result, &x)| *result = self.survival(x));
    }

    fn outline(&self) -> Outline {
        self.as_discrete()
            .map_or_else(|| self.outline.get_or_init(|| self.draw()).clone(), Discrete::outline)
    }

    fn log_survival(&self, x: f64) -> f64 {
        let bounded = self.pieces.all.iter().filter(|piece| piece.end.is_finite());
        let only_last = || bounded.clone().all(|piece| x >= piece.first.max(piece.last));
        match self.pieces.all.last() {
            _ if self.base.as_discrete().is_some() => self.survival(x).ln(),
            _ if self.pieces.rising => self.base.log_survival(self.last_loss(x)),
            Some(piece) if x > piece.first && x < piece.last && only_last() => {
                self.base.log_survival(self.crossing(piece, x))
            }
            _ => self.survival(x).ln(),
        }
    }

    fn distribution(&self, x: f64) -> f64 {
        if self.pieces.rising && self.base.as_discrete().is_none() {
            return self.base.distribution(self.last_loss(x));
        }
        1.0 - self.survival(x)
    }

    fn density(&self, x: f64) -> f64 {
        if !self.pieces.is_layered() {
            return generic::density(self, x);
        }
        self.passing(x).map_or(0.0, |(share, loss)| self.base.density(loss) / share)
    }

    fn log_density(&self, x: f64) -> f64 {
        match self.passing(x).filter(|_| self.pieces.is_layered()) {
            Some((share, loss)) => self.base.log_density(loss) - share.ln(),
            None => self.density(x).ln(),
        }
    }

    fn quantile(&self, probability: f64) -> Result<f64> {
        if !self.pieces.rising {
            return generic::quantile(self, probability);
        }
        Ok(self.pieces.value(self.base.quantile(probability)?))
    }

    fn upper_quantile(&self, probability: f64) -> Result<f64> {
        if !self.pieces.rising {
            return generic::upper_quantile(self, probability);
        }
        Ok(self.pieces.value(self.base.upper_quantile(probability)?))
    }

    fn layer_moment(&self, order: u32, from: f64, to: f64) -> Result<f64> {
        check_layer(order, from, to)?;
        if from == to {
            return Ok(0.0);
        }
        if !self.pieces.is_layered() || order > 2 && self.pieces.share().is_none() {
            if to.is_infinite() && !self.outline().tail().has_moment(order.into()) {
                return Ok(f64::INFINITY);
            }
            return self.expect(&|y| (y.min(to) - from).max(0.0).powi(order as i32), &[from, to]);
        }
        // A layer L with the share u and b below it adds (b + u L)^order − b^order, by its binomial
        // expansion.
        let mut moment = self.certain(from, to).powi(order as i32);
        for (share, start, end, below) in self.layers(from, to) {
            let mut factor = 1.0;
            for k in (1..=order).rev().take_while(|&k| k == order || below > 0.0) {
                moment += factor * share.powi(k as i32) * self.base.layer_moment(k, start, end)?;
                factor *= below * f64::from(k) / f64::from(order - k + 1);
            }
        }
        Ok(moment)
    }

    fn variance(&self) -> Result<f64> {
        match self.pieces.share() {
            Some(share) => Ok(share * share * self.base.variance()?),
            None => generic::variance(self),
        }
    }

    fn expect_many(
        &self,
        f: &dyn Fn(f64, &mut [f64]),
        kinks: &[f64],
        results: &mut [f64],
    ) -> Result<()> {
        // Other bases know better ways than through their quantiles.
        let is_plain = |base: Outline| base.atoms().is_empty() && base.kinks().is_empty();
        let has_layers = self.pieces.is_layered() && self.pieces.share().is_none();
        if has_layers && self.base.tolerance() == 0.0 && is_plain(self.base.outline()) {
            return generic::expect_many(self, f, kinks, results);
        }
        self.base.expect_many(
            &|loss, values| f(self.pieces.value(loss), values),
            &self.losses_at(kinks),
            results,
        )
    }

    fn distorted_layer(&self, distortion: &dyn Distortion, from: f64, to: f64) -> Result<f64> {
        if !self.pieces.is_layered() {
            return generic::distorted_layer(self, distortion, from, to);
        }
        check_layer(1, from, to)?;
        self.layers(from, to).try_fold(self.certain(from, to), |sum, (share, start, end, _)| {
            Ok(sum + share * self.base.distorted_layer(distortion, start, end)?)
        })
    }

    fn cumulant(&self, t: f64) -> Result<f64> {
        match (self.as_discrete(), self.pieces.share()) {
            (Some(outcomes), _) => outcomes.cumulant(t),
            (_, Some(share)) => Ok(t * self.pieces.floor + self.base.cumulant(t * share)?),
            _ => Ok(self.exponential_moments(t)?.0),
        }
    }

    fn tilted_mean(&self, t: f64) -> Result<f64> {
        match (self.as_discrete(), self.pieces.share()) {
            (Some(outcomes), _) => outcomes.tilted_mean(t),
            (_, Some(share)) => Ok(self.pieces.floor + share * self.base.tilted_mean(t * share)?),
            _ => Ok(self.exponential_moments(t)?.1),
        }
    }

    fn exponential_layer(&self, t: f64, from: f64, to: f64) -> Result<ExponentialLayer> {
        // One integral over many layers is quicker than one for each, unless the base is computed.
        let is_one_layer = || self.layers(from, to).nth(1).is_none();
        if !self.pieces.is_layered() || self.base.tolerance() == 0.0 && !is_one_layer() {
            return generic::exponential_layer(self, t, from, to);
        }
        check_layer(1, from, to)?;
        let certain = ExponentialLayer::of_growth(t, self.certain(from, to));
        self.layers(from, to).try_fold(certain, |sum, (share, start, end, below)| {
            let layer = self.base.exponential_layer(t * share, start, end)?;
            Ok(sum.and(layer.shared(share).raised(t, below)))
        })
    }

    fn sample(&self, uniform: &mut dyn FnMut() -> f64) -> Result<f64> {
        Ok(self.pieces.value(self.base.sample(uniform)?))
    }

    fn as_discrete(&self) -> Option<&Discrete> {
        let losses = self.base.as_discrete()?;
        self.outcomes.get_or_init(|| self.map(losses).ok()).as_ref()
    }

    fn tolerance(&self) -> f64 {
        self.base.tolerance()
    }

    fn fault(&self) -> Option<Error> {
        self.base.fault()
    }

    fn warnings(&self) -> Vec<String> {
        self.base.warnings()
    }
}
