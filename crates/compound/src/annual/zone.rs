//! The claims between two amounts, and what each adds to the cost.

use std::sync::{Arc, OnceLock};

use cedent_core::{ClaimDistribution, Contract, Discrete, Law, Outline, Result, Segment};

use super::{Straight, value_at};
use crate::count::Count;
use crate::discretise;

/// With more claims a year than this in a zone, their grid keeps their variance too. With fewer,
/// that would blur the atoms for little gain.
const MANY_CLAIMS: f64 = 25.0;
/// The claims outside a zone leave atoms at its ends by rounding, but none as likely as this.
const SPURIOUS_ATOM: f64 = 1e-12;

/// A straight function of the claims that lie in (from, to].
#[derive(Debug, Clone)]
pub(super) struct Zone {
    /// Its law, given that the claim lies there.
    pub(super) law: Law,
    probability: f64,
}

impl Zone {
    /// The zone of `function` less `offset`. With a negative `from`, claims of 0 are included.
    pub(super) fn new(
        claims: &Law,
        (from, to): (f64, f64),
        function: &[Segment],
        offset: f64,
    ) -> Result<Self> {
        let above = |loss: f64| match loss {
            ..0.0 => 1.0,
            f64::INFINITY => 0.0,
            _ => claims.survival(loss),
        };
        let probability = (above(from) - above(to)).max(0.0);
        let law: Law = if probability == 0.0 {
            Arc::new(Discrete::constant(0.0)?)
        } else if let Some(sizes) = claims.as_discrete() {
            let within = sizes.outcomes().filter(|&(loss, _)| loss > from && loss <= to);
            let value = |(loss, chance)| ((value_at(function, loss) - offset).max(0.0), chance);
            let (values, chances) = within.map(value).unzip();
            Arc::new(Discrete::weighted(values, chances)?)
        } else {
            let (held, least) = held_within(function, from.max(0.0), to);
            let beyond = (held.ceded(to), above(to));
            let held: Arc<dyn Contract> = Arc::new(held);
            let (part, outline) = (held.ceded_law(claims)?, OnceLock::new());
            let given: Law = match part.outline().upper() {
                0.0 => Arc::new(Discrete::constant(0.0)?),
                _ => Arc::new(Conditional { part, beyond, probability, outline }),
            };
            given.shifted((least - offset).max(0.0))?
        };
        Ok(Self { law, probability })
    }

    /// The least value, or infinity if no claim lies in the zone.
    pub(super) fn least(&self) -> f64 {
        if self.probability > 0.0 { self.law.outline().lower() } else { f64::INFINITY }
    }

    /// The probabilities of the first `points` multiples of `step`, for the claims of this count.
    pub(super) fn on_grid(&self, count: Count, step: f64, points: usize) -> Result<Vec<f64>> {
        let survival = match count.mean() * self.probability > MANY_CLAIMS {
            true => discretise::survival(&*self.law, step, points)?,
            false => discretise::shared(&*self.law, step, points)?,
        };
        let mut before = 1.0;
        Ok(survival
            .into_iter()
            .map(|above| std::mem::replace(&mut before, above) - above)
            .collect())
    }
}

/// A function less its least value between two amounts, and that value. The result is 0 before the
/// first amount, and level after the second.
fn held_within(function: &[Segment], from: f64, to: f64) -> (Straight, f64) {
    let first = function.partition_point(|piece| piece.start() <= from).saturating_sub(1);
    let inside = function[first..].iter().filter(|piece| piece.start().max(from) < to);
    let starts = inside.map(|piece| (piece.start().max(from), piece));
    let mut pieces: Vec<_> = starts.map(|(x, piece)| (x, piece.at(x), piece.slope())).collect();
    pieces.extend(to.is_finite().then(|| (to, value_at(function, to), 0.0)));
    let least = pieces.iter().map(|piece| piece.1).fold(f64::INFINITY, f64::min);
    let before = (from > 0.0).then(|| Segment::new(0.0, 0.0, 0.0));
    let lowered = pieces.into_iter().map(|(x, value, slope)| Segment::new(x, value - least, slope));
    (Straight(before.into_iter().chain(lowered).collect()), least)
}

/// The law of such a `part` of a claim, given that the claim lies in the zone.
struct Conditional {
    part: Law,
    /// The part of the claims above the zone, and their probability.
    beyond: (f64, f64),
    probability: f64,
    outline: OnceLock<Outline>,
}

impl Conditional {
    /// The probability of a value above x in the zone, from that among all claims.
    fn given(&self, x: f64, above: f64) -> f64 {
        let beyond = if x < self.beyond.0 { self.beyond.1 } else { 0.0 };
        if x < 0.0 { 1.0 } else { ((above - beyond) / self.probability).clamp(0.0, 1.0) }
    }

    fn draw(&self) -> Outline {
        let part = self.part.outline();
        let jump = |&(x, mass): &(f64, f64)| {
            let above = self.part.survival(x);
            (x, self.given(x.next_down(), above + mass) - self.given(x, above))
        };
        let atoms = part.atoms().iter().map(jump).filter(|atom| atom.1 > SPURIOUS_ATOM);
        Outline::new(0.0, part.tail()).with_atoms(atoms).with_kinks(part.kinks().iter().copied())
    }
}

impl ClaimDistribution for Conditional {
    fn survival(&self, x: f64) -> f64 {
        self.given(x, self.part.survival(x))
    }

    fn survival_many(&self, losses: &[f64], results: &mut [f64]) {
        self.part.survival_many(losses, results);
        results.iter_mut().zip(losses).for_each(|(above, &x)| *above = self.given(x, *above));
    }

    fn outline(&self) -> Outline {
        self.outline.get_or_init(|| self.draw()).clone()
    }

    fn layer_moment(&self, order: u32, from: f64, to: f64) -> Result<f64> {
        let (value, chance) = self.beyond;
        let beyond = (value.min(to) - from).max(0.0).powi(order as i32);
        let beyond = if chance > 0.0 { chance * beyond } else { 0.0 };
        Ok((self.part.layer_moment(order, from, to)? - beyond).max(0.0) / self.probability)
    }
}
