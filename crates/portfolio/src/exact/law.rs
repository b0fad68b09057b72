//! The law of the net cost, from grids that are worked out when they are first needed.

use std::sync::OnceLock;

use cedent_core::{
    ClaimDistribution, Distortion, Error, Law, Outline, Parameter, Result, Tail, generic,
};
use cedent_numerics::find_root;

use super::atoms::{Atom, Atoms};
use super::inside::Sums;
use super::level::Level;
use super::mixture::Mixture;
use super::moments::Moments;
use super::spectrum::{MANY_CLAIMS, Spectra};
use super::tail::FarTail;

const PROBABILITY: Parameter = Parameter::number("probability", "").at_least(0.0).at_most(1.0);
/// The relative error that refining the grids aims for.
pub(super) const TOLERANCE: f64 = 1e-6;
/// A difference of two limited means below this share of them has lost too many digits.
const CANCELLED: f64 = 1e-8;
/// Each grid reaches this many times as far as the one before.
const GROWTH: f64 = 4.0;
/// Beyond this tail probability, grids have a quarter of the points and grow faster.
const REMOTE: f64 = 1e-5;
/// Enough for a Pareto tail of shape 0.3 to fall to the floor.
const MOST_LEVELS: usize = 40;
/// Probabilities below this are lost in rounding, as are those below the second times the
/// expected number of claims.
const FLOOR: (f64, f64) = (1e-10, 1e-13);
/// What wraps around a grid is damped to exp(−22) of all years. Where few years reach the grid,
/// less tilt does that, down to the second number.
const TILT: (f64, f64) = (22.0, 8.0);
/// An exponential moment is refused if more than this share of it comes from beyond the grids.
const MOST_EXTRAPOLATED: f64 = 1e-4;
/// The two Gauss nodes of an interval from 0 to 1.
const NODES: [f64; 2] = [0.211_324_865_405_187_1, 0.788_675_134_594_812_9];
/// A level that misses the step of an atom by rounding alone still reaches it.
const STEP_SLACK: f64 = 1.0 + 1e-12;

/// What a law is built from.
pub(super) struct Plan {
    pub(super) mixture: Mixture,
    /// What is kept of one claim, and the tail of the year's cost.
    pub(super) claim: Law,
    pub(super) tail: Tail,
    /// The mean, where the covers' own figures give it.
    pub(super) mean: Option<f64>,
    /// The end of the first grid, and the points on it.
    pub(super) reach: f64,
    pub(super) points: usize,
}

pub(super) struct NetLaw {
    plan: Plan,
    sums: Vec<Sums>,
    atoms: Vec<Atom>,
    /// The first two moments of the law that the grids hold. A tail mean is this mean less a
    /// limited one, which have to agree to the last digits.
    moments: [f64; 2],
    levels: [OnceLock<Result<Level>>; MOST_LEVELS],
    fault: OnceLock<Error>,
}

impl NetLaw {
    pub(super) fn new(plan: Plan) -> Result<Self> {
        let mixture = &plan.mixture;
        let mut sums = Vec::new();
        for storey in &mixture.storeys {
            // As fine as the second grid, within limits for very thin and very wide layers.
            let cells =
                (storey.band.width / (GROWTH * plan.reach) * plan.points as f64).ceil() as usize;
            let cells = cells.clamp(plan.points / 32, 2 * plan.points);
            let is_sharpened = mixture.count.mean * storey.inside.probability() > MANY_CLAIMS;
            sums.push(Sums::new(
                &storey.inside,
                storey.band.width,
                cells,
                &storey.inside_onwards(),
                is_sharpened,
            )?);
        }
        let [_, first, second] = mixture.year(&Moments { mixture, sums: &sums })?;
        Ok(Self {
            atoms: Atoms::heaviest(mixture, &sums)?,
            moments: [first, second],
            levels: std::array::from_fn(|_| OnceLock::new()),
            fault: OnceLock::new(),
            sums,
            plan,
        })
    }

