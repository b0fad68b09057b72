//! The best that one figure can be at each value of another.

mod trace;

use std::fmt;
use std::sync::Arc;

use cedent_core::{Constraint, Error, Format, Parameter, Party, Result, Status, Table, extended};
use cedent_criteria::Mean;
use cedent_report::{Aims, Axis, Cell, Chart, Choice, Grid, Page, criterion_in_words};
use serde::{Deserialize, Serialize};

pub(crate) use trace::is_miss;

use super::{Form, Question, SOLVER};
use crate::answer::{Answer, sentences};
use crate::decision::{Decision, Figure, Origin, with_decision};
use crate::leader::Seller;
use crate::stop;
use crate::study::Study;

pub(super) const FORM: Form = Form {
    name: "frontier",
    help: "Trace the least expected cost at each value of the criterion, or one party against the other",
    options: &[
        SOLVER,
        Parameter::count("points", "The number of points").default(trace::USUAL_POINTS as f64),
    ],
    has_spreadsheet: true,
    pose: |options| Ok(Question::Frontier { points: options.optional("points")? }),
};

/// The result of [`Study::frontier`].
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Frontier {
    format: Format,
    /// What the two figures are.
    pub axes: AxisNames,
    /// From the best `x` to the best `y`.
    pub points: Vec<FrontierPoint>,
    /// What a user should know, as sentences.
    pub warnings: Vec<String>,
    /// Routine remarks on the inputs.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub notes: Vec<String>,
    /// Whether the run was stopped before its end.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub stopped: bool,
}

/// The names of a frontier's two figures.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct AxisNames {
    /// The one that is bounded, such as the risk.
    pub x: String,
    /// The one that is optimised, such as the expected cost.
    pub y: String,
}

/// The best choice at one bound.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct FrontierPoint {
    /// The bounded figure.
    #[serde(with = "extended")]
    pub x: f64,
    /// The optimised figure.
    #[serde(with = "extended")]
    pub y: f64,
    /// The choice in words.
    pub choice: String,
    /// The JSON result of `solve` for it.
    #[serde(flatten)]
    pub result: Table,
}

/// The figure that is bounded, the one that is optimised, and the constraints that stay as they are.
#[derive(Debug)]
pub struct Axes {
    pub(crate) x: Figure,
    pub(crate) y: Figure,
    fixed: Vec<Constraint>,
}

/// The searches along a frontier. Each gives a choice's x, and its figures with y as the objective.
pub trait Tradeoff<Best>: Sync {
    /// The choice with the best x, among those whose y is no worse than a bound, if there is one.
    /// Of several it is the one with the best y, and `optimal` only if that is proved.
    fn best_x(&self, y_bound: Option<f64>) -> Result<(f64, Best)>;

    /// The choice with the best y, among those whose x is no worse than a bound, if there is one.
    fn best_y(&self, x_bound: Option<f64>) -> Result<(f64, Best)>;

    /// Called when some points along the whole frontier are found, and those between are to come.
    fn share_findings(&self) {}
}

impl Figure {
    /// Whether it is the insurer's expected cost.
    fn is_mean(&self) -> bool {
        let distortion = self.criterion.structure().as_distortion();
        self.party == Party::Insurer
            && distortion.is_some_and(|w| w.tail_probability() == Some(1.0))
    }
}

impl Axes {
    fn of(aims: Aims) -> Self {
        let own = Figure { party: Party::Insurer, criterion: aims.criterion };
        let bounded =
            |by: &Constraint| Figure { party: by.party(), criterion: by.criterion().clone() };
        let mut fixed = aims.constraints;
        let (x, y) = match (aims.reinsurers, fixed.iter().position(|by| !bounded(by).is_mean())) {
            (Some(criterion), _) => (Figure { party: Party::Reinsurer, criterion }, own),
            (None, Some(first)) if own.is_mean() => (bounded(&fixed.remove(first)), own),
            _ => (own, Figure { party: Party::Insurer, criterion: Arc::new(Mean) }),
        };
        Self { x, y, fixed }
    }

    /// The constraints that stay, and then any bound on one of the figures.
    pub(crate) fn constraints(
        &self,
        bounded: &Figure,
        bound: Option<f64>,
    ) -> Result<Vec<Constraint>> {
        let added = bound.map(|bound| bounded.no_worse_than(bound));
        self.fixed.iter().cloned().map(Ok).chain(added).collect()
    }

