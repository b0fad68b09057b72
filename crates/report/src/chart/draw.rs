//! Lays a chart out: title, legend, axes and series.

use cedent_core::Result;
use plotters::style::RGBColor;
use plotters::style::text_anchor::HPos;

use super::axis::Scale;
use super::canvas::{Canvas, document, fitted, text_width};
use super::{Chart, Mark, Point, clip};

/// Okabe and Ito's colours, which readers with colour blindness can tell apart, and grey.
const COLOURS: [RGBColor; 8] = [
    RGBColor(0x00, 0x72, 0xb2),
    RGBColor(0xd5, 0x5e, 0x00),
    RGBColor(0x00, 0x9e, 0x73),
    RGBColor(0xcc, 0x79, 0xa7),
    RGBColor(0xe6, 0x9f, 0x00),
    RGBColor(0x56, 0xb4, 0xe9),
    RGBColor(0x00, 0x00, 0x00),
    RGBColor(0x88, 0x88, 0x88),
];
const GRID: RGBColor = RGBColor(0xe3, 0xe7, 0xec);
const FRAME: RGBColor = RGBColor(0x7a, 0x85, 0x94);
const FONT: f64 = 13.0;
const TITLE_FONT: f64 = 15.0;
const ROW: f64 = 19.0;
const SAMPLE: f64 = 20.0;

/// The plotting rectangle.
struct Frame {
    left: f64,
    right: f64,
    top: f64,
    bottom: f64,
}

impl Frame {
    fn at(&self, (x, y): Point) -> Point {
        (self.left + x * (self.right - self.left), self.bottom - y * (self.bottom - self.top))
    }
}

impl Chart {
    /// The chart as an SVG document, which may also stand inside HTML. It fails if an axis was
    /// given a range that it cannot show.
    pub fn svg(&self) -> Result<String> {
        draw(self)
    }
}

fn draw(chart: &Chart) -> Result<String> {
    let shown = || {
        let points = chart.series.iter().flat_map(|series| &series.points);
        points.filter(|point| chart.x.shows(point.0) && chart.y.shows(point.1))
    };
    let x = chart.x.scale(shown().map(|point| point.0), 0.0)?;
    let y = chart.y.scale(shown().map(|point| point.1), 0.04)?;
    let description = match chart.title.as_str() {
        "" => format!("{} against {}", chart.y.label, chart.x.label),
        title => title.into(),
    };
    document(chart.size, &description, |canvas| {
        let top = heading(canvas, chart)?;
        let frame = axes(canvas, chart, top, &x, &y)?;
        for (series, colour) in chart.series.iter().zip(COLOURS.into_iter().cycle()) {
            let points: Vec<Point> = series
                .points
                .iter()
                .map(|point| (x.fraction(point.0), y.fraction(point.1)))
                .collect();
            plot(canvas, &frame, series.mark, &points, colour)?;
        }
        Ok(())
    })
}

/// Draws the title and the legend, and returns the height that they take.
fn heading(canvas: &Canvas<'_>, chart: &Chart) -> Result<f64> {
    let (width, height) = (f64::from(chart.size.0), f64::from(chart.size.1));
    let mut top = 4.0;
    let mut words = chart.title.split_whitespace().peekable();
    while let Some(mut line) = words.next().filter(|_| top < 3.0 * ROW).map(String::from) {
        while let Some(word) =
            words.next_if(|word| text_width(&format!("{line} {word}"), TITLE_FONT) < width - 8.0)
        {
            line = format!("{line} {word}");
        }
        let line = fitted(&line, TITLE_FONT, width - 8.0);
        canvas.text(&line, (width / 2.0, top + 11.0), TITLE_FONT, HPos::Center)?;
        top += ROW + 3.0;
    }
    let mut left = f64::INFINITY;
    let coloured = chart.series.iter().zip(COLOURS.into_iter().cycle());
    for (series, colour) in coloured.filter(|(series, _)| !series.name.is_empty()) {
        let name = fitted(&series.name, FONT, width - 2.0 * SAMPLE);
        let length = SAMPLE + 6.0 + text_width(&name, FONT);
        if left + length > width {
            if top > height / 2.0 {
                break;
            }
            (left, top) = (12.0, top + ROW);
        }
        let key = Frame { left, right: left + SAMPLE, top: top - ROW + 4.0, bottom: top - 4.0 };
        let sample: &[Point] = match series.mark {
            Mark::Line | Mark::Dashes => &[(0.0, 0.5), (1.0, 0.5)],
            Mark::Dots => &[(0.5, 0.5)],
            Mark::Area | Mark::Bars => &[(0.0, 0.0), (0.0, 1.0), (1.0, 1.0), (1.0, 0.0)],
        };
        plot(canvas, &key, series.mark, sample, colour)?;
        canvas.text(&name, (left + SAMPLE + 6.0, top - ROW / 2.0), FONT, HPos::Left)?;
        left += length + 12.0;
    }
    Ok(top + 10.0)
}

