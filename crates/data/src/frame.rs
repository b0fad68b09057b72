//! A data frame, which stands for a file.

use std::ops::Range;
use std::sync::Arc;

use cedent_core::{Error, Result};

use crate::table::collect::Collector;
use crate::table::row::Cell;
use crate::table::sink::Sink;

/// So many rows of one column are asked for at a time.
const BATCH: usize = 1 << 17;

/// Cells of one column of a [`Frame`].
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum Series {
    /// Numbers, with NaN for an empty cell.
    Numbers(Vec<f64>),
    /// For each row the position of its text. One beyond them is an empty cell, and dates are
    /// written as 2024-12-31.
    Coded(Vec<u32>, Vec<String>),
}

impl Series {
    fn rows(&self) -> usize {
        match self {
            Self::Numbers(numbers) => numbers.len(),
            Self::Coded(codes, _) => codes.len(),
        }
    }

    /// Pours the first so many cells into a sink.
    fn pour(&self, rows: usize, sink: &mut Sink<'_>) -> Result<()> {
        match self {
            Self::Numbers(numbers) => sink.extend(numbers[..rows].iter().map(|&x| Cell::Number(x))),
            Self::Coded(codes, texts) => {
                let text =
                    |&code: &u32| texts.get(code as usize).map_or(Cell::Empty, Cell::of_text);
                sink.extend(codes[..rows].iter().map(text))
            }
        }
    }
}

type Cells = Arc<dyn Fn(usize, &mut Sink<'_>) -> Result<()> + Send + Sync>;

/// Named columns in memory. As an [object](cedent_core::registry::Context::with_object) of a
/// context it stands for a file: a kind whose `path` is the object's name reads the frame.
#[derive(Clone, Default)]
pub struct Frame {
    columns: Vec<(String, Cells)>,
    rows: usize,
}

impl Frame {
    /// A frame with no columns.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a column, which must be as long as the others.
    pub fn with_column(self, name: impl Into<String>, cells: Series) -> Result<Self> {
        self.with(name.into(), cells.rows(), Arc::new(move |rows, sink| cells.pour(rows, sink)))
    }

    /// Adds a column that stays with its owner, who is asked for a few rows at a time.
    pub fn with_lent_column(
        self,
        name: impl Into<String>,
        rows: usize,
        cells: impl Fn(Range<usize>) -> Result<Series> + Send + Sync + 'static,
    ) -> Result<Self> {
        let pour = move |rows: usize, sink: &mut Sink<'_>| {
            (0..rows).step_by(BATCH).try_for_each(|first| {
                let batch = cells(first..rows.min(first + BATCH))?;
                batch.pour(batch.rows(), sink)
            })
        };
        self.with(name.into(), rows, Arc::new(pour))
    }

    fn with(mut self, name: String, rows: usize, cells: Cells) -> Result<Self> {
        if !self.columns.is_empty() && rows != self.rows {
            let problem =
                format!("the column `{name}` has {rows} rows, and those before it {}", self.rows);
            return Err(Error::invalid(problem));
        }
        self.columns.push((name, cells));
        Ok(Self { rows, ..self })
    }

    pub(crate) fn read(&self, collector: &mut Collector<'_>) -> Result<()> {
        let names = self.columns.iter().map(|column| column.0.clone()).collect();
        collector.read_columns(names, self.rows, &|at, rows, sink| self.columns[at].1(rows, sink))
    }
}
