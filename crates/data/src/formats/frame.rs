//! The rows of a data frame in memory, counted from 1.

use cedent_core::Result;
use cedent_core::registry::{Frame, Series};

use crate::collect::Collector;
use crate::row::{Cell, Dialect, Row, Rows};

pub(crate) fn read(frame: &Frame, collector: &mut Collector<'_>) -> Result<()> {
    let columns = frame.columns().map(|(_, cells)| cells).enumerate().collect();
    collector.read(&mut FrameRows { frame, columns, done: 0 }, None)
}

struct FrameRows<'a> {
    frame: &'a Frame,
    columns: Vec<(usize, &'a Series)>,
    done: usize,
}

impl Rows for FrameRows<'_> {
    /// Unlike a file's blank line, a row without values is a missing claim, so it is passed on.
    fn next(&mut self, row: &mut Row) -> Result<bool> {
        row.clear();
        if self.done == self.frame.rows() {
            return Ok(false);
        }
        for &(column, cells) in &self.columns {
            match cells {
                Series::Numbers(numbers) if numbers[self.done].is_nan() => {}
                Series::Numbers(numbers) => {
                    row.push_value(column, Cell::Number(numbers[self.done]))
                }
                Series::Texts(texts) => row.push_text(column, texts[self.done].as_bytes()),
            }
        }
        self.done += 1;
        row.number = self.done as u64;
        Ok(true)
    }

    fn dialect(&self) -> Dialect {
        Dialect::naming(self.frame.columns().map(|(name, _)| name))
    }

    fn narrow(&mut self, columns: &[usize]) {
        self.columns.retain(|(column, _)| columns.contains(column));
    }
}
