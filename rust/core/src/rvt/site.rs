//! Amplification and high-frequency decay at the site.

use std::f64::consts::PI;

use super::Polyline;

#[derive(Clone, Debug)]
pub struct Site {
    /// ln factor against ln frequency.
    pub ln_amplification: Polyline,
    pub kappa: f64,
    /// Infinite where there is no such filter.
    pub fmax: f64,
}

impl Site {
    pub(super) fn ln_response(&self, frequency: f64) -> f64 {
        self.ln_amplification.clamped(frequency.ln())
            - PI * self.kappa * frequency
            - 0.5 * (frequency / self.fmax).powi(8).ln_1p()
    }

    /// Above this frequency lies less than about 1e-6 of even the fourth spectral moment.
    pub(super) fn highest_frequency(&self) -> f64 {
        (4.5 / self.kappa).min(100.0 * self.fmax)
    }

    pub(super) fn frequency_hinges(&self) -> impl Iterator<Item = f64> + '_ {
        self.ln_amplification.knots().map(f64::exp)
    }
}
