//! An SVG drawing, in pixels, with y running downwards.

use crate::text::escape;

pub(crate) type Point = (f64, f64);

/// The elements of a drawing. A `style` is a list of attributes, such as `fill="none"`.
#[derive(Debug, Default)]
pub(crate) struct Svg(String);

impl Svg {
    /// Adds a `polyline` or a `polygon`.
    pub(crate) fn shape(&mut self, element: &str, points: &[Point], style: &str) {
        let mut places: Vec<_> = points.iter().map(|(x, y)| format!("{x:.1},{y:.1}")).collect();
        places.dedup();
        self.0 += &format!("<{element} points=\"{}\" {style}/>\n", places.join(" "));
    }

    pub(crate) fn rectangle(&mut self, area: Area, style: &str) {
        self.0 += &format!("<rect {} {style}/>\n", area.place());
    }

    pub(crate) fn dot(&mut self, (x, y): Point, radius: f64, style: &str) {
        self.0 += &format!("<circle cx=\"{x:.1}\" cy=\"{y:.1}\" r=\"{radius}\" {style}/>\n");
    }

    /// Adds text around a point, unless the style anchors it at its start or its end.
    pub(crate) fn text(&mut self, text: &str, (x, y): Point, style: &str) {
        let text = escape(text);
        self.0 += &format!("<text x=\"{x:.1}\" y=\"{y:.1}\" dy=\"0.35em\" {style}>{text}</text>\n");
    }

    /// Adds text that reads upwards.
    pub(crate) fn upright_text(&mut self, text: &str, (x, y): Point) {
        self.text(text, (x, y), &format!("transform=\"rotate(-90 {x:.1} {y:.1})\""));
    }

    /// Adds what another drawing has within an area.
    pub(crate) fn clipped(&mut self, other: &Self, area: Area) {
        self.0 += &format!("<svg {} {}>\n{}</svg>\n", area.place(), area.view(), other.0);
    }

    /// The document that shows an area on a white ground. It may also stand inside HTML.
    pub(crate) fn document(&self, area: Area, description: &str, font: f64) -> String {
        format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{}\" height=\"{}\" {} role=\"img\" \
             aria-label=\"{}\" font-family=\"sans-serif\" font-size=\"{font}\" text-anchor=\"middle\" \
             fill=\"#222933\" stroke-linejoin=\"round\">\n<rect {} fill=\"#fff\"/>\n{}</svg>\n",
            area.width,
            area.height,
            area.view(),
            escape(description),
            area.place(),
            self.0
        )
    }
}

/// A rectangle of a drawing.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Area {
    pub(crate) left: f64,
    pub(crate) top: f64,
    pub(crate) width: f64,
    pub(crate) height: f64,
}

impl Area {
    /// The point at these fractions of its width and its height, from the bottom left.
    pub(crate) fn at(self, (x, y): Point) -> Point {
        (self.left + x * self.width, self.top + (1.0 - y) * self.height)
    }

    fn place(self) -> String {
        let Self { left, top, width, height } = self;
        format!("x=\"{left:.1}\" y=\"{top:.1}\" width=\"{width:.1}\" height=\"{height:.1}\"")
    }

    fn view(self) -> String {
        let Self { left, top, width, height } = self;
        format!("viewBox=\"{left:.1} {top:.1} {width:.1} {height:.1}\"")
    }
}

/// An estimate, since the reader's fonts are unknown.
pub(crate) fn text_width(text: &str, font: f64) -> f64 {
    font * text.chars().map(|c| if c < '\u{2e80}' { 0.58 } else { 1.0 }).sum::<f64>()
}

/// The text, cut short with an ellipsis if it is wider than `width`.
pub(crate) fn fitted(text: &str, font: f64, width: f64) -> String {
    let mut kept: String = text.chars().take(1000).collect();
    if text_width(&kept, font) <= width {
        return kept;
    }
    while text_width(&kept, font) > width - font && kept.pop().is_some() {}
    kept + "…"
}

/// The text in at most three lines of this width.
pub(crate) fn wrapped(text: &str, font: f64, width: f64) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for word in text.split_whitespace() {
        let is_full = lines.len() == 3;
        match lines.last_mut() {
            Some(line) if is_full || text_width(&format!("{line} {word}"), font) <= width => {
                *line += &format!(" {word}")
            }
            _ => lines.push(word.into()),
        }
    }
    lines.iter().map(|line| fitted(line, font, width)).collect()
}
