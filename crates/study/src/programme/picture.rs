//! The whole structure in one picture.

use std::ops::Range;

use cedent_portfolio::Appraisal;
use cedent_report::{Diagram, Page, Tile, Tone, money, percent};

use super::shape::{Basis, Bought};
use super::tower::Tower;
use super::words;

/// With more lines than this, those that have the same covers share a column.
const MOST_COLUMNS: usize = 6;
/// A tower of more layers than this is drawn as one box.
const MOST_LAYERS: usize = 8;

/// The lines of each column, in an order that keeps those of a wide cover together.
fn columns<'a>(found: &'a Appraisal, covers: &[Bought<'_>]) -> Vec<Vec<&'a str>> {
    let mut widest_first: Vec<&Bought<'_>> = covers.iter().collect();
    widest_first.sort_by_key(|cover| std::cmp::Reverse(cover.lines.len()));
    let lacking =
        |line: &&str| widest_first.iter().map(|cover| !cover.is_on(line)).collect::<Vec<_>>();
    let mut lines: Vec<&str> = found.by_line.iter().map(|line| line.name.as_str()).collect();
    lines.sort_by_cached_key(lacking);
    let are_many = lines.len() > MOST_COLUMNS;
    let columns: Vec<Vec<&str>> =
        lines.chunk_by(|a, b| are_many && lacking(a) == lacking(b)).map(Vec::from).collect();
    if columns.is_empty() { vec![vec![""]] } else { columns }
}

/// The runs of neighbouring columns that a cover is on.
fn spans(cover: &Bought<'_>, columns: &[Vec<&str>]) -> Vec<Range<usize>> {
    let on: Vec<usize> =
        (0..columns.len()).filter(|&i| columns.len() == 1 || cover.is_on(columns[i][0])).collect();
    on.chunk_by(|a, b| a + 1 == *b).map(|run| run[0]..run[run.len() - 1] + 1).collect()
}

/// A tower's boxes over some columns, each with the loss at which it starts.
fn boxes(tower: &Tower<'_>, all: &[Bought<'_>], span: &Range<usize>) -> Vec<(f64, Tile)> {
    let (base, layers, mut boxes) = (tower.base(), tower.0.len(), Vec::new());
    let mut add = |from: f64, name: &str, detail, tone, filled| {
        boxes.push((from, Tile { columns: span.clone(), name: name.into(), detail, tone, filled }));
    };
    let tone = match base.basis {
        Basis::Share => Tone::Share,
        Basis::Year => Tone::Total,
        _ => Tone::Layer,
    };
    if base.bottom() > 0.0 {
        add(0.0, "", format!("First {} kept", money(base.bottom())), Tone::Kept, 1.0);
    }
    if layers > MOST_LAYERS {
        add(base.bottom(), &format!("{layers} layers"), words::of_tower(tower), tone, 1.0);
        return boxes;
    }
    for cover in &tower.0 {
        let placed = cover.figures.placed;
        let part = (placed < 1.0).then(|| format!(", {} placed", percent(placed)));
        let detail = words::outline(cover.terms) + &part.unwrap_or_default();
        let ceded = cover.slices.first().filter(|_| tone == Tone::Share).map(|slice| slice.share);
        add(cover.bottom(), &cover.figures.name, detail, tone, ceded.unwrap_or(placed));
    }
    for hole in tower.holes(all).iter().filter(|hole| hole.share == 0.0) {
        let detail = format!("{} xs {}", money(hole.to - hole.from), money(hole.from));
        add(hole.from, "Hole", detail, Tone::Hole, 1.0);
    }
    boxes
}

/// The boxes of one stage's towers, from the bottom up.
fn band(stage: &[Tower<'_>], all: &[Bought<'_>], columns: &[Vec<&str>]) -> Vec<Tile> {
    let mut tiles: Vec<(f64, Tile)> = Vec::new();
    for tower in stage {
        for span in spans(tower.base(), columns) {
            // Where towers on different lines interleave, only the lowest shows a retention.
            let overlaps = |its: &Range<usize>| its.start < span.end && span.start < its.end;
            let is_lowest = !stage.iter().map(Tower::base).any(|other| {
                other.basis == tower.base().basis
                    && other.bottom() < tower.base().bottom()
                    && spans(other, columns).iter().any(overlaps)
            });
            let own = boxes(tower, all, &span).into_iter();
            tiles.extend(own.filter(|(_, tile)| is_lowest || tile.tone != Tone::Kept));
        }
    }
    tiles.sort_by(|a, b| a.0.total_cmp(&b.0));
    tiles.into_iter().map(|(_, tile)| tile).collect()
}

/// The section with the picture, unless nothing is bought.
pub(super) fn of(found: &Appraisal) -> Page {
    let (covers, mut page) = (Bought::all(found), Page::default());
    if covers.is_empty() {
        return page;
    }
    let columns = columns(found, &covers);
    let of_column = |(i, lines): (usize, &Vec<&str>)| {
        let own = found.by_line.iter().filter(|line| lines.contains(&line.name.as_str()));
        let claims =
            if columns.len() == 1 { found.gross.mean } else { own.map(|line| line.gross).sum() };
        let name = if found.by_line.len() > 1 { lines.join(", ") } else { "The book".into() };
        let detail = format!("claims {}", money(claims));
        Tile { columns: i..i + 1, name, detail, tone: Tone::Line, filled: 1.0 }
    };
    let mut diagram = Diagram::default();
    diagram.band("", columns.iter().enumerate().map(of_column).collect());
    for stage in Tower::all(&covers).chunk_by(|a, b| a.base().stage == b.base().stage) {
        diagram.band(&format!("Stage {}", stage[0].base().stage), band(stage, &covers, &columns));
    }
    page.heading("The structure").diagram(&diagram).note(
        "Read it upwards from the lines: each stage applies to what those below it leave. A box is \
         shaded for the share that is ceded, and its height is not to scale.",
    );
    page
}
