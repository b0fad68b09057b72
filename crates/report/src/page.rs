use cedent_core::Result;

use crate::text::escape;
use crate::{Chart, Grid};

/// One self-contained HTML page. All text stays text, and nothing is fetched or run.
#[derive(Debug, Clone)]
pub struct Page {
    title: String,
    body: String,
}

impl Page {
    /// An empty page.
    pub fn new(title: &str) -> Self {
        Self { title: escape(title), body: String::new() }
    }

    fn element(&mut self, tag: &str, class: &str, text: &str) -> &mut Self {
        let class = if class.is_empty() { String::new() } else { format!(" class=\"{class}\"") };
        self.body += &format!("<{tag}{class}>{}</{tag}>\n", escape(text));
        self
    }

    /// Adds the main finding, in large type.
    pub fn lead(&mut self, text: &str) -> &mut Self {
        self.element("p", "lead", text)
    }

    /// Starts a section.
    pub fn heading(&mut self, text: &str) -> &mut Self {
        self.element("h2", "", text)
    }

    /// Adds a paragraph.
    pub fn paragraph(&mut self, text: &str) -> &mut Self {
        self.element("p", "", text)
    }

    /// Adds a highlighted paragraph.
    pub fn warning(&mut self, text: &str) -> &mut Self {
        self.element("p", "warning", text)
    }

    /// Adds text to be copied as it is.
    pub fn code(&mut self, text: &str) -> &mut Self {
        self.element("pre", "", text)
    }

    /// Adds a table.
    pub fn grid(&mut self, grid: &Grid) -> &mut Self {
        self.body += &grid.html();
        self
    }

    /// Adds a chart, drawn once for wide screens and once for narrow ones.
    pub fn chart(&mut self, chart: &Chart) -> Result<&mut Self> {
        for (class, width, height) in [("wide", 720, 400), ("narrow", 360, 340)] {
            self.body += &format!(
                "<figure class=\"{class}\">{}</figure>\n",
                chart.clone().with_size(width, height).svg()?
            );
        }
        Ok(self)
    }

    /// The document.
    pub fn html(&self) -> String {
        let Self { title, body } = self;
        format!(
            "<!doctype html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n\
             <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
             <meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; style-src 'unsafe-inline'\">\n\
             <title>{title}</title>\n<style>\n{}</style>\n</head>\n<body>\n<h1>{title}</h1>\n{body}</body>\n</html>\n",
            include_str!("style.css")
        )
    }
}
