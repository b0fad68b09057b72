//! A first contract strictly inside the constraints.

use cedent_core::Result;

use crate::chain::Chain;
use crate::interior::Point;
use crate::program::Program;
use crate::slopes::Slopes;

type Shape = Vec<[f64; 2]>;

/// Slopes that rise from 0 to `share` around the loss `turn`, or fall from it there.
fn smooth_step(losses: &[f64], turn: f64, share: f64, rises: bool) -> Shape {
    let slope = |loss: &f64| {
        let square = (loss / turn).powi(2).clamp(1e-4, 1e250);
        let (high, low) = (square / (1.0 + square), 1.0 / (1.0 + square));
        let (on, off) = if rises { (high, low) } else { (low, high) };
        [share * on, 1.0 - share + share * off]
    };
    losses.iter().map(slope).collect()
}

fn best(
    program: &mut Program<'_>,
    chain: &Chain,
    shapes: impl Iterator<Item = Shape>,
) -> Result<Option<Vec<f64>>> {
    let treaty = program.problem.treaty();
    let limits = [treaty.budget(), treaty.max_ceded()].map(|most| most.unwrap_or(0.0));
    let mut best: Option<Point> = None;
    for shape in shapes {
        let point = Point::new(program, chain, chain.slacks(&shape), false)?;
        let is_roomy = point.is_inside()
            && point.room.iter().zip(limits).all(|(room, most)| *room > 1e-4 * most);
        if is_roomy && best.as_ref().is_none_or(|best| point.risk.value < best.risk.value) {
            best = Some(point);
        }
    }
    Ok(best.map(|point| point.slacks))
}

/// The best of some smooth shapes. Those that keep little of a huge loss, or cede little of it,
/// suit an exponential moment on either side.
pub(crate) fn from_scratch(program: &mut Program<'_>, chain: &Chain) -> Result<Option<Vec<f64>>> {
    let (losses, mean) = (program.losses.values(), program.mean);
    for shares in [&[1.0, 0.3][..], &[3e-2, 1e-3], &[1e-5, 1e-8, 1e-12]] {
        let turns = [0.03, 0.3, 1.0, 4.0, 30.0, 1e3].map(|factor| factor * mean);
        let choices = shares.iter().flat_map(|&share| turns.map(|turn| (turn, share)));
        let directions = if chain.is_convex { &[true][..] } else { &[true, false] };
        let shapes = choices.flat_map(|(turn, share)| {
            directions.iter().map(move |&rises| smooth_step(losses, turn, share, rises))
        });
        if let Some(slacks) = best(program, chain, shapes)? {
            return Ok(Some(slacks));
        }
    }
    Ok(None)
}

/// A point near a given contract.
pub(crate) fn near(
    program: &mut Program<'_>,
    chain: &Chain,
    seed: &Slopes,
) -> Result<Option<Vec<f64>>> {
    let (losses, mean) = (program.losses.values(), program.mean);
    let own = |(x, width): (&f64, &f64)| {
        if *width > 0.0 { (seed.ceded(*x) - seed.ceded(x - width)) / width } else { 0.0 }
    };
    let slopes: Vec<f64> =
        losses.iter().zip(&chain.widths).map(own).map(|slope| slope.clamp(0.0, 1.0)).collect();
    for part in [1e-2, 1e-4, 1e-7] {
        let blend = |(turn, share, rises)| {
            let pairs = slopes.iter().zip(smooth_step(losses, turn * mean, share, rises));
            pairs
                .map(|(slope, [on, off])| {
                    [(1.0 - part) * slope + part * on, (1.0 - part) * (1.0 - slope) + part * off]
                })
                .collect()
        };
        let others =
            [(1.0, 1.0, true), (1e2, 1.0, true), (1.0, 1e-3, true), (1.0, 1e-3, chain.is_convex)];
        if let Some(slacks) = best(program, chain, others.into_iter().map(blend))? {
            return Ok(Some(slacks));
        }
    }
    Ok(None)
}
