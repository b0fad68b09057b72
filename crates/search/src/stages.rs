//! From a search of the whole range on a coarse problem to a close look on the real one.

use std::sync::Arc;

use cedent_contracts::NoReinsurance;
use cedent_core::{
    ConstraintValue, Contract, ContractFamily, CriterionStructure, ErrorKind, Problem, Result,
    on_two_threads,
};

use cedent_minimise::grid_search::{self, Axis, Lowest, Precision};

use crate::coarse::{close, coarse, needs_totals};
use crate::convex_order::respects_convex_order;
use crate::family_cost::FamilyCost;
use crate::feasible;
use crate::scan_points::Density;
use crate::tolerance::{
    BEHIND, COARSE_CONVEX_PRECISION, COARSE_PRECISION, EXACT, LUMPY_PRECISION, LUMPY_TOTALS,
    NEAR_TOP, ONE_OF_NOISE, RUIN_NOISE, SAME_DIP, TIE, TIE_OF_NOISE,
};

/// The best of one family.
pub(crate) struct Found {
    pub(crate) contract: Arc<dyn Contract>,
    pub(crate) cost: f64,
    /// A difference in cost that means nothing.
    pub(crate) margin: f64,
    /// If no member meets the constraints: how far the nearest misses them, and how it stands.
    pub(crate) nearest: Option<(f64, Vec<ConstraintValue>)>,
    /// The premium that came nearest to `spend`.
    pub(crate) nearest_premium: f64,
}

/// The lowest point of each family that may be the best, in their order.
pub(crate) fn lowest(problem: &Problem, families: &[&dyn ContractFamily]) -> Result<Vec<Found>> {
    let real = Stage::new(problem)?;
    let whole = || on_two_threads(families, |family| real.search(*family, None));
    let Some(coarse) = coarse(problem)? else { return whole() };
    let noise = if is_convex(problem) { COARSE_CONVEX_PRECISION } else { COARSE_PRECISION };
    let first = Stage { noise, density: real.density.on_coarse(), ..Stage::new(&coarse)? };
    let mut dips = match on_two_threads(families, |family| first.dips(*family)) {
        Err(error) if error.kind() == ErrorKind::NotReached => return whole(),
        dips => dips?,
    };
    let best = dips.iter().map(|dips| dips[0].cost).fold(f64::INFINITY, f64::min);
    if is_worthless(problem, best) {
        return whole();
    }
    let allowed = best + real.behind(best);
    for dips in &mut dips {
        dips.retain(|dip| dip.cost <= allowed);
        dips.dedup_by(|other, kept| {
            (other.values[0] - kept.values[0]).abs() <= SAME_DIP * kept.values[0].abs()
        });
    }
    let promising: Vec<_> =
        families.iter().zip(dips).filter(|(_, dips)| !dips.is_empty()).collect();
    let look_closer = |stage: Stage<'_>| {
        on_two_threads(&promising, |(family, dips)| stage.search(**family, Some((&first, dips))))
    };
    if let Some(close) = close(problem)? {
        let found =
            look_closer(Stage { problem: &close, noise: real.noise.max(LUMPY_PRECISION), ..real })?;
        if simplest_best(&found).map_or(Ok(false), |best| real.confirms(best))? {
            return Ok(found);
        }
    }
    look_closer(real)
}

/// The best of all families, if any has a finite cost. A later one is less simple, and has to be
/// better by more than rounding.
pub(crate) fn simplest_best(found: &[Found]) -> Option<&Found> {
    found.iter().fold(None, |best: Option<&Found>, next| {
        let to_beat = best.map_or(f64::INFINITY, |best| best.cost);
        if next.cost + next.margin < to_beat { Some(next) } else { best }
    })
}

/// Whether a cost shows nothing better than no value at all.
fn is_worthless(problem: &Problem, cost: f64) -> bool {
    match problem.criterion().structure() {
        _ if problem.reinsurer().weight() > 0.0 => cost == f64::INFINITY,
        CriterionStructure::AdjustmentCoefficient => cost >= 0.0,
        _ => cost == f64::INFINITY,
    }
}

/// Whether the cost is convex in the contract. It then has no narrow dips over a family either.
fn is_convex(problem: &Problem) -> bool {
    respects_convex_order(&**problem.criterion())
        && problem.premium().structure().is_convex_up_to(0.0)
        && problem.terms().is_empty()
}

