//! Two principles whose cheapest split has no formula, so that an optimiser has to find it.

use std::sync::{Arc, Mutex, PoisonError};

use cedent_core::{
    ClaimDistribution, Discrete, Error, ErrorKind, Placement, PremiumPrinciple, PremiumStructure,
    Result, Slice,
};
use cedent_freeform::{Sharing, cheapest_split};

use super::bands::Bands;

/// A discrete risk with at most this many outcomes is split on each of them.
const MOST_OUTCOMES: usize = 20_000;
/// Any other is split on cells that hold at most this probability, and this share of the tail that
/// is left. The price is then within about `CELLS_ERROR` of the least.
const CELL: f64 = 1.0 / 160.0;
const CELL_OF_TAIL: f64 = 0.1;
const CELLS_ERROR: f64 = 1e-6;
/// That error grows as the square of a cell, so a law that is itself less precise gets wider cells,
/// by at most this factor.
const MOST_WIDENING: f64 = 16.0;
/// The cells end at this tail probability, or for a computed law at the second.
const LEAST_TAIL: f64 = 1e-13;
const LEAST_COMPUTED_TAIL: f64 = 1e-9;
/// Nor do they go beyond this power of its tolerance. A far layer of a total is dear to compute, and
/// what lies beyond weighs about the tolerance under a distortion such as s^0.7.
const DEPTH: f64 = 1.5;
/// An atom's own cell starts this share below it.
const THIN: f64 = 1e-9;
/// The slack with which bands are joined, as a share of the mean: for the price, where it costs
/// about 1e-8 of it; for the slices that are shown, where it costs about 1e-6; and for those of a
/// few outcomes, where it hides only the optimiser's error.
const PRICED_SLACK: f64 = 1e-3;
const SHOWN_SLACK: f64 = 1e-2;
const LEAST_SLACK: f64 = 1e-4;
const FEW_OUTCOMES: usize = 50;
/// A split has to save this share of the premium, or else one side takes all.
const LEAST_SAVING: f64 = 1e-9;

#[derive(Debug)]
pub(super) struct Mixed {
    sides: [Arc<dyn PremiumPrinciple>; 2],
    /// The latest risk that was split. Its price and its gradient are usually asked for in turn.
    latest: Mutex<Option<(Discrete, Sharing)>>,
}

impl Mixed {
    /// The pair. Each side has to say who takes which slice of its own part.
    pub(super) fn new(sides: [Arc<dyn PremiumPrinciple>; 2]) -> Self {
        Self { sides, latest: Mutex::default() }
    }

    fn sharing(&self, risk: &Discrete) -> Result<Sharing> {
        let latest = || self.latest.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some((_, sharing)) =
            latest().as_ref().filter(|(known, _)| known.outcomes().eq(risk.outcomes()))
        {
            return Ok(sharing.clone());
        }
        let sharing = cheapest_split(risk, &self.sides)?;
        *latest() = Some((risk.clone(), sharing.clone()));
        Ok(sharing)
    }

    /// The first side's bands in the cheapest split that is found, and its price. With `is_shown`
    /// the bands are few enough to read.
    fn cheapest(&self, risk: &dyn ClaimDistribution, is_shown: bool) -> Result<(Bands, f64)> {
        let mut best = (Bands::quota(1.0), f64::INFINITY);
        let mut missed = None;
        let trials =
            [vec![Bands::quota(1.0), Bands::quota(0.0)], self.splits(risk, is_shown)?].concat();
        for (_, bands) in trials.iter().enumerate().filter(|&(i, own)| !trials[..i].contains(own)) {
            match self.price(risk, bands) {
                Ok(price) if price * (1.0 + LEAST_SAVING) < best.1 => best = (bands.clone(), price),
                Ok(_) => {}
                Err(error) if error.kind() == ErrorKind::NotReached => missed = Some(error),
                Err(error) => return Err(error),
            }
        }
        missed.filter(|_| best.1.is_infinite()).map_or(Ok(best), Err)
    }

