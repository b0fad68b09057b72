//! What is asked of a table: its fields, and the keys that say how to read them.

use cedent_core::{Error, Result, Table};

use crate::table::calendar::YearStart;
use crate::table::column::Column;
use crate::table::field::Field;
use crate::table::number::Decimal;

pub(crate) struct Request<'a> {
    /// As a problem gives them. A [`Reader`](crate::Reader) sets the same keys.
    pub(crate) keys: &'a Table,
    /// Those that were asked for, and then those of `valuation` and `id`.
    pub(crate) fields: Vec<Field>,
    /// Whether the table's kind has a key, so that a refusal may ask for it.
    pub(crate) takes: &'a dyn Fn(&str) -> bool,
    pub(crate) year_start: YearStart,
    pub(crate) header_row: Option<u64>,
    skip_rows: u64,
    /// Ascending.
    ignore_rows: Vec<u64>,
}

impl<'a> Request<'a> {
    /// Refuses keys that contradict each other, before anything is read.
    pub(crate) fn new(
        keys: &'a Table,
        fields: &[Field],
        takes: &'a dyn Fn(&str) -> bool,
    ) -> Result<Self> {
        let ids = Field::listed(keys, "id", Field::code);
        let valuations = Field::listed(keys, "valuation", Field::moment);
        if ids.is_empty() && !valuations.is_empty() {
            let problem = "needs `id`, the column that names each claim";
            return Err(Error::invalid(problem).at("valuation"));
        }
        let mut ignored = keys.numbers("ignore_rows").unwrap_or_default();
        if let Some(row) = ignored.iter().find(|row| row.fract() != 0.0) {
            let problem = format!("must be whole numbers, not {row}");
            return Err(Error::invalid(problem).at("ignore_rows"));
        }
        ignored.sort_by(f64::total_cmp);
        let year_start = keys.get("year_start").and_then(|start| start.as_str());
        Ok(Self {
            keys,
            fields: [fields, &valuations, &ids].concat(),
            takes,
            year_start: YearStart::parse(year_start.unwrap_or("01-01"))?,
            header_row: keys.number("header_row").map(|row| row as u64),
            skip_rows: keys.number("skip_rows").unwrap_or(0.0) as u64,
            ignore_rows: ignored.into_iter().map(|row| row as u64).collect(),
        })
    }

    /// A key's text, unless it leaves the matter to the file.
    pub(crate) fn text(&self, key: &str) -> Option<&'a str> {
        self.keys.get(key)?.as_str().filter(|text| *text != "auto")
    }

    pub(crate) fn is_set(&self, key: &str) -> bool {
        self.keys.get(key).is_some_and(|flag| *flag == true)
    }

    /// Whether a key is `false`, for "I have seen that, and it does not matter".
    pub(crate) fn is_declined(&self, key: &str) -> bool {
        self.keys.get(key).is_some_and(|flag| *flag == false)
    }

    /// Whether the kind has this key, and the problem says nothing of it.
    pub(crate) fn is_open(&self, key: &str) -> bool {
        (self.takes)(key) && self.keys.get(key).is_none()
    }

    /// Whether the rows are a list of claims, and not of a model's years, events or states.
    pub(crate) fn is_of_claims(&self) -> bool {
        (self.takes)("threshold")
    }

    pub(crate) fn decimal(&self) -> Option<Decimal> {
        let is_comma = matches!(self.text("decimal")?, "comma" | ",");
        Some(if is_comma { Decimal::Comma } else { Decimal::Point })
    }

    pub(crate) fn sheet(&self) -> Option<Column> {
        Column::from_key(self.keys, "sheet")
    }

    /// The entries that a row must have, by column.
    pub(crate) fn selection(&self) -> Table {
        self.keys.table("where").unwrap_or_default()
    }

    /// The column of the first field, if it is given.
    pub(crate) fn first_column(&self) -> Option<&Column> {
        self.fields.first()?.column.as_ref()
    }

    pub(crate) fn ignores_rows(&self) -> bool {
        self.skip_rows > 0 || !self.ignore_rows.is_empty()
    }

    #[inline]
    pub(crate) fn ignores(&self, row: u64) -> bool {
        row <= self.skip_rows || self.ignore_rows.binary_search(&row).is_ok()
    }

    /// Whether a row of a text or a sheet may be the header or hold data.
    #[inline]
    pub(crate) fn reads(&self, row: u64) -> bool {
        !self.ignores(row) && self.header_row.is_none_or(|header| header <= row)
    }
}
