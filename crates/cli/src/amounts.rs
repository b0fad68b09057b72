//! Numbers and lists of them, as they are typed after a flag.

use cedent::study::typed_value;
use cedent::{Error, Result, parse_amount};
use serde_json::{Map, Value};

/// Reads a flag's number, such as `7,500,000`, `2.5m` or `95%`.
pub(crate) fn amount(text: &str) -> Result<f64, String> {
    parse_amount(text).ok_or_else(|| "write a number, such as 2500000, 2,500,000 or 2.5m".into())
}

/// The same for a question's option, which would take an infinite one as absent.
pub(crate) fn finite(text: &str) -> Result<f64, String> {
    amount(text).and_then(|number| {
        number.is_finite().then_some(number).ok_or("write a finite number".into())
    })
}

/// Reads a flag's whole number, such as `100,000` or `1e6`.
pub(crate) fn count(text: &str) -> Result<u64, String> {
    let whole = parse_amount(text).filter(|number| *number >= 0.0 && number.fract() == 0.0);
    let whole = text.parse().ok().or(whole.map(|number| number as u64));
    whole.ok_or_else(|| "write a whole number, such as 1000".into())
}

/// A value in a list, with an amount such as `4m` as its number.
pub(crate) fn value(text: &str) -> Value {
    let typed = typed_value(text);
    let number = parse_amount(text).filter(|number| number.is_finite() && typed.is_string());
    number.map_or(typed, Value::from)
}

/// The items of a flag's list, and a warning if its commas might part thousands instead.
///
/// Semicolons, or commas with a space, always part items. Bare commas do too, unless the text
/// reads as one amount.
pub(crate) fn items<'a>(flag: &str, text: &'a str) -> Result<(Vec<&'a str>, Option<String>)> {
    /// A list such as 100,200,500 rises or falls, and by no more than this factor at a step.
    const STEEPEST: f64 = 10.0;
    /// `500,000,750,000` is more likely two amounts than one.
    const MOST_GROUPS: usize = 3;
    let split = |separator: &str| text.split(separator).map(str::trim).collect::<Vec<_>>();
    if let Some(separator) = [";", ", "].into_iter().find(|separator| text.contains(separator)) {
        let parts = split(separator).into_iter().map(|part| items(flag, part));
        let lists: Vec<_> = parts.collect::<Result<_>>()?;
        let warning = lists.iter().find_map(|list| list.1.clone());
        return Ok((lists.into_iter().flat_map(|list| list.0).collect(), warning));
    }
    let pieces = split(",");
    let is_padded = |piece: &&str| matches!(piece.as_bytes(), [b'0', b'0'..=b'9', ..]);
    let has_padded = pieces.iter().skip(1).any(is_padded);
    let is_one_amount = pieces.len() > 1 && parse_amount(text).is_some();
    let numbers: Vec<f64> = pieces.iter().filter_map(|piece| parse_amount(piece)).collect();
    let rises = numbers.windows(2).all(|pair| pair[0] < pair[1] && pair[1] <= STEEPEST * pair[0]);
    let falls = numbers.len() > 2 && numbers.is_sorted_by(|a, b| a > b && *a <= STEEPEST * b);
    let is_digits = |piece: &str| piece.bytes().all(|byte| byte.is_ascii_digit());
    let is_pair = pieces.len() == 2 && is_digits(pieces[0]) && pieces[0].len() <= 2;
    // In 1,5m or 99,5% the ending shows that the comma is a decimal mark.
    let has_ending = is_pair && numbers.len() == 2 && pieces[1].parse::<f64>().is_err();
    match (is_one_amount, has_padded || has_ending && pieces[0] != "0") {
        (false, false) if is_pair && pieces[0] == "0" && is_digits(pieces[1]) => {
            let warning = format!("{flag} {text} is read as two values. A decimal needs a point.");
            Ok((pieces, Some(warning)))
        }
        (false, false) => Ok((pieces, None)),
        (true, true) if has_padded && pieces.len() <= MOST_GROUPS => Ok((vec![text.trim()], None)),
        (true, false) if rises || falls => {
            let warning = format!(
                "{flag} {text} is read as {} values. If the commas part thousands, leave them out.",
                pieces.len()
            );
            Ok((pieces, Some(warning)))
        }
        _ => Err(Error::invalid(format!(
            "{flag} {text}: the commas may part thousands or values; write amounts without \
             them, as in 1500000,2.5m, and decimals with a point"
        ))),
    }
}

/// The table that `2023=80,2024=100` stands for. A value may have thousands: `2023=80,000`.
pub(crate) fn by_year(text: &str) -> Option<Value> {
    let mut pieces = text.split(['=', ':']).map(str::trim);
    let mut year = pieces.next()?;
    let mut pieces = pieces.peekable();
    let mut table = Map::new();
    while let Some(piece) = pieces.next() {
        let (amount, next_year) = match pieces.peek() {
            Some(_) => piece.rsplit_once([',', ';', ' '])?,
            None => (piece, ""),
        };
        let amount = amount.trim().trim_end_matches([',', ';']);
        if table.insert(year.into(), amount.into()).is_some() {
            return None;
        }
        year = next_year;
    }
    (!table.is_empty() && !text.starts_with('{')).then(|| table.into())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn commas_part_thousands_or_values_and_never_both_in_silence() {
        let read = |text| items("--loss", text).map(|(items, warning)| (items, warning.is_some()));
        assert_eq!(read("7,500,000"), Ok((vec!["7,500,000"], false)));
        assert_eq!(read("5,10,100,500"), Ok((vec!["5", "10", "100", "500"], false)));
        assert_eq!(read("0.99,0.995"), Ok((vec!["0.99", "0.995"], false)));
        assert_eq!(read("1m,2.5m"), Ok((vec!["1m", "2.5m"], false)));
        assert_eq!(read("500,000; 750,000"), Ok((vec!["500,000", "750,000"], false)));
        assert_eq!(read("100,200,500"), Ok((vec!["100", "200", "500"], true)));
        assert_eq!(read("500,200,100"), Ok((vec!["500", "200", "100"], true)));
        assert_eq!(read("0,4"), Ok((vec!["0", "4"], true)));
        for doubtful in ["2,500", "7,512,345", "500,000,750,000", "1,000,2,000", "0,05", "1,5m"] {
            assert!(read(doubtful).is_err_and(|error| error.message().contains("thousands")));
        }
    }

    #[test]
    fn values_by_year_may_have_thousands() {
        let table = serde_json::json!({"2023": "80,000", "2024": "1.5m", "2025": "7"});
        assert_eq!(by_year("2023=80,000,2024=1.5m, 2025=7"), Some(table));
        assert_eq!([by_year("5%"), by_year("2023=1,2023=2")], [None, None]);
    }
}
