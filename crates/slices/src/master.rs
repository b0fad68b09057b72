//! The best blend of the covers found so far: a small linear programme, solved by the simplex method.
//!
//! With weights wⱼ ≥ 0 that sum to 1, and aᵢⱼ the value of row i at cover j, it is
//!
//! minimise t, subject to Σⱼ aᵢⱼ wⱼ ≤ t for each goal and Σⱼ aᵢⱼ wⱼ ≤ 0 for each limit.
//!
//! Near the optimum the covers differ by 1e-6 and their costs by 1e-12. General solvers stop at
//! about 1e-8, so this one factorises the basis afresh at each step and works at rounding level.

use cedent_core::{Error, Result};

/// A reduced cost counts as negative beyond this share of its terms.
const ROUNDING: f64 = 4e-15;
/// A variable may fall this far below 0 if that allows a larger pivot (Harris's ratio test).
const GIVE: f64 = 1e-14;
/// An entry below this share of the greatest in its column is rounding, and never a pivot.
const LEAST_PIVOT: f64 = 1e-11;
/// A new cover takes a few pivots. This many mean that the method is cycling, and it stops.
const MOST_PIVOTS: usize = 200;

pub(crate) struct Master {
    /// The columns of t, of each row's slack, and of each cover. Their last entries are those of
    /// the equation Σ wⱼ = 1.
    columns: Vec<Vec<f64>>,
    /// The columns in the basis, with t always first.
    basis: Vec<usize>,
}

/// A solution of the programme and of its dual.
pub(crate) struct Blend {
    /// The greatest goal, t.
    pub(crate) value: f64,
    /// The covers that it uses, by index, with their weights.
    pub(crate) weights: Vec<(usize, f64)>,
    /// One for each row, at least 0. Those of the goals sum to 1.
    pub(crate) multipliers: Vec<f64>,
}

impl Master {
    /// The programme with one cover, whose rows have the values `first` and keep the limits.
    pub(crate) fn new(is_goal: &[bool], first: &[f64]) -> Self {
        let rows = is_goal.len();
        let of_t = is_goal.iter().map(|&is_goal| -f64::from(is_goal)).chain([0.0]).collect();
        let slacks = (0..rows).map(|row| (0..=rows).map(|i| f64::from(i == row)).collect());
        let goals = (0..rows).filter(|&row| is_goal[row]);
        let greatest = goals.max_by(|&a, &b| first[a].total_cmp(&first[b]));
        let mut master = Self {
            columns: [of_t].into_iter().chain(slacks).collect(),
            basis: (0..rows + 2).filter(|&j| Some(j) != greatest.map(|row| row + 1)).collect(),
        };
        master.add(first);
        master
    }

    /// Adds a cover by the values of its rows. The column is scaled to a greatest entry of 1.
    pub(crate) fn add(&mut self, values: &[f64]) {
        let size = values.iter().fold(1.0, |size: f64, value| size.max(value.abs()));
        self.columns.push(values.iter().chain(&[1.0]).map(|value| value / size).collect());
    }

    /// Pivots until no column lowers t.
    pub(crate) fn solve(&mut self) -> Result<Blend> {
        let size = self.basis.len();
        let unit = |place: usize| (0..size).map(|i| f64::from(i == place)).collect::<Vec<_>>();
        let mut pivots = 0;
        loop {
            let by_column = |i: usize, j: usize| self.columns[self.basis[j]][i];
            let values = solve_linear(by_column, &unit(size - 1))?;
            let duals = solve_linear(|i, j| by_column(j, i), &unit(0))?;
            let entering = self.entering(&duals).filter(|_| pivots < MOST_PIVOTS);
            let Some(entering) = entering else { return Ok(self.blend(&values, &duals)) };
            let direction = solve_linear(by_column, &self.columns[entering])?;
            let Some(leaving) = leaving(&values, &direction) else {
                return Ok(self.blend(&values, &duals));
            };
            self.basis[leaving] = entering;
            pivots += 1;
        }
    }

