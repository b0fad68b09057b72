//! The claims between two amounts, and what each adds to the cost.

use cedent_core::{ClaimDistribution, Error, Law, Result, Segment};
use cedent_numerics::Sum;

use crate::straight::with_ends;

/// Simpson's rule is trusted on a cell across which the survival function keeps this share.
const GENTLE: f64 = 0.9;
/// Claims rarer than this share of their zone are left off a grid.
const UNSEEN: f64 = 1e-18;

/// Probabilities on the points 0, step, 2 × step and so on. What lies beyond them is dropped.
#[derive(Debug, Clone)]
pub(super) struct Grid {
    pub(super) step: f64,
    pub(super) masses: Vec<f64>,
    /// By cell, the variance that sharing between its ends has added, in squared steps.
    added: Vec<f64>,
}

impl Grid {
    pub(super) fn new(step: f64, points: usize) -> Self {
        Self { step, masses: vec![0.0; points], added: Vec::new() }
    }

    /// Shares `mass` between the two points around `amount`, so that its mean is kept.
    #[inline]
    pub(super) fn add(&mut self, amount: f64, mass: f64) {
        let place = (amount / self.step).max(0.0);
        let cell = place as usize;
        self.add_in_cell(cell, mass, mass * (place - cell as f64));
    }

    /// Adds `mass` in a cell, of which `upper` goes to its upper end.
    #[inline]
    fn add_in_cell(&mut self, cell: usize, mass: f64, upper: f64) {
        match self.masses.get_mut(cell..) {
            Some([low, high, ..]) => {
                *low += mass - upper;
                *high += upper;
            }
            Some([low]) => *low += mass - upper,
            _ => {}
        }
    }

    /// Adds `mass` spread evenly between two amounts.
    #[inline]
    pub(super) fn add_evenly(&mut self, one: f64, other: f64, mass: f64) {
        let low = (one.min(other) / self.step).max(0.0);
        let high = (one.max(other) / self.step).max(0.0);
        if low as usize == high as usize {
            return self.add(one.midpoint(other), mass);
        }
        for cell in low as usize..self.masses.len().min((high as usize).saturating_add(1)) {
            let from = (low - cell as f64).max(0.0);
            let to = (high - cell as f64).min(1.0);
            let part = mass * (to - from) / (high - low);
            self.add_in_cell(cell, part, part * from.midpoint(to));
        }
    }

    /// Adds mass whose place t within a cell, from 0 to 1, has these moments of order 0, 1 and 2.
    fn add_moments(&mut self, cell: usize, [mass, first, second]: [f64; 3]) {
        self.add_in_cell(cell, mass, first);
        if cell < self.masses.len() {
            self.added.resize(self.added.len().max(cell + 1), 0.0);
            self.added[cell] += first - second;
        }
    }

    /// Takes the added variance out again by second differences. The error in a sum of many
    /// claims is then of a higher order, though single masses may be slightly negative.
    pub(super) fn sharpen(&mut self) {
        let last = self.masses.len() - 2;
        for (cell, added) in std::mem::take(&mut self.added).into_iter().enumerate() {
            for point in [cell, cell + 1].map(|point| point.clamp(1, last)) {
                self.masses[point - 1] -= 0.25 * added;
                self.masses[point] += 0.5 * added;
                self.masses[point + 1] -= 0.25 * added;
            }
        }
    }
}

/// The law of a straight function of a claim, given that the claim lies in (from, to].
#[derive(Debug, Clone)]
pub(super) struct Zone {
    claims: Law,
    /// Each piece, starting where it enters the zone, with its end.
    pieces: Vec<(Segment, f64)>,
    /// The chance that a claim is 0 and so in the zone; it then adds nothing.
    at_zero: f64,
    probability: f64,
}

impl Zone {
    /// The law of `function` less `offset`. With a negative `from`, claims of 0 are included.
    pub(super) fn new(
        claims: &Law,
        (from, to): (f64, f64),
        function: &[Segment],
        offset: f64,
    ) -> Self {
        let within = |(piece, end): (Segment, f64)| {
            let start = piece.start().max(from);
            let first = (piece.at(start) - offset).max(0.0);
            (start < end.min(to)).then(|| (Segment::new(start, first, piece.slope()), end.min(to)))
        };
        let mut zone = Self {
            claims: claims.clone(),
            pieces: with_ends(function).filter_map(within).collect(),
            at_zero: if from < 0.0 { 1.0 - claims.survival(0.0) } else { 0.0 },
            probability: 0.0,
        };
        zone.probability = zone.at_zero
            + zone.pieces.iter().map(|(piece, end)| zone.between(piece.start(), *end)).sum::<f64>();
        zone
    }

    /// The chance that a claim is in the zone.
    pub(super) fn probability(&self) -> f64 {
        self.probability
    }

    fn above(&self, loss: f64) -> f64 {
        if loss.is_finite() { self.claims.survival(loss) } else { 0.0 }
    }

    fn between(&self, from: f64, to: f64) -> f64 {
        (self.above(from) - self.above(to)).max(0.0)
    }

    /// A probability given that the claim is in the zone.
    fn given(&self, probability: f64) -> f64 {
        if self.probability > 0.0 { probability / self.probability } else { 0.0 }
    }

    /// E\[(X − from)^order; from < X ≤ to\].
    fn partial_moment(&self, order: u32, from: f64, to: f64) -> Result<f64> {
        let beyond =
            if to.is_finite() { (to - from).powi(order as i32) * self.above(to) } else { 0.0 };
        Ok(self.claims.layer_moment(order, from, to)? - beyond)
    }

