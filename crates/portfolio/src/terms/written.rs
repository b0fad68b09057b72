//! One cover as the problem file has it.

use std::sync::Arc;

use cedent_core::registry::{self, Arguments, Category, Context};
use cedent_core::{Error, Parameter, Result, Table};
use cedent_minimise::Domain;
use serde_json::Value;
use unicode_normalization::UnicodeNormalization;

use super::choice;
use super::fixed::{Clause, Fixed, blame};
use super::income::{self, Income, Insured};
use super::open::{OpenTerm, open_terms, parameters, with_nested};
use super::price::Price;
use super::quote::{PRICE_KEYS, Quote};
use crate::Cover;
use crate::cover::PLACED;

/// The word that makes a retention the top of the cover before.
const ABOVE: &str = "above";
/// The terms that do not move the slice of a loss that a cover takes.
const ANNUAL: [&str; 4] =
    ["aggregate_deductible", "aggregate_limit", "reinstatements", "reinstatement_rates"];

/// What a cover needs to know of the rest of the problem.
#[derive(Debug)]
pub(crate) struct Surroundings {
    pub(crate) insured: Arc<Insured>,
    /// The price of covers that have none of their own.
    pub(crate) price: Option<Quote>,
    /// The problem's `no_overlap`, if it has the key.
    pub(crate) no_overlap: Option<bool>,
    pub(crate) forbids_gaps: bool,
    /// Whether an event may hit several risks.
    pub(crate) has_risks: bool,
    pub(crate) context: Context,
}

#[derive(Debug)]
pub(crate) struct Written {
    pub(super) clause: Arc<Clause>,
    pub(super) open: Vec<OpenTerm>,
    pub(super) placed: Domain,
    pub(super) is_above: bool,
    /// Whether the top of its slice depends on what is chosen.
    pub(super) has_open_top: bool,
    /// Whether earlier stages lower its subject income, and whether its terms then move.
    pub(super) is_on_net_income: bool,
    pub(super) moves_with_income: bool,
    /// The whole table, as given.
    pub(super) table: Table,
    /// The kind and its own keys.
    terms: Table,
    has_shares_of_income: bool,
    quote: Option<Quote>,
    around: Arc<Surroundings>,
}

impl Written {
    /// `before` is the cover written before it, and `first_stage` the programme's lowest.
    pub(super) fn read(
        table: &Table,
        before: Option<&Self>,
        first_stage: u32,
        around: &Arc<Surroundings>,
    ) -> Result<Self> {
        let index = before.map_or(0, |before| before.clause.index + 1);
        let name = name_of(table, index);
        Self::read_keys(
            (index, name.clone()),
            income::spelt_out(table),
            before,
            first_stage,
            around,
        )
        .map_err(|error| blame(index, &name, error))
    }

    fn read_keys(
        (index, name): (usize, String),
        table: Table,
        before: Option<&Self>,
        first_stage: u32,
        around: &Arc<Surroundings>,
    ) -> Result<Self> {
        let context = &around.context;
        let (mut terms, mut common) = own_and_common_keys(&table);
        let open_share = common.table("placed");
        if open_share.is_some() {
            common = common.without("placed");
        }
        let is_open =
            |key: &&str| common.table(key).is_some_and(|table| choice::is_written_in(&table));
        if let Some(key) = PRICE_KEYS.into_iter().chain(["stage", "min_placed"]).find(is_open) {
            return Err(
                Error::invalid("cannot be left open, since it is not the buyer's choice").at(key)
            );
        }
        let given = Arguments::new(&common, <dyn Cover>::COMMON, context)?;
        let placed = match open_share {
            Some(open) => choice::read(&open, false, context).map_err(|e| e.at("placed"))?,
            None => Domain::Among(vec![given.number("placed")?]),
        };
        choice::check(&placed, &PLACED)?;
        let min_placed = given.number("min_placed").unwrap_or(0.0);
        let placed =
            choice::zero_or_at_least(placed, min_placed).map_err(|error| error.at("min_placed"))?;
        if let Some(warning) = rate_in_percent(&name, &terms) {
            context.warn(warning);
        }
        // Where each event is one risk, the methods for events serve both.
        let is_by_risk = terms.get("basis").is_some_and(|basis| basis == "risk");
        let has_key =
            parameters::<dyn Cover>(&terms).iter().any(|key| key.name() == "occurrence_limit");
        if !around.has_risks && is_by_risk && has_key && terms.get("occurrence_limit").is_none() {
            terms = terms.without("basis");
        }
        income::refuse_percentages(&terms)?;
        let open = open_terms(&terms, context)?;
        let is_above = terms.get("retention").and_then(Value::as_str) == Some(ABOVE);
        let below = before.filter(|_| is_above);
        let has_open_top = below.is_some_and(|below| below.has_open_top)
            || open.iter().any(|term| term.choice.is_open() && !ANNUAL.contains(&&*term.path[0]));
        let stage = given.number("stage")? as u32;
        let is_on_net_income = stage > first_stage && given.text("subject_premium")? == "net";
        let has_shares_of_income = income::has_shares(&terms);
        Ok(Self {
            clause: Arc::new(Clause {
                index,
                name,
                lines: covered_lines(&common, &around.insured.names)
                    .map_err(|error| error.at("lines"))?,
                stage,
                forbids_overlap: around.no_overlap.unwrap_or(placed.is_open() || has_open_top),
                forbids_gaps: around.forbids_gaps && placed.high() > 0.0,
                insured: around.insured.clone(),
            }),
            open,
            placed,
            is_above,
            has_open_top,
            is_on_net_income,
            moves_with_income: is_on_net_income && has_shares_of_income
                || below.is_some_and(|below| below.moves_with_income),
            quote: Quote::read(&given)?,
            table,
            terms,
            has_shares_of_income,
            around: around.clone(),
        })
    }

