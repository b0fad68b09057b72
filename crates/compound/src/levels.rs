//! A total on grids that suit each order of magnitude, computed as they are needed.

use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use cedent_core::{Error, Result, Tail};
use cedent_numerics::find_root;

use crate::COARSE;
use crate::atoms::Known;
use crate::lattice::Lattice;
use crate::terms::{Body, Term};
use crate::transform::Window;

/// Each level reaches this many times as far from the floor as the one below.
const RATIO: f64 = 4.0;
/// The index of the level that holds the body.
const BODY: usize = 10;
const LEVELS: usize = 130;
pub(crate) const MOST_CELLS: usize = 1 << 21;
/// Below this share of P(total > 0), rounding in the FFT takes over.
pub(crate) const RESOLVED: f64 = 1e-10;

/// Two grids, of which the second has half the step.
type Pair = [Arc<Lattice>; 2];

/// The grids on which a level's tail means agree, and the survival at the ends of its range.
#[derive(Debug)]
struct Settled {
    pair: Pair,
    at_bottom: f64,
    at_top: f64,
}

/// Where the grids end, and how the survival function goes on from there.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Edge {
    pub(crate) at: f64,
    log_survival: f64,
    /// The hazard of a light tail. For a heavy one, what the other claims add to a large one.
    slope: f64,
    /// The continuation's relative error over the last two resolved decades.
    pub(crate) misfit: f64,
}

#[derive(Debug)]
pub(crate) struct Levels {
    terms: Vec<Term>,
    known: Arc<Known>,
    tolerance: f64,
    floor: f64,
    /// The coarsest grid of each level.
    steps: Vec<f64>,
    cells: usize,
    least: f64,
    settled: Vec<OnceLock<Result<Settled>>>,
    /// The finest grids that a quantile has asked for.
    refined: Mutex<Vec<(usize, Pair)>>,
    edge: OnceLock<Result<Edge>>,
}

impl Levels {
    pub(crate) fn new(terms: Vec<Term>, known: Arc<Known>, tolerance: f64) -> Result<Self> {
        let Body { floor, top } = Body::of(&terms)?;
        let floor = if known.lone.iter().all(|&weight| weight == 0.0) { floor } else { 0.0 };
        // A loose tolerance may start from fewer cells.
        let (run, used) = if tolerance < COARSE { (64, 62.0) } else { (16, 14.0) };
        let wanted = (top - floor) / (4.0 * used);
        let step = known.anchor.map_or(wanted, |x| x * (wanted / x).log2().floor().exp2());
        let cells = run * ((top - floor) / step / used - 1e-9).ceil() as usize;
        let positive =
            -terms.iter().map(|t| t.count.log_none(t.claim.survival(0.0))).sum::<f64>().exp_m1();
        Ok(Self {
            terms,
            known,
            tolerance,
            floor,
            steps: std::iter::successors(Some(step / RATIO.powi(BODY as i32)), |step| {
                Some(RATIO * step)
            })
            .take(LEVELS)
            .collect(),
            cells,
            least: RESOLVED * positive,
            settled: (0..LEVELS).map(|_| OnceLock::new()).collect(),
            refined: Mutex::default(),
            edge: OnceLock::new(),
        })
    }

    /// The amounts that a level answers for. Its grid goes a little further.
    fn range(&self, level: usize) -> (f64, f64) {
        let reach = self.steps[level] * (self.cells - 6) as f64;
        (if level == 0 { 0.0 } else { self.floor + reach / RATIO }, self.floor + reach)
    }

    /// Amounts that cut each level up to `end` into equal parts. Low levels with little
    /// probability get fewer, and those with none get none.
    pub(crate) fn divided(&self, parts: u32, end: f64, at_start: f64) -> Result<Vec<f64>> {
        let (mut cuts, negligible) =
            (Vec::new(), if self.tolerance < COARSE { 1e-9 } else { 1e-3 });
        for level in (0..LEVELS).rev().filter(|&level| self.range(level).0 < end) {
            let ((from, to), grids) = (self.range(level), self.settled(level)?);
            let is_slight = level < BODY && at_start - grids.at_top < 1e-3 * at_start;
            let parts = if is_slight { parts.div_ceil(16) } else { parts };
            let step = (to.min(end) - from) / f64::from(parts);
            cuts.extend((0..parts).map(|part| from + step * f64::from(part)));
            if at_start - grids.at_bottom < negligible * at_start {
                break;
            }
        }
        Ok(cuts)
    }

