//! The most valuable set of items within a weight, by branch and bound.

/// The search stops after this many branches, with the best set so far. Its first is the greedy one.
const MOST_BRANCHES: usize = 20_000;

#[derive(Debug, Clone, Copy)]
pub(super) struct Item {
    pub(super) index: usize,
    pub(super) weight: f64,
    /// The value of a unit of its weight.
    pub(super) density: f64,
}

/// The indices of the best set. The items descend in density.
pub(super) fn best_set(items: &[Item], capacity: f64) -> Vec<usize> {
    let mut best: (f64, Vec<usize>) = (0.0, Vec::new());
    // The positions of the items taken, each with the value and the capacity before it.
    let mut taken: Vec<(usize, f64, f64)> = Vec::new();
    let mut next = 0;
    let mut value = 0.0;
    let mut left = capacity;
    let mut branches = 0;
    loop {
        // No filling of what is left is worth more than the densest item that remains.
        while let Some(item) = items.get(next).filter(|item| value + left * item.density > best.0) {
            if item.weight <= left {
                taken.push((next, value, left));
                value += item.weight * item.density;
                left -= item.weight;
            }
            next += 1;
            branches += 1;
        }
        if value > best.0 {
            best = (value, taken.iter().map(|&(position, ..)| items[position].index).collect());
        }
        let Some((position, before, room)) = taken.pop().filter(|_| branches < MOST_BRANCHES)
        else {
            return best.1;
        };
        next = position + 1;
        value = before;
        left = room;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn two_lesser_items_beat_the_greedy_choice() {
        let items = [(0.6, 10.0), (0.5, 9.0), (0.5, 8.0), (0.3, 1.0)];
        let item = |(index, &(weight, density))| Item { index, weight, density };
        let items: Vec<Item> = items.iter().enumerate().map(item).collect();
        assert_eq!(best_set(&items, 1.0), [1, 2]);
        assert_eq!(best_set(&items, 0.95), [0, 3]);
        assert!(best_set(&items, 0.1).is_empty());
    }
}
