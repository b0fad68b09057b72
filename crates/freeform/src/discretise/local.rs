//! A function near a point, with a Hessian that is diagonal plus low rank.

use cedent_numerics::dot;

use crate::discretise::corners::Corner;

/// A function f(y, P) of the outcomes y on the cells and of the premium P, to second order.
///
/// Vectors that are empty stand for zeros.
#[derive(Debug, Clone, Default)]
pub(crate) struct Local {
    pub(crate) value: f64,
    /// How far above the true function's tangent a rounded corner has lifted the value.
    pub(crate) lift: f64,
    /// ∂f/∂y.
    pub(crate) gradient: Vec<f64>,
    /// ∂f/∂P.
    pub(crate) on_premium: f64,
    /// The second-order term is ½ Σ `diagonal`ᵢ δyᵢ², plus those of the updates.
    pub(crate) diagonal: Vec<f64>,
    pub(crate) updates: Vec<Update>,
    /// If all the curvature is that of rounded corners, the sets of them that move together.
    pub(crate) corners: Vec<Vec<Corner>>,
}

/// The second-order term ½ `factor` (`vector`·δy + `on_premium` δP)².
#[derive(Debug, Clone)]
pub(crate) struct Update {
    pub(crate) factor: f64,
    pub(crate) vector: Vec<f64>,
    pub(crate) on_premium: f64,
}

impl Update {
    /// A term in the outcomes alone.
    pub(crate) fn new(factor: f64, vector: Vec<f64>) -> Self {
        Self { factor, vector, on_premium: 0.0 }
    }
}

/// `target` += `factor` × `source`.
pub(crate) fn add(target: &mut [f64], factor: f64, source: &[f64]) {
    target.iter_mut().zip(source).for_each(|(sum, term)| *sum += factor * term);
}

pub(crate) fn scaled(factor: f64, vector: &[f64]) -> Vec<f64> {
    vector.iter().map(|entry| factor * entry).collect()
}

pub(crate) fn difference(a: &[f64], b: &[f64]) -> Vec<f64> {
    a.iter().zip(b).map(|(a, b)| a - b).collect()
}

/// Each value less the one before it, and the first less 0.
pub(crate) fn increments(values: &[f64]) -> Vec<f64> {
    let before = [0.0].into_iter().chain(values.iter().copied());
    values.iter().zip(before).map(|(value, before)| value - before).collect()
}

impl Local {
    /// The value without derivatives.
    pub(crate) fn constant(value: f64) -> Self {
        Self { value, ..Self::default() }
    }

    pub(crate) fn linear(value: f64, gradient: Vec<f64>) -> Self {
        Self { value, gradient, ..Self::default() }
    }

    /// Sets the second-order term to ½ Σ cᵢ (δyᵢ − s·δy)², where c are the `curvatures` and s their
    /// shares of the total C. That is ½ Σ cᵢ δyᵢ² − ½ C (s·δy)².
    pub(crate) fn with_spread(mut self, curvatures: Vec<f64>) -> Self {
        let total: f64 = curvatures.iter().sum();
        if total.is_normal() {
            self.updates.push(Update::new(-total, scaled(1.0 / total, &curvatures)));
        }
        Self { diagonal: curvatures, ..self }
    }

    /// Sets the second-order term to ½ Σ cᵢ (δyᵢ − `centre`·δy)². That is the term of
    /// [`with_spread`](Self::with_spread) plus ½ C ((`centre` − s)·δy)².
    pub(crate) fn with_spread_about(self, curvatures: Vec<f64>, centre: &[f64]) -> Self {
        let mut local = self.with_spread(curvatures);
        if let Some(spread) = local.updates.last() {
            local.updates.push(Update::new(-spread.factor, difference(centre, &spread.vector)));
        }
        local
    }

    /// Takes the curvature of any corners from estimates that follow those of the point `before`.
    pub(crate) fn follow(&mut self, before: &Self) {
        if self.corners.is_empty() {
            return;
        }
        self.diagonal.fill(0.0);
        self.updates.clear();
        for (own, before) in self.corners.iter_mut().zip(&before.corners) {
            let curvatures = own.iter_mut().zip(before).map(|(own, &before)| own.follow(before));
            let spread = Self::default().with_spread(curvatures.collect());
            add(&mut self.diagonal, 1.0, &spread.diagonal);
            self.updates.extend(spread.updates);
        }
    }

    /// g(f), given g and its first two derivatives at the value of f. The Hessian is
    /// g′ ∇²f + g″ ∇f ∇fᵀ.
    pub(crate) fn through(mut self, [value, slope, curvature]: [f64; 3]) -> Self {
        self.updates.iter_mut().for_each(|update| update.factor *= slope);
        if curvature != 0.0 {
            let vector = self.gradient.clone();
            self.updates.push(Update { factor: curvature, vector, on_premium: self.on_premium });
        }
        self.gradient.iter_mut().chain(&mut self.diagonal).for_each(|entry| *entry *= slope);
        Self { value, lift: slope * self.lift, on_premium: slope * self.on_premium, ..self }
    }

    /// The Hessian times a step in the outcomes and in the premium, as its part for each.
    pub(crate) fn hessian_times(&self, step: &[f64], premium_step: f64) -> (Vec<f64>, f64) {
        let mut image = vec![0.0; step.len()];
        for ((entry, step), curvature) in image.iter_mut().zip(step).zip(&self.diagonal) {
            *entry = curvature * step;
        }
        let mut on_premium = 0.0;
        for update in &self.updates {
            let along = dot(&update.vector, step) + update.on_premium * premium_step;
            add(&mut image, update.factor * along, &update.vector);
            on_premium += update.factor * along * update.on_premium;
        }
        (image, on_premium)
    }

    /// The same function of all `count` cells, where this is one of the cells in `support`.
    pub(crate) fn scattered(mut self, support: &[usize], count: usize) -> Self {
        let vectors = self.updates.iter_mut().map(|update| &mut update.vector);
        for vector in vectors.chain([&mut self.gradient, &mut self.diagonal]) {
            scatter(vector, support, vec![0.0; count]);
        }
        for corners in &mut self.corners {
            scatter(corners, support, vec![Corner::NONE; count]);
        }
        self
    }
}

/// Moves the entries of `vector`, if it has any, to their places in `all`.
fn scatter<T: Copy>(vector: &mut Vec<T>, places: &[usize], mut all: Vec<T>) {
    if !vector.is_empty() {
        places.iter().zip(&*vector).for_each(|(&place, &entry)| all[place] = entry);
        *vector = all;
    }
}