    /// The key of a quoted price, if the cover has one.
    pub(super) fn quoted_as(&self) -> Option<&'static str> {
        self.quote.as_ref()?.quoted_as()
    }

    pub(super) fn has_rate(&self) -> bool {
        matches!(self.quote, Some(Quote::Rate(_)))
    }

    /// These values of its open terms, and then that of a retention of `"above"`.
    pub(super) fn values(&self, open: &[f64], before: Option<&Fixed>) -> Result<Vec<f64>> {
        let top = |below: &Fixed| {
            below.cover.top().filter(|top| top.is_finite()).ok_or_else(|| {
                let message =
                    format!("the cover before it, `{}`, has no top to be above", below.clause.name);
                self.clause.blame(Error::invalid(message).at("retention"))
            })
        };
        open.iter().copied().map(Ok).chain(before.filter(|_| self.is_above).map(top)).collect()
    }

    /// The cover with these [`values`](Self::values), where earlier stages leave this income. `built`
    /// is its terms, if they are known already.
    pub(super) fn fix(
        self: &Arc<Self>,
        values: Vec<f64>,
        built: Option<Arc<dyn Cover>>,
        left: &Income,
    ) -> Result<Fixed> {
        let Clause { insured, lines, .. } = &*self.clause;
        let left = if self.is_on_net_income { left } else { &insured.gross };
        let fix = || {
            let income =
                if self.has_shares_of_income { insured.subject(left, lines)? } else { 0.0 };
            let cover = built.map_or_else(|| self.build(&values, income), Ok)?;
            let price = self.price(&*cover, left)?;
            Ok(Fixed {
                clause: self.clause.clone(),
                cover,
                price,
                values,
                income,
                written: self.clone(),
            })
        };
        fix().map_err(|error| self.clause.blame(error))
    }

    fn build(&self, values: &[f64], income: f64) -> Result<Arc<dyn Cover>> {
        // A context counts its depth of nesting, so each thread needs its own.
        let context = self.around.context.fork();
        let mut terms = self.filled(self.terms.clone(), values);
        if self.has_shares_of_income {
            terms = income::in_money(&terms, income, &context)?;
        }
        registry::build(&terms, &context)
    }

    /// The cover's table with nothing left open.
    pub(super) fn table(&self, values: &[f64], placed: f64) -> Table {
        let named = Table::new().with("name", self.clause.name.as_str());
        self.filled(named.with_all(self.table.clone()), values).with_number("placed", placed)
    }

    fn filled(&self, mut table: Table, values: &[f64]) -> Table {
        for (term, &value) in self.open.iter().zip(values) {
            table = with_nested(table, &term.path, value);
        }
        if let Some(&retention) = values.get(self.open.len()) {
            table = table.with_number("retention", retention);
        }
        // With the count open, the list of rates serves the greatest, and its start the others.
        let is_count_open = self.open.iter().any(|term| term.path == ["reinstatements"]);
        let rates = table.get("reinstatement_rates").and_then(Value::as_array).cloned();
        match (table.number("reinstatements"), rates) {
            (Some(count), Some(mut rates)) if is_count_open => {
                rates.truncate(count as usize);
                table.with("reinstatement_rates", rates)
            }
            _ => table,
        }
    }

    fn price(&self, cover: &dyn Cover, income: &Income) -> Result<Price> {
        let Clause { insured, lines, .. } = &*self.clause;
        match (cover.commission(), self.quote.as_ref().or(self.around.price.as_ref())) {
            (Some(_), _) if self.quote.is_some() => Err(Error::invalid(
                "its commission sets its price, so it takes no `premium`, `rate_on_line` or `rate`",
            )),
            (Some(_), _) => Ok(Price::Own { ceded_income: insured.ceded(cover, income, lines)? }),
            (None, Some(quote)) => quote.price(cover, || insured.subject(income, lines)),
            (None, None) => Err(Error::invalid(
                "it has no price: give it a `premium`, a `rate_on_line` or a `rate`, or give the \
                 problem a `premium` principle",
            )),
        }
    }
}

