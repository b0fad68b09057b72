//! The best few ways to fill a knapsack, by branch and bound.

/// Items may fill the capacity to this share, so that the rounding of their sum keeps none out.
const FULL: f64 = 1.0 + 1e-13;
/// Branch and bound stops after this many steps, with the best sets so far. The first is greedy.
const MOST_STEPS: usize = 20_000;

/// The `count` sets of items that fit in `capacity` and save most, the best first.
///
/// Each item is `(saving, size)`, where the saving is for each unit of size and
/// they ascend in it. `of_room` is what the room that a set leaves can save in other ways.
pub fn best_sets(
    items: &[(f64, f64)],
    capacity: f64,
    count: usize,
    of_room: impl Fn(f64) -> f64,
) -> Vec<Vec<usize>> {
    let mut best: Vec<(f64, Vec<usize>)> = Vec::new();
    // The items taken, each with what was saved and the room that was left before it.
    let mut taken: Vec<(usize, f64, f64)> = Vec::new();
    let (mut undecided, mut saved, mut room) = (items.len(), 0.0, FULL * capacity);
    let mut steps = 0;
    loop {
        let to_beat = best.get(count.max(1) - 1).map_or(f64::NEG_INFINITY, |last| last.0);
        let elsewhere = of_room(room);
        for (i, &(saving, size)) in items[..undecided].iter().enumerate().rev() {
            if saved + room * saving + elsewhere <= to_beat {
                break;
            }
            if 0.0 < size && size <= room && saving > 0.0 {
                taken.push((i, saved, room));
                saved += size * saving;
                room -= size;
            }
            steps += 1;
        }
        let total = saved + of_room(room);
        if total > to_beat {
            let set = taken.iter().map(|member| member.0).collect();
            best.insert(best.partition_point(|other| other.0 >= total), (total, set));
            best.truncate(count);
        }
        match taken.pop().filter(|_| steps < MOST_STEPS) {
            Some(last) => (undecided, saved, room) = last,
            None => return best.into_iter().map(|(_, set)| set).collect(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn two_lesser_items_beat_the_greedy_choice() {
        let items = [(1.0, 0.3), (8.0, 0.5), (9.0, 0.5), (10.0, 0.6)];
        assert_eq!(best_sets(&items, 1.0, 2, |_| 0.0), [[2, 1], [3, 0]]);
        assert_eq!(best_sets(&items, 0.95, 1, |_| 0.0), [[3, 0]]);
        assert_eq!(best_sets(&items, 0.95, 1, |room| 2.0 * room), [[3]]);
        assert_eq!(best_sets(&items, 0.1, 3, |_| 0.0), [[0_usize; 0]]);
    }
}
