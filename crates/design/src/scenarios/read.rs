//! A problem on joint scenarios from the tables of a problem file.

use std::sync::Arc;

use cedent_core::goal::{Finances, Goal};
use cedent_core::registry::{self, Arguments, Context};
use cedent_core::{
    Class, Constraint, Contract, Error, Insurer, Parameter, Problem, Reinsurer, Result, Table,
    Treaty,
};
use cedent_numerics::dot;

use super::states::{self, BACKGROUND, States};
use super::{Risk, Scenarios};
use crate::engine::{Amount, Seller};
use crate::payout::Payout;

const PREMIUM: Parameter =
    Parameter::kind("premium", "The reinsurer's principle", "premium").optional();
const CRITERION: Parameter =
    Parameter::kind("criterion", "What the insurer optimises", "criterion").optional();
const TREATY: Parameter =
    Parameter::table("treaty", "What may be bought on a risk", Treaty::PARAMETERS).optional();
const CONTRACT: Parameter =
    Parameter::kind("contract", "A given contract, to evaluate", "contract").optional();
const RISK: &[Parameter] = &[
    Parameter::label("loss", "The column of the loss"),
    Parameter::label("trigger", "The column that the contract pays on, if not the loss").optional(),
    Parameter::label("recovery", "The column of the share that the reinsurer really pays")
        .optional(),
    Parameter::text("name", "What the result calls the risk").optional(),
    PREMIUM,
    TREATY,
    CONTRACT,
    Parameter::kind(
        "criterion",
        "Gives the risk an insurer of its own, with this criterion",
        "criterion",
    )
    .optional(),
    BACKGROUND,
    Constraint::LIST,
];
const ONE_RISK: Parameter =
    Parameter::table("risk", "A loss that gets a contract of its own", RISK);

impl Scenarios {
    /// The top-level keys of a problem file on joint scenarios.
    pub const PARAMETERS: &[Parameter] = &[
        Problem::PARAMETERS[0],
        Problem::PARAMETERS[1],
        Parameter::table("scenarios", "The table of the states of the world", &states::KEYS),
        Parameter::list("risks", "The losses, each of which gets a contract", &ONE_RISK),
        PREMIUM,
        CRITERION,
        Parameter::table("insurer", "The insurer's finances", Insurer::PARAMETERS).optional(),
        Parameter::table("reinsurer", "The reinsurer's criterion", Reinsurer::PARAMETERS)
            .optional(),
        Constraint::LIST,
        TREATY,
        CONTRACT,
        Parameter::list(
            "contracts",
            "A given contract for each risk, as a result lists them",
            &CONTRACT,
        )
        .optional(),
    ];

