//! Sorting a sample of losses.

/// Between these sizes, dealing a sample out by its leading digits is several times as quick as
/// comparing. A greater one would need much memory for its copy, and miss the cache.
const DEALT: std::ops::RangeInclusive<usize> = 2_000..=2_000_000;
/// The bits of each of two digits. One digit's counts fit the nearest cache.
const DIGIT: u32 = 11;

/// The values in ascending order, but with any that are negative or NaN at the end.
pub fn ascending(values: Vec<f64>) -> Vec<f64> {
    ascending_by(values, |&value| value)
}

/// The same for items that each have such a value.
pub fn ascending_by<T: Copy>(mut items: Vec<T>, value: impl Fn(&T) -> f64) -> Vec<T> {
    // Numbers of one sign order as their bits do, which compare faster. Adding 0 turns −0 into 0.
    let key = |item: &T| (value(item) + 0.0).to_bits();
    if !DEALT.contains(&items.len()) || items.is_sorted_by_key(key) {
        items.sort_unstable_by_key(key);
        return items;
    }
    // Equal ranges of keys are about equal ratios of losses. Zeros would stretch them, and go first.
    let widen =
        |(least, most): (u64, u64), key: u64| (least.min(key.wrapping_sub(1)), most.max(key));
    let (least, most) = items.iter().map(key).fold((u64::MAX, 0), widen);
    let shift = (u64::BITS - most.saturating_sub(least).leading_zeros()).saturating_sub(2 * DIGIT);
    let leading = |item: &T| (key(item).saturating_sub(least) >> shift) as usize;

    let mut dealt = items.clone();
    for below in [0, DIGIT] {
        let digit = |item: &T| (leading(item) >> below) % (1 << DIGIT);
        let mut places = [0_u32; 1 << DIGIT];
        items.iter().for_each(|item| places[digit(item)] += 1);
        let mut start = 0;
        for place in &mut places {
            start += std::mem::replace(place, start);
        }
        for item in &items {
            let place = &mut places[digit(item)];
            dealt[*place as usize] = *item;
            *place += 1;
        }
        std::mem::swap(&mut items, &mut dealt);
    }
    let alike = items.chunk_by_mut(|a, b| leading(a) == leading(b));
    alike.for_each(|run| run.sort_unstable_by_key(key));
    items
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn digits_give_the_order_of_a_plain_sort() {
        let shapes: [fn(f64) -> f64; 5] = [
            |u| 1e9 / u,
            |u| (3.0 * u).floor(),
            |u| (1400.0 * (u - 0.5)).exp(),
            |u| if u < 0.5 { -0.0 } else { 1.0 + f64::EPSILON * (4.0 * u).floor() },
            |u| if u < 0.001 { 1e300 } else { 7.0 + u },
        ];
        for shape in shapes {
            let uniform = (1..5000).map(|i| (f64::from(i) * 0.618_033_988_749_895).fract());
            let mut values: Vec<f64> = uniform.map(shape).collect();
            let ours = ascending(values.clone());
            values.sort_by(f64::total_cmp);
            assert_eq!(ours, values);
        }
    }
}
