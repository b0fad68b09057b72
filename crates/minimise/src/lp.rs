//! A small linear programme that grows by rows.
//!
//! It is solved by the dual simplex method. The multipliers of a basis stay at or above 0, and a
//! variable outside it is put at whichever end its reduced cost asks for. So after a new row or a
//! change of the box, the method goes on from the last basis.

use cedent_numerics::dot;

use crate::affine::{Affine, add_multiple, greatest};
use crate::basis::{Basis, Constraint, Reduced, Row};
use crate::tolerance::{FEASIBLE, FEASIBLE_TO_ROUNDING, FLOOR, HARRIS, LEAST_PIVOT, TIE_BREAK};

/// A solve takes a few pivots for each variable. This many mean that the method is cycling.
const PIVOTS_A_VARIABLE: usize = 100;
/// The position of t among the variables.
const T: usize = 0;

/// How [`Lp::solve`] ended.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum LpExit {
    /// The point meets all rows, and no other is better.
    Optimal,
    /// A combination of the limits, which has been checked, holds nowhere in the box.
    Infeasible,
    /// Rounding stopped the method. The point may break a row, but the bound still holds.
    Stalled,
}

/// The least t over a box of x, where t lies above some planes and x meets some limits.
///
/// Planes and limits are its rows, numbered together in the order of their adding.
#[derive(Debug, Clone)]
pub struct Lp {
    /// These four have an entry for t, and then one for each x.
    ends: Vec<(f64, f64)>,
    costs: Vec<f64>,
    is_high: Vec<bool>,
    point: Vec<f64>,
    rows: Vec<Row>,
    /// So many rows were there at the last solve.
    solved_rows: usize,
    basis: Basis,
    feasible: f64,
}

/// A constraint that could leave the basis: its multiplier falls at `rate` as the entering one's
/// rises, and reaches 0 at `step`.
struct Candidate {
    constraint: Constraint,
    step: f64,
    rate: f64,
}

impl Lp {
    /// The programme over a box of finite `(low, high)` ends, with no rows. Of equally good points
    /// it prefers the lowest.
    pub fn new(ends: &[(f64, f64)]) -> Self {
        let ends = [&[(FLOOR, f64::INFINITY)], ends].concat();
        // No two are the same, and all are between one and two times the least.
        let preference = |i: usize| TIE_BREAK * (2.0 - (i as f64).powf(-0.25));
        Self {
            costs: [1.0].into_iter().chain((1..ends.len()).map(preference)).collect(),
            is_high: vec![false; ends.len()],
            point: ends.iter().map(|end| end.0).collect(),
            ends,
            rows: Vec::new(),
            solved_rows: 0,
            basis: Basis::default(),
            feasible: FEASIBLE,
        }
    }

    /// The same without any preference, and as exact as rounding allows. A variable that lowers no
    /// first plane may have no upper end.
    pub(crate) fn to_rounding(ends: &[(f64, f64)]) -> Self {
        let mut lp = Self { feasible: FEASIBLE_TO_ROUNDING, ..Self::new(ends) };
        lp.costs[T + 1..].fill(0.0);
        lp
    }

    /// Gives the variables other ends.
    pub fn set_box(&mut self, ends: &[(f64, f64)]) {
        self.ends[T + 1..].iter_mut().zip(ends).for_each(|(own, ends)| *own = *ends);
    }

    /// Requires t ≥ f(x), and returns the number of the row.
    pub fn add_plane(&mut self, f: &Affine) -> usize {
        self.add_row(f, -1.0, 0.0)
    }

    /// Requires f(x) ≤ 0, aims for `margin` below that, and returns the number of the row.
    pub fn add_limit(&mut self, f: &Affine, margin: f64) -> usize {
        self.add_row(f, 0.0, margin)
    }

    fn add_row(&mut self, f: &Affine, on_t: f64, margin: f64) -> usize {
        let mut normal: Vec<f64> = [on_t].iter().chain(&f.slopes).copied().collect();
        normal.resize(self.ends.len(), 0.0);
        let norm = greatest(&normal).max(LEAST_PIVOT);
        normal.iter_mut().for_each(|entry| *entry /= norm);
        self.rows.push(Row { normal, bound: -f.constant / norm, margin: margin / norm, norm });
        self.rows.len() - 1
    }

    /// f(x), for the function of one row.
    pub(crate) fn row_at(&self, row: usize, x: &[f64]) -> f64 {
        let row = &self.rows[row];
        (dot(&row.normal[T + 1..], x) - row.bound) * row.norm
    }