    fn names(&self) -> AxisNames {
        let [x, y] =
            [&self.x, &self.y].map(|figure| match criterion_in_words(&*figure.criterion) {
                name if self.x.party != self.y.party => format!("{name} for the {}", figure.party),
                name => name,
            });
        AxisNames { x, y }
    }
}

impl Study {
    /// Traces the least expected cost at each value of the criterion. If the reinsurer has a
    /// criterion, it traces the insurer's best at each value of the reinsurer's, and the weight
    /// plays no part. If the criterion is the mean itself, the first bound on anything else is
    /// varied. There are 20 points unless `points` is given.
    ///
    /// Each point is the solution of the problem with one more constraint, the last.
    pub fn frontier(&self, points: Option<usize>) -> Result<Frontier> {
        with_decision!(self, D => self.traced::<D>(points))
    }

    pub(super) fn traced<D: Decision>(&self, points: Option<usize>) -> Result<Frontier> {
        let count = trace::count(points, &self.naming.option("points"))?;
        if Seller::of(self).map_err(|error| self.locate(error))?.is_some() {
            let message =
                "a frontier is traced at a given price; remove it, or sweep a bound instead";
            return Err(self.locate(Error::invalid(message).at("sets").at("reinsurer")));
        }
        let decision: D = self.read()?;
        let axes = Axes::of(decision.aims());
        let tradeoff = decision.tradeoff(&axes).map_err(|error| self.locate(error))?;
        let point = |(x, best): (f64, D::Best)| {
            let best = stop::advised(&decision, &best, Origin::Point)?;
            let Choice { objective: y, words: choice, .. } = decision.choice(D::figures(&best));
            Ok(FrontierPoint { x, y, choice, result: Table::of(&best) })
        };
        let (points, remarks) = trace::trace(&*tradeoff, &point, &axes, count)?;
        // What holds for every point is repeated at the top.
        let [warnings, notes] = ["warnings", "notes"].map(|key| {
            let mut each = points.iter().map(|point| sentences(&point.result, key));
            let mut shared = each.next().unwrap_or_default();
            each.for_each(|own| shared.retain(|sentence| own.contains(sentence)));
            shared
        });
        let mut warnings = [warnings, remarks].concat();
        let stopped = stop::mark(&mut warnings);
        Ok(Frontier {
            format: Format::default(),
            axes: axes.names(),
            points,
            warnings,
            notes,
            stopped,
        })
    }
}

impl FrontierPoint {
    fn status(&self) -> Status {
        self.result.required("status").unwrap_or(Status::BestFound)
    }
}

impl Frontier {
    /// A row for each point, with its three figures written by `cell`.
    fn grid(&self, cell: fn(f64) -> Cell) -> Grid {
        Grid::of(&self.points)
            .column(&self.axes.x, |point| cell(point.x))
            .column(&self.axes.y, |point| cell(point.y))
            .optional("Premium", |point| point.result.number("premium").map(cell))
            .column("Status", |point| point.status().to_string())
            .column("Choice", |point| point.choice.clone())
            .into()
    }
}

impl fmt::Display for Frontier {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.grid(Cell::number).fmt(f)
    }
}

impl Answer for Frontier {
    fn table(&self) -> Table {
        Table::of(self)
    }

    fn headline(&self) -> String {
        format!("{} against {}", self.axes.y, self.axes.x.to_lowercase())
    }

    fn describe(&self, page: &mut Page) -> Result<()> {
        page.lead(&self.headline()).paragraph(
            "Each point is the best choice that keeps the figure on the horizontal axis within a \
             bound. Moving along the curve trades the one figure for the other, and where it is \
             steep, a little more of that figure saves a lot.",
        );
        let places = || self.points.iter().map(|point| (point.x, point.y));
        let chart = Chart::new("", Axis::linear(&self.axes.x), Axis::linear(&self.axes.y));
        page.remarks(&self.warnings, &[]).chart(&chart.line("", places()).points("", places()))?;
        page.heading("The frontier").grid(&self.grid(Cell::number));
        Ok(())
    }

    fn spreadsheet(&self) -> Option<Grid> {
        Some(self.grid(Cell::exact))
    }
}
