//! The one list of blocks from which a terminal's text, a web page and a workbook are rendered.

use std::fmt;
use std::path::{Path, PathBuf};

use cedent_core::Result;

use super::{Diagram, check_destination, html, workbook, write_whole};
use crate::{Chart, Grid};

/// A report: a list of sections, to be rendered as one self-contained HTML page or as a workbook.
/// It displays as its tables alone, as a terminal shows them.
///
/// All text stays text, and nothing is fetched or run. A key between backticks is set as code.
#[derive(Debug, Clone, Default)]
pub struct Page {
    pub(super) title: String,
    pub(super) unit: Option<String>,
    pub(super) blocks: Vec<Block>,
    /// The sections that only a workbook has, as its last sheets.
    pub(super) sheets: Vec<[Block; 2]>,
    inputs: Vec<PathBuf>,
}

#[derive(Debug, Clone)]
pub(super) enum Block {
    /// Starts a section.
    Heading(String),
    Text(Role, String),
    Code(String),
    Table(Grid),
    /// A table that only a terminal shows.
    Brief(Grid),
    /// A chart as SVG, for wide screens and for narrow ones.
    Chart {
        wide: String,
        narrow: String,
    },
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    Lead,
    Plain,
    Warning,
    Note,
}

impl Page {
    /// An empty page.
    pub fn new(title: &str) -> Self {
        Self { title: title.into(), ..Self::default() }
    }

    /// Names the unit of money, such as `EUR` or `million DKK`, unless it has been named.
    pub fn amounts_in(&mut self, unit: &str) -> &mut Self {
        self.unit.get_or_insert_with(|| format!("Amounts are in {unit}."));
        self
    }

    fn add(&mut self, block: Block) -> &mut Self {
        self.blocks.push(block);
        self
    }

    /// Adds the main finding, in large type.
    pub fn lead(&mut self, text: &str) -> &mut Self {
        self.add(Block::Text(Role::Lead, text.into()))
    }

    /// Starts a section.
    pub fn heading(&mut self, text: &str) -> &mut Self {
        self.add(Block::Heading(text.into()))
    }

    /// Adds a paragraph.
    pub fn paragraph(&mut self, text: &str) -> &mut Self {
        self.add(Block::Text(Role::Plain, text.into()))
    }

    /// Adds a highlighted paragraph.
    pub fn warning(&mut self, text: &str) -> &mut Self {
        self.add(Block::Text(Role::Warning, text.into()))
    }

    /// Adds a routine remark, in small type.
    pub fn note(&mut self, text: &str) -> &mut Self {
        self.add(Block::Text(Role::Note, text.into()))
    }

    /// Adds each of some warnings, and then each of some notes.
    pub fn remarks(&mut self, warnings: &[String], notes: &[String]) -> &mut Self {
        let page = warnings.iter().fold(self, |page, warning| page.warning(warning));
        notes.iter().fold(page, |page, note| page.note(note))
    }

    /// Adds text to be copied as it is.
    pub fn code(&mut self, text: &str) -> &mut Self {
        self.add(Block::Code(text.into()))
    }

    /// Adds a table.
    pub fn grid(&mut self, grid: &Grid) -> &mut Self {
        self.add(Block::Table(grid.clone()))
    }

    /// Adds a section with a table and a note on how to read it, unless the table has no rows.
    pub fn section(&mut self, heading: &str, grid: impl Into<Grid>, note: &str) -> &mut Self {
        match grid.into() {
            grid if grid.body().is_empty() => self,
            grid => self.heading(heading).add(Block::Table(grid)).note(note),
        }
    }

    /// Adds a table that only a terminal shows, since a report says the same at length.
    pub fn brief(&mut self, grid: Grid) -> &mut Self {
        self.add(Block::Brief(grid))
    }

    /// Adds the sections of another page.
    pub fn append(&mut self, other: &Self) -> &mut Self {
        self.blocks.extend_from_slice(&other.blocks);
        self
    }

    /// Adds a chart, drawn once for wide screens and once for narrow ones.
    pub fn chart(&mut self, chart: &Chart) -> Result<&mut Self> {
        let wide = chart.clone().with_size(720, 340).svg()?;
        let narrow = chart.clone().with_size(360, 340).svg()?;
        Ok(self.add(Block::Chart { wide, narrow }))
    }

    /// Adds a diagram.
    pub fn diagram(&mut self, diagram: &Diagram) -> &mut Self {
        self.add(Block::Chart { wide: diagram.svg(), narrow: diagram.svg() })
    }

    /// Adds a table that only a workbook shows, on a last sheet with this name.
    pub fn sheet(&mut self, name: &str, grid: Grid) -> &mut Self {
        self.sheets.push([Block::Heading(name.into()), Block::Table(grid)]);
        self
    }

    /// The report as a web page.
    pub fn html(&self) -> String {
        html::document(self)
    }

    /// The report as an xlsx workbook, with a sheet for each section that has a table. The other
    /// text is on the first sheet, and charts are left out.
    pub fn xlsx(&self) -> Result<Vec<u8>> {
        workbook::document(self)
    }

    /// Names the files that the report rests on, which [`save`](Self::save) never replaces.
    pub fn resting_on(&mut self, inputs: Vec<PathBuf>) -> &mut Self {
        self.inputs.extend(inputs);
        self
    }

    /// Writes the report whole or not at all: as a workbook if the name ends in `.xlsx`, and
    /// otherwise as a web page. It refuses what [`check_destination`] does.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        let path = path.as_ref();
        check_destination(path, &self.inputs)?;
        if path.extension().is_some_and(|end| end.eq_ignore_ascii_case("xlsx")) {
            write_whole(path, self.xlsx()?)
        } else {
            write_whole(path, self.html())
        }
    }
}

impl fmt::Display for Page {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let table = |block: &Block| match block {
            Block::Table(grid) | Block::Brief(grid) => Some(grid.to_string()),
            _ => None,
        };
        f.write_str(&self.blocks.iter().filter_map(table).collect::<Vec<_>>().join("\n"))
    }
}
