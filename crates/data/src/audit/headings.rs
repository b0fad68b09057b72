//! What a column may hold, by its heading and its first cells. That only says what to look for.

use crate::request::Request;
use crate::table::column::fold;
use crate::table::row::Cell;
use crate::table::{currency, number};

/// What a column may hold.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Sense {
    /// Which version of a loss a row has: its perspective, sample or catalogue.
    Version,
    /// A quantile or a transaction, which is a version only if the same loss comes with several.
    Variant,
    /// A model or an analysis, which is a version only if the same event comes with several.
    Model,
    /// Oasis's 1 for an analytical loss, and 2 for a sampled one.
    Type,
    /// Which of several simulations or valuations of the same years a row is of.
    Run,
    Currency,
    /// What the key of this name is for.
    Key(&'static str),
}

/// The usual headings, folded. Each may be followed, or preceded, by one of [`ENDINGS`].
#[rustfmt::skip]
const HEADINGS: [(Sense, &str); 14] = [
    (Sense::Version, "persp perspective financialperspective lossperspective finpersp sampletype sidx \
        catalog catalogue catalogtype cataloguetype epcalc"),
    (Sense::Variant, "quantile percentile transtype transactiontype txntype movementtype"),
    (Sense::Model, "anls analysis model modelversion vendor"),
    (Sense::Type, "type"),
    (Sense::Run, "sim simul simulation run sample trial iteration scenario realisation realization rlz \
        valuation valuationdate valuationyear valuedat evaluationdate evaldate asat asof asofdate \
        asatdate dev devyear development developmentyear developmentlag"),
    (Sense::Currency, "currency ccy cur curr währung waehrung devise moneda valuta moeda origccy \
        originalcurrency losscurrency claimcurrency"),
    (Sense::Key("id"), "claim ucr ref reference schaden schade skade sinistre sinistro siniestro"),
    (Sense::Key("event"), "event ev evt occurrence catevent catcode stormid stormname"),
    (Sense::Key("weight"), "weight weights wt wgt periodweight yearweight probability prob likelihood"),
    (Sense::Key("rate"), "rate annualrate eventrate eventfrequency"),
    (Sense::Key("count"), "count claimcount numberofclaims noofclaims nrofclaims numofclaims numclaims \
        nclaims frequency freq"),
    (Sense::Key("sd"), "sd sdi sdc std stddev stddevi stddevc stdev stdevi stdevc sdev sdevi sdevc sdloss \
        standarddeviation sdind sdcor sdindependent sdcorrelated totalsd"),
    (Sense::Key("limit_column"), "limit policylimit pollimit limitofliability"),
    (Sense::Key("censored"), "censored iscensored"),
];
/// The entries of a column of perspectives, sorts of sample or catalogues, whatever its heading.
const PERSPECTIVES: &str = "gu gr rl gul il gross net groundup netprecat ceded retained \
    analytical sample sampled stc hist rds stochastic historical";
const ENDINGS: &str =
    " id no nr nbr num number nummer numéro numero número n° nº ref reference code cd name";

/// The number in a cell, which may be a percentage.
pub(super) fn value(cell: Cell<'_>) -> Option<f64> {
    number::value(Cell::of_text(cell.text().trim_end_matches('%')))
}

fn is_perspective(cell: Cell<'_>) -> bool {
    let entry = fold(&cell.text());
    PERSPECTIVES.split(' ').any(|known| known == entry)
}

/// What a column with this heading and these first cells may hold, if that matters here.
pub(super) fn sense<'c>(
    request: &Request<'_>,
    heading: &str,
    cells: impl Iterator<Item = Cell<'c>>,
) -> Option<Sense> {
    let heading = fold(heading);
    let cells: Vec<Cell<'_>> = cells.take(100).filter(|cell| *cell != Cell::Empty).collect();
    let all = |test: &dyn Fn(Cell<'_>) -> bool| cells.iter().all(|&cell| test(cell));
    let is_headed = |stem: &str| {
        let rest = heading.strip_prefix(stem).or_else(|| heading.strip_suffix(stem));
        rest.is_some_and(|rest| ENDINGS.split(' ').any(|ending| ending == rest))
    };
    let sense = match HEADINGS.iter().find(|entry| entry.1.split(' ').any(is_headed)) {
        _ if !cells.is_empty() && all(&|cell| currency::named(&cell.text()).is_some()) => {
            Sense::Currency
        }
        None if !cells.is_empty() && all(&is_perspective) => Sense::Version,
        None if heading == "id" && (request.takes)("sd") => Sense::Key("event"),
        None if heading == "id" && !request.fields.iter().any(|field| field.key == "year") => {
            Sense::Key("id")
        }
        None if ["lossid", "lossno", "fileno"].contains(&&*heading) => Sense::Key("id"),
        found => found?.0,
    };
    let may_be_chosen = !request.is_declined("where");
    let matters = match sense {
        Sense::Version | Sense::Variant | Sense::Run => may_be_chosen,
        Sense::Model => may_be_chosen && !request.is_of_claims(),
        Sense::Type => may_be_chosen && all(&|cell| matches!(&*cell.text(), "1" | "2")),
        Sense::Currency => !request.is_declined("currency") && all(&|cell| value(cell).is_none()),
        // Under the plain heading `Claim` there may also be an amount or a description.
        Sense::Key("id") if ["claim", "id"].contains(&&*heading) => {
            let is_code = |cell: Cell<'_>| {
                cell.text().contains(char::is_numeric)
                    && value(cell).is_none_or(|number| number.fract() == 0.0)
            };
            request.is_open("id") && all(&is_code)
        }
        Sense::Key("rate" | "count") => request.is_open("weight") && request.is_of_claims(),
        Sense::Key("limit_column" | "censored") => {
            ["limit_column", "censored"].iter().all(|key| request.is_open(key))
        }
        Sense::Key(key) => request.is_open(key),
    };
    matters.then_some(sense)
}
