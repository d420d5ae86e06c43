//! The expected ratio of the peak to the rms motion.
//!
//! Both integrands are smooth and flat at each end, where the midpoint rule converges fastest.

use std::f64::consts::{PI, SQRT_2};

use super::Lanes;
use crate::math::{exp, ln, max, min};

const NODES: usize = 32;
const STEP: f64 = 0.17;
/// The lower limits that SMSIM and pyRVT also apply.
const FEWEST_EXTREMA: f64 = 2.0;
const FEWEST_ZERO_CROSSINGS: f64 = 1.33;

/// Spectral moments of order 0, 1, 2 and 4, in angular frequency.
#[derive(Clone, Copy)]
pub(super) struct Moments {
    pub m0: f64,
    pub m1: f64,
    pub m2: f64,
    pub m4: f64,
}

impl Moments {
    /// The square of Vanmarcke's bandwidth δ.
    #[inline(always)]
    pub fn squared_bandwidth(&self) -> f64 {
        max(1.0 - (self.m1 / self.m0) * (self.m1 / self.m2), 1e-12)
    }
}

/// The nodes z, in units of √2 times the rms motion, with what depends on them alone.
pub(super) struct PeakFactor {
    z: [f64; NODES],
    /// exp(-z²)
    rayleigh: [f64; NODES],
    /// exp(-z²) / (1 - exp(-z²))
    odds: [f64; NODES],
}

impl PeakFactor {
    pub fn new() -> Self {
        let z: [f64; NODES] = std::array::from_fn(|i| STEP * (i as f64 + 0.5));
        let rayleigh = z.map(|z| (-z * z).exp());
        Self {
            z,
            rayleigh,
            odds: rayleigh.map(|p| p / (1.0 - p)),
        }
    }

    /// Cartwright & Longuet-Higgins 1956: √2 ∫ 1 - (1 - ξ exp(-z²))^N dz.
    #[inline(always)]
    pub fn cartwright<const FMA: bool>(&self, moments: &Moments, duration: f64) -> f64 {
        let rate_squared = moments.m4 / moments.m2;
        let regularity = min((moments.m2 / moments.m0 / rate_squared).sqrt(), 1.0);
        let extrema = max(duration * rate_squared.sqrt() / PI, FEWEST_EXTREMA);
        let mut below = [0.0; NODES];
        for (below, rayleigh) in below.iter_mut().zip(&self.rayleigh) {
            *below = exp::<FMA>(extrema * ln::<FMA>(1.0 - regularity * rayleigh));
        }
        expected_peak(&below)
    }

    /// Vanmarcke 1975, with the effective bandwidth δ^1.2.
    #[inline(always)]
    pub fn vanmarcke<const FMA: bool>(&self, moments: &Moments, duration: f64) -> f64 {
        let crossings = max(
            duration * (moments.m2 / moments.m0).sqrt() / PI,
            FEWEST_ZERO_CROSSINGS,
        );
        let clumping = PI.sqrt() * exp::<FMA>(0.6 * ln::<FMA>(moments.squared_bandwidth()));
        let mut below = [0.0; NODES];
        for (i, below) in below.iter_mut().enumerate() {
            let independent = 1.0 - exp::<FMA>(-clumping * self.z[i]);
            *below = (1.0 - self.rayleigh[i]) * exp::<FMA>(-crossings * self.odds[i] * independent);
        }
        expected_peak(&below)
    }
}

/// From the probability that the peak lies below each node.
#[inline(always)]
fn expected_peak(below: &[f64; NODES]) -> f64 {
    let mut above = Lanes::default();
    for chunk in below.as_chunks::<8>().0 {
        for (above, below) in above.0.iter_mut().zip(chunk) {
            *above += 1.0 - below;
        }
    }
    SQRT_2 * STEP * above.sum()
}
