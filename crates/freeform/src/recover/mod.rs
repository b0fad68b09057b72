//! From slopes on thousands of cells to the simplest contract that is about as good.

mod chords;
mod profile;
mod regions;
pub(crate) mod repair;
mod settings;
mod shape_parameters;
mod standard;

use std::sync::Arc;

use cedent_contracts::{Slopes, family};
use cedent_core::{Contract, Law, Problem, Result};

use self::chords::Chords;
use self::profile::Profile;
use self::regions::Regions;
use self::repair::Repair;
use self::settings::{
    CHORD_COUNTS, EFFORT, FEW_CHORDS, LARGE_DATA, LEAST_GAIN, MOST_CHORDS, MOST_POLISHED,
    MOST_POLISHED_NUMBERS, PLAUSIBLE, PROMISING, PUSHED, QUALIFIED, SLIGHT_EFFORT,
};
use self::shape_parameters::polish;
use crate::answer::Bound;
use crate::candidate::Candidate;
use crate::discretise::Program;
use crate::discretise::form::Form;
use crate::discretise::slope_constraints::Outcomes;
use crate::formulate::Model;
use crate::formulate::statement::PREMIUM;
use crate::interior_point::Minimum;
use crate::multipliers;
use crate::tolerance::{ACCEPTED, Accuracy, GAP, SAME_SHAPE, TIE};

/// A shape with more pieces than this has no name.
pub(crate) const MOST_NAMED_PIECES: usize = 9;

/// A minimum on cells, and the contracts that can be read off it.
pub(crate) struct Recovery<'a> {
    problem: &'a Problem,
    model: &'a Model,
    bound: Bound,
    /// The program without rounded corners.
    program: Program,
    profile: Profile<'a>,
    regions: Regions,
    repair: Repair<'a>,
    /// The Lagrangian at the optimum on the cells.
    least_on_cells: f64,
    /// The optimum on the cells is itself known only to within this share.
    gap: f64,
    /// The share of the size by which averaging within the cells may have lowered the bound.
    cell_error: f64,
    /// Whether a shape has to be the optimum's own, to its last digits, and not merely within the gap.
    is_strict: bool,
    /// A shape that is known to be within the gap.
    known: Option<Slopes>,
}

impl<'a> Recovery<'a> {
    pub(crate) fn new(
        problem: &'a Problem,
        model: &'a Model,
        minimum: &'a Minimum,
        bound: Bound,
    ) -> Result<Self> {
        let profile = Profile::new(minimum, model.min_retention);
        let program = minimum.program.without_rounding();
        let point = program.at(minimum.point.outcomes.clone(), &[], false)?;
        let least_on_cells = match point.lagrangian(&minimum.multipliers) {
            lagrangian if lagrangian.is_finite() => lagrangian,
            _ => minimum.point.objective,
        };
        let gap = (minimum.gap / minimum.size).max(Accuracy::POLISHED.newton);
        let mut recovery = Self {
            problem,
            model,
            bound,
            program,
            regions: Regions::undivided(&profile),
            profile,
            repair: Repair {
                problem,
                bindings: multipliers::bindings(model, minimum, bound.size)?,
            },
            least_on_cells,
            gap,
            cell_error: 0.0,
            is_strict: false,
            known: None,
        };
        // A slope times its slice's margin is about the gap. So the barrier pushes it by the root of
        // that at most, unless the margin vanishes too. The tidiest reading that costs nothing wins.
        let (fine, same) = ((10.0 * gap.sqrt()).min(PUSHED), SAME_SHAPE + gap);
        let readings = [
            (PUSHED, true, same),
            (PUSHED, false, same),
            (fine, true, same),
            (fine, false, PROMISING),
        ];
        for (reach, ignores_first, allowed) in readings {
            let regions = Regions::new(&recovery.profile, reach, ignores_first);
            if recovery.excess_on_cells(&regions.fine.above(model.min_retention))? <= allowed {
                recovery.regions = regions;
                break;
            }
        }
        Ok(recovery)
    }

    fn minimum(&self) -> &Minimum {
        self.profile.minimum
    }

    pub(crate) fn with_cell_error(self, cell_error: f64) -> Self {
        Self { cell_error, ..self }
    }

