//! The best of all towers with listed terms, and the proof of it.
//!
//! Each way of writing one cover is an arc of a graph, from the top of the cover before it to its
//! own, and a tower is a path. Covers side by side are settled apart, so a year's cost is a sum
//! over the arcs, and a convex criterion's tangent at one tower is a bound on all of them.

use std::collections::HashMap;
use std::collections::hash_map::Entry;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use cedent_core::goal::Curvature;
use cedent_core::{Error, Result, Task};
use cedent_minimise::{Affine, Convex, Domain, Exit, Settings, Step, Tangent, best_path};
use rayon::prelude::*;

use super::enumerate::point_at;
use super::space::{Space, Trial, allowed};
use crate::double_cover::DoubleCover;
use crate::experience::{Arranged, Column, Experience};
use crate::model::Refusal;
use crate::place::{Functions, Vigil, gap_for};
use crate::terms::{Fixed, Schedule};

/// Up to this many structures are quicker to try than to bound.
const FEW_STRUCTURES: f64 = 100.0;
/// The graph is given up at this many steps, or at this many bytes of columns.
const MOST_STEPS: usize = 200_000;
const MOST_BYTES: usize = 1 << 30;
/// The towers that may be scored, each for its tangents.
const MOST_TOWERS: usize = 300;

/// A cover with all its terms, at one share.
struct Choice {
    /// Its position among the graph's covers.
    cover: usize,
    share: f64,
}

#[derive(Default)]
struct Graph {
    covers: Vec<Arc<Fixed>>,
    choices: Vec<Choice>,
    steps: Vec<Vec<Step>>,
}

/// The best structure and its bound, unless the space is not of this kind or the proof too long.
pub(super) fn prove(space: &Space<'_>) -> Result<Option<(Trial, Option<f64>)>> {
    let schedule = space.schedule;
    let terms: f64 = schedule.terms().map(|term| term.count()).product();
    let shares: f64 = schedule.shares().map(|share| share.count()).product();
    let Some(book) = space.model.years() else { return Ok(None) };
    if terms == 1.0
        || !(FEW_STRUCTURES..f64::INFINITY).contains(&(terms * shares))
        || space.goal.curvature() > Curvature::Convex
        || space.inuring > 1.0
    {
        return Ok(None);
    }
    let Some(mut graph) = Graph::of(schedule)? else { return Ok(None) };
    let Some(columns) = graph.settle(schedule, book)? else { return Ok(None) };
    let space = &space.with_shares_as_axes();
    let vigil = Vigil::new("cutting towers", MOST_TOWERS);
    let all: Vec<usize> = (0..columns.len()).collect();
    let functions = Functions {
        arrangement: &mut Arranged::of_columns(book, columns),
        goal: space.goal,
        shares: vec![0.0; all.len()],
        free: &all,
        vigil: &vigil,
        refusal: None,
    };
    let mut towers = Towers { space, graph: &graph, functions };
    let settings =
        Settings { gap: gap_for(space.goal, false), probes: MOST_TOWERS, ..Settings::default() };
    vigil.over(|| {
        let minimum = best_path(&mut towers, &graph.steps, &settings)?;
        let Some(best) = minimum.best else { return Ok(None) };
        let trial = space.try_point(towers.point(&best.x), f64::INFINITY)?;
        let is_done = minimum.exit != Exit::OutOfProbes;
        Ok(is_done.then_some((trial, minimum.bound)))
    })
}

impl Graph {
    fn of(schedule: &Schedule) -> Result<Option<Self>> {
        let mut graph = Self { steps: vec![Vec::new()], ..Self::default() };
        // The nodes before the next cover, each with one of the choices that lead to it.
        let mut nodes: Vec<(usize, Option<usize>)> = vec![(0, None)];
        let mut count = 0.0;
        let last = schedule.clauses().count() - 1;
        for (index, shares) in schedule.shares().enumerate() {
            let Domain::Among(shares) = shares else { return Ok(None) };
            let terms: Vec<Domain> = schedule.terms_of(index).cloned().collect();
            let ways: f64 = terms.iter().map(Domain::count).product();
            count += nodes.len() as f64 * ways * shares.len() as f64;
            if count > MOST_STEPS as f64 {
                return Ok(None);
            }
            let mut built: HashMap<Option<u64>, std::ops::Range<usize>> = HashMap::new();
            let mut reached: HashMap<[u64; 4], usize> = HashMap::new();
            for (node, before) in std::mem::take(&mut nodes) {
                let below = before.map(|choice| graph.cover(choice).clone());
                let top = below.as_ref().filter(|_| schedule.is_above(index));
                let top = top.and_then(|below| below.cover.top()).map(f64::to_bits);
                if let Entry::Vacant(entry) = built.entry(top) {
                    let first = graph.choices.len();
                    for way in 0..ways as usize {
                        let fixed = schedule.cover(index, point_at(&terms, way), below.as_deref());
                        let Some(fixed) = allowed(fixed)? else { continue };
                        // Its top would not be known before the earlier stages are priced.
                        if fixed.moves_with_income() {
                            return Ok(None);
                        }
                        let cover = graph.covers.len();
                        graph.covers.push(fixed);
                        graph.choices.extend(shares.iter().map(|&share| Choice { cover, share }));
                    }
                    entry.insert(first..graph.choices.len());
                }
                for variable in built[&top].clone() {
                    if before.is_some_and(|before| graph.clash(schedule, before, variable)) {
                        continue;
                    }
                    let state =
                        if index == last { [0; 4] } else { graph.state(schedule, variable) };
                    let to = *reached.entry(state).or_insert_with(|| {
                        nodes.push((graph.steps.len(), Some(variable)));
                        graph.steps.push(Vec::new());
                        graph.steps.len() - 1
                    });
                    graph.steps[node].push(Step { to, variable });
                }
            }
        }
        Ok((!nodes.is_empty()).then_some(graph))
    }

