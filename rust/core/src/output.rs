//! Where results go.

/// The four results of a ground-motion model, in hazardlib's order.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Quantity {
    Mean,
    Sigma,
    Tau,
    Phi,
}

/// Total, between-event and within-event standard deviations, in ln units.
#[derive(Clone, Copy, Debug, Default)]
pub struct Deviations {
    pub sigma: f64,
    pub tau: f64,
    pub phi: f64,
}

impl Deviations {
    /// The total comes last, so that it wins where one array is given for all three.
    #[inline(always)]
    pub fn each(self) -> [(Quantity, f64); 3] {
        [
            (Quantity::Phi, self.phi),
            (Quantity::Tau, self.tau),
            (Quantity::Sigma, self.sigma),
        ]
    }
}

/// Takes runs of results. Kernels never hold the caller's arrays, which may therefore alias.
pub trait Sink {
    fn write(&mut self, quantity: Quantity, measure: usize, start: usize, values: &[f64]);

    fn fill(&mut self, quantity: Quantity, measure: usize, start: usize, len: usize, value: f64);

    #[inline(always)]
    fn fill_deviations(&mut self, measure: usize, start: usize, len: usize, values: Deviations) {
        for (quantity, value) in values.each() {
            self.fill(quantity, measure, start, len, value);
        }
    }
}