    /// The first two moments.
    pub(super) fn moments(&self) -> Result<[f64; 2]> {
        let mut sums = [0.0; 2];
        for &(piece, end) in &self.pieces {
            let mass = self.between(piece.start(), end);
            let mut own = [piece.ceded() * mass, piece.ceded().powi(2) * mass];
            if piece.slope() > 0.0 && mass > 0.0 {
                let first = piece.slope() * self.partial_moment(1, piece.start(), end)?;
                own[0] += first;
                own[1] += piece.slope().powi(2) * self.partial_moment(2, piece.start(), end)?;
                own[1] += if piece.ceded() > 0.0 { 2.0 * piece.ceded() * first } else { 0.0 };
            }
            sums = [sums[0] + own[0], sums[1] + own[1]];
        }
        Ok(sums.map(|sum| self.given(sum)))
    }

    /// The amounts that have a probability of their own.
    pub(super) fn atoms(&self) -> Vec<(f64, f64)> {
        let outline = self.claims.outline();
        let mut atoms = vec![(0.0, self.at_zero)];
        for &(piece, end) in &self.pieces {
            if piece.slope() == 0.0 {
                atoms.push((piece.ceded(), self.between(piece.start(), end)));
                continue;
            }
            let inside =
                outline.atoms().iter().filter(|atom| atom.0 > piece.start() && atom.0 <= end);
            atoms.extend(inside.map(|&(loss, mass)| (piece.at(loss), mass)));
        }
        atoms
            .into_iter()
            .map(|(amount, mass)| (amount, self.given(mass)))
            .filter(|atom| atom.1 > 0.0)
            .collect()
    }

    /// The law on a grid, with its mean kept.
    pub(super) fn on_grid(&self, step: f64, points: usize) -> Result<Grid> {
        let mut grid = Grid::new(step, points);
        let mut add_atom = |amount: f64, mass: f64| {
            let place = amount / step;
            grid.add_moments(
                place as usize,
                [mass, mass * place.fract(), mass * place.fract().powi(2)],
            );
        };
        if self.claims.as_discrete().is_some() {
            self.atoms().into_iter().for_each(|(amount, mass)| add_atom(amount, mass));
            return Ok(grid);
        }
        add_atom(0.0, self.given(self.at_zero));
        for &(piece, end) in self.pieces.iter().filter(|entry| entry.0.slope() == 0.0) {
            add_atom(piece.ceded(), self.given(self.between(piece.start(), end)));
        }
        let breaks = self.claims.outline().breaks();
        for &(piece, end) in self.pieces.iter().filter(|entry| entry.0.slope() > 0.0) {
            self.add_piece(&mut grid, piece, end, &breaks)?;
        }
        Ok(grid)
    }

    /// Adds the claims of one rising piece, cell by cell.
    fn add_piece(&self, grid: &mut Grid, piece: Segment, end: f64, breaks: &[f64]) -> Result<()> {
        // The stretch of losses that fills one cell.
        let unit = grid.step / piece.slope();
        let first_place = piece.ceded() / grid.step;
        let mut slice = Slice {
            from: piece.start(),
            to: piece.start(),
            ends: [0.0, self.above(piece.start())],
        };
        let mut covered = Sum::default();
        for cell in first_place as usize..grid.masses.len() {
            if slice.to >= end || slice.ends[1] <= UNSEEN * self.probability {
                break;
            }
            let to = (piece.start() + (cell as f64 + 1.0 - first_place) * unit).min(end);
            slice = Slice { from: slice.to, to, ends: [slice.ends[1], self.above(to)] };
            let [mass, first, second] = slice.moments(&*self.claims, breaks)?;
            covered.add(first + (slice.to - slice.from) * slice.ends[1]);
            let start = (first_place - cell as f64).max(0.0);
            let in_cell = [
                mass,
                start * mass + first / unit,
                start * (start * mass + 2.0 * first / unit) + second / (unit * unit),
            ];
            grid.add_moments(cell, in_cell.map(|moment| self.given(moment)));
        }
        // Tail means are the mean less a limited one, so what Simpson's rule missed is put back.
        let missed = self.claims.layer_moment(1, piece.start(), slice.to)? - covered.value();
        grid.add_in_cell(first_place as usize, 0.0, self.given(missed / unit));
        Ok(())
    }
}

/// The claims in (from, to], with the survival function at both ends.
struct Slice {
    from: f64,
    to: f64,
    ends: [f64; 2],
}

impl Slice {
    /// E\[(X − from)^k; in the slice\] for k = 0, 1 and 2.
    fn moments(&self, claims: &dyn ClaimDistribution, breaks: &[f64]) -> Result<[f64; 3]> {
        let width = self.to - self.from;
        let [upper, lower] = self.ends;
        let mass = upper - lower;
        let next_break = breaks.get(breaks.partition_point(|&at| at < self.from - 2.0 * width));
        if mass <= 0.0 {
            return Ok([0.0; 3]);
        }
        if next_break.is_none_or(|&at| at > self.to) && lower >= GENTLE * upper {
            let middle = claims.survival(self.from.midpoint(self.to)) - lower;
            return Ok([
                mass,
                width * (mass + 4.0 * middle) / 6.0,
                width * width * 2.0 * middle / 3.0,
            ]);
        }
        let partial = |order: u32| {
            Ok::<_, Error>(
                claims.layer_moment(order, self.from, self.to)? - width.powi(order as i32) * lower,
            )
        };
        Ok([mass, partial(1)?, partial(2)?])
    }
}
