//! A total on grids that suit each order of magnitude, computed as they are needed.
//!
//! The amounts above the total's floor are divided into levels, each four times as long as the one
//! below. A level's step is halved until two grids agree: on every tail mean in its range before it
//! is used as a survival function, but only near the one amount for a quantile or a tail mean.
//!
//! A cost under annual terms has one grid a level, as fine as its caller chose, and no level below
//! the body.

use std::sync::{Arc, OnceLock};

use cedent_core::{ClaimDistribution, Error, Outline, Result, checkpoint};
use cedent_numerics::find_root;

use crate::annual::Grids;
use crate::continuation::Edge;
use crate::known::Known;
use crate::lattice::Lattice;
use crate::lazy::get_or_compute;
use crate::terms::{self, Body, Term};
use crate::tolerance::{
    LEAST_COMPARED, NEAR_EDGE, NOTHING_BELOW, RESOLVED, WRAPPED_FLOOR, WRAPPED_SHARE,
};
use crate::transform::{MOST_CELLS, Window};
use crate::{COARSE, DEFAULT_TOLERANCE};

/// Each level reaches so many doublings further from the floor than the one below.
const DOUBLINGS: i32 = 2;
const RATIO: f64 = (1 << DOUBLINGS) as f64;
/// The index of the level that holds the body, which leaves six orders of magnitude below it.
const BODY: usize = 10;
/// Enough levels for 1e70 times the body.
const LEVELS: usize = 130;
/// Interpolation needs this many cells beyond the amounts that a level answers for.
const SPARE_CELLS: usize = 6;
/// Under annual terms a level's range is counted in so many cells, each of which its grid divides.
/// The spare ones then leave room to bridge an atom near the top.
const ANNUAL_CELLS: usize = 128;
/// A grid blurs the sum of a few atoms over this many cells to each side.
const BLUR: usize = 4;
/// A level with less than this share of the probability is in a tail.
const SLIGHT: f64 = 1e-3;
/// The damping for each multiple of the window's length. Rounding grows by its exponential, so a
/// level in the tail, where little is left to wrap around, has less.
const BODY_DAMPING: f64 = 8.0;
const TAIL_DAMPING: f64 = 4.5;
const MOST_PADDING: usize = 8;
/// The least and the most blocks in a level at the default tolerance. Their error is of fourth order
/// in their width where the survival function is smooth, and of second where it has steps. The
/// cells that the level needed show which it is.
const SMOOTH_BLOCKS: f64 = 256.0;
const ROUGH_BLOCKS: f64 = 2048.0;
const CELLS_PER_BLOCK: usize = 4;
/// The survival function just below an atom is read this share of the amount before it.
const JUST_BELOW: f64 = 1e-13;
/// A quantile's grids have to agree on the tail means this many coarse cells to each side.
const NEARBY_CELLS: f64 = 12.0;
/// Among many small atoms, a quantile is found only on a grid whose step is this multiple of the
/// tolerance. A level has one such grid for each of these parts of its length, so that none goes
/// much further than its quantile.
const FINEST_STEP: f64 = 2.6;
const FINEST_LENGTHS: [f64; 7] = [0.25, 0.315, 0.4, 0.5, 0.63, 0.8, 1.0];
/// That grid is taken at once if halving would reach its size in three more steps.
const FINEST_LEAP: usize = 8;
/// No level starts with so few cells that it could be halved more often.
const MOST_HALVINGS: usize = 17;

/// The grids of one level, each with half the step of the one before.
#[derive(Debug)]
struct Level {
    /// The padding at which too little wraps around the transform to matter.
    padding: usize,
    lattices: [OnceLock<Result<Lattice>>; MOST_HALVINGS],
    finest: [OnceLock<Result<Lattice>>; FINEST_LENGTHS.len()],
    /// The survival function at the ends of the level's range, as the coarsest grid has it.
    at_bottom: f64,
    at_top: f64,
    /// The first grid that agrees with the one before it over the whole range.
    settled: OnceLock<Result<usize>>,
}