/// A cover's keys: those of its kind, and those that every cover takes unless its kind does.
fn own_and_common_keys(table: &Table) -> (Table, Table) {
    let of_kind = parameters::<dyn Cover>(table);
    let is_common = |key: &&str| of_kind.iter().all(|own| own.name() != *key);
    let (mut terms, mut common) = (table.clone(), Table::new());
    for key in <dyn Cover>::COMMON.iter().map(Parameter::name).filter(is_common) {
        if let Some(value) = table.get(key) {
            (terms, common) = (terms.without(key), common.with(key, value.clone()));
        }
    }
    (terms, registry::normalised(common, <dyn Cover>::COMMON))
}

/// Refuses keys that the covers do not have, so that a slip shows before a large table is read.
pub(crate) fn check_keys(covers: &[Table]) -> Result<()> {
    for (index, table) in covers.iter().enumerate() {
        let own = parameters::<dyn Cover>(table);
        let known = || own.iter().chain(<dyn Cover>::COMMON).map(Parameter::name);
        let is_stray =
            |key: &&str| *key != "kind" && !own.is_empty() && known().all(|name| name != *key);
        if let Some(key) = table.entries().map(|entry| entry.0).find(is_stray) {
            return Err(blame(
                index,
                &name_of(table, index),
                registry::unknown("key", key, known()).at(key),
            ));
        }
    }
    Ok(())
}

fn name_of(table: &Table, index: usize) -> String {
    let name = table.get("name").and_then(Value::as_str);
    name.map_or_else(|| format!("Cover {}", index + 1), String::from)
}

/// The warning on a reinstatement rate that was probably meant in percent.
fn rate_in_percent(name: &str, terms: &Table) -> Option<String> {
    /// Reinstatements are sold at up to twice the premium, but hardly at this.
    const SUSPECT_RATE: f64 = 5.0;
    let given = terms.get("reinstatement_rates")?;
    let rates = given.as_array().map_or(std::slice::from_ref(given), Vec::as_slice);
    let rate = rates.iter().filter_map(Value::as_f64).find(|&rate| rate >= SUSPECT_RATE)?;
    Some(format!(
        "The `reinstatement_rates` of `{name}` have {rate}, which means {rate} times the premium. \
         For {rate}%, write {} or \"{rate}%\".",
        rate / 100.0
    ))
}

/// The position of the line that a key names, in any letter case.
pub(crate) fn find_line(name: &Value, lines: &[String]) -> Result<usize> {
    let name = name.as_str().map_or_else(|| name.to_string(), String::from);
    let exact = lines.iter().position(|line| *line == name);
    let plain = |name: &str| name.trim().to_lowercase().nfc().collect::<String>();
    let loose = || lines.iter().position(|line| plain(line) == plain(&name));
    exact
        .or_else(loose)
        .ok_or_else(|| registry::unknown("line", &name, lines.iter().map(|line| &**line)))
}

fn covered_lines(common: &Table, lines: &[String]) -> Result<Vec<bool>> {
    let Some(names) = common.get("lines").and_then(Value::as_array) else {
        return Ok(vec![true; lines.len()]);
    };
    if names.is_empty() {
        return Err(Error::invalid("names no line; leave it out to cover all"));
    }
    let mut covered = vec![false; lines.len()];
    for name in names {
        covered[find_line(name, lines)?] = true;
    }
    Ok(covered)
}
