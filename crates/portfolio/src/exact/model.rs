//! The exact method as a model that programmes can be tried on.

use std::sync::Arc;

use cedent_compound::Collective;
use cedent_core::goal::{Goal, Measure};
use cedent_core::{CriterionStructure, ErrorKind, Law, Party, Result};

use super::pricing;
use super::resolution::Resolution;
use super::tolerance::USELESS;
use super::tower::{declined, yearly_cost};
use crate::book::Line;
use crate::double_cover::DoubleCover;
use crate::memo::Memo;
use crate::model::{Arrangement, GRID_NOISE, Model, Overpayment, ROUNDING_NOISE};
use crate::overlap::Overlap;
use crate::terms::{Fixed, Priced, Structure};

/// Claims with more sizes than this have too many outcomes to list.
const MOST_LISTED: usize = 200;
/// The seconds that one law takes for each point of its grids, and apart from those.
const EFFORT_A_POINT: f64 = 4e-6;
const FIXED_EFFORT: f64 = 2e-3;
const MOST_REMEMBERED: usize = 10_000;
/// Each measure asks for the laws of the same differences, and an appraisal for its search's last.
const LAWS_REMEMBERED: usize = 8;

/// How a law was worked out, and so how it is refined.
#[derive(Debug, Clone, Copy)]
enum Means {
    /// It needs no refining.
    Final,
    List,
    Grids {
        most_points: usize,
    },
}

/// Which years a list of the outcomes has to hold.
#[derive(Debug, Clone, Copy, PartialEq)]
enum Listed {
    /// No list is tried.
    None,
    Likely,
    All,
}

/// The figures of one programme's covers, which serve all its searches.
#[derive(Debug, Clone)]
pub(crate) struct Prices(Arc<Memo<Priced>>);

impl Default for Prices {
    fn default() -> Self {
        Self(Memo::new(MOST_REMEMBERED).into())
    }
}

/// One line whose count is Poisson, negative binomial or binomial.
#[derive(Debug, Clone)]
pub(crate) struct Exact {
    line: Collective,
    /// The law of the year's claims.
    pub(crate) gross: Law,
    listed: Listed,
    resolution: Resolution,
    prices: Prices,
    laws: Arc<Memo<(Law, Means)>>,
}

impl Exact {
    /// It fails as `NotCovered` where the method does not apply.
    pub(crate) fn new(line: &Line, goal: &Goal, prices: &Prices) -> Result<Self> {
        if goal.measures().any(|measure| measure.party != Party::Insurer) {
            return Err(declined("a constraint is the reinsurer's"));
        }
        let line = Collective::new(line.frequency.clone(), line.claims.clone())?
            .ok_or_else(|| declined("the count is not Poisson, negative binomial or binomial"))?;
        let gross = line.total(line.claims().clone(), None)?;
        let listed = match goal.measures().any(needs_every_year) {
            _ if !has_few_sizes(&line) => Listed::None,
            false => Listed::Likely,
            true if gross.as_discrete().is_some() => Listed::All,
            true => Listed::None,
        };
        let (prices, laws) = (prices.clone(), Memo::new(LAWS_REMEMBERED).into());
        Ok(Self { line, gross, listed, resolution: Resolution::FIRST, prices, laws })
    }

    pub(crate) fn with_resolution(&self, resolution: Resolution) -> Self {
        Self { resolution, ..self.clone() }
    }

    /// The lower quantile of the year's largest claim, at the tail probability `above`.
    pub(crate) fn largest_claim(&self, above: f64) -> Result<f64> {
        self.line.largest_claim(above)
    }

    pub(crate) fn figures(&self, covers: &Structure) -> Result<Vec<Priced>> {
        let price = |fixed: &Arc<Fixed>| {
            let work_out = || pricing::figures(fixed, &self.line);
            let figures = self.prices.0.get(fixed.identity().collect(), work_out, |_| 1);
            figures.map(|figures| *figures).map_err(|error| fixed.clause.blame(error))
        };
        covers.iter().map(price).collect()
    }