    pub(crate) fn strict(self, known: &dyn Contract) -> Self {
        Self { is_strict: true, known: Slopes::of(known), ..self }
    }

    /// `best` with its ends located on the true law, if it and the optimum are just a few whole layers.
    /// A plug-in's slopes are too blurred to say otherwise.
    pub(crate) fn polished_layers(&self, best: &Candidate) -> Result<Option<Candidate>> {
        let regions = &self.regions.all;
        let is_few_layers = |own: &Slopes| {
            let is_as_regions =
                regions.len() == own.steps.len() && regions.iter().all(|one| one.whole.is_some());
            own.complexity() < own.steps.len().min(MOST_POLISHED_NUMBERS)
                && (is_as_regions || self.model.has_plug_in())
        };
        let own = Slopes::of(&*best.contract).filter(|own| is_few_layers(own) && self.has_digits());
        let found = own.map(|own| self.polished(&own, EFFORT)).transpose()?.flatten();
        Ok(found.map(|found| best.clone().or_better(found)))
    }

    /// Whether the optimum has a name, and so few numbers that the true law can give their digits.
    pub(crate) fn can_polish_on_true_law(&self) -> Result<bool> {
        let few = self.straightened().filter(|own| own.complexity() <= MOST_POLISHED_NUMBERS / 2);
        let excess = few.map(|own| self.excess_on_cells(&own)).transpose()?;
        Ok(excess.is_some_and(|excess| excess <= SAME_SHAPE)
            && !self.repair.is_costly()
            && self.has_digits())
    }

    /// The shape with its numbers moved to where the true cost is least, unless each trial would be
    /// costly or that leaves the treaty's family.
    fn polished(&self, shape: &Slopes, effort: usize) -> Result<Option<Candidate>> {
        if self.repair.is_costly() {
            return Ok(None);
        }
        let (best, _) = polish(shape, effort, |one| Ok(self.repair.near(one)?.cost))?;
        let best = self.repair.near(&best)?;
        Ok(self.is_in_family(&*best.contract)?.then_some(best))
    }

    /// Whether the true law is quick to evaluate, and precise enough to locate a minimum finely.
    fn has_digits(&self) -> bool {
        let is_large =
            |law: &Law| law.as_discrete().is_some_and(|data| data.values().len() > LARGE_DATA);
        self.model.law_tolerance() == 0.0 && !self.model.laws.iter().any(is_large)
    }

    /// The end of each region, with the width of a cell that would locate it.
    pub(crate) fn ends(&self) -> Vec<(f64, f64)> {
        let ends = self.regions.ends(self.model.has_ranks());
        let ends = ends.map(|(end, width)| (self.model.min_retention + end, width));
        // One that hardly any loss reaches, or stays below, is left where it is.
        let matters = |end: f64, law: &Law| (GAP..1.0 - PROMISING).contains(&law.survival(end));
        ends.filter(|end| self.model.laws.iter().any(|law| matters(end.0, law))).collect()
    }

    /// The simplest contract that meets the bound, or else the best. With a family in the treaty,
    /// only its members count.
    pub(crate) fn simplest(&self) -> Result<Option<Candidate>> {
        let mut found = self.named()?;
        if self.problem.treaty().family().is_some() {
            return Ok(found.pop());
        }
        for regions in [&self.regions, &Regions::undivided(&self.profile)] {
            if found.last().is_some_and(|last| self.is_accepted(last)) {
                break;
            }
            found.extend(self.curved(regions)?);
        }
        let least = found.iter().map(|one| one.cost).fold(f64::INFINITY, f64::min);
        let accepted = found.iter().position(|one| self.is_accepted(one));
        let tied = found.iter().position(|one| one.cost <= least + TIE * self.bound.size);
        Ok(accepted.or(tied).map(|i| found.swap_remove(i)))
    }

