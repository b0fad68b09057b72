//! Lays a chart out: title, legend, axes and series.

use cedent_core::Result;

use super::axis::Scale;
use super::{Chart, Mark, Series};
use crate::svg::{Area, Point, Svg, fitted, text_width, wrapped};

/// Okabe and Ito's colours, which readers with colour blindness can tell apart, and grey.
const COLOURS: [&str; 8] =
    ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000", "#888888"];
/// Lengths in pixels.
const FONT: f64 = 13.0;
const TITLE_FONT: f64 = 15.0;
const ROW: f64 = 19.0;
const SAMPLE: f64 = 20.0;
/// A line that runs along the frame shows in its whole thickness.
const BLEED: f64 = 1.1;
/// Browsers lose a line whose end lies many more frames away than this.
const FARTHEST: f64 = 1e3;

impl Chart {
    /// The chart as an SVG document, which may also stand inside HTML. It fails if an axis was
    /// given a range that it cannot show.
    pub fn svg(&self) -> Result<String> {
        let points = self.series.iter().flat_map(|series| &series.points);
        let shown = points.filter(|point| self.x.shows(point.0) && self.y.shows(point.1));
        let x = self.x.scale(shown.clone().map(|point| point.0), 0.0)?;
        let y = self.y.scale(shown.map(|point| point.1), 0.04)?;
        let mut svg = Svg::default();
        let top = self.draw_heading(&mut svg);
        let frame = self.draw_axes(&mut svg, top, &x, &y);
        for (series, colour) in self.coloured() {
            let fractions = series.points.iter().map(|at| (x.fraction(at.0), y.fraction(at.1)));
            plot(&mut svg, frame, series.mark, &fractions.collect::<Vec<_>>(), colour);
        }
        let description = match self.title.as_str() {
            "" => format!("{} against {}", self.y.label, self.x.label),
            title => title.into(),
        };
        let (width, height) = self.size;
        Ok(svg.document(Area { left: 0.0, top: 0.0, width, height }, &description, FONT))
    }

    fn coloured(&self) -> impl Iterator<Item = (&Series, &str)> {
        self.series.iter().zip(COLOURS.into_iter().cycle())
    }

    /// Draws the title and the legend, and returns the height that they take.
    fn draw_heading(&self, svg: &mut Svg) -> f64 {
        let (width, height) = self.size;
        let (mut left, mut top) = (f64::INFINITY, 4.0);
        for line in wrapped(&self.title, TITLE_FONT, width - 8.0) {
            svg.text(&line, (width / 2.0, top + 11.0), &format!("font-size=\"{TITLE_FONT}\""));
            top += ROW + 3.0;
        }
        for (series, colour) in self.coloured().filter(|(series, _)| !series.name.is_empty()) {
            let name = fitted(&series.name, FONT, width - 2.0 * SAMPLE);
            let length = SAMPLE + 6.0 + text_width(&name, FONT);
            if left + length > width {
                if top > height / 2.0 {
                    break;
                }
                (left, top) = (12.0, top + ROW);
            }
            let key = Area { left, top: top - ROW + 4.0, width: SAMPLE, height: ROW - 8.0 };
            let sample: &[Point] = match series.mark {
                Mark::Line | Mark::Dashes => &[(0.0, 0.5), (1.0, 0.5)],
                Mark::Dots => &[(0.5, 0.5)],
                Mark::Area => &[(0.0, 0.0), (0.0, 1.0), (1.0, 1.0), (1.0, 0.0)],
            };
            plot(svg, key, series.mark, sample, colour);
            svg.text(&name, (left + SAMPLE + 6.0, top - ROW / 2.0), "text-anchor=\"start\"");
            left += length + 12.0;
        }
        top + 10.0
    }

    /// Draws the grid and the labels below `top`, and returns the frame for the series.
    fn draw_axes(&self, svg: &mut Svg, top: f64, x: &Scale, y: &Scale) -> Area {
        const GRID: &str = "stroke=\"#e3e7ec\"";
        let (width, height) = self.size;
        let widest = |ticks: &[(f64, String)]| {
            ticks.iter().map(|tick| text_width(&tick.1, FONT)).fold(FONT, f64::max)
        };
        let bottom = height - 46.0;
        let rows = y.ticks(((bottom - top) / 32.0).clamp(3.0, 9.0));
        let left = 32.0 + widest(&rows);
        let columns = x.ticks(((width - left) / (widest(&x.ticks(6.0)) + 18.0)).clamp(2.5, 9.0));
        let right = width - 6.0 - widest(&columns) / 2.0;
        let frame = Area { left, top, width: right - left, height: bottom - top };
        for (fraction, label) in rows {
            let start = frame.at((0.0, fraction));
            svg.shape("polyline", &[start, (right, start.1)], GRID);
            svg.text(&label, (left - 6.0, start.1), "text-anchor=\"end\"");
        }
        for (fraction, label) in columns {
            let start = frame.at((fraction, 0.0));
            svg.shape("polyline", &[start, (start.0, top)], GRID);
            svg.text(&label, (start.0, bottom + 13.0), "");
        }
        let corners = [(left, top), (left, bottom), (right, bottom)];
        svg.shape("polyline", &corners, "fill=\"none\" stroke=\"#7a8594\"");
        let (across, down) = frame.at((0.5, 0.5));
        svg.text(&fitted(&self.x.label, FONT, 2.0 * (width - across)), (across, height - 12.0), "");
        svg.upright_text(&fitted(&self.y.label, FONT, 2.0 * down.min(height - down)), (11.0, down));
        frame
    }
}

/// Draws points given as fractions of the frame. One that is not finite ends a line or a region.
fn plot(svg: &mut Svg, frame: Area, mark: Mark, points: &[Point], colour: &str) {
    let stroke = format!("fill=\"none\" stroke=\"{colour}\" stroke-width");
    let (element, style) = match mark {
        Mark::Line => ("polyline", format!("{stroke}=\"2.2\"")),
        Mark::Dashes => ("polyline", format!("{stroke}=\"1.8\" stroke-dasharray=\"6 4\"")),
        Mark::Area => ("polygon", format!("fill=\"{colour}\" opacity=\"0.3\"")),
        Mark::Dots => {
            let is_inside = |fraction: f64| (-1e-9..=1.0 + 1e-9).contains(&fraction);
            let radius = if points.len() > 30 { 2.0 } else { 4.0 };
            for &point in points.iter().filter(|point| is_inside(point.0) && is_inside(point.1)) {
                svg.dot(frame.at(point), radius, &format!("fill=\"{colour}\""));
            }
            return;
        }
    };
    let near = |fraction: f64| fraction.clamp(-FARTHEST, FARTHEST);
    let mut runs = Svg::default();
    for run in points.split(|at| !(at.0 + at.1).is_finite()).filter(|run| run.len() > 1) {
        let places: Vec<Point> = run.iter().map(|at| frame.at((near(at.0), near(at.1)))).collect();
        runs.shape(element, &places, &style);
    }
    let (width, height) = (frame.width + 2.0 * BLEED, frame.height + 2.0 * BLEED);
    svg.clipped(&runs, Area { left: frame.left - BLEED, top: frame.top - BLEED, width, height });
}