    /// Whether a row added since the last [`solve`](Self::solve) rules its solution out.
    pub fn is_outdated(&self) -> bool {
        (self.solved_rows..self.rows.len()).any(|row| self.violation(row).is_some())
    }

    /// Finds the best point.
    pub fn solve(&mut self) -> LpExit {
        self.solved_rows = self.rows.len();
        let mut prices = self.basis.reduce(&self.rows, self.costs.clone());
        for (variable, &cost) in prices.rest.iter().enumerate() {
            if cost.abs() > HARRIS {
                self.is_high[variable] = cost < 0.0 && self.ends[variable].1.is_finite();
            }
        }
        let mut watched = Vec::new();
        for _ in 0..PIVOTS_A_VARIABLE * (self.ends.len() + 10) {
            self.locate();
            let Some((entering, violation)) = self.most_violated(&mut watched) else {
                return LpExit::Optimal;
            };
            let direction = self.basis.reduce(&self.rows, self.normal(entering));
            match self.ratio_test(&prices, &direction, violation) {
                Some(leaving) => {
                    if let Constraint::End(variable) = entering {
                        self.is_high[variable] = self.point[variable] > self.ends[variable].1;
                    }
                    self.basis.exchange(&self.rows, entering, leaving, direction.weights);
                }
                None if self.is_refuted(entering, &direction.weights) => return LpExit::Infeasible,
                None if self.basis.invert(&self.rows) => {}
                None => break,
            }
            prices = self.basis.reduce(&self.rows, self.costs.clone());
        }
        self.locate();
        LpExit::Stalled
    }

    fn locate(&mut self) {
        for ((x, ends), &is_high) in self.point.iter_mut().zip(&self.ends).zip(&self.is_high) {
            *x = if is_high { ends.1 } else { ends.0 };
        }
        self.basis.locate(&self.rows, &mut self.point);
    }

    /// By how much the point breaks a row, if that is more than rounding.
    fn violation(&self, row: usize) -> Option<f64> {
        let own = &self.rows[row];
        let violation = own.violation(&self.point);
        let terms = || own.normal.iter().zip(&self.point).map(|(a, x)| (a * x).abs()).sum::<f64>();
        let is_broken = violation > self.feasible
            && violation > self.feasible + FEASIBLE_TO_ROUNDING * terms()
            && !self.basis.rows.contains(&row);
        is_broken.then_some(violation)
    }

    /// The constraint that the point breaks most. Rows that were found broken are `watched`, and
    /// the others are looked at only once those hold.
    fn most_violated(&self, watched: &mut Vec<usize>) -> Option<(Constraint, f64)> {
        let worst = |watched: &[usize]| {
            let ends = self.basis.variables.iter().filter_map(|&variable| {
                let (x, (low, high)) = (self.point[variable], self.ends[variable]);
                let violation = (low - x).max(x - high);
                (violation > self.feasible).then_some((Constraint::End(variable), violation))
            });
            let rows = watched
                .iter()
                .filter_map(|&row| Some((Constraint::Row(row), self.violation(row)?)));
            ends.chain(rows).max_by(|a, b| a.1.total_cmp(&b.1))
        };
        worst(watched).or_else(|| {
            watched.extend((0..self.rows.len()).filter(|&row| self.violation(row).is_some()));
            worst(watched)
        })
    }

    /// The direction in which a constraint that the point breaks gets worse.
    fn normal(&self, constraint: Constraint) -> Vec<f64> {
        match constraint {
            Constraint::Row(row) => self.rows[row].normal.clone(),
            Constraint::End(variable) => {
                let mut normal = vec![0.0; self.ends.len()];
                normal[variable] = (self.point[variable] - self.ends[variable].1).signum();
                normal
            }
        }
    }

