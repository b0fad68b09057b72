//! The law of a year's cost under layers with annual terms.
//!
//! The cost is the sum over the claims of an amount A(x), where the claims' parts within each band
//! cost a function g of their yearly sum instead. Given how many claims end inside a band and how
//! many pass through it, that sum is independent of all else. So the law is a mixture of
//! convolutions (`mixture`), which is worked out as a list of outcomes (`listing`) or by Fourier
//! transforms (`spectra`). The second gives the grids (`grids`) of a total's usual levels.

mod grids;
mod inside;
mod listing;
mod mixture;
mod moments;
mod spectra;
mod zone;

use std::sync::Arc;

use cedent_core::{
    Contract, Discrete, Error, ErrorKind, Frequency, Law, Outline, Result, Segment, Tail,
};
use cedent_numerics::find_root;

pub(crate) use self::grids::Grids;
use self::listing::Listing;
use self::mixture::Mixture;
use crate::TOLERANCE;
use crate::count::Count;
use crate::gridded::Gridded;
use crate::levels::Levels;
use crate::outcomes::as_law;
use crate::terms::Term;
use crate::total::Total;

/// The collective model: a Poisson, negative binomial or binomial number of claims with one law.
#[derive(Debug, Clone)]
pub struct Collective {
    frequency: Arc<dyn Frequency>,
    count: Count,
    claims: Law,
}

impl Collective {
    /// There is none if the frequency has the generating function of none of the three.
    pub fn new(frequency: Arc<dyn Frequency>, claims: Law) -> Result<Option<Self>> {
        Ok(Count::of(&*frequency)?.map(|count| Self { frequency, count, claims }))
    }

    /// The law of one claim.
    pub fn claims(&self) -> &Law {
        &self.claims
    }

    /// The year's total of one `part` of each claim, to the frequency's tolerance or to another.
    pub fn total(&self, part: Law, tolerance: Option<f64>) -> Result<Law> {
        let Some(tolerance) = tolerance else { return self.frequency.total(part) };
        Total::law(vec![Term { count: self.count, claim: part }], TOLERANCE.check(tolerance)?)
    }

    /// The least amount that the year's largest claim passes with at most this probability.
    pub fn largest_claim(&self, probability: f64) -> Result<f64> {
        let surplus = |each: f64| Ok::<_, Error>(-self.count.log_none(each).exp_m1() - probability);
        if surplus(1.0)? <= 0.0 {
            return Ok(0.0);
        }
        self.claims.upper_quantile(find_root(surplus, 0.0, 1.0)?)
    }

    /// Twice an ordinary year, in which no claim is beyond what one year in ten sees.
    fn reach(&self) -> Result<f64> {
        let (claims, count) = (&self.claims, self.count.mean());
        let ordinary = claims.limited_mean(claims.upper_quantile((0.1 / count).min(0.5))?)?;
        Ok((2.0 * count * ordinary).max(4.0 * claims.typical_loss()?))
    }
}

/// The parts of the claims from `retention` to `retention + width`, whose yearly sum Y costs g(Y).
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Band {
    /// Where the band starts.
    pub retention: f64,
    /// The most of one claim that lies in it.
    pub width: f64,
    /// The straight pieces of g, from 0. The last has the slope that A has within the band.
    pub cost: Vec<Segment>,
}

impl Band {
    /// The band with these terms.
    pub fn new(retention: f64, width: f64, cost: Vec<Segment>) -> Self {
        Self { retention, width, cost }
    }

    /// Where the band ends.
    pub fn top(&self) -> f64 {
        self.retention + self.width
    }

    /// What A rises by across the band.
    fn rise(&self) -> f64 {
        self.width * self.cost.last().map_or(0.0, Segment::slope)
    }

    /// After so many claims through the band, each further one adds just [`rise`](Self::rise).
    fn claims_to_last_kink(&self) -> usize {
        (self.cost.last().map_or(0.0, Segment::start) / self.width).ceil() as usize
    }

