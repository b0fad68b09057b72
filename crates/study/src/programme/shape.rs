//! What a programme's covers take of one loss, read from their terms.

use cedent_core::{Segment, Table};
use cedent_portfolio::{Appraisal, CoverFigures};
use cedent_report::listed;
use serde_json::Value;

use super::words::{contract_of, kind_of};
use crate::text::label;

/// A slice of loss, and the share of it that one cover takes.
#[derive(Debug, Clone, Copy)]
pub(super) struct Slice {
    pub(super) from: f64,
    pub(super) to: f64,
    pub(super) share: f64,
}

/// The ends of some slices, ascending.
pub(super) fn ends<'a>(slices: impl IntoIterator<Item = &'a Slice>) -> Vec<f64> {
    let mut ends: Vec<f64> = slices.into_iter().flat_map(|slice| [slice.from, slice.to]).collect();
    ends.sort_by(f64::total_cmp);
    ends.dedup();
    ends
}

/// What a cover takes at 100%. A kind that is not known has no slices.
fn slices(cover: &Table) -> Vec<Slice> {
    let number = |key: &str, default: f64| cover.number(key).unwrap_or(default);
    let from = number("retention", 0.0);
    match kind_of(cover) {
        // An amount on the subject income is not known from the terms.
        _ if ["retention", "limit"].iter().any(|key| cover.table(key).is_some()) => Vec::new(),
        "excess-of-loss" | "aggregate-stop-loss" => {
            vec![Slice { from, to: from + number("limit", f64::INFINITY), share: 1.0 }]
        }
        "quota-share" => {
            let share = number("share", 0.0);
            vec![Slice { from, to: number("event_limit", f64::INFINITY) / share, share }]
        }
        _ => {
            let pieces = contract_of(cover).and_then(|own| own.segments()).unwrap_or_default();
            let ends = pieces.iter().skip(1).map(Segment::start).chain([f64::INFINITY]);
            let slice = |(piece, to): (&Segment, f64)| Slice {
                from: piece.start(),
                to,
                share: piece.slope(),
            };
            pieces.iter().zip(ends).map(slice).collect()
        }
    }
}

/// What a cover's amounts apply to.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Basis {
    /// It takes a share of every loss.
    Share,
    /// The loss on each risk.
    Risk,
    /// The loss on each event.
    Event,
    /// The year's total.
    Year,
}

/// A cover that is bought.
#[derive(Debug)]
pub(super) struct Bought<'a> {
    pub(super) terms: &'a Table,
    pub(super) figures: &'a CoverFigures,
    pub(super) stage: u32,
    /// Its lines in alphabetical order, or none if it is on all.
    pub(super) lines: Vec<String>,
    pub(super) basis: Basis,
    /// What it takes, for the share placed.
    pub(super) slices: Vec<Slice>,
}

impl<'a> Bought<'a> {
    /// The covers that are placed, by stage.
    pub(super) fn all(found: &'a Appraisal) -> Vec<Self> {
        let placed = found.covers.iter().zip(&found.by_cover).filter(|cover| cover.1.placed > 0.0);
        let mut all: Vec<Self> = placed.map(|(terms, figures)| Self::new(terms, figures)).collect();
        all.sort_by_key(|cover| cover.stage);
        all
    }

    fn new(terms: &'a Table, figures: &'a CoverFigures) -> Self {
        let named = terms.get("lines").and_then(Value::as_array);
        let mut lines: Vec<String> = named.into_iter().flatten().map(label).collect();
        lines.sort();
        let basis = match kind_of(terms) {
            "quota-share" | "surplus" => Basis::Share,
            "aggregate-stop-loss" => Basis::Year,
            _ if terms.get("basis").is_some_and(|basis| basis == "risk") => Basis::Risk,
            _ => Basis::Event,
        };
        let mut slices = slices(terms);
        slices.iter_mut().for_each(|slice| slice.share *= figures.placed);
        slices.retain(|slice| slice.share > 0.0 && slice.to > slice.from);
        let stage = terms.number("stage").unwrap_or(1.0) as u32;
        Self { terms, figures, stage, lines, basis, slices }
    }

    /// The least loss on which it pays.
    pub(super) fn bottom(&self) -> f64 {
        self.slices.first().map_or(0.0, |slice| slice.from)
    }

    /// Words such as " on Fire and Storm", unless it is on all lines.
    pub(super) fn on_lines(&self) -> String {
        if self.lines.is_empty() { String::new() } else { format!(" on {}", listed(&self.lines)) }
    }

    pub(super) fn is_on(&self, line: &str) -> bool {
        self.lines.is_empty() || self.lines.iter().any(|own| own.eq_ignore_ascii_case(line))
    }
}