    fn lattice(&self, level: usize, halvings: u32) -> Result<Arc<Lattice>> {
        let step = self.steps[level];
        let is_tail = level > BODY && self.at_top(level - 1)? < 1e-3;
        let window = Window {
            first: ((self.floor / step) as usize) << halvings,
            count: self.cells << halvings,
            tilt: if is_tail { 9.0 } else { 16.0 },
        };
        if window.count > MOST_CELLS {
            return Err(Error::not_reached(format!(
                "the period's total cannot be had to a tolerance of {:e} near {:e} with {MOST_CELLS} \
                 cells; raise `tolerance`",
                self.tolerance,
                self.range(level).1
            )));
        }
        Ok(Arc::new(Lattice::new(
            &self.terms,
            &self.known,
            step / f64::from(1 << halvings),
            window,
        )?))
    }

    fn settled(&self, level: usize) -> Result<&Settled> {
        let settle = || {
            let (mut coarse, range) = (self.lattice(level, 0)?, self.range(level));
            // On the lowest level, the amounts next to zero are too small to matter.
            let range = (range.0.max((range.1 - self.floor) / RATIO), range.1);
            let mut halvings = 1;
            loop {
                let fine = self.lattice(level, halvings)?;
                let exact = |x| self.known.survival(&self.terms, x, true);
                if fine.agrees_with(&coarse, range, self.tolerance, exact) {
                    let (bottom, top) = self.range(level);
                    let [at_bottom, at_top] = [bottom, top].map(|x| self.survival_on(&fine, x));
                    return Ok(Settled { pair: [coarse, fine], at_bottom, at_top });
                }
                (coarse, halvings) = (fine, halvings + 1);
            }
        };
        self.settled[level].get_or_init(settle).as_ref().map_err(Error::clone)
    }

    fn survival_on(&self, lattice: &Lattice, x: f64) -> f64 {
        (lattice.survival(x) + self.known.survival(&self.terms, x, lattice.lacks_multiples))
            .clamp(0.0, 1.0)
    }

    fn at_top(&self, level: usize) -> Result<f64> {
        Ok(self.settled(level)?.at_top)
    }

    /// The grid for x, unless x lies beyond the resolved probabilities.
    fn lattice_at(&self, x: f64) -> Result<Option<&Lattice>> {
        let mut level = BODY;
        while x <= self.range(level).0 && level > 0 {
            // Lower levels add nothing where there is hardly any probability.
            if self.known.lone.iter().all(|&weight| weight == 0.0)
                && self.settled(level)?.at_bottom > 1.0 - 1e-9
            {
                break;
            }
            level -= 1;
        }
        while x > self.range(level).1 {
            if level + 1 == LEVELS || self.at_top(level)? < self.least {
                return Ok(None);
            }
            level += 1;
        }
        Ok(Some(&self.settled(level)?.pair[1]))
    }

    /// The survival function at x, unless x lies beyond the edge.
    pub(crate) fn resolved(&self, x: f64) -> Result<Option<f64>> {
        match self.lattice_at(x)?.map(|lattice| self.survival_on(lattice, x)) {
            Some(above) if above > 100.0 * self.least || x <= self.edge()?.at => Ok(Some(above)),
            _ => Ok(None),
        }
    }

    pub(crate) fn limited_mean(&self, x: f64) -> Result<Option<f64>> {
        let on = |lattice: &Lattice| {
            Ok(lattice.limited_mean(x)
                + self.known.limited_mean(&self.terms, x, lattice.lacks_multiples)?)
        };
        self.lattice_at(x)?.map(on).transpose()
    }

    fn level_of(&self, probability: f64) -> Result<usize> {
        let mut level = BODY;
        while level + 1 < LEVELS && self.at_top(level)? > probability {
            level += 1;
        }
        while (1..=BODY).contains(&level)
            && self.settled(level)?.at_bottom <= probability.min(1.0 - 1e-9)
        {
            level -= 1;
        }
        Ok(level)
    }

