use std::f64::consts::LN_10;

use super::Equation;
use crate::math::{fma, ln, max, min};

const REFERENCE_MAGNITUDE: f64 = 5.0;
const HINGE_MAGNITUDE: f64 = 6.75;
const REFERENCE_DISTANCE: f64 = 1.0;

/// Bindi et al. 2011, equations 1 to 3: log10 Y = e1 + `F_D` + `F_M`.
#[derive(Clone, Copy, Debug)]
pub struct Ita10 {
    pub e1: f64,
    pub c1: f64,
    pub c2: f64,
    pub h: f64,
    pub c3: f64,
    pub b1: f64,
    pub b2: f64,
}

impl Equation for Ita10 {
    #[inline(always)]
    fn ln_motion<const FMA: bool>(&self, magnitude: f64, distance: f64) -> f64 {
        // The floor acts only on a refit whose h is below 1 km.
        let r_squared = max(
            fma::<FMA>(distance, distance, self.h * self.h),
            REFERENCE_DISTANCE.powi(2),
        );
        let half_slope = fma::<FMA>(
            0.5 * self.c2,
            magnitude - REFERENCE_MAGNITUDE,
            0.5 * self.c1,
        );
        let below_hinge = min(magnitude - HINGE_MAGNITUDE, 0.0);
        let scaling = fma::<FMA>(LN_10 * self.b2, below_hinge, LN_10 * self.b1);
        let source = fma::<FMA>(scaling, below_hinge, LN_10 * self.e1);
        let attenuated = fma::<FMA>(
            -LN_10 * self.c3,
            r_squared.sqrt() - REFERENCE_DISTANCE,
            source,
        );
        fma::<FMA>(half_slope, ln::<FMA>(r_squared), attenuated)
    }
}
