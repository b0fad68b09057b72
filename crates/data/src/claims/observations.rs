//! Observed claims, with their weights, censoring and years.

use std::ops::Deref;
use std::sync::Arc;

use cedent_core::{Discrete, Error, Parameter, Result};
use cedent_numerics::Sum;

use crate::claims::years::Years;

const AMOUNT: Parameter = Parameter::number("amount", "").at_least(0.0);
const WEIGHT: Parameter = Parameter::number("weight", "").at_least(0.0);
pub(crate) const THRESHOLD: Parameter =
    Parameter::number("threshold", "The reporting threshold; smaller claims are left out")
        .at_least(0.0)
        .money(1)
        .optional();
pub(crate) const LIMIT: Parameter =
    Parameter::number("limit", "The policy limit, at which larger claims are censored")
        .above(0.0)
        .or_infinite()
        .money(1)
        .optional();

/// One or more observed claims.
#[derive(Debug, Clone)]
pub struct Observations {
    amounts: Amounts,
    pub(crate) threshold: f64,
    pub(crate) weights: Option<Vec<f64>>,
    pub(crate) censored: Option<Vec<bool>>,
    pub(crate) years: Option<Years>,
    pub(crate) about: About,
}

/// What is known of the claims as a whole.
#[derive(Debug, Clone, Default)]
pub(crate) struct About {
    pub(crate) warnings: Vec<String>,
    pub(crate) notes: Vec<String>,
    pub(crate) currency: Option<String>,
    /// The highest stated policy limit of each year, or of all years.
    pub(crate) highest_limits: Vec<(Option<u16>, f64)>,
    /// If the claims were inflated: the year in whose money they are, and the claims before that.
    pub(crate) inflated: Option<(u16, Arc<Observations>)>,
}

#[derive(Debug, Clone)]
enum Amounts {
    Listed(Vec<f64>),
    /// The outcomes of the empirical law, so that a large file is held once.
    OfLaw(Arc<Discrete>),
}

impl Deref for Amounts {
    type Target = [f64];

    fn deref(&self) -> &[f64] {
        match self {
            Self::Listed(amounts) => amounts,
            Self::OfLaw(law) => law.values(),
        }
    }
}

impl Observations {
    /// Claims of these amounts, each finite and 0 or more.
    pub fn new(mut amounts: Vec<f64>) -> Result<Self> {
        if amounts.is_empty() {
            return Err(Error::invalid("there are no claims"));
        }
        amounts.iter().try_for_each(|&amount| AMOUNT.check(amount).map(drop))?;
        amounts.shrink_to_fit();
        Ok(Self {
            amounts: Amounts::Listed(amounts),
            threshold: 0.0,
            weights: None,
            censored: None,
            years: None,
            about: About::default(),
        })
    }

    /// The same claims with other amounts.
    pub(crate) fn with_amounts(&self, amounts: Vec<f64>) -> Result<Self> {
        Ok(Self { amounts: Self::new(amounts)?.amounts, ..self.clone() })
    }

    /// Gives each claim a weight. Whole numbers say how many claims a row stands for; other
    /// weights are relative.
    pub fn with_weights(mut self, weights: Vec<f64>) -> Result<Self> {
        self.check_length("weights", weights.len())?;
        weights.iter().try_for_each(|&weight| WEIGHT.check(weight).map(drop))?;
        let total: f64 = weights.iter().sum();
        if !(total > 0.0 && total.is_finite()) {
            return Err(Error::invalid(format!(
                "the weights must have a positive, finite sum, not {total}"
            )));
        }
        self.years.iter_mut().for_each(|years| years.recount(Some(&weights)));
        Ok(Self { weights: Some(weights), ..self })
    }

    /// Marks the claims whose loss is only known to be at least the amount.
    pub fn with_censored(self, censored: Vec<bool>) -> Result<Self> {
        self.check_length("censoring flags", censored.len())?;
        Ok(Self { censored: Some(censored), ..self })
    }

    fn check_length(&self, what: &str, length: usize) -> Result<()> {
        if length == self.count() {
            return Ok(());
        }
        Err(Error::invalid(format!("there are {} claims but {length} {what}", self.count())))
    }

    /// The claims of `threshold` or more, counted by year anew. A fit to them allows for the
    /// smaller claims that went unreported.
    pub fn at_least(&self, threshold: f64) -> Result<Self> {
        THRESHOLD.check(threshold)?;
        if self.max() < threshold {
            let problem = format!("no claim reaches {threshold}; the largest is {}", self.max());
            return Err(Error::invalid(problem).at("threshold"));
        }
        let mut kept = self.filter(|index| self.amounts[index] >= threshold)?;
        kept.threshold = threshold.max(self.threshold);
        if kept.count() < self.count() {
            kept.about.warnings.push(format!(
                "{} of the {} claims lie below the threshold of {threshold} and are left out.",
                self.count() - kept.count(),
                self.count()
            ));
        }
        Ok(kept)
    }

    /// The claims with each amount of `limit` or more censored at `limit`.
    pub fn censored_at(&self, limit: f64) -> Result<Self> {
        if LIMIT.check(limit)? <= self.threshold {
            let problem = format!("must be above the threshold of {}, not {limit}", self.threshold);
            return Err(Error::invalid(problem).at("limit"));
        }
        let flags = (0..self.count()).map(|i| self.is_censored(i) || self.amounts[i] >= limit);
        let amounts = Amounts::Listed(self.amounts.iter().map(|x| x.min(limit)).collect());
        let mut claims = Self { amounts, censored: Some(flags.collect()), ..self.clone() };
        let highest = &mut claims.about.highest_limits;
        highest.iter_mut().for_each(|(_, stated)| *stated = stated.min(limit));
        if highest.is_empty() && limit.is_finite() {
            highest.push((None, limit));
        }
        Ok(claims)
    }

