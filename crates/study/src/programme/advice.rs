//! A contract's advice, for each cover on each line that rests on observed claims.

use std::sync::Arc;

use cedent_core::registry::resolve;
use cedent_core::{Contract, Result, Table, checkpoint};
use cedent_portfolio::Appraisal;

use super::Covers;
use super::shape::{Basis, Bought, Slice, ends};
use crate::advice::{Subject, on_counts, on_cover, on_family};
use crate::contract::OneContract;
use crate::decision::Origin;
use crate::text::label;

/// What a cover pays as a function of one gross claim.
struct OnGross {
    /// What each earlier stage takes, and then what the cover does.
    stages: Vec<Vec<Slice>>,
}

impl Contract for OnGross {
    fn ceded(&self, loss: f64) -> f64 {
        let (mut left, mut paid) = (loss, 0.0);
        for slices in &self.stages {
            paid = slices.iter().map(|of| of.share * (left.min(of.to) - of.from).max(0.0)).sum();
            left -= paid;
        }
        paid
    }

    /// Those of later stages are given as they are written, so some are missed: the advice is rough.
    fn breaks(&self) -> Vec<f64> {
        ends(self.stages.iter().flatten()).into_iter().filter(|end| end.is_normal()).collect()
    }
}

impl OnGross {
    fn of(cover: &Bought<'_>, all: &[&Bought<'_>]) -> Self {
        let slices =
            |covers: &[&Bought<'_>]| covers.iter().flat_map(|of| of.slices.clone()).collect();
        let inures = |other: &&Bought<'_>| {
            other.stage < cover.stage && other.basis != Basis::Year && cover.basis != Basis::Year
        };
        let earlier: Vec<_> = all.iter().copied().filter(inures).collect();
        let stages = earlier.chunk_by(|a, b| a.stage == b.stage).map(slices);
        Self { stages: stages.chain([cover.slices.clone()]).collect() }
    }
}

/// A line as a problem about one contract, if its claims are observed.
fn as_one_contract(covers: &Covers, line: &Table, basis: &str) -> Option<OneContract> {
    resolve(line.table("claims")?.kind()?, &["data", "fitted"])?;
    let mut study = covers.study.varied(&Table::new()).ok()?;
    study.values.clear();
    for key in ["claims", "frequency", "policy"] {
        line.get(key).map_or(Ok(()), |value| study.set(key, value.clone())).ok()?;
    }
    let rest = [("premium", "net"), ("criterion", "mean"), ("treaty.basis", basis)];
    rest.into_iter().try_for_each(|(key, value)| study.set(key, value)).ok()?;
    study.read().ok()
}

pub(super) fn on_lines(covers: &Covers, found: &Appraisal, origin: Origin) -> Result<Vec<String>> {
    let problem = covers.study.tables();
    let lines = problem.tables("lines").unwrap_or_else(|| vec![problem]);
    let name_of = |line: &Table| line.get("name").map(label).unwrap_or_default();
    let is_attritional = |line: &&Table| match line.get("attritional") {
        Some(stated) => stated == true,
        None => lines.len() > 1 && line.get("claims").is_some() && line.get("frequency").is_none(),
    };
    let bought = Bought::all(found);
    let mut warnings = Vec::new();
    for line in lines.iter().filter(|line| !is_attritional(line)) {
        let Some(reading) = as_one_contract(covers, line, "per-claim") else { continue };
        let name = name_of(line);
        let about = |subject: &str, warning: String| match (subject, &*name) {
            ("", "") => warning,
            ("", line) => format!("{line}: {warning}"),
            (cover, "") => format!("`{cover}`: {warning}"),
            (cover, line) => format!("`{cover}`, on {line}: {warning}"),
        };
        warnings.extend(on_counts(&reading).into_iter().map(|warning| about("", warning)));
        let on_line: Vec<_> = bought.iter().filter(|cover| cover.is_on(&name)).collect();
        for cover in on_line.iter().filter(|cover| !cover.slices.is_empty()) {
            // A cover that sees attritional losses has the small claims from there.
            let has_small_claims =
                lines.iter().filter(is_attritional).any(|other| cover.is_on(&name_of(other)));
            let on_total = match cover.basis {
                Basis::Share | Basis::Year if has_small_claims => continue,
                Basis::Year => as_one_contract(covers, line, "aggregate"),
                _ => None,
            };
            let contract: Arc<dyn Contract> = Arc::new(OnGross::of(cover, &on_line));
            let mut advice =
                on_cover(on_total.as_ref().unwrap_or(&reading), Subject::Cover, &contract);
            if origin != Origin::Point && on_total.is_none() {
                advice.extend(on_family(&reading, &contract));
            }
            warnings.extend(advice.into_iter().map(|warning| about(&cover.figures.name, warning)));
        }
    }
    checkpoint().map(|()| warnings)
}