/// What a level's grids have to agree on before one of them serves for all of it.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Aim {
    /// Every tail mean.
    TailMeans,
    /// The level's part in the integral of √S, for a total of this size. An error of δ in a limited
    /// mean moves that by δ / (2√S), so the tail, where sums of few claims are lumpy, needs far less.
    Bulk { size: f64 },
}

/// What a quantile's grids have to agree on.
#[derive(Clone, Copy, PartialEq)]
enum Wanted {
    Quantile,
    TailMean,
}

#[derive(Debug)]
pub(crate) struct Levels {
    /// Under annual terms, the total that the cost stays within a bounded amount of.
    terms: Vec<Term>,
    pub(crate) annual: Option<Grids>,
    known: Arc<Known>,
    pub(crate) tolerance: f64,
    aim: Aim,
    floor: f64,
    /// The step of the body's coarsest grid.
    body_step: f64,
    /// The number of cells in each level's coarsest grid.
    cells: usize,
    /// P(total > 0).
    pub(crate) positive: f64,
    levels: Vec<OnceLock<Result<Box<Level>>>>,
    edge: OnceLock<Result<Edge>>,
}

impl Levels {
    pub(crate) fn new(
        terms: Vec<Term>,
        known: Arc<Known>,
        tolerance: f64,
        aim: Aim,
    ) -> Result<Self> {
        let body = Body::of(&terms)?;
        let floor = if known.matters(tolerance) { 0.0 } else { body.floor };
        // Cells come in runs, which keeps transforms to fast sizes. Four runs hold the body, less
        // their spare cells, and up to twice as many if the step has to divide the anchor.
        let run: usize = if tolerance < COARSE { 64 } else { 16 };
        let used = (run - 2) as f64;
        let wanted = (body.top - floor) / (4.0 * used);
        let body_step = known.anchor.map_or(wanted, |x| x * (wanted / x).log2().floor().exp2());
        let runs = ((body.top - floor) / body_step / used - 1e-9).ceil();
        Ok(Self {
            positive: terms::positive(&terms),
            terms,
            annual: None,
            known,
            tolerance,
            aim,
            floor,
            body_step,
            cells: run * runs as usize,
            levels: (0..LEVELS).map(|_| OnceLock::new()).collect(),
            edge: OnceLock::new(),
        })
    }

    /// The levels of a cost under annual terms, of which the lowest ends near `reach`.
    pub(crate) fn of_annual_terms(term: Term, outline: Outline, grids: Grids, reach: f64) -> Self {
        Self {
            positive: (1.0 - outline.mass_at(0.0)).max(0.0),
            terms: vec![term],
            annual: Some(grids),
            known: Arc::new(Known::atoms_of(outline)),
            tolerance: DEFAULT_TOLERANCE,
            aim: Aim::TailMeans,
            floor: 0.0,
            body_step: reach / ANNUAL_CELLS as f64,
            cells: ANNUAL_CELLS,
            levels: (0..LEVELS).map(|_| OnceLock::new()).collect(),
            edge: OnceLock::new(),
        }
    }

    /// The mean of the law that the grids hold. A tail mean is this less a limited mean, so the two
    /// have to agree to the last digits.
    pub(crate) fn mean(&self) -> Result<f64> {
        match &self.annual {
            Some(grids) => Ok(grids.moments[0]),
            None => self.terms.iter().map(Term::mean).sum(),
        }
    }

    fn lowest(&self) -> usize {
        if self.annual.is_some() { BODY } else { 0 }
    }

    pub(crate) fn outline(&self) -> &Outline {
        &self.known.outline
    }

    fn least_resolved(&self) -> f64 {
        self.annual.as_ref().map_or(RESOLVED * self.positive, Grids::least_resolved)
    }

    fn step(&self, level: usize) -> f64 {
        libm::ldexp(self.body_step, DOUBLINGS * (level as i32 - BODY as i32))
    }

