//! The parameters of a stochastic model, which Python has validated, in the units that users give.

use itagmpe_core::rvt::{self, DurationTable, Measure, Path, Polyline, RmsDuration, Site, Source};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

type Points = Vec<(f64, f64)>;

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
struct Parameters {
    stress_drop: Points,
    shear_velocity: f64,
    density: f64,
    q: Vec<(f64, f64, f64)>,
    spreading: Points,
    path_duration: Points,
    pseudo_depth: f64,
    distance_floor: f64,
    amplification: Points,
    kappa: f64,
    fmax: Option<f64>,
    rms_duration: Duration,
}

#[derive(FromPyObject)]
enum Duration {
    Named(String),
    Table(Vec<f64>, Vec<f64>, Vec<[f64; 9]>),
}

#[pyclass(frozen)]
pub struct StochasticModel(pub rvt::Model);

#[pymethods]
impl StochasticModel {
    #[new]
    fn new(given: Parameters) -> PyResult<Self> {
        let rms_duration = match given.rms_duration {
            Duration::Named(name) if name == "BJ84" => RmsDuration::BooreJoyner1984,
            Duration::Named(name) if name == "LP99" => RmsDuration::LiuPezeshk1999,
            Duration::Named(name) => {
                return Err(PyValueError::new_err(format!("no rms duration {name}")));
            }
            Duration::Table(magnitudes, distances, rows) => {
                RmsDuration::BooreThompson2015(DurationTable {
                    magnitudes,
                    distances,
                    rows,
                })
            }
        };
        let source = Source {
            ln_stress_drop: Polyline(
                given
                    .stress_drop
                    .iter()
                    .map(|&(m, mpa)| (m, (1e6 * mpa).ln()))
                    .collect(),
            ),
            shear_velocity: 1e3 * given.shear_velocity,
            density: 1e3 * given.density,
        };
        let path = Path {
            q: given.q,
            spreading: given.spreading,
            duration: Polyline(given.path_duration),
            pseudo_depth: given.pseudo_depth,
            floor: given.distance_floor,
        };
        let site = Site {
            ln_amplification: Polyline(
                given
                    .amplification
                    .iter()
                    .map(|&(f, v)| (f.ln(), v.ln()))
                    .collect(),
            ),
            kappa: given.kappa,
            fmax: given.fmax.unwrap_or(f64::INFINITY),
        };
        Ok(Self(rvt::Model {
            source,
            path,
            site,
            rms_duration,
        }))
    }
}

pub fn measure(kind: &str, argument: f64) -> PyResult<Measure> {
    Ok(match kind {
        "PGA" => Measure::PeakAcceleration,
        "PGV" => Measure::PeakVelocity,
        "IA" => Measure::AriasIntensity,
        "SA" => Measure::Spectral { period: argument },
        "FAS" => Measure::Fourier {
            frequency: argument,
        },
        _ => return Err(PyValueError::new_err(format!("no measure {kind}"))),
    })
}

#[pyfunction]
pub fn cached_bytes() -> usize {
    rvt::cached_bytes()
}
