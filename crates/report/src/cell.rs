//! One cell of a table: what it shows, and the number behind that.

use crate::numbers::{money, number, number_to, percent};
use crate::text::printable;

/// A cell of a [`Grid`](crate::Grid). A figure is rounded where it is shown, and stays the whole
/// number in a workbook. Text stays text everywhere, even if it looks like a number or a formula.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Cell {
    pub(crate) shown: String,
    pub(crate) figure: Option<(f64, Style)>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Style {
    Money,
    Amount,
    Exact,
    Percent,
}

impl Cell {
    /// Text.
    pub fn text(text: impl Into<String>) -> Self {
        Self { shown: printable(&text.into()), figure: None }
    }

    /// An amount, shown as [`money`] shows it.
    pub fn money(amount: f64) -> Self {
        Self { shown: money(amount), figure: Some((amount, Style::Money)) }
    }

    /// A number, shown as [`number`] shows it.
    pub fn number(value: f64) -> Self {
        Self { shown: number(value), figure: Some((value, Style::Amount)) }
    }

    /// A number, shown with all its digits, as a year is.
    pub fn exact(value: f64) -> Self {
        Self { shown: value.to_string(), figure: Some((value, Style::Exact)) }
    }

    /// The same figure, shown as this text.
    #[must_use]
    pub fn shown_as(self, text: impl Into<String>) -> Self {
        Self { figure: self.figure, ..Self::text(text) }
    }

    /// A fraction, shown as [`percent`] shows it.
    pub fn percent(fraction: f64) -> Self {
        Self { shown: percent(fraction), figure: Some((fraction, Style::Percent)) }
    }

    /// An estimated rate or chance, shown in percent to three digits.
    pub fn rate(fraction: f64) -> Self {
        Self::percent(fraction).shown_as(number_to(100.0 * fraction, 3) + "%")
    }

    /// The cell with an amount of money shown in millions, to two decimals, unless that hides it.
    pub(crate) fn in_millions(&self) -> Self {
        match self.figure {
            Some((amount, Style::Money)) if (5e3..1e10).contains(&amount.abs()) => {
                let shown = self.shown.replace(&money(amount), &format!("{:.2}m", amount / 1e6));
                Self { shown, figure: self.figure }
            }
            _ => self.clone(),
        }
    }
}

impl std::fmt::Display for Cell {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.pad(&self.shown)
    }
}

impl<T: Into<String>> From<T> for Cell {
    fn from(text: T) -> Self {
        Self::text(text)
    }
}
