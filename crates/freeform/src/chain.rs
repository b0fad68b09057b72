//! The constraints on a contract over cells. They form a chain, so Newton's system takes
//! linear time.
//!
//! A contract is held as its slacks, all positive. In the monotone class they are each cell's
//! slope u and 1 − u, in turn. In the convex class they are the rises of the slope, and then
//! 1 less the last slope. No slack is ever found by subtraction, so tiny ones keep their digits.

pub(crate) struct Chain {
    /// The distance from each cell's loss down to the one before.
    pub(crate) widths: Vec<f64>,
    pub(crate) is_convex: bool,
}

/// Riccati's recursion for one Hessian: what each cell passes down the chain.
pub(crate) struct Factors(Vec<[f64; 4]>);

impl Chain {
    pub(crate) fn new(losses: &[f64], is_convex: bool) -> Self {
        let before = [0.0].into_iter().chain(losses.iter().copied());
        Self {
            widths: losses.iter().zip(before).map(|(x, before)| x - before).collect(),
            is_convex,
        }
    }

    /// Each cell's slope and 1 less it.
    pub(crate) fn slopes(&self, slacks: &[f64]) -> Vec<[f64; 2]> {
        if !self.is_convex {
            return slacks.as_chunks().0.to_vec();
        }
        let (mut slopes, mut sums) = (vec![[0.0; 2]; self.widths.len()], [0.0; 2]);
        for (i, j) in (0..slopes.len()).zip((0..slopes.len()).rev()) {
            sums = [sums[0] + slacks[i], sums[1] + slacks[j + 1]];
            (slopes[i][0], slopes[j][1]) = (sums[0], sums[1]);
        }
        slopes
    }

    /// The slacks of slopes that lie inside the class.
    pub(crate) fn slacks(&self, slopes: &[[f64; 2]]) -> Vec<f64> {
        if !self.is_convex {
            return slopes.concat();
        }
        let ends = || [[0.0, 1.0]].into_iter().chain(slopes.iter().copied()).chain([[1.0, 0.0]]);
        let rise = |(a, b): ([f64; 2], [f64; 2])| {
            if b[0] < 0.5 { (b[0] - a[0]).max(1e-9 * b[0]) } else { (a[1] - b[1]).max(1e-9 * a[1]) }
        };
        ends().zip(ends().skip(1)).map(rise).collect()
    }

    /// The ceded and the retained outcomes.
    pub(crate) fn outcomes(&self, slacks: &[f64]) -> (Vec<f64>, Vec<f64>) {
        let mut sums = (0.0, 0.0);
        let each =
            self.slopes(slacks).into_iter().zip(&self.widths).map(|([ceded, kept], width)| {
                sums = (sums.0 + ceded * width, sums.1 + kept * width);
                sums
            });
        each.unzip()
    }

    /// A number for each slack from one for each cell.
    pub(crate) fn spread(&self, by_cell: &[f64]) -> Vec<f64> {
        if self.is_convex {
            return by_cell.iter().chain(by_cell.last()).copied().collect();
        }
        by_cell.iter().flat_map(|&value| [value; 2]).collect()
    }

    /// Each cell's width times the sum of `values` from that cell on.
    pub(crate) fn by_slope(
        &self,
        values: impl DoubleEndedIterator<Item = f64> + ExactSizeIterator,
    ) -> Vec<f64> {
        let (mut sums, mut sum) = (self.widths.clone(), 0.0);
        for (width, value) in sums.iter_mut().zip(values).rev() {
            sum += value;
            *width *= sum;
        }
        sums
    }

    /// Moves `length` along `step`. No slack falls by more than 99%, so none blocks the others.
    pub(crate) fn moved(&self, slacks: &[f64], step: &[f64], length: f64) -> Vec<f64> {
        let mut moved: Vec<f64> =
            slacks.iter().zip(step).map(|(s, d)| (s + length * d).max(0.01 * s)).collect();
        if self.is_convex {
            let total: f64 = moved.iter().sum();
            moved.iter_mut().for_each(|slack| *slack /= total);
        } else {
            for [a, b] in moved.as_chunks_mut().0 {
                if a < b { *b = 1.0 - *a } else { *a = 1.0 - *b }
            }
        }
        moved
    }

