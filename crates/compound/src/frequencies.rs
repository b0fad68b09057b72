//! The public claim counts and their kinds.

use std::sync::Arc;

use cedent_core::registry::Arguments;
use cedent_core::{Error, Frequency, Law, ObservedCounts, Parameter, Result, StatedRate, register};

use crate::count::Count;
use crate::terms::Term;
use crate::total::Total;
use crate::{DEFAULT_TOLERANCE, TOLERANCE};

const MEAN: Parameter =
    Parameter::number("mean", "Expected claims a period; left out, from the claims' dates")
        .above(0.0)
        .at_most(1e9)
        .optional();
const VARIANCE: Parameter =
    Parameter::number("variance", "Variance of the count; left out, from the claims' dates")
        .above(0.0)
        .optional();
const TRIALS: Parameter =
    Parameter::count("trials", "Most claims a period").at_least(1.0).at_most(1e9);
const PROBABILITY: Parameter =
    Parameter::number("probability", "Chance of a claim in each trial").above(0.0).at_most(1.0);

macro_rules! frequencies {
    ($($(#[$doc:meta])* $name:ident;)*) => {$(
        $(#[$doc])*
        #[derive(Debug, Clone, Copy, PartialEq)]
        pub struct $name {
            count: Count,
            tolerance: f64,
        }

        impl $name {
            /// Sets the relative error allowed in the total's quantiles, from 1e-10 to 1e-2.
            /// The default is 1e-6.
            pub fn with_tolerance(self, tolerance: f64) -> Result<Self> {
                Ok(Self { tolerance: TOLERANCE.check(tolerance)?, ..self })
            }
        }

        impl Frequency for $name {
            fn mean(&self) -> f64 {
                self.count.mean()
            }

            fn variance(&self) -> f64 {
                self.count.variance()
            }

            fn total(&self, claim: Law) -> Result<Law> {
                Total::law(vec![Term { count: self.count, claim }], self.tolerance)
            }

            fn loosened(&self, tolerance: f64) -> Option<Arc<dyn Frequency>> {
                let loosened = self.with_tolerance(tolerance).ok()?;
                (self.tolerance < tolerance).then(|| Arc::new(loosened) as _)
            }

            fn is_poisson(&self) -> bool {
                matches!(self.count, Count::Poisson { .. })
            }
        }
    )*};
}

frequencies! {
    /// Claims that arrive independently of each other, so that the variance equals the mean.
    Poisson;
    /// A Poisson count with a gamma-distributed mean, so that the variance exceeds the mean.
    NegativeBinomial;
    /// A fixed number of independent risks, each of which has at most one claim.
    Binomial;
}

impl Poisson {
    /// A count with this mean.
    pub fn new(mean: f64) -> Result<Self> {
        Ok(Self { count: Count::Poisson { mean: MEAN.check(mean)? }, tolerance: DEFAULT_TOLERANCE })
    }
}

impl NegativeBinomial {
    /// A count with this mean and variance. Where they are equal it is Poisson.
    pub fn new(mean: f64, variance: f64) -> Result<Self> {
        let odds = (VARIANCE.check(variance)? - MEAN.check(mean)?) / mean;
        if !(0.0..=1e9).contains(&odds) {
            let message = format!("must be from 1 to 1e9 times the mean of {mean}, not {variance}");
            return Err(Error::invalid(message).at("variance"));
        }
        let count = match odds {
            0.0 => Count::Poisson { mean },
            _ => Count::NegativeBinomial { size: mean / odds, odds },
        };
        Ok(Self { count, tolerance: DEFAULT_TOLERANCE })
    }
}

impl Binomial {
    /// A whole number of `trials`, each a claim with this probability.
    pub fn new(trials: f64, probability: f64) -> Result<Self> {
        let (trials, probability) = (TRIALS.check(trials)?, PROBABILITY.check(probability)?);
        Ok(Self { count: Count::Binomial { trials, probability }, tolerance: DEFAULT_TOLERANCE })
    }
}

/// The counts behind the claims, of which estimating `key` needs `least`.
fn observed(given: &Arguments<'_>, key: &str, least: usize) -> Result<Vec<f64>> {
    let counts = given.context().notes::<ObservedCounts>().pop().map(|latest| latest.0.clone());
    if counts.as_ref().is_some_and(Vec::is_empty) {
        return Err(Error::invalid(format!(
            "`{key}` is missing, and the claims come from several files or thresholds, whose \
             counts do not give one frequency; give it"
        )));
    }
    counts.filter(|counts| counts.len() >= least).ok_or_else(|| {
        let span = if least > 1 { " that spans two periods or more" } else { "" };
        Error::invalid(format!(
            "`{key}` is missing: give it, or read the claims from a file with a date or year \
             column{span}, from which it is estimated"
        ))
    })
}

fn average(counts: &[f64]) -> f64 {
    counts.iter().sum::<f64>() / counts.len() as f64
}

fn mean(given: &Arguments<'_>) -> Result<f64> {
    if given.has("mean") {
        return given.number("mean");
    }
    match (
        &given.context().notes::<StatedRate>()[..],
        &given.context().notes::<ObservedCounts>()[..],
    ) {
        ([], _) => {}
        ([rate], []) => return Ok(rate.0),
        _ => {
            return Err(Error::invalid(
                "`mean` is missing, and the claims come from several tables, whose rates do not \
                 give one frequency; give it",
            ));
        }
    }
    let counts = observed(given, "mean", 1)?;
    let (mean, periods) = (average(&counts), counts.len());
    given.context().remark(format!(
        "The mean of {mean:.2} claims a period is estimated from the counts in {periods} period{}.",
        if periods == 1 { "" } else { "s" }
    ));
    Ok(mean)
}

fn variance(given: &Arguments<'_>, mean: f64) -> Result<f64> {
    if given.has("variance") {
        return given.number("variance");
    }
    let counts = observed(given, "variance", 2)?;
    let (centre, periods) = (average(&counts), counts.len());
    let squares: f64 = counts.iter().map(|count| (count - centre).powi(2)).sum();
    // The excess over the Poisson variance grows as the square of a mean that was given.
    let excess = (squares / (periods - 1) as f64 - centre) * (mean / centre).powi(2);
    given.context().remark(if excess > 0.0 {
        format!(
            "The count's variance of {:.2} is estimated from the counts in {periods} periods.",
            mean + excess
        )
    } else {
        format!(
            "The counts in {periods} periods vary no more than Poisson counts do, so the \
             variance is estimated as equal to the mean."
        )
    });
    Ok(mean + excess.max(0.0))
}

register!(Frequency, "poisson", "Independent arrivals", [MEAN, TOLERANCE], |given| {
    Ok(Arc::new(Poisson::new(mean(given)?)?.with_tolerance(given.number("tolerance")?)?))
});

register!(
    Frequency,
    "negative-binomial",
    "Counts that vary more than Poisson counts",
    [MEAN, VARIANCE, TOLERANCE],
    |given| {
        let mean = mean(given)?;
        let counts = NegativeBinomial::new(mean, variance(given, mean)?)?;
        Ok(Arc::new(counts.with_tolerance(given.number("tolerance")?)?))
    }
);

register!(
    Frequency,
    "binomial",
    "Independent risks with at most one claim each",
    [TRIALS, PROBABILITY, TOLERANCE],
    |given| {
        let counts = Binomial::new(given.number("trials")?, given.number("probability")?)?;
        Ok(Arc::new(counts.with_tolerance(given.number("tolerance")?)?))
    }
);
