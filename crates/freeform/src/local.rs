//! A function near a point, with a Hessian that is diagonal plus low rank.

#[derive(Debug, Clone, Default)]
pub(crate) struct Local {
    pub(crate) value: f64,
    /// How far above the true function's tangent smoothing has lifted the value.
    pub(crate) lift: f64,
    pub(crate) gradient: Vec<f64>,
    pub(crate) diagonal: Vec<f64>,
    /// The Hessian's terms c v vᵀ.
    pub(crate) updates: Vec<(f64, Vec<f64>)>,
}

pub(crate) fn dot(a: &[f64], b: &[f64]) -> f64 {
    // Four sums let the additions overlap.
    let ((a, a_rest), (b, b_rest)) = (a.as_chunks::<4>(), b.as_chunks::<4>());
    let sums = a
        .iter()
        .zip(b)
        .fold([0.0; 4], |sums, (a, b)| std::array::from_fn(|i| sums[i] + a[i] * b[i]));
    sums.iter().sum::<f64>() + a_rest.iter().zip(b_rest).map(|(a, b)| a * b).sum::<f64>()
}

/// `target` += `factor` × `source`.
pub(crate) fn add(target: &mut [f64], factor: f64, source: &[f64]) {
    target.iter_mut().zip(source).for_each(|(sum, term)| *sum += factor * term);
}

impl Local {
    pub(crate) fn linear(value: f64, gradient: Vec<f64>) -> Self {
        Self { value, diagonal: vec![0.0; gradient.len()], gradient, ..Self::default() }
    }

    /// Sets the Hessian to that of Σ ½ `curvatures`ᵢ (δᵢ − `centre`·δ)². With no centre given,
    /// it is the mean of δ weighted by the curvatures.
    pub(crate) fn centred(mut self, curvatures: Vec<f64>, centre: Option<&[f64]>) -> Self {
        let total: f64 = curvatures.iter().sum();
        if total > 0.0 {
            let shares: Vec<f64> = curvatures.iter().map(|curvature| curvature / total).collect();
            if let Some(centre) = centre {
                self.updates
                    .push((total, centre.iter().zip(&shares).map(|(a, b)| a - b).collect()));
            }
            self.updates.push((-total, shares));
        }
        Self { diagonal: curvatures, ..self }
    }

    /// g of the function, given g and its first two derivatives at the value.
    pub(crate) fn through(mut self, [value, slope, curvature]: [f64; 3]) -> Self {
        self.updates.iter_mut().for_each(|update| update.0 *= slope);
        if curvature != 0.0 {
            self.updates.push((curvature, self.gradient.clone()));
        }
        self.gradient.iter_mut().chain(&mut self.diagonal).for_each(|entry| *entry *= slope);
        Self { value, lift: self.lift * slope, ..self }
    }
}