    /// The expected net cost, apart from the premiums due at the start.
    fn uncertain_mean(&self, figures: &[Priced], shares: &[f64]) -> Result<f64> {
        let relief =
            placed(figures, shares, |figures| figures.recovery - figures.reinstatement_premium);
        Ok(self.gross.mean()? - relief)
    }

    /// Whether covers do pay more than a loss is left to drawn years, which can show one.
    fn check_overlap(&self, covers: &Structure, shares: &[f64]) -> Result<()> {
        match Overlap::new(covers).is_safe(shares, self.line.claims().outline().upper()) {
            true => Ok(()),
            false => Err(declined("the covers may together pay more than a loss")),
        }
    }

    /// The law of the net cost apart from the premiums due at the start.
    fn law(&self, covers: &Structure, figures: &[Priced], shares: &[f64]) -> Result<(Law, Means)> {
        let terms = covers.iter().flat_map(|fixed| fixed.identity());
        let fineness = [self.resolution.doublings.into(), self.resolution.depth as u64];
        let key = terms.chain(shares.iter().map(|share| share.to_bits())).chain(fineness);
        let known =
            self.laws.get(key.collect(), || self.new_law(covers, figures, shares), |_| 1)?;
        Ok((*known).clone())
    }

    fn new_law(
        &self,
        covers: &Structure,
        figures: &[Priced],
        shares: &[f64],
    ) -> Result<(Law, Means)> {
        self.check_overlap(covers, shares)?;
        let cost = yearly_cost(&self.line, covers, figures, shares)?;
        if let Some(total) = cost.as_total()? {
            return Ok((total, Means::Final));
        }
        let least = match self.listed {
            Listed::None => None,
            Listed::Likely => self.resolution.least_listed(),
            Listed::All => Some(f64::MIN_POSITIVE),
        };
        if let Some(outcomes) =
            least.map_or(Ok(None), |least| cost.listed(least, self.resolution.most_sums()))?
        {
            let means = if self.listed == Listed::All { Means::Final } else { Means::List };
            return Ok((Arc::new(outcomes), means));
        }
        let mean = Some(self.uncertain_mean(figures, shares)?).filter(|mean| !mean.is_nan());
        match cost.on_grids(self.resolution.points(), mean) {
            Ok((law, most_points)) => Ok((law, Means::Grids { most_points })),
            Err(error) if error.kind() == ErrorKind::NotCovered => Err(declined(error.message())),
            Err(error) => Err(error),
        }
    }

    /// The law of the net cost apart from the premiums due at the start, refined until the goal's
    /// figures no longer move. It ends no coarser than the model's own.
    pub(crate) fn converged(
        &self,
        goal: &Goal,
        covers: &Structure,
        shares: &[f64],
    ) -> Result<(Law, Resolution)> {
        let watched = |law: &Law, premium: f64| {
            let cost = |measure: &Measure| measure.cost(&measure.position(law.clone(), premium));
            // The spread keeps a criterion that no grid affects, such as the mean, from ending it.
            goal.measures().map(cost).chain([law.variance().map(f64::sqrt)]).collect()
        };
        let (law, resolution) = self.refined(covers, shares, watched)?;
        if resolution.error >= USELESS {
            return Err(declined("its grids cannot be made fine enough"));
        }
        // The law's own mean and the covers' figures come by separate routes.
        let miss = law.excess_mean(0.0)? - self.uncertain_mean(&self.figures(covers)?, shares)?;
        if miss.abs() > USELESS * self.gross.mean()? {
            return Err(declined("its net cost does not agree with its recoveries"));
        }
        Ok((law, resolution))
    }

