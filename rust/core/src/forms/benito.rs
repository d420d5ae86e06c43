use super::Equation;
use crate::math::{fma, ln, max, min};

/// Benito et al. 1992, equation 5: ln Y = c1 + c2 M + c3 ln(R + R0) + c4 (R + R0).
///
/// The equation holds from `near` to `far`. Nearer, motion is constant; farther, it decays as 1/R.
#[derive(Clone, Copy, Debug)]
pub struct Benito {
    c: [f64; 4],
    r0: f64,
    near: f64,
    far: f64,
}

impl Benito {
    /// The equation itself. A floor of one metre keeps it finite where R and R0 are both 0.
    pub fn as_printed(c: [f64; 4], r0: f64) -> Self {
        Self {
            c,
            r0,
            near: max(1e-3 - r0, 0.0),
            far: f64::INFINITY,
        }
    }

    /// The equation on the stretch beyond `floor` where motion falls with distance.
    pub fn guarded(c: [f64; 4], r0: f64, floor: f64) -> Self {
        let [_, _, c3, c4] = c;
        let turning_point = max(-c3 / c4 - r0, floor);
        let (near, far) = if c4 < 0.0 && c3 > 0.0 {
            (turning_point, f64::INFINITY)
        } else if c4 > 0.0 || c3 > 0.0 {
            (floor, turning_point)
        } else {
            (floor, f64::INFINITY)
        };
        Self { c, r0, near, far }
    }
}

impl Equation for Benito {
    #[inline(always)]
    fn ln_motion<const FMA: bool>(&self, magnitude: f64, distance: f64) -> f64 {
        let [c1, c2, c3, c4] = self.c;
        let r = min(max(distance, self.near), self.far) + self.r0;
        let linear = fma::<FMA>(c4, r, fma::<FMA>(c2, magnitude, c1));
        let beyond_far = ln::<FMA>(max(distance * self.far.recip(), 1.0));
        fma::<FMA>(c3, ln::<FMA>(r), linear) - beyond_far
    }
}
