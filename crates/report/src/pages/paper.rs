//! What every paper opens with: the recommendation, what it costs and buys, and its alternatives.
//!
//! "Net" always means after recoveries and after all reinsurance premiums.

use cedent_core::{Direction, Economics, Status};

use super::words::{bounded_in_words, constraint_in_words, listed};
use crate::{Aims, Cell, Choice, Columns, Grid, Page, money, number};

/// Two objectives that differ by less than this share are the same: it is the gap of an optimum.
const SAME: f64 = 1e-6;

/// The part that a choice plays beside the chosen one.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Standing {
    /// What is in force now.
    Expiring,
    /// No reinsurance.
    Uncovered,
    /// Any other.
    Other,
}

/// A choice that the chosen one is set against.
#[derive(Debug, Clone)]
pub struct Rival {
    /// What a table calls it.
    pub name: String,
    /// The part that it plays.
    pub standing: Standing,
    /// Its figures, or why it has none.
    pub figures: Result<Choice, String>,
}

/// A choice among others, and the terms on which they are judged.
#[derive(Debug, Clone)]
pub struct Paper {
    /// What they are judged by.
    pub aims: Aims,
    /// The measure of capital as a heading.
    pub capital: String,
    /// The choice that the paper is about.
    pub chosen: Choice,
    /// How much is known about it, if it was found and not given.
    pub status: Option<Status>,
    /// The others.
    pub rivals: Vec<Rival>,
}

/// A choice's name, and its figures or why it has none.
type Row<'a> = (&'a str, Result<&'a Choice, &'a String>);

impl Paper {
    /// Writes the opening, then a `picture` of the choice, the alternatives and the underwriting
    /// result.
    pub fn write(&self, picture: &Page, page: &mut Page) {
        let opening = if self.status.is_some() { "Recommended" } else { "The cover" };
        page.lead(&format!("{opening}: {}", self.chosen.words)).paragraph(&self.verdict());
        for (rival, figures) in self.benchmarks() {
            self.set_against(rival, figures, page);
        }
        page.remarks(&self.chosen.warnings, &[]).grid(&self.at_a_glance()).note(&self.legend());
        self.write_alternatives(page.append(picture));
        if let Some(grid) = self.chosen.economics.and_then(|found| self.underwriting(&found)) {
            page.heading("The underwriting result").grid(&grid).note(&format!(
                "The figures are for an average {}. Net is after all recoveries and all reinsurance \
                 premiums, here and throughout, and both ratios are to the gross income.",
                self.aims.period
            ));
        }
    }