    /// The most by which g exceeds its straight part.
    fn greatest_extra(&self) -> f64 {
        let extra = |piece: &Segment| piece.ceded() - piece.start() * self.rise() / self.width;
        self.cost.iter().map(extra).fold(0.0, f64::max)
    }
}

/// A function of straight pieces from 0. As a contract, it has the law of its value on a claim.
#[derive(Debug, Clone)]
struct Straight(Vec<Segment>);

/// The value at x of the piece that holds just below it.
fn value_at(pieces: &[Segment], x: f64) -> f64 {
    pieces[..pieces.partition_point(|piece| piece.start() < x)]
        .last()
        .map_or(0.0, |last| last.at(x))
}

impl Contract for Straight {
    fn ceded(&self, loss: f64) -> f64 {
        value_at(&self.0, loss)
    }

    fn breaks(&self) -> Vec<f64> {
        self.0.iter().skip(1).map(Segment::start).collect()
    }

    fn segments(&self) -> Option<Vec<Segment>> {
        Some(self.0.clone())
    }
}

/// What a year's claims cost: A(x) on each, with the bands' own costs in place of A within them.
#[derive(Debug, Clone)]
pub struct YearlyCost<'a> {
    model: &'a Collective,
    kept: Vec<Segment>,
    bands: Vec<Band>,
    /// The law of A on one claim.
    claim: Law,
}

impl<'a> YearlyCost<'a> {
    /// `kept` has the straight pieces of A, from 0. The bands ascend without overlap, and A is
    /// straight within each. Where there are any, A has no falling piece.
    pub fn new(model: &'a Collective, kept: Vec<Segment>, bands: Vec<Band>) -> Result<Self> {
        let is_sound = |band: &Band| {
            band.retention >= 0.0
                && band.width.is_normal()
                && band.width > 0.0
                && band.cost.first().is_some_and(|first| first.start() == 0.0)
                && kept.iter().all(|piece| piece.slope() >= 0.0)
        };
        if !(bands.iter().all(is_sound) && bands.is_sorted_by(|a, b| a.top() <= b.retention)) {
            return Err(Error::invalid("the bands must ascend, on a cost that does not fall"));
        }
        let each: Arc<dyn Contract> = Arc::new(Straight(kept.clone()));
        Ok(Self { claim: each.ceded_law(&model.claims)?, model, kept, bands })
    }

    /// The law of the cost, if there are no bands and it is an ordinary total.
    pub fn as_total(&self) -> Result<Option<Law>> {
        self.bands.is_empty().then(|| self.model.total(self.claim.clone(), None)).transpose()
    }

    /// The outcomes, but for years that are less likely than `least`. There is no list unless the
    /// claims are discrete, and it takes no more than so many sums of two outcomes.
    pub fn listed(&self, least: f64, most_sums: usize) -> Result<Option<Discrete>> {
        if self.model.claims.as_discrete().is_none() {
            return Ok(None);
        }
        match Mixture::new(self, least).and_then(|mixture| Listing::all(&mixture, most_sums)) {
            Err(error) if error.kind() == ErrorKind::NotCovered => Ok(None),
            atoms => as_law(&atoms?).map(Some),
        }
    }

    /// The law on grids of so many points, and the most points that time and memory would allow.
    /// The error is of second order in the step. A `mean` that is known from elsewhere is the law's.
    ///
    /// It fails as `NotCovered` where some hundreds of claims a year reach a band.
    pub fn on_grids(&self, points: usize, mean: Option<f64>) -> Result<(Law, usize)> {
        let reach = self.model.reach()?;
        let grids = Grids::new(self, points, reach, mean)?;
        let tail = match self.model.total(self.claim.clone(), None)?.outline().tail() {
            Tail::Bounded(most) => {
                Tail::Bounded(most + self.bands.iter().map(Band::greatest_extra).sum::<f64>())
            }
            tail => tail,
        };
        let outline = Outline::new(0.0, tail).with_atoms(grids.atoms());
        let most = grids.most_points();
        let term = Term { count: self.model.count, claim: self.claim.clone() };
        let levels = Levels::of_annual_terms(term, outline, grids, reach);
        Ok((Arc::new(Gridded::on(levels, true)), most))
    }
}