    /// The optimiser's split, and its variants where the cells leave something open.
    fn splits(&self, risk: &dyn ClaimDistribution, is_shown: bool) -> Result<Vec<Bands>> {
        let mean = risk.mean()?;
        let through = |outcomes: &Discrete, slack: f64| {
            let sharing = self.sharing(outcomes)?;
            Ok::<_, Error>(Bands::of_sharing(outcomes.values(), &sharing, slack * mean))
        };
        if let Some(outcomes) = risk.as_discrete().filter(|all| all.values().len() <= MOST_OUTCOMES)
        {
            let slack =
                if outcomes.values().len() <= FEW_OUTCOMES { LEAST_SLACK } else { SHOWN_SLACK };
            return Ok(vec![through(outcomes, if is_shown { slack } else { 0.0 })?]);
        }
        if mean.is_infinite() {
            return Ok(Vec::new());
        }
        let cells = cells(risk)?;
        let found = through(&cells, if is_shown { SHOWN_SLACK } else { PRICED_SLACK })?;
        let mut splits = vec![found.with_sharp_handovers(), found];
        // Any share of an endless tail can be infinitely dear with one side.
        if risk.outline().upper().is_infinite() {
            let top = cells.values()[cells.values().len() - 1];
            splits.extend([0.0, 1.0].map(|share| splits[0].ending_with(top, share)));
        }
        Ok(splits)
    }

    fn price(&self, risk: &dyn ClaimDistribution, bands: &Bands) -> Result<f64> {
        let first = bands.clone().with_part(risk, |part| self.sides[0].premium(part))?;
        if first.is_infinite() {
            return Ok(first);
        }
        Ok(first + bands.rest().with_part(risk, |part| self.sides[1].premium(part))?)
    }
}

/// The risk with the amounts in each cell replaced by their mean, which must be finite.
fn cells(risk: &dyn ClaimDistribution) -> Result<Discrete> {
    let positive = risk.survival(0.0);
    let widening = (risk.tolerance() / CELLS_ERROR).sqrt().clamp(1.0, MOST_WIDENING);
    let (cell, tail_left) = (widening * CELL, (1.0 - CELL_OF_TAIL).powf(widening));
    let least = if risk.tolerance() > 0.0 { LEAST_COMPUTED_TAIL } else { LEAST_TAIL };
    let least = least.max(risk.tolerance().powf(DEPTH));
    let next = |tail: &f64| Some((tail * tail_left).max(tail - cell * positive));
    let tails = std::iter::successors(Some(positive), next).take_while(|&tail| tail > least);
    let mut ends = tails.map(|tail| risk.upper_quantile(tail)).collect::<Result<Vec<_>>>()?;
    let outline = risk.outline();
    let atoms = outline.atoms().iter().filter(|atom| atom.1 > cell * (1.0 - tail_left));
    ends.extend(atoms.flat_map(|&(amount, _)| [amount * (1.0 - THIN), amount]));
    ends.push(outline.upper());
    ends.sort_by(f64::total_cmp);

    let mut means = vec![0.0];
    let mut weights = vec![1.0 - positive];
    let mut start = 0.0;
    let mut before = positive;
    for end in ends {
        let after = if end < outline.upper() { risk.survival(end) } else { 0.0 };
        if before - after > THIN * before {
            let passing = if after > 0.0 { after * (end - start) } else { 0.0 };
            let excess = (risk.layer_moment(1, start, end)? - passing) / (before - after);
            means.push((start + excess).clamp(start, end));
            weights.push(before - after);
            before = after;
        }
        start = end;
    }
    Discrete::weighted(means, weights)
}

impl PremiumPrinciple for Mixed {
    fn premium(&self, ceded: &dyn ClaimDistribution) -> Result<f64> {
        Ok(self.cheapest(ceded, false)?.1)
    }

    fn gradient(&self, ceded: &Discrete) -> Option<Vec<f64>> {
        Some(self.sharing(ceded).ok()?.gradient)
    }

    fn structure(&self) -> PremiumStructure {
        let is_convex = self.sides.iter().all(|side| side.structure().is_convex());
        if is_convex { PremiumStructure::new().convex() } else { PremiumStructure::new() }
    }

    fn placements(&self, ceded: &dyn ClaimDistribution) -> Result<Vec<Placement>> {
        let (bands, shown_price) = self.cheapest(ceded, true)?;
        // Joining slices has raised the price by a hair, which is taken off all alike.
        let scale = if shown_price.is_normal() { self.premium(ceded)? / shown_price } else { 1.0 };
        let mut all = Vec::new();
        for (side, bands) in self.sides.iter().zip([bands.clone(), bands.rest()]) {
            for own in bands.clone().with_part(ceded, |part| side.placements(part))? {
                let of_risk = |outer: &Slice| {
                    let share = outer.share;
                    let layer = bands.layer(outer.from, outer.to);
                    layer.map(move |slice| Slice::new(slice.from, slice.to, share * slice.share))
                };
                let slices = own.slices.iter().flat_map(of_risk).collect();
                all.push(Placement::new(own.name, scale * own.premium, slices));
            }
        }
        Ok(all)
    }
}