    /// How far a linear function with this gradient in the ceded outcomes can fall in the class.
    pub(crate) fn gap(&self, slacks: &[f64], gradient: &[f64]) -> f64 {
        let mut rates = self.by_slope(gradient.iter().copied());
        if !self.is_convex {
            let each = rates.iter().zip(slacks.as_chunks().0);
            return each.map(|(rate, [slope, rest])| (rate * slope).max(-rate * rest)).sum();
        }
        rates.push(0.0);
        for i in (1..rates.len()).rev() {
            rates[i - 1] += rates[i];
        }
        let least = rates.iter().copied().fold(0.0, f64::min);
        rates.iter().zip(slacks).map(|(rate, slack)| (rate - least) * slack).sum()
    }

    /// Prepares to minimise ½ Σ `diagonal` δz² + ½ Σ `stiffness` δslack² plus linear terms.
    pub(crate) fn factor(&self, diagonal: &[f64], stiffness: &[f64]) -> Factors {
        let mut factors = vec![[0.0; 4]; self.widths.len()];
        // The quadratic form in the outcome and the slope that the cells above leave behind.
        let (mut zz, mut zu, mut determinant) = (0.0, 0.0, 0.0);
        let mut uu = if self.is_convex { stiffness[factors.len()] } else { 0.0 };
        for (i, (factor, &width)) in factors.iter_mut().zip(&self.widths).enumerate().rev() {
            zz += diagonal[i];
            if !self.is_convex {
                let own = stiffness[2 * i] + stiffness[2 * i + 1];
                let inverse = 1.0 / (own + zz * width * width);
                *factor = [zz * width * inverse, own * inverse, 0.0, inverse];
                zz *= factor[1];
                continue;
            }
            determinant += diagonal[i] * uu;
            (zu, uu) = (zu + zz * width, uu + width * (2.0 * zu + zz * width));
            let inverse = 1.0 / (stiffness[i] + uu);
            let kept = stiffness[i] * inverse;
            *factor = [zu * inverse, kept, uu * inverse, inverse];
            (zz, zu, uu, determinant) =
                (zz * kept + determinant * inverse, zu * kept, uu * kept, determinant * kept);
        }
        Factors(factors)
    }

    /// The minimising steps in the outcomes and in the slacks, for linear terms on each.
    pub(crate) fn solve(
        &self,
        factors: &Factors,
        on_outcomes: &[f64],
        on_slacks: Option<&[f64]>,
    ) -> (Vec<f64>, Vec<f64>) {
        let own = |i: usize| {
            on_slacks.map_or(0.0, |l| if self.is_convex { l[i] } else { l[2 * i] - l[2 * i + 1] })
        };
        let mut pulls = vec![0.0; self.widths.len()];
        let (mut on_z, mut on_u) = (0.0, if self.is_convex { -own(pulls.len()) } else { 0.0 });
        for (i, (pull, &[by_z, kept, by_u, inverse])) in
            pulls.iter_mut().zip(&factors.0).enumerate().rev()
        {
            on_z += on_outcomes[i];
            let (total, own) = (on_u + on_z * self.widths[i], own(i));
            *pull = -(total + own) * inverse;
            if self.is_convex {
                (on_z, on_u) = (on_z - by_z * (total + own), total * kept - by_u * own);
            } else {
                on_z = on_z * kept - by_z * own;
            }
        }
        let mut slacks = Vec::with_capacity(2 * pulls.len());
        let (mut z, mut u) = (0.0, 0.0);
        for ((pull, &[by_z, kept, by_u, _]), width) in
            pulls.iter_mut().zip(&factors.0).zip(&self.widths)
        {
            let push = *pull - by_z * z;
            if self.is_convex {
                slacks.push(push - by_u * u)
            } else {
                slacks.extend([push, -push])
            }
            u = if self.is_convex { push + kept * u } else { push };
            z += width * u;
            *pull = z;
        }
        slacks.extend(self.is_convex.then_some(-u));
        (pulls, slacks)
    }
}