    fn level(&self, index: usize) -> Result<&Level> {
        let build = || {
            let before = index
                .checked_sub(1)
                .map(|before| self.level(before).map(Level::end))
                .transpose()?;
            let above = before.map_or(1.0, |end| end.survival + self.atoms_above(end.x));
            let (growth, points) = match above {
                ..REMOTE => (GROWTH * GROWTH, self.plan.points / 4),
                _ => (GROWTH, self.plan.points),
            };
            let reach =
                before.map_or(self.plan.reach, |end| growth * end.x.max(0.5 * self.plan.reach));
            let step = reach / points as f64;
            let tilt = (TILT.0 + above.ln()).max(TILT.1);
            let masses = Spectra::masses(&self.plan.mixture, &self.sums, step, points, tilt)?;
            if masses.iter().any(|mass| mass.is_nan()) {
                return Err(self.plan.claim.fault().unwrap_or_else(|| {
                    Error::not_reached("the claims' survival function returned NaN")
                }));
            }
            let floor = FLOOR.0.max(FLOOR.1 * self.plan.mixture.count.mean);
            let mut level = Level::new(&masses, step, &self.atoms, floor);
            level.is_last |= index + 1 == MOST_LEVELS;
            Ok(level)
        };
        self.levels[index].get_or_init(build).as_ref().map_err(Error::clone)
    }

    /// The finest level that `holds`, or the last.
    fn first_level(&self, holds: impl Fn(&Level) -> bool) -> Result<&Level> {
        let mut index = 0;
        loop {
            let level = self.level(index)?;
            if level.is_last || holds(level) {
                return Ok(level);
            }
            index += 1;
        }
    }

    fn atoms_above(&self, x: f64) -> f64 {
        self.atoms.iter().filter(|atom| atom.amount > x).map(|atom| atom.mass).sum()
    }

    /// The law beyond the grids, and its probability.
    fn far_tail(&self) -> Result<(FarTail, f64)> {
        let last = self.first_level(|_| false)?;
        let end = last.end();
        let earlier = last
            .knots
            .iter()
            .rev()
            .find(|knot| knot.survival > 10.0 * end.survival)
            .unwrap_or(&last.knots[0]);
        let hazard = (earlier.survival / end.survival).ln() / (end.x - earlier.x);
        let is_present =
            hazard.is_finite() && hazard > 0.0 && !matches!(self.plan.tail, Tail::Bounded(_));
        let tail = FarTail {
            start: end.x,
            hazard: if is_present { hazard } else { 1.0 / self.plan.reach },
            claim: self.plan.claim.clone(),
        };
        Ok((tail, if is_present { end.survival } else { 0.0 }))
    }

    fn try_survival(&self, x: f64) -> Result<f64> {
        let level = self.first_level(|level| x <= level.end().x)?;
        if x > level.end().x {
            let (tail, probability) = self.far_tail()?;
            return Ok(probability * tail.survival(x) + self.atoms_above(x));
        }
        Ok((level.at(x).survival + self.atoms_above(x)).min(1.0))
    }

    /// E\[min(T, x)\], if x is on a grid.
    fn limited(&self, x: f64) -> Result<Option<f64>> {
        if x == 0.0 || x.is_infinite() {
            return Ok(Some(x.min(self.moments[0])));
        }
        let level = self.first_level(|level| x <= level.end().x)?;
        let of_atoms: f64 = self.atoms.iter().map(|atom| atom.mass * atom.amount.min(x)).sum();
        Ok((x <= level.end().x).then(|| level.at(x).limited + of_atoms))
    }

    /// The integral of f(x, P(T > x)) over the part of (from, to) that is on the grids.
    fn integral(&self, from: f64, to: f64, f: impl Fn(f64, f64) -> f64) -> Result<f64> {
        let mut sum = 0.0;
        self.stretches(from, to, |level, start, end| {
            let above = self.atoms_above(start);
            for x in NODES.map(|node| start + node * (end - start)) {
                sum += 0.5 * (end - start) * f(x, (level.at(x).survival + above).min(1.0));
            }
        })?;
        Ok(sum)
    }

