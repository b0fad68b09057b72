//! A column of names, held as one number for each row.

use std::borrow::Cow;

use chrono::{Datelike, NaiveDate};
use foldhash::fast::RandomState;
use indexmap::IndexSet;

use super::number::leading_digits;
use super::row::Cell;

/// Codes from here on stand for the entries, and those below for themselves.
const LISTED: u32 = 1 << 31;
/// Bytes that no UTF-8 text has, which start an entry that is a fraction or a date.
const FRACTION: u8 = 0xff;
const DAY: u8 = 0xfe;

/// A column of names, in which equal cells have equal codes.
///
/// A whole number is its own code, so that the millions of years and events of a catastrophe model
/// need no dictionary.
#[derive(Debug, Clone)]
pub struct Codes {
    pub(crate) codes: Vec<u32>,
    entries: IndexSet<Box<[u8]>, RandomState>,
    /// The entry that was last looked up, which the next row often has too.
    latest: usize,
}

impl Default for Codes {
    fn default() -> Self {
        Self { codes: Vec::new(), entries: [Box::default()].into_iter().collect(), latest: 0 }
    }
}

/// The value of at most nine digits without a leading zero, which may be followed by `.0`.
#[inline]
fn whole(text: &[u8]) -> Option<u32> {
    let (number, rest) = leading_digits(0, text);
    let is_plain = matches!(text[..text.len() - rest.len()], [b'1'..=b'9', ..] | [b'0']);
    (is_plain && text.len() - rest.len() <= 9 && matches!(rest, b"" | b".0"))
        .then_some(number as u32)
}

impl Codes {
    /// The code of an empty cell.
    pub const BLANK: u32 = LISTED;

    #[inline]
    pub(crate) fn extend<'c>(&mut self, cells: impl Iterator<Item = Cell<'c>>) {
        let mut codes = std::mem::take(&mut self.codes);
        codes.extend(cells.map(|cell| match cell {
            Cell::Text(text) if let Some(whole) = whole(text) => whole,
            Cell::Whole(number @ 0..1_000_000_000) => number as u32,
            Cell::Number(number @ ..1e9) if f64::from(number as u32) == number => number as u32,
            _ => self.list(cell),
        }));
        self.codes = codes;
    }

    #[inline(never)]
    fn list(&mut self, cell: Cell<'_>) -> u32 {
        let tagged = |tag: u8, [a, b, c, d, e, f, g, h]: [u8; 8]| [tag, a, b, c, d, e, f, g, h];
        match cell {
            Cell::Text(text) if text.is_ascii() => self.entry(text),
            Cell::Date(day) => {
                self.entry(&tagged(DAY, i64::from(day.num_days_from_ce()).to_le_bytes()))
            }
            Cell::Number(number) if number.fract().abs() > 0.0 => {
                self.entry(&tagged(FRACTION, number.to_le_bytes()))
            }
            _ => {
                let text = cell.text();
                whole(text.as_bytes()).unwrap_or_else(|| self.entry(text.as_bytes()))
            }
        }
    }

    fn entry(&mut self, bytes: &[u8]) -> u32 {
        if *self.entries[self.latest] != *bytes {
            let known = self.entries.get_index_of(bytes);
            self.latest = known.unwrap_or_else(|| self.entries.insert_full(bytes.into()).0);
        }
        LISTED + self.latest as u32
    }

    pub(crate) fn cell(&self, code: u32) -> Cell<'_> {
        let Some(index) = code.checked_sub(LISTED) else { return Cell::Number(code.into()) };
        let entry = &*self.entries[index as usize];
        match (entry.first(), entry.last_chunk()) {
            (Some(&FRACTION), Some(&bytes)) => Cell::Number(f64::from_le_bytes(bytes)),
            (Some(&DAY), Some(&bytes)) => {
                let days = i64::from_le_bytes(bytes) as i32;
                NaiveDate::from_num_days_from_ce_opt(days).map_or(Cell::Empty, Cell::Date)
            }
            _ => Cell::of_text(entry),
        }
    }

    /// Each row's cell.
    pub(crate) fn cells(&self) -> impl Iterator<Item = Cell<'_>> {
        self.codes.iter().map(|&code| self.cell(code))
    }

    /// Each row's code.
    pub fn codes(&self) -> &[u32] {
        &self.codes
    }

    /// The same, moved out so that a large table is held once.
    pub fn into_codes(self) -> Vec<u32> {
        self.codes
    }

    /// The name that a code stands for.
    pub fn name(&self, code: u32) -> Cow<'_, str> {
        self.cell(code).text()
    }

    /// Whether each row has a whole number, which is then its code.
    pub fn are_numbers(&self) -> bool {
        self.codes.iter().fold(0, |bits, code| bits | code) < LISTED
    }

    /// The names that are no whole numbers, without the empty one.
    pub fn words(&self) -> impl ExactSizeIterator<Item = Cow<'_, str>> {
        (1..self.entries.len() as u32).map(|index| self.name(LISTED + index))
    }

    /// About how much memory the dictionary takes.
    pub(crate) fn bytes_listed(&self) -> u64 {
        80 * self.entries.len() as u64
    }

    /// Whether a code's cell passes the test, which whole numbers never do. It is made once for
    /// each entry.
    pub(crate) fn listed_where(
        &self,
        test: &dyn Fn(Cell<'_>) -> bool,
    ) -> impl Fn(u32) -> bool + use<> {
        let indices = 0..self.entries.len() as u32;
        let passes: Vec<bool> = indices.map(|index| test(self.cell(LISTED + index))).collect();
        move |code| code >= LISTED && passes[(code - LISTED) as usize]
    }

    /// The different codes in the order of their first rows, and each row's position among them.
    pub fn distinct(&self) -> (Vec<u32>, Vec<u32>) {
        let mut positions = self.codes.clone();
        (renumber(&mut positions), positions)
    }

    /// Each row's position among the different names, and those names.
    pub(crate) fn into_labels(mut self) -> (Vec<u32>, Vec<String>) {
        let names = renumber(&mut self.codes).into_iter().map(|code| self.name(code).into());
        let names = names.collect();
        (self.codes, names)
    }

    /// The names that this column and another give together.
    pub(crate) fn joined(&self, other: &Self) -> Self {
        let mut joined = Self::default();
        let mut known = std::collections::HashMap::with_hasher(RandomState::default());
        for (&one, &two) in self.codes.iter().zip(&other.codes) {
            let name = || match (one, two) {
                (Self::BLANK, Self::BLANK) => Self::BLANK,
                _ => joined.entry(format!("{}/{}", self.name(one), other.name(two)).as_bytes()),
            };
            let code = *known.entry((one, two)).or_insert_with(name);
            joined.codes.push(code);
        }
        joined
    }
}

/// Numbers the codes from 0 in the order of their first rows, and returns them in that order.
fn renumber(codes: &mut [u32]) -> Vec<u32> {
    let mut distinct = IndexSet::with_hasher(RandomState::default());
    codes.iter_mut().for_each(|code| *code = distinct.insert_full(*code).0 as u32);
    distinct.into_iter().collect()
}
