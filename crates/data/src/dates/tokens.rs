//! Splits a date into its numbers and words, and takes out the time of day.

use chrono::NaiveTime;

use super::words;

/// No date with a time and the name of its zone is longer.
const LONGEST: usize = 80;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Token<'a> {
    Digits(&'a str),
    Word(&'a str),
    Mark(char),
}

use Token::{Digits, Mark, Word};

/// The tokens of the date alone, or `None` if the text holds an impossible time.
pub(super) fn of_date(text: &str) -> Option<Vec<Token<'_>>> {
    if text.len() > LONGEST {
        return None;
    }
    // JavaScript and Java end a date with the name of its zone in brackets.
    let bracket =
        text.find(['(', '[']).filter(|_| text.contains(':') && text.ends_with([')', ']']));
    let mut tokens = split(&text[..bracket.unwrap_or(text.len())]);
    if let Some(start) = time_start(&tokens) {
        let length = time_length(&tokens[start..])?;
        tokens.splice(start..start + length, [Mark(' ')]);
    }
    Some(tokens)
}

fn split(mut text: &str) -> Vec<Token<'_>> {
    let mut tokens = Vec::with_capacity(16);
    while let Some(first) = text.chars().next() {
        let run = |test: fn(char) -> bool| text.find(|c| !test(c)).unwrap_or(text.len());
        let (token, length) = if first.is_ascii_digit() {
            let length = run(|c| c.is_ascii_digit());
            (Digits(&text[..length]), length)
        } else if first.is_alphabetic() {
            let length = run(char::is_alphabetic);
            (Word(&text[..length]), length)
        } else if first.is_whitespace() {
            (Mark(' '), run(char::is_whitespace))
        } else {
            (Mark(first), first.len_utf8())
        };
        tokens.push(token);
        text = &text[length..];
    }
    tokens
}

fn time_start(tokens: &[Token<'_>]) -> Option<usize> {
    let date_parts = |tokens: &[Token<'_>]| {
        let is_part = |token: &&Token<'_>| match token {
            Word(word) => words::month(word).is_some(),
            other => matches!(other, Digits(_)),
        };
        tokens.iter().filter(is_part).count()
    };
    (1..tokens.len()).find(|&at| match (tokens[at - 1], &tokens[at..]) {
        // SAS joins the time to the year with a colon: 02JAN2019:09:30:00.
        (Word(word), [Digits(_), Mark(':'), ..]) => words::month(word).is_none(),
        (_, [Digits(hour), Mark(':'), Digits(_), ..]) => hour.len() <= 2,
        // Oracle and DB2 write 09.30.00, the French 9h30, and ISO's basic form T093000.
        (Mark(' ' | '-'), [Digits(_), Mark('.') | Word("h"), Digits(_), ..]) => {
            date_parts(&tokens[..at]) == 3
        }
        (Word("T"), [Digits(time), ..]) => time.len() == 6,
        _ => false,
    })
}

/// How many tokens belong to the time with which `tokens` start.
fn time_length(tokens: &[Token<'_>]) -> Option<usize> {
    let (clock, mut rest) = match tokens {
        [
            Digits(hour),
            Mark(':' | '.'),
            Digits(minute),
            Mark(':' | '.'),
            Digits(second),
            rest @ ..,
        ] => ([*hour, *minute, *second], rest),
        [Digits(hour), Mark(':' | '.') | Word("h"), Digits(minute), rest @ ..] => {
            ([*hour, *minute, "0"], rest)
        }
        [Digits(time), rest @ ..] => ([time.get(..2)?, time.get(2..4)?, time.get(4..)?], rest),
        _ => return None,
    };
    let [hour, minute, second] = clock.map(|part| part.parse::<u32>().ok());
    // 24:00 closes a day, and a leap second is the 60th.
    let hour = hour.map(|hour| if hour == 24 { 0 } else { hour });
    let second = second.map(|second| if second == 60 { 59 } else { second });
    NaiveTime::from_hms_opt(hour?, minute?, second?)?;
    if let [Mark('.' | ',' | ':'), Digits(_), after_fraction @ ..] = rest {
        rest = after_fraction;
    }
    loop {
        rest = match rest {
            [Word(word), after @ ..] if words::follows_time(word) => after,
            [Mark('+' | '-'), Digits(_), Mark(':'), Digits(_), after @ ..]
            | [Mark('+' | '-'), Digits(_), after @ ..]
            | [Word(_), Mark('/'), Word(_), after @ ..]
            | [Mark(' ' | '.'), after @ ..] => after,
            _ => return Some(tokens.len() - rest.len()),
        };
    }
}
