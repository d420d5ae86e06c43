//! Brune's single-corner source.

use std::f64::consts::{LN_10, PI, TAU};

use super::Polyline;

/// Average radiation pattern, free surface, and partition into one horizontal component.
const RADIATION: f64 = 0.55 * 2.0 * 0.707;
const BRUNE_CONSTANT: f64 = 0.4906;

#[derive(Clone, Debug)]
pub struct Source {
    /// ln of the stress drop in Pa, against moment magnitude.
    pub ln_stress_drop: Polyline,
    pub shear_velocity: f64,
    pub density: f64,
}

pub(super) struct Excitation {
    pub corner: f64,
    /// ln of the acceleration spectrum at 1 m, far above the corner.
    pub ln_plateau: f64,
}

impl Source {
    pub(super) fn excitation(&self, magnitude: f64) -> Excitation {
        let ln_moment = LN_10 * (1.5 * magnitude + 9.05);
        let ln_ratio = self.ln_stress_drop.clamped(magnitude) - ln_moment;
        let corner = BRUNE_CONSTANT * self.shear_velocity * (ln_ratio / 3.0).exp();
        let medium = 4.0 * PI * self.density * self.shear_velocity.powi(3);
        Excitation {
            corner,
            ln_plateau: ln_moment + (RADIATION * (TAU * corner).powi(2) / medium).ln(),
        }
    }
}

impl Excitation {
    /// The spectrum relative to its plateau.
    #[inline(always)]
    pub fn shape(&self, frequency: f64) -> f64 {
        let squared = frequency * frequency;
        squared / (squared + self.corner * self.corner)
    }

    pub fn duration(&self) -> f64 {
        self.corner.recip()
    }
}
