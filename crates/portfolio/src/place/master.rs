//! A small linear programme that grows by rows: the least t over a box of x, above some planes
//! and on one side of others.
//!
//! It is solved by the dual simplex method. A basis is as many rows as there are variables, and
//! their multipliers stay at or above 0, so after a new row or a change of the box the method goes
//! on from the last basis.

use nalgebra::DMatrix;

/// A row, scaled to coefficients of at most 1, is met if it is passed by no more than this.
const FEASIBLE: f64 = 1e-12;
/// A pivot smaller than this share of the greatest would spoil the inverse.
const LEAST_PIVOT: f64 = 1e-10;
/// Among multipliers that vanish within this of each other, the greatest pivot is taken.
const TIED: f64 = 1e-14;
/// A cost on each x breaks ties, in favour of less, and so keeps the method from cycling.
const TIE_BREAK: f64 = 1e-12;
/// The inverse is computed afresh after this many updates.
const PIVOTS_BETWEEN_INVERSIONS: usize = 32;
/// Until there is a plane, t is held above this. Costs are scaled to about 1.
const FLOOR: f64 = -1e6;

/// What a row stands for.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Source {
    /// An end of the box, or anything else that holds exactly.
    Fact,
    /// A tangent of the measure at this position among the goal's.
    Measure(usize),
}

/// normal · (x, t) ≤ bound − margin.
#[derive(Debug, Clone)]
struct Row {
    normal: Vec<f64>,
    bound: f64,
    /// Solutions keep this far inside, but the certificate does not count on it.
    margin: f64,
    /// What the row was divided by.
    norm: f64,
    source: Source,
}

impl Row {
    fn violation(&self, point: &[f64]) -> f64 {
        dot(&self.normal, point) - (self.bound - self.margin)
    }
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

#[derive(Debug, Clone)]
pub(crate) struct Master {
    size: usize,
    /// The lower and the upper end of each x, then the floor, then the planes.
    rows: Vec<Row>,
    basis: Vec<usize>,
    /// The columns of the inverse of the basis rows.
    inverse: Vec<Vec<f64>>,
    pivots: usize,
    costs: Vec<f64>,
    /// The last solution: x, then t.
    point: Vec<f64>,
}

impl Master {
    /// The programme over a box of `(low, high)` ends, with no planes.
    pub(crate) fn new(ends: &[(f64, f64)]) -> Self {
        let size = ends.len();
        let axis = |variable: usize, sign: f64| {
            (0..=size).map(|i| if i == variable { sign } else { 0.0 }).collect::<Vec<f64>>()
        };
        let row =
            |normal, bound| Row { normal, bound, margin: 0.0, norm: 1.0, source: Source::Fact };
        let sides = (0..size).flat_map(|i| [row(axis(i, -1.0), 0.0), row(axis(i, 1.0), 0.0)]);
        let tie_breaks = (0..size).map(|i| TIE_BREAK * (1.0 + i as f64 / size as f64));
        let mut master = Self {
            size,
            rows: sides.chain([row(axis(size, -1.0), -FLOOR)]).collect(),
            basis: (0..=size).map(|variable| 2 * variable).collect(),
            inverse: (0..=size).map(|variable| axis(variable, -1.0)).collect(),
            pivots: 0,
            costs: tie_breaks.chain([1.0]).collect(),
            point: vec![0.0; size + 1],
        };
        master.set_box(ends);
        master
    }

    pub(crate) fn set_box(&mut self, ends: &[(f64, f64)]) {
        for (rows, (low, high)) in self.rows.chunks_mut(2).zip(ends) {
            rows[0].bound = -low;
            rows[1].bound = *high;
        }
    }

    fn ends(&self, variable: usize) -> (f64, f64) {
        (0.0 - self.rows[2 * variable].bound, self.rows[2 * variable + 1].bound)
    }

