//! What averaging within cells can add to a plug-in that is convex only along monotone contracts.
//!
//! Let G(s) be the marginal price of raising the worst outcomes, up to a probability s. Inside a
//! cell, averaging replaces G by its chord. If G is concave that lowers the price, which is Jensen's
//! inequality. If it is convex, a cell of probability p and width w gains up to w G″ p² / 8.
//!
//! G″ is measured at a contract that is flat on blocks of cells, so that only the ranks bend G there.

use cedent_core::Result;

use super::probe::Probe;
use super::settings::{FLAT_BLOCKS, SAFETY};
use crate::discretise::cells::Cells;
use crate::discretise::form::{Input, PlugIn};

/// For each cell, the most that the plug-in's value on the cells can exceed its true one.
pub(super) fn allowances(
    plug_in: &PlugIn,
    input: Input<'_>,
    cells: &Cells,
    law: usize,
) -> Result<Vec<f64>> {
    let count = input.outcomes.len();
    let cell_of = |i: usize| cells.view(law).support.as_ref().map_or(i, |support| support[i]);
    let mut blocks = Vec::new();
    let mut start = 0;
    while start < count {
        let size = (start.min(count - start) / 2).min(count / FLAT_BLOCKS).max(2);
        let end = if start + size + 1 < count { start + size } else { count };
        // A thin cell holds a kink or a jump of G, and is a block of its own.
        let thin = (start..end).find(|&i| cells.is_thin(cell_of(i)));
        blocks.push(start..thin.map_or(end, |thin| thin.max(start + 1)));
        start = blocks[blocks.len() - 1].end;
    }
    let mut flat = input.outcomes.to_vec();
    for block in &blocks {
        flat[block.clone()].fill(input.outcomes[block.start.midpoint(block.end - 1)]);
    }
    let value = plug_in.value(input.cells, flat.clone(), input.premium)?;
    let probe = Probe::new(plug_in, Input { outcomes: &flat, ..input }, value);
    let mut precision = probe.precision()?;
    precision.sharpen();
    let tails = input.cells.tail_probabilities();
    let read = |i: usize| match i < count {
        true => probe.marginal(i, 0.0, precision).map(|reading| (reading.marginal, reading.error)),
        false => Ok((0.0, 0.0)),
    };
    let mut allowances = vec![0.0; cells.len()];
    let mut bend = 0.0;
    for block in blocks {
        let [first, middle, last] = [block.start, block.start.midpoint(block.end), block.end];
        if block.len() > 1 {
            let [high, here, low] = [read(first)?, read(middle)?, read(last)?];
            let [above, below] = [tails[first] - tails[middle], tails[middle] - tails[last]];
            let chord = (below * high.0 + above * low.0) / (above + below);
            let sag = chord - here.0 - here.1 - high.1.max(low.1);
            bend = if sag.is_nan() { f64::INFINITY } else { 2.0 * sag.max(0.0) / (above * below) };
        }
        for i in block {
            let (cell, probability) = (cell_of(i), input.probabilities()[i]);
            // An open cell counts as eight times as wide as its mean excess.
            let end = cells.ends()[cell].min(8.0 * cells.losses()[cell] - 7.0 * cells.start(cell));
            let width = end - cells.start(cell);
            allowances[cell] = SAFETY * width * bend * probability * probability / 8.0;
        }
    }
    Ok(allowances)
}
