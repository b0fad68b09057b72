//! Amounts that are not what they seem.

use cedent_core::Result;

use crate::request::Request;
use crate::table::codes::Codes;
use crate::table::records::Records;

pub(super) fn check(request: &Request<'_>, records: &mut Records) -> Result<()> {
    let Some((name, amounts)) = records.amounts() else { return Ok(()) };
    if let Some(row) =
        cut_amount(records, name, amounts).filter(|_| request.text("delimiter").is_none())
    {
        let problem = "the amount seems to be cut at its own comma, since three digits stand in the \
                       next column; put it in quotation marks, or set `delimiter` if the file is right";
        return Err(records.error_at(row, problem));
    }
    let warning = placeholder(amounts).map(|row| {
        format!(
            "The largest amount, first in {}, is all nines, as systems write one that is not known. \
             It counts as a loss; list such rows in `ignore_rows` if they are none.",
            records.place(row)
        )
    });
    records.warn(warning);
    Ok(())
}

/// The first row with the largest amount, if that is all nines.
fn placeholder(amounts: &[f64]) -> Option<usize> {
    let largest = amounts.iter().copied().fold(0.0, f64::max);
    let is_nines =
        largest >= 999_999.0 && largest.to_string().bytes().all(|byte| b"9.".contains(&byte));
    is_nines.then(|| amounts.iter().position(|&amount| amount == largest))?
}

/// The row of an amount such as 750,000 whose last digits have moved into the next column.
fn cut_amount(records: &Records, name: &str, amounts: &[f64]) -> Option<usize> {
    let next = records.column_names.iter().skip_while(|other| *other != name).nth(1)?;
    let (_, codes) = records.others.iter().find(|other| other.0 == *next)?;
    let is_short = |amount: &f64| *amount < 1000.0 && amount.fract() == 0.0;
    let group = |code: u32| {
        let name = codes.name(code);
        let digits = name.split(['.', ' ']).next().filter(|digits| digits.len() == 3)?;
        digits.parse::<u16>().ok()
    };
    // Beside amounts that all lack thousands, 059 is no number, and a code would come again.
    let are_groups = records.is_comma_separated && amounts.iter().all(is_short) && {
        let filled = codes.codes.iter().filter(|&&code| code != Codes::BLANK).take(100);
        let groups: Option<Vec<u16>> = filled.map(|&code| group(code)).collect();
        groups.is_some_and(|mut groups| {
            let (count, is_numbering) = (groups.len(), groups.is_sorted());
            groups.sort_unstable();
            groups.dedup();
            !is_numbering && 4 * groups.len() > 3 * count
        })
    };
    let is_padded = codes.listed_where(&|cell| cell.text().starts_with('0'));
    codes.codes.iter().zip(amounts).position(|(&code, amount)| {
        is_padded(code)
            && is_short(amount)
            && group(code).is_some_and(|group| group == 0 || are_groups)
    })
}