    pub(crate) fn filter(&self, keep: impl Fn(usize) -> bool) -> Result<Self> {
        let mut kept = self.select(&(0..self.count()).filter(|&at| keep(at)).collect::<Vec<_>>());
        // What is left may have no weight.
        match kept.weights.take() {
            Some(weights) => kept.with_weights(weights),
            None => Ok(kept),
        }
    }

    /// The claims at `indices`.
    pub(crate) fn select(&self, indices: &[usize]) -> Self {
        fn pick<T: Copy>(items: &[T], indices: &[usize]) -> Vec<T> {
            indices.iter().map(|&index| items[index]).collect()
        }
        let weights = self.weights.as_deref().map(|weights| pick(weights, indices));
        let years = self.years.as_ref().map(|years| Years {
            volumes: years.volumes.clone(),
            ..Years::new(pick(&years.of_claims, indices), years.span(), weights.as_deref())
        });
        let censored = self.censored.as_deref().map(|flags| pick(flags, indices));
        let amounts = Amounts::Listed(pick(&self.amounts, indices));
        let about = self.about.clone();
        Self { amounts, threshold: self.threshold, weights, censored, years, about }
    }

    /// Holds the amounts as their law, and so in ascending order, if nothing stands beside them.
    pub(crate) fn compact(mut self) -> Result<Self> {
        let alone = self.weights.is_none() && self.censored.is_none() && self.years.is_none();
        self.amounts = match self.amounts {
            Amounts::Listed(amounts) if alone => {
                Amounts::OfLaw(Arc::new(Discrete::from_sample(amounts)?))
            }
            amounts => amounts,
        };
        Ok(self)
    }

    /// The amount below which claims go unreported, or 0.
    pub fn threshold(&self) -> f64 {
        self.threshold
    }

    /// The amounts.
    pub fn amounts(&self) -> &[f64] {
        &self.amounts
    }

    /// The weight of each amount, if weights were given.
    pub fn weights(&self) -> Option<&[f64]> {
        self.weights.as_deref()
    }

    /// Whether each amount is censored, if that was given.
    pub fn censored(&self) -> Option<&[bool]> {
        self.censored.as_deref()
    }

    pub(crate) fn weight(&self, index: usize) -> f64 {
        self.weights().map_or(1.0, |weights| weights[index])
    }

    pub(crate) fn is_censored(&self, index: usize) -> bool {
        self.censored().is_some_and(|flags| flags[index])
    }

    /// The number of rows.
    pub fn count(&self) -> usize {
        self.amounts.len()
    }

    pub(crate) fn total_weight(&self) -> f64 {
        self.weights().map_or(self.count() as f64, |weights| Sum::of(weights.iter().copied()))
    }

    pub(crate) fn has_whole_weights(&self) -> bool {
        self.weights().is_some_and(|weights| weights.iter().all(|weight| weight.fract() == 0.0))
    }

    /// The number of independent claims that the data are worth: the sum of whole weights, or
    /// Kish's effective size (Σw)² / Σw² for others.
    pub fn sample_size(&self) -> f64 {
        let total = self.total_weight();
        match self.weights() {
            Some(weights) if !self.has_whole_weights() => {
                1.0 / Sum::of(weights.iter().map(|weight| (weight / total).powi(2)))
            }
            _ => total,
        }
    }

    /// The weighted mean of the amounts.
    pub fn mean(&self) -> f64 {
        let total = self.total_weight();
        Sum::of(self.amounts.iter().enumerate().map(|(i, amount)| self.weight(i) / total * amount))
    }

    /// The largest amount.
    pub fn max(&self) -> f64 {
        self.amounts.iter().copied().fold(0.0, f64::max)
    }

    /// Each year from the first to the last with its (weighted) number of claims, which may be
    /// 0. It is empty if the claims have no dates.
    pub fn counts_per_year(&self) -> Vec<(u16, f64)> {
        let by_year =
            |years: &Years| (years.first..=u16::MAX).zip(years.counts.iter().copied()).collect();
        self.years.as_ref().map_or_else(Vec::new, by_year)
    }

    /// What was left out or looks doubtful, as sentences.
    pub fn warnings(&self) -> &[String] {
        &self.about.warnings
    }

    /// Routine remarks on how the claims were read and adjusted, as sentences.
    pub fn notes(&self) -> &[String] {
        &self.about.notes
    }

    /// The year of each claim, if the claims have dates.
    pub fn years(&self) -> Option<&[u16]> {
        self.years.as_ref().map(|years| years.of_claims.as_slice())
    }

    /// The currency, if the file shows one.
    pub fn currency(&self) -> Option<&str> {
        self.about.currency.as_deref()
    }

    /// The highest policy limit that is stated for any claim. Inflation moves it with the claims.
    pub fn highest_limit(&self) -> Option<f64> {
        self.about.highest_limits.iter().map(|stated| stated.1).reduce(f64::max)
    }

    /// The empirical law, in which a censored claim counts at its recorded amount.
    pub fn law(&self) -> Result<Arc<Discrete>> {
        match (&self.amounts, &self.weights) {
            (Amounts::OfLaw(law), None) => Ok(law.clone()),
            (amounts, None) => Discrete::from_sample(amounts.to_vec()).map(Arc::new),
            (amounts, Some(weights)) => {
                Discrete::weighted(amounts.to_vec(), weights.clone()).map(Arc::new)
            }
        }
    }
}
