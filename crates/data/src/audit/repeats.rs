//! Finding rows that agree, in tables of any size.

use std::hash::{BuildHasher, Hash, Hasher};

use foldhash::fast::{FixedState, RandomState};

type HashMap<K, V> = std::collections::HashMap<K, V, RandomState>;

/// Names are compared among about so many rows.
pub(super) const MOST_COMPARED: usize = 500_000;
/// 2⁶⁴ over the golden ratio, whose multiples scatter any numbers evenly.
pub(super) const SCATTER: u64 = 0x9e37_79b9_7f4a_7c15;

/// A number that equal lists of words share.
pub(super) fn print(words: impl Iterator<Item = u64>) -> u64 {
    let mut hasher = FixedState::default().build_hasher();
    words.for_each(|word| hasher.write_u64(word));
    hasher.finish()
}

/// About `most` of the rows with these words, and the chance that one is among them. Rows with the
/// same word are taken together, so the sample shows repeats however far apart they are.
pub(super) fn sample(
    words: impl ExactSizeIterator<Item = u64>,
    most: usize,
) -> (impl Iterator<Item = usize>, f64) {
    let parts = words.len().div_ceil(most).max(1) as u64;
    let greatest = u64::MAX / parts;
    let is_taken =
        move |row: &(usize, u64)| (row.1 ^ row.1 >> 32).wrapping_mul(SCATTER) <= greatest;
    (words.enumerate().filter(is_taken).map(|row| row.0), 1.0 / parts as f64)
}

/// Each of these rows, with the first of them that has the same key.
pub(super) fn with_first<K: Hash + Eq>(
    rows: impl Iterator<Item = usize>,
    key: impl Fn(usize) -> K,
) -> impl Iterator<Item = (usize, usize)> {
    let mut firsts = HashMap::default();
    rows.map(move |row| (row, *firsts.entry(key(row)).or_insert(row)))
}

/// Those that are not the first.
pub(super) fn repeats<K: Hash + Eq>(
    rows: impl Iterator<Item = usize>,
    key: impl Fn(usize) -> K,
) -> impl Iterator<Item = (usize, usize)> {
    with_first(rows, key).filter(|(row, first)| row != first)
}

/// Whether two rows that agree in `one` differ in `other`.
pub(super) fn splits(
    count: usize,
    one: impl Fn(usize) -> u64,
    other: impl Fn(usize) -> u64,
) -> bool {
    let mut seen = HashMap::default();
    let is_new =
        |&row: &usize| row == 0 || (one(row), other(row)) != (one(row - 1), other(row - 1));
    (0..count).filter(is_new).any(|row| match seen.get(&one(row)) {
        Some(&first) => first != other(row),
        None => seen.len() < MOST_COMPARED && seen.insert(one(row), other(row)).is_some(),
    })
}
