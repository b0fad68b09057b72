//! Minimises a separable quadratic on the chain, by Riccati's recursion.
//!
//! The quadratic is Σ (½ dᵢ δzᵢ² + gᵢ δzᵢ) over the sums, plus Σ (½ kⱼ δsⱼ² + lⱼ δsⱼ) over the
//! slacks. Going down from the last cell, each cell's control is eliminated, which leaves a quadratic
//! in the state below it. Going up again gives the controls.
//!
//! | Links | State | Control |
//! |---|---|---|
//! | Monotone | The sum z | The slope u |
//! | Cut | None | The slope u |
//! | Convex | The sum z and the slope u | The rise of the slope |

use super::{Chain, Links};

/// How the best control of one cell depends on the state below it.
#[derive(Debug, Clone, Copy, Default)]
struct Gains {
    /// The control falls by this much for each unit of the sum below,
    on_sum: f64,
    /// and by this much for each unit of the slope below.
    on_slope: f64,
    /// The share of the control's curvature that is its own stiffness.
    own_share: f64,
    /// 1 over the control's curvature.
    compliance: f64,
}

/// The recursion for one Hessian.
#[derive(Debug)]
pub struct Riccati<'a> {
    chain: &'a Chain,
    gains: Vec<Gains>,
}

/// The minimising step.
#[derive(Debug)]
#[non_exhaustive]
pub struct Response {
    /// The change of each sum.
    pub sums: Vec<f64>,
    /// The change of each cell's control.
    pub controls: Vec<f64>,
}

impl<'a> Riccati<'a> {
    /// `diagonal` is d, and `stiffness` is k.
    pub fn new(chain: &'a Chain, diagonal: &[f64], stiffness: &[f64]) -> Self {
        let gains = match chain.links {
            Links::Convex => convex_gains(&chain.widths, diagonal, stiffness),
            Links::Cut => cut_gains(&chain.widths, diagonal, stiffness),
            Links::Monotone => monotone_gains(&chain.widths, diagonal, stiffness),
        };
        Self { chain, gains }
    }

    /// The step for the linear terms g on the sums and, if there are any, l on the slacks.
    pub fn solve(&self, on_sums: &[f64], on_slacks: Option<&[f64]>) -> Response {
        match self.chain.is_convex() {
            true => self.solve_convex(on_sums, on_slacks),
            false => self.solve_monotone(on_sums, on_slacks),
        }
    }

    /// The step in the slacks that goes with these controls.
    pub fn slack_step(&self, controls: Vec<f64>) -> Vec<f64> {
        match self.chain.is_convex() {
            true => controls,
            false => controls.into_iter().flat_map(|slope| [slope, -slope]).collect(),
        }
    }

    fn solve_monotone(&self, on_sums: &[f64], on_slacks: Option<&[f64]>) -> Response {
        let widths = &self.chain.widths;
        let mut controls = vec![0.0; widths.len()];
        let mut on_sum = 0.0;
        for (i, (control, gains)) in controls.iter_mut().zip(&self.gains).enumerate().rev() {
            let own = on_slacks.map_or(0.0, |l| l[2 * i] - l[2 * i + 1]);
            on_sum += on_sums[i];
            *control = -(on_sum * widths[i] + own) * gains.compliance;
            on_sum = on_sum * gains.own_share - gains.on_sum * own;
        }
        let mut sum = 0.0;
        let ascend = |((control, gains), width): ((&mut f64, &Gains), &f64)| {
            let alone = *control;
            *control -= gains.on_sum * sum;
            sum = gains.own_share * sum + width * alone;
            sum
        };
        let sums = controls.iter_mut().zip(&self.gains).zip(widths).map(ascend).collect();
        Response { sums, controls }
    }

    fn solve_convex(&self, on_sums: &[f64], on_slacks: Option<&[f64]>) -> Response {
        let widths = &self.chain.widths;
        let own_term = |i: usize| on_slacks.map_or(0.0, |l| l[i]);
        let mut controls = vec![0.0; widths.len()];
        let mut on_sum = 0.0;
        let mut on_slope = -own_term(widths.len());
        for (i, (control, gains)) in controls.iter_mut().zip(&self.gains).enumerate().rev() {
            let own = own_term(i);
            on_sum += on_sums[i];
            let from_above = on_slope + on_sum * widths[i];
            *control = -(from_above + own) * gains.compliance;
            on_sum -= gains.on_sum * (from_above + own);
            on_slope = from_above * gains.own_share - gains.on_slope * own;
        }
        let mut sum = 0.0;
        let mut slope = 0.0;
        let ascend = |((control, gains), width): ((&mut f64, &Gains), &f64)| {
            let push = *control - gains.on_sum * sum;
            *control = push - gains.on_slope * slope;
            slope = push + gains.own_share * slope;
            sum += width * slope;
            sum
        };
        let sums = controls.iter_mut().zip(&self.gains).zip(widths).map(ascend).collect();
        controls.push(-slope);
        Response { sums, controls }
    }
}

/// No cell depends on another, so nothing is passed on in either direction.
fn cut_gains(widths: &[f64], diagonal: &[f64], stiffness: &[f64]) -> Vec<Gains> {
    let gains = |i: usize| {
        let curvature =
            stiffness[2 * i] + stiffness[2 * i + 1] + diagonal[i] * widths[i] * widths[i];
        Gains { compliance: 1.0 / curvature, ..Gains::default() }
    };
    (0..widths.len()).map(gains).collect()
}

/// The cells above leave ½ zz δz² behind.
fn monotone_gains(widths: &[f64], diagonal: &[f64], stiffness: &[f64]) -> Vec<Gains> {
    let mut all = vec![Gains::default(); widths.len()];
    let mut zz = 0.0;
    for (i, (gains, &width)) in all.iter_mut().zip(widths).enumerate().rev() {
        zz += diagonal[i];
        let own = stiffness[2 * i] + stiffness[2 * i + 1];
        let compliance = 1.0 / (own + zz * width * width);
        let on_sum = zz * width * compliance;
        *gains = Gains { on_sum, on_slope: 0.0, own_share: own * compliance, compliance };
        zz *= gains.own_share;
    }
    all
}

/// The cells above leave ½ (zz δz² + 2 zu δz δu + uu δu²) behind. Its determinant is carried along,
/// so that no entry is found by subtraction.
fn convex_gains(widths: &[f64], diagonal: &[f64], stiffness: &[f64]) -> Vec<Gains> {
    let mut all = vec![Gains::default(); widths.len()];
    let mut zz = 0.0;
    let mut zu = 0.0;
    let mut uu = stiffness[widths.len()];
    let mut determinant = 0.0;
    for (i, (gains, &width)) in all.iter_mut().zip(widths).enumerate().rev() {
        zz += diagonal[i];
        determinant += diagonal[i] * uu;
        // The sum here is the one below plus width × slope.
        uu += width * (2.0 * zu + zz * width);
        zu += zz * width;
        let compliance = 1.0 / (stiffness[i] + uu);
        let own_share = stiffness[i] * compliance;
        *gains =
            Gains { on_sum: zu * compliance, on_slope: uu * compliance, own_share, compliance };
        zz = zz * own_share + determinant * compliance;
        zu *= own_share;
        uu *= own_share;
        determinant *= own_share;
    }
    all
}
