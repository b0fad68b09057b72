//! Signs in the rows that the claims are not what they seem: hidden rows, repeated rows,
//! several currencies, and several views of the same losses.

use std::collections::{HashMap, HashSet};
use std::hash::{DefaultHasher, Hash, Hasher};

use crate::columns::fold;
use crate::currency;
use crate::header::is_value;
use crate::layout::Layout;
use crate::records::{Places, Records};
use crate::row::{Cell, Row};
use crate::sightings::Sightings;

/// Repeats are sought among this many rows, which bounds the time and memory that it takes.
const MOST_COMPARED: usize = 200_000;
/// This many different rows that come again in the same order were pasted twice.
const PASTED_RUN: usize = 5;
/// Up to this share of claims, two of one day may have one amount by chance.
const CHANCE_REPEATS: f64 = 0.02;
const MOST_CURRENCIES: usize = 8;

#[derive(Debug, Default)]
pub(crate) struct Doubts {
    hidden: Sightings,
    row_prints: Vec<u64>,
    /// Of the cells in the column that numbers the claims.
    claim_prints: Vec<u64>,
    claim_column: Option<(usize, String)>,
    /// Whether some column tells the rows apart, so that equal rows are no coincidence.
    has_identifier: bool,
    currency_column: Option<(usize, String)>,
    in_column: Vec<String>,
    in_formats: Vec<&'static str>,
    in_header: Option<&'static str>,
    views: Option<Views>,
}

/// A column in which a catastrophe model says which version of a loss a row has: ground-up or
/// gross, say, or one of its samples.
#[derive(Debug)]
struct Views {
    column: usize,
    name: String,
    /// The first two different entries.
    seen: Vec<String>,
}

impl Views {
    fn is_column_name(name: &str) -> bool {
        const NAMES: &str = "perspcode perspective perspectivecode \
                             financialperspective lossperspective sampleid sampletype sidx";
        is_among(NAMES, name)
    }

    fn watch(&mut self, row: &Row) {
        if self.seen.len() < 2 {
            let text = row.cell(self.column).text();
            if !text.is_empty() && !self.seen.iter().any(|seen| seen.eq_ignore_ascii_case(&text)) {
                self.seen.push(text.into_owned());
            }
        }
    }

    fn warning(self) -> Option<String> {
        let [one, other] = &self.seen[..] else { return None };
        Some(format!(
            "The column {} has both `{one:.20}` and `{other:.20}`, and every row counts. If they \
             are versions of the same losses, keep the rows of one. An \
             Oasis period loss table is read whole by `years.kind = \"oasis\"`.",
            self.name
        ))
    }
}

impl Doubts {
    /// Finds the columns to watch in the table that comes next.
    pub(crate) fn enter(&mut self, layout: &Layout) {
        let body = layout.body();
        let width = body.iter().map(Row::width).max().unwrap_or(0);
        let unused = || (0..width).filter(|&column| !layout.columns.contains(&Some(column)));
        let is_named =
            |column: usize, test: fn(&str) -> bool| layout.name_of(column).is_some_and(test);
        let described = |column: usize| (column, layout.describe(column));
        let cells = |column: usize| body.iter().map(move |row| row.cell(column));
        let holds_currencies = |&column: &usize| {
            cells(column).all(|cell| currency::named(&cell.text()).is_some())
                || is_named(column, currency::is_column_name) && !cells(column).any(is_value)
        };
        self.currency_column = unused().find(holds_currencies).map(described);
        // Under the plain name `Claim` there may also be an amount or a description.
        let is_code = |cell: Cell<'_>| !is_value(cell) && cell.text().contains(char::is_numeric);
        let holds_claim_numbers = |&column: &usize| {
            is_named(column, numbers_claims)
                || is_named(column, |name| fold(name) == "claim") && cells(column).all(is_code)
        };
        self.claim_column = unused().find(holds_claim_numbers).map(described);
        let seen = self.views.take().map(|views| views.seen).unwrap_or_default();
        let views = unused().find(|&column| is_named(column, Views::is_column_name));
        self.views = views.map(described).map(|(column, name)| Views { column, name, seen });
        let distinct_rows = body.iter().map(|row| print(row.cells())).collect::<HashSet<_>>().len();
        let identifies = |column: usize| {
            let distinct: HashSet<u64> = cells(column).map(|cell| print([(0, cell)])).collect();
            let is_text = cells(column).all(|cell| cell != Cell::Empty && !is_value(cell));
            is_text && distinct.len() == distinct_rows && distinct_rows > 1
        };
        self.has_identifier |= self.claim_column.is_some() || unused().any(identifies);
        let amount_name = layout.amount.and_then(|amount| layout.name_of(amount));
        self.in_header = amount_name.and_then(currency::mentioned);
    }

    /// The columns that [`watch`](Self::watch) looks at.
    pub(crate) fn watched(&self) -> impl Iterator<Item = usize> {
        let currencies = self.currency_column.as_ref().map(|column| column.0);
        currencies.into_iter().chain(self.views.as_ref().map(|views| views.column))
    }

    #[inline]
    pub(crate) fn watch(&mut self, row: &Row, record: usize, amount: Option<usize>) {
        if let Some(views) = &mut self.views {
            views.watch(row);
        }
        if row.is_hidden {
            self.hidden.add(record);
        }
        if let Some((column, _)) = &self.currency_column {
            let text = row.cell(*column).text();
            let name = currency::named(&text).unwrap_or(&text);
            let is_new = !self.in_column.iter().any(|seen| seen.eq_ignore_ascii_case(name));
            if is_new && !name.is_empty() && self.in_column.len() < MOST_CURRENCIES {
                self.in_column.push(name.chars().take(20).collect());
            }
        }
        if let Some(&(_, name)) = row.currencies.iter().find(|shown| Some(shown.0) == amount)
            && !self.in_formats.contains(&name)
        {
            self.in_formats.push(name);
        }
    }