    /// The amounts that a level answers for.
    fn range(&self, level: usize) -> (f64, f64) {
        let reach = self.step(level) * (self.cells - SPARE_CELLS) as f64;
        (if level == self.lowest() { 0.0 } else { self.floor + reach / RATIO }, self.floor + reach)
    }

    /// Amounts that cut each level up to `end` into equal parts. Low levels with little of the
    /// probability `at_start` get fewer, and those with none get none.
    pub(crate) fn divided(&self, end: f64, at_start: f64, has_steps: bool) -> Result<Vec<f64>> {
        let negligible = if self.tolerance < COARSE { NOTHING_BELOW } else { COARSE };
        let finer = DEFAULT_TOLERANCE / self.tolerance;
        let least = (SMOOTH_BLOCKS * finer.powf(0.25)) as u32;
        let most = ((ROUGH_BLOCKS * finer.sqrt()) as u32).max(least);
        // The steps of a lone claim are not on the grids, so their cells do not show them. For the
        // bulk it is enough that the notable ones get cuts of their own.
        let is_hidden = has_steps && self.known.has_lone_claims();
        let least = if is_hidden && matches!(self.aim, Aim::TailMeans) { most } else { least };
        let mut cuts = Vec::new();
        for level in (self.lowest()..LEVELS).rev().filter(|&level| self.range(level).0 < end) {
            let (from, to) = self.range(level);
            let grids = self.level(level)?;
            let is_slight = level < BODY && at_start - grids.at_top < SLIGHT * at_start;
            let parts =
                ((self.settled(level)?.cells() / CELLS_PER_BLOCK) as u32).clamp(least, most);
            let parts = if is_slight { parts.div_ceil(16) } else { parts };
            let step = (to.min(end) - from) / f64::from(parts);
            cuts.extend((0..parts).map(|part| from + step * f64::from(part)));
            if at_start - grids.at_bottom < negligible * at_start {
                break;
            }
        }
        Ok(cuts)
    }

    fn compute(&self, level: usize, halvings: usize, padding: usize) -> Result<Lattice> {
        checkpoint()?;
        let step = self.step(level);
        let reaching = if level > BODY { self.level(level - 1)?.at_top } else { 1.0 };
        if let Some(grids) = &self.annual {
            return grids.lattice(step * self.cells as f64, reaching);
        }
        let window = Window {
            first: ((self.floor / step) as usize) << halvings,
            count: self.cells << halvings,
            padding,
            damping: padding as f64 * if reaching < SLIGHT { TAIL_DAMPING } else { BODY_DAMPING },
        };
        if window.count > MOST_CELLS {
            return Err(Error::not_reached(format!(
                "the period's total cannot be had to a tolerance of {:e} near {:e} with {MOST_CELLS} \
                 cells; raise `tolerance`",
                self.tolerance,
                self.range(level).1
            )));
        }
        let step = step / f64::from(1 << halvings);
        Lattice::new(&self.terms, &self.known, step, window)
    }

    /// A level with its coarsest grid. Halving the step would not show what wraps around, since both
    /// grids have it, so the padding is chosen here.
    fn start_level(&self, level: usize) -> Result<Box<Level>> {
        let (bottom, top) = self.range(level);
        let mut padding = 2;
        loop {
            let lattice = self.compute(level, 0, padding)?;
            let [at_bottom, at_top] = [bottom, top].map(|x| self.survival_on(&lattice, x));
            let smaller_tail = at_bottom.min(1.0 - at_bottom);
            let allowed = (WRAPPED_SHARE * smaller_tail).max(WRAPPED_FLOOR * self.positive);
            if lattice.wrapped <= self.tolerance * allowed || padding == MOST_PADDING {
                let mut lattices = [const { OnceLock::new() }; MOST_HALVINGS];
                lattices[0] = Ok(lattice).into();
                return Ok(Box::new(Level {
                    padding,
                    lattices,
                    finest: Default::default(),
                    at_bottom,
                    at_top,
                    settled: OnceLock::new(),
                }));
            }
            padding *= 2;
        }
    }

