//! Covers that stand on each other, and the holes between them.

use cedent_report::{money, percent};

use super::shape::{Basis, Bought, Slice, ends};

/// Shares and amounts that differ by less than this share are the same: it is a solver's rounding.
const SAME: f64 = 1e-6;

/// The covers of one stage that apply to the same amounts on the same lines, from the lowest up.
#[derive(Debug)]
pub(super) struct Tower<'a>(pub(super) Vec<&'a Bought<'a>>);

impl<'a> Tower<'a> {
    /// The towers, by stage.
    pub(super) fn all(covers: &'a [Bought<'a>]) -> Vec<Self> {
        let mut towers: Vec<Self> = Vec::new();
        for cover in covers {
            let is_like = |tower: &&mut Self| {
                let base = tower.base();
                (base.stage, base.basis, &base.lines) == (cover.stage, cover.basis, &cover.lines)
            };
            match towers.iter_mut().find(is_like) {
                Some(tower) => tower.0.push(cover),
                None => towers.push(Self(vec![cover])),
            }
        }
        for tower in &mut towers {
            tower.0.sort_by(|a, b| a.bottom().total_cmp(&b.bottom()));
        }
        towers
    }

    /// The lowest cover.
    pub(super) fn base(&self) -> &'a Bought<'a> {
        self.0[0]
    }

    /// The slices, each with the share placed there, that are placed less than one below and one
    /// above. A layer of the same stage on more lines fills them too.
    pub(super) fn holes(&self, all: &[Bought<'_>]) -> Vec<Slice> {
        let base = self.base();
        let spans = |other: &&Bought<'_>| {
            let has_lines = other.lines.is_empty()
                || !base.lines.is_empty() && base.lines.iter().all(|line| other.is_on(line));
            (other.stage, other.basis) == (base.stage, base.basis)
                && has_lines
                && base.basis != Basis::Share
        };
        let slices: Vec<&Slice> =
            all.iter().filter(spans).flat_map(|cover| &cover.slices).collect();
        let mut ends = ends(slices.iter().copied());
        ends.dedup_by(|next, kept| *next <= *kept * (1.0 + SAME));
        let placed = |pair: &[f64]| {
            let within = pair[0] * (1.0 + SAME);
            let over = slices.iter().filter(|slice| slice.from <= within && within < slice.to);
            let share = over.map(|slice| slice.share).sum::<f64>() + 0.0;
            Slice { from: pair[0], to: pair[1], share }
        };
        let mut steps: Vec<Slice> = ends.windows(2).map(placed).collect();
        steps.dedup_by(|next, kept| {
            let is_same = (next.share - kept.share).abs() <= SAME;
            kept.to = if is_same { next.to } else { kept.to };
            is_same
        });
        let is_hole = |&i: &usize| {
            let has_more =
                |side: &[Slice]| side.iter().any(|other| other.share > steps[i].share + SAME);
            has_more(&steps[..i]) && has_more(&steps[i + 1..])
        };
        (0..steps.len()).filter(is_hole).map(|i| steps[i]).collect()
    }
}

/// Each hole in words, such as "from 20m to 30m on Storm".
pub(super) fn holes_in_words(covers: &[Bought<'_>]) -> Vec<String> {
    let (mut seen, mut words) = (Vec::new(), Vec::new());
    let mut towers = Tower::all(covers);
    // A hole that several towers share is named on the widest.
    towers.sort_by_key(|tower| std::cmp::Reverse(tower.base().lines.len().wrapping_sub(1)));
    for tower in &towers {
        let base = tower.base();
        for Slice { from, to, share } in tower.holes(covers) {
            let is_named = |(other, ends): &(&Bought<'_>, _)| {
                *ends == (from, to)
                    && other.stage == base.stage
                    && base.lines.iter().all(|line| other.is_on(line))
            };
            if !seen.iter().any(is_named) {
                let placed = (share > 0.0).then(|| format!(" (only {} placed)", percent(share)));
                let (lines, placed) = (base.on_lines(), placed.unwrap_or_default());
                words.push(format!("from {} to {}{lines}{placed}", money(from), money(to)));
                seen.push((base, (from, to)));
            }
        }
    }
    words
}
