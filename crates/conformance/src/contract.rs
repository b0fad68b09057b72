use cedent_core::Contract;

use crate::Findings;
use crate::findings::mismatch;

/// Checks a contract on losses from a thousandth of `unit` to a thousand times it.
pub fn check_contract(contract: &dyn Contract, unit: f64) -> Findings {
    let (mut findings, breaks) = (Findings::default(), contract.breaks());
    let mut losses: Vec<f64> =
        (-600..=600).map(|k| unit * 10.0_f64.powf(f64::from(k) / 200.0)).collect();
    losses.extend(
        breaks
            .iter()
            .filter(|loss| loss.is_normal())
            .flat_map(|&loss| [loss, loss * (1.0 + 1e-9)])
            .chain([0.0]),
    );
    losses.sort_by(f64::total_cmp);
    losses.dedup();
    findings.test("cedes between 0 and the loss", true, losses.iter().copied(), |x| {
        Ok((!(0.0..=x).contains(&contract.ceded(x)))
            .then(|| format!("it cedes {} of {x}", contract.ceded(x))))
    });
    findings.test("parts sum to the loss", true, losses.iter().copied(), |x| {
        let shares = contract.shares(x);
        let shared = if shares.is_empty() {
            contract.ceded(x)
        } else {
            shares.iter().map(|share| share.1).sum()
        };
        let sums = [contract.ceded(x), shared].map(|ceded| ceded + contract.retained(x));
        Ok(sums.into_iter().find_map(|sum| mismatch("the sum", sum, x, 1e-12 * x)))
    });
    let segments = contract.segments().unwrap_or_default();
    findings.test("segments", true, losses.iter().copied(), |x| {
        let piece = segments.iter().rfind(|piece| piece.start() < x);
        Ok(piece.and_then(|piece| {
            mismatch(
                format_args!("the segments' amount on {x}"),
                piece.at(x),
                contract.ceded(x),
                1e-12 * x,
            )
        }))
    });
    let slope =
        |pair: &[f64]| (contract.ceded(pair[1]) - contract.ceded(pair[0])) / (pair[1] - pair[0]);
    let is_clear =
        |near: &&[f64]| !breaks.iter().any(|at| (near[0] * (1.0 - 1e-8)..=near[4]).contains(at));
    findings.test("breaks", true, losses.windows(5).skip(1).filter(is_clear), |near| {
        let [a, b, c, d] = [0, 1, 2, 3].map(|i| slope(&near[i..]));
        let is_abrupt = (c - b).abs() > 1e-3 + 10.0 * (b - a).abs().min((d - c).abs());
        let turns = b * c < -1e-12 || (1.0 - b) * (1.0 - c) < -1e-12;
        Ok((is_abrupt || turns).then(|| {
            format!("it kinks, jumps or turns near {:.4e}, where no break is listed", near[2])
        }))
    });
    findings.test("monotone", false, losses.windows(2), |pair| {
        Ok((!(-1e-6..=1.0 + 1e-6).contains(&slope(pair)))
            .then(|| format!("its slope is {:.4} above {}", slope(pair), pair[0])))
    });
    findings.test("convex", false, losses.windows(3), |near| {
        Ok((slope(&near[1..]) < slope(near) - 1e-6)
            .then(|| format!("its slope falls at {}", near[1])))
    });
    findings
}