    fn level(&self, level: usize) -> Result<&Level> {
        get_or_compute(&self.levels[level], || self.start_level(level)).map(|level| &**level)
    }

    fn lattice(&self, level: usize, halvings: usize) -> Result<&Lattice> {
        let grids = self.level(level)?;
        get_or_compute(&grids.lattices[halvings], || self.compute(level, halvings, grids.padding))
    }

    /// Whether a grid agrees with the one before it on the tail means in a range.
    fn agrees(&self, level: usize, halvings: usize, range: (f64, f64)) -> Result<bool> {
        let coarse = self.lattice(level, halvings - 1)?;
        let exact = |x| self.known.survival(&self.terms, x, coarse.lacks_anchor);
        // A tail mean is x plus the excess mean over the survival function.
        let allowed = |x: f64, above: f64| {
            let of_tail_mean = x * above.max(LEAST_COMPARED * self.positive);
            self.tolerance
                * match self.aim {
                    Aim::TailMeans => of_tail_mean,
                    Aim::Bulk { size } => of_tail_mean
                        .max(size.min(x * self.positive) * (above / self.positive).sqrt()),
                }
        };
        // Just beyond an atom little may be left, but what its blur adds to an integral is no greater.
        let lag = if matches!(self.aim, Aim::Bulk { .. }) { BLUR } else { 0 };
        Ok(self.lattice(level, halvings)?.agrees_with(coarse, range, (allowed, lag), exact))
    }

    /// The grid that serves for the whole level.
    fn settled(&self, level: usize) -> Result<&Lattice> {
        let settle = || {
            if self.annual.is_some() {
                return Ok(0);
            }
            let (bottom, top) = self.range(level);
            // On the lowest level, the amounts next to zero are too small to matter.
            let compared = (bottom.max((top - self.floor) / RATIO), top);
            let mut halvings = 1;
            while !self.agrees(level, halvings, compared)? {
                halvings += 1;
            }
            Ok(halvings)
        };
        self.lattice(level, *get_or_compute(&self.level(level)?.settled, settle)?)
    }

    fn survival_on(&self, lattice: &Lattice, x: f64) -> f64 {
        let exact = self.known.survival(&self.terms, x, lattice.lacks_anchor);
        (lattice.survival(x) + exact).clamp(0.0, 1.0)
    }

    /// Whether more than `probability` lies above a level. Its coarsest grid may hide a thin tail in
    /// its own error, so this asks the settled one.
    fn passes(&self, level: usize, probability: f64) -> Result<bool> {
        let above = self.survival_on(self.settled(level)?, self.range(level).1);
        Ok(above > probability && level + 1 < LEVELS)
    }

    /// The grid for x, unless x lies beyond the resolved probabilities.
    fn lattice_at(&self, x: f64) -> Result<Option<&Lattice>> {
        let mut level = BODY;
        while x <= self.range(level).0 && level > self.lowest() {
            if !self.known.has_lone_claims() && self.level(level)?.at_bottom > 1.0 - NOTHING_BELOW {
                break;
            }
            level -= 1;
        }
        while x > self.range(level).1 {
            let least = self.least_resolved();
            if self.level(level)?.at_top < least && !self.passes(level, least)?
                || level + 1 == LEVELS
            {
                return Ok(None);
            }
            level += 1;
        }
        self.settled(level).map(Some)
    }

    /// The survival function at x, unless x lies beyond the edge.
    pub(crate) fn resolved(&self, x: f64) -> Result<Option<f64>> {
        let Some(lattice) = self.lattice_at(x)? else { return Ok(None) };
        let above = self.survival_on(lattice, x);
        Ok((above > NEAR_EDGE * self.least_resolved() || x <= self.edge()?.at).then_some(above))
    }

    /// E[min(total, x)], unless x lies beyond the grids.
    pub(crate) fn limited_mean(&self, x: f64) -> Result<Option<f64>> {
        let Some(lattice) = self.lattice_at(x)? else { return Ok(None) };
        let exact = self.known.limited_mean(&self.terms, x, lattice.lacks_anchor)?;
        Ok(Some(lattice.limited_mean(x) + exact))
    }