    /// Whether a member of the treaty's family is near enough to the optimum on these cells for finer
    /// ones to be worth their time.
    pub(crate) fn may_be_in_family(&self) -> Result<bool> {
        for shape in self.first_shapes()? {
            if self.is_in_family(&*shape.contract()?)? && self.excess_on_cells(&shape)? <= PLAUSIBLE
            {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Contracts within the treaty that follow the profile closely, whatever they cost.
    pub(crate) fn likenesses(&self) -> Result<Vec<Arc<dyn Contract>>> {
        let mut found = Vec::new();
        for regions in [&self.regions, &Regions::undivided(&self.profile)] {
            let mut chords = Chords::new(&self.profile, regions);
            chords.split_into(MOST_CHORDS);
            for shape in chords.shapes().take(3) {
                let contract = self.repair.near(&shape)?.contract;
                let premium = self.problem.premium_of(&contract)?;
                if self.problem.treaty_objection(&contract, premium)?.is_none() {
                    found.push(contract);
                }
            }
        }
        Ok(found)
    }

    fn is_accepted(&self, found: &Candidate) -> bool {
        self.bound.is_met(found.cost, ACCEPTED)
    }

    fn is_in_family(&self, contract: &dyn Contract) -> Result<bool> {
        let family = self.problem.treaty().family();
        family.map_or(Ok(true), |family| family::holds(self.problem, &**family, contract))
    }

    fn outcomes(&self, slopes: &Slopes) -> Outcomes {
        let shares = slopes.shares_on(self.program.cells.losses(), self.model.min_retention);
        self.program.class.outcomes_of(&shares)
    }

    /// By what share of the size a shape's Lagrangian on the cells exceeds the optimum's. That is
    /// about its excess on the true law once it is repaired, and far quicker to find.
    fn excess_on_cells(&self, slopes: &Slopes) -> Result<f64> {
        let point = self.program.at(self.outcomes(slopes), &[], false)?;
        let lagrangian = point.lagrangian(&self.minimum().multipliers);
        let excess = (lagrangian - self.least_on_cells) / self.minimum().size;
        Ok(match excess {
            _ if excess.is_nan() && lagrangian != 0.0 => f64::INFINITY,
            // At a corner of the cost the least miss counts in full, and elsewhere only its square.
            ..=QUALIFIED => {
                excess.min(self.profile.squared_distance(&point.outcomes.ceded)).max(0.0)
            }
            _ => excess.max(0.0),
        })
    }

    fn straightened(&self) -> Option<Slopes> {
        let is_few = self.regions.all.len() <= MOST_NAMED_PIECES;
        is_few.then(|| self.regions.straightened(&self.profile).above(self.model.min_retention))
    }

    /// No cover, the profile's own lines, and the standard contracts that resemble it.
    fn first_shapes(&self) -> Result<Vec<Slopes>> {
        // The regions' own payments are free of the barrier's push.
        let ceded = self.outcomes(&self.regions.fine.above(self.model.min_retention)).ceded;
        let standard = standard::resembling(&self.profile, &ceded)?.into_iter();
        let standard = standard.map(|shape| shape.above(self.model.min_retention));
        let own = [Slopes::no_cover()].into_iter().chain(self.straightened());
        Ok(own.chain(standard).chain(self.known.clone()).collect())
    }

    /// Those, and the profile's lines with ever fewer pieces, as far as they are promising on the
    /// cells. Each comes with its excess there, and the simplest first.
    fn promising_shapes(&self) -> Result<Vec<(f64, Slopes)>> {
        let mut promising: Vec<(f64, Slopes)> = Vec::new();
        let mut shapes = self.first_shapes()?;
        let mut own = self.straightened();
        while !shapes.is_empty() {
            let before = promising.len();
            for shape in shapes {
                if promising.iter().all(|(_, other)| *other != shape)
                    && let excess = self.excess_on_cells(&shape)?
                    && excess <= PROMISING
                {
                    promising.push((excess, shape));
                }
            }
            let own = own.take();
            let new = promising[before..].iter();
            let new = new.filter(|(_, shape)| before > 0 || own.as_ref() == Some(shape));
            let best = new.min_by(|a, b| a.0.total_cmp(&b.0));
            shapes = best.map_or_else(Vec::new, |(_, shape)| with_a_piece_less(shape));
        }
        promising.sort_by(|a, b| a.1.complexity().cmp(&b.1.complexity()).then(a.0.total_cmp(&b.0)));
        Ok(promising)
    }

    /// The contracts of those shapes that qualify on the cells, up to the first that meets the bound.
    fn named(&self) -> Result<Vec<Candidate>> {
        // A member of a family is wanted as it is, and so is the simplest of many optima.
        let has_one_shape = self.problem.treaty().family().is_none()
            && !self.model.forms().all(Form::is_polyhedral);
        let qualified =
            self.gap + if self.is_strict && has_one_shape { SAME_SHAPE } else { QUALIFIED };
        let mut named = Vec::new();
        let (mut on_cells, mut on_true_law) = (0..MOST_POLISHED, 0..MOST_POLISHED);
        for (mut excess, mut shape) in self.promising_shapes()? {
            let is_few = (1..=MOST_POLISHED_NUMBERS).contains(&shape.complexity());
            if excess > qualified.min(QUALIFIED) && is_few && on_cells.next().is_some() {
                (shape, excess) = polish(&shape, SLIGHT_EFFORT, |one| self.excess_on_cells(one))?;
            }
            if excess > qualified {
                continue;
            }
            let mut found = self.repair.near(&shape)?;
            if !self.is_in_family(&*found.contract)? {
                continue;
            }
            let wants_digits = self.is_strict && self.has_digits();
            // On a computed law, finer cells are the cheaper way to close a gap that may be theirs.
            let is_of_cells =
                self.model.law_tolerance() > 0.0 && self.bound.is_met(found.cost, self.cell_error);
            let is_near = self.bound.is_met(found.cost, PROMISING)
                && !(self.is_accepted(&found) || is_of_cells);
            if (wants_digits || is_near) && is_few && on_true_law.next().is_some() {
                let is_quick = self.has_digits() && !self.model.has_plug_in();
                let effort = if is_near && !is_quick { SLIGHT_EFFORT } else { EFFORT };
                found =
                    self.polished(&shape, effort)?.into_iter().fold(found, Candidate::or_better);
            }
            named.push(found);
            if named.last().is_some_and(|last| self.is_accepted(last)) {
                break;
            }
        }
        Ok(named)
    }

    /// The fewest chords that meet the bound, or else the best.
    fn curved(&self, regions: &Regions) -> Result<Option<Candidate>> {
        let mut chords = Chords::new(&self.profile, regions);
        let most_ceded = self.model.most_ceded(self.minimum().point.parts[PREMIUM].value);
        let mut best: Option<Candidate> = None;
        let cost = |best: &Option<Candidate>| best.as_ref().map_or(f64::INFINITY, |best| best.cost);
        for count in CHORD_COUNTS {
            let is_last = !chords.split_into(count) || count == MOST_CHORDS;
            // What fails on the cells fails on the true law.
            if let Some(first) = chords.shapes().next().filter(|_| !is_last)
                && self.excess_on_cells(&first)? > ACCEPTED
            {
                continue;
            }
            let before = cost(&best);
            // A moment that is infinite, or nearly so, calls for another tail.
            let mut last = f64::NAN;
            for shape in chords.shapes() {
                let found = self.repair.near(&shape.between(0.0, most_ceded))?;
                // A cost of 0 is that of no adjustment coefficient.
                let is_indifferent =
                    found.cost != 0.0 && (found.cost - last).abs() <= TIE * self.bound.size;
                last = found.cost;
                best = best.into_iter().chain([found]).reduce(Candidate::or_better);
                if is_indifferent || self.bound.is_met(last, PROMISING) {
                    break;
                }
            }
            let has_gained = before - cost(&best) >= LEAST_GAIN * self.bound.size;
            let has_stalled = count > FEW_CHORDS && !has_gained;
            if is_last || has_stalled || self.bound.is_met(cost(&best), ACCEPTED) {
                break;
            }
        }
        Ok(best)
    }
}

/// The shapes with one piece fewer: each piece in turn takes the slope of a neighbour.
fn with_a_piece_less(slopes: &Slopes) -> Vec<Slopes> {
    let merged = |(kept, lost): (usize, usize)| {
        let mut merged = slopes.clone();
        merged.steps[lost].slope = merged.steps[kept].slope;
        merged.tidy()
    };
    (1..slopes.steps.len()).flat_map(|i| [(i - 1, i), (i, i - 1)]).map(merged).collect()
}
