//! A frontier as a result: its JSON, its table and its chart.

use std::fmt;

use cedent_core::{FORMAT, Result, Status, Table, table_form};
use cedent_report::{Axis, Cell, Chart, Grid, Page};

use crate::answer::Answer;
use crate::values::with_notes;

/// The result of [`Study::frontier`](crate::Study::frontier).
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Frontier {
    /// The name of the figure that is bounded, such as the risk.
    pub x_name: String,
    /// The name of the figure that is optimised, such as the expected cost.
    pub y_name: String,
    /// From the best `x` to the best `y`.
    pub points: Vec<FrontierPoint>,
    /// What a user should know, as sentences.
    pub warnings: Vec<String>,
}

/// The best choice at one bound.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct FrontierPoint {
    /// The bounded figure.
    pub x: f64,
    /// The optimised figure.
    pub y: f64,
    /// The choice in words.
    pub choice: String,
    /// The JSON result of `solve` for it, which `Solution::from_table` reads.
    pub result: Table,
}

table_form!(Frontier, FrontierPoint);

impl FrontierPoint {
    fn table(&self) -> Table {
        let place = Table::new().with_number("x", self.x).with_number("y", self.y);
        place.with("choice", self.choice.as_str()).with_all(self.result.clone())
    }

    fn from_table(table: &Table) -> Result<Self> {
        Ok(Self {
            x: table.required_number("x")?,
            y: table.required_number("y")?,
            choice: table.required("choice")?,
            result: table.clone().without("x").without("y").without("choice"),
        })
    }

    pub(crate) fn status(&self) -> Status {
        self.result.required("status").unwrap_or(Status::BestFound)
    }

    pub(crate) fn warnings(&self) -> Vec<String> {
        self.result.required("warnings").unwrap_or_default()
    }
}

impl Frontier {
    /// The JSON result of `cedent frontier`.
    pub fn table(&self) -> Table {
        let axes = Table::new().with("x", self.x_name.as_str()).with("y", self.y_name.as_str());
        // The notes are on the inputs, which all points share.
        let notes: Option<Vec<String>> =
            self.points.first().and_then(|point| point.result.required("notes").ok());
        let table = Table::new()
            .with("format", FORMAT)
            .with("axes", axes)
            .with("points", self.points.iter().map(FrontierPoint::table).collect::<Vec<_>>())
            .with("warnings", self.warnings.clone());
        with_notes(table, &notes.unwrap_or_default())
    }

    fn from_table(table: &Table) -> Result<Self> {
        let axes: Table = table.required("axes")?;
        Ok(Self {
            x_name: axes.required("x")?,
            y_name: axes.required("y")?,
            points: table.required("points")?,
            warnings: table.optional("warnings")?.unwrap_or_default(),
        })
    }

    /// A row for each point, with its three figures written by `cell`.
    pub(crate) fn grid(&self, cell: fn(f64) -> Cell) -> Grid {
        let mut grid = Grid::new([&self.x_name, &self.y_name, "Premium", "Status", "Choice"]);
        for point in &self.points {
            let premium = point.result.number("premium").unwrap_or(f64::NAN);
            let words = [point.status().to_string(), point.choice.clone()].map(Cell::text);
            grid.push_cells([point.x, point.y, premium].map(cell).into_iter().chain(words));
        }
        grid
    }

    /// The points, joined by a line.
    pub fn chart(&self) -> Chart {
        let places = || self.points.iter().map(|point| (point.x, point.y));
        Chart::new("", Axis::linear(&self.x_name), Axis::linear(&self.y_name))
            .line("", places())
            .points("", places())
    }
}

impl fmt::Display for Frontier {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.grid(Cell::number).fmt(f)
    }
}

impl Answer for Frontier {
    fn table(&self) -> Table {
        self.table()
    }

    fn headline(&self) -> String {
        format!("{} against {}", self.y_name, self.x_name.to_lowercase())
    }

    fn describe(&self, page: &mut Page) -> Result<()> {
        page.lead(&self.headline()).paragraph(
            "Each point is the best choice that keeps the figure on the horizontal axis within a \
             bound. Moving along the curve trades the one figure for the other, and where it is \
             steep, a little more of that figure saves a lot.",
        );
        for warning in &self.warnings {
            page.warning(warning);
        }
        page.chart(&self.chart())?;
        page.heading("The frontier").grid(&self.grid(Cell::number));
        Ok(())
    }

    fn spreadsheet(&self) -> Option<Grid> {
        Some(self.grid(|figure| Cell::text(figure.to_string())))
    }
}