    /// Reads the problem, and the file or the data frame that it names.
    pub fn from_table(table: &Table, context: &Context) -> Result<Self> {
        let table = &registry::normalised(table.clone().without("$schema"), Self::PARAMETERS);
        let given = Arguments::new(table, Self::PARAMETERS, context)?;
        let (file, keys) = (table.table("scenarios").unwrap_or_default(), keys_of_risks(table)?);
        let states = States::read(&file, &keys, context).map_err(|error| error.at("scenarios"))?;
        let (_, probabilities) = states.tilted(&vec![1.0; states.count()], &file, "weight")?;
        let kernel = states.tilted(&probabilities, &file, "kernel")?;
        let read = |(i, own)| read_risk((i, own), table, &states, kernel.clone(), context);
        let risks: Vec<Risk> = keys.iter().enumerate().map(read).collect::<Result<_>>()?;

        // What an insurer of these risks has to pay, with the problem's background or without.
        let owed = |risks: Vec<usize>, has_background: bool| {
            let own = risks.iter().flat_map(|&i| [(&keys[i], "loss"), (&keys[i], "background")]);
            let base = states.sum(own.chain(has_background.then_some((&file, "background"))));
            Amount { base, sign: -1.0, risks, probabilities: probabilities.clone() }
        };
        let whole = owed((0..risks.len()).collect(), true);
        let expected: f64 = risks.iter().map(|risk| dot(&risk.losses, &probabilities)).sum();
        let units = [expected, dot(&whole.base, &probabilities).abs()];
        let unit = units.into_iter().find(|&unit| unit > 0.0).unwrap_or(1.0);
        let (insurer, reinsurer) = read_parties(table, expected, context)?;
        let finances =
            Finances::new(insurer.income().unwrap_or(0.0) - insurer.expenses(), insurer.surplus());

        let criterion = |(i, own)| kind(own, "criterion", context).map_err(in_risk(i));
        let criteria: Vec<_> = keys.iter().enumerate().map(criterion).collect::<Result<_>>()?;
        let shared: Vec<usize> = (0..risks.len()).filter(|&i| criteria[i].is_none()).collect();
        let first = match criteria[0].clone().filter(|_| shared.is_empty()) {
            Some(own) => own,
            None if given.has("criterion") => given.build("criterion")?,
            None => return Err(missing("criterion")),
        };
        let goal =
            Goal::new(first, Constraint::read_all(table, context)?, &reinsurer, finances, unit)?;
        if shared.is_empty() && risks.len() > 1 && states.column(&file, "background").is_some() {
            let message =
                "belongs to no insurer, since each risk has its own; give it to one of the `risks`";
            return Err(Error::invalid(message).at("background").at("scenarios"));
        }
        let (mut insurers, mut own_bounds) = (Vec::new(), Vec::new());
        insurers.extend((!shared.is_empty()).then(|| (goal.objective.clone(), owed(shared, true))));
        for (i, (keys, criterion)) in keys.iter().zip(criteria).enumerate() {
            let judged = criterion.clone().unwrap_or_else(|| goal.objective.criterion.clone());
            let constraints = Constraint::read_all(keys, context).map_err(in_risk(i))?;
            let own = goal.with(judged, constraints).map_err(in_risk(i))?;
            let alone = || owed(vec![i], risks.len() == 1);
            own_bounds.extend(own.constraints.into_iter().map(|bound| (bound, alone())));
            insurers.extend(criterion.map(|_| (own.objective, alone())));
        }
        if table.table("treaty").is_some_and(|own| own.get("budget").is_some())
            && keys.iter().filter(|own| own.get("treaty").is_none()).count() > 1
        {
            context.remark(
                "`treaty.budget` holds for each risk. A constraint on the criterion `premium` \
                 bounds their sum.",
            );
        }
        let (warnings, notes) = (context.warnings(), context.remarks());
        let columns = states.further(file, context.fork());
        Ok(Self {
            columns,
            risks,
            goal,
            insurers,
            own_bounds,
            whole,
            insurer,
            reinsurer,
            warnings,
            notes,
        })
    }
}

/// The keys of each risk. One that has no `contract` gets its entry in `contracts`.
fn keys_of_risks(table: &Table) -> Result<Vec<Table>> {
    let keys = table.tables("risks").filter(|risks| !risks.is_empty());
    let keys = keys.ok_or_else(|| Error::invalid("needs at least one risk").at("risks"))?;
    let Some(listed) = table.get("contracts").and_then(|listed| listed.as_array()) else {
        return Ok(keys);
    };
    if listed.len() != keys.len() {
        let message = format!("needs one for each of the {} risks", keys.len());
        return Err(Error::invalid(message).at("contracts"));
    }
    let contracts = listed.iter().map(|contract| Table::new().with("contract", contract.clone()));
    Ok(contracts.zip(keys).map(|(contract, own)| contract.with_all(own)).collect())
}

fn in_risk(i: usize) -> impl Fn(Error) -> Error {
    move |error| error.at(i).at("risks")
}

/// Reads a key from a risk's own table or, if that leaves it out, from the problem's.
fn inherited<T>(
    key: &str,
    (i, own): (usize, &Table),
    problem: &Table,
    read: impl Fn(&Table) -> Result<T>,
) -> Result<T> {
    if own.get(key).is_some() { read(own).map_err(in_risk(i)) } else { read(problem) }
}