#[derive(Clone, Copy)]
struct Stage<'a> {
    problem: &'a Problem,
    /// The relative error of a score.
    noise: f64,
    /// What is added to a cost's size where it can be near zero by chance.
    floor: f64,
    density: Density,
}

impl<'a> Stage<'a> {
    fn new(problem: &'a Problem) -> Result<Self> {
        let structure = problem.criterion().structure();
        let claims = problem.claims();
        let mut noise = claims.tolerance();
        if needs_totals(problem) && problem.frequency().is_some() {
            noise = noise.max(problem.total(claims.clone())?.tolerance());
        }
        if matches!(structure, CriterionStructure::RuinProbability) {
            noise = noise.max(RUIN_NOISE);
        }
        let is_wealth = matches!(structure, CriterionStructure::ExpectedUtility(_))
            || problem.reinsurer().weight() > 0.0;
        let floor = if is_wealth && problem.income().is_finite() { problem.income() } else { 0.0 };
        let is_cheap_and_rough =
            problem.frequency().is_none() && claims.outline().atoms().len() > 1;
        let density = match is_cheap_and_rough {
            true => Density::Close,
            false if is_convex(problem) => Density::Sparse,
            false => Density::Usual,
        };
        Ok(Self { problem, noise, floor, density })
    }

    fn precision(&self, parameters: usize) -> Precision {
        let relative = match parameters {
            2.. => self.noise.max(EXACT),
            _ => (ONE_OF_NOISE * self.noise).max(f64::EPSILON),
        };
        Precision { relative, floor: self.floor }
    }

    /// How far a cost may be above `best` on the coarse problem, and still be the best.
    fn behind(&self, best: f64) -> f64 {
        // The error of a probability of ruin is that of its exponent.
        let is_ruin =
            matches!(self.problem.criterion().structure(), CriterionStructure::RuinProbability);
        let exponent = if is_ruin && best > 0.0 { best.ln().abs().max(1.0) } else { 1.0 };
        exponent * Precision { relative: BEHIND, floor: self.floor }.at(best)
    }

    /// Whether this stage allows what a coarser one found, and gives it about the same cost. It does
    /// not where the coarser one's error has put the contract beyond a limit or a cliff.
    fn confirms(&self, found: &Found) -> Result<bool> {
        let score = self.problem.score(&found.contract)?;
        let error = Precision { relative: LUMPY_TOTALS, floor: self.floor }.at(found.cost);
        Ok(score.cost <= found.cost + error
            && self.problem.objection(&found.contract, score.premium)?.is_none())
    }

