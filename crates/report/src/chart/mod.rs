mod axis;
mod draw;

pub use axis::Axis;

use crate::svg::Point;

/// A labelled SVG chart of named series.
///
/// Series take their colours in the order they are added, and those with a name appear in the
/// legend. A point that is not finite, or not positive on a logarithmic axis, leaves a gap.
#[derive(Debug, Clone)]
#[must_use]
pub struct Chart {
    title: String,
    x: Axis,
    y: Axis,
    size: (f64, f64),
    series: Vec<Series>,
}

#[derive(Debug, Clone)]
struct Series {
    name: String,
    mark: Mark,
    points: Vec<Point>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Mark {
    Line,
    Dashes,
    Dots,
    Area,
}

impl Chart {
    /// An empty chart of 640 by 420 pixels. The title may be empty.
    pub fn new(title: impl Into<String>, x: Axis, y: Axis) -> Self {
        Self { title: title.into(), x, y, size: (640.0, 420.0), series: Vec::new() }
    }

    /// Sets the size in pixels, each kept between 240 and 4,000.
    pub fn with_size(self, width: u32, height: u32) -> Self {
        Self { size: (width.clamp(240, 4000).into(), height.clamp(240, 4000).into()), ..self }
    }

    /// Adds a solid line through `(x, y)` points.
    pub fn line(self, name: &str, points: impl IntoIterator<Item = (f64, f64)>) -> Self {
        self.add(name, Mark::Line, points)
    }

    /// Adds a dashed line.
    pub fn dashed(self, name: &str, points: impl IntoIterator<Item = (f64, f64)>) -> Self {
        self.add(name, Mark::Dashes, points)
    }

    /// Adds a dot at each point.
    pub fn points(self, name: &str, points: impl IntoIterator<Item = (f64, f64)>) -> Self {
        self.add(name, Mark::Dots, points)
    }

    /// Adds a shaded region with these corners.
    pub fn area(self, name: &str, corners: impl IntoIterator<Item = (f64, f64)>) -> Self {
        self.add(name, Mark::Area, corners)
    }

    /// Adds a shaded bar for each `(year, bottom, top)`.
    pub(crate) fn bars(self, name: &str, bars: impl Iterator<Item = (f64, f64, f64)>) -> Self {
        let outline = |(year, bottom, top): (f64, f64, f64)| {
            let (left, right, gap) = (year - 0.4, year + 0.4, (f64::NAN, f64::NAN));
            [(left, bottom), (left, top), (right, top), (right, bottom), gap]
        };
        self.area(name, bars.flat_map(outline))
    }

    fn add(mut self, name: &str, mark: Mark, points: impl IntoIterator<Item = Point>) -> Self {
        self.series.push(Series { name: name.into(), mark, points: points.into_iter().collect() });
        self
    }
}
