//! A minimisation, stated apart from any cells: parts, an objective, and a list of constraints.
//!
//! Minimise Σ cₖ fₖ subject to Σ aⱼₖ fₖ ≤ bⱼ for each constraint j, where each part fₖ is a
//! principle or a criterion. A maximum of several parts is written as a free level, with a
//! constraint that holds it above each of them.

use std::sync::Arc;

use cedent_core::{Class, Distortion};

use crate::discretise::form::Form;

/// The premium is the first part.
pub(crate) const PREMIUM: usize = 0;

/// Whose outcomes a part judges.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Side {
    /// What the reinsurer pays. Its premium counts with a minus sign.
    Ceded,
    Retained,
}

impl Side {
    /// The change of this side's outcome when one unit more is ceded.
    pub(crate) fn sign(self) -> f64 {
        if self == Self::Ceded { 1.0 } else { -1.0 }
    }
}

/// How a part depends on the premium.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum PremiumUse {
    Ignored,
    /// The premium that the party pays is added to the form's value.
    Added,
    /// The form takes it as an input.
    Inside,
}

/// Among which contracts a part is known to be convex.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Convexity {
    Everywhere,
    /// Among monotone ones, whose outcomes keep their ranks.
    Comonotone,
    Unknown,
}

impl Convexity {
    pub(crate) fn new(is_convex: bool, is_comonotone_convex: bool) -> Self {
        match (is_convex, is_comonotone_convex) {
            (true, _) => Self::Everywhere,
            (_, true) => Self::Comonotone,
            _ => Self::Unknown,
        }
    }

    pub(crate) fn holds_in(self, class: Class) -> bool {
        self == Self::Everywhere || self == Self::Comonotone && class != Class::Any
    }
}

/// One principle or criterion, of one side's outcomes under one law.
#[derive(Debug, Clone)]
pub(crate) struct Part {
    pub(crate) form: Form,
    pub(crate) side: Side,
    /// The index of the law.
    pub(crate) law: usize,
    pub(crate) premium_use: PremiumUse,
    pub(crate) convexity: Convexity,
    /// For a plug-in whose ranks matter, the factor and the distortion that it implies.
    pub(crate) implied: Option<(f64, Arc<dyn Distortion>)>,
    /// Whether averaging within the cells is sure to lower the part's contribution. If not, the
    /// bound allows for what it can raise it.
    pub(crate) obeys_jensen: bool,
}

impl Part {
    pub(crate) fn level() -> Self {
        Self {
            form: Form::Level,
            side: Side::Ceded,
            law: 0,
            premium_use: PremiumUse::Ignored,
            convexity: Convexity::Everywhere,
            implied: None,
            obeys_jensen: true,
        }
    }

    pub(crate) fn is_level(&self) -> bool {
        matches!(self.form, Form::Level)
    }
}

/// A sum of parts, as `(coefficient, index of the part)`.
pub(crate) type Terms = Vec<(f64, usize)>;

/// Where a constraint comes from.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Source {
    /// The budget, or the premium to spend.
    Premium,
    /// `max_ceded`. It bounds the greatest ceded outcome, and has no terms.
    GreatestPayment,
    /// The problem's constraint with this index.
    Constraint(usize),
    /// It holds the level that is this part above the other terms.
    Level(usize),
}

/// Σ `terms` ≤ `most`.
#[derive(Debug, Clone)]
pub(crate) struct Constraint {
    pub(crate) terms: Terms,
    pub(crate) most: f64,
    /// The amount beside which a miss is small.
    pub(crate) size: f64,
    pub(crate) source: Source,
}

impl Constraint {
    /// The part `level` is at least Σ `terms` − `offset`.
    pub(crate) fn under_level(level: usize, mut terms: Terms, offset: f64) -> Self {
        terms.push((-1.0, level));
        Self { terms, most: offset, size: 0.0, source: Source::Level(level) }
    }

    /// The level that it holds up, if that is its purpose.
    pub(crate) fn level(&self) -> Option<usize> {
        if let Source::Level(level) = self.source { Some(level) } else { None }
    }

    /// Whether ceding next to nothing is sure to meet it, or raising a level.
    pub(crate) fn is_easily_met(&self) -> bool {
        match self.source {
            Source::Premium => self.most > 0.0,
            Source::Constraint(_) => false,
            Source::GreatestPayment | Source::Level(_) => true,
        }
    }
}

#[derive(Debug, Clone)]
pub(crate) struct Statement {
    /// A level comes after the levels that its constraints depend on.
    pub(crate) parts: Vec<Part>,
    pub(crate) objective: Terms,
    pub(crate) constraints: Vec<Constraint>,
    /// The premium that the criteria count, where it is fixed and not the principle's.
    pub(crate) fixed_premium: Option<f64>,
    /// Whether a tangent to the premium is exact, so that it bounds from above too.
    pub(crate) has_linear_premium: bool,
    /// The least size that a gap is measured against, where the objective can be 0 by chance.
    pub(crate) least_size: f64,
    /// A value that the objective cannot fall below.
    pub(crate) floor: f64,
    /// Whether the objective is the greatest miss of the true constraints.
    pub(crate) is_phase_one: bool,
    /// Whether tangent planes stand in for some part.
    pub(crate) has_cuts: bool,
}

impl Statement {
    /// Adds a part and gives its index.
    pub(crate) fn push(&mut self, part: Part) -> usize {
        self.parts.push(part);
        self.parts.len() - 1
    }

    /// Whether the objective or a constraint depends on each part.
    pub(crate) fn used_parts(&self) -> Vec<bool> {
        let mut used = vec![false; self.parts.len()];
        let in_constraints = self.constraints.iter().flat_map(|constraint| &constraint.terms);
        for &(_, part) in self.objective.iter().chain(in_constraints) {
            used[part] = true;
            used[PREMIUM] |=
                self.parts[part].premium_use != PremiumUse::Ignored && self.fixed_premium.is_none();
        }
        used
    }

    /// The problem of coming nearest to the constraints that are hard to meet: minimise the greatest
    /// miss, each as a share of its constraint's size. They can be met if the minimum is negative.
    pub(crate) fn phase_one(&self) -> Self {
        let mut nearest = Self {
            constraints: Vec::new(),
            least_size: 1.0,
            floor: f64::NEG_INFINITY,
            is_phase_one: true,
            ..self.clone()
        };
        let miss = nearest.push(Part::level());
        nearest.objective = vec![(1.0, miss)];
        for constraint in self.constraints.iter().filter(|one| one.level().is_none()) {
            nearest.constraints.push(if constraint.is_easily_met() {
                constraint.clone()
            } else {
                let shares =
                    constraint.terms.iter().map(|&(factor, part)| (factor / constraint.size, part));
                Constraint::under_level(miss, shares.collect(), constraint.most / constraint.size)
            });
        }
        nearest
    }

    /// The problem with the premium at least `spend`, and not at most, if that is convex too.
    pub(crate) fn with_least_premium(&self) -> Option<Self> {
        let mut reversed = self.clone();
        let own = reversed.constraints.iter_mut().find(|one| one.source == Source::Premium)?;
        let is_reversible =
            self.fixed_premium.is_some() && self.has_linear_premium && own.most > 0.0;
        (own.terms, own.most) = (vec![(-1.0, PREMIUM)], -own.most);
        is_reversible.then_some(reversed)
    }
}
