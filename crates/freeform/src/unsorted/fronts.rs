//! The sets of outcomes that a distortion can be kept from seeing.

/// The set is chosen among the greatest losses that fit in the tail, and this many more.
const SPARE: usize = 12;
/// A set may fill the tail to this share, which is within a discrete quantile's own slack.
const FULL: f64 = 1.0 + 1e-13;

/// Up to `most` fronts, those with the greatest losses first. A front is a set of cells whose
/// probabilities fit in `tail`, followed by a cell that does not fit with them. With `is_divisible`
/// the distortion overlooks a part of that last one too. Without it, a set is of use only if no
/// other cell can be added.
pub(super) fn fronts(
    probabilities: &[f64],
    tail: f64,
    is_divisible: bool,
    most: usize,
) -> Vec<Vec<usize>> {
    let mut passed = 0.0;
    let mut misfits = 0;
    let is_near = |&cell: &usize| {
        passed += probabilities[cell];
        misfits += usize::from(passed > FULL * tail);
        misfits <= SPARE
    };
    let possible = (0..probabilities.len()).rev().filter(|&cell| probabilities[cell] > 0.0);
    let cells: Vec<usize> = possible.take_while(is_near).collect();
    let mut found = Vec::new();
    // The positions in `cells` of the set's members, each with the room that was left before it.
    let mut taken: Vec<(usize, f64)> = Vec::new();
    let mut next = 0;
    let mut left = FULL * tail;
    for _ in 0..most << 4 {
        for (position, &cell) in cells.iter().enumerate().skip(next) {
            if probabilities[cell] <= left {
                taken.push((position, left));
                left -= probabilities[cell];
            }
        }
        let set: Vec<usize> = taken.iter().map(|&(position, _)| cells[position]).collect();
        let others = cells.iter().filter(|cell| !set.contains(cell));
        let (too_likely, fitting): (Vec<usize>, Vec<usize>) =
            others.partition(|&&cell| probabilities[cell] > left);
        let count = if is_divisible { SPARE } else { usize::from(fitting.is_empty()) };
        found.extend(too_likely.iter().take(count).map(|&last| [&set[..], &[last]].concat()));
        let Some((position, room)) = taken.pop().filter(|_| found.len() < most) else { break };
        next = position + 1;
        left = room;
    }
    found.truncate(most);
    found
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_way_to_fill_the_tail_is_listed() {
        let probabilities = [0.6, 0.1, 0.3];
        assert_eq!(fronts(&probabilities, 0.35, false, 9), [[2, 1], [1, 2]]);
        let divided: [&[usize]; 5] = [&[2, 1], &[2, 0], &[1, 2], &[1, 0], &[0]];
        assert_eq!(fronts(&probabilities, 0.35, true, 9), divided);
    }
}
