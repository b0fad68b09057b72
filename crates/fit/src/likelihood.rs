//! The likelihood, and its maximum: a simplex on a summary, then Newton's method on all claims.

use cedent_core::{Error, Result};
use cedent_numerics::{Sum, minimise_near};
use nalgebra::{DMatrix, DVector};

use crate::families::{Family, Role};

const SUMMARY: usize = 200;
const STEP: f64 = 2e-4;

/// An amount with the numbers of claims observed exactly at it and censored at it.
pub(crate) type Row = [f64; 3];

pub(crate) struct Likelihood<'a> {
    pub(crate) family: &'a Family,
    /// Ascending.
    pub(crate) rows: Vec<Row>,
    pub(crate) threshold: f64,
}

pub(crate) struct Maximum {
    pub(crate) coordinates: Vec<f64>,
    pub(crate) log_likelihood: f64,
    /// Of the searched coordinates, unless the maximum lies at an edge or on a ridge.
    pub(crate) variances: Option<Vec<f64>>,
}

impl Likelihood<'_> {
    /// All coordinates, from those that are searched.
    fn complete(&self, searched: &[f64]) -> Vec<f64> {
        let least = if self.threshold > 0.0 { self.threshold } else { self.rows[0][0] };
        let coordinate = |(i, &(_, role)): (usize, &(&str, Role))| match role {
            Role::Least => least,
            Role::Greatest => self.rows[self.rows.len() - 1][0] * (1.0 + 1e-12),
            _ => searched[i].clamp(role.range().0, role.range().1),
        };
        self.family.parameters.iter().enumerate().map(coordinate).collect()
    }

    /// Less the log-likelihood per claim, or infinity.
    fn cost(&self, rows: &[Row], searched: &[f64]) -> f64 {
        let values = self
            .complete(searched)
            .into_iter()
            .zip(self.family.parameters)
            .map(|(at, key)| key.1.value(at, 1.0).0);
        let Ok(law) = (self.family.build)(&values.collect::<Vec<_>>()) else {
            return f64::INFINITY;
        };
        let reported = if self.threshold > 0.0 { law.log_survival(self.threshold) } else { 0.0 };
        let (mut sum, mut count) = (Sum::default(), 0.0);
        for &[amount, exact, censored] in rows {
            sum.add(if exact > 0.0 { exact * (law.log_density(amount) - reported) } else { 0.0 });
            sum.add(if censored > 0.0 {
                censored * (law.log_survival(amount) - reported)
            } else {
                0.0
            });
            count += exact + censored;
        }
        // A law that all but rules out the reported claims has no digits left for them.
        if sum.value().is_finite() && reported > -400.0 {
            -sum.value() / count
        } else {
            f64::INFINITY
        }
    }

    /// Groups of claims at their mean logarithm, smaller towards both ends. Amounts are rounded,
    /// so that a change of unit cannot send the simplex another way.
    fn summary(&self) -> Vec<Row> {
        let (mut rows, mut start) = (Vec::new(), 0);
        while start < self.rows.len() {
            let size =
                (start.min(self.rows.len() - start) / 4).clamp(1, 1 + self.rows.len() / SUMMARY);
            let group = &self.rows[start..start + size];
            let sum = |f: fn(&Row) -> f64| group.iter().map(f).sum::<f64>();
            let (exact, censored) = (sum(|row| row[1]), sum(|row| row[2]));
            let amount =
                (sum(|row| (row[1] + row[2]) * row[0].max(1e-30).ln()) / (exact + censored)).exp();
            rows.push([
                f64::from(amount as f32)
                    .max(self.rows[0][0])
                    .min(self.rows[self.rows.len() - 1][0]),
                exact,
                censored,
            ]);
            start += size;
        }
        rows
    }

    fn derivatives(&self, at: &[f64], level: f64, free: &[usize]) -> (DVector<f64>, DMatrix<f64>) {
        let moved = |steps: &[(usize, f64)]| {
            let mut point = at.to_vec();
            steps.iter().for_each(|&(i, step)| point[free[i]] += step * STEP);
            self.cost(&self.rows, &point) - level
        };
        let sides: Vec<[f64; 2]> =
            (0..free.len()).map(|i| [moved(&[(i, 1.0)]), moved(&[(i, -1.0)])]).collect();
        let bend = |i: usize| sides[i][0] + sides[i][1];
        let mut hessian = DMatrix::from_fn(free.len(), free.len(), |i, j| match i.cmp(&j) {
            std::cmp::Ordering::Equal => bend(i),
            std::cmp::Ordering::Less => 0.0,
            _ => {
                0.5 * (moved(&[(i, 1.0), (j, 1.0)]) + moved(&[(i, -1.0), (j, -1.0)])
                    - bend(i)
                    - bend(j))
            }
        });
        hessian.fill_upper_triangle_with_lower_triangle();
        let slope = |i: usize, _| {
            (4.0 * (moved(&[(i, 0.5)]) - moved(&[(i, -0.5)])) - 0.5 * (sides[i][0] - sides[i][1]))
                / (3.0 * STEP)
        };
        (DVector::from_fn(free.len(), slope), hessian / (STEP * STEP))
    }

    pub(crate) fn maximum(&self) -> Result<Maximum> {
        let roles: Vec<Role> = self
            .family
            .parameters
            .iter()
            .map(|key| key.1)
            .filter(|role| role.is_searched())
            .collect();
        let (summary, mut at, mut level) = (self.summary(), vec![0.0; roles.len()], f64::INFINITY);
        for (shape, scale) in [(0.0, 0.0), (1.5, -1.0), (-1.0, 2.0), (4.0, -4.0)] {
            let start: Vec<f64> = roles
                .iter()
                .map(|role| match role {
                    Role::Shape => shape,
                    Role::Signed => 0.3,
                    Role::Location => 1.0,
                    _ => scale,
                })
                .collect();
            let cost = |point: &[f64]| Ok::<_, Error>(self.cost(&summary, point));
            let found = minimise_near(cost, &start, &vec![0.5; start.len()], 300 * start.len())?;
            if found.1 < level - 1e-9 {
                (at, level) = found;
            }
        }
        at = self.complete(&at)[..roles.len()].to_vec();
        level = self.cost(&self.rows, &at);
        if level.is_infinite() {
            return Err(Error::no_solution(
                "no law of the family gives every claim a positive density",
            ));
        }
        let count: f64 = self.rows.iter().map(|row| row[1] + row[2]).sum();
        let mut variances = None;
        for _ in 0..12 {
            let is_inside =
                |&i: &usize| at[i] > roles[i].range().0 + 1e-3 && at[i] < roles[i].range().1 - 1e-3;
            let free: Vec<usize> = (0..at.len()).filter(is_inside).collect();
            let (gradient, hessian) = self.derivatives(&at, level, &free);
            let is_usable =
                !free.is_empty() && hessian.iter().chain(&gradient).all(|entry| entry.is_finite());
            variances = None;
            let Some(inverse) =
                hessian.cholesky().filter(|_| is_usable).map(|factor| factor.inverse())
            else {
                break;
            };
            let diagonal: Vec<f64> = inverse.diagonal().iter().copied().collect();
            let is_sharp = free.len() == at.len() && diagonal.iter().all(|&spread| spread < 1e6);
            variances = is_sharp.then(|| diagonal.iter().map(|spread| spread / count).collect());
            let step = inverse * gradient;
            let trial = |length: f64| {
                let mut point = at.clone();
                free.iter().zip(&step).for_each(|(&i, step)| point[i] -= length * step);
                Some((self.cost(&self.rows, &point), point))
                    .filter(|trial| trial.0 <= level + 1e-14)
            };
            let Some((lower, point)) = [1.0, 0.3, 0.05].into_iter().find_map(trial) else { break };
            let gain = level - lower;
            (at, level) = (self.complete(&point)[..roles.len()].to_vec(), lower);
            if step.amax() < 1e-6 || !is_sharp && gain * count < 1e-3 {
                break;
            }
        }
        Ok(Maximum {
            coordinates: self.complete(&at),
            log_likelihood: -level * count,
            variances: variances.or(roles.is_empty().then(Vec::new)),
        })
    }
}
