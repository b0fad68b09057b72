//! The basis of the simplex method: the rows that hold with equality, and as many variables that
//! are solved from them. All other variables are at an end of their range, so the matrix to invert
//! is as small as the number of rows that bind.

use cedent_numerics::dot;
use nalgebra::DMatrix;

use crate::affine::{add_multiple, greatest};
use crate::tolerance::STALE_INVERSE;

/// Each pass of iterative refinement gains the digits that the inverse has, so few are needed.
const MOST_PASSES: usize = 5;

/// normal · (t, x) ≤ bound − margin, scaled to coefficients of at most 1.
#[derive(Debug, Clone)]
pub(crate) struct Row {
    pub(crate) normal: Vec<f64>,
    pub(crate) bound: f64,
    /// Solutions keep this far inside, but the certificate does not count on it.
    pub(crate) margin: f64,
    /// What the row was divided by.
    pub(crate) norm: f64,
}

impl Row {
    pub(crate) fn violation(&self, point: &[f64]) -> f64 {
        dot(&self.normal, point) - (self.bound - self.margin)
    }
}

/// Something that can hold with equality.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Constraint {
    Row(usize),
    /// An end of this variable's range.
    End(usize),
}

/// vector + Σ weight × normal over the basis rows, which is 0 in every basic variable.
pub(crate) struct Reduced {
    pub(crate) weights: Vec<f64>,
    pub(crate) rest: Vec<f64>,
}

#[derive(Debug, Clone, Default)]
pub(crate) struct Basis {
    pub(crate) rows: Vec<usize>,
    pub(crate) variables: Vec<usize>,
    /// For each basic variable, its row of the inverse.
    inverse: Vec<Vec<f64>>,
    is_updated: bool,
}

impl Basis {
    /// Sets the basic variables so that the basis rows hold with equality.
    pub(crate) fn locate(&mut self, rows: &[Row], point: &mut [f64]) {
        self.variables.iter().for_each(|&variable| point[variable] = 0.0);
        let mut first = 0.0;
        for pass in 0..MOST_PASSES {
            let residuals: Vec<f64> =
                self.rows.iter().map(|&row| rows[row].violation(point)).collect();
            let size = greatest(&residuals);
            let is_good = pass > 0 && size <= STALE_INVERSE * first;
            if pass == 0 {
                first = size;
            } else if !is_good && self.is_updated {
                self.invert(rows);
            }
            for (&variable, inverse) in self.variables.iter().zip(&self.inverse) {
                point[variable] -= dot(inverse, &residuals);
            }
            if is_good {
                break;
            }
        }
    }

    /// Eliminates the basic variables from a vector.
    pub(crate) fn reduce(&self, rows: &[Row], vector: Vec<f64>) -> Reduced {
        let mut reduced = Reduced { weights: vec![0.0; self.rows.len()], rest: vector };
        let rounding = 16.0 * f64::EPSILON * greatest(&reduced.rest);
        for _ in 0..MOST_PASSES {
            let mut step = vec![0.0; self.rows.len()];
            for (&variable, inverse) in self.variables.iter().zip(&self.inverse) {
                add_multiple(&mut step, -reduced.rest[variable], inverse);
            }
            for (&row, &weight) in self.rows.iter().zip(&step) {
                add_multiple(&mut reduced.rest, weight, &rows[row].normal);
            }
            add_multiple(&mut reduced.weights, 1.0, &step);
            if self.variables.iter().all(|&variable| reduced.rest[variable].abs() <= rounding) {
                break;
            }
        }
        self.variables.iter().for_each(|&variable| reduced.rest[variable] = 0.0);
        reduced
    }

    /// Makes `entering` hold with equality in place of `leaving`. `weights` are those that reduce
    /// the normal of `entering`.
    pub(crate) fn exchange(
        &mut self,
        rows: &[Row],
        entering: Constraint,
        leaving: Constraint,
        mut weights: Vec<f64>,
    ) {
        let place = match entering {
            Constraint::End(variable) => position(&self.variables, variable),
            // The row borders the matrix, with its slack as a basic variable for the moment.
            Constraint::Row(row) => {
                self.inverse.iter_mut().for_each(|inverse| inverse.push(0.0));
                weights.push(1.0);
                self.inverse.push(weights);
                self.rows.push(row);
                self.variables.push(usize::MAX);
                self.rows.len() - 1
            }
        };
        let entry = |&row: &usize| match leaving {
            Constraint::End(variable) => rows[row].normal[variable],
            Constraint::Row(released) => f64::from(row == released),
        };
        let column: Vec<f64> = self.rows.iter().map(entry).collect();
        let mut pivot = std::mem::take(&mut self.inverse[place]);
        let divisor = dot(&pivot, &column);
        pivot.iter_mut().for_each(|entry| *entry /= divisor);
        for inverse in &mut self.inverse {
            let factor = dot(inverse, &column);
            add_multiple(inverse, -factor, &pivot);
        }
        self.inverse[place] = pivot;
        match leaving {
            Constraint::End(variable) => self.variables[place] = variable,
            Constraint::Row(row) => {
                let released = position(&self.rows, row);
                self.rows.swap_remove(released);
                self.variables.swap_remove(place);
                self.inverse.swap_remove(place);
                for inverse in &mut self.inverse {
                    inverse.swap_remove(released);
                }
            }
        }
        self.is_updated = true;
    }

    /// Computes the inverse afresh. Returns whether it had been updated since the last time.
    pub(crate) fn invert(&mut self, rows: &[Row]) -> bool {
        let order = self.rows.len();
        let entry = |i: usize, j: usize| rows[self.rows[i]].normal[self.variables[j]];
        if order > 0
            && let Some(inverse) = DMatrix::from_fn(order, order, entry).lu().try_inverse()
        {
            self.inverse = inverse.row_iter().map(|row| row.iter().copied().collect()).collect();
        }
        std::mem::take(&mut self.is_updated)
    }
}

fn position(list: &[usize], wanted: usize) -> usize {
    list.iter().position(|&entry| entry == wanted).unwrap_or_default()
}
