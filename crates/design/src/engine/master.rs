//! The master problem: a sparse quadratic programme in any units, scaled and handed to Clarabel.

use cedent_core::{Error, Result};
use clarabel::algebra::CscMatrix;
use clarabel::solver::{DefaultSettings, DefaultSolver, IPSolver, NonnegativeConeT, ZeroConeT};

use super::tolerance::MASTER;

/// constant + Σ coefficient × variable.
#[derive(Debug, Clone, Default)]
pub(crate) struct Linear {
    pub(crate) constant: f64,
    pub(crate) terms: Vec<(usize, f64)>,
}

impl Linear {
    pub(crate) fn constant(constant: f64) -> Self {
        Self { constant, terms: Vec::new() }
    }

    pub(crate) fn term(variable: usize, coefficient: f64) -> Self {
        Self::default().plus(variable, coefficient)
    }

    pub(crate) fn plus(mut self, variable: usize, coefficient: f64) -> Self {
        if coefficient != 0.0 {
            self.terms.push((variable, coefficient));
        }
        self
    }

    pub(crate) fn and(self, other: &Self, factor: f64) -> Self {
        let start = Self { constant: self.constant + factor * other.constant, ..self };
        other.terms.iter().fold(start, |sum, &(i, coefficient)| sum.plus(i, factor * coefficient))
    }

    pub(crate) fn times(&self, factor: f64) -> Self {
        Self::default().and(self, factor)
    }

    /// With each variable replaced by its expression.
    pub(super) fn of_parts(&self, parts: &[Self]) -> Self {
        let start = Self::constant(self.constant);
        self.terms.iter().fold(start, |sum, &(i, weight)| sum.and(&parts[i], weight))
    }

    pub(crate) fn at(&self, values: &[f64]) -> f64 {
        self.constant + self.terms.iter().map(|&(i, slope)| slope * values[i]).sum::<f64>()
    }
}

/// How a row is held against 0.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Sense {
    Equal,
    AtMost,
}

#[derive(Debug, Default)]
pub(crate) struct Master {
    /// Each variable is its centre plus its scale times what Clarabel sees.
    scales: Vec<f64>,
    centres: Vec<f64>,
    rows: Vec<(Linear, Sense)>,
    /// The upper triangle of H in ½ (x − centre)ᵀ H (x − centre). Equal places add up.
    curvature: Vec<(usize, usize, f64)>,
    /// How many of the variables and of the rows, from the first on, describe the contracts.
    of_contracts: (usize, usize),
}

/// The master's minimum, with each row's multiplier, in the caller's units.
#[derive(Debug)]
pub(crate) struct Solved {
    pub(crate) values: Vec<f64>,
    pub(crate) duals: Vec<f64>,
    /// The objective plus every row at its multiplier, but for the rows of the contracts. It
    /// depends on the contracts alone if the multipliers are exact, and is lowered by what they miss.
    pub(crate) lagrangian: f64,
}

impl Master {
    /// A free variable that is expected within about `scale` of `centre`.
    pub(crate) fn variable(&mut self, centre: f64, scale: f64) -> usize {
        self.centres.push(centre);
        self.scales.push(scale);
        self.scales.len() - 1
    }

    pub(crate) fn not_negative(&mut self, scale: f64) -> usize {
        let variable = self.variable(0.0, scale);
        self.require(Linear::term(variable, -1.0), Sense::AtMost);
        variable
    }

    /// Adds a row, and gives its place among the multipliers.
    pub(crate) fn require(&mut self, row: Linear, sense: Sense) -> usize {
        self.rows.push((row, sense));
        self.rows.len() - 1
    }

    pub(crate) fn curve(&mut self, i: usize, j: usize, entry: f64) {
        self.curvature.push((i.min(j), i.max(j), entry));
    }

    pub(super) fn entries(&self) -> usize {
        self.curvature.len() + self.rows.iter().map(|row| row.0.terms.len()).sum::<usize>()
    }

