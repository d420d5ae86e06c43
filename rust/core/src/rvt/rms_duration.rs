//! The longer duration over which a lightly damped oscillator spreads its energy.

use std::f64::consts::TAU;

use super::DAMPING;
use super::peak_factor::Moments;
use crate::math::{exp, ln};

/// c1 to c7, then the factors on PGA and PGV.
pub type Coefficients = [f64; 9];

#[derive(Clone, Debug)]
pub enum RmsDuration {
    BooreJoyner1984,
    LiuPezeshk1999,
    BooreThompson2015(DurationTable),
}

#[derive(Clone, Debug)]
pub struct DurationTable {
    pub magnitudes: Vec<f64>,
    pub distances: Vec<f64>,
    /// Magnitude varies fastest.
    pub rows: Vec<Coefficients>,
}

/// The correction for one scenario.
pub(super) enum Correction {
    BooreJoyner,
    LiuPezeshk,
    BooreThompson(Coefficients),
}

impl RmsDuration {
    pub(super) fn at(&self, magnitude: f64, r: f64) -> Correction {
        match self {
            Self::BooreJoyner1984 => Correction::BooreJoyner,
            Self::LiuPezeshk1999 => Correction::LiuPezeshk,
            Self::BooreThompson2015(table) => Correction::BooreThompson(table.at(magnitude, r)),
        }
    }

    /// Magnitudes and distances at which the correction has a kink.
    pub(super) fn hinges(&self) -> (&[f64], &[f64]) {
        match self {
            Self::BooreThompson2015(table) => (&table.magnitudes, &table.distances),
            _ => (&[], &[]),
        }
    }
}

impl DurationTable {
    /// Bilinear in magnitude and ln distance, and constant beyond the table.
    fn at(&self, magnitude: f64, r: f64) -> Coefficients {
        let (i, u) = bracket(&self.magnitudes, magnitude, |x| x);
        let (j, v) = bracket(&self.distances, r, f64::ln);
        let near = &self.rows[j * self.magnitudes.len() + i..];
        let far = &near[self.magnitudes.len()..];
        let mix = |a: f64, b: f64, share: f64| a + share * (b - a);
        std::array::from_fn(|k| {
            mix(
                mix(near[0][k], near[1][k], u),
                mix(far[0][k], far[1][k], u),
                v,
            )
        })
    }
}

fn bracket(knots: &[f64], x: f64, scale: impl Fn(f64) -> f64) -> (usize, f64) {
    let i = knots
        .partition_point(|&knot| knot < x)
        .clamp(1, knots.len() - 1)
        - 1;
    let low = scale(knots[i]);
    (
        i,
        ((scale(x) - low) / (scale(knots[i + 1]) - low)).clamp(0.0, 1.0),
    )
}

impl Correction {
    /// The rms duration over the ground motion's, where `eta` is the period over the latter.
    #[inline(always)]
    pub fn ratio<const FMA: bool>(&self, eta: f64, moments: &Moments) -> f64 {
        let ringing = (TAU * DAMPING).recip();
        match self {
            Self::BooreJoyner => 1.0 + ringing * eta / (1.0 + eta.powi(3) / 3.0),
            Self::LiuPezeshk => {
                let alpha = (TAU * moments.squared_bandwidth()).sqrt();
                1.0 + ringing * eta / (1.0 + alpha * eta * eta)
            }
            Self::BooreThompson([c1, c2, c3, c4, c5, c6, c7, ..]) => {
                let ln_eta = ln::<FMA>(eta);
                let eta_c3 = exp::<FMA>(c3 * ln_eta);
                let ln_build_up = ln_eta - ln::<FMA>(1.0 + c5 * exp::<FMA>(c6 * ln_eta));
                (c1 + c2 * (1.0 - eta_c3) / (1.0 + eta_c3))
                    * (1.0 + c4 * ringing * exp::<FMA>(c7 * ln_build_up))
            }
        }
    }

    /// The factors on PGA and PGV that bring them to time-domain simulations.
    pub fn ground_factors(&self) -> (f64, f64) {
        match self {
            Self::BooreThompson([.., pga, pgv]) => (*pga, *pgv),
            _ => (1.0, 1.0),
        }
    }
}
