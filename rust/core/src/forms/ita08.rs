use std::f64::consts::LN_10;

use super::Equation;
use crate::math::{fma, ln};

const REFERENCE_MAGNITUDE: f64 = 4.5;

/// Bindi et al. 2010: log10 Y = a + b1 m + b2 m² + (c1 + c2 m) log10 √(R² + h²), with m = M - 4.5.
#[derive(Clone, Copy, Debug)]
pub struct Ita08 {
    pub a: f64,
    pub b1: f64,
    pub b2: f64,
    pub c1: f64,
    pub c2: f64,
    pub h: f64,
}

impl Equation for Ita08 {
    #[inline(always)]
    fn ln_motion<const FMA: bool>(&self, magnitude: f64, distance: f64) -> f64 {
        let m = magnitude - REFERENCE_MAGNITUDE;
        let source = fma::<FMA>(
            fma::<FMA>(LN_10 * self.b2, m, LN_10 * self.b1),
            m,
            LN_10 * self.a,
        );
        let half_slope = fma::<FMA>(0.5 * self.c2, m, 0.5 * self.c1);
        fma::<FMA>(
            half_slope,
            ln::<FMA>(fma::<FMA>(distance, distance, self.h * self.h)),
            source,
        )
    }
}