    /// The constraint that leaves the basis. Variables whose reduced cost changes sign earlier are
    /// moved to their other end, as long as that does not yet mend the violation (a long step).
    fn ratio_test(
        &mut self,
        prices: &Reduced,
        direction: &Reduced,
        mut violation: f64,
    ) -> Option<Constraint> {
        let least = LEAST_PIVOT * greatest(&direction.rest).max(greatest(&direction.weights));
        let rows = self.basis.rows.iter().enumerate();
        let rows =
            rows.map(|(i, &row)| (Constraint::Row(row), prices.weights[i], direction.weights[i]));
        let ends = (0..self.ends.len()).filter(|&j| self.ends[j].0 < self.ends[j].1).map(|j| {
            let sign = if self.is_high[j] { -1.0 } else { 1.0 };
            (Constraint::End(j), sign * prices.rest[j], sign * direction.rest[j])
        });
        let mut candidates: Vec<Candidate> = rows
            .chain(ends)
            .filter(|&(_, _, change)| change < -least)
            .map(|(constraint, multiplier, change)| Candidate {
                constraint,
                step: multiplier.max(0.0) / -change,
                rate: -change,
            })
            .collect();
        candidates.sort_unstable_by(|a, b| a.step.total_cmp(&b.step));
        let passed = candidates.iter().position(|candidate| {
            violation -= match candidate.constraint {
                Constraint::End(j) => candidate.rate * (self.ends[j].1 - self.ends[j].0),
                Constraint::Row(_) => f64::INFINITY,
            };
            violation <= self.feasible
        })?;
        let (flipped, rest) = candidates.split_at(passed);
        for candidate in flipped {
            if let Constraint::End(variable) = candidate.constraint {
                self.is_high[variable] ^= true;
            }
        }
        let reach = rest.iter().map(|one| one.step + HARRIS / one.rate).reduce(f64::min)?;
        let first = rest.iter().take_while(|candidate| candidate.step <= reach);
        first.max_by(|a, b| a.rate.total_cmp(&b.rate)).map(|candidate| candidate.constraint)
    }

    /// Σ weight × f over some rows, with each limit's margin if `is_aimed`.
    fn combination(&self, rows: impl Iterator<Item = (usize, f64)>, is_aimed: bool) -> Affine {
        let mut sum = Affine { constant: 0.0, slopes: vec![0.0; self.ends.len() - 1] };
        for (row, weight) in rows {
            let row = &self.rows[row];
            add_multiple(&mut sum.slopes, weight, &row.normal[T + 1..]);
            sum.constant += weight * (if is_aimed { row.margin } else { 0.0 } - row.bound);
        }
        sum
    }

    /// Whether the limits among these rows add up to one that holds nowhere in the box.
    fn is_refuted(&self, entering: Constraint, weights: &[f64]) -> bool {
        let own = if let Constraint::Row(row) = entering { Some((row, 1.0)) } else { None };
        let rows = self.basis.rows.iter().copied().zip(weights.iter().copied()).chain(own);
        let limits = rows.filter(|&(row, weight)| weight > 0.0 && self.rows[row].normal[T] == 0.0);
        self.combination(limits, true).least(&self.ends[T + 1..]) > 0.0
    }

    /// The last solution. What is within rounding of an end is at that end.
    pub fn x(&self) -> Vec<f64> {
        let clean = |(&x, &(low, high)): (&f64, &(f64, f64))| match x {
            _ if x >= high - 2.0 * self.feasible => high,
            _ if x > low + 2.0 * self.feasible => x,
            _ => low,
        };
        self.point.iter().zip(&self.ends).skip(T + 1).map(clean).collect()
    }

    /// Its t.
    pub fn value(&self) -> f64 {
        self.point[T]
    }

    /// The rows that bind, each with its multiplier: what t gains for each unit by which the row's
    /// function is lowered. Those of the planes add up to 1. It is empty if no plane binds.
    pub fn weights(&self) -> Vec<(usize, f64)> {
        let multipliers = self.basis.reduce(&self.rows, self.costs.clone()).weights;
        let binding = self.basis.rows.iter().copied().zip(multipliers).filter(|row| row.1 > 0.0);
        let on_t: f64 = binding.clone().map(|(row, y)| -self.rows[row].normal[T] * y).sum();
        let binding = binding.filter(|_| on_t > 0.0);
        binding.map(|(row, y)| (row, y / (on_t * self.rows[row].norm))).collect()
    }

    /// An affine function that t is at or above wherever x meets the limits.
    ///
    /// Any multipliers λ ≥ 0 whose planes have the weight 1 turn the rows into t ≥ Σ λ f(x). So
    /// this does not depend on the simplex method having been accurate.
    pub(crate) fn minorant(&self) -> Option<Affine> {
        let weights = self.weights();
        let scaled = weights.iter().map(|&(row, weight)| (row, weight * self.rows[row].norm));
        (!weights.is_empty()).then(|| self.combination(scaled, false))
    }

    /// A lower bound on t that holds however the simplex method went.
    pub fn bound(&self) -> f64 {
        self.minorant().map_or(f64::NEG_INFINITY, |minorant| minorant.least(&self.ends[T + 1..]))
    }
}