    /// The level that holds the amount with this probability above it.
    fn level_of(&self, probability: f64) -> Result<usize> {
        let mut level = BODY;
        while level + 1 < LEVELS && self.level(level)?.at_top > probability {
            level += 1;
        }
        while (self.lowest() + 1..=BODY).contains(&level)
            && self.level(level)?.at_bottom <= probability.min(1.0 - NOTHING_BELOW)
        {
            level -= 1;
        }
        Ok(level)
    }

    /// Where a level's quantiles lie. It was chosen on a rough grid, so that is a little more than
    /// its range.
    fn bracket(&self, level: usize) -> (f64, f64) {
        let (bottom, top) = self.range(level);
        let from = if level > self.lowest() { bottom.midpoint(self.floor) } else { 0.0 };
        (from, top + 0.5 * SPARE_CELLS as f64 * self.step(level))
    }

    /// The quantile on one grid, or the nearer end of the bracket.
    fn invert(&self, lattice: &Lattice, bracket: (f64, f64), probability: f64) -> Result<f64> {
        let (mut from, mut to) = bracket;
        let survival = |x: f64| self.survival_on(lattice, x);
        // A root finder is slow at a jump, so the known atoms are tried first.
        let atoms = self.known.outline.atoms();
        let atoms = &atoms[atoms.partition_point(|atom| atom.0 <= from)..];
        let atoms = &atoms[..atoms.partition_point(|atom| atom.0 < to)];
        let next = atoms.partition_point(|atom| survival(atom.0) > probability);
        from = atoms[..next].last().map_or(from, |atom| atom.0);
        if let Some(&(atom, _)) = atoms.get(next) {
            to = atom * (1.0 - JUST_BELOW);
            if to <= from || survival(to) > probability {
                return Ok(atom);
            }
        }
        // This stays between −1/2 and 1/2 however many orders of magnitude the level spans.
        let residual = |x: f64| probability / (survival(x) + probability) - 0.5;
        Ok(match (residual(from), residual(to)) {
            (0.0.., _) => from,
            (_, ..=0.0) => to,
            _ => find_root(|x| Ok::<_, Error>(residual(x)), from, to)?,
        })
    }

    /// The quantile on the settled grids, or else on the continuation.
    pub(crate) fn upper_quantile(&self, probability: f64) -> Result<f64> {
        if probability < self.least_resolved() {
            let edge = self.edge()?;
            return edge.upper_quantile(probability / edge.log_beyond.exp());
        }
        let mut level = self.level_of(probability)?;
        while self.passes(level, probability)? {
            level += 1;
        }
        self.invert(self.settled(level)?, self.bracket(level), probability)
    }

    /// The quantile to the tolerance.
    pub(crate) fn precise_quantile(&self, probability: f64) -> Result<f64> {
        Ok(self.refine_at(probability, Wanted::Quantile)?.0)
    }

    /// A quantile q near enough for the tail mean beyond it, and E[min(total, q)]. The tail mean
    /// q + E[(total − q)₊] / probability is stationary in q.
    pub(crate) fn tail_start(&self, probability: f64) -> Result<(f64, f64)> {
        let (x, lattice) = self.refine_at(probability, Wanted::TailMean)?;
        let exact = self.known.limited_mean(&self.terms, x, lattice.lacks_anchor)?;
        Ok((x, lattice.limited_mean(x) + exact))
    }