    /// Visits the stretches of (from, to) along which the survival function is straight.
    fn stretches(&self, from: f64, to: f64, mut visit: impl FnMut(&Level, f64, f64)) -> Result<()> {
        let mut start = from;
        for index in 0..MOST_LEVELS {
            let level = self.level(index)?;
            let atoms =
                self.atoms.iter().map(|atom| atom.amount).filter(|&amount| amount < level.end().x);
            let mut ends: Vec<f64> = level.knots.iter().map(|knot| knot.x).chain(atoms).collect();
            ends.sort_by(f64::total_cmp);
            for end in ends.into_iter().map(|end| end.min(to)) {
                if end > start {
                    visit(level, start, end);
                    start = end;
                }
            }
            if level.is_last || start >= to {
                break;
            }
        }
        Ok(())
    }

    /// E\[f(T)\] without the far tail, for several functions at once.
    fn expect_on_grids(&self, f: &dyn Fn(f64, &mut [f64]), results: &mut [f64]) -> Result<()> {
        let mut values = vec![0.0; results.len()];
        results.fill(0.0);
        let mut add = |x: f64, mass: f64| {
            if mass != 0.0 {
                f(x, &mut values);
                results.iter_mut().zip(&values).for_each(|(sum, value)| {
                    *sum += if value.is_infinite() { *value } else { mass * value }
                });
            }
        };
        self.atoms.iter().for_each(|atom| add(atom.amount, atom.mass));
        let mut above = self.level(0)?.knots[0].survival;
        self.stretches(0.0, f64::INFINITY, |level, start, end| {
            let beyond = level.at(end).survival;
            NODES.iter().for_each(|node| add(start + node * (end - start), 0.5 * (above - beyond)));
            above = beyond;
        })
    }

    /// ln E\[exp(tT)\] and its derivative.
    fn exponential_moments(&self, t: f64) -> Result<(f64, f64)> {
        if t >= self.plan.tail.rate() && t > 0.0 {
            return Ok((f64::INFINITY, f64::INFINITY));
        }
        let (tail, probability) = self.far_tail()?;
        let anchor = if t > 0.0 { tail.start } else { 0.0 };
        let mut sums = [0.0; 2];
        let terms = |x: f64, values: &mut [f64]| {
            values.copy_from_slice(&[1.0, x].map(|factor| factor * (t * (x - anchor)).exp()))
        };
        self.expect_on_grids(&terms, &mut sums)?;
        let beyond =
            probability * (t * (tail.start - anchor)).exp() * tail.hazard / (tail.hazard - t);
        if probability > 0.0 && !(0.0..=MOST_EXTRAPOLATED * sums[0]).contains(&beyond) {
            return Err(Error::not_reached(
                "an exponential moment of the net cost rests on years rarer than 1 in 10 billion, \
                 which are not resolved; the aversion is too strong for these losses",
            ));
        }
        let beyond = if probability > 0.0 { beyond } else { 0.0 };
        Ok((
            t * anchor + (sums[0] + beyond).ln(),
            (sums[1] + beyond * tail.start) / (sums[0] + beyond),
        ))
    }
}

impl ClaimDistribution for NetLaw {
    fn survival(&self, x: f64) -> f64 {
        if x < 0.0 {
            return 1.0;
        }
        self.try_survival(x).unwrap_or_else(|error| {
            self.fault.get_or_init(|| error);
            f64::NAN
        })
    }

    fn outline(&self) -> Outline {
        Outline::new(0.0, self.plan.tail)
            .with_atoms(self.atoms.iter().map(|atom| (atom.amount, atom.mass)))
    }

    fn quantile(&self, probability: f64) -> Result<f64> {
        self.upper_quantile(1.0 - PROBABILITY.check(probability)?)
    }

