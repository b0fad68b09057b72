//! The properties that principles and criteria share.

use cedent_core::{ClaimDistribution, Discrete, Result};

use crate::findings::{Findings, mismatch};
use crate::risks::Risk;

/// A property may fail by this share of the value, plus the second share of the unit, since a value
/// that is defined by a root or a minimum has about nine digits.
const RELATIVE_SLACK: f64 = 1e-8;
const ABSOLUTE_SLACK: f64 = 1e-11;

/// A premium, or a criterion signed so that less is better.
pub(crate) struct Measure<'a> {
    pub(crate) value: &'a dyn Fn(Discrete) -> Result<f64>,
    pub(crate) gradient: &'a dyn Fn(Discrete) -> Option<Vec<f64>>,
    pub(crate) unit: f64,
    pub(crate) is_convex: bool,
    pub(crate) is_comonotone_convex: bool,
    pub(crate) is_monotone: bool,
}

impl Measure<'_> {
    pub(crate) fn of(&self, risk: &Risk) -> Result<f64> {
        (self.value)(risk.law()?)
    }

    pub(crate) fn slack(&self, size: f64) -> f64 {
        RELATIVE_SLACK * size.abs() + ABSOLUTE_SLACK * self.unit
    }

    pub(crate) fn test(&self, findings: &mut Findings) {
        let risks = Risk::all(self.unit);
        let all_pairs = Risk::pairs(self.unit);
        let pairs = || all_pairs.iter().map(|[x, y]| (x, y));
        let exceeds = |ours: f64, most: f64| ours > most + self.slack(most);
        findings.test("never NaN", true, &risks, |x| {
            Ok(self.of(x)?.is_nan().then(|| format!("for X = {x}")))
        });
        findings.test("at least the mean", false, &risks, |x| {
            let (ours, mean) = (self.of(x)?, x.law()?.mean()?);
            Ok(exceeds(mean, ours).then(|| format!("X = {x} has the mean {mean} but gets {ours}")))
        });
        findings.test("translation", false, &risks, |x| {
            let (moved, expected) =
                (self.of(&x.map(|_, x| x + self.unit))?, self.of(x)? + self.unit);
            Ok(mismatch(
                format_args!("for X = {x}, that of X + {}", self.unit),
                moved,
                expected,
                self.slack(expected),
            ))
        });
        findings.test("homogeneity", false, &risks, |x| {
            let expected = 2.0 * self.of(x)?;
            Ok(mismatch(
                format_args!("for X = {x}, that of 2X"),
                self.of(&x.map(|_, x| 2.0 * x))?,
                expected,
                self.slack(expected),
            ))
        });
        findings.test("monotonicity", self.is_monotone, pairs(), |(x, y)| {
            let y = y.map(|i, y| y.max(x.amounts[i]));
            let less = self.of(x)?;
            let more = self.of(&y)?;
            Ok(exceeds(less, more).then(|| {
                format!("X = {x} gets {less}, but the greater {:?} only {more}", y.amounts)
            }))
        });
        let ranked = |risk: &Risk| {
            let mut amounts = risk.amounts.clone();
            amounts.sort_by(f64::total_cmp);
            risk.map(|i, _| amounts[i])
        };
        let comonotone: Vec<_> = all_pairs.iter().map(|pair| pair.each_ref().map(ranked)).collect();
        for (property, is_required, share, name, pairs) in [
            ("subadditivity", false, 1.0, "X + Y", &all_pairs),
            ("convexity", self.is_convex, 0.5, "(X + Y) / 2", &all_pairs),
            ("comonotone convexity", self.is_comonotone_convex, 0.5, "(X + Y) / 2", &comonotone),
        ] {
            findings.test(property, is_required, pairs, |[x, y]| {
                let (joint, apart) = (
                    self.of(&x.map(|i, x| share * (x + y.amounts[i])))?,
                    share * (self.of(x)? + self.of(y)?),
                );
                Ok(exceeds(joint, apart).then(|| {
                    format!(
                        "for X = {x} and Y = {:?}, {name} gets {joint}, more than {apart}",
                        y.amounts
                    )
                }))
            });
        }
        let small = Risk::small(self.unit);
        findings.test("gradient", true, small.iter().filter(|x| x.amounts.is_sorted()), |x| {
            self.check_gradient(x)
        });
    }

    /// A subgradient lies between the slopes to the left and to the right.
    fn check_gradient(&self, risk: &Risk) -> Result<Option<String>> {
        let risk = risk.map(|_, x| x + 0.37 * self.unit);
        let (Some(gradient), value) = ((self.gradient)(risk.law()?), self.of(&risk)?) else {
            return Ok(None);
        };
        if gradient.len() != risk.amounts.len() {
            return Ok(Some(format!("X = {risk} gets {} entries", gradient.len())));
        }
        let has_ties = risk.amounts.windows(2).any(|pair| pair[0] == pair[1]);
        for (i, &ours) in gradient.iter().enumerate().filter(|_| value.is_finite()) {
            let slope = |step: f64| {
                self.of(&risk.map(|j, x| if j == i { x + step } else { x }))
                    .map(|moved| (moved - value) / step)
            };
            let (left, right) = (slope(-1e-6 * self.unit)?, slope(1e-6 * self.unit)?);
            let slack = 1e-4 * left.abs().max(right.abs()) + 1e-7 * (1.0 + value.abs() / self.unit);
            let is_between = ours >= left.min(right) - slack && ours <= left.max(right) + slack;
            if !ours.is_finite() || !is_between && (self.is_convex || !has_ties) {
                return Ok(Some(format!(
                    "for X = {risk}, entry {i} is {ours}, but the slopes are {left:.6} and {right:.6}"
                )));
            }
        }
        Ok(None)
    }
}
