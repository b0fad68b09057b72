//! The words that dates are written with, in the languages of western Europe.

const MONTHS: [&str; 12] = [
    "january januar januari jänner janvier enero gennaio janeiro",
    "february februar februari février fevrier febrero febbraio fevereiro",
    "march märz maerz mrz mars marts maart mrt marzo março",
    "april avril abril aprile",
    "may mai maj mei mayo maggio maio",
    "june juni juin junio giugno junho",
    "july juli juillet julio luglio julho",
    "august augustus augusti août aout agosto",
    "september septembre septiembre settembre setembro",
    "october oktober octobre octubre ottobre outubro",
    "november novembre noviembre novembro",
    "december dezember desember décembre decembre diciembre dicembre dezembro",
];
const WEEKDAYS: &str = "monday tuesday wednesday thursday friday saturday sunday montag dienstag \
    mittwoch donnerstag freitag samstag sonntag lundi mardi mercredi jeudi vendredi samedi \
    dimanche lunes martes miércoles jueves viernes sábado domingo maandag dinsdag woensdag \
    donderdag vrijdag zaterdag zondag";
/// Ordinal endings, and the words between the parts of a date.
const FILLERS: &str = "st nd rd th er e of the de del den le at um t 年 月 日 년 월 일";
/// Financial, underwriting, accident, policy and calendar years, and years of account.
const YEAR_LABELS: &str = "fy uy uw uwy u w y ay py cy yoa gj yr year";
const QUARTERS: &str = "q qtr quarter quartal kwartaal kvartal kv k t trim trimestre";
const HALVES: &str = "h s hj half halbjahr semester semestre";

fn is_among(list: &str, word: &str) -> bool {
    list.split(' ').any(|entry| entry.eq_ignore_ascii_case(word))
}

/// Whether the word is a name in the list, or the first `least` or more letters of one.
fn abbreviates(list: &str, lower_case: &str, least: usize) -> bool {
    lower_case.chars().count() >= least && list.split(' ').any(|name| name.starts_with(lower_case))
}

/// The month, from 1, that the word names or abbreviates.
pub(super) fn month(word: &str) -> Option<u32> {
    let word = word.to_lowercase();
    let mut named = (1..).zip(MONTHS).filter(|(_, names)| abbreviates(names, &word, 3));
    let (month, _) = named.next()?;
    // `jui` starts both juin and juillet.
    named.next().is_none().then_some(month)
}

/// How many months the part of a year has that the word names, as in `Q3`, `T3` or `H2`.
pub(super) fn months_in_part(word: &str) -> Option<u8> {
    [(QUARTERS, 3), (HALVES, 6)].iter().find(|part| is_among(part.0, word)).map(|part| part.1)
}

/// Whether the word says nothing that the numbers do not.
pub(super) fn is_filler(word: &str) -> bool {
    is_among(FILLERS, word) || abbreviates(WEEKDAYS, &word.to_lowercase(), 2)
}

pub(super) fn is_year_label(word: &str) -> bool {
    is_among(YEAR_LABELS, word)
}

/// Whether the word can follow a time of day: `PM`, `Uhr` or a zone such as `CEST`.
pub(super) fn follows_time(word: &str) -> bool {
    let is_zone = word.len() <= 5 && word.bytes().all(|letter| letter.is_ascii_uppercase());
    is_among("am pm a p m h uhr", word) || is_zone && month(word).is_none()
}