    fn upper_quantile(&self, probability: f64) -> Result<f64> {
        if PROBABILITY.check(probability)? == 0.0 {
            return Ok(self.outline().upper());
        }
        let is_reached = |level: &Level, x: f64| {
            level.at(x).survival + self.atoms_above(x) <= STEP_SLACK * probability
        };
        let level = self.first_level(|level| is_reached(level, level.end().x))?;
        let next = level.knots.partition_point(|knot| !is_reached(level, knot.x));
        if next == level.knots.len() {
            let (tail, beyond) = self.far_tail()?;
            return tail.upper_quantile((probability / beyond).min(1.0));
        }
        let mut start = level.knots[next.saturating_sub(1)].x;
        let atoms = self
            .atoms
            .iter()
            .map(|atom| atom.amount)
            .filter(|&amount| amount < level.knots[next].x);
        for end in atoms
            .chain([level.knots[next].x])
            .filter(|&end| end >= level.knots[next.saturating_sub(1)].x)
        {
            if is_reached(level, end) {
                let excess = |x: f64| level.at(x).survival + self.atoms_above(start) - probability;
                return match excess(end) < 0.0 && excess(start) > 0.0 {
                    true => find_root(|x| Ok::<_, Error>(excess(x)), start, end),
                    false => Ok(end),
                };
            }
            start = end;
        }
        Ok(start)
    }

    fn mean(&self) -> Result<f64> {
        Ok(self.plan.mean.unwrap_or(self.moments[0]))
    }

    fn variance(&self) -> Result<f64> {
        let [first, second] = self.moments;
        Ok(if second.is_finite() { (second - first * first).max(0.0) } else { second })
    }

    fn layer_moment(&self, order: u32, from: f64, to: f64) -> Result<f64> {
        generic::check_layer(order, from, to)?;
        if to.is_infinite() && !self.plan.tail.has_moment(order.into()) {
            return Ok(f64::INFINITY);
        }
        if order == 1
            && let (Some(low), Some(high)) = (self.limited(from)?, self.limited(to)?)
            && high - low > CANCELLED * low
        {
            return Ok(high - low);
        }
        let power = |x: f64, order: u32| (x.min(to) - from).max(0.0).powi(order as i32);
        let on_grids = self
            .integral(from, to, |x, survival| f64::from(order) * power(x, order - 1) * survival)?;
        let (tail, probability) = self.far_tail()?;
        if to <= tail.start || probability == 0.0 {
            return Ok(on_grids);
        }
        Ok(on_grids
            + probability * (tail.layer_moment(order, from, to)? - power(tail.start, order)))
    }

    fn expect_many(
        &self,
        f: &dyn Fn(f64, &mut [f64]),
        kinks: &[f64],
        results: &mut [f64],
    ) -> Result<()> {
        self.expect_on_grids(f, results)?;
        let (tail, probability) = self.far_tail()?;
        if probability > 0.0 {
            let mut beyond = vec![0.0; results.len()];
            tail.expect_many(f, kinks, &mut beyond)?;
            results.iter_mut().zip(beyond).for_each(|(sum, value)| *sum += probability * value);
        }
        Ok(())
    }

    fn distorted_layer(&self, distortion: &dyn Distortion, from: f64, to: f64) -> Result<f64> {
        if distortion.tail_probability().is_some() {
            return generic::distorted_layer(self, distortion, from, to);
        }
        generic::check_layer(1, from, to)?;
        let kinks = distortion.kinks().into_iter().map(|kink| self.upper_quantile(kink));
        let mut cuts: Vec<f64> = kinks
            .chain([Ok(from), Ok(to)])
            .map(|cut| Ok(cut?.clamp(from, to)))
            .collect::<Result<_>>()?;
        cuts.sort_by(f64::total_cmp);
        let stretch = |pair: &[f64]| {
            self.integral(pair[0], pair[1], |_, survival| distortion.weight(survival))
        };
        let on_grids = cuts.windows(2).map(stretch).sum::<Result<f64>>()?;
        let (tail, probability) = self.far_tail()?;
        if to <= tail.start || probability == 0.0 {
            return Ok(on_grids);
        }
        let within_tail = |survival: f64| distortion.weight(probability * survival);
        Ok(on_grids + tail.distorted_layer(&within_tail, from.max(tail.start), to)?)
    }

    fn cumulant(&self, t: f64) -> Result<f64> {
        Ok(self.exponential_moments(t)?.0)
    }

    fn tilted_mean(&self, t: f64) -> Result<f64> {
        Ok(self.exponential_moments(t)?.1)
    }

    fn tolerance(&self) -> f64 {
        TOLERANCE
    }

    fn fault(&self) -> Option<Error> {
        self.fault.get().cloned()
    }
}