    /// The quantile on the first grid that agrees with the one before on the tail means nearby.
    fn refine_at(&self, probability: f64, wanted: Wanted) -> Result<(f64, &Lattice)> {
        let mut level = self.level_of(probability)?;
        let mut halvings = 1;
        loop {
            let coarse = self.lattice(level, halvings - 1)?;
            let fine = self.lattice(level, halvings)?;
            let x = self.invert(fine, self.bracket(level), probability)?;
            if x > self.range(level).1 + self.step(level) && level + 1 < LEVELS {
                (level, halvings) = (level + 1, 1);
                continue;
            }
            let reach = NEARBY_CELLS * coarse.step();
            let nearby = ((x - reach).max(0.5 * x), (x + reach).min(self.range(level).1.max(x)));
            if self.agrees(level, halvings, nearby)? {
                if wanted == Wanted::TailMean || self.brackets([coarse, fine], x, probability) {
                    return Ok((x, fine));
                }
                if let Some(found) = self.on_finest(level, fine, x, probability)? {
                    return Ok(found);
                }
            }
            halvings += 1;
        }
    }

    /// The quantile that `rough` has near x, on the finest grid, if that is not far off.
    fn on_finest(
        &self,
        level: usize,
        rough: &Lattice,
        x: f64,
        probability: f64,
    ) -> Result<Option<(f64, &Lattice)>> {
        let blur = BLUR as f64 * rough.step();
        let lengths = FINEST_LENGTHS.map(|part| part * self.step(level) * self.cells as f64);
        let part = lengths.partition_point(|length| self.floor + length < x + 2.0 * blur);
        let Some(&length) = lengths.get(part) else { return Ok(None) };
        let needed = length / (FINEST_STEP * self.tolerance * (self.floor + length));
        let count = 3 * ((needed / 3.0).ceil() as usize).next_power_of_two();
        let wanted = length / count as f64;
        let anchor = self.known.anchor.filter(|&anchor| anchor >= wanted);
        let step = anchor.map_or(wanted, |anchor| anchor / (anchor / wanted).floor());
        if count > MOST_CELLS.min(FINEST_LEAP * rough.cells()) || !self.is_narrow(step, x) {
            return Ok(None);
        }
        let grids = self.level(level)?;
        let (first, padding) = ((self.floor / step) as usize, grids.padding);
        let window = Window { first, count, padding, damping: padding as f64 * BODY_DAMPING };
        let compute = || Lattice::new(&self.terms, &self.known, step, window);
        let finest = get_or_compute(&grids.finest[part], compute)?;
        let bracket = ((x - blur).max(self.floor), x + blur);
        let found = self.invert(finest, bracket, probability)?;
        Ok((found > bracket.0 && found < bracket.1).then_some((found, finest)))
    }

    /// Whether it does not matter where in a cell of this step an amount near x lies.
    fn is_narrow(&self, step: f64, x: f64) -> bool {
        0.25 * step <= self.tolerance * x
    }

    /// Whether the quantile lies within the tolerance of x even if the fine grid errs by as much as
    /// it differs from the coarse one, or else a cell is too narrow for that to matter. The two
    /// cross beside each atom that they blur, so they are compared over that whole blur.
    fn brackets(&self, [coarse, fine]: [&Lattice; 2], x: f64, probability: f64) -> bool {
        let nearby = (0..=2 * BLUR).map(|k| x + (k as f64 - BLUR as f64) * fine.step());
        let nearby = nearby.filter(|&near| near > 0.5 * x);
        let differences = nearby.map(|x| (fine.survival(x) - coarse.survival(x)).abs());
        let error = differences.fold(0.0, f64::max);
        let is_beyond = |side: f64| {
            side * (probability - self.survival_on(fine, x * (1.0 + side * self.tolerance)))
                >= error
        };
        self.is_narrow(fine.step(), x) || is_beyond(-1.0) && is_beyond(1.0)
    }

    /// Where the resolved probabilities end, and the continuation from there.
    pub(crate) fn edge(&self) -> Result<&Edge> {
        let least = self.least_resolved();
        let point = |probability: f64| {
            let x = self.upper_quantile(probability)?;
            let above = self.lattice_at(x)?.map_or(least, |lattice| self.survival_on(lattice, x));
            Ok::<_, Error>((x, above.ln()))
        };
        let tail = self.known.outline.tail();
        get_or_compute(&self.edge, || {
            Edge::new(&self.terms, tail, point(NEAR_EDGE * least)?, point(least)?)
        })
    }
}
