//! The claims as a likelihood sees them: above zero, and in units of their median.

use cedent_data::Tally;

/// A summary has about this many groups.
const GROUPS: usize = 200;

/// An amount, and the number of claims at it.
pub(crate) type Point = (f64, f64);

#[derive(Debug, Clone)]
pub(crate) struct Sample {
    /// Ascending, and not empty.
    pub(crate) exact: Vec<Point>,
    /// Ascending.
    pub(crate) censored: Vec<Point>,
    pub(crate) threshold: f64,
    pub(crate) count: f64,
}

/// Where the claims lie and how widely they spread, from which the families take their
/// coordinates.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Spread {
    pub(crate) mean: f64,
    pub(crate) deviation: f64,
    pub(crate) log_mean: f64,
    pub(crate) log_deviation: f64,
    pub(crate) threshold: f64,
    /// The threshold if there is one, and otherwise the smallest uncensored claim.
    pub(crate) least: f64,
    pub(crate) greatest: f64,
}

/// The number to single precision. What steers the search is rounded so, in order that a change
/// of the unit of money cannot send it another way.
fn rounded(number: f64) -> f64 {
    Some(f64::from(number as f32)).filter(|short| short.is_normal()).unwrap_or(number)
}

impl Sample {
    /// The amounts less `shift`, over `unit`. At least one tally has uncensored claims.
    pub(crate) fn new(tallies: &[Tally], threshold: f64, shift: f64, unit: f64) -> Self {
        let scaled = |amount: f64| (amount - shift) / unit;
        let points = |claims: fn(&Tally) -> f64| {
            let with_claims = tallies.iter().filter(|tally| claims(tally) > 0.0);
            with_claims.map(|tally| (scaled(tally.amount), claims(tally))).collect()
        };
        Self {
            exact: points(|tally| tally.exact),
            censored: points(|tally| tally.censored),
            threshold: scaled(threshold),
            count: tallies[0].reaching,
        }
    }

    pub(crate) fn spread(&self) -> Spread {
        let moments = |transform: fn(f64) -> f64| {
            let points = || self.exact.iter().chain(&self.censored).filter(|point| point.0 > 0.0);
            let count: f64 = points().map(|point| point.1).sum();
            let mean = points().map(|&(x, claims)| claims / count * transform(x)).sum::<f64>();
            let squares =
                points().map(|&(x, claims)| claims / count * (transform(x) - mean).powi(2));
            (mean, squares.sum::<f64>().sqrt())
        };
        let (mean, deviation) = moments(|x| x);
        let (log_mean, log_deviation) = moments(f64::ln);
        Spread {
            mean: rounded(mean),
            deviation: rounded(deviation),
            log_mean: rounded(log_mean),
            log_deviation: rounded(log_deviation),
            threshold: self.threshold,
            least: if self.threshold > 0.0 { self.threshold } else { self.exact[0].0 },
            greatest: self.exact[self.exact.len() - 1].0,
        }
    }

    /// A few hundred groups of claims, on which a first search is quick.
    pub(crate) fn summary(&self) -> Self {
        Self { exact: grouped(&self.exact), censored: grouped(&self.censored), ..*self }
    }
}

/// Groups at their mean logarithm. They shrink towards both ends, where single claims matter.
fn grouped(points: &[Point]) -> Vec<Point> {
    const SHRINKING: usize = 4;
    let mut groups = Vec::new();
    let mut start = 0;
    while start < points.len() {
        let from_end = start.min(points.len() - start);
        let size = (from_end / SHRINKING).clamp(1, 1 + points.len() / GROUPS);
        let group = &points[start..start + size];
        let claims: f64 = group.iter().map(|point| point.1).sum();
        let log_mean = group.iter().map(|point| point.1 / claims * point.0.ln()).sum::<f64>();
        groups
            .push((rounded(log_mean.exp()).clamp(points[0].0, points[points.len() - 1].0), claims));
        start += size;
    }
    groups
}
