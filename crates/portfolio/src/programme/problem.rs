//! A programme from the tables of a problem file.

use std::sync::Arc;

use cedent_core::goal::{Finances, Goal, Measure};
use cedent_core::registry::{self, Arguments, Context};
use cedent_core::{
    Constraint, CriterionStructure, Economics, Error, Format, Insurer, Parameter, Reinsurer,
    Result, RiskCriterion, Table,
};

use super::losses::Losses;
use super::scores::Reporting;
use crate::Years;
use crate::book::{CLAIMS, DEPENDENCE, FREQUENCY, LINE, POLICY, Simulation, YEARS};
use crate::exact::Prices;
use crate::terms::{Business, Insured, Quote, Schedule, Surroundings};
use crate::words::listed;

const COVER: Parameter = Parameter::kind("cover", "One cover", "cover");
const PERIODS: Parameter =
    Parameter::numbers("return_periods", "The return periods to show, in years")
        .above(1.0)
        .at_most(1e7)
        .optional();
const USUAL_PERIODS: [f64; 11] =
    [2.0, 5.0, 10.0, 20.0, 25.0, 50.0, 100.0, 200.0, 250.0, 500.0, 1000.0];
const MOST_PERIODS: usize = 1000;
/// Keys of other problems, and what a programme has instead.
const OF_OTHER_PROBLEMS: [(&str, &str); 4] = [
    ("contract", "put it under `covers`, as the kind `per-claim`"),
    ("treaty", "what may be bought is in `covers`, and bounds go under `constraints`"),
    ("reinsurer", "a constraint may still have `party = \"reinsurer\"`"),
    ("ambiguity", "sweep over the models instead"),
];

/// Covers on years of losses, with a criterion and constraints: a problem that has `covers`.
#[derive(Debug, Clone)]
pub struct Programme {
    pub(super) schedule: Arc<Schedule>,
    pub(super) losses: Arc<Losses>,
    pub(super) prices: Prices,
    pub(super) goal: Goal,
    pub(super) reporting: Reporting,
    pub(super) holds_out: bool,
    pub(super) warnings: Vec<String>,
    pub(super) notes: Vec<String>,
    around: Arc<Surroundings>,
}

fn schedule(
    covers: &[Table],
    around: &Arc<Surroundings>,
    losses: &Losses,
) -> Result<Arc<Schedule>> {
    let schedule = Schedule::read(covers, around)?;
    schedule.check_units(|lines| losses.mean_of(lines))?;
    let mut factors = losses.tables().filter_map(|table| table.0.exposure()).flatten();
    if factors.any(|&factor| factor != 1.0) {
        schedule.check_as_if(&around.context)?;
    }
    Ok(Arc::new(schedule))
}

impl Programme {
    /// The top-level keys of a programme's file.
    pub const PARAMETERS: &[Parameter] = &[
        Parameter::count("format", "The version of the file format").at_least(1.0).default(1.0),
        Parameter::text("currency", "The unit of money, such as EUR or million DKK, for reports")
            .optional(),
        YEARS,
        CLAIMS,
        FREQUENCY,
        POLICY,
        Parameter::list("lines", "The lines of business, with their losses and incomes", &LINE)
            .optional(),
        DEPENDENCE,
        Parameter::table("simulation", "How years are drawn", Simulation::PARAMETERS).optional(),
        Parameter::list("covers", "The covers, with any open terms", &COVER),
        Parameter::flag(
            "no_overlap",
            "Place no slice of a loss more than once; left out, true for what `solve` chooses",
        ),
        Parameter::flag("no_gaps", "Place no slice of a tower less than one above it"),
        Parameter::kind(
            "premium",
            "The principle for covers that have no price of their own",
            "premium",
        )
        .optional(),
        Parameter::kind("criterion", "What the insurer optimises", "criterion"),
        Constraint::LIST,
        Parameter::table("insurer", "The insurer's finances", Insurer::PARAMETERS).optional(),
        Economics::CAPITAL,
        PERIODS,
        Parameter::flag("skip_hold_out", "Do not score the best programme on other years"),
    ];

    /// Builds the programme from the registered kinds, and reads its years.
    pub fn from_table(table: &Table, context: &Context) -> Result<Self> {
        Format::check(table)?;
        if let Some((key, advice)) =
            OF_OTHER_PROBLEMS.into_iter().find(|entry| table.get(entry.0).is_some())
        {
            return Err(Error::invalid(format!(
                "a problem with `covers` has no `{key}`; {advice}"
            ))
            .at(key));
        }
        let table = registry::normalised(table.clone().without("$schema"), Self::PARAMETERS);
        let given = Arguments::new(&table, Self::PARAMETERS, context)?;
        let covers = table
            .tables("covers")
            .ok_or_else(|| Error::invalid("must be a list of tables").at("covers"))?;
        let criterion = given.build("criterion")?;
        let constraints = Constraint::read_all(&table, context)?;
        let price = Quote::read(&given)?;
        crate::terms::check_keys(&covers)?;
        let (losses, business) = Losses::read(&given)?;
        let insurer = table.table("insurer").unwrap_or_default();
        let whole_income = whole_income(&insurer, &losses).map_err(|error| error.at("insurer"))?;
        let incomes = || business.iter().map(|line| line.income);
        let income = whole_income.or_else(|| incomes().sum());
        let amount = |key| insurer.number(key).unwrap_or(0.0);
        let expenses = business.iter().fold(amount("expenses"), |sum, line| sum + line.expenses);
        let known_income = income.unwrap_or_else(|| incomes().flatten().sum::<f64>() + 0.0);
        let finances = Finances::new(known_income - expenses, amount("surplus"));
        let goal = Goal::new(criterion, constraints, &Reinsurer::new(), finances, losses.unit()?)?;
        require_one_year(&goal)?;
        if income.is_none() {
            require_no_income(&goal, &losses.names(), &business)?;
        }
        let reporting = Reporting {
            periods: return_periods(&table)?,
            capital: Economics::measure(&table, context)?,
            income: income.unwrap_or(0.0),
            expenses,
            insured: Arc::new(Insured::new(losses.names(), business, whole_income)),
        };
        let around = Arc::new(Surroundings {
            insured: reporting.insured.clone(),
            price,
            no_overlap: given.has("no_overlap").then(|| given.flag("no_overlap")),
            forbids_gaps: given.flag("no_gaps"),
            has_risks: reporting.insured.names.len() > 1 || losses.laws().next().is_none(),
            context: context.fork(),
        });
        let schedule = schedule(&covers, &around, &losses)?;
        Ok(Self {
            goal,
            reporting,
            holds_out: !given.flag("skip_hold_out"),
            warnings: [context.warnings(), around.context.warnings()].concat(),
            notes: context.remarks(),
            losses: Arc::new(losses).under(&schedule)?,
            schedule,
            prices: Prices::default(),
            around,
        })
    }

