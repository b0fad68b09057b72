use crate::{Error, Result};

/// The cells of one column of a [`Frame`].
#[derive(Debug, Clone, PartialEq)]
pub enum Series {
    /// Numbers, with NaN for an empty cell.
    Numbers(Vec<f64>),
    /// Text, which is empty for an empty cell. Dates are written as 2024-12-31.
    Texts(Vec<String>),
}

impl Series {
    fn rows(&self) -> usize {
        match self {
            Self::Numbers(numbers) => numbers.len(),
            Self::Texts(texts) => texts.len(),
        }
    }
}

/// Named columns in memory. As an [object](super::Context::with_object) it stands for a file: a
/// kind whose `path` is the object's name reads the frame.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Frame {
    columns: Vec<(String, Series)>,
}

impl Frame {
    /// A frame with no columns.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a column, which must be as long as the others.
    pub fn with_column(mut self, name: impl Into<String>, cells: Series) -> Result<Self> {
        let name = name.into();
        if !self.columns.is_empty() && cells.rows() != self.rows() {
            return Err(Error::invalid(format!(
                "the column `{name}` has {} rows, and those before it {}",
                cells.rows(),
                self.rows()
            )));
        }
        self.columns.push((name, cells));
        Ok(self)
    }

    /// The number of rows.
    pub fn rows(&self) -> usize {
        self.columns.first().map_or(0, |(_, cells)| cells.rows())
    }

    /// The columns with their names, in order.
    pub fn columns(&self) -> impl Iterator<Item = (&str, &Series)> {
        self.columns.iter().map(|(name, cells)| (name.as_str(), cells))
    }
}