    fn own_name(&self) -> &'static str {
        if self.status.is_some() { "Recommended" } else { "This cover" }
    }

    /// The expiring cover and no cover, where they have figures.
    fn benchmarks(&self) -> impl Iterator<Item = (&Rival, &Choice)> {
        let is_shown = |rival: &&Rival| match rival.standing {
            Standing::Expiring => true,
            Standing::Uncovered => !self.chosen.buys_nothing(),
            Standing::Other => false,
        };
        let shown = self.rivals.iter().filter(is_shown);
        shown.filter_map(|rival| Some((rival, rival.figures.as_ref().ok()?)))
    }

    /// What the chosen cover costs and buys, and whether it is proved the best.
    fn verdict(&self) -> String {
        let Choice { premium, recovery, margin, economics, .. } = self.chosen;
        let price = (!self.chosen.buys_nothing()).then(|| {
            let further = match margin + recovery - premium {
                more if more > SAME * premium.abs() => {
                    format!(", and on average {} in further premiums", money(more))
                }
                _ => String::new(),
            };
            format!(
                "It costs {} a {}{further}. It pays back {} on average, so the reinsurers {} {}.",
                money(premium),
                self.aims.period,
                money(recovery),
                if margin < 0.0 { "lose" } else { "keep" },
                money(margin.abs())
            )
        });
        let capital = economics.filter(|_| price.is_some()).map(|found| {
            let (from, to) = (money(found.gross_capital), money(found.capital));
            match found.implied_cost_of_capital {
                Some(rate) => format!(
                    "For that, the capital needed falls from {from} to {to}, which is like raising \
                     the difference at a cost of {}.",
                    Cell::rate(rate).shown
                ),
                None => format!("It saves no capital: {to} is needed with it, and {from} without."),
            }
        });
        let proof = self.status.map(|status| match status {
            Status::Optimal => "Nothing that is allowed is better, if the inputs are right.".into(),
            _ => "It is the best that a search found; a better one may exist.".into(),
        });
        [price, capital, proof].into_iter().flatten().collect::<Vec<_>>().join(" ")
    }

    /// Says how a benchmark differs, and warns if it would do better.
    fn set_against(&self, rival: &Rival, other: &Choice, page: &mut Page) {
        let own = &self.chosen;
        let change = |own: f64, other: f64| {
            let side = if own < other { "lower" } else { "higher" };
            if own == other {
                "the same".into()
            } else {
                format!("{} {side}", money((own - other).abs()))
            }
        };
        let mut sentences = Vec::new();
        let subject = if rival.standing == Standing::Expiring {
            let capitals = own.economics.zip(other.economics);
            let capital = capitals.map(|(own, other)| change(own.capital, other.capital));
            let changes = [
                Some(format!("the premium is {}", change(own.premium, other.premium))),
                Some(format!("the ceded margin {}", change(own.margin, other.margin))),
                capital.map(|change| format!("the capital needed {change}")),
            ];
            let changes: Vec<String> = changes.into_iter().flatten().collect();
            sentences.push(format!("Against the expiring cover, {}.", listed(&changes)));
            "Renewing that"
        } else {
            "Buying nothing"
        };
        let lead = self.aims.criterion.direction().sign() * (own.objective - other.objective);
        let is_better = lead > SAME * other.objective.abs();
        let missed = other.misses().map(|missed| format!("would break the limit on {missed}"));
        let but = if lead < 0.0 { "and" } else { "but" };
        let side = match lead < -SAME * other.objective.abs() {
            true => "worse",
            false if is_better => "better",
            false => "as well",
        };
        sentences.push(format!(
            "{subject} would score {side} ({}: {}){}.",
            self.aims.name.to_lowercase(),
            change(other.objective, own.objective),
            missed.as_ref().map_or(String::new(), |missed| format!(", {but} {missed}"))
        ));
        if is_better && missed.is_none() {
            page.warning(&sentences.join(" "));
        } else {
            page.paragraph(&sentences.join(" "));
        }
    }

    /// A column for the chosen cover and for each benchmark.
    fn at_a_glance(&self) -> Grid {
        let others = self.benchmarks().map(|(rival, figures)| (rival.name.as_str(), figures));
        let choices: Vec<_> = [(self.own_name(), &self.chosen)].into_iter().chain(others).collect();
        let is_least = self.aims.criterion.direction() == Direction::Minimise;
        let objective =
            format!("{} ({} is better)", self.aims.name, if is_least { "less" } else { "more" });
        let mut figures = Grid::of(&choices)
            .column("", |(name, _)| *name)
            .column("Premium", |(_, at)| Cell::money(at.premium))
            .column("Expected recoveries", |(_, at)| Cell::money(at.recovery))
            .column("Ceded margin", |(_, at)| Cell::money(at.margin))
            .optional("Capital needed", |(_, at)| Some(Cell::money(at.economics?.capital)))
            .optional("Capital relief", |(_, at)| Some(Cell::money(at.economics?.capital_relief)))
            .optional("Implied cost of capital", |(_, at)| {
                at.economics?.implied_cost_of_capital.map(Cell::rate)
            })
            .optional("Expected underwriting result", |(_, at)| {
                at.economics?.result.map(Cell::money)
            })
            .optional("Chance of an underwriting loss", |(_, at)| {
                at.economics?.probability_of_loss.map(Cell::rate)
            })
            .column(&objective, |(_, at)| Cell::money(at.objective));
        for (i, (constraint, own)) in
            self.aims.constraints.iter().zip(&self.chosen.constraints).enumerate()
        {
            let name = format!("{} {}", constraint_in_words(constraint, own), money(own.bound));
            figures = figures.optional(&name, |(_, at)| self.bounded(at, i));
        }
        Grid::from(figures).transposed()
    }

    /// A choice's value of the figure that one of the constraints bounds, marked if it breaks that.
    fn bounded(&self, choice: &Choice, position: usize) -> Option<Cell> {
        let own = self.chosen.constraints.get(position)?;
        let found =
            choice.constraints.get(position).filter(|its| its.criterion == own.criterion)?;
        let mark = if found.is_met { "" } else { "✗ " };
        Some(Cell::money(found.value).shown_as(format!("{mark}{}", money(found.value))))
    }

    fn legend(&self) -> String {
        let margin = "The ceded margin is all premiums less recoveries, on average.";
        let capital = self.chosen.economics.map(|_| {
            format!(
                " The capital needed is measured as the {}, and the implied cost is the margin over \
                 the relief.",
                self.capital.to_lowercase()
            )
        });
        let choices = || self.benchmarks().map(|pair| pair.1).chain([&self.chosen]);
        let is_marked = choices().any(|choice| choice.misses().is_some());
        let mark = if is_marked { " ✗ marks a limit that is broken." } else { "" };
        format!("{margin}{}{mark}", capital.unwrap_or_default())
    }

    /// The chosen one and its rivals, each by name.
    fn rows(&self) -> Vec<Row<'_>> {
        let others = self.rivals.iter().map(|rival| (rival.name.as_str(), rival.figures.as_ref()));
        [(self.own_name(), Ok(&self.chosen))].into_iter().chain(others).collect()
    }

    /// A row for each choice, which ends in what it buys or why it has no figures.
    pub fn comparison(&self) -> Grid {
        let words = |(_, at): &Row<'_>| at.map_or_else(Cell::text, |at| Cell::text(&at.words));
        self.side_by_side(&self.rows(), number).column("Cover", words).into()
    }

    fn side_by_side<'a, 'b>(
        &self,
        rows: &'a [Row<'b>],
        objective: fn(f64) -> String,
    ) -> Columns<'a, Row<'b>> {
        let bounded: Vec<String> = self.aims.constraints.iter().map(bounded_in_words).collect();
        let score = |at: &Choice| Cell::money(at.objective).shown_as(objective(at.objective));
        let is_premium_bounded = bounded.iter().any(|name| name == "Premium");
        let figures = Grid::of(rows)
            .column("Choice", |(name, _)| *name)
            .optional(&self.aims.name, |(_, at)| at.ok().map(score))
            .optional("Premium", |(_, at)| {
                Some(Cell::money(at.ok()?.premium)).filter(|_| !is_premium_bounded)
            })
            .optional("Ceded margin", |(_, at)| Some(Cell::money(at.ok()?.margin)))
            .optional("Capital relief", |(_, at)| {
                Some(Cell::money(at.ok()?.economics?.capital_relief))
            })
            .optional("Implied cost of capital", |(_, at)| {
                at.ok()?.economics?.implied_cost_of_capital.map(Cell::rate)
            });
        bounded.iter().enumerate().fold(figures, |figures, (i, name)| {
            figures.optional(name, |(_, at)| self.bounded(at.ok()?, i))
        })
    }

    fn write_alternatives(&self, page: &mut Page) {
        if self.rivals.iter().all(|rival| rival.standing == Standing::Uncovered) {
            return;
        }
        let mut rows = self.rows();
        rows.retain(|row| row.1.is_ok());
        page.heading("The alternatives").grid(&self.side_by_side(&rows, money).into());
        for rival in &self.rivals {
            match &rival.figures {
                Ok(choice) if choice.buys_nothing() || choice.words.is_empty() => continue,
                Ok(choice) => page.note(&format!("{}: {}.", rival.name, choice.words)),
                Err(reason) => page.note(&format!("{} has no row: {reason}.", rival.name)),
            };
        }
    }

    /// The account of an average period, if there is an income.
    fn underwriting(&self, found: &Economics) -> Option<Grid> {
        let (income, expenses) = (found.income?, found.expenses?);
        let claims = income - expenses - found.gross_result?;
        let Choice { recovery, margin, .. } = self.chosen;
        let amounts = [
            ("Premium income", income, income),
            ("Expenses", -expenses, -expenses),
            ("Claims", -claims, -claims),
            ("Reinsurance premiums, less commission", 0.0, -(margin + recovery)),
            ("Recoveries", 0.0, recovery),
            ("Underwriting result", found.gross_result?, found.result?),
            ("Capital needed", found.gross_capital, found.capital),
        ];
        let rates = [
            ("Combined ratio", found.gross_combined_ratio?, found.combined_ratio?),
            ("Chance of a loss", found.gross_probability_of_loss?, found.probability_of_loss?),
        ];
        let mut grid = Grid::new(["", "Gross", "Net"]);
        for (name, gross, net) in amounts {
            grid.push_cells([name.into(), Cell::money(gross + 0.0), Cell::money(net + 0.0)]);
        }
        for (name, gross, net) in rates {
            grid.push_cells([name.into(), Cell::rate(gross), Cell::rate(net)]);
        }
        Some(grid)
    }
}