/// The cover is priced under these probabilities, times this factor: the mean of the kernel.
fn read_risk(
    risk @ (_, own): (usize, &Table),
    problem: &Table,
    states: &States,
    (factor, probabilities): (f64, Arc<[f64]>),
    context: &Context,
) -> Result<Risk> {
    let name = |key: &str| {
        own.get(key).map(|name| name.as_str().map_or_else(|| name.to_string(), String::from))
    };
    let trigger = name("trigger").zip(states.column(own, "trigger"));
    let principle = inherited("premium", risk, problem, |keys| {
        kind(keys, "premium", context)?.ok_or_else(|| missing("premium"))
    })?;
    Ok(Risk {
        name: name("name").or(name("loss")).unwrap_or_default(),
        losses: states.column(own, "loss").unwrap_or_default(),
        recoveries: states.column(own, "recovery"),
        seller: Seller { principle, factor, probabilities },
        treaty: inherited("treaty", risk, problem, |keys| {
            read_treaty(keys, trigger.is_some()).map_err(|error| error.at("treaty"))
        })?,
        contract: inherited("contract", risk, problem, |keys| {
            read_contract(keys, trigger.is_some(), context)
        })?,
        trigger,
    })
}

fn missing(key: &str) -> Error {
    Error::invalid(format!("`{key}` is missing: give it at the top, or in each of the `risks`"))
}

/// The kind under `key`, if there is one.
fn kind<T: registry::Category + ?Sized>(
    keys: &Table,
    key: &str,
    context: &Context,
) -> Result<Option<Arc<T>>> {
    let table = keys.table(key).or_else(|| keys.get(key)?.as_str().map(Table::of_kind));
    table.map(|table| registry::build(&table, context)).transpose().map_err(|error| error.at(key))
}

fn read_contract(
    keys: &Table,
    is_on_index: bool,
    context: &Context,
) -> Result<Option<Arc<dyn Contract>>> {
    match keys.table("contract").filter(|table| table.kind() == Some(Payout::KIND)) {
        Some(_) if !is_on_index => {
            Err(Error::invalid("a `payout` needs a `trigger`").at("contract"))
        }
        Some(table) => {
            Ok(Some(Arc::new(Payout::from_table(&table).map_err(|error| error.at("contract"))?)))
        }
        None => kind(keys, "contract", context),
    }
}

fn read_treaty(keys: &Table, is_on_index: bool) -> Result<Treaty> {
    let treaty = Treaty::from_table(&keys.table("treaty").unwrap_or_default())?;
    let is_given = |key: &&str| treaty.table().get(key).is_some();
    if let Some(key) = ["family", "spend", "basis", "dynamic"].into_iter().find(is_given) {
        Err(Error::invalid("does not apply to contracts of free shape on scenarios").at(key))
    } else if is_on_index && treaty.class() == Class::Convex {
        Err(Error::invalid("must be `monotone` or `any` for a risk with a `trigger`").at("class"))
    } else {
        Ok(treaty)
    }
}

/// The insurer, with its income as an amount, and the reinsurer.
fn read_parties(table: &Table, expected: f64, context: &Context) -> Result<(Insurer, Reinsurer)> {
    let [insurer, reinsurer] =
        ["insurer", "reinsurer"].map(|key| table.table(key).unwrap_or_default());
    if reinsurer.get("claims").is_some() {
        return Err(Error::invalid("on scenarios the reinsurer's own view is a `kernel`")
            .at("claims")
            .at("reinsurer"));
    }
    if insurer.get("min_cover").is_some() {
        return Err(Error::invalid("no policy is designed on scenarios")
            .at("min_cover")
            .at("insurer"));
    }
    let insurer = Insurer::from_table(&insurer).map_err(|error| error.at("insurer"))?;
    let insurer = insurer
        .loading()
        .map_or(Ok(insurer), |loading| insurer.with_income((1.0 + loading) * expected))?;
    Ok((
        insurer,
        Reinsurer::from_table(&reinsurer, context).map_err(|error| error.at("reinsurer"))?,
    ))
}
