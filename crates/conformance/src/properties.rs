//! The properties that principles and criteria share, tested on risks with two or three outcomes.

use std::fmt;

use cedent_core::{ClaimDistribution, Discrete, Result};

use crate::Findings;
use crate::findings::mismatch;

const CHANCES: [&[f64]; 5] =
    [&[0.5, 0.5], &[0.9, 0.1], &[0.996, 0.004], &[0.6, 0.3, 0.1], &[0.992, 0.004, 0.004]];
const AMOUNTS: [f64; 4] = [0.0, 1.0, 3.0, 10.0];

/// An amount in each state of the world.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Risk {
    pub(crate) amounts: Vec<f64>,
    pub(crate) chances: &'static [f64],
}

impl Risk {
    /// All small risks, the simplest first.
    pub(crate) fn all(unit: f64) -> Vec<Self> {
        let with = |chances: &'static [f64]| {
            let amount = move |code: usize, state: usize| {
                unit * AMOUNTS[code / 4_usize.pow((chances.len() - 1 - state) as u32) % 4]
            };
            (0..4_usize.pow(chances.len() as u32)).map(move |code| Self {
                amounts: (0..chances.len()).map(|state| amount(code, state)).collect(),
                chances,
            })
        };
        CHANCES.into_iter().flat_map(with).collect()
    }

    pub(crate) fn law(&self) -> Result<Discrete> {
        Discrete::new(self.amounts.clone(), self.chances.to_vec())
    }

    fn map(&self, f: impl Fn(usize, f64) -> f64) -> Self {
        Self { amounts: self.amounts.iter().enumerate().map(|(i, &x)| f(i, x)).collect(), ..*self }
    }
}

impl fmt::Display for Risk {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?} with probabilities {:?}", self.amounts, self.chances)
    }
}

/// A premium, or a criterion signed so that less is better.
pub(crate) struct Measure<'a> {
    pub(crate) value: &'a dyn Fn(Discrete) -> Result<f64>,
    pub(crate) gradient: &'a dyn Fn(Discrete) -> Option<Vec<f64>>,
    pub(crate) unit: f64,
    pub(crate) is_convex: bool,
    pub(crate) is_monotone: bool,
}

impl Measure<'_> {
    pub(crate) fn of(&self, risk: &Risk) -> Result<f64> {
        (self.value)(risk.law()?)
    }

    pub(crate) fn slack(&self, size: f64) -> f64 {
        1e-8 * size.abs() + 1e-11 * self.unit
    }

    pub(crate) fn test(&self, findings: &mut Findings) {
        let risks = Risk::all(self.unit);
        let pairs = || {
            risks
                .iter()
                .flat_map(|x| risks.iter().filter(|y| y.chances == x.chances).map(move |y| (x, y)))
        };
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
                || format!("for X = {x}, that of X + {}", self.unit),
                moved,
                expected,
                self.slack(expected),
            ))
        });
        findings.test("homogeneity", false, &risks, |x| {
            let expected = 2.0 * self.of(x)?;
            Ok(mismatch(
                || format!("for X = {x}, that of 2X"),
                self.of(&x.map(|_, x| 2.0 * x))?,
                expected,
                self.slack(expected),
            ))
        });
        let is_below =
            |(x, y): &(&Risk, &Risk)| x.amounts.iter().zip(&y.amounts).all(|(a, b)| a <= b);
        findings.test("monotonicity", self.is_monotone, pairs().filter(is_below), |(x, y)| {
            let (less, more) = (self.of(x)?, self.of(y)?);
            Ok(exceeds(less, more).then(|| {
                format!("X = {x} gets {less}, but the greater {:?} only {more}", y.amounts)
            }))
        });
        for (property, is_required, share, name) in [
            ("subadditivity", false, 1.0, "X + Y"),
            ("convexity", self.is_convex, 0.5, "(X + Y) / 2"),
        ] {
            findings.test(property, is_required, pairs(), |(x, y)| {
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
        findings.test("gradient", true, risks.iter().filter(|x| x.amounts.is_sorted()), |x| {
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
