//! A structure as labelled boxes: lines of business side by side, and covers stacked upon them.

use std::ops::Range;

use crate::svg::{Area, Svg, wrapped};

/// Lengths in pixels.
const WIDTH: f64 = 720.0;
const GUTTER: f64 = 26.0;
const LINE: f64 = 14.0;
const PADDING: f64 = 4.0;
const BETWEEN_BANDS: f64 = 10.0;
const FONT: f64 = 11.0;

/// What a box stands for, which gives its colour.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Tone {
    /// A line of business.
    Line,
    /// What the insurer keeps.
    Kept,
    /// A slice of a tower that is not covered.
    Hole,
    /// A proportional cover.
    Share,
    /// A layer on each risk or event.
    Layer,
    /// A cover on the year's total.
    Total,
}

impl Tone {
    /// The fill and the outline.
    fn colours(self) -> [&'static str; 2] {
        match self {
            Self::Line => ["#dfe4ea", "#dfe4ea"],
            Self::Kept => ["#ffffff", "#aab3bf"],
            Self::Hole => ["#fde3d3", "#d55e00"],
            Self::Share => ["#bfe7db", "#009e73"],
            Self::Layer => ["#c3def0", "#0072b2"],
            Self::Total => ["#f9e5b8", "#c77700"],
        }
    }
}

/// One box.
#[derive(Debug, Clone)]
pub struct Tile {
    /// The columns that it spans.
    pub columns: Range<usize>,
    /// Its first words, in bold. They may be empty.
    pub name: String,
    /// The rest.
    pub detail: String,
    /// What it stands for.
    pub tone: Tone,
    /// The share of its width that is filled.
    pub filled: f64,
}

/// Bands of boxes, read from the bottom up. A box rests on the earlier ones in its columns.
#[derive(Debug, Clone, Default)]
pub struct Diagram {
    bands: Vec<(String, Vec<Tile>)>,
}

impl Diagram {
    /// Adds a band above the others, with a name to stand beside it.
    pub fn band(&mut self, name: &str, tiles: Vec<Tile>) -> &mut Self {
        self.bands.push((name.into(), tiles));
        self
    }

    /// The diagram as an SVG element. Boxes are drawn at heights below 0, where the bottom is.
    pub(crate) fn svg(&self) -> String {
        let tiles = self.bands.iter().flat_map(|band| &band.1);
        let columns = tiles.map(|tile| tile.columns.end).max().unwrap_or(1);
        let across =
            |top: f64, bottom: f64| Area { left: 0.0, top, width: WIDTH, height: bottom - top };
        let (mut svg, mut floor) = (Svg::default(), 0.0);
        for (name, tiles) in &self.bands {
            let (mut boxes, mut skyline) = (Svg::default(), vec![floor; columns]);
            for tile in tiles {
                let bottom = skyline[tile.columns.clone()].iter().copied().fold(floor, f64::min);
                let top = tile.draw((WIDTH - GUTTER) / columns as f64, bottom, &mut boxes);
                skyline[tile.columns.clone()].fill(top);
            }
            let top = skyline.into_iter().fold(floor, f64::min);
            let band = across(top - PADDING / 2.0, floor + PADDING / 2.0);
            if !name.is_empty() {
                svg.rectangle(band, "fill=\"#f4f6f8\"");
                svg.upright_text(name, (GUTTER / 2.0, floor.midpoint(top)));
            }
            svg.clipped(&boxes, band);
            floor = top - BETWEEN_BANDS;
        }
        svg.document(across(floor, 0.0), "The structure", FONT)
    }
}

impl Tile {
    /// Draws the box on `bottom`, and returns its top.
    fn draw(&self, column: f64, bottom: f64, svg: &mut Svg) -> f64 {
        let left = GUTTER + column * self.columns.start as f64 + 1.0;
        let width = column * self.columns.len() as f64 - PADDING;
        let [names, details] =
            [&self.name, &self.detail].map(|text| wrapped(text, FONT, width - PADDING));
        let height = LINE * (names.len() + details.len()) as f64 + 2.0 * PADDING;
        let area = Area { left, top: bottom - height - 1.0, width, height };
        let [fill, outline] = self.tone.colours();
        let dashes = if matches!(self.tone, Tone::Kept | Tone::Hole) { "3 2" } else { "none" };
        let filled = Area { width: width * self.filled.clamp(0.0, 1.0), ..area };
        svg.rectangle(area, "fill=\"#fff\"");
        svg.rectangle(filled, &format!("fill=\"{fill}\""));
        svg.rectangle(
            area,
            &format!("fill=\"none\" stroke=\"{outline}\" stroke-dasharray=\"{dashes}\""),
        );
        for (i, line) in names.iter().chain(&details).enumerate() {
            let style = if i < names.len() { "font-weight=\"bold\"" } else { "" };
            svg.text(
                line,
                (left + width / 2.0, area.top + PADDING + LINE * (i as f64 + 0.5)),
                style,
            );
        }
        area.top - 1.0
    }
}