    /// The programme with other covers, such as those of an [`Appraisal`](crate::Appraisal), on
    /// the same years.
    pub fn with_covers(&self, covers: &[Table]) -> Result<Self> {
        let schedule = schedule(covers, &self.around, &self.losses)?;
        let losses = self.losses.under(&schedule)?;
        Ok(Self { losses, schedule, prices: Prices::default(), ..self.clone() })
    }

    /// The programme with other constraints, on the same years.
    pub fn with_constraints(&self, constraints: Vec<Constraint>) -> Result<Self> {
        Ok(Self { goal: self.goal.with(self.criterion().clone(), constraints)?, ..self.clone() })
    }

    /// What the insurer optimises.
    pub fn criterion(&self) -> &Arc<dyn RiskCriterion> {
        &self.goal.objective.criterion
    }

    /// The constraints.
    pub fn constraints(&self) -> impl Iterator<Item = &Constraint> {
        self.goal.constraints.iter().map(|limit| &limit.constraint)
    }

    /// Whether any term or share is left to choose.
    pub fn is_open(&self) -> bool {
        self.schedule.first_open().is_some()
    }

    /// Whether any of the losses come from a table of years, which a bootstrap resamples.
    pub fn has_table(&self) -> bool {
        self.losses.tables().next().is_some()
    }

    /// The years of the table, if the losses come from one.
    pub fn given_years(&self) -> Option<&Years> {
        self.losses.given()
    }
}

fn whole_income(insurer: &Table, losses: &Losses) -> Result<Option<f64>> {
    if insurer.get("min_cover").is_some() {
        return Err(Error::invalid("a programme does not design the policy sold").at("min_cover"));
    }
    match (insurer.number("income"), insurer.number("loading")) {
        (Some(_), Some(_)) => {
            Err(Error::invalid("give `income` or `loading`, not both").at("loading"))
        }
        (None, Some(loading)) => match losses.mean()? {
            f64::INFINITY => {
                Err(Error::invalid("the claims have no finite mean to load; give `income`")
                    .at("loading"))
            }
            mean => Ok(Some((1.0 + loading) * mean)),
        },
        (income, None) => Ok(income),
    }
}

fn return_periods(table: &Table) -> Result<Vec<f64>> {
    let mut periods = table.numbers(PERIODS.name()).unwrap_or(USUAL_PERIODS.into());
    if periods.len() > MOST_PERIODS {
        return Err(
            Error::invalid(format!("there may be at most {MOST_PERIODS}")).at(PERIODS.name())
        );
    }
    periods.sort_by(f64::total_cmp);
    periods.dedup();
    Ok(periods)
}

/// Refuses the probability of a loss, which would set all claims against a part of the income.
fn require_no_income(goal: &Goal, names: &[String], lines: &[Business]) -> Result<()> {
    let bounded = goal.constraints.iter().map(|bound| bound.constraint.criterion());
    let mut criteria = bounded.chain([&goal.objective.criterion]);
    if !criteria.any(|one| matches!(one.structure(), CriterionStructure::ProbabilityOfLoss)) {
        return Ok(());
    }
    let lacking = names.iter().zip(lines).filter(|line| line.1.income.is_none());
    Err(Error::invalid(format!(
        "`probability-of-loss` needs the whole income: give `insurer.income`, or an `income` for {}",
        listed(lacking.map(|line| line.0.as_str()))
    )))
}

/// Refuses a criterion of the long run.
fn require_one_year(goal: &Goal) -> Result<()> {
    let is_long_run = |measure: &&Measure| measure.criterion.structure().needs_income();
    let Some((place, measure)) = goal.measures().enumerate().find(|(_, one)| is_long_run(one))
    else {
        return Ok(());
    };
    let error = Error::invalid(format!(
        "`{}` follows the surplus over many years, claim by claim, whereas a programme's annual \
         terms and reinstatements are settled on one year as a whole; choose a criterion of the \
         year's net cost, such as `tail-value-at-risk`",
        measure.criterion.name()
    ))
    .at("criterion");
    Err(if place == 0 { error } else { error.at(place - 1).at("constraints") })
}