fn axes(canvas: &Canvas<'_>, chart: &Chart, top: f64, x: &Scale, y: &Scale) -> Result<Frame> {
    let (width, height) = (f64::from(chart.size.0), f64::from(chart.size.1));
    let widest = |ticks: &[(f64, String)]| {
        ticks.iter().map(|tick| text_width(&tick.1, FONT)).fold(FONT, f64::max)
    };
    let bottom = height - 46.0;
    let rows = y.ticks(((bottom - top) / 32.0).clamp(3.0, 9.0));
    let left = 32.0 + widest(&rows);
    let most = (width - left) / (widest(&x.ticks(6.0)) + 18.0);
    let columns = x.ticks(most.clamp(2.5, 9.0));
    let frame = Frame { left, right: width - 6.0 - widest(&columns) / 2.0, top, bottom };
    for (fraction, label) in &rows {
        let start = frame.at((0.0, *fraction));
        canvas.line(&[start, frame.at((1.0, *fraction))], GRID, 1.0)?;
        canvas.text(label, (left - 6.0, start.1), FONT, HPos::Right)?;
    }
    for (fraction, label) in &columns {
        let start = frame.at((*fraction, 0.0));
        canvas.line(&[start, frame.at((*fraction, 1.0))], GRID, 1.0)?;
        canvas.text(label, (start.0, bottom + 13.0), FONT, HPos::Center)?;
    }
    canvas.line(
        &[(0.0, 1.0), (0.0, 0.0), (1.0, 0.0)].map(|corner| frame.at(corner)),
        FRAME,
        1.0,
    )?;
    let centre = frame.at((0.5, 0.5));
    let label = fitted(&chart.x.label, FONT, 2.0 * (width - centre.0));
    canvas.text(&label, (centre.0, height - 12.0), FONT, HPos::Center)?;
    let label = fitted(&chart.y.label, FONT, 2.0 * centre.1.min(height - centre.1));
    canvas.upright_text(&label, (11.0, centre.1), FONT)?;
    Ok(frame)
}

/// Draws points given as fractions of the frame.
fn plot(
    canvas: &Canvas<'_>,
    frame: &Frame,
    mark: Mark,
    points: &[Point],
    colour: RGBColor,
) -> Result<()> {
    let placed = |run: Vec<Point>| run.into_iter().map(|point| frame.at(point)).collect::<Vec<_>>();
    let runs = || clip::runs(points).into_iter().map(placed);
    match mark {
        Mark::Line => runs().try_for_each(|run| canvas.line(&run, colour, 2.2)),
        Mark::Dashes => runs().try_for_each(|run| canvas.dashes(&run, colour, 1.8)),
        Mark::Dots => {
            let inside = |fraction: f64| (-1e-9..=1.0 + 1e-9).contains(&fraction);
            let radius = if points.len() > 30 { 2.0 } else { 4.0 };
            let mut shown = points.iter().filter(|point| inside(point.0) && inside(point.1));
            shown.try_for_each(|&point| canvas.dot(frame.at(point), colour, radius))
        }
        Mark::Bars => {
            points.chunks(4).try_for_each(|bar| plot(canvas, frame, Mark::Area, bar, colour))
        }
        Mark::Area => {
            let known = points.iter().filter(|point| !point.0.is_nan() && !point.1.is_nan());
            let corners = known.map(|point| (point.0.clamp(0.0, 1.0), point.1.clamp(0.0, 1.0)));
            canvas.area(&placed(corners.collect()), colour)
        }
    }
}