    fn costs<'b>(&self, family: &'b dyn ContractFamily) -> Result<FamilyCost<'b>>
    where
        'a: 'b,
    {
        FamilyCost::new(self.problem, family, self.density, self.noise)
    }

    /// The bottoms of a family's deepest dips, the lowest first.
    fn dips(&self, family: &dyn ContractFamily) -> Result<Vec<Lowest>> {
        let mut costs = self.costs(family)?;
        let axes = costs.axes()?;
        let mut dips = self.everywhere(&mut costs, &axes)?;
        let margin = Precision { relative: TIE, floor: 0.0 }.at(dips[0].cost);
        dips[0] = grid_search::at_ends(&mut costs, &axes, dips[0].clone(), margin)?;
        costs.failure(true).map_or(Ok(dips), Err)
    }

    fn everywhere(&self, costs: &mut FamilyCost<'_>, axes: &[Axis]) -> Result<Vec<Lowest>> {
        let precision = self.precision(axes.len());
        let dips = grid_search::everywhere(costs, axes, precision)?;
        if dips[0].cost < f64::INFINITY || self.problem.constraints().is_empty() {
            return Ok(dips);
        }
        // The contracts that meet the constraints may all lie between the points of the scan.
        match feasible::least_violation(costs, axes)? {
            start if start.cost <= 0.0 => {
                Ok(vec![grid_search::near(costs, axes, precision, &start.values)?])
            }
            _ => Ok(dips),
        }
    }

    /// The axes and the start, with a second parameter held where the coarse search found it best at the top of its
    /// range. A share just below 1 makes a total with steps so steep that it takes the finest grids.
    /// A limit stays open where those grids' noise could have hidden a gain from a finite one.
    fn left_open(&self, axes: &[Axis], dip: &Lowest) -> Result<(Vec<Axis>, Vec<f64>)> {
        let mut axes = axes.to_vec();
        let mut start = dip.values.clone();
        if let ([_, second], &[_, value]) = (&mut axes[..], &dip.values[..])
            && let Some(&top) =
                second.points().last().filter(|&&top| value >= top - NEAR_TOP * top.abs())
            && !(second.takes_infinity() && needs_totals(self.problem) && !is_convex(self.problem))
            && self.problem.treaty().spend().is_none()
        {
            *second = Axis::new([top, if second.takes_infinity() { f64::INFINITY } else { top }])?;
            start[1] = top;
        }
        Ok((axes, start))
    }

    /// The best point near the `dips` of the `coarse` stage, if it bears out the best of them.
    fn near<'b>(
        &self,
        costs: &mut FamilyCost<'b>,
        axes: &[Axis],
        (coarse, dips): (FamilyCost<'b>, &[Lowest]),
    ) -> Result<Option<Lowest>> {
        let hopeless = dips[0].cost + self.behind(dips[0].cost);
        costs.screen = Some((Box::new(coarse), hopeless));
        let mut best: Option<Lowest> = None;
        for dip in dips {
            let (open, start) = self.left_open(axes, dip)?;
            let found = grid_search::near(costs, &open, self.precision(axes.len()), &start)?;
            best = best.filter(|best| best.cost <= found.cost).or(Some(found));
        }
        costs.screen = None;
        Ok(best.filter(|best| best.cost <= hopeless))
    }

    /// The best of a family: from a coarse stage's dips, or else over the whole range.
    fn search(
        &self,
        family: &dyn ContractFamily,
        coarse: Option<(&Stage<'_>, &[Lowest])>,
    ) -> Result<Found> {
        let mut costs = self.costs(family)?;
        let axes = costs.axes()?;
        let near = match coarse {
            Some((stage, dips)) => self.near(&mut costs, &axes, (stage.costs(family)?, dips))?,
            None => None,
        };
        let best = match near {
            Some(best) => best,
            None => self.everywhere(&mut costs, &axes)?.swap_remove(0),
        };
        let bare = costs.bare_cost()?;
        let can_go_further =
            self.density != Density::Far && self.problem.greatest_loss()?.is_infinite();
        let is_amount = family.parameters().first().is_some_and(|first| first.money_power() == 1);
        let is_at_last = is_amount
            && best.cost < bare - self.behind(best.cost)
            && axes[0].points().last() == best.values.first();
        let is_empty = is_worthless(self.problem, best.cost.min(bare))
            && self.problem.constraints().is_empty();
        if can_go_further && (is_at_last || is_empty) {
            return Self { density: Density::Far, ..*self }.search(family, None);
        }
        if let Some(error) = costs.failure(best.cost.min(bare) < f64::INFINITY) {
            return Err(error);
        }
        self.conclude(costs, &axes, best, bare)
    }

    fn conclude(
        &self,
        mut costs: FamilyCost<'_>,
        axes: &[Axis],
        best: Lowest,
        bare: f64,
    ) -> Result<Found> {
        let margin =
            Precision { relative: (TIE_OF_NOISE * self.noise).max(TIE), floor: 0.0 }.at(best.cost);
        let best = grid_search::at_ends(&mut costs, axes, best, margin)?;
        let mut nearest = None;
        if best.cost.min(bare) == f64::INFINITY && !self.problem.constraints().is_empty() {
            let least = feasible::least_violation(&mut costs, axes)?;
            let is_missed = least.cost > 0.0 && least.cost.is_finite();
            nearest = is_missed.then_some((least.cost, costs.constraints(&least.values)?));
        }
        let cover = if best.cost + margin < bare { costs.contract(&best.values)? } else { None };
        Ok(Found {
            cost: if cover.is_some() { best.cost } else { bare },
            contract: cover.unwrap_or_else(|| Arc::new(NoReinsurance)),
            margin,
            nearest,
            nearest_premium: costs.nearest_premium,
        })
    }
}
