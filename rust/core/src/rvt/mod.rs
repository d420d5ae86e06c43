//! Peak motions from a point-source Fourier spectrum, by random vibration theory.
//!
//! Distances are in km and frequencies in Hz; all else is SI unless a field says otherwise.

mod axis;
mod band;
mod cache;
mod curve;
mod exact;
mod kernel;
mod path;
mod peak_factor;
mod quadrature;
mod rms_duration;
mod site;
mod source;
mod table;

pub use band::Band;
pub use cache::cached_bytes;
pub use curve::Polyline;
pub use kernel::{Kernel, Method};
pub use path::Path;
pub use rms_duration::{DurationTable, RmsDuration};
pub use site::{Site, SiteClass};
pub use source::{Excitation, Source};

#[derive(Clone, Debug)]
pub struct Model {
    pub source: Source,
    pub path: Path,
    pub site: Site,
    pub rms_duration: RmsDuration,
}

/// Results are in g, cm/s, m/s, g and g s, in this order.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Measure {
    PeakAcceleration,
    PeakVelocity,
    AriasIntensity,
    Spectral { period: f64 },
    Fourier { frequency: f64 },
}

/// The oscillators' fraction of critical damping.
const DAMPING: f64 = 0.05;

/// Eight values that fill one cache line and the widest register.
#[derive(Clone, Copy, Debug, Default)]
#[repr(align(64))]
struct Lanes([f64; 8]);

impl Lanes {
    #[inline(always)]
    fn sum(self) -> f64 {
        let x = self.0;
        ((x[0] + x[4]) + (x[2] + x[6])) + ((x[1] + x[5]) + (x[3] + x[7]))
    }
}