    /// Says that all so far describes the contracts. Pricing takes its place in the bound.
    pub(crate) fn close_contracts(&mut self) {
        self.of_contracts = (self.scales.len(), self.rows.len());
    }

    /// Minimises `objective` + `preference` + the quadratic term, where `size` counts as 1.
    pub(crate) fn solve(
        &self,
        objective: &Linear,
        preference: &Linear,
        size: f64,
    ) -> Result<Solved> {
        let scales = &self.scales;
        let mut costs = vec![0.0; scales.len()];
        for &(i, slope) in objective.terms.iter().chain(&preference.terms) {
            costs[i] += slope * scales[i] / size;
        }
        let curvature = self
            .curvature
            .iter()
            .map(|&(i, j, entry)| (i, j, entry * scales[i] * scales[j] / size));
        let norm = |row: &Linear| {
            row.terms.iter().map(|&(i, slope)| (slope * scales[i]).abs()).fold(1e-300, f64::max)
        };
        let (equal, rest): (Vec<usize>, Vec<usize>) =
            (0..self.rows.len()).partition(|&row| self.rows[row].1 == Sense::Equal);
        let cones = [ZeroConeT(equal.len()), NonnegativeConeT(rest.len())];
        let order: Vec<(usize, &Linear, f64)> = (equal.into_iter().chain(rest))
            .map(|row| (row, &self.rows[row].0, norm(&self.rows[row].0)))
            .collect();
        let entries = order.iter().enumerate().flat_map(|(place, &(_, row, norm))| {
            row.terms.iter().map(move |&(i, slope)| (place, i, slope * scales[i] / norm))
        });
        let ends: Vec<f64> =
            order.iter().map(|(_, row, norm)| -row.at(&self.centres) / norm).collect();
        let settings = DefaultSettings {
            verbose: false,
            tol_gap_abs: MASTER,
            tol_gap_rel: MASTER,
            tol_feas: MASTER,
            presolve_enable: false,
            ..DefaultSettings::default()
        };
        let quadratic = sparse(scales.len(), scales.len(), curvature);
        let matrix = sparse(order.len(), scales.len(), entries);
        let mut solver = DefaultSolver::new(&quadratic, &costs, &matrix, &ends, &cones, settings)
            .map_err(Error::not_reached)?;
        solver.solve();
        let found = solver.solution;
        if found.obj_val.is_nan() || found.x.iter().chain(&found.z).any(|x| !x.is_finite()) {
            return Err(Error::not_reached(format!("a master problem ended as {}", found.status)));
        }
        let values: Vec<f64> =
            (0..scales.len()).map(|i| self.centres[i] + scales[i] * found.x[i]).collect();
        let mut duals = vec![0.0; order.len()];
        for (&(row, _, norm), dual) in order.iter().zip(&found.z) {
            duals[row] = dual * size / norm;
        }
        Ok(Solved { lagrangian: self.lagrangian(objective, &values, &duals), values, duals })
    }

    fn lagrangian(&self, objective: &Linear, values: &[f64], duals: &[f64]) -> f64 {
        let priced = self.rows.iter().map(|row| &row.0).zip(duals).skip(self.of_contracts.1);
        let (mut total, mut slopes) = (0.0, vec![0.0; values.len()]);
        for (row, &dual) in priced.chain([(objective, &1.0)]) {
            total += dual * row.at(values);
            row.terms.iter().for_each(|&(i, slope)| slopes[i] += dual * slope);
        }
        let missed =
            |i: usize| slopes[i].abs() * (values[i] - self.centres[i]).abs().max(self.scales[i]);
        total - (self.of_contracts.0..values.len()).map(missed).sum::<f64>()
    }
}

fn sparse(
    rows: usize,
    columns: usize,
    entries: impl Iterator<Item = (usize, usize, f64)>,
) -> CscMatrix<f64> {
    let (i, (j, values)) = entries.map(|(i, j, value)| (i, (j, value))).unzip();
    CscMatrix::new_from_triplets(rows, columns, i, j, values)
}