    /// Remembers a row, to tell whether it comes again.
    #[inline]
    pub(crate) fn compare(&mut self, row: &Row) {
        if self.row_prints.len() < MOST_COMPARED {
            let whole = print(row.cells());
            self.row_prints.push(whole);
            self.claim_prints.extend(self.claim_column.as_ref().map(|(column, _)| {
                let cell = row.cell(*column);
                if cell.is_missing() { whole } else { print([(0, cell)]) }
            }));
        }
    }

    /// Adds the warnings and the currency to the records.
    pub(crate) fn report(self, records: &mut Records, has_days: bool) {
        if let Some(rows) = self.hidden.describe(&records.places) {
            records.warnings.push(format!(
                "Hidden or filtered rows count like any other: {rows}. List them in `ignore_rows` \
                 to leave them out."
            ));
        }
        records.warnings.extend(self.repeats(&records.places, has_days));
        records.warnings.extend(self.views.and_then(Views::warning));
        let in_formats: Vec<String> = self.in_formats.iter().map(|&name| name.into()).collect();
        let column = self.currency_column.map(|column| format!("The column {} has", column.1));
        let sources = [
            (column.unwrap_or_default(), self.in_column),
            ("The amounts are formatted in".into(), in_formats),
        ];
        for (source, names) in sources {
            match names.as_slice() {
                [] => {}
                [only] => drop(records.currency.get_or_insert_with(|| only.clone())),
                several => records.warnings.push(format!(
                    "{source} several currencies ({}), and the amounts are added up as if they \
                     were in one. Convert them, unless `column` names converted amounts.",
                    several.join(", ")
                )),
            }
        }
        // A header such as `Loss (EUR)` speaks of the amounts themselves, converted or not.
        if let Some(name) = self.in_header {
            records.currency = Some(name.into());
        }
    }

    fn repeats(&self, places: &Places, has_days: bool) -> Option<String> {
        let rows = repeated(&self.row_prints);
        let is_beyond_chance = rows.len() as f64 > CHANCE_REPEATS * self.row_prints.len() as f64;
        let is_suspect = self.has_identifier || has_days && is_beyond_chance || is_pasted(&rows);
        if let Some(&(again, first)) = rows.first().filter(|_| is_suspect) {
            return Some(format!(
                "Repeated rows count as separate claims: {}, starting with {}, which is the same \
                 as {}. List duplicates in `ignore_rows`.",
                rows.len(),
                places.name(again),
                places.name(first)
            ));
        }
        let (_, column) = self.claim_column.as_ref()?;
        let claims = repeated(&self.claim_prints);
        let &(again, first) = claims.first()?;
        Some(format!(
            "The column {column} repeats a claim in {} rows, starting with {}, which has that of \
             {}. Each row counts as a claim of its own; if they are payments on one, add them up.",
            claims.len(),
            places.name(again),
            places.name(first)
        ))
    }
}

/// Whether a header is a word for a claim and one for a number, in either order, or the London
/// market's unique claim reference.
fn numbers_claims(name: &str) -> bool {
    const CLAIMS: [&str; 9] = [
        "claim",
        "loss",
        "file",
        "schaden",
        "schade",
        "skade",
        "sinistre",
        "sinistro",
        "siniestro",
    ];
    const NUMBERS: &str = "id no nr nbr num number nummer numéro numero número n° nº ref reference";
    let name = fold(name);
    let numbers = |claim: &&str| {
        let rest = name.strip_prefix(claim).or_else(|| name.strip_suffix(claim));
        rest.is_some_and(|rest| is_among(NUMBERS, rest))
    };
    CLAIMS.iter().any(numbers) || is_among("ucr ref reference", &name)
}

/// Whether a header is one of these folded names, which spaces separate.
fn is_among(names: &str, header: &str) -> bool {
    let header = fold(header);
    names.split(' ').any(|known| known == header)
}

/// A fingerprint that equal cells share.
fn print<'a>(cells: impl IntoIterator<Item = (usize, Cell<'a>)>) -> u64 {
    let mut hasher = DefaultHasher::new();
    for (column, cell) in cells {
        column.hash(&mut hasher);
        match cell {
            Cell::Text(text) => text.hash(&mut hasher),
            Cell::Number(number) => number.to_bits().hash(&mut hasher),
            Cell::Date(day) => day.hash(&mut hasher),
            Cell::Empty | Cell::Unsaved => {}
        }
    }
    hasher.finish()
}

/// Each position whose fingerprint has come before, with the position where it first did.
fn repeated(prints: &[u64]) -> Vec<(usize, usize)> {
    let mut firsts = HashMap::with_capacity(prints.len());
    let with_first =
        prints.iter().enumerate().map(|(at, print)| (at, *firsts.entry(print).or_insert(at)));
    with_first.filter(|(at, first)| at != first).collect()
}

fn is_pasted(repeats: &[(usize, usize)]) -> bool {
    let follows = |a: &(usize, usize), b: &(usize, usize)| b.0 == a.0 + 1 && b.1 == a.1 + 1;
    repeats.chunk_by(follows).any(|run| run.len() >= PASTED_RUN)
}