    fn invert(&self, lattice: &Lattice, level: usize, probability: f64) -> Result<f64> {
        let (from, to) = self.range(level);
        let miss = |x: f64| {
            Ok::<_, Error>(probability / (self.survival_on(lattice, x) + probability) - 0.5)
        };
        let x = match (miss(from)?, miss(to)?) {
            (0.0.., _) => from,
            (_, ..=0.0) => to,
            _ => find_root(miss, from, to)?,
        };
        let atoms = self.known.outline.atoms();
        let next = atoms.get(atoms.partition_point(|atom| atom.0 < x * (1.0 - 1e-12)));
        Ok(next.filter(|atom| atom.0 <= x * (1.0 + 1e-12)).map_or(x, |atom| atom.0))
    }

    /// The quantile on the settled grids, or on the continuation.
    pub(crate) fn upper_quantile(&self, probability: f64) -> Result<f64> {
        if probability >= self.least {
            let level = self.level_of(probability)?;
            return self.invert(&self.settled(level)?.pair[1], level, probability);
        }
        let edge = self.edge()?;
        let miss = |x: f64| Ok::<_, Error>(probability.ln() - self.continuation(edge, x));
        match self.known.outline.upper().min(1e300) {
            end if miss(end)? <= 0.0 => Ok(self.known.outline.upper()),
            _ if miss(edge.at)? >= 0.0 => Ok(edge.at),
            _ if !matches!(self.known.outline.tail(), Tail::Heavy(_)) => {
                Ok(edge.at - miss(edge.at)? / edge.slope)
            }
            _ => Ok(edge.at
                + cedent_numerics::find_positive_root(|step| miss(edge.at + step), edge.at)?),
        }
    }

    /// The quantile on grids that are refined until two agree on it.
    pub(crate) fn precise_quantile(&self, probability: f64) -> Result<f64> {
        let level = self.level_of(probability)?;
        let mut refined = self.refined.lock().unwrap_or_else(PoisonError::into_inner);
        let stored =
            refined.iter().rev().find(|entry| entry.0 == level).map(|entry| entry.1.clone());
        let mut pair = stored.unwrap_or(self.settled(level)?.pair.clone());
        loop {
            let [rough, fine] = [0, 1].map(|i| self.invert(&pair[i], level, probability));
            let (rough, fine) = (rough?, fine?);
            if (fine - rough).abs().min(0.25 * pair[1].step()) <= self.tolerance * fine {
                return Ok(fine);
            }
            pair =
                [pair[1].clone(), self.lattice(level, (pair[1].cells() / self.cells).ilog2() + 1)?];
            refined.retain(|entry| entry.0 != level);
            refined.push((level, pair.clone()));
        }
    }

    pub(crate) fn edge(&self) -> Result<Edge> {
        let find = || {
            let (near, at) =
                (self.upper_quantile(100.0 * self.least)?, self.upper_quantile(self.least)?);
            let log_at = |x: f64| {
                Ok::<_, Error>(
                    self.lattice_at(x)?.map_or(self.least, |grid| self.survival_on(grid, x)).ln(),
                )
            };
            let (log_near, log_survival) = (log_at(near)?, log_at(at)?);
            if let Tail::Heavy(_) = self.known.outline.tail() {
                let others = self
                    .terms
                    .iter()
                    .map(|t| Ok(t.count.others().mean() * t.claim.limited_mean(at)?));
                let slope = others.sum::<Result<f64>>()?.min(0.5 * near);
                let edge = Edge { at, log_survival, slope, misfit: 0.0 };
                return Ok(Edge {
                    misfit: (self.continuation(edge, near) - log_near).abs(),
                    ..edge
                });
            }
            let slope = if at > near { 100.0_f64.ln() / (at - near) } else { 1e3 / at };
            Ok(Edge { at, log_survival, slope, misfit: 0.1 })
        };
        self.edge.get_or_init(find).clone()
    }

    /// ln P(total > x) beyond the edge: one large claim, or else a constant hazard.
    pub(crate) fn continuation(&self, edge: Edge, x: f64) -> f64 {
        let large = |x: f64| {
            let each = |t: &Term| t.count.mean().ln() + t.claim.log_survival(x - edge.slope);
            let top = self.terms.iter().map(each).fold(f64::MIN, f64::max);
            top + self.terms.iter().map(|t| (each(t) - top).exp()).sum::<f64>().ln()
        };
        edge.log_survival
            + match self.known.outline.tail() {
                Tail::Heavy(_) => large(x) - large(edge.at),
                _ => -edge.slope * (x - edge.at),
            }
    }
}