    /// The law, refined until the `watched` figures of it and the premium no longer move, or its
    /// grids can grow no more.
    pub(crate) fn refined(
        &self,
        covers: &Structure,
        shares: &[f64],
        watched: impl Fn(&Law, f64) -> Result<Vec<f64>>,
    ) -> Result<(Law, Resolution)> {
        let figures = self.figures(covers)?;
        let premium = placed(&figures, shares, |figures| figures.premium);
        let mut resolution = self.resolution.coarser();
        // A list is compared with the list before it, and grids with the grids.
        let mut before: [Option<Vec<f64>>; 2] = [None, None];
        let mut listed = self.listed;
        loop {
            let (law, means) =
                Self { resolution, listed, ..self.clone() }.law(covers, &figures, shares)?;
            let before = match means {
                Means::Final => return Ok((law, Resolution { error: 0.0, ..resolution })),
                Means::List => &mut before[0],
                Means::Grids { .. } => &mut before[1],
            };
            let values = watched(&law, premium)?;
            resolution.error =
                before.as_ref().map_or(f64::INFINITY, |old| relative_change(old, &values));
            *before = Some(values);
            match means {
                _ if resolution.is_reached() => return Ok((law, resolution)),
                Means::Grids { most_points } if 2 * resolution.points() > most_points => {
                    return Ok((law, resolution));
                }
                Means::Grids { .. } => {
                    // A list that had all the sums that any may take is not tried again.
                    listed = if resolution.allows_all_sums() { Listed::None } else { listed };
                    resolution.doublings += 1;
                }
                _ => resolution.depth += 1,
            }
        }
    }
}

fn has_few_sizes(line: &Collective) -> bool {
    line.claims().as_discrete().is_some_and(|law| law.values().len() <= MOST_LISTED)
}

/// Whether one year can decide a score however rare it is, as ruin does under a logarithmic utility.
fn needs_every_year(measure: &Measure) -> bool {
    match measure.criterion.structure() {
        CriterionStructure::ExpectedUtility(utility) => utility.least_wealth().is_finite(),
        _ => false,
    }
}

/// The greatest relative change. The error is of second order, so a third of this is left.
fn relative_change(before: &[f64], after: &[f64]) -> f64 {
    let change = |(before, after): (&f64, &f64)| {
        if before == after { 0.0 } else { (before / after - 1.0).abs() }
    };
    before.iter().zip(after).map(change).fold(0.0, f64::max)
}

fn placed(figures: &[Priced], shares: &[f64], figure: impl Fn(&Priced) -> f64) -> f64 {
    figures
        .iter()
        .zip(shares)
        .filter(|entry| *entry.1 > 0.0)
        .map(|(figures, share)| share * figure(figures))
        .sum()
}

struct Arranged<'a> {
    model: &'a Exact,
    covers: &'a Structure,
    figures: Vec<Priced>,
    /// Whether any law has needed grids, whose error would swamp a short step's difference.
    has_grids: bool,
}

impl Model for Exact {
    fn arrange<'a>(
        &'a self,
        covers: &'a Structure,
        _: &[f64],
    ) -> Result<Box<dyn Arrangement + 'a>> {
        // One structure that cannot be priced does not end the search, though it leaves it unproved.
        let figures = self.figures(covers).map_err(|error| match error.kind() {
            ErrorKind::NotReached => declined(error.message()),
            _ => error,
        })?;
        Ok(Box::new(Arranged { model: self, covers, figures, has_grids: false }))
    }

    fn noise(&self) -> f64 {
        if self.listed == Listed::None { GRID_NOISE } else { ROUNDING_NOISE }
    }

    fn effort(&self, _: &Goal) -> f64 {
        FIXED_EFFORT + EFFORT_A_POINT * self.resolution.points() as f64
    }
}

impl Arrangement for Arranged<'_> {
    fn covers(&self) -> &Structure {
        self.covers
    }

    fn cost(&mut self, measure: &Measure, shares: &[f64]) -> Result<f64> {
        let premium = placed(&self.figures, shares, |figures| figures.premium);
        let mean = self.model.uncertain_mean(&self.figures, shares)?;
        if measure.is_mean() && !mean.is_nan() {
            return Ok(measure.sign * (premium + mean));
        }
        let (law, means) = self.model.law(self.covers, &self.figures, shares)?;
        self.has_grids |= matches!(means, Means::Grids { .. });
        measure.cost(&measure.position(law, premium))
    }

    fn overpayment(&mut self, shares: &[f64]) -> Result<Option<Overpayment>> {
        match DoubleCover::forbidden(self.covers, shares) {
            None => self.model.check_overlap(self.covers, shares).map(|()| None),
            overlap => Ok(overlap),
        }
    }

    fn is_smooth(&self) -> bool {
        self.model.listed == Listed::None || self.has_grids
    }
}