    fn cover(&self, choice: usize) -> &Arc<Fixed> {
        &self.covers[self.choices[choice].cover]
    }

    /// All that the next cover's choices depend on.
    fn state(&self, schedule: &Schedule, choice: usize) -> [u64; 4] {
        let Fixed { cover, clause, .. } = &**self.cover(choice);
        let (top, share) = (cover.top().unwrap_or(f64::INFINITY), self.choices[choice].share);
        let reach = cover.limit().min(cover.annual_limit());
        match schedule.is_above(clause.index + 1) {
            true => [top, share, 0.0, 0.0],
            false => [top, share, cover.threshold(), reach],
        }
        .map(f64::to_bits)
    }

    /// Whether two neighbours rule each other out, whatever the other covers are.
    fn clash(&self, schedule: &Schedule, before: usize, after: usize) -> bool {
        let pair = [before, after].map(|choice| self.cover(choice).clone());
        let shares = [before, after].map(|choice| self.choices[choice].share);
        !schedule.is_above(pair[1].clause.index)
            && pair.iter().all(|fixed| fixed.cover.as_layer().is_some())
            && DoubleCover::forbidden(&pair, &shares).is_some()
    }

    /// The column of each cover, unless they take too much room. A cover that has no price is
    /// taken out of the graph.
    fn settle(
        &mut self,
        schedule: &Schedule,
        book: &Experience<'_>,
    ) -> Result<Option<Vec<Arc<Column>>>> {
        let Some((others, shares)) = allowed(schedule.lowest())? else { return Ok(None) };
        let Some(stand_ins) = allowed(book.columns(&others, &shares))? else { return Ok(None) };
        let task = Task::new("settling layers", self.covers.len() as u64);
        let bytes = AtomicUsize::new(0);
        let column = |fixed: &Arc<Fixed>| {
            if bytes.load(Ordering::Relaxed) > MOST_BYTES {
                return Ok(None);
            }
            let mut covers = others.clone();
            covers[fixed.clause.index] = fixed.clone();
            let column = allowed(book.columns(&covers, &shares))?;
            let column = column.map(|mut all| all.swap_remove(fixed.clause.index));
            bytes.fetch_add(column.as_ref().map_or(0, |own| own.bytes()), Ordering::Relaxed);
            Ok(column)
        };
        let columns = self.covers.par_iter().map(|fixed| task.step(1, || column(fixed)));
        let columns: Vec<Option<Arc<Column>>> = columns.collect::<Result<_>>()?;
        for steps in &mut self.steps {
            steps.retain(|step| columns[self.choices[step.variable].cover].is_some());
        }
        let columns =
            columns.into_iter().map(|own| own.unwrap_or_else(|| stand_ins[0].clone())).collect();
        Ok((bytes.into_inner() <= MOST_BYTES).then_some(columns))
    }
}

/// The goal as functions of which choices are made.
struct Towers<'a> {
    space: &'a Space<'a>,
    graph: &'a Graph,
    functions: Functions<'a>,
}

impl Towers<'_> {
    /// The choices of a path, one for each cover in order.
    fn made(x: &[f64]) -> Vec<usize> {
        (0..x.len()).filter(|&choice| x[choice] > 0.0).collect()
    }

    fn shares(&self, made: &[usize]) -> Vec<f64> {
        made.iter().map(|&choice| self.graph.choices[choice].share).collect()
    }

    fn point(&self, x: &[f64]) -> Vec<f64> {
        let made = Self::made(x);
        let own = |(index, &choice): (usize, &usize)| {
            &self.graph.cover(choice).values[..self.space.schedule.terms_of(index).count()]
        };
        let terms: Vec<f64> = made.iter().enumerate().flat_map(own).copied().collect();
        self.space.point_with(&terms, &self.shares(&made))
    }
}

impl Convex for Towers<'_> {
    type Error = Error;

    fn limits(&self) -> usize {
        self.functions.limits()
    }

    fn tangent(&mut self, function: usize, x: &[f64]) -> Result<Tangent> {
        let choices = &self.graph.choices;
        let mut shares = vec![0.0; self.graph.covers.len()];
        for choice in Self::made(x) {
            shares[choices[choice].cover] = choices[choice].share;
        }
        let Tangent { value, slopes } = self.functions.tangent(function, &shares)?;
        let slopes = choices.iter().map(|choice| choice.share * slopes[choice.cover]).collect();
        Ok(Tangent { value, slopes })
    }

    fn is_affine(&self, function: usize) -> bool {
        self.functions.is_affine(function)
    }

    /// The choices that together are the reason for a refusal may not all be made again.
    fn separate(&mut self, x: &[f64]) -> Result<Option<Affine>> {
        let made = Self::made(x);
        if made.is_empty() {
            return Ok(None);
        }
        self.space.count_trials(1);
        let covers: Vec<_> = made.iter().map(|&choice| self.graph.cover(choice).clone()).collect();
        let shares = self.shares(&made);
        let mut arrangement = self.space.model.arrange(&covers, &shares)?;
        let Some(refusal) = Refusal::find(&mut *arrangement, &shares)? else {
            return Ok(None);
        };
        let mut together = Affine { constant: 1.0, slopes: vec![0.0; x.len()] };
        for (&choice, &rate) in made.iter().zip(&refusal.excess.slopes) {
            // Any other cover might fill a gap.
            if rate != 0.0 || refusal.is_gap {
                together.constant -= 1.0;
                together.slopes[choice] = 1.0;
            }
        }
        Ok(Some(together))
    }

    fn may_go_on(&mut self) -> bool {
        self.functions.may_go_on()
    }
}
