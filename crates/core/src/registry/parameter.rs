use std::ops::Bound;

use crate::{Error, Result};

/// What sort of value a parameter takes.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub enum Shape {
    /// A number.
    Number,
    /// A whole number.
    Count,
    /// A list of numbers, each in the parameter's range.
    Numbers,
    /// Text.
    Text,
    /// Text or a whole number, such as a column's name or position.
    Label,
    /// One of these words. The first is the default.
    Choice(&'static [&'static str]),
    /// True or false. The default is false.
    Flag,
    /// A table with a `kind` of this category, or just the kind's name.
    Kind(&'static str),
    /// A list of tables, each with a `kind` of this category and these further keys.
    Kinds(&'static str, &'static [Parameter]),
    /// A table with these keys.
    Table(&'static [Parameter]),
    /// A list, each item as this parameter describes.
    List(&'static Parameter),
    /// A table with any keys, such as years, each value as this parameter describes.
    Keyed(&'static Parameter),
    /// Whatever one of these parameters describes.
    Either(&'static [Parameter]),
}

/// One key of a kind: its name, help, range and power of money.
///
/// Constructors check their arguments against the same constant that the registry lists.
#[derive(Debug, Clone, Copy, PartialEq)]
#[must_use]
pub struct Parameter {
    name: &'static str,
    help: &'static str,
    shape: Shape,
    low: Bound<f64>,
    high: Bound<f64>,
    money: i32,
    default: Option<f64>,
    required: bool,
}

impl Parameter {
    const fn new(name: &'static str, help: &'static str, shape: Shape) -> Self {
        let (low, high) = (Bound::Excluded(f64::NEG_INFINITY), Bound::Excluded(f64::INFINITY));
        Self { name, help, shape, low, high, money: 0, default: None, required: true }
    }

    /// A finite number.
    pub const fn number(name: &'static str, help: &'static str) -> Self {
        Self::new(name, help, Shape::Number)
    }

    /// A whole number.
    pub const fn count(name: &'static str, help: &'static str) -> Self {
        Self::new(name, help, Shape::Count)
    }

    /// A list of numbers.
    pub const fn numbers(name: &'static str, help: &'static str) -> Self {
        Self::new(name, help, Shape::Numbers)
    }

    /// Text.
    pub const fn text(name: &'static str, help: &'static str) -> Self {
        Self::new(name, help, Shape::Text)
    }

    /// Text or a whole number.
    pub const fn label(name: &'static str, help: &'static str) -> Self {
        Self::new(name, help, Shape::Label)
    }

    /// One of `words`, the first unless given.
    pub const fn choice(
        name: &'static str,
        help: &'static str,
        words: &'static [&'static str],
    ) -> Self {
        Self::new(name, help, Shape::Choice(words)).optional()
    }

    /// True or false, false unless given.
    pub const fn flag(name: &'static str, help: &'static str) -> Self {
        Self::new(name, help, Shape::Flag).optional()
    }

    /// A nested kind of a category such as `"claims"`.
    pub const fn kind(name: &'static str, help: &'static str, category: &'static str) -> Self {
        Self::new(name, help, Shape::Kind(category))
    }

    /// A list of nested kinds, each of which also takes the keys `extra`.
    pub const fn kinds(
        name: &'static str,
        help: &'static str,
        category: &'static str,
        extra: &'static [Self],
    ) -> Self {
        Self::new(name, help, Shape::Kinds(category, extra))
    }

    /// A nested table with fixed keys.
    pub const fn table(name: &'static str, help: &'static str, keys: &'static [Self]) -> Self {
        Self::new(name, help, Shape::Table(keys))
    }

    /// A list of what `item` describes.
    pub const fn list(name: &'static str, help: &'static str, item: &'static Self) -> Self {
        Self::new(name, help, Shape::List(item))
    }

    /// A table with any keys, whose values `item` describes.
    pub const fn keyed(name: &'static str, help: &'static str, item: &'static Self) -> Self {
        Self::new(name, help, Shape::Keyed(item))
    }

    /// What any one of `forms` describes.
    pub const fn either(name: &'static str, help: &'static str, forms: &'static [Self]) -> Self {
        Self::new(name, help, Shape::Either(forms))
    }

    /// Requires more than `low`.
    pub const fn above(self, low: f64) -> Self {
        Self { low: Bound::Excluded(low), ..self }
    }

    /// Requires `low` or more.
    pub const fn at_least(self, low: f64) -> Self {
        Self { low: Bound::Included(low), ..self }
    }

    /// Requires less than `high`.
    pub const fn below(self, high: f64) -> Self {
        Self { high: Bound::Excluded(high), ..self }
    }

    /// Requires `high` or less.
    pub const fn at_most(self, high: f64) -> Self {
        Self { high: Bound::Included(high), ..self }
    }

    /// Allows infinity.
    pub const fn or_infinite(self) -> Self {
        self.at_most(f64::INFINITY)
    }

    /// Says that the value is in units of money to this power: 1 for an amount, −1 for an aversion.
    pub const fn money(self, power: i32) -> Self {
        Self { money: power, ..self }
    }

    /// Gives the number to use when the key is left out.
    pub const fn default(self, value: f64) -> Self {
        Self { default: Some(value), required: false, ..self }
    }

    /// Allows the key to be left out.
    pub const fn optional(self) -> Self {
        Self { required: false, ..self }
    }

    /// The key.
    pub fn name(&self) -> &'static str {
        self.name
    }

    /// One line of help.
    pub fn help(&self) -> &'static str {
        self.help
    }

    /// The sort of value.
    pub fn shape(&self) -> Shape {
        self.shape
    }

    /// The ends of the range, which may be infinite.
    pub fn bounds(&self) -> (Bound<f64>, Bound<f64>) {
        (self.low, self.high)
    }

    /// The power of money.
    pub fn money_power(&self) -> i32 {
        self.money
    }

    /// The number used when the key is left out.
    pub fn default_value(&self) -> Option<f64> {
        self.default
    }

    /// Whether the key must be given.
    pub fn is_required(&self) -> bool {
        self.required
    }

    /// The range in words, such as "above 0 and at most 1".
    pub fn range(&self) -> String {
        let word = |bound, open: &str, closed: &str| match bound {
            Bound::Excluded(end) if f64::is_finite(end) => Some(format!("{open} {}", brief(end))),
            Bound::Included(end) if f64::is_finite(end) => Some(format!("{closed} {}", brief(end))),
            _ => None,
        };
        let ends: Vec<String> = word(self.low, "above", "at least")
            .into_iter()
            .chain(word(self.high, "below", "at most"))
            .collect();
        let range = if ends.is_empty() { "any finite number".into() } else { ends.join(" and ") };
        if self.high == Bound::Included(f64::INFINITY) { range + ", or inf" } else { range }
    }

    /// Returns `value` if it is in the range, and otherwise an error that names both.
    #[inline]
    pub fn check(&self, value: f64) -> Result<f64> {
        let whole = self.shape != Shape::Count || value.fract() == 0.0;
        if whole && std::ops::RangeBounds::contains(&self.bounds(), &value) {
            Ok(value)
        } else {
            Err(self.refuse(value))
        }
    }

    #[cold]
    fn refuse(&self, value: f64) -> Error {
        let sort = match self.shape {
            Shape::Count => "a whole number, ",
            _ if value.is_infinite() && self.high == Bound::Excluded(value) => "finite and ",
            _ => "",
        };
        Error::invalid(format!("must be {sort}{}, not {}", self.range(), brief(value)))
            .at(self.name)
    }
}

fn brief(number: f64) -> String {
    if number == 0.0 || (1e-5..1e10).contains(&number.abs()) {
        number.to_string()
    } else {
        format!("{number:e}")
    }
}