    /// The column with the most negative reduced cost, −duals · column.
    fn entering(&self, duals: &[f64]) -> Option<usize> {
        let gain = |j: usize| {
            let terms = || duals.iter().zip(&self.columns[j]).map(|(dual, entry)| dual * entry);
            let noise = ROUNDING * (1.0 + terms().map(f64::abs).sum::<f64>());
            (j, terms().sum::<f64>() - noise)
        };
        let gains = (0..self.columns.len()).filter(|j| !self.basis.contains(j)).map(gain);
        gains.filter(|found| found.1 > 0.0).max_by(|a, b| a.1.total_cmp(&b.1)).map(|found| found.0)
    }

    fn blend(&self, values: &[f64], duals: &[f64]) -> Blend {
        let rows = duals.len() - 1;
        let used = self.basis.iter().zip(values).filter(|&(&j, &value)| j > rows && value > 0.0);
        Blend {
            value: values[0],
            weights: used
                .map(|(&j, value)| (j - rows - 1, value * self.columns[j][rows]))
                .collect(),
            multipliers: (0..rows)
                .map(|i| if self.basis.contains(&(i + 1)) { 0.0 } else { (-duals[i]).max(0.0) })
                .collect(),
        }
    }
}

/// The place in the basis of the variable that first falls to 0. The first, t, has no bound.
fn leaving(values: &[f64], direction: &[f64]) -> Option<usize> {
    let greatest = direction.iter().fold(0.0, |most: f64, entry| most.max(entry.abs()));
    let falling = || (1..values.len()).filter(|&i| direction[i] > LEAST_PIVOT * greatest);
    let step = |i: usize, give: f64| (values[i].max(0.0) + give) / direction[i];
    let longest = falling().map(|i| step(i, GIVE)).reduce(f64::min)?;
    falling()
        .filter(|&i| step(i, 0.0) <= longest)
        .max_by(|&a, &b| direction[a].total_cmp(&direction[b]))
}

/// Solves Σⱼ entry(i, j) xⱼ = rightᵢ by Gauss's elimination with partial pivoting.
fn solve_linear(entry: impl Fn(usize, usize) -> f64, right: &[f64]) -> Result<Vec<f64>> {
    let size = right.len();
    let equation = |i: usize| (0..size).map(|j| entry(i, j)).chain([right[i]]).collect();
    let mut equations: Vec<Vec<f64>> = (0..size).map(equation).collect();
    for j in 0..size {
        let by_size =
            |&a: &usize, &b: &usize| equations[a][j].abs().total_cmp(&equations[b][j].abs());
        let pivot = (j..size).max_by(by_size).unwrap_or(j);
        equations.swap(j, pivot);
        let (done, rest) = equations.split_at_mut(j + 1);
        for equation in rest.iter_mut().filter(|equation| equation[j] != 0.0) {
            let factor = equation[j] / done[j][j];
            equation
                .iter_mut()
                .zip(&done[j])
                .skip(j)
                .for_each(|(own, pivot)| *own -= factor * pivot);
        }
    }
    let mut solution = vec![0.0; size];
    for (i, equation) in equations.iter().enumerate().rev() {
        let known: f64 = (i + 1..size).map(|j| equation[j] * solution[j]).sum();
        solution[i] = (equation[size] - known) / equation[i];
    }
    if solution.iter().all(|value| value.is_finite()) {
        return Ok(solution);
    }
    Err(Error::not_reached("the equations for the multipliers are singular"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_game_with_a_limit_has_its_known_value_and_multipliers() -> Result<()> {
        // The goals are 4 w₀ and 2 w₁, and the limit is w₁ ≤ ½.
        let mut master = Master::new(&[true, true, false], &[4.0, 0.0, -0.5]);
        master.add(&[0.0, 2.0, 0.5]);
        let blend = master.solve()?;
        assert_eq!(blend.value, 2.0);
        assert_eq!(blend.multipliers, [1.0, 0.0, 4.0]);
        assert!(blend.weights.iter().all(|&(_, weight)| weight == 0.5));
        Ok(())
    }
}