    /// Requires t ≥ value + slopes · (x − at).
    pub(crate) fn add_plane(&mut self, source: Source, at: &[f64], value: f64, slopes: &[f64]) {
        self.add(source, slopes, -1.0, dot(slopes, at) - value, 0.0);
    }

    /// Requires value + slopes · (x − at) ≤ 0, and aims for `margin` below that.
    pub(crate) fn add_limit(
        &mut self,
        source: Source,
        at: &[f64],
        value: f64,
        slopes: &[f64],
        margin: f64,
    ) {
        self.add(source, slopes, 0.0, dot(slopes, at) - value, margin);
    }

    fn add(&mut self, source: Source, slopes: &[f64], on_t: f64, bound: f64, margin: f64) {
        let normal = slopes.iter().copied().chain([on_t]);
        let norm = normal.clone().map(f64::abs).fold(LEAST_PIVOT, f64::max);
        let normal = normal.map(|entry| entry / norm).collect();
        self.rows.push(Row { normal, bound: bound / norm, margin: margin / norm, norm, source });
    }

    /// The highest of one source's planes or limits at x.
    pub(crate) fn highest(&self, source: Source, x: &[f64]) -> f64 {
        let own = self.rows.iter().filter(|row| row.source == source);
        own.map(|row| (dot(&row.normal, x) - row.bound) * row.norm)
            .fold(f64::NEG_INFINITY, f64::max)
    }

    /// Whether the rows added since [`solve`](Self::solve) rule its solution out.
    pub(crate) fn is_outdated(&self) -> bool {
        self.most_violated().is_some()
    }

    fn most_violated(&self) -> Option<usize> {
        let violations = self.rows.iter().map(|row| row.violation(&self.point)).enumerate();
        let violated = violations
            .filter(|&(row, violation)| violation > FEASIBLE && !self.basis.contains(&row));
        violated.max_by(|a, b| a.1.total_cmp(&b.1)).map(|(row, _)| row)
    }

    /// The best x, or `None` if no x meets the limits.
    pub(crate) fn solve(&mut self) -> Option<Vec<f64>> {
        // Stopping early would only weaken the certificate, which holds for any basis.
        for _ in 0..100 * (self.size + 10) {
            self.locate();
            let Some(entering) = self.most_violated() else { break };
            self.pivot(entering)?;
        }
        let clean = |variable: usize| {
            let (low, high) = self.ends(variable);
            match self.point[variable] {
                x if x <= low + FEASIBLE => low,
                x if x >= high - FEASIBLE => high,
                x => x,
            }
        };
        Some((0..self.size).map(clean).collect())
    }

    /// The point where the basis rows meet. A second pass takes out the error of the first.
    fn locate(&mut self) {
        self.point.fill(0.0);
        for _ in 0..2 {
            let residuals: Vec<f64> =
                self.basis.iter().map(|&row| self.rows[row].violation(&self.point)).collect();
            for (column, residual) in self.inverse.iter().zip(residuals) {
                self.point.iter_mut().zip(column).for_each(|(x, entry)| *x -= residual * entry);
            }
        }
    }

    /// λ with costs + Σ λ × normal = 0 over the basis rows.
    fn multipliers(&self) -> impl Iterator<Item = f64> + '_ {
        self.inverse.iter().map(|column| (-dot(&self.costs, column)).max(0.0))
    }

    /// Brings a row into the basis, in place of the one whose multiplier first falls to 0.
    fn pivot(&mut self, entering: usize) -> Option<()> {
        let parts: Vec<f64> =
            self.inverse.iter().map(|column| dot(&self.rows[entering].normal, column)).collect();
        let least = LEAST_PIVOT * parts.iter().map(|part| part.abs()).fold(0.0, f64::max);
        let multipliers: Vec<f64> = self.multipliers().collect();
        let candidates = (0..parts.len()).filter(|&i| parts[i] > least);
        let reach =
            candidates.clone().map(|i| (multipliers[i] + TIED) / parts[i]).reduce(f64::min)?;
        let first = candidates.filter(|&i| multipliers[i] / parts[i] <= reach);
        let leaving = first.max_by(|&a, &b| parts[a].total_cmp(&parts[b]))?;
        let pivot: Vec<f64> =
            self.inverse[leaving].iter().map(|entry| entry / parts[leaving]).collect();
        for (column, part) in self.inverse.iter_mut().zip(parts) {
            column.iter_mut().zip(&pivot).for_each(|(entry, along)| *entry -= part * along);
        }
        self.inverse[leaving] = pivot;
        self.basis[leaving] = entering;
        self.pivots += 1;
        if self.pivots.is_multiple_of(PIVOTS_BETWEEN_INVERSIONS.max(self.size)) {
            self.invert();
        }
        Some(())
    }

    fn invert(&mut self) {
        let order = self.size + 1;
        let matrix = DMatrix::from_fn(order, order, |i, j| self.rows[self.basis[i]].normal[j]);
        if let Some(inverse) = matrix.try_inverse() {
            self.inverse =
                inverse.column_iter().map(|column| column.iter().copied().collect()).collect();
        }
    }

    /// The basis rows other than the box's, with multipliers that give t the weight 1.
    fn weighted_rows(&self) -> Vec<(&Row, f64)> {
        let own =
            self.basis.iter().zip(self.multipliers()).filter(|(row, _)| **row >= 2 * self.size);
        let own: Vec<(&Row, f64)> =
            own.map(|(&row, multiplier)| (&self.rows[row], multiplier)).collect();
        let on_t: f64 =
            own.iter().map(|(row, multiplier)| -row.normal[self.size] * multiplier).sum();
        own.into_iter().map(|(row, multiplier)| (row, multiplier / on_t)).collect()
    }

    /// A lower bound on t that does not depend on the simplex method having been accurate.
    ///
    /// Any multipliers λ ≥ 0 that give t the weight 1 turn the rows into t ≥ Σ λ (normal · x −
    /// bound), and the least of that over the box is found one x at a time.
    pub(crate) fn certified_bound(&self) -> f64 {
        let rows = self.weighted_rows();
        let least_term = |variable: usize| {
            let slope: f64 = rows.iter().map(|(row, weight)| weight * row.normal[variable]).sum();
            let (low, high) = self.ends(variable);
            slope * if slope > 0.0 { low } else { high }
        };
        let constant: f64 = rows.iter().map(|(row, weight)| weight * row.bound).sum();
        let bound = (0..self.size).map(least_term).sum::<f64>() - constant;
        if bound > 0.5 * FLOOR { bound } else { f64::NEG_INFINITY }
    }

    /// What t gains for each unit by which one source's limits are loosened.
    pub(crate) fn multiplier(&self, source: Source) -> f64 {
        let rows = self.weighted_rows();
        rows.iter()
            .filter(|(row, _)| row.source == source)
            .map(|(row, weight)| weight / row.norm)
            .sum()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_limit_moves_the_optimum_and_has_its_multiplier() {
        // The least of −2x − y over the unit square with x + y ≤ 1.5 is at (1, 0.5).
        let mut master = Master::new(&[(0.0, 1.0); 2]);
        master.add_plane(Source::Measure(0), &[0.0; 2], 0.0, &[-2.0, -1.0]);
        assert_eq!(master.solve(), Some(vec![1.0, 1.0]));
        master.add_limit(Source::Measure(1), &[0.0; 2], -3.0, &[2.0, 2.0], 0.0);
        assert!(master.is_outdated());
        assert_eq!(master.solve(), Some(vec![1.0, 0.5]));
        assert!((master.certified_bound() + 2.5).abs() < 1e-10);
        assert!((master.multiplier(Source::Measure(1)) - 0.5).abs() < 1e-10);
        master.set_box(&[(0.8, 1.0), (0.8, 1.0)]);
        assert_eq!(master.solve(), None);
    }
}
